"""The VAR's equations with the changes found so far, each by weighted least squares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.changes.questions import Kind, Shift
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.longer import corrected_aic, further_lags, known_rows, lengthened
from svarbp_core.svar.reduced.volatility import OUTLIER, SD_OVER_MEAN, local_scales

TAILS = 5.0  # degrees of freedom of the Student scores, which keep fat tails from costing power
_RIDGE = 1e-12  # lets a dummy be zero throughout the rows


def _unit_square(x: Floats) -> tuple[Floats, Floats]:
    square = x @ x.mT
    size = np.sqrt(np.diagonal(square, axis1=-2, axis2=-1))[..., None] + 1e-150
    return square / (size * size.mT) + _RIDGE * np.eye(x.shape[-2]), size


def whitening(x: Floats) -> Floats:
    """The lower triangular L that makes the rows of L x orthonormal, over any leading axes."""
    square, size = _unit_square(x)
    return np.linalg.inv(np.linalg.cholesky(square)) / size.mT


def residuals_on(x: Floats, y: Floats) -> Floats:
    """The rows of y less their least-squares fit on the rows of x, over any leading axes."""
    square, size = _unit_square(x)
    return y - (np.linalg.solve(square, x @ y.mT / size) / size).mT @ x


@dataclass(frozen=True)
class Fit:
    """Of one equation. The first rows of `basis` span as many of the weighted regressors."""

    estimates: Floats  # in addition to those of least squares with no change
    residuals: Floats
    basis: Floats  # (regressors, T), orthonormal
    root: Floats  # that turns the weighted regressors into `basis`

    @property
    def studentised(self) -> Floats:
        """The residuals, enlarged by what the fit took from them. A period that has a dummy of
        its own tells nothing of its error, and gets one of the usual size."""
        kept, usual = 1 - (self.basis**2).sum(axis=0), np.median(np.abs(self.residuals))
        return np.where(kept > 1e-6, self.residuals / np.sqrt(kept.clip(1e-6)), usual)


@dataclass(frozen=True)
class Equations:
    """`weights` (T, n) are one over the errors' standard deviations, and less for outliers."""

    design: Design
    centres: Floats  # of the regressors, which are used less these
    start: Floats  # (n, k): least squares on the centred regressors, with no change
    errors: Floats  # (T, n): its residuals, of which the weighted fits explain a little more
    weights: Floats
    shifts: tuple[Shift, ...] = ()
    added: int = 0  # of the design's lags, the last so many are not the user's

    @classmethod
    def of(cls, design: Design) -> "Equations":
        centres = design.z.mean(axis=0) * design.constant
        if design.constant:
            centres[design.n * design.lags] = 0
        z = design.z - centres
        size = np.linalg.norm(z, axis=0) + 1e-150
        start = np.linalg.lstsq(z / size, design.y, rcond=1e-12)[0].T / size
        errors = design.y - z @ start.T
        return cls(design, centres, start, errors, np.ones_like(errors) / errors.std(axis=0))

    def with_shifts(self, shifts: Sequence[Shift]) -> "Equations":
        return replace(self, shifts=tuple(shifts))

    def reweighted(self, scales: Floats | None = None, outliers: bool = True) -> "Equations":
        """With weights from these standard deviations, by default the residuals' local ones."""
        errors = self.studentised
        if scales is None:
            scales = local_scales(errors)
        known = known_rows(self.design, self.added)[:, None]
        return replace(
            self, weights=known / np.maximum(scales, outliers * np.abs(errors) / OUTLIER)
        )

    @cached_property
    def longer(self) -> "Equations":
        """With the further lags that the corrected AIC wants, given the changes and the weights."""
        design, lags = self.design, further_lags(self.design)
        lags = lags - lags.mean(axis=1, keepdims=True) * design.constant
        criteria = np.zeros(len(lags) // design.n + 1)
        known = known_rows(design, len(lags) // design.n)
        common = replace(self, weights=self.weights * known[:, None])
        for i in range(design.n if len(lags) else 0):
            basis = common.fit(i, lags).basis[:, known == 1]
            y = (self.errors[:, i] * self.weights[:, i])[known == 1]
            counts = np.arange(len(basis) - len(lags), len(basis) + 1, design.n)
            criteria += corrected_aic(y, basis, counts)
        if not (added := int(criteria.argmin())):
            return self
        long = Equations.of(lengthened(design, design.lags + added))
        return replace(long, weights=self.weights, shifts=self.shifts, added=added).reweighted()

    def evenly_weighted(self) -> "Equations":
        """With no weights but those of outliers."""
        sizes = SD_OVER_MEAN * np.abs(self.studentised).mean(axis=0)
        return self.reweighted(np.broadcast_to(sizes, self.errors.shape))

    @cached_property
    def z(self) -> Floats:
        """(k, T): the centred regressors."""
        return np.ascontiguousarray((self.design.z - self.centres).T)

    def directions(self, kind: Kind, equation: int | None) -> Floats:
        """(k, q): the combinations of regressors whose coefficients a change of this kind frees.

        The constant comes first. Next are the own lags weighted by their coefficients, so that a
        change in persistence scales them all. A test of all lags of all series would have too many
        degrees of freedom to see a change, so the other series enter by their first lag and the
        sum of their further lags. With no `equation`, all series enter in that way. Own lags
        that were `added` enter only through the persistence.
        """
        design = self.design
        n, lagged, unit = design.n, design.n * design.lags, np.eye(design.k)
        columns = [unit[lagged]] if design.constant else []
        if kind != "mean" and equation is not None and lagged:
            own, slopes = unit[equation:lagged:n], self.start[equation, equation:lagged:n] + 1e-12
            columns.append(slopes @ own / np.abs(slopes).max())
            asked = own[: design.lags - self.added]
            if kind == "dynamics":
                columns += list(asked if self.added else np.delete(own, np.abs(slopes).argmax(), 0))
        if kind == "dynamics":
            others = [i for i in range(n) if i != equation]
            columns += [unit[i] for i in others if design.lags]
            columns += [unit[n + i : lagged : n].sum(axis=0) for i in others if design.lags > 1]
            terms = range(lagged + design.constant, design.k)
            columns += [unit[term] for term in terms if term not in design.fixed]
        return np.array(columns).reshape(len(columns), design.k).T

    def freed(self, equation: int) -> list[tuple[int, Floats]]:
        """The cut and the directions of each change in this equation."""
        own = [shift for shift in self.shifts if equation in shift.question.series]
        return [(s.cut, self.directions(s.question.kind, equation)) for s in own]

    def regressors(self, z: Floats, equation: int) -> Floats:
        """Weighted, with further rows for each change; z is (..., k, T)."""
        x, rows = z * self.weights[:, equation].copy(), np.arange(self.design.length)
        further = [(freed.T @ x) * (rows >= cut) for cut, freed in self.freed(equation)]
        return np.concatenate([x, *further], axis=-2) if further else x

    def fit(self, equation: int, further: Floats | None = None) -> Fit:
        """With these `further` regressors (columns, T) after its own."""
        weights, errors = self.weights[:, equation], self.errors[:, equation]
        x = self.regressors(self.z, equation)
        x = x if further is None else np.vstack([x, further * weights])
        root = whitening(x)
        basis = root @ x
        estimates = basis @ (weights * errors) @ root
        return Fit(estimates, errors - estimates @ x / weights, basis, root)

    @cached_property
    def _fits(self) -> list[Fit]:
        return [self.fit(i) for i in range(self.design.n)]

    @cached_property
    def residuals(self) -> Floats:
        return np.column_stack([fit.residuals for fit in self._fits])

    @cached_property
    def studentised(self) -> Floats:
        return np.column_stack([fit.studentised for fit in self._fits])

    def change(self, shift: Shift, equation: int) -> Floats:
        """In the equation's coefficients on the centred regressors."""
        freed, own = self._place(shift, equation)
        return freed @ self._fits[equation].estimates[own]

    def change_covariance(self, shift: Shift, equation: int) -> Floats:
        freed, own = self._place(shift, equation)
        root = self._fits[equation].root[:, own] @ freed.T
        return root.T @ root

    def _place(self, shift: Shift, equation: int) -> tuple[Floats, slice]:
        """The directions of this change, and their place among the equation's estimates."""
        own = [each for each in self.shifts if equation in each.question.series]
        freed = [matrix for _, matrix in self.freed(equation)]
        ends = self.design.k + np.cumsum([0, *(matrix.shape[1] for matrix in freed)])
        place = own.index(shift)
        return freed[place], slice(ends[place], ends[place + 1])

    @property
    def cuts(self) -> list[int]:
        return sorted({shift.cut for shift in self.shifts})

    def coefficients(self) -> Floats:
        """(regimes, n, k) between `cuts`, on the centred regressors."""
        k, starts = self.design.k, [r.start for r in segments(self.cuts, self.design.length)]
        found = np.tile(self.start, (len(starts), 1, 1))
        for i, fit in enumerate(self._fits):
            found[:, i] += fit.estimates[:k]
        for shift in self.shifts:
            for i in shift.question.series:
                found[np.array(starts) >= shift.cut, i] += self.change(shift, i)
        return found

    def uncentred(self, coefficients: Floats) -> Floats:
        found = coefficients.copy()
        if self.design.constant:
            found[..., self.design.n * self.design.lags] -= coefficients @ self.centres
        return found
