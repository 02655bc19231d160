import numpy as np
import pandas as pd
import pytest

from svarbp_core import InputError
from svarbp_core.series.revisions import differences

OLD = pd.DataFrame(
    {"cpi": [1.0, 2, 3, 4], "rate": [5, np.nan, 7, 8]},
    pd.period_range("2020-01", periods=4, freq="M"),
)


def test_the_same_file_has_nothing_new():
    assert differences(OLD, OLD * (1 + 1e-13)) == [
        "It adds no period.",
        "No earlier value was revised.",
    ]


def test_every_kind_of_difference_is_named():
    new = pd.DataFrame(
        {"cpi": [2.1, 3, 4.5, 5, 6], "rate": [6, np.nan, 8.25, 9, 9]},
        pd.period_range("2020-02", periods=5, freq="M"),
    )
    assert differences(OLD.assign(oil=1.0), new) == [
        "It adds 2 periods (May 2020 to June 2020).",
        "It lacks 1 period (January 2020), which the earlier file had.",
        "It lacks the series oil.",
        "cpi was revised in 2 periods (February 2020 to April 2020), most in April 2020, "
        "from 4 to 4.5.",
        "rate was revised in April 2020, from 8 to 8.25.",
        "rate now has a value for 1 period (February 2020).",
        "rate no longer has a value for 1 period (March 2020).",
    ]


def test_another_frequency_is_no_newer_download():
    with pytest.raises(InputError, match="quarterly, and the earlier one was monthly"):
        differences(OLD, OLD.set_axis(pd.period_range("2020Q1", periods=4, freq="Q")))
