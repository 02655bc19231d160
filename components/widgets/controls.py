"""Controls that are tied to the state in the browser (assets/state.js); they need no callback.

A *patch* maps parts of the state to their new entries, as in `{"settings": {"lags": 4}}` or
`{"view": {"shock": 0}}`. None removes an entry. `sources` is replaced whole,
`page` goes to a page, and `open` puts another analysis in the place of this one.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from svarbp_core.errors import InputError

from ..page import Context

Patch = Mapping[str, Any]
Options = Mapping[Any, str] | Iterable[Any]

_MOST_BYTES = 8_000_000  # in the patches of one card
_ROOM: ContextVar[int | None] = ContextVar("room", default=None)


@contextmanager
def limited_patches() -> Iterator[None]:
    """For drawing one card. Each button of an editor holds the whole setting that it would write,
    so an editor grows with the square of its setting."""
    token = _ROOM.set(_MOST_BYTES)
    try:
        yield
    finally:
        _ROOM.reset(token)


def encoded(patch: Any) -> str:
    text = json.dumps(patch)
    if (room := _ROOM.get()) is not None:
        if len(text) > room:
            raise InputError(
                "This setting has too many entries to be edited here. Go back to fewer, or set "
                "them in a script."
            )
        _ROOM.set(room - len(text))
    return text


class Fields:
    """Inputs for the entries of one part of the state. Each shows `defaults` until it is set."""

    def __init__(self, context: Context, part: str, defaults: Mapping[str, Any]) -> None:
        state = context.view if part == "view" else context.analysis.get(part) or {}
        self._part, self._defaults, self.values = part, defaults, {**defaults, **state}

    def select(self, field: str, label: str, options: Options, **more: Any) -> Component:
        """Values reach the state as text."""
        value, labels = self.values.get(field), _labelled(options)
        if value is not None:
            labels.setdefault(str(value), str(value))
        data = [{"value": key, "label": words} for key, words in labels.items()]
        shown = None if value is None else str(value)
        common = self._common(field, label, "text")
        return dmc.Select(data=data, value=shown, allowDeselect=False, **common | more)

    def several(self, field: str, label: str, options: Options, **more: Any) -> Component:
        value = self.values.get(field)
        chosen = value if isinstance(value, list) else []
        labels = {name: name for name in chosen} | _labelled(options)
        data = [{"value": key, "label": words} for key, words in labels.items()]
        common = self._common(field, label, "list") | {"searchable": True, "limit": 200}
        return dmc.MultiSelect(data=data, value=chosen, hidePickedOptions=True, **common | more)

    def tags(self, field: str, label: str, **more: Any) -> Component:
        value = self.values.get(field)
        common = self._common(field, label, "list")
        return dmc.TagsInput(value=value if isinstance(value, list) else [], **common | more)

    def text(self, field: str, label: str, **more: Any) -> Component:
        common = self._common(field, label, "text")
        return dmc.TextInput(
            value=str(self.values.get(field) or ""), debounce=True, **common | more
        )

    def number(self, field: str, label: str, **more: Any) -> Component:
        common = self._common(field, label, "number") | {"allowDecimal": False, "min": 0}
        return dmc.NumberInput(value=self.values.get(field), debounce=500, **common | more)

    def switch(self, field: str, label: str, **more: Any) -> Component:
        common = self._common(field, label, "switch")
        return dmc.Switch(checked=bool(self.values.get(field)), **common | more)

    def _common(self, field: str, label: str, kind: str) -> dict[str, Any]:
        default = json.dumps(self._defaults.get(field))
        role = "switch" if kind == "switch" else "field"
        identity = {role: field, "part": self._part, "kind": kind, "default": default}
        return {"id": identity, "label": label, "size": "xs"}


def _labelled(options: Options) -> dict[str, str]:
    pairs = options.items() if isinstance(options, Mapping) else ((o, o) for o in options)
    return {str(key): str(words) for key, words in pairs}


def button(
    label: Any, patch: Patch, kind: str = "", hint: str | None = None, **more: Any
) -> Component:
    """Applies a patch when clicked. Kinds: primary, quiet, icon."""
    attributes: dict[str, Any] = {"data-set": encoded(patch), **more}
    if hint:
        attributes |= {"title": hint, "aria-label": hint}
    return html.Button(label, className=f"button {kind}", **attributes)


def action(label: Any, name: str, argument: Any = None, kind: str = "", **more: Any) -> Component:
    """Runs `svarbp.actions[name](argument)` in the browser when clicked."""
    attributes: dict[str, Any] = {"data-action": name, "data-argument": encoded(argument)}
    return html.Button(label, className=f"button {kind}", **attributes | more)


def entry(label: str, name: str, argument: Any, value: str = "", **more: Any) -> Component:
    """A text box that runs `svarbp.actions[name](argument, text)` on Enter or on leaving it."""
    attributes: dict[str, Any] = {"data-entry": name, "data-argument": encoded(argument)}
    box = dmc.TextInput(value=value, size="xs", **{"aria-label": label, "debounce": True} | more)
    return html.Span(box, className="entry", **attributes)


def tabs(
    view: str, options: Sequence[tuple[Any, str]], chosen: Any, label: str = ""
) -> Component | None:
    """Chooses one value of a view entry; nothing is shown if there is no choice."""
    if len(options) < 2:
        return None
    buttons = [
        button(
            words,
            {"view": {view: value}},
            "segment",
            **{"aria-pressed": str(value == chosen).lower()},
        )
        for value, words in options
    ]
    caption = html.Span(label, className="caption") if label else None
    return html.Span([caption, html.Span(buttons, className="segments")], className="choice")


def menu(
    view: str, options: Sequence[tuple[Any, str]], chosen: Any, label: str
) -> Component | None:
    """Like `tabs`, in the room of one of them."""
    if len(options) < 2:
        return None
    items = [
        html.Option(words, value=json.dumps(value), selected=value == chosen)
        for value, words in options
    ]
    attributes: dict[str, Any] = {"data-view": view, "aria-label": label}
    box = html.Select(items, className="button", key=json.dumps([chosen, options]), **attributes)
    return html.Span([html.Span(label, className="caption"), box], className="choice")


def row(*items: Any, className: str = "") -> Component:
    return html.Div([item for item in items if item is not None], className=f"row {className}")
