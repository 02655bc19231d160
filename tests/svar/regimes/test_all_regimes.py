import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.designs import base_regime, design_d, simulate
from svarbp_core import fit_regimes

QUICK = {"scheme": "cholesky", "horizon": 4, "variance": "asymptotic"}


def test_with_two_regimes_it_is_their_comparison():
    data = design_d(0, length=200)
    fit = fit_regimes(data, ["80"], **QUICK)
    joint, (pair,) = fit.equal_responses, fit.comparisons
    assert joint.p_value == pair.tests[0].p_value
    assert_allclose(joint.p_values, pair.p_values)
    assert fit_regimes(data, [], **QUICK).equal_responses is None


def test_one_impact_in_four_like_regimes_has_tukeys_p_value():
    """The largest of the t-ratios between independent, equally precise estimates."""
    noise = np.random.default_rng(0).standard_normal(200)
    data = np.concatenate([noise * size for size in (1, 1.03, 1.07, 1.15)])
    fit = fit_regimes(data, [200, 400, 600], lags=0, **QUICK | {"horizon": 0})
    joint = fit.equal_responses
    tukey = stats.studentized_range.sf(np.sqrt(2) * joint.statistic, 4, np.inf)
    assert 0.05 < tukey < 0.5
    assert_allclose(joint.p_values[0, 0], tukey, atol=0.025)
    assert joint.p_values[0, 0] > 2 * min(pair.p_values[0, 0] for pair in fit.comparisons)
    assert "the same in 4 regimes at once" in fit.summary()


def test_it_keeps_its_level_and_finds_one_regime_that_differs():
    first, cuts = base_regime(2), [150, 300, 450]

    def rejections(regimes, count):
        fits = (fit_regimes(simulate(i, regimes, cuts, 600), cuts, **QUICK) for i in range(count))
        return sum(fit.equal_responses.p_value <= 0.05 for fit in fits)

    assert rejections([first] * 4, 30) <= 4
    assert rejections([first, first, first.changed("slopes"), first], 5) >= 4
