"""The compiled loops: one-step forecasts, the scan of backward sums, and volatility's recursion."""

import numpy as np
from numba import njit

from svarbp_core.arrays import Floats, Integers

_UNKNOWN = 1e6  # times the error's variance: a forecast this uncertain rests on no data
_SD_OVER_STEP = np.sqrt(np.pi) / 2  # of the absolute difference of two normal variables


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def one_step(
    y: Floats, x: Floats, scale: float, calm: float, adapt: float, bend: float, keep: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Recursive weighted least squares by Givens rotations, which needs no starting sample.

    For each row it gives the error of the forecast from earlier rows, that error's standard
    deviation (infinite while a coefficient is unknown), and the part of it that is the shock's.
    Last come the coefficients after each row from `keep` on.

    The shock's scale starts at `scale`, moves by the share `adapt` towards each new step between
    errors, and counts as `calm` at least. Errors beyond `bend` are weighted down. With no `adapt`
    and an infinite `bend` this is ordinary least squares.
    """
    length, k = x.shape
    root, row, solved = np.zeros((k, k + 1)), np.empty(k + 1), np.empty(k)
    for j in range(k):
        root[j, j] = 1e-8 * np.abs(x[:, j]).max() / scale + 1e-150
    errors, sds, scales = np.empty(length), np.empty(length), np.empty(length)
    path, before = np.empty((length - keep, k)), np.nan
    for t in range(length):
        solved[:] = x[t]
        error, doubt, sd = y[t], 0.0, max(scale, calm)
        for j in range(k):
            own = solved[j] / root[j, j]
            for c in range(j + 1, k):
                solved[c] -= own * root[j, c]
            error, doubt = error - own * root[j, k], doubt + own * own
        total = np.sqrt(sd * sd + doubt)
        errors[t], sds[t], scales[t], weight = error, np.inf, sd, 1 / sd
        if doubt < _UNKNOWN * sd * sd:
            sds[t], shock = total, error * sd / total
            weight /= (1 + (error / total / bend) ** 2) ** 0.25
            if not np.isnan(before):
                scale += adapt * (_SD_OVER_STEP * abs(shock - before) - scale)
            before = shock
        for j in range(k):
            row[j] = weight * x[t, j]
        row[k] = weight * y[t]
        for j in range(k):
            if row[j] != 0:
                size = np.hypot(root[j, j], row[j])
                cos, sin = root[j, j] / size, row[j] / size
                for c in range(j, k + 1):
                    upper = root[j, c]
                    root[j, c], row[c] = cos * upper + sin * row[c], cos * row[c] - sin * upper
        if t >= keep:
            found = path[t - keep]
            for j in range(k - 1, -1, -1):
                rest = root[j, k]
                for c in range(j + 1, k):
                    rest -= root[j, c] * found[c]
                found[j] = rest / root[j, j]
    return errors, sds, scales, path


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def largest_ratios(
    scores: Floats, variances: Floats, errors: Floats, rows: Integers, windows: Integers
) -> Floats:
    """[draw, equation, score]: the largest squared t-ratio of a score's sum over any window.

    Each draw is a sequence of `rows`, and each window a start and a stop in it. Where the
    standardised `errors` scatter more than expected within a window, the variance grows with them.
    """
    (draws, length), (n, columns) = rows.shape, scores.shape[1:]
    found = np.zeros((draws, n, columns))
    sums, expected = np.zeros((length + 1, columns)), np.zeros((length + 1, columns))
    firsts, seconds = np.zeros(length + 1), np.zeros(length + 1)
    for d in range(draws):
        for i in range(n):
            for t in range(length):
                own = rows[d, t]
                firsts[t + 1] = firsts[t] + errors[own, i]
                seconds[t + 1] = seconds[t] + errors[own, i] ** 2
                for c in range(columns):
                    sums[t + 1, c] = sums[t, c] + scores[own, i, c]
                    expected[t + 1, c] = expected[t, c] + variances[own, i, c]
            for w in range(len(windows)):
                start, stop = windows[w, 0], windows[w, 1]
                count, total = stop - start, firsts[stop] - firsts[start]
                scatter = (seconds[stop] - seconds[start] - total**2 / count) / max(count - 1, 1)
                scatter = max(scatter, 1.0)
                for c in range(columns):
                    variance = scatter * (expected[stop, c] - expected[start, c]) + 1e-300
                    ratio = (sums[stop, c] - sums[start, c]) ** 2 / variance
                    found[d, i, c] = max(found[d, i, c], ratio)
    return found


@njit(cache=True, nogil=True)
def expected_sizes(sizes: Floats, first: float, usual: float, grid: Floats, most: float) -> Floats:
    """[model, row]: each absolute error's expectation given the earlier ones, and one row more.

    A row of `grid` has the weight of the last error, and the persistence. An error counts for at
    `most` so many times its expectation.
    """
    found = np.empty((len(grid), len(sizes) + 1))
    for g in range(len(grid)):
        news, persistence = grid[g, 0], grid[g, 1]
        found[g, 0] = first
        for t in range(len(sizes)):
            kept = (persistence - news) * found[g, t]
            found[g, t + 1] = (
                (1 - persistence) * usual + kept + news * min(sizes[t], most * found[g, t])
            )
    return found
