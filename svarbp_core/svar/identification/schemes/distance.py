"""The least dependent shocks by distance covariance (Matteson and Tsay 2017)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import minimize

from svarbp_core.arrays import Floats
from svarbp_core.inference.literature import Work
from svarbp_core.svar.identification.directions import direction_errors
from svarbp_core.svar.identification.distance_kernel import dependence
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime, ReducedForm, Request
from svarbp_core.svar.identification.gmm_kernel import independent_rotation
from svarbp_core.svar.identification.non_gaussian import NonGaussian
from svarbp_core.svar.identification.shape import Shape

MATTESON_TSAY = Work(
    "Matteson and Tsay (2017)",
    "Matteson, D. S. and Tsay, R. S. (2017). Independent component analysis via distance "
    "covariance. Journal of the American Statistical Association 112, 623–637.",
)
# The objective has a small kink wherever two values of a shock cross, so it is never quite flat.
_OPTIONS = {"ftol": 1e-9, "gtol": 1e-6, "maxls": 8, "maxiter": 200}


def least_dependent(white: Floats, start: Floats) -> tuple[float, Floats]:
    """The nearest minimum over rotations of the rows, written as (I − K)⁻¹(I + K) with K skew."""
    identity, below, data = np.eye(len(white)), np.tril_indices(len(white), -1), start @ white

    def inverse_of(point: Floats) -> Floats:
        skew = np.zeros_like(identity)
        skew[below] = point / 2
        return np.linalg.inv(identity - skew + skew.T)  # type: ignore[return-value]

    def objective(point: Floats) -> tuple[float, Floats]:
        inverse = inverse_of(point)
        value, gradient = dependence((2 * inverse - identity) @ data)
        slope = inverse.T @ gradient @ data.T @ inverse.T
        return value, (slope - slope.T)[below]

    end = minimize(objective, identity[below], jac=True, method="L-BFGS-B", options=_OPTIONS)
    return float(end.fun), (2 * inverse_of(end.x) - identity) @ start


class Distance(NonGaussian):
    name = "distance"
    title = "Distance covariance"
    description = (
        "The least dependent shocks, with no assumption on their distributions; at most one may be "
        "Gaussian (Matteson and Tsay 2017)."
    )
    references = (MATTESON_TSAY,)
    feature = "skewness or excess kurtosis"

    def method(self) -> str:
        return f"as the least dependent by the distance covariance of {MATTESON_TSAY}"

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        factor = np.linalg.cholesky(reduced.covariance)
        white = np.linalg.inv(factor) @ reduced.residuals.T
        starts = np.eye(len(white)), independent_rotation(white, 4)
        value, rotation = min((least_dependent(white, s) for s in starts), key=lambda end: end[0])
        return Estimate.of(reduced.coefficients, factor @ rotation.T, extras={"dependence": value})

    def details(self, regime: FittedRegime, request: Request) -> Mapping[str, Any]:
        return {"distance_covariance": regime.estimate.extras.get("dependence")}

    def gaussian_looking(self, shape: Shape) -> list[int]:
        thin = shape.gaussian_looking("kurtosis")
        return [j for j in shape.gaussian_looking("skewness") if j in thin]

    def direction_errors(self, shocks: Floats) -> Floats:
        """Either feature tells shocks apart."""
        return np.minimum(direction_errors(shocks), direction_errors(shocks, skewed=True))
