"""Runs Lua's official test suite on builds, and sorts faults into areas of the interpreter."""

import hashlib
import shutil
import subprocess
import tempfile
from pathlib import Path

from .faults import Fault

AREAS = {
    "Compiler": "lcode llex lparser ldump lundump lzio lopcodes lctype",
    "Runtime": "lapi ldo lfunc lmem lobject lstate lstring ltable ltm lvm",
    "Libraries": "lauxlib lbaselib lcorolib linit lmathlib lstrlib ltablib lutf8lib",
    "Collector": "lgc",
    "Debug": "ldblib ldebug",
    "io, os, package": "liolib loadlib loslib",
}
# The suite's user mode leaves out what needs a special build, or a particular system.
DRIVER = "_U = true arg = {} dofile('all.lua')"
# 20 seconds of processor time, 2 GB of memory and 16 MB of output, and no core file.
LIMITED = 'ulimit -t 20; ulimit -v 2000000; ulimit -f 32768; ulimit -c 0; exec "$0" driver.lua >log 2>&1'
PATIENCE = 120


def area(fault: Fault) -> str:
    return next(name for name, files in AREAS.items() if Path(fault.file).stem in files.split())


class Suite:
    """Each build's result is kept, so that a stopped scorer can go on."""

    def __init__(self, source: Path, work: Path) -> None:
        scripts = b"".join(path.read_bytes() for path in sorted(source.glob("*.lua")))
        self.source, self.folder = source, work / f"suite-{hashlib.sha256(scripts).hexdigest()[:8]}"
        self.folder.mkdir(exist_ok=True)

    def passes(self, build: Path) -> bool:
        log = self.log(build)
        if not log.exists():
            with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
                copy = Path(shutil.copytree(self.source, Path(scratch, "suite")))
                (copy / "driver.lua").write_text(DRIVER)
                command = ["sh", "-c", LIMITED, str(build)]
                try:
                    # In a session of its own, Ctrl-C does not end it early with a result that would be kept.
                    status = subprocess.run(
                        command, cwd=copy, stdin=subprocess.DEVNULL, timeout=PATIENCE, start_new_session=True
                    ).returncode
                except subprocess.TimeoutExpired:
                    status = -1
                (copy / "log").write_bytes((copy / "log").read_bytes()[-2000:] + f"\nexit {status}\n".encode())
                (copy / "log").rename(log)
        text = log.read_bytes()
        return b"final OK" in text and text.endswith(b"\nexit 0\n")

    def log(self, build: Path) -> Path:
        return self.folder / f"{build.name}.log"
