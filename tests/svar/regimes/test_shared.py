"""Regimes that share what did not change."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from benchmarks.designs import base_regime, design_d
from svarbp_core import InputError, Specification, fit_regimes
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.reduced.sharing import Sharing, fit_shared

CHANGES = (
    "100 volatility of y3; 108 volatility of y3; 109 mean of y1; 200 dynamics of y2; "
    "200 correlation"
)


def with_changes(seed, length=300):
    """y3 is five times as volatile in rows 101 to 108, and y1's intercept is 2 from row 110."""
    truth, rows = base_regime(), np.arange(1, length + 1)
    errors = np.random.default_rng(seed).laplace(size=(length, 3)) / np.sqrt(2) @ truth.impact.T
    errors[:, 2] *= np.where((rows > 100) & (rows <= 108), 5, 1)
    errors[:, 0] += 2 * (rows > 109)
    y = np.zeros((length + 2, 3))
    for t in range(length):
        y[t + 2] = truth.lag_1 @ y[t + 1] + truth.lag_2 @ y[t] + errors[t]
    return design_d(0, length=length) * 0 + y[2:]


def test_the_coefficients_are_gls_of_the_stacked_system():
    data = with_changes(0)
    fit = fit_regimes(data, "auto", scheme="cholesky", changes=CHANGES, horizon=2)
    assert (fit.breaks, fit.slopes) == (("100", "108", "109", "200"), "shared")
    design, rows = build_design(data, 2), np.arange(3, 301)[:, None]
    z, late = design.z, rows > 200
    blocks = [np.hstack([z, rows > 109]), np.hstack([z * ~late, z * late]), z]
    x = np.zeros((298, 3, 29))
    x[:, 0, :8], x[:, 1, 8:22], x[:, 2, 22:] = blocks
    fits = fit._fitted.fits
    roots = np.linalg.cholesky(fit_shared(design.y, z, fits.regimes, fits.sharing).covariances)
    unmix = np.linalg.inv(roots).repeat([r.observations for r in fit.regimes], axis=0)
    gls = sm.OLS((unmix @ design.y[..., None]).ravel(), (unmix @ x).reshape(-1, 29)).fit()
    b, (first, loud, *_, last) = gls.params, fit.regimes
    assert_allclose(first.coefficients, [b[:7], b[8:15], b[22:]], atol=1e-9)
    assert_allclose(last.coefficients, [[*b[:6], b[6] + b[7]], b[15:22], b[22:]], atol=1e-9)
    assert 0.8 < np.median(first.coefficients_se[2] / gls.bse[22:]) < 1.25
    assert_allclose(loud.impact[:2], first.impact[:2])
    assert_allclose(loud.impact[2, :2], first.impact[2, :2])
    assert_allclose(loud.covariance[2, 2] ** 0.5 / first.covariance[2, 2] ** 0.5, 5, rtol=0.5)
    only_the_mean = next(c for c in fit.comparisons if (c.earlier, c.later) == (3, 4))
    assert not only_the_mean.difference.any() and np.isnan(only_the_mean.p_values).all()


def test_with_nothing_shared_the_fit_is_least_squares_in_each_regime():
    data = design_d(0, "impact", length=200)
    design, regimes = build_design(data, 2), [slice(0, 78), slice(78, 198)]
    everything = [(1, part, range(3)) for part in ("dynamics", "volatility", "correlation")]
    fit = fit_shared(design.y, design.z, regimes, Sharing.of(design, 2, everything))
    for r, rows in enumerate(regimes):
        own = sm.tsa.VAR(data.to_numpy()[rows.start : rows.stop + 2]).fit(2)
        assert_allclose(fit.coefficients[r], np.roll(own.params.T, -1, axis=1), atol=1e-9)
        assert_allclose(fit.covariances[r], own.sigma_u)
    typed = fit_regimes(data, [], changes="80 dynamics; 80 volatility; 80 correlation", horizon=0)
    assert typed.to_dict() == fit_regimes(data, ["80"], horizon=0).to_dict()


@pytest.mark.parametrize(
    ("scheme", "draws"),
    [("reflection", 0), ("pml", 19), ("long-run", 19), ("volatility", 0), ("restrictions", 0)],
)
def test_schemes_work_on_regimes_of_one_period(scheme, draws):
    data = with_changes(1)
    fit = fit_regimes(data, [], scheme=scheme, changes=CHANGES, horizon=2, draws=draws)
    json.dumps(fit.to_dict(), allow_nan=False)
    assert [regime.observations for regime in fit.regimes] == [98, 8, 1, 91, 100]
    assert all((r.irf_lower[1:] < r.irf_upper[1:]).all() for r in fit.regimes)
    assert_allclose(fit.history.baseline + fit.history.parts.sum(axis=-1), data[2:], atol=1e-9)
    assert_allclose(fit.regimes[2].impact, fit.regimes[3].impact)
    assert not any("share the relative impacts" in text for text in fit.warnings)
    if scheme in ("reflection", "pml"):
        changes = f"{CHANGES}; 100 impact; 108 impact"
        fit = fit_regimes(data, [], scheme=scheme, changes=changes, horizon=0)
        assert any("share the relative impacts" in text for text in fit.warnings)
        short = fit.regimes[1].impact
        whole = fit_regimes(data, [], scheme=scheme, changes="109 mean of y1", horizon=0)
        assert short[2, 2] > 2.5 * fit.regimes[0].impact[2, 2]
        impact = whole.regimes[0].impact
        assert_allclose(short / np.diag(short), impact / np.diag(impact), atol=0.2)


def test_a_short_calm_episode_is_not_fitted_exactly_by_many_lags():
    """With 37 coefficients an equation, plain iterated GLS drives this variance to zero."""
    ratios = []
    for seed in range(10):
        data = design_d(seed, length=200, shocks="gaussian")
        design, regimes = build_design(data, 12), [slice(0, 90), slice(90, 98), slice(98, 188)]
        sharing = Sharing.of(design, 3, [(1, "volatility", [0]), (2, "volatility", [0])])
        ratios.append(fit_shared(design.y, design.z, regimes, sharing).scales[1, 0] / 1.063)
    assert min(ratios) > 0.3 and 0.8 < np.mean(ratios) < 1.2


def test_units_and_the_order_of_the_series_change_nothing():
    data, settings = with_changes(2), {"changes": CHANGES, "horizon": 0, "scheme": "kurtosis"}
    other = fit_regimes((data * [1e4, 1, 1e-3])[["y3", "y1", "y2"]], [], **settings)
    for a, b in zip(fit_regimes(data, [], **settings).regimes, other.regimes, strict=True):
        back = b.impact[np.ix_([1, 2, 0], [1, 2, 0])] / np.array([1e4, 1, 1e-3])[:, None]
        assert_allclose(back, a.impact, atol=1e-5)


def test_changes_come_as_text_or_records_and_survive_json():
    records = [
        {"date": (1979, 3), "part": "volatility", "series": ["a b", "c"], "p_value": 0.01},
        {"date": "1984Q1", "part": "mean"},
    ]
    settings = Specification.checked(changes=records, breaks="1990Q1")
    text = "(1979, 3) Volatility: a b, c; 1984Q1 mean"
    assert settings == Specification.checked(changes=text, breaks="1990Q1")
    assert settings.breaks == ("1990Q1", "(1979, 3)", "1984Q1")
    assert Specification.checked(**settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"changes": "100 slopes"}, "Write a date, then mean"),
        ({"changes": "100 mean of y9"}, "A change names 'y9'"),
        ({"changes": "100 dynamics of y1; 105 dynamics"}, "equation of y1 .* 5 observations"),
        ({"changes": "100 volatility; 102 volatility of y2"}, "volatility of y2 from 101 to 102"),
        ({"changes": "100 mean", "constant": False}, "has no constant"),
        ({"changes": "100 mean", "rank": 1}, "Leave the rank unset"),
        ({"changes": "100 mean", "scheme": "volatility"}, "identifies shocks by a break"),
        ({"fixed": "y1"}, "Only an exogenous series"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        fit_regimes(with_changes(0), [], **settings)


@pytest.mark.parametrize("scheme", ["cholesky", "reflection"])
def test_a_dummy_that_is_constant_in_a_regime_is_fixed_with_a_notice(scheme):
    data = design_d(0, "slopes", length=300)
    data["crisis"] = 1.0 * data.index.isin(range(250, 270))
    settings = {"scheme": scheme, "exogenous": "crisis", "horizon": 1}
    fit, asked = (fit_regimes(data, ["120"], **settings, fixed=f) for f in ((), "crisis"))
    first, second = fit.regimes
    assert_allclose(first.coefficients[:, -1], second.coefficients[:, -1])
    alone = fit_regimes(data[118:], [], **settings | {"scheme": "cholesky"}).regimes[0]
    assert_allclose(second.coefficients, alone.coefficients, atol=1e-9)
    notices = set(fit.warnings) - set(asked.warnings)
    assert [text[:35] for text in notices] == ["crisis is constant within a regime,"]
