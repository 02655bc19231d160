"""Volatility that comes and goes: where it stands at the end of a sample, and where it may go."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.present.kernel import expected_sizes
from svarbp_core.svar.reduced.volatility import OUTLIER, SD_OVER_MEAN, local_scale

_NEWS, _PERSISTENCE = (0.03, 0.06, 0.1, 0.15, 0.2, 0.3), (0.7, 0.85, 0.92, 0.96, 0.98, 0.995)
_GRID = np.array([(0.0, 0.0), *((news, kept) for news in _NEWS for kept in _PERSISTENCE)])
# In expected absolute errors. What an error has beyond the first leaves the volatility as it is,
# and a period such as April 2020 is drawn again as no larger than the second.
_PASSING, _LARGEST = OUTLIER * SD_OVER_MEAN, 2 * OUTLIER * SD_OVER_MEAN


@dataclass(frozen=True)
class Clustering:
    """A GARCH(1, 1) in each series' absolute errors, by the Laplace likelihood on a grid."""

    usual: Floats  # (n,): the mean absolute error, without outliers
    news: Floats  # (n,): the weight of the last error
    persistence: Floats  # (n,)
    next: Floats  # (n,): the expected absolute error of the next period
    standardised: Floats  # (T, n): each error over its expected size, centred

    @classmethod
    def of(cls, errors: Floats) -> "Clustering":
        usual, models, paths = map(np.array, zip(*map(_fitted, np.abs(errors).T), strict=True))
        ratios = (errors / paths.T[:-1]).clip(-_LARGEST, _LARGEST)
        return cls(usual, models[:, 0], models[:, 1], paths[:, -1], ratios - ratios.mean(axis=0))

    @property
    def next_sd(self) -> Floats:
        return SD_OVER_MEAN * self.next

    @property
    def usual_sd(self) -> Floats:
        return SD_OVER_MEAN * self.usual

    def futures(self, steps: int, draws: int, random: np.random.Generator) -> Iterator[Floats]:
        """(draws, n) errors for each coming period, by filtered historical simulation.

        A period's errors are drawn together, so they keep their correlations and their tails.
        """
        sizes = np.tile(self.next, (draws, 1))
        floor, kept = (1 - self.persistence) * self.usual, self.persistence - self.news
        for _ in range(steps):
            errors = sizes * self.standardised[random.integers(len(self.standardised), size=draws)]
            sizes = floor + kept * sizes + self.news * np.minimum(np.abs(errors), _PASSING * sizes)
            yield errors


def _fitted(sizes: Floats) -> tuple[float, Floats, Floats]:
    local = local_scale(sizes)
    usual = float(np.minimum(sizes, OUTLIER * local).mean())
    paths = expected_sizes(
        np.ascontiguousarray(sizes), local[0] / SD_OVER_MEAN, usual, _GRID, _PASSING
    )
    ratios = sizes / paths[:, :-1]
    # Beyond OUTLIER the loss grows with the logarithm, so that one period chooses no model.
    losses = np.log(paths[:, :-1]) + ratios.clip(max=OUTLIER) + np.log(ratios.clip(OUTLIER))
    best = losses.sum(axis=1).argmin()
    return usual, _GRID[best], paths[best]
