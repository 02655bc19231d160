"""Labels statistically identified shocks by the signs that the user expects on impact."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, field_validator
from scipy.optimize import linear_sum_assignment

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.svar.identification.matching import Relabelling
from svarbp_core.svar.identification.options import Control, SchemeOptions, grid_cells
from svarbp_core.svar.identification.scheme import Scheme

SIGNS = {
    "+": 1,
    "1": 1,
    "1.0": 1,
    "-": -1,
    "−": -1,
    "-1": -1,
    "-1.0": -1,
    "*": 0,
    "0": 0,
    "0.0": 0,
    "": 0,
}


class SignOptions(SchemeOptions):
    signs: tuple[tuple[str, ...], ...] | None = Field(
        default=None, description="Label the shocks by their signs on impact, as '+ -; + *'"
    )

    @field_validator("signs", mode="before")
    @classmethod
    def _sign_grid(cls, value: Any) -> Any:
        rows = None if value is None else grid_cells(value)
        if any(cell not in SIGNS for row in rows or () for cell in row):
            raise ValueError("Write + or - for a sign, and * where either will do")
        return rows


class LabelledBySigns(Scheme):
    """A scheme whose shocks the data tell apart but do not name."""

    Options: ClassVar[type[SchemeOptions]] = SignOptions
    controls: ClassVar[tuple[Control, ...]] = (Control("signs", "Signs", "signs"),)
    fewest_variables = 2
    named_by_data = True

    def check(self) -> None:
        super().check()
        given, n = self.options.signs, len(self.variables)
        if given is not None and {len(given), *map(len, given)} != {n}:
            raise InputError(f"The signs need {n} rows, each with a sign for every shock.")

    @property
    def signs(self) -> Floats | None:
        if self.options.signs is None:
            return None
        return np.array([[SIGNS[cell] for cell in row] for row in self.options.signs], dtype=float)


@dataclass(frozen=True)
class SignLabelling:
    change: Relabelling
    wrong: tuple[tuple[int, int], ...]  # (variable, shock) of each sign that cannot be met
    unique: bool


def label_by_signs(impact: Floats, signs: Floats) -> SignLabelling:
    """`signs` holds +1, −1, or 0 for either. Fewest wrong signs win, then the smallest ones, and
    among equals the order and signs that the columns already have."""
    n = len(impact)
    scaled = impact / np.linalg.norm(impact, axis=1, keepdims=True)
    # [flipped, label, column]: how far each entry is on the wrong side.
    against = np.einsum("f,il,ic->flci", [-1, 1], signs, scaled).clip(0)
    counts = (against > 0).sum(axis=-1)
    costs = counts + against.sum(axis=-1) / (2 * n * n) + 1e-9 * (1 - np.eye(n))
    costs[1] += 1e-10
    labels, order = linear_sum_assignment(costs.min(axis=0))
    change = Relabelling(order, 1.0 - 2 * costs.argmin(axis=0)[labels, order])
    wrong = tuple((int(i), int(j)) for i, j in np.argwhere(change.apply(impact) * signs < 0))
    rivals = 0
    for label in np.flatnonzero(signs.any(axis=0)):
        barred = counts.min(axis=0).astype(float)
        barred[label, order[label]] = n * n
        rivals += barred[linear_sum_assignment(barred)].sum() == len(wrong)
    return SignLabelling(change, wrong, unique=not rivals)
