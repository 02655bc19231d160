"""The layout around the pages, and the way between them."""

import secrets
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import (
    ALL,
    ClientsideFunction,
    Dash,
    Input,
    Output,
    State,
    dcc,
    get_relative_path,
    html,
    no_update,
)
from dash.development.base_component import Component
from flask import g, has_request_context

from svarbp_core.jobs.task import Json

from ..page import Context, Page
from ..samples import SAMPLES, sample_analysis
from ..server.services import services
from ..widgets.controls import action
from . import cards, downloads, source
from .opening import OPENING
from .panel import VAR_PANEL

_THEME = {
    "primaryColor": "indigo",
    "fontFamily": "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif",
    "defaultRadius": "sm",
    # A closed list is not drawn. The side panel alone has hundreds of options.
    "components": {"Combobox": {"defaultProps": {"keepMounted": False}}},
}
_QUESTIONS = {
    "data": "Start",
    **dict.fromkeys(("breaks", "regimes", "drift"), "What changed, and how?"),
    **dict.fromkeys(("now", "diagnostics"), "Does the model hold?"),
    **dict.fromkeys(("equation", "theory"), "Did one relation break?"),
    "save": "Keep",
}
_AT_THE_SIDE = (source.SOURCE, OPENING)
_CONTROL = {"part": ALL, "kind": ALL, "default": ALL}
_SCRIPTS = {
    "start": [Input("first-analysis", "data")],
    "patched": [Input("patch", "data")],
    "edited": [
        Input({"field": ALL} | _CONTROL, "value"),
        Input({"switch": ALL} | _CONTROL, "checked"),
        Input({"stamp": ALL}, "data"),
    ],
    "clicked": [Input({"graph": ALL, "click": ALL}, "clickData")],
    "received": [Input({"deliver": ALL}, "data")],
}


def _tools() -> Component:
    tools = [action("Present", "present", kind="primary")]
    if has_request_context() and g.get("user"):
        tools.append(html.Span(g.user, className="caption"))
        if services().settings.needs_accounts:
            leave = html.Button("Log out", className="button quiet")
            tools.append(html.Form(leave, action=get_relative_path("/logout"), method="post"))
    return html.Div(tools, id="tools", className="row")


def _layout() -> Component:
    first = Context(sample_analysis(next(iter(SAMPLES))), None)
    stores = [
        dcc.Store(id="first-analysis", data=dict(first.analysis)),
        dcc.Store(id="client", data=secrets.token_hex(8), storage_type="session"),
        *(dcc.Store(id=name) for name in ("analysis", "view", "page", "patch", "command")),
        *(dcc.Store(id=name) for name in ("save-action", "download-request")),
        dcc.Download(id="download"),
        *(dcc.Store(id=f"script-{name}") for name in _SCRIPTS),
        dcc.Interval(id="poll", interval=200, n_intervals=0, max_intervals=0),
        dcc.Interval(id="heartbeat", interval=15_000),  # in case a poll or a result is lost
    ]
    header = html.Header(
        [html.Span("SVAR-BP", className="brand"), html.Nav(id="nav"), _tools()],
        className="top",
    )
    side = html.Aside([*(cards.card_frame(c, first) for c in _AT_THE_SIDE), html.Div(id="panel")])
    main = html.Main([html.Div(id="message"), html.Div(id="status"), html.Div(id="cards")])
    page = html.Div([header, side, main], className="shell")
    return dmc.MantineProvider([*stores, page], theme=_THEME, id="theme", forceColorScheme="light")


def register(app: Dash, pages: Sequence[Page], home: Page) -> None:
    app.layout = _layout
    panels = [page.panel for page in pages if page.panel]
    every = [*_AT_THE_SIDE, VAR_PANEL, *panels, *(card for page in pages for card in page.cards)]
    by_name = {card.name: card for card in every}
    cards.register(app, by_name)
    downloads.register(app, by_name)
    source.register(app)
    for page in pages:
        if page.register:
            page.register(app)

    @app.callback(
        Output("cards", "children"),
        Output("panel", "children"),
        Output("nav", "children"),
        Input("page", "data"),
        State("analysis", "data"),
        State("view", "data"),
    )
    def open_page(path: str | None, analysis: Json | None, view: Json) -> Any:
        if analysis is None:
            return no_update
        context = Context(analysis, view)
        shown = next((page for page in pages if page.path == path), home)
        return (
            [cards.card_frame(card, context) for card in shown.cards],
            cards.card_frame(shown.panel or VAR_PANEL, context),
            _navigation(pages, shown),
        )

    _in_browser(app)


def _navigation(pages: Sequence[Page], shown: Page) -> list[Component]:
    """The pages, under the questions that they answer."""
    groups: list[Component] = []
    for question, own in groupby(pages, key=lambda page: _QUESTIONS.get(page.path, "")):
        links = html.Div([_link(page, page is shown) for page in own])
        label: dict[str, Any] = {"aria-label": question}
        groups.append(html.Div([html.Span(question), links], role="group", **label))
    return groups


def _link(page: Page, current: bool) -> Component:
    attributes: dict[str, Any] = {"data-page": page.path, "aria-current": str(current).lower()}
    return html.A(page.title, href=get_relative_path(f"/{page.path}"), **attributes)


def _in_browser(app: Dash) -> None:
    """The functions of assets/state.js. Dash calls them for new components only if they have an
    output, so each gets a store that is never written."""
    for name, inputs in _SCRIPTS.items():
        app.clientside_callback(
            ClientsideFunction("svarbp", name), Output(f"script-{name}", "data"), inputs
        )
