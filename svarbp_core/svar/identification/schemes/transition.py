"""Shock variances that move smoothly between two states (Lütkepohl and Netšunajev 2017).

The errors' covariance is (1 − G) B B' + G B Λ B', with G = 1 / (1 + exp(−speed (s − centre))).
"""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field, field_validator
from scipy.special import expit

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.export.table import Cell, Table
from svarbp_core.inference.literature import Work
from svarbp_core.inference.profile_distribution import ProfileDistribution
from svarbp_core.series.calendar.periods import find_period, period_labels
from svarbp_core.series.calendar.typed import typed_date
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime, ReducedForm, Request
from svarbp_core.svar.identification.moving_variances import VarianceFit, VarianceModel
from svarbp_core.svar.identification.options import Control, series_field
from svarbp_core.svar.identification.signs import LabelledBySigns, SignOptions
from svarbp_core.svar.identification.variance_kernel import TRANSITION
from svarbp_core.svar.reduced.ols import least_squares
from svarbp_core.text import counted, p_phrase

LUETKEPOHL_NETSUNAJEV = Work(
    "Lütkepohl and Netšunajev (2017)",
    "Lütkepohl, H. and Netšunajev, A. (2017). Structural vector autoregressions with smooth "
    "transition in variances. Journal of Economic Dynamics and Control 84, 43–57.",
)
_TRIM = 0.15  # of the periods, on either side of the centre
_SPEEDS = np.log([2.0, 6.0, 20.0, 60.0, 200.0])  # for a standard deviation of s
_LARGEST_RATIO = np.log(1e6)


class TransitionOptions(SignOptions):
    transition_series: str | None = series_field(
        "The series whose last value drives the transition of the variances; by default time", "any"
    )
    transition_centre: str | None = Field(
        default=None,
        description="The date, or the value of that series, at which the transition is half done; "
        "by default estimated",
    )
    transition_speed: float | None = Field(
        default=None,
        gt=0,
        description="The slope of the logistic transition for a period or a unit of that series; "
        "by default estimated",
    )

    @field_validator("transition_centre", mode="before")
    @classmethod
    def _centre_text(cls, value: Any) -> Any:
        return None if value is None else typed_date(value)


def _centres(driver: Floats) -> Floats:
    """Quantiles inside the trimming. A centre on the lowest or highest value would put all those
    periods halfway between the states, so it moves to the middle of the gap beside that value."""
    values, centres = np.unique(driver), np.quantile(driver, np.linspace(_TRIM, 1 - _TRIM, 41))
    return centres.clip(values[:2].mean(), values[-2:].mean())


def _speeds(driver: Floats, centres: Floats) -> Floats:
    """Their logarithms. A dummy, or a series that nearly always has one value, says nothing about
    the shape between its values, so it switches between the states at once."""
    if len(np.unique(driver)) > 3 and centres[0] < centres[-1]:
        return _SPEEDS
    gaps = np.abs(driver - centres[0])
    return np.maximum(_SPEEDS[-1:], np.log(40 / gaps[gaps > 1e-9].min()))


def _starts(model: VarianceModel, centres: Floats, speeds: Floats) -> list[Floats]:
    """For each speed the best of the centres, with weighted covariances standing for the states."""
    white, (n, length) = model.white, model.white.shape
    grid = np.array([(centre, speed) for centre in centres for speed in speeds])
    weights = expit(np.exp(grid[:, 1:]) * (model.driver - grid[:, :1]))
    products = (white[:, None] * white).reshape(-1, length)
    first, second = (
        (w @ products.T / w.sum(axis=1)[:, None]).reshape(-1, n, n) for w in (1 - weights, weights)
    )
    inverse = np.linalg.inv(np.linalg.cholesky(first + 1e-9 * np.eye(n)))
    ratios, axes = np.linalg.eigh(inverse @ second @ inverse.mT)
    unmix, logs = axes.mT @ inverse, np.log(ratios.clip(1e-5, 1e5))
    losses = weights.mean(axis=1) * logs.sum(axis=1) / 2 - np.linalg.slogdet(unmix)[1]
    best = losses.reshape(len(centres), -1).argmin(axis=0) * len(speeds) + np.arange(len(speeds))
    return [np.concatenate([unmix[i].ravel(), logs[i], grid[i]]) for i in best]


def _with_gls(
    model: VarianceModel, fit: VarianceFit, z: Floats, bounds: list[tuple[float, float]]
) -> tuple[VarianceFit, Floats]:
    """The joint maximum with the coefficients, and how far those move from least squares."""
    errors, (basis, root) = fit.shocks @ fit.impact.T, np.linalg.qr(z)
    for _ in range(200):
        weighted = basis.T / fit.variances.T[:, None, :]
        shocks = np.linalg.solve(fit.impact, errors.T)[..., None]
        change = fit.impact @ np.linalg.solve(weighted @ basis, weighted @ shocks)[..., 0]
        before, fit = fit, model.on(errors - basis @ change.T).maximum([fit.point], bounds)
        if fit.log_likelihood - before.log_likelihood < 1e-8:
            return fit, np.linalg.solve(root, change.T).T
    raise FitError("the search for the likelihood's maximum did not converge")


class Transition(LabelledBySigns):
    name = "transition"
    title = "Smooth transition in variances"
    description = (
        "The shocks' variances move gradually between two states, each by a different ratio "
        "(Lütkepohl and Netšunajev 2017)."
    )
    Options = TransitionOptions
    controls = (
        Control("transition_series", "Transition driven by", "series", "time"),
        Control("transition_centre", "Centre of the transition", "text", "estimated"),
        Control("transition_speed", "Speed of the transition", "number", "estimated"),
        *LabelledBySigns.controls,
    )
    references = (LUETKEPOHL_NETSUNAJEV,)
    statistical = True
    models_volatility = True
    # Each error is drawn together with the state in which it arose.
    resampling = "residual"
    resamples_further = True
    weighted = True  # whether the slopes are estimated with the variances, by GLS

    def observations_needed(self, n: int, k: int) -> int:
        """GLS could fit a state exactly that has no more periods than an equation has terms."""
        return max(super().observations_needed(n, k), int((k + n) / _TRIM) * self.weighted)

    def simpler(self) -> "Transition | None":
        if not self.weighted:
            return None
        other = copy(self)
        other.weighted = False
        return other

    def concession(self) -> str | None:
        if self.weighted:
            return None
        return (
            "This model does not allow the slopes to be estimated together with the transition, "
            "which needs long regimes with slopes of their own. So the slopes are estimated first, "
            "and the transition from their residuals."
        )

    def method(self) -> str:
        series = self.options.transition_series
        driver = f"the previous value of {series}" if series else "time"
        return (
            f"by a smooth transition in their variances that is driven by {driver}, as in "
            f"{LUETKEPOHL_NETSUNAJEV}"
        )

    def further(self, series: pd.DataFrame) -> pd.DataFrame:
        """The driver, less the centre if that is given."""
        name, centre = self.options.transition_series, self.options.transition_centre
        if name is None:
            origin = find_period(series.index, centre) if centre else 0
            return pd.DataFrame(np.arange(len(series)) - origin, series.index, dtype=float)
        try:
            return series[[name]].shift(1) - float(centre or 0)
        except ValueError:
            raise InputError(
                f"With a transition driven by {name}, transition_centre is a value of that series, "
                f"and {centre!r} is not a number."
            ) from None

    def estimate(
        self, y: Floats, z: Floats, *, covariance: bool = True, further: Floats | None = None
    ) -> Estimate:
        fit = least_squares(y, z)
        reduced = ReducedForm.of(fit.coefficients, fit.residuals, len(y), further)
        return self._fit(reduced, z if self.weighted else None)

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        return self._fit(reduced, None)

    def _fit(self, reduced: ReducedForm, z: Floats | None) -> Estimate:
        (length, n), coefficients = reduced.residuals.shape, reduced.coefficients
        driver = np.arange(1.0 * length) if reduced.further is None else reduced.further[:, 0]
        if np.isnan(driver).any() or not np.ptp(driver):
            raise FitError(f"{self.options.transition_series} is missing or constant there")
        mean, scale = driver.mean(), driver.std()
        standard = (driver - mean) / scale
        speeds = _speeds(standard, centres := _centres(standard))
        if self.options.transition_centre:
            if min((driver < 0).sum(), (driver > 0).sum()) <= 2 * n:
                raise FitError("too few of its periods lie on one side of the transition's centre")
            centres = np.array([-mean / scale])
        fewest = min((standard < centres[-1]).sum(), (standard > centres[0]).sum())
        if fewest <= 2 * n or (z is not None and fewest <= n + z.shape[1]):
            raise FitError(f"one state of the transition has only {counted(fewest, 'period')}")
        if self.options.transition_speed:
            speeds = np.log([self.options.transition_speed * scale])
        bounds = [(-_LARGEST_RATIO, _LARGEST_RATIO)] * n
        bounds += [(centres[0], centres[-1]), (speeds[0], speeds[-1])]
        model = VarianceModel.of(TRANSITION, reduced.residuals, standard)
        fit = model.maximum(_starts(model, centres, speeds), bounds)
        if z is not None and z.size:
            fit, change = _with_gls(model, fit, z, bounds)
            coefficients = coefficients + change
        logs, (centre, speed) = fit.own[:n], fit.own[n:]
        if logs.max() > _LARGEST_RATIO - 1e-6:  # in the second state it would not touch the impact
            raise FitError(
                "a shock's variance vanishes in the first state of the transition, which a given "
                "transition_speed or transition_centre may prevent"
            )
        return Estimate.of(
            coefficients,
            fit.impact,
            log_likelihood=fit.log_likelihood,
            by_shock={"ratios": np.exp(logs), "shocks": fit.shocks, "variances": fit.variances},
            extras={
                "weights": expit(np.exp(speed) * (standard - centre)),
                "centre": mean + scale * centre,
                "speed": np.exp(speed) / scale,
                "searched": centres[0] < centres[-1],
                "abrupt": len(speeds) > 1 and speed > speeds[-1] - 1e-6,
            },
        )

    def implied_covariance(self, estimate: Estimate) -> Floats:
        """The impact matrix is that of the first state, so this averages over the periods."""
        variances = estimate.by_shock.get("variances", np.ones((1, 1))).mean(axis=0)
        return estimate.impact * variances @ estimate.impact.T

    def details(self, regime: FittedRegime, request: Request) -> Mapping[str, Any]:
        if not (extras := regime.estimate.extras):
            return {}
        centre = extras["centre"]
        if self.options.transition_series:
            centre += float(self.options.transition_centre or 0)
        else:
            index, given = regime.design.timeline.index, self.options.transition_centre
            place = round(centre) + (find_period(index, given) if given else 0)
            centre = period_labels(index[place : place + 1])[0]
        ratios = regime.estimate.by_shock["ratios"][request.labels.order]
        facts = {"centre": centre, "speed": extras["speed"], "variance_ratios": ratios}
        return {"transition": facts | {"weights": extras["weights"]}}

    def strength(self, regime: FittedRegime) -> tuple[str, Floats, Booleans] | None:
        if not regime.estimate.extras:
            return None
        scores, weak = np.full(regime.design.n, np.inf), np.zeros(regime.design.n, dtype=bool)
        for pair, score, p_value in _pairs(regime.estimate):
            scores[pair], weak[pair] = scores[pair].clip(max=score), weak[pair] | (p_value > 0.05)
        return "score statistic of equal variance ratios", scores, weak

    def cautions(self, regime: FittedRegime, names: Sequence[str]) -> Iterator[str]:
        if not (extras := regime.estimate.extras):
            return
        for pair, _, p_value in _pairs(regime.estimate):
            if p_value > 0.05:
                yield (
                    f"Weak identification from {regime.span}: the variances of {names[pair[0]]} "
                    f"and {names[pair[1]]} change alike as far as the data show "
                    f"({p_phrase(p_value)}), so those two cannot be told apart."
                )
        if np.log(regime.estimate.by_shock["ratios"].min()) < 1e-6 - _LARGEST_RATIO:
            yield (
                f"From {regime.span} a shock's variance in the second state is estimated as zero. "
                "The sample may never come near that state, so do not rely on the variance ratios."
            )
        if extras["abrupt"] and not self.options.transition_series:
            yield (
                f"From {regime.span} the transition is as fast as the model allows, so it is in "
                "effect a break. The volatility scheme is made for that."
            )

    @classmethod
    def tables(cls, fit: Mapping[str, Any]) -> Iterator[Table]:
        rows: list[list[Cell]] = [
            [f"Regime {number}", own["centre"], own["speed"], *own["variance_ratios"]]
            for number, regime in enumerate(fit["regimes"], 1)
            if (own := regime.get("transition"))
        ]
        title = "The transition, and each shock's variance in the second state over the first"
        yield Table(title, ["", "Centre", "Speed", *fit["shocks"]], rows)


def _pairs(estimate: Estimate) -> Iterator[tuple[list[int], float, float]]:
    """Each pair of shocks, with the statistic and the p-value of equal variance ratios."""
    # An estimated centre is the best of many, like the date of a break.
    distribution = ProfileDistribution(2, _TRIM if estimate.extras["searched"] else 0.5)
    for pair in map(list, combinations(range(len(estimate.parameters)), 2)):
        score = _equal_ratios(estimate.by_shock, pair, estimate.extras["weights"])
        yield pair, score, distribution.sup_p_value(score)


def _equal_ratios(by_shock: Mapping[str, Floats], pair: list[int], weights: Floats) -> float:
    """The χ²(2) score statistic that two shocks' covariance matrix changes only in scale.

    It is the same for any rotation of the two, and so holds where they are not identified.
    """
    common = by_shock["variances"][:, pair].mean(axis=1)
    e = by_shock["shocks"][:, pair] / np.sqrt(common)[:, None]
    e = e @ np.linalg.inv(np.linalg.cholesky(e.T @ e / len(e))).T
    shapes = np.column_stack([(e[:, 0] ** 2 - e[:, 1] ** 2) / 2, e.prod(axis=1)])
    state = weights / common - (weights / common).mean()
    variance = state @ state * ((e**2).sum(axis=1) ** 2).mean() / 8
    return float(((state @ shapes) ** 2).sum() / variance)
