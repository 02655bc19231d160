"""Shifts in a mean that lie beyond the trimming of the tests of theories."""

import json

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp

QUICK = {"lags": 1, "draws": 199}


def pair(row, size=3.0, seed=0):
    """Money causes output within the period, and its intercept rises after this row of 300."""
    y = np.random.default_rng(seed).normal(size=(300, 2))
    y[row:, 0] += size
    y[:, 1] += y[:, 0]
    for t in range(1, 300):
        y[t] += 0.5 * y[t - 1]
    return pd.DataFrame(y, pd.RangeIndex(1, 301), ["money", "output"])


@pytest.mark.parametrize("row", [25, 282])
def test_a_shift_near_an_end_is_found_dated_and_used(row):
    found = svarbp.check_hoover(pair(row), "money", "output", **QUICK)
    assert (found.outcome, found.direction) == ("consistent", "forward")
    assert found.verdict.endswith("from 45 to 256, and shifts in a mean from 12 to 289.")
    money = found.regressions[0]
    assert len(money.breaks) == 1 and abs(int(money.breaks[0]) - row) <= 2
    assert str(row) in money.date_set.dates[0]
    profiles = money.profile_table()
    assert abs(int(profiles["coefficients"].idxmax()) - row) <= 2
    assert profiles["variance"].dropna().index[[0, -1]].tolist() == ["45", "256"]
    json.dumps(found.to_dict(), allow_nan=False)
    assert found.plot(money.name).axes


def test_given_dates_search_nothing_and_instrumented_regressions_warn():
    data = pair(282, 5)
    assert svarbp.check_hoover(data, "money", "output", breaks=["150"], **QUICK).searched == ""
    found = svarbp.check_neutrality(data, "output", "money", "nominal", difference=False, **QUICK)
    assert found.searched == "Breaks were sought from 45 to 256."
    assert any(text.startswith("The mean of money shifts after 282") for text in found.warnings)
