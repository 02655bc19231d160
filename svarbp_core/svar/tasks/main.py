"""The series, the regimes and the diagnostics as tasks."""

from collections.abc import Mapping
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.inference.result import plain
from svarbp_core.inference.task_results import series_result
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.diagnostics.result import diagnostics_of
from svarbp_core.svar.regimes.result import regimes_of
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.inputs import (
    drawn_inputs,
    found_changes,
    model_of,
    settings_inputs,
)


def _series(frames: Frames, inputs: Json, _: Executor) -> Json:
    model = model_of(frames, inputs)
    facts = {"variables": model.design.variables, "lags": model.design.lags, "notes": model.notes}
    try:
        model.scheme.check()
        shocks = model.scheme.shock_names()
    except InputError:  # the fit says why
        shocks = ()
    return series_result(model.frame) | plain(facts | {"shocks": shocks, "units": model.units})


def _fit(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model = model_of(frames, inputs)
    return regimes_of(model, search["breaks"], executor, found_changes(search)).to_dict()


def _diagnostics(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model, own_dates = model_of(frames, inputs), bool(inputs.get("own_dates"))
    return diagnostics_of(model, search["breaks"], executor, own_dates).to_dict()


def _own_dates_inputs(state: Mapping[str, Any]) -> Json | None:
    return settings_inputs("own_dates")(state) if state["view"].get("own_dates") else None


SERIES = Task("series", settings_inputs(), _series)
FIT = Task("fit", settings_inputs(), _fit, (SEARCH,))
DRAWN_FIT = Task("drawn fit", drawn_inputs, _fit, (SEARCH,))
DIAGNOSTICS = Task("diagnostics", settings_inputs(), _diagnostics, (SEARCH,))
OWN_DATES = Task("own dates", _own_dates_inputs, _diagnostics, (SEARCH,))
