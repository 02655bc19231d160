"""An external instrument: its settings, the periods that it covers, and its strength."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.export.table import Cell, Table
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.svar.identification.estimate import FittedRegime
from svarbp_core.svar.identification.options import SchemeOptions, series_field
from svarbp_core.svar.reduced.design import Design

_STRONG = 10  # the usual rule of thumb for the first stage
_ROUNDING = 1e-6  # of its standard deviation: what single precision leaves of a copied series


class ProxyOptions(SchemeOptions):
    instrument: str | None = series_field(
        "The external instrument of the proxy or sign scheme; it stays out of the VAR and may "
        "have gaps",
        "outside",
    )
    target: str | None = Field(
        default=None,
        description="The variable that the instrument's shock raises; by default the first",
    )


def values_needed(n: int) -> int:
    """For the large-sample statistics of the first stage, and the sets that rest on them."""
    return max(30, 5 * n)


def column_of(series: pd.DataFrame, name: str, n: int) -> pd.DataFrame:
    if not informative(series[name].to_numpy(float), n):
        raise InputError(
            f"The instrument {name} has {series[name].count()} values in the sample, too few "
            "or too alike to identify a shock. Choose another instrument or sample."
        )
    return series[[name]]


def require_news(name: str, design: Design) -> None:
    """Refuse an instrument that the regressors explain, since residuals are orthogonal to it."""
    values = np.asarray(design.further)[:, 0]
    known = ~np.isnan(values)
    values = values[known]
    for columns in *([j] for j in design.exogenous), list(design.exogenous), list(range(design.k)):
        if not columns or len(values) < len(columns) + 8:
            continue
        z = design.z[known][:, columns]
        z, y = z - z.mean(axis=0), values - values.mean()
        z /= np.linalg.norm(z, axis=0).clip(1e-300)
        if np.linalg.norm(y - z @ np.linalg.lstsq(z, y)[0]) > _ROUNDING * np.linalg.norm(y):
            continue
        if len(columns) > 1:
            fault, way = "is a combination of the VAR's regressors", "Choose another instrument."
        else:
            other = design.regressors[columns[0]]
            fault = "is also exogenous" if other == name else f"is a copy of the exogenous {other}"
            way = f"Take {other} out of exogenous (--exogenous)."
        raise InputError(
            f"The instrument {name} {fault}, so the VAR's residuals are uncorrelated with it by "
            f"construction and it cannot identify a shock. {way}"
        )


def identifies(instrument: Floats, errors: Floats) -> bool:
    """Whether it is informative, and its correlation with the errors is more than rounding."""
    if not informative(instrument, errors.shape[1]):
        return False
    values = np.nan_to_num(instrument - np.nanmean(instrument))
    return bool(((values @ errors) ** 2 > 1e-18 * (values @ values) * (errors**2).sum(0)).any())


def informative(instrument: Floats, n: int) -> bool:
    """Whether it has enough values for the errors' covariance, and moves in a few of them."""
    values = instrument[~np.isnan(instrument)]
    return len(values) >= max(8, 2 * n) and int(np.count_nonzero(values[1:] != values[:-1])) >= 4


def covered(regime: FittedRegime) -> Booleans:
    return ~np.isnan(np.asarray(regime.design.further)[:, 0])


def centred(regime: FittedRegime) -> Floats:
    """The instrument less its mean, and zero where it is missing."""
    instrument = np.asarray(regime.design.further)[:, 0]
    return np.nan_to_num(instrument - np.nanmean(instrument))


def products(regime: FittedRegime) -> Floats:
    return (regime.residuals * centred(regime)[:, None])[covered(regime)]


def covariances(regime: FittedRegime) -> SamplingError:
    """The sums of those products, with each period's influence on them."""
    instrument, known = centred(regime), covered(regime)
    sums = instrument @ regime.residuals
    if regime.own_slopes:  # estimating them takes out what the regressors explain of it
        basis = np.linalg.qr(regime.design.z)[0]
        instrument = instrument - basis @ (instrument @ basis)
    errors = regime.residuals * instrument[:, None] - np.outer(known / known.sum(), sums)
    return SamplingError(sums, errors, drawn=False)


def first_stage(regime: FittedRegime, target: int) -> dict[str, float]:
    """Of the target's error on the instrument: the classical F, White's, and the Wald
    statistic of Montiel Olea, Stock and Watson, which allows for the estimated slopes."""
    known = covered(regime)
    x, y = centred(regime)[known], regime.residuals[known, target]
    slope = x @ y / (x @ x)
    left = y - y.mean() - slope * x
    column = covariances(regime)
    return {
        "f": float(slope**2 * (x @ x) * (len(x) - 2) / (left @ left)),
        "robust_f": float((x @ y) ** 2 / ((x * left) ** 2).sum()),
        "wald": float((column.estimate[target] / column.standard_error[target]) ** 2),
        "observations": len(x),
    }


def strength_table(fit: Mapping[str, Any]) -> Table:
    keys = "observations", "f", "robust_f", "wald"
    rows: list[list[Cell]] = [
        [f"Regime {number}", *map((regime.get("first_stage") or {}).get, keys)]
        for number, regime in enumerate(fit["regimes"], 1)
    ]
    return Table("Strength of the instrument", ["", "Periods", "F", "Robust F", "Wald"], rows)


def is_weak(regime: FittedRegime, stage: dict[str, float]) -> bool:
    return not stage["wald"] >= _STRONG or stage["observations"] < values_needed(regime.design.n)


def doubt(name: str, regime: FittedRegime, stage: dict[str, float]) -> str | None:
    if not is_weak(regime, stage):
        return None
    if stage["observations"] < (needed := values_needed(regime.design.n)):
        return (
            f"The instrument {name} has only {stage['observations']} values from {regime.span}, "
            f"and its statistics need about {needed}. No band or test of its shock is reliable "
            "there, the Anderson–Rubin sets included."
        )
    return (
        f"The instrument {name} is weak from {regime.span}: its robust first-stage Wald "
        f"statistic is {stage['wald']:.1f}, below the usual {_STRONG} (the classical F is "
        f"{stage['f']:.1f})."
    )
