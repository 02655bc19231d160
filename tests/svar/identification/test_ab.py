"""A, B and AB models: against vars, the Cholesky factor and a known structure."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.designs import design_d
from svarbp_core import InputError, Specification, fit_regimes
from svarbp_core.svar.identification.ab_structure import ABStructure, ab_grids
from svarbp_core.svar.identification.estimate import ReducedForm
from svarbp_core.svar.identification.schemes.ab import AB, ABOptions

MODELS = [
    "A_model_manual_example",
    "B_model_nonrecursive",
    "AB_recursive_just_identified",
    "AB_overidentified",
    "AB_simultaneous_cycle",
]


@pytest.mark.parametrize("name", MODELS)
def test_equals_vars(shared_data, reference, name):
    known = reference("vars_canada_ab")["models"][name]
    settings = {"a": known["A_pattern"], "b": known["B_pattern"], "horizon": 12}
    regime = fit_regimes(shared_data("canada"), "none", scheme="ab", **settings).regimes[0]
    for mine, theirs in [
        ("a", "A"),
        ("b", "B"),
        ("a_se", "A_se"),
        ("b_se", "B_se"),
        ("irf", "irf"),
    ]:
        assert_allclose(getattr(regime, mine), known[theirs], atol=1e-6)
    test = regime.lr_test and {key: getattr(regime.lr_test, key) for key in known["LR"]}
    assert test == (known["LR"] and pytest.approx(known["LR"], abs=1e-6))


@pytest.mark.parametrize("settings", [{}, {"a": "* 0 0; * * 0; * * *"}])
def test_recursive_models_give_the_cholesky_factor_in_any_units(settings):
    data = design_d(0, "scale", length=200) * [1e5, 1, 1e-4]
    mine = fit_regimes(data, ["80"], 1, "ab", 2, **settings)
    for own, other in zip(
        mine.regimes, fit_regimes(data, ["80"], 1, "cholesky", 2).regimes, strict=True
    ):
        scale = np.array([1e5, 1, 1e-4])[:, None]
        assert_allclose(own.irf / scale, other.irf / scale, atol=1e-7)
    assert mine.comparisons[0].tests[1].df == 6


def test_a_known_elasticity_identifies_supply_and_demand_and_a_false_one_is_rejected():
    a, b = np.array([[1, -0.5], [0.8, 1]]), np.diag([1.0, 2.0])
    errors = np.random.default_rng(0).standard_normal((5000, 2)) @ np.linalg.solve(a, b).T
    data = pd.DataFrame(errors, columns=["quantity", "price"])
    regime = fit_regimes(data, "none", 0, "ab", a=[[1, -0.5], [None, 1]]).regimes[0]
    assert (np.abs(regime.a - a) <= 3 * regime.a_se).all()
    assert (np.abs(regime.b - b) <= 3 * regime.b_se).all()
    wrong = fit_regimes(data, "none", 0, "ab", a="1 0.5; 0.8 1")
    assert wrong.regimes[0].lr_test.p_value < 1e-6 and "are rejected" in wrong.summary()


def test_a_cycle_with_two_solutions_is_flagged():
    a = np.array([[1, 0.5, 0], [0, 1, 0.6], [0.7, 0, 1]])
    errors = np.random.default_rng(0).standard_normal((3000, 3)) @ np.linalg.inv(a).T
    fit = fit_regimes(pd.DataFrame(errors), "none", 0, "ab", a="1 * 0; 0 1 *; * 0 1")
    assert_allclose(fit.regimes[0].a, a, atol=0.15)
    assert any("only locally" in text for text in fit.warnings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"a": "1 * *; * 1 0; * * 1"}, "at least 2 more restrictions"),
        ({"b": "* * 0; * * 0; 0 0 *"}, "rank condition fails.* b11, b12, b21 and b22"),
        ({"a": "1 0; * 1"}, "needs 3 rows of 3 cells"),
        ({"a": "1 0 0; 1 0 0; * * 1"}, "singular"),
        ({"b": "* 0 0; ? * 0; 0 0 *"}, "cell b21"),
    ],
)
def test_models_that_cannot_be_fitted_are_explained(settings, words):
    with pytest.raises(InputError, match=words):
        fit_regimes(design_d(0, length=100), "none", scheme="ab", **settings)


LOWER = np.tri(3, k=-1, dtype=bool)
UNIT_LOWER = np.where(LOWER, np.nan, np.eye(3))
FREE_CELLS = {
    **{mark: f"1 0 0; {mark} 1 0; {mark} {mark} 1" for mark in ("NA", "NaN", "nan", "E", "e", ".")},
    "statsmodels": np.where(LOWER, "E", np.eye(3, dtype=int).astype(str)),
    "array": UNIT_LOWER,
    "masked": np.ma.masked_array(np.eye(3), LOWER),
    "mask": LOWER,
    "listed mask": LOWER.tolist(),
    "DataFrame": pd.DataFrame(UNIT_LOWER),
    "nullable": pd.DataFrame(UNIT_LOWER).astype("Float64"),
    "DataFrame mask": pd.DataFrame(LOWER),
}


@pytest.mark.parametrize("form", FREE_CELLS)
def test_other_programs_marks_are_free_cells_of_their_own(form):
    settings = Specification.checked(a=FREE_CELLS[form])
    assert settings == Specification.checked(**settings.model_dump(mode="json"))
    structure = ABStructure(*ab_grids(settings.a, None, 3))
    assert structure.names == ("a21", "a31", "a32", "b11", "b22", "b33")
    assert_allclose(structure.pattern.fixed[0], np.eye(3))


def test_a_pattern_takes_the_same_marks_and_e_can_still_name_a_tie():
    lower = np.tri(2, dtype=bool)
    for form in "NA 0; NA NA | E 0; E E", [lower, pd.DataFrame(lower)]:
        assert Specification.checked(pattern=form).pattern == ((("*", "0"), ("*", "*")),) * 2
    for tied in "e 0; -e 1", "E 0; 2E 1", "e 0; * e":
        assert Specification.checked(b=tied).b[0][0].lower() == "e"


@pytest.mark.parametrize(
    ("a", "b", "true_a", "true_b"),
    [
        (
            "1 0 0; 0 1 *; * * 1",
            "* 0 0; 0 .8 0; 0 0 1",
            [[1, 0, 0], [0, 1, 1.9], [-0.2, 1.1, 1]],
            [1, 0.8, 1],
        ),
        (
            "1 -1.9 0 -.8; 0 1 * *; * 0 1 0; 0 * 0 1",
            None,
            [[1, -1.9, 0, -0.8], [0, 1, 1.6, 0.4], [1.9, 0, 1, 0], [0, -2.2, 0, 1]],
            [1, 1, 1, 1],
        ),
        ("1 0 0; * 1 *; 0 * 1", None, [[1, 0, 0], [0.5, 1, 2], [0, 1.5, 1]], [1, 2, 0.5]),
    ],
)
def test_an_a_with_a_negative_determinant_is_found(a, b, true_a, true_b):
    assert np.linalg.det(true_a) < 0
    n, impact = len(true_a), np.linalg.solve(true_a, np.diag(true_b))
    scheme = AB(ABOptions(a=a, b=b), list("wxyz")[:n])
    estimate = scheme.given_slopes(
        ReducedForm(np.zeros((n, 1)), np.zeros((200, n)), impact @ impact.T)
    )
    assert_allclose(estimate.impact @ estimate.impact.T, impact @ impact.T, atol=1e-6)


def test_a_fixed_size_has_no_error_and_leaves_the_other_bands_finite(shared_data):
    settings = {"scheme": "ab", "a": UNIT_LOWER, "b": "* 0 0; 0 1.1 0; 0 0 *", "horizon": 2}
    data = shared_data("svars_usa")
    regime = fit_regimes(data, "none", **settings).regimes[0]
    plain = fit_regimes(data, "none", clustering=False, **settings).regimes[0]
    assert np.isfinite([regime.irf_lower, regime.irf_upper]).all()
    assert_allclose(regime.impact_se[:, 1], plain.impact_se[:, 1])
    assert regime.impact_se[1, 1] == pytest.approx(0, abs=1e-9)
