"""Three ways to the sampling error of the regimes' parameters."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.optimize import brentq

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import FitError, InputError
from svarbp_core.execution import Executor
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.identification.clustered_errors import ClusteredDraws
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.bootstrap import Draws
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.responses.corrections import unbiased_draws, unbiased_parameters
from svarbp_core.svar.responses.dummies import FewPeriods

Dating = Callable[[Design], Sequence[int]]  # the cuts of a sample

_MOST_FAILURES = 0.25
_UNIDENTIFIED = (np.pi / 2) ** 2 / 12  # the variance of an angle that is uniform within ±45°


def asymptotic_error(fits: RegimeFits) -> SamplingError:
    """From (G'W⁻¹G)⁻¹ / T_i, as in the paper. Too narrow for higher moments in usual samples."""
    blocks = []
    for regime in fits.fitted:
        estimate, covariance = regime.estimate, np.asarray(regime.estimate.covariance)
        scale = np.sqrt(np.diag(covariance))
        divisor = np.where(scale > 0, scale, 1)
        values, vectors = np.linalg.eigh(covariance / divisor / divisor[:, None])
        roots = (vectors * np.sqrt(values.clip(0))).T * scale
        blocks.append(roots.reshape(-1, *estimate.parameters.shape))
        blocks[-1] *= fits.scheme.small_sample_factors(regime.design)
    groups = fits.estimator.jackknife_groups(fits.regimes)
    few = FewPeriods.of(fits, [rows for own in groups for rows in own])
    errors = np.concatenate([_independent(blocks), few.directions])
    return SamplingError(fits.parameters, errors, drawn=False)


def jackknife_error(fits: RegimeFits, executor: Executor) -> SamplingError:
    """Refit without each fortieth of each regime in turn.

    Unlike the asymptotic formula, this counts the noise in an estimated weight matrix. The groups
    are runs of periods. The periods that a dummy rests on always stay, and are counted apart.
    """
    groups = fits.estimator.jackknife_groups(fits.regimes)
    few = FewPeriods.of(fits, [rows for own in groups for rows in own])
    kept = [*few.rows, *(rows.start for rows in fits.regimes if rows.stop - rows.start == 1)]
    jobs = [(i, np.setdiff1d(rows, kept)) for i, own in enumerate(groups) for rows in own]
    jobs = [job for job in jobs if len(job[1])]
    refits = executor.map(partial(_without, fits), jobs, "Computing standard errors")
    blocks = []
    for regime in range(len(groups)):
        mine = [refit for job, refit in zip(jobs, refits, strict=True) if job[0] == regime]
        usable = _usable(mine, "jackknife samples")
        shifts = usable - fits.parameters  # exactly zero for the regimes that cannot move
        blocks.append((shifts - shifts.mean(axis=0)) * np.sqrt((len(mine) - 1) / len(usable)))
    errors, replicates = np.concatenate([*blocks, few.directions]), min(map(len, blocks))
    failed = sum(refit is None for refit in refits)
    centre = unbiased_parameters(fits)
    shares = None
    if fits.scheme.statistical:
        impacts = fits.parameters[..., fits.design.k :]
        own = [_within_any_rotation(block, impacts) for block in blocks]
        shares = np.concatenate([*own, np.ones(len(few.directions))])
    return SamplingError(fits.parameters, errors, False, replicates, centre, failed, shares)


def _within_any_rotation(errors: Floats, impacts: Floats) -> Floats:
    """How much of each error to keep: the largest are cut back until the variance of each angle
    between two shocks is at most that of shocks which are not identified at all.

    A refit that jumps to another optimum is no small shift, and the jackknife, which scales it up
    as one, would give a variance that no rotation can have.
    """
    mixing = np.linalg.solve(impacts, errors[..., -impacts.shape[-1] :])
    squares = ((mixing - mixing.mT) / 2).reshape(len(errors), -1) ** 2
    sizes = np.sqrt(squares.max(axis=1)) + 1e-150

    def excess(limit: float) -> float:
        return float((np.minimum(limit / sizes, 1) ** 2 @ squares).max() - _UNIDENTIFIED)

    if not excess(sizes.max()) > 0:
        return np.ones(len(errors))
    return np.minimum(brentq(excess, 0, sizes.max(), xtol=1e-12) / sizes, 1)


def bootstrap_error(
    fits: RegimeFits, draws: Draws, clustering: bool, redate: Dating | None, executor: Executor
) -> SamplingError:
    """Refit all regimes on samples drawn from the fitted model, less the bias of its slopes.

    With `redate`, each draw finds its own dates.
    """
    centre = unbiased_parameters(fits)
    bootstrap = fits.estimator.bootstrap(fits, centre[..., : fits.design.k])
    clustering &= not fits.estimator.weighted  # whose draws keep the volatility as it was
    clustered = clustering and draws.kind == "residual" and not fits.design.paired
    draw = ClusteredDraws.of(bootstrap) if clustered else partial(bootstrap.draw, kind=draws.kind)
    task = partial(_on_draw, fits, draw, draws.seed, redate)
    usable = _usable(executor.map(task, range(draws.count), "Bootstrapping the responses"), "draws")
    errors = unbiased_draws(usable, fits.parameters - centre, fits.design.lags) - centre
    return SamplingError(
        fits.parameters, errors, True, len(errors), centre, draws.count - len(errors)
    )


def without_rows(fits: RegimeFits, dropped: Integers) -> Floats | None:
    """All regimes' parameters without these rows, if they can still be fitted."""
    sample, regimes = _sample_without(fits, dropped)
    if min(rows.stop - rows.start for rows in regimes) < 1:
        return None
    try:
        return _if_identified(fits, fits.refit(sample, regimes))
    except (FitError, np.linalg.LinAlgError):
        return None


def _sample_without(fits: RegimeFits, dropped: Integers) -> tuple[Design, list[slice]]:
    sample = fits.design.rows(np.isin(np.arange(fits.design.length), dropped, invert=True))
    cuts = [cut - int((dropped < cut).sum()) for cut in fits.cuts]
    return sample, segments(cuts, sample.length)


def _without(fits: RegimeFits, job: tuple[int, Integers]) -> Floats | None:
    regime, dropped = job
    if not fits.estimator.separable:
        return without_rows(fits, dropped)
    (sample, regimes), parameters = _sample_without(fits, dropped), fits.parameters
    try:
        parameters[regime] = fits.refit_one(regime, sample.rows(regimes[regime]))
    except (FitError, np.linalg.LinAlgError):
        return None
    return _if_identified(fits, parameters)


def _if_identified(fits: RegimeFits, refit: Floats) -> Floats | None:
    """A refit has failed if it cannot identify a regime that the estimate does."""
    lost = np.isnan(refit[:, 0, -1]) & [estimate.identified for estimate in fits.estimates]
    return None if lost.any() else refit


def _on_draw(
    fits: RegimeFits,
    draw: Callable[[np.random.Generator], Design],
    seed: int,
    redate: Dating | None,
    number: int,
) -> Floats | None:
    sample = draw(generator(seed, Stream.BANDS, number))
    try:
        regimes = segments(redate(sample), sample.length) if redate else fits.regimes
        return _if_identified(fits, fits.refit(fits.estimator.prepared(sample, regimes), regimes))
    except (InputError, np.linalg.LinAlgError):
        return None


def _usable(refits: list[Floats | None], what: str) -> Floats:
    usable = [refit for refit in refits if refit is not None]
    if not usable or len(usable) < (1 - _MOST_FAILURES) * len(refits):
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
