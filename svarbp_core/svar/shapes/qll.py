"""Elliott and Müller's (2006) test of constant coefficients against any persistent variation."""

from functools import cache

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome

_TERMS = 200  # of the limit's series; the rest count with their mean
_SMALLEST_P = 1e-6  # that the integral resolves


def qll_test(name: str, null: str, scores: Floats) -> Outcome:
    """`scores` (T, k) are the regressors whose coefficients may vary, times the residuals. Values
    far below zero reject."""
    length, sizes = len(scores), np.linalg.norm(scores, axis=0)
    left, values, _ = np.linalg.svd(scores / np.where(sizes, sizes, 1), full_matrices=False)
    white = np.sqrt(length) * left[:, values > 1e-7]
    if length <= 10 + (count := white.shape[1]):
        return Outcome.invalid(name, null, f"The test needs more than {10 + count} periods.")
    decay = 1 - 10 / length
    powers = decay ** np.arange(length)  # never below exp(−10), unless the sample is tiny
    filtered = powers[:, None] * np.cumsum(np.diff(white, axis=0, prepend=0) / powers[:, None], 0)
    left_over = (filtered**2).sum() - ((powers @ filtered) ** 2).sum() / (powers @ powers)
    statistic = float(decay * left_over - white.size)
    return Outcome(name, null, statistic, qll_p_value(statistic, count), count)


def qll_p_value(statistic: float, count: int) -> float:
    """The limit is −Σ 100 / (100 + π²l²) χ²(count) over l ≥ 1, inverted as in Imhof (1961)."""
    if -statistic > 60 + 8 * count:  # far beyond the smallest p-value
        return _SMALLEST_P
    points, angles, log_moduli = _characteristic()
    waves = np.sin((count * angles + statistic * points) / 2) * np.exp(-count * log_moduli)
    tail = 0.5 + (waves / points).sum() * (points[1] - points[0]) / np.pi
    return float(np.clip(tail, _SMALLEST_P, 1))


@cache
def _characteristic() -> tuple[Floats, Floats, Floats]:
    weights = 100 / (100 + (np.pi * np.arange(1, _TERMS + 1)) ** 2)
    rest = 5 / np.tanh(10) - 0.5 - weights.sum()
    points = np.arange(0.005, 30, 0.01)
    scaled = points[:, None] * weights
    return points, np.arctan(scaled).sum(1) + rest * points, np.log1p(scaled**2).sum(1) / 4
