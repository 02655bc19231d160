"""What every check does: prepare the series, test families of regressions, and date breaks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import FitError, InputError
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.remedies import fewer_lags, lower_trim
from svarbp_core.inference.resampling import bootstrap_p_value
from svarbp_core.inference.result import Note, Remedy, Topic, Weight, unique
from svarbp_core.settings import as_tuple
from svarbp_core.svar.breaks.calibrated import Calibrated
from svarbp_core.svar.breaks.cautions import outlier_notes
from svarbp_core.svar.breaks.end_shifts import EndShift, Found, WithEnds, in_equations, outside
from svarbp_core.svar.breaks.verdict import sought
from svarbp_core.svar.changes.coefficient_dates import dated
from svarbp_core.svar.changes.coefficient_search import search_coefficients
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.family import Level
from svarbp_core.svar.changes.questions import Question, Shift
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.clustering import size_dependence
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import least_squares
from svarbp_core.text import listed, p_text, spoken
from svarbp_core.theory.regressions.dating import KnownUnstable
from svarbp_core.theory.regressions.family import step_down
from svarbp_core.theory.regressions.instrumented import Resampling, instrumented_stability
from svarbp_core.theory.regressions.regression import Regression, projection
from svarbp_core.theory.regressions.stability import Stability, stability
from svarbp_core.theory.result import Evidence, Finding, Joint, Part, Prediction
from svarbp_core.theory.settings import TheorySettings

NO_PROOF = "a failure to reject is no proof"


@dataclass(frozen=True)
class Cell:
    """A regression to test, with the words that go with it."""

    regression: Regression
    name: str
    dependent: str
    conditioning: str
    given: tuple[str, ...] = ()
    predicted: Prediction | None = None
    decisive: bool = True


def distinct(**groups: Any) -> list[tuple[str, ...]]:
    """Each group as names, once it is known that none is empty and no series comes twice."""
    named = {role: tuple(map(str, as_tuple(names) or ())) for role, names in groups.items()}
    seen: dict[str, str] = {}
    for role, names in named.items():
        if not names:
            raise InputError(f"Name at least one series for {role}.")
        for name in names:
            if name in seen:
                places = f"twice in {role}" if seen[name] == role else f"in {seen[name]} and {role}"
                raise InputError(f"{name!r} is named {places}. Give each series one place.")
            seen[name] = role
    return list(named.values())


class Study:
    """The sample, the dates to test and the random numbers of one check; it gathers the notes."""

    def __init__(self, model: Model, settings: TheorySettings, regressors: int) -> None:
        """`regressors` counts those of the largest regression."""
        design = self.design = model.design
        self._frame = model.frame
        self.settings, self.notes = settings, [*model.notes, *outlier_notes(model)]
        if settings.level * (settings.draws + 1) < 1:
            raise InputError(
                f"With {settings.draws} draws no p-value can be as low as {settings.level:g}. "
                "Raise the draws or the level."
            )
        self.needed = regressors + max(10, regressors // 2)
        self.shortest = max(int(settings.trim * design.length + 1e-9), self.needed)
        if 2 * self.shortest > design.length:
            raise self.too_short(f"The sample has {design.length}, too few for two regimes")
        self.cuts = np.arange(self.shortest, design.length - self.shortest + 1)
        self.given = () if settings.breaks == "auto" else design.timeline.cuts(settings.breaks)
        self.tested = self.given  # the cuts at which to test; with none, all of `cuts`
        if self.given:
            self.require_length([slice(0, self.given[0]), slice(self.given[-1], design.length)])
            self.cuts = np.arange(
                min(self.cuts[0], *self.given), max(self.cuts[-1], *self.given) + 1
            )
        elif self.shortest > settings.trim * design.length:
            self.note(
                "dates",
                f"The largest regression has {regressors} coefficients, so no break is sought in "
                f"the first and last {self.shortest} observations. Fewer lags would reach further.",
                remedy=fewer_lags(design.lags),
            )
        self._rules = replace(
            Rules.of(model), shortest=self.shortest, shortest_slopes=self.shortest
        )
        self._to_ends = False  # whether some regression's mean has been tested up to the ends
        self._resampling = Resampling(
            design.length, settings.draws, settings.seed, settings.clustering
        )

    def note(
        self, topic: Topic, text: str, weight: Weight = "caution", remedy: Remedy | None = None
    ) -> None:
        self.notes.append(Note(topic, text, weight, remedy))

    def too_short(self, fact: str, first_way: str = "") -> InputError:
        return InputError(
            f"Too few observations: these regressions need {self.needed} in a regime. {fact}. To "
            f"go on, {first_way}use fewer lags or series, or take a longer sample."
        )

    def require_length(self, regimes: Iterable[slice]) -> None:
        for rows in regimes:
            if (length := rows.stop - rows.start) < self.needed:
                span = self.design.timeline.span(rows)
                raise self.too_short(f"The one from {span} has {length}", "move a break, ")

    def projection(self, name: str, given: Sequence[str], conditioning: str, **role: Any) -> Cell:
        """The cell of D(name | lags, given)."""
        terms = ", ".join(["lags"] * (self.design.lags > 0) + list(given))
        title = f"D({name} | {terms})" if terms else f"D({name})"
        regression = projection(self.design, name, given)
        return Cell(regression, title, name, conditioning, tuple(given), **role)

    def examine(
        self, cells: Sequence[Cell], *, jointly: bool = False
    ) -> tuple[list[Evidence], Joint | None]:
        """Test the cells as one family; `jointly` also pools those that must be stable."""
        if not cells:
            return [], None
        level, tests = self.settings.level, [self._test(cell) for cell in cells]
        pooled = [i for i, cell in enumerate(cells) if jointly and cell.predicted == "stable"]
        family = step_down(tests, level, pooled if len(pooled) > 1 else ())
        p_values = list(zip(family.p_values.tolist(), family.adjusted.tolist(), strict=True))
        evidence = list(map(self._evidence, cells, tests, p_values, family.critical))
        bar = level / (2 * len(cells))
        if moving := [
            e for e, t in zip(evidence, tests, strict=True) if e.stable and t.p_steady <= bar
        ]:
            self._note_clustering([each.name for each in moving if each.decisive])
        if len(pooled) < 2:
            return evidence, None
        names = tuple(cells[i].name for i in pooled)
        return evidence, Joint(names, p_values[-1][1] > level, *p_values[-1])

    def _note_clustering(self, names: Sequence[str]) -> None:
        if names and self.settings.clustering:
            self.note(
                "breaks",
                f"The volatility of {listed(names)} changed, though GARCH effects could also "
                "explain it. To count that as a break, turn clustering off.",
                remedy=Remedy("Count it as a break", {"clustering": False}),
            )

    def _note_doubtful_variance(self, cell: Cell, date_set: DateSet) -> None:
        """The allowance for clustering falls short in the far tail, where many tests meet."""
        if (design := cell.regression.design) is None:
            return
        errors = least_squares(design.y, design.z).residuals
        regimes = np.split(errors, design.timeline.cuts(date_set.best))
        if size_dependence([each / each.std() for each in regimes])[1] <= 0.05:
            self.note(
                "breaks",
                f"Only the error variance of {cell.name} breaks, and its volatility also comes and "
                "goes (GARCH effects). Such errors feign a break more often than the level says, "
                "above all when many regressions are tested. Treat this rejection with caution.",
                "warning",
            )

    def _test(self, cell: Cell) -> Stability:
        tested = np.array(self.tested) if self.tested else self.cuts
        try:
            if (design := cell.regression.design) is None:
                return instrumented_stability(cell.regression, self.cuts, tested, self._resampling)
            settings, self._to_ends = self.settings, design.constant and not self.tested
            rules = replace(self._rules, level=Level(settings.level, count=settings.draws))
            return stability(design, self.cuts, self.tested, rules, settings.clustering)
        except FitError as error:
            raise FitError(
                f"{cell.name} cannot be tested, because {error}. Change the series or the lags."
            ) from None

    def _evidence(
        self, cell: Cell, test: Stability, p_values: tuple[float, float], critical: Floats
    ) -> Evidence:
        stable = p_values[1] > self.settings.level
        coefficients, variance = (
            Part(float(statistic), bootstrap_p_value(statistic, draws), float(limit), profile)
            for statistic, draws, limit, profile in zip(
                test.statistics, test.draws, critical, test.profiles, strict=True
            )
        )
        date_set, cuts = None, self.cuts if test.cuts is None else test.cuts
        if not stable and (design := cell.regression.design) is not None:
            date_set = self.date(design, peak_of([coefficients, variance], cuts), cell.name)
        if not stable and cell.predicted == "stable" and test.p_autocorrelation < 0.01:
            self.note(
                "breaks",
                f"The errors of {cell.name} are autocorrelated. A break can cause that, but too "
                "few lags can also feign a break: see whether it stays unstable with more.",
                "warning",
            )
        in_variance_alone = coefficients.statistic <= coefficients.critical_value
        if date_set and cell.predicted == "stable" and in_variance_alone:
            self._note_doubtful_variance(cell, date_set)
        return Evidence(
            name=cell.name,
            dependent=cell.dependent,
            given=cell.given,
            conditioning=cell.conditioning,
            predicted=cell.predicted,
            decisive=cell.decisive,
            stable=stable,
            p_value=p_values[0],
            p_adjusted=p_values[1],
            coefficients=coefficients,
            variance=variance,
            p_constant_volatility=test.p_steady,
            dates=tuple(self.design.timeline.dates(cuts)),
            tested_dates=tuple(self.design.timeline.dates(self.tested)),
            breaks=date_set.best if date_set else (),
            date_set=date_set,
        )

    def date(
        self, design: Design, peak: int, name: str, instrumented: Sequence[Regression] = ()
    ) -> DateSet | None:
        """By what changed in this design, starting from the cut at which its test peaks."""
        settings, length = self.settings, self.design.length
        shortest = int(min(self.cuts[0], length - self.cuts[-1]))
        rules = replace(self._rough, shortest=shortest, shortest_slopes=shortest, nearest=shortest)
        known = settings.clustering, np.ones(length, dtype=bool)
        start = int(np.clip(peak, self.cuts[0], self.cuts[-1]))
        inside = KnownUnstable(design, rules, *known, start, instrumented, self._resampling)

        def beside(stepped: Design, most: int) -> Found:
            return Calibrated(stepped, replace(rules, most=most), *known).search()

        try:
            shifts = [] if instrumented else self._end_shifts(design, peak)
            found = WithEnds.of(beside, design, shifts, rules.most, inside.search)
        except InputError:
            self.note(
                "dates",
                f"The breaks of {name} could not be dated, because a series or a dummy is constant "
                "through a regime. Drop it, or raise the trimming.",
            )
            return None
        return found.date_set(self.design.timeline, settings.set_level)

    @property
    def _rough(self) -> Rules:
        """For further steps, which show no p-values."""
        return replace(self._rules, level=replace(self._rules.level, precise=False))

    def _end_shifts(self, design: Design, peak: int | None = None) -> list[EndShift]:
        """A test that `peak`s beyond the trimming has found one, whatever a new search says."""
        if self.given or not design.constant:
            return []
        rules = self._rough
        equations = search_coefficients(Equations.of(design), rules).equations
        shifts = in_equations(equations, rules, self.shortest)
        if not shifts and peak and outside(peak, design.length, self.shortest):
            start = Equations.of(design).with_shifts([Shift(Question("mean", (0,)), peak)])
            shifts = in_equations(dated(start, rules), rules, self.shortest)
        return shifts

    def note_end_shifts(self) -> None:
        """Of the VAR, for instrumented regressions, which cannot be tested so near an end."""
        for shift in self._end_shifts(self.design):
            self.note(
                "breaks",
                f"The mean of {listed(shift.series)} shifts after "
                f"{spoken(self.design.timeline.date(shift.cut))}, too near an end of the sample "
                "for these regressions to be tested there. They may miss the shift, or take it for "
                "a break within their range. Leave those periods out.",
                "warning",
            )

    @property
    def searched(self) -> str:
        if self.given:
            return ""
        nearest = self._rules.nearest if self._to_ends else self.shortest
        return sought("Breaks", self.design.timeline, self.shortest, nearest)

    def told(self, verdict: str) -> str:
        """With what was searched."""
        return f"{verdict} {self.searched}".strip()

    def positions(self, dates: Iterable[str]) -> Integers:
        """In the calendar, where left-out periods count too."""
        timeline = self.design.timeline
        return timeline.positions[np.isin(timeline.labels, list(dates))]

    def fields(self, regressions: Sequence[Evidence], joint: Joint | None = None) -> dict[str, Any]:
        """The fields of a `TheoryCheck` that need no judgement."""
        timeline = self.design.timeline
        edges = set(timeline.dates(self.cuts[[0, -1]]))
        found = sorted({date for each in regressions if each.decisive for date in each.breaks})
        if on_edge := [date for date in found if date in edges]:
            self.note(
                "dates",
                f"A break is dated on the edge of the search range ({listed(on_edge)}), so it may "
                "lie beyond. Lower the trimming, or leave unusual periods out.",
                remedy=lower_trim(self.settings.trim),
            )
        return {
            "searched": self.searched,
            "regressions": tuple(regressions),
            "joint": joint,
            "lags": self.design.lags,
            "first": timeline.labels[0],
            "last": timeline.labels[-1],
            "tested_dates": tuple(timeline.dates(self.given)),
            "settings": self.settings,
            "notes": unique(self.notes),
            "_frame": self._frame,
        }


def peak_of(parts: Sequence[Part], cuts: Integers) -> int:
    """Of the strongest of these parts, whose profiles are at `cuts`."""
    strongest = max(parts, key=lambda part: part.statistic / part.critical_value)
    return int(cuts[np.nanargmax(strongest.profile)])


def unstable(regressions: Iterable[Evidence]) -> list[Evidence]:
    return [each for each in regressions if not each.stable]


def with_dates(regressions: Iterable[Evidence], date_set: DateSet | None) -> list[Evidence]:
    """Gives the unstable ones a date set that they share."""
    shared: dict[str, Any] = {"breaks": date_set.best, "date_set": date_set} if date_set else {}
    return [each if each.stable else replace(each, **shared) for each in regressions]


def p_of(tests: Iterable[Evidence | Joint]) -> str:
    """The smallest corrected p-value, as a sentence quotes it."""
    text = p_text(min(test.p_adjusted for test in tests))
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def series_of(regressions: Iterable[Evidence]) -> str:
    return listed(list(dict.fromkeys(each.dependent for each in regressions)), limit=4)


def no_break(regressions: Sequence[Evidence]) -> tuple[Finding, str]:
    return "uninformative", (
        f"Uninformative: no break is found in the regressions that decide ({p_of(regressions)}), "
        "and without a break this method says nothing."
    )


def judge(
    regressions: Sequence[Evidence], joint: Joint | None, source: str, claim: str
) -> tuple[Finding, str]:
    """The verdict on a `claim` that a break in `source` leaves some regressions stable."""
    decisive = [each for each in regressions if each.decisive]
    premise = [each for each in decisive if each.predicted == "unstable"]
    required = [each for each in decisive if each.predicted == "stable"]
    tests: list[Evidence | Joint] = [*required, *([joint] if joint else [])]
    broken = unstable(required)
    if all(test.stable for test in tests):
        if not unstable(premise):
            return no_break(decisive)
        kept = required[0].name
        if len(required) > 1:
            kept = f"the {len(required)} regressions that must be stable"
        return "consistent", (
            f"Consistent with {claim}: the process of {source} breaks, and no break is found in "
            f"{kept} ({p_of(tests)}); {NO_PROOF}."
        )
    if len({each.dependent for each in broken}) == 1:
        fact = f"the regression of {series_of(broken)} breaks ({p_of(tests)})"
    else:
        together = "" if broken else " taken together"
        fact = f"the regressions of {series_of(broken or required)}{together} break ({p_of(tests)})"
    if not unstable(premise):
        return "inconclusive", (
            f"Inconclusive: no break is found in {source} ({p_of(premise)}), while {fact}, so the "
            "break seems to lie elsewhere than you said."
        )
    return "rejected", (
        f"Rejected: {fact}, which {claim} rules out if only the process of {source} changed."
    )
