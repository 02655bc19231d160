"""What the draws say at each date: volatilities, coefficients and implied means."""

from functools import partial

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.execution import Executor
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import lag_sum

_NUMBERS_AT_ONCE = 2_000_000


def paths_of(
    design: Design, draws: np.ndarray, level: float, executor: Executor
) -> dict[str, Floats]:
    """Each path's median and the ends of its band, by the names of the result's fields."""
    terms = np.tile(design.z.mean(axis=0), (design.length, 1))
    if "trend" in design.regressors:
        terms[:, design.regressors.index("trend")] = design.z[:, design.regressors.index("trend")]
    size = max(_NUMBERS_AT_ONCE // draws[0].size, 1)
    parts = [(draws[t : t + size], terms[t : t + size]) for t in range(0, len(draws), size)]
    found = executor.map(partial(_summed_up, design.lags, level), parts, "Summing the draws up")
    return {name: np.concatenate([part[name] for part in found]) for name in found[0]}


def banded(draws: np.ndarray, level: float) -> Floats:
    """[median, lower, upper][...] over the first axis, without the draws that are NaN."""
    ordered = np.moveaxis(draws, 0, -1).copy()
    ordered.sort()
    last = (~np.isnan(ordered)).sum(axis=-1, keepdims=True).clip(1) - 1
    places = last * np.array([0.5, (1 - level) / 2, (1 + level) / 2])
    low, high = (np.take_along_axis(ordered, end(places).astype(int), -1) for end in _ENDS)
    return np.moveaxis(low + (high - low) * (places % 1), -1, 0)


_ENDS = np.floor, np.ceil


def _summed_up(lags: int, level: float, part: tuple[np.ndarray, Floats]) -> dict[str, Floats]:
    draws, terms = part[0].swapaxes(0, 1), part[1]
    n = draws.shape[2]
    coefficients, impacts = draws[..., :-n], draws[..., -n:]
    sums = lag_sum(coefficients, lags).astype(float)
    gaps, pushes = np.eye(n) - sums, coefficients[..., n * lags :] @ terms[:, n * lags :, None]
    meanless = np.linalg.det(gaps) <= 0  # such a VAR has a real root of one or more
    gaps[meanless] = np.eye(n)
    means = np.linalg.solve(gaps, pushes)[..., 0]
    means[meanless] = means[:, meanless.mean(axis=0) > 0.5] = np.nan
    paths = {
        "residual_sd": np.linalg.norm(impacts, axis=-1),
        "shock_sd": np.diagonal(impacts, axis1=-2, axis2=-1),
        "coefficients": coefficients,
        "lag_sums": sums,
        "means": means,
    }
    found = {"no_mean": meanless.mean(axis=0)}
    for name, values in paths.items():
        found |= dict(
            zip((name, f"{name}_lower", f"{name}_upper"), banded(values, level), strict=True)
        )
    return found
