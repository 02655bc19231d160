"""The whole analysis of a VAR in one result."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.result import Note, Result, plain, unique
from svarbp_core.svar.breaks.profile import WaldProfile, profile_of
from svarbp_core.svar.breaks.search import BreakSearch, SearchStep, search_breaks
from svarbp_core.svar.changes.records import Change
from svarbp_core.svar.changes.result import Changes, changes_of
from svarbp_core.svar.methods import methods_text
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.comparison import Comparison
from svarbp_core.svar.regimes.regime import Regime
from svarbp_core.svar.regimes.result import Regimes, regimes_of
from svarbp_core.svar.regimes.summary import asked_for, overview
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.transmission.result import (
    TransmissionBreak,
    transmission_break,
)
from svarbp_core.text import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Analysis(Result):
    """The result of `analyze`. Its summary gives the findings; those of its parts give more.

    Attributes
    ----------
    specification : Specification
        Every setting that was used.
    lags : int
        The lag order, also where a criterion chose it.
    what_changed : Changes
        The result of `find_changes`. Its `changes` are an attribute here too.
    search : BreakSearch
        The result of `find_breaks`. Its `verdict`, `breaks`, `tests` and `date_set` are
        attributes here too.
    transmission : TransmissionBreak
        The result of `find_transmission_break`.
    profile : WaldProfile or None
        The result of `wald_profile`. It is None, with a warning, if the sample is too short for it.
    fit : Regimes
        The result of `fit_regimes`. Its `regimes` and `comparisons` are attributes here too.
    """

    specification: Specification
    lags: int
    what_changed: Changes
    search: BreakSearch
    transmission: TransmissionBreak
    profile: WaldProfile | None
    fit: Regimes
    notes: tuple[Note, ...]

    @property
    def verdict(self) -> str:
        return self.search.verdict

    @property
    def changes(self) -> tuple[Change, ...]:
        return self.what_changed.changes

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
        """A row for each break, with its date set."""
        return self.search.breaks_table()

    def irf_table(self) -> pd.DataFrame:
        """A row for each regime, horizon, variable and shock."""
        return self.fit.irf_table()

    def plot(self) -> "Figure":
        """The breaks, as `search.plot()` draws them. `fit.plot()` draws the responses."""
        return self.search.plot()

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        parts = self.search.to_dict(), self.fit.to_dict()
        paragraph, references = methods_text(self.specification, self.lags, *parts)
        return "\n\n".join([paragraph, *references])

    def to_dict(self) -> dict[str, Any]:
        rest = {
            name: getattr(self, name)
            for name in (
                "specification",
                "lags",
                "changes",
                "what_changed",
                "transmission",
                "profile",
                "notes",
            )
        }
        parts = self.search.to_dict() | self.fit.to_dict()
        return parts | plain(rest) | {"warnings": self.warnings}

    def _heading(self) -> str:
        return (
            f"VAR in {', '.join(self.fit.variables)} with {counted(self.lags, 'lag')}, "
            f"{self.regimes[0].first} to {self.regimes[-1].last}"
        )

    def tests_table(self) -> pd.DataFrame:
        """A row for each test of the search."""
        return self.search.tests_table()

    def coefficients_table(self) -> pd.DataFrame:
        """Each regime's equations, with a row of standard errors under each."""
        return self.fit.coefficients_table()

    def _sections(self) -> list[str]:
        changes = self.what_changed._sections() if self.search.procedure != "separate" else []
        others = [self.transmission.verdict, *([self.profile.verdict] if self.profile else [])]
        return [
            self._heading(),
            *changes,
            *self.search._findings(),
            overview(self.fit),
            *asked_for(self.fit),
            "\n".join(others),
        ]


def findings_of(model: Model, workers: Executor) -> tuple[Changes, BreakSearch, Regimes]:
    model.check_scheme()
    search = search_breaks(model, workers)
    changes = search.what_changed or call(
        workers, "Finding what changed", partial(changes_of, model)
    )
    return changes, search, regimes_of(model, search.breaks, workers, search._shared)


def profile_if_any(model: Model, workers: Executor) -> tuple[WaldProfile | None, tuple[Note, ...]]:
    """With its notes, or with a note that says why there is none."""
    try:
        profile = profile_of(model, workers)
    except InputError as error:
        return None, (Note("profile", f"There is no Wald profile. {error}"),)
    return profile, profile.notes


def analysis_of(model: Model, workers: Executor) -> Analysis:
    changes, search, fit = findings_of(model, workers)
    profile, profile_notes = profile_if_any(model, workers)
    turn = transmission_break(model, search.breaks, workers)
    notes = unique([*changes.notes, *search.notes, *turn.notes, *fit.notes, *profile_notes])
    return Analysis(
        model.specification, model.design.lags, changes, search, turn, profile, fit, notes
    )
