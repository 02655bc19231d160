"""Warnings, errors and explanations."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from svarbp_core.inference.result import WEIGHTS
from svarbp_core.jobs.task import Json
from svarbp_core.text import counted

from .controls import button


def notes(result: Json | None, *topics: str, folded: bool = False) -> Component | None:
    """A result's warnings on these topics. `folded` shows them as one line until it is opened."""
    found = [note for note in (result or {}).get("notes", ()) if note["topic"] in topics]
    return warnings([note["text"] for note in ranked(found)], folded=folded)


def ranked(found: Iterable[Json]) -> list[Json]:
    """Each of these notes once, the heaviest first."""
    once = {note["text"]: note for note in found}
    return sorted(once.values(), key=lambda note: WEIGHTS.index(note["weight"]))


def remedy_button(remedy: Json | None) -> Any:
    """For a note on the VAR."""
    return remedy and button(remedy["label"], {"settings": remedy["settings"]})


def warnings(texts: Iterable[str], folded: bool = False) -> Component | None:
    if folded:
        return folded_notes([[text] for text in texts])
    items = [html.P(text, className="note") for text in texts]
    return html.Div(items, className="notes") if items else None


def folded_notes(items: Sequence[list[Any]]) -> Component | None:
    """One line that opens on all the notes. Each is its text, and then any buttons."""
    if not items:
        return None
    summary = html.Summary(html.Strong(counted(len(items), "note")))
    return html.Details([summary, html.Ul([html.Li(item) for item in items])], className="folded")


def lead(finding: str, *more: str, **attributes: Any) -> Component:
    """The sentence that a page starts with, and any that explain it."""
    first, rest = (re.sub(r"\bp ([=<]) ", "p\u00a0\\1\u00a0", t) for t in (finding, " ".join(more)))
    return html.H1(
        [f"{first} " if rest else first, html.Span(rest)], className="lead", **attributes
    )


def open_note(text: str, *remedies: Any) -> Component:
    return html.Div([html.Span(text, title=text), *remedies], className="note open")


def problem(message: str, *ways_out: Any) -> Component:
    return html.Div([html.Span(message), *ways_out], className="problem", role="alert")


def remark(text: str) -> Component:
    return html.P(text, className="remark")


def explained(text: str) -> Component:
    """A small mark that shows an explanation on hover or focus."""
    label: dict[str, Any] = {"aria-label": "Explanation"}
    return dmc.Tooltip(
        html.Button("?", className="help", **label),
        label=text,
        multiline=True,
        w=340,
        withArrow=True,
        events={"hover": True, "focus": True, "touch": True},
        boxWrapperProps={"display": "inline-flex"},
    )
