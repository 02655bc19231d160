"""The break dates as chips, to remove one or to add one's own."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from dash import html

from svarbp_core.jobs.task import Json
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.text import listed

from ..page import Card, Context, Exhibit
from ..widgets.controls import button, entry
from ..widgets.messages import explained

_HOW = (
    "A date is the last period of the old regime. At a date alone, everything changes. To let "
    "only one part change, name it and any series, as in: 1979Q3 volatility of rate. The parts "
    "are mean, dynamics, impact, volatility and correlation."
)


def set_breaks(dates: list[str] | None, changes: Sequence[Any] = ()) -> Json:
    """The patch to the user's own dates, or with None back to the search."""
    return {"settings": {"breaks": "none" if dates == [] else dates, "changes": changes or None}}


def _chip(text: str, beside: str | None, name: str, without: Json) -> Any:
    remove = button("×", without, "icon", f"Remove {name}")
    caption = html.Span(beside, className="caption") if beside else None
    return html.Span([html.Strong(text), caption, remove], className="chip")


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _build(context: Context) -> Iterator[Exhibit]:
    """Shows the user's own dates even when they are refused, so that they can be mended."""
    settings, search = context.settings, context.find(SEARCH)
    dates = search["breaks"] if search else _as_list(settings["breaks"])
    changes = search["shared"] if search else _as_list(settings["changes"])
    chips = []
    for i, date in enumerate(dates):
        own = [c for c in changes if isinstance(c, dict) and c.get("date") == date]
        beside = search and f"→ {search['new_regimes'][i]}"
        if own and search:
            beside = listed(list(dict.fromkeys(change["part"] for change in own)))
        without = set_breaks(dates[:i] + dates[i + 1 :], [c for c in changes if c not in own])
        chips.append(_chip(date, beside or None, f"the break after {date}", without))
    for text in (change for change in changes if isinstance(change, str)):
        chips.append(_chip(text, None, text, set_breaks(dates, [c for c in changes if c != text])))
    automatic = settings["breaks"] == "auto" and not settings["changes"]
    held: dict[str, Any] = {"data-breaks": json.dumps([dates, changes])}
    yield html.Div(
        [
            html.Span("Breaks, after", className="caption"),
            *chips,
            entry("Add a break date", "addBreak", None, placeholder="type a date", w=150),
            explained(_HOW),
            None if automatic else button("Find automatically", set_breaks(None), "quiet"),
        ],
        id="break-dates",
        className="row",
        **held,
    )


DATES = Card("dates", _build, wants=(SEARCH,), plain=True)
