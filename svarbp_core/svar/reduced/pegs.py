"""Stretches in which a series hardly moves, as a policy rate at its lower bound."""

import numpy as np

from svarbp_core.arrays import Booleans, Floats

SHORTEST_PEG = 20  # periods; a policy rate is often held for a year without being pegged
_STILL = 0.1  # of the upper quartile of the changes from one period to the next


def pegged_stretches(series: Floats) -> list[slice]:
    """The runs of periods over which one series' mean absolute change is a tenth of its usual."""
    moves = np.abs(np.diff(series))
    if len(moves) < SHORTEST_PEG:
        return []
    limit, window = _STILL * np.quantile(moves, 0.75), np.ones(SHORTEST_PEG - 1)
    calm = np.convolve(moves, window, "valid") <= limit * len(window)
    covered = np.convolve(calm, window) > 0
    found = []
    for start, stop in np.flatnonzero(np.diff(covered, prepend=False, append=False)).reshape(-1, 2):
        still = start + np.flatnonzero(moves[start:stop] <= limit)
        if len(still) and still[-1] + 2 - still[0] >= SHORTEST_PEG:
            found.append(slice(int(still[0]), int(still[-1]) + 2))
    return found


def pegged(y: Floats) -> Booleans:
    """(T, n): whether each series is in such a stretch."""
    found = np.zeros(y.shape, dtype=bool)
    for i, series in enumerate(y.T):
        for rows in pegged_stretches(series):
            found[rows, i] = True
    return found
