"""Fits the regimes, and finds the best measure of their sampling error that can be had."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from svarbp_core.errors import FitError
from svarbp_core.execution import Executor, call
from svarbp_core.inference.result import Note
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.inference.size_limit import require_draws
from svarbp_core.svar.given_change import GivenChange
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.scheme import JACKKNIFE_GROUPS
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.clustering import size_dependence
from svarbp_core.svar.regimes.drawn_sets import POSTERIOR_NOTE, draw_each_regime
from svarbp_core.svar.regimes.plan import plan_regimes
from svarbp_core.svar.regimes.redating import dating_rule
from svarbp_core.svar.responses.corrections import with_clustering
from svarbp_core.svar.responses.sampling import asymptotic_error, bootstrap_error, jackknife_error
from svarbp_core.text import p_phrase


@dataclass(frozen=True)
class Fitted:
    fits: RegimeFits
    sampling_error: SamplingError  # of the parameters, before the user's order and signs
    source: str  # jackknife, asymptotic, bootstrap or posterior
    notes: tuple[Note, ...]
    changes: tuple[GivenChange, ...] = ()  # if the regimes share the rest
    stretched: bool = False  # whether the errors of the shocks' sizes are widened for clustering


def fit_at(
    model: Model, dates: Sequence[str], executor: Executor, changes: Sequence[Any] = ()
) -> Fitted:
    settings = model.specification
    model.check_scheme()
    _require_room(model, len(dates) + 1)
    plan = plan_regimes(model, dates, changes or settings.changes)
    if isinstance(model.scheme, SetScheme):
        fits, drawn = draw_each_regime(model, model.scheme, plan, executor)
        caveat = [POSTERIOR_NOTE] * bool(plan.cuts)
        return Fitted(fits, drawn, "posterior", (*plan.notes, *caveat), plan.changes)
    fits = call(executor, "Fitting the regimes", partial(plan.fit, settings.ordering))
    texts: list[str] = []
    sampling_error, source = _sampling_error(model, fits, plan.changes, executor, texts)
    if failed := sampling_error.failed:
        what = f"{settings.draws} draws" if source == "bootstrap" else "the jackknife's samples"
        texts.append(f"Of {what}, {failed} could not be fitted, so the bands rest on the others.")
    notes = [*plan.notes, *(Note("responses", text) for text in texts)]
    if (concession := fits.scheme.concession()) and not model.weighted:
        notes.insert(0, Note("identification", concession))
    method = model.draws.kind if source == "bootstrap" else source
    # Sizes that are tied across regimes, or that belong to no shock, cannot be stretched singly.
    own_sizes = not fits.joint and fits.scheme.pivots is None and not plan.changes
    stretched = own_sizes and settings.clustering and method in ("jackknife", "residual")
    if fits.scheme.models_volatility or fits.scheme.band_method(settings):
        stretched = False
    elif stretched:
        sampling_error = with_clustering(sampling_error, fits)
    elif method != "block" and not model.weighted:
        notes += _clustering_notes(fits)
    return Fitted(fits, sampling_error, source, tuple(notes), plan.changes, stretched)


def _require_room(model: Model, regimes: int) -> None:
    settings, scheme, n = model.specification, model.scheme, model.design.n
    usual = scheme.usual_draws if isinstance(scheme, SetScheme) else JACKKNIFE_GROUPS
    responses = (settings.horizon + 1) * n * (n if scheme.pivots is None else len(scheme.pivots))
    require_draws(settings.draws or usual, regimes, n * (model.design.k + n), responses)


def _sampling_error(
    model: Model,
    fits: RegimeFits,
    changes: Sequence[GivenChange],
    executor: Executor,
    notes: list[str],
) -> tuple[SamplingError, str]:
    settings = model.specification
    if settings.draws:
        try:
            return _bootstrapped(model, fits, changes, executor, notes), "bootstrap"
        except FitError as error:
            notes.append(f"{error}, so the bands use the delta method.")
    elif settings.date_uncertainty and fits.cuts:
        notes.append(
            "Only bootstrap bands can allow for the uncertainty of the dates. Set draws to 199 or "
            "more."
        )
    has_formula = fits.estimates[0].covariance is not None
    if settings.variance == "jackknife" or not has_formula:
        if settings.variance != "jackknife":
            notes.append("This model has no asymptotic bands, so they use the jackknife variance.")
        try:
            return jackknife_error(fits, executor), "jackknife"
        except FitError as error:
            if not has_formula:
                raise FitError(f"{error}. Use fewer lags, or longer regimes.") from None
            notes.append(f"{error}, so the variance is the asymptotic one.")
    if model.scheme.statistical:
        notes.append(
            "Asymptotic standard errors of non-Gaussian schemes are too small in samples of usual "
            "size. Prefer the jackknife variance or the bootstrap."
        )
    return asymptotic_error(fits), "asymptotic"


def _bootstrapped(
    model: Model,
    fits: RegimeFits,
    changes: Sequence[GivenChange],
    executor: Executor,
    notes: list[str],
) -> SamplingError:
    settings = model.specification
    redate = dating_rule(model, fits, changes) if settings.date_uncertainty and fits.cuts else None
    clustering = settings.clustering or model.scheme.models_volatility
    sampling_error = bootstrap_error(fits, model.draws, clustering, redate, executor)
    if (len(sampling_error.errors) + 1) * (1 - settings.band_level) < 1 - 1e-9:
        notes.append("There are too few draws for bands with this coverage. Use more.")
    if model.draws.kind == "wild":
        harm = "the shape that identifies the shocks" if model.scheme.statistical else "their tails"
        notes.append(
            f"The wild bootstrap inflates the errors' fourth moments, and with them {harm}: bands "
            "of the impact matrix are not valid. The block bootstrap also allows for clustering."
        )
    return sampling_error


def _clustering_notes(fits: RegimeFits) -> Iterator[Note]:
    """For bands that are not corrected for it."""
    shocks = [
        r.shocks if r.estimate.identified else r.residuals / np.sqrt((r.residuals**2).mean(axis=0))
        for r in fits.fitted
    ]
    if fits.estimator.tied:
        pooled = np.concatenate(shocks)
        shocks = [pooled[rows] / pooled[rows].std(axis=0) for rows in fits.estimator.strata(fits)]
    if (p_value := size_dependence(shocks)[1]) <= 0.05:
        text = (
            f"The shocks' volatility clusters ({p_phrase(p_value)}), so bands may be too narrow "
            "and tests across regimes may reject too often. Try the block bootstrap."
        )
        yield Note("responses", text)
