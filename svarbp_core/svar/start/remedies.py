"""What is wrong with a model's series, and the changes of settings that would mend it."""

from dataclasses import dataclass

import numpy as np

from svarbp_core.inference.result import Remedy
from svarbp_core.series.prepare.advice import advise
from svarbp_core.svar.breaks.cautions import outlier_remedy
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.outliers import outlier_sizes
from svarbp_core.text import listed


@dataclass(frozen=True)
class Fault:
    text: str
    remedy: Remedy
    periods: tuple[str, ...] = ()  # whose estimates it bears on most


def remedies_of(model: Model) -> dict[str, Fault]:
    """By what they mend: a trend, a seasonal pattern, a unit root, or outliers."""
    settings, frame = model.specification, model.frame[list(model.design.variables)]
    found: dict[str, Fault] = {
        each.kind: Fault(each.message, Remedy(each.choices[0].label, each.choices[0].settings))
        for each in advise(frame, settings, settings.trend, settings.seasonal)
    }
    return found | ({"outliers": outliers} if (outliers := _outliers(model)) else {})


def _outliers(model: Model) -> Fault | None:
    design = model.design
    if not (rows := np.flatnonzero(outlier_sizes(design)).tolist()):
        return None
    remedy = outlier_remedy(model)
    spans = remedy.settings["leave_out"][len(model.specification.leave_out) :]
    near = {i for row in rows for i in range(max(row - 1, 0), row + design.lags + 1)}
    return Fault(
        f"The errors in {listed(spans)} are so large that they dominate the estimates around them.",
        remedy,
        tuple(design.timeline.labels[i] for i in sorted(near) if i < design.length),
    )
