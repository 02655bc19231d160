"""A break in transmission alone: the shocks turn, and the error covariance stays as it was.

No test on second moments can see this. The residuals are whitened with the covariance of all the
rows, and the t(4) pseudo-likelihood is maximised over rotations on each side of a date.
"""

from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.breaks.date_sets import JointSet, likelihood_set
from svarbp_core.breaks.null_model import null_model, sequential_p_values
from svarbp_core.breaks.partition import Partitions
from svarbp_core.errors import FitError
from svarbp_core.identify.pml import pml_rotation
from svarbp_core.identify.pml_kernel import best_rotation
from svarbp_core.var.bootstrap import Stream
from svarbp_core.var.design import Design
from svarbp_core.var.ols import least_squares, whiten

_DF = 4.0
_KNOTS = 7


class RotationCost:
    """Minus twice the pseudo-likelihood of a segment under its best rotation.

    Rotations are fitted to both sides of a few dates and then of the best date, and a segment
    takes the best of those. That is exact at the optimum, and quick enough to bootstrap.
    """

    def __init__(self, design: Design, shortest: int) -> None:
        self._white = np.ascontiguousarray(whiten(least_squares(design.y, design.z).residuals).T)
        self.length, self._shortest = design.length, shortest
        self._whole = pml_rotation(self._white, _DF)
        self._sums = self._cumulated(self._whole[None])
        self._add(np.linspace(shortest, self.length - shortest, _KNOTS).astype(int))
        for _ in range(2):
            self._add(np.array([shortest + np.argmax(self.profile())]))

    def profile(self) -> Floats:
        """The LR statistic at each cut from `shortest` to T − `shortest`."""
        split = self._sums.min(axis=0) + self.to_end()
        return self._sums[:, -1].min() - split[self._shortest : self.length - self._shortest + 1]

    def table(self, starts: Integers, stop: int) -> Floats:
        return (self._sums[:, : stop + 1, None] - self._sums[:, None, starts]).min(axis=0)

    def to_end(self) -> Floats:
        return (self._sums[:, -1:] - self._sums).min(axis=0)

    def date_set(self) -> JointSet:
        partitions = Partitions(self, self._shortest, 1)
        cuts, sums, n = partitions.best(1), self._sums, len(self._white)
        sides = np.argmin(sums[:, cuts[0]]), np.argmin(sums[:, -1] - sums[:, cuts[0]])
        return likelihood_set(partitions, cuts, [np.diff(sums[i]) for i in sides], n * (n - 1) // 2)

    def _add(self, cuts: Integers) -> None:
        parts = [side for cut in cuts for side in (self._white[:, :cut], self._white[:, cut:])]
        rotations = [best_rotation(part.copy(), self._whole, _DF, 1e-3)[1] for part in parts]
        self._sums = np.vstack([self._sums, self._cumulated(np.array(rotations))])

    def _cumulated(self, rotations: Floats) -> Floats:
        losses = (_DF + 1) * np.log((1 + (rotations @ self._white) ** 2 / _DF).prod(axis=1))
        return np.hstack([np.zeros((len(losses), 1)), losses.cumsum(axis=1)])


@dataclass(frozen=True)
class RotationTest:
    design: Design
    trim: float
    clustering: bool
    draws: int  # at most
    seed: int

    def __call__(self, rows: slice) -> tuple[RotationCost, float]:
        """The profile in these rows, and the bootstrap p-value of its maximum."""
        part = self.design.rows(rows)
        shortest = max(int(self.trim * part.length), 5 * part.n)
        cost, draw = RotationCost(part, shortest), null_model(part, self.clustering)

        def simulate(random: np.random.Generator) -> Floats:
            try:
                return RotationCost(draw(random), shortest).profile().max(keepdims=True)
            except FitError:
                return np.array([np.nan])

        key = self.seed, Stream.ROTATION, rows.start, rows.stop
        largest = cost.profile().max(keepdims=True)
        return cost, float(sequential_p_values(largest, simulate, self.draws, key)[0])
