"""Building an equation, messages, JSON and the command."""

import json
import pickle

import numpy as np
import pytest

from svarbp_core import InputError, date_breaks, read_series
from tests.command import run
from tests.equation.helpers import frame, two_breaks
from tests.servers import ROOT

NILE, MACRO = (ROOT / "sample_data" / name for name in ("nile.csv", "us_macro.csv"))


def test_lags_and_leads_equal_columns_shifted_by_hand():
    data = two_breaks()
    found = date_breaks(data, "y", ["x(+1..-1)", "w (-3)"], 1, lags=1)
    shifts = {"a": ("x", -1), "b": ("x", 0), "c": ("x", 1), "d": ("w", 3), "e": ("y", 1)}
    by_hand = data.assign(**{k: data[name].shift(by) for k, (name, by) in shifts.items()})
    expected = date_breaks(by_hand, "y", list(shifts), 1)
    assert found.regressors == ("constant", "x(+1)", "x", "x(-1)", "w(-3)", "y(-1)")
    assert (found.periods[0], found.periods[-1], found.breaks) == ("4", "119", expected.breaks)
    np.testing.assert_allclose(found.coefficient_table(), expected.coefficient_table())


def test_a_series_may_be_named_like_a_lag_or_a_trend():
    data = two_breaks()
    renamed = data.rename(columns={"x": "M2 (1)", "w": "trend"})
    assert (
        date_breaks(renamed, "y", ["M2 (1)", "trend"]).rss == date_breaks(data, "y", ["x", "w"]).rss
    )


def test_preparation_and_left_out_periods():
    found = date_breaks(
        read_series(MACRO),
        "change",
        ["inflation(+1)", "change(-1)"],
        steps="change = diff(tbill_rate)",
        leave_out="1980Q2..1980Q3",
        end="2005Q4",
        seasonal=True,
        fixed="seasonal",
    )
    assert found.fixed == ("season 2", "season 3", "season 4")
    assert found.periods[-1] == "2005Q3"
    assert [p for p in found.periods if "1979Q4" <= p <= "1981Q1"] == ["1979Q4", "1981Q1"]
    assert any("lags or leads are left out: 2 periods" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"breaks": 7}, r"at most 5\. Ask for 0 to 5, or set trim \(--trim\) to 0.13 or less"),
        ({"breaks": 1898}, "Break dates go in dates"),
        ({"breaks": ["30"]}, "break dates go in dates"),
        ({"x": ["x", "w"], "trim": 0.02}, r"at least 4 observations\. Set trim .* 0.034 or more"),
        ({"min_length": 70}, "between 2 and 60"),
        ({"x": "x(0..-70)"}, "Too few observations for 72 regressors"),
        ({"dates": [5]}, r"has 5 observations, .* 0.042 or less"),
        ({"dates": [40], "breaks": 2}, "2 breaks and give 1 date"),
        ({"endogenous": ["x", "w"], "instruments": "x(-1)"}, "Too few instruments.*at least 2"),
        ({"endogenous": "x", "instruments": "x"}, "endogenous and an instrument"),
        ({"endogenous": "x", "instruments": "w(0..-19)"}, "first_stage_trim.* 0.218 or more"),
        ({"instruments": "w"}, "nothing to instrument"),
        ({"x": "y"}, r"both sides.*y\(-1\)"),
        ({"x": "W"}, "Did you mean 'w'"),
        ({"x": "x(-999)"}, "at most 400"),
        ({"x": ["x", "z"], "steps": "z = scale(x, 2)"}, "'z' is collinear with 'x'"),
        ({"x": "z", "steps": "z = scale(y, 2)"}, "'y' is collinear with 'z'"),
        ({"fixed": "constant"}, "No coefficient is left to break"),
        ({"constant": False}, "No coefficient is left to break"),
        ({"columns": "x"}, "takes no columns"),
    ],
)
def test_messages_name_the_cause_and_feasible_values(settings, message):
    with pytest.raises(InputError, match=message):
        date_breaks(two_breaks(), "y", **settings)


def test_the_feasible_values_in_messages_do_work():
    data = two_breaks()
    assert len(date_breaks(data, "y", breaks=7, trim=0.13).breaks) == 7
    assert date_breaks(data, "y", ["x", "w"], trim=0.034).shortest == 4
    assert date_breaks(data, "y", dates=[5], trim=0.042).breaks == ("5",)


def test_warnings_when_the_choice_is_the_most_that_fit_or_were_tried():
    data = frame(np.repeat([0, 5, 0, 5], 25) + np.random.default_rng(0).normal(size=100))
    assert "most breaks that fit" in date_breaks(data, "y", trim=0.22).warnings[0]
    assert "most breaks that were tried" in date_breaks(data, "y", max_breaks=2).warnings[0]
    assert "search stops at 5" in date_breaks(data, "y", max_breaks=9).warnings[0]
    assert date_breaks(data, "y").warnings == []


def test_json_is_strict_and_says_why_a_value_is_missing():
    found = json.loads(json.dumps(date_breaks(two_breaks(), "w").to_dict(), allow_nan=False))
    assert (found["breaks"], found["date_set"]) == ([], None)
    assert found["rss"] == pytest.approx(120 * two_breaks().w.var(ddof=0))
    found = date_breaks(two_breaks(), "w", trim=0.4, max_breaks=1).to_dict()
    assert [test["name"] for test in found["tests"]] == ["supF(1)", "UDmax", "WDmax"]
    found = date_breaks(read_series(NILE), "discharge").to_dict()
    assert found["tests"][-1]["p_value"] is None
    assert "supF(5|4): No regime has room for a break." in found["warnings"]


def test_a_result_survives_pickling():
    found = date_breaks(two_breaks(60), "y", function="exponential", transition="x", trim=0.3)
    assert pickle.loads(pickle.dumps(found)).f_profile.tests == found.f_profile.tests


def test_the_command_gives_pythons_numbers_and_plain_errors():
    def date(*flags):
        return run("date", MACRO, "--y", "tbill_rate", *flags)

    found = date("--x", "inflation,gdp_growth(-1)", "--lags", "1", "--breaks", "2", "--json")
    x = ["inflation", "gdp_growth(-1)"]
    expected = date_breaks(read_series(MACRO), "tbill_rate", x, 2, lags=1)
    assert json.loads(found.stdout) == expected.to_dict()
    assert expected.summary().startswith("The equation for tbill_rate is fitted with 2 breaks")
    refused = date("--breaks", "9")
    assert refused.returncode == 2
    assert "at most 5" in refused.stderr and "Traceback" not in refused.stderr
