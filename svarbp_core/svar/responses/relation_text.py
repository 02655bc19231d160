"""Restrictions on the cointegrating vectors, as users type them.

Either a row for each relation, `1 -1 0; 0 * 1`, or equations: `beta[m, 1] = 1; beta[y, 1] = -1`.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.svar.reduced.relations import Relations
from svarbp_core.svar.responses.restrictions import linear_restrictions, place_of
from svarbp_core.text import counted, listed
from svarbp_core.typed_text import quoted

_FREE = ("*", "none", "nan", "na")
_HOW = (
    "Write beta as a row for each relation, such as '1 -1 0; 0 * 1' with * for a free coefficient, "
    "or as equations such as 'beta[x, 1] = 1; beta[y, 1] + beta[z, 1] = -1', where the number is "
    "the relation."
)


def parse_relations(text: str, terms: Sequence[str], rank: int) -> Relations:
    """`terms` are the variables, and then any constant or trend inside the relations."""
    if "[" in text:
        place = partial(_place, terms, rank)
        weights, values = linear_restrictions(text, rank * len(terms), place, _HOW)
    else:
        weights, values = _rows(text, terms, rank)
    by_relation = weights.reshape(len(weights), rank, len(terms))
    concerns = np.abs(by_relation).sum(axis=2) > 0
    if (concerns.sum(axis=1) > 1).any():
        raise InputError(
            "A restriction in beta ties two relations together. Restrict each relation on its own."
        )
    return Relations.of([(by_relation[own, i], values[own]) for i, own in enumerate(concerns.T)])


def _place(terms: Sequence[str], rank: int, term: re.Match[str]) -> int:
    name, comma, number = term["places"].rpartition(",")
    if term["matrix"].lower() not in ("beta", "β", "b") or not comma:
        raise InputError(f"Cannot read {quoted(term[0].strip(' ;+-='))} in beta. {_HOW}")
    if number.strip() not in map(str, range(1, rank + 1)):
        raise InputError(
            f"There is no relation {quoted(number.strip())} with rank {rank}. Write "
            "beta[series, relation], or raise the rank."
        )
    return (int(number) - 1) * len(terms) + place_of(name, {n: i for i, n in enumerate(terms)})


def _rows(text: str, terms: Sequence[str], rank: int) -> tuple[Floats, Floats]:
    """A row may leave out the constant or trend, which is then free."""
    rows = [line.replace(",", " ").split() for line in text.replace("−", "-").split(";")]
    rows = [row for row in rows if row]
    if len(rows) != rank:
        raise InputError(f"beta has {counted(len(rows), 'row')}, and the rank is {rank}. {_HOW}")
    fewest = len(terms) - (terms[-1] in ("constant", "trend"))
    if any(not fewest <= len(row) <= len(terms) for row in rows):
        raise InputError(f"Each row of beta needs an entry for {listed(terms, limit=12)}. {_HOW}")
    given = {
        i * len(terms) + j: _number(cell)
        for i, row in enumerate(rows)
        for j, cell in enumerate(row)
        if cell.lower() not in _FREE
    }
    return np.eye(rank * len(terms))[list(given)], np.array(list(given.values()))


def _number(cell: str) -> float:
    with suppress(ValueError):
        if np.isfinite(value := float(cell)):
            return value
    raise InputError(f"Cannot read {quoted(cell)} in beta. {_HOW}")
