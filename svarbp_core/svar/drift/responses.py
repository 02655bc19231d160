"""The responses of the drifting VAR at one date, and their difference between two."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.export.chart import plotted
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Note, Result, chosen, titled
from svarbp_core.svar.drift.charts import responses_chart
from svarbp_core.svar.identification.schemes.sign import Sign
from svarbp_core.svar.identification.sign_sets.each import rotated
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.ols import root_moduli
from svarbp_core.svar.responses.irf import Responses

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_JUDGED = 200  # draws, for the share that is explosive


@dataclass(frozen=True)
class Responder:
    """From the draws (draws, n, k + n) at one date to their responses, which are NaN in a draw
    that cannot meet the sign restrictions. Every date starts from the same random numbers."""

    responses: Responses
    signs: Sign | None
    seed: int

    @classmethod
    def of(cls, model: Model) -> Self:
        signs = model.scheme if isinstance(model.scheme, Sign) else None
        return cls(model.responses(), signs, model.specification.seed)

    def __call__(self, draws: np.ndarray) -> Floats:
        parameters = draws.astype(float)
        if self.signs:
            random = generator(self.seed, Stream.DRIFT)
            parameters = rotated(self.signs.rules, self.responses.lags, parameters, random)
        return self.responses(parameters)


@dataclass(frozen=True, repr=False)
class DatedResponses(Result):
    """The responses if the parameters stayed as they were at `date`, less any at `earlier`.

    Attributes
    ----------
    irf, irf_lower, irf_upper : array
        [horizon, variable, shock]: the posterior median and the ends of its band.
    positive : array
        The same shape: the posterior probability of a value above zero.
    draws : int
        The number of draws behind them.
    """

    date: str
    earlier: str | None
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    irf: Floats
    irf_lower: Floats
    irf_upper: Floats
    positive: Floats
    draws: int
    notes: tuple[Note, ...]
    _frequency: str | None = field(compare=False)

    @property
    def _title(self) -> str:
        return f"Responses in {self.date}" + (
            f", less those in {self.earlier}" if self.earlier else ""
        )

    def table(self) -> pd.DataFrame:
        """A row for each horizon, variable and shock."""
        levels = [range(len(self.irf)), self.variables, self.shocks]
        index = pd.MultiIndex.from_product(levels, names=["horizon", "variable", "shock"])
        columns = self.irf, self.irf_lower, self.irf_upper, self.positive
        names = ["response", "lower", "upper", "positive"]
        return pd.DataFrame(np.column_stack([each.ravel() for each in columns]), index, names)

    def plot(self, shock: str | None = None) -> "Figure":
        """The responses with their bands, to all shocks or to one."""
        shocks = range(len(self.shocks)) if shock is None else [chosen("shock", shock, self.shocks)]
        return plotted(responses_chart(self._title, [self.to_dict()], shocks, self._frequency))

    def _sections(self) -> list[str]:
        last = len(self.irf) - 1
        horizons = sorted({0, last // 6, last // 2, last})
        table = self.table()["response"].unstack("horizon", sort=False)[horizons]
        return [titled(f"{self._title}, by horizon", table)]


def doubts(date: str, draws: np.ndarray, responses: Floats, lags: int) -> list[Note]:
    notes, some = [], draws[:: -(-len(draws) // _JUDGED)].astype(float)
    share = np.mean([root_moduli(each, lags).max(initial=0) >= 1 for each in some])
    if share > 0.1:
        text = (
            f"In {date}, {share:.0%} of the draws are explosive. They are kept, so the bands fan "
            "out at distant horizons; read the nearer ones."
        )
        notes.append(Note("responses", text))
    if lost := int(np.isnan(responses[:, 0, 0, 0]).sum()):
        text = (
            f"In {date}, no shock that satisfies the restrictions was found in {lost:,} of "
            f"{len(draws):,} draws, which are left out."
        )
        notes.append(
            Note("identification", text, "caution" if lost > len(draws) / 10 else "remark")
        )
    return notes
