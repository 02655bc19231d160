"""The explorer's charts, for the page and for download."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from svarbp_core.export.chart import Band, Chart, Line, Mark, Panel, Rule
from svarbp_core.export.palette import AFTER, BEFORE, FAINT, INK, MUTED
from svarbp_core.inference.charts import TimeAxis, date_set_panel
from svarbp_core.jobs.task import Json
from svarbp_core.svar.breaks.charts import BLOCKS as BLOCKS
from svarbp_core.svar.breaks.charts import wald_panel
from svarbp_core.svar.changes.charts import (
    MOST_LINES,
    evidence_panels,
    strip_panel,
    strip_rows,
    test_panel,
)
from svarbp_core.svar.cursor.curves import all_fit
from svarbp_core.svar.cursor.stops import changes_in, chosen_stop, steps_in
from svarbp_core.svar.regimes.charts import horizon_unit, path
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.text import shortened

from ..page import Context
from .seminar import annotations

MOST_STACKED = 3  # response panels in one column


def chosen_set(context: Context, search: Json) -> tuple[Json | None, str]:
    """The date set in view, and what it is the set of."""
    name = context.view.get("set_of")
    if name in search["equation_sets"]:
        return search["equation_sets"][name], f"equation for {name}"
    return search["date_set"] if search["procedure"] != "separate" else None, "whole VAR"


def block_of(context: Context, profile: Json) -> tuple[str, list[str]]:
    """The parameters whose Wald profile is in view, and those on offer."""
    blocks = [*BLOCKS, *(["criterion"] if profile["criterion"] else [])]
    return context.choice("block", blocks), blocks


def row_names(series: Json, search: Json | None) -> list[str]:
    return strip_rows(series["variables"], changes_in(search or {}))


def hidden_steps(context: Context, search: Json | None) -> list[int]:
    return [] if context.view.get("steps") else steps_in(search or {})


def strip(context: Context, series: Json, search: Json | None, hidden: Sequence[int]) -> Chart:
    breaks, path = (search["breaks"], search["path"]) if search else ([], None)
    changes, common = changes_in(search or {}), None
    if search and search["date_set"] and search["procedure"] not in ("separate", "given"):
        common = search["date_set"]["spans"]
    panel = strip_panel(series, series["variables"], changes, breaks, path, hidden, common)
    behind = annotations(context, series, labelled=True)
    return Chart("What changed", [[replace(panel, marks=[*behind, *panel.marks])]])


def change_evidence(context: Context, search: Json, number: int | None) -> Chart:
    if search["procedure"] != "separate":
        return _common_evidence(context, search)
    axis = TimeAxis(context.result(SERIES))
    return _evidence(context, search, evidence_panels(axis, search["what_changed"], number))


def _common_evidence(context: Context, search: Json) -> Chart:
    """Of the tests that found the breaks, the one that is strongest at the cursor's."""
    axis, stop = TimeAxis(context.result(SERIES)), chosen_stop(search, context.view.get("moving"))

    def strength(test: Json) -> float:
        labels = context.result(SERIES)["labels"]
        places = [labels.index(date) for date in test["dates"]]
        return float(
            np.interp(labels.index(stop or labels[0]), places, test["profile"], 0, 0)
            / test["statistic"]
        )

    tests = sorted(search["evidence"], key=strength)[-1:]
    panels = [test_panel(axis, test, float(context.settings["level"]), INK) for test in tests]
    if search["date_set"]:
        panels.append(date_set_panel(axis, search["date_set"], "whole VAR"))
    return _evidence(context, search, panels)


def system_evidence(context: Context, search: Json, profile: Json | None) -> Chart:
    axis, panels = TimeAxis(context.result(SERIES)), []
    if profile and "refusal" not in profile:
        panels.append(wald_panel(axis, profile, block_of(context, profile)[0]))
    date_set, subject = chosen_set(context, search)
    if date_set:
        panels.append(date_set_panel(axis, date_set, subject))
    return _evidence(context, search, panels)


def _evidence(context: Context, search: Json, panels: list[Panel]) -> Chart:
    series = context.result(SERIES)
    behind: list[Mark] = [Rule(MUTED, x=x, dash="dot") for x in TimeAxis(series)(search["breaks"])]
    behind *= len(behind) <= MOST_LINES
    behind += annotations(context, series, labelled=False)
    rows = [[replace(panel, marks=[*behind, *panel.marks])] for panel in panels]
    return Chart("Evidence", rows, 250, shared_x=True)


def shock_options(series: Json, sides: Json) -> list[tuple[Any, str]]:
    names = sides["shocks"]
    shocks: list[tuple[Any, str]] = [(j, n.removesuffix(" shock")) for j, n in enumerate(names)]
    return shocks + [("all", "All")] * all_fit(len(series["variables"]), len(names))


def responses(series: Json, sides: Json, split: Json | None = None) -> Chart:
    """On fixed axes. Each panel has two bands and then two lines, which without `split` are empty
    and left for the browser to fill."""
    horizons = list(range(sides["horizon"] + 1))
    zeros, variables = [0.0] * len(horizons), series["variables"]

    def marks(i: int, j: int) -> list[Mark]:
        bands, lines = [], []
        for side, (colour, words) in enumerate(((BEFORE, "up to"), (AFTER, "after"))):
            edges = [path(edge, i, j) for edge in split["bands"][side]] if split else [zeros] * 2
            values = path(split["irf"][side], i, j) if split else zeros
            name = split and f"{words} {split['date']}"
            bands.append(Band(horizons, edges[0], edges[1], colour))
            lines.append(
                Line(horizons, values, colour, name or None, "solid" if side else "dash", 2.4)
            )
        return [Rule(FAINT, y=0), *bands, *lines]

    several = len(sides["shown"]) > 1  # then only the margins of the grid have room for names
    stacked = len(variables) <= MOST_STACKED
    roomy = stacked and len(sides["shocks"][sides["shown"][0]]) + max(map(len, variables)) <= 32

    def panel(i: int, column: int) -> Panel:
        variable, shock = variables[i], sides["shocks"][sides["shown"][column]]
        low, high = sides["limits"][i][column]
        pad = 0.2 * (high - low) or 1
        alone = f"{shock} → {variable}" if roomy else f"→ {shortened(variable, 22 + 14 * stacked)}"
        return Panel(
            shock * (i == 0) if several else alone,
            marks(i, sides["shown"][column]),
            horizon_unit(series["frequency"]),
            (variable if column == 0 else "") if several else series["units"][i] * stacked,
            x_range=(0, max(sides["horizon"], 1)),
            y_range=(low - pad, high + pad),
        )

    rows = [[panel(i, j) for j in range(len(sides["shown"]))] for i in range(len(variables))]
    if not several and not stacked:
        width, flat = 2 if len(variables) <= 8 else 3, [row[0] for row in rows]
        rows = [flat[i : i + width] for i in range(0, len(flat), width)]
    title = (
        "Responses"
        if several or roomy
        else f"Responses to the {sides['shocks'][sides['shown'][0]]}"
    )
    return Chart(f"{title} before and after the cursor", rows, 470, shared_x=True)
