import json
import re

import numpy as np
import pandas as pd
import pytest

from benchmarks.shapes import TRUTH, simple, timing
from svarbp_core import InputError, explain_changes, explore
from svarbp_core.svar.shapes.words import in_a_line
from tests.command import run
from tests.servers import ROOT


@pytest.mark.parametrize("kind", ["stable", "step", "two steps", "ramp", "recurring"])
def test_a_clear_shape_is_named_and_its_path_follows_the_truth(kind):
    result = explain_changes(simple(0, kind, 700, 2.0), lags=1)
    changed, other = result.equations
    assert (changed.shape, other.shape) == (TRUTH[kind], "stable")
    if kind != "recurring":  # the qLL test is built for changes that persist
        assert (changed.p_value < 0.05) == (kind != "stable")
    if kind != "stable":
        truth = 2 * timing(kind, 700, np.random.default_rng(0))[1:]
        path = changed.paths[changed.shape]
        assert changed.quantity == "shift of the intercept"
        assert np.std(path - truth) < 0.4 * np.std(truth)
        assert result.verdict.startswith(changed.description)


def test_a_change_in_persistence_is_drawn_as_one():
    changed = explain_changes(simple(0, "step", 700, 0.6, "slope"), lags=1).equations[0]
    assert changed.quantity == "sum of the coefficients on its own lags"
    assert changed.paths["sudden"][[0, -1]] == pytest.approx([0.3, 0.9], abs=0.12)


def test_changing_volatility_and_an_outlier_are_no_change():
    errors = np.random.default_rng(0).standard_normal(700) * np.repeat([1, 5, 1, 0.3], 175)
    errors[600] = 20
    assert explain_changes(pd.DataFrame({"y": errors})).equations[0].shape == "stable"


def test_a_short_sample_is_never_called_stable():
    result = explain_changes(simple(0, "stable", 300), lags=1)
    assert set(result.table()["shape"]) == {"unclear"}
    assert "too short to rule one out" in result.verdict


def test_units_and_left_out_periods_do_not_matter():
    data = simple(0, "ramp", 200, 2.0).set_axis(pd.period_range("1960Q1", periods=200, freq="Q"))
    spoiled = data * [1e4, 1e-3] + [5e6, 0]
    spoiled.loc["1980Q1":"1980Q4"] = 1e9
    one, other = (explain_changes(d, leave_out="1980Q1..1980Q4") for d in (data, spoiled))
    pd.testing.assert_frame_equal(one.table(), other.table(), rtol=1e-4)


def test_the_qll_statistics_equal_the_reference(reference, shared_data):
    tests = explain_changes(shared_data("usmacro")).tests_table().set_index("name")
    for row in reference("qll")["own_statistics"]:
        what = {"all": "all coefficients", "constant": "intercept"}[row["varying"]]
        found = tests.loc[f"qLL, {row['equation']}: {what}"]
        assert found.tolist() == pytest.approx([row["qLL"], row["k"], row["p_value"]], abs=2e-4)


@pytest.mark.parametrize(
    "settings",
    [{"constant": False}, {"exogenous": "x", "fixed": "x"}, {"exogenous": "x", "trend": True}],
)
def test_other_regressors_are_taken(settings):
    result = explain_changes(simple(1, "step", 250, 0.65, "slope"), lags=1, **settings)
    assert result.equations[0].probabilities["stable"] < 0.05


def test_explore_weighs_a_drift_only_when_its_verdict_is_read():
    result = explore(simple(0, "ramp", 400, 3.0), lags=1)
    assert result.breaks
    assert "explanation" not in vars(result)
    for text in (result.verdict, result.summary(), result.to_dict()["verdict"]):
        assert "The equation of y changed gradually" in text
        assert "assume that the change was sudden" in text


def test_the_line_beside_a_verdict_names_the_rival_and_no_date():
    explained = explain_changes(simple(0, "ramp", 400, 3.0), lags=1).to_dict()
    assert re.fullmatch(
        r"Date sets assume a break, whose probability is .*% for y \(a gradual change: .*%\)\.",
        in_a_line(explained, dated=True),
    )
    assert "likeliest is a gradual change for y (" in in_a_line(explained, dated=False)


def test_the_command_the_plot_and_the_paragraph():
    path = ROOT / "sample_data" / "nile.csv"
    result = explain_changes(pd.read_csv(path, index_col=0), lags=0)
    assert json.loads(run("explain", path, "--lags", 0, "--json").stdout) == result.to_dict()
    assert "broke after 1898" in result.summary()
    assert len(result.plot("discharge").axes[0].lines) == result.paths_table().shape[1] == 4
    assert "Review of Economic Studies" in result.methods()


@pytest.mark.parametrize(
    ("shape", "message"), [((200, 13), "at most 12 series"), ((24, 2), "20 observations beyond")]
)
def test_the_limits_are_named(shape, message):
    with pytest.raises(InputError, match=message):
        explain_changes(np.random.default_rng(0).standard_normal(shape))
