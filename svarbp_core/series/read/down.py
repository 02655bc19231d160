"""Tables in which time runs down the rows: cutting them into columns and finding their dates."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.spellings import period_name
from svarbp_core.series.read.account import Account, excerpt
from svarbp_core.series.read.body import find_body
from svarbp_core.series.read.columns import Column, pick
from svarbp_core.series.read.date_columns import (
    DateColumns,
    find_date_columns,
    is_date_name,
    is_run_of_dates,
    join_date_columns,
)
from svarbp_core.series.read.frames import distinct_names
from svarbp_core.series.read.grid import Grid, cell_at
from svarbp_core.series.read.header import find_header
from svarbp_core.series.read.labels import is_label
from svarbp_core.series.read.layout import Layout
from svarbp_core.series.read.limits import check_size
from svarbp_core.series.read.numbers import is_number
from svarbp_core.series.read.other_dates import repeated_dates
from svarbp_core.series.read.shapes import arrange
from svarbp_core.series.read.stacked import refuse_stacked
from svarbp_core.settings import Choice, ChoiceError
from svarbp_core.text import counted, listed, option_name


def read_down(grid: Grid, account: Account) -> Layout:
    """The layout of a wide, long or year-by-month table."""
    body, profile = find_body(grid, account)
    check_size(len(body), grid.width, notes=0)
    header, names = find_header(grid, body, profile, account)
    _check_widths(grid, body, names, account)
    columns = _cut(grid, body, names)
    dates = _find_dates(columns, account)
    if dates is None and (whole := _with_empty_rows(grid, body, account)) != body:
        body, columns = whole, _cut(grid, whole, names)
    positions = dates.positions if dates else ()
    account.settled["date_columns"] = tuple(columns[n].title for n in positions)
    above = [row for line, row in grid.rows.items() if line < body[0]]
    layout = Layout(
        dates=dates.texts if dates else None,
        place=columns[0].place,
        values=[column for n, column in enumerate(columns) if n not in positions],
        columns=[column.title for column in columns],
        header=header,
        body=body,
        date_format=dates.date_format if dates else None,
        fred_md_codes=_fred_md_codes(above, columns),
    )
    no_series = {n + 1: f"repeats {name}" for n, name in grid.copies.items()}
    no_series |= repeated_dates(columns, dates, account) if dates else {}
    layout = arrange(layout, _declared_name(above), no_series, account)
    refuse_stacked(grid, layout, account)
    return layout


def _cut(grid: Grid, body: Sequence[int], names: list[str]) -> list[Column]:
    def place(row: int) -> str:
        return f"line {body[row]}"

    cells = list(zip_longest(*(grid.rows.get(line, []) for line in body), fillvalue=""))
    cells += [("",) * len(body)] * (len(names) - len(cells))
    unique = iter(distinct_names([name for name in names if name]))
    titles = [next(unique) if cell_at(names, n) else "" for n in range(len(cells))]
    return [Column(titles[n], n + 1, column, place) for n, column in enumerate(cells)]


def _check_widths(grid: Grid, body: Sequence[int], names: list[str], account: Account) -> None:
    """Refuse lines whose values may have slipped into other columns."""
    if grid.separator is None:
        return
    usual = Counter(len(grid.rows[line]) for line in body).most_common(1)[0][0]
    width, short = len(names) or usual, []
    for line in body:
        row = grid.rows[line]
        if len(row) == width:
            continue
        if len(row) > width:  # a comment with separators in it may run on; a number may not
            last = row[width - 1]
            faulty = any(map(is_number, row[width:])) and (is_number(last) or len(last) < 4)
        else:
            short += [line] if len(row) < usual else []
            open_year = line == body[-1] and period_name(cell_at(names, 1))
            faulty = grid.separator == "space" and len(row) < usual and not open_year
        if faulty:
            raise InputError(
                f"Line {line} has {counted(len(row), 'cell')} where the table has {width}: "
                f"{excerpt(' | '.join(row))!r}. Give every line a cell for each column, with "
                f"quotes around numbers that hold the separator, or set {option_name('separator')}."
            )
    if short:
        account.warnings.append(
            f"Line {listed(short)} has fewer cells than the others. The last columns were taken "
            "to be missing there; check that no value has slipped to the left."
        )


def _with_empty_rows(grid: Grid, body: list[int], account: Account) -> list[int]:
    """Without dates, closing up an empty row would shift every later observation."""
    if body[0] - 1 in grid.rows and not any(grid.rows[body[0] - 1]):
        account.warnings.append(
            f"The data are undated and start in line {body[0]}. If the empty row above is a "
            "missing first observation, write NA in it."
        )
    holes = [line for before, after in pairwise(body) for line in range(before + 1, after)]
    empty = [line for line in holes if not any(grid.rows.get(line, []))]
    if not empty or len(empty) >= len(body) - 1:  # none, or double spacing
        return body
    kept = [line for line in empty if line in grid.rows or grid.width == 1]
    if kept:
        account.warnings.append(
            f"The data are undated, so an empty line counts as a missing observation (line "
            f"{listed(kept)}). If it is only spacing, delete it."
        )
    if blank := sorted(set(empty) - set(kept)):
        account.notices.append(f"Blank lines among the data were skipped: {listed(blank)}.")
    return sorted(body + kept)


def _find_dates(columns: list[Column], account: Account) -> DateColumns | None:
    options = account.options
    names, cells = [c.name for c in columns], [c.cells for c in columns]
    if options.date_columns is not None:
        chosen = pick(columns, options.date_columns, "date_columns")
        return join_date_columns([c.number - 1 for c in chosen], names, cells) if chosen else None
    dates = find_date_columns(names, cells, options.date_format)
    if dates is None:
        _refuse_unread_dates(columns, account)
        _warn_of_years(columns, account)
    return dates


def _refuse_unread_dates(columns: list[Column], account: Account) -> None:
    """A table must not pass for undated because its dates are in an unknown form."""
    for column in columns:
        if not column.sample or (column.is_counter and is_label(column.name, "counter")):
            continue
        found = f"{column.sample[0]!r} in {column.place(column.cells.index(column.sample[0]))}"
        numbers_rows = column.is_counter and column.cells[0] == "1"
        if is_date_name(column.name) and not numbers_rows:
            counts = all(cell.lstrip("-").isdecimal() for cell in column.sample)
            if column.is_numeric and not counts and "date" not in column.name.lower():
                continue
            units = {"stata-tq": "quarters", "stata-tm": "months", "stata-td": "days"}
            choices = [
                Choice(f"Stata's count of {unit} since 1960", {"date_format": code})
                for code, unit in units.items()
                if counts
            ]
            way = f"Set {option_name('date_format')} to {listed(list(units), 'or')}"
            raise ChoiceError(
                f"The column {column.name} seems to hold dates, but {found} is not one. "
                f"{way if counts else 'Write them like 1959Q1, 1959-01 or 1959-01-31'}, or set "
                f"{option_name('date_columns')} to none for undated data.",
                [*choices, Choice("Read the data as undated", {"date_columns": ()})],
            )
        if not column.is_numeric and all(any(map(str.isdigit, c)) for c in column.sample):
            account.warnings.append(
                f"The data were read as undated. If {column.title} holds dates, such as {found}, "
                "write them like 1959Q1, 1959-01 or 1959-01-31."
            )


def _warn_of_years(columns: list[Column], account: Account) -> None:
    """Years with wide gaps and no telling name cannot be told from a series that keeps rising."""
    first = next((column for column in columns if column.sample), None)
    if first and len(columns) > first.number and is_run_of_dates(first.cells):
        account.warnings.append(
            f"The data were read as undated, with {first.title} as a series. If it holds the "
            f"dates, name it in {option_name('date_columns')}."
        )
        settings = {"date_columns": (first.title,)}
        account.choices.append(Choice(f"Read {first.title} as the dates", settings))


def _fred_md_codes(above: list[list[str]], columns: list[Column]) -> dict[str, int]:
    codes = next((row for row in above if is_label(row[0], "transform")), [])
    return {
        column.name: int(code[0])
        for column, code in zip(columns, codes, strict=False)
        if code.removesuffix(".0") in tuple("1234567")
    }


def _declared_name(above: list[list[str]]) -> str | None:
    """The name of the file's one series, from a line such as `Series Id: LNS14000000`."""
    return next((row[1] for row in above if row[1:] and is_label(row[0], "series id")), None)
