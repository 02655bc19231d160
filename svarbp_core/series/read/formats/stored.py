"""What the formats share: tables that come with their columns and names already told apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.read.account import Account, excerpt
from svarbp_core.series.read.frames import cell_text
from svarbp_core.series.read.grid import Grid
from svarbp_core.series.read.limits import check_bytes, check_size
from svarbp_core.text import listed

Values: TypeAlias = Sequence[object] | np.ndarray
Columns: TypeAlias = list[tuple[str, Values]]


@dataclass
class Stored:
    """Equally long columns, with the dates among them if there are any.

    `copies` has, by position, the columns that only repeat another, with that one's name.
    """

    columns: Columns
    warnings: list[str] = field(default_factory=list)
    copies: dict[int, str] = field(default_factory=dict)

    @property
    def length(self) -> int:
        return max((len(values) for _, values in self.columns), default=0)

    def grid(self, account: Account) -> Grid:
        """The names are line 1, if any column has one. NA keeps an empty row from being dropped."""
        check_size(self.length, len(self.columns), notes=0)
        account.warnings += self.warnings
        names = [name for name, _ in self.columns]
        if not self.length:
            titles = listed(list(map(excerpt, names)))
            what = f"the column{'s' * (len(names) > 1)} {titles}" if titles else "no columns"
            raise InputError(
                f"The table is empty: it has {what} and no rows. If it comes from a query or a "
                "download, check that the series and dates that you chose have values."
            )
        cells = ([cell_text(value) or "NA" for value in values] for _, values in self.columns)
        rows = [names] * any(names) + [list(row) for row in zip(*cells, strict=True)]
        header = (1,) if any(names) else ()
        return Grid(dict(enumerate(rows, start=1)), header=header, copies=self.copies)


@dataclass
class Workspace:
    """The tables of a file by name, and a sentence on each part of it that cannot be read.

    `aside` names the tables that are by-products, such as the residuals of a fitted model.
    """

    tables: dict[str, Stored | Grid] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    aside: set[str] = field(default_factory=set)
    _values: int = 0

    def add(self, name: str, table: Stored | Grid, aside: bool = False) -> None:
        taken = (f"{name} ({n})" for n in range(2, len(self.tables) + 3))
        free = next(n for n in taken if n not in self.tables) if name in self.tables else name
        self.tables[free] = table
        if aside:
            self.aside.add(free)

    def count(self, values: int) -> None:
        """Call before unpacking values. Each counts as 8 bytes, however the file packs it."""
        self._values += max(int(values), 1)
        check_bytes(8 * self._values, unpacked=True)


def matrix_columns(matrix: np.ndarray, names: Iterable[str]) -> Columns:
    check_size(len(matrix), matrix.shape[1], notes=0)
    return list(zip(names, matrix.T, strict=True))


def period_texts(first: pd.Period, count: int) -> list[str]:
    check_size(count, 1, notes=0)
    return pd.period_range(first, periods=count).astype(str).tolist()


def day_texts(days: np.ndarray) -> list[str]:
    """Days since 1970-01-01, which may be missing, as ISO dates."""
    days = np.floor(np.asarray(days, dtype=float))
    known = np.abs(days) < 3e6
    texts = np.where(known, days, 0).astype("int64").astype("datetime64[D]").astype(str)
    return np.where(known, texts, "").tolist()
