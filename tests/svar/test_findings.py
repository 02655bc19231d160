"""The checklist and the sentences that pages lead with, on data whose faults are known."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import svarbp_core as svarbp
from svarbp_core.svar.diagnostics.checklist import (
    autocorrelation_p_values,
    checklist_of,
    conclusion,
)
from svarbp_core.svar.model import build_model
from svarbp_core.svar.regimes.finding import clearest_pair, finding
from svarbp_core.svar.regimes.plan import fit_points


def model_of(values, **settings):
    given = {"lags": 1, "scheme": "cholesky"} | settings
    return build_model(pd.DataFrame(values).add_prefix("y"), svarbp.Specification(**given))


def noise(seed, length=300):
    return np.random.default_rng(seed).normal(size=(length, 2))


@pytest.mark.parametrize(
    ("values", "settings", "dates", "doubts"),
    [
        (noise(0), {}, [], []),
        (
            lfilter([1], [1, 0, 0.6], noise(0), axis=0),
            {"weighting": "volatility"},
            [],
            ["The lags"],
        ),
        (noise(0) * np.repeat([1, 9, 1], 100)[:, None], {}, [], ["Volatility"]),
        (noise(0) * np.repeat([1, 9, 1], 100)[:, None], {"weighting": "volatility"}, [], []),
        (noise(0), {"scheme": "pml"}, [], ["The identification"]),
        (noise(0), {"lags": 4}, ["280"], ["The regimes' length"]),
    ],
)
def test_the_checklist_doubts_what_is_wrong_and_nothing_else(values, settings, dates, doubts):
    checks = checklist_of(model_of(values, **settings), dates, ())
    doubtful = [check for check in checks if check.status == "doubtful"]
    assert [check.subject for check in doubtful] == doubts
    assert ("nothing wrong" in conclusion(checks)) == (not doubts)
    for check in doubtful:
        mended = checklist_of(model_of(values, **settings | check.remedy.settings), dates, ())
        assert "doubtful" not in {each.status for each in mended if each.subject == check.subject}


def test_the_test_of_autocorrelation_holds_its_level_under_changing_volatility():
    sizes = np.repeat([1, 6, 1], 50)[:, None]
    fits = [fit_points(model_of(noise(seed, 150) * sizes), []) for seed in range(100)]
    p_values = np.ravel([autocorrelation_p_values(each, 4) for each in fits])
    assert 0.03 <= np.mean(p_values <= 0.1) <= 0.15


def test_the_finding_names_the_response_that_changed_and_its_size():
    errors = noise(1, 800)
    errors[400:, 1] += 0.8 * errors[400:, 0]
    data = pd.DataFrame(errors, columns=["rate", "output"])
    settings = {"shock_size": "unit", "units": {"output": "percent"}, "horizon": 4}
    fit = svarbp.fit_regimes(data, ["400"], 1, "cholesky", **settings).to_dict()
    first, second = finding(fit, clearest_pair(fit["comparisons"]), None, 0.05)
    assert first.startswith("The responses differ between the 2 regimes (p")
    sizes = re.search(r"rate shock moved output by (\S+) percent on impact .* by (\S+) ", second)
    assert [float(size) for size in sizes.groups()] == pytest.approx([0, 0.8], abs=0.15)


def test_the_finding_seldom_claims_a_difference_that_is_not_there():
    fits = [svarbp.fit_regimes(noise(s, 200), ["100"], 1, "cholesky", 2) for s in range(200)]
    assert sum("do not differ" in fit.verdict for fit in fits) >= 182  # at most 9% false
