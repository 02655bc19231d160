"""Whether a regression changes in the periods at its ends that a trimmed search leaves out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.profile_distribution import ProfileDistribution
from svarbp_core.inference.remedies import trim_within
from svarbp_core.inference.result import Note
from svarbp_core.inference.timeline import Timeline
from svarbp_core.text import counted, p_phrase, spoken

_LEVEL = 0.01  # low, since the p-values are asymptotic and rest on few periods
_FEWEST_DF = 5  # of the residuals in the periods that are tested
_LENGTHS = 80  # that are tried at each end, evenly spaced in their logarithm
_MOST_CORRELATION = 0.97  # as in Andrews and Monahan (1992)


@dataclass(frozen=True)
class Part:
    """The coefficients on the `freed` columns (T, q) of a regression that was fitted with its
    breaks. `basis` is an orthonormal one of all its regressors."""

    name: str
    residuals: Floats
    basis: Floats
    freed: Floats
    least_gain: float = 0.0  # in the sum of squares, for a change to count


@dataclass(frozen=True)
class Beyond:
    name: str
    cut: int
    p_value: float


def coefficient_parts(
    name: str, fit: Callable[[Sequence[int]], tuple[Floats, Floats]], cuts: Sequence[int], x: Floats
) -> Iterator[Part]:
    """The intercept alone, if it is among the breaking regressors `x`, and all of those. `fit`
    gives the residuals and the basis at some cuts.

    An outer break may stand in for one beyond the range, and absorb most of it. So the test is
    also made without that break, and then must gain as much as it did, by AIC.
    """
    constant = x[:, (np.ptp(x, axis=0) == 0) & (x[0] != 0)][:, :1]
    kinds = {"mean": constant} if constant.size else {}
    kinds |= {"coefficients": x} if x.shape[1] > constant.shape[1] else {}
    fits = [fit(each) for each in dict.fromkeys(map(tuple, [cuts, cuts[1:], cuts[:-1]]))]
    squares = [float(residuals @ residuals) for residuals, _ in fits]
    for kind, freed in kinds.items():
        allowance = 2 * (x.shape[1] - freed.shape[1]) * squares[0] / len(x)
        for each, own in zip(fits, squares, strict=True):
            yield Part(f"the {kind} of {name}", *each, freed, own - squares[0] - allowance)


def beyond_range(parts: Sequence[Part], shortest: int) -> Beyond | None:
    """The clearest further break that leaves fewer than `shortest` rows at an end, if one is
    clear. Its p-value allows for all dates (Andrews 1993) and all parts (Bonferroni)."""
    found = [each for part in parts if (each := _clearest(part, shortest))]
    best = min(found, key=lambda each: each.p_value, default=None)
    if best is None or (p_value := best.p_value * len({part.name for part in parts})) > _LEVEL:
        return None
    return Beyond(best.name, best.cut, p_value)


def beyond_range_note(found: Beyond, timeline: Timeline, shortest: int, needed: int) -> Note:
    """Under any trimming, a regime needs `needed` rows."""
    length = len(timeline.labels)
    first, last = map(spoken, timeline.dates([shortest, length - shortest]))
    left = min(found.cut, length - found.cut)
    remedy = trim_within(needed, left, length)
    way = f"Allow regimes of {counted(left, 'observation')} or fewer"
    if needed > left:
        way = "This model cannot be fitted to so few periods, so leave them out"
    date = spoken(timeline.date(found.cut))
    text = (
        f"The data point to a change in {found.name} after about {date} "
        f"({p_phrase(found.p_value)}), but breaks were sought only from {first} to {last}. Such a "
        f"change is missed, or given a wrong date within that range. {way}, or use find_changes "
        "(svarbp changes), which tests means and volatility to the ends."
    )
    return Note("dates", text, "warning", remedy)


def _clearest(part: Part, shortest: int) -> Beyond | None:
    length, count = part.freed.shape
    if (fewest := count + _FEWEST_DF) >= shortest:
        return None
    sizes = np.unique(np.geomspace(fewest, shortest - 1, _LENGTHS).round().astype(int)).tolist()
    ends = {size: slice(0, size) for size in sizes}
    ends |= {length - size: slice(length - size, length) for size in sizes}
    fits = {cut: _freed_in(part, rows) for cut, rows in ends.items()}
    cut = max(fits, key=lambda cut: fits[cut][0])
    (gain, change), rows = fits[cut], ends[cut]
    if gain < part.least_gain:
        return None
    left = part.residuals + part.basis @ (part.basis[rows].T @ change)
    left[rows] -= change
    # The errors may be larger there than elsewhere, and they may be autocorrelated.
    own = left[rows] @ left[rows] / (len(change) - count)
    variance = float(max(own, left @ left / max(length - part.basis.shape[1] - count, 1), 1e-300))
    root = min(max(float(left[1:] @ left[:-1] / (left @ left + 1e-300)), 0), _MOST_CORRELATION)
    statistic = gain / variance if count == 1 else min(gain / variance, _robust(part, rows, left))
    distribution = ProfileDistribution(count, fewest / length)
    return Beyond(part.name, cut, distribution.sup_p_value(statistic * (1 - root) / (1 + root)))


def _robust(part: Part, rows: slice, left: Floats) -> float:
    """The Wald statistic with the variance HC3, from the residuals `left` by the change. A large
    error at an extreme regressor, which a slope of its own would fit, does not decide it."""
    x = np.zeros_like(part.freed)
    x[rows] = part.freed[rows] / (np.linalg.norm(part.freed[rows], axis=0) + 1e-150)
    added, values, _ = np.linalg.svd(x - part.basis @ (part.basis.T @ x), full_matrices=False)
    added = added[:, values > 1e-5]
    room = 1 - (part.basis**2).sum(axis=1) - (added**2).sum(axis=1)
    scores, change = added * (left / room.clip(1e-8))[:, None], added.T @ part.residuals
    return float(change @ np.linalg.lstsq(scores.T @ scores, change)[0])


def _freed_in(part: Part, rows: slice) -> tuple[float, Floats]:
    """What coefficients of their own in these rows take off the sum of squares, with the others
    estimated again, and what they add to the fit there."""
    x = part.freed[rows] / (np.linalg.norm(part.freed[rows], axis=0) + 1e-150)
    explained, scores = part.basis[rows].T @ x, x.T @ part.residuals[rows]
    values, vectors = np.linalg.eigh(x.T @ x - explained.T @ explained)
    change = vectors @ (vectors.T @ scores / np.where(values > 1e-10, values, np.inf))
    return float(scores @ change), x @ change
