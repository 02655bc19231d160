"""The result of `fit_switching`."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.export.chart import plotted
from svarbp_core.inference.literature import Work
from svarbp_core.inference.result import Note, Record, Result, chosen, titled
from svarbp_core.inference.task_results import series_result
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.svar.methods import rival_methods
from svarbp_core.svar.model import Model
from svarbp_core.svar.switching.charts import responses_chart, states_chart
from svarbp_core.svar.switching.search import Starts
from svarbp_core.text import counted, listed, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HAMILTON = Work(
    "Hamilton (1990)",
    "Hamilton, J. D. (1990). Analysis of time series subject to changes in regime. Journal of "
    "Econometrics 45, 39–70.",
)
_WORDS = {"mean": "intercepts", "dynamics": "slopes", "covariance": "error covariances"}


@dataclass(frozen=True)
class State(Record):
    """One state of the switching VAR.

    Attributes
    ----------
    share : float
        Of the sample, by the smoothed probabilities.
    duration : float
        The periods that it is expected to last; infinite if it is never left.
    spells : tuple
        The first and last period of each stretch in which it is the likeliest.
    coefficients, covariance, impact : array
        Rows are variables. Under sign restrictions `impact` is the median of the draws.
    irf, irf_lower, irf_upper : array
        [horizon, variable, shock], if the state lasts. Without `draws` the bands are NaN.
    largest_root : float
        Below one if its VAR is stable.
    """

    share: float
    duration: float
    spells: tuple[tuple[str, str], ...]
    coefficients: Floats
    covariance: Floats
    impact: Floats
    irf: Floats
    irf_lower: Floats
    irf_upper: Floats
    draws: int
    largest_root: float


@dataclass(frozen=True, repr=False)
class Switching(Result):
    """A Markov-switching VAR: the result of `fit_switching`.

    Attributes
    ----------
    variables, regressors, shocks, scheme, lags, switching, draws
        The model, what switches in it, and the bootstrap samples behind the bands.
    regimes : tuple of State
        The calmest first. If the covariance does not switch, that with the highest forecast of the
        first series comes first, or else that in which it is least persistent.
    transition, initial : array
        The chance of moving from the row's state to the column's, and each state's at the start.
    probabilities, filtered : array
        [period, state] at the `dates`: given the whole sample, and given the data so far.
    log_likelihood, parameters, aic, bic : float
        The likelihood is conditional on the first lags. Lower criteria are better.
    linear_log_likelihood, linear_bic : float
        Of the VAR without states. Their likelihood ratio has no χ² distribution.
    starts : Starts
        How many were `tried`, `reached` this peak or were `degenerate`, and the `next_peak`.
    """

    variables: tuple[str, ...]
    regressors: tuple[str, ...]
    shocks: tuple[str, ...]
    scheme: str
    lags: int
    switching: tuple[str, ...]
    draws: int
    dates: tuple[str, ...]
    log_likelihood: float
    parameters: int
    aic: float
    bic: float
    linear_log_likelihood: float
    linear_bic: float
    transition: Floats
    initial: Floats
    probabilities: Floats
    filtered: Floats
    regimes: tuple[State, ...]
    starts: Starts
    notes: tuple[Note, ...]
    _model: Model = field(compare=False)
    _ergodic: bool

    def table(self) -> pd.DataFrame:
        """A row for each state: its share, expected duration, spells, and each error's size."""
        rows = [
            {"share": state.share, "duration": state.duration, "spells": len(state.spells)}
            | {
                f"s.d. of {v}": sd
                for v, sd in zip(self.variables, state.covariance.diagonal() ** 0.5, strict=True)
            }
            for state in self.regimes
        ]
        return pd.DataFrame(rows, self._numbers)

    def probabilities_table(self) -> pd.DataFrame:
        """The smoothed probability of each state, at each date."""
        return pd.DataFrame(self.probabilities, pd.Index(self.dates, name="date"), self._numbers)

    def coefficients_table(self) -> pd.DataFrame:
        """A row for each state and equation, and a column for each regressor."""
        index = pd.MultiIndex.from_product(
            [self._numbers, self.variables], names=["state", "equation"]
        )
        return pd.DataFrame(
            np.vstack([s.coefficients for s in self.regimes]), index, self.regressors
        )

    def irf_table(self) -> pd.DataFrame:
        """A row for each state, horizon, variable and shock."""
        levels = [self._numbers, range(len(self.regimes[0].irf)), self.variables, self.shocks]
        index = pd.MultiIndex.from_product(levels, names=["state", "horizon", "variable", "shock"])
        keys = {"response": "irf", "lower": "irf_lower", "upper": "irf_upper"}
        columns = {c: np.ravel([getattr(s, key) for s in self.regimes]) for c, key in keys.items()}
        return pd.DataFrame(columns, index)

    def plot(self, kind: str = "states", shock: str | None = None) -> "Figure":
        """The series with their "states", or the "responses" by state to all shocks or to one."""
        frame = self._model.frame
        if not chosen("kind", kind, ["states", "responses"]):
            return plotted(states_chart(series_result(frame), self.to_dict()))
        shocks = range(len(self.shocks)) if shock is None else [chosen("shock", shock, self.shocks)]
        return plotted(responses_chart(self.to_dict(), shocks, frequency_of(frame.index)))

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        first = "the chain's ergodic ones" if self._ergodic else "estimated"
        own = [
            f"Its {self._parts} switch between {len(self.regimes)} states of a Markov chain, whose "
            f"probabilities in the first period are {first}.",
            f"We maximise the Gaussian likelihood by the EM algorithm of {HAMILTON}, from "
            f"{counted(self.starts.tried, 'start')}, of which {self.starts.reached} reached the "
            "reported maximum. Responses assume that the state lasts.",
        ]
        if self.draws:
            own.append(
                f"Pointwise {percent(self._model.specification.band_level)} bands come from "
                f"{self.draws} bootstrap samples, each with states drawn given the data and errors "
                "resampled within states, and are centred on the reported responses."
            )
        return rival_methods(self._model, self.dates, own, [HAMILTON])

    @property
    def _numbers(self) -> pd.Index:
        return pd.RangeIndex(1, len(self.regimes) + 1, name="state")

    @property
    def _parts(self) -> str:
        return listed([_WORDS[part] for part in self.switching])

    @property
    def verdict(self) -> str:
        """What was fitted, and how well."""
        return self._sections()[0]

    @property
    def _finding(self) -> str:
        return (
            f"The log likelihood is {self.log_likelihood:.2f}, which {self.starts.reached} of "
            f"{counted(self.starts.tried, 'start')} reached. The BIC is {self.bic:.1f}, against "
            f"{self.linear_bic:.1f} without states; lower is better."
        )

    def _sections(self) -> list[str]:
        heading = (
            f"VAR in {', '.join(self.variables)} with {counted(self.lags, 'lag')}, {self.dates[0]} "
            f"to {self.dates[-1]}, whose {self._parts} switch between {len(self.regimes)} states. "
            f"{self._finding}"
        )
        spells = [
            f"State {number} is likeliest in "
            f"{listed([' to '.join(dict.fromkeys(spell)) for spell in state.spells], limit=8)}."
            for number, state in enumerate(self.regimes[1:], 2)
            if state.spells
        ]
        return [
            heading,
            titled("States, with their expected durations", self.table(), below=spells),
        ]
