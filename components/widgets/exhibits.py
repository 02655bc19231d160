"""Turns what a card builds into components."""

from collections.abc import Iterable
from itertools import count, groupby
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from svarbp_core.export.chart import Bars, Chart, Line
from svarbp_core.export.table import Cell, Estimated, PValue, Table, cell_text, number_text
from svarbp_core.export.table_files import TABLE_FORMATS
from svarbp_core.text import listed

from ..figures.plotly_figure import CONFIG, plotly_figure
from ..page import Exhibit, FilesOnly
from .controls import action

FIGURE_FORMATS = ("pdf", "svg", "png")
_FORMAT_NAMES = {"tex": "LaTeX", "xlsx": "xlsx"}


def exportable(exhibits: Iterable[Exhibit]) -> list[Chart | Table]:
    unwrapped = (item.chart if isinstance(item, FilesOnly) else item for item in exhibits)
    return [item for item in unwrapped if isinstance(item, Chart | Table)]


def components(exhibits: Iterable[Exhibit], card: str) -> list[Any]:
    """Tables that follow each other stand side by side."""
    numbers = count()

    def drawn(item: Exhibit) -> Any:
        if isinstance(item, FilesOnly):
            return _files(item.chart, card, next(numbers), item.chart.title)
        if not isinstance(item, Chart | Table):
            return html.P(item) if isinstance(item, str) else item
        number = next(numbers)
        shown = table(item) if isinstance(item, Table) else _graph(item, f"{card}-{number}")
        return html.Div([shown, _files(item, card, number)], className="exhibit")

    shown: list[Any] = []
    present = (exhibit for exhibit in exhibits if exhibit is not None)
    for are_tables, group in groupby(present, key=lambda exhibit: isinstance(exhibit, Table)):
        items = [drawn(item) for item in group]
        shown += [html.Div(items, className="tables")] if are_tables else items
    return shown


def _files(item: Chart | Table, card: str, number: int, caption: str = "") -> Component:
    links = []
    for kind in FIGURE_FORMATS if isinstance(item, Chart) else TABLE_FORMATS:
        name, request = _FORMAT_NAMES.get(kind, kind.upper()), {"card": card, "number": number}
        label: dict[str, Any] = {"aria-label": f"Download {item.title} as {name}"}
        links.append(action(name, "download", request | {"format": kind}, "quiet", **label))
    return html.Div([caption, *links], className="files")


def _graph(chart: Chart, name: str) -> Component:
    figure, style = plotly_figure(chart), {"height": chart.height}
    identity = {"graph": name, "click": chart.click or ""}
    graph = dcc.Graph(id=identity, figure=figure, config=CONFIG, style=style)  # type: ignore[arg-type]
    label: dict[str, Any] = {"aria-label": _in_words(chart)}
    return html.Div(graph, role="img", **label)


def _in_words(chart: Chart) -> str:
    """What a screen reader says in place of a figure."""
    panels = [panel for panels in chart.rows for panel in panels]
    titles = list(dict.fromkeys(filter(None, (panel.title for panel in panels))))
    lines = (mark.name for panel in panels for mark in panel.marks if isinstance(mark, Line | Bars))
    names = list(dict.fromkeys(filter(None, lines)))
    parts = {"Panels": titles, "Lines": names}
    told = [f"{kind}: {listed(each, limit=9)}." for kind, each in parts.items() if each]
    return " ".join([f"{chart.title}.", *told])


def table(source: Table) -> Component:
    kinds = [_kind([row[i] for row in source.rows]) for i in range(len(source.columns))]
    head = [html.Th(name, className=kind) for name, kind in zip(source.columns, kinds, strict=True)]
    body = [
        html.Tr(
            [html.Td(_cell(cell), className=kind) for cell, kind in zip(row, kinds, strict=True)]
        )
        for row in source.rows
    ]
    accent = {"borderLeft": f"4px solid {source.colour}", "paddingLeft": 7} if source.colour else {}
    caption = html.Caption(source.title, style=accent)
    return html.Div(html.Table([caption, html.Thead(html.Tr(head)), html.Tbody(body)]))


def _kind(column: list[Cell]) -> str:
    """Numbers align right, and only long text may wrap."""
    if not all(isinstance(cell, str | None) for cell in column):
        return "number"
    return "long" if any(len(str(cell)) > 24 for cell in column) else "text"


def _cell(cell: Cell) -> Any:
    if isinstance(cell, Estimated) and cell.error:
        return [
            number_text(cell.value),
            html.Span(f"({number_text(cell.error)})", className="error"),
        ]
    if isinstance(cell, PValue) and cell.rejects:
        return html.Strong(cell_text(cell))
    return cell_text(cell)
