"""One-line faults in real Lua's C sources, drawn by seed."""

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# Each match of a pattern on a line of code is one fault.
REPLACEMENTS = [
    (r"(?<= )<(?= )", "<="),
    (r"(?<= )<=(?= )", "<"),
    (r"(?<= )>(?= )", ">="),
    (r"(?<= )>=(?= )", ">"),
    (r"(?<= )==(?= )", "!="),
    (r"(?<= )!=(?= )", "=="),
    (r"(?<= )\+ 1\b(?!\.)", "+ 0"),
    (r"(?<= )- 1\b(?!\.)", "- 0"),
    (r"&&", "||"),
    (r"\|\|", "&&"),
]
# A whole call, assignment or increment on one line can be dropped.
STATEMENT = re.compile(r"(?<=  )[*(a-zA-Z_][\w.>*()\[\]-]*(\(.*\)|\+\+|--| [-+|&]?= .*);(?=\s*$)")
COMMENT_OR_STRING = re.compile(r"""/\*.*?\*/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'""", re.DOTALL)
# These lines are compiled to nothing, or are no statement that can go.
INERT = re.compile(r"^\s*(#|return\b|UNUSED|\(void\))|assert|api_check|api_incr|lua_lock|lua_unlock|luai_user")


@dataclass(frozen=True, order=True)
class Fault:
    """`old` gives way to `new` at one place. Lines count from 1, and columns from 0."""

    file: str
    line: int
    column: int
    old: str
    new: str

    @property
    def name(self) -> str:
        return f"{self.file.removesuffix('.c')}-{self.line}-{self.column}"

    def __str__(self) -> str:
        change = "dropped" if self.new == ";" else f"to `{self.new}`"
        return f"{self.file}:{self.line} `{self.old}` {change}"


def faults_in(path: Path) -> Iterator[Fault]:
    blanked = COMMENT_OR_STRING.sub(lambda found: re.sub(r".", " ", found[0]), path.read_text())
    previous = ""
    for number, (code, line) in enumerate(zip(blanked.split("\n"), path.read_text().split("\n")), 1):
        if not INERT.search(code):
            for pattern, new in REPLACEMENTS:
                for found in re.finditer(pattern, code):
                    yield Fault(path.name, number, found.start(), found[0], new)
            whole = STATEMENT.match(code, len(code) - len(code.lstrip()))
            if whole and code.count("(") == code.count(")") and previous.endswith((*";{}):", "else")):
                yield Fault(path.name, number, whole.start(), line[whole.start() : whole.end()], ";")
        previous = code.rstrip() or previous


def draw(sources: Path, seed: int) -> list[Fault]:
    """Every fault of the sources, in the order that the seed chooses."""
    faults = [fault for path in sorted(sources.glob("*.c")) for fault in faults_in(path)]
    random.Random(seed).shuffle(faults)
    return faults


def planted(source: str, faults: list[Fault]) -> str:
    """The text of a file with these faults, which are on different lines of it."""
    lines = source.split("\n")
    for fault in faults:
        line = lines[fault.line - 1]
        lines[fault.line - 1] = line[: fault.column] + fault.new + line[fault.column + len(fault.old) :]
    return "\n".join(lines)
