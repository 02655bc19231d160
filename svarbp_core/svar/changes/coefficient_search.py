"""Adds changes in the equations' means and dynamics for as long as the tests find more."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from svarbp_core.errors import FitError
from svarbp_core.inference.date_distribution import DateDistribution
from svarbp_core.svar.changes.coefficient_dates import dated
from svarbp_core.svar.changes.coefficient_tests import CoefficientTests
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.family import Family
from svarbp_core.svar.changes.questions import (
    Evidence,
    Question,
    Shift,
    between_neighbours,
    cuts_of,
)
from svarbp_core.svar.changes.rules import Rules


@dataclass(frozen=True)
class Round:
    """All tests for one more change."""

    equations: Equations  # of the user's VAR, with the weights of the tests
    tests: CoefficientTests  # whose VAR may be longer
    family: Family | None  # None if no regime is long enough to test
    evidence: list[Evidence]


def next_round(equations: Equations, rules: Rules, key: tuple[int, ...] = ()) -> Round:
    tests = CoefficientTests(
        equations, rules.shortest, rules.shortest_slopes, nearest=rules.nearest
    )
    tests, errors = tests.prepared()
    weighted = replace(equations, weights=tests.equations.weights)
    if not (scans := tests.scans()):
        return Round(weighted, tests, None, [])
    family = tests.family(scans, errors, rules.level, (rules.seed, len(equations.shifts), *key))
    return Round(weighted, tests, family, [family.judge(scan) for scan in scans])


@dataclass(frozen=True)
class CoefficientSearch:
    equations: Equations  # with the changes, and weights that suit them
    first: list[Evidence]  # the tests for any change at all
    capped: list[int]  # the equations that have more changes than were allowed
    failure: str | None  # why the search could not go on

    @property
    def lags(self) -> int:
        """That the errors need once the changes are allowed for, and at least the user's."""
        return self.equations.longer.design.lags


def search_coefficients(equations: Equations, rules: Rules) -> CoefficientSearch:
    *_, last = coefficient_rounds(equations, rules)
    return last


def coefficient_rounds(equations: Equations, rules: Rules) -> Iterator[CoefficientSearch]:
    """What has been found after each round of tests. The last round finds nothing more."""
    first: list[Evidence] = []
    capped: set[int] = set()
    while True:
        try:
            latest = next_round(equations, rules)
        except FitError as error:
            final = equations if equations.shifts else equations.reweighted()
            yield CoefficientSearch(final, first, sorted(capped), str(error))
            return
        first, shifts = first or latest.evidence, list(equations.shifts)
        for new in _found(latest, rules):
            series = new[0].question.series
            if full := [i for i in series if len(cuts_of(shifts + new, [i])) > rules.most]:
                capped |= set(full)
            else:
                shifts += new
        if len(shifts) == len(equations.shifts):
            final = equations if shifts else latest.equations
            yield CoefficientSearch(final, first, sorted(capped), None)
            return
        equations = dated(latest.equations.with_shifts(shifts), rules)
        yield CoefficientSearch(equations, first, sorted(capped), None)


def _found(latest: Round, rules: Rules) -> Iterator[list[Shift]]:
    """At most one break or episode for each equation."""
    significant = [each for each in latest.evidence if each.p_value <= rules.level.level]
    significant.sort(key=lambda each: -each.strength)
    settled: set[int] = set()
    for each in significant:
        (i, *others), kind = each.scan.question.series, each.scan.question.kind
        untried = kind == "mean" and not others and i not in settled
        if untried and (shifts := _mean_alone(latest, each, rules)):
            settled.add(i)
            yield shifts
    for each in significant:
        (i, *others), kind = each.scan.question.series, each.scan.question.kind
        if not others and i not in settled:  # a mean that comes this far moved with the slopes
            settled.add(i)
            question = Question("dynamics" if kind == "mean" else kind, (i,))
            yield [Shift(question, cut, each) for cut in each.scan.cuts]
    joint = next((each for each in significant if len(each.scan.question.series) > 1), None)
    # A shift in one mean also shows in the joint test, and by chance in equations with like errors.
    if joint and (not settled or (joint is significant[0] and joint.scan.question.kind != "mean")):
        series = _concerned(latest, joint, rules) or (() if settled else joint.scan.question.series)
        if series := tuple(i for i in series if i not in settled):
            question = Question(joint.scan.question.kind, series)
            yield [Shift(question, cut, joint) for cut in joint.scan.cuts]


def _mean_alone(latest: Round, evidence: Evidence, rules: Rules) -> list[Shift]:
    """The shifts in mean, if they leave no change in the slopes to be found."""
    tests, scan = latest.tests, evidence.scan
    shifts = [Shift(scan.question, cut, evidence) for cut in scan.cuts]
    known, length = tests.equations.shifts, tests.equations.design.length
    rows = between_neighbours(scan.cuts[0], cuts_of(known, scan.question.series), length)
    moved = dated(latest.equations.with_shifts([*known, *shifts]), rules)
    shifted = replace(tests, equations=tests.equations.with_shifts(moved.shifts))
    room = np.diff([rows.start, *scan.cuts, rows.stop]).min() >= rules.shortest_slopes
    for left in shifted.slope_scans(scan.question.series[0], rows) if room else ():
        if latest.family and latest.family.judge(left).p_value <= rules.level.level:
            return []
    return shifts


def _concerned(latest: Round, joint: Evidence, rules: Rules) -> tuple[int, ...]:
    """The equations whose own tests point to the date of a joint test."""
    data, scan, found = latest.tests.equations, joint.scan, []
    reach = DateDistribution.pivotal(1).critical_value(rules.coverage)
    for own in (each.scan for each in latest.evidence):
        (i, *others), kind = own.question.series, own.question.kind
        if others or own.shape != scan.shape or (kind == "mean") != (scan.question.kind == "mean"):
            continue
        value = own.values[np.abs(own.spans - scan.spans[scan.values.argmax()]).sum(1).argmin()]
        freed = max(data.directions(kind, i).shape[1] - data.design.constant, 1)
        if (
            chdtrc(freed, value) <= rules.level.each / data.design.n
            and value >= own.statistic - reach
        ):
            found.append(i)
    return tuple(sorted(set(found)))
