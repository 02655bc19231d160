"""Warnings about break dates, and what to do about them."""

from collections.abc import Iterator, Sequence

import numpy as np

from svarbp_core.inference.remedies import fewer_lags, leave_out, lower_trim, more_breaks
from svarbp_core.inference.result import Note, Remedy
from svarbp_core.inference.timeline import Timeline, segments
from svarbp_core.series.calendar.periods import label_runs
from svarbp_core.svar.breaks.end_shifts import EndShift, WithEnds, outside
from svarbp_core.svar.breaks.sequential import Search
from svarbp_core.svar.changes.result import Changes
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.outliers import outlier_sizes
from svarbp_core.text import counted, listed, spoken

_PUBLISHED = (
    "The procedure as published compares the sup-Wald statistic with asymptotic critical values. "
    "In samples of this size that nearly always finds breaks, also where there are none, and its "
    "criterion dates them poorly. Use it to replicate; use the calibrated procedure to decide."
)
_CALIBRATED = Remedy("Use the calibrated procedure", {"procedure": "calibrated"})
_SEPARATE = Remedy("Date each change separately", {"procedure": "separate"})


def edge_notes(
    timeline: Timeline, cuts: Sequence[int], shortest: int, remedy: Remedy | None = None
) -> Iterator[Note]:
    regimes = segments(cuts, len(timeline.labels))
    tight = [rows.stop - rows.start <= shortest for rows in regimes]
    dates = [timeline.date(cut) for i, cut in enumerate(cuts) if tight[i] or tight[i + 1]]
    if dates:
        verb = "lies" if len(dates) == 1 else "lie"
        text = (
            f"{listed(dates)} {verb} on the edge of the search range, so the best date may be "
            "beyond it, or an outlier may be pulling it. Lower the trimming, or leave unusual "
            "periods out."
        )
        yield Note("dates", text, remedy=remedy)


def outlier_remedy(model: Model) -> Remedy:
    design = model.design
    periods = design.timeline.dates(np.flatnonzero(outlier_sizes(design)) + 1)
    return leave_out(_runs(design.timeline, periods), model.specification.leave_out)


def outlier_notes(model: Model, skipped: Sequence[str] = ()) -> Iterator[Note]:
    sizes = outlier_sizes(design := model.design)
    if not sizes.any():
        return
    effect = "They can pull break dates towards them, and they widen date sets and bands"
    if skipped:
        effect = (
            "The break dates and their confidence sets are estimated without "
            f"{listed(_runs(design.timeline, skipped), limit=12)}. The regimes' estimates still "
            "include them"
        )
    dates = design.timeline.dates(np.flatnonzero(sizes) + 1)
    text = (
        f"Outliers dominate the errors in {listed(dates)} (up to {sizes.max() / design.length:.0%} "
        f"of the variance in their direction). {effect}; try leaving those periods out."
    )
    yield Note("dates", text, remedy=outlier_remedy(model))


def _runs(timeline: Timeline, periods: Sequence[str]) -> list[str]:
    marked = np.zeros(len(timeline.index), dtype=bool)
    marked[timeline.positions[np.isin(timeline.labels, periods)]] = True
    return label_runs(timeline.index, marked)


def search_notes(
    model: Model, found: WithEnds, procedure: str, skipped: Sequence[str], changes: Changes | None
) -> Iterator[Note]:
    """`changes` are those of `find_changes`, under the calibrated procedure."""
    design, settings, search = model.design, model.specification, found.inside
    if procedure == "published":
        yield Note("breaks", _PUBLISHED, "warning", _CALIBRATED)
        yield from _published_edges(model.profile_model(), search)
    if procedure == "calibrated":
        yield from model.search_range()[1]
        yield from edge_notes(design.timeline, search.cuts, model.shortest, _more_room(model))
    elif design.k + design.n < (shortest := model.shortest_with(search.cuts)) < model.shortest:
        text = (
            f"One regime is shorter than the trimming, so the date sets allow regimes of "
            f"{shortest} observations."
        )
        yield from [Note("dates", text, "remark")] * bool(search.cuts)
    if changes:
        yield from _beyond_notes(model, changes)
    if changes and settings.clustering and not search.cuts:
        yield from _clustering_notes(changes)
    if search.capped:
        yield _capped_note(model, len(found.cuts), procedure)
    for step in search.steps:
        if step.outcome.note:
            text = (
                f"The periods from {design.timeline.span(step.rows)} could not be tested for a "
                f"break, because {step.outcome.note}. Use growth rates of trending series, or "
                "drop a regressor."
            )
            yield Note("breaks", text, "warning")
    yield from outlier_notes(model, skipped)


def can_share(model: Model) -> bool:
    """Whether the regimes can have some coefficients in common."""
    settings = model.specification
    return not settings.own_lags and settings.rank in (None, model.design.n)


def unshared_note(model: Model, shift: EndShift) -> Note:
    setting = "own_lags" if model.specification.own_lags else "a cointegration rank"
    text = (
        f"The mean of {listed(shift.series)} shifts after "
        f"{spoken(model.design.timeline.date(shift.cut))}, too near an end for a VAR of its own, "
        f"and with {setting} a regime cannot share the rest. The break dates allow for the shift, "
        f"but the regimes' estimates do not. Leave those periods out, or do without {setting}."
    )
    return Note("breaks", text, "warning")


def _beyond_notes(model: Model, changes: Changes) -> Iterator[Note]:
    for change in changes.changes:
        if change.part == "dynamics" and outside(change._cut, model.design.length, model.shortest):
            text = (
                f"Separate tests date a change in the dynamics of {listed(change.series)} after "
                f"{spoken(change.date)}, nearer to an end than a common break may lie. A common "
                "date may stand in for it; the procedure 'separate' puts it where it lies."
            )
            yield Note("dates", text, remedy=_SEPARATE)


def _clustering_notes(changes: Changes) -> Iterator[Note]:
    if any(change.part in ("volatility", "correlation") for change in changes.changes):
        text = (
            "Volatility changes, but a common break needs more than very persistent GARCH effects "
            "could explain, and one series' change seldom is. To count any change in volatility as "
            "a break, turn clustering off."
        )
        yield Note("breaks", text, remedy=Remedy("Count it as a break", {"clustering": False}))


def _more_room(model: Model) -> Remedy | None:
    """What shortens the shortest regime: the trimming, unless the model's size sets it."""
    trim = model.specification.trim
    sized = model.shortest > trim * model.design.length
    return fewer_lags(model.design.lags) if sized else lower_trim(trim)


def _capped_note(model: Model, breaks: int, procedure: str) -> Note:
    settings = model.specification
    sized = model.profile_model() if procedure == "published" else model
    remedy = _more_room(sized)
    if breaks == settings.max_breaks:
        cause, way = "max_breaks allows no more", "raise it"
        remedy = more_breaks(settings.max_breaks)
    elif sized.shortest > settings.trim * model.design.length:
        cause = f"this model needs {sized.shortest} observations in every regime"
        way = (
            "use fewer lags or series, or date each change separately with the procedure 'separate'"
        )
    else:
        cause, way = "the trimming leaves no room for another", "lower the trimming"
    text = (
        f"The search stopped at {counted(breaks, 'break')} because {cause}, not because "
        f"the regimes were found stable. To look further, {way}."
    )
    return Note("breaks", text, remedy=remedy)


def _published_edges(model: Model, search: Search) -> Iterator[Note]:
    """Each date came from the search range of the subsample that it split."""
    needed = model.scheme.observations_to_search(model.design.n, model.design.k)
    for step in search.steps:
        rows = step.rows
        shortest = max(int(model.specification.trim * (rows.stop - rows.start)), needed)
        edges = {rows.start + shortest, rows.stop - shortest} & set(search.cuts)
        part = model.design.rows(rows).timeline
        for cut in edges if step.rejects else ():
            yield from edge_notes(part, [cut - rows.start], shortest, _more_room(model))
