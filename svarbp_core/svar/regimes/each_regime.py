"""From the fitted regimes and their sampling error to each regime's result."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from svarbp_core.inference.result import SpanTest
from svarbp_core.inference.sampling_error import PosteriorDraws, SamplingError
from svarbp_core.svar.identification.estimate import Request
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.ols import lag_sum
from svarbp_core.svar.regimes.fitting import Fitted
from svarbp_core.svar.regimes.regime import Regime, j_test, restriction_test
from svarbp_core.svar.regimes.residuals import covariances, log_likelihoods, point_fits
from svarbp_core.svar.responses.decomposition import drawn_variance_shares, variance_shares


def labelled(model: Model, sampling_error: SamplingError) -> SamplingError:
    """With the identified shocks alone, in the user's order and signs."""
    labels, k = model.shock_labels()[0], model.design.k
    return sampling_error.linear(
        lambda p: np.concatenate([p[..., :k], labels.apply(p[..., k:])], axis=-1)
    )


def each_regime(
    model: Model, fitted: Fitted, responses: SamplingError, request: Request, reduced: Fitted | None
) -> Iterator[Regime]:
    """`reduced` is the fit that the generalised responses come from, if they are wanted."""
    fits, design, k = fitted.fits, fitted.fits.design, model.design.k
    labels, sampling_error = model.shock_labels()[0], labelled(model, fitted.sampling_error)
    errors, bands = sampling_error.standard_error, model.band(responses)
    others = _variance_shares(model, fitted) | _other_responses(model, fitted, reduced)
    shocks = model.shock_aliases()
    second_moments = covariances(points := point_fits(fits))
    likelihoods = log_likelihoods(points, second_moments)
    for i, rows in enumerate(fits.regimes):
        slopes, impact = sampling_error.estimate[i, :, :k], sampling_error.estimate[i, :, k:]
        root, tails = fits.largest_roots[i], fits.estimates[i].tails
        own = fits.identified_on[i]
        if not own.own_slopes:
            own = replace(own, coefficient_errors=sampling_error.directions[:, i, :, :k])
        lower, upper, *gaps = fits.scheme.bands(own, request) or (bands[0][i], bands[1][i])
        gaps = gaps if np.isinf(lower).any() else []
        gap = np.eye(design.n) - lag_sum(slopes, design.lags)
        texts = model.specification.hypotheses
        outcomes = [restriction_test(text, sampling_error, i, design, shocks) for text in texts]
        yield Regime(
            first=design.timeline.labels[rows.start],
            last=design.timeline.labels[rows.stop - 1],
            observations=rows.stop - rows.start,
            coefficients=slopes,
            coefficients_se=errors[i, :, :k],
            impact=impact,
            impact_se=errors[i, :, k:],
            covariance=second_moments[i],
            log_likelihood=likelihoods[i],
            irf=responses.estimate[i],
            irf_lower=lower,
            irf_upper=upper,
            irf_gap_lower=gaps[0] if gaps else None,
            irf_gap_upper=gaps[1] if gaps else None,
            long_run=np.linalg.inv(gap) @ impact if root < 1 - 1e-8 else None,
            largest_root=root,
            degrees_of_freedom=None if tails is None else tails[labels.order],
            error_correction=fits.error_correction(i),
            j_test=j_test(fits, i),
            hypotheses=tuple(SpanTest.of(o, design.timeline.labels, rows) for o in outcomes),
            **{name: values[i] for name, values in others.items()},
            _details=fits.scheme.details(own, request),
        )


def _variance_shares(model: Model, fitted: Fitted) -> dict[str, Any]:
    """Of a set of models, the posterior mean is given first, because it adds up over the shocks."""
    if not isinstance(fitted.sampling_error, PosteriorDraws):
        return {"fevd": variance_shares(model.responses(), fitted.fits.parameters)}
    draws = drawn_variance_shares(model.responses(), fitted.sampling_error)
    posterior = PosteriorDraws.of(draws)
    lower, upper = posterior.band(model.specification.band_level)
    found = {"fevd": draws.mean(axis=0), "fevd_median": posterior.estimate}
    return found | {"fevd_lower": lower, "fevd_upper": upper}


def _other_responses(model: Model, fitted: Fitted, reduced: Fitted | None) -> dict[str, Any]:
    """To the exogenous series, and the generalised ones; each for all regimes, with its band."""
    responses, columns, found = model.responses(), list(model.design.exogenous), {}
    if columns:
        found["exogenous"] = fitted.sampling_error.through(
            lambda p: responses.of(p, p[..., columns])
        )
    if reduced:
        found["generalised"] = reduced.sampling_error.through(responses.generalised)
    arrays: dict[str, Any] = {}
    for kind, error in found.items():
        names = f"{kind}_irf", f"{kind}_irf_lower", f"{kind}_irf_upper"
        arrays |= dict(zip(names, (error.estimate, *model.band(error)), strict=True))
    return arrays
