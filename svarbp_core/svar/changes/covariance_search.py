"""Dates each series' changes in volatility, and then those left in the covariance matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.partition import Partitions
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.changes.costs import Likelihood, covariance_cost
from svarbp_core.svar.changes.covariance_tests import CovarianceTests
from svarbp_core.svar.changes.equations import SD_OVER_MEAN, Equations
from svarbp_core.svar.changes.family import Family
from svarbp_core.svar.changes.questions import SHAPES, Evidence, Question, Shift, between_neighbours
from svarbp_core.svar.changes.rules import Rules

_PASSES = 4  # of dating each change given the others


@dataclass(frozen=True)
class CovarianceSearch:
    """`errors` are the residuals that the volatility was dated on, and `first` the tests for any
    change at all."""

    tests: CovarianceTests
    errors: Floats
    volatility: tuple[Shift, ...] = ()
    joint: tuple[Shift, ...] = ()
    first: tuple[Evidence, ...] = ()
    shortest_joint: int | None = None  # the regime that the date of a joint change may leave

    @property
    def scales(self) -> Floats:
        """(T, n): each series' standard deviation in its own regimes."""
        scales = np.empty_like(self.errors)
        for i, sizes in enumerate(np.abs(self.errors.T)):
            cuts = sorted(shift.cut for shift in self.volatility if shift.question.series == (i,))
            for rows in segments(cuts, len(sizes)):
                scales[rows, i] = SD_OVER_MEAN * max(sizes[rows].mean(), 1e-3 * sizes.mean())
        return scales

    def errors_for(self, question: Question) -> Floats:
        return self.errors if question.kind == "volatility" else self.errors / self.scales

    def local_cost(self, shift: Shift) -> tuple[Likelihood, slice, int]:
        """For the date of one change between its neighbours: cost, rows and shortest regime."""
        peers = [s for s in self.volatility if s.question == shift.question]
        peers = peers if shift.question.kind == "volatility" else list(self.joint)
        tests = replace(self.tests, shortest=self.shortest_joint or self.tests.shortest)
        return _local_cost(tests, self.errors_for(shift.question), shift, peers)


def search_covariance(equations: Equations, rules: Rules) -> CovarianceSearch:
    """The search runs twice. The second time the coefficients are estimated given the volatility
    found, and the draws come from errors that are rid of it, since a mixture has fatter tails."""
    design, equations = equations.design, equations.evenly_weighted()
    tests = CovarianceTests(design.n, design.length, rules.shortest_volatility, rules.shortest)
    found = CovarianceSearch(tests, equations.studentised)
    if not (scans := tests.whole_sample(found.errors)):
        return found
    observed = np.array([scan.statistic for scan in scans])
    family = tests.constant(found.errors, rules.level, (rules.seed,), observed)
    found = replace(found, first=tuple(family.judge(scan) for scan in scans))
    if min(each.p_value for each in found.first) > rules.level.level:
        return found
    singles, joint = tests.questions[: design.n], tests.questions[design.n :]
    for again in (False, True):
        errors = found.errors
        if again:
            errors = equations.reweighted(found.scales).studentised
            family = tests.constant(errors / found.scales, rules.level, (rules.seed, 1))
        search, volatility = _Search(tests, family, errors), []
        for question in singles:
            volatility += search(
                [question], [s for s in found.volatility if s.question == question]
            )
        found = replace(found, errors=errors, volatility=tuple(volatility))
        if not volatility:
            break
    search = _Search(tests, family, found.errors / found.scales)
    untrimmed = replace(search, tests=replace(tests, shortest=rules.estimable_matrix))
    shifts = untrimmed.redated(search(joint, []))
    return replace(found, joint=tuple(shifts), shortest_joint=rules.estimable_matrix)


def _local_cost(
    tests: CovarianceTests, errors: Floats, shift: Shift, peers: Sequence[Shift]
) -> tuple[Likelihood, slice, int]:
    cuts = [each.cut for each in peers]
    rows = between_neighbours(shift.cut, cuts, len(errors))
    cost = covariance_cost(shift.question, errors, cuts, rows, np.ones(len(errors), dtype=bool))
    return cost, rows, tests.shortest_for(shift.question)


@dataclass(frozen=True)
class _Search:
    """Every step is judged against the largest statistic anywhere in a sample with no change, so
    one set of draws serves them all."""

    tests: CovarianceTests
    family: Family
    errors: Floats

    def __call__(self, questions: Sequence[Question], shifts: list[Shift]) -> list[Shift]:
        """Adds changes while any is significant, then drops those that the rest explain."""
        level = self.family.level.level
        while True:
            shifts = self.redated(shifts)
            regimes = segments([shift.cut for shift in shifts], len(self.errors))
            best = self._strongest(questions, regimes)
            if best is None or best.p_value > level:
                break
            shifts += [Shift(best.scan.question, cut, best) for cut in best.scan.cuts]
        while shifts:
            evidence = [self._evidence(shifts, place) for place in range(len(shifts))]
            weakest = min(range(len(shifts)), key=lambda place: evidence[place].strength)
            if evidence[weakest].p_value <= level:
                return [replace(s, evidence=e) for s, e in zip(shifts, evidence, strict=True)]
            shifts = self.redated(shifts[:weakest] + shifts[weakest + 1 :])
        return []

    def _strongest(self, questions: Sequence[Question], regimes: list[slice]) -> Evidence | None:
        scans = (s for q in questions for r in regimes for s in self.tests.scans(q, self.errors, r))
        return max(map(self.family.judge, scans), key=lambda each: each.strength, default=None)

    def redated(self, shifts: list[Shift]) -> list[Shift]:
        shifts = sorted(shifts, key=lambda shift: shift.cut)
        for _ in range(_PASSES):
            before = list(shifts)
            for place, shift in enumerate(shifts):
                cost, rows, shortest = _local_cost(self.tests, self.errors, shift, shifts)
                cut = rows.start + Partitions(cost, shortest, 1).best(1)[0]
                shifts[place] = replace(shift, cut=cut)
            if shifts == before:
                break
        return shifts

    def _evidence(self, shifts: list[Shift], place: int) -> Evidence:
        """The test for this change between its neighbours, whose profile peaks at its date.

        A change that does not show alone may show as part of an episode, if no simpler shape fits
        those rows as well. The p-value is no lower than when the change was first found, since
        its neighbours were fitted to the same data.
        """
        shift, edges = shifts[place], [0, *(each.cut for each in shifts), len(self.errors)]
        found = []
        for count, shape in enumerate(SHAPES, 1):
            for first in range(max(place + 1 - count, 0), min(place, len(shifts) - count) + 1):
                rows = slice(edges[first], edges[first + count + 1])
                scans = self.tests.scans(shift.question, self.errors, rows)
                judged = [self.family.judge(scan) for scan in islice(scans, count)]
                if (best := max(judged, key=lambda each: each.strength)).scan.shape == shape:
                    found.append(best)
            if min(each.p_value for each in found) <= self.family.level.level:
                break
        best = max(found, key=lambda each: each.strength)
        return replace(best, p_value=max(best.p_value, (shift.evidence or best).p_value))
