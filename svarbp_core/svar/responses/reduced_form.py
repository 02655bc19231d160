"""Whether two regimes share their lag coefficients and error covariance, as equal responses imply.

These tests need no identification, so they keep their size and power where the shocks are noisy.
Each regime keeps its own constant and other terms.
"""

import numpy as np
from scipy.special import betainc

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.svar.reduced.clustering import product_ratios
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.score_kernel import student_scores

EQUAL_SLOPES = "The lag coefficients are equal"


def slopes_test(design: Design, first: slice, second: slice) -> Outcome:
    """The LM test of least squares in the form that allows any heteroskedasticity."""
    lagged, y = _net_of_terms(design, first, second)
    length, df = len(y), design.n * lagged.shape[1]
    if 2 * df >= length:
        reason = (
            f"Testing {df} restrictions needs over {2 * df} observations. Use fewer lags, or "
            "bootstrap draws."
        )
        return Outcome.invalid("slopes", EQUAL_SLOPES, reason)
    basis = np.linalg.qr(lagged)[0]
    shifts = basis * (np.arange(length) < first.stop - first.start)[:, None]
    scores = _less(y, basis)[:, :, None] * _less(shifts, basis)[:, None, :]
    statistic = (np.linalg.qr(scores.reshape(length, df))[0].sum(axis=0) ** 2).sum()
    return Outcome.chi_squared("slopes", EQUAL_SLOPES, statistic, df)


def covariance_p_value(design: Design, first: slice, second: slice, clustering: bool) -> float:
    """Given equal lag coefficients: Hotelling's two-sample test on the scores of the break test."""
    lagged, y = _net_of_terms(design, first, second)
    length, cut = len(y), first.stop - first.start
    # The scores are of orthogonalised errors. The data set their order, the least clustered first.
    sizes = np.abs(_less(y, np.linalg.qr(lagged)[0]))
    sizes -= sizes.mean(axis=0)
    y = y[:, np.argsort((sizes[1:] * sizes[:-1]).sum(axis=0) / (sizes**2).sum(axis=0))]
    try:
        scores = student_scores(y, np.hstack([np.ones((length, 1)), lagged]), 0)[1]
    except np.linalg.LinAlgError:
        return np.nan
    if 2 * len(scores) >= length:
        return np.nan
    centred = scores.T - scores.mean(axis=1)
    left, _, right = np.linalg.svd(centred / centred.std(axis=0), full_matrices=False)
    white = left @ right  # of all whitenings, the one that keeps each score most like itself
    shares = white[:cut].sum(axis=0) ** 2 * length / (cut * (length - cut))
    share = (shares / (product_ratios(np.split(white, [cut]), design.n) if clustering else 1)).sum()
    return float(betainc((length - 1 - len(scores)) / 2, len(scores) / 2, max(1 - share, 0)))


def _net_of_terms(design: Design, *regimes: slice) -> tuple[Floats, Floats]:
    """The lags and the variables in these regimes, less what the other regressors explain."""
    size = design.n * design.lags
    series = np.hstack([design.z[:, :size], design.y])
    net = np.vstack([_less(series[r], np.linalg.qr(design.z[r, size:])[0]) for r in regimes])
    return net[:, :size].copy(), net[:, size:].copy()


def _less(values: Floats, basis: Floats) -> Floats:
    return values - basis @ (basis.T @ values)
