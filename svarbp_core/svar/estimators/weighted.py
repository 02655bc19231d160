"""Regimes whose errors follow a path of volatility, and are weighted by it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.literature import Work
from svarbp_core.svar.estimators.cointegrated import Cointegrated
from svarbp_core.svar.estimators.shared import Shared, long_enough
from svarbp_core.svar.identification.estimator import Estimator, Fit
from svarbp_core.svar.identification.joint import JointFit
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.shared_impacts import relative_impacts, resized
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.posterior import Posterior, SharedPosterior
from svarbp_core.svar.reduced.sharing import errors_of, filled_moments, stretches
from svarbp_core.svar.reduced.vecm import ErrorCorrection
from svarbp_core.svar.reduced.volatility import OUTLIER, local_scales
from svarbp_core.svar.reduced.weights import (
    LARGEST_COUNTED,
    MOST_LEVERAGE,
    coefficient_errors,
    typical,
    weighted_coefficients,
    weights_of,
)
from svarbp_core.text import listed

XU_PHILLIPS = Work(
    "Xu and Phillips (2008)",
    "Xu, K.-L. and Phillips, P. C. B. (2008). Adaptive estimation of autoregressive models with "
    "time-varying variances. Journal of Econometrics 142, 265–280.",
)


@dataclass(frozen=True)
class Weighted(Shared):
    """u_t = B D_t e_t, where the diagonal D_t follows any path and only B may break.

    The scheme identifies B from the errors over their common scale. Each shock then gets its
    typical size in the regime.
    """

    weighted = True

    @property
    def tied(self) -> bool:
        return self.kind == "shared"

    def impacts_of(self, regimes: int) -> Integers:
        return self.layout.correlations if self.tied else np.arange(regimes)

    def prepared(self, design: Design, regimes: Sequence[slice]) -> Design:
        strata = self._strata(regimes, design.n)
        weights = weights_of(design, regimes, self.layout.coefficients, strata)
        return replace(design, weights=weights)

    def coefficients(self, design: Design, regimes: Sequence[slice]) -> Floats:
        return weighted_coefficients(design, regimes, self.layout.coefficients)

    def together(
        self, design: Design, regimes: Sequence[slice], near: JointFit | None = None
    ) -> Fit:
        coefficients = self.coefficients(design, regimes)
        errors = self._enlarged(design, regimes, coefficients)
        covariances = self._typical(design, regimes, errors)
        level = errors * design.weighted.common[:, None]
        found = relative_impacts(self, design, regimes, coefficients, level)
        return [resized(*pair, self.scheme) for pair in zip(found, covariances, strict=True)], None

    def _enlarged(self, design: Design, regimes: Sequence[slice], coefficients: Floats) -> Floats:
        """The residuals, corrected for the degrees of freedom."""
        kept = self._kept(design, regimes).repeat([r.stop - r.start for r in regimes])
        return errors_of(design, regimes, coefficients) / np.sqrt(kept)[:, None]

    def _kept(self, design: Design, regimes: Sequence[slice]) -> Floats:
        """Each coefficient takes one period from those that share its value."""
        lengths, values = np.array([r.stop - r.start for r in regimes]), self.layout.coefficients
        periods = np.tensordot(lengths, values[:, None] == values, 1)
        return (1 - (1 / periods).sum(axis=-1).mean(axis=-1)).clip(0.05)

    def _typical(self, design: Design, regimes: Sequence[slice], errors: Floats) -> list[Floats]:
        counted, strata = errors * design.weighted.counted[:, None], self._strata(regimes, design.n)
        each = [counted[rows].T @ counted[rows] / (rows.stop - rows.start) for rows in strata]
        starts = [rows.start for rows in strata]
        return [each[np.searchsorted(starts, rows.start, "right") - 1] for rows in regimes]

    def _strata(self, regimes: Sequence[slice], n: int) -> list[slice]:
        return long_enough(regimes, n) if self.tied else list(regimes)

    def strata(self, fits: RegimeFits) -> list[slice]:
        return self._strata(fits.regimes, fits.design.n)

    def kept(self, fits: RegimeFits) -> Floats:
        return self._kept(fits.design, fits.regimes)

    def levelled(self, fits: RegimeFits) -> Floats:
        return fits.residuals * fits.design.weighted.common[:, None]

    def _is_resized(self, regime: int) -> bool:
        return True

    def _reduced_covariances(self, fits: RegimeFits) -> Floats:
        design, regimes = fits.design, fits.regimes
        errors = self._enlarged(design, regimes, fits.parameters[..., : design.k])
        return np.array(self._typical(design, regimes, errors))

    def bootstrap(self, fits: RegimeFits, coefficients: Floats) -> Bootstrap:
        """The shocks are resampled over their own paths, which stay at their dates."""
        design, strata = fits.design, self.strata(fits)
        plain = Estimator.bootstrap(self, fits, coefficients)
        pairs = zip(fits.estimates, fits.error_covariances, strict=True)
        roots = [own.impact if own.identified else np.linalg.cholesky(c) for own, c in pairs]
        colours = np.array(roots)[plain.regime_of_row]
        errors = errors_of(design, fits.regimes, coefficients)
        shocks = np.einsum("tij,tj->ti", np.linalg.inv(colours), errors)
        paths = np.concatenate([_paths(shocks[rows]) for rows in strata])
        return plain.coloured(colours * paths[:, None, :], strata)

    def posteriors(self, design: Design, regimes: Sequence[slice]) -> list[Posterior]:
        coefficients, found = self.coefficients(design, regimes), list[Posterior]()
        errors = self._enlarged(design, regimes, coefficients)
        level, sizes = (
            errors * design.weighted.common[:, None],
            self._typical(design, regimes, errors),
        )
        influence = coefficient_errors(design, regimes, self.layout.coefficients)
        own = self.impacts_of(len(regimes))
        for r, rows in enumerate(regimes):
            covariance, df = filled_moments(level[stretches(own, regimes)[own[r]]], level)
            covariance *= np.trace(np.linalg.solve(covariance, sizes[r])) / design.n
            root = np.asarray(np.linalg.qr(influence[:, r].reshape(design.length, -1), mode="r"))
            point = design.rows(rows), coefficients[r], covariance
            found.append(SharedPosterior(*point, root, np.full(design.n, df), df))
        return found

    def described(self, fits: RegimeFits) -> Iterator[str]:
        design = fits.design
        if fits.cuts and not self.tied:
            words = "common to all regimes" if self.common_slopes else "separate in each regime"
            yield f"The slopes are {words}."
        if fits.cuts and design.fixed and not self.common_slopes:
            names = listed([design.regressors[column] for column in design.fixed], limit=99)
            yield f"The coefficients on {names} are the same throughout."
        rows = (
            "Each period is weighted by the errors' common"
            if self.cointegrated
            else ("Each equation is weighted by its error's")
        )
        yield (
            f"{rows} volatility path, a two-sided moving average of absolute residuals whose "
            f"window is chosen by cross-validation, as in {XU_PHILLIPS}. The calmest quarter "
            "of the periods count alike, and a pegged period no more than the average. Errors "
            f"beyond {OUTLIER:g} local standard deviations are weighted down, as are periods whose "
            f"lags have over {MOST_LEVERAGE:g} times the average leverage."
        )
        yield (
            "The relative impacts come from the errors over their common volatility. A shock's "
            "standard deviation is the one that it had over the regime, with values beyond "
            f"{LARGEST_COUNTED:g} standard deviations counted as {LARGEST_COUNTED:g}."
        )


@dataclass(frozen=True)
class WeightedVecm(Cointegrated, Weighted):
    """Johansen's estimator needs one weight for all equations, so it gets the common one."""

    def vecm(self, design: Design) -> ErrorCorrection:
        return super().vecm(design.over_common_scale())

    def coefficients(self, design: Design, regimes: Sequence[slice]) -> Floats:
        if self.common_slopes:
            return np.array([self.vecm(design).coefficients] * len(regimes))
        return np.array([self.vecm(design.rows(rows)).coefficients for rows in regimes])


def _paths(shocks: Floats) -> Floats:
    """Each shock's volatility, scaled so that resampled shocks keep a typical size of one."""
    paths = np.maximum(local_scales(shocks), np.abs(shocks) / OUTLIER)
    white = shocks / paths
    white /= np.sqrt((white**2).mean(axis=0))
    turns = np.linspace(0, len(white), 10)[1:-1].astype(int)
    drawn = np.concatenate([paths * np.roll(white, turn, axis=0) for turn in turns])
    return paths / np.sqrt(((drawn * typical(drawn)[:, None]) ** 2).mean(axis=0))
