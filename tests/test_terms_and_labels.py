"""Seasonal dummies without a constant, and levels that are no whole percentage."""

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp


@pytest.fixture(scope="module")
def seasonal():
    random, y = np.random.default_rng(0), np.zeros((200, 2))
    for t in range(1, len(y)):
        y[t] = 0.5 * y[t - 1] + [8, 1, 5, 3][t % 4] + random.standard_normal(2)
    return pd.DataFrame(y, pd.period_range("1970Q1", periods=len(y), freq="Q"), ["a", "b"])


def least_squares(data, lagged):
    z = np.column_stack([data[lagged].to_numpy()[:-1], np.eye(4)[data.index.quarter[1:] - 1]])
    return np.linalg.lstsq(z, data.to_numpy()[1:])[0].T


def test_a_var_without_a_constant_has_a_dummy_for_every_season(seasonal):
    settings = {"lags": 1, "scheme": "cholesky", "seasonal": True}
    fit = svarbp.fit_regimes(seasonal, "none", constant=False, **settings)
    assert fit.regressors[2:] == ("season 1", "season 2", "season 3", "season 4")
    assert np.allclose(fit.regimes[0].coefficients, least_squares(seasonal, ["a", "b"]))
    usual = svarbp.fit_regimes(seasonal, "none", **settings).regimes[0]
    assert np.allclose(fit.regimes[0].irf, usual.irf)


def test_an_equation_without_a_constant_has_a_dummy_for_every_season(seasonal):
    fits = [
        svarbp.date_breaks(seasonal, "a", lags=1, breaks=1, seasonal=True, constant=constant)
        for constant in (True, False)
    ]
    assert fits[0].breaks == fits[1].breaks
    assert np.allclose(fits[0].to_dict()["rss"], fits[1].to_dict()["rss"])


def test_a_system_without_a_constant_has_a_dummy_for_every_season(seasonal):
    settings = {"lags": 1, "breaks": 1, "draws": 0, "seasonal": True}
    usual, without = (svarbp.date_system(seasonal, constant=c, **settings) for c in (True, False))
    assert usual.breaks == without.breaks
    assert without.log_likelihood == pytest.approx(usual.log_likelihood)


def test_a_level_keeps_its_digits():
    nile = svarbp.read_series("sample_data/nile.csv")
    changes = svarbp.find_changes(nile, lags=0, set_level=0.975)
    assert "97.5% date set" in changes.table()
    for result in changes, svarbp.find_breaks(nile, lags=0, set_level=0.975):
        assert "97.5% date set" in result.summary()
        assert "98%" not in result.summary()
