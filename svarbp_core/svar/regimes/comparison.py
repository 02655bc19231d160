"""The difference between two regimes' responses, and tests that there is none (Liu 2024, 4.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from operator import itemgetter
from typing import Any

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.inference.hypotheses import Outcome, wald_test
from svarbp_core.inference.result import Record
from svarbp_core.inference.sampling_error import PosteriorDraws, SamplingError
from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.equality import Equality
from svarbp_core.svar.regimes.fitting import Fitted
from svarbp_core.svar.regimes.freed import Freed, assumed_equal
from svarbp_core.svar.responses.counterfactual import PARTS, swapped
from svarbp_core.svar.responses.reduced_form import EQUAL_SLOPES, covariance_p_value, slopes_test

_MOST_FOR_ALL_PAIRS = 10


@dataclass(frozen=True)
class Comparison(Record):
    """The later regime's responses less the earlier one's, and tests that they are equal.

    The tests use the largest t-ratio over the horizons, since the covariance over many horizons is
    singular and a Wald statistic does not exist. They take the break dates as known. A scheme that
    identifies a set gives the posterior of the difference and no tests.

    Attributes
    ----------
    earlier, later : int
        The two regimes, numbered from 1.
    difference, lower, upper : ndarray
        The difference and its band, each (horizons, variables, shocks).
    p_values : ndarray
        (variables, shocks): that one response is equal at all horizons.
    shock_p_values : ndarray
        (shocks,): that all responses to one shock are equal.
    tests : tuple of Outcome
        First that all responses are equal, which shares its level with tests of what equal
        responses imply; then that the impact matrices and the lag coefficients are.
    assumed_equal : ndarray of bool
        (variables, shocks): the responses that the model makes equal, but for the size of the
        shock. Where regimes share what did not change, their tests come from a model in which
        each regime has a VAR of its own, and there are none if a regime is too short for that.
    counterfactuals, reverse_counterfactuals : dict of ndarray
        The earlier regime's responses with the later one's "slopes", "impact" or "variances", and
        the other way round.

    Examples
    --------
    >>> pair = svarbp.fit_regimes(data, ["1984Q1"], scheme="cholesky").comparisons[0]
    >>> pair.tests[0].p_value

    References
    ----------
    Liu (2024), section 4.3.
    """

    earlier: int
    later: int
    difference: Floats = field(repr=False)
    lower: Floats = field(repr=False)
    upper: Floats = field(repr=False)
    p_values: Floats
    shock_p_values: Floats
    tests: tuple[Outcome, ...]
    counterfactuals: dict[str, Floats] = field(repr=False)
    reverse_counterfactuals: dict[str, Floats] = field(repr=False)
    assumed_equal: Booleans = field(repr=False)
    _equality: Equality | None = field(default=None, repr=False)


def usual_regimes(lengths: Sequence[int]) -> list[int]:
    """The places of those to show at first: all of a few, and otherwise the latest and the two
    longest of the others."""
    if len(lengths) <= 4:
        return list(range(len(lengths)))
    return [*sorted(np.argsort(lengths[:-1], kind="stable")[-2:].tolist()), len(lengths) - 1]


def regimes_in_view(choice: Any, fit: Json) -> list[int]:
    """The places of those that a user picked. A choice lapses when the dates change."""
    current = isinstance(choice, dict) and choice.get("breaks") == fit["breaks"]
    every = range(len(fit["regimes"]))
    places = [r for r in every if current and r in (choice.get("regimes") or ())]
    return places or usual_regimes([regime["observations"] for regime in fit["regimes"]])


def usual_pairs(lengths: Sequence[int]) -> list[tuple[int, int]]:
    """All pairs; or among very many regimes, neighbours and pairs of the longest."""
    places = range(len(lengths))
    if len(lengths) <= _MOST_FOR_ALL_PAIRS:
        return list(combinations(places, 2))
    return sorted({*pairwise(places), *combinations(usual_regimes(lengths), 2)})


def compare(
    model: Model,
    fitted: Fitted,
    free: Freed | None,
    responses: SamplingError,
    earlier: int,
    later: int,
) -> Comparison:
    fits, change = fitted.fits, _difference(fitted.fits, responses, earlier, later)
    (lower, upper), (n, m) = model.band(change), change.estimate.shape[1:]
    p_values, shock_p_values = np.full((n, m), np.nan), np.full(m, np.nan)
    assumed, equality, tests = assumed_equal(model, fits, earlier, later), None, list[Outcome]()
    # A posterior gives no tests, and neither does a regime whose shocks are not identified.
    if not isinstance(change, PosteriorDraws) and not np.isnan(change.estimate).all():
        equality, tests = _tested(model, fitted, change, earlier, later)
        if assumed.any() and fitted.changes and not fits.joint:
            other, more = _tested_freely(model, free, earlier, later)
            equality = equality.with_cells(assumed, other)
            tests = list({test.name: test for test in (*more, *tests)}.values())
        p_values, shock_p_values = equality.p_values, equality.shock_p_values
        largest = float(equality.ratios.max())
        tests.insert(0, Outcome("responses", "All responses are equal", largest, equality.p_value))
    return Comparison(
        earlier=earlier + 1,
        later=later + 1,
        difference=change.estimate,
        lower=lower,
        upper=upper,
        p_values=p_values,
        shock_p_values=shock_p_values,
        tests=tuple(tests),
        counterfactuals=_swaps(model, fits, earlier, later),
        reverse_counterfactuals=_swaps(model, fits, later, earlier),
        assumed_equal=assumed,
        _equality=equality,
    )


def _difference(
    fits: RegimeFits, responses: SamplingError, earlier: int, later: int
) -> SamplingError:
    """A response that the two regimes share differs by nothing, and has no sampling error."""
    change = responses.linear(lambda r: r[..., later, :, :, :] - r[..., earlier, :, :, :])
    if not fits.estimator.tied or np.isnan(own := responses.estimate[earlier]).any():
        return change
    differs = np.abs(change.estimate) > 1e-9 * np.abs(own).max(axis=0)
    return change.linear(lambda values: values * differs)


def _tested(
    model: Model, fitted: Fitted, change: SamplingError, earlier: int, later: int
) -> tuple[Equality, list[Outcome]]:
    tests = list(_parameter_tests(fitted.fits, fitted.sampling_error, earlier, later))
    implied = _implied(model, fitted.fits, (earlier, later), tests)
    return Equality(*change.largest_ratios(-3, model.specification.seed), implied), tests


def _tested_freely(
    model: Model, free: Freed | None, *pair: int
) -> tuple[Equality | None, list[Outcome]]:
    if free is None or not set(pair) <= set(free.places):
        return None, []
    earlier, later = map(free.places.index, pair)
    change = _difference(free.fitted.fits, free.responses, earlier, later)
    if np.isnan(change.estimate).all():
        return None, []
    return _tested(model, free.fitted, change, earlier, later)


def _implied(
    model: Model, fits: RegimeFits, pair: tuple[int, int], tests: list[Outcome]
) -> dict[str, float]:
    """The p-values of what equal responses imply for the parameters."""
    settings, free = model.specification, {test.name: test.p_value for test in tests}
    same_slopes = fits.estimator.common_slopes or settings.horizon >= fits.design.lags
    same_slopes &= fits.scheme.pivots is None  # the responses to some shocks imply no such thing
    if fits.estimator.tied:  # the model itself says which parameters differ
        return {}
    implied = {"slopes": free.get("slopes", np.nan)} if same_slopes else {}
    if settings.shock_size == "sd":
        if fits.scheme.statistical or not same_slopes:  # else the reduced form fixes the impact
            implied["impact"] = free.get("impact", np.nan)
        if same_slopes:
            rows = fits.regimes[pair[0]], fits.regimes[pair[1]]
            implied["covariance"] = covariance_p_value(fits.design, *rows, settings.clustering)
    return implied


def _parameter_tests(
    fits: RegimeFits, parameters: SamplingError, earlier: int, later: int
) -> Iterator[Outcome]:
    """Only over what the model leaves free to differ."""
    design, estimator = fits.design, fits.estimator
    free, column = fits.scheme.free(design.n, design.k), np.arange(design.k + design.n)
    change = parameters.linear(lambda p: p[..., later, :, :] - p[..., earlier, :, :])
    if estimator.tied:
        layout, lagged = fits.sharing.coefficients, np.arange(design.k) < design.n * design.lags
        differ = (layout[later] != layout[earlier]) & lagged
        block = change.linear(lambda p: p[..., : design.k][..., differ])
        if 0 < differ.sum() < (block.replicates or 0) - 1:
            yield wald_test(
                "slopes", EQUAL_SLOPES, block.estimate, block.covariance, block.replicates
            )
        return
    blocks = {}
    if not fits.joint:
        blocks["impact"] = "The impact matrices are equal", column >= design.k
    if design.lags and not estimator.common_slopes and not estimator.cointegrated:
        blocks["slopes"] = EQUAL_SLOPES, column < design.n * design.lags
    for name, (null, columns) in blocks.items():
        # Forty jackknife samples say too little about the covariance of so many coefficients.
        if name == "slopes" and parameters.replicates and not parameters.drawn:
            yield slopes_test(
                design.over_common_scale(), fits.regimes[earlier], fits.regimes[later]
            )
            continue
        block = change.linear(itemgetter((..., free & columns)))
        covariance = block.covariance
        if name == "impact" and parameters.drawn and not fits.scheme.statistical:
            covariance = covariance / _kept_by_residuals(fits, earlier, later)
        yield wald_test(name, null, block.estimate, covariance, block.replicates)


def _kept_by_residuals(fits: RegimeFits, *pair: int) -> float:
    """The share of the errors' variance that residuals have, and so the draws made from them."""
    lengths = np.array([fits.regimes[r].stop - fits.regimes[r].start for r in pair])
    return float(np.average(fits.estimator.kept(fits)[list(pair)], weights=1 / lengths))


def _swaps(model: Model, fits: RegimeFits, regime: int, donor: int) -> dict[str, Floats]:
    changed = [swapped(fits.parameters, regime, donor, part, fits.scheme.pivots) for part in PARTS]
    return dict(zip(PARTS, model.responses()(np.array(changed)), strict=True))
