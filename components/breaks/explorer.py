"""The time axis with its cursor, beside the responses before and after it.

The browser gets the responses at every date at once (assets/explorer.js), so moving the cursor
needs no server. Bands follow when it comes to rest.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from svarbp_core.jobs.task import Json
from svarbp_core.svar.changes.charts import strip_over
from svarbp_core.svar.tasks.advice import ADVICE
from svarbp_core.svar.tasks.breaks import (
    SEARCH,
    SHOWN_DRAWN_PROFILE,
    SHOWN_PROFILE,
    SIDES,
    SPLIT,
    shows_whole_var,
)
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.svar.tasks.rivals import DRIFT_OVERLAY, SHAPES_OF_VERDICT

from ..page import Card, Context, Exhibit, FilesOnly
from ..widgets.controls import entry, menu, row, tabs
from ..widgets.messages import explained
from . import charts, scene
from .findings import cursor_remedies
from .rivals import drift_part, drift_switch

_MOST_TABS = 4
_PROFILE_NAMES = {"all": "All", "slopes": "Slopes", "impact": "Impact", "criterion": "Criterion"}
_EXPLANATION = (
    "Each mark is a change, and its bar is the confidence set for its date (Hall, Osborn and "
    "Sakkas 2017). Click a mark for the test that found it. Click, drag or use the arrow keys to "
    "move that break; the other breaks stay where they are. With weighting, the band behind each "
    "series is as wide as the standard deviation of its errors at that date."
)


def in_system_view(context: Context, search: Json) -> bool:
    return shows_whole_var(context.state) or not search["what_changed"]


def _chooser(view: str, options: Sequence[tuple[Any, str]], chosen: Any, label: str) -> Any:
    """Tabs, or a list where they would not fit on one line."""
    if len(options) <= _MOST_TABS and sum(len(words) for _, words in options) <= 44:
        return tabs(view, options, chosen, label)
    return menu(view, options, chosen, label)


def _left_bar(context: Context, search: Json, profile: Json | None) -> Iterator[Any]:
    system = in_system_view(context, search)
    if search["what_changed"]:
        yield tabs("evidence", scene.views_of(search), "system" if system else "changes")
    if system and profile and "refusal" not in profile:
        block, blocks = charts.block_of(context, profile)
        yield menu("block", [(b, _PROFILE_NAMES[b]) for b in blocks], block, "Profile")
    if system and search["equation_sets"]:
        names = [None, *search["equation_sets"]]
        options = [(name, name or "VAR") for name in names]
        yield menu("set_of", options, context.choice("set_of", names), "Set")


def _right_bar(context: Context, sides: Json, part: Json) -> Iterator[Any]:
    yield _chooser("shock", part["shocks"], part["shock"], "Shock")
    if context.result(SEARCH)["shared"]:
        options = [(None, "Everything"), ("shared", "Only what changed")]
        yield menu("sides", options, None if sides["apart"] else "shared", "May differ")
    column = sides["columns"][0]
    if len(sides["shown"]) == 1 and sides["own_names"][column] == f"shock {column + 1}":
        hint = "This shock does not belong to one series in every regime. Give it a name"
        yield entry(hint, "rename", [sides["own_names"], column], placeholder="label it", w=90)


def _build(context: Context) -> Iterator[Exhibit]:
    search, sides = context.find(SEARCH), context.find(SIDES)
    left: list[Any] = []
    right: list[Any] = []
    switch = None
    payload = scene.strip_part(context, hidden=charts.hidden_steps(context, search))
    if search:
        profile = context.find(SHOWN_DRAWN_PROFILE, SHOWN_PROFILE)
        left += _left_bar(context, search, profile)
        if in_system_view(context, search):
            payload |= scene.system_part(context, search, profile)
        else:
            payload |= scene.change_part(context, search, scene.chosen_change(context, search))
    if sides:
        payload |= scene.response_part(context, sides) | {"remedies": cursor_remedies(context)}
        payload |= {"drift": drift_part(context), "driftable": True}
        if "refusal" not in sides:
            right += _right_bar(context, sides, payload)
            switch = drift_switch(context)
    yield html.Div(
        [row(*left, explained(_EXPLANATION), switch), row(*right)], className="explorer-bar"
    )
    yield dcc.Store(id={"deliver": "scene"}, data=payload)


def _stage(_: Context) -> Component:
    """assets/explorer.js fills this element, which Dash never redraws."""
    return html.Div(id="explorer", className="explorer")


def _bands(context: Context) -> Iterator[Exhibit]:
    series, search, split = context.result(SERIES), context.result(SEARCH), context.result(SPLIT)
    yield dcc.Store(id={"deliver": "bands"}, data=split)
    if in_system_view(context, search):
        profile = context.find(SHOWN_DRAWN_PROFILE, SHOWN_PROFILE)
        evidence = charts.system_evidence(context, search, profile)
    else:
        evidence = charts.change_evidence(context, search, scene.chosen_change(context, search))
    strip = charts.strip(context, series, search, charts.hidden_steps(context, search)).rows[0][0]
    yield FilesOnly(strip_over(strip, [panels[0] for panels in evidence.rows]))
    if split["date"]:
        yield FilesOnly(charts.responses(series, context.result(SIDES), split))


_VIEWS = ("block", "set_of", "evidence", "change", "moving", "steps", "sides")
EXPLORER = Card(
    "explorer",
    _build,
    needs=(SERIES, SEARCH),
    wants=(SIDES, ADVICE, SHOWN_PROFILE, SHOWN_DRAWN_PROFILE, SHAPES_OF_VERDICT, DRIFT_OVERLAY),
    views=(*_VIEWS, "drift"),
    eager=True,
    fixed=_stage,
)
CURSOR_BANDS = Card("cursor-bands", _bands, needs=(SERIES, SIDES, SPLIT), views=_VIEWS, plain=True)
