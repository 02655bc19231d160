"""The tests for a system as a task: the dashboard's VAR, with choices from the view."""

from collections.abc import Mapping
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.tasks.inputs import settings_inputs
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.system.api import date_system
from svarbp_core.system.settings import SystemSpecification

# The entries of the view that stand for settings of `date_system`.
VIEWS = {
    f"system_{name}": name
    for name in ("breaking", "covariance", "breaks", "max_breaks", "covariance_breaks")
}
DEFAULTS = {view: SystemSpecification.model_fields[name].default for view, name in VIEWS.items()}
_FROM_THE_VAR = (
    *Preparation.model_fields,
    *("exogenous", "constant", "trend", "seasonal"),
    *("trim", "level", "set_level", "draws", "bootstrap", "seed"),
)


def _inputs(state: Mapping[str, Any]) -> Json | None:
    return settings_inputs(*VIEWS, drawn=True)(state) if state["view"].get("system") else None


def system_keywords(settings: Specification, view: Mapping[str, Any], series: Json) -> Json:
    """Those of `date_system`, for the VAR that these settings and the result of SERIES describe."""
    given = {
        name: view[entry] for entry, name in VIEWS.items() if view.get(entry) not in (None, [])
    }
    if settings.fixed and "breaking" not in given:
        terms = {"lags": series["lags"], "constant": settings.constant, "trend": settings.trend}
        terms |= {"seasonal": settings.seasonal}
        terms |= {name: name not in settings.fixed for name in settings.exogenous}
        given["breaking"] = [name for name, used in terms.items() if used]
    model = {"columns": series["variables"], "lags": series["lags"]}
    shared = {name: getattr(settings, name) for name in _FROM_THE_VAR}
    chosen = SystemSpecification.checked(**shared | model | given)
    return chosen.model_dump(mode="json", exclude_defaults=True)


def _run(frames: Frames, inputs: Json, executor: Executor, series: Json) -> Json:
    try:
        keywords = system_keywords(inputs["settings"], inputs, series)
        return date_system(list(frames), workers=executor, **keywords).to_dict()
    except InputError as error:
        return {"refusal": str(error)}


SYSTEM = Task("system", _inputs, _run, (SERIES,))
