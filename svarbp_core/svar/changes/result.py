"""What changed and when, as users see it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.export.chart import plotted
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.inference.result import Described, Note, tests_frame, unique
from svarbp_core.inference.task_results import series_result
from svarbp_core.inference.timeline import Timeline
from svarbp_core.svar.changes import weighted_words, words
from svarbp_core.svar.changes.charts import changes_chart
from svarbp_core.svar.changes.coefficient_search import CoefficientSearch, search_coefficients
from svarbp_core.svar.changes.covariance_search import search_covariance
from svarbp_core.svar.changes.describe import Describer, events_of
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.impact_search import Impacts, search_impacts
from svarbp_core.svar.changes.records import Change, ChangeTest, Event
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.changes.volatility_path import VolatilityPath, peg_notes
from svarbp_core.svar.model import Model
from svarbp_core.text import counted, listed, percent, spoken

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Changes(Described):
    """What changed in a VAR and when: the result of `find_changes`.

    Attributes
    ----------
    headline : str
        The clearest change, in a sentence.
    verdict : str
        All changes, in the order of time, and then `searched`.
    searched : str
        The dates that the tests cover, and what they could not test.
    changes : tuple of Change
        Each with its part, series, date, date set, size and p-values.
    clearest : int or None
        The place in `changes` of the one that the headline names.
    events : tuple of Event
        The changes grouped by dates that cannot be told apart.
    weighted : bool
        Whether volatility is taken as a path. The relative impacts are then tested in place of the
        correlations. Steps in volatility stay in `changes`, but start no regime and make no event.
    volatility : VolatilityPath
        Each error's standard deviation at each date, and its clearest episodes and lasting shifts.
    tests : tuple of ChangeTest
        Every test for a first change, and the later tests that decided one.
    p_value : float or None
        Of the null that nothing changes, with constant volatility.
    level, set_level : float
        The chance of any false change, and the coverage of the date sets.
    variables, lags, first, last
        The VAR, and the periods of its sample after the lags.
    shortest : dict
        The fewest observations that a test leaves in a regime, for each part.

    References
    ----------
    Qu and Perron (2007); Bataa, Osborn, Sensier and van Dijk (2013); Perron, Yamamoto and Zhou
    (2020); Eo and Morley (2015).
    """

    headline: str
    verdict: str
    changes: tuple[Change, ...]
    clearest: int | None
    events: tuple[Event, ...]
    weighted: bool
    volatility: VolatilityPath
    tests: tuple[ChangeTest, ...] = field(repr=False)
    p_value: float | None
    level: float
    set_level: float
    variables: tuple[str, ...]
    lags: int
    first: str
    last: str
    shortest: dict[str, int]
    notes: tuple[Note, ...]
    searched: str
    _frame: pd.DataFrame = field(compare=False)
    _index: pd.Index = field(compare=False)

    @property
    def _breaking(self) -> tuple[Change, ...]:
        """The changes that start a regime."""
        return _breaking(self.changes, self.weighted)

    def table(self) -> pd.DataFrame:
        """A row for each change and series, with its own date, date set and size."""
        rows = [
            {
                "date": effect.date,
                "part": change.part,
                "series": ", ".join(effect.series),
                f"{percent(self.set_level)} date set": describe_spans(
                    effect.spans, len(effect.date_set)
                ),
                **{name: getattr(effect, name) for name in _EFFECT_COLUMNS},
            }
            for change in self.changes
            for effect in change.effects
        ]
        columns = [
            "date",
            "part",
            "series",
            f"{percent(self.set_level)} date set",
            *_EFFECT_COLUMNS,
        ]
        return pd.DataFrame(rows, columns=columns).astype({"p_clustering": float})

    def tests_table(self) -> pd.DataFrame:
        """A row for each test."""
        columns = ["name", "first", "last", "statistic", "critical_value", "p_value"]
        return tests_frame(self.tests, columns)

    def volatility_table(self) -> pd.DataFrame:
        """Each error's standard deviation at each period, indexed as the data are."""
        return pd.DataFrame(self.volatility.sd, self._index, list(self.variables))

    def plot(self, change: int | None = None, steps: bool = False) -> "Figure":
        """Every change with its date set, over the test and the date profile of one of them.

        `change` is its place in `changes`; by default it is the one that the headline names.
        With weighting, volatility is a band along each series, and `steps` marks its dated steps.
        """
        if change is not None and change not in range(len(self.changes)):
            count = counted(len(self.changes), "change")
            raise InputError(
                f"There is no change {change}: the result has {count}, counted from 0."
            )
        number = self.clearest if change is None else change
        return plotted(changes_chart(series_result(self._frame), self.to_dict(), number, steps))

    def _sections(self) -> list[str]:
        changes, count = self._breaking, len(self.changes) - len(self._breaking)
        steps = [weighted_words.where_steps_are(count)] if count else []
        if len(changes) < 2:
            return [self.verdict, *steps]
        lines = [f"- {words.brief(change)}" for change in changes]
        heading = f"What changed, with each {100 * self.set_level:g}% date set in brackets"
        path = [weighted_words.volatility(self.volatility.summary, True)] if count else []
        listing = "\n".join([heading, *lines, *words.key(changes)])
        return [self.headline, listing, *path, " ".join([self.searched, *steps])]


def _breaking(changes: Sequence[Change], weighted: bool) -> tuple[Change, ...]:
    return tuple(change for change in changes if not (weighted and change.part == "volatility"))


_EFFECT_COLUMNS = ("measure", "before", "after", "p_value", "p_clustering")


def changes_of(model: Model, precise: bool = True) -> Changes:
    """For simulations, `precise=False` stops drawing once the first decision is clear. Small
    p-values are then only upper bounds, and a further change near the level may be missed.
    """
    design, rules = model.design, Rules.of(model, precise)
    with_impacts = model.weighted and design.n > 1
    if with_impacts:
        rules = replace(rules, level=replace(rules.level, families=rules.level.families + 1))
    coefficients = search_coefficients(Equations.of(design), rules)
    covariance = search_covariance(coefficients.equations, rules)
    impacts, of_impacts = None, []
    if with_impacts:  # the correlations move with the shocks' sizes, so they are no evidence
        impacts = search_impacts(Impacts.of(model, coefficients.equations, rules), rules)
        of_impacts = list(impacts.notes(covariance))
        own = [each for each in covariance.first if each.scan.question.kind == "volatility"]
        covariance = replace(covariance, joint=(), first=tuple(own))
    first = [*coefficients.first, *(impacts.first if impacts else ()), *covariance.first]
    describer = Describer(
        coefficients.equations, covariance, rules, list(first), impacts, model.units
    )
    changes = describer.changes()
    breaking, tests = _breaking(changes, model.weighted), describer.tests()
    path = VolatilityPath.of(coefficients.equations, covariance.volatility)
    events, p_value = events_of(changes, breaking), min((e.p_value for e in first), default=None)
    none = words.no_change(rules.level.level, p_value)
    if model.weighted:
        none = weighted_words.no_regime(tests, rules.level.level, bool(changes))
    verdict, clearest = words.verdict(breaking, events, none), words.clearest(breaking)
    if len(breaking) < len(changes):
        verdict = f"{verdict} {weighted_words.volatility(path.summary, bool(breaking))}".strip()
    wanted = ["mean"] * design.constant + ["dynamics"] * (design.k > design.constant)
    wanted += ["impact" if model.weighted else "correlation"] if design.n > 1 else []
    searched = words.searched(tests[: len(first)], wanted)
    return Changes(
        headline=words.headline(breaking, none),
        verdict=f"{verdict} {searched}".strip(),
        searched=searched,
        changes=tuple(changes),
        clearest=None if clearest is None else [*map(id, changes)].index(id(breaking[clearest])),
        events=events,
        weighted=model.weighted,
        volatility=path,
        tests=tests,
        p_value=p_value,
        level=rules.level.level,
        set_level=rules.coverage,
        variables=design.variables,
        lags=design.lags,
        first=design.timeline.labels[0],
        last=design.timeline.labels[-1],
        shortest={
            "mean": rules.nearest,
            "dynamics": rules.shortest_slopes,
            "volatility": rules.shortest_volatility,
            "impact" if model.weighted else "correlation": rules.shortest,
        },
        notes=unique([*model.notes, *_notes(model, rules, coefficients, changes), *of_impacts]),
        _frame=model.frame,
        _index=model.given_index[design.timeline.positions],
    )


def _notes(
    model: Model,
    rules: Rules,
    coefficients: CoefficientSearch,
    changes: list[Change],
) -> Iterator[Note]:
    design, shortest = model.design, rules.shortest_slopes
    need = f"With {design.k} coefficients in an equation, a regime needs {shortest} observations"
    if 2 * shortest > design.length and design.k > design.constant:
        text = (
            f"{need}, and the sample has {design.length}. So the dynamics are not tested. To test "
            "them, use fewer lags or series."
        )
        yield Note("breaks", text)
    elif shortest > rules.shortest:
        first, last = design.timeline.dates([shortest, design.length - shortest])
        text = (
            f"{need}, so changes in the dynamics are sought only from {first} to {last}. To look "
            "nearer the ends, use fewer lags or series."
        )
        yield Note("breaks", text)
    if coefficients.failure:
        further = " further" * bool(coefficients.equations.shifts)
        text = (
            f"The means and dynamics could not be tested for{further} changes, because "
            f"{coefficients.failure}. Use growth rates of trending series."
        )
        yield Note("breaks", text)
    if coefficients.capped:
        names = listed([design.variables[i] for i in coefficients.capped], limit=12)
        text = (
            f"The coefficients of {names} change more often than the "
            f"{counted(rules.most, 'time')} that max_breaks allows. Raise it to see the rest."
        )
        yield Note("breaks", text)
    yield from peg_notes(design)
    edges = [c for c in changes if c.part != "volatility" and _at_an_edge(c, design.timeline)]
    if edges:
        dates = listed([spoken(date) for date in dict.fromkeys(c.date for c in edges)])
        text = (
            f"The change after {dates} is dated as near the end of the sample as the model can be "
            "estimated, so its true date may be nearer still."
        )
        if any(change.part == "dynamics" for change in edges):
            text += " To look there, use fewer lags or series."
        yield Note("dates", text)


def _at_an_edge(change: Change, timeline: Timeline) -> bool:
    """Whether its date is the first or last that could be tried, towards an end of the sample."""
    early, dates = 2 * change._cut < len(timeline.labels), change.date_profile.dates
    own = change._set._timeline.labels
    end = 0 if early else -1
    return change.date == dates[end] and own[end] == timeline.labels[end]
