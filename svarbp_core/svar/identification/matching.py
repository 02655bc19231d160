"""Keeps the identity of shocks that are identified only up to order and sign."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from svarbp_core.arrays import Booleans, Floats, Integers

_TINY = 1e-300


@dataclass(frozen=True)
class Relabelling:
    """New shock j is old shock `order[j]` times `signs[j]`."""

    order: Integers
    signs: Floats

    @property
    def is_identity(self) -> bool:
        return self.order.tolist() == list(range(len(self.order))) and min(self.signs) > 0

    def apply(self, values: Floats) -> Floats:
        """To an array whose last axis is the shocks."""
        return values[..., self.order] * self.signs


def match_columns(impact: Floats, reference: Floats) -> Relabelling:
    """Pair each column of `impact` with the column of `reference` that is the same shock.

    C = reference⁻¹ impact writes the new shocks in terms of the old. The pairing maximises the
    product of |C_ij (C⁻¹)_ji|, which depends neither on the units of the variables nor on the
    sizes of the shocks, and is the same in both directions.
    """
    mixing = np.linalg.inv(reference) @ impact
    return _assign(mixing * np.linalg.inv(mixing).T, mixing)


def pair_shocks(impact: Floats, count: int, reference: Floats) -> Floats:
    """The signed selection (count, m) that gives each of the m shocks of `reference` its likeness
    among the first `count` of the square `impact`. A shock left without one has NaN."""
    weights = np.full((count, reference.shape[1]), np.nan)
    if np.isnan(impact).any() or np.isnan(reference).any():
        return weights
    if weights.shape == impact.shape:
        return match_columns(impact, reference).apply(np.eye(count))
    mixing = np.linalg.solve(impact, reference)
    likeness = (mixing / np.linalg.norm(mixing, axis=0))[:count]
    rows, columns = linear_sum_assignment(np.abs(likeness), maximize=True)
    weights[:, columns] = 0
    weights[rows, columns] = np.sign(likeness[rows, columns])
    return weights


def crossing(before: Floats, after: Floats) -> Booleans:
    """The shocks of one regime that are more like another shock of the next than like their own."""
    return np.asarray(match_columns(after, before).order != np.arange(len(before)))


def diagonal_order(impact: Floats) -> Relabelling:
    """The order with the largest product on the diagonal, made positive; free of units."""
    return _assign(impact, impact)


def published_order(impact: Floats) -> Relabelling:
    """Liu (2024, 2.2): |b_ii| > |b_ij| for j > i, and a positive diagonal."""
    remaining, order = list(range(len(impact))), []
    for row in np.abs(impact):
        order.append(remaining.pop(int(np.argmax(row[remaining]))))
    return _signed(np.array(order), impact)


def _assign(affinity: Floats, signed: Floats) -> Relabelling:
    _, order = linear_sum_assignment(np.log(np.abs(affinity) + _TINY), maximize=True)
    return _signed(order, signed)


def _signed(order: Integers, matrix: Floats) -> Relabelling:
    return Relabelling(order, np.copysign(1.0, matrix[:, order].diagonal()))
