"""Files that are not plain text: workbooks, archives and the files of statistical programs."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.read.account import Account, excerpt
from svarbp_core.series.read.decoding import decode
from svarbp_core.series.read.delimited import split_text
from svarbp_core.series.read.formats import (
    gretl,
    matlab,
    matlab_script,
    parquet,
    r,
    unread,
    workbooks,
)
from svarbp_core.series.read.formats.stored import Stored, Workspace
from svarbp_core.series.read.frames import cell_text
from svarbp_core.series.read.grid import Grid
from svarbp_core.series.read.limits import MAX_BYTES, MAX_ROWS, check_bytes, check_size

_PACKINGS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_PROGRAMS = {"R": r, "gretl": gretl, "Parquet": parquet, "MATLAB": matlab}
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00")
_MOST_UNREAD = 3


@dataclass(frozen=True)
class Container:
    """A file's tables by name, each loaded on demand. A file of one table names it ''.

    `part` is what the user calls one of them. Those in `aside` are read only if they are asked for,
    or if there is no other.
    """

    file_type: str
    tables: dict[str, Callable[[Account], Grid]]
    part: str = "sheet"
    aside: frozenset[str] = frozenset()

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(filter(None, self.tables))


def is_plain_text(content: bytes | str) -> bool:
    """Whether no library has to unpack the file, so that it cannot crash one or swell."""
    if isinstance(content, str):
        content = content[:2000].encode(errors="replace")
    starts = [_STATA, *(module.SIGNATURE for module in _PROGRAMS.values())]
    starts += [re.compile(start) for start, _ in _PACKINGS.values()]
    return not (content.startswith((_ZIP, _XLS)) or any(start.match(content) for start in starts))


def open_container(content: bytes | str, name: str = "") -> Container:
    """Tell the kind of file from its first bytes. `name` only helps to say what is not read."""
    check_bytes(len(content))
    if isinstance(content, str):
        content = content.encode(errors="replace")
    for packing, (start, unpack) in _PACKINGS.items():
        if re.match(start, content):
            with _damage(packing):
                content = unpack(io.BytesIO(content)).read(MAX_BYTES + 1)
            check_bytes(len(content), unpacked=True)
    if content.startswith(_ZIP):
        return _open_zip(content)
    if content.startswith(_XLS):
        return _open_workbook(content, "xls")
    if _STATA.match(content):
        return Container("Stata", {"": lambda _: _stata_grid(content)})
    for program, module in _PROGRAMS.items():
        if module.SIGNATURE.match(content):
            with _damage(program):
                found = module.load(content)
            return _open_workspace(found, program)
    unread.refuse_by_content(content)
    if matlab_script.is_script(content):
        return _open_workspace(matlab_script.load(content), "MATLAB")
    return Container("text", {"": partial(_text_grid, content, name=name)})


def _open_workspace(workspace: Workspace, program: str) -> Container:
    def load(table: Stored | Grid, account: Account) -> Grid:
        account.warnings += workspace.unread[:_MOST_UNREAD]
        with _damage(program):
            return table.grid(account) if isinstance(table, Stored) else table

    if not workspace.tables:
        advice = " ".join(workspace.unread[:_MOST_UNREAD])
        raise InputError(
            f"The {program} file holds no table, matrix or vector of numbers that can be read. "
            + (advice or "Save the series themselves in it, or save them as CSV.")
        )
    tables = {name: partial(load, table) for name, table in workspace.tables.items()}
    return Container(program, dict(tables), "table", frozenset(workspace.aside))


@contextmanager
def _damage(file_type: str) -> Iterator[None]:
    """Turn whatever a library raises on a broken file into advice."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except ImportError as error:
        raise InputError(
            f"This file needs the package {error.name}. Install SVAR-BP again."
        ) from error
    except Exception as error:
        locked = (
            " or protected by a password" if file_type.startswith(("xls", "ods", "work")) else ""
        )
        reason = excerpt(str(error)) or type(error).__name__
        raise InputError(
            f"The {file_type} file cannot be opened; it may be damaged{locked} ({reason}). "
            "Download or save it again, or save it as CSV."
        ) from error


def _text_grid(content: bytes, account: Account, name: str = "") -> Grid:
    try:
        text = decode(content, account)
    except InputError:
        unread.refuse_by_name(name)
        raise
    return split_text(text, account)


def _open_zip(content: bytes) -> Container:
    with _damage("workbook or zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_bytes(sum(entry.file_size for entry in archive.infolist()), unpacked=True)
        parts = {}
        for entry in archive.infolist():
            with archive.open(entry) as part:  # stops at the declared size, and checks the sum
                parts[entry.filename] = part.read(entry.file_size + 1)
    if "xl/workbook.xml" in parts:
        sheets = [xml for xml in parts.values() if b"sheetData" in xml]
        return _open_workbook(content, "xlsx", *sheets)
    if "content.xml" in parts:
        return _open_workbook(content, "ods")
    texts = {
        name: partial(_text_grid, part)
        for name, part in parts.items()
        if re.search(r"\.(csv|tsv|txt|dat)$", name, re.IGNORECASE) and "__MACOSX" not in name
    }
    if not texts:
        unread.refuse_by_parts(parts)
        raise InputError(
            "The file is neither an xlsx or ods workbook nor an archive of CSV or text files. "
            "Unpack it and choose the data file in it, or save the data as xlsx or CSV."
        )
    return Container("zip", dict(texts), "file")


def _open_workbook(content: bytes, file_type: str, *xml_parts: bytes) -> Container:
    def load(name: str, account: Account) -> Grid:
        with _damage(file_type):
            return sheets[name]()

    with _damage(file_type):
        sheets = workbooks.sheets(content, xml_parts)
    return Container(file_type, {name: partial(load, name) for name in sheets})


def _stata_grid(content: bytes) -> Grid:
    with (
        _damage("Stata"),
        pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader,
    ):
        check_size(0, len(reader.variable_labels()))
        table = reader.read(nrows=MAX_ROWS + 1)
    check_size(len(table), table.shape[1], notes=0)
    # Single precision stays single until it is text, so that 5.1 is not read as 5.0999999.
    columns = [c.to_numpy() if c.dtype.kind == "f" else c.tolist() for _, c in table.items()]
    rows = enumerate([list(table.columns), *zip(*columns, strict=True)], start=1)
    return Grid({line: list(map(cell_text, row)) for line, row in rows})
