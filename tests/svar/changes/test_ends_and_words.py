"""Changes beyond the trimming are dated where they are, and described by what changed."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.fitted_designs import fitted
from svarbp_core import explore, find_changes
from tests.svar.changes.test_find_changes import autoregressions, listing, noise


def monthly(data):
    return data.set_axis(pd.period_range("2000-01", periods=len(data), freq="M"))


@pytest.mark.parametrize(("row", "size"), [(25, 2.2), (282, 2.2), (294, 20)])
def test_a_shift_in_a_mean_near_an_end_is_dated_there(row, size):
    errors = noise(300)
    errors[row:, 0] += size
    found = explore(autoregressions(errors), lags=1, scheme="cholesky")
    assert listing(found) == [("mean", ("a",))]
    assert str(row) in found.changes[0].date_set
    assert abs(int(found.breaks[0]) - row) <= 2
    assert np.isfinite(found.regimes[-1].irf_upper).all()


def test_dynamics_and_correlations_are_dated_beyond_the_trimming():
    errors = noise(600)
    errors[:70, 2] = 0.97 * errors[:70, 1] + 0.24 * errors[:70, 2]
    data = autoregressions(errors)
    for t in range(530, 600):
        data.iloc[t, 0] = -0.9 * data.iloc[t - 1, 0] + errors[t, 0]
    dates = {c.part: c.date_set for c in find_changes(data, lags=1).changes}
    assert "530" in dates["dynamics"] and "70" in dates["correlation"]
    weighted = find_changes(data, lags=1, scheme="cholesky", weighting="volatility")
    assert any(c.part == "impact" and "70" in c.date_set for c in weighted.changes)


@pytest.mark.parametrize("lags", [2, 12])
def test_a_late_shift_in_us_inflation_is_dated_within_three_months(lags):
    data = fitted("US 1954–2026").data.copy()
    data.loc["2023-07":, "inflation"] += 10
    last = [c for c in find_changes(data, lags).changes if c.part != "volatility"][-1]
    assert (last.part, last.series) == ("mean", ("inflation",))
    assert "2023-03" <= last.date <= "2023-09"


def test_the_verdict_says_what_was_searched():
    found = find_changes(monthly(autoregressions(noise(240))), lags=0, weighting="volatility")
    assert found.verdict.endswith(
        "The tests cover means from December 2001 to December 2017, and relative impacts from "
        "December 2003 to December 2015."
    )
    short = find_changes(autoregressions(noise(60)), lags=6)
    assert "The dynamics could not be tested." in short.verdict


@pytest.mark.parametrize(
    ("term", "settings", "measure"),
    [
        (lambda t, x: 1.5 * x, {"exogenous": ["x"]}, "coefficient on x"),
        (lambda t, x: 0.08 * (t - 150), {"trend": True}, "trend coefficient"),
        (lambda t, x: 2 * (-1.0) ** t, {"seasonal": True}, "range of seasonal intercepts"),
    ],
)
def test_a_break_in_another_term_is_not_blamed_on_the_lags(term, settings, measure):
    errors, t, x = noise(300, 2), np.arange(300), noise(300, 1, seed=5)[:, 0]
    errors[:, 0] += (t >= 150) * term(t, x)
    data = autoregressions(errors).set_axis(pd.period_range("1950Q1", periods=300, freq="Q"))
    found = find_changes(data.assign(x=x) if "exogenous" in settings else data, 1, **settings)
    assert [e.measure for c in found.changes for e in c.effects] == [measure]


def test_a_mean_that_rose_only_given_the_others_says_that_its_average_fell():
    errors = noise(400, 2)
    errors[200:] += [-4, 1.5]
    for t in range(1, 400):
        errors[t, 1] += errors[t - 1, 0]
    found = find_changes(errors, lags=1)
    (words,) = [e.description for c in found.changes for e in c.effects if "rose" in e.description]
    assert words.endswith("given the other series, although its own average fell")


def test_a_shift_in_a_drift_is_told_as_growth():
    errors = 0.1 * noise(400, 1) + np.where(np.arange(400) < 200, 0.3, 0.1)[:, None]
    found = find_changes(monthly(pd.DataFrame(errors.cumsum(), columns=["a"])), lags=1)
    assert float(found.headline.split("a grew by ")[1].split(" less a year")[0]) == pytest.approx(
        12 * 0.2, rel=0.2
    )


def test_each_series_has_its_own_date_in_the_table():
    errors = noise(300)
    errors[150:, 0] *= 30
    errors[153:, 1] *= 2.5
    found = find_changes(autoregressions(errors), lags=1)
    ((first, second),) = [change.effects for change in found.changes]
    assert first.date_set != second.date_set
    assert list(found.table()["date"]) == [first.date, second.date]
    assert found.table()["95% date set"].nunique() == 2
