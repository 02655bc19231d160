"""Seeded random numbers, and the p-values and quantiles of bootstrap draws."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError

_MOST_FAILURES = 0.25  # as a share of the draws
_FIRST_DRAWS = 32  # which may all fail before that share counts


class Stream(IntEnum):
    """Keeps the random numbers of one use apart from those of another with the same seed."""

    BREAK_TEST = 0
    PROFILE = 1
    BANDS = 2
    NORMAL_LIMIT = 3
    CHOW = 4
    ROTATION = 5
    TRUST = 6
    SHAPES = 10
    DRIFT = 11
    SWITCHING = 12
    PRESENT = 20


def generator(seed: int, stream: Stream, *key: int) -> np.random.Generator:
    """Each draw has a generator of its own, so results do not depend on who computes which."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), *key)))


def bootstrap_p_value(statistic: float, draws: Floats) -> float:
    return float((1 + np.sum(draws >= statistic)) / (1 + len(draws)))


def bootstrap_quantile(draws: Floats, probability: float) -> Floats:
    """Along the first axis; the order statistic that agrees with `bootstrap_p_value`."""
    return np.quantile(draws, probability, axis=0, method="weibull")


def bootstrap_threshold(draws: Floats, level: float) -> float:
    """What a statistic must exceed for its `bootstrap_p_value` to be at most `level`."""
    return float(np.sort(draws)[-max(int(level * (len(draws) + 1) + 1e-9), 1)])


def draw_until(
    batch: Callable[[int], Floats], batches: int, settled: Callable[[Floats], bool]
) -> Floats:
    """[draw, statistic] from so many batches, or from fewer if those have `settled` the answer
    (Besag and Clifford 1991).

    `batch(number)` has NaN in the draws that failed, and these are left out.
    """
    parts, made = [], 0
    for number in range(batches):
        values = batch(number)
        parts.append(values[np.isfinite(values).all(axis=1)])
        parts, made = [np.vstack(parts)], made + len(values)
        if len(parts[0]) < (1 - _MOST_FAILURES) * (made - _FIRST_DRAWS):
            raise FitError("the fitted VAR is explosive, so it cannot be simulated")
        if settled(parts[0]):
            break
    return parts[0]


@dataclass(frozen=True)
class NullScale:
    """Puts the roots of several statistics on one scale, by their mean and spread under the null,
    so that the largest of them can be taken. Unlike p-values, it does not end where the draws do.
    """

    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, draws: Floats, handicaps: Floats | float = 0.0) -> "NullScale":
        """`draws` run along the first axis. `handicaps` are taken off the strengths."""
        roots = np.sqrt(draws)
        spread = roots.std(axis=0) + 1e-12
        return cls(roots.mean(axis=0) + handicaps * spread, spread)

    def __getitem__(self, place: int) -> "NullScale":
        return NullScale(self.centre[place], self.spread[place])

    def strengths(self, statistics: Floats | float) -> Floats:
        return (np.sqrt(statistics) - self.centre) / self.spread

    def statistics(self, strengths: Floats | float) -> Floats:
        """The inverse of `strengths`."""
        return np.maximum(self.centre + strengths * self.spread, 0) ** 2
