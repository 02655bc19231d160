"""The variables of a MATLAB .mat file as tables. Arrays with equally many rows share one."""

import re
from collections.abc import Iterator

import numpy as np

from svarbp_core.series.read.date_columns import is_date_name
from svarbp_core.series.read.formats.matlab_versions import Opaque, Variable, variables
from svarbp_core.series.read.formats.stored import (
    Columns,
    Stored,
    Values,
    Workspace,
    day_texts,
    matrix_columns,
)
from svarbp_core.series.read.frames import cell_text
from svarbp_core.series.read.grid import Grid
from svarbp_core.series.read.limits import check_size
from svarbp_core.text import listed

# Version 4 has no header: its first variable starts with a type, two sizes, a flag and a name.
SIGNATURE = re.compile(
    rb"MATLAB [57]\.\d MAT-file|.{124}\0[\1\2]IM|.{124}[\1\2]\0MI"
    rb"|(?:[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0.\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0.)[A-Za-z]\w*\0",
    re.DOTALL,
)
_FEW_SERIES = 20
_DATENUM_OF_1970 = 719_529
_DATENUMS = (620_000, 804_000)  # about 1700 to 2200


def load(content: bytes) -> Workspace:
    workspace = Workspace()
    add_tables(variables(content, workspace), workspace)
    return workspace


def add_tables(fields: dict[str, Variable], workspace: Workspace) -> None:
    arrays: dict[str, np.ndarray] = {}
    for name, value in _leaves(fields):
        if isinstance(value, Opaque):
            workspace.unread.append(
                f"{name} is a MATLAB {value.kind}, which is not read. In MATLAB, convert it to "
                "plain numbers or text (table2array, datenum, cellstr), or use writetable."
            )
        elif value.dtype == object and min(value.shape) > 1:  # the cells of a spreadsheet
            check_size(*value.shape)
            rows = {n: list(map(cell_text, row)) for n, row in enumerate(value, start=1)}
            workspace.add(name, Grid(rows))
        elif value.size > 1:
            arrays[name] = value.T if len(value) == 1 else value
    turned = [name for name, a in arrays.items() if len(a) < _FEW_SERIES < a.shape[1]]
    arrays |= {name: arrays[name].T for name in turned}
    for length in dict.fromkeys(map(len, arrays.values())):
        group = [name for name, array in arrays.items() if len(array) == length]
        numeric = [name for name in group if not _is_text(arrays[name])]
        if not numeric:
            continue
        table, in_matrix = Stored([]), []
        for name in group:
            columns = _columns(name, arrays, len(group) == 1, table)
            table.columns += columns
            in_matrix += [len(columns) > 1] * len(columns)
            if name in turned:
                table.warnings.append(
                    f"{name} has few rows and many columns, so each row was read as a series."
                )
        table.copies = _copies(table.columns, in_matrix)
        workspace.add(listed(numeric, limit=3), table)


def _copies(columns: Columns, in_matrix: list[bool]) -> dict[int, str]:
    """The columns that repeat another because a matrix is stored beside its own columns.

    A vector's name is the user's own, so the vector stays unless the matrix has the same name.
    """
    alike: dict[bytes, list[int]] = {}
    for position, (_, values) in enumerate(columns):
        if isinstance(values, np.ndarray) and values.dtype != object:
            numbers = np.where(np.isnan(values), np.nan, values.astype(float))
            if len(np.unique(numbers)) > 2:  # dummies can agree by chance
                alike.setdefault(numbers.tobytes(), []).append(position)
    copies: dict[int, str] = {}
    for positions in alike.values():
        vector = next((n for n in positions if not in_matrix[n]), None)
        if vector is None:
            continue
        name = columns[vector][0]
        kept = next(n for n in positions if columns[n][0] == name)
        copies |= {n: name for n in positions if n != kept and (in_matrix[n] or n == vector)}
    return copies


def _leaves(
    fields: dict[str, Variable], prefix: str = ""
) -> Iterator[tuple[str, np.ndarray | Opaque]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{name}.")
        elif value is not None:
            yield prefix + name, value


def _is_text(array: np.ndarray) -> bool:
    return array.dtype == object and all(isinstance(value, str) for value in array.flat)


def _columns(name: str, arrays: dict[str, np.ndarray], alone: bool, table: Stored) -> Columns:
    array, leaf = arrays[name], name.rpartition(".")[2]
    width = array.shape[1]
    shared = sum(other.rpartition(".")[2] == leaf for other in arrays) > 1
    title = name if shared else leaf
    if width == 1:
        names = [title]
    elif source := _list_of_names(name, arrays):
        names = arrays[source][:, 0].tolist()
        if not all(_is_vector(own, array[:, n], arrays) for n, own in enumerate(names)):
            table.warnings.append(
                f"The columns of {name} were named after the {width} entries of {source}, in "
                "their order. Check that these are their names."
            )
    else:
        names = ["" if alone else f"{title}_{n + 1}" for n in range(width)]
    columns = matrix_columns(array, names)
    return [
        (own, _as_dates(own, values) if n == 0 or is_date_name(own) else values)
        for n, (own, values) in enumerate(columns)
    ]


def _is_vector(name: str, values: np.ndarray, arrays: dict[str, np.ndarray]) -> bool:
    """Whether a vector of this name holds these values, which proves the name."""
    vector = arrays.get(name)
    if vector is None or object in (vector.dtype, values.dtype):
        return False
    return np.array_equal(vector, values[:, None], equal_nan=True)


def _list_of_names(name: str, arrays: dict[str, np.ndarray]) -> str | None:
    """A list of texts as long as the matrix is wide; of several, the one with the shortest."""
    shape = (arrays[name].shape[1], 1)
    lists = [other for other, array in arrays.items() if array.shape == shape and _is_text(array)]
    lists = [other for other in lists if len(set(arrays[other].flat)) == shape[0]]

    def doubt(other: str) -> tuple[bool, bool, int]:
        apart = other.rpartition(".")[0] != name.rpartition(".")[0]
        telling = re.search("name|label|var|mnem|series|head", other, re.IGNORECASE)
        return apart, not telling, sum(map(len, arrays[other].flat))

    return min(lists, key=doubt, default=None)


def _as_dates(name: str, values: Values) -> Values:
    """MATLAB's day numbers as dates. Without a telling name, they must also step like dates."""
    numbers = np.asarray(values)
    if numbers.dtype == object or not ((numbers > _DATENUMS[0]) & (numbers < _DATENUMS[1])).all():
        return values
    days = day_texts(numbers.astype(float) - _DATENUM_OF_1970)
    steps = np.abs(np.diff(numbers.astype(float)))
    usual = np.isin(steps, [1, 2, 3, 4, 5, 7, *range(28, 35), *range(88, 95), 365, 366]).all()
    return days if is_date_name(name) or usual else values
