"""Inference with an external instrument that holds however weak it is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import chdtri

from svarbp_core.arrays import Floats, Integers
from svarbp_core.inference.resampling import bootstrap_p_value
from svarbp_core.inference.sampling_error import SamplingError

_DRAWS = 399
_DRAWS_FOR_A_SEARCH = 199
_MOST_DATES = 25
_ROUNDS = 5


def ratio_sets(
    numerators: SamplingError, denominator: SamplingError, level: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The λ that a t-test of N − λ D = 0 does not reject (Montiel Olea, Stock and Watson 2021).

    Gives each set's lower and upper end, and the ends of the gap in a set of two rays. The sets
    are bounded if D itself differs significantly from zero.
    """
    critical, top, bottom = chdtri(1, 1 - level), numerators.estimate, denominator.estimate
    a = bottom**2 - critical * denominator.standard_error**2
    b = top * bottom - critical * np.tensordot(denominator.errors, numerators.errors, 1)
    square = b**2 - a * (top**2 - critical * numerators.standard_error**2)
    root, nothing = np.sqrt(square.clip(0)), np.full_like(top, np.nan)
    if a > 0:
        return (b - root) / a, (b + root) / a, nothing, nothing
    gaps = np.where(square > 0, [(b + root) / a, (b - root) / a], np.nan)
    return np.full_like(top, -np.inf), np.full_like(top, np.inf), gaps[0], gaps[1]


def equal_directions(parts: Sequence[Floats], random: np.random.Generator) -> tuple[float, float]:
    """That the products of errors and instrument, (periods, n) in each part, have means that are
    multiples of one vector: the statistic and its bootstrap p-value.

    The statistic is the Anderson–Rubin statistic of the best common vector. Its χ² limit is too
    cautious under a weak instrument, so the draws are made at the instrument's estimated strength.
    """
    ends = np.cumsum([len(part) for part in parts])
    scan = DirectionScan(np.concatenate(parts), ends[None, :-1])
    statistic = float(scan.statistics[0])
    return statistic, bootstrap_p_value(statistic, scan.largest(_DRAWS, random))


def direction_break(
    products: Floats, trim: float, random: np.random.Generator
) -> tuple[int, float, float] | None:
    """The same at the most favourable of up to 25 evenly spaced dates: the likeliest cut, the
    statistic and its p-value. None if too few products differ from zero."""
    active = np.count_nonzero(products.any(axis=1))
    if not (tried := direction_cuts(products, int(trim * active))):
        return None
    scan = DirectionScan(products, np.array(tried))
    statistic = float(scan.statistics.max())
    p_value = bootstrap_p_value(statistic, scan.largest(_DRAWS_FOR_A_SEARCH, random))
    # The statistic levels off under a large change, so least squares dates it: as a shift in the
    # mean of what the whole sample's direction leaves of the products.
    cuts = np.arange(tried[0], tried[-1] + 1)
    sums = across_direction(products).cumsum(axis=0)[cuts - 1]
    best = np.argmax((sums**2).sum(axis=1) / (cuts * (len(products) - cuts)))
    return int(cuts[best]), statistic, p_value


def direction_cuts(products: Floats, fewest: int) -> list[int]:
    """Cuts that leave at least so many products that differ from zero on each side."""
    active, fewest = np.flatnonzero(products.any(axis=1)), max(fewest, 5 * products.shape[1])
    if 2 * fewest > len(active):
        return []
    places = np.linspace(fewest, len(active) - fewest, _MOST_DATES).round().astype(int)
    return list((active[np.unique(places) - 1] + 1).tolist())


def across_direction(products: Floats) -> Floats:
    """The whitened products, less their part along the direction of their mean."""
    white = _standardised(products)
    direction = white.sum(axis=0) / np.linalg.norm(white.sum(axis=0))
    return white - np.outer(white @ direction, direction)


def _standardised(products: Floats) -> Floats:
    return np.asarray(np.linalg.qr(products)[0])


class DirectionScan:
    """The `statistics` for each cut, or each row of cuts, and a wild bootstrap around the common
    vector. Each part may have a strength and a variance of its own."""

    def __init__(self, products: Floats, cuts: Integers) -> None:
        products, (length, n) = _standardised(products), products.shape
        edges = np.column_stack([np.zeros(len(cuts)), cuts, np.full(len(cuts), length)])
        places = np.arange(length)
        inside = 1.0 * (places >= edges[:, :-1, None]) * (places < edges[:, 1:, None])
        squares = inside @ (products[:, :, None] * products[:, None]).reshape(length, -1)
        weights: Any = np.linalg.inv(squares.reshape(*inside.shape[:2], n, n) + 1e-12 * np.eye(n))
        fits = _distance((inside @ products)[..., None], weights)
        self.statistics, means = (each[:, 0] for each in fits)
        best = int(self.statistics.argmax())
        # Noise alone makes the fitted means this long, so the draws must not count it as strength.
        strength = np.einsum("ri,rij,rj->", means[best], weights[best], means[best])
        kept = np.sqrt(max(1 - (n + inside.shape[1] - 1) / strength, 0))
        path = (inside[best].T / inside[best].sum(axis=1)) @ means[best]
        self._means, self._noise = kept * path, products - path
        self._inside, self._weights = inside, weights

    def largest(self, draws: int, random: np.random.Generator) -> Floats:
        """The largest of the statistics in each draw."""
        (length, n), inside = self._noise.shape, self._inside
        signs = random.choice([-1.0, 1.0], (length, 1, draws))
        drawn = self._means[..., None] + self._noise[..., None] * signs
        sums = inside.reshape(-1, length) @ drawn.reshape(length, -1)
        return _distance(sums.reshape(*inside.shape[:2], n, -1), self._weights)[0].max(axis=0)


def _distance(sums: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """min over a and b of Σ_r (s_r − a_r b)' W_r (s_r − a_r b), by alternating least squares.

    `sums` are (cases, parts, n, draws) and `weights` (cases, parts, n, n). Gives the minimum
    (cases, draws) and the fitted a_r b (cases, draws, parts, n).
    """
    cases, parts, n, draws = sums.shape
    pulls, flat = weights @ sums, weights.reshape(cases, parts, -1)
    own = (pulls * sums).sum(axis=2)
    vector = np.take_along_axis(sums, own.argmax(axis=1)[:, None, None], axis=1)
    for round_ in range(_ROUNDS + 1):
        along = (pulls * vector).sum(axis=2)
        sizes = along / ((weights @ vector) * vector).sum(axis=2)
        if round_ < _ROUNDS:
            normal = (sizes.mT**2 @ flat).reshape(cases, draws, n, n)
            right = (sizes[:, :, None] * pulls).sum(axis=1).mT
            vector = np.linalg.solve(normal, right[..., None])[..., 0].mT[:, None]
    return (own - sizes * along).sum(axis=1), np.moveaxis(sizes[:, :, None] * vector, -1, 1)
