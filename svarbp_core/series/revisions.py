"""What a newer download of a file holds that the earlier one did not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.periods import frequency_of, period_labels
from svarbp_core.text import counted, listed, rounded, spoken

_MOST_NAMED = 6


def differences(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """In sentences: periods and series that came or went, and values that were revised."""
    if (was := frequency_of(old.index)) != (now := frequency_of(new.index)):
        raise InputError(
            f"The new file is {now or 'undated'}, and the earlier one was {was or 'undated'}. "
            "Download it at the same frequency, or upload it as new data."
        )
    old, new = (table.dropna(how="all") for table in (old, new))
    old, new = (table[~table.index.duplicated(keep="last")] for table in (old, new))
    came, went = new.index.difference(old.index), old.index.difference(new.index)
    found = [f"It adds {_periods(came)}." if len(came) else "It adds no period."]
    if len(went):
        found.append(f"It lacks {_periods(went)}, which the earlier file had.")
    if lost := [name for name in old if name not in new]:
        found.append(f"It lacks the series {listed(lost)}.")
    revised = list(_revisions(*old.align(new, join="inner")))
    found += revised[:_MOST_NAMED] or ["No earlier value was revised."]
    if len(revised) > _MOST_NAMED:
        found.append(f"There are {len(revised) - _MOST_NAMED} more such differences.")
    return found


def _periods(index: pd.Index) -> str:
    return f"{counted(len(index), 'period')} ({_span(index)})"


def _span(index: pd.Index) -> str:
    return " to ".join(dict.fromkeys(map(spoken, period_labels(index[[0, -1]]))))


def _revisions(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    for name in old:
        was, now = old[name].to_numpy(float), new[name].to_numpy(float)
        moved = ~np.isclose(was, now, rtol=1e-9, atol=0) & np.isfinite(was + now)
        if count := int(moved.sum()):
            row = np.where(moved, np.abs(now - was), 0).argmax()
            values = f"from {rounded(was[row], '.7g')} to {rounded(now[row], '.7g')}"
            largest = f"in {_span(old.index[[row]])}, {values}"
            yield (
                f"{name} was revised {largest}."
                if count == 1
                else f"{name} was revised in {_periods(old.index[moved])}, most {largest}."
            )
        for had, has, verb in ((was, now, "now has"), (now, was, "no longer has")):
            if (filled := np.isnan(had) & ~np.isnan(has)).any():
                yield f"{name} {verb} a value for {_periods(old.index[filled])}."
