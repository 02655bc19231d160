"""The chart of breaks in a system."""

from dataclasses import replace

from svarbp_core.export.chart import Chart
from svarbp_core.inference.charts import TimeAxis, date_set_panel, series_panels
from svarbp_core.jobs.task import Json

PARTS = {
    "coefficients": "coefficients",
    "covariance": "covariance",
    "both": "coefficients and covariance",
}


def system_chart(series: Json, found: Json, with_series: bool = True) -> Chart:
    """The series with their regimes, and each break's likelihood ratio and date set."""
    axis, names = TimeAxis(series), found["variables"] if with_series else []
    panels = series_panels(series, names, axis.regimes(found["breaks"]))
    for each in found["dates"]:
        title = f"Likelihood ratio for the date of the break in the {PARTS[each['part']]}"
        panel = date_set_panel(axis, each["date_set"])
        panels.append(replace(panel, title=f"{title} after {each['date']}"))
    rows = [[panel] for panel in panels]
    return Chart("Breaks in the system", rows, 50 + 130 * len(rows), shared_x=True)
