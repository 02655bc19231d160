"""Dates as a Python user may give them, turned into the text that settings store.

R's `(year, period)` and a `(year, month, day)` become `(1979, 10)` and `(1979, 10, 6)`. What the
period means depends on the data, so `periods` decides that later.
"""

import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from svarbp_core.settings import as_tuple
from svarbp_core.typed_text import require_typed_size, split_outside_brackets

_IN_BRACKETS = re.compile(r"\(\s*+(\d{1,9})\s*+,\s*+(\d{1,9})\s*+(?:,\s*+(\d{1,9})\s*+)?\)")


def typed_date(date: Any) -> str:
    """One date as text."""
    require_typed_size("The date", date)
    numbers = _whole_numbers(date)
    return str(numbers) if len(numbers) in (2, 3) else str(date).strip()


def typed_dates(dates: Any, index: pd.Index | None = None) -> tuple[str, ...]:
    """One date or several as texts. A text may hold several, with commas between them.

    A lone `(1979, 10)` is one date, and `(1898, 1920)` or `(22, 46)` are two. Given the `index` of
    undated data, which have no years, `(1979, 10)` is two rows as well.
    """
    require_typed_size("The list of dates", dates)
    if isinstance(dates, str):
        dates = split_outside_brackets(dates, ",")
    dates = as_tuple(dates) or ()
    if _is_one_date(_whole_numbers(dates)):
        dates = (dates,)
    texts = tuple(text for date in dates if (text := typed_date(date)))
    undated = index is not None and not isinstance(index, pd.PeriodIndex)
    if undated and len(texts) == 1 and _is_one_date(rows := date_parts(texts[0])):
        return tuple(map(str, rows))
    return texts


def date_parts(text: str) -> tuple[int, ...]:
    """The numbers of `(1979, 10)` or `(1979, 10, 6)`; none for any other text."""
    match = _IN_BRACKETS.fullmatch(text)
    return tuple(int(part) for part in match.groups() if part) if match else ()


def _whole_numbers(value: Any) -> tuple[int, ...]:
    if not isinstance(value, tuple | list | np.ndarray) or not np.iterable(value):
        return ()
    whole = all(isinstance(item, Real) and float(item).is_integer() for item in value)
    return tuple(int(item) for item in value) if whole else ()


def _is_one_date(numbers: tuple[int, ...]) -> bool:
    return len(numbers) in (2, 3) and numbers[0] >= 1000 and max(numbers[1:]) <= 366
