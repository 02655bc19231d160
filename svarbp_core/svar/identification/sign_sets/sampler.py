"""Draws of rotations, and of whole models, that satisfy the restrictions."""

from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.svar.identification.estimate import completed
from svarbp_core.svar.identification.sign_sets.conditions import Conditions
from svarbp_core.svar.reduced.posterior import Posterior

# Work is counted in candidates, and a draw of the reduced form costs about as much as 30.
_REDUCED_FORM = 30
_GIVE_UP_AFTER = 2_000_000  # without one success
_MOST_WORK = 30_000_000
_FEWEST_DRAWS = 19
_NUMBERS_AT_ONCE = 2_000_000
_SIMULATED_SHOCKS = 999
NO_LONG_RUN = (
    "the VAR is not stable there, so its responses have no long run. Enter trending series as "
    "growth rates, or restrict the response at a distant horizon instead"
)


@dataclass(frozen=True)
class Sample:
    parameters: Floats  # (draws, n, k + n), equally weighted
    candidates: int
    acceptance_rate: float
    effective_draws: float
    reduced_forms: int  # that stand behind the draws
    unstable_share: float  # of the successes, which were dropped for having no long run


def accepted_rotations(
    conditions: Conditions, table: Floats, tries: int, random: np.random.Generator
) -> tuple[Integers, Floats]:
    """Of so many `tries` for each model in the table: the successes' models and rotations.

    A rotation has a column for each named shock, or all n if there are episodes.
    """
    models, columns = np.arange(len(table)), dict[int, Floats]()
    for shock in _order(conditions):
        earlier, count = list(columns.values()), 1 if columns else tries
        column = _column(conditions, shock, table, models, earlier, count, random)
        values = conditions.shocks[shock].inequalities(table)[models] @ column.mT
        rising = values.min(axis=1) >= 0
        model, attempt = np.nonzero(rising | (values.max(axis=1) <= 0))
        columns = {j: each[model] for j, each in columns.items()}
        columns[shock] = (column[model, attempt] * (2 * rising[model, attempt, None] - 1))[:, None]
        models = models[model]
    rotations = _joined(conditions, columns, random)
    if conditions.episodes:
        kept = _episodes_hold(conditions, table[models], rotations).all(axis=0)
        return models[kept], rotations[kept]
    return models, rotations


def sample_posterior(
    conditions: Conditions,
    posterior: Posterior,
    instrument: SamplingError | None,
    count: int,
    random: np.random.Generator,
) -> Sample:
    """Every accepted pair of a reduced form and a rotation is kept, as in Uhlig (2005).

    All reduced forms of a batch get the same number of rotations, chosen from earlier batches so
    that successes are neither rare nor crowded on a few of them. None is tried again for
    having failed. `instrument` holds the errors' covariances with one; in large samples their
    posterior is normal, and independent of that of the slopes.
    """
    y, z = posterior.design.y[conditions.dated], posterior.design.z[conditions.dated]
    found, weights, accepted, tried, distinct, tries, size = [], [], 0, 0, 0, 1, 256
    widest, unstable = max(conditions.n, *(len(own.rows) for own in conditions.shocks)), 0
    pinned = conditions.instrumented is not None and len(conditions.shocks) == 1
    root = None if instrument is None else np.linalg.qr(instrument.errors, mode="r")
    held = posterior.coefficients.size + 2 * (conditions.horizon + 1) * conditions.n**2
    work = 0
    while accepted < count and work < (_MOST_WORK if accepted else _GIVE_UP_AFTER):
        coefficients, covariances = posterior.draw(random, size)
        factors = np.linalg.cholesky(covariances)
        moments = None
        if instrument is not None and root is not None:
            moments = instrument.estimate + random.standard_normal((size, len(root))) @ root
        table = conditions.table(coefficients, factors, y - z @ coefficients.mT, moments)  # type: ignore[arg-type]
        models, rotations = accepted_rotations(conditions, table, tries, random)
        if conditions.long_run:
            judged = np.unique(models)
            kept = np.isin(models, [m for m in judged if conditions.is_stable(coefficients[m])])
            models, rotations, unstable = models[kept], rotations[kept], unstable + (~kept).sum()
            work += len(judged) * (conditions.n * conditions.lags) ** 2
        work += size * (tries + _REDUCED_FORM)
        crowding = len(models) / max(len(np.unique(models)), 1)
        wanted = slice(count - accepted)
        accepted, tried = accepted + len(models), tried + size * tries
        models, rotations = models[wanted], rotations[wanted]
        distinct += len(np.unique(models))
        impacts = completed(factors[models] @ rotations, covariances[models])
        found.append(np.concatenate([coefficients[models], impacts], axis=-1))
        weights.append(_weights(conditions, table[models], rotations, random))
        rate = max(accepted, 0.5) / tried
        ceiling = max(2 * tries / crowding, 8) if crowding else 2 * tries
        tries = int(np.clip(min(0.5 / rate, ceiling), 1, 1 if pinned else 512))
        room = _NUMBERS_AT_ONCE // max(held, tries * widest)
        size = max(min(int(1.1 * (count - accepted) / rate / tries), room), 16)
    if accepted < min(count, _FEWEST_DRAWS):
        if unstable > accepted:
            raise FitError(NO_LONG_RUN)
        some = f"only {accepted}" if accepted else "none"
        raise FitError(
            f"{some} of {tried:,} candidates satisfied the restrictions. "
            + hardest(conditions, table, random)
        )
    parameters, weight = np.concatenate(found), np.concatenate(weights)
    if conditions.episodes:  # systematic resampling, in a random order so that regimes pair freely
        places = (np.arange(len(weight)) + random.random()) / len(weight) * weight.sum()
        chosen = np.searchsorted(weight.cumsum(), places).clip(max=len(weight) - 1)
        parameters = parameters[random.permutation(chosen)]
    effective = float(weight.sum() ** 2 / (weight**2).sum())
    dropped = float(unstable / (unstable + accepted))
    return Sample(parameters, tried, accepted / tried, effective, distinct, dropped)


def hardest(conditions: Conditions, table: Floats, random: np.random.Generator) -> str:
    """Names the restriction that the nearest misses fail most often."""
    models = np.arange(np.clip(10 * _NUMBERS_AT_ONCE // table[0].size, 200, 4000))
    table = table[models % len(table)]
    failed, columns = np.zeros((len(conditions.statements), len(table)), bool), dict[int, Floats]()
    for shock in _order(conditions):
        own = conditions.shocks[shock]
        column = _column(conditions, shock, table, models, list(columns.values()), 1, random)
        values = (own.inequalities(table) @ column.mT)[..., 0].T
        belongs = np.arange(len(failed))[:, None] == own.statements
        as_drawn, flipped = belongs @ (values < 0), belongs @ (values > 0)
        flip = flipped.sum(axis=0) < as_drawn.sum(axis=0)
        failed |= np.where(flip, flipped, as_drawn)
        columns[shock] = np.where(flip[:, None, None], -column, column)
    if conditions.episodes:
        holds = _episodes_hold(conditions, table, _joined(conditions, columns, random))
        failed[[episode.statement for episode in conditions.episodes]] |= ~holds
    misses = failed.sum(axis=0)
    shares = failed[:, misses == misses[misses > 0].min(initial=len(failed))].sum(axis=1)
    worst = int(np.argmax(shares + failed.mean(axis=1)))
    return (
        f"The one that fails most among the nearest misses is that {conditions.statements[worst]}; "
        f"{failed[worst].mean():.0%} of all candidates fail it. Relax that restriction first"
    )


def _order(conditions: Conditions) -> list[int]:
    """After any instrumented shock, those with more zeros come first (Arias, Rubio-Ramírez and
    Waggoner 2018)."""
    shocks, pinned = conditions.shocks, conditions.instrumented
    return sorted(range(len(shocks)), key=lambda j: (j != pinned, -len(shocks[j].zeros)))


def _column(
    conditions: Conditions,
    shock: int,
    table: Floats,
    models: Integers,
    earlier: list[Floats],
    tries: int,
    random: np.random.Generator,
) -> Floats:
    """[model, try, :]: the candidates for one shock, up to their signs."""
    if shock == conditions.instrumented:
        return conditions.instrument(table)[models, None].repeat(tries, axis=1)
    return _direction(table[:, conditions.shocks[shock].zeros][models], earlier, tries, random)


def members(conditions: Conditions, table: Floats, tries: int, enough: int) -> Floats:
    """Rotations in the set of one model, with a column for each named shock. They always come from
    the same random numbers, so that nearby dates give nearby results."""
    random, found = np.random.default_rng(0), []
    most = max(5 * _NUMBERS_AT_ONCE // (conditions.widest * conditions.n), 1)
    for attempts in (tries, 20_000, 50_000):
        for first in range(0, attempts, most):
            count = min(most, attempts - first)
            found.append(accepted_rotations(conditions, table, count, random)[1])
        if sum(map(len, found)) >= enough:
            break
    return np.concatenate(found)[..., : len(conditions.shocks)]


def _direction(
    zeros: Floats, earlier: list[Floats], tries: int, random: np.random.Generator
) -> Floats:
    """[model, try, :]: uniform among the unit vectors orthogonal to the zeros and to `earlier`."""
    basis: list[Floats] = []
    normal = random.standard_normal((len(zeros), tries, zeros.shape[-1]))
    for vector in [*earlier, *(zeros[:, [i]] for i in range(zeros.shape[1])), normal]:
        before = np.einsum("...i,...i->...", vector, vector)
        for unit in basis * 2:  # the second pass removes what rounding left
            vector = vector - np.einsum("...i,...i->...", vector, unit)[..., None] * unit
        after = np.einsum("...i,...i->...", vector, vector) if basis else before
        basis.append(vector / np.sqrt(np.where(after > 1e-20 * before, after, np.inf))[..., None])
    return basis[-1]


def _joined(
    conditions: Conditions, columns: dict[int, Floats], random: np.random.Generator
) -> Floats:
    ordered = [columns[shock] for shock in sorted(columns)]
    while conditions.episodes and len(ordered) < conditions.n:
        ordered.append(_direction(ordered[0][:, :0], ordered, 1, random))
    return np.concatenate(ordered, axis=1).mT


def _episodes_hold(conditions: Conditions, table: Floats, rotations: Floats) -> Booleans:
    responses, shocks = conditions.responses_and_shocks(table, rotations)
    return np.array([episode.holds(responses, shocks) for episode in conditions.episodes])


def _weights(
    conditions: Conditions, table: Floats, rotations: Floats, random: np.random.Generator
) -> Floats:
    """One over the chance that random shocks tell the same story (Antolín-Díaz and Rubio-Ramírez
    2018). That of the shocks' signs is the same in every model, so the signs are imposed."""
    hits, signs = np.zeros(len(table)), conditions.dated_signs
    if not conditions.episodes:
        return hits + 1
    responses = conditions.responses_and_shocks(table, rotations)[0]
    for first in range(0, len(table), 50):
        shocks = random.standard_normal((_SIMULATED_SHOCKS, *signs.shape))
        shocks = np.where(signs == 0, shocks, np.abs(shocks) * signs)
        part = responses[first : first + 50, None]
        holds = np.all([episode.holds(part, shocks) for episode in conditions.episodes], axis=0)
        hits[first : first + 50] = holds.sum(axis=1)
    return (_SIMULATED_SHOCKS + 1) / (hits + 1)
