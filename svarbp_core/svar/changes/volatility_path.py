"""Each series' volatility as a path, summed up by its clearest episodes and lasting shifts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.result import Note, Record
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.questions import Shift, cuts_of
from svarbp_core.svar.changes.words import how_volatile
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.pegs import pegged_stretches
from svarbp_core.svar.reduced.volatility import local_scales
from svarbp_core.text import listed, spoken

_MOST_NAMED, _MOST_OF_ONE = 3, 2  # spells in all and of one series, to fit in a sentence
_LASTING = 0.75  # the share of the periods on each side of a lasting shift that must bear it out


@dataclass(frozen=True)
class Spell(Record):
    """From `first` to `last`, the errors of a series were `ratio` times their usual size.

    A `lasting` spell runs to the end of the sample, and is compared with the time before it.
    """

    series: str
    first: str
    last: str
    ratio: float
    lasting: bool
    _gain: float = field(repr=False)


@dataclass(frozen=True)
class VolatilityPath(Record):
    """How large the errors were at each date.

    Attributes
    ----------
    dates : tuple of str
        The periods of the sample, after the lags.
    sd : array
        [date, variable]: each error's standard deviation, from the sizes of its neighbours.
    spells : tuple of Spell
        The clearest episodes and lasting shifts, at most three. They start and end at dated steps.
    summary : str
        The same in a sentence. It is empty if there are no spells.
    """

    dates: tuple[str, ...] = field(repr=False)
    sd: Floats = field(repr=False)
    spells: tuple[Spell, ...]
    summary: str

    @classmethod
    def of(cls, equations: Equations, steps: Sequence[Shift]) -> "VolatilityPath":
        design, errors = equations.design, equations.studentised
        labels, spells = design.timeline.labels, list[tuple[int, Spell]]()
        for i, name in enumerate(design.variables):
            spells += enumerate(_spells(name, labels, np.abs(errors[:, i]), cuts_of(steps, [i])))
        spells.sort(key=lambda each: (each[0], -each[1]._gain))  # every series' clearest first
        clearest = [spell for _, spell in spells[:_MOST_NAMED]]
        clearest.sort(key=lambda spell: labels.index(spell.first))
        return cls(labels, local_scales(errors), tuple(clearest), _summary(clearest))


def _spells(name: str, labels: Sequence[str], sizes: Floats, cuts: list[int]) -> list[Spell]:
    """The clearest lasting shift, and the stretches between steps that are peaks or troughs.

    Each period has the mean size of its stretch, and spells are compared by the medians of those.
    So an episode does not pass for a lasting shift, and each ratio holds whatever else is said.
    """
    parts, length = segments(cuts, len(sizes)), len(sizes)
    means = np.log([sizes[rows].mean() + 1e-6 * sizes.mean() for rows in parts])
    levels = means.repeat([rows.stop - rows.start for rows in parts])

    def spell(rows: slice) -> Spell:
        own, others = levels[rows], np.delete(levels, rows)
        gap = float(np.median(own) - np.median(others))
        gain = gap**2 * len(own) * len(others) / length
        span = labels[rows.start], labels[rows.stop - 1]
        return Spell(name, *span, float(np.exp(gap)), rows.stop == length, gain)

    def lasts(cut: int, step: float) -> bool:
        before, after = levels[:cut] * np.sign(step), levels[cut:] * np.sign(step)
        low, high = np.median(before), np.median(after)
        shares = np.mean(before < (low + high) / 2), np.mean(after > (low + high) / 2)
        return bool(min(shares) >= _LASTING and high - low >= abs(step) / 2)

    steps = np.diff(means)
    shifts = [
        spell(slice(c, length)) for c, step in zip(cuts, steps, strict=True) if lasts(c, step)
    ]
    found = sorted(shifts, key=lambda each: -each._gain)[:1]
    for rows, (into, out) in zip(parts[1:], pairwise(steps), strict=False):
        episode, begins = spell(rows), [each.first for each in found]
        if into * out < 0 < into * np.log(episode.ratio) and episode.first not in begins:
            found.append(episode)
    found.sort(key=lambda each: (not each.lasting and each.ratio < 1, -each._gain))
    return found[:_MOST_OF_ONE]


def _summary(spells: Sequence[Spell]) -> str:
    """Of the forecast errors, whose size is what volatility means throughout."""
    clauses = [
        f"{s.series} has been {how_volatile(s.ratio)} since {spoken(s.first)}"
        if s.lasting
        else f"{s.series} was {how_volatile(s.ratio)} from {spoken(s.first)} to {spoken(s.last)}"
        for s in spells
    ]
    return f"As for the size of the shocks, {listed(clauses)}." if clauses else ""


def peg_notes(design: Design) -> Iterator[Note]:
    for name, series in zip(design.variables, design.y.T, strict=True):
        if spans := [f"from {design.timeline.span(rows)}" for rows in pegged_stretches(series)]:
            text = (
                f"The series {name} hardly moves {listed(spans)}, as if it were pegged. Its "
                "equation does not describe such a stretch, and a change that is found at its "
                "start or end may be the peg itself. To check, leave the stretch out, or use a "
                "series that is free to move, such as a shadow rate."
            )
            yield Note("data", text)
