"""The estimators and statistics, against other packages, plain formulas and known truths."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.sandbox.regression.gmm import IV2SLS

from benchmarks import theory_designs as designs
from svarbp_core.inference.profile_distribution import ProfileDistribution
from svarbp_core.inference.resampling import bootstrap_p_value
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.reduced.clustering import Clustering
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.reduced.ols import least_squares
from svarbp_core.theory.regressions import instrumented as stability_module
from svarbp_core.theory.regressions.family import step_down
from svarbp_core.theory.regressions.granger import granger_test
from svarbp_core.theory.regressions.instrumented import Resampling, Scores, instrumented_stability
from svarbp_core.theory.regressions.regression import (
    Regression,
    autoregression,
    long_run_projection,
    projection,
    spliced_projection,
)
from svarbp_core.theory.regressions.stability import Stability
from svarbp_core.theory.regressions.variance_kernel import simulated_maxima, variance_profile


def design_of(system, seed=0, length=300, lags=2, shocks="t"):
    return build_design(designs.simulate(seed, *system, length, shocks), lags)


def run(regression, draws=199, seed=0, clustering=True, step=1):
    length = len(regression.y)
    cuts = np.arange(int(0.15 * length), length - int(0.15 * length) + 1, step)
    return cuts, instrumented_stability(
        regression, cuts, cuts, Resampling(length, draws, seed, clustering)
    )


def p_values(test):
    return list(map(bootstrap_p_value, test.statistics, test.draws))


def test_an_autoregression_takes_only_its_own_lags():
    data = designs.simulate(0, *designs.policy_rule(), 200)
    expected = sm.tsa.AutoReg(data["rate"].to_numpy(), 3).fit().resid
    assert autoregression(build_design(data, 3), "rate").residuals() == pytest.approx(expected)


def test_the_long_run_projection_is_two_stage_least_squares_on_second_differences():
    growth = designs.simulate(1, *designs.growth_and_inflation(1), 300)
    x = np.hstack([growth.diff().shift(lag) for lag in (0, 1, 2)])[3:]
    z = np.hstack([growth.shift(lag) for lag in (1, 2, 3)])[3:]
    fit = IV2SLS(growth["growth"].to_numpy()[3:], sm.add_constant(x), sm.add_constant(z)).fit()
    found = long_run_projection(build_design(growth, 3), "growth").residuals()
    assert found == pytest.approx(fit.resid)


def test_its_errors_are_the_long_run_effects_of_the_var_errors():
    design = design_of(designs.growth_and_inflation(1))
    fit = least_squares(design.y, design.z)
    at_one = np.eye(2) - fit.coefficients[:, :2] - fit.coefficients[:, 2:4]
    found = [long_run_projection(design, name).residuals() for name in design.variables]
    assert np.array(found) == pytest.approx(np.linalg.solve(at_one, fit.residuals.T))


def test_the_splice_recovers_the_nominal_shock_under_neutrality():
    system = designs.growth_and_inflation(0)
    design = design_of(system, length=20_000, lags=1, shocks="gaussian")
    spliced = spliced_projection(design, "inflation", ["growth"], segments([7999], design.length))
    nominal = system[1][0]
    shocks = design.y @ nominal.current[1] - design.z[:, :2] @ nominal.lagged[1]
    assert np.corrcoef(spliced.residuals(), shocks)[0, 1] > 0.995


def test_with_one_endogenous_regressor_the_strength_is_the_first_stage_f():
    random = np.random.default_rng(2)
    z = sm.add_constant(random.normal(size=(150, 2)))
    x = np.column_stack([z[:, :2], 0.3 * z[:, 2] + random.normal(size=150)])
    expected = sm.OLS(x[:, 2], z).fit().tvalues[2] ** 2
    assert Regression(random.normal(size=150), x, z).strength(1) == pytest.approx(expected)


def test_granger_is_the_hc3_wald_test_of_statsmodels():
    design = design_of(designs.policy_rule())
    fit = sm.OLS(design.y[:, 0], design.z).fit(cov_type="HC3")
    expected = fit.wald_test(np.eye(design.k)[[1, 2, 4, 5]], use_f=False, scalar=True)
    found = granger_test(design, ["rate", "money"], ["output"])
    assert (found.statistic, found.p_value) == pytest.approx((expected.statistic, expected.pvalue))


def test_the_coefficient_profile_is_the_robust_lm_test_of_interaction_terms(monkeypatch):
    """Wooldridge's regression form: ones on the errors times the partialled-out new terms."""
    monkeypatch.setattr(stability_module, "_TAILS", 1e14)  # least squares
    monkeypatch.setattr(stability_module, "_CHUNK", 2000)  # several stacks of matrices
    regression = projection(design_of(designs.policy_rule()), "money", ["rate"])
    cuts, test = run(regression)
    errors = sm.OLS(regression.y, regression.x).fit().resid
    for place in (0, 77, len(cuts) - 1):
        terms = regression.x * (np.arange(len(errors)) < cuts[place])[:, None]
        terms -= regression.x @ np.linalg.lstsq(regression.x, terms)[0]
        expected = len(errors) - sm.OLS(np.ones(len(errors)), terms * errors[:, None]).fit().ssr
        assert test.profiles[0, place] == pytest.approx(expected, rel=1e-4)


def test_the_variance_profile_is_a_newey_west_lm_statistic():
    sizes = np.random.default_rng(3).chisquare(2, 200)
    long_run = sm.stats.sandwich_covariance.S_hac_simple(sizes - sizes.mean(), nlags=7) / 200
    expected = (sizes[:60].mean() - sizes[60:].mean()) ** 2 / (long_run * (1 / 60 + 1 / 140))
    assert variance_profile(sizes, np.array([60]), 8) == pytest.approx(expected.ravel())


def test_the_kernel_draws_what_the_var_test_draws():
    errors = designs.draw_shocks(np.random.default_rng(4), 400, 1, "garch")
    fitted, cuts = Clustering.fit(errors), np.arange(60, 341)
    assert fitted.weights[0, 0] > 0
    paths = [fitted.draws(np.random.default_rng(s), 1)[0, 0] / fitted.size for s in range(5)]
    rows = np.column_stack([np.random.default_rng(s).integers(400, size=400) for s in range(5)])
    innovations, drift = fitted.innovations[:, 0].astype("f"), np.zeros((len(cuts), 5), "f")
    found = simulated_maxima(innovations, rows.astype("i"), fitted.weights[0], 4.0, cuts, 9, drift)
    expected = [variance_profile(e**2 / (1 + e**2 / 4), cuts, 9).max() for e in paths]
    assert found == pytest.approx(expected, rel=1e-3)


def test_with_stationary_regressors_the_null_laws_are_those_of_andrews():
    random = np.random.default_rng(5)
    x = sm.add_constant(random.normal(size=(1500, 2)))
    _, test = run(Regression(random.normal(size=1500), x), 1999, clustering=False)
    expected = [
        ProfileDistribution(parameters, 0.15).sup_critical_value(0.05) for parameters in (3, 1)
    ]
    assert np.quantile(test.draws, 0.95, axis=1) == pytest.approx(expected, rel=0.08)


def test_units_and_levels_do_not_matter():
    data = designs.simulate(6, *designs.policy_rule(), 250)
    tests = [
        run(projection(build_design(frame, 2), "money", ["rate"]))[1]
        for frame in (data, data * [1e6, 1e-5, -3] + [1e9, 0, 500])
    ]
    assert tests[1].profiles == pytest.approx(tests[0].profiles, rel=1e-4, abs=1e-6)
    assert tests[1].draws == pytest.approx(tests[0].draws, rel=1e-3)


def test_an_outlier_neither_makes_nor_hides_a_break():
    random = np.random.default_rng(7)
    x, errors = sm.add_constant(random.normal(size=400)), random.normal(size=400)
    errors[380] = 60
    assert min(p_values(run(Regression(errors, x))[1])) > 0.05
    shifted = errors + x[:, 1] * (np.arange(400) >= 160)
    assert p_values(run(Regression(shifted, x))[1])[0] <= 0.005


def test_a_regression_keeps_its_size_while_its_regressors_break():
    rejected = []
    for seed in range(60):
        design = design_of(designs.policy_rule(), seed, 240, 1, ("t", "garch", "skewed")[seed % 3])
        _, test = run(projection(design, "money", ["output", "rate"]), 99, seed, step=4)
        rejected.append(np.array(p_values(test)) <= 0.1)
    assert (np.mean(rejected, axis=0) <= 0.2).all()
    assert np.mean(rejected) >= 0.03


def test_the_spliced_scores_allow_for_the_first_step():
    """Their squares must add up to the variance of the estimate, found here by repetition."""
    estimates, variances = [], []
    for seed in range(150):
        design = design_of(designs.growth_and_inflation(0), seed, 500, 1, "gaussian")
        spliced = spliced_projection(design, "inflation", ["growth"], segments([199], 499))
        scores, (_, instruments, _) = Scores.of(spliced), spliced.bases()
        bread = np.linalg.inv(scores.slopes.T @ spliced.x)
        scale = np.sqrt(np.pi / 2) * np.abs(spliced.residuals()).mean()
        variances.append(((scores.moments @ bread[-1] * scale) ** 2).sum())
        estimates.append(np.linalg.solve(instruments.T @ spliced.x, instruments.T @ spliced.y)[-1])
    assert np.mean(variances) == pytest.approx(np.var(estimates), rel=0.3)


def made_up(random, statistics):
    draws = random.chisquare(3, (2, 999))
    return Stability(np.empty((2, 0)), np.array(statistics, float), draws, 1.0, 1.0)


def test_independent_tests_get_the_sidak_correction_and_copies_none():
    random = np.random.default_rng(8)
    tests = [made_up(random, [12, 1]), *(made_up(random, [2, 2]) for _ in range(4))]
    family = step_down(tests, 0.05)
    assert family.adjusted[0] == pytest.approx(1 - (1 - family.p_values[0]) ** 5, abs=0.025)
    copies = step_down([tests[0]] * 5, 0.05)
    assert copies.adjusted == pytest.approx(copies.p_values)


def test_the_pooled_test_sees_what_no_single_one_does():
    random = np.random.default_rng(9)
    family = step_down([made_up(random, [6, 6]) for _ in range(6)], 0.05, pooled=range(6))
    assert family.adjusted[:-1].min() > 0.2
    assert family.adjusted[-1] < 0.02


@pytest.mark.parametrize("seed", range(30))
def test_a_regression_is_unstable_exactly_if_it_crosses_a_critical_value(seed):
    random = np.random.default_rng(seed)
    tests = [made_up(random, random.uniform(2, 18, 2)) for _ in range(1 + seed % 5)]
    family = step_down(tests, 0.05, pooled=[0, 1] if seed % 5 > 2 else ())
    crosses = [
        (t.statistics > limit).any() for t, limit in zip(tests, family.critical, strict=True)
    ]
    assert crosses == list(family.adjusted[: len(tests)] <= 0.05)
    assert (family.adjusted >= family.p_values).all()
