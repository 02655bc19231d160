"""Volatility that comes and goes, so that a bootstrap under no break can contain it.

Each series gets the absolute-value GARCH of Taylor (1986) and Schwert (1989),
s_t = (1 − α − β) + α |e_{t−1}| + β s_{t−1} with E|e| = 1, fitted by Laplace quasi-likelihood,
which a single outlier cannot dominate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import ndtr

from svarbp_core.arrays import Floats

# α + β usually stops at a half-life of ten periods. Nearer to 1, the model imitates a lasting
# change of variance, so that a test can hardly find one.
TRANSIENT, PERSISTENT = 0.93, 0.99
_PERSISTENCE = (0.3, 0.5, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99)
_REACTION = (0.02, 0.04, 0.06, 0.08, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3, 0.4)
_GRID = np.array([(0.0, 0.0)] + [(a, p - a) for p in _PERSISTENCE for a in _REACTION if a <= p])
LAGS = 10  # of the autocorrelations that measure clustering
_LARGEST = 4.0  # a larger shock counts as this large in them


@dataclass(frozen=True)
class Clustering:
    weights: Floats  # (series, 2): α and β
    innovations: Floats  # (T, series): centred, with mean absolute value 1
    size: Floats  # mean absolute value of each series
    deviance: float  # minus twice the log-likelihood, less a constant

    @classmethod
    def fit(cls, series: Floats, persistence: float = TRANSIENT) -> "Clustering":
        """With α + β at most `persistence`."""
        return cls._best(series, _GRID[_GRID.sum(axis=1) < persistence + 1e-9])

    @classmethod
    def persistent(cls, series: Floats) -> "Clustering":
        """With α + β held at its bound. Its estimate is too low in samples of usual length, and
        draws from that would make long bouts of volatility look rarer than they are."""
        return cls._best(series, _GRID[_GRID.sum(axis=1) > PERSISTENT - 1e-9])

    @classmethod
    def _best(cls, series: Floats, grid: Floats) -> "Clustering":
        size = np.abs(series).mean(axis=0)
        weights, innovations, deviance = [], [], 2 * len(series) * np.log(size).sum()
        for values in (series / size).T:
            scales = _scales(np.abs(values), grid)
            losses = (np.log(scales) + np.abs(values) / scales).sum(axis=1)
            best = np.argmin(losses)
            deviance += 2 * losses[best]
            weights.append(grid[best])
            innovations.append(values / scales[best])
        centred = np.column_stack(innovations)
        centred -= centred.mean(axis=0)
        return cls(np.array(weights), centred / np.abs(centred).mean(axis=0), size, deviance)

    def draws(self, random: np.random.Generator, count: int, burn_in: int = 0) -> Floats:
        """[sample, series, row], after so many rows that are left out."""
        length, n = self.innovations.shape
        rows = random.integers(length, size=(burn_in + length, count))
        innovations = self.innovations.take(rows, axis=0).reshape(len(rows), -1)
        series = _apply(innovations, np.tile(self.weights, (count, 1)))[burn_in:]
        return np.multiply(series.T.reshape(count, n, length), self.size[:, None], order="C")


def size_dependence(regimes: Sequence[Floats]) -> tuple[float, float]:
    """The long-run over the short-run variance of the sizes of shocks with unit variance in each
    regime, and the one-sided p-value of that being 1."""
    sizes = np.vstack([(s := np.abs(e).clip(max=_LARGEST)) - s.mean(axis=0) for e in regimes])
    length, square = len(sizes), sizes.T @ sizes
    products = sum((sizes[lag:] * sizes[:-lag]).sum() for lag in range(1, LAGS + 1))
    products += LAGS * len(regimes) * np.trace(square) / length  # what centring took away
    ratio = products / np.sqrt(LAGS * (square**2).sum() / length)
    return float(1 + 2 * products / np.trace(square)), float(ndtr(-ratio))


def product_ratios(regimes: Sequence[Floats], n: int) -> Floats:
    """The long-run over the short-run variance of each of n errors' squares and products, which are
    the columns, whitened and in the order of the lower triangle.

    A single column is too noisy to measure it on. So each error gets the autocorrelation of all
    columns that it is part of, and a product takes the larger of its two errors' ratios.
    """
    centred, (rows, columns) = np.vstack([x - x.mean(axis=0) for x in regimes]), np.tril_indices(n)
    products = sum((centred[lag:] * centred[:-lag]).sum(axis=0) for lag in range(1, LAGS + 1))
    sums = products / (centred**2).sum(axis=0) + LAGS * len(regimes) / len(centred)
    own = np.maximum(1 + np.bincount(rows, sums) + np.bincount(columns, sums), 1)
    return np.maximum(own[rows], own[columns])


def long_run_ratio(regimes: Sequence[Floats]) -> float:
    """The long-run over the short-run variance of one series within its regimes; at least 1."""
    series = np.concatenate([(part - part.mean()) / (part.std() + 1e-150) for part in regimes])
    products = sum(series[lag:] @ series[:-lag] for lag in range(1, min(LAGS + 1, len(series))))
    return max(1 + 2 * float(products + LAGS * len(regimes)) / len(series), 1.0)


@njit(cache=True, nogil=True)
def _scales(absolute: Floats, grid: Floats) -> Floats:
    scales = np.ones((len(grid), len(absolute)))
    for g in range(len(grid)):
        alpha, beta = grid[g, 0], grid[g, 1]
        for t in range(1, len(absolute)):
            scales[g, t] = 1 - alpha - beta + alpha * absolute[t - 1] + beta * scales[g, t - 1]
    return scales


@njit(cache=True, nogil=True)
def _apply(innovations: Floats, weights: Floats) -> Floats:
    series, scale = innovations.copy(), np.ones(len(weights))
    for t in range(len(series)):
        for i in range(len(weights)):
            alpha, beta = weights[i, 0], weights[i, 1]
            series[t, i] *= scale[i]
            scale[i] = 1 - alpha - beta + alpha * abs(series[t, i]) + beta * scale[i]
    return series
