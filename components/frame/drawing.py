"""A card as the browser gets it: its content, and the data that it hands to scripts."""

import json
import logging
from collections.abc import Callable
from typing import Any

from dash import dcc
from plotly.io.json import to_json_plotly

from svarbp_core.errors import InputError
from svarbp_core.jobs.store import content_key
from svarbp_core.jobs.task import Json

from ..page import Card, Context, Evicted
from ..server.services import services
from ..widgets.controls import limited_patches
from ..widgets.exhibits import components
from ..widgets.messages import problem
from .static import folded


def drawing(card: Card, context: Context, key_of: Callable[[], str]) -> Json | None:
    """None if a result has left the cache. A fault in one card leaves the others to be drawn."""
    key = key_of()
    if (cached := services().figures.get(key)) is not None:
        return cached
    try:
        with limited_patches():
            built = components(card.build(context), card.name)
        drawn = _stamped(card, built)
    except Evicted:
        return None
    except InputError as error:
        return _stamped(card, [problem(str(error))])
    except Exception as error:
        logging.getLogger(__name__).exception("The card %s could not be drawn.", card.name)
        text = f"An unexpected fault ({type(error).__name__}) kept this from being drawn."
        report = dcc.Store(id={"deliver": "fault"}, data=f"{card.name}: {text}")
        return _stamped(card, [problem(f"{text} The server's log has the details."), report])
    if key == key_of():  # no result has arrived meanwhile
        services().figures.set(key, drawn)
    return drawn


def _stamped(card: Card, built: list[Any]) -> Json:
    """The stamp tells `draw` which content the browser holds, and assets/state.js that the controls
    in it were drawn, not edited. A script gets its data each time, even if they are the same."""
    parts = folded(json.loads(to_json_plotly(built)))
    content = [part for part in parts if not _is_delivery(part)]
    stamp = content_key(card.name, content)
    mark = dcc.Store(id={"stamp": card.name}, data=stamp).to_plotly_json()
    return {
        "content": [*content, mark],
        "delivery": [part for part in parts if _is_delivery(part)],
        "stamp": stamp,
    }


def _is_delivery(part: Any) -> bool:
    identity = part["props"].get("id") if isinstance(part, dict) else None
    return isinstance(identity, dict) and "deliver" in identity
