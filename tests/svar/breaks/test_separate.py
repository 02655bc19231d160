"""The procedure that takes its dates from `find_changes`, through the whole analysis."""

import numpy as np
import pytest

from svarbp_core import InputError, analyze, check_reliability, find_changes, fit_regimes
from tests.svar.changes.test_find_changes import autoregressions, noise


@pytest.fixture(scope="module")
def data():
    errors = noise(240, 2)
    errors[80:, 0] += 3
    errors[160:, 1] *= 4
    return autoregressions(errors)


@pytest.fixture(scope="module")
def result(data):
    return analyze(data, 1, "cholesky", procedure="separate", horizon=2)


def test_the_regimes_follow_the_changes_and_share_the_rest(data, result):
    assert result.breaks == tuple(change.date for change in find_changes(data, 1).changes)
    assert [change["part"] for change in result.to_dict()["changes"]] == ["mean", "volatility"]
    first, second, third = result.regimes
    assert first.coefficients[:, :2] == pytest.approx(third.coefficients[:, :2])
    assert second.coefficients[0, 2] - first.coefficients[0, 2] == pytest.approx(3, abs=0.6)
    assert first.impact == pytest.approx(second.impact)
    assert third.impact[1, 1] / second.impact[1, 1] == pytest.approx(4, rel=0.25)
    alone = fit_regimes(data, "auto", 1, "cholesky", 2, procedure="separate")
    assert alone.regimes[2].irf == pytest.approx(third.irf)


def test_the_date_set_is_that_of_each_change(result):
    found = result.date_set
    assert found.dates == tuple(change.date_set for change in result.changes)
    inside = found.profile_table() <= found.critical_value
    assert tuple(tuple(inside.index[inside[column]]) for column in inside) == found.dates
    assert found.test(["80", "160"]).p_value > 0.05
    assert found.test(["100", "160"]).p_value < 0.001
    assert np.nanmin(found.pair_table()) == pytest.approx(0, abs=1e-8)
    with pytest.raises(InputError, match="Break 1 can lie only"):
        found.test(["2", "160"])


def test_its_reliability_is_measured_by_its_own_tests(data):
    settings = {"scheme": "cholesky", "horizon": 2, "procedure": "separate"}
    shares = check_reliability(data, "auto", 1, 20, **settings).table()["share"]
    assert shares["False breaks"] <= 0.2
    assert shares["Power"] == 1
    assert shares["Right number of breaks"] >= 0.7
    assert shares["Date-set coverage"] >= 0.8
