"""Fit the model up to a date, and follow the later data period by period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.export.chart import plotted
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Note, Record, Result, chosen, titled, unique
from svarbp_core.inference.task_results import series_result
from svarbp_core.series.prepare.sample import Data
from svarbp_core.svar.model import Model, build_model, lag_criteria
from svarbp_core.svar.present import words
from svarbp_core.svar.present.charts import monitor_chart
from svarbp_core.svar.present.detectors import Coefficients, Published, Volatility, first_span
from svarbp_core.svar.present.one_step import Errors, OneStep, Shift, fewest_before, one_cut
from svarbp_core.svar.present.published import MOST_HISTORIES
from svarbp_core.svar.present.scores import SHORTEST_RUN
from svarbp_core.svar.reduced.design import Design
from svarbp_core.text import counted, listed, percent, spoken

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("robust", "OLS-CUSUM", "OLS-MOSUM", "ME")
_FADED, _NEAR = 0.5, 0.8  # of a threshold
Detector = Coefficients | Volatility | Published


@dataclass(frozen=True)
class Alarm(Record):
    """The first period at which the evidence on one part of an equation passed its threshold.

    Attributes
    ----------
    date : str
        The period whose data raised the alarm. The change itself came earlier.
    part : str
        mean or dynamics for the coefficients, and volatility for a run of large shocks.
    series : tuple of str
        The equation.
    began : str or None
        The first period of the run of errors that raised it.
    description : str
        What those errors showed.
    """

    date: str
    part: str
    series: tuple[str, ...]
    began: str | None
    description: str


@dataclass(frozen=True, repr=False)
class Monitoring(Result):
    """Whether a model still holds: the result of `monitor`.

    Attributes
    ----------
    headline, verdict : str
        The answer in a sentence, and with every alarm.
    alarms : tuple
        In the order of time, each with its `date`, `part` and `series`, the period in which its run
        `began`, and a `description`. An equation raises another of the same kind only after its
        evidence has fallen to half the threshold. Later data never move or remove an alarm.
    coefficients_changed : bool
        Whether any alarm is about the coefficients.
    standing : bool
        Whether the evidence of such an alarm has yet to fade.
    since : str
        The last period of the fit.
    breaks : tuple of str
        The dates before it after which the model lets coefficients change.
    dates, variables : tuple of str
        The periods that were followed, and the equations.
    evidence : dict
        For each part, (dates, variables): the statistic over its threshold, so 1 raises an alarm.
    level : float
        The chance of any false alarm, however long the monitoring goes on.
    method : str
        "robust", or the name of a published monitor.
    errors
        The one-step forecast `errors` and their `sd`, by `dates` and `variables`.

    References
    ----------
    Chu, Stinchcombe and White (1996); Zeileis, Leisch, Kleiber and Hornik (2005); Otto and Breitung
    (2023).
    """

    headline: str
    verdict: str
    alarms: tuple[Alarm, ...]
    coefficients_changed: bool
    standing: bool
    since: str
    breaks: tuple[str, ...]
    dates: tuple[str, ...]
    variables: tuple[str, ...]
    evidence: dict[str, Floats] = field(repr=False)
    level: float
    method: str
    errors: Errors = field(repr=False)
    notes: tuple[Note, ...]
    _methods: str
    _index: pd.Index = field(compare=False)

    def tests_table(self) -> pd.DataFrame:
        """A row for each equation and part: its evidence at its highest and now, and any alarm."""
        rows = []
        alarms = {(alarm.part, *alarm.series): alarm.date for alarm in self.alarms}
        for i, name in enumerate(self.variables):
            for part, values in self.evidence.items():
                own = values[:, i] if self.dates else np.zeros(1)
                rows.append([f"{part} of {name}", own.max(), own[-1], alarms.get((part, name), "")])
        return pd.DataFrame(rows, columns=["name", "highest", "latest", "alarm"])

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        return self._methods

    def plot(self) -> "Figure":
        """Each equation's one-step forecast errors, beside its evidence and the threshold."""
        return plotted(
            monitor_chart(series_result(pd.DataFrame(index=self._index)), self.to_dict())
        )

    def _sections(self) -> list[str]:
        title = "The evidence, where 1 raises an alarm"
        return [
            self.verdict,
            *([titled(title, self.tests_table(), index=False)] if self.dates else []),
        ]


def usual_since(design: Design) -> str:
    """Five years before the end, or as early as the model can be fitted."""
    cut = max(design.length - first_span(design.timeline.index), fewest_before(design))
    return design.timeline.date(min(cut, design.length))


def fitted_up_to(data: Data, model: Model, since: Any) -> Model:
    """A criterion must choose the lags from the fitted periods, or new data could move an alarm."""
    settings, design = model.specification, model.design
    if isinstance(settings.lags, int):
        return model
    stop = design.timeline.positions[one_cut(design, since, or_last=True) - 1] + 1
    lags = int(lag_criteria(model.frame.iloc[:stop], settings)[settings.lags].idxmin())
    own = build_model(data, settings.changed(lags=lags))
    text = f"{settings.lags.upper()} chose {counted(lags, 'lag')} from the fitted periods."
    return replace(own, notes=(*own.notes, Note("data", text, "remark")))


def monitoring_of(
    model: Model, since: Any, shifts: Sequence[Shift], method: str = "robust", window: Any = 0.5
) -> Monitoring:
    """Of the `shifts`, those before `since` are part of the model."""
    chosen("method", method, METHODS)
    settings, design, timeline = model.specification, model.design, model.design.timeline
    cut = one_cut(design, since, or_last=True)
    earlier = [shift for shift in shifts if shift.cut < cut]
    steps, dates = OneStep.of(design, cut, earlier), timeline.labels[cut:]
    detectors = _detectors(steps, model, method, window, bool(earlier)) if dates else []
    evidence = [detector.evidence() for detector in detectors]
    parts = {part: values for own in evidence for part, values in own.items()}
    alarms = sorted(_alarms(steps, detectors, evidence), key=lambda alarm: dates.index(alarm.date))
    sentences = list(_sentences(steps, alarms, parts, settings.level))
    how = _how(steps, method, window, settings.level)
    return Monitoring(
        headline=sentences[0],
        verdict=" ".join(sentences),
        alarms=tuple(alarms),
        coefficients_changed=any(alarm.part != "volatility" for alarm in alarms),
        standing=_stands(steps, alarms, parts),
        since=timeline.date(cut),
        breaks=tuple(timeline.dates(sorted({shift.cut for shift in earlier}))),
        dates=dates,
        variables=design.variables,
        evidence=parts,
        level=settings.level,
        method=method,
        errors=steps.shown(),
        notes=unique([*words.data_notes(model), *_notes(steps, method, alarms)]),
        _methods=words.with_references(
            [words.model_sentence(design, cut, earlier), how], settings.seed
        ),
        _index=timeline.index,
    )


def _detectors(
    steps: OneStep, model: Model, method: str, window: Any, breaks: bool
) -> list[Detector]:
    settings = model.specification
    if method == "robust":
        random = generator(settings.seed, Stream.PRESENT)
        return [kind.of(steps, settings.level, random) for kind in (Coefficients, Volatility)]
    if breaks:
        raise InputError(
            f"The {method} monitor needs a model without earlier breaks. Start the sample after "
            "the last of them, or use the robust method."
        )
    least = (steps.design.k + 1 if method == "ME" else 1) / steps.cut
    if not isinstance(window, Real) or not least <= float(window) <= 1:
        raise InputError(
            f"The moving window is a share of the fitted periods. Give {least + 0.005:.2f} to 1."
        )
    return [Published(steps, method, settings.level, float(window))]


def _alarms(
    steps: OneStep, detectors: Sequence[Detector], evidence: Sequence[dict[str, Floats]]
) -> Iterator[Alarm]:
    """An alarm stands until its evidence has faded. While one about an equation's coefficients
    does, that equation's errors say nothing about its volatility."""
    for i, name in enumerate(steps.design.variables):
        taken = np.zeros(steps.design.length - steps.cut, dtype=bool)
        for detector, parts in zip(detectors, evidence, strict=True):
            values, standing = np.array([own[:, i] for own in parts.values()]), False
            for t, highest in enumerate(values.max(axis=0)):
                if highest > 1 and not standing and not taken[t]:
                    part, date = (
                        list(parts)[values[:, t].argmax()],
                        steps.design.timeline.labels[steps.cut + t],
                    )
                    yield Alarm(date, part, (name,), *detector.explained(part, i, t + 1))
                standing = highest > (_FADED if standing else 1)
                taken[t] |= standing


def _stands(steps: OneStep, alarms: Sequence[Alarm], evidence: dict[str, Floats]) -> bool:
    """Whether the evidence of some alarm about the coefficients has not faded by now."""
    own = [steps.design.variables.index(a.series[0]) for a in alarms if a.part != "volatility"]
    return any(
        (values[-1, own] > _FADED).any()
        for part, values in evidence.items()
        if part != "volatility"
    )


def _sentences(
    steps: OneStep, alarms: Sequence[Alarm], evidence: dict[str, Floats], level: float
) -> Iterator[str]:
    timeline = steps.design.timeline
    model, count = (
        f"The model fitted up to {spoken(timeline.date(steps.cut))}",
        steps.design.length - steps.cut,
    )
    changed = [alarm for alarm in alarms if alarm.part != "volatility"]
    if not count:
        yield f"{model} has no later data to follow yet."
    elif changed:
        raised = [f"the {a.part} of {a.series[0]} in {spoken(a.date)}" for a in changed]
        about = listed(raised, "and about")
        if not _stands(steps, alarms, evidence):
            yield f"{model} raised an alarm about {about}, but that evidence has since faded."
        else:
            yield f"{model} no longer holds: there is an alarm about {about}."
    elif alarms:
        raised = [f"{alarm.series[0]} ({spoken(alarm.date)})" for alarm in alarms]
        yield (
            f"{model} has met a run of large shocks to {listed(raised)}, but there is no alarm "
            "about its coefficients."
        )
    else:
        periods = counted(count, words.unit(timeline.index))
        yield f"{model} has raised no alarm in the {periods} to {spoken(timeline.labels[-1])}."
    for alarm in alarms:
        kind = "large shocks" if alarm.part == "volatility" else alarm.part
        yield f"Alarm in {spoken(alarm.date)} ({kind}): {alarm.description}."
    if count and not alarms:
        part = max(evidence, key=lambda part: evidence[part].max())
        row, i = np.unravel_index(evidence[part].argmax(), evidence[part].shape)
        if (highest := evidence[part][row, i]) > _NEAR:
            yield (
                f"The {part} of {steps.design.variables[i]} came closest, in "
                f"{spoken(timeline.labels[steps.cut + row])}, at {int(100 * highest)}% of its "
                "threshold."
            )
    yield f"The chance of any false alarm is {percent(level)}."


def _notes(steps: OneStep, method: str, alarms: Sequence[Alarm]) -> Iterator[Note]:
    design, unit = steps.design, words.unit(steps.design.timeline.index)
    if method != "robust":
        text = (
            f"The {method} monitor takes the errors' volatility to be constant, so large shocks "
            "can raise its alarm. The robust method tells them apart."
        )
        yield Note("breaks", text)
        if method != "OLS-CUSUM" and design.length > MOST_HISTORIES * steps.cut:
            text = (
                f"Its level holds only until the sample is {MOST_HISTORIES} times as long as the "
                "fitted part. Fit up to a later date."
            )
            yield Note("breaks", text, "warning")
        return
    recent = design.timeline.labels[-2 * SHORTEST_RUN :]
    settled = {alarm.series for alarm in alarms if alarm.part != "volatility"}
    if 0 < design.length - steps.cut < SHORTEST_RUN:
        text = (
            f"An alarm about the coefficients needs {counted(SHORTEST_RUN, unit)} of data, since "
            "fewer cannot tell a change from large shocks."
        )
        yield Note("breaks", text, "remark")
    elif names := [a.series[0] for a in alarms if a.date in recent and a.series not in settled]:
        text = (
            f"The large shocks to {listed(names)} are recent. The next few {unit}s may yet show "
            "them to be a change in the coefficients."
        )
        yield Note("breaks", text)


def _how(steps: OneStep, method: str, window: Any, level: float) -> str:
    if method != "robust":
        moving = "" if method == "OLS-CUSUM" else f", with a window of {window} of that sample"
        return (
            f"We follow each equation by the {method} monitor of {words.ZEILEIS}{moving}, at an "
            f"equal share of the {percent(level)} level."
        )
    span = first_span(steps.design.timeline.index)
    return (
        f"We monitor the later periods, in the sense of {words.CHU_STINCHCOMBE_WHITE}, by the "
        f"stacked backward CUSUM of {words.OTTO_BREITUNG} over runs of {SHORTEST_RUN} periods or "
        f"more. {words.ONE_STEP} The threshold comes from a block bootstrap of the fitted periods. "
        f"{words.AGAINST_GARCH} The thresholds rise after {span} "
        f"periods, so that the chance of any false alarm stays at {percent(level)}."
    )
