"""Runs campaigns on builds, and keeps what they came to, so that a stopped scorer can go on."""

import hashlib
import json
import shutil
import subprocess
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .builds import Builds
from .faults import Fault

# A fault that spoils a greater share of the programs, or costs more features, hides all others.
MOST_SPOILED = 0.5
MOST_LEFT_OUT = 15


@dataclass(frozen=True)
class Finding:
    known: bool
    hangs: bool
    # The faults that its leading repro shows.
    faults: list[str]


@dataclass(frozen=True)
class Result:
    """A campaign on one build. Faults are given by name."""

    status: int
    seconds: float
    findings: list[Finding]
    # The faults that some shrunk sample or some finding shows, and no other fault with them.
    sampled: list[str]
    # The terms of comparison that the probe chose.
    profile: dict[str, Any]
    # The share of the programs that differed.
    differed: float
    # The share that could show a regression, where a gate is exact.
    compared: float

    def leaves_room(self) -> bool:
        """Whether other faults could still be seen beside this build's."""
        return self.differed <= MOST_SPOILED and len(self.profile.get("features", [])) <= MOST_LEFT_OUT


class Campaigns:
    """Results are kept apart for each luadiff executable and each set of options."""

    def __init__(self, luadiff: Path, options: list[str], builds: Builds, work: Path) -> None:
        self.options, self.builds = options, builds
        self.folder = work / f"campaigns-{digest(luadiff, *options)}"
        self.folder.mkdir(exist_ok=True)
        # A rebuild while the scorer runs must not change what is scored.
        self.luadiff = self.folder / "luadiff"
        if not self.luadiff.exists():
            Path(shutil.copy(luadiff, self.folder / "copying")).rename(self.luadiff)

    def known_file(self, name: str) -> Path:
        return self.folder / name / "known.toml"

    def record(self, build: Path, seed: int) -> Path:
        path = self.folder / f"{build.name}-{seed}.toml"
        if not path.exists():
            with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
                staged = Path(scratch, "known.toml")
                command = [self.luadiff, "fuzz", "--target", build, "--seed", str(seed), "--record", staged]
                if subprocess.run([*command, *self.options], capture_output=True).returncode == 0:
                    staged.rename(path)
        return path

    def run(self, name: str, faults: list[Fault], seed: int, flags: list[str | Path], labels: bool = True) -> Result | None:
        """The campaign of that name, unless its build does not compile. Labels say which faults its repros show."""
        out, record = self.folder / name, self.folder / f"{name}.json"
        if record.exists():
            stored = json.loads(record.read_text())
            return Result(**{**stored, "findings": [Finding(**it) for it in stored["findings"]]})
        if not (build := self.builds.of(faults)):
            return None
        shutil.rmtree(out, ignore_errors=True)
        command = [self.luadiff, "fuzz", "--target", build, "--seed", str(seed), "--out", out]
        command += [*self.options, *flags]
        began = time.monotonic()
        with (self.folder / f"{name}.log").open("wb") as log:
            # In a session of its own, Ctrl-C does not end it early with a result that would be kept.
            status = subprocess.run(command, stdout=log, stderr=log, start_new_session=True).returncode
        result = self.labelled(out, faults if labels else [], status, time.monotonic() - began)
        staged = record.with_suffix(".new")
        staged.write_text(json.dumps(asdict(result)))
        staged.rename(record)
        return result

    def labelled(self, out: Path, faults: list[Fault], status: int, seconds: float) -> Result:
        if not (out / "summary.json").exists():
            return Result(status, seconds, [], [], {}, 1.0, 0.0)
        summary = json.loads((out / "summary.json").read_text())
        labels: dict[bytes, list[str]] = {}

        def shown_by(repro: dict[str, Any]) -> list[str]:
            script = stored_bytes(repro["repro"])
            if script not in labels:
                is_alone = len(faults) == 1
                labels[script] = [faults[0].name] if is_alone else self.builds.shown_by(script, faults)
            return labels[script]

        findings = [Finding(finding["known"], finding["severity"] == "hang", shown_by(finding)) for finding in summary["findings"]]
        samples = [json.loads(path.read_text()) for path in out.glob("samples/*.json")]
        shrunk = [sample for sample in samples if sample["stage"] == "shrunk" or "experiments" in sample["repro"]]
        shown = [shown_by(repro) for sample in shrunk for repro in [sample["repro"], *sample["others"]]]
        shown += [finding.faults for finding in findings]
        sampled = sorted({names[0] for names in shown if len(names) == 1})
        differed = summary["differed"] / summary["programs"] if summary["programs"] else 1.0
        compared = (summary.get("gate") or {}).get("compared", 0) / max(summary["programs"], 1)
        return Result(status, seconds, findings, sampled, summary["engines"]["profile"], differed, compared)


def digest(file: Path, *words: str) -> str:
    return hashlib.sha256(file.read_bytes() + repr(words).encode()).hexdigest()[:8]


def stored_bytes(text: str | list[str | int]) -> bytes:
    """Lua text, as a campaign's files have it."""
    pieces = [text] if isinstance(text, str) else text
    return b"".join(piece.encode() if isinstance(piece, str) else bytes([piece]) for piece in pieces)
