"""Andrews' (2003) S test and the monitors of Zeileis, Leisch, Kleiber and Hornik (2005), as
published: by least squares, one equation at a time, and for errors of constant volatility."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import brentq
from scipy.special import ndtr

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.inference.resampling import Stream, generator

MOST_HISTORIES = 10  # the moving monitors' level holds until the sample is so many times as long
_STEPS = 50  # of the simulated Brownian motion, in one history
_MISSED = 0.5826  # standard deviations of a step, by which a walk's maximum falls short


def andrews(y: Floats, x: Floats, last: int) -> tuple[float, Floats]:
    """S of the `last` rows, and the same statistic of each earlier window.

    S = A'V⁻¹A with A = X'Σ⁻¹u and V = X'Σ⁻¹X in the window, where Σ is the mean outer product of
    all windows of residuals. An earlier window's coefficients leave out its first half.
    """
    before, basis = len(y) - last, np.linalg.qr(x)[0]
    residuals = sliding_window_view(y - basis @ (y @ basis), last)
    try:
        white = np.linalg.inv(np.linalg.cholesky(residuals.T @ residuals / len(residuals)))
    except np.linalg.LinAlgError:
        raise FitError("The errors repeat themselves exactly. Check the data.") from None

    def statistic(rows: slice, errors: Floats) -> float:
        own, values = white @ basis[rows], white @ errors
        return float(((own @ np.linalg.lstsq(own, values)[0]) ** 2).sum())

    squares, crosses = basis[:before].T @ basis[:before], y[:before] @ basis[:before]
    earlier = np.empty(before - last + 1)
    for j in range(len(earlier)):
        rows, out = slice(j, j + last), slice(j, j + (last + 1) // 2)
        kept = squares - basis[out].T @ basis[out], crosses - y[out] @ basis[out]
        earlier[j] = statistic(rows, y[rows] - basis[rows] @ np.linalg.lstsq(*kept)[0])
    return statistic(slice(before, None), residuals[-1]), earlier


def process(kind: str, y: Floats, x: Floats, history: int, window: int) -> Floats:
    """[monitored row, column]. ME has a column for each coefficient, and the others have one."""
    coefficients = np.linalg.lstsq(x[:history], y[:history])[0]
    errors, stops = y - x @ coefficients, np.arange(history + 1, len(y) + 1)
    scale = np.sqrt((errors[:history] ** 2).sum() / (history - x.shape[1]) * history)
    sums = np.concatenate([[0], errors.cumsum()])
    if kind != "ME":
        return (sums[stops] - sums[stops - window] * (kind == "OLS-MOSUM"))[:, None] / scale
    found = []
    for stop in stops:  # (X'X)^½ (X'X)⁻¹ X'e = V U'e, where X = U S V'
        left, _, right = np.linalg.svd(x[stop - window : stop], full_matrices=False)
        found.append(errors[stop - window : stop] @ left @ right)
    return np.array(found) * np.sqrt(window) / scale


def boundary(kind: str, critical: float, history: int, length: int) -> Floats:
    x = np.arange(history + 1, length + 1) / history
    if kind == "OLS-CUSUM":
        return np.sqrt(x * (x - 1) * (critical**2 + np.log(x / (x - 1))))
    return critical * np.sqrt(2 * np.log(x).clip(1))


def critical_value(kind: str, level: float, share: float) -> float:
    """For one column, where the moving window is this `share` of the history."""
    if kind == "OLS-CUSUM":

        def excess(a: float) -> float:
            return 2 * (ndtr(-a) + a * np.exp(-(a**2) / 2) / np.sqrt(2 * np.pi)) - level

        return float(brentq(excess, 0, 20))
    maxima = _moving_maxima(share)
    if level >= 0.01:
        return float(np.quantile(maxima, 1 - level))
    # Beyond the draws, a Gaussian process's maximum has a square with an exponential tail.
    tail = maxima[maxima > (start := np.quantile(maxima, 0.99))] ** 2 - start**2
    return float(np.sqrt(start**2 + tail.mean() * np.log(0.01 / level)))


@cache
def _moving_maxima(share: float) -> Floats:
    """Draws of the largest increment of a Brownian bridge, over the boundary's shape."""
    lag, random, found = max(round(share * _STEPS), 1), generator(0, Stream.PRESENT), []
    shape = boundary("ME", 1, _STEPS, MOST_HISTORIES * _STEPS)
    for _ in range(10):
        walks = random.standard_normal((2000, MOST_HISTORIES * _STEPS)).cumsum(axis=1)
        moves = walks[:, _STEPS:] - walks[:, _STEPS - lag : -lag]
        moves -= lag / _STEPS * walks[:, [_STEPS - 1]]
        found.append(((np.abs(moves) + _MISSED * np.sqrt(2)) / shape).max(axis=1))
    return np.concatenate(found) * np.sqrt(share / lag)
