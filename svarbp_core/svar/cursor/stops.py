"""The dates that the cursor can start from, given the JSON of a search."""

from svarbp_core.jobs.task import Json
from svarbp_core.svar.changes.records import is_step


def changes_in(search: Json) -> list[Json]:
    """Those that the breaks come from. Common and given dates do not come from changes."""
    return search["changes"] if search.get("procedure") == "separate" else []


def steps_in(search: Json) -> list[int]:
    """The places of the changes in volatility that, under weighting, are no breaks."""
    changes = enumerate(changes_in(search))
    return [place for place, change in changes if is_step(search["what_changed"], change)]


def ranked(search: Json) -> list[int]:
    """The places of the other changes: the headline's first, and the rest by their p-values."""
    changes, steps = changes_in(search), steps_in(search)
    return sorted(
        (place for place in range(len(changes)) if place not in steps),
        key=lambda i: (i != search["what_changed"]["clearest"], changes[i]["p_value"]),
    )


def changes_at(search: Json, stop: str | None) -> list[int]:
    """The places of the changes at this date, the clearest first."""
    return [i for i in ranked(search) if changes_in(search)[i]["date"] == stop]


def clearest_at(search: Json, stop: str | None) -> int | None:
    return next(iter(changes_at(search, stop)), None)


def stops_of(search: Json) -> list[str | None]:
    """Every break, the clearest first. If there is none, the only stop is None, which stands for
    the middle of the sample."""
    dates = [changes_in(search)[i]["date"] for i in ranked(search)]
    return list(dict.fromkeys([*dates, *search["breaks"]])) or [None]


def chosen_stop(search: Json, wanted: object) -> str | None:
    stops = stops_of(search)
    return next((stop for stop in stops if stop == wanted), stops[0])
