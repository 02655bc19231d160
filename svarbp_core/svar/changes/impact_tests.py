"""Tests for a change in the relative impacts within one regime, with their draws under the null."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.svar.changes.costs import Regressions
from svarbp_core.svar.changes.date_sets import Likelihood
from svarbp_core.svar.changes.impact_scores import Scores
from svarbp_core.svar.changes.questions import SHAPES, Question, Shape, candidates
from svarbp_core.svar.identification.weak_instruments import DirectionScan, across_direction

_GRID = 60  # dates over a regime at which the impacts are tested

Test = tuple[Question, Shape]


class ImpactTests(Protocol):
    """Rows and cuts count from the regime's first row."""

    def observed(self) -> dict[Test, tuple[Integers, Floats]]:
        """The spans of each test, and their statistics."""

    def drawn(self, random: np.random.Generator, count: int) -> dict[Test, Floats]:
        """The largest statistic of each test, in so many draws."""

    def cost(self, question: Question) -> tuple[Likelihood, slice, int]:
        """For the date of one change: its cost, the rows of that cost, and the shortest regime."""


class ProductTests:
    """Score tests that the products of the shocks have another mean in some span.

    The draws give each shock's values random signs, and keep their sizes. So the tests hold under
    any volatility, also one that the shocks have in common. With `by_series`, the impacts on each
    series have a test of their own besides the test of them all.
    """

    def __init__(self, scores: Scores, shortest: int, by_series: bool) -> None:
        self._scores, self._shortest = scores, shortest
        n, length = scores.own.shape
        step = max(length // _GRID, 1)
        breaks = candidates(length, shortest, "break", step)
        self._spans = np.vstack([breaks, candidates(length, shortest, "episode", 3 * step)])
        self._shapes = dict(
            zip(SHAPES, np.split(np.arange(len(self._spans)), [len(breaks)]), strict=False)
        )
        self._edges = np.unique(np.append(self._spans, 0))
        self._places = np.searchsorted(self._edges, self._spans[:, :2]).T
        products = scores.products(scores.own)
        self._pairs = np.arange(len(products)) % len(scores.i)
        moved = scores.i[self._pairs]
        self._groups = {Question("impact", tuple(range(n))): np.ones(len(moved), dtype=bool)}
        if by_series and n > 2:
            self._groups |= {
                Question("impact", (i,)): moved == i for i in np.unique(moved).tolist()
            }
        errors = scores.influence(scores.own)[self._pairs]
        self._moves = moves = self._in_spans(scores.moves())
        self._variances = (
            self._in_spans(products**2)
            - 2 * (moves * self._in_spans(products[:, None] * errors)).sum(axis=1)
            + (moves * (errors @ errors.mT @ moves)).sum(axis=1)
        ).clip(1e-300)

    def observed(self) -> dict[Test, tuple[Integers, Floats]]:
        found = self._statistics(self._scores.own[None])
        return {test: (self._spans[self._shapes[test[1]]], v[0]) for test, v in found.items()}

    def drawn(self, random: np.random.Generator, count: int) -> dict[Test, Floats]:
        signs = 2.0 * random.integers(2, size=(count, *self._scores.own.shape), dtype=np.int8) - 1
        found = self._statistics(self._scores.drawn(signs))
        return {test: values.max(axis=1) for test, values in found.items()}

    def cost(self, question: Question) -> tuple[Likelihood, slice, int]:
        cost = self._scores.cost(question.series)
        return cost, slice(0, cost.length), self._shortest

    def _in_spans(self, values: Floats) -> Floats:
        """The sums over each span, along the last axis."""
        sums = np.zeros((*values.shape[:-1], len(self._edges)))
        sums[..., 1:] = np.add.reduceat(values, self._edges[:-1], axis=-1).cumsum(axis=-1)
        return sums[..., self._places[1]] - sums[..., self._places[0]]

    def _statistics(self, own: Floats) -> dict[Test, Floats]:
        """[draw, span] for each test, from standardised shocks [draw, shock, row]."""
        sums = self._in_spans(self._scores.products(own)).swapaxes(0, 1)
        sums -= self._scores.influence(own).sum(axis=-1).swapaxes(0, 1)[self._pairs] @ self._moves
        squares = sums**2 / self._variances[:, None]
        totals = {question: squares[group].sum(axis=0) for question, group in self._groups.items()}
        return {
            (question, shape): total[:, places]
            for question, total in totals.items()
            for shape, places in self._shapes.items()
            if len(places)
        }


class InstrumentTests:
    """The test of one shock's direction, which holds however weak the instrument is.

    `products` are those of the errors and the instrument, and zero where it is missing.
    """

    def __init__(self, products: Floats, cuts: Sequence[int]) -> None:
        self._known = np.flatnonzero(products.any(axis=1))
        self._products, self._cuts = products, np.asarray(cuts)
        self._scan = DirectionScan(products[self._known], np.searchsorted(self._known, cuts))
        self._test: Test = Question("impact", tuple(range(products.shape[1]))), "break"

    def observed(self) -> dict[Test, tuple[Integers, Floats]]:
        spans = candidates(len(self._products), 0, "break", given=tuple(self._cuts.tolist()))
        return {self._test: (spans, self._scan.statistics)}

    def drawn(self, random: np.random.Generator, count: int) -> dict[Test, Floats]:
        return {self._test: self._scan.largest(count, random).clip(0)}

    def cost(self, question: Question) -> tuple[Likelihood, slice, int]:
        rows = slice(int(self._known[0]), int(self._known[-1]) + 1)
        used = np.asarray(self._products[rows].any(axis=1))
        left = across_direction(self._products[rows]) * np.sqrt(len(self._known))
        cost = Regressions(left, np.ones((len(left), 1)), used, left.shape[1] - 1)
        return cost, rows, int(min(self._cuts[0] - rows.start, rows.stop - self._cuts[-1]))
