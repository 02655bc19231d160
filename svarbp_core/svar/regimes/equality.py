"""The evidence against equal responses, for one pair of regimes or for several together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.inference.sampling_error import largest_ratio_p_value

# Of the level, for each test that needs no identification. Those are the more powerful.
_REDUCED_FORM_SHARES = 2


@dataclass(frozen=True)
class Equality:
    ratios: Floats  # (variables, shocks): the largest t-ratio over the horizons
    draws: Floats  # of those under the null, along a first axis
    implied: Mapping[str, float]  # the p-values of what equal responses imply, by their names

    @classmethod
    def together(cls, pairs: Sequence["Equality"]) -> "Equality":
        """The pairs' draws come from the same random numbers, so their maximum has the joint
        distribution. The other tests share their level among the pairs."""
        implied = {}
        for name in {name for pair in pairs for name in pair.implied}:
            made = [p for pair in pairs if not np.isnan(p := pair.implied.get(name, np.nan))]
            if made:
                implied[name] = min(min(made) * len(made), 1.0)
        ratios = np.max([pair.ratios for pair in pairs], axis=0)
        count = min(len(pair.draws) for pair in pairs)
        return cls(ratios, np.max([pair.draws[:count] for pair in pairs], axis=0), implied)

    def with_cells(self, cells: Booleans, other: "Equality | None") -> "Equality":
        """With another model's evidence on these responses, or with none on them."""
        other = other or Equality(0 * self.ratios, 0 * self.draws, {})
        count = min(len(self.draws), len(other.draws))
        draws = np.where(cells, other.draws[:count], self.draws[:count])
        return Equality(np.where(cells, other.ratios, self.ratios), draws, other.implied)

    @property
    def p_values(self) -> Floats:
        cells = np.ndindex(self.ratios.shape)
        found = [largest_ratio_p_value(self.ratios[i, j], self.draws[:, i, j]) for i, j in cells]
        return np.reshape(found, self.ratios.shape)

    @property
    def shock_p_values(self) -> Floats:
        return np.array(list(map(largest_ratio_p_value, self.ratios.T, np.rollaxis(self.draws, 2))))

    @property
    def p_value(self) -> float:
        """Of all responses, by a weighted Bonferroni rule."""
        parts = {"responses": largest_ratio_p_value(self.ratios, self.draws), **self.implied}
        made = {name: p_value for name, p_value in parts.items() if not np.isnan(p_value)}
        shares = {n: _REDUCED_FORM_SHARES if n in ("slopes", "covariance") else 1 for n in made}
        total = sum(shares.values())
        return min((min(p * total / shares[name], 1.0) for name, p in made.items()), default=np.nan)
