"""How large a table the steps and conversions may make of the series that were read."""

from svarbp_core.errors import InputError
from svarbp_core.series.read.limits import MAX_CELLS

_MOST_CELLS = 2 * MAX_CELLS  # the largest file, and a transformation of each of its series


def require_table_size(periods: int, columns: int, way_out: str) -> None:
    if periods * columns > _MOST_CELLS:
        raise InputError(
            f"That would make a table of {periods:,} periods by {columns:,} columns, and the limit "
            f"is {_MOST_CELLS:,} numbers. To go on, {way_out}."
        )
