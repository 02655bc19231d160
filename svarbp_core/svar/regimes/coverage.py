"""Regimes that an external instrument covers hardly or not at all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Booleans
from svarbp_core.inference.result import Note, Remedy
from svarbp_core.inference.timeline import segments
from svarbp_core.series.calendar.periods import find_period, period_labels
from svarbp_core.svar.identification.instrument import values_needed
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.text import counted


def _covered(design: Design) -> Booleans:
    return ~np.isnan(np.asarray(design.further)[:, 0])


def without_scraps(design: Design, cuts: Sequence[int]) -> Design:
    """A break just inside the instrument's span leaves a few of its values in a long regime. They
    cannot identify its shock, so that regime counts as one without the instrument."""
    covered, further = _covered(design), np.array(design.further)
    for rows in segments(cuts, design.length):
        count = covered[rows].sum()
        if count < min(values_needed(design.n), covered.sum() / 2, (rows.stop - rows.start) / 2):
            further[rows, 0] = np.nan
    return replace(design, further=further)


def coverage_notes(model: Model, fits: RegimeFits) -> Iterator[Note]:
    """Why some regimes have no responses, and the sample in which all would."""
    name, empty = model.scheme.instrument, [r for r in fits.fitted if not r.estimate.identified]
    if not name or not empty:
        return
    design = model.scheme_design()
    covered = design.timeline.positions[_covered(design)]
    first, last = period_labels(design.timeline.index[covered[[0, -1]]])
    for regime in empty:
        own = regime.design.timeline.positions
        count, needed = int(np.isin(own, covered).sum()), values_needed(design.n)
        if count >= needed:
            fact = "hardly varies, or repeats a regressor,"
        else:
            fact = f"has only {counted(count, 'value')}" if count else "has no values"
        text = (
            f"The instrument {name} {fact} from {regime.span}, so the shock is not identified "
            f"there and that regime has no responses. It runs from {first} to {last}, and a regime "
            f"needs about {needed} of its values."
        )
        if remedy := _covered_sample(model, fits, int(covered[0]), int(covered[-1])):
            yield Note(
                "identification", f"{text} {remedy.label}, or move the break.", remedy=remedy
            )
        else:
            yield Note("identification", f"{text} Move or remove the break.")


def _covered_sample(model: Model, fits: RegimeFits, first: int, last: int) -> Remedy | None:
    """The span of the instrument, less any regime at its ends that has no shock."""
    settings, index, lags = model.specification, fits.design.timeline.index, fits.design.lags
    kept = [r.design.timeline.positions for r in fits.fitted if r.estimate.identified]
    every = fits.design.timeline.positions
    if not kept or (kept[0][0] == every[0] and kept[-1][-1] == every[-1]):
        return None
    if settings.breaks != "auto":  # given dates stay, so the sample must end at one of them
        first, last = int(kept[0][0]), int(kept[-1][-1])
    start, end = period_labels(index[[max(first - lags, 0), last]])
    changed: dict[str, object] = {"start": start, "end": end}
    if settings.breaks != "auto":
        inside = [date for date in settings.breaks if first <= find_period(index, date) < last]
        changes = [c.model_dump(mode="json") for c in settings.changes if c.date in inside]
        changed |= {"breaks": inside, "changes": changes}
    return Remedy(f"Use the sample from {start} to {end}", changed)
