"""The warning of `date_breaks` and `date_system` for a change that their trimming hides."""

import re

import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

from benchmarks.designs import design_d
from svarbp_core import date_breaks, date_system
from svarbp_core.inference.beyond_range import Part, _freed_in


def warnings_of(result):
    return [note for note in result.notes if (note.topic, note.weight) == ("dates", "warning")]


def shifted(seed, row, size=2.2, root=0.5):
    y = np.random.default_rng(seed).normal(size=(300, 2))
    y[row:, 0] += size
    for t in range(1, 300):
        y[t] += root * y[t - 1]
    return pd.DataFrame(y, pd.RangeIndex(1, 301), ["y", "x"])


def test_the_gain_is_that_of_least_squares_with_the_freed_columns():
    random = np.random.default_rng(0)
    x, y = random.normal(size=(60, 4)) * [1, 1e4, 1, 1], random.normal(size=60)
    fit, late = OLS(y, x).fit(), (np.arange(60) >= 50)[:, None]
    gain, _ = _freed_in(Part("y", fit.resid, np.linalg.qr(x)[0], x[:, :2]), slice(50, 60))
    assert gain == pytest.approx(fit.ssr - OLS(y, np.hstack([x, x[:, :2] * late])).fit().ssr)


@pytest.mark.parametrize("row", [25, 282])
def test_a_shift_beyond_the_range_is_named_and_the_remedy_finds_it(row):
    data = shifted(0, row, 4)
    calls = [
        lambda **more: date_breaks(data, "y", ["y(-1)"], **more),
        lambda **more: date_system(data, 1, covariance=False, max_breaks=1, draws=0, **more),
    ]
    for call in calls:
        result = call()
        (note,) = warnings_of(result)
        assert abs(int(re.search(r"the mean of y after about (\d+)", note.text)[1]) - row) <= 2
        assert all(44 <= int(date) <= 256 for date in result.breaks)
        mended = call(**note.remedy.settings)
        assert mended.breaks == (str(row),) and not warnings_of(mended)


def test_a_change_in_a_slope_or_a_volatility_is_named_too():
    data = shifted(1, 0, 0)
    data.loc[276:, "y"] += 3 * data.loc[276:, "x"]
    assert "the coefficients of y" in warnings_of(date_breaks(data, "y", ["x"]))[0].text
    data = design_d(0, length=300, shocks="gaussian")
    data.loc[:20] *= 6
    result = date_system(data, 2, 0, breaking="none", max_breaks=1, draws=0)
    assert "the volatility of" in warnings_of(result)[0].text


def test_breaks_in_the_range_autocorrelation_and_a_turbulent_end_raise_few_warnings():
    def turbulent(seed):
        data = shifted(seed, 0, 0, 0)
        data.loc[280:] *= 4
        return data

    for sample in (lambda s: shifted(s, 150, 3, 0), lambda s: shifted(s, 0, 0, 0.7), turbulent):
        found = [warnings_of(date_breaks(sample(s), "y", max_breaks=1)) for s in range(40)]
        assert sum(map(bool, found)) <= 5
