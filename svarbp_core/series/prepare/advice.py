"""Pointing out trending, persistent and seasonal series, with the step that would mend each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from inspect import signature
from typing import Literal

import numpy as np
import pandas as pd

from svarbp_core.series.calendar.frequencies import frequency_of, periods_per_year
from svarbp_core.series.calendar.periods import season_numbers
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.prepare.step_text import format_step
from svarbp_core.series.steps import BaseStep, Detrend, Difference, Growth, Log
from svarbp_core.settings import Choice
from svarbp_core.text import listed, p_phrase

_MOST_ADVISED = 30  # series
_FEWEST_PERIODS = 24
_TREND_SHARE = 0.8  # of a series' variance; one shift in its mean gives at most 0.75
_UNIT_ROOT_LEVEL = 0.1
_SEASONAL_LEVEL, _SEASONAL_SHARE = 0.001, 0.1  # the share is of the variance of the changes
_LOG_NAME = re.compile(r"(?<![a-z])(?:log|ln)", re.IGNORECASE)
_NAMED = 4


@dataclass(frozen=True)
class Advice:
    """A finding on some series. The first of `choices` is the suggested remedy.

    A trend or a seasonal pattern can pass for a break, and deserves a warning. A unit root
    without a trend, as in many interest rates, is only worth knowing.
    """

    kind: Literal["trend", "seasonal", "unit-root"]
    series: tuple[str, ...]
    message: str
    choices: tuple[Choice, ...]


def advise(
    frame: pd.DataFrame, preparation: Preparation, trend: bool = False, seasonal: bool = False
) -> list[Advice]:
    """Advice on the series that `prepare` gave. `trend` and `seasonal` say what the model has."""
    trending, persistent, seasons = {}, {}, []
    for name, column in frame.iloc[:, :_MOST_ADVISED].items():
        # Dummies have no roots to test. Bridging left-out periods keeps them from making a jump.
        if column.count() < _FEWEST_PERIODS or column.nunique() < 10:
            continue
        values = column.interpolate(limit_area="inside").dropna()
        shapes = [values, np.log(values)] if values.min() > 0 else [values]
        shape = max(shapes, key=_trend_share)
        if _has_trend(shape):
            p_value = _unit_root_p_value(shape, "ct")
            if p_value is not None and not (trend and p_value < 0.05 and shape is values):
                trending[name] = p_value
        elif (p_value := _unit_root_p_value(values, "c")) and p_value > _UNIT_ROOT_LEVEL:
            persistent[name] = p_value
        if not seasonal and _is_seasonal(shape):
            seasons.append(name)
    found = [_on_trends(frame, trending, preparation)] if trending else []
    found += [_on_seasons(frame, seasons, preparation)] if seasons else []
    return found + ([_on_unit_roots(persistent, preparation)] if persistent else [])


def _has_trend(values: pd.Series) -> bool:
    """A straight line fits closely, or fits fairly well while the changes have a clear drift."""
    share, changes = _trend_share(values), values.diff().dropna()
    return share >= _TREND_SHARE or (share >= 0.6 and abs(changes.mean()) > 2.5 * changes.sem())


def _trend_share(values: pd.Series) -> float:
    """The R² of a regression on a constant and time."""
    return float(np.corrcoef(np.arange(len(values)), values / values.abs().max())[0, 1] ** 2)


def _unit_root_p_value(values: pd.Series, terms: str) -> float | None:
    """The augmented Dickey-Fuller test, with up to 12 lags by AIC; None for an exact trend."""
    from statsmodels.tsa.stattools import adfuller

    scaled = (values / values.abs().max()).to_numpy()
    if np.diff(scaled).std() < 1e-9:
        return None
    # statsmodels 0.15 warns unless it is told which kind of result to give.
    kind = {"result_object": False} if "result_object" in signature(adfuller).parameters else {}
    return float(adfuller(scaled, min(12, len(values) // 8), terms, "AIC", **kind)[1])


def _is_seasonal(values: pd.Series) -> bool:
    """An F test that the mean change is the same in every season, with outliers pulled in."""
    from scipy.stats import f

    if frequency_of(values.index) not in ("quarterly", "monthly"):
        return False
    changes = values.diff().dropna()
    seasons, count = season_numbers(changes.index)
    changes = changes.clip(*changes.quantile([0.01, 0.99]))
    if len(changes) < 3 * count or not changes.std() > 1e-9 * values.abs().max():
        return False
    share = min(changes.groupby(seasons).transform("mean").var() / changes.var(), 1 - 1e-12)
    statistic = share / (1 - share) * (len(changes) - count) / (count - 1)
    p_value = f.sf(statistic, count - 1, len(changes) - count)
    return bool(share >= _SEASONAL_SHARE and p_value < _SEASONAL_LEVEL)


def _on_trends(frame: pd.DataFrame, p_values: dict[str, float], preparation: Preparation) -> Advice:
    names = list(p_values)
    positive = [name for name in names if frame[name].min() > 0 and frequency_of(frame.index)]
    levels = [name for name in positive if _grows_like_a_level(frame[name], preparation)]
    others = [name for name in names if name not in levels]
    differences = [Difference(series=name) for name in names]
    suggested: list[BaseStep] = [Growth(series=name) for name in levels]
    suggested += [Difference(series=name) for name in others]
    ways = [f"growth rates of {_few(levels)}"] if levels else []
    ways += [f"first differences of {_few(others)}"] if others else []
    choices = [_with_steps(f"Use {', and '.join(ways)}", suggested, preparation)]
    of_all = " of all" if levels and others else ""
    if levels:
        choices.append(_with_steps(f"Use first differences{of_all}", differences, preparation))
    if others and positive == names:
        growth = [Growth(series=name) for name in names]
        choices.append(_with_steps(f"Use growth rates{of_all}", growth, preparation))
    roots = {name: p_value for name, p_value in p_values.items() if p_value >= 0.05}
    if len(roots) < len(names):
        steps = [step for name in names for step in _detrending(name, name in levels)]
        choices.append(_with_steps("Remove a linear trend", steps, preparation))
    test = "The augmented Dickey–Fuller test with a trend rejects a unit root."
    if roots:
        where = "" if len(roots) == len(names) else f" in {listed(list(roots), 'or', _NAMED)}"
        test = f"A unit root is not rejected{where} ({_test_result(roots)})."
    message = (
        f"{listed(names, limit=_NAMED)} {'follows' if len(names) == 1 else 'follow'} a trend. "
        f"{test} A change in a trend is much easier to find and date in growth rates."
    )
    return Advice("trend", tuple(names), message, tuple(choices))


def _grows_like_a_level(values: pd.Series, preparation: Preparation) -> bool:
    """Whether a positive series is output, prices or the like, and not a rate or already a log.

    Where that is in doubt the answer is no, since differences of a level do less harm than
    growth rates of a log.
    """
    logged = any(isinstance(s, Log) and s.output == values.name for s in preparation.steps)
    known = values.dropna()
    years = len(values) / (periods_per_year(values.index) or 1)
    fast = np.log(known.iloc[-1] / known.iloc[0]) / years > 0.01
    low, high = known.min(), known.max()
    log_times_100 = low > 150 and high < 2 * low and (high - low) / years < 15
    named_log = _LOG_NAME.search(str(values.name))
    return bool(fast and high > 25 and not (logged or log_times_100 or named_log))


def _detrending(name: str, in_logs: bool) -> list[BaseStep]:
    return [Log(series=name), Detrend(series=name)] if in_logs else [Detrend(series=name)]


def _on_seasons(frame: pd.DataFrame, names: list[str], preparation: Preparation) -> Advice:
    per_year = periods_per_year(frame.index) or 1
    steps = [Difference(series=name, lag=per_year) for name in names]
    message = (
        f"{listed(names, limit=_NAMED)} {'has' if len(names) == 1 else 'have'} a seasonal pattern "
        f"(F test of seasonal means, p < {_SEASONAL_LEVEL}). A model without seasonal terms "
        "counts that pattern among its shocks and dynamics."
    )
    choices = (
        Choice("Add seasonal dummies", {"seasonal": True}),
        _with_steps("Use changes from a year before", steps, preparation),
    )
    return Advice("seasonal", tuple(names), message, choices)


def _on_unit_roots(p_values: dict[str, float], preparation: Preparation) -> Advice:
    names = list(p_values)
    message = (
        f"A unit root is not rejected in {listed(names, 'or', _NAMED)} ({_test_result(p_values)}). "
        "A shift in the mean can cause that too, and series such as interest rates are usually "
        "kept in levels."
    )
    steps = [Difference(series=name) for name in names]
    choice = _with_steps(f"Use first differences of {_few(names)}", steps, preparation)
    return Advice("unit-root", tuple(names), message, (choice,))


def _few(names: Sequence[str]) -> str:
    """Short enough for a button."""
    return listed(names) if len(listed(names)) <= 24 else f"{len(names)} series"


def _test_result(p_values: dict[str, float]) -> str:
    lowest = "smallest " * (len(p_values) > 1)
    return f"augmented Dickey–Fuller test, {lowest}{p_phrase(min(p_values.values()))}"


def _with_steps(label: str, steps: Sequence[BaseStep], preparation: Preparation) -> Choice:
    """The steps replace their series, so that every setting which names one stays valid."""
    return Choice(label, {"steps": [format_step(step) for step in (*preparation.steps, *steps)]})
