"""The rivals to a break as tasks. The two models are fitted only once the user asks for them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.changes.result import changes_of
from svarbp_core.svar.drift import setup
from svarbp_core.svar.drift.overlay import overlay_of
from svarbp_core.svar.drift.result import drift_of
from svarbp_core.svar.shapes.result import explanation_of, refusal
from svarbp_core.svar.switching import fitting
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.inputs import NO_SCHEME, model_of, settings_inputs

DRIFT_DRAWS, SWITCHING_DRAWS, STARTS = 1000, 199, 50  # the defaults of the calls
WHAT_SWITCHES = {
    "mean,covariance": "Mean and covariance",
    "mean": "Mean",
    "covariance": "Covariance",
    "mean,dynamics,covariance": "Everything",
}
_FOUND_DATES = settings_inputs(breaks="auto", changes=())


def _shapes(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model = model_of(frames, inputs)
    if reason := refusal(model.design):
        return {"refusal": reason}
    found = search["what_changed"]
    found = found or call(executor, "Finding what changed", partial(changes_of, model)).to_dict()
    work = partial(explanation_of, model, found["changes"])
    explained = call(executor, "Weighing a break against a drift", work)
    return explained.to_dict() | {"methods": explained.methods()}


def _unless_dates_are_given(state: Mapping[str, Any]) -> Json | None:
    given = state["settings"]["breaks"] != "auto" or state["settings"]["changes"]
    return None if given else _FOUND_DATES(state)


def drift_settings(settings: Mapping[str, Any]) -> Json:
    """Under a scheme that the model does not take, its shocks are recursive."""
    return {"draws": DRIFT_DRAWS} | ({} if settings["scheme"] in setup.SCHEMES else NO_SCHEME)


def _drift_inputs(state: Mapping[str, Any]) -> Json | None:
    if not state["view"].get("drift"):
        return None
    return settings_inputs(drawn=True, **drift_settings(state["settings"]))(state)


def _with_the_same_shocks(state: Mapping[str, Any]) -> Json | None:
    return _drift_inputs(state) if state["settings"]["scheme"] in setup.SCHEMES else None


def _drift(frames: Frames, inputs: Json, executor: Executor) -> Json:
    try:
        fit = drift_of(model_of(frames, inputs), "shrinkage", None, executor)
        overlay = overlay_of(fit, executor)
        dated = [fit.responses(date).to_dict() for date in fit._three_dates]
    except InputError as error:
        return {"refusal": str(error)}
    paths = {name: value for name, value in fit.to_dict().items() if "coefficients" not in name}
    return paths | {"overlay": overlay, "dated": dated, "methods": fit.methods()}


def switching_settings(settings: Mapping[str, Any]) -> Json:
    return {"draws": SWITCHING_DRAWS} | ({} if settings["scheme"] in fitting.SCHEMES else NO_SCHEME)


def switching_choices(view: Mapping[str, Any]) -> Json:
    parts = view.get("switches") if view.get("switches") in [*WHAT_SWITCHES] else "mean,covariance"
    return {"states": 3 if view.get("states") == 3 else 2, "switching": str(parts).split(",")}


def _switching_inputs(state: Mapping[str, Any]) -> Json | None:
    if not state["view"].get("switching"):
        return None
    inputs = settings_inputs(drawn=True, **switching_settings(state["settings"]))(state)
    return {**(inputs or {}), **switching_choices(state["view"])}


def _switching(frames: Frames, inputs: Json, executor: Executor) -> Json:
    try:
        choices = inputs["states"], inputs["switching"], STARTS, "estimated"
        fit = fitting.switching_of(model_of(frames, inputs), *choices, executor)
    except InputError as error:
        return {"refusal": str(error)}
    return fit.to_dict() | {"methods": fit.methods(), "finding": fit._finding}


SHAPES = Task("shapes", _FOUND_DATES, _shapes, (replace(SEARCH, inputs=_FOUND_DATES),))
SHAPES_OF_VERDICT = replace(SHAPES, inputs=_unless_dates_are_given)
DRIFT = Task("drift", _drift_inputs, _drift)
DRIFT_OVERLAY = replace(DRIFT, inputs=_with_the_same_shocks)
SWITCHING = Task("switching", _switching_inputs, _switching)
