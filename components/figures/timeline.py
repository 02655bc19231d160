"""Charts along the time axis: series with their regimes, the Wald profile, date-set profiles."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from svarbp_core.export.chart import Chart, Heat, Line, Mark, Panel, Position, Rule, Shade
from svarbp_core.jobs.task import Json

from .palette import CRITICAL, INK, MUTED, other_colour, regime_colour

BLOCKS = {"all": "wald", "slopes": "wald_slopes", "impact": "wald_impact"}
_BLOCK_TITLES = {"all": "all parameters", "slopes": "slopes", "impact": "impact matrix"}


class TimeAxis:
    """Places the labels of periods."""

    def __init__(self, series: Json) -> None:
        self._places = dict(zip(series["labels"], series["axis"], strict=True))
        self.range: tuple[Position, Position] = series["axis"][0], series["axis"][-1]

    def __call__(self, labels: Sequence[str]) -> list[Position]:
        return [self._places[label] for label in labels]

    def line(self, labels: Sequence[str], values: Sequence[Any], colour: str, **style: Any) -> Line:
        return Line(self(labels), values, colour, labels=labels, **style)

    def regimes(self, breaks: Sequence[str]) -> list[Mark]:
        edges = [self.range[0], *self(breaks), self.range[1]]
        return [Shade(a, b, regime_colour(i)) for i, (a, b) in enumerate(pairwise(edges))]

    def panel(self, title: str, marks: Sequence[Mark], **options: Any) -> Panel:
        return Panel(title, marks, x_range=self.range, **options)


def series_panels(series: Json, names: Sequence[str], behind: Sequence[Mark]) -> list[Panel]:
    axis = TimeAxis(series)
    return [
        axis.panel(
            name, [*behind, axis.line(series["labels"], series["values"][name], INK, width=1)]
        )
        for name in names
    ]


def wald_panel(axis: TimeAxis, profile: Json, block: str) -> Panel:
    if block == "criterion":
        line = axis.line(profile["dates"], profile["criterion"], INK)
        return axis.panel("Criterion (22): the published date is its minimum", [line])
    test = next(t for t in profile["tests"] if (t["block"], t["functional"]) == (block, "sup"))
    level = f"{100 * profile['level']:g}%"
    marks: list[Mark] = [
        axis.line(profile["dates"], profile[BLOCKS[block]], INK),
        Rule(MUTED, y=test["critical_asymptotic"], dash="dot", label=f"asymptotic {level}"),
    ]
    if test["critical_bootstrap"]:
        marks.append(
            Rule(CRITICAL, y=test["critical_bootstrap"], dash="dash", label=f"bootstrap {level}")
        )
    top = max(test["statistic"], test["critical_asymptotic"], test["critical_bootstrap"] or 0)
    return axis.panel(f"Wald profile, {_BLOCK_TITLES[block]}", marks, y_range=(0, 1.2 * top))


def date_set_panel(axis: TimeAxis, date_set: Json, subject: str) -> Panel:
    """Dates below the line are in the set; a bar under each curve marks them."""
    critical, level = date_set["critical_value"], f"{100 * date_set['level']:g}%"
    marks: list[Mark] = [Rule(CRITICAL, y=critical, dash="dash", label=f"{level} set below")]
    for i, (profile, spans) in enumerate(zip(date_set["profiles"], date_set["spans"], strict=True)):
        colour = other_colour(i)
        marks.append(axis.line(date_set["candidates"], profile, colour))
        for span in spans:
            depth = [-critical * (0.15 + 0.17 * i)] * 2
            marks.append(
                axis.line(
                    span,
                    depth,
                    colour,
                    width=3.5 - 2 * (span[0] == span[1]),
                    points=span[0] == span[1],
                )
            )
    highest = max(value for row in date_set["profiles"] for value in row if value is not None)
    limits = (
        -critical * (0.15 + 0.17 * len(date_set["spans"])),
        min(3 * critical, max(highest, 1.4 * critical)),
    )
    title = f"F_λ profile and date set, {subject}"
    step = float(f"{limits[1] / 3:.1g}")  # the room below zero is for the bars, and gets no ticks
    return axis.panel(title, marks, y_range=limits, y_ticks=[step * i for i in range(5)])


def heat_map(series: Json, pair: Json, date_set: Json, click: str) -> Chart:
    """`pair` has the `first` and `second` dates, the `values`, and the two breaks' numbers."""
    axis, (first, second) = TimeAxis(series), pair["pair"]
    heat = Heat(
        x=axis(pair["second"]),
        y=axis(pair["first"]),
        values=pair["values"],
        threshold=date_set["critical_value"],
        name="F_λ",
        x_labels=pair["second"],
        y_labels=pair["first"],
    )
    best = [axis([date_set["best"][number - 1]]) for number in (second, first)]
    optimum = Line(best[0], best[1], "#ffffff", points=True, width=3)  # type: ignore[arg-type]
    title = f"Blue pairs are in the {100 * date_set['level']:g}% joint set"
    panel = Panel(title, [heat, optimum], f"break {second}", f"break {first}")
    return Chart("Joint date set", [[panel]], height=380, click=click)


def rotation_profiles(series: Json, found: Json) -> Chart:
    axis = TimeAxis(series)
    marks: list[Mark] = [axis.line(p["dates"], p["profile"], INK) for p in found["profiles"]]
    if found["date_set"]:
        spans = map(axis, found["date_set"]["spans"][0])
        marks += [Shade(first, last, other_colour(0)) for first, last in spans]
    title = "LR profile within each regime" + "; the date set is shaded" * bool(found["date_set"])
    return Chart("Change in transmission alone", [[axis.panel(title, marks)]], 220)
