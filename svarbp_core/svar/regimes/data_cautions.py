"""Series that barely move or nearly repeat others, and shocks whose size the data do not bear."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh

from svarbp_core.arrays import Floats
from svarbp_core.inference.result import Note
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.text import listed, rounded

_FEWEST_PERIODS = 8
_STILL = 0.05  # of the usual change from one period to the next
_UNCHANGED = 0.85  # share of the periods
_FAR = 1.25  # ratio of two standard deviations
_FAR_IN_SOME_DIRECTION = 1.5


def degenerate_series(fits: RegimeFits, regime: int) -> list[str]:
    """Why this regime's responses cannot be read as they stand."""
    span = fits.design.timeline.span(fits.regimes[regime])
    return [*_nearly_constant(fits, regime, span), *_nearly_collinear(fits, regime, span)]


def _nearly_constant(fits: RegimeFits, regime: int, span: str) -> Iterator[str]:
    design, own = fits.design, fits.design.y[fits.regimes[regime]]
    if len(own) < _FEWEST_PERIODS:
        return
    moves, usual = np.diff(own, axis=0), np.sqrt((np.diff(design.y, axis=0) ** 2).mean(axis=0))
    for name, move, size in zip(design.variables, moves.T, usual, strict=True):
        if (move == 0).mean() >= _UNCHANGED:
            fact = f"it changes in only {np.count_nonzero(move)} of {len(own)} periods"
        elif (share := np.sqrt((move**2).mean()) / size) < _STILL:
            fact = f"it moves {share:.1%} as much as in the whole sample"
        else:
            continue
        yield (
            f"{name} is nearly constant from {span}: {fact}. The effects of a shock to it there "
            "extrapolate from tiny movements, and may be absurdly large. Leave those periods out, "
            "or use a series that moves in them, such as a shadow rate for a pegged policy rate."
        )


def _nearly_collinear(fits: RegimeFits, regime: int, span: str) -> Iterator[str]:
    """If one error is a combination of the others, up to the rounding of the data or to 0.1% of
    its variance."""
    design, covariance = fits.design, fits.error_covariances[regime]
    if design.n < 2 or fits.identified_on[regime].design.length < design.k + 3 * design.n:
        return
    scale = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    left, weights = values[0], vectors[:, 0]
    rounding = weights**2 @ (_rounding_steps(design.y) / scale) ** 2 / 12
    if left < 1e-3 * (weights**2).max() or left < min(4 * rounding, 0.02):
        names = [
            design.variables[i] for i in np.flatnonzero(weights**2 > 0.01 * (weights**2).max())
        ]
        yield (
            f"From {span}, {listed(names, limit=12)} are collinear up to rounding: given the past, "
            "one follows from the others. One shock is then mere noise, and the coefficients on "
            "these series are erratic. Take one of them out of the model."
        )


def _rounding_steps(values: Floats) -> Floats:
    """The last decimal place that each series is given to; zero beyond the sixth."""
    steps = np.zeros(values.shape[1])
    for decimals in range(6, -1, -1):
        scaled = values * 10**decimals
        steps[(np.abs(scaled - scaled.round()) < 1e-4).all(axis=0)] = 10.0**-decimals
    return steps


def scale_notes(fits: RegimeFits) -> Iterator[Note]:
    """Where B B' is far from the covariance of the residuals, under either usual divisor."""
    design, facts = fits.design, {}
    parts = fits.fitted, fits.identified_on, fits.error_covariances, fits.estimator.kept(fits)
    for regime, own, covariance, kept in zip(*parts, strict=True):
        # A scheme may scale its shocks over the periods that its further series cover.
        in_part = own.design.further is not None and np.isnan(own.design.further).any()
        if in_part or not regime.estimate.identified:
            continue
        implied = fits.scheme.implied_covariance(regime.estimate)
        smaller = np.sqrt(kept)
        theirs, ours = np.sqrt(np.diag(covariance)), np.sqrt(np.diag(implied))
        off = np.maximum(ours / theirs, smaller * theirs / ours)
        units = np.outer(theirs, theirs)
        sizes = np.sqrt(eigh(implied / units, covariance / units, eigvals_only=True).clip(1e-300))
        if off.max() > _FAR:
            i = int(off.argmax())
            facts[regime.span] = (
                f"an error s.d. of {rounded(ours[i], '.3g')} for {design.variables[i]} from "
                f"{regime.span}, against {rounded(theirs[i], '.3g')} in the residuals"
            )
        elif max(sizes.max(), smaller / sizes.min()) > _FAR_IN_SOME_DIRECTION:
            facts[regime.span] = f"correlations from {regime.span} unlike those of the residuals"
    if facts:
        shown = [*facts.values()][:3] + [f"the like in {len(facts) - 3} more"] * (len(facts) > 3)
        tied = fits.joint or any(map(fits.estimator.borrows, range(len(fits.regimes))))
        cause = (
            "That comes of tying the impacts across regimes; a recursive scheme avoids it"
            if tied
            else "Outliers or restrictions that do not fit can cause this: leave unusual periods "
            "out, or try another scheme"
        )
        text = (
            f"The impact matrix implies {'; '.join(shown)}. So the shocks are not really one "
            f"standard deviation in size, and the variance decomposition is unreliable. {cause}."
        )
        yield Note("identification", text, "warning")
