"""Each explanation's path of the quantity that changed, on one time axis."""

from collections.abc import Sequence

from svarbp_core.export.chart import Chart, Mark, Panel
from svarbp_core.export.palette import MUTED, SHAPES
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.jobs.task import Json
from svarbp_core.svar.shapes.words import NAMES, chance

_DASHES = {"stable": "dot", "sudden": "solid", "gradual": "dash", "recurring": "dashdot"}
_UNLIKELY = 0.05  # such an explanation is drawn thin


def shapes_chart(series: Json, explained: Json, names: Sequence[str] | None = None) -> Chart:
    axis = TimeAxis(series)
    shown = [each for each in explained["equations"] if names is None or each["series"] in names]
    rows = [[_panel(axis, explained["dates"], each)] for each in shown]
    return Chart("Break or drift?", rows, 90 + 190 * len(rows), shared_x=True)


def _panel(axis: TimeAxis, dates: Sequence[str], equation: Json) -> Panel:
    marks: list[Mark] = []
    for shape, name in NAMES.items():
        width = 1.0 if equation["probabilities"][shape] < _UNLIKELY else 2.4
        colour, dash = MUTED if shape == "stable" else SHAPES[shape], _DASHES[shape]
        path = equation["paths"][shape]
        marks.append(axis.line(dates, path, colour, name=name.capitalize(), width=width, dash=dash))
    likeliest = max(NAMES, key=lambda shape: equation["probabilities"][shape])
    odds = f"{NAMES[likeliest]}: {chance(equation['probabilities'][likeliest])}"
    return axis.panel(f"{equation['series']}: {equation['quantity']} ({odds})", marks)
