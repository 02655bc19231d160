"""Primiceri's (2005) model and prior, in the order of steps of Del Negro and Primiceri (2015).

The errors are u_t = W_t u_t + exp(h_t / 2) e_t, where W_t is strictly lower triangular: his A_t is
I − W_t. The coefficients, each row of W_t and the log variances h_t are random walks.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.drift import kernel
from svarbp_core.svar.drift.sampler import SEVEN_NORMALS, steps_of, substituted
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import least_squares

K_Q, K_S, K_W = 0.01, 0.1, 0.01
OFFSET = 0.001  # added to a squared error before its log is taken


@dataclass(frozen=True)
class Walk:
    """The prior of a random walk: a normal start, and steps with an inverse-Wishart covariance."""

    centre: Floats
    start_root: Floats
    scale: Floats
    freedom: int

    @classmethod
    def around(cls, centre: Floats, variance: Floats, k: float, freedom: int) -> Self:
        """From an estimate in the training sample and its variance."""
        return cls(centre, 2 * np.linalg.cholesky(variance), k**2 * freedom * variance, freedom)

    def draw(
        self,
        observed: tuple[Floats, Floats, Floats],
        steps: Floats,
        root: Floats,
        random: np.random.Generator,
    ) -> tuple[Floats, Floats]:
        """The path given the root of its steps' covariance, and then a new root given the path."""
        length, count, size = observed[0].shape
        normals = random.standard_normal((length, size + count))
        path, moves, _ = kernel.draw_path(
            *observed, steps, self.centre, self.start_root, root, normals
        )
        squares = np.array(
            [random.chisquare(self.freedom + length - size + i) for i in range(size)]
        )
        normals = random.standard_normal((size, size))
        return path, kernel.draw_step_root(self.scale, moves, steps, normals, squares)


@dataclass
class State:
    coefficients: Floats  # [period, n, k]
    weights: Floats  # [period, n, n]
    log_variances: Floats  # [period, n]
    roots: list[Floats]  # of the steps of each walk


@dataclass(frozen=True)
class Primiceri:
    design: Design
    walks: tuple[Walk, ...]  # the coefficients, rows 2 to n of the weights, the log variances
    offset: float = OFFSET

    @classmethod
    def trained(cls, design: Design, rows: int) -> Self:
        """With the prior from the first `rows`, which are then set aside."""
        n, fit = design.n, least_squares(design.y[:rows], design.z[:rows])
        covariance, inverse = fit.covariance(corrected=False), np.linalg.inv(fit.root)
        variance = np.kron(covariance, inverse @ inverse.T).astype(float)
        walks = [Walk.around(fit.coefficients.ravel(), variance, K_Q, max(rows, len(variance) + 1))]
        own = np.linalg.cholesky(covariance).diagonal() ** 2
        for i in range(1, n):
            earlier = np.linalg.inv(covariance[:i, :i])
            # That of these weights if the covariance is inverse-Wishart with `rows` degrees.
            variance = earlier * own[i] / (rows - n + i - 1)
            walks.append(Walk.around(earlier @ covariance[:i, i], variance, K_S, i + 1))
        walks.append(Walk(np.log(own), np.eye(n), K_W**2 * (n + 1) * np.eye(n), n + 1))
        return cls(design.rows(slice(rows, design.length)), tuple(walks))

    @property
    def operations(self) -> float:
        n, k = self.design.n, self.design.k
        return self.design.length * n * (2 * (n * k) ** 2 + 1000)

    @cached_property
    def _steps(self) -> Floats:
        return steps_of(self.design)

    @cached_property
    def _identities(self) -> Floats:
        return np.tile(np.eye(self.design.n), (self.design.length, 1, 1))

    @cached_property
    def _regressors(self) -> Floats:
        """I ⊗ z' in each period."""
        blocks = self._identities[..., None] * self.design.z[:, None, None]
        return blocks.reshape(self.design.length, self.design.n, -1)

    def start(self, random: np.random.Generator) -> State:
        length, n = self.design.y.shape
        levels = self.walks[-1].centre + random.standard_normal(n)
        roots = [
            np.linalg.cholesky(walk.scale / walk.freedom).astype(float) for walk in self.walks[:-1]
        ]
        roots.append(np.diag(random.uniform(0.05, 0.5, n)))
        coefficients, weights = np.zeros((length, n, self.design.k)), np.zeros((length, n, n))
        return State(coefficients, weights, np.tile(levels, (length, 1)), roots)

    def sweep(self, state: State, random: np.random.Generator) -> None:
        y, z, n, roots = self.design.y, self.design.z, self.design.n, state.roots
        variances, unmix = np.exp(state.log_variances), self._identities - state.weights
        observed = unmix @ self._regressors, np.einsum("tij,tj->ti", unmix, y), variances
        path, roots[0] = self.walks[0].draw(observed, self._steps, roots[0], random)
        state.coefficients = path.reshape(len(y), n, -1)

        errors = y - np.einsum("tik,tk->ti", state.coefficients, z)
        for i in range(1, n):
            observed = (
                errors[:, None, :i].copy(),
                errors[:, i, None].copy(),
                variances[:, i, None].copy(),
            )
            path, roots[i] = self.walks[i].draw(observed, self._steps, roots[i], random)
            state.weights[:, i, :i] = path

        # The mixture's components are drawn right before the volatilities, which use them.
        shocks, walk = errors - np.einsum("tij,tj->ti", state.weights, errors), self.walks[-1]
        logs, uniforms = np.log(shocks**2 + self.offset), random.random(y.shape)
        normal = kernel.linearised(logs, state.log_variances, SEVEN_NORMALS, uniforms)
        path, roots[-1] = walk.draw((self._identities, *normal), self._steps, roots[-1], random)
        given = path, roots[-1], *normal, walk.centre, float(walk.scale[0, 0]), float(walk.freedom)
        kernel.interweave_root(*given, random.standard_normal((n, n)), random.random((n, n)))
        state.log_variances = path

    def parameters(self, state: State) -> Floats:
        sizes = self._identities * np.exp(state.log_variances / 2)[:, None]
        return np.concatenate([state.coefficients, substituted(state.weights, sizes)], axis=2)
