"""A VAR with too few lags feigns no change, and new data start with lags that suit them."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from benchmarks.changes import first_round
from svarbp_core import find_changes
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.questions import Question, Shift
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.reduced.longer import lengthened
from svarbp_core.svar.start.lags import starting_lags


def series(seed, lag, length=300, frequency=None, shift=0.0):
    """Two series, each with the coefficient 0.2 on its first lag and 0.6 on this one."""
    errors = np.random.default_rng(seed).normal(size=(length + 100, 2))
    errors[100 + length // 2 :, 0] += shift
    polynomial = np.eye(lag + 1)[0] - 0.2 * np.eye(lag + 1)[1] - 0.6 * np.eye(lag + 1)[lag]
    index = pd.period_range("1970", periods=length, freq=frequency) if frequency else None
    return pd.DataFrame(lfilter([1], polynomial, errors, axis=0)[100:], index, ["a", "b"])


@pytest.mark.parametrize("lags", [0, 2])
def test_a_lengthened_design_is_the_longer_var_wherever_that_has_rows(lags):
    data = series(0, 2, 80, "Q")
    data.iloc[40] = np.nan
    long, exact = (
        lengthened(build_design(data, lags, trend=True), 5),
        build_design(data, 5, trend=True),
    )
    assert long.regressors == exact.regressors
    assert (long.z[np.isin(long.timeline.positions, exact.timeline.positions)] == exact.z).all()


def test_further_lags_are_counted_as_statsmodels_counts_them_and_a_known_shift_adds_none():
    data = series(0, 4, 600)
    longer = Equations.of(build_design(data + 50, 1)).longer
    assert longer.design.lags == sm.tsa.VAR(data).select_order(12).aic == 4
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 1)), columns=["a"])
    noise[100:] += 2
    equations = Equations.of(build_design(noise, 0))
    assert equations.longer.added > 2
    assert equations.with_shifts([Shift(Question("mean", (0,)), 100)]).longer.added == 0


def test_omitted_lags_feign_no_change_and_hide_no_large_one():
    """Tests in the VAR(1) with draws from the VAR(4) would miss nearly all of these shifts."""
    found = [first_round(series(seed, 4), 1, seed)["coefficients"] for seed in range(30)]
    assert sum(found) <= 3
    assert all(first_round(series(s, 4, shift=3), 1, s, "150", "a")["found"] for s in range(5))


def test_the_unseen_lags_before_a_trending_sample_feign_no_change():
    def trending(seed):
        return (0.2 * series(seed, 6) + 0.5).cumsum()

    assert sum(first_round(trending(seed), 1, seed)["coefficients"] for seed in range(20)) <= 3


@pytest.mark.parametrize(
    ("frequency", "length", "lag", "expected", "reason"),
    [
        ("M", 500, 2, 12, "the usual year's worth"),
        ("M", 500, 18, 24, "the second year"),
        ("M", 200, 18, 12, "the usual year's worth"),
        ("M", 72, 2, 6, "the sample is short"),
        ("Q", 200, 2, 4, "the usual year's worth"),
        ("Y", 100, 2, 2, "the second year"),
        (None, 400, 5, 5, "AIC"),
    ],
)
def test_the_starting_lags(frequency, length, lag, expected, reason):
    lags, sentence = starting_lags(build_design(series(1, lag, length, frequency), 1))
    assert lags == expected
    assert reason in sentence


def test_a_few_wild_months_do_not_choose_the_lags():
    errors = np.random.default_rng(0).normal(size=(500, 2))
    errors[400:430] *= 15
    data = pd.DataFrame(lfilter([1], [1, -0.5], errors, axis=0), columns=["a", "b"])
    assert sm.tsa.VAR(data).select_order(12).aic > 6
    assert starting_lags(build_design(data, 1))[0] == 1
    monthly = data.set_axis(pd.period_range("1980", periods=500, freq="M"))
    assert starting_lags(build_design(monthly, 1))[0] == 12
    assert starting_lags(build_design(monthly, 1), most=3)[0] == 3


def test_two_shifts_in_a_mean_do_not_pass_for_omitted_lags(shared_data):
    """The real interest rate of Bai and Perron (2003)."""
    changes = find_changes(shared_data("real_interest_rate"), lags=0).changes
    assert [change.date for change in changes if change.part == "mean"] == ["1972Q3", "1980Q3"]
