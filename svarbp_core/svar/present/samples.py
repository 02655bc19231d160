"""Which sample should forecasts use? A comparison out of sample, within the last regime."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from svarbp_core.arrays import Floats, Integers
from svarbp_core.export.chart import plotted
from svarbp_core.inference.result import (
    Note,
    Record,
    Result,
    tests_frame,
    titled,
    unique,
    with_p_text,
)
from svarbp_core.inference.size_limit import whole_number
from svarbp_core.inference.task_results import series_result
from svarbp_core.svar.model import Model
from svarbp_core.svar.present import words
from svarbp_core.svar.present.charts import samples_chart
from svarbp_core.svar.present.forecast import MOST_STEPS, next_lags, usual_steps
from svarbp_core.svar.present.kernel import one_step
from svarbp_core.svar.present.one_step import (
    ADAPT,
    BEND,
    SPARE,
    Shift,
    layout_of,
    starting_scales,
)
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.sharing import expanded
from svarbp_core.text import counted, p_phrase, spoken

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WHOLE, SINCE, AVERAGE = "whole sample", "since the last break", "average over the date set"
FEWEST_ORIGINS = 12
_MOST_DATES = 7  # of the date set, evenly spread


@dataclass(frozen=True)
class Rival(Record):
    """One choice of sample. Its errors are relative to those of the whole sample.

    `relative_error` is over all series, `by_series` for each, and `gain` is the running sum of its
    lead at each origin. `statistic` and `p_value` test that it is as accurate as the whole sample.
    """

    name: str
    relative_error: float
    by_series: Floats
    statistic: float
    p_value: float
    gain: Floats = field(repr=False)


@dataclass(frozen=True, repr=False)
class SampleComparison(Result):
    """Which sample has forecast best: the result of `compare_samples`.

    Attributes
    ----------
    verdict : str
        Which sample to use, and whether the difference is within noise.
    best : str or None
        The `name` of the sample with the smallest errors; None if nothing could be compared.
    clear : bool
        Whether the whole sample and the better of the others differ at the `level`.
    samples : tuple
        Each with its `name`, its mean absolute error relative to the whole sample's
        (`relative_error`, and `by_series`), and the `p_value` of the difference.
    last_break : str or None
        The last date after which coefficients changed.
    origins : tuple of str
        The periods from which forecasts were made.
    steps : int
        Each forecast runs from 1 to so many periods ahead.
    variables : tuple of str
        The series.

    References
    ----------
    Pesaran and Timmermann (2007); Diebold and Mariano (1995).
    """

    verdict: str
    best: str | None
    clear: bool
    samples: tuple[Rival, ...]
    last_break: str | None
    origins: tuple[str, ...] = field(repr=False)
    steps: int
    variables: tuple[str, ...]
    notes: tuple[Note, ...]
    _methods: str
    _index: pd.Index = field(compare=False)

    def table(self) -> pd.DataFrame:
        """A row for each sample: each series' errors, relative to those of the whole sample."""
        names = pd.Index([rival.name for rival in self.samples], name="sample")
        return pd.DataFrame(
            [rival.by_series for rival in self.samples], names, list(self.variables)
        )

    def tests_table(self) -> pd.DataFrame:
        """A row for each test against the whole sample."""
        return tests_frame(self.samples[1:], ["name", "relative_error", "statistic", "p_value"])

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        return self._methods

    def plot(self) -> "Figure":
        """Each sample's running lead over the whole sample."""
        return plotted(
            samples_chart(series_result(pd.DataFrame(index=self._index)), self.to_dict())
        )

    def _sections(self) -> list[str]:
        if not self.samples:
            return [self.verdict]
        tests = titled("Against the whole sample", with_p_text(self.tests_table()), index=False)
        return [self.verdict, titled("Relative forecast errors", self.table()), tests]


def comparison_of(
    model: Model, shifts: Sequence[Shift], sets: Mapping[str, Sequence[str]], steps: Any = None
) -> SampleComparison:
    """`sets` has the date set of each break that has one."""
    design, settings, timeline = model.design, model.specification, model.design.timeline
    steps = (
        usual_steps(timeline.index)
        if steps is None
        else whole_number("steps_ahead", steps, 1, MOST_STEPS)
    )
    date = timeline.date(shifts[-1].cut) if shifts else None
    origins, rivals = _origins(design, shifts, steps), list[Rival]()
    if len(origins) >= FEWEST_ORIGINS:
        others = _other_cuts(design, shifts, sets.get(date or "", ()))
        rivals = list(_rivals(_losses(model, shifts, others, origins, steps), steps))
    best = min(rivals, key=lambda rival: rival.relative_error, default=None)
    other = min(rivals[1:], key=lambda rival: rival.relative_error, default=None)
    clear = other is not None and other.p_value <= settings.level
    labels = tuple(timeline.labels[row] for row in origins) if rivals else ()
    return SampleComparison(
        verdict=_verdict(date and spoken(date), other, clear, labels),
        best=best.name if best else None,
        clear=clear,
        samples=tuple(rivals),
        last_break=date,
        origins=labels,
        steps=steps,
        variables=design.variables,
        notes=unique([*words.data_notes(model), *(_notes(model) if rivals else ())]),
        _methods=words.with_references(
            list(_how(model, shifts, labels, steps, rivals)), settings.seed
        ),
        _index=timeline.index,
    )


def _needed(design: Design, shift: Shift) -> int:
    """Rows after a change, before forecasts are made from them."""
    return SPARE + (3 * design.k // 2 if shift.part == "dynamics" else 0)


def _origins(design: Design, shifts: Sequence[Shift], steps: int) -> Integers:
    """The later half of the last regime, where its estimates are nearly as good as today's."""
    if not shifts:
        return np.arange(0)
    ready = max(shift.cut + _needed(design, shift) for shift in shifts)
    stop, places = design.length - steps, design.timeline.positions
    half = min((shifts[-1].cut + stop) // 2, stop - 2 * FEWEST_ORIGINS)
    rows = np.arange(max(ready - 1, half, 3 * design.k // 2), stop)
    return rows[places[rows + steps] - places[rows] == steps]


def _other_cuts(design: Design, shifts: Sequence[Shift], dates: Sequence[str]) -> list[int]:
    """Dates of the last break's set that leave room after its equations' earlier changes."""
    last = [shift for shift in shifts if shift.cut == shifts[-1].cut]
    own = {i for shift in last for i in shift.series}
    before = [s.cut + _needed(design, s) for s in shifts if s not in last and own & set(s.series)]
    members = set(dates)
    cuts = [row + 1 for row, label in enumerate(design.timeline.labels) if label in members]
    if shifts[-1].cut not in cuts:  # a typed date that the data reject
        return []
    cuts = [cut for cut in cuts if cut >= max(before, default=0) and cut != shifts[-1].cut]
    spread = np.linspace(0, len(cuts) - 1, min(len(cuts), _MOST_DATES - 1))
    return [cuts[place] for place in spread.round().astype(int)]


def _losses(
    model: Model, shifts: Sequence[Shift], others: Sequence[int], origins: Integers, steps: int
) -> dict[str, Floats]:
    """(origins, n) for each sample: absolute errors in units of the volatility at the origin."""
    design, (first, calm) = model.design, starting_scales(model.design, shifts)
    columns, known = np.ascontiguousarray(design.y.T), dict[Any, Floats]()

    def forecasts(own: Sequence[Shift]) -> Floats:
        found = []
        for i, y in enumerate(columns):
            if (key := (i, tuple(shift for shift in own if i in shift.series))) not in known:
                regimes, layout = layout_of(design, key[1])
                places, x = expanded(design.z, regimes, layout[:, i])
                weighting = (ADAPT, BEND) if model.weighted else (0.0, np.inf)
                path = one_step(y, x, first[i], calm[i], *weighting, int(origins[0]))[3]
                known[key] = path[origins - origins[0]][:, places[-1]]
            found.append(known[key])
        return _iterated(design, np.stack(found, axis=1), origins, steps)

    found = {WHOLE: forecasts([]), SINCE: forecasts(shifts)}
    total, count, last = found[SINCE].copy(), np.ones(len(origins)), shifts[-1].cut
    needed = max(_needed(design, shift) for shift in shifts if shift.cut == last)
    for cut in others:
        if (ready := origins >= cut + needed - 1).any():
            moved = [replace(shift, cut=cut) if shift.cut == last else shift for shift in shifts]
            total[:, ready] += forecasts(moved)[:, ready]
            count += ready
    if count.max() > 1:
        found[AVERAGE] = total / count[:, None]
    scales = [
        one_step(y, design.z, first[i], calm[i], ADAPT, BEND, design.length)[2][origins + 1]
        for i, y in enumerate(columns)
    ]
    outcomes = design.y[origins + np.arange(1, steps + 1)[:, None]]
    return {
        name: np.abs(outcomes - own).mean(axis=0) / np.transpose(scales)
        for name, own in found.items()
    }


def _iterated(design: Design, coefficients: Floats, origins: Integers, steps: int) -> Floats:
    """(steps, origins, n). Exogenous series take the values that they turned out to have."""
    found, z = [design.y[origins]], design.z[origins]
    for step in range(1, steps + 1):
        terms = design.z[origins + step, design.n * design.lags :]
        z = np.hstack([next_lags(z, found[-1], design.lags), terms])
        found.append(np.einsum("tik,tk->ti", coefficients, z))
    return np.array(found[1:])


def _rivals(losses: Mapping[str, Floats], steps: int) -> Iterator[Rival]:
    whole = losses[WHOLE] / losses[WHOLE].mean(axis=0)
    for name, own in losses.items():
        relative = own / losses[WHOLE].mean(axis=0)
        lead = (whole - relative).mean(axis=1)
        test = (np.nan, np.nan) if name == WHOLE else equal_accuracy(lead, steps)
        yield Rival(name, float(relative.mean()), relative.mean(axis=0), *test, lead.cumsum())


def equal_accuracy(lead: Floats, steps: int) -> tuple[float, float]:
    """Diebold and Mariano's t-ratio. Its variance comes from a few of the slowest cosines, which
    makes it nearly Student's t even where the forecasts overlap."""
    count = len(lead)
    df = max(min(int(0.4 * count ** (2 / 3)), count // (2 * steps)), 2)
    cosines = np.cos(np.pi * np.outer(np.arange(1, df + 1), np.arange(count) + 0.5) / count)
    variance = 2 * ((cosines @ lead) ** 2).mean() / count**2
    statistic = float(lead.mean() / np.sqrt(variance + 1e-300))
    return statistic, float(2 * stdtr(df, -abs(statistic)))


def _verdict(date: str | None, other: Rival | None, clear: bool, origins: Sequence[str]) -> str:
    if date is None:
        return "Use the whole sample: the model has no break in its coefficients."
    if other is None:
        return (
            f"The break after {date} is too recent to tell which sample forecasts better: it "
            f"leaves fewer than {FEWEST_ORIGINS} forecasts to compare."
        )
    gap = other.relative_error - 1
    name = f"the sample since the break after {date}"
    if other.name == AVERAGE:
        name = f"an average over the possible dates of the break after {date}"
    size = "under 1%" if abs(gap) < 0.005 else f"{abs(gap):.0%}"
    finding = (
        f"in forecasts made {words.stretch(origins[0], origins[-1])}, {name} had errors {size} "
        f"{'smaller' if gap < 0 else 'larger'} than the whole sample"
    )
    p_value = p_phrase(other.p_value)
    if not clear:
        return f"Either sample will do: {finding}, which is within noise ({p_value})."
    advice = "Use the whole sample" if gap > 0 else "Allow for the break"
    return f"{advice}: {finding} ({p_value})."


def _notes(model: Model) -> Iterator[Note]:
    text = (
        "The breaks were dated with all the data, which a forecaster did not have at the time. "
        "That favours the samples that allow for them."
    )
    yield Note("breaks", text, "remark")
    if model.specification.rank is not None:
        yield Note("breaks", "The comparison fits the VAR in levels.", "remark")


def _how(
    model: Model,
    shifts: Sequence[Shift],
    origins: Sequence[str],
    steps: int,
    rivals: Sequence[Rival],
) -> Iterator[str]:
    yield words.model_sentence(model.design, model.design.length, list(shifts))
    if not rivals:
        return
    yield (
        f"At each period from {origins[0]} to {origins[-1]} we estimate it again by "
        f"{'weighted ' if model.weighted else ''}least squares and forecast up to "
        f"{counted(steps, 'period')} ahead: once without the breaks, and once with each "
        "coefficient that changed estimated from the periods since its last change."
    )
    if len(rivals) > 2:
        yield (
            f"A third forecast averages over up to {_MOST_DATES} dates of the last break's date "
            f"set, in the spirit of {words.PESARAN_TIMMERMANN}."
        )
    yield (
        "The loss is the absolute error over the volatility at the origin, averaged over steps and "
        f"series. Differences are tested as in {words.DIEBOLD_MARIANO}."
    )
