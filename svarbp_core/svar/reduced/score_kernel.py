"""The compiled scores behind the test that two regimes share their error covariance."""

import numpy as np
from numba import njit

from svarbp_core.arrays import Floats

_TAILS = 5.0  # degrees of freedom of the Student weights
_kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})


@_kernel
def _standardise(rows: Floats, weights: Floats) -> Floats:
    """Centre and whiten series that run along rows, under these weights."""
    count, length = rows.shape
    total = weights.sum()
    weighted = np.empty((count, length))
    for i in range(count):
        row, mean = rows[i], 0.0
        for t in range(length):
            mean += weights[t] * row[t]
        mean /= total
        for t in range(length):
            row[t] -= mean
            weighted[i, t] = weights[t] * row[t] / total
    factor = np.linalg.cholesky(np.dot(weighted, rows.T))
    return np.dot(np.linalg.inv(factor).copy(), rows)


@_kernel
def _student_weights(errors: Floats) -> Floats:
    n, length = errors.shape
    weights = np.full(length, _TAILS)
    for i in range(n):
        for t in range(length):
            weights[t] += errors[i, t] ** 2
    for t in range(length):
        weights[t] = (_TAILS + n) / weights[t]
    return weights


@_kernel
def student_scores(y: Floats, z: Floats, constant: int) -> tuple[Floats, Floats]:
    """The scores of a multivariate Student likelihood, w e ⊗ z and w vech(e e'), along rows.

    The weights w keep an outlier from drowning the rest of the sample. Each equation's constant
    comes first. Raises LinAlgError if anything is singular.
    """
    length, n = y.shape
    k = z.shape[1]
    even = np.ones(length)
    stacked = np.empty((k - 1 + n, length))
    for t in range(length):
        for c in range(k - 1):
            stacked[c, t] = z[t, c if c < constant else c + 1]
        for i in range(n):
            stacked[k - 1 + i, t] = y[t, i]
    white = _standardise(stacked, even)  # triangular, so the last rows are whitened residuals
    errors = white[k - 1 :]
    for _ in range(2):
        errors = _standardise(errors, _student_weights(errors))
    weights = _student_weights(errors)

    slopes, covariance = np.empty((n * k, length)), np.empty((n * (n + 1) // 2, length))
    for i in range(n):
        damped = slopes[i * k]
        for t in range(length):
            damped[t] = weights[t] * errors[i, t]
        mean = damped.sum() / length
        for c in range(k - 1):
            out, other = slopes[i * k + 1 + c], white[c]
            for t in range(length):
                out[t] = (damped[t] - mean) * other[t]
        for j in range(i + 1):
            out, other = covariance[i * (i + 1) // 2 + j], errors[j]
            for t in range(length):
                out[t] = damped[t] * other[t]
    return slopes, covariance
