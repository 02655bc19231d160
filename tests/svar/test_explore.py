"""`explore` is the dashboard's starting analysis, and the other calls can repeat it."""

import json

import numpy as np
import pytest

import svarbp_core as svarbp
from components.samples import SAMPLES
from svarbp_core.svar.settings import CHOSEN_FROM_DATA
from svarbp_core.svar.start.settings import SAFE
from tests.command import run
from tests.servers import ROOT

US_MACRO = ROOT / "sample_data" / "us_macro.csv"
NILE = ROOT / "sample_data" / "nile.csv"


def test_the_samples_open_with_the_settings_that_explore_chooses():
    assert set(SAFE) == set(CHOSEN_FROM_DATA)
    for name, path in (("us_macro", US_MACRO), ("nile", NILE)):
        chosen = svarbp.explore(svarbp.read_series(path)).chosen
        assert chosen.items() <= SAMPLES[name].settings.items()


def test_analyze_repeats_it_and_the_command_prints_it():
    data = svarbp.read_series(NILE)
    found = svarbp.explore(data, horizon=5)
    assert isinstance(found, svarbp.Analysis)
    ours, again = found.to_dict(), svarbp.analyze(data, horizon=5, **found.chosen).to_dict()
    for key in ("breaks", "changes", "regimes", "profile", "transmission", "specification"):
        assert ours[key] == again[key]
    assert json.loads(run("explore", NILE, "--horizon", "5", "--json").stdout) == ours
    assert all(reason in found.summary() for reason in found.reasons)


def test_given_settings_stay_even_if_they_are_the_defaults_or_cannot_work():
    data = svarbp.read_series(US_MACRO)
    found = svarbp.explore(data, lags=2, weighting="none", scheme="cholesky", shock_size="sd")
    assert found.chosen == {"procedure": "calibrated"}
    assert (found.lags, found.specification.weighting) == (2, "none")
    with pytest.raises(svarbp.InputError, match="fewer lags"):
        svarbp.explore(data, lags=60)


def test_ten_months_of_2020_do_not_decide_the_opening_samples_responses():
    data = svarbp.read_series(ROOT / "sample_data" / "us_monthly_2026.csv")
    settings = SAMPLES["us_monthly_2026"].settings | {"lags": 2, "horizon": 5}
    with_it, without = (
        svarbp.fit_regimes(data, ["1980-11", "2000-05"], **settings, **more).regimes[-1]
        for more in ({}, {"leave_out": "2020-03..2020-12"})
    )
    assert without.irf_lower[5, 1, 2] < with_it.irf[5, 1, 2] < without.irf_upper[5, 1, 2]
    assert np.abs(with_it.irf[5, 1, 2]) < 1
