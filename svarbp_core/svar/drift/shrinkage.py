"""The sampler in which the data choose how much each coefficient drifts.

Each equation is a regression of its own (Chan 2023): its least-squares residual, on the VAR's
regressors and on the residuals of the equations before it. All of these are standardised, so the
prior does not depend on units. The coefficients are independent random walks, the sizes of whose
steps are shrunk towards zero (Frühwirth-Schnatter and Wagner 2010; Bitto and Frühwirth-Schnatter
2019).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.svar.drift import kernel
from svarbp_core.svar.drift.sampler import TEN_NORMALS, steps_of, substituted
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import least_squares

_START = 3.0  # the prior's standard deviation at the first date, in standardised units
_VOLATILITY_START = np.full((1, 1), _START)
_VOLATILITY_SPREAD = np.ones(1)  # the prior variance of the size of a log variance's steps
# One error in a hundred is an outlier, with a variance that is larger by one of these factors.
OUTLIER_FACTORS = np.array([1.0, 4**2, 16**2, 64**2])
OUTLIER_CHANCES = np.array([0.99, 0.007, 0.002, 0.001])
_OFFSET = 1e-8  # keeps the log of an exact zero finite


@dataclass
class State:
    """Of one equation. A *rate* is the standard deviation of a walk's step."""

    path: Floats  # [period, regressor]
    rates: Floats  # [regressor, 1]
    common: float  # the prior variance of the slopes' rates
    log_variances: Floats  # [period, 1]
    volatility_rate: Floats  # [1, 1]
    outliers: Floats  # [period, 1]: what each variance is multiplied by, which is mostly one


@dataclass(frozen=True)
class Equation:
    """Each rate is normal around zero. The intercept's typically moves it by one error's size over
    the sample. The slopes' share a scale, whose half-Cauchy prior has them do so together."""

    rows: Floats  # [period, 1, regressor], those whose coefficients drift first
    values: Floats  # [period, 1]
    steps: Floats
    start_root: Floats  # [regressor, 1]
    slopes: Booleans  # for each coefficient that drifts, whether it is not the intercept

    @cached_property
    def intercept_spread(self) -> float:
        return 1 / self.steps.sum()

    @cached_property
    def usual_common(self) -> float:
        return self.intercept_spread / max(self.slopes.sum(), 1)

    def spreads(self, common: float) -> Floats:
        """The prior variance of each rate."""
        return np.where(self.slopes, common, self.intercept_spread)

    def start(self, random: np.random.Generator) -> State:
        length, _, size = self.rows.shape
        common, rates = (
            self.usual_common * np.exp(2 * random.standard_normal()),
            np.zeros((size, 1)),
        )
        rates[: len(self.slopes), 0] = np.abs(random.normal(0, np.sqrt(self.spreads(common))))
        level, rate = random.standard_normal(), random.uniform(0.05, 0.5, (1, 1))
        volatility = np.full((length, 1), level), rate, np.ones((length, 1))
        return State(np.zeros((length, size)), rates, common, *volatility)

    def sweep(self, state: State, random: np.random.Generator) -> None:
        observed = self.rows, self.values, np.exp(state.log_variances) * state.outliers
        moves = self._rescaled_moves(observed, state, random)
        prior = self.start_root, state.rates, self.spreads(state.common)
        state.path, errors = self._with_rates(observed, moves, *prior, random)
        # A half-Cauchy is a mixture of inverse gammas (Makalic and Schmidt 2016).
        latent = random.exponential() / (1 / self.usual_common + 1 / state.common)
        own = state.rates[: len(self.slopes), 0][self.slopes]
        state.common = float(latent + own @ own / 2) / random.gamma((len(own) + 1) / 2)

        state.outliers = _outliers(errors**2 / np.exp(state.log_variances), random)
        logs, uniforms = np.log(errors**2 / state.outliers + _OFFSET), random.random(errors.shape)
        normal = kernel.linearised(logs, state.log_variances, TEN_NORMALS, uniforms)
        observed, walk = (
            (np.ones((len(logs), 1, 1)), *normal),
            (_VOLATILITY_START, state.volatility_rate),
        )
        normals = random.standard_normal((len(logs), 2))
        moves = kernel.draw_path(*observed, self.steps, np.zeros(1), *walk, normals)[1]
        state.log_variances = self._with_rates(observed, moves, *walk, _VOLATILITY_SPREAD, random)[
            0
        ]

    def _rescaled_moves(
        self, observed: tuple[Floats, Floats, Floats], state: State, random: np.random.Generator
    ) -> Floats:
        """A Metropolis step scales the slopes' rates, or the intercept's, with the paths integrated
        out, since a path and its rate hold each other in place. Returns a draw of the moves."""
        size, of_slopes = len(state.rates), random.random() < 0.5
        factor = np.exp(random.standard_normal() * (0.3 if random.random() < 0.5 else 1.5))
        scaled, rates, common = (
            np.flatnonzero(self.slopes == of_slopes),
            state.rates.copy(),
            state.common,
        )
        rates[scaled] *= factor
        if of_slopes:
            common *= factor**2
            odds = np.log(
                factor * (self.usual_common + state.common) / (self.usual_common + common)
            )
        else:
            gain = (rates[scaled] ** 2 - state.rates[scaled] ** 2).sum() / self.intercept_spread
            odds = len(scaled) * np.log(factor) - gain / 2
        given = *observed, self.steps, np.zeros(size), self.start_root
        normals = random.standard_normal((len(self.steps), size + 1))
        _, moves, likelihood = kernel.draw_path(*given, state.rates, normals)
        _, proposed, other = kernel.draw_path(*given, rates, normals)
        if not np.log(random.random()) < other - likelihood + odds:
            return moves
        state.rates, state.common = rates, common
        return proposed

    def _with_rates(
        self,
        observed: tuple[Floats, Floats, Floats],
        moves: Floats,
        start_root: Floats,
        rates: Floats,
        spreads: Floats,
        random: np.random.Generator,
    ) -> tuple[Floats, Floats]:
        """Redraws the rates in place. Returns the path and the errors that it leaves."""
        normals = random.standard_normal(len(rates) + len(spreads))
        squares = random.chisquare(len(self.steps) - 2, len(spreads))
        given = *observed, self.steps, moves, start_root, rates, spreads
        return kernel.draw_rates(*given, normals, squares, random.random(len(spreads)))


@dataclass(frozen=True)
class Shrinkage:
    design: Design
    equations: tuple[Equation, ...]
    estimates: Floats  # (n, k), by least squares
    sizes: Floats  # of their residuals
    standardise: Floats  # (k, k): z times this gives an equation's regressors, in their order

    @classmethod
    def of(cls, design: Design) -> Self:
        fit, steps = least_squares(design.y, design.z), steps_of(design)
        sizes = np.sqrt(np.mean(fit.residuals**2, axis=0))
        residuals, standardise = fit.residuals / sizes, _standardising(design)
        z = design.z @ standardise
        # Collinear regressors leave their coefficients less sure, and the prior stays as loose.
        inverse = np.linalg.inv(np.linalg.qr(z / np.sqrt(len(z)), mode="r"))
        inflation = np.linalg.norm(inverse, axis=1)
        equations = []
        for i in range(design.n):
            slopes = np.ones(i + design.k - len(design.fixed), dtype=bool)
            if design.constant:
                slopes[i + design.n * design.lags] = False
            equations.append(
                Equation(
                    rows=np.ascontiguousarray(np.hstack([residuals[:, :i], z])[:, None]),
                    values=residuals[:, i, None].copy(),
                    steps=steps,
                    start_root=_START * np.concatenate([np.ones(i), inflation])[:, None].copy(),
                    slopes=slopes,
                )
            )
        return cls(design, tuple(equations), fit.coefficients, sizes, standardise)

    @property
    def operations(self) -> float:
        return self.design.length * self.design.n * (5 * self.design.k**2 + 1000)

    def start(self, random: np.random.Generator) -> list[State]:
        return [equation.start(random) for equation in self.equations]

    def sweep(self, state: list[State], random: np.random.Generator) -> None:
        for equation, own in zip(self.equations, state, strict=True):
            equation.sweep(own, random)

    def parameters(self, state: list[State]) -> Floats:
        length, n, k = self.design.length, self.design.n, self.design.k
        weights, own = np.zeros((length, n, n)), np.zeros((length, n, k + n))
        for i, each in enumerate(state):
            weights[:, i, :i] = each.path[:, :i]
            own[:, i, :k] = each.path[:, i:] @ self.standardise.T
            own[:, i, k + i] = np.sqrt(np.exp(each.log_variances) * each.outliers)[:, 0]
        parameters = substituted(weights, own) * self.sizes[:, None]
        parameters[..., :k] += self.estimates
        return parameters


def _outliers(squares: Floats, random: np.random.Generator) -> Floats:
    """Without these, the coefficients would swing to fit a month like April 2020 (Stock and Watson
    2016; Carriero, Clark, Marcellino and Mertens 2024)."""
    factors = OUTLIER_FACTORS[:, None]
    heights = OUTLIER_CHANCES[:, None] / np.sqrt(factors)
    sums = (heights * np.exp(squares.T * (0.5 / factors[-1] - 0.5 / factors))).cumsum(axis=0)
    return factors[(sums[:-1] < random.random(len(squares)) * sums[-1]).sum(axis=0)]


def _standardising(design: Design) -> Floats:
    """Centres the regressors if there is a constant, scales them, and puts the fixed ones last."""
    matrix = np.eye(design.k)
    if design.constant:
        constant = design.n * design.lags
        matrix[constant] = -design.z.mean(axis=0)
        matrix[constant, constant] = 1
    matrix /= np.sqrt(np.mean((design.z @ matrix) ** 2, axis=0))
    return matrix[:, sorted(range(design.k), key=lambda column: column in design.fixed)]
