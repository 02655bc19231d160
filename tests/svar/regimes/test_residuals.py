import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.api import VAR

from benchmarks.designs import design_d
from svarbp_core import InputError, fit_regimes

QUICK = {"scheme": "cholesky", "horizon": 2, "variance": "asymptotic"}


def test_each_regime_equals_statsmodels_on_its_own_rows():
    data = design_d(0, "impact", length=200)
    fit, whole = (fit_regimes(data, breaks, **QUICK) for breaks in (["80"], []))
    for regime, part in zip(fit.regimes, (data.loc[:80], data.loc[79:]), strict=True):
        theirs, rows = VAR(part.to_numpy()).fit(2), part.index[2:]
        assert_allclose(regime.covariance, theirs.sigma_u)
        assert_allclose(regime.log_likelihood, theirs.llf)
        assert_allclose(fit.residuals_table().loc[rows], theirs.resid, atol=1e-10)
        assert_allclose(fit.fitted_table().loc[rows], theirs.fittedvalues, atol=1e-10)
    gain = sum(r.log_likelihood for r in fit.regimes) - whole.regimes[0].log_likelihood
    assert_allclose(2 * gain, fit.chow_tests[0].statistic)


@pytest.mark.parametrize(
    "settings",
    [{"scheme": "reflection"}, {"slopes": "common"}, {"rank": 1}, {"own_lags": True}],
    ids=str,
)
def test_covariance_and_likelihood_are_those_of_the_residuals(settings):
    fit = fit_regimes(design_d(0, "impact", length=200, n=2), ["80"], **QUICK | settings)
    for regime in fit.regimes:
        errors = fit.residuals_table().loc[int(regime.first) : int(regime.last)].to_numpy()
        moments = errors.T @ errors / len(errors)
        kept = 1 - 5 / (198 if "slopes" in settings else len(errors))
        assert_allclose(regime.covariance, moments / kept)
        density = stats.multivariate_normal(cov=moments)
        assert_allclose(regime.log_likelihood, density.logpdf(errors).sum())


def test_with_weighting_the_likelihood_follows_the_volatility_paths():
    data = design_d(0, length=200, n=2, shocks="garch")
    fit = fit_regimes(data, [], scheme="cholesky", horizon=0, weighting="volatility")
    errors, paths = fit.residuals, fit.volatility_table().to_numpy()
    moments = (errors / paths).T @ (errors / paths) / len(errors)
    each = [
        stats.multivariate_normal.logpdf(u, cov=moments * np.outer(s, s))
        for u, s in zip(errors, paths, strict=True)
    ]
    assert_allclose(fit.regimes[0].log_likelihood, sum(each))


def test_a_shared_covariance_is_reported_once_and_the_sign_scheme_ignores_its_seed():
    data = design_d(0, "slopes", length=200, n=2)
    shared = fit_regimes(data, [], changes="80 dynamics", scheme="cholesky", horizon=2)
    assert_allclose(*(regime.covariance for regime in shared.regimes))
    restrict = f"a: {data.columns[0]} +"
    signs = fit_regimes(data, [], scheme="sign", restrict=restrict, draws=19, horizon=2)
    assert_allclose(signs.residuals_table(), fit_regimes(data, [], **QUICK).residuals_table())


MONTHS = pd.period_range("1990-01", periods=60, freq="M")
FORMS = {
    "periods": lambda data: data.set_axis(MONTHS),
    "month starts": lambda data: data.set_axis(MONTHS.to_timestamp()),
    "month ends in a zone": lambda data: data.set_axis(
        pd.date_range("1990-01-31", periods=60, freq="ME", tz="UTC")
    ),
    "newest first": lambda data: data.set_axis(MONTHS.to_timestamp()).iloc[::-1],
    "fiscal quarters": lambda data: data.set_axis(
        pd.period_range("1990Q1", periods=60, freq="Q-MAR")
    ),
    "text": lambda data: data.set_axis(MONTHS.strftime("%Ym%m")),
    "years": lambda data: data.set_axis(range(1950, 2010)),
    "rows from 0": lambda data: data.reset_index(drop=True),
    "a date column": lambda data: data.reset_index(drop=True).assign(date=MONTHS.to_timestamp()),
    "two levels": lambda data: data.set_axis(
        pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"])
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_tables_join_the_users_own(form):
    plain = design_d(0, length=60, n=2)
    data, name = FORMS[form](plain), plain.columns[0]
    fit = fit_regimes(data, [], **QUICK)
    joined = data.join(fit.residuals_table().add_suffix(" u"))
    joined = joined.join(fit.fitted_table().add_suffix(" f"))
    known = joined.dropna()
    assert len(known) == 58
    assert_allclose(known[f"{name} u"] + known[f"{name} f"], known[name])


def test_left_out_periods_have_no_row_and_are_a_gap_in_the_plot():
    data = design_d(0, length=60, n=2).reset_index(drop=True)
    fit = fit_regimes(data, [], undated_start="1990-01", leave_out="1992-01", **QUICK)
    table = fit.residuals_table()
    assert data.index.difference(table.index).tolist() == [0, 1, 24, 25, 26]
    (axes,) = fit.plot("residuals", variable=data.columns[1]).axes
    assert_allclose(axes.lines[-1].get_ydata(), table.iloc[:, 1].reindex(data.index))


def dotted(figure):
    return [line.get_ydata() for axes in figure.axes for line in axes.lines if line.get_ls() == ":"]


def test_an_overlay_follows_the_shocks_in_view():
    data = design_d(0, length=200, n=2)
    fit = fit_regimes(data, [], **QUICK, flip=[1], shock_order=[2, 1])
    other = fit_regimes(data, [], **QUICK | {"scheme": "long-run"})
    expected = (other.regimes[0].irf[..., ::-1] * [1, -1]).reshape(3, 4).T
    assert_allclose(dotted(fit.plot(overlay="long-run")), expected)
    relabelled = fit_regimes(data, [], **QUICK | {"scheme": "long-run"}, flip=[2])
    assert_allclose(dotted(fit.plot(overlay=relabelled)), expected)
    with pytest.raises(InputError, match="differs in its breaks"):
        fit.plot(overlay=fit_regimes(data, ["80"], **QUICK))
    with pytest.raises(InputError, match="Choose one of"):
        fit.plot(overlay="choleski")


def test_an_overlay_that_is_not_identified_warns():
    fit = fit_regimes(design_d(0, length=200, n=2, shocks="gaussian"), [], **QUICK)
    with pytest.warns(UserWarning, match="^Overlay: "):
        assert np.isfinite(dotted(fit.plot(overlay="pml"))).all()
