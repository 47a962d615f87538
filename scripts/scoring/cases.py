"""Counts the one-line faults in real Lua that `luadiff suite` catches, beside the official suite.

A build that is too broken for a run counts as caught, on either side. Builds and results stay in
the work folder, so the same command goes on where a stopped one ended.
"""

import argparse
import hashlib
import subprocess
import sys
from pathlib import Path

from .builds import ROOT, Builds, lua_sources
from .faults import Fault, draw
from .suite import AREAS, Suite, area

OPTIONS = ["suite", "--dialect", "5.4", "--fail-fast", "--jobs", "1"]
# A healthy build takes a few seconds, and one that hangs on most cases takes hours.
PATIENCE = 60
OUT_OF_TIME = b"out of time\n"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("luadiff", type=Path, help="the executable to score; use a release build")
    add("testes", type=Path, help="the folder of the official suite for Lua 5.4")
    add("--seed", type=int, required=True, help="chooses the faults")
    add("--faults", type=int, default=300, metavar="N", help="how many to draw")
    add("--work", type=Path, default=ROOT / "target/score", metavar="DIR", help="where everything is kept")
    add("--missed", action="store_true", help="also list the faults that neither suite catches")
    return parser.parse_args()


class Cases:
    def __init__(self, luadiff: Path, work: Path) -> None:
        # A rebuild while the scorer runs must not change what is scored.
        executable = luadiff.read_bytes()
        self.folder = work / f"cases-{hashlib.sha256(executable).hexdigest()[:8]}"
        self.folder.mkdir(exist_ok=True)
        self.luadiff = self.folder / "luadiff"
        self.luadiff.write_bytes(executable)
        self.luadiff.chmod(0o755)

    def log(self, build: Path) -> Path:
        return self.folder / f"{build.name}.log"

    def passes(self, build: Path) -> bool:
        log = self.log(build)
        if not log.exists():
            # In a session of its own, Ctrl-C does not end it early with a result that would be kept.
            command = [self.luadiff, *OPTIONS, "--target", build]
            try:
                run = subprocess.run(
                    command, cwd=self.folder, capture_output=True, timeout=PATIENCE, start_new_session=True
                )
                text = run.stdout + run.stderr + f"\nexit {run.returncode}\n".encode()
            except subprocess.TimeoutExpired:
                text = OUT_OF_TIME
            staged = log.with_suffix(".new")
            staged.write_bytes(text)
            staged.rename(log)
        return log.read_bytes().endswith(b"\nexit 0\n")


def table(faults: set[Fault], official: set[Fault], ours: set[Fault]) -> list[str]:
    def row(name: str, some: set[Fault]) -> str:
        return f"{name:16}{len(some):7}{len(some & official):10}{len(some & ours):15}"

    rows = [row(name, {fault for fault in faults if area(fault) == name}) for name in AREAS]
    return [f"{'':16}{'faults':>7}{'official':>10}{'luadiff suite':>15}", *rows, row("All", faults)]


def main() -> None:
    args = arguments()
    for file in [args.luadiff, args.testes / "all.lua"]:
        if not file.is_file():
            sys.exit(f"score-suite: there is no file {file}")
    sources, work = lua_sources(), args.work.resolve()
    builds = Builds(sources, work / "builds")
    cases = Cases(args.luadiff, work)
    suites = [Suite(args.testes.resolve(), work), cases]
    for suite in suites:
        if not suite.passes(builds.healthy):
            sys.exit(f"score-suite: the healthy build fails; see {suite.log(builds.healthy)}")
    built = {fault: build for fault in draw(sources, args.seed)[: args.faults] if (build := builds.of([fault]))}
    official, ours = ({fault for fault, build in built.items() if not suite.passes(build)} for suite in suites)
    print("\n".join(table(set(built), official, ours)))
    lists = {"Only by luadiff suite": ours - official, "Only by the official suite": official - ours}
    late = {fault for fault in ours if cases.log(built[fault]).read_bytes() == OUT_OF_TIME}
    lists[f"Counted as caught, since luadiff suite had not ended after {PATIENCE} seconds"] = late
    if args.missed:
        lists["By neither"] = set(built) - official - ours
    for heading, faults in lists.items():
        print(f"{heading}: {len(faults)}", *sorted(faults), sep="\n  ")
