"""The rivals to a break on the Breaks page: a line in the verdict, and the drifting VAR."""

from dash.development.base_component import Component

from svarbp_core.export.palette import SHAPES
from svarbp_core.jobs.task import Json
from svarbp_core.svar.drift.setup import SCHEMES
from svarbp_core.svar.shapes.words import ASSUMED, in_a_line
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.rivals import DRIFT_OVERLAY, SHAPES_OF_VERDICT

from ..page import Context
from ..widgets.controls import button

_HINT = (
    "Lay over the responses those of a VAR whose coefficients drift, at the cursor's date. "
    "It is fitted first, which can take a minute."
)


def drift_summary(context: Context) -> str:
    if not (explained := context.find(SHAPES_OF_VERDICT)):
        return ""
    dated = bool(context.result(SEARCH)["breaks"])
    if "refusal" in explained:
        return ASSUMED if dated else ""
    return in_a_line(explained, dated)


def drift_switch(context: Context) -> Component:
    on = bool(context.view.get("drift"))
    state: Json = {"aria-pressed": str(on).lower(), "title": _HINT}
    return button(
        "Drifting VAR", {"view": {"drift": None if on else True}}, "drift-switch", **state
    )


def drift_part(context: Context) -> Json | None:
    """The curves, or a `message` in their place; None while the switch is off."""
    if not context.view.get("drift"):
        return None
    part = {"colour": SHAPES["gradual"]}
    if context.settings["scheme"] not in SCHEMES:
        return part | {"message": "The drifting VAR needs Cholesky or sign restrictions."}
    if not (fit := context.find(DRIFT_OVERLAY)):
        return part | {"message": "The drifting VAR is not fitted yet."}
    return part | ({"message": fit["refusal"]} if "refusal" in fit else fit["overlay"])
