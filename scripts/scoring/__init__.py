"""The parts of scripts/score."""
