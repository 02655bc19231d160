"""The statistics of the tests, against statsmodels, scipy and known limits."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import expon

from benchmarks.designs import base_regime, design_d, simulate
from svarbp_core.inference.date_distribution import DateDistribution
from svarbp_core.inference.profile_distribution import ProfileDistribution
from svarbp_core.svar.changes.coefficient_tests import CoefficientTests
from svarbp_core.svar.changes.costs import Regressions
from svarbp_core.svar.changes.covariance_tests import CovarianceTests
from svarbp_core.svar.changes.date_sets import likelihood_set
from svarbp_core.svar.changes.equations import TAILS, Equations
from svarbp_core.svar.changes.family import BATCH, Level
from svarbp_core.svar.changes.family import simulate as simulate_family
from svarbp_core.svar.changes.kernel import score_gains, shift_dependence
from svarbp_core.svar.changes.null_clustering import within_regimes
from svarbp_core.svar.changes.questions import SHAPES, Question, Scan, Shift, candidates
from svarbp_core.svar.changes.scores import covariance_scores, size_scores
from svarbp_core.svar.identification.clustered_errors import ClusteredErrors
from svarbp_core.svar.reduced.clustering import size_dependence
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.reduced.ols import least_squares, whiten
from svarbp_core.svar.reduced.volatility import local_scale


def inside(span, length):
    rows = np.arange(length)
    return (((rows >= span[0]) & (rows < span[1])) | (rows >= span[2]))[:, None]


@pytest.fixture(scope="module")
def scanned():
    design = build_design(design_d(0, "slopes", 200, "garch") + 100, 2)
    tests, _ = CoefficientTests(Equations.of(design), 39, 39).prepared()
    return tests.equations, {(s.question, s.shape): s for s in tests.scans()}


@pytest.mark.parametrize("shape", SHAPES[:2])
def test_the_mean_statistic_is_the_squared_t_ratio_of_a_weighted_regression(scanned, shape):
    equations, scans = scanned
    design, scan = equations.design, scans[Question("mean", (1,)), shape]
    for span, value in list(zip(scan.spans, scan.values, strict=True))[::17]:
        x = np.hstack([inside(span, design.length), design.z])
        fit = sm.WLS(design.y[:, 1], x, weights=equations.weights[:, 1] ** 2).fit()
        assert value == pytest.approx(fit.tvalues[0] ** 2, rel=1e-6)


@pytest.mark.parametrize("kind", ["persistence", "dynamics"])
@pytest.mark.parametrize("shape", SHAPES[:2])
def test_the_slope_statistics_are_wald_tests_of_interaction_terms(scanned, kind, shape):
    equations, scans = scanned
    design, weights = equations.design, equations.weights[:, :1]
    errors = sm.OLS(design.y[:, 0] * weights[:, 0], design.z * weights).fit().resid
    own = design.z[:, [0, 3]] @ least_squares(design.y, design.z).coefficients[0, [0, 3]]
    slopes = own[:, None] if kind == "persistence" else design.z[:, :-1]
    scan = scans[Question(kind, (0,)), shape]
    for span, value in list(zip(scan.spans, scan.values, strict=True))[::5]:
        step = inside(span, design.length)
        x = np.hstack([slopes * step, step, design.z]) * weights
        fit = sm.OLS(errors / np.sqrt(TAILS + errors**2), x).fit()
        test = fit.wald_test(np.eye(x.shape[1])[: slopes.shape[1]], use_f=False, scalar=True)
        assert value == pytest.approx(test.statistic, rel=1e-5)


def test_a_fit_with_changes_is_least_squares_with_their_dummies():
    design = build_design(design_d(1, "slopes", 150), 1)
    shifts = [Shift(Question("mean", (0,)), 40), Shift(Question("dynamics", (0, 2)), 90)]
    equations = Equations.of(design).with_shifts(shifts)
    after = np.arange(design.length)[:, None] >= [40, 90]
    fit = sm.OLS(design.y[:, 0], np.hstack([design.z, after[:, :1], design.z * after[:, 1:]])).fit()
    assert equations.residuals[:, 0] == pytest.approx(fit.resid, abs=1e-8)
    last = fit.params[:4] + fit.params[5:] + [0, 0, 0, fit.params[4]]
    assert equations.uncentred(equations.coefficients())[2, 0] == pytest.approx(last)
    leverage = fit.get_influence().hat_matrix_diag
    assert equations.studentised[:, 0] == pytest.approx(fit.resid / np.sqrt(1 - leverage))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_volatility_statistic_is_the_likelihood_ratio_of_exponential_sizes(shape):
    random = np.random.default_rng(2)
    sizes = size_scores(random.standard_t(4, (20, 1, 120)) * np.linspace(1, 3, 120))
    spans, order = candidates(120, 12, shape), np.arange(120)[None]
    every = score_gains(sizes, order, spans, True, np.ones(len(spans), dtype=np.int64))

    def height(x):
        return expon.logpdf(x, scale=x.mean()).sum()

    for span, value in list(zip(spans, every[0], strict=True))[::13]:
        x, mask = sizes[0, 0], inside(span, 120)[:, 0]
        assert value == pytest.approx(2 * (height(x[mask]) + height(x[~mask]) - height(x)))
    first = (np.arange(len(spans)) == 0).astype(np.int64)
    screened = score_gains(sizes, order, spans, True, first)
    assert screened.max(axis=1) == pytest.approx(every.max(axis=1))


def test_permuted_covariance_scores_have_the_limit_of_andrews():
    errors = np.random.default_rng(3).standard_t(6, (1500, 3)) @ base_regime().impact.T
    family = CovarianceTests(3, 1500, 300, 300).constant(errors, Level(0.05), (0,))
    for kind, parameters in (("covariance", 6), ("correlation", 3)):
        draws = family.draws[:, family.tests.index((Question(kind, (0, 1, 2)), "break"))]
        expected = ProfileDistribution(parameters, 0.2).sup_critical_value(0.05)
        assert np.quantile(draws, 0.95) == pytest.approx(expected, rel=0.08)


def test_the_correlation_scores_do_not_move_with_volatility():
    errors = np.random.default_rng(4).normal(size=(20_000, 3)) @ base_regime().impact.T
    errors[10_000:] *= [0.9, 1, 1.1]
    shifts = [(s[:, :10_000].sum(axis=1) ** 2).sum() / 5000 for s in covariance_scores(errors.T)]
    assert shifts[0] > 200
    assert shifts[1] < 16  # the 0.1% point of χ²(3)


def test_dependence_is_that_of_a_moving_average_and_ignores_the_shift():
    noise = np.random.default_rng(0).normal(size=(1, 2, 40_001))
    series = noise[..., 1:] + noise[..., :-1] + 5 * (np.arange(40_000) >= 10_000)
    span = np.array([[10_000, 40_000, 40_000]])
    assert shift_dependence(series, span, 10)[0] == pytest.approx(2, abs=0.1)


def test_draws_under_no_break_keep_true_clustering_and_do_not_imitate_breaks():
    def in_draws(data):
        design = build_design(data, 2)
        errors = least_squares(design.y, design.z).residuals
        draw = ClusteredErrors.of(errors, lambda shocks: within_regimes(shocks, 60)).draws
        samples = draw(np.random.default_rng(0), 10)
        return np.mean([size_dependence([whiten(each.T)])[0] for each in samples])

    regimes = [base_regime(), base_regime().changed("impact")] * 2
    assert np.median([in_draws(simulate(s, regimes, [75, 150, 225], 300)) for s in range(9)]) < 1.2
    assert np.median([in_draws(design_d(seed, None, 300, "garch")) for seed in range(9)]) > 1.4


def test_the_local_scale_is_flat_under_constant_volatility_and_follows_a_change():
    errors = np.random.default_rng(5).normal(size=600)
    assert local_scale(errors) == pytest.approx(1, abs=0.12)
    scale = local_scale(errors * np.repeat([1, 6], 300))
    assert (np.median(scale[:250]), np.median(scale[350:])) == pytest.approx((1, 6), rel=0.15)


@pytest.mark.parametrize("precise", [True, False])
def test_a_family_of_unlike_tests_keeps_its_level_and_its_lines_agree_with_its_p_values(precise):
    random, df = np.random.default_rng(6), np.array([1, 3, 20])
    tests, level = [(Question("mean", (i,)), "break") for i in range(3)], Level(0.1, 2, precise)
    rejected = []
    for observed in random.chisquare(df, (600, 3)):
        family = simulate_family(
            tests, lambda _: random.chisquare(df, (BATCH, 3)), 200, level, observed
        )
        scans = [Scan(*t, slice(9), None, x) for t, x in zip(tests, observed[:, None], strict=True)]
        judged = [family.judge(scan) for scan in scans]
        assert all((e.p_value <= 0.1) == (e.scan.statistic > e.critical_value) for e in judged)
        rejected.append(min(each.p_value for each in judged) <= 0.1)
    assert np.mean(rejected) == pytest.approx(level.each, abs=0.025)


def test_sets_cover_with_many_estimated_parameters_and_are_pivotal_for_a_clear_change():
    def joint(seed, size):
        y = np.random.default_rng(seed).normal(size=(200, 15)) + size * inside((80, 200, 200), 200)
        return likelihood_set(Regressions(y, np.ones((200, 1)), np.ones(200, bool)), 20, 1, 0.95)

    usual = DateDistribution.pivotal(1).critical_value(0.95)
    faint = [joint(seed, 0.2) for seed in range(200)]
    assert np.mean([j.statistic([80]) <= usual for j in faint]) < 0.92
    assert np.mean([j.distribution.p_value(j.statistic([80])) > 0.05 for j in faint]) >= 0.93
    assert joint(0, 2).distribution.critical_value(0.95) == pytest.approx(usual, rel=0.02)
