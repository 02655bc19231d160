"""To settle before fitting: the cointegration rank, and whether a pattern identifies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from svarbp_core.export.chart import plotted
from svarbp_core.inference.result import Note, Result, tests_frame, titled, with_p_text
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.diagnostics.charts import rank_tests
from svarbp_core.svar.identification.pattern import Grid, parse_pattern
from svarbp_core.svar.identification.structure import check_pattern
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.vecm import RankTest
from svarbp_core.text import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class RegimeRank:
    """`rank` is the first that the trace test does not reject."""

    first: str
    last: str
    rank: int
    tests: tuple[RankTest, ...]


@dataclass(frozen=True, repr=False)
class Cointegration(Result):
    """The result of `check_cointegration`.

    Attributes
    ----------
    restricted : str
        The term that is kept inside the cointegrating relations: "none", "constant" or "trend".
    regimes : tuple
        For each regime its `tests`, and the first `rank` that the trace test does not reject.
    """

    restricted: str
    regimes: tuple[RegimeRank, ...]
    notes: tuple[Note, ...]
    _level: float

    def table(self) -> pd.DataFrame:
        """The trace and largest-eigenvalue tests, with a row for each regime and rank."""
        columns = ["rank", "eigenvalue", "trace", "trace_p_value", "largest", "largest_p_value"]
        tables = {f"{r.first} to {r.last}": tests_frame(r.tests, columns) for r in self.regimes}
        return pd.concat({span: table.set_index("rank") for span, table in tables.items()})

    def plot(self) -> "Figure":
        """The p-value of the trace test at each rank, in each regime."""
        return plotted(rank_tests(self.to_dict(), self._level))

    @property
    def verdict(self) -> str:
        """The finding in words."""
        return (
            f"The trace test chooses the rank {listed([r.rank for r in self.regimes], limit=99)}."
        )

    def tests_table(self) -> pd.DataFrame:
        """The same as `table()`."""
        return self.table()

    def _sections(self) -> list[str]:
        ranks = ", ".join(str(regime.rank) for regime in self.regimes)
        title = f"Johansen's tests; the trace test chooses rank {ranks}"
        return [titled(title, with_p_text(self.table()))]


def cointegration_of(model: Model, dates: Sequence[str]) -> Cointegration:
    model, dates = model.with_own_regimes(dates)
    (design, cuts), johansen = model.regime_design(dates), model.johansen()
    regimes, notes = [], list(model.notes)
    for rows in segments(cuts, design.length):
        tests = johansen.rank_tests(design.y[rows], design.z[rows])
        kept = [test.rank for test in tests if test.trace_p_value > model.specification.level]
        span = design.timeline.labels[rows]
        regimes.append(RegimeRank(span[0], span[-1], min(kept, default=design.n), tuple(tests)))
    if model.specification.exogenous or model.specification.seasonal:
        text = "The p-values do not allow for exogenous series or for uncentred seasonal dummies."
        notes.append(Note("identification", text))
    return Cointegration(
        johansen.restricted, tuple(regimes), tuple(notes), model.specification.level
    )


@dataclass(frozen=True, repr=False)
class Identification(Result):
    """The result of `check_identification`.

    Attributes
    ----------
    identified : bool
        Whether the order and rank conditions hold.
    parameters : int
        The number of free parameters.
    overidentifying : int
        The number of covariances less that of the parameters. It must not be negative.
    loose : tuple of str
        The parameters that are not pinned down.
    verdict : str
        The finding in words.
    """

    identified: bool
    parameters: int
    overidentifying: int
    loose: tuple[str, ...]
    verdict: str
    notes: tuple[Note, ...] = ()

    def _sections(self) -> list[str]:
        return [self.verdict]


def identification_of(pattern: str | Sequence[Grid], variables: int, breaks: int) -> Identification:
    return Identification(**vars(check_pattern(parse_pattern(pattern, variables, breaks + 1))))
