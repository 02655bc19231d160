"""Each state's shocks under the schemes that read only the errors' covariance, and their bands."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.svar.identification.estimate import ReducedForm
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.recursion import recurse
from svarbp_core.svar.switching.likelihood import Likelihood, Parameters, States

_REFIT = 1e-3, 200  # the gain at which EM stops in a bootstrap sample, and its most steps
_MOST_FAILURES = 0.25


@dataclass(frozen=True)
class Fit:
    """`point` is in the likelihood's own coordinates."""

    design: Design
    likelihood: Likelihood
    point: Parameters
    states: States

    @property
    def probabilities(self) -> Floats:
        return self.states.smoothed[self.likelihood.places]

    def reduced_forms(self) -> list[ReducedForm]:
        """Each state's, with the errors of the periods in which it is the likeliest."""
        own, likeliest = self.likelihood.in_units(self.point), self.probabilities.argmax(axis=1)
        errors = self.likelihood.colour @ self.likelihood.errors(self.point)
        return [
            ReducedForm(own.coefficients[s], errors[s].T[likeliest == s], own.covariances[s])
            for s in range(len(errors))
        ]

    def identified(
        self, scheme: Scheme, near: JointFit | None = None
    ) -> tuple[Floats, JointFit | None]:
        """[state, n, k + n]. For a scheme that identifies a set, the impacts are still any root."""
        forms, joint = self.reduced_forms(), None
        moments = np.array([form.covariance for form in forms])
        if isinstance(scheme, JointScheme):
            periods = self.probabilities.sum(axis=0)
            joint = scheme.near(near, moments, periods) if near else scheme.search(moments, periods)
            impacts = joint.impacts
        elif isinstance(scheme, SetScheme):
            impacts = np.linalg.cholesky(moments).astype(float)
        else:
            impacts = np.array([scheme.given_slopes(form).impact for form in forms])
        return np.concatenate([[form.coefficients for form in forms], impacts], axis=2), joint


def bootstrap(
    fit: Fit, scheme: Scheme, joint: JointFit | None, draws: int, seed: int, executor: Executor
) -> Floats:
    """[draw, state, n, k + n] of the samples that could be fitted."""
    work = partial(_refitted, fit, scheme, joint, seed)
    found = executor.map(work, range(draws), "Drawing the bands of the switching VAR")
    kept = [each for each in found if each is not None]
    if len(kept) < (1 - _MOST_FAILURES) * draws:
        raise FitError(
            f"The switching VAR could not be fitted to {draws - len(kept)} of {draws} bootstrap "
            "samples, since a state is barely there. Use fewer states or let less switch; or set "
            "draws to 0 for the estimates without bands."
        )
    return np.array(kept)


def _refitted(
    fit: Fit, scheme: Scheme, joint: JointFit | None, seed: int, number: int
) -> Floats | None:
    """The states are drawn given the data, so that every sample visits each of them. The errors
    are resampled within a state. The fit then has to find the states anew."""
    design, likelihood, random = (
        fit.design,
        fit.likelihood,
        generator(seed, Stream.SWITCHING, 1, number),
    )
    path = drawn_path(fit.states.filtered, fit.point.transition, random)[likelihood.places]
    by_state, errors = likelihood.colour @ likelihood.errors(fit.point), np.empty(design.y.shape)
    for state, weights in enumerate(fit.probabilities.T):
        shares, rows = weights / weights.sum(), path == state
        centred = by_state[state].T - by_state[state] @ shares
        errors[rows] = random.choice(centred, rows.sum(), p=shares)
    coefficients = np.ascontiguousarray(likelihood.in_units(fit.point).coefficients)
    sample = recurse(design.z, design.restarts, design.lags, coefficients, path, errors)
    try:
        with np.errstate(all="ignore"):
            other = likelihood.with_data(*sample)
            point, states, _ = other.maximum(fit.point, *_REFIT)
            return Fit(design, other, point, states).identified(scheme, joint)[0]
    except (FitError, np.linalg.LinAlgError):
        return None


def drawn_path(filtered: Floats, transition: Floats, random: np.random.Generator) -> Integers:
    """From the distribution of the states given the data, backwards (Chib 1996)."""
    length, count = filtered.shape
    sums = (filtered[:, None, :] * transition.T).cumsum(axis=2)  # [period, next state, state]
    sums[-1] = filtered[-1].cumsum()
    uniforms = random.random((length, 1, 1))
    choices = (sums[..., : count - 1] < uniforms * sums[..., -1:]).sum(axis=2).tolist()
    path = [0]
    for row in reversed(choices):
        path.append(row[path[-1]])
    return np.array(path[:0:-1], dtype=np.int64)
