"""Reading a file, an upload or pasted text as a table of series."""

import os
import warnings
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.public_calls import takes
from svarbp_core.series.read import keywords
from svarbp_core.series.read.account import Account, Preview, PreviewRow, Reading, Skipped, excerpt
from svarbp_core.series.read.across import read_across
from svarbp_core.series.read.apart import NoProcess, Stopped, run_apart
from svarbp_core.series.read.assemble import assemble
from svarbp_core.series.read.capped import Caps
from svarbp_core.series.read.containers import Container, is_plain_text, open_container
from svarbp_core.series.read.down import read_down
from svarbp_core.series.read.grid import Grid
from svarbp_core.series.read.layout import Layout
from svarbp_core.series.read.limits import MAX_BYTES, check_size
from svarbp_core.series.read.numbers import is_number
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.series.read.side_by_side import one_table
from svarbp_core.settings import Choice, ChoiceError, ask

_PREVIEW_HEAD, _PREVIEW_TAIL, _PREVIEW_COLUMNS = 40, 10, 40
_NOTE_NUMBERS = 12  # a sheet with fewer numbers is taken for notes


@takes(ReadOptions)
def read_series(
    path: str | os.PathLike[str], **options: Unpack["keywords.ReadSeries"]
) -> pd.DataFrame:
    """Which series does this file hold? It is read as it was downloaded, with its dates.

    Parameters
    ----------
    path : str or path
        A text file, a workbook or another kind of data file. The content tells the kind.

    Returns
    -------
    DataFrame
        A column of floats for each series, oldest period first, with NaN for missing values. The
        index is a PeriodIndex or, if the file has no dates, the row numbers from 1.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. The message names the option
        that settles it.

    Warns
    -----
    UserWarning
        For a guess that deserves a look, such as a value that may be a code for missing.

    Examples
    --------
    >>> from svarbp_core import read_series
    >>> read_series("sample_data/nile.csv").shape
    (100, 1)

    References
    ----------
    docs/input-files.md lists the kinds of file, the layouts and the spellings of dates.
    """
    reading = read_path(path, ReadOptions.checked(**options))
    for message in reading.warnings:
        warnings.warn(f"{reading.name}: {message}", stacklevel=2)
    return reading.frame


def read_path(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Reading:
    """`read_file` for a file on disk."""
    file = Path(path).expanduser()
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise InputError(f"{path} cannot be opened: {reason}. Check the path.") from None
    return read_file(content, file.name, options)


def read_file(content: bytes | str, name: str, options: ReadOptions | None = None) -> Reading:
    """Read a file's bytes, or pasted text. `name` is for messages; the content tells the kind.

    Where the user has to decide, the error is a ChoiceError: pass the settings of one of its
    choices to `options.changed` and read again. All but plain text is read in another process,
    under caps on memory and time.
    """
    if is_plain_text(content):
        return _read_here(content, name, options)
    try:
        return read_apart(content, name, options)
    except NoProcess:  # as in a Python that is built into another program
        reading = _read_here(content, name, options)
        note = "No second process could be started, so the file was read without a cap on memory."
        return replace(reading, warnings=(*reading.warnings, note))


def read_apart(content: bytes | str, name: str, options: ReadOptions | None = None) -> Reading:
    """`read_file` in another process whatever the kind of file, as a server must read."""
    if len(content) > MAX_BYTES:
        return _read_here(content, name, options)  # which refuses it at once
    try:
        return run_apart(partial(_read_here, content, name, options), Caps.for_size(len(content)))
    except Stopped as error:
        raise Stopped(f"{name}: {error}") from None


def _read_here(content: bytes | str, name: str, options: ReadOptions | None) -> Reading:
    options = options or ReadOptions()
    try:
        container = open_container(content, name)
        if options.sheet is None and len(container.tables) > 1:
            return _read_only_table(container, name, options)
        return _read_sheet(container, _sheet_name(container, options.sheet), name, options)
    except ChoiceError as error:
        raise ChoiceError(f"{name}: {error}", error.choices) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def preview_file(content: bytes | str, options: ReadOptions | None = None) -> Preview:
    """The raw cells of a file, for showing beside an error of `read_file`."""
    work = partial(_preview_here, content, options or ReadOptions())
    return run_apart(work, Caps.for_size(len(content)))


def _preview_here(content: bytes | str, options: ReadOptions) -> Preview:
    container = open_container(content)
    load = container.tables[_sheet_name(container, options.sheet)]
    try:
        grid = load(Account(options))
    except InputError:
        grid = load(Account(options.changed(separator="none", encoding=None)))
    return _preview(container, grid, None)


def _sheet_name(container: Container, wanted: str | None) -> str:
    names = list(container.tables)
    if not names:
        raise InputError("The workbook has no sheets. Choose a file with a table of series.")
    if wanted is None or not container.sheets:
        return names[0]
    numbered = {str(number): name for number, name in enumerate(names, start=1)}
    if wanted in names or wanted in numbered:
        return wanted if wanted in names else numbered[wanted]
    raise _which_sheet(f"There is no {container.part} {wanted!r}.", names, container)


def _which_sheet(cause: str, offered: Sequence[str], container: Container) -> ChoiceError:
    numbers = {name: f"{container.part} {n}" for n, name in enumerate(container.tables, start=1)}
    error = ask(cause, "sheet", {name: numbers[name] for name in offered})
    return ChoiceError(str(error), [Choice(f"Read {name}", {"sheet": name}) for name in offered])


def _read_only_table(container: Container, name: str, options: ReadOptions) -> Reading:
    """Read the one sheet that holds series, passing over sheets of notes."""
    readings, faults = {}, {}
    sheets = [s for s in container.sheets if s not in container.aside] or container.sheets
    for sheet in sheets:
        try:
            readings[sheet] = _read_sheet(container, sheet, name, options)
        except InputError as error:
            faults[sheet] = error
    # A sheet that fails to read may be the one that the user wants, so its size counts too.
    sizes = {sheet: _count_numbers(container, sheet, options) for sheet in faults}
    sizes |= {sheet: int(reading.frame.count().sum()) for sheet, reading in readings.items()}
    dated = [
        s for s, reading in readings.items() if isinstance(reading.frame.index, pd.PeriodIndex)
    ]
    enough = min(_NOTE_NUMBERS, max(sizes.values()))
    tables = [s for s in sheets if sizes[s] >= enough or (s in dated and sizes[s] > 2)]
    if enough == 0:
        raise InputError(f"No {container.part} holds numbers. Choose a file with series in it.")
    if len(tables) > 1:
        raise _which_sheet(f"Several {container.part}s hold data.", tables, container)
    if tables[0] in faults:
        raise faults[tables[0]]
    reading = readings[tables[0]]
    passed = [f"{container.part} {sheet}" for sheet in sizes if sheet not in tables]
    notes = [Skipped(place, "", "holds no series") for place in passed]
    models = (sheet for sheet in container.sheets if sheet not in sheets)
    notes += [Skipped(f"{container.part} {s}", "", "part of a fitted model") for s in models]
    return replace(reading, skipped=(*notes, *reading.skipped))


def _count_numbers(container: Container, sheet: str, options: ReadOptions) -> int:
    with suppress(InputError):
        rows = container.tables[sheet](Account(options)).rows.values()
        return sum(is_number(cell) for row in rows for cell in row)
    return _NOTE_NUMBERS


def _read_sheet(container: Container, sheet: str, name: str, options: ReadOptions) -> Reading:
    account = Account(options, {"sheet": sheet or None})
    grid = container.tables[sheet](account)
    check_size(sum(map(any, grid.rows.values())), grid.width)
    if options.header_lines is None and grid.header is not None:
        account.options = options.changed(header_lines=grid.header)
    table = one_table(grid, account)
    across = options.shape == "across" or (options.shape is None and not options.date_columns)
    layout = (read_across(table, account) if across else None) or read_down(table, account)
    frame = assemble(layout, grid, account)
    account.settled.update(
        header_lines=layout.header, first_line=layout.body[0], last_line=layout.body[-1]
    )
    guesses = {
        option: value
        for option, value in account.settled.items()
        if value is not None and getattr(options, option) is None
    }
    others = [s for s in container.sheets if s != sheet and s not in container.aside]
    other_sheets = [Choice(f"Read {s}", {"sheet": s}) for s in others]
    codes = {
        series: layout.fred_md_codes[column.name]
        for series, column in zip(frame, layout.values, strict=False)
        if column.name in layout.fred_md_codes and not layout.ids
    }
    return Reading(
        name=name,
        frame=frame,
        options=options.changed(**guesses),
        guessed=tuple(option for option in ReadOptions.model_fields if option in guesses),
        skipped=tuple(sorted(account.skipped, key=_file_order)),
        notices=tuple(account.notices),
        warnings=tuple(account.warnings),
        choices=(*account.choices, *other_sheets),
        columns=tuple(layout.columns),
        frequencies=tuple(account.frequencies),
        fred_md_codes=codes,
        preview=_preview(container, grid, layout, account.other_frequency),
    )


def _file_order(part: Skipped) -> tuple[int, int]:
    kind, _, number = part.place.partition(" ")
    return (kind != "line", int(number)) if number.isdecimal() else (2, 0)


def _preview(
    container: Container, grid: Grid, layout: Layout | None, unused: Collection[str] = ()
) -> Preview:
    lines = [line for line, row in grid.rows.items() if any(row)]
    shown = lines[:_PREVIEW_HEAD] + lines[_PREVIEW_HEAD:][-_PREVIEW_TAIL:]
    rows = [PreviewRow(n, tuple(map(excerpt, grid.rows[n][:_PREVIEW_COLUMNS]))) for n in shown]
    if layout:
        roles: dict[int, Any] = dict.fromkeys(layout.body, "data")
        roles |= {line: "skipped" for line in shown if f"line {line}" in unused}
        roles |= dict.fromkeys(layout.header, "header")
        rows = [replace(row, role=roles.get(row.line, "skipped")) for row in rows]
    line_count = max(lines, default=0)
    return Preview(container.file_type, container.sheets, tuple(rows), line_count, grid.width)
