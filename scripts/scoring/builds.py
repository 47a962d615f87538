"""Builds real Lua with faults in it, and says which of them a script shows."""

import hashlib
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from .faults import Fault, planted

ROOT = Path(__file__).resolve().parents[2]
HOST = ROOT / "conformance/oracles"
COMPILER = [os.environ.get("CC", "cc"), "-O1", "-w", "-DLUA_COMPAT_5_3", "-DLUA_USE_POSIX"]
# One second of processor time, 1 GB of memory and 16 MB of output, and no core file.
LIMITED = 'ulimit -t 1; ulimit -v 1000000; ulimit -f 32768; ulimit -c 0; exec "$0" script.lua >out 2>&1'
# A fault that damages memory need not show in every run.
TRIES = 2


def metadata() -> Any:
    command = ["cargo", "metadata", "--format-version=1", "--filter-platform=host-tuple"]
    return json.loads(subprocess.check_output(command, cwd=ROOT))


def lua_sources() -> Path:
    """The folder of Lua 5.4 in the lua-src crate."""
    packages = metadata()["packages"]
    manifest = next(package["manifest_path"] for package in packages if package["name"] == "lua-src")
    return next(Path(manifest).parent.glob("lua-5.4.*"))


class Builds:
    """Executables in a folder. Each appears whole, and its name says nothing of its faults."""

    def __init__(self, sources: Path, folder: Path) -> None:
        self.sources, self.folder = sources, folder
        folder.mkdir(parents=True, exist_ok=True)
        files = [*sorted(sources.glob("*.c")), HOST / "oracle.c"]
        self.objects = {file.name: folder / f"{file.stem}.o" for file in files}
        for file in files:
            if not self.objects[file.name].exists():
                self.compile(["-c", file], self.objects[file.name]).check_returncode()
        if not (healthy := self.of([])):
            raise SystemExit("score: cannot link real Lua; check the C compiler")
        self.healthy = healthy

    def compile(self, arguments: list[str | Path], output: Path) -> subprocess.CompletedProcess[bytes]:
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            staged = Path(scratch, "staged")
            command = [*COMPILER, "-I", self.sources, "-I", HOST, *arguments, "-o", staged]
            result = subprocess.run(command, capture_output=True)
            if result.returncode == 0:
                staged.rename(output)
        return result

    def of(self, faults: list[Fault]) -> Path | None:
        """The build with these faults, unless it does not compile."""
        path = self.folder / f"lua-{hashlib.sha256(repr(sorted(faults)).encode()).hexdigest()[:12]}"
        if path.exists():
            return path
        with tempfile.TemporaryDirectory() as scratch:
            inputs = dict(self.objects)
            for file in {fault.file for fault in faults}:
                own = [fault for fault in faults if fault.file == file]
                inputs[file] = Path(scratch, file)
                inputs[file].write_text(planted((self.sources / file).read_text(), own))
            return path if self.compile([*inputs.values(), "-lm"], path).returncode == 0 else None

    def shown_by(self, script: bytes, faults: list[Fault]) -> list[str]:
        """The names of the faults on whose own builds the script does not do as on the healthy one."""
        expected = outcome(self.healthy, script) if faults else None

        def shows(fault: Fault) -> bool:
            build = self.of([fault])
            return build is not None and any(outcome(build, script) != expected for _ in range(TRIES))

        return [fault.name for fault in faults if shows(fault)]


def outcome(lua: Path, script: bytes) -> tuple[int, bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "script.lua").write_bytes(script)
        try:
            run = subprocess.run(["sh", "-c", LIMITED, lua], cwd=scratch, stdin=subprocess.DEVNULL, timeout=20)
        except subprocess.TimeoutExpired:
            return -1, b""
        return run.returncode, Path(scratch, "out").read_bytes()
