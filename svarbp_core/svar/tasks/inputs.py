"""What the VAR's tasks get of a state. Each depends on the settings that it turns out to read."""

from collections.abc import Callable, Mapping
from typing import Any

from svarbp_core.jobs.reads import Watched
from svarbp_core.jobs.task import Frames, Json
from svarbp_core.svar.changes.records import is_step
from svarbp_core.svar.model import Model, build_model
from svarbp_core.svar.settings import Specification


def _defaults(*names: str) -> Json:
    return {name: Specification.model_fields[name].default for name in names}


UNLABELLED = _defaults("shock_order", "flip", "shock_names")  # labels are for one scheme's shocks
NO_SCHEME: Json = _defaults("order") | UNLABELLED | {"scheme": "cholesky"}  # reduced-form work
RESPONSES_ONLY = _defaults("hypotheses", "generalised", "date_uncertainty")
_UNDRAWN = _defaults("draws", "bootstrap", "date_uncertainty")
LABELS = set(UNLABELLED)

Inputs = Callable[[Mapping[str, Any]], Json | None]


class WatchedSpecification(Watched, Specification):
    pass


def settings_inputs(*views: str, drawn: bool = False, **fixed: Any) -> Inputs:
    """These view entries, and the user's settings with the `fixed` ones in their place.

    Unless `drawn`, there is no bootstrap, so that the result comes at once.
    """
    fixed = fixed if drawn else _UNDRAWN | fixed

    def inputs(state: Mapping[str, Any]) -> Json:
        settings = WatchedSpecification.of({**state["settings"], **fixed})
        return {"settings": settings, **{name: state["view"].get(name) for name in views}}

    return inputs


def drawn_inputs(state: Mapping[str, Any]) -> Json | None:
    """For a bootstrap, which has nothing to do without draws."""
    return settings_inputs(drawn=True)(state) if str(state["settings"]["draws"]) != "0" else None


def model_of(frames: Frames, inputs: Json) -> Model:
    return build_model(frames, inputs["settings"])


def found_changes(search: Json) -> list[Json]:
    """What breaks at each of a search's dates, if its regimes are to share the rest."""
    if search["procedure"] != "separate":
        dates = search["mean_shifts"]
        return [c for c in search["changes"] if c["part"] == "mean" and c["date"] in dates]
    return [change for change in search["changes"] if not is_step(search["what_changed"], change)]
