"""Products of two shocks, whose mean is zero at all dates while the relative impacts are constant.

The null is u_t = B D_t e_t, with a constant B and any path D_t of the shocks' volatilities. If the
estimated shock i holds a little of shock j, their product has a mean in proportion to the ratio of
the two paths. So the scores come with what an error in B adds to them.

Shocks are [..., shock, row], and what belongs to a pair of them is [..., pair, row].
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.svar.changes.costs import Regressions, Sum
from svarbp_core.svar.changes.date_sets import Likelihood
from svarbp_core.svar.changes.equations import TAILS, whitening
from svarbp_core.svar.reduced.volatility import OUTLIER, local_scales

_ROUNDS, _STEPS = 6, 3  # of new paths, and of steps in B given the paths
_REFITS = (2, 5)  # the rounds in which the slopes are fitted again
_MOST_ALIKE = 0.95  # the most that the two directions of a pair may be correlated
_LONGEST_STEP = 0.3  # in standard deviations of the shocks


class Scores(ABC):
    """A constant B, fitted to the errors (T, n) of regressions on z (k, T).

    `own` are the shocks, each over its path. For each pair, `i` is the shock that may take on more
    or less of shock `j`.

    The slopes are fitted again with each shock's own weights. Otherwise the sampling error that
    one shock leaves in them would show in another, most of all where that one is calm.
    """

    def __init__(self, errors: Floats, z: Floats, start: Floats, i: Integers, j: Integers) -> None:
        self.i, self.j, self.unmixing = i, j, start
        shocks = start @ errors.T
        for number in range(_ROUNDS):
            scales = local_scales(shocks.T).T
            usual = np.median(scales, axis=1, keepdims=True)
            self.unmixing, self.scales, shocks = (
                self.unmixing / usual,
                scales / usual,
                shocks / usual,
            )
            if number in _REFITS:
                shocks = self._refitted(shocks, z)
            for _ in range(_STEPS):
                self.own = shocks / self.scales
                step = np.eye(len(shocks)) - self._step()
                self.unmixing, shocks = step @ self.unmixing, step @ shocks
        self.own = shocks / self.scales

    def drawn(self, signs: Floats) -> Floats:
        """[draw, shock, row]: the shocks with these signs, less what the slopes would explain."""
        shocks = (signs * self._unfitted).swapaxes(0, 1)
        return np.asarray((shocks - shocks @ self._bases.mT @ self._bases).swapaxes(0, 1))

    @abstractmethod
    def products(self, own: Floats) -> Floats:
        """[..., score, row]. The scores belong to the pairs in turn, once or several times over."""

    @abstractmethod
    def cost(self, series: Sequence[int]) -> Likelihood:
        """For the date of a change in the impacts on these series."""

    @abstractmethod
    def moves(self) -> Floats:
        """[score, direction, row]: by how much an error in its pair's entries of B moves it."""

    @abstractmethod
    def influence(self, own: Floats) -> Floats:
        """[..., pair, direction, row]: each period's part in that error."""

    @abstractmethod
    def _step(self) -> Floats:
        """How much of each other shock a shock still holds."""

    def _refitted(self, shocks: Floats, z: Floats) -> Floats:
        weights = 1 / np.maximum(self.scales, np.abs(shocks) / OUTLIER)
        x = z * weights[:, None]
        self._bases = whitening(x) @ x
        fitted = (shocks * weights)[:, None] @ self._bases.mT @ self._bases
        return np.asarray(shocks - fitted[:, 0] / weights)

    @cached_property
    def _unfitted(self) -> Floats:
        kept = 1 - (self._bases**2).sum(axis=1)
        return np.asarray(self.own.clip(-OUTLIER, OUTLIER) / np.sqrt(kept.clip(1e-6)))

    @property
    def _ratios(self) -> Floats:
        return self.scales[self.j] / self.scales[self.i]


class RecursiveScores(Scores):
    """Each series is regressed on the shocks before it, weighted by its own shock's path."""

    def __init__(self, errors: Floats, z: Floats, order: Sequence[int]) -> None:
        block, start = np.ix_(order, order), np.empty((len(order), len(order)))
        start[block] = np.linalg.inv(np.linalg.cholesky(_covariance(errors)[block]))
        later, earlier = np.take(order, np.tril_indices(len(order), -1))
        super().__init__(errors, z, start, later, earlier)

    def products(self, own: Floats) -> Floats:
        return bounded(own)[..., self.i, :] * self._regressors(own)

    def cost(self, series: Sequence[int]) -> Likelihood:
        shocks, regressors = bounded(self.own), self._regressors(self.own)
        used, parts = np.ones(shocks.shape[1], dtype=bool), []
        for i in np.intersect1d(series, self.i):
            y, x = shocks[i, :, None], regressors[self.i == i].T
            # Shocks that are large together make the products more variable than y and x suggest.
            variance = np.mean(((x * y) ** 2).sum(axis=0) / (x**2).sum(axis=0))
            parts.append(Regressions(y / np.sqrt(variance), x, used))
        return Sum(parts)

    def moves(self) -> Floats:
        return (self._squares() * _damping(self.own)[self.i] ** 3)[:, None]

    def influence(self, own: Floats) -> Floats:
        return self.products(own)[..., None, :] / self.moves().sum(axis=2, keepdims=True)

    def _regressors(self, own: Floats) -> Floats:
        return bounded(own)[..., self.j, :] * self._ratios

    def _squares(self) -> Floats:
        return self._regressors(self.own) * self.own[self.j] * self._ratios

    def _step(self) -> Floats:
        """Reweighted least squares, which cannot overshoot as Newton's step can."""
        found, weights = np.zeros_like(self.unmixing), _damping(self.own)[self.i]
        sums = self.products(self.own).sum(axis=1)
        found[self.i, self.j] = sums / np.vecdot(self._squares(), weights).clip(1e-300)
        return found


class FreeScores(Scores):
    """Every entry of B is free, and is fitted by a Student likelihood with the shocks' paths.

    It starts from the symmetric root of the correlations, so that neither the order nor the units
    of the series matter.

    Any two covariance matrices are those of some B with shocks of two sizes. So the fit can absorb
    a large change in B, and what gives it away is that the shocks are then not independent. With
    `turns`, each pair has a second score for that: the likelihood's, for a rotation of the two.
    """

    def __init__(self, errors: Floats, z: Floats, turns: bool) -> None:
        self._turns = turns
        covariance = _covariance(errors)
        sizes = np.sqrt(np.diag(covariance))
        values, vectors = np.linalg.eigh(covariance / np.outer(sizes, sizes))
        start = vectors / np.sqrt(values) @ vectors.T / sizes
        super().__init__(errors, z, start, *np.tril_indices(len(start), -1))

    def products(self, own: Floats) -> Floats:
        i, j, both = (..., self.i, slice(None)), (..., self.j, slice(None)), bounded(own)
        if not self._turns:
            return both[i] * both[j]
        pulls, pushes = own * _damping(own) ** 2, own.clip(-OUTLIER, OUTLIER)
        turns = pulls[i] * pushes[j] - pulls[j] * pushes[i]
        return np.concatenate([both[i] * both[j], turns], axis=-2)

    def cost(self, series: Sequence[int]) -> Likelihood:
        products = self.products(self.own).T
        ones = np.ones((len(products), 1))
        return Regressions(products / products.std(axis=0), ones, ones[:, 0] > 0)

    def moves(self) -> Floats:
        own, found = self.own, []
        for moved, by in ((self.i, self.j), (self.j, self.i)):
            leaks = own[by] * self.scales[by] / self.scales[moved]
            found.append(self._slopes(moved, by) * np.tile(leaks, (1 + self._turns, 1)))
        found[1][len(self.i) :] *= -1
        return np.stack(found, axis=1)

    def _slopes(self, moved: Integers, other: Integers) -> Floats:
        """Of the scores of the pairs (moved, other) in the first of the two shocks."""
        own, weights = self.own, _damping(self.own) ** 2
        plain = weights[moved] ** 1.5 * bounded(own)[other]
        turns = (weights * (2 * weights - 1))[moved] * own.clip(-OUTLIER, OUTLIER)[other]
        turns -= (np.abs(own) < OUTLIER)[moved] * (own * weights)[other]
        return np.vstack([plain, turns]) if self._turns else plain

    def influence(self, own: Floats) -> Floats:
        pulls, pushes = self._factors(own)
        both = np.column_stack([self.i, self.j])
        return self._inverse_curvature() @ (pulls[..., both, :] * pushes[..., both[:, ::-1], :])

    def _factors(self, own: Floats) -> tuple[Floats, Floats]:
        """The likelihood's score for entry (i, j) is the first's row i times the second's row j."""
        return own * _damping(own) ** 2 / self.scales, own.clip(-OUTLIER, OUTLIER) * self.scales

    def _inverse_curvature(self) -> Floats:
        """[pair, 2, 2], for the entries (i, j) and (j, i).

        Normal shocks of constant volatility leave a rotation open. The step in that direction is
        bounded, and a rotation does not move their products.
        """
        own, i, j = self.own, self.i, self.j
        weights, squares = _damping(own) ** 2, (own * self.scales * self._factors(own)[1]).T
        exact = weights * (2 * weights - 1) / self.scales**2 @ squares
        curvature = np.maximum(exact, weights / self.scales**2 @ squares / 2)
        cross = own**2 * weights @ (np.abs(own) < OUTLIER).T
        most = _MOST_ALIKE * np.sqrt(curvature * curvature.T)
        shared = np.minimum((cross + cross.T) / 2, most)[i, j]
        blocks = np.array([[curvature[i, j], shared], [shared, curvature[j, i]]])
        return np.linalg.inv(blocks.transpose(2, 0, 1))

    def _step(self) -> Floats:
        found = np.zeros_like(self.unmixing)
        found[self.i, self.j], found[self.j, self.i] = self.influence(self.own).sum(axis=2).T
        return found * min(1, _LONGEST_STEP / (np.abs(found).max() + 1e-300))


def bounded(own: Floats) -> Floats:
    """Standardised values with their extremes drawn in, as in the tests of the coefficients."""
    return own * _damping(own)


def evened(errors: Floats) -> Floats:
    """The errors over the scale that they have in common, which leaves B as it is, and with the
    periods of extreme errors scaled down."""
    scales = local_scales(errors)
    excess = (np.abs(errors) / scales).max(axis=1).clip(OUTLIER) / OUTLIER
    common = np.exp(np.log(scales / scales.mean(axis=0)).mean(axis=1))
    return np.asarray(errors / (common * excess)[:, None])


def _covariance(errors: Floats) -> Floats:
    even = evened(errors)
    return even.T @ even / len(even)


def _damping(own: Floats) -> Floats:
    return np.asarray(1 / np.sqrt(1 + own**2 / TAILS))
