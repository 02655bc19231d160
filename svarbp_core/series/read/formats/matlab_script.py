"""The arrays that a MATLAB script writes out in full, as Dynare's data files do. Nothing is run."""

import re
from collections.abc import Iterator

import numpy as np

from svarbp_core.errors import InputError
from svarbp_core.series.read.account import excerpt
from svarbp_core.series.read.formats.matlab import add_tables
from svarbp_core.series.read.formats.matlab_versions import Variable
from svarbp_core.series.read.formats.stored import Workspace
from svarbp_core.text import counted, listed

_NAME = r"[A-Za-z][\w.]*+"
_OPENING = re.compile(rf"^[ \t]*+{_NAME}[ \t]*+=[ \t]*+(?:\.\.\.\s*+)?\[".encode(), re.MULTILINE)
_CODE = re.compile(
    rf"\s*+(?:$|[%#]|//|{_NAME}[ \t]*+[=(]|(?:clear|clc|close|format|function)\b)".encode()
)
_BLOCK_COMMENT = re.compile(r"^[ \t]*+%\{[ \t]*+$.*?(?:^[ \t]*+%\}[ \t]*+$|\Z)", re.M | re.DOTALL)
_TEXT = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_COMMENT = re.compile(rf"({_TEXT})|(\.\.\.[^\n]*+\n)|(?:[%#]|//)[^\n]*+")
_STATEMENT = re.compile(
    rf"(?P<name>{_NAME})\s*+=\s*+(?:\[(?P<numbers>[^\[\]]*+)\]|\{{(?P<texts>[^{{}}]*+)\}})"
    r"(?P<turned>\.?')?[ \t]*+(?=[;,\n]|\Z)|[^\s;,][^;\n]*+"
)
_HARMLESS = re.compile(r"(?:clear|clc|close|format|function|end)\b|\w+ *= *[-+.\d]+\s*$")
_CONTINUED = "\v"  # stands for a line end after ..., so that the lines keep their numbers


def is_script(content: bytes) -> bool:
    """Whether only comments and code come before a line such as `y = [`."""
    head = content[:100_000].removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"\n")
    if not (opening := _OPENING.search(head)):
        return False
    before = _BLOCK_COMMENT.sub("", head[: opening.start()].decode("latin-1"))
    return all(_CODE.match(line.encode("latin-1")) for line in before.split("\n"))


def load(content: bytes) -> Workspace:
    workspace, others = Workspace(), []
    arrays: dict[str, Variable] = {}
    for line, statement in _statements(content):
        name = statement["name"]
        if not name:
            others += [] if _HARMLESS.match(statement[0]) else [(line, statement[0])]
            continue
        if statement["texts"] is not None or re.match(r"[\s;]*+['\"]", statement["numbers"]):
            texts = re.findall(_TEXT, statement["texts"] or statement["numbers"] or "")
            array = np.array([text[1:-1].strip() for text in texts], dtype=object).reshape(-1, 1)
        elif (numbers := _matrix(name, statement["numbers"], line, workspace)) is not None:
            array = numbers.T if statement["turned"] else numbers
        else:
            others.append((line, statement[0]))
            continue
        if name in arrays:
            workspace.unread.append(f"{name} is set again in line {line}, and those values count.")
        arrays[name] = array
    if others:
        workspace.unread.insert(
            0,
            "A MATLAB script is not run: only the arrays that it writes out are read, as they "
            f"stand. Line {listed([line for line, _ in others])} had no effect, such as "
            f"{excerpt(others[0][1])!r}. If it matters, run the script and save a .mat file.",
        )
    add_tables(arrays, workspace)
    return workspace


def _statements(content: bytes) -> Iterator[tuple[int, re.Match[str]]]:
    text = re.sub(r"\r\n?", "\n", content.decode("utf-8-sig", "replace"))
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    text = _COMMENT.sub(lambda found: found[1] or _CONTINUED * bool(found[2]), text)
    line, place, last_bracket = 1, 0, text.rfind("]")
    for found in _STATEMENT.finditer(text):
        line += sum(text.count(end, place, found.start()) for end in ("\n", _CONTINUED))
        place = found.start()
        if place > last_bracket and re.match(rf"{_NAME}\s*+=\s*+\[", found[0]):
            raise InputError(f"The bracket in line {line} is never closed. Complete the script.")
        yield line, found


def _matrix(name: str, body: str, line: int, workspace: Workspace) -> np.ndarray | None:
    """None if the brackets hold more than numbers, as in [y r] or [1:4]."""
    rows = [row for text in re.split(r"[;\n]", body) if (row := text.replace(",", " ").split())]
    workspace.count(sum(map(len, rows)))
    try:
        values = [[float(re.sub("(?<=[\\d.])[dD]", "e", cell)) for cell in row] for row in rows]
    except ValueError:
        return None
    if odd := next((n for n, row in enumerate(rows) if len(row) != len(rows[0])), None):
        raise InputError(
            f"Row {odd + 1} of {name}, which starts in line {line}, has "
            f"{counted(len(rows[odd]), 'value')} where the first has {len(rows[0])}. Write NaN "
            "for a missing value."
        )
    return np.array(values, dtype=float, ndmin=2)
