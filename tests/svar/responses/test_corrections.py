import numpy as np
import pandas as pd
import pytest
from statsmodels.api import OLS
from statsmodels.stats.multivariate import test_mvmean_2indep as hotelling

from benchmarks.bands import synthetic
from benchmarks.designs import design_d, draw_shocks
from benchmarks.fitted_designs import SAMPLES
from svarbp_core import fit_regimes, read_series
from svarbp_core.svar.identification.clustered_errors import ClusteredDraws
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.clustering import size_dependence
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.reduced.ols import white_residuals
from svarbp_core.svar.reduced.score_kernel import student_scores
from svarbp_core.svar.responses.corrections import unbiased_draws
from svarbp_core.svar.responses.reduced_form import covariance_p_value, slopes_test


@pytest.mark.parametrize(("design", "horizons"), [("GARCH", "early"), ("root 0.98", "late")])
def test_cholesky_bands_cover_under_clustering_and_persistence(design, horizons):
    covered = [synthetic(design, "cholesky", {}, seed)[horizons] for seed in range(80)]
    assert np.mean(covered) >= 0.85


def test_the_residual_bootstrap_puts_clustering_back():
    design = build_design(design_d(0, length=2000, shocks="garch"), 2)
    bootstrap, random = Bootstrap.of(design, [1000]), np.random.default_rng(0)

    def ratio(sample):
        return size_dependence([white_residuals(sample)])[0]

    clustered = np.mean([ratio(ClusteredDraws.of(bootstrap)(random)) for _ in range(5)])
    assert clustered == pytest.approx(ratio(design), rel=0.2)
    assert ratio(bootstrap.draw(random)) < 1.2 < clustered


def test_a_cautious_test_of_equal_responses_is_warned_of():
    def warned(kind, length):
        fit = fit_regimes(design_d(0, kind, length), [int(0.4 * length)], scheme="cholesky")
        return any("too cautious" in text for text in fit.warnings)

    assert [warned(None, 150), warned(None, 300), warned("impact", 150)] == [True, False, False]


def test_a_draw_is_corrected_only_while_it_stays_stable():
    draws = np.array([[[[root, 0, 1]]] for root in (0.5, 0.955, 1.01)])
    found = unbiased_draws(draws, np.array([[[-0.1, 0, 0]]]), lags=1)
    assert found[:, 0, 0, 0] == pytest.approx([0.6, 0.995, 1.01])


def test_clustering_widens_the_sizes_of_shocks_and_nothing_else():
    data = design_d(0, shocks="garch")
    plain, allowed = (
        fit_regimes(data, [], scheme="cholesky", clustering=on, shock_size="unit").regimes[0]
        for on in (False, True)
    )
    assert (np.diag(allowed.impact_se) > 1.1 * np.diag(plain.impact_se)).all()
    assert (np.triu(allowed.impact_se, 1) == 0).all()
    np.testing.assert_allclose(allowed.irf_upper, plain.irf_upper, atol=1e-7)


def test_clustering_in_one_shock_leaves_the_others_alone():
    random = np.random.default_rng(0)
    shocks = random.standard_normal((2000, 2))
    shocks[:, 1] = draw_shocks(random, 2000, 1, "garch")[:, 0]
    plain, allowed = (
        np.diag(fit_regimes(shocks, [], 0, "cholesky", clustering=on).regimes[0].impact_se)
        for on in (False, True)
    )
    assert allowed[1] > 1.3 * plain[1]
    assert allowed[0] == pytest.approx(1 / np.sqrt(2 * 2000), rel=0.3)  # as for normal errors


def test_a_unit_impact_has_no_band_even_with_the_pandemic_in_the_regime():
    data = read_series(SAMPLES / "us_monthly_2026.csv").loc["2000-01":"2025-09"]
    data["cpi"] = 1200 * np.log(data["cpi"]).diff()
    regime = fit_regimes(data[1:], [], 2, "cholesky", 2, draws=99, shock_size="unit").regimes[0]
    for end in (regime.irf_lower, regime.irf_upper):
        assert np.diag(end[0]) == pytest.approx(1)


def test_the_great_moderation_is_significant_while_inflation_and_the_rate_cluster():
    data = read_series(SAMPLES / "us_macro.csv").loc[:"2001Q4"]
    fit, plain = (
        fit_regimes(data, ["1983Q4"], 4, "cholesky", clustering=on) for on in (True, False)
    )
    assert fit.regimes[0].impact_se[0, 0] < 1.1 * plain.regimes[0].impact_se[0, 0]
    assert fit.comparisons[0].shock_p_values[0] < 0.01
    assert fit.comparisons[0].tests[0].p_value < 0.05


def test_a_halved_shock_is_seen_while_another_clusters_strongly():
    def p_value(seed):
        shocks, variance = np.random.default_rng(seed).standard_normal((200, 3)), 1
        for row in shocks:
            row[2] *= np.sqrt(variance)
            variance = 0.05 + 0.3 * row[2] ** 2 + 0.65 * variance
        shocks[100:, 0] /= 2
        design = build_design(pd.DataFrame(shocks, columns=list("abc")), 0)
        return covariance_p_value(design, slice(0, 100), slice(100, 200), True)

    assert np.mean([p_value(seed) <= 0.05 for seed in range(60)]) >= 0.9


def test_the_covariance_test_is_hotellings():
    design = build_design(design_d(0, "scale", length=150), 0)
    halves = slice(0, 60), slice(60, 150)
    y = np.vstack([design.y[rows] - design.y[rows].mean(axis=0) for rows in halves])
    scores = student_scores(y, design.z, 0)[1].T
    found = covariance_p_value(design, *halves, clustering=False)
    assert found == pytest.approx(hotelling(scores[:60], scores[60:]).pvalue)


def test_the_slopes_test_is_the_robust_lm_test_by_auxiliary_regressions():
    design = build_design(design_d(0, "slopes", length=150, n=2) * [1e6, 1], 2)
    early = (np.arange(148) < 60)[:, None]
    null = np.hstack([design.z / design.z.max(axis=0), early])
    errors, added = (
        np.column_stack([OLS(column, null).fit().resid for column in columns.T])
        for columns in (design.y, null[:, :4] * early)
    )
    scores = np.hstack([errors[:, [i]] / errors[:, i].std() * added for i in range(2)])
    fit = OLS(np.ones(148), scores).fit()
    found = slopes_test(design, slice(0, 60), slice(60, 148))
    assert (found.statistic, found.df) == (pytest.approx(148 - fit.ssr), 8)


def test_the_reduced_form_tests_hold_their_size_when_only_the_means_differ():
    def p_values(seed):
        design = build_design(design_d(seed, length=150), 2)
        design.y[50:] += [9, 0, -4]
        sides = slice(0, 50), slice(50, 148)
        return slopes_test(design, *sides).p_value, covariance_p_value(design, *sides, True)

    rejected = np.mean(np.array([p_values(seed) for seed in range(400)]) <= 0.05, axis=0)
    assert ((rejected >= 0.02) & (rejected <= 0.08)).all()


def test_with_unit_impacts_a_change_of_scale_leaves_the_responses_equal():
    def rejected(seed, size):
        fit = fit_regimes(design_d(seed, "scale"), [240], scheme="cholesky", shock_size=size)
        return fit.comparisons[0].tests[0].p_value <= 0.05

    assert sum(rejected(seed, "sd") for seed in range(15)) == 15
    assert sum(rejected(seed, "unit") for seed in range(15)) <= 3


def test_bands_of_weakly_identified_shocks_are_not_far_too_wide():
    """With 75 periods a regime, the plain jackknife's 90% bands cover 98%."""
    found = [synthetic("T = 150", "reflection", {}, seed)["early"] for seed in range(20)]
    assert 0.85 <= np.mean(found) <= 0.95


def test_the_bootstrap_test_of_equal_impacts_allows_for_the_degrees_of_freedom():
    """With 37 regressors on 94 periods, its statistic would average about 10, not its 6 df."""

    def statistic(seed):
        settings = {"lags": 12, "scheme": "cholesky", "horizon": 0, "clustering": False}
        data = design_d(seed, length=200, shocks="gaussian")
        return fit_regimes(data, [106], draws=99, **settings).comparisons[0].tests[1].statistic

    assert np.mean([statistic(seed) for seed in range(30)]) == pytest.approx(6, abs=2)


def test_a_narrow_rejection_of_very_many_equal_slopes_is_warned_of():
    fits = [fit_regimes(design_d(seed, length=300), [150], 10, "cholesky", 0) for seed in range(40)]
    narrow = [0.01 < fit.comparisons[0].tests[2].p_value <= 0.05 for fit in fits]
    assert any(narrow)
    assert narrow == [any("only just rejects" in text for text in fit.warnings) for fit in fits]
