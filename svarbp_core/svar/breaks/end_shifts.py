"""Shifts in a mean that lie nearer to an end of the sample than a common break may.

They are found and dated as in `find_changes`. The search for common breaks then holds a step at
each, since it would otherwise take the shift for a break somewhere inside its range.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.timeline import Timeline
from svarbp_core.svar.breaks.common_dates import CommonDates
from svarbp_core.svar.breaks.separate_dates import SeparateDateSet
from svarbp_core.svar.breaks.sequential import Search, Step
from svarbp_core.svar.changes import words
from svarbp_core.svar.changes.coefficient_dates import local_cost
from svarbp_core.svar.changes.date_sets import likelihood_set
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.result import Changes
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.reduced.design import Design

Found = tuple[Search, CommonDates | None]
_NULL = "The means are constant"


@dataclass(frozen=True)
class EndShift:
    cut: int
    series: tuple[str, ...]
    date_set: DateSet
    outcome: Outcome


def outside(cut: int, length: int, shortest: int) -> bool:
    return min(cut, length - cut) < shortest


def among_changes(found: Changes, length: int, shortest: int) -> list[EndShift]:
    shifts = []
    for change in found.changes:
        if change.part == "mean" and outside(change._cut, length, shortest):
            test = found.tests[change.test]
            outcome = Outcome(test.name, _NULL, test.statistic, change.p_value)
            shifts.append(EndShift(change._cut, change.series, change._set, outcome))
    return shifts


def in_equations(equations: Equations, rules: Rules, shortest: int) -> list[EndShift]:
    """The same from the search of the coefficients alone."""
    design, shifts = equations.design, []
    for shift in equations.shifts:
        if shift.question.kind == "mean" and outside(shift.cut, design.length, shortest):
            (cost, rows, fewest), evidence = local_cost(equations, shift, rules), shift.evidence
            margin = evidence.margin if evidence else np.inf
            joint = likelihood_set(cost, fewest, 1, rules.coverage, margin)
            date_set = DateSet.of(joint, design.rows(rows).timeline, rules.coverage)
            names = tuple(design.variables[i] for i in shift.question.series)
            test = (evidence.scan.statistic, evidence.p_value) if evidence else (np.nan, 0.0)
            outcome = Outcome(words.test_name("mean", "end", names), _NULL, *test)
            shifts.append(EndShift(shift.cut, names, date_set, outcome))
    return shifts


@dataclass(frozen=True)
class WithEnds:
    """The common breaks `inside` the trimming, and the shifts beyond it in the order of time."""

    inside: Search
    dates: CommonDates | None
    shifts: tuple[EndShift, ...] = ()

    @classmethod
    def of(
        cls,
        search: Callable[[Design, int], Found],
        design: Design,
        shifts: Sequence[EndShift],
        most: int,
        without: Callable[[], Found],
    ) -> "WithEnds":
        """`search` finds at most so many common breaks in a design, and `without` those in this
        one. A shift whose date set holds a common break is that break, poorly dated."""
        kept: list[EndShift] = []
        for shift in sorted(shifts, key=lambda each: each.outcome.p_value):
            kept += [shift] if len({shift.cut, *(each.cut for each in kept)}) <= most else []
        while kept:
            cuts = {shift.cut for shift in kept}
            inside, dates = search(with_steps(design, sorted(cuts)), most - len(cuts))
            breaks = set(design.timeline.dates(inside.cuts))
            apart = [shift for shift in kept if breaks.isdisjoint(shift.date_set.dates[0])]
            if len(apart) == len(kept):
                return cls(inside, dates, tuple(sorted(kept, key=lambda each: each.cut)))
            kept = apart
        return cls(*without())

    @property
    def end_cuts(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(shift.cut for shift in self.shifts))

    @property
    def cuts(self) -> tuple[int, ...]:
        return tuple(sorted([*self.inside.cuts, *self.end_cuts]))

    def steps(self, length: int, level: float) -> tuple[Step, ...]:
        """The tests of the shifts, and then those of the search that held them."""
        own = [
            Step(0, slice(0, length), shift.outcome, level, words.part_name("mean", shift.series))
            for shift in sorted(self.shifts, key=lambda each: each.outcome.p_value)
        ]
        held = len(self.end_cuts)
        return *own, *(replace(s, breaks_before=s.breaks_before + held) for s in self.inside.steps)

    def date_set(self, timeline: Timeline, level: float) -> DateSet | None:
        """A date that several shifts share has the sharpest set."""
        by_width = sorted(self.shifts, key=lambda shift: -len(shift.date_set.dates[0]))
        sets = {shift.cut: shift.date_set for shift in by_width}
        if self.dates:
            sets[self.inside.cuts[0]] = DateSet.of(self.dates.joint, timeline, level)
        if not self.shifts:
            return next(iter(sets.values()), None)
        return SeparateDateSet.joining([sets[cut] for cut in sorted(sets)], timeline)


def with_steps(design: Design, cuts: Sequence[int]) -> Design:
    """With a fixed regressor for each cut, which is 1 from there to the nearer end."""
    rows, length = np.arange(design.length), design.length
    steps = [rows < cut if 2 * cut < length else rows >= cut for cut in cuts]
    return replace(
        design,
        z=np.column_stack([design.z, *steps]),
        regressors=(*design.regressors, *(f"step {date}" for date in design.timeline.dates(cuts))),
        fixed=(*design.fixed, *range(design.k, design.k + len(cuts))),
    )
