"""Adding data: files, pasted text, series from FRED, and the recipes."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.jobs.task import Json
from svarbp_core.series.fred import Download, Fred
from svarbp_core.series.prepare.step_text import format_step
from svarbp_core.series.read.formats.unread import KNOWN
from svarbp_core.series.read.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, check_bytes
from svarbp_core.series.recipes import RECIPES, fetch_recipe
from svarbp_core.series.write import to_csv

from ..frame.source import upload_box, uploaded_bytes, with_sources
from ..page import Context
from ..server.services import services
from ..widgets.controls import action, row
from ..widgets.messages import problem, remark
from . import state
from .words import page_words

_MOST_IDS = 20
_LIMITS = (
    f"{KNOWN} Take them as they were published. A file may have "
    f"{MAX_BYTES // 1024**2} MB, also once unpacked, {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns."
)
Outcome = tuple[Json, Sequence[str]]  # a patch, and what the user should know


def adding_forms(_: Context) -> Component:
    forms = {
        "Add files": _file_form(),
        "Paste": _paste_form(),
        "FRED": _fred_form(),
        "Recipes": _recipe_form(),
    }
    tabs = dmc.TabsList([dmc.TabsTab(title, value=title.split()[0]) for title in forms])
    panels = [
        dmc.TabsPanel(html.Div(form, className="stack"), value=title.split()[0], pt=10)
        for title, form in forms.items()
    ]
    return html.Div(
        [
            dmc.Tabs([tabs, *panels], value=next(iter(forms)).split()[0]),
            html.P("Downloading from FRED…", id="data-fetching", className="remark", hidden=True),
            state.feedback("data-added"),
        ],
        className="data-form",
    )


def _file_form() -> list[Component]:
    """assets/data.js tells the user when the files are too large to be sent."""
    limit: dict[str, Any] = {"data-batch-limit": MAX_BYTES}
    words: list[Any] = [html.Button("Choose files", className="button"), " or drop them here"]
    upload = dcc.Upload(words, id="data-upload", multiple=True, className="data-drop")
    return [html.Div(upload, **limit), remark(_LIMITS)]


def _paste_form() -> list[Component]:
    box = dmc.Textarea(
        id="data-text",
        label="Cells copied from a spreadsheet, or the text of a file",
        size="xs",
        autosize=True,
        minRows=4,
        maxRows=8,
        spellCheck=False,
    )
    return [box, row(html.Button("Add the text", id="data-paste", className="button primary"))]


def _fred_form() -> list[Component]:
    box = dmc.TextInput(
        id="data-ids", label="FRED series ids", placeholder="UNRATE, CPIAUCSL", size="xs"
    )
    fetch = html.Button("Fetch", id="data-fetch", className="button primary")
    kept = "No key is needed. A download is kept like an upload, so the analysis repeats offline."
    return [html.Div([box, fetch], className="data-inline"), remark(kept)]


def _recipe_form() -> list[Component]:
    items = []
    for name, recipe in RECIPES.items():
        about = [html.Strong(recipe.title), html.P(recipe.description)]
        shadow: list[Component] = []
        if recipe.upload:
            chosen = html.Span(id="data-shadow-name", className="remark")
            box = upload_box("data-shadow", "Add the shadow rate (optional)")
            drop = action("Leave it out", "dropShadowRate", None, "quiet")
            shadow = [remark(recipe.upload), row(box, chosen, drop)]
        label: dict[str, Any] = {"aria-label": f"Build {recipe.title}"}
        build = html.Button("Build", id={"recipe": name}, className="button primary", **label)
        items.append(html.Li([html.Div([*about, *shadow]), build]))
    replaces = "A recipe downloads its series from FRED and replaces the files and the steps."
    return [html.Ul(items, className="data-list"), remark(replaces)]


def _add_files(context: Context, contents: Sequence[str], names: Sequence[str]) -> Outcome:
    added = [
        services().sources.add(uploaded_bytes(content), name)
        for content, name in zip(contents, names, strict=True)
    ]
    return state.with_added(context, added), ()


def _add_text(context: Context, text: str | None) -> Outcome:
    if not text or not text.strip():
        raise InputError("The box is empty. Copy the cells with their header, and paste them in.")
    content = text.encode(errors="replace")
    check_bytes(len(content))
    taken = {source.get("name") for source in context.sources}
    names = ("Pasted text", *(f"Pasted text {n + 2}" for n in range(len(taken))))
    source = services().sources.add(content, next(name for name in names if name not in taken))
    return state.with_added(context, [source]), ()


def _fred() -> Fred:
    return Fred(cache_dir=services().settings.cache_dir / "fred")


def _stored(download: Download) -> Json:
    source = services().sources.add(download.content, f"{download.series_id}.csv")
    note = f"Downloaded from FRED on {download.fetched_at:%Y-%m-%d}."
    return source | {"fred": download.series_id, "note": note}


def _add_series(context: Context, typed: str | None) -> Outcome:
    ids = list(dict.fromkeys(re.findall(r"[^\s,;]+", (typed or "").upper())))
    if not 1 <= len(ids) <= _MOST_IDS:
        raise InputError(f"Type from 1 to {_MOST_IDS} FRED ids, such as UNRATE, CPIAUCSL.")
    downloads = list(map(_fred().fetch, ids))
    notices = [notice for download in downloads for notice in download.notices]
    return state.with_added(context, map(_stored, downloads)), notices


def _build_recipe(context: Context, name: str, shadow: str | None, file_name: str) -> Outcome:
    reading = None
    if shadow and name in RECIPES and RECIPES[name].upload:
        reading = services().sources.look_at(uploaded_bytes(shadow), file_name)
    found = fetch_recipe(name, _fred(), reading.frame if reading else None)
    sources = [_stored(download) for download in found.downloads]
    for table in found.tables[len(sources) :]:
        source = services().sources.add(to_csv(table).encode(), "shadow_rate.csv")
        sources.append(source | {"note": f"The shadow rate of {file_name}."})
    settings = found.preparation.model_dump(mode="json", exclude_defaults=True)
    settings["steps"] = [format_step(step) for step in found.preparation.steps]
    patch = with_sources(context, sources)
    patch["settings"] |= {"aggregate": None, "interpolate_at": None} | settings
    doubts = [f"{file_name}: {warning}" for warning in reading.warnings] if reading else []
    return patch, [*found.notices, *doubts]


def _answer(work: Callable[..., Outcome], analysis: Json, view: Json, *given: Any) -> list[Any]:
    """The notices go into the view, so that they lapse with the files that they concern."""
    context = Context(analysis, view)
    try:
        patch, notices = work(context, *given)
    except InputError as error:
        return [no_update, problem(page_words(str(error)))]
    changes = patch["view"] or dict.fromkeys(context.view)
    return [patch | {"view": changes | {"file_notices": list(notices) or None}}, None]


def register(app: Dash) -> None:
    answer = [
        Output("patch", "data", allow_duplicate=True),
        Output("data-added", "children", allow_duplicate=True),
    ]
    now = [State("analysis", "data"), State("view", "data")]
    fetching = [(Output("data-fetching", "hidden"), False, True)]

    @app.callback(
        *answer,
        Output("data-upload", "contents"),
        Input("data-upload", "contents"),
        State("data-upload", "filename"),
        *now,
        prevent_initial_call=True,
    )
    def add_files(contents: list[str] | None, names: list[str], analysis: Json, view: Json) -> Any:
        if not contents:
            return no_update
        return [*_answer(_add_files, analysis, view, contents, names), None]

    @app.callback(
        *answer,
        Output("data-text", "value"),
        Input("data-paste", "n_clicks"),
        State("data-text", "value"),
        *now,
        prevent_initial_call=True,
    )
    def add_text(clicks: int | None, text: str | None, analysis: Json, view: Json) -> Any:
        if not clicks:
            return no_update
        patch, message = _answer(_add_text, analysis, view, text)
        return patch, message, no_update if patch is no_update else ""

    @app.callback(
        *answer,
        Input("data-fetch", "n_clicks"),
        Input("data-ids", "n_submit"),
        State("data-ids", "value"),
        *now,
        running=fetching,
        prevent_initial_call=True,
    )
    def add_series(clicks: int, enters: int, typed: str | None, analysis: Json, view: Json) -> Any:
        return _answer(_add_series, analysis, view, typed) if clicks or enters else no_update

    @app.callback(
        *answer,
        Input({"recipe": ALL}, "n_clicks"),
        State("data-shadow", "contents", allow_optional=True),
        State("data-shadow", "filename", allow_optional=True),
        *now,
        running=fetching,
        prevent_initial_call=True,
    )
    def build_recipe(clicks: list[int], shadow: str, name: str, analysis: Json, view: Json) -> Any:
        if not any(clicks):
            return no_update
        return _answer(_build_recipe, analysis, view, ctx.triggered_id["recipe"], shadow, name)

    app.clientside_callback(
        "(name) => name ?? ''",
        Output("data-shadow-name", "children"),
        Input("data-shadow", "filename"),
    )
