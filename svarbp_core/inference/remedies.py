"""The changes of settings that notes offer most often. Each is None where it cannot help."""

from collections.abc import Sequence

from svarbp_core.inference.result import Remedy
from svarbp_core.text import counted, listed, percent

_TRIMS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
BOOTSTRAP = Remedy("Use 199 bootstrap draws", {"draws": 199})


def fewer_lags(lags: int) -> Remedy | None:
    return Remedy(f"Use {counted(lags // 2, 'lag')}", {"lags": lags // 2}) if lags > 1 else None


def lower_trim(trim: float) -> Remedy | None:
    lower = [each for each in _TRIMS if each < trim]
    return Remedy(f"Trim {percent(lower[-1])}", {"trim": lower[-1]}) if lower else None


def trim_within(fewest: int, most: int, length: int) -> Remedy | None:
    """The largest usual trimming that keeps from `fewest` to `most` observations in a regime."""
    fitting = [each for each in _TRIMS if fewest <= each * length <= most]
    return Remedy(f"Trim {percent(fitting[-1])}", {"trim": fitting[-1]}) if fitting else None


def more_breaks(most: int, limit: int = 50) -> Remedy | None:
    more = min(2 * most, limit)
    return Remedy(f"Allow {more} breaks", {"max_breaks": more}) if more > most else None


def leave_out(spans: Sequence[str], already: Sequence[str]) -> Remedy:
    return Remedy(f"Leave out {listed(spans, limit=3)}", {"leave_out": [*already, *spans]})
