"""Least squares in which no short stretch of the sample can decide the result.

Each equation is weighted by its own error's volatility path (Xu and Phillips 2008), so the slopes
depend on neither the scheme nor the order of the series. Three bounds keep the weights from making
a new few periods decisive: on calm and pegged periods, on single large errors, and on extreme lags.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.svar.reduced.design import Design, Weights
from svarbp_core.svar.reduced.ols import slopes_and_residuals
from svarbp_core.svar.reduced.pegs import pegged
from svarbp_core.svar.reduced.sharing import expanded
from svarbp_core.svar.reduced.volatility import OUTLIER, SD_OVER_MEAN, local_scale

MOST_LEVERAGE = 3.0  # times the average, the usual mark of a leverage point (Velleman, Welsch 1981)
LARGEST_COUNTED = 4.0  # standard deviations, in the typical size of a stretch's errors
_ROUNDS = 5


def weights_of(
    design: Design, regimes: Sequence[slice], layout: Integers, strata: Sequence[slice]
) -> Weights:
    """For coefficients that change as `layout` (regimes, n, k) says. Each of the `strata` is to
    have a typical size of its own."""
    still, fits = pegged(design.y), []
    for i in range(design.n):
        fits.append(_equation(design, i, regimes, layout[:, i], still[:, i]))
    equations, paths, bounds, errors = (np.column_stack(each) for each in zip(*fits, strict=True))
    try:
        common = _common(errors) * bounds.min(axis=1)
        counted = np.concatenate([typical(errors[rows]) for rows in strata])
    except np.linalg.LinAlgError:
        raise FitError("the series' errors are collinear") from None
    return Weights(equations, common, counted, paths)


def weighted_coefficients(design: Design, regimes: Sequence[slice], layout: Integers) -> Floats:
    """(regimes, n, k), with the design's weights."""
    found = np.empty(layout.shape)
    for i, weights in enumerate(design.weighted.equations.T[..., None]):
        places, x = expanded(design.z * weights, regimes, layout[:, i])
        found[:, i] = slopes_and_residuals(design.y[:, [i]] * weights, x)[0][0, places]
    return found


def coefficient_errors(design: Design, regimes: Sequence[slice], layout: Integers) -> Floats:
    """(T, regimes, n, k): each period's influence. Their outer products sum to the covariance."""
    found = np.empty((design.length, *layout.shape))
    for i, weights in enumerate(design.weighted.equations.T):
        places, x = expanded(design.z * weights[:, None], regimes, layout[:, i])
        (basis, root), y = np.linalg.qr(x), design.y[:, i] * weights
        errors = (y - basis @ (y @ basis)) / np.sqrt((1 - (basis**2).sum(axis=1)).clip(1e-6))
        found[:, :, i] = (np.linalg.solve(root, basis.T).T * errors[:, None])[:, places]
    return found


def typical(errors: Floats) -> Floats:
    """Factors of at most one that cut these errors back to LARGEST_COUNTED standard deviations of
    the covariance that results, as in Huber's (1964) estimate of scale."""
    (length, n), factors = errors.shape, np.ones(len(errors))
    if length <= (most := LARGEST_COUNTED**2 + n - 1):  # then none can be so large
        return factors
    for _ in range(200):
        earlier, factors = factors, np.sqrt(most / _distances(errors, factors).clip(most))
        if np.abs(factors / earlier - 1).max() < 1e-7:
            break
    return factors


def _equation(
    design: Design, i: int, regimes: Sequence[slice], layout: Integers, still: Booleans
) -> tuple[Floats, Floats, Floats, Floats]:
    """Its weights, its volatility path, the part of the weights that bounds the lags, and its
    errors, enlarged by what the fit took from them."""
    lagged, y, order = design.n * design.lags, design.y[:, i], np.arange(design.k)
    order = np.roll(order, -lagged)  # the other terms first, so that a dummy counts as no lag
    places, x = expanded(design.z[:, order], regimes, layout[:, order])
    terms = places[-1, design.k - lagged - 1] + 1 if lagged < design.k else 0
    lengths = np.array([rows.stop - rows.start for rows in regimes])
    share = (lagged / np.bincount(layout[:, 0], lengths)[layout[:, 0]]).repeat(lengths)
    most = MOST_LEVERAGE * share / (1 - share).clip(1e-6)
    weights, bound = np.ones((2, len(y)))
    for _ in range(_ROUNDS):
        basis = np.linalg.qr(x * weights[:, None])[0]
        squares = basis**2
        kept, errors = 1 - squares.sum(axis=1), y - basis @ (y * weights @ basis) / weights
        # A period with a dummy of its own tells nothing of its error, and gets a usual one.
        errors = np.where(kept > 1e-6, errors / np.sqrt(kept.clip(1e-6)), np.median(abs(errors)))
        if not np.abs(errors).mean() > 1e-12 * np.abs(y).mean():
            raise FitError(f"{design.variables[i]} has no error")
        path = local_scale(errors)
        if lagged:
            odds = squares[:, terms:].sum(axis=1) / kept.clip(1e-6)
            bound = np.minimum(bound * np.sqrt(most / odds.clip(1e-12)), 1)
        weights = bound * _bounded(path, np.abs(errors) / OUTLIER, still)
    return weights, path, bound, errors


def _bounded(path: Floats, least: Floats, still: Booleans | None = None) -> Floats:
    """One over the path. The calmest quarter of the periods all count the same, and a pegged
    period counts no more than the average of the others."""
    moving = np.ones(len(path), bool) if still is None or still.all() else ~still
    calm = np.quantile(path[moving], 0.25)
    weights = calm / np.maximum(path, least).clip(calm)
    return np.where(moving, weights, weights.clip(max=np.sqrt((weights[moving] ** 2).mean())))


def _common(errors: Floats) -> Floats:
    """One weight for a period's whole error. It leaves the relative impacts as they are, where a
    weight for each series would not."""
    n, weights = errors.shape[1], typical(errors)
    mean = np.sqrt(2) * np.exp(gammaln((n + 1) / 2) - gammaln(n / 2))  # of χ with n degrees
    for _ in range(2):
        sizes = np.sqrt(_distances(errors, weights))
        path = local_scale(sizes) / (SD_OVER_MEAN * mean)
        weights = _bounded(path, sizes / np.sqrt(OUTLIER**2 + n - 1))
    return weights


def _distances(errors: Floats, weights: Floats) -> Floats:
    """Squared, under the covariance of the weighted errors."""
    weighted = errors * weights[:, None]
    factor = np.linalg.cholesky(weighted.T @ weighted / len(errors))
    return ((errors @ np.linalg.inv(factor).T) ** 2).sum(axis=1)
