"""How precisely the shapes of non-Gaussian shocks tell them apart."""

import numpy as np

from svarbp_core.arrays import Floats

ANGLE = "angle"
# Two shocks are themselves again, relabelled, after a turn of 90°. An interval wider than ±22.5°
# covers more than half of all the ways in which they could be mixed.
WIDEST, UNKNOWN = 22.5, 45.0
_DF = 4


def direction_errors(shocks: Floats, skewed: bool = False) -> Floats:
    """Two root mean squared errors, in degrees, of the angle at which each shock is separated from
    the one that it is most easily mixed with.

    Independent shocks satisfy E[ψ(e_i) e_j] = 0. A turn by θ moves that moment by θ times a gap
    which is zero for Gaussian shocks, so the moment's error over the gap is the error of θ. Its
    sample mean counts too: it says how far another valid moment would turn the estimate.
    ψ is the square for skewed shocks, and else the score of Student's t.
    """
    e = (shocks - shocks.mean(axis=0)) / shocks.std(axis=0)
    if skewed:
        score, slope = e**2, 2 * e
    else:
        score, slope = e / (_DF - 2 + e**2), (_DF - 2 - e**2) / (_DF - 2 + e**2) ** 2
    score = score - score.mean(axis=0)
    # gaps[i, j]: the derivative of E[ψ(e_i) e_j], as e_i turns towards e_j.
    gaps = slope.T @ e**2 / len(e) - (score * e).mean(axis=0)[:, None]
    # What is linear in e_i is pinned down by the shocks' zero correlation, and adds no error.
    score -= e * (score * e).mean(axis=0)
    moments = score[:, :, None] * e[:, None, :] * gaps
    information = gaps**2 + gaps.T**2
    turns = (moments - moments.mT) / np.maximum(information, 1e-300)
    errors = np.sqrt(turns.var(axis=0) / len(e) + turns.mean(axis=0) ** 2)
    return np.minimum(2 * np.degrees(errors.max(axis=1)), UNKNOWN)
