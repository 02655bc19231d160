"""New data get settings under which they can be analysed."""

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp
from svarbp_core.svar.model import build_model
from svarbp_core.svar.start.remedies import remedies_of
from svarbp_core.svar.start.settings import SAFE, starting_settings


def table(values):
    index = pd.period_range("1970Q1", periods=len(values), freq="Q")
    return pd.DataFrame(values, index).add_prefix("y")


def noise(length, n):
    return table(np.random.default_rng(n).normal(size=(length, n)))


def with_hole(data):
    data.iloc[40, 0] = np.nan
    return data


@pytest.mark.parametrize(
    ("data", "given", "reason"),
    [
        (noise(120, 6).cumsum(), {}, "Cholesky"),
        (noise(150, 40), {}, "first 6 of 40 series"),
        (noise(90, 2).assign(flat=1.0, total=lambda d: d.y0 + d.y1), {}, "flat and total"),
        (noise(90, 2).assign(lead=lambda d: d.y0.shift(-1)), {}, "a lag or a sum of others: lead"),
        (noise(90, 2).assign(war=lambda d: 1.0 * (d.index.year > 1980)), {}, "indicator"),
        (noise(90, 2).assign(late=lambda d: d.y0.cumsum()[30:]), {}, "would drop 30 periods"),
        (with_hole(noise(90, 2)), {}, "interpolation: y0 in 1980Q1"),
        (noise(60, 3), {"lags": 12}, "is long enough for no more than"),
        (noise(24, 2), {}, "lag"),
    ],
)
def test_the_starting_settings_give_an_analysis_and_say_why(data, given, reason):
    start = starting_settings([data], given, set(SAFE) - set(given), settle=True)
    assert reason in " ".join(start.reasons)
    settings = given | start.settings
    search = svarbp.find_breaks(data, **settings)
    assert len(svarbp.fit_regimes(data, horizon=1, **settings | {"breaks": "auto"}).regimes) == (
        len(search.breaks) + 1
    )


def test_non_gaussianity_is_used_where_it_identifies_and_the_users_own_choice_stays():
    data = table(np.random.default_rng(0).laplace(size=(1500, 2)))
    assert starting_settings([data], {}, SAFE, True).settings["scheme"] in ("reflection", "pml")
    given = {"scheme": "long-run", "lags": 3, "weighting": "volatility"}
    assert starting_settings([data], given, ["procedure"], True).settings == {
        "procedure": "separate"
    }


@pytest.mark.parametrize("given", [{"scheme": "volatility"}, {"weighting": "none"}])
def test_without_weighting_the_breaks_have_common_dates(given):
    start = starting_settings([noise(120, 2)], given, SAFE.keys() - given, True)
    assert start.settings["procedure"] == "calibrated"
    assert "weighting" not in start.settings


def test_a_series_that_looks_like_an_instrument_is_offered_as_one():
    data = noise(200, 2)
    data["z"] = (data.y1 + noise(200, 1).y0)[80:]
    found = svarbp.explore(data)
    assert (found.fit.variables, found.regimes[0].first) == (("y0", "y1"), "1971Q1")
    offer = found.notes[0].remedy.settings
    assert offer == {"scheme": "proxy", "instrument": "z", "target": "y1"}
    assert svarbp.explore(data, **offer).fit.variables == ("y0", "y1")


def test_the_remedy_for_an_outlier_removes_it():
    data = noise(150, 2)
    data.iloc[70, 1] = 40
    settings = svarbp.Specification(lags=1, leave_out="1975Q1")
    remedy = remedies_of(build_model(data, settings))["outliers"].remedy
    assert remedy.settings == {"leave_out": ["1975Q1", "1987Q3"]}
    assert remedies_of(build_model(data, settings.changed(**remedy.settings))) == {}
