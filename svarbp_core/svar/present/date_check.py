"""Did anything change after this date? The date may lie as near the end as one period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import InputError
from svarbp_core.export.chart import plotted
from svarbp_core.inference.resampling import Stream, bootstrap_p_value, generator
from svarbp_core.inference.result import (
    Note,
    Record,
    Result,
    chosen,
    tests_frame,
    titled,
    unique,
    with_p_text,
)
from svarbp_core.inference.size_limit import whole_number
from svarbp_core.inference.task_results import series_result
from svarbp_core.svar.model import Model
from svarbp_core.svar.present import published, words
from svarbp_core.svar.present.charts import errors_chart
from svarbp_core.svar.present.clustering import Clustering
from svarbp_core.svar.present.long_stretch import slopes_p_values
from svarbp_core.svar.present.one_step import Errors, OneStep, Shift, one_cut
from svarbp_core.svar.present.scores import (
    MEMORY,
    SHORTEST_RUN,
    Scores,
    block_length,
    log_sizes,
)
from svarbp_core.svar.reduced.design import Design
from svarbp_core.text import counted, listed, p_phrase, spoken

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("robust", "andrews")
_SEPARATE_WINDOWS = 30  # that the earlier periods must hold, for them alone to give a p-value
_FEWEST_BLOCKS = 10
_SHORTEST_EPISODE = 12  # periods
_PATHS = 999
_MOST_FOR_ANDREWS = 400


@dataclass(frozen=True)
class DateTest(Record):
    """The test of one part of one equation.

    Attributes
    ----------
    name : str
        What is tested, in words.
    part : str
        mean, dynamics or volatility; coefficients for Andrews' test of the first two together.
    series : tuple of str
        The equation.
    first, last : str
        The stretch after the date in which the evidence is strongest.
    statistic : float
        A squared t-ratio, or Andrews' S.
    p_value : float
        Of this test alone.
    p_adjusted : float
        Allows for all tests of the means and dynamics, or for all tests of volatility.
    description : str
        What the data did in that stretch, whether or not it is significant.
    """

    name: str
    part: str
    series: tuple[str, ...]
    first: str
    last: str
    statistic: float
    p_value: float
    p_adjusted: float
    description: str


@dataclass(frozen=True, repr=False)
class DateCheck(Result):
    """Whether anything changed after a date: the result of `check_date`.

    Attributes
    ----------
    headline, verdict : str
        The answer in a sentence, and with what changed.
    p_value : float
        For the means and dynamics of all equations together.
    tests : tuple
        For each equation and part: its `part`, `series`, `statistic`, `p_value` and `p_adjusted`,
        and the stretch from `first` to `last` in which its evidence is strongest.
    date, first, last : str
        The date, and the first and last period that are tested.
    periods : int
        How many those are.
    level : float
        At which the verdict calls a change found.
    method : str
        "robust" or "andrews".
    errors
        The one-step forecast `errors` and their `sd`, by `dates` and `variables`.

    References
    ----------
    Andrews (2003); Brown, Durbin and Evans (1975).
    """

    headline: str
    verdict: str
    p_value: float
    tests: tuple[DateTest, ...]
    date: str
    first: str
    last: str
    periods: int
    level: float
    method: str
    errors: Errors = field(repr=False)
    notes: tuple[Note, ...]
    _methods: str
    _index: pd.Index = field(compare=False)

    def tests_table(self) -> pd.DataFrame:
        """A row for each equation and part."""
        columns = ["name", "first", "last", "statistic", "p_value", "p_adjusted"]
        return tests_frame(self.tests, columns)

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        return self._methods

    def plot(self) -> "Figure":
        """Each equation's one-step forecast errors around the date, with their usual range."""
        periods = series_result(pd.DataFrame(index=self._index))
        return plotted(errors_chart(periods, self.errors.to_dict(), self.date))

    def _sections(self) -> list[str]:
        return [self.verdict, titled("Tests", with_p_text(self.tests_table()), index=False)]


def date_check_of(
    model: Model,
    date: Any,
    shifts: Sequence[Shift],
    periods: Any = None,
    method: str = "robust",
    to_the_end: bool = False,
) -> DateCheck:
    """Of the `shifts`, those before the date are part of the model, and the next ends the test
    unless it is to run `to_the_end`."""
    chosen("method", method, METHODS)
    settings, timeline = model.specification, model.design.timeline
    cut = one_cut(model.design, date)
    later = [shift.cut for shift in shifts if shift.cut > cut and not to_the_end]
    stop = min(later, default=model.design.length)
    if periods is not None:
        stop = cut + whole_number("periods", periods, 1, model.design.length - cut)
    design, earlier = model.design.rows(slice(0, stop)), [s for s in shifts if s.cut < cut]
    steps, count = OneStep.of(design, cut, earlier), stop - cut
    if method == "andrews":
        tests, how = list(_andrews_tests(design, cut, earlier)), _andrews_sentence(count)
    else:
        random, ends = generator(settings.seed, Stream.PRESENT), _ends(count)
        tests = [
            *_coefficient_tests(steps, earlier, ends, random),
            *_volatility_tests(steps, ends, random),
        ]
        how = _robust_sentences(steps, ends)
    p_value = min(test.p_adjusted for test in tests if test.part != "volatility")
    sentences = list(_sentences(design, cut, tests, p_value, settings.level))
    return DateCheck(
        headline=sentences[0],
        verdict=" ".join(sentences),
        p_value=p_value,
        tests=tuple(tests),
        date=timeline.date(cut),
        first=timeline.labels[cut],
        last=timeline.labels[stop - 1],
        periods=count,
        level=settings.level,
        method=method,
        errors=steps.shown(),
        notes=unique([*words.data_notes(model), *_notes(steps, method, p_value <= settings.level)]),
        _methods=words.with_references(
            [words.model_sentence(design, cut, earlier), how], settings.seed
        ),
        _index=timeline.index,
    )


def _ends(count: int) -> Integers:
    """All the periods, their first half, their first quarter and so on, for a passing change."""
    ends = [count]
    while ends[-1] // 2 >= _SHORTEST_EPISODE:
        ends.append(ends[-1] // 2)
    return np.array(ends)


def _block(steps: OneStep) -> int:
    """A long sum feels distant autocorrelations, and so needs long blocks."""
    earlier, count = len(steps.earlier), steps.design.length - steps.cut
    usual = max(earlier // _SEPARATE_WINDOWS, block_length(earlier))
    return max(usual, min(count, earlier) // _FEWEST_BLOCKS)


def _coefficient_tests(
    steps: OneStep, shifts: Sequence[Shift], ends: Integers, random: np.random.Generator
) -> Iterator[DateTest]:
    design, cut, count = steps.design, steps.cut, int(ends[0])
    scores, windows = Scores.of(steps, max(MEMORY, count / 4)), np.column_stack([0 * ends, ends])
    if count <= _block(steps):
        null = scores.strengths(scores.in_every_window(count, windows))
    else:
        null = scores.strengths(scores.in_draws(count, windows, _block(steps), random))
    ratios = np.array([scores.ratios(cut, window[None]) for window in windows])
    strengths, of_slopes = scores.strengths(ratios), np.full(design.n, -np.inf)
    if (chow := slopes_p_values(design, cut, shifts)) is not None:  # as one more squared t-ratio
        of_slopes = chdtri(1, chow.clip(1e-300))
        null[..., 1] = np.maximum(null[..., 1], random.chisquare(1, null.shape[:2]))
    centre, spread = np.zeros(null.shape[1:]), np.ones(null.shape[1:])
    if len(ends) > 1:  # long sums are spread unequally, and each test is to have an equal chance
        centre = np.median(null, axis=0)
        spread = np.quantile(null, 0.95, axis=0) - centre + 1e-12
    null = (null - centre) / spread
    largest = null.max(axis=(1, 2))
    for i, p in np.ndindex(strengths.shape[1:]):
        best, name = strengths[:, i, p].argmax(), design.variables[i]
        rows, strength = slice(cut, cut + ends[best]), strengths[best, i, p]
        column = 1 + ratios[best, i, 1:].argmax() if p else 0
        statistic, whole = float(ratios[best, i, column]), p and of_slopes[i] > strength
        span = (
            design.timeline.labels[cut],
            design.timeline.date(cut + count if whole else rows.stop),
        )
        if whole:
            strength = statistic = float(of_slopes[i])
            seen = f"the slopes in the equation of {name} differ from the earlier ones"
        elif p:
            sign = scores.values[rows, i, column].sum()
            seen = words.reaction(name, scores.regressors[column - 1], sign)
        else:
            seen = words.off_forecast(name, steps.typical_error(i, rows), *span)
        part = ("mean", "dynamics")[p]
        p_values = _p_values((strength - centre[i, p]) / spread[i, p], null[:, i, p], largest)
        yield DateTest(f"{part} of {name}", part, (name,), *span, statistic, *p_values, seen)


def _volatility_tests(
    steps: OneStep, ends: Integers, random: np.random.Generator
) -> Iterator[DateTest]:
    design, cut, count = steps.design, steps.cut, int(ends[0])
    clustering, few = Clustering.of(steps.shocks[steps.earlier]), count < SHORTEST_RUN

    def sizes(errors: Floats) -> Floats:
        """[end, path, series]: the logarithm of the errors' typical size."""
        usual = clustering.usual
        logs = np.log1p(np.abs(errors) / usual) if few else log_sizes(errors, usual)
        means = [logs[: len(logs) - (count - end)].mean(axis=0) for end in ends]
        return np.log(np.expm1(means) + 1e-300)

    paths = (np.array(list(clustering.futures(count, _PATHS // 9, random))) for _ in range(9))
    own, drawn = sizes(steps.shocks[cut:, None]), np.concatenate([*map(sizes, paths)], axis=1)
    centre, spread = np.median(drawn, axis=1, keepdims=True), drawn.std(axis=1, keepdims=True)
    least = 0 if few else -np.inf  # a few small errors say nothing
    ratios, null = (((each - centre) / spread).clip(least) ** 2 for each in (own, drawn))
    for i, name in enumerate(design.variables):
        best = ratios[:, 0, i].argmax()
        span = design.timeline.labels[cut], design.timeline.date(cut + ends[best])
        factor = words.times_as_large(np.exp(own - centre)[best, 0, i])
        seen = f"the typical error of {name} was {factor} as expected {words.stretch(*span)}"
        statistic = float(ratios[best, 0, i])
        p_values = _p_values(statistic, null[..., i].max(axis=0), null.max(axis=(0, 2)))
        yield DateTest(
            f"volatility of {name}", "volatility", (name,), *span, statistic, *p_values, seen
        )


def _p_values(statistic: float, own: Floats, largest: Floats) -> tuple[float, float]:
    return bootstrap_p_value(statistic, own), bootstrap_p_value(statistic, largest)


def _andrews_tests(design: Design, cut: int, shifts: Sequence[Shift]) -> Iterator[DateTest]:
    count = design.length - cut
    if shifts:
        raise InputError(
            "Andrews' test needs a model without earlier breaks. Start the sample after the last "
            "of them, or use the robust method."
        )
    if count > (most := min((cut - design.k) // 3, _MOST_FOR_ANDREWS)):
        raise InputError(
            f"Andrews' test compares the periods after the date with earlier stretches as long, so "
            f"it can test {most} here, and not {count}. Set periods, or use the robust method."
        )
    span = design.timeline.labels[cut], design.timeline.labels[-1]
    for name, y in zip(design.variables, design.y.T, strict=True):
        statistic, earlier = published.andrews(y, design.z, count)
        p_value = float((earlier >= statistic).mean())
        seen = f"the equation of {name} fits worse than in {1 - p_value:.0%} of earlier stretches"
        p_values = p_value, min(design.n * p_value, 1)
        yield DateTest(
            f"coefficients of {name}", "coefficients", (name,), *span, statistic, *p_values, seen
        )


def _sentences(
    design: Design, cut: int, tests: Sequence[DateTest], p_value: float, level: float
) -> Iterator[str]:
    """Each equation is named once, by its stronger part: a change in one shows in the other too."""
    date, count, unit = (
        spoken(design.timeline.date(cut)),
        design.length - cut,
        words.unit(design.timeline.index),
    )
    found = [test for test in tests if test.p_adjusted <= level]
    sizes, changed = [t for t in found if t.part == "volatility"], dict[Any, DateTest]()
    for test in sorted(found, key=lambda test: (test.p_adjusted, -test.statistic)):
        if test.part != "volatility":
            changed.setdefault(test.series, test)
    within = f"the {unit if count == 1 else counted(count, unit)} after {date}"
    if not changed:
        none = "No change in the means or the dynamics is found"
        none = none if sizes else "Nothing is found to have changed"
        yield f"{none} in {within} ({p_phrase(p_value)})."
    elif count < SHORTEST_RUN:
        yield (
            f"Something unusual happened in {within} ({p_phrase(p_value)}), but it is too early to "
            "tell a lasting change from large shocks."
        )
    else:
        names: dict[str, list[str]] = {}
        for test in changed.values():
            names.setdefault(test.part, []).extend(test.series)
        parts = [f"the {part} of {listed(own)}" for part, own in names.items()]
        yield f"After {date}, {listed(parts)} changed ({p_phrase(p_value)})."
    if changed:
        yield f"The evidence is that {listed([test.description for test in changed.values()])}."
    else:
        hint = min((t for t in tests if t.part != "volatility"), key=lambda test: test.p_value)
        if hint.p_value <= level:
            yield (
                f"The strongest sign is that {hint.description}: {p_phrase(hint.p_value)} by "
                "itself, which is not enough for one of several tests."
            )
    if sizes and (count >= SHORTEST_RUN or not changed):
        seen = [f"{test.description} ({p_phrase(test.p_adjusted)})" for test in sizes]
        yield f"Volatility changed{' too' if changed else ''}: {listed(seen)}."
        if any(test.series in changed for test in sizes):
            yield "A change in an equation's coefficients can itself enlarge its errors."


def _notes(steps: OneStep, method: str, found: bool) -> Iterator[Note]:
    count, unit = steps.design.length - steps.cut, words.unit(steps.design.timeline.index)
    if method == "andrews":
        text = (
            "Andrews' test takes the errors' volatility to be as it was, so large shocks count as "
            "a change. The robust method tells them apart."
        )
        yield Note("breaks", text)
    elif count < _SHORTEST_EPISODE and not found:
        text = f"With {counted(count, unit)} after the date, only a large change could be found."
        yield Note("breaks", text, "remark")


def _robust_sentences(steps: OneStep, ends: Integers) -> str:
    count, block = int(ends[0]), _block(steps)
    shorter = f", and the first {listed(ends[1:].tolist())} of them" if len(ends) > 1 else ""
    stretches = "all earlier stretches of the same length"
    if count > block:
        stretches = f"stretches that are drawn from the earlier periods in blocks of {block}"
    return (
        f"We test the next {counted(count, 'period')}{shorter}. {words.ONE_STEP} Following "
        f"{words.ANDREWS_END}, the p-values compare the statistics with those of {stretches}; the "
        "joint p-value is that of the largest. Where both sides of the date are long, a weighted "
        f"and robust Chow test of all slopes is one more of these. {words.AGAINST_GARCH}"
    )


def _andrews_sentence(count: int) -> str:
    return (
        f"We test the next {counted(count, 'period')} in each equation by the S test of "
        f"{words.ANDREWS_END}, and join the equations by Bonferroni's bound."
    )
