"""The regimes under a scheme that identifies a set of models."""

from functools import partial

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor, call
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Note
from svarbp_core.inference.sampling_error import PosteriorDraws
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.identification.estimate import Estimate
from svarbp_core.svar.identification.regime_fits import RegimeFits, cannot_fit
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.posterior import Posterior
from svarbp_core.svar.regimes.plan import Plan

POSTERIOR_NOTE = Note(
    "responses",
    "Regimes are compared by the posterior of their differences, which gives no test. That "
    "posterior depends on the prior over rotations, which the data do not revise.",
)


def draw_each_regime(
    model: Model, scheme: SetScheme, plan: Plan, executor: Executor
) -> tuple[RegimeFits, PosteriorDraws]:
    """Each regime's estimate is its draw nearest the median."""
    plan = call(executor, "Fitting the regimes", plan.prepared) if model.weighted else plan
    settings, design, estimator, cuts = model.specification, plan.design, plan.estimator, plan.cuts
    posteriors = call(executor, "Fitting the regimes", partial(_posteriors, plan))
    task = partial(_draw, scheme, settings.draws or scheme.usual_draws, settings.seed)
    found = executor.map(task, list(enumerate(posteriors)), "Drawing from the identified set")
    fits = RegimeFits(design, estimator, cuts, tuple(estimate for estimate, _ in found))
    fewest = min(len(draws) for _, draws in found)
    return fits, PosteriorDraws.of(np.stack([draws[:fewest] for _, draws in found], axis=1))


def _posteriors(plan: Plan) -> list[Posterior]:
    try:
        return plan.estimator.posteriors(plan.design, segments(plan.cuts, plan.design.length))
    except FitError as error:
        raise cannot_fit("The regimes", error) from None


def _draw(
    scheme: SetScheme, count: int, seed: int, job: tuple[int, Posterior]
) -> tuple[Estimate, Floats]:
    number, posterior = job
    try:
        drawn = scheme.draw(posterior, count, generator(seed, Stream.BANDS, number))
    except FitError as error:
        span = posterior.design.timeline.span(slice(0, posterior.design.length))
        raise cannot_fit(f"The regime from {span}", error) from None
    return scheme.nearest_median(drawn), drawn.parameters
