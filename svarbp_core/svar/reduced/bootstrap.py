"""The recursive bootstrap that every test and band uses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import least_squares
from svarbp_core.svar.reduced.recursion import recurse

Resampling = Literal["residual", "block", "wild"]


@dataclass(frozen=True)
class Draws:
    count: int
    seed: int
    kind: Resampling

    @property
    def under_no_break(self) -> Resampling:
        """The wild bootstrap keeps each period's variance, and so would keep a break in it."""
        return "residual" if self.kind == "wild" else self.kind


@dataclass(frozen=True)
class Bootstrap:
    """A fitted VAR, with or without breaks, from which to draw new samples."""

    design: Design
    regimes: tuple[slice, ...]
    coefficients: Floats  # (regimes, n, k)
    residuals: Floats  # (T, n), centred within each regime
    regime_of_row: Integers
    _restarts: Booleans
    # Where `residuals` are standardised: what gives each period its own covariance, (T, n, n).
    colours: Floats | None = None

    @classmethod
    def of(
        cls, design: Design, cuts: Sequence[int] = (), coefficients: Floats | None = None
    ) -> "Bootstrap":
        """Around these coefficients, or around least squares in each regime."""
        regimes = segments(cuts, design.length)
        if coefficients is None:
            fits = [least_squares(design.y[rows], design.z[rows]) for rows in regimes]
            coefficients = np.array([fit.coefficients for fit in fits])
        residuals, regime_of_row = np.empty_like(design.y), np.empty(design.length, np.int64)
        for number, rows in enumerate(regimes):
            errors = design.y[rows] - design.z[rows] @ coefficients[number].T
            residuals[rows], regime_of_row[rows] = errors - errors.mean(axis=0), number
        contiguous = np.ascontiguousarray(coefficients)
        return cls(design, tuple(regimes), contiguous, residuals, regime_of_row, design.restarts)

    def pooled(self, covariances: Floats, strata: Sequence[slice]) -> "Bootstrap":
        """Resample within these strata instead, for regimes too short to be resampled alone."""
        scales = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
        values, vectors = np.linalg.eigh(covariances / scales[:, :, None] / scales[:, None, :])
        colours = scales[:, :, None] * (vectors * np.sqrt(values)[:, None]) @ vectors.mT
        return self.coloured(colours[self.regime_of_row], strata)

    def coloured(self, colours: Floats, strata: Sequence[slice]) -> "Bootstrap":
        """The same, given a root of each period's covariance."""
        design, regime = self.design, self.regime_of_row
        errors = design.y - np.einsum("tik,tk->ti", self.coefficients[regime], design.z)
        white = np.linalg.solve(colours, errors[..., None])[..., 0]
        for rows in strata:
            white[rows] -= white[rows].mean(axis=0)
            left, _, right = np.linalg.svd(white[rows], full_matrices=False)
            white[rows] = np.sqrt(len(left)) * left @ right
        return replace(self, regimes=tuple(strata), residuals=white, colours=colours)

    def draw(self, random: np.random.Generator, kind: Resampling = "residual") -> Design:
        """Resample whole residual vectors within each regime, which keeps their co-moments."""
        if self.design.paired:
            return self._paired(random, kind)
        parts = [_RESAMPLERS[kind](self.residuals[rows], random) for rows in self.regimes]
        return self.path(np.concatenate(parts))

    def _paired(self, random: np.random.Generator, kind: Resampling) -> Design:
        """The further series go with their periods' errors (Jentsch and Lunsford 2019).

        The stretch that they cover is resampled apart from the rest, so it keeps its length.
        """
        further = np.asarray(self.design.further)
        errors, drawn = np.empty_like(self.residuals), np.empty_like(further)
        for rows, blocks in self._stretches[kind != "residual"]:
            chosen = rows.start + blocks.rows(random)
            errors[rows] = self.residuals.take(chosen, axis=0) - blocks.centres
            drawn[rows] = further.take(chosen, axis=0)
        return self.path(errors, further=drawn)

    @cached_property
    def _stretches(self) -> list[list[tuple[slice, "_Blocks"]]]:
        """With blocks of one period, and with longer ones."""
        known = ~np.isnan(np.asarray(self.design.further)).all(axis=1)
        edges = {self.design.length}
        for rows in self.regimes:
            covered = rows.start + np.flatnonzero(known[rows])
            edges |= {rows.start, *covered[:1].tolist(), *(covered[-1:] + 1).tolist()}
        parts = segments(sorted(edges)[1:-1], self.design.length)
        return [[(r, _Blocks.of(self.residuals[r], size)) for r in parts] for size in (1, None)]

    def path(self, errors: Floats, **more: Any) -> Design:
        """The sample that these errors would have produced."""
        design = self.design
        if self.colours is not None:
            errors = np.einsum("tij,tj->ti", self.colours, errors)
        y, z = recurse(
            design.z, self._restarts, design.lags, self.coefficients, self.regime_of_row, errors
        )
        return replace(design, y=y, z=z, weights=None, **more)


def _single(residuals: Floats, random: np.random.Generator) -> Floats:
    return residuals.take(random.integers(len(residuals), size=len(residuals)), axis=0)


@dataclass(frozen=True)
class _Blocks:
    """Moving blocks, centred by position (Brüggemann, Jentsch and Trenkler 2016)."""

    size: int
    places: Integers  # of each period within its block
    centres: Floats  # the mean of the residuals that can fall on each period

    @classmethod
    def of(cls, residuals: Floats, size: int | None = None) -> "_Blocks":
        length = len(residuals)
        size = size or max(min(round(5.03 * length**0.25), length // 8), 1)
        count, places = length - size + 1, np.arange(length) % size
        sums = np.concatenate([np.zeros_like(residuals[:1]), residuals.cumsum(axis=0)])
        return cls(size, places, ((sums[count:] - sums[:size]) / count)[places])

    def rows(self, random: np.random.Generator) -> Integers:
        length = len(self.places)
        starts = random.integers(length - self.size + 1, size=-(-length // self.size))
        return starts.repeat(self.size)[:length] + self.places


def _blocks(residuals: Floats, random: np.random.Generator) -> Floats:
    blocks = _Blocks.of(residuals)
    return residuals[blocks.rows(random)] - blocks.centres


def _wild(residuals: Floats, random: np.random.Generator) -> Floats:
    """One Gaussian factor for a period's whole vector (Lütkepohl and Strohsal 2025, B.2)."""
    return residuals * random.standard_normal((len(residuals), 1))


_RESAMPLERS = {"residual": _single, "block": _blocks, "wild": _wild}
