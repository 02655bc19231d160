"""Known changes in simulated and in real data, through the public call."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from benchmarks import changes as benchmark
from benchmarks.designs import design_d
from svarbp_core import find_breaks, find_changes, read_series
from tests.command import run
from tests.servers import ROOT

US_MACRO = ROOT / "sample_data" / "us_macro.csv"


def autoregressions(errors, root=0.5):
    y = errors.copy()
    for t in range(1, len(y)):
        y[t] += root * y[t - 1]
    return pd.DataFrame(y, pd.RangeIndex(1, len(y) + 1), list("abcdefghijkl")[: y.shape[1]])


def noise(length=200, n=3, seed=1):
    return np.random.default_rng(seed).normal(size=(length, n))


def listing(found):
    return [(change.part, change.series) for change in found.changes]


@pytest.mark.parametrize("size", [2, 5, 20, 1000])
def test_a_shift_in_one_mean_is_named_and_dated_however_large(size):
    errors = noise()
    errors[100:, 1] += size
    found = find_changes(autoregressions(errors))
    assert listing(found) == [("mean", ("b",))]
    (change,), (effect,) = found.changes, found.changes[0].effects
    assert "100" in change.date_set
    assert change.p_clustering is None
    assert effect.after - effect.before == pytest.approx(size, rel=0.3)
    said = re.search(r"the mean of b rose by ([\d,.]+), given the other series", found.verdict)
    assert float(said[1].replace(",", "")) == pytest.approx(size / (1 - 0.5), rel=0.3)


def test_an_episode_in_the_mean_gets_both_its_dates():
    errors = noise(300)
    errors[100:200, 0] -= 2
    found = find_changes(autoregressions(errors), lags=1)
    assert listing(found) == [("mean", ("a",))] * 2
    assert [int(change.date) for change in found.changes] == pytest.approx([100, 200], abs=3)


def test_dynamics_and_volatility_get_dates_of_their_own():
    errors = noise(400)
    errors[300:, 2] *= 0.3
    data = autoregressions(errors)
    for t in range(150, 400):
        data.iloc[t, 0] = -0.4 * data.iloc[t - 1, 0] + errors[t, 0]
    found = find_changes(data)
    assert listing(found) == [("dynamics", ("a",)), ("volatility", ("c",))]
    assert "150" in found.changes[0].date_set
    assert "300" in found.changes[1].date_set
    sizes = found.table()[["before", "after"]].to_numpy()
    sides = [VAR(part.to_numpy()).fit(2).coefs[:, 0, 0].sum() for part in (data[:150], data[148:])]
    assert sizes == pytest.approx(np.array([sides, [0.8, 0.24]]), abs=0.1)
    assert len(found.events) == 2
    assert "c became" in found.verdict
    assert "less volatile" in found.verdict


def test_two_turbulent_years_at_the_end_are_found_whatever_the_trimming():
    errors = noise(240)
    errors[-24:, :2] *= 6
    data = autoregressions(errors).set_axis(pd.period_range("2000-01", periods=240, freq="M"))
    found = find_changes(data, trim=0.3)
    assert listing(found) == [("volatility", ("a", "b"))]
    assert "2017-12" in found.changes[0].date_set
    assert found.shortest["volatility"] == 24


def test_a_change_in_correlation_alone():
    errors = noise(300)
    errors[150:, 2] = 0.8 * errors[150:, 0] + 0.6 * errors[150:, 2]
    found = find_changes(autoregressions(errors))
    assert [change.part for change in found.changes] == ["correlation"]
    assert found.changes[0].effects[0].series == ("a", "c")
    assert "150" in found.changes[0].date_set


def test_one_outlier_is_no_change_and_hides_none():
    errors = noise(300)
    errors[250, 0] = 60
    assert find_changes(autoregressions(errors)).changes == ()
    errors[120:, 0] += 1.5
    assert listing(find_changes(autoregressions(errors))) == [("mean", ("a",))]


def test_twelve_series_with_a_fivefold_volatility():
    errors = noise(203, 12)
    errors[100:] *= 5
    found = find_changes(autoregressions(errors), lags=2)
    named = {s for c in found.changes if abs(int(c.date) - 100) <= 4 for s in c.series}
    assert named == set("abcdefghijkl")
    assert {change.part for change in found.changes} == {"volatility"}


def test_coefficient_tests_keep_their_size_in_levels_under_changing_volatility():
    def false(seed):
        errors = noise(150, 2, seed) * np.where(np.arange(150) < 110, 1, 4)[:, None] + 0.2
        return benchmark.first_round(autoregressions(errors, 1), 2, seed)["coefficients"]

    assert np.mean([false(seed) for seed in range(60)]) <= 0.1


def test_units_and_the_order_of_the_series_do_not_matter():
    data = design_d(0, "impact", 200)
    found = find_changes(data, lags=1)
    other = find_changes((data * [1e8, -1e-6, 1] + [1e9, 0, 5]).iloc[:, ::-1], lags=1)
    assert found.changes
    assert [(c.date, c.date_set, c.p_value, set(c.series)) for c in found.changes] == [
        (c.date, c.date_set, c.p_value, set(c.series)) for c in other.changes
    ]


@pytest.mark.parametrize("lags", [1, 2, 4])
def test_the_great_moderation_is_found_and_every_picture_agrees_with_its_verdict(lags):
    found = find_changes(read_series(US_MACRO), lags)
    effects = [e for c in found.changes for e in c.effects if e.series == ("gdp_growth",)]
    assert any("1982Q1" <= e.date <= "1984Q2" and e.after < 0.6 * e.before for e in effects)
    for change in found.changes:
        test, profile = found.tests[change.test], change.date_profile
        assert test.profile.max() > test.critical_value
        inside = np.array(profile.dates)[profile.values <= profile.critical_value]
        assert change.date_set == tuple(inside)
        assert change.date == profile.dates[np.nanargmin(profile.values)]
        if change.part == "volatility":
            assert change.p_value <= change.p_clustering
            assert "clustering" in change.description
    assert sorted(i for event in found.events for i in event.changes) == [
        *range(len(found.changes))
    ]


def test_the_monthly_data_show_reserves_targeting_and_the_pandemic(shared_data):
    found = find_changes(shared_data("us_monthly"))
    dates = {"1979-09": "policy_rate", "1982-11": "policy_rate", "2020-01": "unemployment_gap"}
    for date, name in dates.items():
        assert any(date in c.date_set and name in c.series for c in found.changes), date
    assert ("dynamics", ("inflation",)) in listing(found)


def test_the_default_search_never_says_only_that_there_is_no_break():
    errors = noise(300)
    errors[140:155, 0] *= 8
    found = find_breaks(autoregressions(errors), lags=1)
    assert found.breaks == ()
    assert found.what_changed.headline in found.verdict
    assert found.to_dict()["changes"] == found.what_changed.to_dict()["changes"] != []


def test_a_sample_too_short_for_the_dynamics_says_so():
    found = find_changes(autoregressions(noise(60)), lags=6)
    assert "the dynamics are not tested" in found.warnings[0]
    assert {test.part for test in found.tests} >= {"mean", "volatility"}


def test_large_figures_are_written_out():
    flow = read_series(ROOT / "sample_data" / "nile.csv")
    printed = re.search(r"fell from (\d),(\d{3}) to (\d{3}) ", find_changes(flow, 0).headline)
    means = [flow[:28].mean().item(), flow[28:].mean().item()]  # the fit itself is weighted
    assert [int(printed[1] + printed[2]), int(printed[3])] == pytest.approx(means, rel=0.005)


def test_the_command_prints_what_python_gives():
    path = ROOT / "sample_data" / "nile.csv"
    done = run("changes", path, "--lags", "1", "--json")
    printed = json.loads(done.stdout)
    assert printed == find_changes(read_series(path), 1).to_dict()
    assert (printed["changes"][0]["part"], printed["changes"][0]["date"]) == ("mean", "1898")


def test_bouts_of_garch_volatility_are_listed_but_seldom_survive_the_test_against_clustering():
    """Judged only between its neighbours, a bout would survive in over a third of the samples."""
    random, found, survived = np.random.default_rng(0), 0, 0
    for _ in range(24):
        errors, variances = random.standard_t(5, (500, 3)) * np.sqrt(0.6), np.ones(3)
        for row in errors:
            row *= np.sqrt(variances)
            variances = 0.02 + 0.10 * row**2 + 0.88 * variances
        changes = find_changes(errors[100:], lags=1).changes
        found += any(change.part == "volatility" for change in changes)
        survived += any(change.survives_clustering for change in changes)
    assert found >= 18 and survived <= 4


def test_a_large_lasting_change_survives_the_test_against_clustering():
    errors = np.random.default_rng(1).standard_t(5, (400, 3))
    errors[200:] *= 4
    changes = [c for c in find_changes(errors, lags=1).changes if c.part == "volatility"]
    assert changes and all(change.p_clustering <= 0.01 for change in changes)
