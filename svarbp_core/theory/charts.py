"""One regression's evidence of a break, along the time axis."""

from dataclasses import replace

from svarbp_core.export.chart import Chart, Mark, Rule, Shade
from svarbp_core.export.palette import CRITICAL, INK, MUTED, other_colour
from svarbp_core.inference.charts import TimeAxis, series_panels
from svarbp_core.jobs.task import Json

_PARTS = {"coefficients": "the coefficients", "variance": "the error variance"}


def stability_chart(series: Json, regression: Json, level: float) -> Chart:
    """The dependent series over the date sets of its breaks, and the profile of each part."""
    axis, date_set, dates = TimeAxis(series), regression["date_set"], regression["dates"]
    behind: list[Mark] = []
    for number, date in enumerate(regression["breaks"]):
        colour = other_colour(number)
        spans = map(axis, date_set["spans"][number])
        behind += [Shade(first, last, colour, 0.16) for first, last in spans]
        behind.append(Rule(colour, x=axis([date])[0]))
    [top] = series_panels(series, [regression["dependent"]], behind)
    if regression["breaks"]:
        top = replace(top, title=f"{top.title} breaks after {', '.join(regression['breaks'])}")
    rows = [[top]]
    for name, words in _PARTS.items():
        part, tested = regression[name], regression["tested_dates"]
        profile, critical = part["profile"], part["critical_value"]
        marks: list[Mark] = [
            axis.line(dates, profile, MUTED if tested else INK),
            Rule(CRITICAL, y=critical, dash="dash", label=f"corrected {100 * level:g}%"),
        ]
        if tested:
            values = [profile[dates.index(date)] for date in tested]
            marks.append(axis.line(tested, values, INK, points=True, width=3.5))
        limits = (0, 1.25 * max(critical, *filter(None, profile)))
        rows.append([axis.panel(f"Test for a break in {words}", marks, y_range=limits)])
    return Chart(f"Stability of {regression['name']}", rows, height=370, shared_x=True)
