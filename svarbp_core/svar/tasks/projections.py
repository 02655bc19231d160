"""Local projections as a task, which runs only while the user looks at them."""

from collections.abc import Mapping
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.regimes.result import regimes_of
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.inputs import (
    RESPONSES_ONLY,
    found_changes,
    model_of,
    settings_inputs,
)


def _inputs(state: Mapping[str, Any]) -> Json | None:
    return settings_inputs(**RESPONSES_ONLY)(state) if state["view"].get("projections") else None


def _projections(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    try:
        model = model_of(frames, inputs)
        fit = regimes_of(model, search["breaks"], executor, found_changes(search))
        return call(executor, "Computing local projections", fit.local_projections).to_dict()
    except InputError as error:
        return {"refusal": str(error)}


PROJECTIONS = Task("projections", _inputs, _projections, (SEARCH,))
