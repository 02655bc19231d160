"""GARCH, smooth transition and distance covariance: against svars, and against known truth."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.special import expit

from svarbp_core import InputError, fit_regimes
from svarbp_core.svar.identification.distance_kernel import dependence
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.identification.regime_fits import fit_each_regime
from svarbp_core.svar.model import build_model
from svarbp_core.svar.settings import Specification

IMPACT = np.array([[1.0, 0.6], [-0.5, 1.0]])


def fitted(data, lags, scheme, **settings):
    """The estimate alone, without the refits for its bands."""
    model = build_model(data, Specification(lags=lags, scheme=scheme, **settings))
    design, _ = model.regime_design([])
    fits = fit_each_regime(design, model.estimator(), ())
    return fits.estimates[0], list(model.scheme.cautions(fits.fitted[0], "abc"[: design.n]))


def like(estimate, impact):
    return estimate.relabelled(match_columns(estimate.impact, np.array(impact)))


def frame(shocks):
    return pd.DataFrame(shocks @ IMPACT.T, columns=["a", "b"])


@pytest.fixture(scope="module")
def svars(reference):
    return reference("svars_usa_garch_st_dc")


def test_garch_reaches_the_joint_maximum_above_svars(shared_data, svars):
    known, (estimate, _) = svars["id_garch"], fitted(shared_data("svars_usa"), 6, "garch")
    assert estimate.log_likelihood > known["seed_23211"]["loglik_reported"]
    assert estimate.log_likelihood == pytest.approx(known["own_code_joint_ml"]["loglik"], abs=1e-3)
    best = known["own_code_joint_ml"]["B"]
    assert_allclose(like(estimate, best).impact, best, atol=2e-3)


def test_transition_equals_svars_and_beats_its_grid(shared_data, svars):
    data, known = shared_data("svars_usa"), svars["id_st"]["c80_converged"]
    given = {"transition_centre": str(data.index[6 + 79]), "transition_speed": np.exp(-1)}
    estimate = like(fitted(data, 6, "transition", **given)[0], known["B"])
    assert estimate.log_likelihood == pytest.approx(known["loglik"], abs=1e-5)
    assert_allclose(estimate.impact, known["B"], atol=1e-3)
    assert_allclose(estimate.by_shock["ratios"], known["Lambda"], atol=1e-4)
    assert_allclose(np.roll(estimate.coefficients, 1, axis=1), known["A_hat"], atol=1e-4)
    best = svars["id_st"]["own_tests_of_svars"]["grid"]["loglik"]
    assert fitted(data, 6, "transition")[0].log_likelihood > best


def test_distance_agrees_with_svars(shared_data, svars):
    data, known = shared_data("svars_usa"), svars["id_dc"]["PIT_false"]
    estimate, design = (
        fitted(data, 6, "distance")[0],
        build_model(data, Specification(lags=6)).design,
    )
    theirs = np.linalg.solve(known["B"], (design.y - design.z @ estimate.coefficients.T).T)
    assert dependence(theirs)[0] == pytest.approx(known["objective"], abs=1e-9)
    assert estimate.extras["dependence"] < known["objective"]  # theirs is a neighbouring minimum
    assert_allclose(like(estimate, known["B"]).impact, known["B"], atol=0.025)


def test_the_distance_kernel_against_plain_sums_and_differences():
    shocks, plain = np.random.default_rng(0).standard_normal((3, 9)), 0
    for j in range(3):
        a, b = (
            np.linalg.norm(x[:, None] - x[..., None], axis=0)
            for x in (shocks[[j]], np.delete(shocks, j, 0))
        )
        triples = np.mean([a[s, t] * b[s, u] for s, t, u in itertools.permutations(range(9), 3)])
        plain += (a * b).sum() / 72 + a.sum() * b.sum() / 72**2 - 2 * triples
    value, gradient = dependence(shocks)
    assert value == pytest.approx(plain)
    slopes = approx_fprime(shocks.ravel(), lambda x: dependence(x.reshape(3, 9))[0])
    assert_allclose(gradient.ravel(), slopes, atol=1e-6)


def test_garch_recovers_a_known_model():
    shocks, h = np.random.default_rng(0).standard_normal((4000, 2)), np.ones(2)
    arch, garch = np.array([0.25, 0.1]), np.array([0.6, 0.85])
    for t in range(len(shocks)):
        shocks[t] *= np.sqrt(h)
        h = 1 - arch - garch + arch * shocks[t] ** 2 + garch * h
    estimate, cautions = fitted(frame(shocks), 0, "garch")
    assert_allclose(estimate.impact, IMPACT, atol=0.1)
    assert_allclose(
        [estimate.by_shock["arch"], estimate.by_shock["garch"]], [arch, garch], atol=0.07
    )
    assert not cautions


def test_a_transition_in_another_series_is_recovered_with_bootstrap_bands():
    random = np.random.default_rng(1)
    state = 5 + random.standard_normal(1500)
    weight = expit(4 * (np.roll(state, 1) - 5.3))[:, None]
    shocks = random.standard_normal((1500, 2)) * np.sqrt(1 + weight * [8, -0.5])
    data, settings = frame(shocks).assign(state=state), {"columns": ["a", "b"], "draws": 19}
    settings |= {"transition_series": "state", "transition_centre": 5.3}
    fit = fit_regimes(data, "none", 1, "transition", 0, **settings)
    regime = fit.regimes[0]
    assert (np.abs(regime.impact - IMPACT) < 3 * regime.impact_se).all()
    assert fit.bands == "bootstrap" and regime.impact_se.max() < 0.1
    assert regime.transition["variance_ratios"] == pytest.approx([9, 0.5], rel=0.3)
    assert regime.transition["centre"] == pytest.approx(5.3) and "Speed" in fit.summary()


def test_a_transition_in_a_short_regime_takes_its_slopes_from_least_squares():
    """With GLS, the 9 periods of a state could be fitted exactly by 9 coefficients."""
    weight = expit((np.arange(64) - 32) / 4)[:, None]
    data = frame(np.random.default_rng(0).standard_normal((64, 2)) * np.sqrt(1 + weight * [8, 0]))
    fit = fit_regimes(data, "none", 4, "transition", 0, transition_speed=0.25)
    plain = fit_regimes(data, "none", 4, "cholesky", 0)
    assert_allclose(fit.regimes[0].coefficients, plain.regimes[0].coefficients)
    assert any("the slopes are estimated first" in text for text in fit.warnings)


def test_distance_separates_shocks_without_excess_kurtosis_or_symmetry():
    random = np.random.default_rng(2)
    shocks = np.column_stack([random.uniform(-1, 1, 800) * 3**0.5, random.exponential(size=800)])
    estimate, cautions = fitted(frame(shocks), 0, "distance")
    assert_allclose(estimate.impact, IMPACT, atol=0.12)
    assert not cautions


@pytest.mark.parametrize("scheme", ["garch", "transition", "distance"])
def test_gaussian_shocks_of_constant_variance_are_called_weakly_identified(scheme):
    samples = [np.random.default_rng(seed).standard_normal((200, 2)) for seed in range(8)]
    cautions = [fitted(frame(shocks), 1, scheme)[1] for shocks in samples]
    assert sum(any("Weak identification" in text for text in own) for own in cautions) >= 6


def test_a_centre_that_a_regime_does_not_contain_is_explained():
    data = frame(np.random.default_rng(0).standard_normal((200, 2)))
    with pytest.raises(InputError, match="one side of the transition's centre"):
        fit_regimes(data, ["100"], 1, "transition", transition_centre="150")
    with pytest.raises(InputError, match="is not a number"):
        fit_regimes(
            data, "none", 1, "transition", transition_series="a", transition_centre="1980Q1"
        )


@pytest.mark.parametrize("form", ["rare", "usual", "censored"])
def test_a_dummy_drives_a_transition_between_its_two_covariances(form):
    random, impact = np.random.default_rng(0), np.array([[1, 0.5], [-0.4, 1]])
    dummy = 1.0 * (np.arange(600) % 38 < 5)
    later = np.roll(dummy, 1)[:, None]
    errors = random.standard_normal((600, 2)) * np.sqrt(1 + later * [1, 24]) @ impact.T
    driver = {"rare": dummy, "usual": 1 - dummy, "censored": dummy * random.random(600)}[form]
    data = pd.DataFrame(errors, columns=["a", "b"]).assign(driver=driver)
    settings = {"transition_series": "driver", "columns": ["a", "b"], "horizon": 0}
    fit = fit_regimes(data, "none", 1, "transition", **settings)
    regime, state = fit.regimes[0], driver[:-1] > 0
    for own, ratios in (~state, 1), (state, regime.transition["variance_ratios"]):
        residuals = fit.residuals[own]
        implied = regime.impact * ratios @ regime.impact.T
        assert_allclose(implied, residuals.T @ residuals / own.sum(), rtol=1e-3, atol=1e-4)
    assert not any("impact matrix implies" in text for text in fit.warnings)
