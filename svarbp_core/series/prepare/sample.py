"""From the user's tables to the series of a model."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.periods import label_runs, sample_range, span_mask, within
from svarbp_core.series.calendar.typed import typed_dates
from svarbp_core.series.prepare.gaps import fill_gaps, gap_error, longest_stretch, name_cells
from svarbp_core.series.prepare.merge import gather, merge, refuse_duplicates, refuse_events
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.prepare.size import require_table_size
from svarbp_core.series.prepare.transform import apply_step
from svarbp_core.series.read.frames import Source
from svarbp_core.text import counted, listed
from svarbp_core.typed_text import quoted

Data: TypeAlias = Source | Sequence[Source]


@dataclass(frozen=True)
class Prepared:
    """A table of series with a complete, ordered index, and what was done to get it.

    `failed_steps` has the cause for each step that `available_series` passed over, by position.
    """

    frame: pd.DataFrame
    notices: tuple[str, ...]
    failed_steps: dict[int, str] = field(default_factory=dict)


def prepare(data: Data, preparation: Preparation | None = None) -> Prepared:
    """Merge, convert and transform the data, then select and check the series and the sample.

    Every analysis does this first. Call it yourself to see the series that a model would get.

    Parameters
    ----------
    data : DataFrame, Series or ndarray, or a list of them
        A column for each series, with dates in the index or in a column, or undated. The columns
        of an array are named y1, y2 and so on. Several tables are merged on their dates.
    preparation : Preparation, optional
        The series, transformations and sample. By default, all series as they are, over the
        periods that they have in common.

    Returns
    -------
    Prepared
        `frame` holds the series as floats, oldest period first. Periods that are left out are
        rows of NaN, and there is no other NaN. `notices` says in sentences what was converted,
        filled, trimmed or left out.

    Raises
    ------
    InputError
        If values are missing inside the sample, a date occurs twice or the frequencies differ.
        The message names the setting that settles it.

    Examples
    --------
    >>> import numpy as np
    >>> from svarbp_core import Preparation, prepare
    >>> settings = Preparation(undated_start="1979Q1", steps=["change = diff(y1)"], start=(1979, 3))
    >>> prepare(np.array([1.0, 2.0, 4.0, 8.0]), settings).frame["change"].tolist()
    [2.0, 4.0]

    References
    ----------
    docs/preparing-series.md describes the order of the work and every step.
    """
    preparation = preparation or Preparation()
    notices: list[str] = []
    table, _ = _transformed(data, preparation, notices, strict=True)
    if preparation.columns:
        table = table[list(preparation.columns)]
    elif empty := list(table.columns[table.isna().all().to_numpy()]):
        notices.append(f"These series have no values, and are not used: {listed(empty)}.")
        table = table.drop(columns=empty)
    if table.empty:
        raise InputError("The data hold no values. Pass a table with a column for each series.")
    return Prepared(_sample(table, preparation, notices), tuple(notices))


def available_series(data: Data, preparation: Preparation | None = None) -> Prepared:
    """Every series after merging and transforming, over all dates and with its gaps as NaN.

    Text in a series, unsettled duplicates and a step that fails become notices, so that a page
    can list and plot the series while `prepare` still refuses them.
    """
    notices: list[str] = []
    table, failed = _transformed(data, preparation or Preparation(), notices, strict=False)
    return Prepared(table, tuple(notices), failed)


def _transformed(
    data: Data, preparation: Preparation, notices: list[str], strict: bool
) -> tuple[pd.DataFrame, dict[int, str]]:
    steps, needed = list(preparation.steps), None
    if strict and preparation.columns:  # series and steps that the model does not use cannot fail
        steps, needed = [], set(preparation.columns)
        for step in reversed(preparation.steps):
            if step.output in needed:
                steps.insert(0, step)
                needed = (needed - {step.output}) | set(step.inputs)
    sources = list(data) if isinstance(data, list | tuple) else [data]
    frames, names = gather(sources, preparation, needed, notices, strict)
    if not names:
        raise InputError("The data hold no series of numbers. Pass a column for each series.")
    if strict:
        _check_names(preparation, names)
        refuse_duplicates(frames, preparation)
        refuse_events(frames, preparation)
    table = merge(frames, preparation, notices)
    require_table_size(
        len(table), len({*table, *(step.output for step in steps)}), "use fewer steps"
    )
    failed = {}
    for position, step in enumerate(steps):
        try:
            _require_series(step.inputs, table.columns)
            _refuse_infinities(table[list(dict.fromkeys(step.inputs))])
            table[step.output] = apply_step(table, step)
        except InputError as error:
            if strict:
                raise
            notices.append(f"Step not applied. {error}")
            failed[position] = str(error)
    return fill_gaps(table, preparation.gaps, notices), failed


def _check_names(preparation: Preparation, names: list[str]) -> None:
    _require_series([name for name, _ in preparation.aggregate_by_series], names)
    known = dict.fromkeys(names)
    for step in preparation.steps:
        _require_series(step.inputs, known)
        known[step.output] = None
    _require_series(preparation.columns or (), known)


def _require_series(wanted: Sequence[str], names: Collection[str]) -> None:
    for name in wanted:
        if name not in names:
            lower = {known.lower(): known for known in names}
            close = difflib.get_close_matches(name.lower()[:200], lower, n=1)
            hint = f" Did you mean {lower[close[0]]!r}?" if close else ""
            raise InputError(
                f"There is no series {quoted(name)}.{hint} "
                f"The data have {listed(list(names), limit=12)}."
            )


def _refuse_infinities(table: pd.DataFrame) -> None:
    if (infinite := np.isinf(table)).any(axis=None):
        raise InputError(
            f"Values are infinite: {name_cells(infinite)}. Correct them or mark them as missing."
        )


def _sample(table: pd.DataFrame, preparation: Preparation, notices: list[str]) -> pd.DataFrame:
    whole = sample_range(table.index)
    chosen = within(table.index, preparation.start, preparation.end)
    if not chosen.any():
        raise InputError(f"The chosen sample holds no data. The data run from {whole}.")
    table = table[chosen]
    left_out = np.zeros(len(table), dtype=bool)
    for span in typed_dates(preparation.leave_out, table.index):
        marked = span_mask(table.index, span)
        if not marked.any():
            notices.append(f"{span} is outside the sample, so nothing is left out there.")
        left_out |= marked
    rows = _common_rows(table, left_out, notices)
    table, left_out = table.iloc[rows], left_out[rows]
    gaps = table.isna() & ~left_out[:, None]
    if gaps.any(axis=None):
        has_gap = gaps.any(axis=1).to_numpy()
        if preparation.gaps == "leave-out":
            notices.append(f"Periods were left out because values are missing: {name_cells(gaps)}.")
            left_out = left_out | has_gap
        elif preparation.gaps == "longest":
            stretch = np.zeros(len(table), dtype=bool)
            stretch[longest_stretch(~has_gap & _reaches_data(has_gap, left_out))] = True
            rows = _common_rows(table, left_out | ~stretch, [])
            table, left_out = table.iloc[rows], left_out[rows]
            notices.append(
                f"The sample is the longest stretch without a gap, {sample_range(table.index)}. "
                f"Values are missing: {name_cells(gaps)}."
            )
        else:
            raise gap_error(gaps)
    table = table.mask(np.broadcast_to(left_out[:, None], table.shape))
    _refuse_infinities(table)
    if left_out.any():
        spans = listed(label_runs(table.index, left_out))
        notices.append(f"{counted(int(left_out.sum()), 'period')} left out: {spans}.")
    if isinstance(table.index, pd.PeriodIndex):
        return table.rename_axis("date")
    return table.set_axis(pd.RangeIndex(table.index[0], table.index[-1] + 1))


def _reaches_data(has_gap: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    """Mark the rows of those stretches between gaps that are not wholly left out."""
    stretch = np.cumsum(has_gap)
    return np.bincount(stretch, weights=~has_gap & ~left_out)[stretch] > 0


def _common_rows(table: pd.DataFrame, left_out: np.ndarray, notices: list[str]) -> slice:
    """The rows from the first to the last period in which every series has a value."""
    known = table.notna().to_numpy()
    full = np.flatnonzero(known.all(axis=1) & ~left_out)
    if left_out.all():
        raise InputError("Every period of the sample is left out. Leave out fewer periods.")
    if len(full) == 0:
        shortest = table.columns[np.argsort(known.sum(axis=0), kind="stable")]
        spans = [f"{name} ({sample_range(table[name].dropna().index)})" for name in shortest[:4]]
        raise InputError(
            f"No period of the sample has a value for every series. The shortest series are "
            f"{listed(spans)}. Choose other series or another sample."
        )
    rows = slice(full[0], full[-1] + 1)
    for verb, edge, cut, neighbour in (
        ("starts", rows.start, rows.start, rows.start - 1),
        ("ends", rows.stop - 1, len(table) - rows.stop, rows.stop),
    ):
        if cut:
            lacking = list(table.columns[~known[neighbour]])
            side = "before" if verb == "starts" else "after"
            cause = "the period next to it is left out"
            if lacking:
                cause = f"there is no value of {listed(lacking, 'or')} just {side} it"
            notices.append(
                f"The sample {verb} in {label_runs(table.index[[edge]], np.ones(1))[0]}, because "
                f"{cause}. That drops {counted(int(cut), 'period')}."
            )
    return rows
