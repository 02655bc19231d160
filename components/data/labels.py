"""Labels and units for the model's series. A label is a copy of the series under that name, so it
reaches every sentence, figure, export and script."""

from collections.abc import Iterator

from dash import html

from svarbp_core.svar.tasks.main import SERIES

from ..page import Card, Context, Exhibit
from ..widgets.controls import entry


def _build(context: Context) -> Iterator[Exhibit]:
    series = context.result(SERIES)
    names, lines = list(series["values"]), []
    for name, unit in zip(series["variables"], series["units"], strict=True):
        label = entry(f"Label of {name}", "label", [name, names], name, w=260)
        units = entry(f"Unit of {name}", "unit", name, unit, w=200, placeholder="such as percent")
        lines.append(html.Tr([html.Td(label), html.Td(units)], key=f"{name} {unit}"))
    head = html.Thead(html.Tr([html.Th("Label"), html.Th("Unit of a change in it")]))
    yield html.Table([head, html.Tbody(lines)], className="labels")


LABELS = Card(
    "series-labels",
    _build,
    "Labels and units",
    "They appear in the sentences, figures and exports. A label adds a step that copies the "
    "series.",
    needs=(SERIES,),
    folded=True,
)
