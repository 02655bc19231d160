"""Whether a few periods decide responses that are not weighted."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS
from svarbp_core.inference.result import Note, Remedy
from svarbp_core.series.calendar.periods import label_runs
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.volatility import OUTLIER
from svarbp_core.svar.reduced.weights import LARGEST_COUNTED, typical
from svarbp_core.svar.regimes.fitting import Fitted, fit_at
from svarbp_core.svar.regimes.regime import Regime
from svarbp_core.svar.responses.sampling import without_rows
from svarbp_core.text import counted, listed, rounded

WEIGHT = Remedy("Weight by volatility", {"weighting": "volatility"})


def influence_notes(model: Model, fitted: Fitted, regimes: Sequence[Regime]) -> Iterator[Note]:
    """Refit without the largest errors and the periods that have them as lags, and name the
    response that then lies furthest outside its band."""
    fits = fitted.fits
    if fits.estimator.weighted or not (wild := _wild_periods(fits)).any():
        return
    curves = np.array([[own.irf, own.irf_lower, own.irf_upper] for own in regimes]).swapaxes(0, 1)
    names, which = model.shock_labels()[1], ""
    if fitted.source == "posterior":  # a set has no estimate to move, but its reduced form has
        model, which = model.by_cholesky(draws=0), "Under a recursive order, "
        try:
            fitted = fit_at(
                model, fits.design.timeline.dates(fits.cuts), IN_PROCESS, fitted.changes
            )
        except InputError:
            return
        fits, responses = fitted.fits, fitted.sampling_error.through(model.responses())
        curves, names = (
            np.array([responses.estimate, *model.band(responses)]),
            model.shock_labels()[1],
        )
    design, places = fits.design, fits.design.timeline.positions
    gaps = places[:, None] - places[wild]
    parameters = without_rows(
        fits, np.flatnonzero(((gaps >= 0) & (gaps <= design.lags)).any(axis=1))
    )
    if parameters is None:
        return
    moved, (shown, lower, upper) = model.responses()(parameters), curves
    with np.errstate(invalid="ignore", divide="ignore"):
        room = np.where(moved > shown, upper - shown, shown - lower)
        beyond = np.where(room > 1e-9 * np.abs(shown), np.abs(moved - shown) / room, 0)
    if not np.nan_to_num(beyond).max() > 1:
        return
    # Of the responses that leave their bands, the largest move is the one that a reader would see.
    sizes = np.abs(moved - shown) / _scales(shown, moved) * (beyond > 1)
    r, h, i, j = place = np.unravel_index(np.nanargmax(sizes), sizes.shape)
    index, rows = design.timeline.index, fits.regimes[r]
    named = places[rows][wild[rows]] if wild[rows].any() else places[wild]
    spans = listed(label_runs(index, np.isin(np.arange(len(index)), named)), limit=8)
    regime = f" from {design.timeline.span(fits.regimes[r])}" * bool(fits.cuts)
    when = f"after {counted(int(h), 'period')}" if h else "on impact"
    new, old, low, high = (rounded(x[place], ".3g") for x in (moved, shown, lower, upper))
    example = (
        f"{which}without them and the periods that have them as lags, the response of "
        f"{design.variables[i]} to the {names[j]}{regime} is {new} {when}, outside the band from "
        f"{low} to {high} around the estimate of {old}."
    )
    by_volatility = model.scheme.identifies_by_volatility or model.scheme.models_volatility
    way = "Leave" if by_volatility else "Weight the periods by their volatility, or leave"
    text = (
        f"A few periods with very large errors ({spans}) decide the responses. "
        f"{example[0].upper()}{example[1:]} {way} those periods out."
    )
    yield Note("responses", text, "warning", None if by_volatility else WEIGHT)


def _scales(*responses: Floats) -> Floats:
    """Each variable's largest response to each shock, in any regime."""
    return np.abs(np.nan_to_num(responses)).max(axis=(0, 1, 2)) + 1e-300


def _wild_periods(fits: RegimeFits) -> Booleans:
    """Those whose errors are outliers among the errors like them."""
    found = np.zeros(fits.design.length, dtype=bool)
    for rows in fits.estimator.strata(fits):
        with suppress(np.linalg.LinAlgError):
            found[rows] = typical(fits.residuals[rows]) < LARGEST_COUNTED / OUTLIER
    return found
