"""The closed forms and their sums, against dense normal densities and brute force."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from benchmarks.shapes import simple
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.shapes import gradual, recurring
from svarbp_core.svar.shapes.qll import qll_p_value
from svarbp_core.svar.shapes.regression import Regression
from svarbp_core.svar.shapes.sudden import Steps


def regression(data, lags=1):
    return Regression.of(Equations.of(build_design(data, lags)).reweighted(), 0)


def dense(fit, kernel):
    """The log Bayes factor of a change whose timing has this covariance, from the density of the
    errors in the directions that constant coefficients leave."""
    left = null_space(fit.basis.T)
    errors, unit, logs = fit.errors @ left, np.eye(left.shape[1]), []
    for cell in fit.cells:
        x = fit.x[:, : cell.width]
        covariance = unit + cell.variance * left.T @ (x @ x.T * kernel) @ left
        logs.append(multivariate_normal.logpdf(errors, cov=covariance))
    return logsumexp(logs) - np.log(len(logs)) - multivariate_normal.logpdf(errors, cov=unit)


@pytest.fixture(scope="module")
def fit():
    return regression(simple(0, "two steps", 41, 4.0))


@pytest.mark.parametrize("others", [[], [12], [5, 28]])
def test_steps_have_the_factor_of_the_dense_density(fit, others):
    steps = Steps(fit)
    scanned = steps.scan(others, slice(14, 20))
    for cut, factor in zip(range(14, 20), scanned, strict=True):
        timings = steps.timings([*others, cut])
        assert factor == pytest.approx(dense(fit, timings.T @ timings))


@pytest.mark.parametrize(("lags", "least"), [(0, -0.1), (1, -1)])
def test_two_dates_summed_one_at_a_time_against_the_sum_over_all_pairs(lags, least):
    """Without lags the steps are clear. A lag hides them, and the sum then misses other peaks."""
    steps = Steps(regression(simple(0, "two steps", 40 + lags, 4.0), lags))
    every = np.concatenate([steps.scan([a], slice(a + 1, 40)) for a in range(1, 39)])
    factor, cuts = steps.summed([10, 30])
    assert tuple(cuts) == list(combinations(range(1, 40), 2))[every.argmax()]
    assert least < factor - logsumexp(every) + np.log(len(every)) < 0.1


def test_the_cosines_stand_for_a_random_walk(fit):
    clock = (np.arange(40) + 0.5) / 40
    logs = fit.together(gradual.walk(clock))[0]
    exact = dense(fit, 1.5 * np.minimum.outer(clock, clock))
    assert logsumexp(logs) - np.log(len(logs)) == pytest.approx(exact, abs=0.3)


def test_a_ramp_has_the_factor_of_the_dense_density(fit):
    timings, prior = gradual.ramps((np.arange(40) + 0.5) / 40)
    logs = fit.log_factors(*fit.moments(timings[50:51]))
    assert prior.sum() == pytest.approx(1)
    exact = dense(fit, np.outer(timings[50], timings[50]))
    assert logsumexp(logs) - np.log(len(logs)) == pytest.approx(exact)


@pytest.mark.parametrize("size", [0.0, 6.0])
def test_sampling_the_states_gives_the_sum_over_all_their_paths(size):
    data = simple(1, "stable", 13)[["y"]]
    data["y"] += size * (np.arange(13) // 3 % 2)
    fit = regression(data, lags=0)
    paths = np.array(list(product([-0.5, 0.5], repeat=13)))
    prior = recurring.log_prior(paths)
    exact = logsumexp(fit.log_factors(*fit.moments(paths)) + prior) - np.log(len(fit.cells))
    assert 0.8 < np.exp(prior).sum() < 1  # less the paths with no switch or one
    assert recurring.recurring(fit, [], np.random.default_rng(0))[0] == pytest.approx(
        exact, abs=0.3
    )


def test_qll_p_values_match_the_published_and_the_limit_tables(reference):
    tables = reference("qll")
    for name, tolerance in [("published", 0.1), ("own_limit", 0.005)]:
        for level in (10, 5, 1):
            for count, value in zip(tables[name]["k"], tables[name][f"{level}%"], strict=True):
                assert qll_p_value(value, count) == pytest.approx(level / 100, rel=1.5 * tolerance)


@pytest.mark.parametrize("count", [1, 8, 150])
def test_qll_p_values_match_a_simulation_of_the_limit(count):
    weights = 100 / (100 + (np.pi * np.arange(1, 20_001)) ** 2)
    drawn = np.random.default_rng(0).chisquare(count, (4000, 50)) @ weights[:50]
    for level in (0.05, 0.5):
        statistic = -np.quantile(drawn, 1 - level) - count * weights[50:].sum()
        assert qll_p_value(statistic, count) == pytest.approx(level, abs=0.02)
    assert qll_p_value(-59.0 - 8 * count, count) < 1e-5
