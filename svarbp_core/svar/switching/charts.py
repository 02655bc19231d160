"""Charts of the switching VAR: when each state held, and its responses."""

from collections.abc import Sequence

from svarbp_core.export.chart import Band, Chart, Mark, Shade
from svarbp_core.export.palette import other_colour
from svarbp_core.inference.charts import TimeAxis, series_panels
from svarbp_core.jobs.task import Json
from svarbp_core.svar.regimes.charts import banded, grid


def states_chart(series: Json, fit: Json) -> Chart:
    """The series, shaded where the second or third state is likeliest, and the probabilities."""
    axis, dates = TimeAxis(series), fit["dates"]
    shades: list[Mark] = [
        Shade(first, last, other_colour(number), 0.2)
        for number, state in enumerate(fit["regimes"][1:], 1)
        for first, last in map(axis, state["spells"])
    ]
    marks: list[Mark] = []
    for number in range(1, len(fit["regimes"])):
        values, colour = [row[number] for row in fit["probabilities"]], other_colour(number)
        marks.append(Band(axis(dates), [0.0] * len(dates), values, colour))
        marks.append(axis.line(dates, values, colour, name=f"State {number + 1}", width=1.2))
    below = axis.panel("Smoothed probability", marks, y_range=(0, 1.02), y_ticks=[0, 0.5, 1])
    rows = [[panel] for panel in (*series_panels(series, fit["variables"], shades), below)]
    return Chart("States of the switching VAR", rows, 80 + 110 * len(rows), shared_x=True)


def responses_chart(fit: Json, shocks: Sequence[int], frequency: str | None) -> Chart:
    def marks(i: int, j: int) -> list[Mark]:
        found: list[Mark] = []
        for number, state in enumerate(fit["regimes"]):
            bounds = (state["irf_lower"], state["irf_upper"]) if fit["draws"] else None
            found += banded(
                state["irf"], bounds, i, j, other_colour(number), name=f"State {number + 1}"
            )
        return found

    return grid("Responses by state", fit, shocks, frequency, marks)
