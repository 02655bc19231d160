"""Tests of each series' volatility and of the correlations, against two nulls.

Under constant volatility the order of the errors is arbitrary, so the draws permute them. Under
clustering they come from a GARCH model, and each statistic is divided by its long-run variance.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.svar.changes.family import BATCH, Family, Level, simulate
from svarbp_core.svar.changes.kernel import score_gains, shift_dependence
from svarbp_core.svar.changes.null_clustering import within_regimes
from svarbp_core.svar.changes.questions import SHAPES, Question, Scan, Shape, candidates
from svarbp_core.svar.changes.scores import covariance_scores, scores_of, size_scores
from svarbp_core.svar.identification.clustered_errors import ClusteredErrors
from svarbp_core.svar.reduced.clustering import LAGS

_DRAWS, _CLUSTERED_DRAWS = 1024, 416


@dataclass(frozen=True)
class CovarianceTests:
    """`shortest_volatility` holds for one series' volatility, and `shortest` for joint changes."""

    n: int
    length: int
    shortest_volatility: int
    shortest: int
    given: tuple[int, ...] = ()  # the only cuts to test, if any
    together: bool = False  # whether the test of the whole matrix is to have most of the level

    @property
    def questions(self) -> list[Question]:
        everyone = tuple(range(self.n))
        joint = [Question("covariance", everyone), Question("correlation", everyone)]
        return [Question("volatility", (i,)) for i in everyone] + joint * (self.n > 1)

    def shortest_for(self, question: Question) -> int:
        return self.shortest_volatility if question.kind == "volatility" else self.shortest

    def scans(self, question: Question, errors: Floats, rows: slice) -> Iterator[Scan]:
        """Of these rows of errors (T, n), for each shape that they have room for."""
        length = rows.stop - rows.start
        if shapes := self._candidates(question, length):
            scores, order = scores_of(question, errors[rows].T[None]), np.arange(length)[None]
        for shape, spans in shapes.items():
            every = np.ones(len(spans), dtype=np.int64)
            values = score_gains(scores, order, spans, question.kind == "volatility", every)
            yield Scan(question, shape, rows, spans + rows.start, values[0])

    def whole_sample(self, errors: Floats) -> list[Scan]:
        rows = slice(0, self.length)
        return [scan for each in self.questions for scan in self.scans(each, errors, rows)]

    def studentised(self, scan: Scan, errors: Floats) -> float:
        """The scan's statistic as the draws under clustering have it."""
        best = scan.spans[None, scan.values.argmax()] - scan.rows.start
        scores = scores_of(scan.question, errors[scan.rows].T[None])
        return scan.statistic / float(shift_dependence(scores, best, LAGS)[0])

    def constant(
        self, errors: Floats, level: Level, key: tuple[int, ...], observed: Floats | None = None
    ) -> Family:
        """The null of constant volatility. `key` starts with the seed."""
        scores = self._scores(errors.T[None])

        def batch(number: int) -> Floats:
            random = generator(key[0], Stream.BREAK_TEST, 1, *key[1:], number)
            orders = random.permuted(np.tile(np.arange(self.length), (BATCH, 1)), axis=1)
            return self._largest(scores, orders, studentise=False)

        return simulate(
            self._tests, batch, level.draws(_DRAWS), level, observed, self.together and self.n > 1
        )

    def clustered(
        self,
        errors: Floats,
        level: Level,
        key: tuple[int, ...],
        observed: Floats | None = None,
        persistent: bool = False,
    ) -> Family:
        """The null of volatility that comes and goes."""
        fit = partial(within_regimes, shortest=self.shortest, persistent=persistent)
        draw = ClusteredErrors.of(errors, fit).draws
        order = np.arange(self.length)[None]

        def batch(number: int) -> Floats:
            random = generator(key[0], Stream.BREAK_TEST, 2, *key[1:], number)
            return self._largest(self._scores(draw(random, BATCH)), order, studentise=True)

        return simulate(
            self._tests,
            batch,
            level.draws(_CLUSTERED_DRAWS),
            level,
            observed,
            self.together and self.n > 1,
        )

    def _candidates(self, question: Question, length: int) -> dict[Shape, Integers]:
        shapes = SHAPES if question == self.questions[-min(self.n, 2)] else SHAPES[:2]
        shortest = self.shortest_for(question)
        found = {shape: candidates(length, shortest, shape, 1, self.given) for shape in shapes}
        return {shape: spans for shape, spans in found.items() if len(spans)}

    @cached_property
    def _whole(self) -> list[tuple[dict[Shape, Integers], Integers, Integers]]:
        """For each question: its spans by shape, the same in one array, and where each starts."""
        found = []
        for shapes in (self._candidates(question, self.length) for question in self.questions):
            spans = np.vstack([np.empty((0, 3), dtype=np.int64), *shapes.values()])
            found.append((shapes, spans, np.cumsum([0, *map(len, shapes.values())])))
        return found

    @property
    def _tests(self) -> list[tuple[Question, Shape]]:
        pairs = zip(self.questions, self._whole, strict=True)
        return [(question, shape) for question, (shapes, _, _) in pairs for shape in shapes]

    def _scores(self, errors: Floats) -> list[Floats]:
        sizes = size_scores(errors)
        joint = covariance_scores(errors) if self.n > 1 else ()
        return [*(sizes[:, i, None].copy() for i in range(self.n)), *joint]

    def _largest(self, scores: list[Floats], orders: Integers, studentise: bool) -> Floats:
        found = []
        for i, (own, (_, spans, starts)) in enumerate(zip(scores, self._whole, strict=True)):
            afresh = np.zeros(len(spans), dtype=np.int64)
            afresh[starts[:-1]] = 1
            values = score_gains(own, orders, spans, i < self.n, afresh)
            for first, stop in pairwise(starts):
                found.append(values[:, first:stop].max(axis=1))
                if studentise:
                    best = spans[first + values[:, first:stop].argmax(axis=1)]
                    found[-1] /= shift_dependence(own, best, LAGS)
        return np.column_stack(found)
