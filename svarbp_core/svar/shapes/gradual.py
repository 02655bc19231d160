"""The evidence for a gradual change: a ramp or a random walk, which are equally likely.

Each timing varies over the sample as much as a step in its middle does. With less, the prior would
suit a faint step better as a gradual change than as a step.
"""

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.shapes.regression import Regression, log_mean, shares

COSINES = 24  # that stand for a random walk; the rest hold 2.5% of its variance
_RAMP_LENGTHS = np.arange(2, 11) / 10  # as shares of the sample
_RAMP_SPACING = 1 / 40


def gradual(regression: Regression, clock: Floats) -> tuple[float, Floats]:
    """The log Bayes factor and the change (T, q). `clock` is each row's time, from 0 to 1."""
    timings, prior = ramps(clock)
    information, scores = regression.moments(timings)
    logs = regression.log_factors(information, scores) + np.log(prior * len(prior))
    by_ramps = timings.T @ regression.means(information, scores, shares(logs))
    of_walk, by_walk = regression.together(walk(clock))
    both = np.array([log_mean(logs), log_mean(of_walk)])
    return float(log_mean(both)), np.tensordot(shares(both), np.array([by_ramps, by_walk]), 1)


def ramps(clock: Floats) -> tuple[Floats, Floats]:
    """[ramp, row], and each one's prior: all lengths are equally likely."""
    timings, prior = [], []
    for length in _RAMP_LENGTHS:
        starts = np.linspace(0, 1 - length, round((1 - length) / _RAMP_SPACING) + 1)
        timings.append(((clock - starts[:, None]) / length).clip(0, 1))
        prior += [1 / len(starts) / len(_RAMP_LENGTHS)] * len(starts)
    every = np.concatenate(timings)
    return every / (2 * every.std(axis=1, keepdims=True)), np.array(prior)


def walk(clock: Floats) -> Floats:
    """With standard normal weights these sum to a Brownian motion less its mean, whose variance
    grows by 1.5 over the sample."""
    frequencies = np.pi * np.arange(1, COSINES + 1)[:, None]
    return np.sqrt(3) * np.cos(frequencies * clock) / frequencies
