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
    """Stretch the errors in the shocks' sizes by what clustering adds and the refits missed."""
    k, shocks = fits.design.k, fits.shocks()
    ratio = 1 + _SQUARES_OVER_SIZES * (size_dependence(shocks)[0] - 1)
    missed = np.array([_missed(regime, ratio, sampling_error.drawn) for regime in shocks])
    impact = (sampling_error.estimate if sampling_error.centre is None else sampling_error.centre)[
        ..., k:
    ]
    unmix = np.linalg.inv(impact)
    sizes = sampling_error.linear(lambda p: np.diagonal(unmix @ p[..., k:], axis1=-2, axis2=-1))
    stretch = np.sqrt(1 + missed / sizes.standard_error**2)
    shifts = sizes.errors - sizes.errors.mean(axis=0)
    errors = sampling_error.errors.copy()
    errors[..., k:] += impact * ((stretch - 1) * shifts)[..., None, :]
    return replace(sampling_error, errors=errors)


def _missed(shocks: Floats, ratio: float, drawn: bool) -> Floats:
    """Of the variance of each shock's log size, if its squares have this long-run variance ratio.

    The jackknife has seen the dependence within its groups. Draws get no such credit: a GARCH that
    is fitted to one regime is too tame in just the samples where it matters.
    """
    shares = (shocks**2 / (shocks**2).mean(axis=0) - 1) / (2 * len(shocks))
    groups = np.array([part.sum(axis=0) for part in np.array_split(shares, JACKKNIFE_GROUPS)])
    independent = (shares**2).sum(axis=0)
    seen = independent if drawn else np.maximum((groups**2).sum(axis=0), independent)
    return np.maximum(ratio * independent - seen, 0)
