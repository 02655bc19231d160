"""Under signs: long-run zeros, an instrument, the size of a shock, and the variance shares."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.designs import design_d
from svarbp_core import InputError, Specification, fit_regimes
from tests.svar.identification.test_sign import draws_of, noise, signed

IMPACT = np.array([[1.0, 0.5, 0.3], [-0.6, 1.0, 0.2], [0.4, -0.3, 1.0]])


def instrumented(length=3000, seed=0):
    """White errors with a known impact, and an instrument of their first shock."""
    random = np.random.default_rng(seed)
    shocks = random.standard_normal((length, 3))
    data = pd.DataFrame(shocks @ IMPACT.T, columns=["a", "b", "c"])
    return data.assign(z=shocks[:, 0] + 0.5 * random.standard_normal(length))


def test_the_long_run_has_many_spellings_and_survives_json():
    texts = ["s: a 0 at long-run", "s: a 0 in the long run", "s: a 0 at inf"]
    record = {"shock": "s", "series": "a", "sign": 0}
    forms = [*texts, *(record | {"horizons": h} for h in ("long-run", np.inf, [np.inf, np.inf]))]
    found = {Specification.checked(restrict=form) for form in forms}
    assert len(found) == 1 and (settings := found.pop()).restrict[0].horizons == "long-run"
    assert Specification.checked(**json.loads(settings.model_dump_json())) == settings


def test_a_long_run_zero_in_two_series_is_blanchard_and_quah():
    data = design_d(0, length=3000, n=2)
    rules = "supply: y1 + in the long run; demand: y1 0 in the long run; demand: y2 + at long-run"
    fit = signed(data, rules, horizon=200, draws=200, cumulate=True)
    exact = fit_regimes(data, "none", scheme="long-run", horizon=200, cumulate=True).regimes[0]
    assert_allclose(fit._model.responses()(draws_of(fit))[:, -1, 0, 1], 0, atol=1e-8)
    assert_allclose(fit.regimes[0].set_lower, exact.irf, rtol=2e-3, atol=1e-8)
    assert_allclose(fit.regimes[0].irf[0], exact.impact, atol=0.02)
    assert "does not move cumulated y1 in the long run" in " ".join(fit.methods)


def test_an_unstable_var_has_no_long_run():
    walk = noise(300).cumsum()
    rules = "s: a 0 in the long run; s: b +"
    fit = signed(walk, rules, lags=1, constant=True, trend=False, draws=200, horizon=0)
    roots = np.abs(np.linalg.eigvals(draws_of(fit)[..., :3]))
    assert roots.max() < 1 and any("were unstable" in text for text in fit.warnings)
    with pytest.raises(InputError, match="no long run"):
        signed(walk.add(1.03 ** np.arange(300), axis=0), rules, lags=1)


def test_an_instrument_fixes_its_shock_and_narrows_the_others():
    data, settings = instrumented(), {"lags": 0, "horizon": 0, "draws": 400, "instrument": "z"}
    rules = "other: a +; other: b +; other: c -"
    fit = signed(data, rules, instrumented="known", **settings)
    regime = fit.regimes[0]
    proxy = fit_regimes(data, "none", scheme="proxy", **settings | {"draws": 0}).regimes[0]
    assert fit.shocks == ("known", "other") and regime.first_stage == proxy.first_stage
    assert_allclose(regime.set_lower[..., 0], proxy.irf[..., 0], rtol=1e-3)
    assert_allclose(regime.impact_se[:, 0], proxy.impact_se[:, 0], rtol=0.5)

    # The other shock lies on the circle of the two true columns that the instrument leaves.
    angles = np.linspace(0, 2 * np.pi, 20_000)
    circle = (IMPACT[:, 1:] @ [np.cos(angles), np.sin(angles)]).T
    circle = circle[(circle * [1, 1, -1] > 0).all(axis=1)]
    assert regime.set_exact
    assert_allclose(regime.set_lower[0, :, 1], circle.min(axis=0), atol=0.06)
    assert_allclose(regime.set_upper[0, :, 1], circle.max(axis=0), atol=0.06)
    alone = signed(data, rules, **settings).regimes[0]
    assert alone.set_upper[0, 0, 0] > regime.set_upper[0, 0, 1] + 0.3


def test_signs_on_the_instrumented_shock_set_its_direction_or_reject_it():
    settings = {"lags": 0, "horizon": 0, "draws": 50, "instrument": "z", "instrumented": "s"}
    impact = signed(instrumented(), "s: b +", **settings).regimes[0].impact[:, 0]
    assert_allclose(impact, -IMPACT[:, 0], atol=0.06)
    with pytest.raises(InputError, match="none can be set to zero"):
        signed(instrumented(), "s: a +; s: b 0", **settings)
    with pytest.raises(InputError, match="instrumented shock counts as the first"):
        signed(instrumented(), "t: a +; t: b 0; t: c 0", **settings)
    with pytest.raises(InputError, match="No instrument is given"):
        signed(instrumented(), "s: a +", instrumented="s")


def test_a_regime_without_the_instrument_has_no_responses_under_signs():
    data = instrumented(400)
    data.loc[:190, "z"] = np.nan
    settings = {"instrument": "z", "instrumented": "s", "narrative": "s: + in 300", "draws": 50}
    fit = signed(data, "t: b +", ["200"], lags=1, horizon=1, **settings)
    assert np.isnan(fit.regimes[0].irf).all() and np.isfinite(fit.regimes[1].irf).all()
    assert "z has only 9 values" in fit.summary()
    json.dumps(fit.to_dict(), allow_nan=False)


def test_the_series_that_scales_a_shock_is_named_and_can_be_chosen():
    data, rules = noise(500) * [1, 0.001, 1], "m: a -; m: b +"
    settings = {"lags": 0, "horizon": 0, "draws": 100, "shock_size": 0.25}
    fit = signed(data, rules, **settings)
    (note,) = [note for note in fit.notes if note.remedy and "scale_by" in note.remedy.settings]
    assert fit.scaled_by == ("b",) and note.weight == "warning" and "moves b by 0.25" in note.text
    for chosen in note.remedy.settings, {"scale_by": "a"}, {"scale_by": "m: a"}:
        fit = signed(data, rules, **settings, **chosen)
        assert fit.regimes[0].irf[0, 0, 0] == pytest.approx(-0.25) and fit.scaled_by == ("a",)
        assert "an impact of 0.25 on a" in " ".join(fit.methods) and "moves a by" in fit.summary()


def test_no_shock_is_scaled_by_a_zero_impact():
    data, rules = design_d(0, length=200), "m: y1 0; m: y1 + at 1"
    fit = signed(data, rules, shock_size="unit", draws=100, horizon=1)
    assert fit.scaled_by == ("y2",) and "No restriction signs that impact" in fit.summary()
    with pytest.raises(InputError, match="impact on y1, which is zero"):
        signed(data, rules, shock_size="unit", scale_by="y1", draws=100)
    with pytest.raises(InputError, match="impact on y2, which is zero"):
        fit_regimes(data, "none", scheme="ab", a="0 1 0; 1 * 0; * * 1", shock_size="unit")


def test_the_variance_shares_have_their_posterior():
    """On the sphere in three dimensions a coordinate is uniform, and the share is its square."""
    fit = signed(noise(), "s: a +", lags=0, horizon=0, draws=4000, band_level=0.8)
    found = fit.irf_table()[["fevd", "fevd_median", "fevd_lower", "fevd_upper"]]
    assert_allclose(found, [[1 / 3, 0.5**2, 0.1**2, 0.9**2]] * 3, atol=0.025)
    assert len(fit.plot("variance").axes) == 3
    every = signed(noise(300), "s: a +; t: b +; u: c +", lags=1, horizon=2, draws=50)
    assert_allclose(every.regimes[0].fevd.sum(axis=-1), 1)
