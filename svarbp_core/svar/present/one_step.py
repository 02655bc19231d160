"""The errors of forecasts one period ahead, each made from the periods before it alone.

These are recursive residuals (Brown, Durbin and Evans 1975), so the coefficients' sampling error
leaves them uncorrelated. Each is measured against the volatility that was known at the time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import InputError
from svarbp_core.inference.result import Record
from svarbp_core.inference.timeline import segments
from svarbp_core.series.calendar.periods import find_period
from svarbp_core.series.calendar.typed import typed_dates
from svarbp_core.svar.given_change import GivenChange
from svarbp_core.svar.identification.options import positions
from svarbp_core.svar.model import Model
from svarbp_core.svar.present.kernel import one_step
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.rank import require_full_rank
from svarbp_core.svar.reduced.sharing import Sharing, expanded
from svarbp_core.svar.reduced.weights import weights_of
from svarbp_core.text import counted

ADAPT = 0.12  # the weight of the latest period in the volatility: a half-life of five periods
BEND = 2.5  # standard deviations; no error counts for more than this
FEWEST_ERRORS = 20  # before a date, to compare the later ones with
SPARE = 4  # observations beyond the coefficients, before a forecast counts


@dataclass(frozen=True)
class Shift:
    """A change in the coefficients of some equations, by the number of rows before it."""

    cut: int
    part: str  # mean or dynamics
    series: tuple[int, ...]


def shifts_of(model: Model, dates: Sequence[str], changes: Sequence[Any]) -> list[Shift]:
    """The changes in coefficients among these. All of them change at a date without a part."""
    design, settings = model.design, model.specification
    every, found, said = tuple(range(design.n)), [], set()
    for change in map(GivenChange.model_validate, changes):
        said.add(cut := design.timeline.cuts([change.date])[0])
        if change.part == "dynamics" or (change.part == "mean" and design.constant):
            series = positions(change.series or design.variables, design.variables, "A change")
            found.append(Shift(cut, change.part, tuple(series)))
    if (settings.slopes or model.scheme.usual_slopes) != "common":
        cuts = {design.timeline.cuts([date])[0] for date in dates} - said
        found += [Shift(cut, "dynamics", every) for cut in cuts]
    return sorted(found, key=lambda shift: shift.cut)


def given_shifts(model: Model) -> list[Shift]:
    settings = model.specification
    return shifts_of(model, () if settings.breaks == "auto" else settings.breaks, settings.changes)


def layout_of(design: Design, shifts: Sequence[Shift]) -> tuple[list[slice], Integers]:
    """The regimes, and which of its successive values each coefficient has in each."""
    cuts = sorted({shift.cut for shift in shifts})
    changes = [(cuts.index(shift.cut) + 1, shift.part, shift.series) for shift in shifts]
    layout = Sharing.of(design, len(cuts) + 1, changes).coefficients  # type: ignore[arg-type]
    return segments(cuts, design.length), layout


def starting_scales(design: Design, shifts: Sequence[Shift]) -> tuple[Floats, Floats]:
    """Each error's standard deviation at the start, and in the calmest quarter of the periods."""
    regimes, layout = layout_of(design, shifts)
    paths = weights_of(design, regimes, layout, [slice(0, design.length)]).paths
    return paths[0], np.quantile(paths, 0.25, axis=0)


@dataclass(frozen=True)
class Errors(Record):
    """One-step forecast errors and their standard deviations, as (dates, variables).

    Both are NaN where a coefficient could not be known yet.
    """

    dates: tuple[str, ...]
    variables: tuple[str, ...]
    errors: Floats
    sd: Floats


@dataclass(frozen=True)
class OneStep:
    """Nothing in a row depends on later ones, once the rows before `cut` are given."""

    design: Design
    cut: int
    errors: Floats  # (T, n)
    sds: Floats  # (T, n): of the errors, with the coefficients' uncertainty; inf if unknown
    scales: Floats  # (T, n): of the shocks alone
    earlier: Integers  # the rows before the cut whose forecasts rest on enough data

    @classmethod
    def of(cls, design: Design, cut: int, shifts: Sequence[Shift]) -> "OneStep":
        """Of the `shifts`, those before the cut are part of the model."""
        shifts = [shift for shift in shifts if shift.cut < cut]
        require_history(design, cut)
        first, calm = starting_scales(design.rows(slice(0, cut)), shifts)
        (regimes, layout), found = layout_of(design, shifts), []
        for i, y in enumerate(np.ascontiguousarray(design.y.T)):
            x = expanded(design.z, regimes, layout[:, i])[1]
            found.append(one_step(y, x, first[i], calm[i], ADAPT, BEND, design.length)[:3])
        errors, sds, scales = np.array(found).transpose(1, 2, 0)
        earlier = np.flatnonzero(np.isfinite(sds[:cut]).all(axis=1))[SPARE:]
        if len(earlier) < FEWEST_ERRORS // 2:
            raise InputError(
                f"The breaks before {design.timeline.date(cut)} leave too few periods to compare "
                "the later ones with. Remove a break, use fewer lags, or choose a later date."
            )
        return cls(design, cut, errors, sds, scales, earlier)

    @property
    def standardised(self) -> Floats:
        return self.errors / self.sds

    @property
    def shocks(self) -> Floats:
        """The errors without the part that the coefficients' uncertainty adds to their size."""
        return self.standardised * self.scales

    def shown(self) -> Errors:
        """From the cut on, and about as many periods before it."""
        design = self.design
        rows = slice(max(self.cut - max(design.length - self.cut, 40), self.earlier[0]), None)
        errors, sds = (np.where(np.isfinite(self.sds), v, np.nan) for v in (self.errors, self.sds))
        return Errors(design.timeline.labels[rows], design.variables, errors[rows], sds[rows])

    def typical_error(self, series: int, rows: slice) -> float:
        """The mean error, with the weights that the tests give to the periods."""
        weights = 1 / np.hypot(self.sds[rows, series], self.errors[rows, series] / BEND)
        return float(weights @ self.errors[rows, series] / (weights.sum() + 1e-300))


def one_cut(design: Design, date: Any, or_last: bool = False) -> int:
    """The number of rows up to a typed date."""
    timeline = design.timeline
    if len(dates := typed_dates([date], timeline.index)) != 1:
        raise InputError("Give one date: the last period that the model is fitted to.")
    if or_last and find_period(timeline.index, dates[0]) == timeline.positions[-1]:
        return design.length
    return timeline.cuts(dates)[0]


def fewest_before(design: Design) -> int:
    return design.k + SPARE + FEWEST_ERRORS


def require_history(design: Design, cut: int) -> None:
    needed, timeline = fewest_before(design), design.timeline
    if cut < needed:
        later = f"{timeline.date(needed)} or later, " if needed < design.length else ""
        way = f"Choose {later}or use" if later else "Take a longer sample, or use"
        raise InputError(
            f"Up to {timeline.date(cut)} there are {counted(cut, 'observation')}, and {needed} are "
            f"needed to fit {counted(design.k, 'coefficient')} and to learn how large the errors "
            f"usually are. {way} fewer lags or series."
        )
    require_full_rank(design, slice(0, cut), remedy="choose a later date")


def bounded(values: Floats, bend: float = BEND) -> Floats:
    """Nearly the values themselves while they are small, and never beyond `bend`."""
    return values / np.hypot(1, values / bend)
