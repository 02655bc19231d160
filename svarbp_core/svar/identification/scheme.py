"""What every identification scheme offers. CONTRIBUTING.md says how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.export.table import Table
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.literature import Work
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime, ReducedForm, Request
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.identification.options import Control, SchemeOptions
from svarbp_core.svar.reduced.bootstrap import Resampling
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import slopes_and_residuals

JACKKNIFE_GROUPS = 40


def with_a_group_to_spare(size: int) -> int:
    """The observations that still exceed `size` when the jackknife takes a group out."""
    return -(-(size + 1) * JACKKNIFE_GROUPS // (JACKKNIFE_GROUPS - 1))


class Scheme(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    description: ClassVar[str]
    Options: ClassVar[type[SchemeOptions]] = SchemeOptions
    controls: ClassVar[tuple[Control, ...]] = ()
    references: ClassVar[tuple[Work, ...]] = ()  # those that `method` cites

    # Statistical schemes find the shocks only up to order and sign.
    statistical: ClassVar[bool] = False
    # Whether the data, rather than restrictions, decide which series a shock belongs to.
    named_by_data: ClassVar[bool] = False
    # Whether `estimate` gives an asymptotic covariance, as the Wald profile needs.
    has_formula: ClassVar[bool] = False
    # Whether the impact matrix depends on the slopes, and not just on the errors.
    uses_slopes: ClassVar[bool] = False
    # Whether each shock is its own series' error, less what the series before it explain.
    recursive: ClassVar[bool] = False
    # Whether it needs a stable VAR, and so cannot take a VECM.
    needs_stability: ClassVar[bool] = False
    # Whether it models the shocks' changing variances itself, so bands need no correction for them.
    models_volatility: ClassVar[bool] = False
    # Whether it identifies the shocks by changes in their covariance, which weights would remove.
    identifies_by_volatility: ClassVar[bool] = False
    # The only bootstrap that is valid for it, if there is just one.
    resampling: ClassVar[Resampling | None] = None
    # Whether the bootstrap draws its further series along with the errors, as for an instrument.
    resamples_further: ClassVar[bool] = False
    fewest_variables: ClassVar[int] = 1  # with fewer, the shock is simply the forecast error
    most_variables: ClassVar[int | None] = None
    usual_slopes: ClassVar[str] = "separate"

    options: Any  # an instance of `Options`

    def __init__(
        self, options: SchemeOptions | None = None, variables: Sequence[str] = (), lags: int = 0
    ) -> None:
        """Never refuses: a model can be searched for breaks before its scheme is set up."""
        self.options = self.Options() if options is None else options
        self.variables, self.lags = tuple(variables), lags

    @classmethod
    def of(cls, settings: SchemeOptions, variables: Sequence[str], lags: int) -> Self:
        """With its own part of a whole specification."""
        own = {name: getattr(settings, name) for name in cls.Options.model_fields}
        return cls(cls.Options.model_construct(**own), variables, lags)

    def check(self) -> None:
        """Raise InputError if the settings do not suit these variables. Runs before any fit."""
        if self.most_variables and len(self.variables) > self.most_variables:
            raise InputError(
                f"The {self.name} scheme takes at most {self.most_variables} series, and there "
                f"are {len(self.variables)}. Choose some with columns (--columns), or use the "
                "cholesky scheme."
            )

    # Fitting

    def further(self, series: pd.DataFrame) -> pd.DataFrame | None:
        """The further series that it reads, on the index of `series`. That table has the model's
        own series and those that the settings declared with `series_field` name."""
        return None

    @property
    def instrument(self) -> str | None:
        """The name of the external instrument, if that is the first of its further series."""
        return None

    @abstractmethod
    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        """Identify one regime, or raise FitError with a reason that reads on from "because"."""

    def estimate(
        self, y: Floats, z: Floats, *, covariance: bool = True, further: Floats | None = None
    ) -> Estimate:
        """Fit one regime, slopes and all."""
        slopes, residuals = slopes_and_residuals(y, z)
        return self.given_slopes(ReducedForm.of(slopes, residuals, len(y) - z.shape[1], further))

    def small_sample_factors(self, design: Design) -> Floats | float:
        """What each column's asymptotic standard errors are multiplied by, for bands and tests."""
        return 1.0

    def follow(self, estimate: Estimate, reference: Floats | None) -> Estimate:
        """The estimate with its shocks matched to a reference, if the scheme leaves that open."""
        if reference is None or not self.statistical:
            return estimate
        return estimate.relabelled(match_columns(estimate.impact, reference))

    # The shocks

    @property
    def pivots(self) -> tuple[int, ...] | None:
        """For each identified shock, the variable that it moves by one under a unit impact.

        None stands for a whole impact matrix in which shock j belongs to variable j.
        """
        return None

    def shock_names(self) -> tuple[str, ...]:
        own = range(len(self.variables)) if self.pivots is None else self.pivots
        return tuple(f"{self.variables[i]} shock" for i in own)

    @property
    def signs(self) -> Floats | None:
        """+1, −1 or 0 for each impact, to label the shocks by."""
        return None

    # Sizes

    def free(self, n: int, k: int) -> Booleans:
        """Which entries of `Estimate.parameters` are estimated rather than fixed."""
        identified = n if self.pivots is None else len(self.pivots)
        return np.tile(np.arange(k + n) < k + identified, (n, 1))

    def free_sizes(self) -> Booleans | bool:
        """Which shocks have a size that is estimated, and that no restriction fixes or ties."""
        return True

    def moments(self, n: int, k: int) -> int:
        return int(self.free(n, k).sum())

    def size(self, n: int, k: int) -> tuple[int, str]:
        """What a regime must have more observations than: a number, and the words for it."""
        return k + n, "regressors and variables in an equation"

    def observations_needed(self, n: int, k: int) -> int:
        """In a regime, so that it can still be fitted with a jackknife group taken out."""
        return with_a_group_to_spare(self.size(n, k)[0])

    def observations_to_search(self, n: int, k: int) -> int:
        """A barely estimable regime fits so well by chance that it would attract every date."""
        return max(self.observations_needed(n, k), 2 * (k + n))

    def residuals_needed(self, n: int) -> int:
        """Among regimes that share their slopes, one with fewer residuals than this shares its
        relative impacts too. Zero says that the scheme reads only the errors' covariance."""
        return 20 * n

    def simpler(self) -> "Scheme | None":
        """The same identification by an estimator that needs fewer observations, if any."""
        return None

    def suited(self, n: int, k: int, shortest: int) -> "Scheme":
        """The best of its estimators that a regime of this length allows, or else the simplest."""
        simpler = self.simpler() if shortest < self.observations_needed(n, k) else None
        return simpler.suited(n, k, shortest) if simpler else self

    def simplest(self) -> "Scheme":
        return simpler.simplest() if (simpler := self.simpler()) else self

    # Reporting

    def concession(self) -> str | None:
        """For one of the simpler estimators: a warning that says how it differs from the usual."""
        return None

    def implied_covariance(self, estimate: Estimate) -> Floats:
        """What the errors' covariance over the regime should be, if the estimate is right."""
        return estimate.impact @ estimate.impact.T

    def strength(self, regime: FittedRegime) -> tuple[str, Floats, Booleans] | None:
        """How well the shocks are identified, to show along the cursor: the name of a statistic,
        its value for each identified shock, and which of them are weak. `cautions` must warn of
        just those."""
        return None

    @abstractmethod
    def method(self) -> str:
        """Completes the sentence "The shocks are identified ...", without a full stop."""

    def cautions(self, regime: FittedRegime, names: Sequence[str]) -> Iterable[str]:
        """Whole sentences. `names` are the shocks', in the order of the estimate's columns."""
        return ()

    def details(self, regime: FittedRegime, request: Request) -> Mapping[str, Any]:
        """Further attributes and JSON keys of a regime's result."""
        return {}

    def bands(self, regime: FittedRegime, request: Request) -> tuple[Floats, ...] | None:
        """Confidence sets of its own for `request.responses`, in place of the usual bands: their
        lower and upper ends, which may be infinite, and then those of any gap inside them."""
        return None

    def band_method(self, settings: Any) -> str | None:
        """What those bounds are, if these settings ask for them; it completes "pointwise 90%"."""
        return None

    def tests_across(self, regimes: Sequence[FittedRegime], request: Request) -> list[Outcome]:
        """Tests that the shocks are transmitted alike in two or more regimes."""
        return []

    @classmethod
    def tables(cls, fit: Mapping[str, Any]) -> Iterable[Table]:
        """Its details as tables for the summary and the Regimes page, from the result's JSON."""
        return ()
