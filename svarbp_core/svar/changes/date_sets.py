"""The F_λ date set of a likelihood (Hall, Osborn and Sakkas 2017; Eo and Morley 2015).

Moving a date into a regime adds up each row's extra loss d under the wrong regime's estimates. The
statistic of the true date is how far that walk falls on either side: the larger of two exponential
variables, whose rates depend on the distribution of d.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.costs import SegmentCost
from svarbp_core.inference.date_distribution import DateDistribution
from svarbp_core.inference.joint_set import JointSet
from svarbp_core.inference.partition import Partitions
from svarbp_core.inference.timeline import segments

PIVOTAL = 0.5  # the rate under a true likelihood; an estimate never makes the sets narrower
DATE_PARAMETERS = 3  # an estimated date fits as much as these do (Hall, Osborn and Sakkas 2017)


class Likelihood(SegmentCost, Protocol):
    parameters: int  # in each regime

    def losses(self, rows: slice) -> Floats:
        """What every row costs under the estimates from these rows."""

    def gain(self, cuts: Sequence[int]) -> float:
        """What these cuts take off the cost."""


class DateProfile:
    """The cost of one break at each cut from 0 to T, in the form of a segment cost."""

    def __init__(self, profile: Floats) -> None:
        self._profile, self.length = profile, len(profile) - 1

    def table(self, starts: Integers, stop: int) -> Floats:
        return np.where(starts == 0, self._profile[: stop + 1, None], 0.0)

    def to_end(self) -> Floats:
        return np.zeros(self.length + 1)


def set_with_rates(
    partitions: Partitions, cuts: Sequence[int], rates: Sequence[Floats]
) -> JointSet:
    """The set around the best `cuts`, given the rates before and after each of them."""
    return JointSet(partitions, tuple(cuts), 1.0, DateDistribution(np.array(rates)))


def small_break_rate(mean: float, variance: float) -> float:
    """The rate on one side of a small break, from the moments of d: Eo and Morley's 1 / 2ω."""
    return 2 * mean / variance


def likelihood_set(
    cost: Likelihood, shortest: int, breaks: int, coverage: float, margin: float = np.inf
) -> JointSet:
    """`margin` is by how much the test that found the breaks exceeded its critical value.

    A change that only just passed was helped by noise, which moves its date too. Given that it
    passed, no date outside the usual set can be rejected, so the set is the one with a tenth of
    the error rate: the hybrid of Andrews, Kitagawa and McCloskey (2024).
    """
    partitions = Partitions(cost, shortest, breaks)
    cuts, rates = partitions.best(breaks), []
    for i, sides in enumerate(excess_losses(cost, cuts)):
        own = np.array([fall_rate(side) for side in sides])
        gain = partitions.cost_at(cuts[:i] + cuts[i + 1 :]) - partitions.cost_at(cuts)
        rates.append(widened(own, gain, cost.parameters, coverage, margin))
    return set_with_rates(partitions, cuts, rates)


def widened(
    rates: Floats, gain: float, parameters: int, coverage: float, margin: float = np.inf
) -> Floats:
    """The rates on the two sides of a break, lowered for the size of the change being estimated."""
    gain *= rates.min() / PIVOTAL
    critical = _critical_value(gain, parameters + DATE_PARAMETERS, coverage)
    if margin < critical:
        critical = max(critical, _critical_value(gain, parameters, 1 - (1 - coverage) / 10))
    return rates * _usual(coverage) / critical


def fall_rate(excess: Floats) -> float:
    """The rate on one side of a break.

    For small breaks it is 2 mean(d) / var(d), but a large break makes var(d) huge through steps
    that go up and do no harm. The exact rate, which solves mean(exp(−μ d)) = 1, is free of that,
    but a single large step down can decide it. Both faults lower the rate, so the larger is used.
    """
    mean, lowest = excess.mean(), excess.min()
    if mean <= 1e-9:
        return 1e-3

    def log_moment(rate: float) -> float:
        return float(logsumexp(-rate * excess) - np.log(len(excess)))

    if 2 * mean >= PIVOTAL * excess.var() or log_moment(PIVOTAL) <= 0:
        return PIVOTAL
    start = min(mean / np.mean(excess**2), 1 / max(-lowest, 1e-9)) / 2
    exact = brentq(log_moment, start, PIVOTAL, xtol=1e-9)
    return float(max(small_break_rate(mean, excess.var()), exact))


def excess_losses(cost: Likelihood, cuts: Sequence[int]) -> Iterator[tuple[Floats, Floats]]:
    """For each cut, the d of the rows before it and of those after it."""
    regimes = segments(cuts, cost.length)
    for (before, old), (after, new) in pairwise((rows, cost.losses(rows)) for rows in regimes):
        yield (new - old)[before], (old - new)[after]


def _usual(coverage: float) -> float:
    return float(-2 * np.log(1 - np.sqrt(coverage)))


def _critical_value(gain: float, parameters: int, coverage: float) -> float:
    """For one break at the pivotal rate, allowing that the change is estimated (Siegmund 1988).

    Given the statistic W − c for a change in q parameters at the true date, the chance that it
    reaches W on one side is about exp(−c/2) (W / (W − c))^(q/2), not just exp(−c/2). Where no c
    makes that small enough, every date is in the set.
    """
    usual = _usual(coverage)

    def excess(value: float) -> float:
        return float(value + parameters * np.log1p(-value / gain) - usual)

    if gain > 1e12:  # a fit without error, whose logarithm would overflow
        return usual
    if gain <= parameters or excess(gain - parameters) <= 0:
        return max(gain, usual)
    return float(brentq(excess, 0, gain - parameters))
