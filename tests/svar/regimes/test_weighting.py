"""Estimates that are weighted by the errors' volatility paths."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.var_model import VARProcess

from svarbp_core import InputError, fit_regimes, read_series
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.reduced.pegs import pegged_stretches
from svarbp_core.svar.reduced.weights import typical
from tests.servers import ROOT

SLOPES = np.array([[0.5, 0.1, 0], [0.2, 0.4, -0.1], [0.1, 0.2, 0.6]])
IMPACT = np.array([[1, 0, 0], [0.6, 1, 0], [0.4, -0.5, 1]])
WEIGHTED = {"weighting": "volatility", "scheme": "cholesky", "lags": 1, "horizon": 4}
OPENING = {
    "steps": ["inflation = growth(cpi)"],
    "columns": ["inflation", "unemployment", "fed_funds"],
    "start": "1954-07",
    "gaps": "interpolate",
    "scheme": "cholesky",
    "shock_size": "unit",
    "horizon": 12,
}


def simulated(seed, sizes):
    """A VAR(1) whose shocks have these standard deviations, (T, 3)."""
    shocks = np.random.default_rng(seed).laplace(size=sizes.shape) / np.sqrt(2)
    y = sizes * shocks @ IMPACT.T
    for t in range(1, len(y)):
        y[t] += SLOPES @ y[t - 1]
    return pd.DataFrame(y, range(1, len(y) + 1), ["a", "b", "c"]), shocks


def first_shock_grows(seed, length=400, factor=5):
    sizes = np.ones((length, 3))
    sizes[length // 2 :, 0] = factor
    return simulated(seed, sizes)[0]


@cache
def sample(name):
    return read_series(ROOT / "sample_data" / f"{name}.csv")


def test_each_equation_is_weighted_least_squares_with_the_weights_that_are_shown():
    data = first_shock_grows(0)
    fit = fit_regimes(data, [], changes="150 mean of b", **WEIGHTED)
    design, weights = build_design(data, 1), fit.weights_table()
    assert list(weights.index) == list(data.index[1:])
    late = np.arange(2, 401) > 150
    for i, name in enumerate(data):
        x = np.column_stack([design.z, late]) if name == "b" else design.z
        found = sm.WLS(design.y[:, i], x, weights[name].to_numpy()).fit(cov_type="HC3")
        assert_allclose(fit.regimes[0].coefficients[i], found.params[:4], atol=1e-9)
        assert_allclose(fit.regimes[0].coefficients_se[i], found.bse[:4], rtol=0.35)
    path = fit.volatility_table()["a"]
    assert_allclose([path.iloc[:170].mean(), path.iloc[230:].mean()], [1, 5], rtol=0.25)


@pytest.mark.parametrize("weighting", ["none", "volatility"])
def test_a_larger_shock_is_no_change_in_transmission(weighting):
    data, settings = first_shock_grows(1, 3000), WEIGHTED | {"weighting": weighting}
    fit = fit_regimes(data, [], changes="1500 volatility", **settings)
    early, late = (regime.impact for regime in fit.regimes)
    assert_allclose(early / np.diag(early), late / np.diag(late), atol=1e-12)
    assert_allclose(early / np.diag(early), IMPACT, atol=0.06)
    assert_allclose([np.diag(early), np.diag(late)], [[1, 1, 1], [5, 1, 1]], rtol=0.1)


def test_responses_that_are_equal_by_assumption_are_tested_in_a_model_that_frees_them():
    data, settings = first_shock_grows(2), {"scheme": "cholesky", "lags": 1, "shock_size": "unit"}
    shared = fit_regimes(data, [], changes="200 volatility of a", **settings)
    pair, free = shared.comparisons[0], fit_regimes(data, ["200"], **settings).comparisons[0]
    assert pair.assumed_equal.all() and not pair.difference.any()
    assert not free.assumed_equal.any()
    assert_allclose(pair.p_values, free.p_values)
    assert pair.tests[0].p_value == pytest.approx(free.tests[0].p_value)
    short = fit_regimes(data, [], changes="200 volatility; 206 volatility", **settings)
    assert np.isnan(short.compare(1, 2).p_values).all()
    assert not np.isnan(short.compare(1, 3).p_values).any()
    assert any("too short for that" in text for text in short.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_the_slopes_depend_on_neither_the_units_nor_the_order_of_the_series(seed):
    random = np.random.default_rng(seed)
    data = simulated(seed, np.exp(0.1 * random.normal(size=(150, 3)).cumsum(axis=0)))[0]
    units, order = 10.0 ** random.integers(-3, 4, 3), list(random.permutation(data.columns))
    plain = fit_regimes(data, ["70"], **WEIGHTED)
    other = fit_regimes((data * units + 7)[order], ["70"], order=list(data), **WEIGHTED)
    assert_allclose(other.residuals_table()[list(data)] / units, plain.residuals_table(), atol=1e-6)
    back = np.argsort(order)
    impact = other.regimes[1].impact[np.ix_(back, back)] / units[:, None]
    assert_allclose(impact, plain.regimes[1].impact, atol=1e-6)


@pytest.mark.parametrize("lags", [2, 6])
def test_ten_months_of_2020_decide_only_the_unweighted_responses_which_say_so(lags):
    def last(**settings):
        data, dates = sample("us_monthly_2026"), ["1980-11", "2000-05"]
        return fit_regimes(data, dates, lags=lags, **OPENING, **settings)

    plain, weighted = last(), last(weighting="volatility")
    calm = last(weighting="volatility", leave_out="2020-03..2020-12").regimes[2].irf[:, 1, 2]
    own = weighted.regimes[2]
    assert (np.abs(own.irf - own.irf_lower)[:, 1, 2] >= np.abs(own.irf[:, 1, 2] - calm)).all()
    assert np.abs(own.irf[:, 1, 2] - calm).max() < 0.3
    (warning,) = [note for note in plain.notes if "decide the responses" in note.text]
    assert warning.weight == "warning" and "2020-04" in warning.text
    assert warning.remedy.settings == {"weighting": "volatility"}
    assert not any("decide the responses" in text for text in weighted.warnings)
    rate = weighted.weights_table()["fed_funds"]
    assert rate["2009":"2015"].mean() <= rate["2000-06":].mean()
    assert any("fed_funds hardly moves from 2008-12" in text for text in weighted.warnings)


def test_tame_errors_get_no_warning_and_nearly_the_estimates_of_least_squares():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2))).add_prefix("y")
    plain, weighted = (
        fit_regimes(data, [], **WEIGHTED | {"weighting": w}) for w in ("none", "volatility")
    )
    assert not plain.warnings and not weighted.warnings
    assert_allclose(weighted.regimes[0].irf, plain.regimes[0].irf, atol=0.03)
    assert_allclose(plain.volatility_table().iloc[0] ** 2, np.diag(plain.regimes[0].covariance))
    with pytest.raises(InputError, match="not weighted"):
        plain.weights_table()


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme": "cholesky", "draws": 19},
        {"scheme": "long-run"},
        {"scheme": "ab", "a": "1 0 0; * 1 0; * * 1", "b": "* 0 0; 0 * 0; 0 0 *"},
        {"scheme": "reflection"},
        {"scheme": "proxy", "instrument": "z", "shock_size": "unit"},
        {"scheme": "proxy", "instrument": "z", "draws": 19},
        {"scheme": "sign", "restrict": "s: a + at 0; s: b + at 0; s: c + at 0", "draws": 99},
        {"scheme": "cholesky", "rank": 2},
    ],
    ids=str,
)
def test_every_scheme_takes_the_weights(settings):
    sizes = np.ones((500, 3))
    sizes[300:312] = 25
    data, shocks = simulated(3, sizes)
    if "instrument" in settings:
        data["z"] = shocks[:, 0] + np.random.default_rng(0).normal(size=500)
    fit = fit_regimes(data, ["250"], **WEIGHTED | settings)
    json.dumps(fit.to_dict(), allow_nan=False)
    assert fit.weighting == "volatility" and "Xu and Phillips" in " ".join(fit.methods)
    assert_allclose(
        fit.history.baseline + fit.history.parts.sum(-1), data[["a", "b", "c"]][1:], atol=1e-8
    )
    late = fit.regimes[1]
    assert (late.irf_lower[1:] < late.irf_upper[1:]).all()
    if "rank" in settings:
        assert late.largest_root == pytest.approx(1)
        return
    assert (np.abs(late.coefficients[:, :3] - SLOPES) < 3 * late.coefficients_se[:, :3]).all()
    plain = fit_regimes(data[["a", "b", "c"]], ["250"], **WEIGHTED | {"weighting": "none"})
    assert late.coefficients_se.mean() < 0.5 * plain.regimes[1].coefficients_se.mean()
    if settings["scheme"] not in ("long-run", "sign"):
        expected = late.impact[0, 0] * IMPACT[:, 0]
        assert (np.abs(late.impact[:, 0] - expected) < 3 * late.impact_se[:, 0]).all()


def test_local_projections_follow_the_weights():
    sizes = np.ones((600, 3))
    sizes[300:306] = 60
    fit = fit_regimes(simulated(4, sizes)[0], [], shock_size="unit", **WEIGHTED)
    truth = [np.linalg.matrix_power(SLOPES, h) @ IMPACT for h in range(5)]
    assert_allclose(fit.local_projections().regimes[0].irf, truth, atol=0.17)


def test_a_scheme_that_identifies_by_volatility_stays_unweighted_and_says_so():
    data, settings = first_shock_grows(5), {"scheme": "volatility", "lags": 1, "horizon": 1}
    fit = fit_regimes(data, ["200"], weighting="volatility", **settings)
    assert fit.weighting == "none" and any("not weighted" in text for text in fit.warnings)
    assert_allclose(fit.irf_table(), fit_regimes(data, ["200"], **settings).irf_table())


def test_the_typical_size_is_hubers_scale():
    errors = np.random.default_rng(0).standard_t(2, size=(300, 1))
    size = np.sqrt(((errors[:, 0] * typical(errors)) ** 2).mean())
    assert size < errors.std()
    assert np.minimum(errors**2, 16 * size**2).mean() == pytest.approx(size**2, rel=1e-5)


def test_a_peg_is_found_at_its_dates_and_noise_has_none():
    series = np.random.default_rng(0).normal(size=300).cumsum()
    assert pegged_stretches(series) == []
    series[100:126] = series[99] + 3
    assert pegged_stretches(series) == [slice(100, 126)]


def test_the_change_in_variance_is_that_of_the_closed_form():
    data = sample("us_macro")
    fit = fit_regimes(data, ["1983Q4"], lags=4, scheme="cholesky", end="2001Q4")
    table = fit.variance_change(1, 2, horizon=1000)

    def size(slopes, shocks):
        lags = fit.regimes[slopes].coefficients[:, :12].reshape(3, 4, 3).swapaxes(0, 1)
        process = VARProcess(lags, None, fit.regimes[shocks].covariance)
        return np.sqrt(np.diag(process.acf()[0]))

    assert_allclose(table[["before", "after"]].T, [size(0, 0), size(1, 1)], rtol=1e-6)
    assert_allclose(2 * table.shocks, size(0, 1) - size(0, 0) + size(1, 1) - size(1, 0), rtol=1e-6)
    assert_allclose(table.shocks + table.propagation, table.after - table.before)
    growth = fit.variance_change().iloc[0]
    assert growth.shocks_upper < 0 and growth.propagation_lower < 0 < growth.propagation_upper
    with pytest.raises(InputError, match="two different"):
        fit.variance_change(1, 1)
