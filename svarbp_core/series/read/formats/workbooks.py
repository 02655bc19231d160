"""The sheets of xlsx, xls and ods workbooks.

calamine is fast, but holds a sheet as a full rectangle, so one cell far from the table can cost
gigabytes. An xlsx workbook with such a sheet is read row by row with openpyxl. In the other two
kinds the cap on memory stops the reading.
"""

import io
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import chain
from string import digits
from typing import Any
from xml.parsers import expat

from svarbp_core.errors import InputError
from svarbp_core.series.read.frames import cell_text
from svarbp_core.series.read.grid import Grid
from svarbp_core.series.read.limits import check_size

Sheets = dict[str, Callable[[], Grid]]

_SMALL_RECTANGLE = 1_000_000  # cells, which cost little even if all are empty
_SPARSE = 20  # cells of the rectangle for each that has a value


def sheets(content: bytes, xml_parts: Iterable[bytes] = ()) -> Sheets:
    """Each sheet by name, loaded on demand. `xml_parts` are those of an xlsx file."""
    if any(map(_is_sparse, xml_parts)):
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        return {sheet.title: partial(_row_by_row, sheet) for sheet in book.worksheets}
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: partial(_rectangle, workbook, name) for name in workbook.sheet_names}


def _rectangle(workbook: Any, name: str) -> Grid:
    sheet = workbook.get_sheet_by_name(name)
    if sheet.end:
        _check_reach(sheet.end[0] + 1, sheet.end[1] + 1)
    rows = enumerate(sheet.to_python(skip_empty_area=False), start=1)
    return Grid({line: list(map(cell_text, row)) for line, row in rows})


def _row_by_row(sheet: Any) -> Grid:
    sheet.reset_dimensions()  # or every row is filled up to the declared width
    rows: dict[int, list[str]] = {}
    height = width = 0
    for cell in chain.from_iterable(sheet.iter_rows()):
        if cell.value is not None and (text := cell_text(cell.value)):
            height, width = max(height, cell.row), max(width, cell.column)
            _check_reach(height, width)
            row = rows.setdefault(cell.row, [])
            row += [""] * (cell.column - len(row))
            row[cell.column - 1] = text
    return Grid({line: rows.get(line, [""]) for line in range(1, height + 1)})


def _check_reach(rows: int, columns: int) -> None:
    try:
        check_size(rows, columns)
    except InputError as error:
        from openpyxl.utils import get_column_letter

        column = get_column_letter(columns) if columns <= 26**3 else f"{columns:,}"
        raise InputError(
            f"{error} The sheet reaches to row {rows:,} and column {column}; if that is a stray "
            "cell far from the table, delete it."
        ) from None


def _is_sparse(xml: bytes) -> bool:
    """Whether a part is a sheet whose values fill little of the large rectangle that they span."""
    place, filled, rows, columns = "", 0, set(), set()

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal place, filled
        tag = tag.rpartition(":")[2]
        if tag == "c":
            place = attributes.get("r", "")
        elif tag in ("v", "is") and place:
            filled += 1
            columns.add(letters := place.rstrip(digits))
            rows.add(place[len(letters) :])

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with suppress(expat.ExpatError):  # whether the damage matters is for calamine to say
        parser.Parse(xml, True)
    height = max((int(row[:12] or 0) for row in rows), default=0)
    width = max((_column_number(letters[:8]) for letters in columns), default=0)
    return height * width > max(_SMALL_RECTANGLE, _SPARSE * filled)


def _column_number(letters: str) -> int:
    return sum((ord(sign) - 64) * 26**n for n, sign in enumerate(reversed(letters.upper())))
