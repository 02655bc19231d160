"""Cointegration: Johansen's (1996) estimator and rank tests, and the VAR in levels that follows.

Δy_t = loadings · vectors' (y_{t−1}, restricted term) + Σ_j short_run[j] Δy_{t−j} + other terms.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import gammaincc

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import least_squares
from svarbp_core.svar.reduced.relations import Relations

# The deterministic term inside the relations. With "none" the constant is unrestricted.
Restricted = Literal["none", "constant", "trend"]
_PATHS, _STEPS = 4000, 400


@dataclass(frozen=True)
class ErrorCorrection:
    loadings: Floats  # α: (n, rank)
    vectors: Floats  # β: (n or n + 1, rank), with the identity on top unless it is restricted
    short_run: Floats  # Γ: (lags − 1, n, n)
    coefficients: Floats  # of the VAR in levels
    terms: tuple[str, ...] = ()  # the names of the rows of β
    vectors_se: Floats | None = None  # asymptotic; zero where an entry is fixed
    test: Outcome | None = None  # the LR test of over-identifying restrictions on β


@dataclass(frozen=True)
class RankTest:
    """That the rank is at most `rank`, against n (trace) and against one more (eigenvalue)."""

    rank: int
    eigenvalue: float
    trace: float
    trace_p_value: float
    largest: float
    largest_p_value: float


@dataclass(frozen=True)
class Johansen:
    """Works on a VAR's regression form, whose constant and trend follow the lags."""

    lags: int
    restricted: Restricted
    relations: Relations | None = None  # restrictions on β, for a model of their rank

    def terms(self, variables: Sequence[str]) -> list[str]:
        """The names of the rows of β."""
        return [*variables, *([] if self.restricted == "none" else [self.restricted])]

    def rank_tests(self, y: Floats, z: Floats) -> list[RankTest]:
        eigenvalues, n = self._eigen(*self._blocks(y, z))[0][: y.shape[1]], y.shape[1]
        terms = -len(y) * np.log1p(-eigenvalues)
        tests = []
        for rank in range(n):
            trace, largest = float(terms[rank:].sum()), float(terms[rank])
            distributions = _gamma_distributions(n - rank, self.restricted)
            p = [
                float(gammaincc(a, x / b))
                for (a, b), x in zip(distributions, (trace, largest), strict=True)
            ]
            tests.append(RankTest(rank, float(eigenvalues[rank]), trace, p[0], largest, p[1]))
        return tests

    def fit(self, y: Floats, z: Floats, rank: int) -> ErrorCorrection:
        n, (changes, levels, others) = y.shape[1], self._blocks(y, z)
        vectors = self._vectors(*self._eigen(changes, levels, others), rank)
        slopes = least_squares(changes, np.hstack([levels @ vectors, others])).coefficients
        loadings, rest = slopes[:, :rank], slopes[:, rank:]
        short_run = rest[:, : n * (self.lags - 1)].reshape(n, -1, n).swapaxes(0, 1)
        long_run = loadings @ vectors.T
        padded = np.array([-np.eye(n) - long_run[:, :n], *short_run, np.zeros((n, n))])
        terms = rest[:, n * (self.lags - 1) :]
        if self.restricted != "none":
            terms = np.insert(terms, self._place, long_run[:, n], axis=1)
        coefficients = np.hstack([*np.diff(padded, axis=0), terms])
        top = self.relations.scales(vectors) if self.relations else vectors[:rank]
        normalised = self._relations(len(vectors), rank).exact(vectors @ np.linalg.inv(top))
        return ErrorCorrection(loadings @ top.T, normalised, short_run, coefficients)

    def with_inference(self, design: Design, model: ErrorCorrection) -> ErrorCorrection:
        """With β's standard errors and the test of its restrictions (Johansen 1995). Both take the
        errors' covariance as constant."""
        y, z, terms = design.y, design.z, tuple(self.terms(design.variables))
        changes, levels, others = self._blocks(y, z)
        errors, rank = y - z @ model.coefficients.T, model.vectors.shape[1]
        covariance, net = errors.T @ errors / len(y), least_squares(levels, others).residuals
        pull = model.loadings.T @ np.linalg.solve(covariance, model.loadings)
        relations = self._relations(levels.shape[1], rank)
        model = replace(model, terms=terms, vectors_se=relations.standard_errors(pull, net))
        if not relations.overidentifying:
            return model
        eigenvalues = self._eigen(changes, levels, others)[0][:rank]
        own = least_squares(changes, others).covariance(corrected=False)
        free = np.linalg.slogdet(own)[1] + np.log1p(-eigenvalues).sum()
        ratio = max(len(y) * (np.linalg.slogdet(covariance)[1] - free), 0)
        null = "The restrictions on the cointegrating vectors hold"
        return replace(
            model, test=Outcome.chi_squared("LR", null, ratio, relations.overidentifying)
        )

    def _relations(self, terms: int, rank: int) -> Relations:
        return self.relations or Relations.on_top(terms, rank)

    def _vectors(self, eigenvalues: Floats, directions: Floats, rank: int) -> Floats:
        if self.relations is None:
            return directions[:, :rank]
        return self.relations.best(eigenvalues, directions)

    @property
    def _place(self) -> int:
        return int(self.restricted == "trend")

    def _blocks(self, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        n, end = y.shape[1], y.shape[1] * self.lags
        levels, terms = z[:, :n], z[:, end:]
        if self.restricted != "none":
            levels = np.column_stack([levels, terms[:, self._place]])
            terms = np.delete(terms, self._place, axis=1)
        return y - z[:, :n], levels, np.hstack([z[:, : end - n] - z[:, n:end], terms])

    @staticmethod
    def _eigen(changes: Floats, levels: Floats, others: Floats) -> tuple[Floats, Floats]:
        """Squared canonical correlations, largest first, and the combinations of the levels."""
        left = np.linalg.qr(least_squares(changes, others).residuals)[0]
        right, upper = np.linalg.qr(least_squares(levels, others).residuals)
        directions, correlations, _ = np.linalg.svd(right.T @ left)
        squares = np.pad(correlations**2, (0, len(upper) - len(correlations)))
        return squares, np.linalg.solve(upper, directions)


@lru_cache
def _gamma_distributions(trends: int, restricted: Restricted) -> list[tuple[float, float]]:
    """Shape and scale of gamma laws with the simulated limits' mean and variance (Doornik 1998)."""
    random, time = np.random.default_rng(trends), np.linspace(-1, 1, _STEPS)
    draws = []
    for _ in range(10):
        steps = random.standard_normal((_PATHS // 10, _STEPS, trends))
        walks = np.cumsum(steps, axis=1) - steps
        extra = np.ones(_STEPS) if restricted == "constant" else time
        kept = walks[..., :-1] if restricted == "none" else walks  # a drift replaces one walk
        paths = np.concatenate([kept, np.broadcast_to(extra[:, None], (*steps.shape[:2], 1))], 2)
        if restricted != "constant":
            paths -= paths.mean(axis=1, keepdims=True)
        cross = paths.mT @ steps
        roots = np.linalg.eigvalsh(cross.mT @ np.linalg.solve(paths.mT @ paths, cross))
        draws.append(np.column_stack([roots.sum(axis=1), roots[:, -1]]))
    return [(x.mean() ** 2 / x.var(), x.var() / x.mean()) for x in np.concatenate(draws).T]
