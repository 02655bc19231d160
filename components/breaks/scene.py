"""What assets/explorer.js draws. A scene has three parts, so that an exported file can hold each
once and put them together for any view: the strip, the evidence, and the responses.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from svarbp_core.export.chart import Chart
from svarbp_core.export.palette import ON_DARK, PARTS
from svarbp_core.jobs.task import Json
from svarbp_core.svar.changes.charts import DOUBTFUL, signs_of
from svarbp_core.svar.cursor.stops import (
    changes_at,
    changes_in,
    chosen_stop,
    clearest_at,
    steps_in,
    stops_of,
)
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.text import percent, rounded, spoken

from ..figures.plotly_figure import CONFIG, name_margin, plotly_figure
from ..page import Context
from . import charts
from .findings import headline, note_texts, volatility_summary
from .rivals import drift_summary

_GLYPHS = {
    "circle": "●○",
    "square": "■□",
    "diamond": "◆◇",
    "triangle-up": "▲△",
    "triangle-down": "▼▽",
}


def views_of(search: Json) -> list[tuple[str, str]]:
    """The search's own evidence, and Liu's profile if that is another."""
    own = "Each change" if search["procedure"] == "separate" else "Common dates"
    return [("changes", own), ("system", "Whole VAR (Liu)")] if search["what_changed"] else []


def chosen_change(context: Context, search: Json) -> int | None:
    """The change in view: the wanted one if it belongs to the stop or is a step that is on
    show, or else the stop's clearest."""
    stop, wanted = chosen_stop(search, context.view.get("moving")), context.view.get("change")
    steps = steps_in(search) if context.view.get("steps") else []
    return wanted if wanted in [*changes_at(search, stop), *steps] else clearest_at(search, stop)


def strip_part(context: Context, hidden: Sequence[int]) -> Json:
    """The changes at the `hidden` places get no mark."""
    series, search = context.result(SERIES), context.find(SEARCH)
    chart = charts.strip(context, series, search, hidden)
    changes, (low, high) = changes_in(search or {}), chart.rows[0][0].y_range or (0, 1)
    signs = list(signs_of(series["variables"], changes, hidden))
    key = {sign.meaning: (_GLYPHS[sign.symbol][0], sign.colour) for sign in signs}
    if hollow := next((sign for sign in signs if sign.hollow), None):
        key[DOUBTFUL] = _GLYPHS[hollow.symbol][1], hollow.colour
    part: Json = {
        "strip": _stacked(chart, context, t=16 if _has_events(context) else 6, b=22),
        "key": [[*look, meaning] for meaning, look in key.items()],
        "labels": series["labels"],
        "shares": _shares(series["axis"]),
        "config": CONFIG,
        "dark": ON_DARK,
    }
    if not search:
        return part | {"marks": [], "breaks": []}
    steps = steps_in(search)
    marks = [
        {
            "change": sign.change,
            "stop": changes[sign.change]["date"],
            "step": sign.change in steps,
            "date": changes[sign.change]["date"],
            "depth": (high - sign.height) / (high - low),
            "title": changes[sign.change]["description"],
        }
        for sign in signs
    ]
    if search["procedure"] != "separate":
        marks = [
            {"stop": date, "date": date, "depth": 0.04, "title": f"The break after {spoken(date)}"}
            for date in search["breaks"]
        ]
    spells = [
        {
            "first": spell["first"],
            "last": spell["last"],
            "text": f"×{rounded(spell['ratio'], '.2g')}",
            "depth": (high + series["variables"].index(spell["series"]) + 0.46) / (high - low),
        }
        for spell in (search["path"] or {}).get("spells", ())
    ]
    return part | {
        "marks": marks,
        "spells": spells,
        "breaks": search["breaks"],
        "shared": search["shared"],
        "stops": [[stop, clearest_at(search, stop)] for stop in stops_of(search)],
        "verdict": headline(search),
        "summary": f"{volatility_summary(search)} {drift_summary(context)}".strip(),
        "band": search["path"] and PARTS["volatility"],
        "steps": {"count": len(steps), "shown": not hidden},
        "notes": note_texts(search),
        "views": views_of(search),
    }


def change_part(context: Context, search: Json, number: int | None) -> Json:
    found, part = search["what_changed"], {"view": "changes", "change": number}
    chart = charts.change_evidence(context, search, number)
    if number is None:
        caption = "No change was found. This test came nearest to finding one."
        if steps_in(search):
            caption = "Only volatility changed. Of the other tests, this came nearest to a change."
        if search["procedure"] != "separate":
            caption = (
                "Here all parameters break at the same dates, and volatility counts as a break, so "
                "the dates can differ from those of each change."
            )
            part |= _inside(context, search)
        return part | {"evidence": _stacked(chart, context), "caption": caption}
    change, series = found["changes"][number], context.result(SERIES)
    return part | {
        "evidence": _stacked(chart, context),
        "caption": "" if number == found["clearest"] else change["description"],
        "zoom": _shares([series["axis"][0], *(chart.rows[0][0].x_range or ()), series["axis"][-1]])[
            1:3
        ],
        "inside": change["date_set"],
        "level": f"{100 * found['set_level']:g}%",
    }


def system_part(context: Context, search: Json, profile: Json | None) -> Json:
    chart = charts.system_evidence(context, search, profile)
    part: Json = {"view": "system", "evidence": _stacked(chart, context), "change": None}
    if profile is None:
        part["caption"] = "Liu's Wald profile is being computed."
    elif "refusal" in profile:
        part["caption"] = f"There is no Wald profile. {profile['refusal']}"
    else:
        part["caption"] = (
            "Liu's published search rests on this profile. It finds breaks far too often, so it "
            "gives more dates than the other searches."
            if search["procedure"] == "published"
            else "Liu's test lets all parameters change at one date, so it may peak elsewhere."
        )
        block = charts.block_of(context, profile)[0]
        values = profile[charts.BLOCKS.get(block, block)]
        part["measure"] = "Criterion" if block == "criterion" else "Wald"
        part["values"] = dict(zip(profile["dates"], values, strict=True))
    return part | _inside(context, search)


def _inside(context: Context, search: Json) -> Json:
    """The dates in the joint set that is in view."""
    if not (date_set := charts.chosen_set(context, search)[0]):
        return {}
    inside = sorted({date for dates in date_set["dates"] for date in dates})
    return {"inside": inside, "level": percent(date_set["level"])}


def response_part(context: Context, sides: Json) -> Json:
    if "refusal" in sides:
        return {"moving": sides["stop"], "refusal": sides["refusal"]}
    series = context.result(SERIES)
    return {
        name: sides[name]
        for name in ("curves", "apart", "shown", "dates", "first", "last", "flags")
    } | {
        "responses": plotly_figure(charts.responses(series, sides), gap=0.3),
        "shock": "all" if len(sides["shown"]) > 1 else sides["shown"][0],
        "shocks": charts.shock_options(series, sides),
        "wide": len(sides["shown"]) > 1 or len(series["variables"]) > charts.MOST_STACKED,
        "moving": sides["stop"],
        "usual": sides["usual"],
        "start": sides["dates"][sides["start"]],
    }


def _has_events(context: Context) -> bool:
    return bool((context.analysis.get("seminar") or {}).get("events"))


def _stacked(chart: Chart, context: Context, t: int = 20, b: int = 22) -> Json | None:
    """The strip and the evidence share their side margins, so that their dates line up."""
    if not chart.rows:
        return None
    figure = plotly_figure(chart)
    names = charts.row_names(context.result(SERIES), context.find(SEARCH))
    figure["layout"]["margin"] |= {"l": name_margin(names), "t": t, "b": b}
    figure["layout"]["showlegend"] = False
    return figure


def _shares(places: Sequence[Any]) -> list[float]:
    """How far along the axis each place lies, from 0 to 1."""
    index = pd.Index(places)
    numbers = pd.to_datetime(index).asi8 if isinstance(places[0], str) else index.to_numpy()
    return ((numbers - numbers[0]) / (numbers[-1] - numbers[0])).round(6).tolist()
