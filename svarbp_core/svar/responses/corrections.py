"""What bands must be corrected for beyond what refits show: biased slopes, and clustering."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.svar.identification.estimate import ReducedForm
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.scheme import JACKKNIFE_GROUPS
from svarbp_core.svar.reduced.clustering import size_dependence
from svarbp_core.svar.reduced.ols import lag_sum

# Squares cluster more than absolute values, but are too wild to measure it on. Under a usual GARCH
# (α = 0.1, β = 0.8) their autocorrelations add about three times as much to the long-run variance.
_SQUARES_OVER_SIZES = 3.0


def unbiased_parameters(fits: RegimeFits) -> Floats:
    """The estimates less the slopes' bias, with the impacts that follow from such slopes."""
    k, parameters = fits.design.k, fits.parameters
    every = fits.estimator.unbiased_coefficients(fits)
    for own, slopes, regime in zip(parameters, every, fits.fitted, strict=True):
        with suppress(FitError, np.linalg.LinAlgError):
            if fits.scheme.uses_slopes:
                covariance = own[:, k:] @ own[:, k:].T
                reduced = ReducedForm(slopes, regime.residuals, covariance, regime.design.further)
                own[:] = fits.scheme.given_slopes(reduced).parameters
            own[:, :k] = slopes
    return parameters


def unbiased_draws(draws: Floats, bias: Floats, lags: int) -> Floats:
    """Each draw less as much of the bias as keeps a real root from passing 1 (Kilian 1998).

    det(I − ΣA) shows that by its sign, far faster than the roots themselves would.
    """
    gaps, moves = np.eye(draws.shape[-2]) - lag_sum(draws, lags), lag_sum(bias, lags)
    shares, left = np.zeros(draws.shape[:-2]), np.ones(draws.shape[:-2], dtype=bool)
    for share in np.linspace(0.1, 1, 10)[::-1]:
        stable = np.linalg.det((gaps + share * moves)[left]) > 0
        shares[left] = share * stable
        left[left] = ~stable
    return np.where(shares[..., None, None] > 0, draws - shares[..., None, None] * bias, draws)


def with_clustering(sampling_error: SamplingError, fits: RegimeFits) -> SamplingError:
    """Stretch the error in each shock's log size by what that shock's own clustering adds.

    A column of the impact matrix is only ever multiplied by a positive number, so responses to a
    unit impact stay as they are.
    """
    k, shocks, errors = fits.design.k, fits.shocks(), sampling_error.errors.copy()
    if (weights := fits.design.weights) is not None:
        pairs = zip(shocks, fits.regimes, strict=True)
        shocks = [own * weights.counted[rows, None] for own, rows in pairs]
    own = [size_dependence([regime[:, [j]] for regime in shocks])[0] for j in range(fits.design.n)]
    ratios = 1 + _SQUARES_OVER_SIZES * (np.array(own) - 1)
    added = np.array([_missed(regime, ratios, sampling_error.drawn) for regime in shocks])
    centre = sampling_error.estimate if sampling_error.centre is None else sampling_error.centre
    impact = centre[..., k:]
    mixing = np.linalg.inv(impact) @ errors[..., k:]
    if sampling_error.drawn:
        sizes = np.log(np.linalg.norm(np.eye(fits.design.n) + mixing, axis=-2))
    else:
        sizes = np.diagonal(mixing, axis1=-2, axis2=-1)
    variances = replace(sampling_error, errors=sizes).standard_error ** 2
    stretch = np.sqrt(1 + added / np.where(fits.scheme.free_sizes(), variances, np.inf))
    shifts = ((stretch - 1) * (sizes - sizes.mean(axis=0)))[..., None, :]
    if sampling_error.drawn:
        errors[..., k:] += (impact + errors[..., k:]) * np.expm1(shifts)
    else:
        errors[..., k:] += impact * shifts
    return replace(sampling_error, errors=errors)


def _missed(shocks: Floats, ratios: Floats, drawn: bool) -> Floats:
    """Of the variance of each shock's log size, if its squares have this long-run variance ratio.

    The jackknife has seen the dependence within its groups. Draws get no such credit: a GARCH that
    is fitted to one regime is too tame in just the samples where it matters.
    """
    shares = (shocks**2 / (shocks**2).mean(axis=0) - 1) / (2 * len(shocks))
    groups = np.array([part.sum(axis=0) for part in np.array_split(shares, JACKKNIFE_GROUPS)])
    independent = (shares**2).sum(axis=0)
    if drawn:  # in logs: a lognormal variable of relative variance v has the variance log(1 + v)
        return (np.log1p(4 * ratios.clip(1) * independent) - np.log1p(4 * independent)) / 4
    return np.maximum(ratios * independent - np.maximum((groups**2).sum(axis=0), independent), 0)
