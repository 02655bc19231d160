"""Choosing the data at the top of the side panel: a sample, or an upload."""

import base64
from collections.abc import Iterator
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.series.read.limits import MAX_BYTES
from svarbp_core.settings import ChoiceError
from svarbp_core.svar.identification.table import SchemeSettings

from ..page import Card, Context, Exhibit
from ..samples import SAMPLES, sample_analysis
from ..server.services import services
from ..server.sources import source_name
from ..widgets.controls import action, button, row
from ..widgets.messages import problem
from .opening import chosen_for_user, pending

# Settings that name series, dates or shocks of the data that they were made for.
_TIED_TO_DATA = (
    *("columns", "exogenous", "cumulate", "shock_order", "flip", "shock_names"),
    *("changes", "fixed", "units"),
    *("breaks", "hypotheses", "rank", "start", "end", "leave_out", "steps", "convert_to"),
    *("aggregate_by_series", "undated_start", "undated_frequency", "gaps", "duplicates"),
    *(name for name in SchemeSettings.model_fields if name != "density_df"),
)


def upload_box(identity: str | dict[str, str], label: str) -> Component:
    """assets/upload.js tells the user of a file above the limit, which Dash drops in silence."""
    limit: dict[str, Any] = {"data-upload-limit": MAX_BYTES}
    upload = dcc.Upload(html.Button(label, className="button"), id=identity, max_size=MAX_BYTES)
    return html.Div(upload, **limit)


def uploaded_bytes(contents: str) -> bytes:
    return base64.b64decode(contents.partition(",")[2])


def with_sources(context: Context, sources: list[Any], settle: bool = False) -> dict[str, Any]:
    """A patch to other data that keeps those of the user's settings which still make sense.

    The others are chosen from the data. With `settle`, so are the series and what to do about gaps.
    """
    others = {part: None for part in context.analysis if part not in ("sources", "settings")}
    samples = [SAMPLES[s["sample"]] for s in context.sources if s.get("sample") in SAMPLES]
    presets = [k for s in samples for k, v in s.settings.items() if context.settings.get(k) == v]
    settings = dict.fromkeys([*_TIED_TO_DATA, *presets, *chosen_for_user(context)])
    patch = {**others, "sources": sources, "settings": settings, "view": None}
    if all("sample" in source for source in sources):
        return patch
    kept = {k: v for k, v in (context.analysis.get("settings") or {}).items() if k not in settings}
    return patch | {"opening": pending(kept, settle)}


def _build(context: Context) -> Iterator[Exhibit]:
    yield html.Div(
        [html.Div(source_name(source)) for source in context.sources], className="source"
    )


def _pickers(_: Context) -> Component:
    items = [
        action(sample.title, "open", sample_analysis(name), "item", role="menuitem")
        for name, sample in SAMPLES.items()
    ]
    samples = dmc.Popover(
        [
            dmc.PopoverTarget(html.Button("Samples", className="button")),
            dmc.PopoverDropdown(html.Div(items, role="menu"), className="menu"),
        ],
        position="bottom-start",
        shadow="md",
        trapFocus=True,
        returnFocus=True,
        withRoles=False,  # they would go to a wrapper, not to the button
    )
    return row(upload_box("upload", "Upload a file"), samples)


SOURCE = Card("source", _build, fixed=_pickers, plain=True)


def register(app: Dash) -> None:
    @app.callback(
        Output("patch", "data", allow_duplicate=True),
        Output("message", "children", allow_duplicate=True),
        Output("upload", "contents"),
        Input("upload", "contents"),
        State("upload", "filename"),
        State("analysis", "data"),
        prevent_initial_call=True,
    )
    def take_upload(contents: str | None, name: str, analysis: dict[str, Any]) -> Any:
        if not contents:
            return no_update
        context, patch = Context(analysis, None), None
        try:
            source = services().sources.add(uploaded_bytes(contents), name)
            patch = with_sources(context, [source], settle=True)
            services().sources.reading(source)
        except ChoiceError:
            patch = {**(patch or {}), "page": "data"}
        except InputError as error:
            look = patch and button("Look at it on the Data page", patch | {"page": "data"})
            return no_update, problem(str(error), look, dismiss()), None
        return patch, None, None


def dismiss() -> Component:
    return action("Dismiss", "message", None, "quiet")
