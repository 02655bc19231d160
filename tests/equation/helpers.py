from itertools import combinations, pairwise

import numpy as np
import pandas as pd


def frame(y, **columns):
    return pd.DataFrame({"y": y, **columns})


def cuts(result):
    return [result.periods.index(date) + 1 for date in result.breaks]


def stacked(z, cuts, fixed=None):
    rows = np.arange(len(z))[:, None]
    blocks = [z * ((a <= rows) & (rows < b)) for a, b in pairwise([0, *cuts, len(z)])]
    return np.hstack(blocks if fixed is None else [*blocks, fixed])


def rss_at(y, z, cuts, fixed=None):
    x = stacked(z, cuts, fixed)
    return float(np.sum((y - x @ np.linalg.lstsq(x, y)[0]) ** 2))


def all_partitions(length, shortest, breaks):
    for picks in combinations(range(length - (breaks + 1) * shortest + breaks), breaks):
        yield tuple(pick + (i + 1) * shortest - i for i, pick in enumerate(picks))


def brute_force(y, z, shortest, breaks, fixed=None):
    return {c: rss_at(y, z, c, fixed) for c in all_partitions(len(y), shortest, breaks)}


def two_breaks(length=120, seed=0, size=1.5):
    """Breaks after a third and two thirds of the rows, with a noisier middle regime."""
    random, regime = np.random.default_rng(seed), 3 * np.arange(length) // length
    x, w = random.normal(size=(2, length))
    noise = random.normal(size=length) * np.array([1, 1.5, 0.7])[regime]
    return frame(size * (regime == 1) + (1 + size * (regime == 2)) * x + 0.5 * w + noise, x=x, w=w)


def instrumented(length=300, seed=0, first_stage_break=0.0):
    """y breaks in the middle; the first stage may break after 30% of the rows."""
    random, time = np.random.default_rng(seed), np.arange(length) / length
    z1, z2, v, e = random.normal(size=(4, length))
    x = (1 + first_stage_break * (time >= 0.3)) * z1 + z2 + v
    return frame((1 + 1.5 * (time >= 0.5)) * x + 0.8 * v + 0.6 * e, x=x, z1=z1, z2=z2)
