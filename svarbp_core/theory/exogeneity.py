"""Structural exogeneity, from the stability of each series' own autoregression."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from svarbp_core.inference.result import Record, SpanTest, tests_frame, titled, with_p_text
from svarbp_core.svar.model import Model
from svarbp_core.text import counted, listed
from svarbp_core.theory.regressions.granger import granger_test
from svarbp_core.theory.regressions.regression import autoregression
from svarbp_core.theory.result import Evidence, Finding, Prediction, TheoryCheck
from svarbp_core.theory.settings import TheorySettings
from svarbp_core.theory.study import NO_PROOF, Cell, Study, no_break, p_of, series_of, unstable

Pattern = Literal["exogenous", "reverse", "inconclusive", "uninformative"]
Timing = Literal["coincident", "mixed", "distinct"]


@dataclass(frozen=True)
class BreakPair(Record):
    """A break on each side. `gap` counts the periods between their date sets; 0 if they meet."""

    series: str
    date: str
    other: str
    other_date: str
    gap: int
    coincide: bool


@dataclass(frozen=True, repr=False)
class ExogeneityCheck(TheoryCheck):
    """The result of `check_exogeneity`: a `TheoryCheck` with these attributes.

    Attributes
    ----------
    pattern : str
        Which of the two sides broke.
    timing : str or None
        Whether their breaks coincide. It is None unless both sides have dates.
    delay, pairs
        The periods by which coinciding breaks may differ, and the pairs that were compared.
    granger : tuple
        Tests of Granger causality, for comparison.
    """

    pattern: Pattern
    timing: Timing | None
    delay: int
    pairs: tuple[BreakPair, ...]
    granger: tuple[SpanTest, ...]

    def _sections(self) -> list[str]:
        parts = super()._sections()
        if self.pairs:
            pairs = tests_frame(self.pairs, vars(self.pairs[0]))
            title = f"Do the breaks coincide, within {counted(self.delay, 'period')}?"
            parts.append(titled(title, pairs, index=False))
        if self.granger:
            tests = tests_frame(self.granger, ["null", "statistic", "df", "p_value"])
            parts.append(
                titled("Granger causality, for comparison", with_p_text(tests), index=False)
            )
        return parts


def exogeneity_of(
    model: Model,
    settings: TheorySettings,
    series: Sequence[str],
    to: Sequence[str],
    broke: str | None,
    delay: int,
) -> ExogeneityCheck:
    design = model.design
    study = Study(model, settings, design.k - (design.n - 1) * design.lags)
    sides: list[tuple[Sequence[str], Prediction]] = [(series, "stable"), (to, "unstable")]
    cells = [
        Cell(autoregression(design, name), f"D({name})", name, "own lags", predicted=predicted)
        for names, predicted in sides
        for name in names
    ]
    evidence, _ = study.examine(cells)
    own, others = evidence[: len(series)], evidence[len(series) :]
    pairs = tuple(_pairs(study, own, others, delay))
    timing = _timing(pairs)
    pattern, outcome, verdict = _judge(own, others, timing, broke)
    granger = tuple(
        SpanTest.of(granger_test(design, *way), design.timeline.labels, slice(0, design.length))
        for way in ((to, series), (series, to))
        if design.lags
    )
    return ExogeneityCheck(
        procedure="exogeneity",
        hypothesis=f"{_is_exogenous(series, to)}.",
        outcome=outcome,
        verdict=study.told(verdict),
        pattern=pattern,
        timing=timing,
        delay=delay,
        pairs=pairs,
        granger=granger,
        **study.fields(evidence),
    )


def _is_exogenous(series: Sequence[str], to: Sequence[str]) -> str:
    verb = "is" if len(series) == 1 else "are"
    return f"{listed(series, limit=4)} {verb} exogenous to {listed(to, limit=4)}"


def _pairs(
    study: Study, own: Sequence[Evidence], others: Sequence[Evidence], delay: int
) -> Iterator[BreakPair]:
    first, second = (
        [
            (each.dependent, date, study.positions(dates))
            for each in side
            if each.date_set
            for date, dates in zip(each.breaks, each.date_set.dates, strict=True)
        ]
        for side in (own, others)
    )
    for name, date, places in first:
        for other, other_date, other_places in second:
            gap = int(np.abs(places[:, None] - other_places).min())
            if gap <= delay and max(len(places), len(other_places)) > study.design.length / 4:
                study.note(
                    "identification",
                    "Some date sets cover over a quarter of the sample, so they can meet by "
                    "chance. Do not rest a conclusion on the breaks' coinciding.",
                    "warning",
                )
            yield BreakPair(name, date, other, other_date, gap, gap <= delay)


def _timing(pairs: Sequence[BreakPair]) -> Timing | None:
    """Coincident if every break has a partner on the other side."""

    def breaks(some: Sequence[BreakPair]) -> set[tuple[str, str]]:
        return {end for p in some for end in ((p.series, p.date), (p.other, p.other_date))}

    if not pairs:
        return None
    matched = breaks([pair for pair in pairs if pair.coincide])
    return "coincident" if matched == breaks(pairs) else "mixed" if matched else "distinct"


def _judge(
    own: Sequence[Evidence], others: Sequence[Evidence], timing: Timing | None, broke: str | None
) -> tuple[Pattern, Finding, str]:
    series, to = ([each.dependent for each in side] for side in (own, others))
    here, there = unstable(own), unstable(others)
    if not here and not there:
        return "uninformative", *no_break([*own, *others])
    if not here:
        verdict = (
            f"Consistent with exogeneity: the process of {series_of(there)} breaks, and no break "
            f"is found in {series_of(own)} ({p_of(own)}); {NO_PROOF}."
        )
        return "exogenous", "consistent", verdict
    if not there:
        verdict = (
            f"Inconclusive here, but consistent with the reverse, that "
            f"{_is_exogenous(to, series)}: the process of {series_of(here)} breaks, and no break "
            f"is found in {series_of(others)} ({p_of(others)}); {NO_PROOF}."
        )
        return "reverse", "inconclusive", verdict
    both = f"both sides break ({series_of(here)}; {series_of(there)})"
    if timing == "coincident" and broke in to:
        verdict = (
            f"Rejected: {both}, at dates that coincide ({p_of(here)}), so if the change came from "
            f"{broke}, as you say, it reached {series_of(here)}."
        )
        return "inconclusive", "rejected", verdict
    if timing == "coincident" and broke:
        rest = (
            f", at dates that coincide; a change in {broke} that reaches {series_of(there)} speaks "
            "only against the reverse hypothesis"
        )
    else:
        rest = {
            "coincident": ", at dates that coincide; only knowing which of them changed can decide",
            "mixed": "; some of their dates coincide and others do not",
            "distinct": ", but at different dates, as they could if each were exogenous",
            None: "",
        }[timing]
    return "inconclusive", "inconclusive", f"Inconclusive: {both}{rest}."
