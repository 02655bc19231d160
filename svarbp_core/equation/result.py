"""The result of `date_breaks`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.equation.charts import fit_chart, stability_chart
from svarbp_core.equation.dates import DateEvidence, DateInterval, DateTest
from svarbp_core.equation.estimation.bias import Bias
from svarbp_core.equation.estimation.count import RULES
from svarbp_core.equation.estimation.cusum import Cusum, cusums
from svarbp_core.equation.evidence import (
    BestPartition,
    BreakTest,
    FProfile,
    TrimmingChoice,
    break_tests,
    count_tests,
    f_profile,
    trimming_choices,
)
from svarbp_core.equation.methods import methods_text
from svarbp_core.equation.model import EquationModel
from svarbp_core.equation.regimes import EquationRegime, FirstStage
from svarbp_core.errors import InputError
from svarbp_core.execution import one_blas_thread
from svarbp_core.export.chart import plotted
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.result import (
    Note,
    Result,
    chosen,
    plain,
    tests_frame,
    titled,
    with_p_text,
)
from svarbp_core.inference.task_results import series_result
from svarbp_core.text import rounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ON_DEMAND = ("tests", "trimming", "f_profile", "cusum")


@dataclass(frozen=True, repr=False)
class EquationBreaks(Result):
    """The result of `date_breaks`.

    Attributes
    ----------
    verdict, equation, estimator : str
        The finding and the equation in words, and "ols", "2sls" or "nls".
    y, regressors, fixed, instruments
        The names of the equation's terms. The coefficients of `fixed` do not break.
    observations, shortest : int
        The observations in the sample, and the fewest that a regime may have.
    level, error_variance, select
        The settings that were used. `select` is None if you gave the number or the dates.
    draws : int
        The bootstrap draws behind each test's `p_bootstrap`; 0 if there is no bootstrap.
    breaks, new_regimes : tuple of str
        The last period of each old regime, and the first period of each new one.
    rss : float
        The residual sum of squares at those dates.
    partitions, chosen
        The best dates for each number of breaks, and the number that each rule chooses.
    date_set : DateSet or None
        The joint confidence set of the dates.
    intervals, date_tests : tuple
        Bai's interval for each date, and the tests of dates that you gave.
    regimes : tuple
        Each regime's coefficients, and its long-run responses to the series in `long_run_of`.
    first_stages : tuple
        Under 2SLS, the breaks and strength of each first stage.
    bias
        How far estimation lowers the RSS on average, and the corrected error variance.
    periods, fitted, residuals
        The fit in each period.
    tests, trimming, f_profile, cusum
        The tests for breaks, the choice under other trimmings, the F statistic at each date, and
        the CUSUM tests. They are computed when they are first read.
    """

    verdict: str
    equation: str
    estimator: str
    y: str
    regressors: tuple[str, ...]
    fixed: tuple[str, ...]
    instruments: tuple[str, ...]
    observations: int
    shortest: int
    level: float
    error_variance: str
    select: str | None  # None if the user gave the number or the dates
    draws: int
    breaks: tuple[str, ...]
    new_regimes: tuple[str, ...]
    rss: float
    partitions: tuple[BestPartition, ...]
    chosen: dict[str, int]
    date_set: DateSet | None
    intervals: tuple[DateInterval, ...]
    date_tests: tuple[DateTest, ...]
    regimes: tuple[EquationRegime, ...]
    long_run_of: tuple[str, ...]
    first_stages: tuple[FirstStage, ...]
    bias: Bias
    periods: tuple[str, ...]
    fitted: Floats
    residuals: Floats
    notes: tuple[Note, ...]
    _model: EquationModel = field(compare=False)
    _dates: DateEvidence | None = field(compare=False)

    @cached_property
    def tests(self) -> tuple[BreakTest, ...]:
        with one_blas_thread():
            return tuple(break_tests(count_tests(self._model), self.periods, self._model.bootstrap))

    @cached_property
    def trimming(self) -> tuple[TrimmingChoice, ...]:
        with one_blas_thread():
            return tuple(trimming_choices(self._model))

    @cached_property
    def f_profile(self) -> FProfile:
        with one_blas_thread():
            return f_profile(self._model)

    @cached_property
    def cusum(self) -> tuple[Cusum, ...]:
        estimator = self._model.estimator
        with one_blas_thread():
            return cusums(estimator.regressors(), estimator.fit(()).residuals, self.level)

    def to_dict(self) -> dict[str, Any]:
        later = {name: plain(getattr(self, name)) for name in ON_DEMAND}
        undefined = [f"{test.name}: {test.note}" for test in self.tests if test.note]
        return super().to_dict() | later | {"warnings": self.warnings + undefined}

    def test_dates(self, dates: Sequence[Any]) -> pd.DataFrame:
        """N_λ and F_λ for these break dates, under each assumption on the error variance."""
        if self._dates is None:
            raise InputError("There is no break to test. Call date_breaks with dates=[...].")
        return _date_table(self._dates.test(dates))

    def partition_table(self) -> pd.DataFrame:
        """The best dates, RSS and criteria for each number of breaks."""
        rows = [
            {"rss": p.rss, **p.criteria, "dates": ", ".join(p.breaks) or "none"}
            for p in self.partitions
        ]
        return pd.DataFrame(rows).rename_axis("breaks")

    def test_table(self) -> pd.DataFrame:
        """A row for each test for breaks."""
        columns = ("name", "statistic", "critical_value", "p_value", "p_bootstrap")
        return tests_frame(self.tests, columns if self.draws else columns[:-1]).set_index("name")

    def trimming_table(self) -> pd.DataFrame:
        """The number of breaks that each rule chooses under other trimmings."""
        rows = [
            {"trim": row.trim, "most": row.most, **row.chosen}
            | {"dates": ", ".join(row.breaks or ()) + ("" if row.exact else " (best found)")}
            for row in self.trimming
        ]
        return pd.DataFrame(rows).set_index("trim")

    def coefficient_table(self) -> pd.DataFrame:
        """The estimates and standard errors in each regime."""
        return self._by_regime(self.regressors, "coefficients", "standard_errors")

    def long_run_table(self) -> pd.DataFrame:
        """The long-run responses and their standard errors in each regime."""
        return self._by_regime(self.long_run_of, "long_run", "long_run_se")

    def first_stage_table(self) -> pd.DataFrame:
        """The strength of each first stage in each of its regimes."""
        stages = self.first_stages
        return pd.DataFrame(
            [{"regressor": s.regressor, **vars(r)} for s in stages for r in s.regimes]
        )

    def fitted_table(self) -> pd.DataFrame:
        """The actual and fitted values and the residual in each period."""
        timeline = self._model.design.timeline
        columns = {
            "actual": self._model.design.y,
            "fitted": self.fitted,
            "residual": self.residuals,
        }
        return pd.DataFrame(columns, timeline.index[timeline.positions])

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        paragraph, references = methods_text(self._model, self.select, self.breaks)
        return "\n\n".join([paragraph, *references])

    def plot(self, kind: str = "fit") -> "Figure":
        """Draw the fit, residuals and date sets ("fit"), or the F profile and CUSUMs ("tests")."""
        if chosen("kind", kind, ["fit", "tests"]):
            evidence = {name: plain(getattr(self, name)) for name in ("f_profile", "cusum")}
            return plotted(stability_chart(self._drawn(), evidence))
        return plotted(fit_chart(self._drawn()))

    def _drawn(self) -> dict[str, Any]:
        """What the charts read. Left-out periods are gaps in its series."""
        table = self.fitted_table().reindex(self._model.design.timeline.index)
        return super().to_dict() | {"series": series_result(table)}

    def _by_regime(self, names: Sequence[str], values: str, errors: str) -> pd.DataFrame:
        columns = {
            (f"{regime.first} to {regime.last}", title): getattr(regime, part)
            for regime in self.regimes
            for title, part in (("estimate", values), ("se", errors))
        }
        return pd.DataFrame(columns, list(names))

    def tests_table(self) -> pd.DataFrame:
        """The same as `test_table()`."""
        return self.test_table()

    def coefficients_table(self) -> pd.DataFrame:
        """The same as `coefficient_table()`."""
        return self.coefficient_table()

    def _sections(self) -> list[str]:
        sample = f"{self.periods[0]} to {self.periods[-1]}, {self.observations} observations"
        parts = [
            f"{self.verdict}\n{self.equation}\n{sample}, at least {self.shortest} in a regime. "
            f"RSS {self.rss:.8g}. Error variance: {self.error_variance}."
        ]
        if self.date_set:
            rows = [
                (each.date, self.date_set.describe(i), interval_text(vars(each)))
                for i, each in enumerate(self.intervals)
            ]
            table = pd.DataFrame(rows, columns=["best date", "joint set", "Bai's interval"])
            parts.append(titled(f"Dates at {100 * self.date_set.level:g}%", table, index=False))
        if self.date_tests:
            title = f"Test that the breaks come after {', '.join(self.breaks)}"
            parts.append(titled(title, with_p_text(_date_table(self.date_tests))))
        parts.append(titled("Coefficients", self.coefficient_table()))
        if self.long_run_of:
            parts.append(titled("Long-run responses", self.long_run_table()))
        if self.first_stages:
            parts.append(titled("First stages", self.first_stage_table(), index=False))
        choices = ", ".join(f"{RULES[rule]} {count}" for rule, count in self.chosen.items())
        stability = tests_frame(self.cusum, ("name", "statistic", "p_value")).set_index("name")
        tests = with_p_text(pd.concat([self.test_table(), stability])).rename_axis(None)
        undefined = [f"{test.name}: {test.note}" for test in self.tests if test.note]
        return [
            *parts,
            titled("Best partitions", self.partition_table(), below=[f"Chosen: {choices}."]),
            titled(f"Tests at {100 * self.level:g}%", tests, below=undefined),
            titled("Number of breaks by trimming", self.trimming_table()),
            f"Estimation lowers the RSS by an expected {rounded(-self.bias.total)}. The error "
            f"variance is {rounded(self.bias.variance)}, or "
            f"{rounded(self.bias.corrected_variance)} corrected.",
        ]


def interval_text(interval: dict[str, Any]) -> str:
    ends = (
        interval[end] + (" (clipped)" if interval[f"{end}_clipped"] else "")
        for end in ("lower", "upper")
    )
    return " to ".join(ends)


def _date_table(tests: Sequence[DateTest]) -> pd.DataFrame:
    columns = ("error_variance", "n_statistic", "f_statistic", "critical_value", "p_value")
    return tests_frame(tests, columns).set_index("error_variance")
