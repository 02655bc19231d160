"""Newton's method for the small likelihoods of the ML schemes."""

from collections.abc import Callable

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError

MOST_STEPS = 300


def maximise(
    value: Callable[[Floats], float],
    derivatives: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    bounds: tuple[Floats, Floats] | None = None,
    steps: int = MOST_STEPS,
) -> tuple[Floats, float]:
    """`value` is a mean log-likelihood; `derivatives` gives its gradient and minus its Hessian.

    Curvature of the wrong sign is reversed, so that every step climbs.
    """
    low, high = bounds or (np.full(len(start), -np.inf), np.full(len(start), np.inf))
    point, height = start, value(start)
    for _ in range(steps if np.isfinite(height) else 0):
        gradient, curvature = derivatives(point)
        free = ~(((point <= low) & (gradient < 0)) | ((point >= high) & (gradient > 0)))
        block = curvature[free][:, free]
        scale = np.sqrt(np.abs(np.diag(block)) + 1e-300)
        roots, vectors = np.linalg.eigh(block / scale / scale[:, None])
        step = np.zeros(len(point))
        step[free] = vectors @ (gradient[free] / scale @ vectors / np.abs(roots).clip(1e-9)) / scale
        gain = float(step @ gradient)
        if gain < 1e-13:
            return np.clip(point + step, low, high), height
        step *= min(1, 1 / np.sqrt(gain))
        for _ in range(40):
            trial = np.clip(point + step, low, high)
            if (trial_height := value(trial)) > height:
                break
            step /= 2
        else:
            if gain < 1e-8:  # as high as rounding allows
                return point, height
            break
        point, height = trial, trial_height
    raise FitError("the search for the likelihood's maximum did not converge")
