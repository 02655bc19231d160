"""What the tests ask, the dates that they try, and the changes that they find."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np

from svarbp_core.arrays import Floats, Integers

# "persistence" scales a series' own lags, and "covariance" is volatility and correlation together.
Kind = Literal[
    "mean", "persistence", "dynamics", "impact", "volatility", "correlation", "covariance"
]
# After an episode the old regime returns, and in a recurrence the new one then comes back. Their
# dates hide each other from a test for one break. "end" is one break that may also lie between
# the trimming and an end of the sample.
Shape = Literal["break", "episode", "recurrence", "end"]
SHAPES: tuple[Shape, ...] = ("break", "episode", "recurrence")
_CUTS: dict[Shape, int] = {"break": 1, "episode": 2, "recurrence": 3, "end": 1}
COEFFICIENTS: tuple[Kind, ...] = ("mean", "persistence", "dynamics")


@dataclass(frozen=True)
class Question:
    """Does this kind of parameter change, in these series?"""

    kind: Kind
    series: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Scan:
    """A statistic for each span: that its rows differ from the rest of their regime.

    A span (a, b, c) holds the rows from a up to b, and those from c on. Cuts that its shape does
    not have are at the regime's end.
    """

    question: Question
    shape: Shape
    rows: slice  # that the spans lie in
    spans: Integers
    values: Floats

    @property
    def statistic(self) -> float:
        return float(self.values.max())

    @property
    def cuts(self) -> tuple[int, ...]:
        """Of the best candidate."""
        return tuple(self.spans[self.values.argmax(), : _CUTS[self.shape]].tolist())

    def profile(self) -> tuple[Integers, Floats]:
        """The cuts that were tried, and the largest statistic with a regime ending at each."""
        ends = self.spans[:, : _CUTS[self.shape]]
        cuts, places = np.unique(ends, return_inverse=True)
        largest = np.zeros(len(cuts))
        np.maximum.at(largest, places.reshape(ends.shape), self.values[:, None])
        return cuts, largest


@dataclass(frozen=True, eq=False)
class Evidence:
    """A scan with its p-value and critical value, which both allow for the number of tests."""

    scan: Scan
    strength: float  # the statistic on the scale that all tests of its family share
    p_value: float
    critical_value: float
    margin: float  # of the statistic over the critical value


@dataclass(frozen=True)
class Shift:
    """A change that was found. `question` says which parameters it frees and is dated by."""

    question: Question
    cut: int
    evidence: Evidence | None = field(default=None, compare=False)


def cuts_of(shifts: Sequence[Shift], series: Sequence[int]) -> list[int]:
    """The cuts of the shifts that concern any of these series."""
    return sorted({s.cut for s in shifts if not set(series).isdisjoint(s.question.series)})


def between_neighbours(cut: int, others: Sequence[int], length: int) -> slice:
    """The rows from the nearest of the other cuts before this one to the nearest after it."""
    before, after = [c for c in others if c < cut], [c for c in others if c > cut]
    return slice(max(before, default=0), min(after, default=length))


@lru_cache(maxsize=256)
def candidates(
    length: int, shortest: int, shape: Shape, step: int = 1, given: tuple[int, ...] = ()
) -> Integers:
    """The spans of this shape that leave `shortest` rows in every regime.

    Breaks come at every `step`-th row. Episodes grow by a fifth and move by a sixth of their
    length, so that some candidate overlaps most of any episode, and their number grows only in
    proportion to the sample. The cuts of a recurrence lie on a grid of eight points each. If cuts
    are `given`, the only candidates are breaks there.
    """
    if given:
        spans = [(cut, length, length) for cut in given if shape == "break"]
        return np.array(spans, dtype=np.int64).reshape(-1, 3)
    last, spans = length - shortest, []
    if shape == "break" and last >= shortest:
        spans = [(cut, length, length) for cut in sorted({*range(shortest, last, step), last})]
    size = shortest
    while shape == "episode" and shortest + size <= last:
        starts = {*range(shortest, last - size, max(size // 6, step)), last - size}
        spans += [(start, start + size, length) for start in sorted(starts)]
        size += max(size // 5, step)
    if shape == "recurrence" and (room := length - 4 * shortest) >= 0:
        grid = combinations_with_replacement(sorted({room * i // 7 for i in range(8)}), 3)
        spans = [(a + shortest, b + 2 * shortest, c + 3 * shortest) for a, b, c in grid]
    return np.array(spans, dtype=np.int64).reshape(-1, 3)
