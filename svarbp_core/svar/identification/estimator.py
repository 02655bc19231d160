"""What every reduced form offers. The classes are in `svar/estimators`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime
from svarbp_core.svar.identification.joint import JointFit
from svarbp_core.svar.identification.scheme import JACKKNIFE_GROUPS, Scheme
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.posterior import Posterior
from svarbp_core.svar.reduced.sharing import Sharing
from svarbp_core.svar.reduced.vecm import ErrorCorrection

if TYPE_CHECKING:
    from svarbp_core.svar.identification.regime_fits import RegimeFits

Fit = tuple[list[Estimate], JointFit | None]


@dataclass(frozen=True)
class Estimator(ABC):
    """A reduced form under a scheme. It owns its fit, its bias, its resampling and the words for
    it. Unless it says otherwise, each regime has parameters of its own."""

    scheme: Scheme

    # Whether its unit roots are imposed, and so are no sign of instability.
    cointegrated: ClassVar[bool] = False
    # Whether it allows for a path of volatility, so that bands need no correction for one.
    weighted: ClassVar[bool] = False

    # What the regimes have in common

    @property
    def separable(self) -> bool:
        """Whether each regime's estimate depends on its own rows alone, so that `one` gives it."""
        return False

    @property
    def common_slopes(self) -> bool:
        """Whether the user asked for one set of slopes."""
        return False

    @property
    def tied(self) -> bool:
        """Whether each parameter has dates of its own, so that a regime may be very short."""
        return False

    def sharing(self, design: Design, regimes: int) -> Sharing:
        own = np.arange(regimes)
        slopes = np.tile((own * (not self.common_slopes))[:, None, None], (1, design.n, design.k))
        return Sharing(slopes, np.tile(own[:, None], (1, design.n)), own)

    def impacts_of(self, regimes: int) -> Integers:
        """For each regime, which of the successive identifications its shocks come from."""
        return np.arange(regimes)

    def borrows(self, regime: int) -> bool:
        """Whether the regime takes the whole sample's relative impacts."""
        return False

    # Fitting

    def prepared(self, design: Design, regimes: Sequence[slice]) -> Design:
        """A new sample with what its fits and refits hold fixed, such as weights."""
        return design

    def one(self, design: Design, *, covariance: bool) -> Estimate:
        raise TypeError("Only a separable model can fit a regime alone")

    @abstractmethod
    def together(
        self, design: Design, regimes: Sequence[slice], near: JointFit | None = None
    ) -> Fit:
        """All regimes of a model that is not separable."""

    def identified_on(self, fits: "RegimeFits") -> list[FittedRegime]:
        """Each regime's estimate with the rows and errors that its relative impacts rest on."""
        return fits.fitted

    def error_covariances(self, fits: "RegimeFits") -> Floats:
        """Whatever the scheme, and corrected for the degrees of freedom."""
        errors = [regime.residuals for regime in fits.fitted]
        return np.array([e.T @ e / len(e) for e in errors]) / self.kept(fits)[:, None, None]

    def kept(self, fits: "RegimeFits") -> Floats:
        """The share of each regime's error variance that its residuals have."""
        lengths = [
            fits.design.length if self.common_slopes or self.tied else rows.stop - rows.start
            for rows in fits.regimes
        ]
        return 1 - fits.design.k / np.array(lengths)

    def error_correction(self, fits: "RegimeFits", regime: int) -> ErrorCorrection | None:
        return None

    # Sampling error

    @abstractmethod
    def unbiased_coefficients(self, fits: "RegimeFits") -> Floats:
        """(regimes, n, k): the coefficients less the small-sample bias of the slopes."""

    def jackknife_groups(self, regimes: Sequence[slice]) -> list[list[Integers]]:
        """For each independent part of the sample, the groups of rows to leave out in turn."""
        return [np.array_split(np.arange(r.start, r.stop), JACKKNIFE_GROUPS) for r in regimes]

    def bootstrap(self, fits: "RegimeFits", coefficients: Floats) -> Bootstrap:
        return Bootstrap.of(fits.design, fits.cuts, coefficients)

    def strata(self, fits: "RegimeFits") -> list[slice]:
        """The stretches within which the errors are alike."""
        return fits.regimes

    @abstractmethod
    def posteriors(self, design: Design, regimes: Sequence[slice]) -> list[Posterior]:
        """Of each regime, for a scheme that identifies a set."""

    # Words

    @abstractmethod
    def described(self, fits: "RegimeFits") -> Iterator[str]:
        """Sentences for a methods section on how the coefficients were estimated."""
