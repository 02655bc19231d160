"""Shifts in a mean that lie beyond the trimming of the common search."""

import numpy as np
import pytest

from benchmarks.designs import base_regime, simulate
from benchmarks.fitted_designs import FURTHER
from svarbp_core import analyze, check_reliability, find_breaks
from svarbp_core.svar.tasks.inputs import found_changes


def shifted(row, size=3.0, seed=0, slopes_after=None):
    """Design D, in which the first intercept rises by `size` after this row of 300."""
    first = base_regime()
    regimes = [first, first.changed("slopes").changed("slopes")] if slopes_after else [first]
    data = simulate(seed, regimes, [slopes_after] if slopes_after else (), 300)
    path = np.zeros((300, 3))
    for t in range(row, 300):
        own = regimes[-1] if slopes_after and t >= slopes_after else first
        path[t] = own.lag_1 @ path[t - 1] + own.lag_2 @ path[t - 2] + [size, 0, 0]
    return data + path


@pytest.mark.parametrize("row", [25, 282])
def test_the_shift_is_dated_where_it_lies_and_its_regime_shares_the_rest(row):
    found = analyze(shifted(row), scheme="cholesky", horizon=2)
    search, (date,) = found.search, found.breaks
    assert abs(int(date) - row) <= 1 and str(row) in found.date_set.dates[0]
    assert search.mean_shifts == (date,) and search.tests[0].rejected
    assert "sought from 61 to 241, and shifts in a mean from 13 to 289." in search.verdict
    assert f"After {date}, beyond that trimming, only intercepts shift." in found.methods()
    before, after = (regime.coefficients for regime in found.regimes)
    assert after[:, :-1] == pytest.approx(before[:, :-1])
    assert after[:, -1] - before[:, -1] == pytest.approx([3, 0, 0], abs=0.8)
    assert [c["date"] for c in found_changes(search.to_dict())] == [date]


def test_a_common_break_keeps_its_date_and_set_beside_a_shift():
    data = shifted(282, 5, slopes_after=150)
    found = find_breaks(data)
    assert len(found.breaks) == 2 and found.mean_shifts == ("282",)
    assert "150" in found.date_set.dates[0] and found.date_set.dates[1][-1] == "282"
    assert found.date_set.test(["150", "282"]).p_value > 0.05
    assert found.date_set.test(["150", "270"]).p_value < 0.01
    assert found.date_set.profile_table().shape[1] == 2
    assert found.plot().axes
    assert find_breaks(data, max_breaks=1).breaks == ("282",)


def test_where_regimes_cannot_share_the_shift_is_named_and_starts_none():
    found = analyze(shifted(282), scheme="cholesky", horizon=2, own_lags=True)
    assert found.breaks == ()
    assert any(text.startswith("The mean of y1 shifts after 282") for text in found.warnings)


def test_the_check_of_reliability_looks_for_the_shift_again():
    found = check_reliability(shifted(282, 6), scheme="cholesky", replications=20, horizon=1)
    assert next(rate.share for rate in found.rates if rate.name == "Power") >= 0.9


def test_inflation_raised_from_july_2023_is_not_dated_inside_the_trimming():
    data = FURTHER["US 1954–2026"][0]().loc["1985":].copy()
    data.loc["2023-07":, "inflation"] += 10
    found = find_breaks(data)
    assert found.mean_shifts == ("2023-06",)
    assert "After June 2023 only a mean shifts" in found.verdict
