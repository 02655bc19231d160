"""Joint confidence sets and tests for break dates (Hall, Osborn and Sakkas 2017, section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from svarbp_core.arrays import Floats, Integers
from svarbp_core.breaks.date_law import DateLaw
from svarbp_core.breaks.partition import Partitions
from svarbp_core.var.design import segments
from svarbp_core.var.ols import least_squares

# Error variance: any form (41), one for each regime (42), or one for the whole sample (43).
ErrorVariance = Literal["robust", "regime", "constant"]


@dataclass(frozen=True)
class JointSet:
    """The statistic of some dates is their cost, less the lowest cost, over `unit`."""

    partitions: Partitions
    cuts: tuple[int, ...]  # the optimum
    unit: float
    law: DateLaw

    def statistic(self, cuts: Sequence[int]) -> float:
        return float(self._scaled(np.array(self.partitions.cost_at(cuts))))

    def profiles(self) -> Floats:
        """[break, cut]: the lowest statistic with that break held there."""
        return self._scaled(self.partitions.profiles(len(self.cuts)))

    def pair(
        self, first: int, second: int, ceiling: float, most: int
    ) -> tuple[Integers, Integers, Floats]:
        """Two breaks' cuts and the lowest statistic at each pair of them.

        The grid covers the dates whose profile is at most `ceiling`, thinned to about `most` a
        side. Every value on it is exact.
        """
        profiles = self.profiles()
        places = [np.flatnonzero(np.isfinite(row)) for row in profiles[first : second + 1]]
        for end, number in ((0, first), (-1, second)):
            near = np.flatnonzero(profiles[number] <= ceiling)
            window = places[end][(places[end] >= near[0] - 5) & (places[end] <= near[-1] + 5)]
            places[end] = window[(window - self.cuts[number]) % -(-len(window) // most) == 0]
        costs = self.partitions.pair_profile(len(self.cuts), first, places)
        return places[0], places[-1], self._scaled(costs)

    def _scaled(self, costs: Floats) -> Floats:
        return np.maximum(costs - self.partitions.best_cost(len(self.cuts)), 0) / self.unit


def system_set(partitions: Partitions, breaks: int, y: Floats, z: Floats) -> JointSet:
    """N_λ for a VAR under the cost Σ T_i log det Σ_i: an extension of the paper."""
    cuts = partitions.best(breaks)
    regimes, n = segments(cuts, len(y)), y.shape[1]
    losses = []
    for rows in regimes:
        fit = least_squares(y[rows], z[rows])
        factor = np.linalg.cholesky(fit.covariance(corrected=False))
        white = np.linalg.solve(factor, (y - z @ fit.coefficients.T).T)
        losses.append(2 * np.log(np.diag(factor)).sum() + (white**2).sum(axis=0))
    parameters = n * z.shape[1] + n * (n + 1) // 2
    return likelihood_set(partitions, cuts, losses, parameters)


def likelihood_set(
    partitions: Partitions, cuts: tuple[int, ...], losses: Sequence[Floats], parameters: int
) -> JointSet:
    """N_λ from minus twice each observation's log-likelihood under each regime's estimates."""
    regimes, rates = segments(cuts, partitions.length), []
    for i, (before, after) in enumerate(pairwise(regimes)):
        excess = (losses[i + 1] - losses[i])[before], (losses[i] - losses[i + 1])[after]
        # In sample, each regime's own estimates look better than they are by about this much.
        optimism = parameters * sum(1 / len(side) for side in excess)
        genuine = max(1 - optimism / max(min(side.mean() for side in excess), optimism), 0.25)
        rates.append([genuine * _rate(side) for side in excess])
    return JointSet(partitions, cuts, 1.0, DateLaw(np.array(rates)))


def _rate(excess: Floats) -> float:
    """μ on one side of a break, from each observation's extra loss d in the wrong regime.

    Moving the date away from the truth adds up the d, and N_λ is how far that walk falls. The
    analogue of (41) is 2 mean(d) / var(d). A large break makes var(d) huge through steps that go
    up and do no harm; there the exact rate γ, which solves mean(exp(−γ d)) = 1, is far larger.
    Half of it is used, since it rests on the few lowest steps.
    """
    mean, lowest = excess.mean(), excess.min()
    if mean <= 1e-9:
        return 1e-3

    def log_moment(rate: float) -> float:
        return float(logsumexp(-rate * excess) - np.log(len(excess)))

    start = min(mean / np.mean(excess**2), 1 / max(-lowest, 1e-9)) / 2
    exact = 0.5 if log_moment(0.5) <= 0 else brentq(log_moment, start, 0.5, xtol=1e-12)
    return min(max(2 * mean / excess.var(), exact / 2), 0.5) / _dependence(excess)


def _dependence(excess: Floats) -> float:
    """Long-run over short-run variance of the downward steps: in clusters they go further."""
    steps = excess.clip(max=0)
    span = round(1.5 * len(steps) ** (1 / 3))
    sums = np.convolve(steps - steps.mean(), np.ones(span))
    return max(float(sums @ sums / (span * len(steps) * steps.var())), 1.0) if steps.var() else 1.0


def equation_set(
    partitions: Partitions, breaks: int, y: Floats, z: Floats, variance: ErrorVariance
) -> JointSet:
    """F_λ for one least-squares equation whose coefficients all break."""
    cuts = partitions.best(breaks)
    regimes = segments(cuts, len(y))
    scaled = z / np.maximum(np.abs(z).max(axis=0), np.finfo(float).tiny)
    fitted = [scaled @ np.linalg.lstsq(scaled[rows], y[rows])[0] for rows in regimes]
    residuals = np.concatenate([(y - fit)[rows] for fit, rows in zip(fitted, regimes, strict=True)])
    shifts = [after - before for before, after in pairwise(fitted)]
    return residual_set(partitions, cuts, residuals, shifts, z.shape[1] * len(regimes), variance)


def residual_set(
    partitions: Partitions,
    cuts: tuple[int, ...],
    residuals: Floats,
    shifts: Sequence[Floats],
    coefficients: int,
    variance: ErrorVariance,
) -> JointSet:
    """F_λ from an equation's residuals and, for each break, the shift x_t'θ in its fitted values.

    The statistic is N_λ over σ̂² under all three assumptions, which change only its law. The
    divisor of σ̂² counts each break as three parameters (Proposition 1).
    """
    length, squares = len(residuals), residuals**2
    unit = float(squares.sum() / max(length - coefficients - 3 * len(cuts), 1))
    rates = np.full((len(cuts), 2), 0.5)
    if variance != "constant":
        for number, sides in enumerate(pairwise(segments(cuts, length))):
            for side, rows in enumerate(sides):
                weights = shifts[number][rows] ** 2 if variance == "robust" else None
                usable = weights is not None and weights.any()
                local = np.average(squares[rows], weights=weights if usable else None)
                rates[number, side] = 0.5 * unit / max(local, 1e-12 * unit)
    return JointSet(partitions, cuts, unit, DateLaw(rates))
