"""The settings that new data start with. They are chosen by a job, and then written into the
state like any others, so that the address keeps its meaning.

The part `opening` of the analysis is `pending` from the upload until then, and nothing else runs
meanwhile. Afterwards it holds the `settings` that were chosen, and the `reasons`.
"""

from collections.abc import Iterator

from dash import dcc, html

from svarbp_core.jobs.task import Json
from svarbp_core.svar.start.settings import SAFE
from svarbp_core.svar.tasks.advice import START

from ..page import Card, Context, Exhibit
from ..widgets.messages import remark, remedy_button


def chosen_for_user(context: Context) -> list[str]:
    """The settings that still are as they were chosen."""
    chosen = (context.analysis.get("opening") or {}).get("settings") or {}
    return [name for name, value in chosen.items() if context.settings.get(name) == value]


def pending(kept: Json, settle: bool) -> Json:
    """`kept` are the settings that the user made and that go on to the new data."""
    free = [name for name in SAFE if name not in kept]
    unknown = dict.fromkeys(("settings", "reasons", "offers"))
    return {"pending": True, "free": free, "settle": settle, **unknown}


def _build(context: Context) -> Iterator[Exhibit]:
    opening = context.analysis.get("opening") or {}
    if start := context.find(START):
        done = dict.fromkeys(("pending", "free", "settle")) | start
        patch = {"settings": start["settings"], "opening": done}
        yield dcc.Store(id={"deliver": "opening"}, data={"to": context.sources, "patch": patch})
    elif opening.get("reasons") and not context.settings.get("steps"):  # they were of other series
        if len(chosen_for_user(context)) < len(opening["settings"]):
            return
        yield from map(remedy_button, opening.get("offers") or ())
        why = [html.Summary("Why these settings?"), remark(" ".join(opening["reasons"]))]
        yield html.Details(why, className="folded", open="columns" in opening["settings"])


OPENING = Card("opening", _build, wants=(START,), plain=True)
