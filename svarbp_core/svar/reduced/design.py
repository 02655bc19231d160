"""The regression form of a VAR: y_t = coefficients · z_t + u_t, one row per usable period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.inference.size_limit import require_size
from svarbp_core.inference.timeline import Timeline
from svarbp_core.series.calendar.periods import season_numbers


@dataclass(frozen=True)
class Weights:
    """What each row is multiplied by. All weights are one in a calm period."""

    equations: Floats  # (T, n): for the coefficients of each equation
    common: Floats  # (T,): for all equations at once, as for the relative impacts
    counted: Floats  # (T,): for the typical size of the errors
    paths: Floats  # (T, n): the errors' standard deviations, from which the weights come

    def rows(self, rows: slice | Booleans) -> "Weights":
        return Weights(*(values[rows] for values in vars(self).values()))


@dataclass(frozen=True)
class Design:
    """`z` holds lag 1 of every variable, lag 2, ..., then the constant and any other terms."""

    y: Floats
    z: Floats
    lags: int
    variables: tuple[str, ...]
    regressors: tuple[str, ...]
    timeline: Timeline
    constant: bool = True  # whether `z` has one
    fixed: tuple[int, ...] = ()  # the columns of `z` whose coefficients never break
    exogenous: tuple[int, ...] = ()  # the columns of `z` that are the user's exogenous series
    further: Floats | None = None  # (T, series) that a scheme reads, with NaN where missing
    paired: bool = False  # whether the bootstrap draws `further` along with the errors
    weights: Weights | None = None

    @property
    def length(self) -> int:
        return self.y.shape[0]

    @property
    def n(self) -> int:
        return self.y.shape[1]

    @property
    def k(self) -> int:
        return self.z.shape[1]

    @property
    def has_intercept(self) -> bool:
        """Whether the regressors span a constant, as a dummy for every season does too."""
        return self.constant or "season 1" in self.regressors

    @property
    def restarts(self) -> Booleans:
        """The rows whose lags are not the rows before them: the first, and those after a hole."""
        return np.diff(self.timeline.positions, prepend=-2) != 1

    def rows(self, rows: slice | Booleans) -> "Design":
        if isinstance(rows, slice) and rows == slice(0, self.length):
            return self
        time = self.timeline
        labels = time.labels[rows] if isinstance(rows, slice) else compress(time.labels, rows)
        timeline = Timeline(time.index, time.positions[rows], tuple(labels))
        further = None if self.further is None else self.further[rows]
        weights = self.weights and self.weights.rows(rows)
        y, z = self.y[rows], self.z[rows]
        return replace(self, y=y, z=z, timeline=timeline, further=further, weights=weights)

    @property
    def weighted(self) -> Weights:
        assert self.weights is not None
        return self.weights

    def over_common_scale(self) -> "Design":
        """With each row times its common weight, if it has one, for a method without weights."""
        if self.weights is None:
            return self
        weights = self.weights.common[:, None]
        return replace(self, y=self.y * weights, z=self.z * weights, weights=None)


def seasonal_dummies(index: pd.Index, constant: bool) -> list[tuple[str, Floats]]:
    """Every season has an intercept: the first one's is the constant, or else a dummy too."""
    season, count = season_numbers(index)
    return [(f"season {s + 1}", (season == s).astype(float)) for s in range(int(constant), count)]


def build_design(
    frame: pd.DataFrame,
    lags: int,
    *,
    exogenous: Sequence[str] = (),
    constant: bool = True,
    trend: bool = False,
    seasonal: bool = False,
) -> Design:
    """Lag a prepared table. Rows of NaN are left out, with the rows whose lags reach them."""
    variables = [name for name in frame.columns if name not in exogenous]
    require_size(len(frame), frame.shape[1] + len(variables) * lags + 1)
    y = frame[variables].to_numpy(float)
    padded = np.vstack([np.full((lags, len(variables)), np.nan), y])
    lagged = [padded[lags - lag :][: len(y)] for lag in range(1, lags + 1)]
    names = [f"{name} (lag {lag})" for lag in range(1, lags + 1) for name in variables]
    terms = [("constant", np.ones(len(frame)))] * constant
    if trend:
        terms.append(("trend", np.arange(1.0, len(frame) + 1)))
    if seasonal:
        terms += seasonal_dummies(frame.index, constant)
    terms += [(name, frame[name].to_numpy(float)) for name in exogenous]
    if not lags and not terms:
        raise InputError("With no lags and no constant there is no regressor. Add one of them.")
    z = np.column_stack([*lagged, *(values for _, values in terms)])
    positions = np.flatnonzero(np.isfinite(y).all(axis=1) & np.isfinite(z).all(axis=1))
    needed = z.shape[1] + len(variables) + 1
    if len(positions) < needed:
        raise InputError(
            f"Too few observations for {lags} lags of {len(variables)} series: {len(positions)} "
            f"remain after the lags and at least {needed} are needed. Use fewer lags or series, or "
            "a longer sample."
        )
    return Design(
        y=np.ascontiguousarray(y[positions]),
        z=np.ascontiguousarray(z[positions]),
        lags=lags,
        variables=tuple(variables),
        regressors=(*names, *(name for name, _ in terms)),
        timeline=Timeline.of(frame.index, positions),
        constant=constant,
        exogenous=tuple(range(z.shape[1] - len(exogenous), z.shape[1])),
    )
