import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.designs import base_regime
from benchmarks.proxy import STRENGTHS, covered, fit, with_instrument
from svarbp_core import InputError, analyze, fit_regimes
from svarbp_core.export.chart import Band
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.svar.identification.weak_instruments import (
    direction_break,
    equal_directions,
    ratio_sets,
)
from svarbp_core.svar.regimes.charts import regime_responses


def test_gertler_and_karadi(shared_data, reference):
    data, theirs = shared_data("gertler_karadi"), reference("proxy_gertler_karadi")
    data.loc[:"1990-12", "ff4"] = np.nan
    regime = fit(data, lags=12, horizon=48, instrument="ff4", target="gs1").regimes[0]
    assert_allclose(regime.irf[..., 0], theirs["from_1991"]["irf_one_sd"], rtol=1e-6, atol=1e-9)
    assert_allclose(regime.first_stage["f"], theirs["from_1991"]["first_stage"]["F"], rtol=1e-8)
    robust = theirs["robust_F_from_1991"]["HC0_own_code"]
    assert_allclose(regime.first_stage["robust_f"], robust, rtol=1e-8)


@pytest.mark.parametrize(("level", "summed"), [(68, False), (95, False), (95, True)])
def test_the_anderson_rubin_sets_of_the_oil_market(shared_data, reference, level, summed):
    theirs, kind = reference("proxy_oil_msw"), "ar_cumulative" if summed else "ar"
    settings = {"instrument": "supply_instrument", "shock_size": "unit", "cumulate": summed}
    found = fit(
        shared_data("oil_instrument"), lags=24, horizon=20, band_level=level / 100, **settings
    )
    regime, sets = found.regimes[0], theirs[f"level_{level}"]
    assert_allclose(regime.first_stage["wald"], theirs["wald"], rtol=1e-8)
    assert_allclose(regime.irf[..., 0], theirs["irf_cumulative" if summed else "irf"], atol=1e-7)
    assert_allclose(regime.irf_lower[..., 0], sets[f"{kind}_lower"], atol=1e-6)
    assert_allclose(regime.irf_upper[..., 0], sets[f"{kind}_upper"], atol=1e-6)
    assert any("is weak" in text and "16.0" in text for text in found.warnings)


@pytest.mark.parametrize("denominator", [3.0, 1.0])
def test_a_set_holds_just_the_values_that_a_t_test_keeps(denominator):
    errors = np.array([[0.9, 0.1, 0.5], [0.3, 1.0, -0.8]])
    tops, bottom = np.array([0.4, 4.0]), SamplingError(np.array(denominator), errors[:, 2], False)
    low, high, gap_low, gap_high = ratio_sets(
        SamplingError(tops, errors[:, :2], False), bottom, 0.9
    )
    values = np.linspace(-30, 30, 2001)[:, None]
    scale = np.linalg.norm(errors[:, None, :2] - values * errors[:, None, 2:], axis=0)
    inside = (low <= values) & (values <= high) & ~((gap_low < values) & (values < gap_high))
    assert np.array_equal(inside, np.abs(tops - values * denominator) <= 1.6448536 * scale)
    assert np.isnan(gap_low).tolist() == [True, denominator > 2]


def test_unbounded_sets_are_null_in_json_and_fill_their_panel():
    found = fit(with_instrument(3, 0.0, length=150), shock_size=-0.25, band_level=0.99)
    plain = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert plain["regimes"][0]["irf_lower"][0] == [[-0.25], [None], [None]]
    assert any("unbounded" in text for text in found.warnings)
    panel = regime_responses(plain, [0], None, "all", None).rows[0][1]
    bands = [mark for mark in panel.marks if isinstance(mark, Band)]
    assert (bands[0].lower[0], bands[-1].upper[0]) == panel.y_range and "unbounded" in panel.title


@pytest.mark.parametrize("strength", STRENGTHS.values())
def test_the_sets_cover_with_a_strong_and_a_weak_instrument(strength):
    assert np.mean([covered(seed, strength, shock_size="unit") for seed in range(25)]) > 0.85


@pytest.mark.parametrize("strength", [0.5, 0.12])
def test_equal_relative_impacts_are_rejected_at_about_the_level(strength):
    """The shock halves in size, which is no change in its relative impacts."""
    random, p_values = np.random.default_rng(0), []
    for _ in range(200):
        shocks = random.laplace(size=(300, 3)) / np.sqrt(2)
        instrument = strength * shocks[:, :1] + random.standard_normal((300, 1))
        shocks[150:, 0] /= 2
        products = shocks @ base_regime().impact.T * instrument
        p_values.append(equal_directions(np.split(products, 2), random)[1])
    assert 0.02 <= np.mean(np.array(p_values) <= 0.05) <= 0.09


def test_a_change_in_the_relative_impacts_is_found_at_a_given_and_an_unknown_date():
    data = with_instrument(0, 0.6, "direction", length=800)
    assert fit(data, [400]).transmission_tests[0].p_value < 0.01
    assert fit(data).regimes[0].impact_break["p_value"] < 0.01
    random = np.random.default_rng(0)
    products = np.repeat([[2, 0], [0, 2]], [120, 80], axis=0) + random.normal(size=(200, 2))
    assert abs(direction_break(products, 0.2, random)[0] - 120) <= 2
    assert direction_break(products[:15], 0.2, random) is None


def test_the_block_bootstrap_agrees_with_the_sets_of_a_strong_instrument():
    data, settings = with_instrument(0, 0.6, length=1000), {"shock_size": "unit", "horizon": 2}
    data.loc[:300, "z"] = np.nan
    sets, drawn = fit(data, **settings), fit(data, draws=199, bootstrap="block", **settings)
    widths = [(f.regimes[0].irf_upper - f.regimes[0].irf_lower)[1:] for f in (sets, drawn)]
    assert_allclose(*widths, rtol=0.3)
    assert "Anderson–Rubin" in sets.methods[1] and "moving-block" in drawn.methods[1]


@pytest.mark.parametrize("sharing", [{}, {"changes": "150 correlation; 380 correlation"}])
def test_a_regime_without_the_instrument_is_named_and_not_guessed(sharing):
    data = with_instrument(0, 0.6)
    data.loc[:150, "z"] = np.nan
    found = fit(data, [] if sharing else [150], shock_size="unit", draws=19, **sharing)
    blind, seen, *short = found.regimes
    assert np.isnan(blind.irf).all() and blind.first_stage is None
    assert np.isfinite(seen.irf_lower).all() and np.isfinite(blind.coefficients_se).all()
    assert any("z has no values from 3 to 150" in text for text in found.warnings)
    assert any("share the relative impacts" in text for text in found.warnings) == bool(short)
    json.dumps(found.to_dict(), allow_nan=False)
    assert "Strength of the instrument" in found.summary()


def test_an_instrument_by_meeting_date_is_summed_to_the_models_periods():
    data = with_instrument(0, 0.6, length=120)
    data.index = pd.period_range("2000-01", periods=120, freq="M")
    meetings = data["z"].iloc[12:].loc[lambda z: z.index.month % 3 != 2]
    days = meetings.index.to_timestamp() + pd.to_timedelta(np.arange(len(meetings)) % 17, "D")
    events = pd.DataFrame({"z": np.tile(meetings / 2, 2)}, days.append(days + pd.Timedelta(days=6)))
    found = fit([data.drop(columns="z"), events.sort_index()])
    monthly = data.assign(z=meetings.reindex(data.index[12:], fill_value=0))
    assert_allclose(found.regimes[0].irf, fit(monthly).regimes[0].irf)
    assert any("z is summed within each month" in text for text in found.warnings)


def test_the_whole_analysis_keeps_the_instrument_out_of_the_var():
    data = with_instrument(0, 0.6, length=58)
    found = analyze(data, 1, "proxy", [29], instrument="z", target="y2", horizon=2, trim=0.45)
    assert (found.fit.variables, found.fit.shocks) == (("y1", "y2", "y3"), ("y2 shock",))
    assert fit_regimes(data, [], scheme="cholesky", instrument="z").variables == ("y1", "y2", "y3")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"instrument": None}, "needs an external instrument"),
        ({"instrument": "zz"}, "no series 'zz'"),
        ({"target": "z"}, "target names 'z'"),
        ({"instrument": "flat"}, "too few or too alike"),
    ],
)
def test_a_missing_or_useless_instrument_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        fit(with_instrument(0, 0.5).assign(flat=0.0), columns=["y1", "y2"], **settings)


def test_an_instrument_that_the_regressors_explain_is_refused(shared_data):
    data = shared_data("gertler_karadi").loc["1990-01":]
    settings = {"scheme": "proxy", "target": "gs1", "columns": ["gs1", "logip"]}
    for changed, words in [
        ({"instrument": "ff4", "exogenous": "ff4"}, "ff4 is also exogenous"),
        ({"instrument": "ff4", "exogenous": "copy"}, "a copy of the exogenous copy"),
        ({"instrument": "lagged"}, "a combination of the VAR's regressors"),
    ]:
        more = data.assign(copy=(100 * data.ff4 + 3).astype("float32"), lagged=data.gs1.shift())
        with pytest.raises(InputError, match=words):
            fit_regimes(more, "none", **settings, **changed)


def test_nine_values_identify_no_regime_and_the_remedy_covers_every_regime(shared_data):
    data, settings = shared_data("gertler_karadi"), {"instrument": "ff4", "horizon": 0}
    fit = fit_regimes(data, ["1990-09", "2000-11"], 2, "proxy", **settings)
    assert np.isnan(fit.regimes[0].irf).all() and fit.regimes[1].first_stage["observations"] == 122
    (note,) = [note for note in fit.notes if "ff4 has only 9 values" in note.text]
    again = fit_regimes(data, lags=2, scheme="proxy", **settings, **note.remedy.settings)
    assert_allclose([r.impact for r in again.regimes], [r.impact for r in fit.regimes[1:]])
    short = fit_regimes(data.loc[:"1991-08"], "none", 2, "proxy", **settings)
    assert np.isfinite(short.regimes[0].irf).all() and "only 20 values" in short.summary()
    assert "Rely on" not in short.summary()
