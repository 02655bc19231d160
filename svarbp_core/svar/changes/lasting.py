"""Tests for a lasting change in the errors' covariance, against volatility that comes and goes.

Each statistic is a likelihood ratio between two GARCH models, one with a step in the errors' size
and one without, and both are fitted afresh. A bout of volatility gains little from the step,
however long it lasts, since the GARCH follows it anyway. The draws come from a very persistent
GARCH that is fitted to the whole sample.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.svar.changes.equations import whitening
from svarbp_core.svar.changes.family import BATCH, Level, simulate
from svarbp_core.svar.changes.kernel import score_gains
from svarbp_core.svar.changes.lasting_kernel import deviances, log_ratios
from svarbp_core.svar.changes.questions import SHAPES, Evidence, Question, Scan, Shape, candidates
from svarbp_core.svar.changes.scores import matrix_scores, size_scores
from svarbp_core.svar.identification.clustered_errors import ClusteredErrors
from svarbp_core.svar.identification.components import independent_components
from svarbp_core.svar.reduced.clustering import Clustering

_DRAWS = 416
_BURN_IN = 100  # rows, so that a draw may start in a bout of volatility, as the data may

# A question and a shape; and for each sample the best span and the likelihood ratio there.
_Ratios = tuple[tuple[Question, Shape], Integers, Floats]


def lasting_evidence(
    errors: Floats, shortest: int, level: Level, key: tuple[int, ...]
) -> list[Evidence]:
    """Of errors (T, n), with regimes of at least `shortest` rows. `key` starts with the seed."""
    ratios = _LikelihoodRatios(len(errors), shortest)
    if not (found := list(ratios(errors.T[None]))):
        return []
    scans = [Scan(*test, slice(0, len(errors)), span, value) for test, span, value in found]
    null = ClusteredErrors.of(errors, Clustering.persistent)

    def batch(number: int) -> Floats:
        random = generator(key[0], Stream.BREAK_TEST, 2, *key[1:], number)
        draws = null.draws(random, BATCH, _BURN_IN)
        return np.column_stack([values for _, _, values in ratios(draws)])

    tests, observed = [test for test, _, _ in found], np.array([s.statistic for s in scans])
    family = simulate(tests, batch, level.draws(_DRAWS), level, observed, together=True)
    return list(map(family.judge, scans))


@dataclass(frozen=True)
class _LikelihoodRatios:
    """Errors are [sample, series, row]. A step is tried where it fits best with no GARCH."""

    length: int
    shortest: int

    def __call__(self, errors: Floats) -> Iterator[_Ratios]:
        errors = np.ascontiguousarray(errors)
        yield from self._each_series(errors)
        if errors.shape[1] > 1:
            white = whitening(errors) @ errors * np.sqrt(self.length)
            yield from self._all_series(white)
            yield from self._covariance(errors)

    def _each_series(self, errors: Floats) -> Iterator[_Ratios]:
        (count, n, _), steady = errors.shape, _deviances(errors)
        scores = size_scores(errors).reshape(count * n, 1, -1)
        for shape, spans in self._best_spans(scores, SHAPES[: 2 + (n == 1)], sizes=True):
            gains = steady - _with_step(errors, self._inside(spans).reshape(errors.shape))
            for i in range(n):
                yield (Question("volatility", (i,)), shape), spans[i::n], gains[:, i].clip(0)

    def _all_series(self, white: Floats) -> Iterator[_Ratios]:
        """All errors grow or shrink by one factor. Each independent component has its own GARCH."""
        components = np.array([independent_components(each.T).T for each in white], order="C")
        question, steady = Question("volatility", self._all(white)), _deviances(components)
        scores = size_scores(components).mean(axis=1, keepdims=True)
        for shape, spans in self._best_spans(scores, SHAPES[:2], sizes=True):
            gains = steady - _with_step(components, self._inside(spans)[:, None], alike=True)
            yield (question, shape), spans, gains.sum(axis=1).clip(0)

    def _covariance(self, errors: Floats) -> Iterator[_Ratios]:
        """Any change in the matrix is one in the sizes of the combinations of the errors that are
        uncorrelated in both regimes. Each of these has its own GARCH."""
        question = Question("covariance", self._all(errors))
        scores, white, weights = matrix_scores(errors)
        root = whitening(damped := white * np.sqrt(weights))
        damped, white = root @ damped, root @ white
        for shape, spans in self._best_spans(scores, SHAPES, sizes=False):
            inside = self._inside(spans)[:, None]
            combined = np.linalg.eigh((damped * inside) @ damped.mT)[1].mT @ white
            gains = _deviances(combined) - _with_step(combined, inside)
            yield (question, shape), spans, gains.sum(axis=1).clip(0)

    def _best_spans(
        self, scores: Floats, shapes: tuple[Shape, ...], sizes: bool
    ) -> Iterator[tuple[Shape, Integers]]:
        for shape in shapes:
            if len(spans := candidates(self.length, self.shortest, shape)):
                first = (np.arange(len(spans)) == 0).astype(np.int64)
                gains = score_gains(scores, np.arange(self.length)[None], spans, sizes, first)
                yield shape, spans[gains.argmax(axis=1)]

    def _inside(self, spans: Integers) -> Booleans:
        rows, (first, last, again) = np.arange(self.length), spans.T[..., None]
        return (first <= rows) & (rows < last) | (again <= rows)

    @staticmethod
    def _all(errors: Floats) -> tuple[int, ...]:
        return tuple(range(errors.shape[1]))


def _deviances(errors: Floats) -> Floats:
    """[sample, series]"""
    return deviances(np.abs(errors).reshape(-1, errors.shape[-1])).reshape(errors.shape[:-1])


def _with_step(errors: Floats, inside: Booleans, alike: bool = False) -> Floats:
    """The deviances if the rows `inside` have another scale: by one factor, if all are `alike`."""
    flat = (-1, errors.shape[-1])
    rows = np.broadcast_to(inside, errors.shape).reshape(flat).copy()
    steps = log_ratios(np.abs(errors).reshape(flat), rows).reshape(errors.shape[:-1])
    if alike:
        steps = steps.mean(axis=1, keepdims=True)
    level = errors * np.where(inside, np.exp(-steps)[..., None], 1)
    return _deviances(level) + 2 * inside.sum(axis=-1) * steps
