"""The calibrated search: dates common to all parameters, by the tests of `find_changes`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from svarbp_core.arrays import Booleans
from svarbp_core.errors import FitError
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.partition import most_breaks
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.breaks.common_dates import CommonDates, common_dates
from svarbp_core.svar.breaks.sequential import Search, Step
from svarbp_core.svar.changes import words
from svarbp_core.svar.changes.coefficient_search import next_round
from svarbp_core.svar.changes.covariance_tests import CovarianceTests
from svarbp_core.svar.changes.describe import recorded
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.lasting import lasting_evidence
from svarbp_core.svar.changes.questions import Evidence
from svarbp_core.svar.changes.records import ChangeTest
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.reduced.design import Design

_NULL = "The coefficients and the error covariance are constant"


class Tested(NamedTuple):
    """The strongest test in some rows, the cuts that it points to, and its `Evidence.margin`."""

    outcome: Outcome
    cuts: Sequence[int] = ()
    margin: float = np.inf
    part: str = ""  # that it tests, in words
    test: ChangeTest | None = None


@dataclass(frozen=True)
class Calibrated:
    """All regimes have at least `rules.shortest` rows. Dates rest on the rows that are `used`."""

    design: Design
    rules: Rules
    clustering: bool  # whether the null allows volatility to come and go
    used: Booleans

    def search(self) -> tuple[Search, CommonDates | None]:
        """Add breaks while some regime of the best partition so far is unstable: as many as its
        strongest test has, which is two for an episode.

        The regimes of one step share the level (Šidák), so it is the chance of one break too many.
        After each step all dates are chosen afresh, as the global optimum for the new number.
        """
        rules, length = self.rules, self.design.length
        steps: list[Step] = []
        tested: dict[tuple[int, int], Tested] = {}
        cuts: tuple[int, ...] = ()
        dates, most = None, min(rules.most, most_breaks(length, rules.shortest))
        while len(cuts) < most:
            regimes = [r for r in segments(cuts, length) if r.stop - r.start >= 2 * rules.shortest]
            if not regimes:
                break
            threshold = rules.level.level
            if len(regimes) > 1:
                threshold = 1 - (1 - threshold) ** (1 / len(regimes))
            for rows in regimes:
                if (rows.start, rows.stop) not in tested:
                    tested[rows.start, rows.stop] = self.test(rows, threshold)
            latest = [tested[rows.start, rows.stop] for rows in regimes]
            pairs = zip(regimes, latest, strict=True)
            steps += [
                Step(len(cuts), rows, each.outcome, threshold, each.part, each.test)
                for rows, each in pairs
            ]
            if not (rejected := [each for each in latest if each.outcome.p_value <= threshold]):
                return Search(cuts, tuple(steps), capped=False), dates
            best = min(rejected, key=lambda each: each.outcome.p_value)
            start = sorted([*cuts, *best.cuts])
            sizes = min(len(start), most), rules.shortest
            dates = common_dates(self.design, start, *sizes, self.used, rules.coverage, best.margin)
            cuts = dates.joint.cuts
        return Search(cuts, tuple(steps), capped=True), dates

    def test(self, rows: slice, level: float) -> Tested:
        part = self.design.rows(rows)
        rules = replace(self.rules, level=replace(self.rules.level, level=level))
        try:
            evidence = self._evidence(part, rules, (rows.start, rows.stop))
        except (FitError, np.linalg.LinAlgError) as error:
            reason = str(error) if isinstance(error, FitError) else "the series are collinear there"
            return Tested(Outcome.invalid("All parts", _NULL, reason))
        best = min(evidence, key=lambda each: (each.p_value, -each.strength))
        scan = best.scan
        names = [part.variables[i] for i in scan.question.series]
        test, subject = recorded(best, part), words.part_name(scan.question.kind, names)
        cuts = [rows.start + cut for cut in scan.cuts]
        outcome = Outcome(test.name, _NULL, scan.statistic, best.p_value)
        return Tested(outcome, cuts, best.margin, subject, test)

    def _evidence(self, part: Design, rules: Rules, key: tuple[int, ...]) -> list[Evidence]:
        equations = Equations.of(part)
        found = next_round(equations, rules, key).evidence
        errors = equations.evenly_weighted().studentised
        level, key = rules.level, (rules.seed, *key)
        if self.clustering:
            return found + lasting_evidence(errors, rules.shortest, level, key)
        tests = CovarianceTests(part.n, part.length, rules.shortest, rules.shortest, together=True)
        scans = tests.whole_sample(errors)
        family = tests.constant(errors, level, key, np.array([scan.statistic for scan in scans]))
        return found + list(map(family.judge, scans))
