"""Long-run restrictions (Blanchard and Quah 1989): the Cholesky factor of the summed responses."""

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.svar.identification.estimate import Estimate, ReducedForm
from svarbp_core.svar.identification.schemes.cholesky import Cholesky
from svarbp_core.svar.identification.two_step import covariance_errors
from svarbp_core.svar.reduced.ols import lag_sum


class LongRun(Cholesky):
    """No impact is zero, but given the slopes a triangle of them fixes the rest: `free` holds."""

    name = "long-run"
    title = "Long run (Blanchard–Quah)"
    description = (
        "A shock has no lasting effect on the level of variables before its own. Enter those as "
        "growth rates."
    )
    recursive = False
    uses_slopes = True
    needs_stability = True

    def method(self) -> str:
        return f"by recursive restrictions on their long-run effects, {self._in_order()}"

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        gap = self._gap(reduced.coefficients)
        try:
            summed = np.linalg.solve(gap, np.linalg.cholesky(reduced.covariance))
            return Estimate.of(reduced.coefficients, gap @ self._factor(summed @ summed.T))
        except np.linalg.LinAlgError:
            raise FitError("the VAR has a unit root there, so no long-run effects") from None

    def influence(self, estimate: Estimate, shocks: Floats, on_slopes: Floats) -> Floats:
        """B = (I − ΣA) Ξ moves with the slopes, directly and through the long-run factor Ξ."""
        long_run = np.linalg.solve(self._gap(estimate.coefficients), estimate.impact)
        direct = -np.linalg.inv(estimate.impact) @ lag_sum(on_slopes, self.lags) @ long_run
        return direct + self._lower_half(covariance_errors(shocks) - direct - direct.mT)

    def _gap(self, coefficients: Floats) -> Floats:
        return np.eye(len(coefficients)) - lag_sum(coefficients, self.lags)
