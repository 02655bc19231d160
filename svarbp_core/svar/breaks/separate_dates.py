"""The date sets of changes that are dated one by one, as a single set."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.inference.date_distribution import DateDistribution
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.result import SpanTest
from svarbp_core.inference.timeline import Timeline
from svarbp_core.text import counted


@dataclass(frozen=True)
class SeparateDateSet(DateSet):
    """Each break has the set of its own change, given the others, so the sets hold one at a time
    rather than jointly. Common breaks among them keep their joint set. The profiles are scaled to
    share one critical value."""

    _each: tuple[DateSet, ...] = field(repr=False)

    @classmethod
    def joining(cls, sets: Sequence[DateSet], timeline: Timeline) -> "SeparateDateSet":
        """From the sets of successive breaks, in the order of the breaks."""
        critical_value = DateDistribution.pivotal(1).critical_value(sets[0].level)
        tables = [s.profile_table() * critical_value / s.critical_value for s in sets]
        tried = {date for each in sets for date in each.candidates}
        candidates = tuple(label for label in timeline.labels if label in tried)
        return cls(
            level=sets[0].level,
            critical_value=critical_value,
            best=tuple(date for each in sets for date in each.best),
            dates=tuple(dates for each in sets for dates in each.dates),
            spans=tuple(spans for each in sets for spans in each.spans),
            candidates=candidates,
            profiles=np.vstack([table.reindex(candidates).T for table in tables]),
            _joint=sets[0]._joint,
            _timeline=timeline,
            _each=tuple(sets),
        )

    def pair_table(self, first: int = 1, second: int = 2, most: int = 10_000) -> pd.DataFrame:
        """The larger of two breaks' statistics, numbered from 1, at a row and a column date."""
        if not 1 <= first < second <= len(self.best):
            return super().pair_table(first, second, most)  # which refuses them
        sides = []
        for number in (first, second):
            own = self.profile_table().iloc[:, number - 1].dropna()
            near = np.flatnonzero(own <= 2 * self.critical_value)
            own = own.iloc[max(near[0] - 5, 0) : near[-1] + 6]
            sides.append(own.iloc[:: -(-len(own) // most)].rename_axis(f"break {number}"))
        values = np.maximum.outer(*(side.to_numpy() for side in sides))
        return pd.DataFrame(values, sides[0].index, sides[1].index)

    def test(self, dates: Sequence[Any]) -> SpanTest:
        """Test that these are the true break dates, by the sum of their statistics."""
        labels = self._timeline.dates(self._timeline.cuts(dates))
        if len(labels) != len(self.best):
            raise InputError(f"Give {counted(len(self.best), 'date')}: one for each break.")
        statistic, number = 0.0, 0
        for own in self._each:
            mine = labels[number : number + len(own.best)]
            for label in mine:
                number += 1
                if label not in own.candidates:
                    raise InputError(
                        f"Break {number} can lie only from {own.candidates[0]} to "
                        f"{own.candidates[-1]}, given the changes beside it. Move {label} there."
                    )
            usual = DateDistribution.pivotal(len(mine)).critical_value(self.level)
            statistic += own.test(mine).statistic * usual / own.critical_value
        p_value = DateDistribution.pivotal(len(labels)).p_value(statistic)
        outcome = Outcome("F_λ", f"The breaks come after {', '.join(labels)}", statistic, p_value)
        return SpanTest.of(outcome, self._timeline.labels, slice(0, len(self._timeline.labels)))
