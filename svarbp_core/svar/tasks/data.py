"""The tasks of the Data page. A refusal is part of their result, so the series stay in view."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.inference.result import plain
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.series.calendar.periods import (
    axis_values,
    extent,
    period_labels,
    span_mask,
    within,
)
from svarbp_core.series.prepare.advice import advise
from svarbp_core.series.prepare.overview import describe, gap_rows, outline, survey
from svarbp_core.settings import ChoiceError
from svarbp_core.svar.further import model_series
from svarbp_core.svar.model import build_model
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.tasks.main import SERIES

MOST_PLOTTED = 6
_FEW_CELLS = 500_000  # below this the work is too short to wait for a worker
_STRETCHES = 1_000
_MOST_SHADES = 60


def _overview(frames: Frames, inputs: Json) -> Json:
    settings = inputs["settings"]
    found = survey(frames, settings)
    result: Json = {
        "series": [describe(values) for values in found.series.values()],
        "failed_steps": found.failed_steps,
        "sample": None,
        "refusal": None,
    }
    try:
        prepared = model_series(frames, settings)
        result["sample"] = {
            "extent": extent(prepared.frame),
            "notices": prepared.notices,
            "series": [describe(values) for _, values in prepared.frame.items()],
        }
        build_model(frames, settings)
    except InputError as error:
        choices = error.choices if isinstance(error, ChoiceError) else ()
        result["refusal"] = {"message": str(error), "choices": choices}
    return plain(result)


def _advice(frames: Frames, inputs: Json) -> Json:
    """On the variables alone: an exogenous series may well be a trend or a seasonal term."""
    settings = inputs["settings"]
    try:
        frame = model_series(frames, settings).frame
    except InputError:  # the overview says why
        return {"advice": []}
    variables = frame.drop(columns=list(settings.exogenous), errors="ignore")
    return plain({"advice": advise(variables, settings, settings.trend, settings.seasonal)})


def _plots(frames: Frames, inputs: Json) -> Json:
    """The model's series over its sample; failing that, or on request, series over all dates."""
    settings, wanted = inputs["settings"], inputs["plotted"]
    series = survey(frames, settings).series
    if isinstance(wanted, str) and wanted in series:
        return {"of": "one", "count": 1, "plots": [_plot(series[wanted], settings)]}
    chosen = [series[name] for name in settings.columns or () if name in series]
    kind, shown = "all", chosen or [values for values in series.values() if values.count()]
    if chosen or len(shown) <= MOST_PLOTTED:  # the sample common to many would hide most dates
        with suppress(InputError):
            kind, shown = "sample", [v for _, v in model_series(frames, settings).frame.items()]
    plots = [_plot(values, settings, kind == "sample") for values in shown[:MOST_PLOTTED]]
    return {"of": kind, "count": len(shown), "plots": plots}


def _plot(values: pd.Series, settings: Specification, prepared: bool = False) -> Json:
    index = values.index
    unused = values.isna().to_numpy() if prepared else np.zeros(len(index), dtype=bool)
    with suppress(InputError):  # the overview reports dates that cannot be read
        unused = unused | ~within(index, settings.start, settings.end)
        for span in settings.leave_out:
            unused = unused | span_mask(index, span)
    drawn = outline(values, _STRETCHES)
    return {
        "name": values.name,
        "labels": period_labels(drawn.index),
        "axis": axis_values(drawn.index),
        "values": plain(drawn.to_numpy()),
        "unused": _stretches(index, unused),
        "gaps": _stretches(index, gap_rows(values) & ~unused),
    }


def _stretches(index: pd.Index, marked: np.ndarray) -> list[Any]:
    """Each run of marked rows, on the axis from the row before it to the row after it."""
    edges = np.flatnonzero(np.diff(marked.astype(int), prepend=0, append=0)).reshape(-1, 2)
    rows = (edges[:_MOST_SHADES] - [1, 0]).clip(0, len(index) - 1)
    return [axis_values(index[pair]) for pair in rows]


def _run(work: Callable[[Frames, Json], Json], frames: Frames, inputs: Json, on: Executor) -> Json:
    if sum(frame.size for frame in frames) < _FEW_CELLS:
        return work(frames, inputs)
    return call(on, "Preparing the series", partial(work, frames, inputs))


def _plot_inputs(state: Mapping[str, Any]) -> Json:
    return {**(SERIES.inputs(state) or {}), "plotted": state["view"].get("plotted")}


OVERVIEW = Task("data-overview", SERIES.inputs, partial(_run, _overview))
ADVICE = Task("data-advice", SERIES.inputs, partial(_run, _advice))
PLOTS = Task("data-plots", _plot_inputs, partial(_run, _plots))
