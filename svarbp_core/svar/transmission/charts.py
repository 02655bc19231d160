"""Charts of the tests for a change in how shocks are transmitted."""

from svarbp_core.export.chart import Chart, Line, Mark, Panel, Rule, Shade
from svarbp_core.export.palette import CRITICAL, INK, MUTED, other_colour
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.jobs.task import Json


def rotation_profiles(series: Json, found: Json) -> Chart:
    axis = TimeAxis(series)
    marks: list[Mark] = [axis.line(p["dates"], p["profile"], INK) for p in found["profiles"]]
    if found["date_set"]:
        spans = map(axis, found["date_set"]["spans"][0])
        marks += [Shade(first, last, other_colour(0)) for first, last in spans]
    title = "LR profile within each regime" + "; the date set is shaded" * bool(found["date_set"])
    return Chart("Change in transmission alone", [[axis.panel(title, marks)]], 220)


def window_chart(window: Json, level: float) -> Chart:
    """Each test's p-value as a break date moves away from the one that was given."""
    shifts = [row["shift"] for row in window["rows"]]

    def panel(number: int, title: str) -> Panel:
        ours, theirs = (
            [row[kind][number]["p_value"] for row in window["rows"] if row[kind]]
            for kind in ("tests", "published")
        )
        marks: list[Mark] = [
            Rule(CRITICAL, y=level, dash="dash", label=f"{100 * level:g}%"),
            Line(shifts, ours, INK, "recommended" if theirs else None, points=True, width=3),
        ]
        if theirs:
            marks.append(
                Line(shifts, theirs, MUTED, "as published", points=True, width=3, hollow=True)
            )
        return Panel(title, marks, "periods that a date is moved", y_range=(-0.04, 1.04))

    panels = [panel(*each) for each in enumerate(["All shocks", *window["shocks"]])]
    rows = [panels[i : i + 2] for i in range(0, len(panels), 2)]
    return Chart("p-values of constant transmission", rows, 60 + 170 * len(rows), shared_x=True)
