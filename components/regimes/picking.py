"""Which regimes the page compares. With many, all at once would be unreadable."""

from collections.abc import Iterator

from dash import html

from svarbp_core.export.palette import regime_colour
from svarbp_core.jobs.task import Json
from svarbp_core.svar.regimes.comparison import regimes_in_view
from svarbp_core.svar.tasks.main import FIT

from ..page import Card, Context, Exhibit
from ..widgets.controls import button, row


def picked(context: Context, fit: Json) -> list[int]:
    return regimes_in_view(context.view.get("picked"), fit)


def _picker(context: Context) -> Iterator[Exhibit]:
    fit = context.result(FIT)
    if len(fit["regimes"]) < 3:
        return
    shown, buttons = picked(context, fit), []
    for r, regime in enumerate(fit["regimes"]):
        choice = {"breaks": fit["breaks"], "regimes": sorted(set(shown) ^ {r})}
        span = " to ".join(dict.fromkeys([regime["first"], regime["last"]]))
        looks: Json = {
            "aria-pressed": str(r in shown).lower(),
            "style": {"--regime": regime_colour(r)},
        }
        patch = {"view": {"picked": choice}}
        buttons.append(button(f"{r + 1}: {span}", patch, "regime", disabled=shown == [r], **looks))
    yield row(html.Span("Regimes to compare", className="caption"), *buttons)


PICKER = Card("picker", _picker, needs=(FIT,), views=("picked",), plain=True, optional=True)
