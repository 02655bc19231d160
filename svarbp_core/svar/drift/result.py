"""The result of `fit_drift`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.execution import Executor, one_blas_thread
from svarbp_core.export.chart import plotted
from svarbp_core.inference.result import Note, Remedy, Result, chosen, plain, titled, unique
from svarbp_core.inference.task_results import series_result
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.series.calendar.periods import find_period
from svarbp_core.settings import as_tuple
from svarbp_core.svar.changes.volatility_path import peg_notes
from svarbp_core.svar.drift import methods
from svarbp_core.svar.drift.chains import Convergence, sample
from svarbp_core.svar.drift.charts import PATHS, paths_chart, responses_chart
from svarbp_core.svar.drift.paths import banded, paths_of
from svarbp_core.svar.drift.responses import DatedResponses, Responder, doubts
from svarbp_core.svar.drift.setup import in_own_order, order_of, sampler_for
from svarbp_core.svar.methods import rival_methods
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.text import counted, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEW_EFFECTIVE = 100
_ENDS = {"median": "", "lower": "_lower", "upper": "_upper"}


@dataclass(frozen=True, repr=False)
class Drift(Result):
    """A VAR with drifting coefficients and stochastic volatility: the result of `fit_drift`.

    Each path is a posterior median, and has its band in the fields that end in `_lower` and
    `_upper`. `responses(date)` and `difference(earlier, later)` give the responses.

    Attributes
    ----------
    variables, regressors, shocks, scheme, prior, lags, draws, band_level
        The model, the number of draws that were kept, and the coverage of the bands.
    dates : tuple of str
        The periods of the paths: all but the lags and any training sample.
    residual_sd, residual_sd_lower, residual_sd_upper, shock_sd, shock_sd_lower, shock_sd_upper
        [date, variable]: the standard deviation of each error, and of its part that the errors
        before it in the recursive order do not explain. An outlier shows as a spike.
    coefficients, coefficients_lower, coefficients_upper : array
        [date, variable, regressor], for the `regressors`.
    lag_sums, lag_sums_lower, lag_sums_upper : array
        [date, equation, variable]: the sum of the coefficients on each variable's lags.
    means, means_lower, means_upper : array
        [date, variable]: where the series would settle if the parameters stayed as they were.
    no_mean : array
        [date]: the share of draws that have none. Above one half, `means` is NaN.
    drift_size : array
        [variable]: how far the drift in the median coefficients moves the forecast, in root mean
        square and in standard deviations of the error.
    convergence : Convergence
        Its `r_hat` and `effective_draws`, and the `chains`, `burn_in` and `iterations`.
    """

    variables: tuple[str, ...]
    regressors: tuple[str, ...]
    shocks: tuple[str, ...]
    scheme: str
    prior: str
    lags: int
    draws: int
    band_level: float
    dates: tuple[str, ...]
    residual_sd: Floats
    residual_sd_lower: Floats
    residual_sd_upper: Floats
    shock_sd: Floats
    shock_sd_lower: Floats
    shock_sd_upper: Floats
    coefficients: Floats
    coefficients_lower: Floats
    coefficients_upper: Floats
    lag_sums: Floats
    lag_sums_lower: Floats
    lag_sums_upper: Floats
    means: Floats
    means_lower: Floats
    means_upper: Floats
    no_mean: Floats
    drift_size: Floats
    convergence: Convergence
    notes: tuple[Note, ...]
    _draws: np.ndarray = field(compare=False)
    _model: Model = field(compare=False)

    def responses(self, date: Any) -> DatedResponses:
        """The responses if the parameters stayed as they were at this date."""
        return self._responses([self._row(date)])

    def difference(self, earlier: Any, later: Any) -> DatedResponses:
        """The responses at the later date less those at the earlier one, draw by draw.

        With `shock_size="unit"` it leaves out the change in the shocks' sizes.
        """
        return self._responses([self._row(later), self._row(earlier)])

    def volatility_table(self) -> pd.DataFrame:
        """A row for each date and variable: the error's standard deviation, with its band."""
        return self._table("residual_sd")

    def means_table(self) -> pd.DataFrame:
        """A row for each date and variable: the implied mean, with its band."""
        return self._table("means")

    def coefficients_table(self) -> pd.DataFrame:
        """A row for each date, variable and regressor."""
        return self._table("coefficients", regressor=self.regressors)

    def plot(
        self, kind: str = "volatility", dates: Any = None, shock: str | None = None
    ) -> "Figure":
        """The paths of the "volatility", the "means" or the "persistence", or the "responses".

        Those are to all shocks or one `shock`, at some `dates` or at three across the sample.
        """
        if chosen("kind", kind, [*PATHS, "responses"]) < len(PATHS):
            return plotted(paths_chart(series_result(self._model.frame), self.to_dict(), [kind]))
        dates = as_tuple(dates) or self._three_dates
        shocks = range(len(self.shocks)) if shock is None else [chosen("shock", shock, self.shocks)]
        dated = plain([self.responses(date) for date in dates])
        return plotted(responses_chart("Responses by date", dated, shocks, self._frequency))

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        own = methods.sentences(self._training, self.draws, self.convergence)
        return rival_methods(self._model, self.dates, own, methods.WORKS)

    @property
    def _three_dates(self) -> list[str]:
        return [self.dates[len(self.dates) * sixth // 6] for sixth in (1, 3, 5)]

    @property
    def _training(self) -> int:
        return self._model.design.length - len(self.dates)

    @property
    def _frequency(self) -> str | None:
        return frequency_of(self._model.frame.index)

    def _row(self, date: Any) -> int:
        timeline = self._model.design.timeline
        rows = timeline.positions[self._training :] == find_period(timeline.index, date)
        if not rows.any():
            raise InputError(
                f"The drifting VAR has no estimate for {date}, which is left out or serves as a "
                f"lag or for training. Its dates run from {self.dates[0]} to {self.dates[-1]}."
            )
        return int(rows.argmax())

    def _responses(self, rows: Sequence[int]) -> DatedResponses:
        responder, notes, each = Responder.of(self._model), [], []
        with one_blas_thread():
            for row in rows:
                try:
                    each.append(responder(self._draws[row]))
                except FitError as error:
                    raise FitError(
                        f"There are no responses in {self.dates[row]}. {error}"
                    ) from None
                notes += doubts(self.dates[row], self._draws[row], each[-1], self.lags)
        values = each[0] - each[1] if each[1:] else each[0]
        values = values[~np.isnan(values[:, 0, 0, 0])]
        if not len(values):
            raise FitError("No draw satisfies the restrictions at both dates. Relax them.")
        middle, lower, upper = banded(values, self.band_level)
        return DatedResponses(
            date=self.dates[rows[0]],
            earlier=self.dates[rows[1]] if rows[1:] else None,
            variables=self.variables,
            shocks=self.shocks,
            irf=middle,
            irf_lower=lower,
            irf_upper=upper,
            positive=(values > 0).mean(axis=0),
            draws=len(values),
            notes=unique(notes),
            _frequency=self._frequency,
        )

    def _table(self, name: str, **more: Sequence[str]) -> pd.DataFrame:
        levels = {"date": self.dates, "variable": self.variables, **more}
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        return pd.DataFrame(
            {c: getattr(self, name + end).ravel() for c, end in _ENDS.items()}, index
        )

    @property
    def verdict(self) -> str:
        """What was fitted, and how well."""
        return self._sections()[0]

    def _sections(self) -> list[str]:
        facts, dates, sd = self.convergence, np.array(self.dates), self.residual_sd
        heading = (
            f"Drifting VAR in {', '.join(self.variables)} with {counted(self.lags, 'lag')}, "
            f"{self.dates[0]} to {self.dates[-1]}, under the {self.prior} prior. The largest R-hat "
            f"of {facts.chains} chains is {facts.r_hat:.2f}, and each quantity that was checked "
            f"has at least {facts.effective_draws:.0f} effective draws."
        )
        columns = {
            "smallest s.d.": sd.min(axis=0),
            "calmest in": dates[sd.argmin(axis=0)],
            "largest s.d.": sd.max(axis=0),
            "wildest in": dates[sd.argmax(axis=0)],
            "drift": self.drift_size,
        }
        below = "Drift is how far the changing coefficients move the forecast, in errors' s.d."
        table = pd.DataFrame(columns, list(self.variables))
        return [heading, titled("Errors and drift", table, below=[below])]


def drift_of(model: Model, prior: str, training: int | None, executor: Executor) -> Drift:
    settings, sampler = model.specification, sampler_for(model, prior, training)
    design = model.design.rows(
        slice(model.design.length - sampler.design.length, model.design.length)
    )
    draws, convergence = sample(sampler, settings.draws, settings.seed, executor)
    in_own_order(draws, order_of(model), design.lags)
    paths = paths_of(design, draws, settings.band_level, executor)
    return Drift(
        variables=design.variables,
        regressors=design.regressors,
        shocks=model.shock_labels()[1],
        scheme=model.scheme.name,
        prior=prior,
        lags=design.lags,
        draws=draws.shape[1],
        band_level=settings.band_level,
        dates=design.timeline.labels,
        **paths,
        drift_size=_drift_size(design, paths),
        convergence=convergence,
        notes=unique([*model.notes, *_notes(model, prior, convergence, paths["no_mean"])]),
        _draws=draws,
        _model=model,
    )


def _drift_size(design: Design, paths: dict[str, Floats]) -> Floats:
    """What no constant coefficients explain of the fitted values, weighted as the errors are."""
    sizes = []
    fitted = np.einsum("tik,tk->it", paths["coefficients"], design.z)
    for own, sd in zip(fitted, paths["residual_sd"].T, strict=True):
        basis = np.linalg.qr(design.z / sd[:, None])[0]
        sizes.append(np.sqrt(np.mean((own / sd - basis @ (own / sd @ basis)) ** 2)))
    return np.array(sizes)


def _notes(model: Model, prior: str, facts: Convergence, no_mean: Floats) -> Iterator[Note]:
    if facts.effective_draws < _FEW_EFFECTIVE:
        text = (
            f"Some quantities rest on as few as {facts.effective_draws:.0f} effective draws (half "
            f"have over {facts.median_effective_draws:.0f}), so another seed will move their "
            "bands. Use more draws before you publish them."
        )
        yield Note("responses", text)
    if prior == "primiceri":
        text = (
            "Primiceri's prior allows almost no drift in the coefficients, and depends on the "
            "series' units, which should be percent. It is for replication."
        )
        yield Note(
            "responses", text, "remark", Remedy("Let the data choose", {"prior": "shrinkage"})
        )
    if (no_mean > 0.1).any():
        text = (
            f"At {percent(round(float(np.mean(no_mean > 0.1)), 2))} of the dates, over a tenth of "
            "the draws have a root of one or more, and so no mean. The implied means leave those "
            "draws out, and are missing where they are the majority."
        )
        yield Note("responses", text)
    yield from peg_notes(model.design)
