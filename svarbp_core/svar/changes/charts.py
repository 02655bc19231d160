"""Charts of what changed: a strip with a row for each series, and the evidence for one change."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from svarbp_core.export.chart import Band, Chart, Line, Mark, Panel, Rule, Shade, Symbol
from svarbp_core.export.palette import CRITICAL, INK, MUTED, PARTS, regime_colour
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.jobs.task import Json
from svarbp_core.svar.changes.records import is_step
from svarbp_core.text import p_phrase

DOUBTFUL = "GARCH effects could explain it"
_ZOOM = 0.25  # evidence on less of the sample than this gets a time axis of its own
_WIDEST = 5  # times its median, beyond which a band of volatility has filled its row
MOST_LINES = 5  # more dotted lines at the breaks than this would hide the curves
SYMBOLS: dict[str, Symbol] = {
    "mean": "diamond",
    "dynamics": "circle",
    "more volatile": "triangle-up",
    "less volatile": "triangle-down",
    "correlation": "square",
    "impact": "square",
}


@dataclass(frozen=True)
class Sign:
    """The mark of one change in one row, whose date set is a bar from `low` to `high`."""

    change: int
    meaning: str
    colour: str
    hollow: bool
    low: float
    high: float

    @property
    def height(self) -> float:
        return (self.low + self.high) / 2

    @property
    def symbol(self) -> Symbol:
        return SYMBOLS[self.meaning]


def signs_of(
    variables: Sequence[str], changes: Sequence[Json], hidden: Container[int] = ()
) -> Iterator[Sign]:
    """Row i lies around the height −i. A row with changes of both its coefficients and its
    volatility gives each a half, so that neither hides the other. The changes at the `hidden`
    places get no mark."""
    shown = {number: change for number, change in enumerate(changes) if number not in hidden}
    for number, change in shown.items():
        part, hollow = change["part"], change["survives_clustering"] is False
        if part == "correlation":
            row = -len(variables)
            yield Sign(number, part, PARTS[part], hollow, row - 0.3, row + 0.3)
            continue
        for effect in change["effects"]:
            name, meaning = (
                effect["series"][0],
                meaning_of(part, effect["after"] > effect["before"]),
            )
            kinds = {c["part"] == "volatility" for c in shown.values() if _concerns(c, name)}
            low, high = -0.42, 0.42
            if len(kinds) > 1:
                low, high = (low, 0) if part == "volatility" else (0, high)
            row = -variables.index(name)
            yield Sign(number, meaning, PARTS[part], hollow, row + low, row + high)


def meaning_of(part: str, rose: bool) -> str:
    return part if part != "volatility" else "more volatile" if rose else "less volatile"


def _concerns(change: Json, name: str) -> bool:
    return name in change["series"] and change["part"] != "correlation"


def _sign_marks(axis: TimeAxis, sign: Sign, change: Json, rows: int) -> list[Mark]:
    """The date set is a slim bar, so that it does not hide the series."""
    spans = map(axis, change["spans"] if change["datable"] else ())
    thickness = sign.height - 0.025 * rows, sign.height + 0.025 * rows
    bars = [Shade(first, last, sign.colour, 0.45, thickness) for first, last in spans]
    name = f"{sign.meaning} ({DOUBTFUL})" if sign.hollow else sign.meaning
    style = {"points": True, "width": 4.4, "symbol": sign.symbol, "hollow": sign.hollow}
    return [*bars, axis.line([change["date"]], [sign.height], sign.colour, name=name, **style)]


def strip_rows(variables: Sequence[str], changes: Sequence[Json]) -> list[str]:
    return [*variables, *["correlations"] * any(c["part"] == "correlation" for c in changes)]


def _volatility_bands(axis: TimeAxis, path: Json) -> Iterator[Band]:
    """Each is as wide as its error's standard deviation, on a scale of its own."""
    places = axis(path["dates"])
    for row, sizes in enumerate(np.array(path["sd"], dtype=float).T):
        usual = np.median(sizes)
        half = 0.47 * (sizes / np.clip(sizes.max(), 2 * usual, _WIDEST * usual)).clip(max=1)
        lower, upper = ((sign * half - row).round(3).tolist() for sign in (-1, 1))
        yield Band(places, lower, upper, PARTS["volatility"])


def strip_panel(
    series: Json,
    variables: Sequence[str],
    changes: Sequence[Json],
    breaks: Sequence[str] = (),
    path: Json | None = None,
    hidden: Container[int] = (),
    common: Sequence[Sequence[Sequence[str]]] | None = None,
) -> Panel:
    """Each series is scaled to fill its row, over a band for its volatility if there is a `path`.
    A ribbon on top shows the regimes of `breaks`, and the spans of their `common` date sets."""
    axis = TimeAxis(series)
    rows = strip_rows(variables, changes)
    marks: list[Mark] = [Rule(MUTED, x=place, dash="dot") for place in axis(breaks)]
    marks *= len(breaks) <= MOST_LINES
    edges, top = [axis.range[0], *axis(breaks), axis.range[1]], 0.5
    if breaks:
        ribbon = top + 0.05 * len(rows)
        top = ribbon + 0.08 * len(rows) * bool(common)
        marks += [
            Shade(edges[r], edges[r + 1], regime_colour(r), 0.6, (0.5, ribbon))
            for r in range(len(breaks) + 1)
        ]
    marks += _volatility_bands(axis, path) if path else ()
    for spell in path["spells"] if path else ():
        level = [-variables.index(spell["series"]) - 0.46] * 2
        marks.append(axis.line([spell["first"], spell["last"]], level, PARTS["volatility"]))
    for spans in common or ():
        marks += [
            Shade(a, b, INK, 0.55, (top - 0.06 * len(rows), top)) for a, b in map(axis, spans)
        ]
    for row, name in enumerate(variables):
        values = np.array(series["values"][name], dtype=float)
        scaled = 0.9 * (
            (values - np.nanmin(values)) / (np.ptp(values[values == values]) or 1) - 0.5
        )
        heights = [None if y != y else y for y in (scaled - row).round(3).tolist()]
        marks.append(Line(series["axis"], heights, MUTED, width=0.9))
    for sign in signs_of(variables, changes, hidden):
        marks += _sign_marks(axis, sign, changes[sign.change], len(rows))
    return axis.panel(
        "",
        marks,
        y_range=(0.5 - len(rows), top),
        y_ticks=[-row for row in range(len(rows))],
        y_names=rows,
    )


def evidence_panels(axis: TimeAxis, found: Json, number: int | None) -> list[Panel]:
    """The test that decided a change and the profile of its date; or, without a change, the test
    that came nearest to finding one."""
    if number is None:
        tests = [test for test in found["tests"] if not is_step(found, test)] or found["tests"]
        tests = sorted(tests, key=lambda t: (t["p_value"], -t["statistic"]))
        return [test_panel(axis, test, found["level"], INK) for test in tests[:1]]
    change = found["changes"][number]
    colour = PARTS[change["part"]]
    test = test_panel(axis, found["tests"][change["test"]], found["level"], colour)
    panels = [test, _date_panel(axis, change, found["set_level"], colour)]
    tested = found["tests"][change["test"]]
    dates = change["date_profile"]["dates"]
    span = axis([tested["first"], tested["last"], dates[0], dates[-1]])
    if axis.share(min(span), max(span)) < _ZOOM:
        return [replace(panel, x_range=(min(span), max(span))) for panel in panels]
    return panels


def test_panel(axis: TimeAxis, test: Json, level: float, colour: str) -> Panel:
    critical = test["critical_value"]
    marks: list[Mark] = [axis.line(test["dates"], test["profile"], colour)]
    if critical is not None:
        marks.append(Rule(CRITICAL, y=critical, dash="dash", label=f"bootstrap {100 * level:g}%"))
    kind = "sup-Wald, " if test["part"] in ("mean", "dynamics") else ""
    title = f"{test['name'].removesuffix(', one break')}: {kind}{p_phrase(test['p_value'])}"
    return axis.panel(
        title, marks, y_range=(0, 1.15 * max(test["statistic"], 1.2 * (critical or 0)))
    )


def _date_panel(axis: TimeAxis, change: Json, coverage: float, colour: str) -> Panel:
    profile, level = change["date_profile"], f"{100 * coverage:g}%"
    critical = profile["critical_value"]
    marks: list[Mark] = [Shade(a, b, colour, 0.2) for a, b in map(axis, change["spans"])]
    marks.append(Rule(CRITICAL, y=critical, dash="dash", label=f"{level} set below"))
    marks.append(axis.line(profile["dates"], profile["values"], colour))
    dates = describe_spans(change["spans"], len(change["date_set"]), most=1)
    title = f"F_λ profile and {level} set: {dates}"
    return axis.panel(title, marks, y_range=(0, 3 * critical))


def changes_chart(series: Json, found: Json, number: int | None, steps: bool = False) -> Chart:
    """The strip of all changes, over the evidence for one of them. Under weighting, the steps in
    volatility have marks only if they are asked for, or if the evidence is that of one."""
    changes, path = found["changes"], found["volatility"] if found["weighted"] else None
    quiet = [place for place, change in enumerate(changes) if is_step(found, change)]
    hidden = () if steps or number in quiet else quiet
    strip = strip_panel(series, found["variables"], changes, (), path, hidden)
    return strip_over(strip, evidence_panels(TimeAxis(series), found, number))


def strip_over(strip: Panel, evidence: Sequence[Panel]) -> Chart:
    if any(isinstance(mark, Band) for mark in strip.marks):
        strip = replace(strip, title="The series, over bands as wide as their errors' volatility")
    weight = 0.3 + 0.5 * len(strip.y_names or ())
    rows = [[panel] for panel in (replace(strip, weight=weight), *evidence)]
    aligned = all(panel.x_range == strip.x_range for panel in evidence)
    height = round(90 + 110 * (weight + len(evidence)))
    return Chart("Changes and profiles", rows, height, shared_x=aligned)
