"""The chart that `Regimes.plot` is asked for."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from svarbp_core.errors import InputError
from svarbp_core.export.chart import Chart
from svarbp_core.inference.result import (
    chosen,
)
from svarbp_core.inference.task_results import series_result
from svarbp_core.svar.regimes.charts import (
    historical_decomposition,
    regime_responses,
    response_differences,
    variance_decomposition,
)
from svarbp_core.svar.regimes.check_charts import identified_set_chart
from svarbp_core.svar.regimes.comparison import usual_regimes
from svarbp_core.svar.regimes.overlay import doubts, overlay_on
from svarbp_core.svar.regimes.residuals import residuals_chart
from svarbp_core.svar.regimes.volatility import volatility_chart

if TYPE_CHECKING:
    from svarbp_core.svar.regimes.result import Regimes

_OTHER_KINDS = ("exogenous", "generalised")


def chart_of(
    result: "Regimes",
    kind: str,
    shock: str | None,
    variable: str | None,
    regimes: Sequence[int],
    overlay: "str | Regimes | None",
) -> Chart:
    kinds = ["responses", "differences", "variance", "history", "residuals", "volatility"]
    chosen("kind", kind, [*kinds, *_OTHER_KINDS, "set"])
    if overlay is not None and kind != "responses":
        raise InputError("Only the responses can have an overlay. Leave out kind or overlay.")
    fit, series = result.to_dict(), series_result(result._model.frame)
    shocks = [chosen("shock", shock, result.shocks)] if shock else range(len(result.shocks))
    lengths = [regime.observations for regime in result.regimes]
    shown = sorted(map(result._place, regimes)) or usual_regimes(lengths)
    if kind == "responses":
        other = None if overlay is None else overlay_on(fit, result._under(overlay))
        for text in doubts(other or {}):
            warnings.warn(text, stacklevel=3)
        return regime_responses(fit, shocks, series["frequency"], "all", other, shown)
    if kind in ("residuals", "volatility"):
        names = [variable] if variable else result.variables
        rows = [chosen("variable", name, result.variables) for name in names]
        return (residuals_chart if kind == "residuals" else volatility_chart)(fit, series, rows)
    if kind in _OTHER_KINDS:
        impulses = range(len(getattr(result, f"{kind}_table")().index.levels[-1]))
        return regime_responses(
            fit, impulses, series["frequency"], "all", None, shown, f"{kind}_irf"
        )
    if kind == "set":
        if "set_lower" not in fit["regimes"][0]:
            raise InputError("Only the sign scheme has an identified set. Plot the responses.")
        return identified_set_chart(fit, shocks, series["frequency"], shown)
    if kind == "variance":
        return variance_decomposition(fit, series["frequency"], shown)
    if kind == "history":
        row = chosen("variable", variable or result.variables[0], result.variables)
        return historical_decomposition(fit, series, row)
    if len(shown) < 2:
        raise InputError("One regime has no differences to plot. Give a break date.")
    widest = result.compare(shown[0] + 1, shown[-1] + 1).to_dict()
    return response_differences(fit, widest, shocks, series["frequency"])
