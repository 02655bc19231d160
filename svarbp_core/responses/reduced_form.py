"""Whether two regimes share their lag coefficients and error covariance, as equal responses imply.

These tests need no identification, so they keep their size and power where the shocks are noisy.
"""

import numpy as np
from scipy.special import betainc

from svarbp_core.arrays import Floats
from svarbp_core.breaks.score_kernel import covariance_dependence, student_scores
from svarbp_core.var.clustering import LAGS
from svarbp_core.var.design import Design


def reduced_form_p_values(
    design: Design, first: slice, second: slice, clustering: bool
) -> dict[str, float]:
    """LM tests on the scores of the break test, for `slopes` and `covariance` where they can be
    made. Each regime keeps its own constant and other terms."""
    size = design.n * design.lags
    data = np.vstack([_net_of_terms(design, rows) for rows in (first, second)])
    length, cut = len(data), first.stop - first.start
    regressors = np.column_stack([data[:, :size], np.ones(length)])
    try:
        slopes, covariance = student_scores(data[:, size:].copy(), regressors, size)
    except np.linalg.LinAlgError:
        return {}
    found = {}
    for name, scores in (
        ("slopes", np.delete(slopes, np.s_[:: size + 1], axis=0)),
        ("covariance", covariance),
    ):
        if 0 < len(scores) < length / 2:
            lags = LAGS if clustering and name == "covariance" else 0
            found[name] = _p_value(scores, cut, design.n, lags)
    return found


def _net_of_terms(design: Design, rows: slice) -> Floats:
    size = design.n * design.lags
    series, terms = np.hstack([design.z[rows, :size], design.y[rows]]), design.z[rows, size:]
    basis = np.linalg.qr(terms)[0]
    return series - basis @ (basis.T @ series)


def _p_value(scores: Floats, cut: int, n: int, lags: int) -> float:
    """Hotelling's two-sample test, in its LM form."""
    count, length = scores.shape
    white = np.linalg.qr((scores - scores.mean(axis=1, keepdims=True)).T)[0].T.copy()
    share = (white[:, :cut].sum(axis=1) ** 2).sum() * length / (cut * (length - cut))
    share /= covariance_dependence(white, np.array([0, cut, length]), n, lags)
    return float(betainc((length - 1 - count) / 2, count / 2, max(1 - share, 0)))
