"""The tasks of the Now page, and the test of a typed date. A refusal is part of their result, so
that the control that can mend it stays in view."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.inference.result import plain
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.breaks.search import search_breaks
from svarbp_core.svar.given_change import GivenChange
from svarbp_core.svar.model import Model, build_model
from svarbp_core.svar.present.date_check import date_check_of
from svarbp_core.svar.present.forecast import usual_steps
from svarbp_core.svar.present.monitoring import fitted_up_to, monitoring_of, usual_since
from svarbp_core.svar.present.one_step import Shift, given_shifts, one_cut, shifts_of
from svarbp_core.svar.present.samples import comparison_of
from svarbp_core.svar.regimes.forecasts import forecast_at
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.inputs import Inputs, model_of, settings_inputs


def _inputs(*names: str) -> Inputs:
    """The settings, and these entries of the state's part `now`."""

    def inputs(state: Mapping[str, Any]) -> Json:
        own = state.get("now") or {}
        return {**(settings_inputs()(state) or {}), **{name: own.get(name) for name in names}}

    return inputs


def _answer(executor: Executor, label: str, work: Callable[[], Any]) -> Json:
    return call(executor, label, partial(_as_json, work))


def _as_json(work: Callable[[], Any]) -> Json:
    try:
        result = work()
    except InputError as error:
        return {"refusal": str(error)}
    shown = {"series": result._series()} if hasattr(result, "_series") else {}
    return result.to_dict() | shown | {"methods": result.methods().split("\n\n")}


def _shifts(model: Model, search: Json) -> list[Shift]:
    return shifts_of(model, search["breaks"], search["shared"])


def _known_then(frames: Frames, model: Model, since: Any, executor: Executor) -> Json:
    """The user's dates, or those that a search finds in the data up to `since`. Those of the whole
    sample would let new data change the model, and with it the earlier alarms."""
    settings, design = model.specification, model.design
    if settings.breaks != "auto":
        return plain({"breaks": settings.breaks, "changes": settings.changes})
    end = design.timeline.date(one_cut(design, since, or_last=True))
    try:
        search = search_breaks(build_model(frames, settings.changed(end=end)), executor)
    except InputError:  # too few periods to search
        return {"breaks": [], "changes": []}
    changes = [GivenChange.model_validate(change) for change in search._shared]
    return plain({"breaks": search.breaks, "changes": changes})


def _monitor(frames: Frames, inputs: Json, executor: Executor) -> Json:
    model = model_of(frames, inputs)
    since = inputs["since"] or usual_since(model.design)
    try:
        model = fitted_up_to(frames, model, since)
        known = _known_then(frames, model, since, executor)
        shifts = shifts_of(model, known["breaks"], known["changes"])
    except InputError as error:
        return {"refusal": str(error)}
    found = _answer(executor, "Monitoring", partial(monitoring_of, model, since, shifts))
    return found | {"known": known}


def _check(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    """By default of the last year. The question is about all later periods, so no later break
    ends the test."""
    model = model_of(frames, inputs)
    timeline = model.design.timeline
    date = inputs["date"] or timeline.date(
        max(model.design.length - usual_steps(timeline.index), 1)
    )
    work = partial(date_check_of, model, date, _shifts(model, search), to_the_end=True)
    return _answer(executor, "Checking the date", work)


def _forecast(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model = model_of(frames, inputs)
    steps = inputs["steps"] or max(2 * usual_steps(model.frame.index), 5)
    work = partial(forecast_at, model, search["breaks"], search["shared"], steps)
    return _answer(executor, "Forecasting", work)


def _samples(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model, date_set = model_of(frames, inputs), search["date_set"]
    sets = dict(zip(search["breaks"], date_set["dates"], strict=True)) if date_set else {}
    work = partial(comparison_of, model, _shifts(model, search), sets)
    return _answer(executor, "Comparing samples", work)


def _if_typed(state: Mapping[str, Any]) -> Json | None:
    inputs = settings_inputs()(state) or {}
    given = state["settings"]["changes"] or state["settings"]["breaks"] not in ("auto", "none", [])
    return inputs if given else None


def _typed_check(model: Model, date: str) -> Any:
    return date_check_of(model, date, given_shifts(model))


def _typed(frames: Frames, inputs: Json, executor: Executor) -> Json:
    """Of the date that was typed last. It may be too late for a regime of its own."""
    model = model_of(frames, inputs)
    if (dates := model.specification.breaks) == "auto" or not dates:
        return {"refusal": ""}
    return _answer(executor, "Checking the date", partial(_typed_check, model, dates[-1]))


MONITOR = Task("monitor", _inputs("since"), _monitor)
DATE_CHECK = Task("date check", _inputs("date"), _check, (SEARCH,))
FORECAST = Task("forecast", _inputs("steps"), _forecast, (SEARCH,))
SAMPLE_COMPARISON = Task("samples", _inputs(), _samples, (SEARCH,))
TYPED_DATE = Task("typed date", _if_typed, _typed)
