"""The dates of changes in the coefficients, which are estimated in turn with the weights."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from svarbp_core.inference.partition import Partitions
from svarbp_core.svar.changes.costs import Likelihood, Sum, coefficient_cost
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.questions import Question, Shift, between_neighbours, cuts_of
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.reduced.volatility import path_loss

_PASSES = 4  # of dating each change given the others; they nearly always settle in two
_STARTS = 3


def local_cost(equations: Equations, shift: Shift, rules: Rules) -> tuple[Likelihood, slice, int]:
    """For the date of one change between its neighbours: cost, rows and shortest regime."""
    series, length = shift.question.series, equations.design.length
    rows = between_neighbours(shift.cut, cuts_of(equations.shifts, series), length)
    used = np.ones(length, dtype=bool)
    cost = Sum([coefficient_cost(equations.longer, [shift], i, rows, used) for i in series])
    shortest = rules.shortest_dated(shift.question)
    return cost, rows, min(shortest, shift.cut - rows.start, rows.stop - shift.cut)


def dated(equations: Equations, rules: Rules) -> Equations:
    """A misdated shift in a mean leaves large errors up to its true date, and their small weights
    then hide that date. So it is also started from the best dates of unweighted least squares.

    Near an end, a few rows cannot tell new slopes from a new mean, and the simpler is preferred.
    """
    found, length = _settled(equations, rules), equations.design.length
    for place in range(len(found.shifts)):
        shift = found.shifts[place]
        outside = min(shift.cut, length - shift.cut) < rules.shortest
        if shift.question.kind != "mean" and not (outside and equations.design.constant):
            continue
        shifts = list(found.shifts)
        shifts[place] = replace(shift, question=Question("mean", shift.question.series))
        starts = _starts(found.with_shifts(shifts).evenly_weighted(), place, rules)
        best = min(starts, key=_criterion)
        if best.shifts[place] != shift:
            found = min(found, _settled(best, rules), key=_criterion)
    return found


def _starts(even: Equations, place: int, rules: Rules) -> Iterator[Equations]:
    """With this shift at its best few dates that lie apart, each with weights of its own."""
    shifts = list(even.shifts)
    cost, rows, shortest = local_cost(even, shifts[place], rules)
    cuts = np.arange(shortest, cost.length - shortest + 1)
    profile = (cost.table(np.zeros(1, np.int64), cost.length)[:, 0] + cost.to_end())[cuts]
    for _ in range(_STARTS):
        if not len(cuts):
            return
        cut = int(cuts[profile.argmin()])
        shifts[place] = replace(shifts[place], cut=rows.start + cut)
        yield even.with_shifts(shifts).reweighted()
        apart = np.abs(cuts - cut) > rules.nearest // 2
        cuts, profile = cuts[apart], profile[apart]


def _criterion(equations: Equations) -> float:
    """Half of AIC, with each error's volatility path fitted too."""
    freed = (m.shape[1] for i in range(equations.design.n) for _, m in equations.freed(i))
    return path_loss(equations.residuals) + sum(freed)


def _settled(equations: Equations, rules: Rules) -> Equations:
    """Should dates and weights keep moving each other, the weights stop first."""
    for number in range(2 * _PASSES):
        equations, moved = equations.reweighted() if number < _PASSES else equations, False
        for place in range(len(equations.shifts)):
            shifts = list(equations.shifts)
            cost, rows, shortest = local_cost(equations, shifts[place], rules)
            cut = rows.start + Partitions(cost, shortest, 1).best(1)[0]
            if cut != shifts[place].cut:
                shifts[place], moved = replace(shifts[place], cut=cut), True
                equations = equations.with_shifts(shifts)
        if not moved:
            break
    return equations
