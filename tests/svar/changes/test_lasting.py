"""The tests for a lasting change in the covariance, against persistent clustering."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize_scalar

from benchmarks.fitted_designs import fitted
from svarbp_core.svar.changes import lasting_kernel as kernel
from svarbp_core.svar.changes.family import Level
from svarbp_core.svar.changes.lasting import lasting_evidence

MEAN_SIZE = stats.t(5).expect(abs)


def deviance(errors, mean_sizes):
    return -2 * stats.t(5, scale=mean_sizes / MEAN_SIZE).logpdf(errors).sum()


def mean_size(errors):
    return np.exp(minimize_scalar(lambda log: deviance(errors, np.exp(log))).x)


def plain_deviance(errors):
    scale, found = mean_size(errors), []
    for alpha, beta in kernel._GRID:
        path = [scale]
        for error in [*errors[59::-1], *errors[:-1]]:
            path.append((1 - alpha - beta) * scale + alpha * abs(error) + beta * path[-1])
        found.append(deviance(errors, np.array(path[60:])))
    return min(found)


def strongest(errors, seed=0):
    found = lasting_evidence(errors, len(errors) // 5, Level(0.05, precise=False), (seed,))
    return max(found, key=lambda each: each.strength)


def test_the_kernels_give_students_likelihood():
    errors = np.random.default_rng(0).standard_t(4, (3, 101)) * [[1], [1e4], [1e-3]]
    errors[1:, 40:] *= 3
    expected, found = list(map(plain_deviance, errors)), kernel.deviances(np.abs(errors))
    assert found - found[0] == pytest.approx(np.array(expected) - expected[0], abs=0.05)
    late = np.tile(np.arange(101) >= 40, (3, 1))
    ratios = [np.log(mean_size(each[40:]) / mean_size(each[:40])) for each in errors]
    assert kernel.log_ratios(np.abs(errors), late) == pytest.approx(ratios, abs=1e-3)


def test_units_and_the_order_of_the_series_change_no_statistic():
    errors = fitted("us_macro").residuals

    def statistics(values):
        found = lasting_evidence(values, 40, Level(0.05, count=32), (0,))
        return sorted(each.scan.statistic for each in found)

    other = errors[:, ::-1] * [1e-4, 1, 1e5]
    assert statistics(other) == pytest.approx(statistics(errors), abs=0.1)


@pytest.mark.parametrize("kind", ["garch", "stochastic"])
def test_persistent_volatility_is_seldom_a_lasting_change(kind):
    design = fitted("us_macro")
    found = [strongest(design.errors(np.random.default_rng(s), kind), s) for s in range(25)]
    assert sum(each.p_value <= 0.05 for each in found) <= 3


def test_errors_that_all_halve_are_found_despite_a_huge_outlier():
    design, found = fitted("us_macro"), []
    for seed in range(10):
        errors = design.errors(np.random.default_rng(seed), "resampled")
        errors[100:] *= 0.5
        errors[170, 0] = 30 * errors[:, 0].std()
        found.append(strongest(errors, seed).p_value <= 0.05)
    assert sum(found) >= 7
