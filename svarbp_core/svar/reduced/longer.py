"""A VAR with as many lags as its errors need, for tests to be made in and drawn from.

Omitted lags leave autocorrelation in the errors, and make the remaining coefficients move whenever
the shocks' relative sizes do. A test takes both for a break.
"""

from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.svar.reduced.design import Design

_ROWS_PER_COEFFICIENT = 4


def most_lags(design: Design) -> int:
    """Schwert's (1989) bound, or fewer if the sample could not estimate so many."""
    terms = design.k - design.n * design.lags
    affordable = (design.length // _ROWS_PER_COEFFICIENT - terms) // design.n
    return max(min(int(12 * (design.length / 100) ** 0.25), affordable), design.lags)


def lengthened(design: Design, lags: int) -> Design:
    """The same rows with more lags. Before the sample, and in a hole, each series is taken to
    have stood at the value that it is next seen at."""
    n, lagged, rows = design.n, design.n * design.lags, np.arange(design.length)
    oldest = design.z[:, lagged - n : lagged] if lagged else design.y
    first = np.maximum.accumulate(rows * design.restarts)
    steps = range(1, lags - design.lags + 1)
    further = [oldest[np.maximum(rows - step, first)] for step in steps]
    names = [f"{name} (lag {design.lags + step})" for step in steps for name in design.variables]
    return replace(
        design,
        z=np.hstack([design.z[:, :lagged], *further, design.z[:, lagged:]]),
        lags=lags,
        regressors=(*design.regressors[:lagged], *names, *design.regressors[lagged:]),
        fixed=tuple(column + len(names) for column in design.fixed),
        exogenous=tuple(column + len(names) for column in design.exogenous),
    )


def known_rows(design: Design, added: int) -> Floats:
    """Factors for the rows' weights: one, but next to nothing where one of so many further lags is
    not observed. In a trending series its stand-in would pass for a change."""
    rows = np.arange(design.length)
    return np.where(rows - np.maximum.accumulate(rows * design.restarts) < added, 1e-3, 1.0)


def further_lags(design: Design) -> Floats:
    """(columns, T): the lags beyond the design's own up to `most_lags`, the nearest first."""
    lags = most_lags(design)
    return lengthened(design, lags).z[:, design.n * design.lags : design.n * lags].T


def corrected_aic(y: Floats, basis: Floats, counts: Integers) -> Floats:
    """Of the regressions of y on the first `counts` rows of an orthonormal basis (Hurvich and Tsai
    1989). Weighted regressors and errors give a choice that a few wild periods do not decide."""
    left = y @ y - np.append(0, np.cumsum((basis @ y) ** 2))[counts]
    penalty = 2 * counts / (len(y) - counts - 1).clip(1e-9)
    return len(y) * (np.log(left.clip(1e-14 * (y @ y) + 1e-300)) + penalty)
