"""One equation under its volatility path, and the Bayes factor of a change with a given timing.

A change adds x_t'δ g(t) to the weighted equation, whose errors have variance one. The constant
coefficients have a flat prior and δ a normal one, so the Bayes factor has a closed form.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from svarbp_core.arrays import Floats
from svarbp_core.svar.changes.equations import Equations

SIZES = (1.0, 2.0, 4.0)  # of a change, in standard deviations of the error
LARGEST_ERROR = 3.0  # a larger one is weighted down to this, or it would pass for a short regime


@dataclass(frozen=True)
class Cell:
    """One prior for δ: its first `width` entries are independent, each with this variance."""

    width: int
    variance: float


@dataclass(frozen=True)
class Regression:
    errors: Floats  # (T,): the weighted residuals with no change
    basis: Floats  # (T, k): orthonormal, and spans the weighted regressors
    x: Floats  # (T, q): the weighted regressors whose coefficients may change, with x'x = T I
    cells: tuple[Cell, ...]  # equally likely
    constant: Floats  # (k,): the coefficients with no change, on the centred regressors
    directions: Floats  # (k, q): what δ adds to them
    inverse: Floats  # (k, k): from the coordinates of `basis` to coefficients

    @classmethod
    def of(cls, equations: Equations, i: int) -> Self:
        """The mean may change, or also the persistence, or also the reactions to other series."""
        weights, errors = equations.weights[:, i], equations.studentised[:, i]
        for _ in range(2):
            weights = weights / np.sqrt(np.mean((weights * errors) ** 2))
            weights = weights / np.maximum(np.abs(weights * errors) / LARGEST_ERROR, 1)
        z, y = equations.z.T * weights[:, None], equations.errors[:, i] * weights
        basis, root = np.linalg.qr(z)
        inverse = solve_triangular(root, np.eye(len(root)))
        nested = [equations.directions(kind, i) for kind in ("mean", "persistence")]
        wanted = np.hstack([nested[1], equations.directions("dynamics", None)])
        kept = _independent(wanted)
        x, triangle = np.linalg.qr(z @ wanted[:, kept])
        widths = sorted({*(part.shape[1] for part in nested), len(kept)} - {0})
        return cls(
            errors=y - basis @ (y @ basis),
            basis=basis,
            x=x * np.sqrt(len(x)),
            cells=tuple(Cell(width, size**2 / width) for width in widths for size in SIZES),
            constant=equations.start[i] + inverse @ (y @ basis),
            directions=wanted[:, kept] @ np.linalg.inv(triangle) * np.sqrt(len(x)),
            inverse=inverse,
        )

    @cached_property
    def scores(self) -> Floats:
        return self.x * self.errors[:, None]

    @cached_property
    def squares(self) -> Floats:
        return self.x[:, :, None] * self.x[:, None, :]

    def overlaps(self, timings: Floats) -> Floats:
        """[timing, q, k]: the part of x g(t) that constant coefficients explain."""
        return np.stack([timings @ (self.basis * each[:, None]) for each in self.x.T], axis=1)

    def moments(self, timings: Floats) -> tuple[Floats, Floats]:
        """The information [timing, q, q] and the score [timing, q] of δ."""
        overlaps = self.overlaps(timings)
        information = np.tensordot(timings**2, self.squares, 1) - overlaps @ overlaps.mT
        return information, timings @ self.scores

    def log_factors(self, information: Floats, scores: Floats) -> Floats:
        """[cell, timing]"""
        return np.array([log_factor(information, scores, cell) for cell in self.cells])

    def added(self, timings: Floats, width: int) -> Floats:
        """(T, timings × width): the regressors of a δ for each timing, less their constant part."""
        columns = (timings.T[:, :, None] * self.x[:, None, :width]).reshape(len(self.x), -1)
        return columns - self.basis @ (self.basis.T @ columns)

    def together(self, timings: Floats) -> tuple[Floats, Floats]:
        """With a δ for each timing: the log Bayes factor in each cell, and the posterior mean of
        the change (T, q) over all cells."""
        logs, changes = [], np.zeros((len(self.cells), len(timings), self.x.shape[1]))
        added = {width: self.added(timings, width) for width in {c.width for c in self.cells}}
        moments = {width: (g.T @ g, self.errors @ g) for width, g in added.items()}
        for cell, change in zip(self.cells, changes, strict=True):
            information, score = moments[cell.width]
            root = cho_factor(np.eye(len(score)) + cell.variance * information)
            mean = cell.variance * cho_solve(root, score)
            logs.append(mean @ score / 2 - np.log(root[0].diagonal()).sum())
            change[:, : cell.width] = mean.reshape(len(timings), -1)
        return np.array(logs), timings.T @ np.tensordot(shares(np.array(logs)), changes, 1)

    def means(self, information: Floats, scores: Floats, weights: Floats) -> Floats:
        """[timing, q]: the posterior means of δ, summed with `weights` [cell, timing]."""
        found = np.zeros(scores.shape)
        for cell, own in zip(self.cells, weights, strict=True):
            width = cell.width
            precision = information[:, :width, :width] + np.eye(width) / cell.variance
            mean = np.linalg.solve(precision, scores[:, :width, None])[..., 0]
            found[:, :width] += own[:, None] * mean
        return found

    def coefficients(self, change: Floats) -> Floats:
        """(T, k), on the centred regressors, given the change (T, q) at each date."""
        absorbed = self.inverse @ ((self.x * change).sum(axis=1) @ self.basis)
        return self.constant - absorbed + change @ self.directions.T


def log_factor(information: Floats, scores: Floats, cell: Cell) -> Floats:
    """½ v s'(I + v A)⁻¹s − ½ log|I + v A| for each information A and score s, against δ = 0."""
    width = cell.width
    scaled = np.eye(width) + cell.variance * information[:, :width, :width]
    root = np.linalg.cholesky(scaled) if width > 1 else np.sqrt(scaled)
    white = scores[:, :width].copy()
    for j in range(width):
        white[:, j] -= np.einsum("ti,ti->t", root[:, j, :j], white[:, :j])
        white[:, j] /= root[:, j, j]
    sizes = np.diagonal(root, axis1=1, axis2=2)
    return (cell.variance * white**2 / 2 - np.log(sizes)).sum(axis=1)


def shares(logs: Floats, axis: int | None = None) -> Floats:
    """In proportion to exp(logs)."""
    weights = np.exp(logs - logs.max(axis=axis, keepdims=True))
    return weights / weights.sum(axis=axis, keepdims=True)


def log_mean(logs: Floats, axis: int | None = None) -> Floats:
    """The log of the mean of exp(logs)."""
    top = logs.max(axis=axis, keepdims=True)
    return np.log(np.exp(logs - top).mean(axis=axis)) + top.squeeze(axis)


def _independent(columns: Floats) -> list[int]:
    """Those that the columns before them do not span."""
    kept: list[int] = []
    for j in range(columns.shape[1]):
        if np.linalg.matrix_rank(columns[:, [*kept, j]], tol=1e-6) > len(kept):
            kept.append(j)
    return kept
