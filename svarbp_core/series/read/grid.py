"""A file as rows of text cells, before any meaning is given to them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

Item = TypeVar("Item")


@dataclass(frozen=True)
class Grid:
    """Rows by their line number, in order. A blank line has no entry.

    `separator` is None where the file has real cells. `start` is a first date that the file
    declares in place of a column of dates. `phrases` has, for the first lines of a text separated
    by blanks, the cells when only wide gaps separate them. `header` has the lines of names where
    the format itself tells them, and `copies` the positions of columns that it stores twice, each
    with the name of the other.
    """

    rows: dict[int, list[str]]
    separator: str | None = None
    start: str | None = None
    phrases: dict[int, list[str]] = field(default_factory=dict)
    header: tuple[int, ...] | None = None
    copies: dict[int, str] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return max(map(len, self.rows.values()), default=0)


def cell_at(row: Sequence[str], position: int) -> str:
    return row[position] if position < len(row) else ""


def spread(items: Sequence[Item], count: int) -> Sequence[Item]:
    """About `count` items from all over a sequence."""
    return items[:: max(1, len(items) // count) | 1]
