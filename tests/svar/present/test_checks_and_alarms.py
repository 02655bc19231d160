import json

import numpy as np
import pytest

from svarbp_core import InputError, Preparation, check_date, monitor, prepare, read_series
from tests.command import run
from tests.conftest import ROOT

from .helpers import SLOPES, simulated

DATE = "2017-12"  # the last period before row 216


def found(result):
    return {test.name for test in result.tests if test.p_adjusted <= 0.05}


@pytest.fixture(scope="module")
def us():
    steps, columns = ["inflation = growth(cpi)"], ["inflation", "unemployment", "fed_funds"]
    how = Preparation(steps=steps, columns=columns, start="1954-07", gaps="interpolate")
    return prepare(read_series(ROOT / "sample_data" / "us_monthly_2026.csv"), how).frame


def test_check_date_names_the_part_and_the_equation():
    shifted = check_date(simulated(0, shift=2), DATE, 1)
    assert shifted.p_value < 0.01
    assert shifted.headline.startswith("After December 2017, the mean of a changed")
    wild = check_date(simulated(0, scale=4), DATE, 1)
    assert found(wild) == {"volatility of a"}
    assert wild.p_value > 0.05
    slower = check_date(simulated(0, slope=-0.7, after=120), "2009-12", 1)
    assert found(slower) - {"volatility of a"} == {"dynamics of a"}  # its errors do grow
    assert check_date(simulated(0), DATE, 1).verdict.startswith("Nothing is found to have changed")


def test_one_period_is_tested_but_called_no_change():
    result = check_date(simulated(1, shift=8, after=239), "2019-11", 1)
    assert (result.periods, result.first) == (1, "2019-12")
    assert result.p_value <= 0.01
    assert "too early to tell" in result.verdict
    assert {test.part for test in result.tests} == {"mean", "dynamics", "volatility"}


def test_p_values_are_even_under_stochastic_volatility():
    samples = [simulated(seed, 160, moving=True) for seed in range(48)]
    p = [check_date(d, d.index[-2 - 11 * (i % 3)], 1).p_value for i, d in enumerate(samples)]
    assert np.mean(np.less_equal(p, 0.05)) <= 0.1
    assert 0.4 < np.mean(p) < 0.62


def test_given_breaks_are_part_of_the_model_and_end_the_test():
    data = simulated(2, shift=3, after=200)
    assert check_date(data, DATE, 1).p_value < 0.05  # the model is still learning the new mean
    assert check_date(data, DATE, 1, changes="2016-08 mean of a").p_value > 0.05
    before = check_date(data, "2012-12", 1, breaks=["2016-08"])
    assert (before.last, before.p_value > 0.05) == ("2016-08", True)
    assert check_date(data, "2012-12", 1, periods=44).p_value == before.p_value


def test_units_and_origins_of_the_series_do_not_matter():
    data = simulated(3, shift=1)
    own, moved = (check_date(each, DATE, 2) for each in (data, data * [1e6, 1e-4] + [1e8, 1]))
    assert moved.tests_table().statistic.tolist() == pytest.approx(
        own.tests_table().statistic.tolist(), rel=1e-3
    )


def test_a_dummy_that_starts_after_the_date_takes_its_period_out():
    data = simulated(0).assign(strike=0.0)
    data.iloc[220] += [0, 40, 1]
    data.iloc[221:, :2] += np.array(
        [np.linalg.matrix_power(SLOPES, h) @ [0, 40] for h in range(1, 20)]
    )
    assert not found(check_date(data, DATE, 1, exogenous=["strike"]))
    assert not monitor(data, DATE, 1, exogenous=["strike"]).alarms


def test_the_monitor_tells_a_shift_from_large_shocks():
    (alarm,) = monitor(simulated(0, shift=3), "2014-12", 1).alarms
    assert (alarm.part, alarm.series) == ("mean", ("a",))
    assert "2017-10" <= alarm.began <= "2018-01"
    assert "2018-01" <= alarm.date <= "2018-08"
    wild = monitor(simulated(0, scale=5), "2014-12", 1)
    assert [(alarm.part, alarm.series) for alarm in wild.alarms] == [("volatility", ("a",))]
    assert not wild.coefficients_changed
    turned = monitor(simulated(0, slope=-1.1, after=190), "2014-12", 1)
    assert ("dynamics", ("a",)) in [(alarm.part, alarm.series) for alarm in turned.alarms]


@pytest.mark.parametrize("lags", [1, "aic"])
def test_later_data_move_no_alarm(lags):
    data = simulated(4, shift=3)
    whole = monitor(data, "2014-12", lags)
    stop = data.index.get_loc(whole.alarms[0].date)
    assert not monitor(data.iloc[:stop], "2014-12", lags).alarms
    early = monitor(data.iloc[: stop + 1], "2014-12", lags)
    assert early.alarms == whole.alarms[:1]
    for part, values in early.evidence.items():
        assert values == pytest.approx(whole.evidence[part][: len(values)], abs=1e-6)


def test_a_passing_surge_fades_and_hides_no_later_change():
    up, down, later = (simulated(0, shift=4, after=row) for row in (156, 161, 228))
    data = up - down + later  # the intercept is higher for five months of 2013, and from 2019
    before = monitor(data.loc[:"2018-12"], "2012-06", 1)
    assert (before.coefficients_changed, before.standing) == (True, False)
    assert before.headline.endswith("has since faded.")
    after = monitor(data, "2012-06", 1)
    years = [a.date[:4] for a in after.alarms if a.series == ("a",) and a.part != "volatility"]
    assert (years, after.standing) == (["2013", "2019"], True)


def test_false_alarms_are_rare_however_long_it_runs():
    runs = [monitor(simulated(seed, 400, moving=True), "2009-12", 1) for seed in range(20)]
    assert sum(each.coefficients_changed for each in runs) <= 2


@pytest.mark.parametrize("left", [0, 1, 3])
def test_monitoring_can_start_at_the_end(left):
    data = simulated(5)
    result = monitor(data, data.index[-1 - left], 1)
    assert (len(result.dates), result.alarms) == (left, ())
    assert result.plot().axes
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["verdict"] in result.summary()


def test_the_pandemic_is_large_shocks_and_a_planted_shift_is_not(us):
    pandemic = monitor(us, "2018-12", 12)
    assert not pandemic.coefficients_changed
    assert ("unemployment",) in [a.series for a in pandemic.alarms if a.date.startswith("2020")]
    planted = us.copy()
    planted.loc["2023-07":, "inflation"] += 10
    assert check_date(planted, "2023-06").p_value < 0.05 < check_date(us, "2023-06").p_value
    (alarm,) = monitor(planted, lags=12).alarms
    assert (alarm.part, alarm.series, alarm.began) == ("mean", ("inflation",), "2023-07")


def test_results_describe_themselves():
    data = simulated(0, shift=3)
    for result, work in [(check_date(data, DATE), "Andrews, D."), (monitor(data), "Otto, S.")]:
        assert work in result.methods()
        assert len(result.tests_table()) == 6
        assert result.plot().axes
        assert (
            json.loads(json.dumps(result.to_dict(), allow_nan=False))["verdict"] == result.verdict
        )


@pytest.mark.parametrize(
    ("call", "date", "options", "message"),
    [
        (check_date, "2019-12", {}, "no observation on one side"),
        (check_date, "2000-09", {}, "Choose 2002-07 or later"),
        (check_date, "2010-01, 2012-01", {}, "one date|not a date"),
        (check_date, DATE, {"periods": 25}, "from 1 to 24"),
        (check_date, DATE, {"method": "chow"}, "robust or andrews"),
        (check_date, "2005-12", {"method": "andrews"}, "Set periods"),
        (monitor, "2031-01", {}, "outside the sample"),
        (monitor, DATE, {"method": "ME", "window": 0.01}, "share of the fitted periods"),
        (monitor, DATE, {"method": "ME", "breaks": ["2009-12"]}, "without earlier breaks"),
    ],
)
def test_bad_input_is_explained(call, date, options, message):
    with pytest.raises(InputError, match=message):
        call(simulated(0), date, **options)


@pytest.mark.parametrize(("change", "code"), [({}, 0), ({"shift": 3}, 3), ({"scale": 5}, 4)])
def test_the_command_exits_with_its_alarm(tmp_path, change, code):
    data = simulated(0, **change)
    data.to_csv(file := tmp_path / "data.csv", index_label="date")
    done = run("monitor", file, "--since", "2014-12", "--lags", "1", "--json")
    assert done.returncode == code
    assert json.loads(done.stdout)["verdict"] == monitor(data, "2014-12", 1).verdict
