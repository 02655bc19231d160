"""What is worth changing in a specification, as a task."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from svarbp_core.execution import Executor, call
from svarbp_core.inference.result import plain
from svarbp_core.jobs.task import Frames, Json, Task, checked_fields
from svarbp_core.svar.diagnostics.checklist import Check, checklist_of, conclusion
from svarbp_core.svar.model import Model
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.start.remedies import remedies_of
from svarbp_core.svar.start.settings import starting_settings
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.inputs import (
    LABELS,
    NO_SCHEME,
    found_changes,
    model_of,
    settings_inputs,
)


def _advice(frames: Frames, inputs: Json, executor: Executor) -> Json:
    return plain(
        call(executor, "Checking the series", partial(remedies_of, model_of(frames, inputs)))
    )


def _checklist(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model = model_of(frames, inputs)
    return call(executor, "Checking the model", partial(_checks, model, search))


def _checks(model: Model, search: Json) -> Json:
    """Unit roots are usual, and outliers do no harm once they are weighted down."""
    changes = model.specification.changes or found_changes(search)
    checks = list(checklist_of(model, search["breaks"], changes))
    subjects = {"trend": "Trends", "seasonal": "Seasons"} | (
        {} if model.weighted else {"outliers": "Outliers"}
    )
    for kind, fault in remedies_of(model).items():
        if kind in subjects:
            checks.append(Check(subjects[kind], "doubtful", fault.text, fault.remedy))
    checks.sort(key=lambda check: check.status != "doubtful")
    return plain({"verdict": conclusion(checks), "checks": checks})


def _start_inputs(state: Mapping[str, Any]) -> Json | None:
    """The part `opening` of a state is `pending` from an upload until its settings are in."""
    opening = state.get("opening") or {}
    if not opening.get("pending"):
        return None
    asked = {"free": list(opening.get("free") or ()), "settle": bool(opening.get("settle"))}
    names = Specification.model_fields.keys() - LABELS - {"cumulate"}  # of other series
    return asked | {"given": checked_fields(Specification, state["settings"], names)}


def _start(frames: Frames, inputs: Json, executor: Executor) -> Json:
    work = partial(starting_settings, frames, **inputs)
    return plain(call(executor, "Choosing where to start", work))


ADVICE = Task("advice", settings_inputs(**NO_SCHEME), _advice)
CHECKLIST = Task("checklist", settings_inputs(), _checklist, (SEARCH,))
START = Task("start", _start_inputs, _start)
