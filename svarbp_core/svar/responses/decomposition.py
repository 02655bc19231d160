"""What each shock accounts for: of forecast-error variances, and of the series' history."""

from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.sampling_error import PosteriorDraws
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.recursion import recurse
from svarbp_core.svar.responses.irf import Responses


def variance_shares(responses: Responses, parameters: Floats) -> Floats:
    """[..., horizon, variable, shock]; horizon 0 is impact. Shocks that are not identified count
    in the total."""
    paths = replace(responses, unit_impact=False)(parameters)
    n = parameters.shape[-2]
    every = paths if paths.shape[-1] == n else responses.of(parameters, parameters[..., -n:])
    return (paths**2).cumsum(axis=-3) / (every**2).cumsum(axis=-3).sum(axis=-1, keepdims=True)


def drawn_variance_shares(responses: Responses, posterior: PosteriorDraws) -> Floats:
    """Those of each draw, a few at a time, since they need the responses to every shock."""
    draws = posterior.estimate + posterior.errors
    parts = np.array_split(draws, -(-len(draws) // 200))
    return np.concatenate([variance_shares(responses, part) for part in parts])


def history(fits: RegimeFits) -> tuple[Floats, Floats]:
    """The path without shocks (T, n) and each shock's part (T, n, shocks); they sum to the data.

    A shock's effect runs on through a break under the new regime's slopes. After left-out periods
    all parts start afresh, since the lags are then data. If the scheme identifies only some
    shocks, a last part holds the others, and all the errors of a regime that it cannot identify.
    """
    design = fits.design
    model = Bootstrap.of(design, fits.cuts, fits.parameters[..., : design.k])
    errors = np.concatenate([own.estimate.impact * own.shocks[:, None, :] for own in fits.fitted])
    count = len(fits.scheme.pivots or design.variables)
    if count < design.n or np.isnan(errors).any():
        known = np.nan_to_num(errors[..., :count])
        rest = fits.residuals - known.sum(axis=-1)
        errors = np.concatenate([known, rest[..., None]], axis=-1)
    return model.path(np.zeros_like(design.y)).y, _carried(model, errors)


def exogenous_history(fits: RegimeFits) -> Floats:
    """What each exogenous series has added to the path without shocks, (T, n, series)."""
    design, columns = fits.design, list(fits.design.exogenous)
    model = Bootstrap.of(design, fits.cuts, fits.parameters[..., : design.k])
    effects = model.coefficients[..., columns][model.regime_of_row] * design.z[:, None, columns]
    return _carried(model, effects)


def _carried(model: Bootstrap, impulses: Floats) -> Floats:
    """What the lags make of each sequence of impulses (T, n, sequences)."""
    design = model.design
    fixed = np.zeros_like(design.z), design.restarts, design.lags
    parts = [
        recurse(*fixed, model.coefficients, model.regime_of_row, own)[0]
        for own in np.moveaxis(impulses, -1, 0).copy()
    ]
    return np.stack(parts, axis=-1)
