"""The highest peak of the likelihood that many starts lead to."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor, call
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Record
from svarbp_core.svar.reduced.volatility import neighbours_mean
from svarbp_core.svar.switching.likelihood import Likelihood, Parameters, States

_ROUGH, _FINE = (1e-4, 500), (1e-9, 20_000)  # the gain at which EM stops, and its most steps
_SAME_PEAK = 0.05


@dataclass(frozen=True)
class Starts(Record):
    """Of so many `tried`, so many `reached` the highest peak, and so many were `degenerate`.
    `next_peak` is the log likelihood of the second highest, if there is one."""

    tried: int
    reached: int
    degenerate: int
    next_peak: float | None


def highest_peak(
    likelihood: Likelihood, count: int, starts: int, seed: int, executor: Executor
) -> tuple[Parameters, States, Starts]:
    work = partial(climb, likelihood, count, seed)
    ends = executor.map(work, range(starts), "Fitting the switching VAR from many starts")
    reasons = [end for end in ends if isinstance(end, str)]
    peaks = sorted((end for end in ends if not isinstance(end, str)), key=lambda end: -end[0])
    for place, (height, point) in enumerate(peaks):
        try:
            finish = partial(likelihood.maximum, point, *_FINE)
            point, states, converged = call(executor, "Refining the best fit", finish)
        except FitError as error:
            reasons.append(str(error))
            continue
        if not converged:
            reasons.append("the likelihood was too flat for the steps to settle")
            continue
        lower = [other for other, _ in peaks[place:] if other < height - _SAME_PEAK]
        reached = len(peaks) - place - len(lower)
        return point, states, Starts(starts, reached, len(reasons), max(lower, default=None))
    raise FitError(
        f"None of the {starts} starts led to a switching VAR with {count} states, mostly because "
        f"{max(sorted(reasons), key=reasons.count)}. Use fewer states or lags, let less switch, or "
        "leave out outliers."
    )


def climb(
    likelihood: Likelihood, count: int, seed: int, number: int
) -> tuple[float, Parameters] | str:
    """A peak and its height, or why this start led to none."""
    n, k = likelihood.centre.shape
    guess = np.full((likelihood.places[-1] + 1, count), 0.1 / count)
    guess[likelihood.places, _guess(likelihood, count, seed, number)] += 0.9
    even = np.full(count, 1 / count)
    sticky = 0.9 * np.eye(count) + 0.1 * even
    point = Parameters(np.zeros((count, n, k)), np.tile(np.eye(n), (count, 1, 1)), sticky, even)
    guess[0] = even
    try:
        point = likelihood.improved(point, States(0.0, guess, guess, len(guess) * sticky))
        point, states, _ = likelihood.maximum(point, *_ROUGH)
    except FitError as error:
        return str(error)
    return states.log_likelihood, point


def _guess(likelihood: Likelihood, count: int, seed: int, number: int) -> np.ndarray:
    """Each row's state, by the quantiles of some signal: the size of the errors, time, or one
    series' errors or their size. The later starts mix the series and vary the states' shares."""
    errors, random = (
        likelihood.y @ likelihood.colour.T,
        generator(seed, Stream.SWITCHING, 0, number),
    )
    errors, (length, n) = errors / errors.std(axis=0), errors.shape
    signals: list[Floats] = [np.linalg.norm(likelihood.y, axis=1), np.arange(length) * 1.0]
    signals += [*np.abs(errors.T), *errors.T]
    shares, decay = np.ones(count) / count, 0.8
    if number < len(signals):
        signal = signals[number]
    else:
        mixed = likelihood.y @ random.standard_normal(n)
        signal = (mixed, np.abs(mixed), random.standard_normal(length))[number % 3]
        shares, decay = random.dirichlet(np.full(count, 4.0)), 1 - 0.5 ** random.uniform(1, 5)
    near = neighbours_mean(np.ascontiguousarray(signal), np.array([decay]))[0]
    signal = decay * near + (1 - decay) * signal
    return np.searchsorted(np.quantile(signal, shares.cumsum()[:-1]), signal)
