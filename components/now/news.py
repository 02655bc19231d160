"""What is new since an analysis took a newer download: values, dates and alarms."""

from collections.abc import Iterator
from typing import Any

from dash import html

from svarbp_core.jobs.task import Json
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.svar.tasks.present import MONITOR
from svarbp_core.text import listed, spoken

from ..keep.dates import dates_of
from ..keep.newer import settings_key
from ..page import Card, Context, Exhibit
from ..widgets.controls import button, row
from ..widgets.messages import open_note


def _named(record: Json, search: Json) -> list[tuple[str, str]]:
    """What changed and when. Steps in volatility are left out where they start no regime."""
    if search["procedure"] != "separate":
        return [("a break", date) for date in record["breaks"]]
    found = [text.rpartition(" after ")[::2] for text in record["changes"]]
    steps = search["what_changed"]["weighted"]
    return [
        (f"a change in the {what}", date)
        for what, date in found
        if not (steps and what.startswith("volatility"))
    ]


def moved_dates(
    then: list[tuple[str, str]], now: list[tuple[str, str]], labels: list[str]
) -> list[str]:
    """A date that went has moved if one of its kind came; the nearest are paired first."""
    gone, new = [c for c in then if c not in now], [c for c in now if c not in then]
    places, said = {label: place for place, label in enumerate(labels)}, []
    pairs = [(a, b) for a in gone for b in new if a[0] == b[0] and a[1] in places]
    for a, b in sorted(pairs, key=lambda pair: abs(places[pair[0][1]] - places[pair[1][1]])):
        if a in gone and b in new:
            gone.remove(a)
            new.remove(b)
            said.append(f"The date of {a[0]} moved from {spoken(a[1])} to {spoken(b[1])}.")
    said += [f"The search now finds {what} after {spoken(date)}." for what, date in new]
    said += [f"The search no longer finds {what} after {spoken(date)}." for what, date in gone]
    return said or ["No date has moved."]


def _dates(context: Context, update: Json) -> Any:
    search = context.result(SEARCH)
    if search["procedure"] == "given":
        return "The dates are your own, so they stay."
    if not update.get("found"):
        return "No dates had been recorded, so they cannot be compared."
    if update.get("under") != settings_key(context):
        return "The settings have changed too, so the dates are not compared."
    then, now = (_named(record, search) for record in (update["found"], dates_of(search)))
    return [*map(html.P, moved_dates(then, now, context.result(SERIES)["labels"]))]


def _alarms(context: Context, update: Json) -> str:
    found, labels = context.result(MONITOR), context.result(SERIES)["labels"]
    if "refusal" in found:
        return "The monitor could not run."
    known = labels[: labels.index(update["last"]) + 1] if update.get("last") in labels else []
    named = {
        f"the {a['part']} of {a['series'][0]} in {spoken(a['date'])}": a["date"] in known
        for a in found["alarms"]
    }
    new, old = ([text for text in named if named[text] == own] for own in (False, True))
    said = f"The new periods raise an alarm about {listed(new, 'and about')}."
    said = said if new else "The new periods raise no alarm."
    return (
        f"{said} The earlier periods raise one about {listed(old, 'and about')}." if old else said
    )


def _build(context: Context) -> Iterator[Exhibit]:
    if not (update := context.analysis.get("update")):
        return
    lines = {
        "Data": " ".join(map(str, update.get("files") or ())),
        "Dates": _dates(context, update),
        "Alarms": _alarms(context, update),
    }
    yield html.Dl([part for k, text in lines.items() for part in (html.Dt(k), html.Dd(text))])
    if end := context.settings["end"]:
        use = button("Use all periods", {"settings": {"end": None}})
        yield open_note(f"Your sample ends with {end}, so later periods are not used.", use)
    yield row(button("Go to Save", {"page": "save"}), button("Dismiss", {"update": None}, "quiet"))


NEWS = Card(
    "news",
    _build,
    "What is new",
    "The newer file is compared with the one that it replaced. A saved analysis stays as it was "
    "until you save this one, and the browser's Back button undoes the update.",
    needs=(SERIES, SEARCH, MONITOR),
    optional=True,
)
