"""Tests (8) and (10) of Lütkepohl and Strohsal (2025) as published, with the bootstrap of B.1.

The product's own versions are in `responses/transmission_tests.py`.
"""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linear_sum_assignment

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.execution import Executor
from svarbp_core.inference.hypotheses import Outcome, wald_test
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.responses.transmission_tests import (
    CONSTANT_IMPACT,
    CONSTANT_ROTATION,
    givens_angles,
    rotations_of,
)

USUAL_DRAWS = 499
_MOST_SERIES = 8  # each draw tries all 2ⁿ signs
CAUTION = (
    "The tests as published can mislead. That of the rotation depends on how the shocks are "
    "labelled in each regime. That of a shock divides by one of its impacts, so a few draws with "
    "an impact near zero can decide the result, which then moves with the seed. Where they "
    "disagree with the other tests, prefer the others."
)


def require_few_series(n: int) -> None:
    if n > _MOST_SERIES:
        raise InputError(
            f"The tests as published try every order and sign of the shocks in each draw, and take "
            f"at most {_MOST_SERIES} series. Use fewer series, or leave out published."
        )


def published_tests(
    fits: RegimeFits, shocks: Sequence[str], draws: int, seed: int, executor: Executor
) -> list[Outcome]:
    """(8), and then (10) for each shock in the estimates' order."""
    k = fits.design.k
    bootstrap = Bootstrap.of(fits.design, fits.cuts, fits.parameters[..., :k])
    task = partial(_on_draw, fits, bootstrap, seed)
    found = executor.map(task, range(draws), "Bootstrapping the tests as published")
    usable = [each for each in found if each is not None]
    if len(usable) < 0.75 * draws:
        reason = f"Of {draws} draws, {draws - len(usable)} could not be fitted."
        nulls = [("(8)", CONSTANT_ROTATION), *(("(10)", CONSTANT_IMPACT.format(s)) for s in shocks)]
        return [Outcome.invalid(name, null, reason) for name, null in nulls]
    rotations, impacts = np.swapaxes(usable, 0, 1)
    return statistics(fits.parameters[..., k:], rotations, impacts, shocks)


def statistics(
    estimates: Floats, rotations: Floats, impacts: Floats, shocks: Sequence[str]
) -> list[Outcome]:
    """From each regime's B, and matched draws (draws, regimes, n, n) of its Q and of its B."""
    own = rotations_of(estimates)
    angles = published_angles(own)
    if len(set(np.linalg.det(own) > 0)) > 1:
        reason = (
            "With these labels, one regime's shocks are a mirror image of another's, which no "
            "angles describe. Label the shocks by other signs."
        )
        tests = [Outcome.invalid("(8)", CONSTANT_ROTATION, reason)]
    else:
        changes, errors = _arc(np.diff(angles, axis=0)), _arc(published_angles(rotations) - angles)
        tests = [_wald("(8)", CONSTANT_ROTATION, changes, errors)]
    for j, name in enumerate(shocks):
        changes = np.diff(_relative(estimates, j), axis=0)
        tests.append(_wald("(10)", CONSTANT_IMPACT.format(name), changes, _relative(impacts, j)))
    return tests


def published_angles(rotations: Floats) -> Floats:
    """θ of (5). If Q is a reflection, the last column of Σ's square root takes the sign."""
    return -givens_angles(rotations.mT)


def most_correlated(matrix: Floats, reference: Floats) -> Floats:
    """The order and signs of its columns whose entries correlate most with those of `reference`.

    Given the signs, the entries' variance is fixed, and the order is an assignment problem.
    """
    gains, best = (reference - reference.mean()).T @ matrix, (-np.inf, matrix)
    sums, squares = matrix.sum(axis=0), (matrix**2).sum()
    for signs in map(np.array, product((1, -1), repeat=len(matrix))):
        places, order = linear_sum_assignment(gains * signs, maximize=True)
        spread = np.sqrt(squares - (sums @ signs) ** 2 / matrix.size)
        if (correlation := gains[places, order] @ signs[order] / spread) > best[0]:
            best = correlation, (matrix * signs)[:, order]
    return best[1]


def _on_draw(fits: RegimeFits, bootstrap: Bootstrap, seed: int, number: int) -> Floats | None:
    """Each regime's Q and its B, each matched to its own estimate."""
    sample, k = bootstrap.draw(generator(seed, Stream.BANDS, number)), fits.design.k
    try:
        drawn, own = fits.refit(sample, fits.regimes)[..., k:], fits.parameters[..., k:]
        pairs = (rotations_of(drawn), rotations_of(own)), (drawn, own)
    except (FitError, np.linalg.LinAlgError):
        return None
    return np.array([list(map(most_correlated, *pair)) for pair in pairs])


def _arc(angles: Floats) -> Floats:
    return (angles + np.pi) % (2 * np.pi) - np.pi


def _relative(impacts: Floats, shock: int) -> Floats:
    """β: a column over its entry on the diagonal, without that entry."""
    return np.delete(impacts[..., shock] / impacts[..., shock, shock, None], shock, axis=-1)


def _wald(name: str, null: str, changes: Floats, draws: Floats) -> Outcome:
    """The regimes count as independent, and the covariance as known."""
    regimes, size = draws.shape[1:]
    covariance = block_diag(*(np.cov(own.T) for own in draws.swapaxes(0, 1)))
    steps = np.kron(np.diff(np.eye(regimes), axis=0), np.eye(size))
    return wald_test(name, null, changes.ravel(), steps @ covariance @ steps.T)
