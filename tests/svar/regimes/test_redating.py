"""With `date_uncertainty`, a draw is dated by the rule that dated the data."""

import numpy as np
import pytest

from benchmarks.designs import base_regime, design_d, simulate
from svarbp_core import Specification, analyze, fit_regimes
from svarbp_core.execution import IN_PROCESS
from svarbp_core.svar.breaks.search import search_breaks
from svarbp_core.svar.model import build_model
from svarbp_core.svar.regimes.plan import plan_regimes
from svarbp_core.svar.regimes.redating import dating_rule
from tests.svar.breaks.test_end_shifts import shifted


def searched(data, **settings):
    """The design, the cuts that the search finds, and the rule that is to repeat them."""
    model = build_model(data, Specification(**{"scheme": "cholesky"} | settings))
    search = search_breaks(model, IN_PROCESS)
    plan = plan_regimes(model, search.breaks, search._shared)
    fits = plan.fit("diagonal")
    return fits.design, list(fits.cuts), dating_rule(model, fits, plan.changes)


def calming(seed, row):
    data = shifted(200, 3, seed)
    data.iloc[:row, 2] *= 3
    return data


def turning(seed, row):
    first = base_regime()
    return simulate(seed, [first, first.changed("impact").changed("rotation")], [row], 300)


CASES = {
    "calibrated": (lambda seed, row: shifted(300, 0, seed, row), {}),
    "calibrated, with an end": (lambda seed, row: shifted(282, 5, seed, row), {}),
    "separate": (calming, {"procedure": "separate"}),
    "weighted": (turning, {"procedure": "separate", "weighting": "volatility"}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_rule_repeats_the_search_and_follows_a_break_that_has_moved(case):
    sample, settings = CASES[case]
    design, cuts, rule = searched(sample(0, 100), **settings)
    assert cuts and list(rule(design)) == cuts
    other = build_model(sample(0, 130), Specification()).design
    moved = rule(other)
    assert len(moved) == len(cuts) and np.abs(np.array(moved) - 128).min() <= 6


def test_the_published_rule_repeats_its_splits():
    design, cuts, rule = searched(turning(0, 100), procedure="published", max_breaks=3)
    assert len(cuts) == 3 and list(rule(design)) == cuts
    settings = {"procedure": "published", "max_breaks": 1, "scheme": "reflection", "lags": 1}
    (_, own, rule), (other, cuts, _) = (searched(turning(s, 120), **settings) for s in (0, 1))
    assert list(rule(other)) == cuts != own


def test_regimes_that_share_parameters_get_wider_bands_too():
    data, widths = design_d(0, length=300), []
    for uncertain in (False, True):
        settings = {"scheme": "cholesky", "draws": 59, "date_uncertainty": uncertain}
        regimes = fit_regimes(data, [], changes="150 dynamics of y1", horizon=3, **settings).regimes
        widths.append(np.mean([(each.irf_upper - each.irf)[1:, 0] for each in regimes]))
    assert widths[1] > 1.1 * widths[0]


def test_the_methods_say_so():
    found = analyze(shifted(282), scheme="cholesky", horizon=1, draws=19, date_uncertainty=True)
    assert "Each draw dates the breaks afresh, by the same rule." in found.methods()
    assert not any("could not be fitted" in text for text in found.warnings)
