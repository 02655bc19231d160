"""What a check of a theory returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.export.chart import plotted
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.result import Note, Record, Result, chosen, titled, with_p_text
from svarbp_core.inference.task_results import series_result
from svarbp_core.text import counted, p_phrase
from svarbp_core.theory.charts import stability_chart
from svarbp_core.theory.settings import TheorySettings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Finding = Literal["consistent", "rejected", "inconclusive", "uninformative"]
Prediction = Literal["stable", "unstable"]


@dataclass(frozen=True)
class Part(Record):
    """The test of a regression's coefficients, or of its error variance.

    `critical_value` is corrected for the number of regressions; `p_value` is not. The `profile` is
    NaN at dates where only the mean is tested.
    """

    statistic: float
    p_value: float
    critical_value: float
    profile: Floats = field(repr=False)


@dataclass(frozen=True)
class Evidence(Record):
    """One regression. `stable` means that no break was found in it, by `p_adjusted`.

    `given` are the current series among its regressors, and `conditioning` names its kind.
    One that is not `decisive` is there for contrast, and has no say in the verdict.
    """

    name: str
    dependent: str
    given: tuple[str, ...]
    conditioning: str
    predicted: Prediction | None
    decisive: bool
    stable: bool
    p_value: float
    p_adjusted: float
    coefficients: Part
    variance: Part
    p_constant_volatility: float  # of the variance alone, if volatility may not cluster
    dates: tuple[str, ...] = field(repr=False)  # of the profiles
    tested_dates: tuple[str, ...]  # empty if the test takes the largest value at any date
    breaks: tuple[str, ...]
    date_set: DateSet | None = field(repr=False)

    def profile_table(self) -> pd.DataFrame:
        profiles = {"coefficients": self.coefficients.profile, "variance": self.variance.profile}
        return pd.DataFrame(profiles, pd.Index(self.dates, name="date"))


@dataclass(frozen=True)
class Joint(Record):
    """The test that all regressions which must be stable are, from their summed evidence."""

    regressions: tuple[str, ...]
    stable: bool
    p_value: float
    p_adjusted: float


@dataclass(frozen=True, repr=False)
class TheoryCheck(Result):
    """What the result of every test of a theory holds.

    Attributes
    ----------
    procedure, hypothesis : str
        The kind of test, and the hypothesis in words.
    outcome, verdict : str
        "consistent", "rejected", "inconclusive" or "uninformative", and the finding in words.
    searched : str
        The dates that the tests cover, with which the verdict ends. It is empty if you gave dates.
    regressions : tuple
        For each regression, what the hypothesis predicts and whether a break was found.
    joint
        The joint test of the regressions that must be stable, or None.
    lags, first, last
        The lag order and the sample.
    tested_dates : tuple of str
        The break dates that you gave. It is empty if they were unknown.
    settings : TheorySettings
        Every setting that was used.
    """

    procedure: str
    hypothesis: str
    outcome: Finding
    verdict: str
    searched: str
    regressions: tuple[Evidence, ...]
    joint: Joint | None
    lags: int
    first: str
    last: str
    tested_dates: tuple[str, ...]
    settings: TheorySettings
    notes: tuple[Note, ...]
    _frame: pd.DataFrame  # the series as tested

    def table(self) -> pd.DataFrame:
        """A row for each regression."""
        rows = {
            each.name: {
                "predicted": each.predicted,
                "found": "stable" if each.stable else "unstable",
                "p_adjusted": each.p_adjusted,
                "p_value": each.p_value,
                "p_coefficients": each.coefficients.p_value,
                "p_variance": each.variance.p_value,
                "p_constant_volatility": each.p_constant_volatility,
                "breaks": ", ".join(each.breaks),
            }
            for each in self.regressions
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("regression")

    def plot(self, regression: str | None = None) -> "Figure":
        """The evidence of a break in one regression, named as in `table()`.

        By default it is the regression with the strongest evidence.
        """
        least_stable = min(self.regressions, key=lambda each: each.p_value)
        names = [each.name for each in self.regressions]
        found = self.regressions[chosen("regression", regression or least_stable.name, names)]
        series = series_result(self._frame)
        return plotted(stability_chart(series, found.to_dict(), self.settings.level))

    def tests_table(self) -> pd.DataFrame:
        """The same as `table()`."""
        return self.table()

    def _sections(self) -> list[str]:
        dates = f"after {', '.join(self.tested_dates)}" if self.tested_dates else "at unknown dates"
        title = f"Breaks {dates}, {self.first} to {self.last}, {counted(self.lags, 'lag')}"
        table = titled(title, with_p_text(self.table()))
        parts = [f"Hypothesis: {self.hypothesis}\n{self.verdict}", table]
        if self.joint:
            p_value = p_phrase(self.joint.p_adjusted)
            parts.append(f"Joint test of the regressions that must be stable: {p_value}")
        return parts
