import dataclasses
import json
import subprocess

import numpy as np
import pandas as pd
import pytest

import svarbp_core
from benchmarks.designs import base_regime, design_d, simulate
from svarbp_core import InputError, analyze, diagnose, find_breaks, fit_regimes, wald_profile
from tests.command import run
from tests.servers import COMMAND, ROOT

SAMPLE = ROOT / "sample_data" / "us_macro.csv"


def monthly(frame):
    return frame.set_axis(pd.period_range("1970-01", periods=len(frame), freq="M"))


DATA = monthly(design_d(0, "impact", length=300))


def test_analyze_has_the_documented_keys_and_is_frozen():
    result = analyze(DATA, horizon=3)
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert {"name", "first", "last", "statistic", "p_value"} <= set(found["tests"][0])
    assert {"dates", "wald", "statistic", "p_asymptotic", "p_bootstrap"} <= set(found["profile"])
    assert found["date_set"]["level"] == 0.95
    assert found["breaks"][0] in found["date_set"]["dates"][0]
    first, second = found["regimes"]
    assert (first["first"], first["last"], second["last"]) == (
        "1970-03",
        *found["breaks"],
        "1994-12",
    )
    assert pd.Period(first["last"]) + 1 == pd.Period(second["first"])
    assert np.shape(second["irf_lower"]) == (4, 3, 3)
    assert second["irf"][0] == second["impact"]
    assert result.irf_table().loc[(2, 3, "y1", "y2 shock"), "response"] == second["irf"][3][0][1]
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.lags = 3
    with pytest.raises(ValueError, match="read-only"):
        result.regimes[0].irf[0] = 0


def test_no_break_means_no_date_set():
    found = analyze(DATA, breaks="none").to_dict()
    assert (found["breaks"], found["date_set"], len(found["regimes"])) == ([], None, 1)


def test_the_command_line_gives_the_numbers_of_python_on_any_number_of_workers():
    settings = {"lags": 1, "draws": 19, "seed": 3, "scheme": "cholesky"}
    expected = analyze(
        svarbp_core.read_series(SAMPLE), columns=["inflation", "tbill_rate"], **settings
    )
    flags = [f"--{name}={value}" for name, value in settings.items()]
    flags += ["--columns=inflation,tbill_rate", "--json", "--workers=2"]
    done = subprocess.run([*COMMAND, "run", SAMPLE, *flags], capture_output=True)
    assert json.loads(done.stdout) == expected.to_dict()


def test_the_command_line_prints_a_summary_or_a_message():
    done = run("run", SAMPLE, "--breaks", "1979:2,1995Q1", "--lags", 1, "--hypothesis", "B[1,2]=0")
    assert "You set 2 breaks, after 1979Q2 and 1995Q1" in done.stdout
    refused = run("run", SAMPLE, "--breaks", "2030Q1")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert refused.stderr.startswith("Error: 2030Q1 is outside the sample")


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (DATA.assign(y2=DATA["y2"].mask(DATA.index == "1980-05")), {}, "y2.*1980-05"),
        (DATA.assign(y2=4.0), {}, "'y2' is constant. Take it out"),
        (
            DATA.assign(total=DATA["y1"] + 2 * DATA["y3"] + 1),
            {},
            "'total' is collinear with 'y1', 'y3'",
        ),
        (DATA.assign(old=DATA["y1"].shift()), {}, "collinear"),
        (DATA.assign(y3=DATA["y3"].where(DATA.index < "1988-01", 0)), {}, "'y3' is constant from"),
        (DATA[:12], {"lags": 4}, "Too few observations for 4 lags"),
        (DATA[:24], {}, "A search needs 26, and the sample has 22.*fewer lags or series"),
        (DATA, {"breaks": ["1970-11"]}, "1970-03 to 1970-11 has 9.*move or remove"),
        (DATA, {"breaks": ["1994-12"]}, "no observation on one side"),
        (DATA, {"breaks": ["1980-01", "1980M1"]}, "given twice"),
        (DATA, {"breaks": ["1980-02"], "leave_out": "1980-01..1980-03"}, "left out.*Use 1979-12"),
        (DATA, {"scheme": "magic"}, "Choose one of reflection"),
        (DATA, {"lags": -1}, "lags cannot be -1"),
        (DATA, {"lags": 1.5}, "whole number"),
        (DATA, {"trim": 0.5}, "trim cannot be 0.5"),
        (DATA, {"draws": 5}, "at least 19"),
        (DATA, {"lagz": 2}, "no setting 'lagz'"),
        (DATA, {"order": ["y1", "y2"], "scheme": "cholesky"}, "each variable once"),
        (DATA, {"shock_order": [1, 1, 2]}, "each number once"),
    ],
)
def test_bad_input_is_named_with_a_way_out(data, settings, message):
    with pytest.raises(InputError, match=message):
        analyze(data, **settings)


def test_a_trimming_too_small_for_the_moments_grows_with_a_warning():
    profile = wald_profile(DATA, trim=0.05)
    assert profile.dates[0] == str(DATA.index[2 + 37])
    assert "would leave 14 observations" in profile.warnings[0]


def test_left_out_periods_do_not_enter_any_number():
    spoiled = DATA.copy()
    spoiled.loc["1990-03":"1990-06"] = 1e6
    first, second = (analyze(d, leave_out="1990-03..1990-06").to_dict() for d in (DATA, spoiled))
    assert first == second
    assert first["regimes"][1]["last"] == "1994-12"


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_gaussian_shocks_bring_a_warning_and_fat_tails_do_not():
    def warned(words, **design):
        fits = [fit_regimes(design_d(seed, **design), [], horizon=0) for seed in range(10)]
        return sum(said(fit, words) for fit in fits)

    assert (warned("Weak identification", shocks="gaussian"), warned("look Gaussian")) == (10, 0)
    # In shorter samples even fat tails can leave a shock's direction too imprecise.
    assert warned("Weak identification", length=2000) == 0


def test_warnings_of_an_unstable_regime_an_edge_and_an_outlier():
    first = base_regime()
    assert said(fit_regimes(simulate(0, [base_regime(root=1.01)], length=300), []), "is unstable")
    early = simulate(0, [first, first.changed("impact")], [105], 600)
    assert said(find_breaks(early, clustering=False), "on the edge of the search range")
    assert said(find_breaks(design_d(0, shocks="outlier")), "Outliers dominate")
    assert find_breaks(design_d(0, "impact")).warnings == []


@pytest.mark.parametrize(
    ("shocks", "usable", "unusable"),
    [("t", {"kurtosis", "reflection"}, {"skewness"}), ("skewed", {"skewness"}, set())],
)
def test_the_moment_sets_are_judged_by_the_shape_of_the_shocks(shocks, usable, unusable):
    found = diagnose(design_d(0, shocks=shocks, length=1000), "none")
    generic = {check.name for check in found.moment_sets if check.generic}
    assert usable <= generic
    assert not unusable & generic


def test_shared_volatility_rules_out_the_kurtosis_set_and_gaussian_shocks_all():
    shared = diagnose(design_d(0, shocks="common volatility", length=4000), "none")
    assert shared.suggested == "reflection"
    assert shared.moment_table().loc["kurtosis", "p_value"] < 0.01
    assert diagnose(design_d(0, shocks="gaussian"), "none").suggested is None


def test_the_simulation_from_a_fitted_model_finds_what_design_d_is_known_to_give():
    settings = {"scheme": "cholesky", "horizon": 4, "replications": 30}
    found = svarbp_core.check_reliability(design_d(0, "slopes", length=400, n=2), **settings)
    shares = found.table()["share"]
    assert shares["False breaks"] <= 0.15 < 0.85 <= shares[["Power", "Date-set coverage"]].min()
    assert 0.8 < shares["Band coverage"] < 0.97
    faint = svarbp_core.check_reliability(design_d(0, length=200, n=2), ["100"], **settings)
    assert "Breaks like these are found in only" in faint.verdict
