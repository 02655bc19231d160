"""Tables that stand one below the other, over the same dates and with the same columns."""

from collections.abc import Sequence
from itertools import pairwise

from svarbp_core.series.read.account import Account, excerpt
from svarbp_core.series.read.grid import Grid
from svarbp_core.series.read.layout import Layout
from svarbp_core.settings import Choice, ChoiceError
from svarbp_core.text import listed, option_name

_MOST_OFFERED = 40


def refuse_stacked(grid: Grid, layout: Layout, account: Account) -> None:
    """Ask which table to read where, after a title, a header or a gap, the dates start again.

    A header that is only repeated on each page is followed by new dates.
    """
    body = layout.body
    starts = [n for n in range(1, len(body)) if body[n] > body[n - 1] + 1]
    if not starts or account.options.last_line:
        return
    if layout.dates is None:
        if again := [body[n] for n in starts if _header_between(grid, layout, n)]:
            account.warnings.append(
                f"The header is repeated above line {listed(again)}, and the rows below it were "
                "read as later observations of the same series. If they are another table, set "
                f"{option_name('last_line')}."
            )
        return
    step = len(layout.dates) // len(body)  # a row of a year table has several dates
    ids = layout.ids[::step] if layout.ids else [""] * len(body)
    keys = list(zip(layout.dates[::step], ids, strict=True))
    firsts, seen = [0], set[tuple[str, str]]()
    for start, end in pairwise([0, *starts, len(body)]):
        run = set(keys[start:end])
        if len(run & seen) > max(1, len(run) / 2):
            firsts.append(start)
            seen = set()
        seen |= run
    if len(firsts) == 1:
        return
    tables = list(pairwise([*firsts, len(body)]))
    choices = [_choice(grid, layout, start, end) for start, end in tables[:_MOST_OFFERED]]
    spans = [f"{body[start]} to {body[end - 1]}" for start, end in tables]
    raise ChoiceError(
        f"Line {body[firsts[1]]} seems to start another table, because the dates start again "
        f"there. Read one at a time by setting {option_name('first_line')} and "
        f"{option_name('last_line')}; the tables take the lines {listed(spans)}.",
        [*choices, Choice("Read them as one table with repeated dates", {"last_line": body[-1]})],
    )


def _between(grid: Grid, body: Sequence[int], start: int) -> list[int]:
    """The lines with text between a row of the body and the row before it."""
    lines = range(body[start - 1] + 1 if start else 1, body[start])
    return [line for line in lines if any(grid.rows.get(line, ()))]


def _header_between(grid: Grid, layout: Layout, start: int) -> tuple[int, ...]:
    rows = [grid.rows[line] for line in layout.header]
    lines = [line for line in _between(grid, layout.body, start) if grid.rows[line] in rows]
    return tuple(lines[-len(rows) :]) if len(lines) >= len(rows) else ()


def _choice(grid: Grid, layout: Layout, start: int, end: int) -> Choice:
    first, last = layout.body[start], layout.body[end - 1]
    settings: dict[str, object] = {"last_line": last}
    if start:
        header = _header_between(grid, layout, start) or layout.header
        settings |= {"first_line": first, "header_lines": header}
    cells = [list(filter(None, grid.rows[line])) for line in _between(grid, layout.body, start)]
    titles = [f"“{excerpt(row[0])}”" for row in cells if len(row) == 1] or ["the table"]
    return Choice(f"Read {titles[-1] if start else titles[0]} in lines {first} to {last}", settings)
