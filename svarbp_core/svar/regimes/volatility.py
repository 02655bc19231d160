"""The errors' volatility over the sample, and the weights that follow from it."""

from collections.abc import Iterator, Sequence

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.export.chart import Chart, Mark, Panel, Rule
from svarbp_core.export.palette import FAINT, INK, MUTED, PARTS
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.inference.result import Note
from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.pegs import pegged_stretches
from svarbp_core.svar.reduced.volatility import local_scales
from svarbp_core.text import listed


def volatility_of(fits: RegimeFits, covariances: Sequence[Floats]) -> Floats:
    """(T, n): a path if the model has one, and otherwise each regime's standard deviations."""
    if fits.design.weights is not None:
        return fits.design.weights.paths
    if fits.scheme.models_volatility:
        return local_scales(fits.residuals)
    sizes = np.sqrt([np.diag(own) for own in covariances])
    return sizes.repeat([rows.stop - rows.start for rows in fits.regimes], axis=0)


def relative_weights(fits: RegimeFits) -> Floats | None:
    """(T, n): how much each period counts in each equation, where the average period counts 1."""
    if (weights := fits.design.weights) is None:
        return None
    common = np.tile(weights.common[:, None], fits.design.n)
    squares = (common if fits.estimator.cointegrated else weights.equations) ** 2
    return squares / squares.mean(axis=0)


def weighting_notes(model: Model, fits: RegimeFits) -> Iterator[Note]:
    if model.specification.weighting == "volatility" and not model.weighted:
        does = (
            "fits a path for each shock's variance itself"
            if fits.scheme.models_volatility
            else "gives each regime an error covariance of its own"
        )
        text = (
            f"The {fits.scheme.name} scheme identifies the shocks by their changes in volatility, "
            f"which weights would remove. So the periods are not weighted, and the scheme {does}."
        )
        yield Note("identification", text, "remark")
    if (weights := relative_weights(fits)) is None:
        return
    design = fits.design
    for name, series, own in zip(design.variables, design.y.T, weights.T, strict=True):
        if parts := pegged_stretches(series):
            periods = sum(rows.stop - rows.start for rows in parts) / design.length
            weight = sum(own[rows].sum() for rows in parts) / design.length
            text = (
                f"{name} hardly moves from {listed([design.timeline.span(r) for r in parts])}. "
                f"So that its small errors there do not decide its equation, those {periods:.0%} "
                f"of the periods get no more than their share of the weight ({weight:.0%})."
            )
            yield Note("responses", text, "remark")


def volatility_chart(fit: Json, series: Json, variables: Sequence[int]) -> Chart:
    """A row for each series: its error's standard deviation, and beside it any weights."""
    axis, labels, dates = TimeAxis(series), series["labels"], fit["history"]["dates"]
    breaks: list[Mark] = [Rule(MUTED, x=place, dash="dot") for place in axis(fit["breaks"])]

    def panel(i: int, key: str, title: str, colour: str) -> Panel:
        known = {date: row[i] for date, row in zip(dates, fit[key], strict=True)}
        line = axis.line(labels, [known.get(label) for label in labels], colour, width=1.3)
        return axis.panel(f"{fit['variables'][i]}: {title}", [Rule(FAINT, y=0), *breaks, line])

    columns = [("volatility", "standard deviation of the error", PARTS["volatility"])]
    columns += [("weights", "weight of each period (average 1)", INK)] * bool(fit["weights"])
    rows = [[panel(i, *column) for column in columns] for i in variables]
    return Chart("Volatility", rows, 70 + 140 * len(rows), shared_x=True)
