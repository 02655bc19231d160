"""The dates that the cursor can start from, given the JSON of a search."""

from svarbp_core.jobs.task import Json
from svarbp_core.svar.changes.records import is_step


def stop_of(search: Json, change: Json) -> str:
    """The break that stands for a change, or the change's own date if the search has none there."""
    profile = change["date_profile"]
    statistics = dict(zip(profile["dates"], profile["values"], strict=True))
    inside = [date for date in search["breaks"] if date in change["date_set"]]
    if change["date"] in inside or not inside:
        return change["date"]
    return min(inside, key=statistics.__getitem__)


def changes_in(search: Json) -> list[Json]:
    return search.get("changes") or []


def steps_in(search: Json) -> list[int]:
    """The places of the changes in volatility that, under weighting, stand for no break."""
    return [
        place
        for place, change in enumerate(changes_in(search))
        if is_step(search["what_changed"], change)
        and (search["procedure"] == "separate" or stop_of(search, change) not in search["breaks"])
    ]


def ranked(search: Json) -> list[int]:
    """The places of the other changes: the headline's first, and the rest by their p-values."""
    changes, steps = changes_in(search), steps_in(search)
    return sorted(
        (place for place in range(len(changes)) if place not in steps),
        key=lambda i: (i != search["what_changed"]["clearest"], changes[i]["p_value"]),
    )


def changes_at(search: Json, stop: str | None) -> list[int]:
    """The places of the changes that a stop stands for, those at its very date first."""
    changes = changes_in(search)
    own = [i for i in ranked(search) if stop_of(search, changes[i]) == stop]
    return sorted(own, key=lambda i: changes[i]["date"] != stop)


def clearest_at(search: Json, stop: str | None) -> int | None:
    """The change that is the evidence for a stop. One with a wide date set may reach a common
    break that it has nothing to do with, so its own date must also lie in the break's set."""
    own, changes = changes_at(search, stop), changes_in(search)
    if stop in search["breaks"] and search["procedure"] != "separate" and search["date_set"]:
        inside = search["date_set"]["dates"][search["breaks"].index(stop)]
        own = [i for i in own if changes[i]["date"] in inside]
    return next(iter(own), None)


def stops_of(search: Json) -> list[str | None]:
    """Every break, and every change that is neither a break nor a step. The page opens on the
    first, which is the break that stands for the clearest change.

    If there are none, the only stop is None, which stands for the middle of the sample.
    """
    changes = changes_in(search)
    stops = [stop_of(search, changes[i]) for i in ranked(search)]
    first = [s for s in stops if s in search["breaks"] and clearest_at(search, s) is not None]
    return list(dict.fromkeys([*first, *search["breaks"], *stops])) or [None]


def chosen_stop(search: Json, wanted: object) -> str | None:
    stops = stops_of(search)
    return next((stop for stop in stops if stop == wanted), stops[0])
