"""Tables that stand side by side, each with its own column of dates."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, zip_longest

import numpy as np

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.frequencies import fineness, frequency_of
from svarbp_core.series.calendar.parsing import read_dates
from svarbp_core.series.calendar.spellings import spell
from svarbp_core.series.read.account import Account, excerpt
from svarbp_core.series.read.date_columns import is_calendar, is_date_name
from svarbp_core.series.read.grid import Grid, cell_at, spread
from svarbp_core.series.read.numbers import is_missing, is_number
from svarbp_core.series.read.other_dates import is_named_after
from svarbp_core.settings import Choice, ChoiceError
from svarbp_core.text import listed, option_name

_SAMPLE = 200  # lines from the top, and as many from the rest, in which dates are looked for


@dataclass(frozen=True)
class _Dates:
    """A column of dates with numbers beside it. `texts` has the dates by line."""

    position: int
    texts: dict[int, str]
    side: int  # of the numbers: 1 for the right, -1 for the left


def one_table(grid: Grid, account: Account) -> Grid:
    """The grid with the chosen columns alone. Asks which table to read if there are several."""
    options = account.options
    first, last = options.first_column or 1, options.last_column or grid.width
    if (options.first_column or options.last_column) and first > min(last, grid.width):
        raise InputError(
            f"There is nothing from column {first} to column {last}: the file has {grid.width} "
            f"columns. Change {option_name('first_column')} or {option_name('last_column')}."
        )
    calendars = _date_columns(grid, account) if options.shape != "across" else []
    inside = [dates for dates in calendars if first <= dates.position + 1 <= last]
    tables = _choices(grid, calendars) if len(calendars) > 1 else []
    if (conflict := _conflict(inside)) and not _named_otherwise(grid, calendars, tables):
        if options.date_columns is None:
            spans = ["{first_column} to {last_column}".format_map(t.settings) for t in tables]
            raise ChoiceError(
                f"The file seems to hold tables side by side: {conflict}. Read one at a time by "
                f"setting {option_name('first_column')} and {option_name('last_column')}; the "
                f"tables take the columns {listed(spans)}.",
                tables,
            )
        if len({min(dates.texts) for dates in inside}) > 1:
            account.warnings.append(
                "The file holds tables side by side that start on different lines, so rows may "
                f"have been lost. Choose one table with {option_name('first_column')} and "
                f"{option_name('last_column')}."
            )
            afresh = {"date_columns": None, "value_columns": None}
            account.choices += [Choice(one.label, {**one.settings, **afresh}) for one in tables]
    if (first, last) == (1, grid.width):
        return grid
    account.choices += [
        table for table, dates in zip(tables, calendars, strict=False) if dates not in inside
    ]
    for position in (*range(first - 1), *range(last, grid.width)):
        cells = (cell_at(row, position) for row in grid.rows.values())
        if text := next(filter(None, cells), ""):
            account.skip(f"column {position + 1}", text, "outside the chosen columns")
    blank = [""] * (first - 1)  # so that the columns keep their numbers
    rows = {line: blank + row[first - 1 : last] for line, row in grid.rows.items()}
    return replace(grid, rows=rows, phrases={})


def _date_columns(grid: Grid, account: Account) -> list[_Dates]:
    options = account.options
    first = options.first_line or max(options.header_lines or (1,))
    lines = [n for n in grid.rows if first <= n <= (options.last_line or n)]
    if grid.width < 4 or grid.separator == "space":  # blanks do not keep the columns apart
        return []
    sampled = [*lines[:_SAMPLE], *spread(lines[_SAMPLE:], _SAMPLE)]
    columns = list(zip_longest(*(grid.rows[line] for line in sampled), fillvalue=""))
    likely = [n for n in range(len(columns)) if _may_be_dates(columns, n)]
    if len(likely) < 2:
        return []
    leading = _beside_numbers(grid, lines, likely, 1)
    trailing = _beside_numbers(grid, lines, likely, -1)
    # Each table ends in its dates if the first has numbers before it and the last has none after.
    if len(trailing) > max(1, len(leading)) and _ends_tables(grid, trailing):
        return trailing
    return leading


def _ends_tables(grid: Grid, calendars: list[_Dates]) -> bool:
    """Unlike a code, a date, a value and the day of its release, which are one table."""
    first = calendars[0]
    before = [grid.rows[line][first.position - 1] for line in first.texts]
    counts = all(map(str.isdecimal, before)) and np.ptp(np.diff(np.array(before, float))) == 0
    return not counts and all(len(set(d.texts.values())) == len(d.texts) for d in calendars)


def _beside_numbers(grid: Grid, lines: list[int], likely: list[int], side: int) -> list[_Dates]:
    found = []
    for position in (n for n in likely if n + side >= 0):
        cells, values = ([cell_at(grid.rows[n], position + k) for n in lines] for k in (0, side))
        is_date = {cell: spell(cell) is not None for cell in set(cells)}
        rows = [
            row
            for row, cell in enumerate(cells)
            if is_date[cell] and (is_number(values[row]) or is_missing(values[row]))
        ]
        texts = [cells[row] for row in rows]
        if len(rows) < 2 or not any(is_number(values[row]) for row in rows):
            continue
        written = not all(map(is_number, spread(texts, 30)))
        calendar = written or (len(set(texts)) == len(texts) and is_calendar(texts, leading=True))
        if calendar and len(rows) > 0.6 * sum(map(bool, cells[rows[0] : rows[-1] + 1])):
            found.append(_Dates(position, {lines[row]: cells[row] for row in rows}, side))
    return found


def _may_be_dates(columns: list[tuple[str, ...]], position: int) -> bool:
    """Numbers such as years need more proof: a name like `year`, or a place at a table's edge."""
    filled = list(filter(None, columns[position]))
    sample = [*spread(filled, 12), *filled[-2:]]
    if any(not is_number(cell) and spell(cell) for cell in sample):
        return True
    at_edge = position == 0 or not any(columns[position - 1])
    named = at_edge or any(is_date_name(cell) for cell in filled[:5] if not is_number(cell))
    return named and any(map(spell, sample))


def _conflict(calendars: list[_Dates]) -> str | None:
    """Where two columns of dates disagree; None if they name the same periods on every line."""
    for left, right in combinations(calendars, 2):
        both = f"there are two columns of dates, {left.position + 1} and {right.position + 1}, and"
        if (line := _first_difference(left, right)) is not None:
            return (
                f"{both} line {line} has {left.texts[line]!r} in one but {right.texts[line]!r} in "
                "the other"
            )
    longest = max(calendars, key=lambda dates: len(dates.texts), default=None)
    if longest and any(not dates.texts.keys() <= longest.texts.keys() for dates in calendars):
        columns = listed([dates.position + 1 for dates in calendars])
        return f"the dates in columns {columns} stand on different lines"
    return None


def _named_otherwise(grid: Grid, calendars: list[_Dates], tables: list[Choice]) -> bool:
    """Whether a column of dates is named after a series of another table. Then names decide."""
    names = grid.rows.get(min(min(dates.texts) for dates in calendars) - 1, [])
    return any(
        is_named_after(cell_at(names, dates.position), name)
        for dates, table in zip(calendars[:40], tables, strict=False)
        for number, name in enumerate(names, start=1)
        if not table.settings["first_column"] <= number <= table.settings["last_column"]
        if all(number != other.position + 1 for other in calendars)
    )


def _first_difference(left: _Dates, right: _Dates) -> int | None:
    """A day and the month that holds it do not differ, however they are spelled."""
    lines = [n for n, text in left.texts.items() if right.texts.get(n, text) != text]
    with suppress(InputError):
        if lines:
            indexes = [read_dates(list(dates.texts.values())).index for dates in (left, right)]
            coarser = min(indexes, key=lambda index: fineness(frequency_of(index) or "daily"))
            ones, others = (
                dict(zip(dates.texts, index.asfreq(coarser.freq).asi8, strict=True))
                for dates, index in zip((left, right), indexes, strict=True)
            )
            lines = [line for line in lines if ones[line] != others[line]]
    return lines[0] if lines else None


def _choices(grid: Grid, calendars: list[_Dates]) -> list[Choice]:
    choices: list[Choice] = []
    # The first column of each table, counted from 0, and the end of the last.
    if calendars[0].side > 0:
        edges = [0, *(dates.position for dates in calendars[1:]), grid.width]
    else:
        edges = [0, *(dates.position + 1 for dates in calendars[:-1]), grid.width]
    for dates, (edge, last) in zip(calendars, pairwise(edges), strict=True):
        first, start = edge + 1, min(dates.texts)
        while last > first and not any(cell_at(grid.rows[n], last - 1) for n in dates.texts):
            last -= 1
        own = slice(dates.position + 1, last) if dates.side > 0 else slice(edge, dates.position)
        above = grid.rows.get(start - 1, [])[own]
        names = listed([f"“{excerpt(cell)}”" for cell in above if cell], limit=3) or "the table"
        span = f"{dates.texts[start]} to {dates.texts[max(dates.texts)]}"
        label = f"Read {names} in columns {first} to {last} ({span})"
        choices.append(Choice(label, {"first_column": first, "last_column": last}))
    return choices
