import numpy as np
import pytest
from statsmodels.stats.multivariate import test_mvmean_2indep as hotelling

from benchmarks.calibration import bands
from benchmarks.designs import design_d
from svarbp_core import fit_regimes
from svarbp_core.breaks.score_kernel import student_scores
from svarbp_core.responses.reduced_form import reduced_form_p_values
from svarbp_core.var.design import build_design


@pytest.mark.parametrize(("design", "horizons"), [("GARCH", "early"), ("root 0.98", "late")])
def test_cholesky_bands_cover_under_clustering_and_persistence(design, horizons):
    assert np.mean([bands(design, "cholesky", {}, seed)[horizons] for seed in range(80)]) >= 0.85


def test_clustering_widens_the_sizes_of_shocks_and_nothing_else():
    data = design_d(0, shocks="garch")
    plain, allowed = (
        fit_regimes(data, [], scheme="cholesky", clustering=on, shock_size="unit").regimes[0]
        for on in (False, True)
    )
    assert (np.diag(allowed.impact_se) > 1.1 * np.diag(plain.impact_se)).all()
    assert (np.triu(allowed.impact_se, 1) == 0).all()
    np.testing.assert_allclose(allowed.irf_upper, plain.irf_upper, atol=1e-7)


def test_the_reduced_form_test_is_hotellings():
    design = build_design(design_d(0, "scale", length=150), 0)
    halves = slice(0, 60), slice(60, 150)
    y = np.vstack([design.y[rows] - design.y[rows].mean(axis=0) for rows in halves])
    scores = student_scores(y, design.z, 0)[1].T
    found = reduced_form_p_values(design, *halves, clustering=False)
    assert found == pytest.approx({"covariance": hotelling(scores[:60], scores[60:]).pvalue})


def test_the_reduced_form_tests_hold_their_size_when_only_the_means_differ():
    def p_values(seed):
        design = build_design(design_d(seed, length=150), 2)
        design.y[50:] += [9, 0, -4]
        return list(reduced_form_p_values(design, slice(0, 50), slice(50, 148), True).values())

    rejected = np.mean(np.array([p_values(seed) for seed in range(400)]) <= 0.05, axis=0)
    assert rejected == pytest.approx([0.05, 0.05], abs=0.03)


def test_with_unit_impacts_a_change_of_scale_leaves_the_responses_equal():
    def rejected(seed, size):
        fit = fit_regimes(design_d(seed, "scale"), [240], scheme="cholesky", shock_size=size)
        return fit.comparisons[0].tests[0].p_value <= 0.05

    assert sum(rejected(seed, "sd") for seed in range(15)) == 15
    assert sum(rejected(seed, "unit") for seed in range(15)) <= 3
