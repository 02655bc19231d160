"""The result of `check_robustness`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.export.chart import plotted
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.inference.result import Note, Result, plain, titled
from svarbp_core.inference.task_results import series_result
from svarbp_core.series.calendar.periods import period_labels
from svarbp_core.series.prepare.sample import Data
from svarbp_core.settings import as_tuple
from svarbp_core.svar.model import Model
from svarbp_core.svar.robustness.charts import survival_chart
from svarbp_core.svar.robustness.survival import survivals, verdict
from svarbp_core.svar.robustness.variants import Variant, described, run_variant, usual_variants
from svarbp_core.typed_text import require_few

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Survival:
    """One change in one series: `found` again in so many of the variants `tried` that could show
    it, and `lost` in those named."""

    part: str
    series: Sequence[str]
    date: str
    tried: int
    found: int
    lost: Sequence[str]


@dataclass(frozen=True, repr=False)
class Robustness(Result):
    """The result of `check_robustness`.

    Attributes
    ----------
    verdict : str
        The finding in words.
    variants : tuple
        Each specification, starting with yours: its `name`, the `settings` that differ, and its
        `findings`, each with a `part`, `series`, `date` and `date_set`.
    survival : tuple
        For each finding under your specification, the number of others that were `tried` and that
        `found` it again, and the names of those in which it was `lost`.
    """

    verdict: str
    variants: tuple[Variant, ...]
    survival: tuple[Survival, ...]
    notes: tuple[Note, ...]
    _frame: pd.DataFrame = field(compare=False)

    def table(self) -> pd.DataFrame:
        """A row for each change under each specification."""
        rows = [
            (v.name, f.part, ", ".join(f.series), f.date, describe_spans(f.spans, len(f.date_set)))
            for v in self.variants
            for f in v.findings
        ]
        return pd.DataFrame(rows, columns=["specification", "part", "series", "date", "date set"])

    def survival_table(self) -> pd.DataFrame:
        """A row for each change under your specification, with how often it recurs."""
        rows = [
            (s.date, s.part, ", ".join(s.series), s.found, s.tried, "; ".join(s.lost))
            for s in self.survival
        ]
        return pd.DataFrame(rows, columns=["date", "part", "series", "found", "tried", "lost in"])

    def plot(self) -> "Figure":
        """The changes and their date sets, with a row for each specification."""
        names = [variant.name for variant in self.variants]
        return plotted(survival_chart(series_result(self._frame), names, plain(self.variants)))

    def _sections(self) -> list[str]:
        table = titled("Changes as specified", self.survival_table(), index=False)
        return [self.verdict, table] if self.survival else [self.verdict]


def robustness_of(
    data: Data, model: Model, given: Sequence[Mapping[str, Any]] | None, executor: Executor
) -> Robustness:
    named = usual_variants(model)
    if given is not None:
        given = given if isinstance(given, Mapping) else as_tuple(given)
        require_few(len(given), "variants")
        if isinstance(given, Mapping) or not all(isinstance(each, Mapping) for each in given):
            raise InputError('Give the variants as a list of settings, such as [{"lags": 4}].')
        for changed in given:
            model.specification.changed(**changed)  # a misspelt setting is no finding
        named = [named[0], *map(described, given)]
    task = partial(run_variant, data, model.specification)
    variants = executor.map(task, named, "Trying other specifications")
    if variants[0].refusal:
        raise InputError(variants[0].refusal)
    found = plain(variants)
    counts = survivals(found, period_labels(model.frame.index))
    notes = [
        Note("breaks", f'The specification "{each.name}" could not be run. {each.refusal}')
        for each in variants
        if each.refusal
    ]
    return Robustness(
        verdict(found, counts),
        tuple(variants),
        tuple(Survival(**each) for each in counts),
        (*model.notes, *notes),
        model.frame,
    )
