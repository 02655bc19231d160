"""The test of all of an equation's slopes at a date that has many periods on either side."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from svarbp_core.arrays import Floats
from svarbp_core.svar.present.one_step import Shift, layout_of
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.sharing import expanded
from svarbp_core.svar.reduced.weights import weights_of

_PERIODS_A_COEFFICIENT, _BLOCKS_A_SLOPE = 4, 10


def slopes_p_values(design: Design, cut: int, shifts: Sequence[Shift]) -> Floats | None:
    """(n,): Chow's test in its robust score form, weighted by the volatility paths. The mean may
    shift under the null. None if there are no slopes, or too few periods for so many."""
    free = [c for c in range(design.k) if c < design.n * design.lags or c in design.exogenous]
    free = [c for c in free if c not in design.fixed]
    start = max((shift.cut for shift in shifts if shift.part == "dynamics"), default=0)
    if not free or min(cut - start, design.length - cut) < _PERIODS_A_COEFFICIENT * design.k:
        return None
    shifts = [*shifts, *([Shift(cut, "mean", tuple(range(design.n)))] if design.constant else [])]
    regimes, layout = layout_of(design, shifts)
    weights = weights_of(design, regimes, layout, [slice(0, design.length)]).equations
    later, found = design.z[:, free] * (np.arange(design.length) >= cut)[:, None], []
    # Too few lags leave the scores autocorrelated, and leave room to sum them in long blocks.
    block = np.clip(design.length // (_BLOCKS_A_SLOPE * len(free)), 1, int(design.length**0.5))
    starts = np.arange(0, design.length, block)
    for i, own in enumerate(weights.T[..., None]):
        basis = np.linalg.qr(expanded(design.z * own, regimes, layout[:, i])[1])[0]
        values = np.column_stack([design.y[:, i], later]) * own
        values -= basis @ (basis.T @ values)
        scores = np.add.reduceat(values[:, :1] * values[:, 1:], starts)
        scores /= np.linalg.norm(scores, axis=0) + 1e-300
        slopes, _, df, _ = np.linalg.lstsq(scores, np.ones(len(starts)))
        found.append(chdtrc(max(df, 1), (scores @ slopes).sum()))
    return np.array(found)
