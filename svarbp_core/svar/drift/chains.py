"""Runs the chains in short pieces on the workers, for as long as they disagree."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor, reserve_memory
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Record
from svarbp_core.svar.drift.convergence import diagnose
from svarbp_core.svar.drift.sampler import Sampler
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import lag_sum

CHAINS, BURN_IN = 4, 300
AGREED = 1.1  # the largest R-hat of many (Gelman and Rubin 1992)
_FEWEST_KEPT, _FEWEST_SWEEPS, _MOST_DOUBLINGS = 100, 1000, 3  # of one chain
_THINNING, _WATCHED_DATES = 4, 12
_PIECE = 3e8  # operations, which take about half a second


@dataclass(frozen=True)
class Convergence(Record):
    """How well the chains agree on the volatilities, the relative impacts, the persistence and
    the fitted values, at a dozen dates.

    Attributes
    ----------
    chains, burn_in, iterations : int
        Each chain made so many iterations that were discarded, and then so many more.
    r_hat : float
        The largest rank-normalised split R-hat. It is one if the chains agree.
    effective_draws, median_effective_draws : float
        The number of independent draws that the kept ones are worth, at least and typically.
    """

    chains: int
    burn_in: int
    iterations: int
    r_hat: float
    effective_draws: float
    median_effective_draws: float


@dataclass
class Chain:
    random: np.random.Generator
    state: Any = None


def kept_of(draws: int) -> int:
    """By each chain: an even number, and enough to judge convergence by."""
    return max(2 * -(-draws // (2 * CHAINS)), _FEWEST_KEPT)


def sample(
    sampler: Sampler, draws: int, seed: int, executor: Executor
) -> tuple[np.ndarray, Convergence]:
    """[period, draw, n, k + n] in single precision, or FitError if the chains fail.

    While they disagree, they run as long again and every second draw is dropped.
    """
    design, count = sampler.design, kept_of(draws)
    shape = design.length, count, CHAINS, design.n, design.k + design.n
    reserve_memory(4 * int(np.prod(shape)))
    kept, thin = np.empty(shape, np.float32), max(-(-_FEWEST_SWEEPS // count), _THINNING)
    chains = [Chain(generator(seed, Stream.DRIFT, number)) for number in range(CHAINS)]
    piece, made = max(int(_PIECE / sampler.operations), 1), 0

    def run(sweeps: int, every: int) -> Iterator[np.ndarray]:
        nonlocal chains, made
        total, size = made + sweeps, max(piece // (every or 1), 1) * (every or 1)
        for first in range(0, sweeps, size):
            goal = f"of {total if every else total + count * thin:,}"
            label = f"Drawing the drifting VAR: iteration {made:,} {goal}"
            work = partial(advanced, sampler, min(size, sweeps - first), every)
            results = executor.map(work, chains, label)
            chains, made = [chain for chain, _ in results], made + min(size, sweeps - first)
            yield np.stack([drawn for _, drawn in results], axis=2)

    list(run(BURN_IN, 0))
    filled = 0
    for doubling in range(_MOST_DOUBLINGS + 1):
        if doubling:
            for own in kept:
                own[: count // 2] = own[1::2].copy()
            filled, thin = count // 2, 2 * thin
        for drawn in run((count - filled) * thin, thin):
            kept[:, filled : filled + drawn.shape[1]], filled = drawn, filled + drawn.shape[1]
        r_hats, effective = diagnose(watched(design, kept))
        if r_hats.max() <= AGREED:
            break
    if not r_hats.max() <= AGREED:
        raise FitError(
            f"The chains of the drifting VAR still disagree after {made:,} iterations each (R-hat "
            f"is {r_hats.max():.2f}), so there is no result. Use fewer lags or series, leave out "
            "outliers and pegged stretches, or ask for more draws."
        )
    facts = float(r_hats.max()), float(effective.min()), float(np.median(effective))
    pooled = kept.reshape(design.length, -1, *shape[3:])
    if draws < pooled.shape[1] - 2 * CHAINS:  # whole rounds of the chains, evenly spaced
        rounds = np.linspace(0, count - 1, -(-draws // CHAINS)).astype(int)
        pooled = kept[:, rounds].reshape(design.length, -1, *shape[3:])
    return pooled[:, :draws], Convergence(CHAINS, BURN_IN, made - BURN_IN, *facts)


def advanced(sampler: Sampler, sweeps: int, every: int, chain: Chain) -> tuple[Chain, np.ndarray]:
    """The chain after so many sweeps, and [period, draw, n, k + n] of each `every`-th, if any."""
    design, state = sampler.design, chain.state or sampler.start(chain.random)
    count = sweeps // every if every else 0
    drawn = np.empty((design.length, count, design.n, design.k + design.n), np.float32)
    with np.errstate(all="ignore"):
        for sweep in range(1, sweeps + 1):
            sampler.sweep(state, chain.random)
            if every and not sweep % every:
                drawn[:, sweep // every - 1] = sampler.parameters(state)
        if not (np.isfinite(sampler.parameters(state)).all() and np.isfinite(drawn).all()):
            raise FitError(
                "A chain of the drifting VAR broke down, so there is no result. This happens if "
                "a series is fitted exactly for a while, or trends strongly. Leave such a stretch "
                "out, or use growth rates."
            )
    return Chain(chain.random, state), drawn


def watched(design: Design, kept: np.ndarray) -> Floats:
    """[draw, chain, quantity] from [period, draw, chain, n, k + n]."""
    rows = np.unique(np.linspace(0, design.length - 1, _WATCHED_DATES).astype(int))
    parameters, k = kept[rows].astype(float), design.k
    impacts, below = parameters[..., k:], np.tril_indices(design.n, -1)
    own = np.diagonal(impacts, axis1=-2, axis2=-1)
    parts = [own, (impacts / own[..., None, :])[..., below[0], below[1]]]
    parts.append(np.einsum("tdcik,tk->tdci", parameters[..., :k], design.z[rows]))
    if design.lags:
        parts.append(np.diagonal(lag_sum(parameters, design.lags), axis1=-2, axis2=-1))
    return np.concatenate(np.concatenate(parts, axis=-1), axis=-1)
