"""The evidence for one or more steps at unknown dates."""

from collections.abc import Sequence
from itertools import cycle, islice
from math import lgamma, log

import numpy as np
from scipy.linalg import solve_triangular

from svarbp_core.arrays import Floats
from svarbp_core.svar.shapes.regression import Cell, Regression, log_factor, log_mean

FEWEST_TRIED = 3  # steps, however few the search found
_MOST_PASSES, _COLUMNS_AT_ONCE = 4, 32


def sudden(regression: Regression, found: Sequence[int]) -> tuple[float, Floats, list[int]]:
    """The log Bayes factor, and the change (T, q) and the cuts of the likeliest number of steps.

    There are m steps with the prior probability 2⁻ᵐ, and all sets of m dates are equally likely.
    One date is summed over exactly. Several are each summed over with the others at their best,
    starting from the cuts that were `found` or from the best m − 1 (Chib 1995).
    """
    steps, cuts, models = Steps(regression), list[int](), []
    for count in range(1, min(max(FEWEST_TRIED, len(found)), len(regression.x) // 4) + 1):
        starts = [sorted(found)] if len(found) == count > 1 else []
        if not starts or count <= FEWEST_TRIED:
            starts.append(sorted([*cuts, steps.best_further(cuts)]))
        factor, cuts = max(steps.summed(start) for start in starts)
        models.append((factor - count * log(2), cuts))
    total, best = np.logaddexp.reduce([factor for factor, _ in models]), max(models)[1]
    return float(total), regression.together(steps.timings(best))[1], best


class Steps:
    """A step at cut c moves the rows from c on."""

    def __init__(self, regression: Regression) -> None:
        self._regression, self._length = regression, len(regression.x)
        self._scores, self._information = _later(regression.scores), _later(regression.squares)
        for first in range(0, regression.basis.shape[1], _COLUMNS_AT_ONCE):
            part = regression.basis[:, first : first + _COLUMNS_AT_ONCE]
            overlaps = _later(regression.x[:, :, None] * part[:, None, :])
            self._information -= overlaps @ overlaps.mT

    def timings(self, cuts: Sequence[int]) -> Floats:
        return (np.arange(self._length) >= np.array(cuts)[:, None]).astype(float)

    def best_further(self, cuts: Sequence[int]) -> int:
        logs = self.scan(cuts, slice(1, self._length))
        logs[[cut - 1 for cut in cuts]] = -np.inf
        return int(logs.argmax()) + 1

    def summed(self, start: Sequence[int]) -> tuple[float, list[int]]:
        """The log Bayes factor of so many steps, and their best cuts near these."""
        edges, count = [0, *start, self._length], len(start)
        spreads, peak, settled = np.zeros(count), 0.0, 0
        for j in islice(cycle(range(1, count + 1)), _MOST_PASSES * count):
            rows = slice(edges[j - 1] + 1, edges[j + 1])
            logs = self.scan(edges[1:j] + edges[j + 1 : -1], rows)
            best, peak = rows.start + int(logs.argmax()), logs.max()
            settled = settled + 1 if best == edges[j] else 1
            edges[j], spreads[j - 1] = best, np.logaddexp.reduce(logs - peak)
            if settled == count:
                break
        log_sets = lgamma(self._length) - lgamma(count + 1) - lgamma(self._length - count)
        return float(peak + spreads.sum() - log_sets), edges[1:-1]

    def scan(self, others: Sequence[int], rows: slice) -> Floats:
        """The log Bayes factor of the other steps together with one at each of these cuts."""
        cells, logs = self._regression.cells, []
        if not others:
            moments = self._information[rows], self._scores[rows]
            return log_mean(self._regression.log_factors(*moments), axis=0)
        for width in sorted({cell.width for cell in cells}):
            added = self._regression.added(self.timings(others), width)
            x = self._regression.x[rows.start :, :width, None]
            cross = _later(x * added[rows.start :, None, :])[: rows.stop - rows.start]
            own = added.T @ added, self._regression.errors @ added, cross
            logs += [self._given(*own, rows, cell) for cell in cells if cell.width == width]
        return log_mean(np.array(logs), axis=0)

    def _given(
        self, information: Floats, score: Floats, cross: Floats, rows: slice, cell: Cell
    ) -> Floats:
        """The other steps' own factor, times that of a new one once they are integrated out."""
        root = np.linalg.cholesky(np.eye(len(score)) + cell.variance * information)
        white = np.sqrt(cell.variance) * solve_triangular(root, np.eye(len(root)), lower=True).T
        score, width = score @ white, cell.width
        cross = (cross.reshape(-1, len(white)) @ white).reshape(cross.shape)
        left = self._information[rows, :width, :width] - cross @ cross.mT
        further = log_factor(left, self._scores[rows, :width] - cross @ score, cell)
        return score @ score / 2 - np.log(root.diagonal()).sum() + further


def _later(values: Floats) -> Floats:
    """Each row summed with those after it."""
    return np.cumsum(values[::-1], axis=0)[::-1].copy()
