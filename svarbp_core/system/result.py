"""The result of `date_system`."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.export.chart import plotted
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.result import Note, Result, tests_frame, titled, with_p_text
from svarbp_core.inference.task_results import series_result
from svarbp_core.system.charts import PARTS, system_chart
from svarbp_core.system.evidence import SystemTest
from svarbp_core.text import p_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class SystemBreak:
    date: str
    new_regime: str
    part: str
    date_set: DateSet
    what_changed: tuple[Outcome, ...]  # if both parts break


@dataclass(frozen=True)
class SystemRegime:
    """A stretch between two breaks of either kind. Matrices are [equation, regressor], and are not
    defined where an equation lacks the regressor."""

    first: str
    last: str
    coefficients: Floats
    standard_errors: Floats
    covariance: Floats


@dataclass(frozen=True)
class SystemPartition:
    """The best dates for some number of breaks; `exact` if they are known to be the best."""

    coefficient_breaks: tuple[str, ...]
    covariance_breaks: tuple[str, ...]
    log_likelihood: float
    exact: bool


@dataclass(frozen=True, repr=False)
class SystemBreaks(Result):
    """Breaks in a system of equations, from `date_system`.

    Attributes
    ----------
    verdict : str
        The finding in a sentence.
    variables, regressors : tuple of str
        The series that are explained, and the regressors of all equations.
    breaking : dict
        For each equation, the regressors whose coefficients may break.
    observations, shortest : int
        The length of the sample, and the least length of a regime.
    level : float
        The level of the tests.
    breaks : tuple of str
        The last period of each old regime, whatever breaks there.
    dates : tuple
        For each break its `date`, the first period of the `new_regime`, the `part` that breaks
        ("coefficients", "covariance" or "both") and its `date_set`. If both break, `what_changed`
        tests the volatilities, the correlations and the coefficients.
    tests : tuple
        Each has a `statistic`, a `critical_value`, `p_asymptotic` and `p_bootstrap`.
    partitions : tuple
        The best dates and their log-likelihood for each number of breaks.
    regimes : tuple
        Each has `coefficients`, `standard_errors` and the errors' `covariance`.
    log_likelihood : float
        The Gaussian log-likelihood at `breaks`.
    """

    verdict: str
    variables: tuple[str, ...]
    regressors: tuple[str, ...]
    breaking: dict[str, tuple[str, ...]]
    observations: int
    shortest: int
    level: float
    breaks: tuple[str, ...]
    dates: tuple[SystemBreak, ...]
    tests: tuple[SystemTest, ...]
    partitions: tuple[SystemPartition, ...]
    regimes: tuple[SystemRegime, ...]
    log_likelihood: float
    notes: tuple[Note, ...]
    _series: pd.DataFrame = field(compare=False)

    def test_table(self) -> pd.DataFrame:
        columns = ("name", "null", "statistic", "critical_value", "p_asymptotic", "p_bootstrap")
        return tests_frame(self.tests, columns).set_index("name")

    def date_table(self) -> pd.DataFrame:
        rows = [(b.date, b.new_regime, PARTS[b.part], b.date_set.describe(0)) for b in self.dates]
        return pd.DataFrame(rows, columns=["break after", "new regime", "in the", "date set"])

    def partition_table(self) -> pd.DataFrame:
        rows = [
            (", ".join(p.coefficient_breaks), ", ".join(p.covariance_breaks), p.log_likelihood)
            for p in self.partitions
        ]
        columns = ["coefficient breaks", "covariance breaks", "log-likelihood"]
        return pd.DataFrame(rows, columns=columns).replace("", "none")

    def coefficient_table(self) -> pd.DataFrame:
        columns = {
            (f"{regime.first} to {regime.last}", title): values.ravel()
            for regime in self.regimes
            for title, values in (("estimate", regime.coefficients), ("se", regime.standard_errors))
        }
        names = ["equation", "regressor"]
        index = pd.MultiIndex.from_product([self.variables, self.regressors], names=names)
        return pd.DataFrame(columns, index).dropna(how="all")

    def volatility_table(self) -> pd.DataFrame:
        """The standard deviation of each equation's error, by regime."""
        columns = {f"{r.first} to {r.last}": np.sqrt(np.diag(r.covariance)) for r in self.regimes}
        return pd.DataFrame(columns, list(self.variables))

    def plot(self) -> "Figure":
        """Draw the series with their regimes, and each break's likelihood ratio and date set."""
        return plotted(system_chart(series_result(self._series), self.to_dict()))

    def tests_table(self) -> pd.DataFrame:
        """The same as `test_table()`."""
        return self.test_table()

    def coefficients_table(self) -> pd.DataFrame:
        """The same as `coefficient_table()`."""
        return self.coefficient_table()

    def _sections(self) -> list[str]:
        parts = [
            f"{self.verdict}\n{self.regimes[0].first} to {self.regimes[-1].last}, "
            f"{self.observations} observations, at least {self.shortest} in a regime."
        ]
        if self.dates:
            title = f"Dates, each with its {100 * self.dates[0].date_set.level:g}% set"
            parts.append(titled(title, self.date_table(), index=False))
        rows = [
            {"break after": each.date} | {t.name: p_text(t.p_value) for t in each.what_changed}
            for each in self.dates
            if each.what_changed
        ]
        if rows:
            title = "What changed: asymptotic p-values of no change, with the dates taken as known"
            parts.append(titled(title, pd.DataFrame(rows), index=False))
        tests = with_p_text(self.test_table().dropna(axis=1, how="all").rename_axis(None))
        likelihoods = self.partition_table()
        likelihoods["log-likelihood"] = likelihoods["log-likelihood"].map("{:.2f}".format)
        return [
            *parts,
            titled(f"Tests, with asymptotic critical values at {100 * self.level:g}%", tests),
            titled("Best dates for each number of breaks", likelihoods, index=False),
            titled("Standard deviations of the errors", self.volatility_table()),
            titled("Coefficients", self.coefficient_table()),
        ]
