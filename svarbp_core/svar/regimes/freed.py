"""The regimes without their ties, for tests of what the fitted model assumes to be equal."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.fitting import Fitted, fit_at


@dataclass(frozen=True)
class Freed:
    """Each regime that is long enough, with a VAR of its own. `places` are theirs among all."""

    places: tuple[int, ...]
    fitted: Fitted
    responses: SamplingError


def assumed_equal(model: Model, fits: RegimeFits, earlier: int, later: int) -> Booleans:
    """(variables, shocks): the responses that the model makes equal, but for the shock's size."""
    first, second = replace(model.responses(), unit_impact=False)(fits.parameters[[earlier, later]])
    if not fits.estimator.tied and not fits.estimator.common_slopes:
        return np.zeros(first.shape[1:], dtype=bool)
    pivots = np.array(fits.scheme.pivots or range(fits.design.n))[model.shock_labels()[0].order]
    own = 0, pivots, np.arange(len(pivots))
    with np.errstate(invalid="ignore", divide="ignore"):
        second = second * first[own] / second[own]
    return np.abs(first - second).max(axis=0) <= 1e-9 * np.abs(first).max(axis=0)


def freed(model: Model, fitted: Fitted, executor: Executor) -> Freed | None:
    """None if no two such regimes have a response that is equal by assumption. A scheme that
    identifies the shocks through the ties cannot do without them, and a set gives no tests."""
    fits, design = fitted.fits, model.design
    if not fitted.changes or fits.joint or fitted.source == "posterior":
        return None
    scheme = fits.scheme
    needed = max(model.needed_to_search, scheme.observations_to_search(design.n, design.k))
    places = [r for r, rows in enumerate(fits.regimes) if rows.stop - rows.start >= needed]
    if not any(assumed_equal(model, fits, a, b).any() for a in places for b in places if a < b):
        return None
    kept = np.concatenate(
        [np.full(rows.stop - rows.start, r in places) for r, rows in enumerate(fits.regimes)]
    )
    dates = design.timeline.dates([fits.regimes[r].stop for r in places[:-1]])
    settings = model.specification.changed(
        changes=(), breaks=dates, slopes="separate", date_uncertainty=False
    )
    apart = replace(model, specification=settings, design=design.rows(kept), scheme=scheme)
    try:
        found = fit_at(apart, dates, executor)
    except InputError:
        return None
    if scheme.statistical:
        found = _matched(found, [fits.estimates[r].impact for r in places])
    return Freed(tuple(places), found, found.sampling_error.through(model.responses()))


def _matched(fitted: Fitted, impacts: Sequence[Floats]) -> Fitted:
    """With each regime's shocks in the order and signs of these impact matrices."""
    k, pairs = fitted.fits.design.k, zip(fitted.fits.estimates, impacts, strict=True)
    labels = [match_columns(own.impact, impact) for own, impact in pairs]

    def relabelled(parameters: Floats) -> Floats:
        values = parameters.copy()
        for r, change in enumerate(labels):
            values[..., r, :, k:] = change.apply(parameters[..., r, :, k:])
        return values

    return replace(fitted, sampling_error=fitted.sampling_error.linear(relabelled))
