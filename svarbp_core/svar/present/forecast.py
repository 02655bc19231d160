"""Forecasts from the last regime, with their bands."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.export.chart import plotted
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Note, Record, Remedy, Result, chosen, titled, unique
from svarbp_core.inference.size_limit import whole_number
from svarbp_core.inference.task_results import series_result
from svarbp_core.jobs.task import Json
from svarbp_core.series.calendar.frequencies import periods_per_year
from svarbp_core.series.calendar.periods import period_labels, periods_after
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.present import words
from svarbp_core.svar.present.charts import fan_chart
from svarbp_core.svar.present.clustering import Clustering
from svarbp_core.svar.reduced.design import Design, Weights, seasonal_dummies
from svarbp_core.svar.reduced.moving_average import impulse_responses
from svarbp_core.svar.reduced.weights import coefficient_errors
from svarbp_core.text import counted, listed, percent, rounded, spoken

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_STEPS = 400
_INNER_LEVELS = (0.3, 0.6)  # of the fan, inside the band
_PATHS = 4000
_UNLIKE = 1.5  # a ratio of standard deviations at which one band misleads about the other


@dataclass(frozen=True)
class Fan(Record):
    level: float
    lower: Floats
    upper: Floats


@dataclass(frozen=True, repr=False)
class Forecast(Result):
    """Forecasts from the last regime: the result of `Regimes.forecast`.

    Attributes
    ----------
    verdict : str
        The forecasts a year ahead, or at the last step, with their bands.
    origin : str
        The last period that is known.
    dates, variables : tuple of str
        The periods after it, and the series.
    mean, lower, upper : ndarray
        (dates, variables): the forecasts and their band.
    band_level : float
        The coverage of the band.
    fan : tuple
        Narrower bands for a fan chart, each with its `level`, `lower` and `upper`.
    volatility : str
        "today" or "regime": whose volatility the bands have.
    sd_today, sd_regime : ndarray
        (variables,): the next period's error by its recent size, and by the regime's covariance.

    References
    ----------
    Lütkepohl (2005), sections 2.2 and 3.5.
    """

    verdict: str
    origin: str
    dates: tuple[str, ...]
    variables: tuple[str, ...]
    mean: Floats
    lower: Floats
    upper: Floats
    band_level: float
    fan: tuple[Fan, ...]
    volatility: str
    sd_today: Floats
    sd_regime: Floats
    notes: tuple[Note, ...]
    _methods: str
    _past: pd.DataFrame = field(compare=False)

    def table(self) -> pd.DataFrame:
        """A row for each date, and for each variable its `mean`, `lower` and `upper`."""
        columns = pd.MultiIndex.from_product([self.variables, ["mean", "lower", "upper"]])
        values = np.stack([self.mean, self.lower, self.upper], axis=-1).reshape(len(self.dates), -1)
        return pd.DataFrame(values, pd.Index(self.dates, name="date"), columns)

    def methods(self) -> str:
        """A paragraph for a paper that says what was done."""
        return self._methods

    def plot(self) -> "Figure":
        """A fan chart for each series, after its recent past."""
        return plotted(fan_chart(self._series(), self.to_dict()))

    def _series(self) -> Json:
        """The recent past, and the forecasts' periods without values."""
        past = self._past.iloc[-max(3 * len(self.dates), 24) :]
        future = periods_after(self._past.index, len(self.dates))
        return series_result(past.reindex(past.index.append(future)))

    def _sections(self) -> list[str]:
        title = f"Forecasts from {self.origin}, with {percent(self.band_level)} bands"
        return [self.verdict, titled(title, self.table())]


def usual_steps(index: pd.Index) -> int:
    """A year, but from 1 to 12 periods."""
    return min(periods_per_year(index) or 4, 12)


def next_lags(z: Floats, y: Floats, lags: int) -> Floats:
    """The lagged regressors of the period after one with these values, over any leading axes."""
    return np.concatenate([y, z], axis=-1)[..., : y.shape[-1] * lags]


def forecast_of(
    model: Model,
    fits: RegimeFits,
    covariance: Floats,
    steps: Any,
    volatility: str | None = None,
    exogenous: Mapping[str, Any] | pd.DataFrame | None = None,
) -> Forecast:
    """`covariance` is that of the last regime's errors."""
    settings, design = model.specification, fits.design
    steps = whole_number("steps", steps, 1, MOST_STEPS)
    volatility = ("today" if model.weighted else "regime") if volatility is None else volatility
    chosen("volatility", volatility, ["today", "regime"])
    past = model.frame.iloc[: design.timeline.positions[-1] + 1]
    future, coefficients = periods_after(past.index, steps), fits.estimates[-1].coefficients
    given = _given(exogenous, [design.regressors[column] for column in design.exogenous], steps)
    z, levels = _regressors(design, past, future, given), (*_INNER_LEVELS, settings.band_level)
    lengths = [rows.stop - rows.start for rows in fits.regimes]
    kept = fits.estimator.kept(fits).repeat(lengths)[:, None]
    clustering = Clustering.of(fits.residuals / np.sqrt(kept))
    with np.errstate(over="ignore", invalid="ignore"):
        mean = _mean(design, coefficients, z)
        if volatility == "today":
            bands = _simulated(fits, clustering, z, levels, settings.seed)
        else:
            bands = _normal(coefficients, covariance, design.lags, steps, levels)
    if not np.isfinite(mean + bands).all():
        raise FitError("The last regime is explosive, and its forecasts overflow. Use fewer steps.")
    *inner, outer = (Fan(level, *(mean + band)) for level, band in zip(levels, bands, strict=True))
    dates, sds = tuple(period_labels(future)), (clustering.next_sd, np.sqrt(np.diag(covariance)))
    shown = min(usual_steps(past.index), steps) - 1
    notes = [*words.data_notes(model), *_notes(model, fits, given, volatility, sds[0] / sds[1])]
    return Forecast(
        verdict=_verdict(design, spoken(dates[shown]), mean[shown], outer, shown),
        origin=design.timeline.labels[-1],
        dates=dates,
        variables=design.variables,
        mean=mean,
        lower=outer.lower,
        upper=outer.upper,
        band_level=settings.band_level,
        fan=tuple(fan for fan in inner if fan.level < outer.level),
        volatility=volatility,
        sd_today=sds[0],
        sd_regime=sds[1],
        notes=unique(notes),
        _methods=words.with_references(list(_how(model, fits, volatility)), settings.seed),
        _past=past[list(design.variables)],
    )


def _given(exogenous: Any, names: list[str], steps: int) -> dict[str, Floats]:
    if exogenous is not None and not isinstance(exogenous, Mapping | pd.DataFrame):
        raise InputError("Give exogenous as a DataFrame or a dict, with values under each name.")
    found = {}
    for name, values in ({} if exogenous is None else exogenous).items():
        if name not in names:
            known = f"Use {listed(names, 'or')}" if names else "The model has none"
            raise InputError(f"{name!r} is not an exogenous series. {known}.")
        try:
            found[name] = np.broadcast_to(np.asarray(values, dtype=float), steps)
        except (TypeError, ValueError):
            found[name] = np.array(np.nan)
        if not np.isfinite(found[name]).all():
            raise InputError(f"Give {name} one number, or one for each of the {steps} steps.")
    return found


def _regressors(
    design: Design, past: pd.DataFrame, future: pd.Index, given: Mapping[str, Floats]
) -> Floats:
    """(steps, k), with the lags still to be filled in."""
    z, lagged = np.tile(design.z[-1], (len(future), 1)), design.n * design.lags
    terms = {design.regressors[c]: c for c in range(lagged, design.k) if c not in design.exogenous}
    if "trend" in terms:
        z[:, terms["trend"]] += np.arange(1, len(future) + 1)
    if "season 2" in terms:
        for name, values in seasonal_dummies(past.index.append(future), design.constant):
            z[:, terms[name]] = values[len(past) :]
    for column in design.exogenous:
        z[:, column] = given.get(design.regressors[column], z[:, column])
    return z


def _mean(design: Design, coefficients: Floats, z: Floats) -> Floats:
    """It fills in the lags of `z`."""
    found, row = [design.y[-1]], design.z[-1]
    for following in z:
        following[: design.n * design.lags], row = next_lags(row, found[-1], design.lags), following
        found.append(coefficients @ row)
    return np.array(found[1:])


def _normal(
    coefficients: Floats, covariance: Floats, lags: int, steps: int, levels: tuple[float, ...]
) -> Floats:
    """[level, side, step, variable] around the mean, as if the coefficients were known."""
    factor = np.asarray(np.linalg.cholesky(covariance), float)
    responses = impulse_responses(coefficients, factor, lags, steps - 1)
    sds = np.sqrt((responses**2).sum(axis=-1).cumsum(axis=0))
    return np.multiply.outer(ndtri(0.5 + np.outer(levels, [-0.5, 0.5])), sds)


def _simulated(
    fits: RegimeFits, clustering: Clustering, z: Floats, levels: tuple[float, ...], seed: int
) -> Floats:
    """The same from simulated errors. By the delta method, an error in the coefficients adds its
    product with the forecast's regressors to each of them."""
    design, random = fits.design, generator(seed, Stream.PRESENT)
    if design.weights is None:
        ones = np.ones(design.y.shape)
        design = replace(design, weights=Weights(ones, ones[:, 0], ones[:, 0], ones))
    influence = coefficient_errors(design, fits.regimes, fits.sharing.coefficients)[:, -1]
    root = np.asarray(np.linalg.qr(influence.reshape(design.length, -1), mode="r"))
    normal, root = random.standard_normal((_PATHS, len(root))), root.reshape(-1, design.n, design.k)
    slopes = fits.estimates[-1].coefficients[:, : design.n * design.lags]
    lagged, shares = np.zeros((_PATHS, slopes.shape[1])), 0.5 + np.outer(levels, [-0.5, 0.5])
    found = []
    for row, errors in zip(z, clustering.futures(len(z), _PATHS, random), strict=True):
        missed = lagged @ slopes.T + errors + normal @ (root @ row)
        lagged = next_lags(lagged, missed, design.lags)
        found.append(np.quantile(missed, shares, axis=0))
    return np.stack(found, axis=2)


def _verdict(design: Design, date: str, mean: Floats, band: Fan, step: int) -> str:
    parts = []
    for i, name in enumerate(design.variables):
        lower, upper = band.lower[step, i], band.upper[step, i]
        style = f",.{int(np.clip(1 - np.floor(np.log10((upper - lower) / 2)), 0, 12))}f"
        parts.append(f"{name} at {mean[i]:{style}} ({lower:{style}} to {upper:{style}})")
    return f"For {date} the model expects {listed(parts)}, with {percent(band.level)} bands."


def _notes(
    model: Model, fits: RegimeFits, given: Mapping[str, Floats], volatility: str, ratios: Floats
) -> Iterator[Note]:
    design = fits.design
    if held := [name for c in design.exogenous if (name := design.regressors[c]) not in given]:
        text = (
            f"The forecasts hold {listed(held)} at the last value, and the bands take that as "
            "known. In Python, `exogenous` gives another path."
        )
        yield Note("responses", text)
    if (root := fits.largest_roots[-1]) > 1.01:
        text = (
            f"The last regime is explosive (its largest root is {rounded(root)}), so trust only "
            "the nearest forecasts. Use growth rates, fewer lags or a longer last regime."
        )
        yield Note("responses", text, "warning")
    unlike = [
        f"{words.times_as_large(ratio)} for {name}"
        for name, ratio in zip(design.variables, ratios, strict=True)
        if not 1 / _UNLIKE < ratio < _UNLIKE
    ]
    if volatility == "regime" and unlike:
        text = (
            "The bands have the last regime's average volatility, but recent errors are "
            f"{listed(unlike)}. With weighting, the bands start from today's volatility."
        )
        remedy = Remedy("Weight by volatility", {"weighting": "volatility"})
        unweighted = model.specification.weighting == "none"
        yield Note("responses", text, remedy=remedy if unweighted else None)


def _how(model: Model, fits: RegimeFits, volatility: str) -> Iterator[str]:
    design, weighted = fits.design, "weighted " if model.weighted else ""
    yield (
        f"We forecast {listed(design.variables, limit=99)} by iterating a VAR with "
        f"{counted(design.lags, 'lag')}, with the {weighted}estimates of its coefficients that "
        f"hold from {design.timeline.span(fits.regimes[-1])}."
    )
    if volatility == "regime":
        yield "The bands are normal, with that regime's error covariance and known coefficients."
    else:
        yield (
            f"The bands are quantiles of {_PATHS:,} paths. Their errors are resampled around a "
            "GARCH(1, 1) in the absolute residuals that starts from the last period's volatility, "
            "and the coefficients' sampling error is added by the delta method."
        )
    yield "They allow for no further break."
