"""Charts of the present, from the JSON of its results."""

from collections.abc import Sequence

import numpy as np

from svarbp_core.export.chart import Band, Chart, Mark, Panel, Rule, Shade
from svarbp_core.export.palette import AFTER, CRITICAL, FAINT, INK, MUTED, PARTS, other_colour
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.jobs.task import Json
from svarbp_core.text import percent

_WIDEST = 6  # times an error's usual band; the axis ends there, so that one outlier hides no run
_ACROSS = 3


def _column(rows: Sequence[Sequence[float | None]], i: int) -> list[float | None]:
    return [row[i] for row in rows]


def _errors_panel(axis: TimeAxis, errors: Json, i: int, date: str) -> Panel:
    dates, values = errors["dates"], _column(errors["errors"], i)
    places, reach = axis(dates), [sd and 2 * sd for sd in _column(errors["sd"], i)]
    marks: list[Mark] = [
        Shade(axis([date])[0], places[-1], AFTER, 0.06),
        Band(places, [each and -each for each in reach], reach, MUTED),
        Rule(FAINT, y=0),
        axis.line(dates, values, INK, width=1.3),
    ]
    limit = _WIDEST * float(np.median([each for each in reach if each] or [np.inf]))
    cut_off = max(abs(each or 0) for each in [*values, *reach]) > limit
    title = f"{errors['variables'][i]}: one-step errors and ±2 s.d."
    return Panel(
        title + (" (the largest are cut off)" if cut_off else ""),
        marks,
        x_range=(places[0], places[-1]),
        y_range=(-limit, limit) if cut_off else None,
    )


def errors_chart(series: Json, errors: Json, date: str) -> Chart:
    axis = TimeAxis(series)
    rows = [[_errors_panel(axis, errors, i, date)] for i in range(len(errors["variables"]))]
    return Chart(f"Forecast errors around {date}", rows, 70 + 130 * len(rows), shared_x=True)


def monitor_chart(series: Json, found: Json) -> Chart:
    axis, dates = TimeAxis(series), found["dates"]
    if not dates:
        return errors_chart(series, found["errors"], found["since"])

    def evidence(i: int, name: str) -> Panel:
        marks: list[Mark] = [Rule(CRITICAL, y=1, dash="dash", label="alarm above")]
        highest = 1.0
        for part, values in found["evidence"].items():
            own, colour = _column(values, i), PARTS.get(part, INK)
            dash = {"dynamics": "dashdot", "volatility": "dot"}.get(part, "solid")
            marks.append(
                axis.line(dates, own, colour, name=part, width=1.5, points=len(own) < 2, dash=dash)
            )
            highest = max(highest, *(each or 0 for each in own))
        for alarm in found["alarms"]:
            if name in alarm["series"]:
                height = found["evidence"][alarm["part"]][dates.index(alarm["date"])][i]
                style = {"points": True, "name": "alarm", "symbol": "diamond", "width": 3}
                marks.append(axis.line([alarm["date"]], [height], CRITICAL, **style))
        first, last = axis([found["since"], dates[-1]])
        title = f"{name}: evidence of a change"
        return Panel(title, marks, x_range=(first, last), y_range=(0, 1.2 * highest))

    rows = [
        [_errors_panel(axis, found["errors"], i, found["since"]), evidence(i, name)]
        for i, name in enumerate(found["variables"])
    ]
    return Chart(f"Monitoring since {found['since']}", rows, 90 + 130 * len(rows), shared_x=True)


def fan_chart(series: Json, forecast: Json) -> Chart:
    """`series` has the recent past and the forecasts' periods."""
    axis, dates = TimeAxis(series), [forecast["origin"], *forecast["dates"]]
    bands = [*forecast["fan"], {**forecast, "level": forecast["band_level"]}]
    levels = ", ".join(percent(band["level"]) for band in bands)

    def panel(i: int, name: str) -> Panel:
        past = series["values"][name][: 1 - len(dates)]

        def path(rows: Sequence[Sequence[float | None]]) -> list[float | None]:
            return [past[-1], *_column(rows, i)]

        marks: list[Mark] = [
            *(Band(axis(dates), path(own["lower"]), path(own["upper"]), AFTER) for own in bands),
            axis.line(series["labels"][: len(past)], past, INK, width=1.3),
            axis.line(dates, path(forecast["mean"]), AFTER, name=f"forecast, with {levels} bands"),
        ]
        return axis.panel(name, marks)

    panels = [panel(*pair) for pair in enumerate(forecast["variables"])]
    across = 2 if len(panels) == 4 else _ACROSS
    rows = [panels[first : first + across] for first in range(0, len(panels), across)]
    return Chart(f"Forecasts from {forecast['origin']}", rows, 80 + 210 * len(rows))


def samples_chart(series: Json, found: Json) -> Chart:
    axis, marks = TimeAxis(series), list[Mark]([Rule(FAINT, y=0)])
    for number, rival in enumerate(found["samples"][1:]):
        marks.append(
            axis.line(found["origins"], rival["gain"], other_colour(number), name=rival["name"])
        )
    title = "Running lead over the whole sample (up is better)"
    panel = Panel(title if found["samples"] else "There is nothing to compare", marks)
    return Chart("Which sample forecasts best", [[panel]], 260)
