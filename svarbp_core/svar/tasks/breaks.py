"""The tasks of the Breaks page: the search, the profile, and the responses beside the cursor."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.inference.result import plain
from svarbp_core.inference.task_results import heat_map_result
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.breaks.profile import profile_of
from svarbp_core.svar.breaks.search import date_set_of, search_breaks
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.volatility_path import VolatilityPath
from svarbp_core.svar.cursor.curves import all_fit, at_start, bands_at, packed_sweep, side_responses
from svarbp_core.svar.cursor.stops import chosen_stop, stops_of
from svarbp_core.svar.given_change import GivenChange
from svarbp_core.svar.model import Model
from svarbp_core.svar.tasks.inputs import (
    RESPONSES_ONLY,
    drawn_inputs,
    found_changes,
    model_of,
    settings_inputs,
)

_HEAT_MAP_SIDE = 160


def _search(frames: Frames, inputs: Json, executor: Executor) -> Json:
    """`shared` says what changes at each date, typed or found, if the regimes share the rest.
    `path` is the errors' volatility, if it weights the estimates."""
    model = model_of(frames, inputs)
    search, timeline = search_breaks(model, executor).to_dict(), model.design.timeline
    changes = model.specification.changes or map(GivenChange.model_validate, found_changes(search))
    shared = [each.changed(date=timeline.date(timeline.cuts([each.date])[0])) for each in changes]
    path = None
    if model.weighted and search["what_changed"]:
        path = search["what_changed"]["volatility"]
    elif model.weighted:
        path = call(executor, "Tracing the volatility", partial(_path, model))
    return search | {"shared": plain(shared), "path": path}


def _path(model: Model) -> Json:
    return VolatilityPath.of(Equations.of(model.design).reweighted(), ()).to_dict()


def _profile(frames: Frames, inputs: Json, executor: Executor) -> Json:
    """A model that is too large for Liu's profile still has its changes and responses."""
    model = model_of(frames, inputs)
    try:
        return profile_of(model, executor).to_dict()
    except InputError as error:
        return {"refusal": str(error)}


def shows_whole_var(state: Mapping[str, Any]) -> bool:
    """Whether the evidence in view is Liu's profile rather than the test of one change.

    Unless the user has chosen, it is whichever the verdict rests on.
    """
    view, settings = state["view"], state["settings"]
    if view.get("evidence"):
        return bool(view["evidence"] == "system")
    given = settings["breaks"] != "auto" or settings["changes"]
    return bool(
        given or settings["procedure"] == "published" or view.get("block") or view.get("set_of")
    )


def _when_shown(task: Task) -> Task:
    """The same job, but only while its result is in view."""
    return replace(
        task, inputs=lambda state: task.inputs(state) if shows_whole_var(state) else None
    )


def _apart(inputs: Json) -> bool:
    """Whether everything may differ on the cursor's two sides."""
    return bool(inputs["sides"] != "shared")


def _sweep(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    stop = chosen_stop(search, inputs["moving"])
    return packed_sweep(model_of(frames, inputs), search, stop, executor, _apart(inputs))


def _at_start(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    stop = chosen_stop(search, inputs["moving"])
    return at_start(model_of(frames, inputs), search, stop, executor, _apart(inputs))


def _sides(frames: Frames, inputs: Json, executor: Executor, sweep: Json, start: Json) -> Json:
    model = model_of(frames, inputs)
    work = partial(side_responses, model, sweep, inputs["shock"], start.get("shock"))
    return call(executor, "Computing responses at each date", work)


def _every_side(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    """For each stop of the cursor, the responses to each choice of shocks, and its first bands."""
    model, found, bands = model_of(frames, inputs), [], []
    for stop in stops_of(search):
        sweep = packed_sweep(model, search, stop, executor, _apart(inputs))
        start = at_start(model, search, stop, executor, _apart(inputs))
        count = 1 if "refusal" in sweep else len(sweep["shocks"])
        shocks = [*range(count), *["all"] * all_fit(model.design.n, count)]
        work = partial(side_responses, model, sweep, clearest=start.get("shock"))
        found.append(executor.map(work, shocks, "Computing responses at each date"))
        bands.append(bands_at(model, search, sweep, None, executor, start))
    return {"stops": found, "bands": bands}


def _split(
    frames: Frames, inputs: Json, executor: Executor, search: Json, sweep: Json, start: Json
) -> Json:
    return bands_at(model_of(frames, inputs), search, sweep, inputs["cursor"], executor, start)


def _pair(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    count = len(search["breaks"])
    apart = search["procedure"] == "separate" or search["mean_shifts"]
    if count < 2 or apart or not search["date_set"]:
        return {"pair": None}
    pairs = [[i, j] for i in range(1, count) for j in range(i + 1, count + 1)]
    pair = inputs["pair"] if inputs["pair"] in pairs else pairs[0]
    equation = inputs["set_of"] if inputs["set_of"] in search["equation_sets"] else None
    work = partial(_heat_map, model_of(frames, inputs), search["breaks"], equation, pair)
    return call(executor, "Mapping the joint date set", work) | {"pair": pair, "pairs": pairs}


def _heat_map(model: Model, breaks: list[str], equation: str | None, pair: list[int]) -> Json:
    date_set = date_set_of(model, model.design.timeline.cuts(breaks), equation)
    return heat_map_result(date_set.pair_table(pair[0], pair[1], _HEAT_MAP_SIDE))


SEARCH = Task("search", settings_inputs(), _search)
PROFILE = Task("profile", settings_inputs(), _profile)
DRAWN_PROFILE = Task("drawn profile", drawn_inputs, _profile)
SHOWN_PROFILE, SHOWN_DRAWN_PROFILE = _when_shown(PROFILE), _when_shown(DRAWN_PROFILE)
SWEEP = Task("sweep", settings_inputs("moving", "sides"), _sweep, (SEARCH,))
AT_START = Task(
    "at start", settings_inputs("moving", "sides", **RESPONSES_ONLY), _at_start, (SEARCH,)
)
SIDES = Task("sides", settings_inputs("shock"), _sides, (SWEEP, AT_START))
EVERY_SIDE = Task("every side", settings_inputs("sides", **RESPONSES_ONLY), _every_side, (SEARCH,))
SPLIT = Task(
    "split", settings_inputs("cursor", **RESPONSES_ONLY), _split, (SEARCH, SWEEP, AT_START)
)
PAIR = Task("pair", settings_inputs("pair", "set_of"), _pair, (SEARCH,))
