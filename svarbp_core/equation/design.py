"""From data and settings to the checked columns of one equation."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.equation.estimation.fit import independent
from svarbp_core.equation.estimation.terms import Term, parse_terms
from svarbp_core.equation.settings import EquationSpecification
from svarbp_core.errors import InputError
from svarbp_core.inference.result import Note
from svarbp_core.inference.size_limit import require_size
from svarbp_core.inference.timeline import Timeline
from svarbp_core.series.prepare.sample import Data, prepare
from svarbp_core.svar.reduced.design import seasonal_dummies
from svarbp_core.text import counted, listed

_DETERMINISTIC = ("constant", "trend", "seasonal")


@dataclass(frozen=True)
class EquationDesign:
    dependent: Term
    y: Floats
    x: Floats
    names: tuple[str, ...]
    terms: tuple[Term | None, ...]  # None for a deterministic regressor
    fixed: Booleans
    endogenous: Booleans
    instruments: Floats  # the exogenous regressors, then the others
    instrument_names: tuple[str, ...]
    transition: tuple[str, Floats] | None
    timeline: Timeline
    notes: tuple[Note, ...]


def build_equation(
    data: Data, settings: EquationSpecification, own_function: bool = False
) -> EquationDesign:
    """A function of the user's own gets the regressors without a constant."""
    if settings.columns:
        raise InputError("An equation takes no columns. Name its series in y and x.")
    known = _series_names(data, settings)
    words = [word for word in _DETERMINISTIC if word not in known or getattr(settings, word)]

    def terms(texts: Iterable[str]) -> list[Term]:
        return parse_terms([text for text in texts if text not in words], known)

    dependent = _single(settings.y, known, "y")
    own_lags = [Term(dependent.series, dependent.shift - i - 1) for i in range(settings.lags)]
    fixed, endogenous = terms(settings.fixed), terms(settings.endogenous)
    regressors = list(dict.fromkeys([*terms(settings.x), *endogenous, *own_lags, *fixed]))
    inside = set(regressors)
    outside = [term for term in terms(settings.instruments) if term not in inside]
    transition = []
    if settings.function != "linear":
        first_lag = Term(dependent.series, dependent.shift - 1)
        given = settings.transition
        transition = [_single(given, known, "transition") if given else first_lag]
    _check_roles(settings, dependent, regressors, endogenous, terms(settings.instruments))

    every = list(dict.fromkeys([dependent, *regressors, *outside, *transition]))
    series = tuple(dict.fromkeys(term.series for term in every))
    prepared = prepare(data, settings.model_copy(update={"columns": series}))
    frame = prepared.frame
    require_size(len(frame), len(every) + 1)
    values = {term: _shifted(frame[term.series].to_numpy(float), term.shift) for term in every}
    positions = np.flatnonzero(np.isfinite(list(values.values())).all(axis=0))

    named = {*settings.x, *settings.fixed} & set(words)
    wanted = {word for word in words if getattr(settings, word) or word in named}
    wanted -= {"constant"} - named if own_function else set()
    columns: list[tuple[str, Term | None, Floats, bool]] = [
        (name, None, column, word in settings.fixed)
        for word in _DETERMINISTIC
        if word in wanted
        for name, column in _deterministic(word, frame.index, "constant" in wanted)
    ]
    place = int("constant" in wanted)
    columns[place:place] = [(term.name, term, values[term], term in fixed) for term in regressors]
    if all(column[3] for column in columns):
        raise InputError(
            "No coefficient is left to break. Add a regressor or a constant, or fix fewer."
        )
    names, kinds, vectors, held = zip(*columns, strict=True)
    extra = [(t.name, values[t]) for t in outside]
    for word in sorted(set(settings.instruments) & set(words) - wanted):
        extra += _deterministic(word, frame.index, "constant" in {*wanted, *settings.instruments})
    if len(positions) < (needed := 2 * len(names) + len(extra) + 2):
        raise InputError(
            f"Too few observations for {counted(len(names), 'regressor')}: {len(positions)} remain "
            f"after the lags and leads, and two regimes need at least {needed}. Use fewer "
            "regressors, lags or instruments, or a longer sample."
        )
    x = np.column_stack(vectors)[positions]
    instrumented = np.array([kind in endogenous for kind in kinds])
    design = EquationDesign(
        dependent=dependent,
        y=values[dependent][positions],
        x=x,
        names=names,
        terms=kinds,
        fixed=np.array(held),
        endogenous=instrumented,
        instruments=np.column_stack([x[:, ~instrumented], *(v[positions] for _, v in extra)]),
        instrument_names=(
            *(name for name, own in zip(names, instrumented, strict=True) if not own),
            *(name for name, _ in extra),
        ),
        transition=next(((term.name, values[term][positions]) for term in transition), None),
        timeline=Timeline.of(frame.index, positions),
        notes=_notes(prepared.notices, frame, every, len(positions)),
    )
    _check_rank(design, own_function)
    return design


def _series_names(data: Data, settings: EquationSpecification) -> set[str]:
    names = {step.output for step in settings.steps}
    for table in data if isinstance(data, list | tuple) else [data]:
        names.update(map(str, getattr(table, "columns", [getattr(table, "name", "")])))
    return names


def _single(text: str, known: set[str], setting: str) -> Term:
    found = parse_terms([text], known)
    if len(found) != 1:
        raise InputError(f"{setting} is one series, lag or lead, and {text!r} names several.")
    return found[0]


def _shifted(values: Floats, shift: int) -> Floats:
    padded = np.pad(values, abs(shift), constant_values=np.nan)
    return padded[abs(shift) + shift :][: len(values)]


def _deterministic(word: str, index: pd.Index, constant: bool) -> list[tuple[str, Floats]]:
    if word == "seasonal":
        return seasonal_dummies(index, constant)
    return [(word, np.arange(1.0, len(index) + 1) if word == "trend" else np.ones(len(index)))]


def _notes(
    notices: Iterable[str], frame: pd.DataFrame, terms: list[Term], used: int
) -> tuple[Note, ...]:
    texts, shifts = list(notices), [term.shift for term in terms]
    present = frame.iloc[:, 0].notna().to_numpy()
    inner = present[max(-min(shifts), 0) : len(present) - max(max(shifts), 0)]
    if (lost := int(inner.sum()) - used) > 0:
        periods = counted(lost, "period")
        texts.append(
            "These periods are not used either, because their lags or leads are left out: "
            f"{periods}."
        )
    return tuple(Note("data", text, "remark") for text in texts)


def _check_roles(
    settings: EquationSpecification,
    dependent: Term,
    regressors: list[Term],
    endogenous: list[Term],
    instruments: list[Term],
) -> None:
    if dependent in regressors + instruments:
        lag = Term(dependent.series, dependent.shift - 1).name
        raise InputError(
            f"{dependent.name!r} is on both sides of the equation. Take it out of the regressors "
            f"and instruments, or use its lag, {lag}."
        )
    given = set(instruments)
    if both := [term.name for term in endogenous if term in given]:
        raise InputError(f"{listed(both)} cannot be endogenous and an instrument. Use a lag there.")
    if settings.instruments and not endogenous:
        raise InputError(
            "There are instruments but nothing to instrument. Name the endogenous regressors "
            "(--endogenous), or remove the instruments."
        )


def _check_rank(design: EquationDesign, own_function: bool) -> None:
    if not np.ptp(design.y):
        raise InputError(f"{design.dependent.name!r} is constant. Choose another series as y.")
    sizes = np.abs(np.column_stack([design.y, design.x, design.instruments])).max(axis=0)
    if ((sizes > 1e60) | ((sizes < 1e-60) & (sizes > 0))).any():
        raise InputError("A series is above 1e60 or below 1e-60 in size. Scale it with a step.")
    if own_function:
        return
    columns = np.column_stack([design.x, design.y])
    _refuse_collinear(columns, (*design.names, design.dependent.name), "equation")
    if not design.endogenous.any():
        return
    count, excluded = int(design.endogenous.sum()), design.instruments.shape[1]
    excluded -= len(design.names) - count
    if excluded < count:
        first = design.terms[int(design.endogenous.argmax())]
        assert first
        raise InputError(
            f"Too few instruments: {counted(count, 'endogenous regressor')} and {excluded} that "
            f"are not regressors themselves. Give at least {count}, such as lags: "
            f"{first.series}(-1..-2)."
        )
    _refuse_collinear(design.instruments, design.instrument_names, "instruments")


def _refuse_collinear(columns: Floats, names: tuple[str, ...], whole: str) -> None:
    kept = independent(columns)
    if len(kept) == len(names):
        return
    column = min(set(range(len(names))) - set(kept.tolist()))
    scaled = columns[:, : column + 1] / np.abs(columns[:, : column + 1]).max(axis=0).clip(1e-300)
    weights = np.linalg.lstsq(scaled[:, :-1], scaled[:, -1])[0]
    partners = [repr(names[i]) for i in np.flatnonzero(np.abs(weights) > 1e-6)]
    if not partners:
        raise InputError(f"{names[column]!r} is zero throughout. Take it out of the {whole}.")
    raise InputError(
        f"{names[column]!r} is collinear with {listed(partners)}: it is an exact linear function "
        f"of them. Take one of these out of the {whole}."
    )
