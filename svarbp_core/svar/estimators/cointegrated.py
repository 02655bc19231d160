"""The VECM, by Johansen's estimator: one in each regime, or one set of slopes for all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.svar.estimators.common import CommonSlopes
from svarbp_core.svar.estimators.separate import Separate
from svarbp_core.svar.identification.estimate import Estimate, ReducedForm
from svarbp_core.svar.identification.estimator import Estimator
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.posterior import Posterior
from svarbp_core.svar.reduced.vecm import ErrorCorrection, Johansen


@dataclass(frozen=True, kw_only=True)
class Cointegrated(Estimator):
    """What a VECM changes in the estimator that comes after it among the bases."""

    johansen: Johansen
    rank: int

    cointegrated = True

    def vecm(self, design: Design) -> ErrorCorrection:
        return self.johansen.fit(design.y, design.z, self.rank)

    def slopes(self, design: Design) -> Floats:
        return self.vecm(design).coefficients

    def error_correction(self, fits: RegimeFits, regime: int) -> ErrorCorrection:
        design = fits.design if self.common_slopes else fits.fitted[regime].design
        return self.johansen.with_inference(design.over_common_scale(), self.vecm(design))

    def unbiased_coefficients(self, fits: RegimeFits) -> Floats:
        """The unit roots are imposed, and the rest is left alone."""
        return fits.parameters[..., : fits.design.k]

    def posteriors(self, design: Design, regimes: Sequence[slice]) -> list[Posterior]:
        raise InputError(
            f"The {self.scheme.name} scheme draws from the posterior of a VAR in levels, which "
            "allows for cointegration as it is. Leave the rank unset, or choose another scheme."
        )

    def described(self, fits: RegimeFits) -> Iterator[str]:
        yield from super().described(fits)  # type: ignore[safe-super]
        yield f"The model is a VECM of rank {self.rank}, by Johansen's estimator."
        if self.johansen.relations:
            yield "Its cointegrating vectors obey the same linear restrictions in every regime."


@dataclass(frozen=True)
class SeparateVecm(Cointegrated, Separate):
    def one(self, design: Design, *, covariance: bool) -> Estimate:
        slopes = self.slopes(design)
        errors, divisor = design.y - design.z @ slopes.T, design.length - design.k
        return self.scheme.given_slopes(ReducedForm.of(slopes, errors, divisor, design.further))


@dataclass(frozen=True)
class CommonVecm(Cointegrated, CommonSlopes):
    def _jointly(
        self, scheme: JointScheme, design: Design, regimes: Sequence[slice], near: JointFit | None
    ) -> tuple[Floats, JointFit]:
        slopes = self.slopes(design)
        return slopes, scheme.on_slopes(design, regimes, [slopes] * len(regimes), near)
