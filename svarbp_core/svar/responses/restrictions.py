"""Linear restrictions on one regime's parameters, typed as text and never evaluated as code.

`B[inflation, 2] = 0; A1[rate, inflation] + A2[rate, inflation] = 1; c[rate] = 0`
"""

import re
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.svar.reduced.design import Design
from svarbp_core.typed_text import quoted, require_few, require_typed_size

_TERM = re.compile(
    r"\s*(?P<join>[-+=;])?\s*(?P<sign>[-+])?\s*(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)?"
    r"\s*\*?\s*(?:(?P<matrix>[Bb]eta|[Bbcβ]|[Aa]\d{1,3})\s*\[(?P<places>[^\]]*)\])?\s*"
)
_HOW = (
    "Write restrictions like B[1, 2] = 0 or A1[x, y] + A2[x, y] = 1, with semicolons between "
    "them: B is the impact matrix, A1 the first lag and c[x] a constant."
)


def parse_restrictions(
    text: str, design: Design, shocks: Mapping[str, int]
) -> tuple[Floats, Floats]:
    """R and r of R θ = r, with θ the flattened [coefficients | impact].

    `shocks` gives a column of the impact matrix for each name of a shock.
    """
    size = design.n * (design.k + len(set(shocks.values())))
    return linear_restrictions(text, size, partial(_place, design=design, shocks=shocks), _HOW)


def linear_restrictions(
    text: str, size: int, place: Callable[[re.Match[str]], int], how: str
) -> tuple[Floats, Floats]:
    """R and r for so many parameters. `place` finds one of them from its `matrix` and `places`."""
    require_typed_size("The restriction", text)
    text = text.replace("−", "-").strip().rstrip(";")
    require_few(text.count("="), "restrictions")
    rows, sides, position = [np.zeros(size + 1)], [1], 0
    while position < len(text):
        term = _TERM.match(text, position)
        joined = term and (position == 0) != bool(term["join"])
        leading_sign = term and position == 0 and term["join"] in ("+", "-")
        if not term or not (term["number"] or term["matrix"]) or not (joined or leading_sign):
            raise InputError(f"Cannot read the restriction at {text[position:][:30]!r}. {how}")
        if term["join"] == ";":
            if sides[-1] != -1:
                break
            rows.append(np.zeros_like(rows[0]))
            sides.append(1)
        elif term["join"] == "=":
            sides[-1] -= 2
        minus = (term["join"], term["sign"]).count("-")
        weight = (-1) ** minus * sides[-1] * float(term["number"] or 1)
        with np.errstate(invalid="ignore", over="ignore"):  # refused below
            rows[-1][place(term) if term["matrix"] else -1] += weight
        position = term.end()
    stacked = np.array(rows)
    if set(sides) != {-1} or not np.isfinite(stacked).all() or not stacked[:, :-1].any(1).all():
        raise InputError(f"Each restriction in {quoted(text)} needs a parameter and one '='. {how}")
    return stacked[:, :-1], -stacked[:, -1]


def _place(term: re.Match[str], design: Design, shocks: Mapping[str, int]) -> int:
    matrix, width = term["matrix"].upper(), design.k + len(set(shocks.values()))
    variables = {name: place for place, name in enumerate(design.variables)}
    if term["matrix"].lower() in ("beta", "β"):
        raise InputError(
            "A cointegrating vector is tested by restricting it. Give these restrictions as the "
            "setting beta (--beta), with the rank."
        )
    if matrix == "C":
        if not design.constant:
            raise InputError(f"There is no c[{term['places']}]: the model has no constant.")
        return place_of(term["places"], variables) * width + design.n * design.lags
    if matrix == "B":
        first, columns = design.k, shocks
    elif 1 <= int(matrix[1:]) <= design.lags:
        first, columns = (int(matrix[1:]) - 1) * design.n, variables
    else:
        raise InputError(f"There is no {matrix}: the model has {design.lags} lags. {_HOW}")
    # Names may hold commas themselves: take the comma that leaves a variable on its left.
    parts = term["places"].split(",", 1 + max(name.count(",") for name in variables))
    splits = [(",".join(parts[:i]), ",".join(parts[i:])) for i in range(1, len(parts))]
    if not splits:
        raise InputError(f"{matrix}[{term['places']}] needs a row and a column. {_HOW}")
    row, column = next((s for s in splits if s[0].strip() in design.variables), splits[0])
    return place_of(row, variables) * width + first + place_of(column, columns)


def place_of(text: str, places: Mapping[str, int]) -> int:
    name, shown = text.strip(), {place: name for name, place in places.items()}
    if name in places:
        return places[name]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(shown):
        return int(name) - 1
    names = ", ".join(shown.values())
    raise InputError(f"{quoted(name)} is none of {names}, nor a number up to {len(shown)}.")
