"""The break dates with the highest likelihood.

Where everything breaks at once, regimes have nothing in common and the dynamic programme is exact.
One break is found by trying every date. Otherwise the dynamic programme proposes dates with the
common parameters held, from several starts, and each break is then moved to its best date anywhere
in the sample until no move helps.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.costs import QuasiLikelihood, ResidualSumOfSquares, SegmentCost
from svarbp_core.inference.partition import Partitions
from svarbp_core.system.design import System
from svarbp_core.system.likelihood import Cuts, Fit, Likelihood, regime_of_row

Part = Literal["coefficients", "covariance", "both"]
_FINALISTS = 5  # of the moves ranked by one GLS step, so many are fitted in full


def cuts_of(cuts: Cuts, part: Part) -> tuple[int, ...]:
    return cuts.covariance if part == "covariance" else cuts.coefficients


def with_cuts(cuts: Cuts, part: Part, new: tuple[int, ...]) -> Cuts:
    return Cuts(
        cuts.coefficients if part == "covariance" else new,
        cuts.covariance if part == "coefficients" else new,
    )


def rows_needed(system: System, part: Part) -> int:
    """In a regime. With fewer, some combination of the errors could be fitted exactly."""
    if part == "coefficients":
        return int(system.breaking.sum(axis=1).max()) + 1
    return int(system.present.any(axis=0).sum()) + system.design.n + 1


class Search:
    def __init__(self, system: System, shortest: int) -> None:
        self.system, self.shortest, self.length = system, shortest, system.design.length
        self.likelihood = Likelihood(system)
        self._best: dict[tuple[Part, int], Fit] = {}
        self._separate: dict[tuple[int, int], Fit] = {}

    @cached_property
    def unbroken(self) -> Fit:
        return self.likelihood.fit(Cuts())

    def exact(self, part: Part, breaks: int) -> bool:
        """Whether `best` is known to be the global optimum."""
        return breaks <= 1 or (part == "both" and self.likelihood.all_break)

    def best(self, part: Part, breaks: int) -> Fit:
        """With so many breaks in one part, or in both on common dates."""
        if breaks == 0:
            return self.unbroken
        if (part, breaks) not in self._best:
            self._best[part, breaks] = self._find(part, breaks)
        return self._best[part, breaks]

    def separate(self, coefficients: int, covariance: int) -> Fit:
        """With so many breaks of each kind, on dates that may lie anywhere among each other."""
        slopes, noise = self.best("coefficients", coefficients), self.best("covariance", covariance)
        if not (coefficients and covariance):
            return slopes if coefficients else noise
        if (key := (coefficients, covariance)) not in self._separate:
            starts = {
                Cuts(slopes.cuts.coefficients, noise.cuts.covariance),
                self._propose(slopes, "covariance", covariance),
                self._propose(noise, "coefficients", coefficients),
            }
            self._separate[key] = self._polish(starts, ("coefficients", "covariance"))
        return self._separate[key]

    def profile(self, cuts: Cuts, part: Part, number: int) -> Floats:
        """[cut]: the cost with one break moved between its neighbours, and infinite elsewhere."""
        own = cuts_of(cuts, part)
        edges = (0, *own, self.length)
        places = range(edges[number] + self.shortest, edges[number + 2] - self.shortest + 1)
        moved = [with_cuts(cuts, part, (*own[:number], at, *own[number + 1 :])) for at in places]
        costs = np.full(self.length + 1, np.inf)
        costs[places.start : places.stop] = self.likelihood.costs(moved)
        return costs

    @cached_property
    def _partitions(self) -> Partitions:
        design = self.system.design
        cost = QuasiLikelihood(design.y, design.z[:, self.system.present[0]])
        return Partitions(cost, self.shortest, 10)

    def _find(self, part: Part, breaks: int) -> Fit:
        fit = self.likelihood.fit
        if part == "both" and self.likelihood.all_break:
            return fit(with_cuts(Cuts(), part, self._partitions.best(breaks)))
        fewer = self.best(part, breaks - 1)
        added = self._inserted(fewer.cuts, part, cuts_of(fewer.cuts, part))
        starts = {added[int(np.argmin(self.likelihood.costs(added)))]} if added else set()
        if breaks == 1:
            return fit(starts.pop())
        starts |= {self._propose(each, part, breaks) for each in (self.unbroken, fewer)}
        return self._polish(starts, (part,))

    def _inserted(self, cuts: Cuts, part: Part, kept: tuple[int, ...]) -> list[Cuts]:
        """Every admissible way to add one break to those `kept`."""
        distance = np.abs(np.arange(self.length)[:, None] - [0, *kept, self.length]).min(axis=1)
        places = np.flatnonzero(distance >= self.shortest).tolist()
        return [with_cuts(cuts, part, tuple(sorted((*kept, place)))) for place in places]

    def _polish(self, starts: set[Cuts], parts: tuple[Part, ...]) -> Fit:
        ordered = sorted(starts)
        costs = self.likelihood.costs(ordered)
        usable = [cuts for cuts, cost in zip(ordered, costs, strict=True) if np.isfinite(cost)]
        seen: set[Cuts] = set()
        ends = []
        for start in usable or ordered:  # with none, `fit` says why
            fit = self.likelihood.fit(start)
            while fit.cuts not in seen:
                seen.add(fit.cuts)
                rivals = list(dict.fromkeys(self._rivals(fit, parts)))
                costs = self.likelihood.costs(rivals)
                if costs.min() < fit.cost - 1e-7:
                    fit = self.likelihood.fit(rivals[int(np.argmin(costs))])
            ends.append(fit)
        return min(ends, key=lambda fit: fit.cost)

    def _rivals(self, fit: Fit, parts: tuple[Part, ...]) -> Iterator[Cuts]:
        for part in parts:
            own = cuts_of(fit.cuts, part)
            yield self._propose(fit, part, len(own))
            for number in range(len(own)):
                moves = self._inserted(fit.cuts, part, own[:number] + own[number + 1 :])
                ranks = np.argsort(self.likelihood.costs(moves, near=fit))
                yield from (moves[i] for i in ranks[:_FINALISTS])

    def _propose(self, fit: Fit, part: Part, breaks: int) -> Cuts:
        """The best dates for one part, with what does not break at them held as in `fit`."""
        z, breaking = self.system.design.z, self.system.breaking
        cost: SegmentCost
        if part == "covariance":
            cost = QuasiLikelihood(fit.residuals, z[:, :0])
        else:
            by_row = (fit.coefficients * breaking)[regime_of_row(fit.cuts.coefficients, len(z))]
            y, z = fit.residuals + np.einsum("tik,tk->ti", by_row, z), z[:, breaking.any(axis=0)]
            cost = QuasiLikelihood(y, z) if part == "both" else _WeightedSquares(y, z, fit)
        return with_cuts(fit.cuts, part, Partitions(cost, self.shortest, breaks).best(breaks))


class _WeightedSquares:
    """The sum over uncorrelated combinations of the equations of their weighted squares."""

    def __init__(self, y: Floats, z: Floats, fit: Fit) -> None:
        self.length = len(y)
        weights = np.exp(np.linalg.slogdet(fit.whiteners)[1] / y.shape[1])[:, None]
        errors = fit.residuals * weights
        white = np.linalg.solve(np.linalg.cholesky(errors.T @ errors), (y * weights).T)
        self._each = [ResidualSumOfSquares(series, z * weights) for series in white]

    def table(self, starts: Integers, stop: int) -> Floats:
        return np.sum([cost.table(starts, stop) for cost in self._each], axis=0)

    def to_end(self) -> Floats:
        return np.sum([cost.to_end() for cost in self._each], axis=0)
