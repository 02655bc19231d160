"""Warnings, errors and explanations."""

from collections.abc import Iterable
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from svarbp_core.jobs.task import Json


def notes(result: Json | None, *topics: str, folded: bool = False) -> Component | None:
    """A result's warnings on these topics. `folded` shows one line of each until it is opened."""
    found = [note["text"] for note in (result or {}).get("notes", ()) if note["topic"] in topics]
    return warnings(found, folded=folded)


def warnings(texts: Iterable[str], folded: bool = False) -> Component | None:
    items = [
        html.Details(html.Summary(text), className="note")
        if folded
        else html.P(text, className="note")
        for text in texts
    ]
    return html.Div(items, className="notes") if items else None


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
