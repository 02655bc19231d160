"""How a scheme declares its own settings, and the controls that set them in the dashboard."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field

from svarbp_core.errors import InputError
from svarbp_core.settings import Settings, as_tuple
from svarbp_core.text import listed

Role = Literal["outside", "any"]
# A free cell in R and EViews, MATLAB, Stata, pandas, Python and JSON, in lower case.
_FREE = frozenset({"na", "nan", ".", "<na>", "none", "null"})
_NAMES_E = re.compile(r"(?<![a-z_])e(?![-+]?\d|\w)")
_NOT_A_NUMBER = re.compile(r"[^-+−\d.e]")


class SchemeOptions(Settings):
    """A scheme's settings. Each field becomes a keyword, a flag and an input of the tasks.

    The names of fields and validators are shared with all other schemes, so keep them distinct.
    """

    # Settings that the scheme reads only if another one is given.
    _ONLY_WITH: ClassVar[Mapping[str, str]] = {}


def settings_read(options: type[SchemeOptions], settings: SchemeOptions) -> list[str]:
    """The fields of one scheme's options that it reads under these settings."""
    needs = options._ONLY_WITH
    return [n for n in options.model_fields if n not in needs or getattr(settings, needs[n])]


@dataclass(frozen=True)
class Control:
    """An input for one setting, described apart from the dashboard that draws it.

    The side panel draws the kinds `series` (one of all series), `variable` (one of the VAR's),
    `variables` (several of them, in order), `number`, `text`, `switch` and `choice` (one of
    `choices`). Any other kind names an editor on the Regimes page.
    """

    setting: str
    label: str
    kind: str
    placeholder: str = ""
    choices: Mapping[Any, str] = field(default_factory=dict)
    limits: tuple[float, float] | None = None


def series_field(description: str, role: Role) -> Any:
    """A setting that names a further series. One that is `outside`, like an instrument, never
    enters the VAR; with `any` it may be one of its variables too."""
    return Field(default=None, description=description, json_schema_extra={"series": role})


def series_settings(options: type[BaseModel], *roles: Role) -> list[str]:
    """The fields that name further series in one of these roles."""
    extras = {name: about.json_schema_extra for name, about in options.model_fields.items()}
    return [n for n, e in extras.items() if isinstance(e, dict) and e.get("series") in roles]


def grid_cells(value: Any) -> list[list[str]]:
    """Rows of cells from text, nested lists, an array or a DataFrame, with `*` for a free one."""
    rows = value.split(";") if isinstance(value, str) else value
    if isinstance(rows, pd.DataFrame):
        rows = rows.to_numpy(object)
    if isinstance(rows, np.ndarray):
        rows = rows.tolist()  # a masked entry becomes None
    if not np.iterable(rows) or not all(map(np.iterable, rows := as_tuple(rows))):
        raise ValueError("Give each matrix as rows of cells")
    cells = [row.replace(",", " ").split() if isinstance(row, str) else row for row in rows]
    texts = [["*" if c is np.ma.masked else str(c).strip() for c in as_tuple(row)] for row in cells]
    return [["*" if text.lower() in _FREE else text for text in row] for row in texts]


def restriction_cells(value: Any, diagonal: str = "0") -> list[list[str]]:
    """The same, where True is free and False is zero, or `diagonal` on the diagonal.

    statsmodels marks a free cell with E or e, which is also a name that a tie may use. It is one
    if an expression such as -e has it, and so is an e among cells that are written with * or names.
    """
    cells = grid_cells(value)
    others = [cell.lower() for row in cells for cell in row if cell not in ("e", "E")]
    marks = {"True": "*", "TRUE": "*", "true": "*"}
    if not any(_NAMES_E.search(cell) for cell in others):
        marks |= {"E": "*"} if any(map(_NOT_A_NUMBER.search, others)) else {"E": "*", "e": "*"}
    return [
        [
            (diagonal if i == j else "0") if cell.lower() == "false" else marks.get(cell, cell)
            for j, cell in enumerate(row)
        ]
        for i, row in enumerate(cells)
    ]


def positions(names: Sequence[str], known: Sequence[str], setting: str) -> list[int]:
    """Where the series that a setting names stand among those known."""
    for name in names:
        if name not in known:
            raise InputError(f"{setting} names {name!r}; use {listed(known, 'or', limit=12)}.")
    return [known.index(name) for name in names]
