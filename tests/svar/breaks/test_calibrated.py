"""The default search for common dates."""

import numpy as np
import pytest

from benchmarks import changes as benchmark
from benchmarks.designs import design_d
from svarbp_core import find_breaks


def test_three_breaks_in_three_hundred_periods_are_found():
    assert sum(benchmark.synthetic("base", "impact", 3, s)["number"] for s in range(8)) >= 6


@pytest.mark.parametrize("size", [5, 20])
def test_a_huge_shift_in_one_mean_is_found_and_dated_exactly(size):
    for seed in range(3):
        found = benchmark.autoregressions(3, 200, 2, size, 1, seed)
        assert (found["break"], found["joint covered"], found["joint width"]) == (True, True, 1)


def test_the_dates_rest_on_the_parts_that_changed():
    found = find_breaks(design_d(0, "impact", 300), lags=8)
    assert found.dated_by == ("the covariance matrix of the errors",)
    assert found.date_set.test(["120"]).p_value > 0.05
    assert "Its tests found a change in the covariance matrix of the errors." in found.verdict


def test_the_scheme_plays_no_part():
    data = design_d(1, "slopes", 200)
    first, second = (find_breaks(data, 1, scheme) for scheme in ("reflection", "cholesky"))
    unread = {"warnings": None, "notes": None}  # the second says that its scheme has no effect
    assert first.to_dict() | unread == second.to_dict() | unread


def test_clustering_decides_whether_bouts_of_volatility_are_breaks():
    def found(clustering, seed):
        model = benchmark._model(
            design_d(seed, None, 300, "garch"), 1, seed, clustering=clustering, max_breaks=1
        )
        return bool(benchmark.calibrated_breaks(model, precise=False).cuts)

    assert np.mean([found(True, seed) for seed in range(12)]) <= 0.2
    assert np.mean([found(False, seed) for seed in range(12)]) >= 0.3


def searched(kind, seed):
    """Whether a break is found in design D, and the nearest one's distance and coverage."""
    model = benchmark._model(design_d(seed, kind), 2, seed)
    found = benchmark.calibrated_breaks(model, precise=False).date_set(model.design.timeline, 0.95)
    if found is None:
        return False, np.nan, np.nan
    errors = [abs(int(date) - 240) for date in found.best]
    return True, min(errors) <= 12, "240" in found.dates[np.argmin(errors)]


def test_design_d_without_a_break():
    """The bound allows for the Monte Carlo error of so few samples around the target."""
    assert np.mean([searched(None, seed)[0] for seed in range(100)]) <= 0.11


@pytest.mark.parametrize(("kind", "near"), [("slopes", 0.6), ("impact", 0.88)])
def test_design_d_with_a_break(kind, near):
    found, close, covered = np.nanmean([searched(kind, seed) for seed in range(25)], axis=0)
    assert found >= 0.88 and close >= near and covered >= 0.84
