"""How often each change recurs. It works on JSON, since the page counts while rows come in."""

from collections.abc import Sequence

from svarbp_core.jobs.task import Json
from svarbp_core.text import counted, listed


def survivals(variants: Sequence[Json], labels: Sequence[str]) -> list[Json]:
    """For each finding of the first variant: how many others could have it, and how many do."""
    places, found = {label: i for i, label in enumerate(labels)}, []
    for finding in variants[0]["findings"] if variants else ():
        tried = [each for each in variants[1:] if _could_have(each, finding, places)]
        lost = [v["name"] for v in tried if not any(_same(finding, f) for f in v["findings"])]
        facts = {name: finding[name] for name in ("part", "series", "date")}
        found.append(facts | {"tried": len(tried), "found": len(tried) - len(lost), "lost": lost})
    return found


def _could_have(variant: Json, finding: Json, places: dict[str, int]) -> bool:
    if variant["refusal"] or not set(finding["series"]) <= set(variant["variables"]):
        return False
    first, last = places.get(variant["first"], -1), places.get(variant["last"], len(places))
    return first < places[finding["date"]] < last


def _same(one: Json, other: Json) -> bool:
    """The date sets overlap, and the same thing changed. A shift in the mean and one in the
    dynamics count as the same, since other lags can turn one into the other."""
    if set(one["date_set"]).isdisjoint(other["date_set"]):
        return False
    parts = {one["part"], other["part"]}
    if parts in ({"correlation"}, {"impact"}):
        return True
    alike = parts <= {"mean", "dynamics"} or (len(parts) == 1 and one["rose"] == other["rose"])
    return alike and list(one["series"]) == list(other["series"])


def verdict(variants: Sequence[Json], counts: Sequence[Json]) -> str:
    others = [each for each in variants[1:] if not each["refusal"]]
    among = counted(len(others), "other specification")
    if not counts:
        some = [each["name"] for each in others if each["findings"]]
        none = "No change that starts a regime" if variants[0]["weighted"] else "No change"
        if not some:
            return f"{none} is found as specified, nor in {among}."
        return f"{none} is found as specified, but {len(some)} of {among} find one: {listed(some)}."
    if not others:
        return "No other specification could be run."
    if len(counts) == 1:
        (only,) = counts
        but = f" It is lost in: {listed(only['lost'])}." if only["lost"] else ""
        return (
            f"The change after {only['date']} recurs in {only['found']} of the "
            f"{counted(only['tried'], 'other specification')} that could show it.{but}"
        )
    firm = [each for each in counts if each["tried"] and not each["lost"]]
    frail = [each for each in counts if 2 * each["found"] < each["tried"]]

    def dates(some: list[Json]) -> str:
        return f" (after {listed(list(dict.fromkeys(e['date'] for e in some)))})" if some else ""

    verb = "recurs" if len(firm) == 1 else "recur"
    text = (
        f"Of the {len(counts)} changes, counted series by series, {len(firm) or 'none'} {verb} in "
        f"every other specification that could show them{dates(firm)}."
    )
    return (
        text
        + f" {len(frail)} fail{'s' * (len(frail) == 1)} in more than half{dates(frail)}."
        * bool(frail)
    )
