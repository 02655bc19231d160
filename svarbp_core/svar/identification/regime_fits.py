"""A scheme fitted to every regime of a sample, with the shocks matched across regimes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime
from svarbp_core.svar.identification.estimator import Estimator
from svarbp_core.svar.identification.joint import JointFit
from svarbp_core.svar.identification.matching import diagonal_order, published_order
from svarbp_core.svar.identification.naming import better_labels
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.signs import SignLabelling, label_by_signs
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import root_moduli
from svarbp_core.svar.reduced.sharing import Sharing
from svarbp_core.svar.reduced.vecm import ErrorCorrection

Ordering = Literal["diagonal", "published", "own"]


@dataclass(frozen=True)
class RegimeFits:
    design: Design
    estimator: Estimator
    cuts: tuple[int, ...]
    estimates: tuple[Estimate, ...]
    joint: JointFit | None = None
    labellings: tuple[SignLabelling, ...] = ()  # one for each regime, if signs were given

    @property
    def scheme(self) -> Scheme:
        return self.estimator.scheme

    @cached_property
    def regimes(self) -> list[slice]:
        return segments(self.cuts, self.design.length)

    @property
    def parameters(self) -> Floats:
        """(regimes, n, k + n)"""
        return np.array([estimate.parameters for estimate in self.estimates])

    @cached_property
    def fitted(self) -> list[FittedRegime]:
        parts = zip(map(self.design.rows, self.regimes), self.estimates, strict=True)
        free = self.estimator.separable and not self.estimator.cointegrated
        return [
            FittedRegime(own, fit, own.y - own.z @ fit.coefficients.T, free) for own, fit in parts
        ]

    @cached_property
    def residuals(self) -> Floats:
        return np.concatenate([regime.residuals for regime in self.fitted])

    @cached_property
    def sharing(self) -> Sharing:
        return self.estimator.sharing(self.design, len(self.regimes))

    @property
    def impacts_of(self) -> Integers:
        return self.estimator.impacts_of(len(self.regimes))

    @cached_property
    def identified_on(self) -> list[FittedRegime]:
        return self.estimator.identified_on(self)

    @cached_property
    def error_covariances(self) -> Floats:
        return self.estimator.error_covariances(self)

    def shocks(self) -> list[Floats]:
        return [regime.shocks for regime in self.fitted]

    @cached_property
    def largest_roots(self) -> list[float]:
        moduli = [root_moduli(fit.coefficients, self.design.lags) for fit in self.estimates]
        return [float(own.max(initial=0)) for own in moduli]

    def error_correction(self, regime: int) -> ErrorCorrection | None:
        return self.estimator.error_correction(self, regime)

    def refit_one(self, regime: int, own: Design) -> Floats:
        """The parameters of one regime of a separable model on other data, matched to its own."""
        estimate = self.estimator.one(own, covariance=False)
        return self.scheme.follow(estimate, self.estimates[regime].impact).parameters

    def refit(self, design: Design, regimes: Sequence[slice]) -> Floats:
        """All regimes' parameters on other data, with the shocks matched to the estimate's."""
        if self.estimator.separable:
            return np.array([self.refit_one(i, design.rows(r)) for i, r in enumerate(regimes)])
        estimates = self.estimator.together(design, regimes, self.joint)[0]
        if self.joint:  # as the estimate's columns were relabelled after its fit
            changes = (
                np.linalg.inv(self.joint.impacts[self.impacts_of])
                @ self.parameters[..., design.k :]
            )
            pairs = zip(estimates, changes.round(), strict=True)
            return np.array([np.hstack([e.coefficients, e.impact @ c]) for e, c in pairs])
        matched = map(self.scheme.follow, estimates, (own.impact for own in self.estimates))
        return np.array([estimate.parameters for estimate in matched])


def reference_impact(design: Design, scheme: Scheme, ordering: Ordering) -> Floats | None:
    """The whole-sample impact matrix, whose order and signs all other estimates follow."""
    if not scheme.statistical:
        return None
    try:
        impact = scheme.estimate(
            design.y, design.z, covariance=False, further=design.further
        ).impact
    except FitError:  # the regimes may still fit: then let shock j follow variable j
        return np.diag(design.y.std(axis=0))
    impact = (published_order if ordering == "published" else diagonal_order)(impact).apply(impact)
    signs = scheme.signs
    return impact if signs is None else label_by_signs(impact, signs).change.apply(impact)


def fit_each_regime(
    design: Design, estimator: Estimator, cuts: Sequence[int], ordering: Ordering = "diagonal"
) -> RegimeFits:
    """The first regime follows the whole-sample estimate, and each other the one before it.

    Where regimes share parameters, all follow the whole sample. A sign pattern overrules that,
    regime by regime, and so does the ordering "own".
    """
    scheme, regimes = estimator.scheme, segments(cuts, design.length)
    estimates: list[Estimate] = []
    joint, where = None, "The regimes"
    try:
        if not estimator.separable:
            estimates, joint = estimator.together(design, regimes)
        for rows in regimes if estimator.separable else ():
            where = f"The regime from {design.timeline.span(rows)}"
            estimates.append(estimator.one(design.rows(rows), covariance=True))
    except FitError as error:
        raise cannot_fit(where, error) from None
    reference, labellings = reference_impact(design, scheme, ordering), []
    for i, estimate in enumerate(estimates):
        estimate = _upright(estimate) if joint else scheme.follow(estimate, reference)
        if scheme.signs is not None:
            labellings.append(label_by_signs(estimate.impact, scheme.signs))
            estimate = estimate.relabelled(labellings[-1].change)
        estimates[i] = estimate
        reference = reference if estimator.tied else estimate.impact
    if ordering == "own" and scheme.statistical and scheme.signs is None:
        better = better_labels(np.array([estimate.impact for estimate in estimates]))
        estimates = list(map(Estimate.relabelled, estimates, better)) if better else estimates
    return RegimeFits(design, estimator, tuple(cuts), tuple(estimates), joint, tuple(labellings))


def cannot_fit(where: str, reason: FitError) -> FitError:
    return FitError(
        f"{where} cannot be fitted, because {reason}. Move or remove a break, use fewer lags, or "
        "change the scheme."
    )


def _upright(estimate: Estimate) -> Estimate:
    """A shock raises its own variable, even where the restrictions need C + Q to lower it."""
    signs = np.where(np.diag(estimate.impact) < 0, -1, 1)
    return replace(estimate, parameters=np.hstack([estimate.coefficients, estimate.impact * signs]))
