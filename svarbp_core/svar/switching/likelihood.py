"""The likelihood of a Markov-switching VAR, and the EM steps that raise it (Hamilton 1990).

The series and regressors are made orthonormal first, so nothing depends on their units.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.switching.kernel import smoothed

_SMALLEST_VARIANCE = 1e-8  # in any direction, relative to the VAR without states


@dataclass(frozen=True)
class Parameters:
    coefficients: Floats  # [state, n, k]
    covariances: Floats  # [state, n, n]
    transition: Floats  # [from, to]
    initial: Floats  # the first period's probabilities

    def reordered(self, order: Integers) -> "Parameters":
        own = self.coefficients[order], self.covariances[order]
        return Parameters(*own, self.transition[order][:, order], self.initial[order])


@dataclass(frozen=True)
class States:
    """What parameters imply, in every period of the sample's span, left-out ones included."""

    log_likelihood: float
    filtered: Floats
    smoothed: Floats
    moves: Floats


@dataclass(frozen=True)
class Likelihood:
    """Its parameters are those of `y` on `z`, of which the first `own` columns switch."""

    y: Floats
    z: Floats
    places: Integers  # of the rows in the sample's span; the chain moves on through holes
    own: int
    by_state: bool  # whether the covariance switches
    ergodic: bool
    centre: Floats  # (n, k): the user's y is centre · z + colour · y
    colour: Floats
    turn: Floats  # (k, k): the user's z times this is `z`

    @classmethod
    def of(cls, design: Design, columns: Collection[int], by_state: bool, ergodic: bool) -> Self:
        """With switching coefficients on these `columns` of the design's regressors."""
        order, scale = sorted(range(design.k), key=lambda c: c not in columns), design.length**0.5
        basis, root = np.linalg.qr(design.z[:, order])
        turn = np.eye(design.k)[:, order] @ np.linalg.inv(root) * scale
        fitted = basis.T @ design.y
        errors = design.y - basis @ fitted
        colour = np.linalg.cholesky(errors.T @ errors / design.length).astype(float)
        places = design.timeline.positions - design.timeline.positions[0]
        y, centre = errors @ np.linalg.inv(colour).T, (turn @ fitted).T / scale
        return cls(y, basis * scale, places, len(columns), by_state, ergodic, centre, colour, turn)

    def with_data(self, y: Floats, z: Floats) -> Self:
        """For another sample in the user's units, with the same coordinates."""
        errors = (y - z @ self.centre.T) @ np.linalg.inv(self.colour).T
        return replace(self, y=errors, z=z @ self.turn)

    def in_units(self, point: Parameters) -> Parameters:
        return replace(
            point,
            coefficients=self.centre + self.colour @ point.coefficients @ self.turn.T,
            covariances=self.colour @ point.covariances @ self.colour.T,
        )

    @cached_property
    def linear(self) -> float:
        """The largest log likelihood of the VAR without states."""
        return self._constant - self.y.size / 2

    @cached_property
    def _constant(self) -> float:
        size = np.log(self.colour.diagonal()).sum() + self.y.shape[1] * np.log(2 * np.pi) / 2
        return float(-len(self.y) * size)

    @property
    def fewest(self) -> int:
        """Periods that a state must hold. With a covariance of its own, the likelihood grows
        without bound as it shrinks to as many periods as it has parameters."""
        return max(2 * (self.own + self.y.shape[1]), 10) if self.by_state else self.own + 1

    def count(self, states: int) -> int:
        """Of the free parameters."""
        n, k = self.centre.shape
        covariances = (states if self.by_state else 1) * n * (n + 1) // 2
        chain = (states - 1) * (states + (not self.ergodic))
        return n * (k + (states - 1) * self.own) + covariances + chain

    def errors(self, point: Parameters) -> Floats:
        """[state, n, period]"""
        return self.y.T - point.coefficients @ self.z.T

    def states(self, point: Parameters) -> States:
        roots = np.linalg.cholesky(point.covariances)
        squares = ((np.linalg.inv(roots) @ self.errors(point)) ** 2).sum(axis=1)
        logs = np.zeros((self.places[-1] + 1, len(roots)))
        logs[self.places] = -squares.T / 2 - np.log(roots.diagonal(axis1=1, axis2=2)).sum(axis=1)
        likelihood, *rest = smoothed(logs, point.transition, point.initial)
        return States(likelihood + self._constant, *rest)

    def maximum(
        self, point: Parameters, tolerance: float, most: int
    ) -> tuple[Parameters, States, bool]:
        """The peak above this point, and whether a step gained less than `tolerance` in time."""
        states = self.states(point)
        for _ in range(most):
            point, before = self.improved(point, states), states.log_likelihood
            states = self.states(point)
            if abs(states.log_likelihood - before) < tolerance:
                return point, states, True
        return point, states, False

    def improved(self, point: Parameters, states: States) -> Parameters:
        """One M step: the coefficients given the old covariances, then the rest. FitError if a
        state has all but vanished."""
        weights = states.smoothed[self.places].T
        periods = weights.sum(axis=1)
        if not periods.min() >= self.fewest:
            raise FitError(f"a state shrank to fewer than {self.fewest} periods")
        try:
            coefficients = self._coefficients(weights, point.covariances)
        except np.linalg.LinAlgError:
            raise FitError("the regressors were collinear in a state") from None
        errors = self.errors(replace(point, coefficients=coefficients))
        covariances = (errors * weights[:, None]) @ errors.mT
        if self.by_state:
            covariances /= periods[:, None, None]
        else:
            covariances[:] = covariances.sum(axis=0) / periods.sum()
        if not np.linalg.eigvalsh(covariances).min() > _SMALLEST_VARIANCE:
            raise FitError("a series was fitted exactly in one state")
        moves, initial = states.moves, states.smoothed[0]
        if self.ergodic:
            moves = moves + _pull_of_start(point.transition, initial)
        transition = moves / moves.sum(axis=1, keepdims=True)
        initial = ergodic_shares(transition) if self.ergodic else initial.copy()
        return Parameters(coefficients, covariances, transition, initial)

    def _coefficients(self, weights: Floats, covariances: Floats) -> Floats:
        """Each state's own coefficients are least squares given the shared ones, which are
        generalised least squares on what the own regressors leave."""
        (n, k), own = self.centre.shape, self.own
        both = np.hstack([self.z, self.y])
        moments = (both.T * weights[:, None]) @ both
        fits = np.linalg.solve(moments[:, :own, :own], moments[:, :own, own:])
        left, shared = moments[:, own:, own:] - moments[:, own:, :own] @ fits, k - own
        squares, products = left[:, :shared, :shared], left[:, shared:, :shared]
        if shared and self.by_state:
            precisions = np.linalg.inv(covariances)
            system = np.tensordot(precisions, squares, (0, 0)).swapaxes(1, 2)
            root = cho_factor(system.reshape(n * shared, -1), check_finite=False)
            sides = (precisions @ products).sum(axis=0).ravel()
            common = cho_solve(root, sides, check_finite=False).reshape(n, shared)
        else:
            common = np.linalg.solve(squares.sum(axis=0), products.sum(axis=0).T).T
        separate = fits[:, :, shared:].mT - common @ fits[:, :, :shared].mT
        return np.concatenate([separate, np.tile(common, (len(weights), 1, 1))], axis=2)


def ergodic_shares(transition: Floats) -> Floats:
    count = len(transition)
    return np.linalg.solve((np.eye(count) - transition + 1).T, np.ones(count)).clip(1e-300)


def _pull_of_start(transition: Floats, first: Floats) -> Floats:
    """Added to the moves, it makes the step's fixed point the maximum under an ergodic start.

    The slope of Σ first · log π in P[i, j] is π[i] (Z (first / π))[j], with Z the chain's
    fundamental matrix; a constant in each row does not matter, since the rows sum to one.
    """
    shares = ergodic_shares(transition)
    slopes = np.linalg.solve(np.eye(len(shares)) - transition + shares, first / shares)
    return transition * np.outer(shares, slopes - slopes.min())
