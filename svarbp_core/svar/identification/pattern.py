"""Linear restrictions on C and Q_1..Q_s, typed as grids of text (Bacchiocchi and Fanelli 2012).

Regime 1 has the impact matrix C, and regime i + 1 has C + Q_i. A cell is `*` (free), a number, or
a linear expression such as `-c12` or `2*a + 1`. The free cells are named c12, q1_12 and so on;
any other name is a parameter that all cells using it share.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.typed_text import quoted

Grid = Sequence[Sequence[str]]
PRESETS = {
    "M1": "Recursive before and after",
    "M2": "Recursive, with three more zeros (three variables)",
    "M3": "Recursive; only the last equation changes",
    "M4": "Full C; only the diagonal changes",
}
_TERM = re.compile(
    r"\s*(?P<sign>[-+])?\s*(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)?"
    r"\s*(?(number)\*?)\s*(?P<name>[a-z]\w*)?\s*"
)
MOST_CELLS = 3_200  # in all matrices; the rank condition takes the square of that in memory
_MOST_NAMES = 100  # in a small pattern, where the rank condition says which are too many
_CELL_NAME = re.compile(r"(c|q\d+_)\d+(_\d+)?")


@dataclass(frozen=True)
class Pattern:
    """The matrices [C, Q_1, ...] are `fixed` + Σ_p parameter_p `basis[p]`."""

    names: tuple[str, ...]
    basis: Floats  # (parameters, regimes, n, n)
    fixed: Floats  # (regimes, n, n)


def preset(name: str, n: int) -> list[list[list[str]]]:
    """C and Q of the paper's Table 2, for any number of variables where that makes sense."""
    lower, none = np.tri(n), np.zeros((n, n))
    last_row = np.vstack([none[:-1], np.ones(n)])
    masks = {"M1": (lower, lower), "M3": (lower, last_row), "M4": (none + 1, np.eye(n))}
    if n == 3:
        masks["M2"] = np.eye(3) + last_row, np.eye(3) + np.eye(3, k=-2)
    if name.upper() not in masks:
        raise InputError(f"With {n} variables the presets are {', '.join(sorted(masks))}.")
    return [np.where(mask, "*", "0").tolist() for mask in masks[name.upper()]]


def require_few_cells(n: int, matrices: int) -> None:
    if matrices * n * n > MOST_CELLS:
        raise InputError(
            f"The restrictions are too large: {n:,} series in {matrices:,} matrices make "
            f"{matrices * n * n:,} cells, and the limit is {MOST_CELLS:,}. Use fewer series"
            f"{' or breaks' if matrices > 2 else ''}."
        )


def grids_for(pattern: str | Sequence[Grid], n: int, regimes: int) -> list[Grid]:
    """One grid for each regime: the last Q repeats, and those beyond the breaks are not used."""
    require_few_cells(n, regimes)
    grids: list[Grid] = list(preset(pattern, n) if isinstance(pattern, str) else pattern)
    if not grids or any(len(grid) != n or any(len(row) != n for row in grid) for grid in grids):
        raise InputError(f"The pattern must be C, Q1, ... with {n} rows of {n} cells each.")
    if len(grids) == 1 and regimes > 1:
        raise InputError("The pattern has C but no Q. Add a matrix for the change at a break.")
    return (grids + grids[-1:] * regimes)[:regimes]


def cell_name(matrix: int, row: int, column: int, n: int) -> str:
    return f"{f'q{matrix}_' if matrix else 'c'}{row + 1}{'_' * (n > 9)}{column + 1}"


def parse_pattern(pattern: str | Sequence[Grid], n: int, regimes: int) -> Pattern:
    grids, shape = grids_for(pattern, n, regimes), (regimes, n, n)
    cells = {(m, i, j): grids[m][i][j] for m, i, j in np.ndindex(shape)}
    own = {place: cell_name(*place, n) for place in cells}
    starred = {name for place, name in own.items() if cells[place].strip() == "*"}
    weights: dict[str, Floats] = {"": np.zeros(shape)}
    for place, name in own.items():
        for term, weight in [(name, 1.0)] if name in starred else _terms(cells[place], name):
            if _CELL_NAME.fullmatch(term) and term not in starred:
                raise InputError(f"Cell {name} refers to {term}, which is not a free (*) cell.")
            if term not in weights:
                if len(weights) > max(len(cells), _MOST_NAMES):
                    raise InputError("The pattern has more parameters than cells. Name fewer.")
                weights[term] = np.zeros(shape)
            weights[term][place] += weight
    fixed = weights.pop("")
    if not weights:
        raise InputError("The pattern has nothing to estimate. Mark free cells with *.")
    return Pattern(tuple(weights), np.array(list(weights.values())), fixed)


def _terms(cell: str, where: str) -> list[tuple[str, float]]:
    """Names and their weights; the empty name is the constant, and an empty cell is zero."""
    text, position = cell.strip().lower().replace("−", "-"), 0
    terms: list[tuple[str, float]] = []
    while position < len(text):
        term = _TERM.match(text, position)
        weight = float(term["number"] or 1) if term else np.nan
        complete = term and (term["number"] or term["name"]) and (term["sign"] or not terms)
        if not term or not complete or not abs(weight) < 1e100:
            raise InputError(
                f"Cannot read {quoted(cell)} in cell {where}. Write * for a free entry, a number "
                "for a fixed one, or a tie such as -c12 or 0.5*a."
            )
        name = re.sub(r"^q(\d\d)$", r"q1_\1", term["name"] or "")  # the paper's q12 is q1_12
        terms.append((name, -weight if term["sign"] == "-" else weight))
        position = term.end()
    return terms
