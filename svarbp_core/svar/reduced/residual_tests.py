"""Tests on the residuals of a VAR, as in Lütkepohl (2005, chapters 4 and 16)."""

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import white_residuals, whiten

_NO_AUTOCORRELATION = "The errors are not autocorrelated"


def residual_tests(design: Design) -> list[Outcome]:
    white = white_residuals(design)
    return [
        portmanteau(design, white, max(16, design.lags + 8)),
        breusch_godfrey(design, white, 5),
        arch(design, white, 5),
        jarque_bera(white),
    ]


def portmanteau(design: Design, white: Floats, lags: int) -> Outcome:
    """With the small-sample weights T / (T − lag)."""
    name, length = f"Portmanteau, {lags} lags", design.length
    if length < 2 * lags:
        return Outcome.invalid(name, _NO_AUTOCORRELATION, "too few observations")
    total = 0.0
    for lag in range(1, lags + 1):
        earlier = np.nan_to_num(_lagged(white, design.timeline.positions, lag))
        total += ((white.T @ earlier) ** 2).sum() / (length - lag)
    return Outcome.chi_squared(name, _NO_AUTOCORRELATION, total, design.n**2 * (lags - design.lags))


def breusch_godfrey(design: Design, white: Floats, lags: int) -> Outcome:
    name = f"Breusch–Godfrey, {lags} lags"
    past = np.nan_to_num(lagged_values(white, design.timeline.positions, lags))
    return _lm_test(name, _NO_AUTOCORRELATION, white, np.hstack([design.z, past]), past.shape[1])


def arch(design: Design, white: Floats, lags: int) -> Outcome:
    rows, columns = np.tril_indices(design.n)
    squares = white[:, rows] * white[:, columns]
    past = lagged_values(squares, design.timeline.positions, lags)
    known = ~np.isnan(past).any(axis=1)
    regressors = np.column_stack([np.ones(len(past)), past])[known]
    name, null = f"ARCH-LM, {lags} lags", "Volatility does not cluster"
    return _lm_test(name, null, squares[known], regressors, past.shape[1])


def jarque_bera(white: Floats) -> Outcome:
    skewness, excess = (white**3).mean(axis=0), (white**4).mean(axis=0) - 3
    statistic = len(white) * (skewness @ skewness / 6 + excess @ excess / 24)
    null = "The errors are Gaussian"
    return Outcome.chi_squared("Jarque–Bera", null, statistic, 2 * white.shape[1])


def _lm_test(name: str, null: str, values: Floats, regressors: Floats, tested: int) -> Outcome:
    """T times the multivariate R² of an auxiliary regression."""
    if len(values) < regressors.shape[1] + 2 * values.shape[1]:
        return Outcome.invalid(name, null, "too few observations")
    white = whiten(values - values.mean(axis=0))
    explained = np.linalg.qr(regressors)[0].T @ white
    return Outcome.chi_squared(name, null, (explained**2).sum(), tested * values.shape[1])


def lagged_values(values: Floats, positions: Integers, lags: int) -> Floats:
    return np.hstack([_lagged(values, positions, lag) for lag in range(1, lags + 1)])


def _lagged(values: Floats, positions: Integers, lag: int) -> Floats:
    """NaN where the earlier period is before the sample or left out."""
    spaced = np.full((positions[-1] - positions[0] + 1 + lag, values.shape[1]), np.nan)
    spaced[positions - positions[0] + lag] = values
    return spaced[positions - positions[0]]
