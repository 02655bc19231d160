"""The Wald tests (8) and (10) of Lütkepohl and Strohsal (2025), for two regimes or more."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome, wald_test
from svarbp_core.inference.sampling_error import SamplingError

CONSTANT_ROTATION = "The rotation of the shocks is constant"
CONSTANT_IMPACT = "The relative impact of {} is constant"


def transmission_tests(parameters: SamplingError, shocks: Sequence[str]) -> list[Outcome]:
    """Test (8) that the rotation is constant, then (10) for each shock in the estimates' order."""
    n = len(shocks)
    impacts = parameters.linear(lambda values: values[..., -n:])
    reference = rotations_of(impacts.estimate)[0]

    def angles(impact: Floats) -> Floats:
        return givens_angles(reference.T @ rotations_of(impact))

    tests = [_equal_in_all("(8)", CONSTANT_ROTATION, impacts, angles)]
    # Each column is divided by the entry furthest from zero. The ratio is linearised at the
    # estimate: otherwise one draw with a tiny denominator would swamp the variance.
    shares = impacts.estimate / np.linalg.norm(impacts.estimate, axis=-1, keepdims=True)
    pivots = np.abs(shares).min(axis=0).argmax(axis=0)
    for j, name in enumerate(shocks):
        relative = partial(_relative, impacts.estimate[..., j], j, pivots[j])
        tests.append(_equal_in_all("(10)", CONSTANT_IMPACT.format(name), impacts, relative))
    return tests


def _relative(estimate: Floats, shock: int, pivot: int, impact: Floats) -> Floats:
    column, divisor = impact[..., shock], estimate[..., pivot, None]
    ratios = (column - estimate * (column[..., pivot, None] / divisor - 1)) / divisor
    return np.delete(ratios, pivot, axis=-1)


def givens_angles(rotations: Floats) -> Floats:
    """θ of Q = G_12(θ_1) G_13(θ_2) ... G_{n−1,n}; all zero at the identity, so none wraps there."""
    rest, angles = rotations.copy(), []
    for i, j in combinations(range(rotations.shape[-1]), 2):
        angles.append(np.arctan2(rest[..., j, i], rest[..., i, i]))
        cosine, sine = np.cos(angles[-1])[..., None], np.sin(angles[-1])[..., None]
        upper, lower = rest[..., i, :], rest[..., j, :]
        rest[..., i, :], rest[..., j, :] = (
            cosine * upper + sine * lower,
            cosine * lower - sine * upper,
        )
    return np.stack(angles, axis=-1)


def rotations_of(impacts: Floats) -> Floats:
    """Q of B = L Q, with L the Cholesky factor of B B'."""
    return np.linalg.solve(np.linalg.cholesky(impacts @ impacts.mT), impacts)


def _equal_in_all(
    name: str, null: str, impacts: SamplingError, function: Callable[[Floats], Floats]
) -> Outcome:
    changes = impacts.through(function).linear(
        lambda values: np.diff(values, axis=-2).reshape(*values.shape[:-2], -1)
    )
    return wald_test(name, null, changes.estimate, changes.covariance, changes.replicates)
