"""The compiled likelihood of errors whose volatility follows an absolute-value GARCH.

The innovations are Student's t with 5 degrees of freedom, so that no outlier decides the fit. A
series is a row of absolute errors, and its scale is the mean absolute value that they imply.
"""

import numpy as np
from numba import njit

from svarbp_core.arrays import Booleans, Floats

_kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
_SQUARED_MEAN = 16 / (9 * np.pi**2)  # (E|t|)² over the degrees of freedom
# No clustering, and each α with each α + β. The likelihood is too flat to need a finer grid.
_GRID = [(0.0, 0.0)] + [(a, p - a) for p in (0.8, 0.95, 0.99) for a in (0.03, 0.06, 0.1, 0.18, 0.3)]
_ALPHA, _BETA = (np.array(column) for column in zip(*_GRID, strict=True))
_POINTS = len(_GRID)
_BACKCAST = 60  # rows from which the first row's volatility is told
_FACTORS, _LARGEST = 32, 1e4  # so many factors of at most this size cannot overflow


@_kernel
def _scale(sizes: Floats, rows: Booleans) -> float:
    """By maximum likelihood: Newton's steps in the log of the scale, from the mean."""
    count, total = 0.0, 1e-100
    for t in range(len(sizes)):
        count += rows[t]
        total += rows[t] * sizes[t]
    scale = total / count
    for _ in range(20):
        first, second, square = 0.0, 1e-9, scale * scale / _SQUARED_MEAN
        for t in range(len(sizes)):
            share = rows[t] * sizes[t] ** 2 / (square + sizes[t] ** 2)
            first += share
            second += share * (1 - share)
        step = min(max((first - count / 6) / (2 * second), -1.0), 1.0)
        scale *= np.exp(step)
        if abs(step) < 0.02:
            break
    return scale


@_kernel
def log_ratios(sizes: Floats, inside: Booleans) -> Floats:
    """For each series, the log of its scale in the rows `inside` over that in the others."""
    out = np.empty(len(sizes))
    for i in range(len(sizes)):
        out[i] = np.log(_scale(sizes[i], inside[i]) / _scale(sizes[i], ~inside[i]))
    return out


@_kernel
def deviances(sizes: Floats) -> Floats:
    """For each series, minus twice the log-likelihood at the best α and β, less a constant."""
    length, out = sizes.shape[1], np.empty(len(sizes))
    alpha, beta, every = _ALPHA.copy(), _BETA.copy(), np.ones(length, dtype=np.bool_)
    rest = 1 - alpha - beta
    for i in range(len(sizes)):
        scale = _scale(sizes[i], every)
        own = np.minimum(sizes[i] / scale, _LARGEST)
        path, losses = np.ones(_POINTS), np.zeros(_POINTS)
        for t in range(min(length, _BACKCAST) - 1, -1, -1):
            for g in range(_POINTS):
                path[g] = rest[g] + alpha[g] * own[t] + beta[g] * path[g]
        tails, paths = np.ones(_POINTS), np.ones(_POINTS)
        for t in range(length):
            size = own[t]
            for g in range(_POINTS):
                now = path[g]
                tails[g] *= now * now + _SQUARED_MEAN * size * size
                paths[g] *= now
                path[g] = rest[g] + alpha[g] * size + beta[g] * now
            if (t + 1) % _FACTORS == 0 or t + 1 == length:
                for g in range(_POINTS):
                    losses[g] += 6 * np.log(tails[g]) - 10 * np.log(paths[g])
                    tails[g], paths[g] = 1.0, 1.0
        out[i] = losses.min() + 2 * length * np.log(scale)
    return out
