"""The regression form of a VAR: y_t = coefficients · z_t + u_t, one row per usable period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.errors import InputError
from svarbp_core.series.periods import find_period, period_labels, season_numbers


@dataclass(frozen=True)
class Timeline:
    """Links the rows of a regression to the periods of the data.

    A break is stored as a *cut*: the number of rows before it. Its date is the label of row
    cut − 1, the last period of the old regime.
    """

    index: pd.Index
    positions: Integers  # of each row in `index`; lags and left-out periods have no row
    labels: tuple[str, ...]

    @classmethod
    def of(cls, index: pd.Index, positions: Integers) -> "Timeline":
        return cls(index, positions, tuple(period_labels(index[positions])))

    def date(self, cut: int) -> str:
        return self.labels[cut - 1]

    def dates(self, cuts: Sequence[int] | Integers) -> list[str]:
        return [self.labels[cut - 1] for cut in cuts]

    def span(self, rows: slice) -> str:
        return f"{self.labels[rows.start]} to {self.labels[rows.stop - 1]}"

    def cuts(self, dates: Sequence[object]) -> tuple[int, ...]:
        """The cuts of typed break dates, in order."""
        found: dict[int, object] = {}
        for date in dates:
            position = find_period(self.index, str(date))
            cut = int(np.searchsorted(self.positions, position, side="right"))
            if not 0 < cut < len(self.labels):
                raise InputError(
                    f"A break after {date} leaves no observation on one side: with the lags, the "
                    f"sample runs from {self.labels[0]} to {self.labels[-1]}. Choose a date inside."
                )
            if self.positions[cut - 1] != position:
                raise InputError(
                    f"The break date {date} is left out, or its lags are. Use {self.date(cut)}, "
                    "the last period in use before it."
                )
            if cut in found:
                raise InputError(f"The break date {date} is given twice. Remove one of them.")
            found[cut] = date
        return tuple(sorted(found))


def segments(cuts: Sequence[int], length: int) -> list[slice]:
    """The rows of each regime."""
    return [slice(first, stop) for first, stop in pairwise([0, *cuts, length])]


@dataclass(frozen=True)
class Design:
    """`z` holds lag 1 of every variable, lag 2, ..., then the constant and any other terms."""

    y: Floats
    z: Floats
    lags: int
    variables: tuple[str, ...]
    regressors: tuple[str, ...]
    timeline: Timeline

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
    def restarts(self) -> Booleans:
        """The rows whose lags are not the rows before them: the first, and those after a hole."""
        return np.diff(self.timeline.positions, prepend=-2) != 1

    def rows(self, rows: slice | Booleans) -> "Design":
        time = self.timeline
        labels = time.labels[rows] if isinstance(rows, slice) else compress(time.labels, rows)
        timeline = Timeline(time.index, time.positions[rows], tuple(labels))
        return replace(self, y=self.y[rows], z=self.z[rows], timeline=timeline)


def build_design(
    frame: pd.DataFrame,
    lags: int,
    *,
    exogenous: Sequence[str] = (),
    trend: bool = False,
    seasonal: bool = False,
) -> Design:
    """Lag a prepared table. Rows of NaN are left out, with the rows whose lags reach them."""
    variables = [name for name in frame.columns if name not in exogenous]
    lagged = [frame[variables].shift(lag).to_numpy(float) for lag in range(1, lags + 1)]
    names = [f"{name} (lag {lag})" for lag in range(1, lags + 1) for name in variables]
    terms = [("constant", np.ones(len(frame)))]
    if trend:
        terms.append(("trend", np.arange(1.0, len(frame) + 1)))
    if seasonal:
        season, count = season_numbers(frame.index)
        terms += [(f"season {s + 1}", (season == s).astype(float)) for s in range(1, count)]
    terms += [(name, frame[name].to_numpy(float)) for name in exogenous]
    y = frame[variables].to_numpy(float)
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
    )
