"""Any scheme on regimes that share what did not change."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.svar.identification.estimate import Estimate, ReducedForm, completed
from svarbp_core.svar.identification.estimator import Estimator
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.sharing import (
    SharedFit,
    Sharing,
    filled_moments,
    periods_for_correlations,
    stretches,
)


def too_short(
    scheme: Scheme, design: Design, regimes: Sequence[slice], impacts_of: Integers
) -> tuple[bool, ...]:
    """For each regime, whether the periods with its relative impacts are too few for the scheme.

    Periods without the scheme's further series do not count. A regime that has none of them
    is not given another's shocks: the scheme names it as not identified.
    """
    parts, usable = stretches(impacts_of, regimes), np.ones(design.length, dtype=bool)
    if design.further is not None:
        usable &= ~np.isnan(design.further).any(axis=1)
    needed = min(scheme.residuals_needed(design.n), usable.sum())
    return tuple(bool(0 < usable[parts[own]].sum() < needed) for own in impacts_of)


def relative_impacts(
    estimator: Estimator,
    design: Design,
    regimes: Sequence[slice],
    coefficients: Floats,
    errors: Floats,
    given: Mapping[int, Floats] | None = None,
) -> list[Estimate]:
    """Regimes with the same relative impacts are identified together, on all their errors.

    The `errors` are over their common scale, so the shocks have no regime's sizes yet, unless its
    covariance is `given`. A regime that borrows takes the relative impacts of the whole sample.
    """
    scheme, impacts_of = estimator.scheme, estimator.impacts_of(len(regimes))
    parts, known, estimates = stretches(impacts_of, regimes), dict[int, Estimate](), []
    for r, slopes in enumerate(coefficients):
        key = -1 if estimator.borrows(r) else impacts_of[r]
        if key not in known or scheme.uses_slopes:
            rows = slice(None) if key < 0 else parts[key]
            own, further = errors[rows], None if design.further is None else design.further[rows]
            if (covariance := (given or {}).get(r)) is None:
                covariance = filled_moments(own, errors)[0]
            elif (
                scheme.residuals_needed(design.n) and scheme.pivots is None and len(own) > design.n
            ):
                own = recoloured(own, covariance)
            known[key] = scheme.given_slopes(ReducedForm(slopes, own, covariance, further))
        estimates.append(with_parts(known[key], slopes, known[key].impact))
    return estimates


def joint_estimates(
    scheme: JointScheme,
    regimes: Sequence[slice],
    sharing: Sharing,
    fit: SharedFit,
    near: JointFit | None,
) -> tuple[list[Estimate], JointFit]:
    """The scheme ties the covariances in its own way, so it gets each one's own residuals. Where
    those are very few, the shared covariance stands in for the periods that are lacking."""
    moments, lengths = [], []
    for own, rows in enumerate(stretches(sharing.covariances, regimes)):
        errors, shared = fit.residuals[rows], fit.covariances[sharing.covariances == own][0]
        lacking = max(periods_for_correlations(len(shared)) - len(errors), 0)
        moments.append((errors.T @ errors + lacking * shared) / (len(errors) + lacking))
        lengths.append(float(len(errors)))
    data = np.array(moments), np.array(lengths)
    joint = scheme.near(near, *data) if near else scheme.search(*data)
    pairs = zip(fit.coefficients, joint.impacts[sharing.covariances], strict=True)
    return [Estimate.of(*pair) for pair in pairs], joint


def recoloured(errors: Floats, covariance: Floats) -> Floats:
    """The errors, changed as little as gives them this covariance, in any units and order."""
    factor = np.linalg.cholesky(covariance)
    white = np.linalg.solve(factor, errors.T).T
    left, _, right = np.linalg.svd(white, full_matrices=False)
    return np.sqrt(len(errors)) * left @ right @ factor.T


def resized(estimate: Estimate, covariance: Floats, scheme: Scheme) -> Estimate:
    """The same relative impacts, for shocks of one standard deviation under this covariance."""
    impact = estimate.impact
    if not estimate.identified:
        return estimate
    if scheme.pivots is None or len(scheme.pivots) == len(impact):
        unmix = np.linalg.inv(impact)
        impact = impact * np.sqrt(np.diag(unmix @ covariance @ unmix.T))
    else:
        columns = impact[:, : len(scheme.pivots)]
        sizes = np.sqrt((columns * np.linalg.solve(covariance, columns)).sum(axis=0))
        impact = completed(columns / sizes, covariance)
    return with_parts(estimate, estimate.coefficients, impact)


def with_parts(estimate: Estimate, coefficients: Floats, impact: Floats) -> Estimate:
    return replace(estimate, parameters=np.hstack([coefficients, impact]))
