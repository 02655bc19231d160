"""Hamilton's (1989) filter, and the smoother that follows it."""

import numpy as np
from numba import njit

from svarbp_core.arrays import Floats


@njit(cache=True, nogil=True, error_model="numpy")
def smoothed(
    log_densities: Floats, transition: Floats, initial: Floats
) -> tuple[float, Floats, Floats, Floats]:
    """From each period's log density in each state: the log likelihood, the filtered and the
    smoothed probabilities [period, state], and the expected number of moves [from, to]."""
    length, count = log_densities.shape
    expected, filtered = np.empty((length, count)), np.empty((length, count))
    likelihood = 0.0
    for t in range(length):
        top, total = -np.inf, 0.0
        for j in range(count):
            chance = 0.0 if t else initial[j]
            for i in range(count if t else 0):
                chance += filtered[t - 1, i] * transition[i, j]
            expected[t, j] = chance + 1e-200
            if log_densities[t, j] > top:
                top = log_densities[t, j]
        for j in range(count):
            filtered[t, j] = expected[t, j] * np.exp(log_densities[t, j] - top)
            total += filtered[t, j]
        for j in range(count):
            filtered[t, j] /= total
        likelihood += top + np.log(total)
    smooth, moves = np.zeros((length, count)), np.zeros((count, count))
    for j in range(count):
        smooth[length - 1, j] = filtered[length - 1, j]
    for t in range(length - 2, -1, -1):
        for j in range(count):
            ratio = smooth[t + 1, j] / expected[t + 1, j]
            for i in range(count):
                both = filtered[t, i] * transition[i, j] * ratio
                smooth[t, i] += both
                moves[i, j] += both
    return likelihood, filtered, smooth, moves
