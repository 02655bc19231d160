"""A task for each row of "Does the date survive?", so that the figure fills in row by row."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from svarbp_core.execution import Executor, call
from svarbp_core.inference.result import plain
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.robustness.variants import MOST_VARIANTS, run_variant, usual_variants
from svarbp_core.svar.tasks.inputs import (
    NO_SCHEME,
    model_of,
    settings_inputs,
)

_READ = settings_inputs(**NO_SCHEME)


def _inputs(row: int | None, state: Mapping[str, Any]) -> Json | None:
    """Only once the user has asked for the figure."""
    return {**(_READ(state) or {}), "row": row} if state["view"].get("survival") else None


def _plan(frames: Frames, inputs: Json, _: Executor) -> Json:
    return {"variants": plain(usual_variants(model_of(frames, inputs)))}


def _row(frames: Frames, inputs: Json, executor: Executor) -> Json:
    model = model_of(frames, inputs)
    if inputs["row"] >= len(named := usual_variants(model)):
        return {"name": None}
    work = partial(run_variant, frames, model.specification, named[inputs["row"]])
    return call(executor, f"Trying: {named[inputs['row']][0]}", work).to_dict()


PLAN = Task("variants", partial(_inputs, None), _plan)
ROWS = tuple(Task("variant", partial(_inputs, row), _row) for row in range(MOST_VARIANTS))
