"""Specifications near the user's, each differing in one respect, and the changes under each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.inference.result import Record
from svarbp_core.series.calendar.periods import frequency_of, period_labels
from svarbp_core.series.prepare.sample import Data
from svarbp_core.svar.changes.result import changes_of
from svarbp_core.svar.model import Model, build_model
from svarbp_core.svar.settings import Specification
from svarbp_core.text import counted

_USUAL_LAGS = {"annual": (1, 2, 3), "monthly": (2, 6, 12)}
MOST_VARIANTS = 1 + 4 + 2 + 2 + 12  # as specified; lags, trimmings, ends, series left out
Named = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Finding(Record):
    """A change in one series, or in the correlations. `rose` says which way its measure went."""

    part: str
    series: tuple[str, ...]
    rose: bool
    date: str
    date_set: tuple[str, ...] = field(repr=False)
    spans: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Variant(Record):
    """What is found with these `settings` changed. If it cannot be run, `refusal` says why."""

    name: str
    settings: dict[str, Any]
    variables: tuple[str, ...] = ()
    first: str | None = None
    last: str | None = None
    findings: tuple[Finding, ...] = ()
    refusal: str | None = None
    weighted: bool = False  # then steps in volatility are no findings, since they start no regime


def usual_variants(model: Model) -> list[Named]:
    """The first is the model itself. The others keep its lag order unless that is what they vary,
    also where a criterion chose it."""
    design, settings, index = model.design, model.specification, model.frame.index
    lags = [p for p in _USUAL_LAGS.get(frequency_of(index) or "", (1, 2, 4, 8)) if p != design.lags]
    trims = [0.15 if settings.trim == 0.1 else 0.1, 0.2 if settings.trim == 0.25 else 0.25]
    start, end = period_labels(index[[len(index) // 10, -1 - len(index) // 10]])
    others: list[Named] = [(f"trimming {trim:.0%}", {"trim": trim}) for trim in trims]
    others += [(f"from {start}", {"start": start}), (f"to {end}", {"end": end})]
    lists = {"columns": design.variables}
    if model.weighted and (order := getattr(model.scheme.options, "order", None)):
        lists["order"] = order
    others += [
        (f"without {name}", {key: [v for v in own if v != name] for key, own in lists.items()})
        for name in design.variables[:12]
        if design.n > 1
    ]
    same_lags = {} if isinstance(settings.lags, int) else {"lags": design.lags}
    return [
        ("as specified", {}),
        *((counted(p, "lag"), {"lags": p}) for p in lags),
        *((name, same_lags | changed) for name, changed in others),
    ]


def described(changed: Mapping[str, Any]) -> Named:
    return ", ".join(f"{name} = {value}" for name, value in changed.items()), dict(changed)


def run_variant(data: Data, specification: Specification, named: Named) -> Variant:
    name, changed = named
    try:
        found = changes_of(build_model(data, specification.changed(**changed)))
    except InputError as error:
        return Variant(name, changed, refusal=str(error))
    findings = tuple(
        Finding(c.part, e.series, e.after > e.before, c.date, c.date_set, c.spans)
        for c in found._breaking
        for e in c.effects
    )
    return Variant(
        name, changed, found.variables, found.first, found.last, findings, None, found.weighted
    )
