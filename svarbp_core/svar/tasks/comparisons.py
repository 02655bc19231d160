"""Tasks that compare schemes, regimes and dates, on top of those of the main analysis."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.jobs.store import content_key
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.diagnostics.checks import cointegration_of
from svarbp_core.svar.diagnostics.reliability import reliability_of
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.regimes.comparison import regimes_in_view
from svarbp_core.svar.regimes.overlay import overlay_on
from svarbp_core.svar.regimes.result import Regimes, regimes_of
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.inputs import (
    NO_SCHEME,
    RESPONSES_ONLY,
    UNLABELLED,
    found_changes,
    model_of,
    settings_inputs,
)
from svarbp_core.svar.tasks.main import FIT
from svarbp_core.svar.transmission.result import transmission_break, transmission_window

_WINDOW = 2
REPLICATIONS = 100


def _transmission(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model = model_of(frames, inputs)
    return transmission_break(model, search["breaks"], executor).to_dict()


def _window_inputs(state: Mapping[str, Any]) -> Json | None:
    scheme = SCHEMES.get(state["settings"]["scheme"])
    wanted = scheme and scheme.statistical and state["view"].get("window")
    return settings_inputs("published", drawn=True, **RESPONSES_ONLY)(state) if wanted else None


def _window(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model = model_of(frames, inputs)
    if not search["breaks"] or not model.scheme.statistical:
        return {"rows": []}
    if not model.with_own_regimes(search["breaks"])[1]:
        return {"rows": []}
    published = bool(inputs["published"])
    try:
        return transmission_window(model, search["breaks"], _WINDOW, executor, published).to_dict()
    except InputError as error:
        return {"rows": [], "refusal": str(error)}


def _overlay_inputs(state: Mapping[str, Any]) -> Json | None:
    other = state["view"].get("overlay")
    if other not in SCHEMES or other == state["settings"]["scheme"]:
        return None
    return settings_inputs(scheme=other, **RESPONSES_ONLY, **UNLABELLED)(state)


def _overlay(frames: Frames, inputs: Json, executor: Executor, fit: Json) -> Json:
    """Another scheme at the same breaks, each shock paired with the one it is most like."""
    try:
        model = model_of(frames, inputs)
        other = regimes_of(model, fit["breaks"], executor, fit["what_breaks"])
    except InputError as error:
        return {"refusal": str(error)}
    return overlay_on(fit, other)


def _picked_inputs(state: Mapping[str, Any]) -> Json | None:
    wanted = state["view"].get("picked")
    return settings_inputs("picked", **RESPONSES_ONLY)(state) if wanted else None


def _picked(frames: Frames, inputs: Json, executor: Executor, fit: Json) -> Json:
    """Those comparisons of the picked regimes that a fit with very many regimes leaves out."""
    known = {(c["earlier"], c["later"]) for c in fit["comparisons"]}
    numbers = [r + 1 for r in regimes_in_view(inputs["picked"], fit)]
    if not (pairs := sorted(set(combinations(numbers, 2)) - known)):
        return {"comparisons": []}
    whole = regimes_of(model_of(frames, inputs), fit["breaks"], executor, fit["what_breaks"])
    work = partial(_compared, whole, pairs)
    return {"comparisons": call(executor, "Comparing the regimes", work)}


def _compared(fit: Regimes, pairs: list[tuple[int, int]]) -> list[Json]:
    return [fit.compare(*pair).to_dict() | {"bands": fit.bands} for pair in pairs]


def _cointegration(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    model = model_of(frames, inputs)
    work = partial(cointegration_of, model, search["breaks"])
    try:
        return call(executor, "Testing for cointegration", work).to_dict()
    except InputError as error:
        return {"refusal": str(error)}


def _trust_inputs(state: Mapping[str, Any]) -> Json | None:
    """Only once the user has asked for it, and only for the settings of that moment."""
    if state["view"].get("trust") != trust_request(state):
        return None
    return settings_inputs(**RESPONSES_ONLY)(state)


def trust_request(state: Mapping[str, Any]) -> str:
    return content_key(state["sources"], state["settings"])[:10]


def _trust(frames: Frames, inputs: Json, executor: Executor, search: Json) -> Json:
    return reliability_of(
        model_of(frames, inputs), search["breaks"], REPLICATIONS, executor, found_changes(search)
    ).to_dict()


TRUST = Task("trust", _trust_inputs, _trust, (SEARCH,))
TRANSMISSION = Task("transmission", settings_inputs(**NO_SCHEME), _transmission, (SEARCH,))
# With weighting and separate dates, the search itself tests the relative impacts.
TRANSMISSION_OF_VERDICT = replace(
    TRANSMISSION,
    inputs=lambda state: (
        None
        if (state["settings"]["weighting"], state["settings"]["procedure"])
        == ("volatility", "separate")
        else TRANSMISSION.inputs(state)
    ),
)
WINDOW = Task("window", _window_inputs, _window, (SEARCH,))
OVERLAY = Task("overlay", _overlay_inputs, _overlay, (FIT,))
PICKED = Task("picked", _picked_inputs, _picked, (FIT,))
COINTEGRATION = Task("cointegration", settings_inputs(**NO_SCHEME), _cointegration, (SEARCH,))
