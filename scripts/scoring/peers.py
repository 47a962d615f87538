"""Builds the interpreters that reflua is measured beside, each with its usual optimisation."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from .builds import HOST, lua_sources

COMPILER = [os.environ.get("CC", "cc"), "-O2", "-w", "-DLUA_COMPAT_5_3", "-DLUA_USE_POSIX"]
LUAJIT_MANIFEST = """
[package]
name = "peer"
edition = "2024"
[lib]
path = "lib.rs"
[dependencies]
luajit-src = "210"
[workspace]
"""


def real_lua(version: str, folder: Path) -> Path:
    """The oracle of this version, such as "5.4", as a command."""
    sources = next(lua_sources().parent.glob(f"lua-{version}.*"))
    path = folder / sources.name
    if not path.exists():
        files = [*sources.glob("*.c"), HOST / "oracle.c"]
        subprocess.run([*COMPILER, "-I", sources, "-I", HOST, *files, "-lm", "-o", path], check=True)
    return path


def luajit(folder: Path) -> Path:
    """LuaJIT from the newest release of the luajit-src crate."""
    path = folder / "luajit"
    if not path.exists():
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "Cargo.toml").write_text(LUAJIT_MANIFEST)
            listing = subprocess.check_output(["cargo", "metadata", "--format-version=1"], cwd=scratch)
            crate = next(p for p in json.loads(listing)["packages"] if p["name"] == "luajit-src")
            copy = shutil.copytree(Path(crate["manifest_path"]).with_name("luajit2"), Path(scratch, "luajit2"))
            subprocess.run(["make", "-s", f"-j{os.cpu_count()}"], cwd=copy, check=True, stdout=subprocess.DEVNULL)
            shutil.copy(copy / "src/luajit", path)
    return path


def usual_peers(folder: Path) -> list[list[str]]:
    """Their commands. What is in `folder` already is not built again."""
    folder.mkdir(parents=True, exist_ok=True)
    return [[str(real_lua("5.4", folder))], [str(real_lua("5.5", folder))], [str(luajit(folder)), "-joff"]]
