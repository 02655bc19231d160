"""Joint confidence sets and tests for break dates (Hall, Osborn and Sakkas 2017, section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.breaks.date_law import DateLaw
from svarbp_core.breaks.partition import Partitions
from svarbp_core.identify.gmm import independent_components
from svarbp_core.var.clustering import size_dependence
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


def system_set(
    partitions: Partitions, breaks: int, y: Floats, z: Floats, used: Booleans | None = None
) -> JointSet:
    """N_λ for a VAR under the cost Σ T_i log det Σ_i: an extension of the paper."""
    cuts = among_used = partitions.best(breaks)
    if used is not None:
        y, z, among_used = y[used], z[used], tuple(int(used[:cut].sum()) for cut in cuts)
    n, losses, shocks = y.shape[1], [], []
    for rows in segments(among_used, len(y)):
        fit = least_squares(y[rows], z[rows])
        factor = np.linalg.cholesky(fit.covariance(corrected=False))
        white = np.linalg.solve(factor, (y - z @ fit.coefficients.T).T)
        losses.append(2 * np.log(np.diag(factor)).sum() + (white**2).sum(axis=0))
        shocks.append(independent_components(white.T[rows]))
    law = likelihood_law(losses, shocks, parameters=n * z.shape[1] + n * (n + 1) // 2)
    return JointSet(partitions, cuts, 1.0, law)


def likelihood_law(losses: Sequence[Floats], shocks: Sequence[Floats], parameters: int) -> DateLaw:
    """From minus twice every observation's log-likelihood under each regime's estimates, and each
    regime's own shocks."""
    cuts = np.cumsum([len(part) for part in shocks]).tolist()
    regimes, rates = segments(cuts[:-1], cuts[-1]), []
    for i, (before, after) in enumerate(pairwise(regimes)):
        excess = (losses[i + 1] - losses[i])[before], (losses[i] - losses[i + 1])[after]
        # In sample, each regime's own estimates look better than they are by about this much.
        optimism = parameters * sum(1 / len(side) for side in excess)
        genuine = max(1 - optimism / max(min(side.mean() for side in excess), optimism, 1e-9), 0.5)
        rates.append([genuine**2 * _rate(side) for side in excess])
    # Steps that cluster fall further. Part of each is a square, which clusters more than a size.
    dependence = 1 + 2 * max(size_dependence(shocks)[0] - 1, 0)
    return DateLaw(np.array(rates) / dependence)


def _rate(excess: Floats) -> float:
    """μ on one side of a break, from each observation's extra loss d in the wrong regime.

    Moving the date away from the truth adds up the d, and N_λ is how far that walk falls. Its
    rate is 2 mean(d) / var(d), the analogue of (41), but a large break makes var(d) huge through
    steps that go up and do no harm. The exact rate, which solves mean(exp(−μ d)) = 1, is free of
    that, but one freak step down can decide it. Both faults lower the rate, so the larger is used.
    """
    mean, lowest = excess.mean(), excess.min()
    if mean <= 1e-9:
        return 1e-3

    def log_moment(rate: float) -> float:
        return float(logsumexp(-rate * excess) - np.log(len(excess)))

    start = min(mean / np.mean(excess**2), 1 / max(-lowest, 1e-9)) / 2
    exact = 0.5 if log_moment(0.5) <= 0 else brentq(log_moment, start, 0.5, xtol=1e-12)
    return float(min(max(2 * mean / excess.var(), exact), 0.5))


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
