"""The published statistics against other packages, and the kernels against plain versions."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from svarbp_core import check_date, monitor
from svarbp_core.svar.present import published
from svarbp_core.svar.present.kernel import largest_ratios, one_step
from svarbp_core.svar.present.samples import equal_accuracy


@pytest.mark.parametrize("number", range(3))
def test_andrews_statistic_and_p_value(reference, shared_data, number):
    run = reference("andrews_end_of_sample")["runs"][number]
    data = shared_data("usmacro_update")[["inf", "une", "tbi"]].loc[: run["last_date"]]
    found = check_date(data, data.index[-run["m"] - 1], lags=2, method="andrews")
    (test,) = [test for test in found.tests if test.series == (run["equation"],)]
    assert test.statistic == pytest.approx(run["S"], abs=1e-6)
    assert test.p_value == pytest.approx(run["own_p_value"], abs=1e-6)


@pytest.mark.parametrize("number", range(4))
def test_strucchange_monitors(reference, shared_data, number):
    run = reference("strucchange_monitoring")["runs"][number]
    kind, share, regressors = run["type"], run["h"] or 1, ["coint_res", "diff_income"]
    data = shared_data("us_income_expenditure")[["diff_expenditure", *regressors]]
    y, x = data.iloc[:, 0].to_numpy(), sm.add_constant(data[regressors].to_numpy())
    process = published.process(kind, y, x, 48, int(48 * share))
    assert_allclose(process.squeeze(), run["process"], atol=1e-6)
    boundary = published.boundary(kind, run["critical_value"], 48, len(y))
    assert_allclose(boundary, run["boundary"], atol=1e-6)
    assert 49 + (abs(process).max(axis=1) > boundary).argmax() == run["detected_row"]
    # The moving monitors' critical values are simulated, here as in that package.
    critical = published.critical_value(kind, 0.05 / process.shape[1], share)
    assert critical == pytest.approx(run["critical_value"], rel=0.02 if run["h"] else 1e-7)
    found = monitor(data, "1989-12", 0, method=kind, window=share, exogenous=regressors)
    own = published.boundary(kind, critical, 48, len(y))
    (evidence,) = found.evidence.values()
    assert_allclose(evidence[:, 0] * own, abs(process).max(axis=1))
    assert found.alarms[0].date == found.dates[(evidence > 1).argmax()]


def test_unweighted_one_step_errors_are_recursive_residuals():
    random = np.random.default_rng(0)
    x = sm.add_constant(random.standard_normal((60, 3)).cumsum(axis=0) * [1, 1e4, 1e-3])
    y = x @ [1, 2, 1e-4, 50] + random.standard_normal(60)
    errors, sds, _, path = one_step(y, np.ascontiguousarray(x), 1.0, 1.0, 0.0, np.inf, 10)
    assert np.isinf(sds[:4]).all()
    for t in range(10, 60):
        fit = sm.OLS(y[:t], x[:t]).fit()
        assert errors[t] == pytest.approx(y[t] - x[t] @ fit.params, abs=1e-7)
        assert sds[t] ** 2 == pytest.approx(1 + x[t] @ fit.normalized_cov_params @ x[t])
    assert_allclose(path[-1], sm.OLS(y, x).fit().params, rtol=1e-7)


def test_the_scan_equals_its_definition():
    random = np.random.default_rng(1)
    scores, variances = random.standard_normal((30, 2, 3)), random.uniform(1, 2, (30, 2, 3))
    errors, rows = 1.2 * random.standard_normal((30, 2)), random.integers(30, size=(4, 12))
    windows = np.array([[0, 4], [3, 12], [5, 9]])

    def ratio(own):
        scatter = errors[own].var(axis=0, ddof=1).clip(1)[:, None]
        return scores[own].sum(axis=0) ** 2 / (scatter * variances[own].sum(axis=0))

    plain = [np.max([ratio(own[a:b]) for a, b in windows], axis=0) for own in rows]
    assert_allclose(largest_ratios(scores, variances, errors, rows, windows), plain)


def test_equal_accuracy_holds_its_level_when_forecasts_overlap():
    noise = np.random.default_rng(2).standard_normal((1000, 111))
    leads = np.lib.stride_tricks.sliding_window_view(noise, 12, axis=1).mean(axis=-1)
    assert 0.03 < np.mean([equal_accuracy(lead, 12)[1] <= 0.05 for lead in leads]) < 0.08
