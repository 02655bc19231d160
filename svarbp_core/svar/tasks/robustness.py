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
    UNLABELLED,
    model_of,
    settings_inputs,
)


def _inputs(row: int | None, state: Mapping[str, Any]) -> Json | None:
    """Only once the user has asked for the figure. Only the weighted search reads the scheme."""
    if not state["view"].get("survival"):
        return None
    fixed = UNLABELLED if state["settings"].get("weighting") == "volatility" else NO_SCHEME
    return {**(settings_inputs(**fixed)(state) or {}), "row": row}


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
