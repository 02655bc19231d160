"""Columns of dates besides the table's own: a second spelling of them, or another calendar."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.frequencies import coverage, fineness, frequency_of
from svarbp_core.series.calendar.parsing import COUNTS, DateFormat, read_dates
from svarbp_core.series.calendar.spellings import plain, spell
from svarbp_core.series.read.account import Account
from svarbp_core.series.read.columns import Column
from svarbp_core.series.read.date_columns import DateColumns, is_date_name
from svarbp_core.series.read.labels import is_label
from svarbp_core.series.read.numbers import is_missing
from svarbp_core.settings import Choice, ChoiceError
from svarbp_core.text import listed, option_name

_QUARTER_CODE = re.compile(r"([12]\d{3})([1-4])")  # 20111, as Haver writes 2011Q1
_SERIAL = re.compile(r"[1-7]\d{4}")
_TIME_WORDS = {"t", "dt", "times", "periods", "years", "quarters", "months", "days"}
_MOST_CALENDARS = 40


def repeated_dates(columns: list[Column], dates: DateColumns, account: Account) -> dict[int, str]:
    """Why to skip the columns that name the same periods as the dates, by their numbers.

    Where a column names other periods, the series may be dated by either, so the user is told.
    """
    others = [c for n, c in enumerate(columns) if n not in dates.positions and _may_be_dates(c)]
    options = account.options
    own = None
    if others:
        own = _periods(dates.texts, options.date_format or dates.date_format, options.century)
    if own is None:
        return {}
    reasons, rivals = {}, []
    for column in others:
        written = not column.is_numeric
        if not written and not _names_time(column.name) and _is_far_from(column, own):
            continue
        readings = _readings(column, options.century)
        if any(_agree(own, periods) for periods in readings):
            reasons[column.number] = "repeats the dates"
        elif readings and (written or _names_time(column.name)) and _is_rival(column, readings[0]):
            rivals.append(column)
    if rivals and options.date_columns is None and len(dates.positions) == 1:
        calendars = [columns[dates.positions[0]], *rivals[:_MOST_CALENDARS]]
        series = [c for c in columns if c.is_numeric and c.number not in reasons]
        _tell_of_rivals(calendars, [c for c in series if c not in calendars], account)
    return reasons | {column.number: "other dates" for column in rivals}


def is_named_after(dates: str, series: str) -> bool:
    """Whether a column of dates has the name of a series, as gdp_date and datesGDP have."""
    stem = [word for word in _words(dates) if not _is_time_word(word)]
    return 0 < len(stem) < len(_words(dates)) and stem == _words(series)[: len(stem)]


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+|\d+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?=Date)", " ", name)))


def _is_time_word(word: str) -> bool:
    return word in _TIME_WORDS or is_date_name(word)


def _names_time(name: str) -> bool:
    return any(map(_is_time_word, _words(name)))


def _may_be_dates(column: Column) -> bool:
    if not column.sample:
        return False
    if _names_time(column.name) and all(c.lstrip("-").isdecimal() for c in column.sample):
        return True
    return all(spell(c) or _SERIAL.fullmatch(c) for c in column.sample)


def _is_far_from(column: Column, own: pd.Series) -> bool:
    """A quick look at one value, which spares reading a series with values near 2000 as dates."""
    row = column.cells.index(cell := column.sample[0])
    if row not in own.index:
        return True
    years = [int(cell[:4])] if cell[:4].isdecimal() else []
    years += [1900 + int(cell) // 365] if _SERIAL.fullmatch(cell) else []
    return all(abs(year - own[row].year) > 1 for year in years)


def _readings(column: Column, century: int | None) -> list[pd.Series]:
    """The periods that a column may stand for."""
    cells = [_QUARTER_CODE.sub(r"\1Q\2", c) if len(c) == 5 else c for c in column.cells]
    found = [_periods(cells, None, century)]
    if all(cell.lstrip("-").isdecimal() for cell in column.sample):
        # A trend also counts quarters since 1960, so Stata's counts need a name to show them.
        counts = [name for name in COUNTS if "serial" in name or _names_time(column.name)]
        found += [_periods(column.cells, name, century) for name in counts]  # type: ignore[arg-type]
    return [periods for periods in found if periods is not None]


def _periods(
    cells: Sequence[str], date_format: DateFormat | None, century: int | None
) -> pd.Series | None:
    """The period of each row that has one."""
    rows = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    with suppress(InputError):
        if len(rows) > 1:
            texts = [cells[row] for row in rows]
            return pd.Series(read_dates(texts, str, date_format, century).index, rows)
    return None


def _agree(one: pd.Series, other: pd.Series) -> bool:
    """A day and the month that holds it agree."""
    if not other.index.isin(one.index).all():
        return False
    both = [pd.PeriodIndex(one[other.index]), pd.PeriodIndex(other)]
    coarser = min(both, key=lambda index: fineness(frequency_of(index) or "daily"))
    same = np.array_equal(*(index.asfreq(coarser.freq).asi8 for index in both))
    return same and other.nunique() > 1


def _is_rival(column: Column, periods: pd.Series) -> bool:
    """Whether these could be the dates of a series, unlike the days of its releases."""
    index = pd.PeriodIndex(periods)
    in_order = index.is_monotonic_increasing or index.is_monotonic_decreasing
    spelled = all(map(spell, column.sample))
    regular = spelled and in_order and index.is_unique and coverage(index) > 0.6
    return regular and not is_label(" ".join(_words(column.name)), "metadata")


def _tell_of_rivals(calendars: list[Column], series: list[Column], account: Account) -> None:
    first, second = calendars[:2]
    row = next(
        n for n, (a, b) in enumerate(zip(first.cells, second.cells, strict=True)) if b and a != b
    )
    cause = (
        f"{first.title} and {second.title} hold different dates: {first.place(row)} has "
        f"{first.cells[row]!r} in one but {second.cells[row]!r} in the other."
    )
    owned = [[s for s in series if is_named_after(c.name, s.name)] for c in calendars]
    rest = [s for s in series if not any(s in own for own in owned)]
    choices = []
    for calendar, own in zip(calendars, owned, strict=True):
        if titles := tuple(column.title for column in own or rest):
            settings = {"date_columns": (calendar.title,), "value_columns": titles}
            label = f"Read {listed(titles, limit=3)} with the dates in {calendar.title}"
            choices.append(Choice(label, settings))
    way = f"{option_name('date_columns')} and {option_name('value_columns')}"
    if any(owned) and len(choices) > 1:
        raise ChoiceError(f"{cause} Read the series of one calendar at a time: set {way}.", choices)
    account.warnings.append(
        f"{cause} Every series was dated by {first.title}. If some belong to the other, set {way}."
    )
    account.choices += choices[1:]
