"""Local projections in each regime, as a check on the VAR's responses (Jordà 2005)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.export.chart import plotted
from svarbp_core.inference.result import Note, Record, Result, chosen, titled, unique
from svarbp_core.series.calendar.periods import frequency_of
from svarbp_core.svar.identification.instrument import require_news
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.check_charts import projections_chart
from svarbp_core.svar.regimes.regime import Regime
from svarbp_core.text import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

IMPULSES = ("auto", "shocks", "instrument", "observed")
_SPARE_ROWS = 10  # beyond the regressors, in a regime at a horizon
_WEAK = 10.0  # a robust first-stage F below this (Staiger and Stock 1997)


@dataclass(frozen=True)
class RegimeProjection(Record):
    """Arrays are (horizons, variables, shocks), and not defined where too few periods are left."""

    first: str
    last: str
    observations: tuple[int, ...]  # at each horizon
    irf: Floats = field(repr=False)
    irf_se: Floats = field(repr=False)
    irf_lower: Floats = field(repr=False)
    irf_upper: Floats = field(repr=False)
    var_irf: Floats = field(repr=False)


@dataclass(frozen=True, repr=False)
class Projections(Result):
    """Responses from a separate regression at each horizon, from `Regimes.local_projections`.

    Attributes
    ----------
    impulse : str
        What was projected on: "shocks", "instrument" or "observed".
    variables, shocks : tuple of str
        The names along the axes of every array.
    band_level : float
        The coverage of the bands.
    regimes : tuple
        Each has `irf`, `irf_se`, `irf_lower` and `irf_upper`, the VAR's own responses `var_irf`,
        and the `observations` at each horizon.
    """

    impulse: str
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    band_level: float
    regimes: tuple[RegimeProjection, ...]
    notes: tuple[Note, ...]
    _frequency: str | None

    def table(self) -> pd.DataFrame:
        """One row for each regime, horizon, variable and shock."""
        names = {"response": "irf", "se": "irf_se", "lower": "irf_lower", "upper": "irf_upper"}
        levels: list[Sequence[Any]] = [range(1, len(self.regimes) + 1)]
        levels += [range(len(self.regimes[0].irf)), self.variables, self.shocks]
        index = pd.MultiIndex.from_product(levels, names=["regime", "horizon", "variable", "shock"])
        columns = {
            title: np.ravel([getattr(regime, name) for regime in self.regimes])
            for title, name in (names | {"var": "var_irf"}).items()
        }
        return pd.DataFrame(columns, index)

    def plot(self, shock: str | None = None) -> "Figure":
        """Draw the projections, dotted and with their bands, over the VAR's responses."""
        shown = range(len(self.shocks)) if shock is None else [chosen("shock", shock, self.shocks)]
        every = range(len(self.regimes))
        return plotted(projections_chart(self.to_dict(), shown, self._frequency, every))

    def _sections(self) -> list[str]:
        table, last = self.table()[["response", "se", "var"]], len(self.regimes[0].irf) - 1
        horizons = sorted({round(last * share) for share in (0, 1 / 8, 1 / 4, 1 / 2, 1)})
        return [
            titled(
                f"Local projections from {regime.first} to {regime.last}, beside the VAR",
                table.loc[number]
                .loc[horizons]
                .reorder_levels(["shock", "variable", "horizon"])
                .loc[list(self.shocks), list(self.variables), :],
            )
            for number, regime in enumerate(self.regimes, 1)
        ]


def projections_of(
    model: Model,
    fits: RegimeFits,
    regimes: Sequence[Regime],
    impulse: str = "auto",
    across_breaks: bool = False,
    common_constant: bool = False,
) -> Projections:
    chosen("impulse", impulse, IMPULSES)
    settings, design = model.specification, fits.design
    if impulse == "auto":
        impulse = "instrument" if model.scheme.name == "proxy" else "shocks"
    sources, shocks = _sources(model, fits, impulse), model.shock_labels()[1]
    var = np.array([regime.irf for regime in regimes])
    if impulse == "observed":
        shocks, var = (str(settings.instrument),), np.full((*var.shape[:3], 1), np.nan)
    target = (model.scheme.pivots or (0,))[0]
    values, errors = np.full((2, *var.shape), np.nan)
    counts, notes = np.zeros(var.shape[:2], dtype=int), list(model.notes)
    first_stages: dict[int, tuple[float, Floats]] = {}
    for step, outcomes in enumerate(_outcomes(model, fits, across_breaks)):
        usable = ~np.isnan(np.hstack([outcomes, sources]).sum(axis=1))
        now = design.y[:, [target]]  # for the first stage, on the same rows
        both = np.hstack([outcomes, now])
        data = both, sources, usable, _row_weights(fits, step)
        for r, slopes, influence, count in _regress(fits, *data, common_constant):
            if impulse == "shocks":
                impact = var[r, 0]
                slopes, influence = slopes[:-1] @ impact, influence[:, :-1] @ impact
            elif impulse == "instrument":
                if not step:
                    first_stages[r] = slopes[-1, 0], influence[:, -1, 0]
                ratio, size = slopes[:-1] / slopes[-1], var[r, 0, target, 0]
                influence = size * (influence[:, :-1] - ratio * influence[:, -1:]) / slopes[-1]
                slopes = size * ratio
            else:
                slopes, influence = slopes[:-1], influence[:, :-1]
            values[r, step], errors[r, step] = slopes, _newey_west(influence, step + 1)
            counts[r, step] = count
    width = ndtri(0.5 + settings.band_level / 2) * errors
    found = tuple(
        RegimeProjection(
            own.first, own.last, tuple(count.tolist()), irf, error, irf - half, irf + half, theirs
        )
        for own, count, irf, error, half, theirs in zip(
            regimes, counts, values, errors, width, var, strict=True
        )
    )
    notes += [Note("responses", text) for text in _cautions(found, first_stages, impulse)]
    frequency = frequency_of(model.frame.index)
    return Projections(
        impulse, design.variables, shocks, settings.band_level, found, unique(notes), frequency
    )


def _sources(model: Model, fits: RegimeFits, impulse: str) -> Floats:
    """The regressors whose coefficients are wanted. Given the lags, those on the current values
    are those on the VAR's errors, and the impact matrix turns them into responses to shocks."""
    if impulse == "shocks":
        return fits.design.y
    if (name := model.specification.instrument) is None:
        raise InputError(f"impulse={impulse!r} needs a series. Name it with instrument.")
    if impulse == "instrument" and model.scheme.name != "proxy":
        raise InputError(
            "Only the proxy scheme says which series the instrument moves. Use that scheme, or "
            "impulse='observed' for the responses to a unit of the instrument."
        )
    values = model.frame.join(model.further)[[name]].to_numpy(float)[fits.design.timeline.positions]
    require_news(name, replace(fits.design, further=values))
    return values


def _outcomes(model: Model, fits: RegimeFits, across_breaks: bool) -> Iterator[Floats]:
    """For each horizon, the values so many periods after each row; NaN where there are none."""
    design, responses = fits.design, model.responses()
    places, summed = design.timeline.positions, list(responses.cumulate)
    series = model.frame[list(design.variables)].to_numpy(float)
    series = np.pad(series, ((0, responses.horizon), (0, 0)), constant_values=np.nan)
    ends = np.concatenate([[places[r.stop - 1]] * (r.stop - r.start) for r in fits.regimes])
    total = np.zeros_like(design.y)
    for step in range(responses.horizon + 1):
        ahead = series[places + step]
        if not across_breaks:
            ahead[places + step > ends] = np.nan
        total = total + ahead
        ahead[:, summed] = total[:, summed]
        yield ahead


def _row_weights(fits: RegimeFits, step: int) -> Floats:
    """A projection's error holds those of all the periods up to its horizon, so with weighting its
    variance is the sum of theirs."""
    design = fits.design
    if design.weights is None:
        return np.ones(design.length)
    places = design.timeline.positions
    variances = np.interp(np.arange(places[-1] + step + 1), places, design.weights.common**-2)
    sums = np.concatenate([[0], variances.cumsum()])
    return (sums[places + step + 1] - sums[places]) ** -0.5


def _regress(
    fits: RegimeFits,
    outcomes: Floats,
    sources: Floats,
    usable: Booleans,
    row_weights: Floats,
    common_constant: bool,
) -> Iterator[tuple[int, Floats, Floats, int]]:
    """For each regime with enough rows: its number, the coefficients [outcome, source], each
    period's influence on them, and the number of rows."""
    design, count = fits.design, sources.shape[1]
    common = np.array([common_constant and name == "constant" for name in design.regressors], bool)
    own, blocks = np.hstack([sources, design.z[:, ~common]]), {}
    for r, rows in enumerate(fits.regimes):
        inside = np.zeros(design.length, dtype=bool)
        inside[rows] = usable[rows]
        if inside.sum() >= own.shape[1] + _SPARE_ROWS and np.ptp(sources[inside], axis=0).all():
            blocks[r] = inside
    for group in [list(blocks)] if common.any() and blocks else [[r] for r in blocks]:
        used = np.any([blocks[r] for r in group], axis=0)
        parts = [np.where(blocks[r][:, None], own, 0) for r in group]
        x = np.hstack([*parts, design.z[:, common]])[used]
        counts = row_weights[used]
        scale = np.linalg.norm(x * counts[:, None], axis=0).clip(1e-300)
        weights = np.linalg.pinv(x * counts[:, None] / scale, rcond=1e-13) * counts / scale[:, None]
        slopes = weights @ outcomes[used]
        residuals, places = outcomes[used] - x @ slopes, design.timeline.positions[used]
        for place, r in enumerate(group):
            mine = slice(place * own.shape[1], place * own.shape[1] + count)
            influence = np.zeros((places[-1] - places[0] + 1, outcomes.shape[1], count))
            influence[places - places[0]] = residuals[:, :, None] * weights[mine].T[:, None, :]
            yield r, slopes[mine].T, influence, int(blocks[r].sum())


def _newey_west(influence: Floats, lags: int) -> Floats:
    """Standard errors. Bartlett weights amount to the mean square of sums over lags + 1 periods."""
    sums = np.pad(influence, ((lags + 1, lags), (0, 0), (0, 0))).cumsum(axis=0)
    return np.sqrt(((sums[lags + 1 :] - sums[: -lags - 1]) ** 2).sum(axis=0) / (lags + 1))


def _cautions(
    regimes: Sequence[RegimeProjection], first_stages: dict[int, tuple[float, Floats]], impulse: str
) -> Iterator[str]:
    for r, regime in enumerate(regimes):
        span, fitted = f"{regime.first} to {regime.last}", np.count_nonzero(regime.observations)
        if not fitted:
            lack = "periods" if impulse == "shocks" else "periods with the instrument"
            yield f"From {span} there are too few {lack} for local projections."
        elif fitted < len(regime.observations):
            yield (
                f"From {span} there are too few periods for local projections beyond "
                f"{counted(int(fitted) - 1, 'period')} after the shock."
            )
        if r in first_stages:
            slope, influence = first_stages[r]
            if (strength := slope**2 / (influence @ influence)) < _WEAK:
                yield (
                    f"From {span} the instrument is weak (robust F = {strength:.1f}), so the local "
                    "projections are erratic and their bands unreliable."
                )
    if impulse == "shocks":
        yield (
            "The local projections start from the VAR's impact responses and take them as known, "
            "so they check the dynamics and not the identification."
        )
