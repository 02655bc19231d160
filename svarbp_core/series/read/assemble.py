"""From a layout to the table of series: dates, the choice of frequency, pivoting and order."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.frequencies import (
    CODES,
    Frequency,
    are_events,
    complete,
    frequency_of,
)
from svarbp_core.series.calendar.parsing import COUNTS, read_dates
from svarbp_core.series.calendar.periods import (
    label_runs,
    period_labels,
    periods_from,
    sample_range,
)
from svarbp_core.series.calendar.spellings import fiscal_year, spell
from svarbp_core.series.read.account import Account
from svarbp_core.series.read.frames import distinct_names
from svarbp_core.series.read.grid import Grid
from svarbp_core.series.read.layout import Layout
from svarbp_core.series.read.limits import check_cells
from svarbp_core.series.read.values import read_values
from svarbp_core.settings import Choice, ask
from svarbp_core.text import counted, listed, option_name

_FAMILIES = {"iso-month": "month", "part": "month", "triple": "day", "decimal": "year"}


def assemble(layout: Layout, grid: Grid, account: Account) -> pd.DataFrame:
    """The table of floats, oldest first."""
    rows, index = _dated_rows(layout, grid, account)
    values = read_values(layout.values, grid.separator, account)[rows]
    frame = pd.DataFrame(values, index, distinct_names([c.name for c in layout.values]))
    if layout.ids:
        frame = _pivot(frame, np.array(layout.ids, dtype=object)[rows])
    elif not index.is_monotonic_increasing:
        order = "newest first" if index.is_monotonic_decreasing else "not in the order of time"
        account.notices.append(f"The dates were {order}, and are now oldest first.")
        frame = frame.sort_index(kind="stable")
    if frame.isna().all(axis=None):
        raise InputError("The table has no values: every cell is empty or marked as missing.")
    if isinstance(index, pd.PeriodIndex):
        _warn_of_holes(frame.index, account)
    return _renamed(frame, account.options.names)


def _dated_rows(layout: Layout, grid: Grid, account: Account) -> tuple[np.ndarray, pd.Index]:
    """The rows to keep and their periods."""
    wanted = account.options.frequency
    if layout.dates is None:
        count = len(layout.values[0].cells)
        if count < 2:
            raise InputError(
                "The file has only one row of numbers, or a header and no rows of data. Check "
                "that it is complete."
            )
        if grid.start is None:
            if wanted:
                raise InputError(
                    f"The file has no dates, so {option_name('frequency')} does not apply. "
                    f"Date it with {option_name('undated_start')} when preparing the series."
                )
            return np.arange(count), pd.RangeIndex(1, count + 1)
        start = periods_from(grid.start, wanted, count)
        blocks = {frequency_of(start): (np.arange(count), start)}
    else:
        blocks = _blocks(layout, layout.dates, account)
    account.frequencies = [name for name in CODES if name in blocks]
    if wanted and wanted not in blocks:
        cause = f"The file has no {wanted} data."
        raise ask(cause, "frequency", {name: f"its {name} data" for name in account.frequencies})
    taken = account.settled["frequency"] = wanted or max(blocks, key=lambda f: len(blocks[f][0]))
    others = [name for name in account.frequencies if name != taken]
    for name in others:
        rows, index = blocks[name]
        extent = f"{counted(len(rows), 'period')}, {sample_range(index.sort_values())}"
        account.skip(f"from {layout.place(rows[0])}", extent, f"{name} data")
        account.other_frequency.update(map(layout.place, rows.tolist()))
        account.choices.append(Choice(f"Read the {name} data", {"frequency": name}))
    if others and not wanted:
        account.warnings.append(
            f"The file also has {listed(others)} data; the {taken} data were read. "
            f"Set {option_name('frequency')} to read another."
        )
    return blocks[taken]


def _blocks(
    layout: Layout, texts: Sequence[str], account: Account
) -> dict[Frequency | None, tuple[np.ndarray, pd.PeriodIndex]]:
    """The rows and periods of each frequency that the dates are written in."""
    options = account.options
    date_format = options.date_format or layout.date_format
    # Where tables stand side by side, the shorter one ends in rows that are empty.
    filled = np.flatnonzero(
        [bool(text) or any(c.cells[row] for c in layout.values) for row, text in enumerate(texts)]
    )
    groups = [filled] if date_format in COUNTS else _by_spelling(texts, filled)
    blocks: dict[Frequency | None, tuple[np.ndarray, pd.PeriodIndex]] = {}
    for rows in groups:
        dates = read_dates(
            [texts[row] for row in rows.tolist()],
            lambda n, rows=rows: layout.place(rows[n]),  # type: ignore[misc]
            date_format,
            options.century,
            options.frequency if len(groups) == 1 else None,
        )
        if dates.date_format:
            account.settled["date_format"] = dates.date_format
        if dates.century:
            account.settled["century"] = dates.century
            account.notices.append(
                f"Two-digit years were read so that the dates run from "
                f"{sample_range(dates.index.sort_values())}. If that is the wrong century, set "
                f"{option_name('century')}."
            )
        index, frequency = dates.index, frequency_of(dates.index)
        if frequency in blocks:
            earlier_rows, earlier = blocks[frequency]
            rows = np.concatenate([earlier_rows, rows])
            index = earlier.append(index.asfreq(earlier.freq))[rows.argsort()]
            rows = np.sort(rows)
        blocks[frequency] = rows, index
    return blocks


def _by_spelling(texts: Sequence[str], rows: np.ndarray) -> list[np.ndarray]:
    """The rows written as years, quarters, months and days. A lone odd one counts as a fault."""
    kinds = {text: date.kind if (date := spell(text)) else "" for text in set(texts)}
    found: list[str] = []
    # 2011-12 is a month, except beside another fiscal year.
    for fiscal, group in groupby(texts, {t: bool(fiscal_year(t)) for t in kinds}.get):
        run = list(group)
        years = fiscal and len(set(run)) > 1
        found += ["year" if years else _FAMILIES.get(kinds[text], kinds[text]) for text in run]
    families = np.array(found)[rows]
    names, counts = np.unique(families, return_counts=True)
    if "" in names or counts.min() < 2:
        return [rows]
    return [rows[families == name] for name in names]


def _pivot(long: pd.DataFrame, ids: np.ndarray) -> pd.DataFrame:
    """A column for each series. A series' second value for a date makes a second row."""
    series, names = pd.factorize(ids, sort=True)
    dates = long.index.asi8
    repeat = pd.Series(dates).groupby([series, dates]).cumcount().to_numpy()
    keys, rows = np.unique(np.column_stack([dates, repeat]), axis=0, return_inverse=True)
    check_cells(len(keys), len(names) * long.shape[1])
    wide = np.full((len(keys), len(names), long.shape[1]), np.nan)
    wide[rows.ravel(), series] = long.to_numpy()
    several = long.shape[1] > 1
    return pd.DataFrame(
        wide.reshape(len(keys), -1),
        pd.PeriodIndex.from_ordinals(keys[:, 0], freq=long.index.freq, name="date"),
        distinct_names([f"{name} {v}" if several else name for name in names for v in long]),
    )


def _warn_of_holes(index: pd.PeriodIndex, account: Account) -> None:
    if not index.is_unique:
        repeated = period_labels(index[index.duplicated()].unique())
        account.warnings.append(f"Dates occur more than once: {listed(repeated)}.")
    if are_events(index):
        account.notices.append(
            "The dates are irregular, like those of policy meetings, so each was read as a day. "
            f"To use them in a model, set {option_name('convert_to')} and sum the values."
        )
        account.choices.append(Choice("Read each date as its month", {"frequency": "monthly"}))
        return
    present = complete(pd.DataFrame({"listed": 1.0}, index=index.unique()))["listed"]
    if present.hasnans:
        absent = label_runs(present.index, present.isna().to_numpy())
        account.warnings.append(f"The file has no row for {listed(absent)}.")


def _renamed(frame: pd.DataFrame, names: tuple[str, ...] | None) -> pd.DataFrame:
    if names is None:
        return frame
    if len(set(names) - {""}) != len(names) or len(names) != frame.shape[1]:
        raise InputError(
            f"{option_name('names')} must give one distinct name for each of the "
            f"{frame.shape[1]} series: {listed(list(frame))}."
        )
    return frame.set_axis(list(names), axis=1)
