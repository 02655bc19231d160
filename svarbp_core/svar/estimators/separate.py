"""A VAR of its own in each regime, by least squares or by the scheme's own estimator."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.identification.estimate import Estimate
from svarbp_core.svar.identification.estimator import Estimator, Fit
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.bias import without_bias
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import least_squares
from svarbp_core.svar.reduced.posterior import OwnPosterior, Posterior


@dataclass(frozen=True)
class Separate(Estimator):
    @property
    def separable(self) -> bool:
        return not isinstance(self.scheme, JointScheme)

    def one(self, design: Design, *, covariance: bool) -> Estimate:
        y, z = design.y, design.z
        return self.scheme.estimate(y, z, covariance=covariance, further=design.further)

    def slopes(self, design: Design) -> Floats:
        return least_squares(design.y, design.z).coefficients

    def together(
        self, design: Design, regimes: Sequence[slice], near: JointFit | None = None
    ) -> Fit:
        assert isinstance(self.scheme, JointScheme)
        slopes = [self.slopes(design.rows(rows)) for rows in regimes]
        fit = self.scheme.on_slopes(design, regimes, slopes, near)
        return list(map(Estimate.of, slopes, fit.impacts)), fit

    def error_covariances(self, fits: RegimeFits) -> Floats:
        """Of least squares, since a scheme may have slopes of its own."""
        parts = [regime.design for regime in fits.fitted]
        errors = [own.y - own.z @ self.slopes(own).T for own in parts]
        return np.array([e.T @ e / (len(e) - fits.design.k) for e in errors])

    def unbiased_coefficients(self, fits: RegimeFits) -> Floats:
        pairs = zip(fits.estimates, fits.fitted, strict=True)
        return np.array([unbiased(own.coefficients, regime.design) for own, regime in pairs])

    def posteriors(self, design: Design, regimes: Sequence[slice]) -> list[Posterior]:
        return [OwnPosterior.of(design.rows(rows)) for rows in regimes]

    def described(self, fits: RegimeFits) -> Iterator[str]:
        if fits.cuts:
            yield "The slopes are separate in each regime."


def unbiased(coefficients: Floats, design: Design) -> Floats:
    """Coefficients that rest on all these rows, less their bias if it can be found."""
    with suppress(np.linalg.LinAlgError):
        terms = "trend" in design.regressors, design.has_intercept
        return without_bias(coefficients, design.y, design.z, design.lags, *terms)
    return coefficients
