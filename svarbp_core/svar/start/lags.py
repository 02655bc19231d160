"""The number of lags that new data start with.

A criterion aims at the next period's forecast, and picks too few lags for responses a year or two
ahead, whose bands then miss (Kilian 2001; Ivanov and Kilian 2005). Applied work takes a year of
lags instead, and so does this rule.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from svarbp_core.arrays import Floats, Integers
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.longer import corrected_aic, lengthened, most_lags
from svarbp_core.text import counted

_YEAR = {"annual": 1, "quarterly": 4, "monthly": 12}
_ROWS_PER_COEFFICIENT = 5  # so that the dynamics can still be tested over 40% of the sample
_LEVEL = 0.01  # a second year doubles the coefficients, so it needs clear evidence


def starting_lags(design: Design, most: int | None = None) -> tuple[int, str]:
    """The lags for this VAR, which is given with one, and a sentence that says why."""
    terms, periods = design.k - design.n * design.lags, design.length + design.lags
    spare = periods - _ROWS_PER_COEFFICIENT * terms
    affordable = max(spare // (_ROWS_PER_COEFFICIENT * design.n + 1), 1)
    year = _YEAR.get(frequency_of(design.timeline.index) or "")
    allowed = min(affordable, most or affordable)
    if year is None:
        lags = _by_aic(design, min(allowed, most_lags(design)))
        return lags, f"AIC chooses {counted(lags, 'lag')}, with turbulent periods weighted down."
    if allowed < year:
        why = "max_lags allows no more" if allowed < affordable else "the sample is short"
        return allowed, f"The VAR has {counted(allowed, 'lag')}, less than a year, because {why}."
    if allowed >= 2 * year and _p_value(design, year, 2 * year) <= _LEVEL:
        return 2 * year, (
            f"The VAR has {2 * year} lags, which cover two years, because the second year still "
            "helps to predict the series."
        )
    return year, (
        f"The VAR has {counted(year, 'lag')}, the usual year's worth, because too few would "
        "distort the responses."
    )


def _regressions(design: Design, lags: int) -> Iterator[tuple[Floats, Floats, Integers]]:
    """For each equation with so many lags: its weighted errors, an orthonormal basis of its
    weighted regressors, and how many rows of that basis serve for 1, 2, ... lags.

    The weights are those of the search, so that a few wild periods do not decide.
    """
    long = lengthened(design, lags).rows(slice(lags - 1, design.length))
    data, lagged = Equations.of(long).reweighted().reweighted(), design.n * lags
    counts = long.k - lagged + design.n * np.arange(1, lags + 1)
    for y, weights in zip(long.y.T, data.weights.T, strict=True):
        x = np.roll(data.z, -lagged, axis=0) * weights
        yield (y - y.mean() * design.constant) * weights, np.linalg.qr(x.T)[0].T, counts


def _by_aic(design: Design, most: int) -> int:
    criteria = [corrected_aic(*regression) for regression in _regressions(design, most)]
    return int(np.sum(criteria, axis=0).argmin()) + 1


def _p_value(design: Design, fewer: int, more: int) -> float:
    """Of the null that no equation needs more than `fewer` lags (Bonferroni)."""
    p_values = []
    for y, basis, counts in _regressions(design, more):
        parts = basis @ y
        tested, left = parts[counts[fewer - 1] :], y - parts @ basis
        ratio = np.mean(tested**2) * (len(y) - len(parts)) / max(left @ left, 1e-300)
        p_values.append(float(fdtrc(len(tested), len(y) - len(parts), ratio)))
    return design.n * min(p_values)
