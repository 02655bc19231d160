import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

from svarbp_core import InputError, compare_samples, fit_regimes, read_series
from tests.conftest import ROOT

from .helpers import SLOPES, simulated

PLAIN = {"scheme": "cholesky", "horizon": 1}


@pytest.mark.parametrize(("scheme", "trend"), [("reflection", "c"), ("cholesky", "ct")])
def test_unweighted_forecasts_equal_statsmodels(scheme, trend):
    data = read_series(ROOT / "sample_data" / "us_macro.csv")
    own = fit_regimes(data, [], 3, scheme, horizon=1, trend=trend == "ct").forecast(9)
    theirs = VAR(data.to_numpy()).fit(3, trend=trend)
    assert_allclose(
        [own.mean, own.lower, own.upper],
        theirs.forecast_interval(data.to_numpy()[-3:], 9, alpha=0.1),
        atol=1e-8,
    )
    assert (own.origin, own.dates[0], own.dates[-1]) == ("2009Q3", "2009Q4", "2011Q4")


def test_forecasts_come_from_the_last_regime():
    data = simulated(0, shift=4, after=150)
    own = fit_regimes(data, ["2012-06"], 1, **PLAIN).forecast(6)
    alone = fit_regimes(data.loc["2012-06":], [], 1, **PLAIN).forecast(6)
    assert_allclose([own.mean, own.upper], [alone.mean, alone.upper])
    shared = fit_regimes(data, [], 1, changes="2012-06 mean of a", weighting="volatility", **PLAIN)
    assert_allclose(
        shared.forecast(60).mean[-1], np.linalg.solve(np.eye(2) - SLOPES, [4, 0]), atol=0.5
    )


def test_seasons_and_exogenous_series_are_continued():
    data = simulated(1, 238).assign(x=np.random.default_rng(0).standard_normal(238))
    data["a"] += 50.0 * (data.index.month == 12)
    data["b"] += 10 * data["x"]
    fit = fit_regimes(data, [], 0, seasonal=True, exogenous=["x"], **PLAIN)
    given = fit.forecast(3, exogenous={"x": [0, 1, -1]})
    assert_allclose(given.mean, [[0, 0], [50, 10], [0, -10]], atol=1)
    assert not given.warnings
    assert "hold x at the last value" in fit.forecast(3).warnings[0]
    for wrong in ({"x": [1, 2]}, {"x": "high"}, {"y": 1}, [1, 2, 3]):
        with pytest.raises(InputError):
            fit.forecast(3, exogenous=wrong)


def test_the_next_periods_follow_the_calendar():
    data = simulated(0)
    days = data.set_axis(pd.bdate_range(end="2020-03-12", periods=len(data)))
    assert fit_regimes(days, [], 1, **PLAIN).forecast(2).dates == ("2020-03-13", "2020-03-16")
    rows = fit_regimes(data.reset_index(drop=True), [], 1, **PLAIN).forecast(2)
    assert rows.dates == ("241", "242")
    assert rows.plot().axes


@pytest.mark.parametrize("scale", [0.25, 4])
def test_weighted_bands_have_todays_volatility(scale):
    data = simulated(2, 400, scale=scale, after=340)
    own = fit_regimes(data, [], 1, weighting="volatility", **PLAIN).forecast(4)
    assert (own.upper - own.lower)[0] / (2 * 1.645) == pytest.approx([scale, 1], rel=0.35)
    assert all((own.lower < fan.lower).all() and (fan.upper < own.upper).all() for fan in own.fan)
    plain = fit_regimes(data, [], 1, **PLAIN).forecast(4)
    assert plain.notes[0].remedy.settings == {"weighting": "volatility"}
    assert json.loads(json.dumps(own.to_dict(), allow_nan=False))["volatility"] == "today"
    assert own.verdict in own.summary()


@pytest.mark.filterwarnings("ignore:forecast cov takes")
def test_simulated_bands_agree_with_the_textbook_under_its_assumptions():
    data = simulated(3, 600)
    own = fit_regimes(data, [], 1, **PLAIN).forecast(6, volatility="today")
    theirs = VAR(data.to_numpy()).fit(1).forecast_cov(6, method="auto")
    sds = np.sqrt(np.diagonal(theirs, axis1=1, axis2=2))
    assert_allclose((own.upper - own.lower) / (2 * 1.645), sds, rtol=0.1)


def test_the_comparison_equals_refitting_at_each_origin():
    data = simulated(4, 140, shift=2, after=80)
    result = compare_samples(data, ["2006-08"], 1, steps_ahead=2, scheme="cholesky")
    y, rows = data.to_numpy(), [data.index.get_loc(origin) for origin in result.origins]

    def errors(first):
        fits = [(t, VAR(y[first : t + 1]).fit(1)) for t in rows]
        return np.array([abs(y[t + 1 : t + 3] - f.forecast(y[[t]], 2)).mean(0) for t, f in fits])

    # The lead at each origin is the errors' difference, over a scale for each origin and series.
    since, whole = errors(79), errors(0)
    assert result.samples[1].by_series == pytest.approx(since.mean(0) / whole.mean(0), abs=0.02)
    lead = np.diff(result.samples[1].gain, prepend=0)
    assert np.corrcoef(lead, ((whole - since) / whole.mean(0)).mean(1))[0, 1] > 0.98


def test_the_advice_follows_the_evidence():
    def advice(data, **settings):
        return compare_samples(data, lags=1, steps_ahead=3, scheme="cholesky", **settings)

    large = advice(simulated(5, 400, shift=2, after=280), procedure="separate")
    assert (large.verdict.split(":")[0], large.clear) == ("Allow for the break", True)
    assert [rival.name for rival in large.samples][:2] == ["whole sample", "since the last break"]
    assert large.plot().axes
    assert "Diebold, F." in large.methods()
    idle = advice(simulated(5), changes="2009-12 mean of a")
    assert not idle.clear
    assert "within noise" in idle.verdict
    assert advice(simulated(5), breaks="none").verdict.startswith("Use the whole sample")
    recent = advice(simulated(5), changes="2019-03 mean of a")
    assert ("too recent" in recent.verdict, recent.best) == (True, None)
    assert json.loads(json.dumps(recent.to_dict(), allow_nan=False))["samples"] == []
