"""The small-sample bias of a VAR's slopes, which makes estimated responses die out too fast."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.linalg import LinAlgWarning, solve_discrete_lyapunov

from svarbp_core.arrays import Floats
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import companion, root_moduli
from svarbp_core.svar.reduced.sharing import Sharing, expanded

_LARGEST_ROOT = 0.999


def slope_bias(
    slopes: Floats, covariance: Floats, length: int, trend: bool, constant: bool = True
) -> Floats:
    """E[Â] − A to order 1/T, for a stable VAR (Pope 1990).

    `slopes` is [A_1 … A_p]. A constant adds one term, and a linear trend the same once more.
    """
    n, size = slopes.shape
    scale = np.sqrt(np.diag(covariance))
    units = scale[:, None] / np.tile(scale, size // n)
    matrix, noise = companion(slopes / units), np.zeros((size, size))
    noise[:n, :n] = covariance / scale / scale[:, None]
    roots = np.linalg.eigvals(matrix)
    points = np.concatenate([[1, -1], roots])
    weights = np.concatenate([[0.5 + constant + trend, -0.5], roots])
    # The first n columns of (I − λA)⁻¹ stack λ^l (I − Σ λ^(l+1) A_(l+1))⁻¹ over the lags l.
    powers = points[:, None] ** np.arange(size // n)
    blocks = matrix[:n].reshape(n, -1, n)
    inverses = np.linalg.inv(np.eye(n) - np.einsum("r,rl,ilj->rij", points, powers, blocks))
    total = np.einsum("r,rl,rij->lij", weights, powers, inverses).real.reshape(size, n)
    with warnings.catch_warnings():  # nearly collinear series get a warning that names them
        warnings.simplefilter("ignore", LinAlgWarning)
        states = solve_discrete_lyapunov(matrix, noise)
    return -np.linalg.solve(states, total @ noise[:n, :n]).T * units / length


def without_bias(
    coefficients: Floats, y: Floats, z: Floats, lags: int, trend: bool, constant: bool = True
) -> Floats:
    """As much of the bias taken out as leaves the VAR stable (Kilian 1998); none if it is not.

    The other terms' coefficients move with the slopes, so that the mean path stays.
    """
    size = len(coefficients) * lags
    if not lags or root_moduli(coefficients, lags)[0] >= _LARGEST_ROOT:
        return coefficients
    residuals, slopes = y - z @ coefficients.T, coefficients[:, :size]
    change = -slope_bias(slopes, residuals.T @ residuals / len(y), len(y), trend, constant)
    while root_moduli(slopes + change, lags)[0] >= _LARGEST_ROOT:
        change *= 0.9
    terms = z[:, size:]
    scale = np.linalg.norm(terms, axis=0)
    others = np.linalg.lstsq(terms / scale, z[:, :size] @ change.T)[0].T / scale
    return coefficients + np.hstack([change, -others])


def shared_without_bias(
    design: Design,
    regimes: Sequence[slice],
    sharing: Sharing,
    coefficients: Floats,
    covariances: Floats,
) -> Floats:
    """The same for regimes that share coefficients, so that they still do. An equation's bias is
    the average over the regimes that share its slopes, for the length of all of them together."""
    size, lags, trend = design.n * design.lags, design.lags, "trend" in design.regressors

    def stable(slopes: Floats) -> bool:
        return all(root_moduli(own, lags)[0] < _LARGEST_ROOT for own in np.unique(slopes, axis=0))

    slopes = coefficients[..., :size]
    if not lags or not stable(slopes):
        return coefficients
    pairs = zip(slopes, covariances, strict=True)
    each = np.array([slope_bias(*pair, 1, trend, design.has_intercept) for pair in pairs])
    lengths, values = np.array([r.stop - r.start for r in regimes]), sharing.dynamics(lags)
    weights = (values[:, None] == values) * lengths[:, None]  # (regime, regime sharing it, n)
    change = -np.einsum("rsi,sij->rij", weights / weights.sum(axis=1, keepdims=True) ** 2, each)
    while not stable(slopes + change):
        change *= 0.9
    found = coefficients.copy()
    found[..., :size] += change
    for i in range(design.n):
        places, terms = expanded(design.z[:, size:], regimes, sharing.coefficients[:, i, size:])
        moved = (design.z[:, :size] * change[:, i].repeat(lengths, axis=0)).sum(axis=1)
        scale = np.linalg.norm(terms, axis=0)
        found[:, i, size:] -= (np.linalg.lstsq(terms / scale, moved)[0] / scale)[places]
    return found
