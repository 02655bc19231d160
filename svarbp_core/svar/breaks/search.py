"""The number of breaks, their dates and their date sets."""

import operator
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
from svarbp_core.svar.breaks.calibrated import Calibrated
from svarbp_core.svar.breaks.cautions import search_notes
from svarbp_core.svar.breaks.charts import search_chart
from svarbp_core.svar.breaks.common_dates import CommonDates, common_dates
from svarbp_core.svar.breaks.separate_dates import SeparateDateSet
from svarbp_core.svar.breaks.sequential import Search, published_search
from svarbp_core.svar.breaks.verdict import verdict
from svarbp_core.svar.changes.questions import COEFFICIENTS
from svarbp_core.svar.changes.records import Change
from svarbp_core.svar.changes.result import Changes, changes_of
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.changes.words import part_name
from svarbp_core.svar.model import Model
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
    changes: tuple[Change, ...]
    what_changed: Changes | None
    notes: tuple[Note, ...]
    _frame: pd.DataFrame = field(compare=False)

    @property
    def _shared(self) -> tuple[Change, ...]:
        """What changes at the breaks, if the regimes share the rest."""
        separate = self.what_changed if self.procedure == "separate" else None
        return separate._breaking if separate else ()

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
    settings, changes, dates = model.specification, None, None
    procedure = settings.procedure if settings.breaks == "auto" else "given"
    if procedure == "separate":
        return call(executor, "Finding what changed", partial(_separate, model))
    if procedure == "given":
        search = Search(model.given_cuts(settings.breaks), (), capped=False)
    elif procedure == "published":
        search = published_breaks(model, executor)
    else:
        model.search_range()
        tasks: list[Any] = [partial(calibrated_breaks, model), partial(changes_of, model)]
        (search, dates), changes = executor.map(operator.call, tasks, "Testing for breaks")
    describe = partial(_describe, model, search, procedure, dates, changes)
    return call(executor, "Finding the date sets", describe)


def published_breaks(model: Model, executor: Executor) -> Search:
    settings, model = model.specification, model.profile_model()
    model.search_range()
    return published_search(
        model.design, model.scheme, settings.trim, settings.level, settings.max_breaks, executor
    )


def calibrated_breaks(model: Model, precise: bool = True) -> tuple[Search, CommonDates | None]:
    """Without `precise`, drawing stops once a decision is clear, so p-values are rough."""
    shortest = model.search_range()[0]
    rules = Rules.of(model, precise)
    rules = replace(rules, shortest=shortest, shortest_slopes=shortest, nearest=shortest)
    clustering, used = model.specification.clustering, model.dated_rows(shortest)
    return Calibrated(model.design, rules, clustering, used).search()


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
        changes=found.changes,
        what_changed=found,
        notes=found.notes,
        _frame=model.frame[list(model.design.variables)],
    )


def _describe(
    model: Model, search: Search, procedure: str, dates: CommonDates | None, changes: Changes | None
) -> BreakSearch:
    design, timeline, cuts = model.design, model.design.timeline, search.cuts
    breaks, settings = tuple(timeline.dates(cuts)), model.specification
    steps = tuple(
        SearchStep(
            **SpanTest.fields_of(step.outcome, timeline.labels, step.rows),
            breaks_before=step.breaks_before,
            threshold=step.threshold,
            rejected=step.rejects,
        )
        for step in search.steps
    )
    date_set, date_test, equation_sets = None, None, {}
    skipped: tuple[str, ...] = ()
    # Regimes that share coefficients may be too short for any equation to be fitted in them.
    if cuts and model.shortest_with(cuts) > design.k + design.n:
        dates = dates or _common_dates(model, cuts)
        date_set = DateSet.of(dates.joint, timeline, settings.set_level)
        date_test = date_set.test(breaks) if procedure != "calibrated" else None
        equation_sets = {name: date_set_of(model, cuts, name) for name in design.variables}
        skipped = tuple(compress(timeline.labels, ~dates.used))
    parts = dates.parts if dates else ()
    dated_by = tuple(
        part_name(kind, [design.variables[q.series[0]] for q in parts if q.kind == kind])
        for kind in dict.fromkeys(question.kind for question in parts)
    )
    of_covariance = None if any(q.kind in COEFFICIENTS for q in parts) else changes
    notes = search_notes(model, search, procedure, skipped, of_covariance)
    tested = [*dict.fromkeys(step.part for step in search.steps if step.rejects and step.part)]
    return BreakSearch(
        procedure=procedure,
        verdict=verdict(settings.level, breaks, steps, date_test, tested, changes),
        breaks=breaks,
        new_regimes=tuple(timeline.labels[cut] for cut in cuts),
        tests=steps,
        date_set=date_set,
        date_test=date_test,
        equation_sets=equation_sets,
        equation_tests={name: found.test(breaks) for name, found in equation_sets.items()},
        skipped=skipped,
        dated_by=dated_by,
        shortest=(model.profile_model() if procedure == "published" else model).shortest,
        changes=changes.changes if changes else (),
        what_changed=changes,
        notes=unique([*model.notes, *notes]),
        _frame=model.frame[list(design.variables)],
    )
