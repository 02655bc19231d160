"""Charts of the drifting VAR: its paths, and its responses at some dates."""

from collections.abc import Sequence

from svarbp_core.export.chart import Band, Chart, Mark, Panel
from svarbp_core.export.palette import SHAPES, other_colour
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.jobs.task import Json
from svarbp_core.svar.regimes.charts import banded, grid

PATHS = {
    "volatility": ("residual_sd", "error s.d."),
    "means": ("means", "implied mean"),
    "persistence": ("lag_sums", "sum of own lags"),
}


def paths_chart(series: Json, drift: Json, kinds: Sequence[str]) -> Chart:
    """A row for each variable, and a column for each kind of path."""
    axis = TimeAxis(series)
    rows = [[_panel(axis, drift, k, i) for k in kinds] for i in range(len(drift["variables"]))]
    return Chart("The drifting VAR", rows, 70 + 160 * len(rows), shared_x=True)


def _panel(axis: TimeAxis, drift: Json, kind: str, i: int) -> Panel:
    (key, words), dates, colour = PATHS[kind], drift["dates"], SHAPES["gradual"]
    middle, lower, upper = (
        [row[i][i] if kind == "persistence" else row[i] for row in drift[key + end]]
        for end in ("", "_lower", "_upper")
    )
    marks: list[Mark] = [Band(axis(dates), lower, upper, colour), axis.line(dates, middle, colour)]
    limits: tuple[float, float] | None = None
    if kind == "volatility":  # an outlier must not flatten the rest
        limits = 0, 1.2 * sorted(upper)[-1 - len(upper) // 100]
    if kind == "means" and (known := sorted(value for value in middle if value is not None)):
        # Near a unit root the band has no useful end.
        widths = sorted(b - a for a, b in zip(lower, upper, strict=True) if a is not None)
        low, high = known[len(known) // 50], known[-1 - len(known) // 50]
        limits = low - widths[len(widths) // 2], high + widths[len(widths) // 2]
    return axis.panel(f"{drift['variables'][i]}: {words}", marks, y_range=limits)


def responses_chart(
    title: str, dated: Sequence[Json], shocks: Sequence[int], frequency: str | None
) -> Chart:
    def marks(i: int, j: int) -> list[Mark]:
        found: list[Mark] = []
        for number, own in enumerate(dated):
            bounds, name = (own["irf_lower"], own["irf_upper"]), own["date"] if dated[1:] else None
            found += banded(own["irf"], bounds, i, j, other_colour(number), name=name)
        return found

    return grid(title, dated[0], shocks, frequency, marks)
