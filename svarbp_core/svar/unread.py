"""Which settings each kind of work reads, so that a call can name those that had no effect.

All work reads the settings that are in none of these groups: those of the series and the
regressors, the trimming and the seed.
"""

from collections.abc import Set
from typing import TYPE_CHECKING, Any

from svarbp_core.inference.result import Note
from svarbp_core.inference.unread import Found, idle_notes, unread_note, with_notes
from svarbp_core.svar.identification.options import series_settings
from svarbp_core.svar.identification.table import SchemeSettings

if TYPE_CHECKING:  # the commands read these groups, and their help must not wait for the model
    from svarbp_core.svar.model import Model

DATES = {"breaks", "changes"}
SCHEME = {"scheme", *SchemeSettings.model_fields}
CHANGES = {"level", "max_breaks", "set_level", "weighting"}
COMMON_DATES = {"procedure", "clustering", "skip_outliers", "error_variance"}
ESTIMATOR = {"slopes", "weighting", "own_lags", "rank", "beta", "restricted_constant"}
LABELS = {"ordering", "shock_order", "flip", "shock_names"}
DRAWS = {"draws", "bootstrap"}
SAMPLING_ERROR = DRAWS | {"variance", "clustering", "date_uncertainty"}
RESPONSES = {"horizon", "cumulate", "shock_size", "band_level"}
EXTRAS = {"generalised", "simultaneous", "hypotheses"}
FIT = DATES | SCHEME | ESTIMATOR | LABELS | SAMPLING_ERROR | {"procedure"}
ONE_STEP_ERRORS = DATES | {"scheme", "slopes", "level"}  # a scheme has its usual slopes
WITHOUT_DATES = SCHEME | (LABELS - {"ordering"}) | RESPONSES | {"draws"}  # the rivals to a break
EVERYTHING = FIT | CHANGES | COMMON_DATES | RESPONSES | EXTRAS
ANY_SEARCH = DATES | COMMON_DATES | CHANGES | SCHEME


def never_read(*read: Set[str]) -> dict[str, Any]:
    """For `takes`, from all that a call may read. Its schemes' settings are described only if it
    gives responses."""
    own = set().union(*read)
    named_only = set() if own >= RESPONSES else SCHEME - {"scheme"}
    return {"unread": EVERYTHING - own, "named_only": named_only}


def by_changes(model: "Model") -> set[str]:
    """Under weighting, the scheme's relative impacts are tested."""
    return CHANGES | (SCHEME if model.specification.weighting == "volatility" else set())


def by_search(model: "Model") -> set[str]:
    """A search for dates, or the test of those that are given."""
    settings = model.specification
    if settings.breaks != "auto":
        return DATES | (COMMON_DATES - {"procedure"}) | {"level", "set_level"}
    if settings.procedure == "separate":
        return DATES | by_changes(model) | {"procedure"}
    if settings.procedure == "published":
        return DATES | COMMON_DATES | SCHEME | (CHANGES - {"weighting"})
    return DATES | COMMON_DATES | by_changes(model)


def for_dates(model: "Model") -> set[str]:
    """Work at the dates that are given, or else at those of a search."""
    return by_search(model) if model.specification.breaks == "auto" else DATES


def unread_notes(model: "Model", call: str, read: Set[str], *always: str) -> list[Note]:
    """This call reads `always` even where the other settings would leave them idle."""
    settings, unread = model.specification, EVERYTHING - read - set(always)
    settled = unread | set(always)
    # Naming an instrument keeps it out of the VAR, whatever the call.
    unread -= set(series_settings(SchemeSettings, "outside"))
    if settings.procedure == "separate" and read >= CHANGES:  # it asks for what was done
        unread -= {"procedure"}
    why = f"on this call of {call}"
    return [
        *unread_note(settings, unread - RESPONSES, why),
        *unread_note(settings, unread & RESPONSES, f"{why}, which gives no responses", "remark"),
        *idle_notes(settings, settled),
    ]


def noted(result: Found, model: "Model", call: str, read: Set[str], *always: str) -> Found:
    return with_notes(result, unread_notes(model, call, read, *always))
