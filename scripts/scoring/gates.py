"""Puts each gate to three kinds of change: none, one fault mended, and one fault more.

The first two are the control. A gate that is always red would miss no new fault.
"""

import json
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .builds import outcome
from .campaigns import Campaigns, Result
from .faults import Fault

# `findings` is `--known` with the file of a campaign under another seed, which is no exact gate.
# `campaign` is the same under the same seed, which is the only gate that earlier releases have.
GATES = ["baseline", "record", "campaign", "findings"]
# A program has agreed, or differs, only if it does so in this many runs.
RUNS = 3


@dataclass(frozen=True)
class Change:
    before: tuple[Fault, ...]
    after: tuple[Fault, ...]
    seed: int


def changes(mixes: list[list[Fault]], caught: list[Fault], seed: int, count: int) -> dict[str, list[Change]]:
    """Each new fault keeps the seed under which it was caught alone."""

    def mix(number: int) -> tuple[Fault, ...]:
        return tuple(mixes[number % len(mixes)])

    def mended(number: int) -> tuple[Fault, ...]:
        gone = number // len(mixes) % len(mix(number))
        return mix(number)[:gone] + mix(number)[gone + 1 :]

    def broken(number: int, fault: Fault) -> list[Change]:
        hosts = [mix(number + step) for step in range(len(mixes))]
        free = [host for host in hosts if all((fault.file, fault.line) != (it.file, it.line) for it in host)]
        return [Change(host, (*host, fault), seed) for host in free[:1]]

    seeds = [seed + 1000 * (number // len(mixes) + 1) for number in range(count)]
    return {
        "unchanged": [Change(mix(n), mix(n), seeds[n]) for n in range(count)],
        "one mended": [Change(mix(n), mended(n), seeds[n]) for n in range(count)],
        "one more": [it for n, fault in enumerate(caught[:count]) for it in broken(n, fault)],
    }


class Gate:
    def __init__(self, kind: str, campaigns: Campaigns, first_seed: int) -> None:
        self.kind, self.campaigns, self.first_seed = kind, campaigns, first_seed

    def name(self, change: Change) -> str:
        builds = [self.campaigns.builds.of(list(faults)) for faults in (change.before, change.after)]
        return "-".join([self.kind, *(it.name if it else "none" for it in builds), str(change.seed)])

    def run(self, change: Change) -> Result | None:
        if not (before := self.campaigns.builds.of(list(change.before))):
            return None
        if self.kind == "baseline":
            flags: list[str | Path] = ["--baseline", before]
        elif self.kind == "record":
            flags = ["--known", self.campaigns.record(before, change.seed)]
        else:
            seed = change.seed if self.kind == "campaign" else self.first_seed + 1
            self.campaigns.run(f"{before.name}-{seed}", list(change.before), seed, [], labels=False)
            flags = ["--known", self.campaigns.known_file(f"{before.name}-{seed}")]
        flags.append("--fail-fast")
        return self.campaigns.run(self.name(change), list(change.after), change.seed, flags, labels=False)

    def overlooked(self, change: Change) -> list[str] | None:
        """The programs of a run that agreed before and differ now, by running each as a file.

        Gives nothing if `luadiff gen` cannot print them.
        """
        builds, folder = self.campaigns.builds, self.campaigns.folder
        summary = json.loads((folder / self.name(change) / "summary.json").read_text())
        if summary["steered"] or not (before := builds.of(list(change.before))):
            return None
        with tempfile.TemporaryDirectory() as scratch:
            profile = Path(scratch, "profile.toml")
            profile.write_bytes(subprocess.check_output([self.campaigns.luadiff, "probe", "--target", before], stderr=subprocess.DEVNULL))
            options = ["--seed", str(change.seed), "--count", str(summary["programs"]), "--profile", str(profile)]
            subprocess.run([self.campaigns.luadiff, "gen", *options, "--out", scratch], check=True)

            return [it.name for it in sorted(Path(scratch).glob("*.lua")) if self.has_regressed(change, it)]

    def blame(self, change: Change) -> str:
        """One fault can hide another, so that mending it truly breaks a script."""
        scripts = list((self.campaigns.folder / self.name(change)).glob("findings/*/*.lua"))
        return "a true regression" if any(self.has_regressed(change, it) for it in scripts) else "FALSE ALARM"

    def has_regressed(self, change: Change, script: Path) -> bool:
        builds, source = self.campaigns.builds, script.read_bytes()
        before, after = builds.of(list(change.before)), builds.of(list(change.after))
        assert before and after
        expected = outcome(builds.healthy, source)
        return all(outcome(after, source) != expected == outcome(before, source) for _ in range(RUNS))


def figures(gate: Gate, kinds: dict[str, list[Change]], each: Callable[..., dict[Change, Result]]) -> list[str]:
    lines = [f"The gate `{gate.kind}`"]
    for kind, planned in kinds.items():
        results = each(planned, gate.run)
        passed = [change for change, result in results.items() if result.status == 0]
        failed = sum(result.status == 1 for result in results.values())
        lines.append(f"  {kind}: {len(passed)} of {len(results)} pass, {failed} fail, {len(results) - len(passed) - failed} have no verdict")
        if kind != "one more":
            lines += [f"    {gate.name(it)}: {gate.blame(it)}" for it in results if it not in passed]
            shares = [result.compared for result in results.values()]
            lines.append(f"    programs compared: {sum(shares) / max(len(shares), 1):.0%}")
            continue
        for change in passed:
            programs = gate.overlooked(change)
            truth = "not checked" if programs is None else f"FALSE PASS on {programs}" if programs else "no program regressed"
            lines.append(f"    {change.after[-1]}: {truth}")
    return lines
