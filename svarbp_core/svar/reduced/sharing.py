"""Regimes that share what did not change, fitted by generalised least squares.

The errors' covariance is D R D, with the series' standard deviations on the diagonal of D and their
correlations in R. Each coefficient, each standard deviation and R has dates of its own, as in
Bataa, Osborn, Sensier and van Dijk (2013). That serves the coefficients alone: a shock that grows
changes the correlations too, so the impacts are not read from it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np
from scipy.linalg import block_diag, cho_solve, solve_triangular

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.reduced.design import Design

Part = Literal["mean", "dynamics", "impact", "volatility", "correlation"]
_MOST_ROUNDS = 200


@dataclass(frozen=True)
class Sharing:
    """Which of its successive values, counted from 0, each parameter has in each regime."""

    coefficients: Integers  # (regimes, n, k)
    scales: Integers  # (regimes, n)
    correlations: Integers  # (regimes,)

    @classmethod
    def of(
        cls, design: Design, regimes: int, changes: Iterable[tuple[int, Part, Sequence[int]]]
    ) -> "Sharing":
        """Each change gives the regime that it starts, its part, and the series concerned."""
        coefficients = np.zeros((regimes, design.n, design.k), np.int64)
        scales, correlations = np.zeros((regimes, design.n), np.int64), np.zeros(regimes, np.int64)
        for regime, part, series in changes:
            if part == "mean":
                coefficients[regime, list(series), design.n * design.lags] = 1
            elif part == "dynamics":
                coefficients[regime, list(series)] = 1
            elif part == "volatility":
                scales[regime, list(series)] = 1
            else:
                correlations[regime] = design.n > 1
                scales[regime] |= part == "impact"
        coefficients[..., list(design.fixed)] = 0
        return cls(*(flags.cumsum(axis=0) for flags in (coefficients, scales, correlations)))

    @property
    def covariances(self) -> Integers:
        """Which of the successive error covariances each regime has."""
        return _numbered(np.column_stack([self.scales, self.correlations]))

    def dynamics(self, lags: int) -> Integers:
        """(regimes, n): which of its successive sets of lag coefficients each equation has."""
        return self.coefficients[..., 0] if lags else np.zeros_like(self.scales)


def _numbered(values: Integers) -> Integers:
    return np.concatenate([[0], np.diff(values, axis=0).any(axis=1).cumsum()])


def stretches(values: Integers, regimes: Sequence[slice]) -> list[slice]:
    """The rows over which a parameter keeps each of its values."""
    cuts = [regimes[r].stop for r in np.flatnonzero(np.diff(values)).tolist()]
    return segments(cuts, regimes[-1].stop)


def expanded(z: Floats, regimes: Sequence[slice], values: Integers) -> tuple[Integers, Floats]:
    """One equation's regressors with a column for each value of each coefficient; and before them,
    the column of each regime's coefficients."""
    counts = values[-1] + 1
    places, columns = values + counts.cumsum() - counts, np.zeros((len(z), counts.sum()))
    for rows, own in zip(regimes, places, strict=True):
        columns[rows, own] = z[rows]
    return places, columns


@dataclass(frozen=True)
class _Equation:
    """Its expanded regressors are `basis` @ `root`."""

    places: Integers  # (regimes, k): the column of each regime's coefficients
    basis: Floats
    root: Floats

    @classmethod
    def of(cls, z: Floats, regimes: Sequence[slice], values: Integers) -> "_Equation":
        places, columns = expanded(z, regimes, values)
        basis, root = np.linalg.qr(columns)
        sizes = np.linalg.norm(columns, axis=0)
        if len(z) <= len(sizes) or (np.abs(np.diag(root)) <= 1e-11 * sizes).any():
            raise FitError("the series are constant or collinear between two of the changes")
        return cls(places, basis, root)

    def weighted(self, y: Floats, parts: Sequence[slice]) -> tuple[Floats, Floats, Floats]:
        """Residuals of iterated weighted least squares, and each part's variance with its degrees
        of freedom: its periods less their leverage, as in restricted maximum likelihood."""
        errors = y - self.basis @ (y @ self.basis)
        squares = np.array([self.basis[rows].T @ self.basis[rows] for rows in parts])
        crosses = np.array([errors[rows] @ self.basis[rows] for rows in parts])
        starts, lengths = [r.start for r in parts], np.array([r.stop - r.start for r in parts])
        variances = np.full(len(parts), errors @ errors / len(y))
        for _ in range(_MOST_ROUNDS if len(parts) > 1 else 1):
            if not variances.min() > 1e-24 * (y @ y) / len(y):
                raise FitError("a series has no error between two of the changes")
            inverse = np.linalg.inv(np.tensordot(1 / variances, squares, 1))
            residuals = errors - self.basis @ (inverse @ (crosses.T @ (1 / variances)))
            sums = np.add.reduceat(residuals**2, starts)
            df = lengths - (squares * inverse).sum(axis=(1, 2)) / variances
            if df.min() < 0.5:
                raise FitError("too few periods lie between two of the changes")
            # Plain iteration can give a short, calm part all the weight and then fit it exactly.
            # Counting one degree of freedom less in the weights rules that out.
            earlier, variances = variances, (sums + variances) / df
            if np.abs(variances / earlier - 1).max() < 1e-7:
                break
        return residuals, sums / df, df


@dataclass(frozen=True)
class SharedFit:
    coefficients: Floats  # (regimes, n, k)
    scales: Floats  # (regimes, n)
    correlations: Floats  # (regimes, n, n)
    residuals: Floats  # (T, n)
    enlarged: Floats  # the same, corrected for the degrees of freedom
    scale_df: Floats  # (regimes, n): the degrees of freedom behind each scale
    correlation_df: Floats  # (regimes,)
    _equations: tuple[_Equation, ...]
    _factor: Floats  # lower triangular, of the normal equations in the equations' bases

    @property
    def covariances(self) -> Floats:
        return self.correlations * self.scales[:, :, None] * self.scales[:, None, :]

    def coefficient_root(self, regime: int) -> Floats:
        """R such that R'R is the covariance of this regime's flattened coefficients."""
        picks = [np.linalg.inv(eq.root)[eq.places[regime]] for eq in self._equations]
        tall = solve_triangular(self._factor, block_diag(*picks).T, lower=True)
        return np.asarray(np.linalg.qr(tall, mode="r"))


def fit_shared(y: Floats, z: Floats, regimes: Sequence[slice], sharing: Sharing) -> SharedFit:
    """Standard deviations by equation, then correlations, then GLS of the whole system.

    The correlations are not iterated: in a short regime the likelihood has no maximum.
    """
    n, lengths = y.shape[1], [rows.stop - rows.start for rows in regimes]
    layouts = {own.tobytes(): own for own in sharing.coefficients.swapaxes(0, 1)}
    distinct = {key: _Equation.of(z, regimes, own) for key, own in layouts.items()}
    equations = tuple(distinct[own.tobytes()] for own in sharing.coefficients.swapaxes(0, 1))
    errors, (scales, scale_df, kept) = np.empty_like(y), np.empty((3, len(regimes), n))
    for i, (equation, values) in enumerate(zip(equations, sharing.scales.T, strict=True)):
        errors[:, i], variances, df = equation.weighted(y[:, i], stretches(values, regimes))
        scales[:, i], scale_df[:, i] = np.sqrt(variances[values]), df[values]
        kept[:, i] = (df / np.bincount(values, lengths))[values]
    parts = stretches(sharing.correlations, regimes)
    correlations, counts = _correlations(errors / scales.repeat(lengths, axis=0), parts)
    correlations = correlations[sharing.correlations]
    try:
        precision = np.linalg.inv(correlations) / scales[:, :, None] / scales[:, None, :]
        steps, factor = _gls(errors, equations, precision.repeat(lengths, axis=0))
    except np.linalg.LinAlgError:
        raise FitError("the series' errors are collinear between two of the changes") from None
    coefficients = np.empty(sharing.coefficients.shape)
    for i, (equation, step) in enumerate(zip(equations, steps, strict=True)):
        errors[:, i] -= equation.basis @ step
        values = solve_triangular(equation.root, (y[:, i] - errors[:, i]) @ equation.basis)
        coefficients[:, i] = values[equation.places]
    sizes = errors / np.sqrt(kept).repeat(lengths, axis=0), scale_df, counts[sharing.correlations]
    return SharedFit(coefficients, scales, correlations, errors, *sizes, equations, factor)


def periods_for_correlations(n: int) -> int:
    """With fewer, the whole sample's correlations stand in for the periods that are lacking."""
    return 2 * n


def filled_moments(own: Floats, every: Floats) -> tuple[Floats, float]:
    """The second moments of these errors, with those of `every` for the periods that they lack,
    and the periods that then count."""
    count = max(len(own), periods_for_correlations(own.shape[1]))
    lacking = (count - len(own)) * (every.T @ every) / len(every) if count > len(own) else 0
    return (own.T @ own + lacking) / count, float(count)


def errors_of(design: Design, regimes: Sequence[slice], coefficients: Floats) -> Floats:
    pairs = zip(regimes, coefficients, strict=True)
    return np.concatenate([design.y[rows] - design.z[rows] @ own.T for rows, own in pairs])


def _correlations(errors: Floats, parts: Sequence[slice]) -> tuple[Floats, Floats]:
    squares, counts = zip(*(filled_moments(errors[rows], errors) for rows in parts), strict=True)
    found = [own / np.sqrt(np.outer(np.diag(own), np.diag(own))) for own in squares]
    return np.array(found), np.array(counts)


def _gls(
    errors: Floats, equations: Sequence[_Equation], precision: Floats
) -> tuple[list[Floats], Floats]:
    """Each equation's step in its basis, given the inverse covariance of each period."""
    ends = np.cumsum([equation.basis.shape[1] for equation in equations]).tolist()
    blocks, normal = segments(ends[:-1], ends[-1]), np.zeros((ends[-1], ends[-1]))
    for j, i in combinations_with_replacement(range(len(equations)), 2):
        weighted = equations[i].basis * precision[:, i, j, None]
        normal[blocks[i], blocks[j]] = weighted.T @ equations[j].basis
    factor = np.linalg.cholesky(normal)  # reads the lower triangle alone
    scores = np.einsum("tij,tj->it", precision, errors)
    right = np.concatenate([score @ eq.basis for score, eq in zip(scores, equations, strict=True)])
    return np.split(cho_solve((factor, True), right), ends[:-1]), factor
