"""Which columns of a table hold values, and whether it is wide, long or year by month."""

from collections.abc import Sequence
from dataclasses import replace

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.spellings import period_name, spell
from svarbp_core.series.read.account import Account, excerpt
from svarbp_core.series.read.columns import Column, identifying, joined_names, pick
from svarbp_core.series.read.date_columns import is_date_name
from svarbp_core.series.read.header import clean_name
from svarbp_core.series.read.labels import is_label
from svarbp_core.series.read.layout import Layout
from svarbp_core.series.read.numbers import is_number
from svarbp_core.series.read.options import Shape
from svarbp_core.text import listed, option_name


def arrange(
    layout: Layout, declared_name: str | None, no_series: dict[int, str], account: Account
) -> Layout:
    """Narrow `layout.values` from all columns but the dates to those that hold series.

    `no_series` has the reasons against some columns, by number, that are known already.
    """
    options, columns = account.options, layout.values
    reasons = {c.number: _reason_to_skip(c) or no_series.get(c.number) for c in columns}
    if options.value_columns:
        values = pick(columns, options.value_columns, "value_columns")
    else:
        values = [column for column in columns if not reasons[column.number]]
    ids = _id_columns(layout, values, account)
    values = [column for column in values if column not in ids]
    if not options.value_columns:
        labels = _codes(layout, values, ids)
        reasons |= {column.number: "a code that does not change" for column in labels}
        values = [column for column in values if column not in labels]
    main = [column for column in values if is_label(column.name, "value")]
    # Beside a column called value, a long table's other numbers are codes, such as its decimals.
    if main and not options.value_columns:
        codes = all(len(set(column.cells)) == 1 for column in values if column not in main)
        values = main if ids or codes or "obs" in main[0].name.lower() else values
    parts = parts_of_year(layout, values, options.shape)
    values = [column for column in columns if column.number in parts] or values
    if not values:
        cell = next((cell for column in columns[::-1] for cell in column.cells if cell), "")
        if not cell:
            raise InputError(
                "No column of numbers was found beside the dates: the file has no values. If it "
                "is a download, check that the series and dates that you chose have some."
            )
        raise InputError(
            "No column of numbers was found beside the dates, only text such as "
            f"{excerpt(cell)!r}. Check the file, or set "
            f"{option_name('separator')} or {option_name('value_columns')}."
        )
    used = {column.number for column in values + ids}
    for column in columns:
        if column.number not in used and (column.name or any(column.cells)):
            reason = reasons[column.number] or "not among the columns of values"
            account.skip(
                f"column {column.number}", column.name or "".join(column.sample[:1]), reason
            )
            if reason == "text" and any(map(is_number, column.sample)):
                account.warnings.append(
                    f"{column.title} holds more text than numbers and was skipped. To read it, "
                    f"name it in {option_name('value_columns')}."
                )
    account.settled.update(
        shape="year-table" if parts else "long" if ids else "wide",
        id_columns=tuple(column.title for column in ids),
        value_columns=tuple(column.title for column in values),
    )
    named = [replace(c, name=c.name or f"series_{n}") for n, c in enumerate(values, start=1)]
    layout = replace(layout, values=named, ids=_row_names(ids))
    return unfold(layout, parts, clean_name(declared_name or "value")) if parts else layout


def _row_names(ids: Sequence[Column]) -> list[str] | None:
    if not ids:
        return None
    names = joined_names(ids)
    cleaned = {name: clean_name(name) or "unnamed" for name in set(names)}
    return [cleaned[name] for name in names]


def _reason_to_skip(column: Column) -> str | None:
    if not any(column.cells):
        return "empty"
    if not column.is_numeric:
        return "flags or comments" if is_label(column.name, "flag") else "text"
    if not column.name and not column.sample:
        return "empty"
    counts = is_label(column.name, "counter") or is_date_name(column.name)
    could_be_series = len(column.name) == 1 and column.number > 1  # t, n or x
    if counts and not could_be_series and column.is_counter:
        return "counts the rows"
    dates = column.sample and all(spell(c) or (c.isdecimal() and len(c) < 3) for c in column.sample)
    return "part of the date" if dates and is_date_name(column.name) else None


def _codes(layout: Layout, values: list[Column], ids: list[Column]) -> list[Column]:
    """Whole numbers that describe a series, such as 9 for both sexes, and never change within it.

    A dummy or a pegged rate may be constant too. So a code must also have the name or the place
    of one: before the dates, beside its label, or in a table that has several such labels.
    """
    if layout.dates is None:
        return []
    series = joined_names(ids) if ids else [""] * len(layout.dates)
    count = len(set(series))

    def is_fixed(column: Column) -> bool:
        few = len(set(column.sample)) <= count < len(series) / 2
        return few and len(set(zip(series, column.cells, strict=True))) == count

    numbers = {column.number for column in layout.values}
    first_date = next(n for n in range(1, len(numbers) + 2) if n not in numbers)
    labels = {c.number for c in layout.values if c.sample and not c.is_numeric and is_fixed(c)}
    codes = [
        column
        for column in values
        if column.sample and all(map(str.isdecimal, column.sample)) and is_fixed(column)
        if (column.number < first_date and max(numbers) > first_date)
        or column.number + 1 in labels
        or len(labels - {c.number for c in ids}) > 1
        or is_label(column.name, "code")
    ]
    return codes if len(codes) < len(values) else []


def _id_columns(layout: Layout, values: list[Column], account: Account) -> list[Column]:
    """The columns that name the series of a long table; none if the table is not long."""
    options, dates = account.options, layout.dates
    if options.id_columns is not None:
        ids = pick(layout.values, options.id_columns, "id_columns")
    elif options.shape == "wide" or dates is None:
        ids = []
    else:
        texts = [
            column
            for column in layout.values
            if _reason_to_skip(column) == "text" and not all(map(spell, column.sample))
        ]
        repeats = len(dates) - len(set(dates))
        many_repeats = repeats > max(1, 0.1 * len(dates)) or options.shape == "long"
        if many_repeats:
            codes = [column for column in values[:-1] if _is_code(column, len(dates))]
            ids = identifying(texts + ([] if options.value_columns else codes), dates)
        elif any(is_label(column.name, "value") for column in values):
            ids = identifying([c for c in texts if is_label(c.name, "identifier")], dates)
        else:
            ids = []
        ids = sorted(ids, key=lambda column: column.number)
        if options.shape == "long" and not ids:
            ids = texts[:1]
    if (ids or options.shape == "long") and not (ids and dates):
        raise InputError(
            "A long table needs a column of dates and one that names the series. "
            f"Set {option_name('date_columns')} and {option_name('id_columns')}."
        )
    return ids


def _is_code(column: Column, rows: int) -> bool:
    """Whether whole numbers stand for countries or the like."""
    return all(map(str.isdecimal, column.cells)) and len(set(column.cells)) <= rows / 3


def parts_of_year(layout: Layout, values: list[Column], shape: Shape | None) -> dict[int, str]:
    """For a table with a row for each year, the month or quarter of each column by its number."""
    if shape not in (None, "year-table"):
        return {}
    annual = layout.dates is not None and all(
        (date := spell(text)) and date.kind == "year" for text in set(layout.dates)
    )
    # The columns of the months that a new year has not reached are empty, but belong to it.
    names = {column.number: period_name(column.name) for column in layout.values}
    if [column.name for column in values[:12]] == [str(month) for month in range(1, 13)]:
        names = {column.number: f"M{column.name}" for column in values[:12]}
    for letter, count in (("M", 12), ("Q", 4)):
        parts = {number: name for number, name in names.items() if name and name[0] == letter}
        if shape and not parts and len(values) == count:
            parts = {column.number: f"{letter}{n}" for n, column in enumerate(values, start=1)}
        if annual and len(set(parts.values())) == len(parts) == count:
            return parts
    if shape:
        raise InputError(
            "A year table needs a column of years and 12 columns of months or 4 of quarters, "
            f"but the columns are {listed(layout.columns)}. Choose another {option_name('shape')}."
        )
    return {}


def unfold(layout: Layout, parts: dict[int, str], name: str) -> Layout:
    """A year table as one row for each period."""
    columns, count = layout.values, len(layout.values)
    years = [date.year for text in layout.dates or () if (date := spell(text))]

    def place(row: int) -> str:
        return columns[row % count].place(row // count)

    cells = [cell for row in zip(*(c.cells for c in columns), strict=True) for cell in row]
    return replace(
        layout,
        dates=[f"{year:02}{parts[column.number]}" for year in years for column in columns],
        place=place,
        values=[Column(name, columns[0].number, cells, place)],
        ids=layout.ids and [series for series in layout.ids for _ in columns],
    )
