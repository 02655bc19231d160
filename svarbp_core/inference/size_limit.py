"""How large a model may be. It is checked before the lags are laid out, so a refusal is instant."""

from bisect import bisect_left
from numbers import Real
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import reserve_memory
from svarbp_core.text import counted, option_name
from svarbp_core.typed_text import quoted, require_typed_size

MOST_CELLS = 50_000_000  # periods × columns
MOST_OPERATIONS = 3e11  # periods × columns², which is what least squares costs
MOST_DRAWN = 150_000_000  # parameters and responses, over all regimes and draws
MOST_REPLICATIONS = 100_000
_BYTES_A_CELL = 56  # laying out the columns and checking their rank holds seven copies at once


def require_size(periods: int, columns: int) -> None:
    """Refuse a regression that is too large. `columns` counts regressors and explained series."""
    if excess := _excess(periods * columns, periods * columns**2):
        raise InputError(
            f"The model is too large: {counted(periods, 'period')} of {columns:,} columns (the "
            f"series, their lags and the other regressors) {excess}. Use fewer lags or series, a "
            "shorter sample or a lower frequency."
        )
    reserve_memory(_BYTES_A_CELL * periods * columns)


def require_lag_search(periods: int, series: int, most: int) -> None:
    """Refuse a choice among 1 to `most` lags that is too large. It fits a VAR of each order."""

    def excess(lags: int) -> str | None:
        squares = (lags + 1) * (lags + 2) * (2 * lags + 3) // 6  # 1² + ... + (lags + 1)²
        return _excess(periods * series * (lags + 1), periods * series**2 * squares)

    if not (fact := excess(most)):
        return
    orders = range(1, min(most, (periods - 2) // (series + 1)))
    allowed = bisect_left(orders, True, key=lambda lags: excess(lags) is not None)
    way = f"Set {option_name('max_lags')} to {allowed} or less, or use" if allowed else "Use"
    raise InputError(
        f"The model is too large: VARs with up to {counted(most, 'lag')} of {series} series over "
        f"{counted(periods, 'period')} {fact}. {way} fewer series or a shorter sample."
    )


def require_draws(draws: int, regimes: int, parameters: int, responses: int) -> None:
    """Refuse bands that are too large to hold. The last two are counts for one regime."""
    if (numbers := draws * regimes * (parameters + responses)) > MOST_DRAWN:
        raise InputError(
            f"The bands are too large: {counted(draws, 'sample')} of {responses:,} responses and "
            f"{parameters:,} parameters in {counted(regimes, 'regime')} hold {numbers:,} numbers, "
            f"and the limit is {MOST_DRAWN:,}. Use fewer draws or series, or a shorter horizon."
        )
    reserve_memory(_BYTES_A_CELL * draws * regimes * parameters)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """An argument of a call that is a count, and no field of its settings."""
    if isinstance(value, Real) and not value < least and value <= most and not value % 1:
        return int(float(value))
    require_typed_size(name, value)
    raise InputError(
        f"{name} cannot be {quoted(value)}. Give a whole number from {least:,} to {most:,}."
    )


def _excess(cells: int, operations: int) -> str | None:
    if cells > MOST_CELLS:
        return f"hold {cells:,} numbers, and the limit is {MOST_CELLS:,}"
    if operations > MOST_OPERATIONS:
        return (
            f"take {operations / 1e9:,.0f} billion operations to fit, and the limit is "
            f"{MOST_OPERATIONS / 1e9:.0f} billion"
        )
    return None
