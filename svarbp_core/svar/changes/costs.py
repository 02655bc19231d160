"""Minus twice the log-likelihood of the parameters that a question frees, segment by segment."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.inference.costs import QuasiLikelihood, ResidualSumOfSquares
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.changes.date_sets import DateProfile, Likelihood, excess_losses
from svarbp_core.svar.changes.equations import TAILS, Equations, residuals_on, whitening
from svarbp_core.svar.changes.questions import Question, Shift
from svarbp_core.svar.changes.scores import damped_errors, scores_of, size_scores
from svarbp_core.svar.reduced.clustering import long_run_ratio


class _Additive:
    """A cost that is the sum of its regimes' costs."""

    length: int

    def losses(self, rows: slice) -> Floats:
        raise NotImplementedError

    def gain(self, cuts: Sequence[int]) -> float:
        own = sum(self.losses(rows)[rows].sum() for rows in segments(cuts, self.length))
        return max(float(self.losses(slice(0, self.length)).sum() - own), 0.0)


class Regressions(_Additive):
    """Of the columns of y on x, with errors of unit variance. Rows not `used` cost nothing."""

    def __init__(self, y: Floats, x: Floats, used: Booleans, parameters: int | None = None) -> None:
        self.length, self.parameters = len(y), parameters or y.shape[1] * x.shape[1]
        self._raw = y, x, used
        self._y, self._x = y * used[:, None], x * used[:, None] / (np.abs(x).max(axis=0) + 1e-150)

    @cached_property
    def _each(self) -> list[ResidualSumOfSquares]:
        y, x, used = self._raw
        return [ResidualSumOfSquares(column, x, used) for column in y.T]

    def table(self, starts: Integers, stop: int) -> Floats:
        return sum(each.table(starts, stop) for each in self._each)  # type: ignore[return-value]

    def to_end(self) -> Floats:
        return np.sum([each.to_end() for each in self._each], axis=0)

    def losses(self, rows: slice) -> Floats:
        estimates = np.linalg.lstsq(self._x[rows], self._y[rows], rcond=1e-10)[0]
        return ((self._y - self._x @ estimates) ** 2).sum(axis=1)


class OneStep(DateProfile):
    """One step in an intercept, with the slopes estimated again at each date.

    That is no sum over regimes, so the first regime carries all that a cut `gains`. Near the best
    date the cost moves as the `local` one does, which holds the slopes fixed.
    """

    parameters = 1

    def __init__(self, gains: Floats, local: Likelihood) -> None:
        self.losses, self._gains = local.losses, gains.copy()
        self._gains[[0, -1]] = 0
        super().__init__(-self._gains)

    def gain(self, cuts: Sequence[int]) -> float:
        return float(self._gains[cuts[0]])


class Sizes(_Additive):
    """Of exponential variables, each regime with a mean of its own."""

    parameters = 1

    def __init__(self, sizes: Floats, used: Booleans) -> None:
        self.length, self._sizes, self._used = len(sizes), sizes, used
        self._sums, self._counts = (np.append(0, x.cumsum()) for x in (sizes * used, used))

    def table(self, starts: Integers, stop: int) -> Floats:
        sums, counts = (x[: stop + 1, None] - x[starts] for x in (self._sums, self._counts))
        return self._cost(sums, counts)

    def to_end(self) -> Floats:
        return self._cost(self._sums[-1] - self._sums, self._counts[-1] - self._counts)

    def losses(self, rows: slice) -> Floats:
        mean = self._sizes[rows][self._used[rows]].mean()
        return 2 * (np.log(mean) + self._sizes / mean - 1) * self._used

    @staticmethod
    def _cost(sums: Floats, counts: Floats) -> Floats:
        return 2 * counts * np.log(sums.clip(1e-12) / counts.clip(1))


class Covariances(_Additive):
    """Of normal errors, each regime with a covariance matrix of its own.

    The cost is divided by the errors' kurtosis within the regimes between `cuts`, relative to the
    normal one (Perron, Yamamoto and Zhou 2020).
    """

    def __init__(self, errors: Floats, used: Booleans, cuts: Sequence[int]) -> None:
        self.length, n = errors.shape
        self.parameters, self._errors, self._used = n * (n + 1) // 2, errors, used
        self._cost = QuasiLikelihood(errors, np.empty((self.length, 0)), used)
        sizes = np.concatenate([self._sizes(r)[0][r] for r in segments(cuts, self.length)])
        self._kurtosis = float(np.mean(sizes[used] ** 2)) / (n * (n + 2))

    def table(self, starts: Integers, stop: int) -> Floats:
        return self._cost.table(starts, stop) / self._kurtosis

    def to_end(self) -> Floats:
        return self._cost.to_end() / self._kurtosis

    def losses(self, rows: slice) -> Floats:
        sizes, log_determinant = self._sizes(rows)
        return (sizes + log_determinant) * self._used / self._kurtosis

    def _sizes(self, rows: slice) -> tuple[Floats, float]:
        own = self._errors[rows][self._used[rows]]
        root = np.sqrt(len(own)) * whitening(own.T)
        return ((self._errors @ root.T) ** 2).sum(axis=1), -2 * float(np.log(np.diag(root)).sum())


class Sum:
    def __init__(self, parts: Sequence[Likelihood], weights: Sequence[float] | None = None) -> None:
        self._parts = list(zip(parts, weights or [1.0] * len(parts), strict=True))
        self.length, self.parameters = parts[0].length, sum(part.parameters for part in parts)

    def table(self, starts: Integers, stop: int) -> Floats:
        return np.sum([weight * part.table(starts, stop) for part, weight in self._parts], axis=0)

    def to_end(self) -> Floats:
        return np.sum([weight * part.to_end() for part, weight in self._parts], axis=0)

    def losses(self, rows: slice) -> Floats:
        return np.sum([weight * part.losses(rows) for part, weight in self._parts], axis=0)

    def gain(self, cuts: Sequence[int]) -> float:
        return sum(weight * part.gain(cuts) for part, weight in self._parts)


def coefficient_cost(
    equations: Equations, shifts: Sequence[Shift], equation: int, rows: slice, used: Booleans
) -> Likelihood:
    """For the dates of these `shifts` of the fit, which free the same coefficients.

    Slopes are dated by the scores that tested them, which owe nothing to the estimated date. A
    mean is dated by least squares, and never with the slopes held fixed: in a persistent VAR they
    can make up for most of a misplaced step, so that would overstate what is known of its date.
    """
    z, weights, kind = equations.z, equations.weights[:, equation], shifts[0].question.kind
    fixed_slopes = equations.residuals[:, equation] * weights
    for shift in shifts:
        fixed_slopes[shift.cut :] += (equations.change(shift, equation) @ z * weights)[shift.cut :]
    others = equations.with_shifts([each for each in equations.shifts if each not in shifts])
    regressors = others.regressors(z, equation)
    x = equations.directions("dynamics" if kind == "mean" else kind, equation).T @ z * weights
    if kind == "mean":
        size = np.sqrt(np.mean((equations.studentised[:, equation] * weights) ** 2))
        y = fixed_slopes[:, None] / size
        if len(shifts) > 1:
            return Regressions(y[rows], x.T[rows], used[rows])
        gains = _step_gains(regressors * used, y[:, 0] * used, weights * used)
        local = Regressions(y[rows], weights[rows, None], used[rows])
        return OneStep(gains[rows.start : rows.stop + 1], local)
    errors = residuals_on(regressors, fixed_slopes[None])
    scores = errors / np.sqrt(TAILS + errors**2)
    regimes = segments(sorted(shift.cut for shift in shifts), len(weights))
    left = np.hstack([residuals_on(x[:, r], scores[:, r]) for r in regimes])
    size = np.sqrt((left**2).sum() / max(len(weights) - len(z) - len(x) * len(shifts), 1))
    return Regressions(scores.T[rows] / size, x.T[rows], used[rows])


def _step_gains(x: Floats, y: Floats, constant: Floats) -> Floats:
    """[cut]: what a step in the weighted constant takes off the sum of squares of y on x (k, T)."""
    basis = whitening(x) @ x
    products = np.vstack([y - basis @ y @ basis, constant, basis]) * constant
    sums = np.pad(products.cumsum(axis=1), ((0, 0), (1, 0)))
    left = sums[1] - (sums[2:] ** 2).sum(axis=0)
    return np.where(left > 1e-9 * sums[1, -1], sums[0] ** 2 / left.clip(1e-300), 0)


def covariance_cost(
    question: Question, errors: Floats, cuts: Sequence[int], rows: slice, used: Booleans
) -> Likelihood:
    """Divided by the long-run variance of its scores within the regimes between `cuts`, which
    allows for fat tails and for clustering (Perron, Yamamoto and Zhou 2020)."""
    if question.kind == "volatility":
        sizes = size_scores(errors[rows, question.series[0]])
        parts = [size_scores(p) for p in np.split(errors[:, question.series[0]], sorted(cuts))]
        variance = max(float(np.concatenate(parts).var()), 1e-3) * long_run_ratio(parts)
        return Sum([Sizes(sizes, used[rows])], [1 / variance])
    inside = sorted(cut - rows.start for cut in cuts if rows.start < cut < rows.stop)
    cost: Likelihood
    if question.kind == "covariance":
        cost = Covariances(damped_errors(errors[rows].T).T, used[rows], inside)
    else:
        scores, n = scores_of(question, errors[rows].T).T, errors.shape[1]
        cost = Regressions(scores, np.ones((len(scores), 1)), used[rows], scores.shape[1] - n)
    steps = [side for sides in excess_losses(cost, inside) for side in sides]
    return Sum([cost], [1 / long_run_ratio(steps)])
