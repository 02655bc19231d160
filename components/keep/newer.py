"""An analysis takes a newer download of its file, and keeps everything else.

The part `update` of the state then holds what the Now page needs to say what is new: the sentences
about the `files`, the `last` period that the model had, and the dates `found` `under` its settings.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, no_update
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.jobs.store import content_key
from svarbp_core.jobs.task import Json
from svarbp_core.series.revisions import differences
from svarbp_core.svar.model import build_model
from svarbp_core.svar.present.monitoring import usual_since
from svarbp_core.svar.settings import Specification
from svarbp_core.text import listed

from ..frame.source import dismiss, upload_box, uploaded_bytes
from ..page import Context
from ..server.services import services
from ..server.sources import source_name
from ..widgets.messages import problem
from .actions import analysis_name, unpacked
from .dates import dates_found

_BOXES = {"newer": ALL}


def newer_box(label: str, saved: str = "") -> Component:
    """For the saved analysis with this key, or else for the open one."""
    return upload_box({"newer": saved}, label)


def settings_key(context: Context) -> str:
    """Of the checked settings, since a browser turns 4.0 into 4."""
    return content_key(Specification.checked(**context.settings).model_dump(mode="json"))


def _replaced(context: Context, content: bytes, name: str) -> tuple[int, Json]:
    """The place of the file that shares most series with the new one, read in the same way."""
    sources, shared, fault = services().sources, [], None
    for place, (old, frame) in enumerate(zip(context.sources, context.frames, strict=True)):
        kept = {key: old[key] for key in ("options", "fred") if key in old}
        source = sources.add(content, name, old.get("options")) | kept
        try:
            names = frame.columns.intersection(sources.reading(source).frame.columns)
        except InputError as error:
            fault = error
        else:
            shared.append((len(names), -place, source))
    if fault and not shared:
        raise fault
    count, place, source = max(shared, key=lambda each: each[:2])
    if not count:
        known = listed([name for frame in context.frames for name in frame])
        raise InputError(
            f"{name} has none of this analysis's series ({known}), so nothing was changed. Choose "
            "a newer download of the same file, or upload this one as new data."
        )
    return -place, source


def with_newer(context: Context, found: Mapping[str, Any], content: bytes, name: str) -> Json:
    """The patch to the same analysis on the new file. The monitor's model stays where it was."""
    place, source = _replaced(context, content, name)
    said = differences(context.frames[place], services().sources.reading(source).frame)
    old = source_name(context.sources[place])
    update = {
        "files": [
            f"{name} takes the place of {'the earlier file' if old == name else old}.",
            *said,
        ],
        "found": found.get("var"),
    }
    now = dict(context.analysis.get("now") or {})
    with suppress(InputError):  # the page itself shows the refusal
        update["under"] = settings_key(context)
        design = build_model(context.frames, Specification.checked(**context.settings)).design
        update["last"] = design.timeline.labels[-1]
        now.setdefault("since", usual_since(design))
    analysis = {part: own for part, own in context.analysis.items() if part != "saved"}
    sources = [source if i == place else each for i, each in enumerate(context.sources)]
    analysis |= {"sources": sources, "now": now, "update": update}
    analysis["about"] = {"name": analysis_name(context)}
    return {"open": analysis, "view": context.view, "page": "now"}


def register(app: Dash) -> None:
    @app.callback(
        Output("patch", "data", allow_duplicate=True),
        Output("message", "children", allow_duplicate=True),
        Output(_BOXES, "contents"),
        Input(_BOXES, "contents"),
        State(_BOXES, "filename"),
        State("analysis", "data"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def take(contents: list[str | None], names: list[str], analysis: Json, view: Json) -> Any:
        place = next((place for place, each in enumerate(contents) if each), None)
        if place is None:
            return no_update, no_update, [no_update] * len(contents)
        emptied = [None] * len(contents)
        try:
            if key := ctx.inputs_list[0][place]["id"]["newer"]:
                project = unpacked(services().library.content(key))
                context, found = Context(project.analysis, project.view), project.found
            else:
                context = Context(analysis, view)
                found = dates_found(context)
            content = uploaded_bytes(contents[place] or "")
            return with_newer(context, found, content, names[place]), None, emptied
        except InputError as error:
            return no_update, problem(str(error), dismiss()), emptied
