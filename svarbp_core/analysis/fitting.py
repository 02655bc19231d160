"""Fits the regimes, and finds the best measure of their sampling error that can be had."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from svarbp_core.analysis.cautions import clustering_notes
from svarbp_core.analysis.model import Model
from svarbp_core.analysis.result import Note
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor, call
from svarbp_core.identify.regimes import RegimeFits, fit_each_regime
from svarbp_core.responses.allowances import with_clustering
from svarbp_core.responses.sampling import (
    asymptotic_spread,
    bootstrap_spread,
    jackknife_spread,
)
from svarbp_core.responses.spread import Spread


@dataclass(frozen=True)
class Fitted:
    fits: RegimeFits
    spread: Spread  # of the parameters, before the user's order and signs
    source: str  # jackknife, asymptotic or bootstrap
    notes: tuple[Note, ...]


def fit_at(model: Model, dates: Sequence[str], executor: Executor) -> Fitted:
    design, cuts = model.regime_design(dates)
    fit = partial(fit_each_regime, design, model.estimator(), cuts, model.specification.ordering)
    fits = call(executor, "Fitting the regimes", fit)
    texts: list[str] = []
    spread, source = _spread(model, fits, executor, texts)
    notes, settings = [Note("responses", text) for text in texts], model.specification
    method = settings.bootstrap if source == "bootstrap" else source
    # A joint scheme ties the shocks' sizes across regimes, so they cannot be stretched one by one.
    if method in ("jackknife", "residual") and settings.clustering and not fits.joint:
        spread = with_clustering(spread, fits)
    elif method != "block":
        notes += clustering_notes(fits)
    return Fitted(fits, spread, source, tuple(notes))


def _spread(
    model: Model, fits: RegimeFits, executor: Executor, notes: list[str]
) -> tuple[Spread, str]:
    settings = model.specification
    if settings.draws:
        try:
            return _bootstrapped(model, fits, executor, notes), "bootstrap"
        except FitError as error:
            notes.append(f"{error}, so the bands use the delta method.")
    elif settings.date_uncertainty and fits.cuts:
        notes.append("Only bootstrap bands can carry the uncertainty of the dates. Set draws.")
    has_formula = fits.estimates[0].covariance is not None
    if settings.variance == "jackknife" or not has_formula:
        if settings.variance != "jackknife":
            notes.append("This model has no asymptotic bands, so they use the jackknife variance.")
        try:
            return jackknife_spread(fits, executor), "jackknife"
        except FitError as error:
            if not has_formula:
                raise FitError(f"{error}. Use fewer lags, or longer regimes.") from None
            notes.append(f"{error}, so the variance is the asymptotic one.")
    if model.scheme.statistical:
        notes.append(
            "Asymptotic standard errors of non-Gaussian schemes are too small in samples of usual "
            "size. Prefer the jackknife variance or the bootstrap."
        )
    return asymptotic_spread(fits), "asymptotic"


def _bootstrapped(model: Model, fits: RegimeFits, executor: Executor, notes: list[str]) -> Spread:
    settings, shortest = model.specification, None
    if settings.date_uncertainty and fits.cuts:
        shortest = min(model.shortest, *np.diff([0, *fits.cuts, fits.design.length]).tolist())
    spread = bootstrap_spread(fits, model.draws, settings.clustering, shortest, executor)
    if failed := settings.draws - len(spread.errors):
        notes.append(f"{failed} of {settings.draws} draws could not be fitted and were set aside.")
    if (len(spread.errors) + 1) * (1 - settings.band_level) < 1 - 1e-9:
        notes.append("Too few draws for bands of this level. Use more.")
    if settings.bootstrap == "wild":
        harm = "the shape that identifies the shocks" if model.scheme.statistical else "their tails"
        notes.append(
            f"The wild bootstrap inflates the errors' fourth moments, and with them {harm}: bands "
            "of the impact matrix are not valid. The block bootstrap also allows for clustering."
        )
    return spread
