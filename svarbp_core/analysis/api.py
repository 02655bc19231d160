"""The public calls. Each takes any field of `Specification` as a further keyword."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from svarbp_core.analysis.checks import (
    Cointegration,
    Identification,
    cointegration_of,
    identification_of,
)
from svarbp_core.analysis.comparison import Comparison
from svarbp_core.analysis.date_set import DateSet
from svarbp_core.analysis.diagnostics import Diagnostics, diagnostics_of
from svarbp_core.analysis.model import Model, build_model, lag_criteria
from svarbp_core.analysis.profile import WaldProfile, profile_of
from svarbp_core.analysis.regime import Regime
from svarbp_core.analysis.regimes import Regimes, regimes_of
from svarbp_core.analysis.result import Note, Result, plain, unique
from svarbp_core.analysis.search import BreakSearch, SearchStep, search_breaks
from svarbp_core.analysis.specification import Specification
from svarbp_core.analysis.transmission import (
    TransmissionBreak,
    TransmissionWindow,
    transmission_break,
    transmission_window,
)
from svarbp_core.analysis.trust import Trust, trust_of
from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS, Executor
from svarbp_core.series.choices import counted
from svarbp_core.series.prepare import Data

Dates = str | Sequence[Any]


def find_breaks(
    data: Data,
    lags: int | str = 2,
    scheme: str = "reflection",
    level: float = 0.05,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> BreakSearch:
    """Decide the number of breaks, date them, and give their joint confidence set.

    With `breaks=[...]`, test those dates instead.
    """
    model = _model(data, lags=lags, scheme=scheme, level=level, seed=seed, **settings)
    return search_breaks(model, workers)


def wald_profile(
    data: Data,
    lags: int | str = 2,
    scheme: str = "reflection",
    trim: float = 0.2,
    draws: int = 0,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> WaldProfile:
    """The Wald statistic of one break at every candidate date, with sup, ave and exp tests."""
    model = _model(data, lags=lags, scheme=scheme, trim=trim, draws=draws, seed=seed, **settings)
    return profile_of(model, workers)


def fit_regimes(
    data: Data,
    breaks: Dates,
    lags: int | str = 2,
    scheme: str = "reflection",
    horizon: int = 24,
    band_level: float = 0.9,
    draws: int = 0,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> Regimes:
    """Estimates, responses and bands in the regimes that end at `breaks`, and tests across them."""
    settings |= {"horizon": horizon, "band_level": band_level, "draws": draws, "seed": seed}
    model = _model(data, breaks=breaks, lags=lags, scheme=scheme, **settings)
    return regimes_of(model, _dates(model, workers), workers)


def diagnose(
    data: Data,
    breaks: Dates = "auto",
    lags: int | str = 2,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> Diagnostics:
    """Lag criteria, residual tests, and the three moment sets side by side."""
    model = _model(data, breaks=breaks, lags=lags, **settings)
    return diagnostics_of(model, _dates(model, workers), workers)


def find_transmission_break(
    data: Data,
    breaks: Dates = "auto",
    lags: int | str = 2,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> TransmissionBreak:
    """Look within each regime for a rotation of the shocks that leaves the covariance as it was."""
    model = _model(data, breaks=breaks, lags=lags, **settings)
    return transmission_break(model, _dates(model, workers), workers)


def compare_transmission(
    data: Data,
    breaks: Dates,
    lags: int | str = 2,
    scheme: str = "pml",
    window: int = 2,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> TransmissionWindow:
    """Tests (8) and (10) of Lütkepohl and Strohsal, with each date moved up to `window` periods."""
    model = _model(data, breaks=breaks, lags=lags, scheme=scheme, **settings)
    return transmission_window(model, _dates(model, workers), window, workers)


def check_reliability(
    data: Data,
    breaks: Dates = "auto",
    lags: int | str = 2,
    replications: int = 100,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> Trust:
    """The calibrated procedure's size, power and coverage in samples from the fitted model."""
    model = _model(data, breaks=breaks, lags=lags, **settings)
    return trust_of(model, _dates(model, workers), replications, workers)


def check_cointegration(
    data: Data, breaks: Dates = "none", lags: int | str = 2, **settings: Any
) -> Cointegration:
    """Johansen's rank tests in each regime. `lags` are those of the VAR in levels."""
    model = _model(data, breaks=breaks, lags=lags, **{"scheme": "cholesky", **settings})
    return cointegration_of(model, _dates(model, IN_PROCESS))


def check_identification(pattern: Any, variables: int = 3, breaks: int = 1) -> Identification:
    """The order and rank conditions of a `pattern`, before any data (Bacchiocchi and Fanelli)."""
    if variables < 1 or breaks < 0:
        raise InputError("Give one variable or more, and zero breaks or more.")
    return identification_of(Specification.checked(pattern=pattern).pattern, variables, breaks)


def select_lags(data: Data, max_lags: int | None = None, **settings: Any) -> pd.DataFrame:
    """AIC, HQ and BIC by lag order on a common sample; `.idxmin()` gives their choices."""
    model = _model(data, max_lags=max_lags, **{"lags": 1, "scheme": "cholesky", **settings})
    return lag_criteria(model.frame, model.specification)


@dataclass(frozen=True, repr=False)
class Analysis(Result):
    """`search`, `transmission`, `profile` and `fit` are what the separate calls return.

    `profile` is None, with a warning, if dates were given and the sample is too short to search.
    """

    specification: Specification
    lags: int
    search: BreakSearch
    transmission: TransmissionBreak
    profile: WaldProfile | None
    fit: Regimes
    notes: tuple[Note, ...]

    @property
    def breaks(self) -> tuple[str, ...]:
        return self.search.breaks

    @property
    def tests(self) -> tuple[SearchStep, ...]:
        return self.search.tests

    @property
    def date_set(self) -> DateSet | None:
        return self.search.date_set

    @property
    def regimes(self) -> tuple[Regime, ...]:
        return self.fit.regimes

    @property
    def comparisons(self) -> tuple[Comparison, ...]:
        return self.fit.comparisons

    def breaks_table(self) -> pd.DataFrame:
        return self.search.breaks_table()

    def irf_table(self) -> pd.DataFrame:
        return self.fit.irf_table()

    def to_dict(self) -> dict[str, Any]:
        rest = {
            name: getattr(self, name)
            for name in ("specification", "lags", "transmission", "profile", "notes")
        }
        parts = self.search.to_dict() | self.fit.to_dict()
        return parts | plain(rest) | {"warnings": self.warnings}

    def _sections(self) -> list[str]:
        fit = self.fit
        heading = (
            f"VAR in {', '.join(fit.variables)} with {counted(self.lags, 'lag')}, "
            f"{fit.regimes[0].first} to {fit.regimes[-1].last}"
        )
        parts = [part for part in (self.search, self.transmission, self.profile, fit) if part]
        return [heading, *(section for part in parts for section in part._sections())]


def analyze(
    data: Data,
    lags: int | str = 2,
    scheme: str = "reflection",
    breaks: Dates = "auto",
    draws: int = 0,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Any,
) -> Analysis:
    """The whole analysis: breaks, date sets, the Wald profile and each regime's responses."""
    settings |= {"breaks": breaks, "draws": draws, "seed": seed}
    model = _model(data, lags=lags, scheme=scheme, **settings)
    search = search_breaks(model, workers)
    fit = regimes_of(model, search.breaks, workers)
    try:
        profile = profile_of(model, workers)
        profile_notes = profile.notes
    except InputError as error:
        profile, profile_notes = None, (Note("profile", f"There is no Wald profile. {error}"),)
    turn = transmission_break(model, search.breaks, workers)
    notes = unique([*search.notes, *turn.notes, *fit.notes, *profile_notes])
    return Analysis(model.specification, model.design.lags, search, turn, profile, fit, notes)


def _model(data: Data, **settings: Any) -> Model:
    return build_model(data, Specification.checked(**settings))


def _dates(model: Model, workers: Executor) -> Sequence[str]:
    breaks = model.specification.breaks
    return search_breaks(model, workers).breaks if breaks == "auto" else breaks
