"""The number of breaks, their dates and their date sets."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, Any

import pandas as pd

from svarbp_core.execution import Executor, call
from svarbp_core.export.chart import plotted
from svarbp_core.inference.costs import ResidualSumOfSquares
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.joint_set import equation_set
from svarbp_core.inference.partition import Partitions
from svarbp_core.inference.result import (
    Described,
    Note,
    SpanTest,
    tests_frame,
    titled,
    unique,
    with_p_text,
)
from svarbp_core.inference.task_results import series_result
from svarbp_core.svar.breaks import end_shifts
from svarbp_core.svar.breaks.calibrated import Calibrated
from svarbp_core.svar.breaks.cautions import can_share, search_notes, unshared_note
from svarbp_core.svar.breaks.charts import search_chart
from svarbp_core.svar.breaks.common_dates import CommonDates, common_dates
from svarbp_core.svar.breaks.end_shifts import EndShift, Found, WithEnds
from svarbp_core.svar.breaks.separate_dates import SeparateDateSet
from svarbp_core.svar.breaks.sequential import Search, published_search
from svarbp_core.svar.breaks.verdict import only_means, sought, verdict
from svarbp_core.svar.changes.coefficient_search import search_coefficients
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.records import Change, ChangeTest
from svarbp_core.svar.changes.result import Changes, changes_of
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.changes.words import part_name
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import without_fixed
from svarbp_core.text import percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class SearchStep(SpanTest):
    """A test for one more break, made when `breaks_before` had been found."""

    breaks_before: int
    threshold: float
    rejected: bool


@dataclass(frozen=True, repr=False)
class BreakSearch(Described):
    """The result of `find_breaks`.

    Attributes
    ----------
    procedure : str
        The procedure that found the dates, or "given".
    verdict : str
        The finding in words.
    breaks, new_regimes : tuple of str
        The last period of each old regime, and the first period of each new one.
    tests : tuple
        Each test for one more break, in the order that they were made.
    date_set : DateSet or None
        The joint confidence set of the dates. It is None with no break.
    date_test : test or None
        The test that `breaks` are the true dates, unless they fit best anyway.
    equation_sets, equation_tests : dict
        The same set and test for the coefficients of each equation alone.
    skipped : tuple of str
        Outliers, and the periods that lag them, which were left out in dating the breaks.
    dated_by : tuple of str
        The parts of the VAR that changed at common dates, whose likelihood gives the date set.
    shortest : int
        The fewest observations that a regime between common dates may have.
    mean_shifts : tuple of str
        Those of the `breaks` that lie nearer to an end than that. Only means shift there, and the
        short regime shares the rest with its neighbour.
    evidence : tuple of ChangeTest
        For common dates, the profile of each test that found a break, or else of the first test.
    what_changed : Changes or None
        The result of `find_changes`, whose `changes` are an attribute here too. It is None, and
        they are empty, with given dates and under the published procedure.
    """

    procedure: str
    verdict: str
    breaks: tuple[str, ...]
    new_regimes: tuple[str, ...]
    tests: tuple[SearchStep, ...]
    date_set: DateSet | None
    date_test: SpanTest | None
    equation_sets: dict[str, DateSet]
    equation_tests: dict[str, SpanTest]
    skipped: tuple[str, ...]
    dated_by: tuple[str, ...]
    shortest: int
    mean_shifts: tuple[str, ...]
    changes: tuple[Change, ...]
    what_changed: Changes | None
    notes: tuple[Note, ...]
    _frame: pd.DataFrame = field(compare=False)
    evidence: tuple[ChangeTest, ...] = ()

    @property
    def _shared(self) -> tuple[Change, ...]:
        """What changes at the breaks, if the regimes share the rest."""
        if self.procedure == "separate" and self.what_changed:
            return self.what_changed._breaking
        return tuple(c for c in self.changes if c.part == "mean" and c.date in self.mean_shifts)

    def breaks_table(self) -> pd.DataFrame:
        """A row for each break, with its date set."""
        table = pd.DataFrame(
            {"old regime ends": self.breaks, "new regime starts": self.new_regimes},
            pd.RangeIndex(1, len(self.breaks) + 1, name="break"),
        )
        if self.date_set:
            sets = [self.date_set.describe(i) for i in range(len(self.breaks))]
            table[f"{percent(self.date_set.level)} date set"] = sets
        return table

    def tests_table(self) -> pd.DataFrame:
        """A row for each test for one more break."""
        columns = ["breaks_before", "name", "first", "last", "statistic", "p_value", "rejected"]
        return tests_frame(self.tests, columns)

    def plot(self) -> "Figure":
        """The series with their regimes shaded, over the confidence set of each break date."""
        return plotted(search_chart(series_result(self._frame), self.to_dict()))

    def _findings(self) -> list[str]:
        if self.procedure == "separate" and self.what_changed:
            return self.what_changed._sections()
        return [self.verdict, *[titled("Breaks", self.breaks_table())] * bool(self.breaks)]

    def _sections(self) -> list[str]:
        if self.procedure == "separate" or not self.tests:
            return self._findings()
        tests = with_p_text(self.tests_table())
        return [*self._findings(), titled("Tests for one more break", tests, index=False)]


def search_breaks(model: Model, executor: Executor) -> BreakSearch:
    settings, changes = model.specification, None
    procedure = settings.procedure if settings.breaks == "auto" else "given"
    if procedure == "separate":
        return call(executor, "Finding what changed", partial(_separate, model))
    if procedure == "given":
        found = WithEnds(Search(model.given_cuts(settings.breaks), (), capped=False), None)
    elif procedure == "published":
        found = WithEnds(published_breaks(model, executor), None)
    else:
        model.search_range()
        tasks: list[Any] = [partial(_inside, model, True), partial(changes_of, model)]
        inside, changes = executor.map(operator.call, tasks, "Testing for breaks")
        found = WithEnds(*inside)
        if shifts := end_shifts.among_changes(changes, model.design.length, model.shortest):
            again = partial(_with_ends, model, True, shifts, inside)
            found = call(executor, "Testing for breaks", again)
    describe = partial(_describe, model, found, procedure, changes)
    return call(executor, "Finding the date sets", describe)


def published_breaks(model: Model, executor: Executor) -> Search:
    settings, model = model.specification, model.profile_model()
    model.search_range()
    return published_search(
        model.design, model.scheme, settings.trim, settings.level, settings.max_breaks, executor
    )


def calibrated_breaks(model: Model, precise: bool = True) -> WithEnds:
    """For simulations, which need no more of `find_changes` than its shifts near the ends.
    Without `precise`, drawing stops once a decision is clear, so p-values are rough."""
    rules = Rules.of(model, precise)
    equations = search_coefficients(Equations.of(model.design), rules).equations
    return _with_ends(model, precise, end_shifts.in_equations(equations, rules, model.shortest))


def _with_ends(
    model: Model, precise: bool, shifts: Sequence[EndShift], without: Found | None = None
) -> WithEnds:
    search, most = partial(_inside, model, precise), model.specification.max_breaks
    return WithEnds.of(search, model.design, shifts, most, lambda: without or search())


def _inside(
    model: Model, precise: bool, design: Design | None = None, most: int | None = None
) -> Found:
    """The common breaks within the trimming; by default in the model's design, up to its limit."""
    shortest, rules = model.search_range()[0], Rules.of(model, precise)
    rules = replace(rules, shortest=shortest, shortest_slopes=shortest, nearest=shortest)
    rules = rules if most is None else replace(rules, most=most)
    used = (replace(model, design=without_fixed(design)) if design else model).dated_rows(shortest)
    return Calibrated(design or model.design, rules, model.specification.clustering, used).search()


def date_set_of(model: Model, cuts: tuple[int, ...], equation: str | None = None) -> DateSet:
    """The set for as many breaks as there are cuts, in the VAR or in one of its equations."""
    design, settings = model.design, model.specification
    if equation is None:
        return DateSet.of(_common_dates(model, cuts).joint, design.timeline, settings.set_level)
    y = design.y[:, design.variables.index(equation)]
    partitions = Partitions(ResidualSumOfSquares(y, design.z), model.shortest_with(cuts), len(cuts))
    joint = equation_set(partitions, len(cuts), y, design.z, settings.error_variance)
    return DateSet.of(joint, design.timeline, settings.set_level)


def _common_dates(model: Model, cuts: tuple[int, ...]) -> CommonDates:
    shortest, coverage = model.shortest_with(cuts), model.specification.set_level
    used = model.dated_rows(shortest)
    return common_dates(model.design, cuts, len(cuts), shortest, used, coverage)


def _separate(model: Model) -> BreakSearch:
    """The breaks are the dates of the changes. A date that several share has the sharpest set."""
    found, timeline = changes_of(model), model.design.timeline
    by_width = sorted(found._breaking, key=lambda change: -len(change.date_set))
    changes = sorted({c.date: c for c in by_width}.values(), key=lambda change: change._cut)
    level, null = found.level, "This part is constant"
    steps = tuple(
        SearchStep(
            t.name,
            null,
            t.first,
            t.last,
            t.statistic,
            t.p_value,
            None,
            None,
            0,
            level,
            t.p_value <= level,
        )
        for t in found.tests
    )
    sets = [change._set for change in changes]
    return BreakSearch(
        procedure="separate",
        verdict=found.verdict,
        breaks=tuple(change.date for change in changes),
        new_regimes=tuple(change.new_regime for change in changes),
        tests=steps,
        date_set=SeparateDateSet.joining(sets, timeline) if sets else None,
        date_test=None,
        equation_sets={},
        equation_tests={},
        skipped=(),
        dated_by=(),
        shortest=found.shortest["dynamics"],
        mean_shifts=(),
        changes=found.changes,
        what_changed=found,
        notes=found.notes,
        _frame=model.frame[list(model.design.variables)],
    )


def _describe(
    model: Model, found: WithEnds, procedure: str, changes: Changes | None
) -> BreakSearch:
    design, timeline, settings = model.design, model.design.timeline, model.specification
    held = found.shifts
    found = found if can_share(model) else replace(found, shifts=())
    cuts, dates = found.cuts, found.dates
    breaks, mean_shifts = tuple(timeline.dates(cuts)), tuple(timeline.dates(found.end_cuts))
    made = found.steps(design.length, settings.level)
    steps = tuple(
        SearchStep(
            **SpanTest.fields_of(step.outcome, timeline.labels, step.rows),
            breaks_before=step.breaks_before,
            threshold=step.threshold,
            rejected=step.rejects,
        )
        for step in made
    )
    date_set, date_test, equation_sets = None, None, {}
    # Regimes that share coefficients may be too short for any equation to be fitted in them.
    if held:
        date_set = found.date_set(timeline, settings.set_level)
    elif cuts and model.shortest_with(cuts) > design.k + design.n:
        dates = dates or _common_dates(model, cuts)
        date_set = DateSet.of(dates.joint, timeline, settings.set_level)
        date_test = date_set.test(breaks) if procedure != "calibrated" else None
        equation_sets = {name: date_set_of(model, cuts, name) for name in design.variables}
    skipped = tuple(compress(timeline.labels, ~dates.used)) if dates else ()
    parts = dates.parts if dates else ()
    dated_by = tuple(
        part_name(kind, [design.variables[q.series[0]] for q in parts if q.kind == kind])
        for kind in dict.fromkeys(question.kind for question in parts)
    )
    notes = [
        *search_notes(model, found, procedure, skipped, changes),
        *(unshared_note(model, shift) for shift in held if not found.shifts),
    ]
    rejecting = [step for step in made if step.rejects]
    tested = [*dict.fromkeys(step.part for step in rejecting if step.part)]
    sentences = [verdict(settings.level, breaks, steps, date_test, tested, changes)]
    sentences += [only_means(mean_shifts)] if mean_shifts else []
    if changes:
        nearest = changes.shortest["mean"] if design.constant else model.shortest
        sentences.append(sought("Common breaks", timeline, model.shortest, nearest))
    return BreakSearch(
        procedure=procedure,
        verdict=" ".join(sentences),
        breaks=breaks,
        new_regimes=tuple(timeline.labels[cut] for cut in cuts),
        tests=steps,
        date_set=date_set,
        date_test=date_test,
        equation_sets=equation_sets,
        equation_tests={name: own.test(breaks) for name, own in equation_sets.items()},
        skipped=skipped,
        dated_by=dated_by,
        shortest=(model.profile_model() if procedure == "published" else model).shortest,
        mean_shifts=mean_shifts,
        evidence=tuple(step.test for step in rejecting or made[:1] if step.test),
        changes=changes.changes if changes else (),
        what_changed=changes,
        notes=unique([*model.notes, *notes]),
        _frame=model.frame[list(design.variables)],
    )
