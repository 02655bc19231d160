"""Three ways to the spread of the regimes' parameters."""

from functools import partial

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor
from svarbp_core.identify.regimes import RegimeFits
from svarbp_core.identify.scheme import JACKKNIFE_GROUPS
from svarbp_core.responses.spread import Spread
from svarbp_core.var.bootstrap import Bootstrap, Stream, generator

_MOST_FAILURES = 0.25


def asymptotic_spread(fits: RegimeFits) -> Spread:
    """From (G'W⁻¹G)⁻¹ / T_i, as in the paper. Too narrow for higher moments in usual samples."""
    blocks = []
    for estimate in fits.estimates:
        covariance = np.asarray(estimate.covariance)
        scale = np.sqrt(np.diag(covariance))
        divisor = np.where(scale > 0, scale, 1)
        values, vectors = np.linalg.eigh(covariance / divisor / divisor[:, None])
        roots = (vectors * np.sqrt(values.clip(0))).T * scale
        blocks.append(roots.reshape(-1, *estimate.parameters.shape))
    return Spread(fits.parameters, _independent(blocks), drawn=False)


def jackknife_spread(fits: RegimeFits, executor: Executor) -> Spread:
    """Refit each regime without every 40th observation, in turn.

    Unlike the asymptotic formula, this counts the noise in the estimated weight matrix.
    """
    groups = [min(JACKKNIFE_GROUPS, rows.stop - rows.start) for rows in fits.regimes]
    jobs = [(regime, g, count) for regime, count in enumerate(groups) for g in range(count)]
    refits = executor.map(partial(_without_group, fits), jobs, "Computing standard errors")
    blocks = []
    for regime, count in enumerate(groups):
        mine = [refit for job, refit in zip(jobs, refits, strict=True) if job[0] == regime]
        usable = _usable(mine, "jackknife samples")
        blocks.append((usable - usable.mean(axis=0)) * np.sqrt((count - 1) / len(usable)))
    replicates = min(map(len, blocks))
    return Spread(fits.parameters, _independent(blocks), drawn=False, replicates=replicates)


def bootstrap_spread(fits: RegimeFits, draws: int, seed: int, executor: Executor) -> Spread:
    """Refit all regimes on samples drawn from the fitted model, with the dates held fixed."""
    bootstrap = Bootstrap.of(fits.design, fits.cuts, fits.parameters[..., : fits.design.k])
    task = partial(_on_draw, fits, bootstrap, seed)
    usable = _usable(executor.map(task, range(draws), "Bootstrapping the responses"), "draws")
    return Spread(fits.parameters, usable - fits.parameters, drawn=True, replicates=len(usable))


def _without_group(fits: RegimeFits, job: tuple[int, int, int]) -> Floats | None:
    regime, group, groups = job
    rows = np.arange(fits.regimes[regime].start, fits.regimes[regime].stop)
    kept = np.delete(rows, slice(group, None, groups))
    try:
        return fits.refit(regime, fits.design.y[kept], fits.design.z[kept])
    except FitError:
        return None


def _on_draw(fits: RegimeFits, bootstrap: Bootstrap, seed: int, number: int) -> Floats | None:
    sample = bootstrap.draw(generator(seed, Stream.BANDS, number))
    try:
        return np.array(
            [fits.refit(i, sample.y[rows], sample.z[rows]) for i, rows in enumerate(fits.regimes)]
        )
    except FitError:
        return None


def _usable(refits: list[Floats | None], what: str) -> Floats:
    usable = [refit for refit in refits if refit is not None]
    if len(usable) < (1 - _MOST_FAILURES) * len(refits):
        raise FitError(f"{len(refits) - len(usable)} of {len(refits)} {what} could not be fitted")
    return np.array(usable)


def _independent(blocks: list[Floats]) -> Floats:
    """Directions over all regimes from each regime's own."""
    directions = np.zeros((sum(map(len, blocks)), len(blocks), *blocks[0].shape[1:]))
    first = 0
    for regime, block in enumerate(blocks):
        directions[first : first + len(block), regime] = block
        first += len(block)
    return directions
