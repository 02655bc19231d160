"""How one file was read: its raw cells, what was skipped, and the other ways to read it."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.export.table import Table
from svarbp_core.series.calendar.periods import extent
from svarbp_core.series.read.account import Preview, Reading
from svarbp_core.text import counted

from ..page import Card, Context, Exhibit
from ..server.services import services
from ..widgets.controls import button, row, tabs
from ..widgets.messages import remark, warnings
from . import state
from .overrides import override_form
from .words import page_words

_MOST_SKIPPED = 100


def _build(context: Context) -> Iterator[Exhibit]:
    if (file := state.shown_file(context)) is None:
        return
    yield tabs("file", [(other.place, other.name) for other in state.files(context)], file.place)
    reading, preview = file.reading, _preview(file)
    if reading:
        yield html.P([html.Strong(f"{file.name}: "), f"{extent(reading.frame)}."])
        yield warnings(map(page_words, reading.warnings))
        yield from (remark(page_words(notice)) for notice in reading.notices)
        if file.choices:
            others = state.choice_buttons(context, file)
            yield row(html.Span("Other ways to read it", className="caption"), *others)
            yield _further_sheets(context, file)
    if preview:
        yield from _cells(preview, reading)
    if reading:
        yield from _skipped(reading)
    yield override_form(context, file, preview)


def _preview(file: state.File) -> Preview | None:
    try:
        return services().sources.preview(file.source)
    except InputError:
        return None


def _further_sheets(context: Context, file: state.File) -> Component | None:
    """Series from several sheets of one workbook are merged like several files."""
    same = [f for f in state.files(context) if f.source.get("file") == file.source.get("file")]
    taken = {other.reading.options.sheet for other in same if other.reading}
    buttons = [
        button(
            f"Add {sheet}",
            {
                "sources": [*context.sources, {**file.source, "options": {"sheet": sheet}}],
                "view": {"file": len(context.sources)},
            },
        )
        for sheet in (file.reading.sheets if file.reading else ())
        if sheet not in taken
    ]
    caption = html.Span("Merge with another sheet or table", className="caption")
    return row(caption, *buttons) if buttons else None


def _cells(preview: Preview, reading: Reading | None) -> Iterator[Exhibit]:
    """assets/data.js lays the cells out; as components they would slow every redraw."""
    # Eurostat packs several names into one column, which is not skipped when one of them is.
    packed = reading and reading.options.shape == "across"
    places = {part.place for part in reading.skipped} if reading and not packed else set()
    width = max((len(line.cells) for line in preview.rows), default=0)
    cells = {
        "rows": [asdict(line) for line in preview.rows],
        "skipped": [f"column {n}" in places for n in range(1, width + 1)],
    }
    size = f"{counted(preview.line_count, 'line')}, {counted(preview.column_count, 'column')}"
    if width < preview.column_count:
        size += f", of which the first {width} are shown"
    label: dict[str, Any] = {"aria-label": "The raw cells"}
    yield row(html.H3("The raw cells"), remark(f"{preview.file_type}; {size}"))
    yield html.Div(id="data-cells", className="data-cells", tabIndex=0, role="region", **label)
    yield dcc.Store(id={"deliver": "rawCells"}, data=cells)


def _skipped(reading: Reading) -> Iterator[Exhibit]:
    rows = [(part.place, part.reason, part.text) for part in reading.skipped]
    if not rows:
        yield remark("Nothing was skipped.")
        return
    yield Table("Skipped", ["Where", "Why", "What"], rows[:_MOST_SKIPPED])
    if len(rows) > _MOST_SKIPPED:
        yield remark(f"And {len(rows) - _MOST_SKIPPED:,} more.")


READING = Card(
    "data-reading",
    _build,
    "How the file was read",
    "The cells of the file, what was skipped, and what was inferred about its layout. Each of "
    "these guesses can be overridden below.",
    views=("file",),
)
