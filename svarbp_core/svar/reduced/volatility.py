"""The path of an error's volatility, which the search and the weighted estimates both use."""

import numpy as np
from numba import njit

from svarbp_core.arrays import Floats

OUTLIER = 5.0  # in local standard deviations; a larger error is weighted down to this size
SD_OVER_MEAN = np.sqrt(np.pi / 2)  # of the absolute value of a normal variable
_CALMEST = 0.05  # of the usual size, so that a pegged series does not get infinite weight


def local_scale(errors: Floats) -> Floats:
    """Each error's standard deviation, from its neighbours' sizes (Xu and Phillips 2008).

    The window is chosen by cross-validation, so it is the whole sample if volatility is constant.
    """
    sizes = np.abs(errors)
    halves = 2.0 ** np.arange(2, max(np.log2(len(sizes)) - 1, 3))
    scales = neighbours_mean(sizes, np.append(0.5 ** (1 / halves), 1.0))
    scales = scales.clip(_CALMEST * sizes.mean() + 1e-300)
    losses = (np.log(scales) + (sizes / scales).clip(max=OUTLIER)).sum(axis=1)
    return SD_OVER_MEAN * scales[losses.argmin()]


def local_scales(errors: Floats) -> Floats:
    """The same for each column of (T, n)."""
    return np.column_stack([local_scale(each) for each in errors.T])


def path_loss(errors: Floats) -> float:
    """Minus the Laplace log-likelihood of errors (T, n) under their own paths."""
    scales = local_scales(errors) / SD_OVER_MEAN
    return float((np.log(scales) + (np.abs(errors) / scales).clip(max=OUTLIER)).sum())


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def neighbours_mean(values: Floats, decays: Floats) -> Floats:
    """[decay, row]: the mean of the other rows, with weights that fall by `decay` a row."""
    length = len(values)
    sums, weights = np.zeros((len(decays), length)), np.zeros(length)
    for d in range(len(decays)):
        for side in range(2):
            total, weight = 0.0, 0.0
            for step in range(length):
                t = length - 1 - step if side else step
                sums[d, t] += total
                weights[t] = weight + side * weights[t]
                total, weight = decays[d] * total + values[t], decays[d] * weight + 1
        for t in range(length):
            sums[d, t] /= weights[t]
    return sums
