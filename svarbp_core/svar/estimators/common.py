"""One set of slopes, with an error covariance for each regime."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.estimators.separate import unbiased
from svarbp_core.svar.identification.estimate import Estimate, ReducedForm
from svarbp_core.svar.identification.estimator import Estimator, Fit
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.common_slopes import iterated_gls
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import least_squares
from svarbp_core.svar.reduced.posterior import OwnPosterior, Posterior


@dataclass(frozen=True)
class CommonSlopes(Estimator):
    @property
    def common_slopes(self) -> bool:
        return True

    def slopes(self, design: Design) -> Floats:
        return least_squares(design.y, design.z).coefficients

    def together(
        self, design: Design, regimes: Sequence[slice], near: JointFit | None = None
    ) -> Fit:
        if isinstance(self.scheme, JointScheme):
            slopes, fit = self._jointly(self.scheme, design, regimes, near)
            return [Estimate.of(slopes, impact) for impact in fit.impacts], fit
        slopes, estimates = self.slopes(design), []
        errors, kept = design.y - design.z @ slopes.T, 1 - design.k / design.length
        for rows in regimes:
            own, further = errors[rows], design.rows(rows).further
            reduced = ReducedForm.of(slopes, own, kept * len(own), further)
            estimates.append(self.scheme.given_slopes(reduced))
        return estimates, None

    def _jointly(
        self, scheme: JointScheme, design: Design, regimes: Sequence[slice], near: JointFit | None
    ) -> tuple[Floats, JointFit]:
        """Maximum likelihood, by turns for the slopes and the impacts."""
        fit = scheme.on_slopes(design, regimes, [self.slopes(design)] * len(regimes), near)

        def covariances(moments: Floats) -> Floats:
            nonlocal fit
            fit = scheme.near(fit, moments, np.array([float(r.stop - r.start) for r in regimes]))
            return fit.impacts @ fit.impacts.mT

        slopes = iterated_gls(design.y, design.z, regimes, covariances)
        return slopes, scheme.on_slopes(design, regimes, [slopes] * len(regimes), near and fit)

    def unbiased_coefficients(self, fits: RegimeFits) -> Floats:
        return np.array([unbiased(fits.estimates[0].coefficients, fits.design)] * len(fits.regimes))

    def posteriors(self, design: Design, regimes: Sequence[slice]) -> list[Posterior]:
        """Of a sample without breaks. With any, a scheme that draws gets shared regimes."""
        (rows,) = regimes
        return [OwnPosterior.of(design.rows(rows))]

    def described(self, fits: RegimeFits) -> Iterator[str]:
        if fits.cuts:
            yield "The slopes are common to all regimes."
