"""Regimes that share what did not change."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime
from svarbp_core.svar.identification.estimator import Estimator, Fit
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.identification.shared_impacts import (
    joint_estimates,
    relative_impacts,
    resized,
    with_parts,
)
from svarbp_core.svar.reduced.bias import shared_without_bias
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.posterior import Posterior, SharedPosterior
from svarbp_core.svar.reduced.sharing import (
    SharedFit,
    Sharing,
    fit_shared,
    periods_for_correlations,
    stretches,
)
from svarbp_core.text import listed


@dataclass(frozen=True)
class Shared(Estimator):
    layout: Sharing
    borrowing: tuple[bool, ...] = ()  # the regimes that take the whole sample's relative impacts
    kind: str = "shared"  # of the slopes; "separate" or "common" between common dates

    @property
    def common_slopes(self) -> bool:
        return self.kind == "common"

    @property
    def tied(self) -> bool:
        return True

    def sharing(self, design: Design, regimes: int) -> Sharing:
        return self.layout

    def impacts_of(self, regimes: int) -> Integers:
        """A change in volatility changes the shocks' sizes and not their relative impacts. A
        scheme that ties the covariances itself, or that draws a set from each, gets each one."""
        each = isinstance(self.scheme, JointScheme | SetScheme)
        return self.layout.covariances if each else self.layout.correlations

    def borrows(self, regime: int) -> bool:
        return any(self.borrowing[regime : regime + 1])

    def together(
        self, design: Design, regimes: Sequence[slice], near: JointFit | None = None
    ) -> Fit:
        fit = fit_shared(design.y, design.z, regimes, self.layout)
        if isinstance(self.scheme, JointScheme):
            return joint_estimates(self.scheme, regimes, self.layout, fit, near)
        lengths, places = [rows.stop - rows.start for rows in regimes], range(len(regimes))
        given = {r: fit.covariances[r] for r in places if not self._is_resized(r)}
        level = fit.residuals / _common_scale(fit.scales).repeat(lengths)[:, None]
        found = relative_impacts(self, design, regimes, fit.coefficients, level, given)
        sized = [e if r in given else self._sized(e, r, regimes, fit) for r, e in enumerate(found)]
        return sized, None

    def _is_resized(self, regime: int) -> bool:
        """Whether its relative impacts rest on periods with other sizes of the shocks."""
        impacts, covariances = self.impacts_of(len(self.layout.scales)), self.layout.covariances
        return self.borrows(regime) or bool(np.ptp(covariances[impacts == impacts[regime]]))

    def _sized(
        self, estimate: Estimate, regime: int, regimes: Sequence[slice], fit: SharedFit
    ) -> Estimate:
        """Under a recursive order a series' volatility is that of its own shock. Otherwise any
        shock may be behind it, so all get sizes of their own."""
        layout, n = self.layout, len(estimate.parameters)

        def sized_over(values: Integers) -> Estimate:
            same = np.flatnonzero(values == values[regime])
            own = fit.enlarged[regimes[same[0]].start : regimes[same[-1]].stop]
            lacking = max(periods_for_correlations(n) - len(own), 0)
            squares = own.T @ own + lacking * fit.covariances[same[0]]
            return resized(estimate, squares / (len(own) + lacking), self.scheme)

        if not self.scheme.recursive:
            return sized_over(layout.covariances)
        own = layout.scales + layout.correlations[:, None]
        impact = np.column_stack([sized_over(own[:, j]).impact[:, j] for j in range(n)])
        return with_parts(estimate, estimate.coefficients, impact)

    def levelled(self, fits: RegimeFits) -> Floats:
        """The residuals over their common scale."""
        scales = np.sqrt(np.diagonal(self._reduced_covariances(fits), axis1=1, axis2=2))
        lengths = [rows.stop - rows.start for rows in fits.regimes]
        return fits.residuals / _common_scale(scales).repeat(lengths)[:, None]

    def identified_on(self, fits: RegimeFits) -> list[FittedRegime]:
        parts, level, found = stretches(fits.impacts_of, fits.regimes), self.levelled(fits), []
        for r, (own, estimate) in enumerate(zip(fits.impacts_of, fits.estimates, strict=True)):
            rows = slice(None) if self.borrows(r) else parts[own]
            errors = (level if self._is_resized(r) else fits.residuals)[rows]
            if self._is_resized(r) and estimate.identified and self.scheme.pivots is None:
                shocks = errors @ np.linalg.inv(estimate.impact).T
                errors = shocks / np.sqrt((shocks**2).mean(axis=0)) @ estimate.impact.T
            found.append(FittedRegime(fits.design.rows(rows), estimate, errors, False))
        return found

    def error_covariances(self, fits: RegimeFits) -> Floats:
        found, drawn = self._reduced_covariances(fits), isinstance(self.scheme, SetScheme)
        for r, own in enumerate(fits.estimates):
            if self._is_resized(r) and own.identified and not self.borrows(r) and not drawn:
                found[r] = own.impact @ own.impact.T
        return found

    def _reduced_covariances(self, fits: RegimeFits) -> Floats:
        """Before the scheme has tied the impacts."""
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
        if self.kind == "shared":
            yield (
                "Each equation's error variances come from iterated weighted least squares, "
                "corrected for the degrees of freedom, and the coefficients from feasible GLS of "
                "the whole system."
            )
            if np.ptp(self.layout.covariances) > np.ptp(fits.impacts_of):
                yield (
                    "A change in volatility changes the sizes of the shocks and not their relative "
                    "impacts, which come from the errors over their common scale."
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


def _common_scale(scales: Floats) -> Floats:
    """Of each regime, from its series' standard deviations (regimes, n)."""
    return np.sqrt(((scales / np.exp(np.log(scales).mean(axis=0))) ** 2).mean(axis=1))


def long_enough(parts: Sequence[slice], n: int) -> list[slice]:
    """These stretches, those too short to be resampled alone joined to a neighbour."""
    cuts, length, fewest = [0], parts[-1].stop, max(20, 3 * n)
    for rows in parts:
        if min(rows.stop - cuts[-1], length - rows.stop) >= fewest:
            cuts.append(rows.stop)
    return segments(cuts[1:], length)
