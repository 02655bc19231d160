"""Labels of periods, and the way back from a typed date to a row.

A table of series is a DataFrame of floats, oldest first, with a PeriodIndex or, undated, a
1-based RangeIndex. Trading days are daily periods whose non-trading days are absent.
"""

import datetime
from typing import TypeAlias

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.frequencies import (
    CODES,
    Frequency,
    are_events,
    days_of,
    frequency_of,
    to_periods,
    trading_weekdays,
)
from svarbp_core.series.calendar.parsing import ORDERS, day_of, in_order, read_dates
from svarbp_core.series.calendar.spellings import Kind, Spelled, spell
from svarbp_core.series.calendar.typed import date_parts, typed_date
from svarbp_core.settings import ChoiceError, ask
from svarbp_core.text import counted, listed
from svarbp_core.typed_text import quoted

__all__ = [
    "axis_values",
    "extent",
    "find_period",
    "frequency_of",
    "label_runs",
    "period_labels",
    "periods_after",
    "periods_from",
    "sample_range",
    "season_numbers",
    "span_mask",
    "within",
]

TypedDate: TypeAlias = str | int | pd.Period | datetime.date | tuple[int, ...]
_PERIOD_CODES = {"year": "Y", "quarter": "Q", "month": "M", "iso-month": "M"}
_PERIOD_OF_YEAR: dict[Frequency, tuple[Kind, str]] = {
    "annual": ("year", "the year alone, such as 1979"),
    "quarterly": ("quarter", "a year and a quarter from 1 to 4, such as (1979, 3)"),
    "monthly": ("month", "a year and a month from 1 to 12, such as (1979, 10)"),
    "weekly": ("week", "a year and the number of one of its weeks, such as (1979, 40)"),
    "daily": ("day", "a year, a month and a day, such as (1979, 10, 6)"),
}


def period_labels(index: pd.Index) -> list[str]:
    """1898, 1979Q2, 1981-03, 2020-03-16 (a week by its last day), or the row number."""
    if frequency_of(index) == "weekly":
        index = index.asfreq("D", how="end")
    return index.astype(str).tolist()


def sample_range(index: pd.Index) -> str:
    """The first and last label, as in `1959Q1 to 2019Q4`."""
    return " to ".join(period_labels(index[[0, -1]])) if len(index) else "no periods"


def extent(table: pd.DataFrame) -> str:
    """As in `3 series, 202 quarterly periods, 1959Q2 to 2009Q3`."""
    frequency = frequency_of(table.index)
    row = f"{frequency} period" if frequency else "undated row"
    rows = counted(len(table), "irregular day" if are_events(table.index) else row)
    return f"{table.shape[1]:,} series, {rows}, {sample_range(table.index)}"


def label_runs(index: pd.Index, marked: np.ndarray) -> list[str]:
    """Each run of marked rows as a span, such as `2020-03..2020-09`."""
    edges = np.flatnonzero(np.diff(np.asarray(marked, dtype=int), prepend=0, append=0))
    firsts, lasts = period_labels(index[edges[::2]]), period_labels(index[edges[1::2] - 1])
    return [a if a == b else f"{a}..{b}" for a, b in zip(firsts, lasts, strict=True)]


def axis_values(index: pd.Index) -> list[str] | list[int]:
    """The ISO date of each period's start, or the row numbers of undated data."""
    if frequency_of(index) is None:
        return [int(row) for row in index]
    return index.asfreq("D", how="start").astype(str).tolist()


def season_numbers(index: pd.Index) -> tuple[np.ndarray, int]:
    """The 0-based season of each row and the number of seasons.

    Seasons are quarters, months, weeks of the year (the 53rd counts as the 52nd) or, for daily
    data, the days of the week that occur.
    """
    frequency = frequency_of(index)
    if frequency == "quarterly":
        return np.asarray(index.quarter) - 1, 4
    if frequency == "monthly":
        return np.asarray(index.month) - 1, 12
    if frequency == "weekly":
        return np.minimum((np.asarray(index.day_of_year) - 1) // 7, 51), 52
    if frequency == "daily":
        weekdays, seasons = np.unique(index.day_of_week, return_inverse=True)
        return seasons, len(weekdays)
    raise InputError(
        f"{(frequency or 'undated').capitalize()} data have no seasons. Leave out the seasonal "
        "terms" + ("." if frequency else ", or give the data a start and a frequency.")
    )


def find_period(index: pd.Index, text: TypedDate) -> int:
    """The position of a typed date. A day or month stands for the period that holds it."""
    first, last = _bounds(index, text)
    sample = f"The sample runs from {sample_range(index)}."
    rows = np.flatnonzero((_ordinals(index) >= first) & (_ordinals(index) <= last))
    if len(rows) == 0:
        if len(index) and _ordinals(index)[0] < first < _ordinals(index)[-1]:
            after = int(np.searchsorted(_ordinals(index), first))
            near = listed(period_labels(index[[after - 1, after]]), "or")
            raise InputError(f"The data have no row for {text}; take {near}. {sample}")
        raise InputError(f"{text} is outside the sample. {sample}")
    if first != last:
        raise InputError(f"{text} covers {sample_range(index[rows])}; name one period. {sample}")
    return int(rows[0])


def within(index: pd.Index, start: TypedDate | None, end: TypedDate | None) -> np.ndarray:
    """Mark the rows from `start` to `end`. Both are included, and may be coarser than the rows."""
    first = -np.inf if start in (None, "") else _bounds(index, start)[0]
    last = np.inf if end in (None, "") else _bounds(index, end)[1]
    if first > last:
        raise InputError(f"The span from {start} to {end} ends before it starts. Swap the dates.")
    return (_ordinals(index) >= first) & (_ordinals(index) <= last)


def span_mask(index: pd.Index, span: str) -> np.ndarray:
    """Mark the rows of `2020-03..2020-09`, `2020-03..`, `..2019` or a single date."""
    start, dots, end = (part.strip() for part in span.partition(".."))
    if not start and not end:
        raise InputError(f"{span!r} is not a span of dates. Write one like 2020-03..2020-09.")
    return within(index, start, end if dots else start)


def periods_after(index: pd.Index, count: int) -> pd.Index:
    """The periods that would come next. Trading days keep their weekdays, and know no holidays."""
    if frequency_of(index) is None:
        return pd.RangeIndex(index[-1] + 1, index[-1] + 1 + count, name=index.name)
    daily = frequency_of(index) == "daily"
    following = pd.period_range(index[-1] + 1, periods=count * (7 if daily else 1), name=index.name)
    if daily:
        following = following[np.isin(following.day_of_week, trading_weekdays(index))]
    return following[:count]


def periods_from(start: str, frequency: Frequency | None, count: int) -> pd.PeriodIndex:
    """Dates for undated rows. Daily rows are calendar days."""
    if parts := date_parts(start):
        if frequency is None:
            raise _which_frequency(start)
        start = str(_period_of(parts, frequency).asfreq("D", how="end"))
    date = spell(start)
    if date is None:
        raise InputError(f"The start {start!r} is not a date. Write it like 1959Q1 or 1959-01.")
    if frequency is None:
        code = "W" if date.kind == "week" else _PERIOD_CODES.get(date.kind)
        frequency = next((name for name in CODES if CODES[name] == code), None)
    if frequency is None:
        raise _which_frequency(start)
    readings = {period.asfreq("D", how="start") for period in _readings(date, frequency, 2000)}
    if len(readings) != 1:
        raise InputError(f"The start {start!r} is not one clear date. Write it like 1959-01-31.")
    day = days_of(pd.PeriodIndex(list(readings)))
    index = pd.period_range(to_periods(day, frequency)[0], periods=count, name="date")
    if index[-1].year > 9999:
        raise InputError(f"{count:,} {frequency} rows from {start} end after the year 9999.")
    return index


def _which_frequency(start: str) -> ChoiceError:
    return ask(
        f"The start {start!r} does not show how often the data are observed.",
        "undated_frequency",
        {name: f"{name} data" for name in CODES},
    )


def _period_of(parts: tuple[int, ...], frequency: Frequency) -> pd.Period:
    """(year, month, day), or R's (year, period), whose period counts in the data's frequency."""
    kind, meaning = _PERIOD_OF_YEAR[frequency]
    if len(parts) == 3:
        kind, meaning = "day", "a year, a month and a day"
    last = {"year": 1, "quarter": 4, "week": 53}.get(kind, 12)
    fits = (
        1000 <= parts[0] <= 9999 and 1 <= parts[1] <= last and (kind == "day") == (len(parts) == 3)
    )
    if fits and (day := day_of(Spelled(kind, parts[0], parts[1], parts[2] if parts[2:] else 1))):
        return pd.Period(day, _PERIOD_CODES.get(kind, "D"))
    raise InputError(f"{parts} is not a date of these {frequency} data. Give {meaning}.")


def _ordinals(index: pd.Index) -> np.ndarray:
    return index.asi8 if isinstance(index, pd.PeriodIndex) else np.asarray(index)


def _bounds(index: pd.Index, typed: TypedDate | None) -> tuple[int, int]:
    """The ordinals of the first and last period of the index's calendar that a date covers."""
    frequency, text = frequency_of(index), typed_date(typed)
    sample = f"The sample runs from {sample_range(index)}"
    if frequency is None:
        if not text.isdecimal() or len(text) > 18:
            fault = f"The data are undated, so {quoted(text)} must be a row number"
            raise InputError(f"{fault}. {sample}.")
        return int(text), int(text)
    if isinstance(typed, pd.Period):
        readings = [typed]
    elif parts := date_parts(text):
        readings = [_period_of(parts, frequency)]
    elif len(text) == 5 and text.isdecimal():
        readings = list(read_dates([text], date_format="serial").index)
    elif (date := spell(text)) is None:
        readings = []
    else:
        readings = _readings(date, frequency, index[len(index) // 2].year if len(index) else 2000)
    bounds = {
        (p.asfreq(index.freq, how="start").ordinal, p.asfreq(index.freq, how="end").ordinal)
        for p in readings
    }
    if len(bounds) != 1:
        fault = "can be read in two ways" if bounds else "is not a date"
        raise InputError(f"{quoted(text)} {fault}. {sample}; write the date like one of these.")
    return bounds.pop()


def _readings(date: Spelled, frequency: Frequency, near_year: int) -> list[pd.Period]:
    """Every period that one spelling can mean for data of this frequency."""
    if date.kind == "triple":
        dates = [in_order(date, order) for order in ORDERS[: 1 if date.digits == "." else 2]]
    elif date.kind == "decimal":
        dates = _decimal_readings(date, frequency)
    elif date.kind == "part":
        quarter = frequency == "quarterly" and date.part <= 4
        dates = [date._replace(kind="quarter" if quarter else "month")]
    else:
        dates = [] if date.kind == "half" else [date]
    periods = []
    for one in dates:
        if one.year < 100:
            one = one._replace(year=one.year + round((near_year - one.year) / 100) * 100)
        if day := day_of(one):
            periods.append(pd.Period(day, _PERIOD_CODES.get(one.kind, "D")))
    return periods


def _decimal_readings(date: Spelled, frequency: Frequency) -> list[Spelled]:
    per_year = {"annual": 1, "quarterly": 4}.get(frequency, 12)
    months, dates = 12 // per_year, []
    steps = float(f"0.{date.digits}") * per_year
    if abs(steps - round(steps)) < 0.05:
        dates.append(Spelled("month", date.year, round(steps) * months + 1))
    if len(date.digits) <= 2 and 1 <= int(date.digits) <= per_year:
        dates.append(Spelled("month", date.year, (int(date.digits) - 1) * months + 1))
    return dates
