"""Regimes that share what did not change."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.identification.estimate import FittedRegime
from svarbp_core.svar.identification.estimator import Estimator, Fit
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.shared_impacts import joint_estimates, shared_estimates
from svarbp_core.svar.reduced.bias import shared_without_bias
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.posterior import Posterior, SharedPosterior
from svarbp_core.svar.reduced.sharing import Sharing, fit_shared, stretches
from svarbp_core.text import listed


@dataclass(frozen=True)
class Shared(Estimator):
    layout: Sharing
    borrowing: tuple[bool, ...] = ()  # the regimes that take the whole sample's relative impacts
    slopes: str = "shared"  # or "separate" or "common", if only fixed regressors need the layout

    @property
    def common_slopes(self) -> bool:
        return self.slopes == "common"

    @property
    def tied(self) -> bool:
        return True

    def sharing(self, design: Design, regimes: int) -> Sharing:
        return self.layout

    def impacts_of(self, regimes: int) -> Integers:
        return self.layout.covariances

    def borrows(self, regime: int) -> bool:
        return any(self.borrowing[regime : regime + 1])

    def together(
        self, design: Design, regimes: Sequence[slice], near: JointFit | None = None
    ) -> Fit:
        fit = fit_shared(design.y, design.z, regimes, self.layout)
        if isinstance(self.scheme, JointScheme):
            return joint_estimates(self.scheme, regimes, self.layout, fit, near)
        borrowing = [self.borrows(r) for r in range(len(regimes))]
        return shared_estimates(self.scheme, design, regimes, self.layout, fit, borrowing), None

    def identified_on(self, fits: RegimeFits) -> list[FittedRegime]:
        parts, errors, found = stretches(fits.impacts_of, fits.regimes), self._errors(fits), []
        for r, (own, estimate) in enumerate(zip(fits.impacts_of, fits.estimates, strict=True)):
            rows = slice(None) if self.borrows(r) else parts[own]
            found.append(FittedRegime(fits.design.rows(rows), estimate, errors[rows], False))
        return found

    def _errors(self, fits: RegimeFits) -> Floats:
        """Those that the scheme reads."""
        return fits.residuals

    def error_covariances(self, fits: RegimeFits) -> Floats:
        return fit_shared(fits.design.y, fits.design.z, fits.regimes, self.layout).covariances

    def unbiased_coefficients(self, fits: RegimeFits) -> Floats:
        own = fits.parameters[..., : fits.design.k]
        with suppress(np.linalg.LinAlgError):
            data = fits.design, fits.regimes, self.layout
            return shared_without_bias(*data, own, fits.error_covariances)
        return own

    def jackknife_groups(self, regimes: Sequence[slice]) -> list[list[Integers]]:
        """The regimes may be very short and many, so they have one set of groups between them,
        each with a run of every regime. Short regimes fall in different groups."""
        runs = super().jackknife_groups(regimes)
        count, turned = len(runs[0]), list(zip(runs, regimes, strict=True))
        return [
            [
                np.concatenate([own[(g - r.start) % count] for own, r in turned])
                for g in range(count)
            ]
        ]

    def bootstrap(self, fits: RegimeFits, coefficients: Floats) -> Bootstrap:
        plain = super().bootstrap(fits, coefficients)
        return plain.pooled(fits.error_covariances, self.strata(fits))

    def strata(self, fits: RegimeFits) -> list[slice]:
        return long_enough(stretches(self.layout.covariances, fits.regimes), fits.design.n)

    def posteriors(self, design: Design, regimes: Sequence[slice]) -> list[Posterior]:
        fit = fit_shared(design.y, design.z, regimes, self.layout)
        return [SharedPosterior.of(design.rows(rows), fit, r) for r, rows in enumerate(regimes)]

    def described(self, fits: RegimeFits) -> Iterator[str]:
        design = fits.design
        if self.slopes == "shared":
            yield (
                "Each equation's error variances come from iterated weighted least squares, "
                "corrected for the degrees of freedom, and the coefficients from feasible GLS of "
                "the whole system."
            )
        else:
            words = "common to all regimes" if self.common_slopes else "separate in each regime"
            yield f"The slopes are {words}."
        if design.fixed and not self.common_slopes:
            names = listed([design.regressors[column] for column in design.fixed], limit=99)
            yield (
                f"The coefficients on {names} are the same throughout, and estimated by feasible "
                "GLS."
            )


def long_enough(parts: Sequence[slice], n: int) -> list[slice]:
    """These stretches, those too short to be resampled alone joined to a neighbour."""
    cuts, length, fewest = [0], parts[-1].stop, max(20, 3 * n)
    for rows in parts:
        if min(rows.stop - cuts[-1], length - rows.stop) >= fewest:
            cuts.append(rows.stop)
    return segments(cuts[1:], length)
