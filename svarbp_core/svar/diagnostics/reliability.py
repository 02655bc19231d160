"""Can I trust this? The default procedure, run on samples from the model that was fitted."""

import operator
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS, Executor, call
from svarbp_core.export.chart import plotted
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Note, Result, tests_frame, titled
from svarbp_core.svar.breaks.search import calibrated_breaks, date_set_of
from svarbp_core.svar.changes.result import changes_of
from svarbp_core.svar.diagnostics.charts import reliability_rates
from svarbp_core.svar.given_change import GivenChange
from svarbp_core.svar.identification.clustered_errors import ClusteredDraws
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.clustering import Clustering
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.regimes.fitting import fit_at
from svarbp_core.svar.regimes.plan import fit_points, plan_regimes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAMES = ("False breaks", "Power", "Right number of breaks", "Date-set coverage", "Band coverage")


@dataclass(frozen=True)
class Rate:
    """A share over `samples`, with its Monte Carlo error and any nominal value."""

    name: str
    share: float
    error: float
    samples: int
    nominal: float | None


@dataclass(frozen=True, repr=False)
class Reliability(Result):
    """The result of `check_reliability`.

    Attributes
    ----------
    verdict : str
        The finding in words.
    rates : tuple
        The shares of false breaks, power and coverage, each with its Monte Carlo `error`, its
        number of `samples` and its `nominal` value.
    """

    verdict: str
    rates: tuple[Rate, ...]
    notes: tuple[Note, ...]

    def table(self) -> pd.DataFrame:
        """A row for each rate."""
        columns = ["name", "share", "error", "samples", "nominal"]
        return tests_frame(self.rates, columns).set_index("name")

    def plot(self) -> "Figure":
        """Each rate with two Monte Carlo errors on either side, against its nominal value."""
        return plotted(reliability_rates(self.to_dict()))

    def _sections(self) -> list[str]:
        return [self.verdict, titled("In samples from the fitted model", self.table())]


def reliability_of(
    model: Model,
    dates: Sequence[str],
    replications: int,
    executor: Executor,
    changes: Sequence[Any] = (),
) -> Reliability:
    """`changes` say what changes at the dates, if the regimes share the rest."""
    settings = model.specification.changed(draws=0, own_lags=False)
    model = replace(model, specification=settings)
    if not _separately(model):
        model.search_range()
    plan = plan_regimes(model, dates, changes or settings.changes)
    truth = call(executor, "Fitting the regimes", partial(plan.fit, settings.ordering))
    task = partial(_replicate, model, truth, plan.changes)
    outcomes = np.array(executor.map(task, range(replications), "Simulating from the fitted model"))
    nominal = (settings.level, None, None, settings.set_level, settings.band_level)
    rates = tuple(
        Rate(name, float(kept.mean()), float(kept.std() / np.sqrt(len(kept))), len(kept), target)
        for name, values, target in zip(_NAMES, outcomes.T, nominal, strict=True)
        if len(kept := values[~np.isnan(values)])
    )
    doubts = [text for rate in rates if (text := _doubt(rate))]
    verdict = " ".join(doubts) or (
        "In samples like yours, false breaks are no more frequent than the level allows, and the "
        "date sets and bands cover as they should."
    )
    notes = []
    if failed := int(np.isnan(outcomes[:, -1]).sum()):
        text = f"The regimes could not be fitted in {failed} of the {replications} samples."
        notes.append(Note("responses", text))
    return Reliability(verdict, rates, tuple(notes))


def _doubt(rate: Rate) -> str | None:
    """A rate counts as off if it is two errors and three points on the wrong side."""
    share, margin = f"{rate.share:.0%}", max(2 * rate.error, 0.03)
    if rate.name == "Power" and rate.share < 0.5:
        return f"Breaks like these are found in only {share} of samples, so others may be missed."
    if rate.name == "False breaks":
        too_many = rate.nominal is not None and rate.share > rate.nominal + margin
        return (
            f"A break is found in {share} of the samples that have none, so use a lower "
            "significance level."
        ) * too_many
    if rate.nominal is not None and rate.share < rate.nominal - margin:
        return f"{rate.name} is {share}, not {rate.nominal:.0%}, so they are too narrow."
    return None


def _separately(model: Model) -> bool:
    return model.specification.procedure == "separate" or bool(model.specification.changes)


def _replicate(
    model: Model, truth: RegimeFits, changes: Sequence[GivenChange], number: int
) -> Floats:
    """One sample without a break and one with the fitted breaks; NaN for what cannot be judged."""
    settings, design = model.specification, truth.design
    random = generator(settings.seed, Stream.TRUST, number)
    fresh = settings.changed(seed=int(random.integers(2**31)))
    found = np.full(len(_NAMES), np.nan)
    try:
        first_step = fresh.changed(max_breaks=1)
        found[0] = _finds_any(replace(model, design=_calm(model, random), specification=first_step))
        sample = replace(model, design=_drawn(truth, random, bool(changes)), specification=fresh)
        dates = design.timeline.dates(truth.cuts)
        if truth.cuts and changes and _separately(model):
            found[1:4] = _separate_rates(sample, changes)
        elif truth.cuts:
            search, level = calibrated_breaks(sample, precise=False), settings.set_level
            found[1:3] = bool(search.cuts), len(search.cuts) == len(truth.cuts)
            if not changes:
                found[3] = date_set_of(sample, truth.cuts).test(dates).p_value > 1 - level
            elif found[2] and (own := search.date_set(design.timeline, level)):
                found[3] = np.mean(list(map(operator.contains, own.dates, dates)))
        found[4] = _band_coverage(sample, dates, changes, truth)
    except (InputError, np.linalg.LinAlgError):
        pass
    return found


def _calm(model: Model, random: np.random.Generator) -> Design:
    """A sample under the search's null. The separate tests take volatility as constant, unless
    the periods are weighted: then it keeps its path."""
    if model.weighted and _separately(model):
        return _drawn(fit_points(model, ()), random, shared=False)
    stable = Bootstrap.of(model.design)
    if _separately(model) or not model.specification.clustering:
        return stable.draw(random)
    return ClusteredDraws.of(stable, Clustering.persistent)(random)


def _drawn(truth: RegimeFits, random: np.random.Generator, shared: bool) -> Design:
    """Regimes that share parameters can be too short to resample, so their shocks are pooled."""
    design = truth.design
    if truth.estimator.weighted:
        return truth.estimator.bootstrap(truth, truth.parameters[..., : design.k]).draw(random)
    world = Bootstrap.of(design, truth.cuts, truth.parameters[..., : design.k])
    if not shared:
        return world.draw(random, "block")
    return world.pooled(truth.error_covariances, [slice(0, design.length)]).draw(random)


def _finds_any(sample: Model) -> bool:
    if _separately(sample):
        return bool(changes_of(sample, precise=False)._breaking)
    return bool(calibrated_breaks(sample, precise=False).cuts)


def _separate_rates(sample: Model, changes: Sequence[GivenChange]) -> tuple[bool, bool, float]:
    """Whether any change is found; whether each series has the right number in each part; and,
    where it has, the share of the sets that cover."""
    found, true = defaultdict(list), defaultdict(list)
    for change in changes_of(sample, precise=False)._breaking:
        for name in change.series:
            own = [each.date_set for each in change.effects if each.series == (name,)]
            found[change.part, name].append(own[0] if own else change.date_set)
    for given in changes:
        for name in given.series or sample.design.variables:
            true[given.part, name].append(given.date)
    right = [key for key in true if len(found.get(key, ())) == len(true[key])]
    covered = [
        d in inside for key in right for d, inside in zip(true[key], found[key], strict=True)
    ]
    share = float(np.mean(covered)) if covered else np.nan
    return bool(found), len(right) == len(true) == len(found), share


def _band_coverage(
    sample: Model, dates: Sequence[str], changes: Sequence[GivenChange], truth: RegimeFits
) -> float:
    """The share of all responses that their delta-method bands cover, given the true dates."""
    fitted, k = fit_at(sample, dates, IN_PROCESS, changes), sample.design.k
    wanted = truth.parameters
    if sample.scheme.statistical:
        for true, estimate in zip(wanted, fitted.fits.estimates, strict=True):
            true[:, k:] = match_columns(true[:, k:], estimate.impact).apply(true[:, k:])
    responses = fitted.sampling_error.through(sample.responses())
    width = responses.half_width(sample.specification.band_level)
    covered = np.abs(responses.estimate - sample.responses()(wanted)) <= width
    return float(covered[width > 1e-8 * width.max(axis=1, keepdims=True)].mean())
