"""The verdict in words, and the notes on it with their remedies.

A note stands open only if it could change the conclusion. The others fold into one line.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from dash import html

from svarbp_core.export.table import PValue, Table
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.inference.remedies import fewer_lags
from svarbp_core.inference.result import Remedy, plain
from svarbp_core.jobs.task import Json
from svarbp_core.svar.changes import weighted_words
from svarbp_core.svar.changes.records import is_step
from svarbp_core.svar.cursor.stops import changes_in, steps_in
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.tasks.advice import ADVICE
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.comparisons import TRANSMISSION_OF_VERDICT
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.svar.tasks.present import TYPED_DATE
from svarbp_core.text import counted, listed, p_phrase, spoken

from ..page import Context, Exhibit, FilesOnly
from ..widgets.controls import button
from ..widgets.exhibits import table
from ..widgets.messages import folded_notes, lead, open_note, ranked, remark, remedy_button
from .rivals import drift_summary


def headline(search: Json) -> str:
    """Of this search alone: the verdict on common dates goes on to quote the separate tests."""
    if search["procedure"] == "given" and search["date_test"]:
        return _own_dates(search)
    if not (separate := search["what_changed"]):
        return search["verdict"]
    if search["procedure"] == "separate":
        return separate["headline"]
    return search["verdict"].replace(f" {separate['headline']}", "")


def _own_dates(search: Json) -> str:
    """The F_λ test compares dates with each other, and says nothing of whether anything changed."""
    dates, p_value = search["breaks"], search["date_test"]["p_value"]
    own, best = (
        listed([*map(spoken, each)], limit=12) for each in (dates, search["date_set"]["best"])
    )
    said, one = f"You set {counted(len(dates), 'break')}, after {own}.", len(dates) == 1
    if search["shared"]:  # the test is of dates at which everything changes
        return said
    if p_value > 1 - search["date_set"]["level"]:
        other = "date fits" if one else "dates fit"
        return f"{said} No other {other} clearly better ({p_phrase(p_value)})."
    better = f"a single break, {best} fits" if one else f"{len(dates)} breaks, {best} fit"
    return f"{said} For {better} better ({p_phrase(p_value)})."


def volatility_summary(search: Json) -> str:
    """What the verdict goes on to say under weighting, where the headline leaves it out."""
    if search["procedure"] != "separate" or not (steps := steps_in(search)):
        return ""
    summary = search["what_changed"]["volatility"]["summary"]
    return weighted_words.volatility(summary, len(steps) < len(search["changes"]))


def _notes_of(search: Json) -> list[Json]:
    return ranked([*search["notes"], *(search["what_changed"] or {}).get("notes", ())])


def note_texts(search: Json) -> list[str]:
    return [note["text"] for note in _notes_of(search)]


def cursor_remedies(context: Context) -> Json:
    """For each kind of doubt about the responses at the cursor."""
    scheme, advice = SCHEMES[context.settings["scheme"]], context.find(ADVICE) or {}
    cholesky = Remedy("Use Cholesky", {"scheme": "cholesky"})
    recursive = plain(cholesky) if scheme.name != "cholesky" else None
    shorter = plain(fewer_lags(context.result(SERIES)["lags"]))
    trends, roots, outliers = (
        advice.get(name, {}).get("remedy") for name in ("trend", "unit-root", "outliers")
    )
    remedies = {
        "weak": recursive if scheme.statistical else None,
        "failed": recursive or shorter,
        "explosive": trends or outliers or shorter or roots,
    }
    return {
        doubt: remedy and {"label": remedy["label"], "patch": {"settings": remedy["settings"]}}
        for doubt, remedy in remedies.items()
    }


def _decisive(search: Json, advice: Json) -> list[str]:
    """Trends and seasons bear on every result. Outliers matter if a mean or slope is found to
    change right beside them; that volatility changes there is no artefact."""
    dates = {change["date"] for change in search["changes"] if change["part"] != "volatility"}
    beside = dates & set(advice.get("outliers", {}).get("periods", ()))
    return [name for name in advice if name in ("trend", "seasonal", "outliers" * bool(beside))]


def _with_button(note: Json) -> list[Any]:
    return [note["text"], remedy_button(note["remedy"])]


def verdict(context: Context) -> Iterator[Exhibit]:
    search, advice = context.result(SEARCH), context.find(ADVICE) or {}
    first, stop, rest = headline(search).partition("). ")
    if (typed := context.find(TYPED_DATE)) and "refusal" not in typed:
        first, stop, rest = typed["headline"], "", headline(search)
    yield lead(first + stop.strip(), rest, id="verdict")
    if summary := volatility_summary(search):
        yield html.P(summary, id="volatility-summary")
    if summary := drift_summary(context):
        more = button("Break or drift?", {"page": "drift"}, "quiet")
        yield html.P([summary, more], id="drift-summary")
    yield html.Div(_doubts(context, search, advice), className="findings")


def _doubts(context: Context, search: Json, advice: Json) -> list[Any]:
    """The weightiest stands open, in its first sentence. All of them are in the fold."""
    grave: list[list[Any]] = []
    if unsure := [text for reading in context.readings for text in reading.warnings]:
        look = button("See the Data page", {"page": "data"})
        grave.append([f"The file could be read in more than one way: {unsure[0]}", look])
    if (turn := context.find(TRANSMISSION_OF_VERDICT)) and turn["date"]:
        grave.append([turn["verdict"], None])
    decisive, notes = _decisive(search, advice), _notes_of(search)
    grave += [_with_button(advice[name]) for name in decisive]
    offered = [each["remedy"] for each in [*notes, *(advice[name] for name in decisive)]]
    if "outliers" in advice and advice["outliers"]["remedy"] not in offered:
        notes = ranked([*notes, advice["outliers"] | {"weight": "caution"}])
    grave += [_with_button(note) for note in notes if note["weight"] == "warning"]
    lesser = [_with_button(note) for note in notes if note["weight"] != "warning"]
    if not grave:
        return [folded_notes(lesser)]
    first, stop, rest = grave[0][0].partition(". ")
    folded = [*([[grave[0][0]]] if rest else []), *grave[1:], *lesser]
    return [open_note(first + stop.strip(), grave[0][1]), folded_notes(folded)]


def changes_table(context: Context) -> Iterator[Exhibit]:
    found = context.result(SEARCH)["what_changed"]
    if not changes_in(context.result(SEARCH)):
        return
    span = f"from {found['first']} to {found['last']}"
    if breaking := [change for change in found["changes"] if not is_step(found, change)]:
        yield _table(f"Changes {span}", found, breaking)
    else:
        yield remark(found["headline"])
    if steps := [change for change in found["changes"] if is_step(found, change)]:
        listing = _table(f"Steps in volatility {span}", found, steps)
        summary = html.Summary(f"{counted(len(steps), 'dated step')} in volatility")
        yield html.Details([summary, table(listing)], className="fold")
        yield FilesOnly(listing)
    yield remark(found["searched"])
    yield html.Details([html.Summary("In words"), remark(found["verdict"])], className="fold")


def _table(title: str, found: Json, changes: Sequence[Json]) -> Table:
    rows = [
        [
            "" if i else change["date"],
            "" if i else describe_spans(change["spans"], len(change["date_set"])),
            "" if i else change["part"],
            ", ".join(effect["series"]),
            effect["measure"],
            effect["before"],
            effect["after"],
            PValue(effect["p_value"], found["level"]),
            PValue(effect["p_clustering"], found["level"]),
        ]
        for change in changes
        for i, effect in enumerate(change["effects"])
    ]
    dates = ["After", f"{100 * found['set_level']:g}% date set"]
    columns = [*dates, "Part", "Series", "Measure", "Before", "Then", "p", "p against GARCH"]
    kept = None if any(change["p_clustering"] for change in changes) else -1
    return Table(title, columns[:kept], [row[:kept] for row in rows])
