"""Recursive identification."""

import numpy as np
from scipy.linalg import solve_triangular

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.identify.scheme import Estimate, Scheme
from svarbp_core.var.ols import least_squares


class Cholesky(Scheme):
    """Shock j belongs to variable j whatever the order, and the divisor of U'U is T − k."""

    name = "cholesky"
    title = "Cholesky"
    description = "Each variable reacts on impact only to its own shock and to those before it."
    reads = ("order",)

    def estimate(self, y: Floats, z: Floats, *, covariance: bool = True) -> Estimate:
        fit = least_squares(y, z)
        length, n = y.shape
        order, rank = self._order(n), np.argsort(self._order(n))
        lower = np.linalg.cholesky(fit.covariance(corrected=True)[order][:, order])
        parameters = np.hstack([fit.coefficients, lower[rank][:, rank]])
        if not covariance:
            return Estimate(parameters)
        # Each period's influence on the estimates; their outer product is the GMM variance.
        projected = solve_triangular(fit.root, solve_triangular(fit.root, z.T, trans="T")).T
        on_slopes = fit.residuals[:, :, None] * projected[:, None, :]
        shocks = solve_triangular(lower, fit.residuals[:, order].T, lower=True).T
        products = shocks[:, :, None] * shocks[:, None, :]
        halved = np.tri(n) - np.eye(n) / 2
        on_impact = lower @ ((products - products.mean(axis=0)) * halved) / length
        influence = np.concatenate([on_slopes, on_impact[:, rank][:, :, rank]], axis=2)
        flat = influence.reshape(length, -1)
        return Estimate(parameters, flat.T @ flat)

    def free(self, n: int, k: int) -> Booleans:
        rank = np.argsort(self._order(n))
        return np.hstack([np.ones((n, k), dtype=bool), rank[:, None] >= rank])

    def _order(self, n: int) -> Integers:
        return np.array(self.options.order or range(n))
