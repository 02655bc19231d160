"""R's .RData and .rds files: data frames, matrices, vectors, and ts, zoo and xts objects."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.read.date_columns import PLAUSIBLE_YEARS
from svarbp_core.series.read.formats.r_stream import Item, parse
from svarbp_core.series.read.formats.stored import (
    Columns,
    Stored,
    Values,
    Workspace,
    day_texts,
    matrix_columns,
    period_texts,
)
from svarbp_core.text import listed

SIGNATURE = re.compile(
    rb"(?:RD[XAB][23]\r?\n)?"
    rb"(?:X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n(?:131840|197888)\r?\n)"
)
_VECTORS = ("real", "integer", "logical", "text")
_PERIODS = {1: "Y", 4: "Q", 12: "M"}
_DEEPEST = 4  # lists within lists
_DAY = 86_400


def load(content: bytes) -> Workspace:
    workspace = Workspace()
    root, objects = parse(content, Workspace().count), _Objects(workspace)
    for label, item in root.value if content.startswith(b"RD") else [("", root)]:
        if not label.startswith("."):  # R hides these, such as .Random.seed
            objects.take(label, item)
    for (in_model, *_), table in objects.vectors.items():
        names = [name for name, _ in table.columns if name != "date"]
        workspace.add(listed(names, limit=3), table, bool(in_model))
    return workspace


@dataclass
class _Objects:
    """Sorts objects into tables. Single series over the same periods share one."""

    workspace: Workspace
    vectors: dict[tuple[object, ...], Stored] = field(default_factory=dict)

    def take(self, name: str, item: Item, depth: int = 0, in_model: bool = False) -> None:
        """An object that cannot be read is named, and does not keep the others from being read."""
        kind, attributes = item.kind, item.attributes
        classes, title = _texts(attributes.get("class")), name or "The object"
        try:
            if kind == "list" and "data.frame" in classes:
                self.workspace.add(name, self._data_frame(item, attributes), in_model)
            elif kind == "list" and depth < _DEEPEST:
                names = _texts(attributes.get("names"))
                in_model = in_model or _is_model(item)
                for position, member in enumerate(item.value):
                    own = names[position] if names and names[position] else str(position + 1)
                    self.take(f"{name}${own}" if name else own, member, depth + 1, in_model)
            elif kind in _VECTORS and len(item.value) > 1:
                self._array(name, item, attributes, in_model)
            elif kind in ("S4", "unknown") and not in_model:
                self.workspace.unread.append(
                    f"{title} is of the class {listed(classes or [item.value])}, which is not "
                    "read. In R, convert it with as.data.frame() and save that."
                )
        except (ValueError, LookupError, TypeError, OverflowError) as error:
            cause = error if isinstance(error, InputError) else "Save it in R as a data frame."
            if not in_model:
                self.workspace.unread.append(f"{title} was not read. {cause}")

    def _array(self, name: str, item: Item, attributes: dict[str, Item], in_model: bool) -> None:
        if "dim" in attributes and len(attributes["dim"].value) > 2:
            return
        table = Stored([])
        matrix = "dim" in attributes and len(attributes["dim"].value) == 2
        columns = self._columns(
            "" if matrix else name.rpartition("$")[2] or "series_1", item, table
        )
        length = len(columns[0][1])
        if dates := self._dates(attributes, length, table):
            table.columns.append(("date", dates))
        elif matrix and "dimnames" in attributes:
            table.columns += self._row_names(attributes["dimnames"].value[0], table)
        if not matrix:
            key = (in_model, name.rpartition("$")[0], length, *(dates or ()))
            self.vectors.setdefault(key, table).columns += columns
        else:
            table.columns += columns
            self.workspace.add(name, table, in_model)

    def _data_frame(self, item: Item, attributes: dict[str, Item]) -> Stored:
        table, calendars = Stored([]), {}
        for name, column in zip(_texts(attributes.get("names")), item.value, strict=True):
            if column.kind not in _VECTORS:
                table.warnings.append(
                    f"The column {name} holds neither numbers nor text, and was not read."
                )
                continue
            table.columns += self._columns(name, column, table)
            if "tsp" in (own := column.attributes):
                calendars[tuple(own["tsp"].value)] = own
        shared = calendars.popitem()[1] if len(calendars) == 1 else {}
        if dates := self._dates(shared, table.length, table):
            table.columns.insert(0, ("date", dates))
        elif "row.names" in attributes:
            table.columns[:0] = self._row_names(attributes["row.names"], table)
        return table

    def _row_names(self, item: Item, table: Stored) -> Columns:
        """They may be the dates. Plain numbers of rows are of no use."""
        if item.kind not in _VECTORS or len(item.value) < 2:
            return []
        names = self._values(item, table)
        numbers = pd.to_numeric(pd.Series(names), errors="coerce")
        counts = item.kind == "integer" or (numbers % 1 == 0).all()
        if counts and not (numbers.between(*PLAUSIBLE_YEARS).all() or (numbers > 100_000).all()):
            return []
        return [("", names)]

    def _columns(self, name: str, item: Item, table: Stored) -> Columns:
        values, attributes = self._values(item, table), item.attributes
        if "dim" not in attributes or len(attributes["dim"].value) != 2:
            return [(name, values)]
        shape = attributes["dim"].value.astype(int)
        matrix = np.asarray(values).reshape(tuple(shape), order="F")
        given = _texts(attributes["dimnames"].value[1]) if "dimnames" in attributes else []
        numbered = (f"{name}_{n + 1}" if name else "" for n in range(shape[1]))
        return matrix_columns(matrix, given or ([name] if shape[1] == 1 else numbered))

    def _values(self, item: Item, table: Stored) -> Values:
        self.workspace.count(len(item.value))
        if item.kind == "text":
            return _texts(item)
        attributes = item.attributes
        classes = {*_texts(attributes.get("class"))}
        numbers = item.value
        if "integer64" in classes:  # the bits of whole numbers, stored as if they were doubles
            whole = item.value.view(np.int64)
            return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        if "factor" in classes:
            levels = dict(enumerate(_texts(attributes.get("levels")), start=1))
            return [levels.get(code, "") for code in numbers.tolist()]
        if classes & {"Date", "yearmonth", "yearquarter", "yearweek"}:
            return day_texts(numbers)
        if classes & {"yearmon", "yearqtr"}:
            return _months(numbers)
        if "POSIXct" in classes or "tclass" in attributes or "tzone" in attributes:
            return _times(numbers, "".join(_texts(attributes.get("tzone"))[:1]), table)
        return numbers

    def _dates(self, attributes: dict[str, Item], count: int, table: Stored) -> list[Any] | None:
        """The dates of a ts, zoo or xts object."""
        if "index" in attributes:
            index = attributes["index"]
            if "xts" in _texts(attributes.get("class")):  # always seconds; the zone has moved about
                zone = index.attributes.get("tzone") or attributes.get(".indexTZ")
                return _times(index.value, "".join(_texts(zone)[:1]), table)
            values = list(self._values(index, table))
            return None if isinstance(values[0], float) and values[0] < 1000 else values
        if "tsp" not in attributes:
            return None
        start, _, frequency = attributes["tsp"].value
        if frequency in _PERIODS and start >= 1000:
            steps = math.floor(start * frequency + 0.01)
            year, period = divmod(steps, int(frequency))
            first = pd.Period(f"{year}-01-01", _PERIODS[frequency]) + period
            if start * frequency - steps > 0.01:
                table.warnings.append(
                    f"R's time series starts at {start:g}, which is not the start of a period. "
                    f"It was read as starting in {first}, which holds that point in time."
                )
            return period_texts(first, count)
        if (start, frequency) != (1, 1):
            table.warnings.append(
                f"R's time series starts at {start:g} and has the frequency {frequency:g}. That "
                "gives no years, quarters or months, so it was read as undated."
            )
        return None


def _months(years: np.ndarray) -> list[str]:
    """zoo stores March 1959 as 1959 + 2/12."""
    months = [divmod(round(12 * year), 12) if np.isfinite(year) else None for year in years]
    return [f"{month[0]}-{month[1] + 1:02}-01" if month else "" for month in months]


def _times(seconds: np.ndarray, zone: str, table: Stored) -> list[Any]:
    """Seconds since 1970 on the clock of their zone, which R leaves out if it is the user's own."""
    if zone:
        stamps = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone)
        return list(stamps.tz_localize(None))
    if np.nanmax(seconds % _DAY, initial=0) > 0:
        table.warnings.append(
            "The times in the file name no time zone, so each was taken to the nearest midnight. "
            "If the dates are a day off, convert them with as.Date() in R."
        )
    return day_texts(seconds / _DAY + 0.5)


def _is_model(item: Item) -> bool:
    """Whether a list is the result of a fit: it has a class, and a call, formula or residuals."""
    names = {*_texts(item.attributes.get("names"))}
    fitted = any(member.kind == "call" for member in item.value) or "residuals" in names
    return fitted and "class" in item.attributes


def _texts(item: Item | None) -> list[str]:
    return item.value if item and item.kind == "text" else []
