"""The result of `explain_changes`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.export.chart import plotted
from svarbp_core.inference.result import Note, Result, SpanTest, chosen, tests_frame, titled, unique
from svarbp_core.inference.task_results import series_result
from svarbp_core.svar.changes.volatility_path import peg_notes
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.shapes import words
from svarbp_core.svar.shapes.charts import shapes_chart
from svarbp_core.svar.shapes.records import PRIOR, EquationShape
from svarbp_core.svar.shapes.weighing import equations_with, unweighted_tests, weighed
from svarbp_core.text import counted, p_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SERIES, MOST_PERIODS, FEWEST_SPARE = 12, 10_000, 20


@dataclass(frozen=True, repr=False)
class Explanation(Result):
    """Whether each equation broke, drifted or moves between regimes: see `explain_changes`.

    Attributes
    ----------
    verdict, sentences
        The finding in words, as one text and sentence by sentence.
    equations : tuple
        For each: its `series`, `shape`, `evidence`, `probabilities`, `description`, the dates
        `found` by the search and the likeliest `breaks`, `qll` and its `p_value`, and the `paths`
        of the `quantity` that changed most.
    tests : tuple
        The qLL tests: under the volatility path, and then as published, by least squares.
    dates : tuple of str
        The periods of the paths.
    lags : int
        The lags of the comparison: yours, and any more that the errors need.
    """

    verdict: str
    sentences: tuple[str, ...] = field(repr=False)
    equations: tuple[EquationShape, ...]
    tests: tuple[SpanTest, ...] = field(repr=False)
    dates: tuple[str, ...] = field(repr=False)
    lags: int
    notes: tuple[Note, ...]
    _frame: pd.DataFrame = field(compare=False)

    def table(self) -> pd.DataFrame:
        """A row for each equation: its shape, the four probabilities and the qLL test."""
        rows = {
            each.series: {"shape": each.shape, **{str(s): each.probabilities[s] for s in PRIOR}}
            | {"qll": each.qll, "p_value": each.p_value}
            for each in self.equations
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")

    def tests_table(self) -> pd.DataFrame:
        """A row for each qLL test; `df` counts the coefficients that may vary."""
        return tests_frame(self.tests, ["name", "statistic", "df", "p_value"])

    def paths_table(self) -> pd.DataFrame:
        """Each equation's `quantity` at each date, with a column for each series and shape."""
        paths = {(e.series, shape): e.paths[shape] for e in self.equations for shape in PRIOR}
        return pd.DataFrame(paths, pd.Index(self.dates, name="date"))

    def plot(self, series: str | None = None) -> "Figure":
        """Each explanation's path of the quantity that changed, for all equations or for one."""
        names = [each.series for each in self.equations]
        shown = names if series is None else [names[chosen("series", series, names)]]
        return plotted(shapes_chart(series_result(self._frame), self.to_dict(), shown))

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        sample = f"{counted(self.lags, 'lag')}, on {self.dates[0]} to {self.dates[-1]}"
        return f"{words.METHODS} The equations have {sample}.\n\n{words.ELLIOTT_MUELLER.entry}"

    def _sections(self) -> list[str]:
        table = self.table()
        texts = {shape: table[shape].map(words.chance) for shape in map(str, PRIOR)}
        table = table.assign(**texts, p_value=table["p_value"].map(p_text))
        title = "The probability of each explanation, and the qLL test of stability"
        return [self.verdict, titled(title, table.reset_index(), index=False)]


def refusal(design: Design) -> str | None:
    """Why the model is beyond the limits, if it is."""
    if design.n > MOST_SERIES or design.length > MOST_PERIODS:
        return (
            f"A break is weighed against a drift for at most {MOST_SERIES} series and "
            f"{MOST_PERIODS:,} periods, and the model has {design.n} and {design.length:,}. Use "
            "fewer series, a shorter sample or a lower frequency."
        )
    if design.length < design.k + FEWEST_SPARE:
        return (
            f"To weigh a break against a drift, an equation needs {FEWEST_SPARE} observations "
            f"beyond its {counted(design.k, 'coefficient')}, and the sample has {design.length}. "
            "Use fewer lags or series, or a longer sample."
        )
    if design.k == len(design.fixed):
        return "Every coefficient is fixed, so none can change. Add lags or a constant."
    return None


def require_explainable(design: Design) -> None:
    if reason := refusal(design):
        raise InputError(reason)


def explanation_of(model: Model, changes: Sequence[Mapping[str, Any]]) -> Explanation:
    """`changes` are those that the search found, each with its `part`, `series` and `date`."""
    design, seed = model.design, model.specification.seed
    require_explainable(design)
    equations, labels = equations_with(design, changes), design.timeline.labels
    records, tests = zip(*(weighed(equations, i, seed) for i in range(design.n)), strict=True)
    notes = [*model.notes, *peg_notes(design)]
    if (lags := equations.design.lags) > design.lags:
        text = (
            f"The explanations are compared with {counted(lags, 'lag')}, since omitted lags would "
            "pass for a regime that comes and goes."
        )
        notes.append(Note("breaks", text, "remark"))
    whole, sentences = slice(0, design.length), words.sentences_of(records)
    return Explanation(
        verdict=" ".join(sentences),
        sentences=tuple(sentences),
        equations=records,
        tests=tuple(SpanTest.of(t, labels, whole) for t in (*tests, *unweighted_tests(design))),
        dates=labels,
        lags=lags,
        notes=unique(notes),
        _frame=model.frame,
    )
