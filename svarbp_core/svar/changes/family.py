"""Many tests under one level: each is judged against the largest of them all in every draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.resampling import (
    NullScale,
    bootstrap_p_value,
    bootstrap_threshold,
    draw_until,
)
from svarbp_core.svar.changes.questions import Evidence, Question, Scan, Shape

BATCH = 32  # draws that are computed together
_CLEARLY_LARGE = 15  # draws beyond the statistic, after which the p-value is known well enough
_HANDICAP = 0.5  # in standard deviations; it leaves most of the level to the tests for one break


@dataclass(frozen=True)
class Level:
    """The chance of any false finding, which `families` independent families share (Šidák).

    Simulations need only the decisions. Without `precise`, drawing stops as soon as those are
    clear, so that large p-values are rough and small ones only upper bounds.
    """

    level: float
    families: int = 2
    precise: bool = True
    count: int | None = None  # of draws, if the user has set it; all of them are then made

    @property
    def each(self) -> float:
        return 1 - (1 - self.level) ** (1 / self.families)

    def overall(self, p_value: float) -> float:
        return 1 - (1 - p_value) ** self.families

    def draws(self, usual: int) -> int:
        """`usual` at the 5% level, and more at lower ones."""
        return self.count or int(usual * max(1, 0.05 / self.level))


@dataclass(frozen=True)
class Family:
    """`draws` [draw, test] are the statistics under the null, in the order of `tests`."""

    tests: Sequence[tuple[Question, Shape]]
    draws: Floats
    level: Level
    together: bool = False  # whether the tests of all errors at once are to have most of the level

    @cached_property
    def _scale(self) -> NullScale:
        behind = [(s != "break") + (self.together and _is_part(q)) for q, s in self.tests]
        return NullScale.of(self.draws, _HANDICAP * np.array(behind))

    def strengths(self, statistics: Floats) -> Floats:
        return self._scale.strengths(statistics)

    @cached_property
    def largest(self) -> Floats:
        return np.sort(self.strengths(self.draws).max(axis=1))

    def largest_as(self, place: int) -> Floats:
        """Each draw's strongest test, in the order drawn, as a statistic of the test at `place`."""
        return self._scale[place].statistics(self.strengths(self.draws).max(axis=1))

    def judge(self, scan: Scan, statistic: float | None = None) -> Evidence:
        """`statistic` replaces the scan's own, if the draws are of another one."""
        scale = self._scale[self.tests.index((scan.question, scan.shape))]
        statistic = scan.statistic if statistic is None else statistic
        strength = float(scale.strengths(statistic))
        critical = float(scale.statistics(bootstrap_threshold(self.largest, self.level.each)))
        p_value = self.level.overall(bootstrap_p_value(strength, self.largest))
        return Evidence(scan, strength, p_value, critical, statistic - critical)


def simulate(
    tests: Sequence[tuple[Question, Shape]],
    batch: Callable[[int], Floats],
    draws: int,
    level: Level,
    observed: Floats | None = None,
    together: bool = False,
) -> Family:
    """`batch(number)` gives the statistics of BATCH draws, with NaN in those that failed.

    Given the `observed` statistics, drawing stops once even their smallest p-value is clearly
    large.
    """

    def settled(found: Floats) -> bool:
        if observed is None or level.count or len(found) < BATCH:
            return False
        family = Family(tests, found, level, together)
        return _settled(family, float(family.strengths(observed).max()))

    found = draw_until(batch, -(-draws // BATCH), settled)
    return Family(tests, found if settled(found) else found[:draws], level, together)


def _is_part(question: Question) -> bool:
    return len(question.series) == 1 or question.kind == "correlation"


def _settled(family: Family, strongest: float) -> bool:
    beyond = int(np.sum(family.largest >= strongest))
    expected = family.level.each * len(family.largest)  # beyond a statistic that just rejects
    if beyond >= max(_CLEARLY_LARGE, 2 * expected):
        return True
    far_beyond = strongest > family.largest[-1] + 1 and expected > 1
    return not family.level.precise and (far_beyond or beyond >= 4 + 3 * expected)
