"""The drifting VAR's median responses along the sample, for a cursor that needs no server."""

import base64
from functools import partial

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor
from svarbp_core.jobs.task import Json
from svarbp_core.svar.drift.paths import banded
from svarbp_core.svar.drift.responses import Responder
from svarbp_core.svar.drift.result import Drift

MOST_DATES = 300  # in a longer sample they are evenly spaced, and the cursor takes the nearest


def overlay_of(fit: Drift, executor: Executor) -> Json:
    """`curves` are [date, variable, shock, horizon], and `limits` [variable, shock, low and high].

    A shock of one standard deviation has its usual size at every date, as in Primiceri (2005), or
    the curves would show little but its volatility.
    """
    rows = np.unique(np.linspace(0, len(fit.dates) - 1, MOST_DATES).round().astype(int))
    responder, label = Responder.of(fit._model), "Computing the drifting VAR's responses"
    found = executor.map(partial(_median, responder), [fit._draws[row] for row in rows], label)
    kept = [place for place, each in enumerate(found) if each is not None]
    if not kept:
        raise FitError(
            "At no date do the drifting VAR's draws satisfy the restrictions. Relax them."
        )
    curves, responses = np.array([found[place] for place in kept]), responder.responses
    if not responses.unit_impact:
        if responder.signs:
            usual = np.median(fit.residual_sd, axis=0)[:, None]
            sizes = np.linalg.norm(curves[:, 0] / usual, axis=1)
        else:
            sizes = fit.shock_sd[rows[kept]][:, fit._model.shock_labels()[0].order]
        curves *= (np.median(sizes, axis=0) / sizes)[:, None, None, :]
    limits = (
        np.quantile(curves.min(axis=1), 0.02, axis=0),
        np.quantile(curves.max(axis=1), 0.98, axis=0),
    )
    packed = np.ascontiguousarray(np.moveaxis(curves, 1, -1).clip(-1e30, 1e30), "<f4")
    return {
        "dates": [fit.dates[row] for row in rows[kept]],
        "shocks": len(fit.shocks),
        "curves": base64.b64encode(packed.tobytes()).decode(),
        "limits": np.stack(limits, axis=-1).tolist(),
        "usual_size": not responses.unit_impact,
    }


def _median(responder: Responder, draws: np.ndarray) -> Floats | None:
    try:
        return banded(responder(draws), 0)[0]
    except FitError:
        return None
