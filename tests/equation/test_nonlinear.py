import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.special import expit

from svarbp_core import InputError, date_breaks, read_series
from tests.conftest import ROOT
from tests.equation.helpers import cuts, frame, two_breaks


def power(x, b):
    return b[0] + b[1] * x[:, 0] ** b[2]


def curved(length=70):
    random = np.random.default_rng(0)
    x = random.uniform(0.3, 3, length)
    return frame(
        1 + 2 * x ** np.where(np.arange(length) < 30, 0.8, 1.4) + 0.3 * random.normal(size=length),
        x=x,
    )


def test_a_linear_function_gives_the_results_of_ols():
    data, settings = two_breaks(60), {"breaks": 2, "trim": 0.2, "error_variance": "constant"}
    ols = date_breaks(data, "y", "x", **settings)
    found = date_breaks(
        data, "y", "x", function=lambda x, b: b[0] + b[1] * x[:, 0], start_values=[0, 0], **settings
    )
    assert [p.breaks for p in found.partitions] == [p.breaks for p in ols.partitions]
    assert (found.date_set.dates, found.intervals) == (ols.date_set.dates, ols.intervals)
    np.testing.assert_allclose(found.coefficient_table(), ols.coefficient_table(), rtol=1e-5)
    np.testing.assert_allclose(found.test_table(), ols.test_table(), rtol=1e-5)


def test_a_function_and_its_menu_form_equal_a_brute_force_search():
    data = curved()
    x, y = data[["x"]].to_numpy(), data.y.to_numpy()

    def fit(rows):
        estimate, variance = curve_fit(lambda x, *b: power(x, b), x[rows], y[rows], [1, 1, 1])
        return np.sum((y[rows] - power(x[rows], estimate)) ** 2), estimate, variance

    costs = {cut: fit(slice(cut))[0] + fit(slice(cut, None))[0] for cut in range(17, 54)}
    settings = {"trim": 0.25, "error_variance": "constant"}
    start = {"level": 1, "scale": 1, "exponent": 1}
    own = date_breaks(data, "y", "x", function=power, start_values=start, **settings)
    menu = date_breaks(data, "y", function="power", transition="x", **settings)
    rss, estimate, variance = fit(slice(30))
    errors = np.sqrt(np.diag(variance) / (rss / 27) * costs[30] / 64)
    for found in (own, menu):
        assert cuts(found) == [min(costs, key=costs.get)] == [30]
        assert found.rss == pytest.approx(costs[30], rel=1e-7)
        np.testing.assert_allclose(found.regimes[0].coefficients, estimate, rtol=1e-3)
        np.testing.assert_allclose(found.regimes[0].standard_errors, errors, rtol=1e-2)
    assert own.regressors == ("level", "scale", "exponent")


def test_a_break_in_a_smooth_transition_autoregression():
    random, y = np.random.default_rng(3), np.zeros(241)
    for t in range(1, 241):
        high = expit(4 * y[t - 1])
        slopes = (0.8, -0.6) if t <= 120 else (-0.6, 0.7)
        y[t] = (slopes[0] * (1 - high) + slopes[1] * high) * y[t - 1] + random.normal()
    found = date_breaks(frame(y), "y", lags=1, function="lstar", trim=0.25)
    (cut,) = cuts(found)
    assert abs(cut - 120) <= 3
    for regime, rows in zip(found.regimes, (slice(cut), slice(cut, None)), strict=True):
        a, b, c, d, speed, place = regime.coefficients
        lag = y[:-1][rows]
        fitted = a + b * lag + (c + d * lag) * expit(speed * (lag - place) / y[:-1].std())
        np.testing.assert_allclose(found.fitted[rows], fitted, atol=1e-3)


def test_a_regime_that_sees_one_end_of_a_transition_is_flagged():
    data = read_series(ROOT / "sample_data" / "us_macro.csv")
    found = date_breaks(data, "inflation", lags=1, function="lstar", breaks=2, max_breaks=2)
    flagged = [text[:21] for text in found.warnings if "hardly any data" in text]
    assert flagged == ["From 1973Q1 to 1981Q3"]
    assert abs(found.regimes[1].coefficients[0]) > 1000


@pytest.mark.parametrize("form", ["lstar", "estar", "exponential"])
def test_menu_forms_recover_their_shape(form):
    random = np.random.default_rng(0)
    s = random.normal(size=100)
    weight, shape = {
        "lstar": (expit(3 * (s - 0.2) / s.std()), [3, 0.2]),
        "estar": (1 - np.exp(-0.7 * ((s - 0.2) / s.std()) ** 2), [0.7, 0.2]),
        "exponential": (np.exp(-0.6 * s), [-0.6]),
    }[form]
    data = frame(1 + 2 * weight + 0.01 * random.normal(size=100), s=s)
    found = date_breaks(data, "y", function=form, transition="s", trim=0.3)
    assert found.breaks == ()
    np.testing.assert_allclose(found.regimes[0].coefficients[2:], shape, rtol=0.03)
    assert found.rss == pytest.approx(np.sum(found.residuals**2))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"function": power}, "needs start_values"),
        ({"function": power, "start_values": [1]}, "fails at the start values: IndexError"),
        ({"function": lambda x, b: x * b, "start_values": [1]}, r"gives shape \(70, 1\)"),
        ({"function": lambda x, b: np.log(b - x[:, 0]), "start_values": [0]}, "70 not finite"),
        ({"function": lambda x, b: b * np.ones(70), "start_values": [1]}, "each of the 10 rows"),
        ({"start_values": [1]}, "Only a Python function"),
        ({"function": "lstar", "fixed": "x"}, "all parameters break"),
        ({"function": "__import__('os')"}, "function cannot be"),
        ({"function": "power", "transition": "z", "steps": "z = demean(x)"}, "above zero"),
    ],
)
def test_bad_functions_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        date_breaks(curved(), "y", "x", **settings)
