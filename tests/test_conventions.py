"""What all calls and results have in common."""

import inspect
import warnings
from dataclasses import fields

import numpy as np
import pytest
from statsmodels.tsa.api import VAR

import svarbp_core as svarbp
from tests.servers import ROOT

DATA = svarbp.read_series(ROOT / "sample_data" / "us_macro.csv")
KINDS = [getattr(svarbp, name) for name in svarbp.__all__]
RESULTS = [k for k in KINDS if inspect.isclass(k) and svarbp.Result in k.__mro__[1:]]


@pytest.fixture(scope="module")
def fit():
    return svarbp.fit_regimes(DATA, [], 2, "cholesky", horizon=2, variance="asymptotic")


@pytest.mark.parametrize("kind", RESULTS, ids=lambda kind: kind.__name__)
def test_the_same_thing_has_the_same_name(kind):
    names = {*dir(kind), *(field.name for field in fields(kind))}
    assert "verdict" in names
    assert "tests_table" in names or not names & {"tests", "test_table"}
    assert "coefficients_table" in names or "coefficient_table" not in names


def test_the_long_table_is_that_of_statsmodels(fit):
    theirs, table = VAR(DATA.to_numpy()).fit(2), fit.estimates_table().loc[1]
    expected = np.roll(theirs.params, -1, axis=0).T.ravel()
    np.testing.assert_allclose(table["estimate"], expected)
    np.testing.assert_allclose(fit.covariance_table().loc[1], theirs.sigma_u)
    assert ((table["p_value"] < 0.1) == (table["lower"] * table["upper"] > 0)).all()
    assert (
        table.loc[("inflation", "constant"), "std_error"] == fit.regimes[0].coefficients_se[1, -1]
    )


def test_tables_by_date_can_be_joined_to_the_data(fit):
    found = svarbp.find_changes(DATA, lags=2)
    for table in (fit.shocks_table(like_data=True), found.volatility_table().add_suffix(" sd")):
        assert DATA.join(table).dropna().shape == (len(DATA) - 2, 6)
    assert fit.history_table(like_data=True).index.equals(DATA.index[2:])
    assert fit.shocks_table().index[0] == "1959Q4"
    assert "with 2 lags" in found.methods() and "Bataa, E." in found.methods()
    assert fit.methods() == " ".join(fit.methods)


def test_results_compare_by_their_content(fit):
    again = svarbp.fit_regimes(DATA, [], 2, "cholesky", horizon=2, variance="asymptotic")
    other = svarbp.fit_regimes(DATA, [], 1, "cholesky", horizon=2)
    assert fit == again and fit.regimes == again.regimes
    assert fit != other and fit.regimes[0] != other.regimes[0] and fit != "fit"


def test_a_warning_that_changes_the_conclusion_is_raised_at_the_callers_line():
    with pytest.warns(svarbp.ConclusionWarning, match="rank has no effect") as caught:
        found = svarbp.find_changes(DATA[["inflation"]], lags=1, rank=1)
    assert [str(each.message) for each in caught] == [
        note.text for note in found.notes if note.weight == "warning"
    ]
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        svarbp.find_changes(DATA[["inflation"]], lags=1)


def test_help_leaves_out_what_a_call_does_not_read():
    text = inspect.getdoc(svarbp.select_lags)
    assert "max_lags" in text and "horizon" not in text and len(text.splitlines()) < 70
