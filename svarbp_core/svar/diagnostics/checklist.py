"""A short list of what could be wrong with the fitted model, each with a verdict and a remedy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import chdtrc

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.inference.remedies import fewer_lags
from svarbp_core.inference.result import Record, Remedy
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.ols import white_residuals
from svarbp_core.svar.reduced.residual_tests import arch, lagged_values
from svarbp_core.svar.reduced.sharing import expanded
from svarbp_core.svar.regimes.plan import fit_points
from svarbp_core.text import counted, listed, p_phrase, spoken

_LEVEL = 0.01  # several checks are made, and small faults do little harm
_ROWS_PER_COEFFICIENT = 3

Status = Literal["passed", "doubtful", "assumed"]


@dataclass(frozen=True)
class Check(Record):
    """`status` is "assumed" where the data cannot tell."""

    subject: str
    status: Status
    text: str
    remedy: Remedy | None = None


def checklist_of(model: Model, dates: Sequence[str], changes: Sequence[Any]) -> tuple[Check, ...]:
    """Of the regimes as they are fitted, with their weights and what they share."""
    reduced = model.by_cholesky(
        rank=None, beta=None, weighting="volatility" if model.weighted else "none"
    )
    fits = fit_points(reduced, dates, changes)
    return (
        _lags(model, fits),
        _stability(model, fits),
        _length(model, fits),
        _volatility(model),
        *_identification(model, dates, changes),
    )


def conclusion(checks: Sequence[Check]) -> str:
    if doubtful := [check.subject.lower() for check in checks if check.status == "doubtful"]:
        return f"The checks raise {counted(len(doubtful), 'doubt')}, about {listed(doubtful)}."
    return "The checks find nothing wrong with the model."


def autocorrelation_p_values(fits: RegimeFits, lags: int) -> Floats:
    """For each equation, the LM test of its own lagged errors in the form that allows any
    heteroskedasticity (Wooldridge 1991)."""
    design, found = fits.design, []
    weights = np.ones(design.y.shape) if design.weights is None else design.weights.equations
    for i, own in enumerate(weights.T):
        x = expanded(design.z * own[:, None], fits.regimes, fits.sharing.coefficients[:, i])[1]
        basis, y = np.linalg.qr(x)[0], design.y[:, i] * own
        errors = y - basis @ (y @ basis)
        past = np.nan_to_num(lagged_values(errors[:, None], design.timeline.positions, lags))
        kept = (1 - (basis**2).sum(axis=1)).clip(1e-6)
        scores = (past - basis @ (basis.T @ past)) * errors[:, None]
        variance = (scores / kept[:, None]).T @ scores
        total = scores.sum(axis=0)
        found.append(chdtrc(lags, total @ np.linalg.pinv(variance, hermitian=True) @ total))
    return np.array(found)


def _lags(model: Model, fits: RegimeFits) -> Check:
    design = model.design
    year = 12 if frequency_of(design.timeline.index) == "monthly" else 4
    p_values = (autocorrelation_p_values(fits, year) * design.n).clip(max=1)
    evidence = p_phrase(float(p_values.min()))
    if not (names := [design.variables[i] for i in np.flatnonzero(p_values <= _LEVEL)]):
        return Check("The lags", "passed", f"The errors show no autocorrelation ({evidence}).")
    more = year if design.lags < year else design.lags + year // 2
    text = (
        f"The errors of {listed(names)} are autocorrelated ({evidence}), which biases the "
        "responses."
    )
    return Check("The lags", "doubtful", text, Remedy(f"Use {more} lags", {"lags": more}))


def _stability(model: Model, fits: RegimeFits) -> Check:
    place = int(np.argmax(fits.largest_roots))
    root = fits.largest_roots[place]
    if root < 1:
        return Check("Stability", "passed", f"All responses die out (largest root {root:.3f}).")
    if root**model.specification.horizon < 1.1:
        text = (
            f"The largest root is {root:.3f}, as is usual for series in levels, so some responses "
            "last."
        )
        return Check("Stability", "passed", text)
    text = (
        f"The responses {_span(fits, place)} grow without end (largest root {root:.3f}). Use "
        "growth rates of trending series, or fewer breaks."
    )
    return Check("Stability", "doubtful", text)


def _length(model: Model, fits: RegimeFits) -> Check:
    """Of the stretches over which an equation has slopes of its own."""
    design, lengths = fits.design, [rows.stop - rows.start for rows in fits.regimes]
    layout = fits.sharing.coefficients[..., 0] if design.lags else np.zeros((len(lengths), 1), int)
    fewest = int(min(np.bincount(own, lengths).min() for own in layout.T))
    text = f"Each equation has at least {fewest} periods for its {counted(design.k, 'coefficient')}"
    if fewest >= _ROWS_PER_COEFFICIENT * design.k:
        return Check("The regimes' length", "passed", f"{text}.")
    text = f"{text.replace('Each', 'One').replace('at least', 'only')}, so its estimates are noisy."
    return Check("The regimes' length", "doubtful", text, fewer_lags(design.lags))


def _volatility(model: Model) -> Check:
    if model.weighted:
        return Check(
            "Volatility", "passed", "Turbulent periods are weighted down, so none decides."
        )
    if model.scheme.identifies_by_volatility or model.scheme.models_volatility:
        return Check("Volatility", "assumed", "The scheme has its own model of volatility.")
    p_value = arch(model.design, white_residuals(model.design), 2).p_value
    if not p_value <= _LEVEL:
        return Check("Volatility", "passed", "No clustering of large errors is found.")
    text = (
        f"Large errors come in runs ({p_phrase(p_value)}), so a few periods can decide the "
        "estimates."
    )
    return Check(
        "Volatility", "doubtful", text, Remedy("Weight them down", {"weighting": "volatility"})
    )


def _identification(model: Model, dates: Sequence[str], changes: Sequence[Any]) -> Iterator[Check]:
    subject, scheme = "The identification", model.scheme
    if model.design.n == 1:
        return
    if not scheme.statistical and not scheme.instrument:
        text = f"The data cannot confirm the scheme's assumption. {scheme.description}"
        yield Check(subject, "assumed", text)
        return
    recursive = Remedy("Use Cholesky", {"scheme": "cholesky"})
    try:
        fits = fit_points(model, dates, changes)
    except InputError as error:
        yield Check(subject, "doubtful", str(error), recursive)
        return
    strengths = [scheme.strength(regime) for regime in fits.identified_on]
    if weak := [place for place, found in enumerate(strengths) if found and found[2].any()]:
        text = f"The data identify a shock only weakly {listed([_span(fits, r) for r in weak])}."
        yield Check(subject, "doubtful", text, recursive if scheme.statistical else None)
    else:
        yield Check(subject, "passed", "No shock is found to be weakly identified.")


def _span(fits: RegimeFits, place: int) -> str:
    labels = fits.design.timeline.labels[fits.regimes[place]]
    return f"from {spoken(labels[0])} to {spoken(labels[-1])}"
