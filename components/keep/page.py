"""The Save page."""

from collections.abc import Callable, Iterator
from typing import Any

from dash import Dash, Input, Output, State, dcc, get_relative_path, html, no_update
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.jobs.task import Json
from svarbp_core.svar.tasks.breaks import EVERY_SIDE, PROFILE, SEARCH
from svarbp_core.svar.tasks.main import DRAWN_FIT, FIT, SERIES
from svarbp_core.svar.tasks.rivals import DRIFT_OVERLAY, SHAPES_OF_VERDICT

from ..frame.downloads import NOT_READY
from ..frame.source import dismiss, upload_box, uploaded_bytes
from ..page import Card, Context, Evicted, Exhibit, Page
from ..server.services import services
from ..widgets.controls import action, entry, row
from ..widgets.messages import problem, remark
from .actions import Done, analysis_name, methods_of, open_project, run_action
from .methods import SAVED_EQUATION_METHODS, paragraph_with_references
from .newer import newer_box


def _save_button(
    label: str, name: str, argument: str = "", kind: str = "", hint: str = ""
) -> Component:
    named: dict[str, Any] = {"aria-label": hint} if hint else {}
    return action(label, "save-action", [name, argument], kind, **named)


def _listing(rows: list[list[Any]], empty: str) -> Component:
    lines = [html.Tr([html.Td(cell, className="long") for cell in cells]) for cells in rows]
    return html.Table(html.Tbody(lines)) if rows else remark(empty)


def _saved() -> Component:
    rows = [
        [
            saved.name,
            saved.problem or f"{saved.saved[:16].replace('T', ' ')} UTC",
            row(
                None
                if saved.problem
                else _save_button("Open", "open", saved.key, hint=f"Open {saved.name}"),
                None if saved.problem else newer_box("Update with a newer file", saved.key),
                _save_button("Delete", "delete", saved.key, "quiet", f"Delete {saved.name}"),
            ),
        ]
        for saved in services().library.entries()
    ]
    return html.Div([_listing(rows, "Nothing is saved yet."), _space()], className="stack")


def _space() -> Component | None:
    quota = services().quota
    if not quota.megabytes:
        return None
    used = f"Your files take {quota.used() / 2**20:,.1f} of {quota.megabytes:,} MB on this server"
    effect = remark(
        "To free space, you can delete for good the uploads that this analysis does not use, and "
        "replaced or deleted versions of saved analyses. Saved analyses and links hold their own "
        "data and are not affected. A page address that uses a deleted upload asks for it again."
    )
    delete = row(_save_button("Delete those files", "free"))
    return html.Details([html.Summary(used), effect, delete], className="fold")


def _links() -> Component:
    rows = [
        [
            html.A(link.name, href=get_relative_path(f"/shared/{link.token}"), target="_blank"),
            link.made[:10],
            _save_button(
                "Revoke", "revoke", link.token, "quiet", f"Revoke the link to {link.name}"
            ),
        ]
        for link in services().links.of(services().user)
    ]
    return _listing(rows, "You have made no links.")


def _name(context: Context) -> Iterator[Exhibit]:
    name = entry("Name of the analysis", "name", None, analysis_name(context), w=320)
    yield row(name, _save_button("Save", "save", kind="primary"))


def _library(_: Context) -> Component:
    files = row(
        _save_button("Download a project file", "project"),
        upload_box("project-upload", "Open a project file"),
    )
    return html.Div([html.Div(_saved(), id="saved-list"), files], className="stack spaced")


def _publish(context: Context) -> Iterator[Exhibit]:
    yield row(
        _save_button("One HTML file", "page"),
        _save_button("Make a read-only link", "link"),
        _save_button("Python script with its data", "script"),
    )
    yield remark(
        "The file and the link show the analysis as it is now, with a date that can be moved. "
        "Each figure and table has its own download links, on the page where it stands."
    )


def _link_list(_: Context) -> Component:
    return html.Div(_links(), id="link-list", className="spaced")


def _methods(context: Context) -> Iterator[Exhibit]:
    yield from paragraph_with_references(*methods_of(context))


def _answer(work: Callable[[], Done]) -> tuple[Any, ...]:
    try:
        done = work()
    except (InputError, Evicted) as error:
        return no_update, no_update, problem(str(error) or NOT_READY, dismiss()), _saved(), _links()
    file = dcc.send_bytes(done.file[1], done.file[0]) if done.file else no_update
    said = (
        html.Div([done.message, dismiss()], className="notice", role="status")
        if done.message
        else None
    )
    return file, done.patch or no_update, said, _saved(), _links()


def _register(app: Dash) -> None:
    def outputs() -> list[Output]:
        places = {"download": "data", "patch": "data", "message": "children"}
        places |= {"saved-list": "children", "link-list": "children"}
        return [Output(place, kind, allow_duplicate=True) for place, kind in places.items()]

    @app.callback(
        *outputs(),
        Input("save-action", "data"),
        State("analysis", "data"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def act(request: Json, analysis: Json, view: Json) -> Any:
        return _answer(
            lambda: run_action(Context(analysis, view), request["name"], request["argument"])
        )

    @app.callback(
        *outputs(),
        Output("project-upload", "contents"),
        Input("project-upload", "contents"),
        prevent_initial_call=True,
    )
    def upload(contents: str | None) -> Any:
        return (
            (*_answer(lambda: open_project(uploaded_bytes(contents))), None)
            if contents
            else no_update
        )


KEEP = Page(
    "Save",
    "save",
    [
        Card(
            "save",
            _name,
            "Saved analyses",
            "A saved analysis, like a project file, holds the data, the preparation, all settings "
            "and the seed. It also records the dates found, and says on opening if they differ.",
            fixed=_library,
            width=6,
        ),
        Card(
            "publish",
            _publish,
            "Share",
            "A link works for anyone who can reach this server, with no login, until revoked.",
            needs=(SERIES, SEARCH, PROFILE, EVERY_SIDE, FIT, SHAPES_OF_VERDICT, DRIFT_OVERLAY),
            wants=(DRAWN_FIT,),
            fixed=_link_list,
            width=6,
        ),
        Card(
            "methods",
            _methods,
            "Methods paragraph",
            needs=(SERIES, SEARCH, FIT),
            wants=(DRAWN_FIT,),
        ),
        SAVED_EQUATION_METHODS,
    ],
    register=_register,
)
