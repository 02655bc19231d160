"""The arithmetic of each step. The table's index is complete, so a shift is a true lag."""

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series import steps
from svarbp_core.series.calendar.frequencies import frequency_of, periods_per_year
from svarbp_core.series.calendar.periods import label_runs, period_labels, sample_range, span_mask
from svarbp_core.series.prepare.gaps import FILLS, gap_error, interior_gaps
from svarbp_core.series.prepare.size import require_table_size
from svarbp_core.series.prepare.step_text import format_step
from svarbp_core.settings import ChoiceError
from svarbp_core.text import listed


def apply_step(table: pd.DataFrame, step: steps.BaseStep) -> pd.Series:
    """The series that a step makes from the table."""
    try:
        rows = span_mask(table.index, step.span) if step.span else np.ones(len(table), bool)
        if not rows.any():
            raise InputError(
                f"the span of this step is outside the data ({sample_range(table.index)})."
            )
        if isinstance(step, steps.Splice):
            other = table[step.other]
            return table[step.series].mask(rows if step.span else other.notna(), other)
        return _compute(table.loc[rows, list(dict.fromkeys(step.inputs))], step).reindex(
            table.index
        )
    except ChoiceError as error:
        raise ChoiceError(f"{format_step(step)}: {error}", error.choices) from None
    except InputError as error:
        raise InputError(f"{format_step(step)}: {error}") from None


def _compute(table: pd.DataFrame, step: steps.BaseStep) -> pd.Series:
    series = table[step.series]
    match step:
        case steps.Log():
            return _log(series)
        case steps.Difference():
            return series.diff(step.lag)
        case steps.Growth():
            return _growth(series, series.shift(), _per_year(series), step.method)
        case steps.YearOnYear():
            return _growth(series, _year_before(series), 1, step.method)
        case steps.Scale():
            return series * step.factor
        case steps.Demean():
            return series - series.mean()
        case steps.Detrend():
            return _detrend(series, step.degree)
        case steps.HodrickPrescott():
            return _hodrick_prescott(series, step)
        case steps.Hamilton():
            return _hamilton(series, step)
        case steps.Subtract():
            return series - table[step.other]
        case steps.Ratio():
            return series / _divisor(table[step.other])
        case steps.FredMd():
            return _fred_md(series, step.code)
    return series


def _require(series: pd.Series, faulty: pd.Series, need: str) -> pd.Series:
    if faulty.any():
        row = int(faulty.to_numpy().argmax())
        raise InputError(
            f"{series.name} must be {need}, but is {series.iloc[row]:g} in "
            f"{period_labels(series.index[[row]])[0]}. Take another transformation, or give the "
            f"step a span without {listed(label_runs(series.index, faulty.to_numpy()))}."
        )
    return series


def _log(series: pd.Series) -> pd.Series:
    return np.log(_require(series, series <= 0, "positive"))


def _divisor(series: pd.Series) -> pd.Series:
    return _require(series, series == 0, "different from zero")


def _per_year(series: pd.Series) -> int:
    if (count := periods_per_year(series.index)) is None:
        raise InputError(
            "this step needs the frequency of the data. Give the date of their first row."
        )
    return count


def _growth(series: pd.Series, earlier: pd.Series, per_year: int, method: str) -> pd.Series:
    change = _log(series) - np.log(earlier)
    return 100 * (per_year * change if method == "log" else np.expm1(per_year * change))


def _year_before(series: pd.Series) -> pd.Series:
    if frequency_of(series.index) != "daily":
        return series.shift(_per_year(series))
    days = (series.index.to_timestamp() - pd.DateOffset(years=1)).to_period("D")
    return series.reindex(days, method="ffill").set_axis(series.index)


def _enough(count: int, needed: int) -> None:
    if count < needed:
        raise InputError(f"this step needs {needed} observations, but the series has only {count}.")


def _detrend(series: pd.Series, degree: int) -> pd.Series:
    time, known = np.arange(len(series)), series.notna().to_numpy()
    _enough(known.sum(), degree + 2)
    return series - np.polynomial.Polynomial.fit(time[known], series[known], degree)(time)


def _hodrick_prescott(series: pd.Series, step: steps.HodrickPrescott) -> pd.Series:
    """The default λ scales 1600 by the fourth power of the frequency."""
    from statsmodels.tsa.filters.hp_filter import hpfilter

    smoothing = step.smoothing or 1600 * (_per_year(series) / 4) ** 4
    if (gaps := interior_gaps(series.to_frame())).any(axis=None):
        raise gap_error(gaps, FILLS)
    known = series.dropna()
    _enough(len(known), 4)
    cycle, trend = hpfilter(known.to_numpy(), smoothing)
    return pd.Series(cycle if step.keep == "cycle" else trend, known.index)


def _hamilton(series: pd.Series, step: steps.Hamilton) -> pd.Series:
    """Regress y(t) on a constant and y(t-h), ..., y(t-h-p+1); the residual is the cycle."""
    horizon, lags = step.horizon or 2 * _per_year(series), step.lags or _per_year(series)
    _enough(series.count(), horizon + 2 * lags + 1)
    require_table_size(len(series), lags, "give the filter fewer lags")
    past = [series.shift(horizon + lag) for lag in range(lags)]
    regressors = np.column_stack([np.ones(len(series)), *past])
    usable = np.isfinite(regressors).all(axis=1) & series.notna().to_numpy()
    _enough(usable.sum(), lags + 2)
    trend = regressors @ np.linalg.lstsq(regressors[usable], series[usable])[0]
    return series - trend if step.keep == "cycle" else pd.Series(trend, series.index)


def _fred_md(series: pd.Series, code: int) -> pd.Series:
    if code == 7:
        return (series / _divisor(series.iloc[:-1]).reindex(series.index).shift() - 1).diff()
    result = _log(series) if code >= 4 else series
    for _ in range((code - 1) % 3):
        result = result.diff()
    return result
