"""Several tables as one: one frequency, one complete calendar, each date once."""

from collections.abc import Collection, Sequence

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.calendar import convert
from svarbp_core.series.calendar.frequencies import (
    CODES,
    Frequency,
    are_events,
    complete,
    fineness,
    frequency_of,
)
from svarbp_core.series.calendar.periods import periods_from, span_mask, within
from svarbp_core.series.calendar.typed import typed_dates
from svarbp_core.series.prepare.gaps import (
    DUPLICATE_REMEDIES,
    fill_gaps,
    merge_duplicates,
    name_cells,
    repeated_cells,
)
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.prepare.size import require_table_size
from svarbp_core.series.read.frames import Source, Table, as_table, distinct_names
from svarbp_core.settings import Choice, ChoiceError, ask
from svarbp_core.text import counted, listed, option_name


def gather(
    sources: Sequence[Source],
    preparation: Preparation,
    needed: Collection[str] | None,
    notices: list[str],
    strict: bool,
) -> tuple[list[pd.DataFrame], list[str]]:
    """Each source's needed series as a dated table of floats, and the names of all series.

    A series with text in it is refused if `strict`, and otherwise left out with a notice.
    """
    tables: list[Table] = []
    for source in sources:
        tables.append(as_table(source, sum(table.frame.shape[1] for table in tables)))
    given = [name for table in tables for name in table.frame]
    names = distinct_names(given)
    for old, new in zip(given, names, strict=True):
        if old != new:
            notices.append(
                f"Two tables have a series named {old}, so the second was renamed {new}."
            )
    frames, position = [], 0
    for table in tables:
        for name, fault in table.faults.items():
            if strict and (needed is None or name in needed):
                raise InputError(fault)
            notices.extend([] if strict else [fault])
        for name in table.text_columns:
            if needed is None:
                notices.append(f"The column {name} holds text and is not used.")
            elif name in needed and name not in names:
                raise InputError(f"The column {name} holds text. Choose a series of numbers.")
        frame = table.frame.set_axis(names[position : position + table.frame.shape[1]], axis=1)
        position += frame.shape[1]
        frame = frame[[name for name in frame if needed is None or name in needed]]
        if frame.shape[1]:
            frames.append(with_dates(frame, preparation))
    return frames, names


def with_dates(frame: pd.DataFrame, preparation: Preparation) -> pd.DataFrame:
    if frequency_of(frame.index):
        return frame
    if preparation.undated_start is None:
        if preparation.undated_frequency:
            raise InputError(
                f"A frequency alone does not date the rows. Set {option_name('undated_start')} too."
            )
        return frame
    rows = frame.index.to_numpy() - frame.index.min()
    index = periods_from(preparation.undated_start, preparation.undated_frequency, rows.max() + 1)
    return frame.set_axis(index[rows])


def refuse_duplicates(frames: Sequence[pd.DataFrame], preparation: Preparation) -> None:
    """Raise if a date of the sample occurs twice and no remedy is chosen."""
    for frame in frames:
        if preparation.duplicates != "refuse" or frame.index.is_unique:
            continue
        repeated = repeated_cells(frame)
        inside = within(repeated.index, preparation.start, preparation.end)
        for span in typed_dates(preparation.leave_out, repeated.index):
            inside &= ~span_mask(repeated.index, span)
        repeated.loc[~inside] = False
        if repeated.any(axis=None):
            cause = f"Dates occur more than once: {name_cells(repeated)}."
            raise ask(cause, "duplicates", DUPLICATE_REMEDIES)


def refuse_events(frames: Sequence[pd.DataFrame], preparation: Preparation) -> None:
    """Raise if series are observed on irregular days, and nothing says what to do with them."""
    names = [name for frame in frames if are_events(frame.index) for name in frame]
    if not names or preparation.convert_to or preparation.gaps != "refuse":
        return
    others = {frequency_of(frame.index) for frame in frames if not are_events(frame.index)}
    if "daily" in others:
        return
    ways = dict(preparation.aggregate_by_series) | dict.fromkeys(names, "sum")
    sums = [f"{name}={way}" for name, way in ways.items()]
    periods = {"monthly": "month", "quarterly": "quarter", "annual": "year"}
    offered = [name for name in periods if name in others] or ["monthly", "quarterly"]
    raise ChoiceError(
        f"The values of {listed(names)} fall on irregular days, but a model needs regular periods. "
        f"Set {option_name('convert_to')} to {listed(offered, 'or')}, with "
        f"{option_name('aggregate')} set to sum for surprises or shocks.",
        [
            Choice(
                f"Sum them within each {periods[name]}",
                {"convert_to": name, "aggregate_by_series": sums},
            )
            for name in offered
        ],
    )


def merge(
    frames: Sequence[pd.DataFrame], preparation: Preparation, notices: list[str]
) -> pd.DataFrame:
    """Join tables on their dates, after converting them to one frequency."""
    order = [name for frame in frames for name in frame]
    frames = [merge_duplicates(frame, preparation.duplicates, notices) for frame in frames]
    frames = [part for frame in frames for part in convert.split_by_frequency(frame)]
    target = _target(frames, preparation)
    native = [frame for frame in frames if frequency_of(frame.index) == target]
    if target:
        code = native[0].index.freqstr if native else CODES[target]
        if len(native) < len(frames) and (spans := [own.index for own in frames if len(own)]):
            first = min(index.min().asfreq(code, how="start").ordinal for index in spans)
            last = max(index.max().asfreq(code, how="end").ordinal for index in spans)
            require_table_size(last - first, len(order), "convert to a lower frequency")
        frames = [_converted(frame, target, code, preparation, notices) for frame in frames]
    joined = pd.concat(frames, axis=1, sort=True)[order]
    if target == "daily" and native:  # interpolated series take the trading days of the others
        days = pd.concat(native, axis=1, sort=True)
        table = joined.reindex(complete(days).index)
        if closed := len(days.index.difference(table.index)):
            notices.append(
                f"These are trading-day data, so {counted(closed, 'day')} without any value "
                "counted as holidays and not as gaps."
            )
    else:
        table = complete(joined)
    return fill_gaps(table, preparation.gaps, notices)


def _target(frames: Sequence[pd.DataFrame], preparation: Preparation) -> Frequency | None:
    names: dict[Frequency | None, list[str]] = {}
    for frame in frames:
        names.setdefault(frequency_of(frame.index), []).extend(frame.columns)
    if None in names:
        if len(names) > 1 or preparation.convert_to:
            raise InputError(
                f"There are no dates for {listed(names[None])}, so merging or converting is not "
                f"possible. Set {option_name('undated_start')} to the date of the first row."
            )
        if len({len(frame) for frame in frames}) > 1:
            raise InputError(
                "Undated tables of different lengths cannot be merged. Give each a start date."
            )
        return None
    if preparation.convert_to or len(names) == 1:
        return preparation.convert_to or next(iter(names))
    found = "; ".join(f"{listed(series, limit=3)}: {name}" for name, series in names.items())
    raise ask(
        f"The series differ in frequency ({found}).",
        "convert_to",
        {name: f"convert all to {name}" for name in CODES if name in names},
    )


def _converted(
    frame: pd.DataFrame, target: Frequency, code: str, preparation: Preparation, notices: list[str]
) -> pd.DataFrame:
    source = frequency_of(frame.index)
    if source is None or frame.index.freqstr == code:
        return frame
    if source == target:
        notices.append(
            f"The weeks of {listed(list(frame))} end on another day than those of the other "
            "series. Each was put in the week that holds its last day."
        )
        return frame.set_axis(frame.index.asfreq(code, how="end"))
    methods, anchor = dict(preparation.aggregate_by_series), preparation.interpolate_at
    if are_events(frame.index):
        methods = {name: methods.get(name, preparation.aggregate) for name in frame}
        for name, method in methods.items():
            notices.append(
                f"Converted {name} from irregular days to {target} data by "
                f"{convert.describe(source, target, method, anchor)}. A period without such a day "
                f"{'counts as zero' if method == 'sum' else 'has no value'}."
            )
        return convert.aggregate_events(frame, code, methods)
    frame = fill_gaps(complete(frame), preparation.gaps, notices)
    series, incomplete = {}, {}
    ways: dict[str, list[str]] = {}
    for name in frame:
        method = methods.get(name, preparation.aggregate)
        ways.setdefault(convert.describe(source, target, method, anchor), []).append(name)
        if fineness(source) < fineness(target):
            series[name] = convert.interpolate(frame[name], code, anchor)
        else:
            series[name], incomplete[name] = convert.aggregate(frame[name], code, method)
    for way, names in ways.items():
        notices.append(f"Converted {listed(names)} from {source} to {target} by {way}.")
    if incomplete and (marks := pd.concat(incomplete, axis=1, sort=True).eq(True)).any(axis=None):
        notices.append(
            f"Periods that the data cover only in part get no value: {name_cells(marks)}."
        )
    return pd.concat(series, axis=1, sort=True)
