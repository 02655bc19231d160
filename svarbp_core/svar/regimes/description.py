"""Sentences for a methods section that say how the regimes were estimated, as it happened."""

from collections.abc import Iterator

import numpy as np

from svarbp_core.inference.literature import Work
from svarbp_core.svar.estimators.weighted import XU_PHILLIPS
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.fitting import Fitted
from svarbp_core.svar.regimes.scaling import scaled_by
from svarbp_core.text import listed

_POPE = Work(
    "Pope (1990)",
    "Pope, A. L. (1990). Biases of estimators in multivariate non-Gaussian autoregressions. "
    "Journal of Time Series Analysis 11, 249–258.",
)
_KILIAN = Work(
    "Kilian (1998)",
    "Kilian, L. (1998). Small-sample confidence intervals for impulse response functions. Review "
    "of Economics and Statistics 80, 218–230.",
)
_PESARAN_SHIN = Work(
    "Pesaran and Shin (1998)",
    "Pesaran, H. H. and Shin, Y. (1998). Generalized impulse response analysis in linear "
    "multivariate models. Economics Letters 58, 17–29.",
)
WORKS = (_POPE, _KILIAN, _PESARAN_SHIN, XU_PHILLIPS)


def _size(model: Model) -> str:
    """Completes "shocks"."""
    size, series = model.specification.shock_size, scaled_by(model)
    if series and model.scheme.pivots is not None:
        pairs = zip(series, model.shock_labels()[1], strict=True)
        each = listed([f"{name} ({shock})" for name, shock in pairs], limit=99)
        return (
            f"with an impact of {model.responses().size:g} on {each if series[1:] else series[0]}"
        )
    words = {"sd": "of one standard deviation", "unit": "with a unit impact"}
    return words.get(str(size)) or f"with an impact of {float(size):g} on their own variable"


def described(model: Model, fitted: Fitted) -> Iterator[str]:
    settings, fits = model.specification, fitted.fits
    yield from _reduced_form(model, fitted)
    yield f"The shocks are identified {fits.scheme.method()}."
    if fits.scheme.signs is not None:
        yield "They are labelled by the signs of their impacts."
    if any(map(fits.estimator.borrows, range(len(fits.regimes)))):
        needed = fits.scheme.residuals_needed(fits.design.n)
        yield (
            f"Regimes whose error covariance rests on fewer than {needed} observations take the "
            "relative impacts of the whole sample."
        )
    kind = "simultaneous" if settings.simultaneous else "pointwise"
    bands = f"{kind} {100 * settings.band_level:g}% bands from {_source(model, fitted)}"
    if own := fits.scheme.band_method(settings):
        bands = f"pointwise {100 * settings.band_level:g}% {own}"
    yield f"Responses are to shocks {_size(model)}, and have {bands}."
    if summed := [fits.design.variables[i] for i in model.responses().cumulate]:
        yield f"Those of {listed(summed, limit=99)} are cumulated."
    if not own:
        yield from _corrections(model, fitted)
    if settings.generalised:
        yield f"Generalised responses follow {_PESARAN_SHIN}."


def _reduced_form(model: Model, fitted: Fitted) -> Iterator[str]:
    fits = fitted.fits
    if fitted.changes:
        changes = "; ".join(change.in_words() for change in fitted.changes)
        yield f"The regimes share all parameters except {changes}."
    yield from fits.estimator.described(fits)
    if fits.cuts and model.specification.own_lags and not fits.estimator.common_slopes:
        yield "Each regime takes its lags from its own first periods."


def _source(model: Model, fitted: Fitted) -> str:
    count, fits = len(fitted.sampling_error.errors), fitted.fits
    if fitted.source == "posterior":
        return f"{count} draws from the posterior, whose pointwise median is shown"
    if fitted.source != "bootstrap":
        article = "an" if fitted.source == "asymptotic" else "a grouped"
        return f"the delta method with {article} {fitted.source} variance"
    kind = {
        "residual": "residual bootstrap",
        "block": "moving-block bootstrap",
        "wild": "wild bootstrap with Gaussian weights",
    }[model.draws.kind]
    clustering = model.specification.clustering or fits.scheme.models_volatility
    if fits.design.paired:
        kind += " of the residuals and the further series together"
    elif model.weighted:
        kind += " of the shocks over their volatility paths, which stay at their dates"
    elif model.draws.kind == "residual" and clustering:
        kind = (
            "bootstrap that resamples GARCH-filtered independent components of the residuals and "
            "puts their volatility back"
        )
    return f"{count} draws of a recursive {kind}"


def _corrections(model: Model, fitted: Fitted) -> Iterator[str]:
    error, fits, settings = fitted.sampling_error, fitted.fits, model.specification
    if error.centre is not None and not np.array_equal(error.centre, error.estimate, True):
        yield (
            "The bands are symmetric about the estimate, and widened for the small-sample bias of "
            f"the slopes, from the formula of {_POPE} with the stability adjustment of {_KILIAN}."
        )
    if error.shares is not None and (error.shares < 1).any():
        yield (
            "In the bands, the jackknife's variance of the rotation is limited to that of shocks "
            "which are not identified at all."
        )
    if fitted.stretched:
        yield "The variance of the shocks' sizes is corrected for any clustering of volatility."
    if error.failed:
        yield f"Samples that could not be fitted, {error.failed} in all, are set aside."
    if fits.cuts:
        if settings.date_uncertainty and fitted.source == "bootstrap":
            yield "Each draw dates the breaks afresh, by the same rule."
        else:
            yield "The bands take the break dates as known."
