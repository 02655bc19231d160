import base64
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from svarbp_core import InputError, Specification, fit_drift
from svarbp_core.execution import IN_PROCESS
from svarbp_core.svar.drift import chains, overlay, setup
from svarbp_core.svar.model import build_model
from tests.command import run
from tests.servers import ROOT

pytestmark = pytest.mark.xdist_group("drift")
LENGTH = 300
PERSISTENCE, SIZE = np.linspace(0, 0.8, LENGTH), np.exp(np.linspace(0.7, -0.7, LENGTH))


def drifting():
    """The persistence of y rises and the shock to x shrinks. It moves y by half on impact."""
    shocks, y = np.random.default_rng(0).standard_normal((LENGTH, 2)), np.zeros((LENGTH, 2))
    for t in range(1, LENGTH):
        x = SIZE[t] * shocks[t, 1]
        y[t] = PERSISTENCE[t] * y[t - 1, 0] + shocks[t, 0] + x / 2, 1 + 0.5 * y[t - 1, 1] + x
    return pd.DataFrame(y, pd.period_range("1950Q1", periods=LENGTH, freq="Q"), ["y", "x"])


@pytest.fixture(scope="module")
def fit():
    return fit_drift(drifting(), lags=1, order=["x", "y"], horizon=4, leave_out="1990Q1..1990Q4")


def under(fit, **settings):
    """The same draws under other settings of the responses."""
    model = build_model(drifting(), fit._model.specification.changed(**settings))
    return replace(fit, _model=model, shocks=model.shock_labels()[1])


@pytest.fixture
def short_chains(monkeypatch):
    monkeypatch.setattr(chains, "BURN_IN", 100)
    monkeypatch.setattr(chains, "_FEWEST_SWEEPS", 200)


def test_the_paths_follow_the_truth_and_a_constant_equation_stays_so(fit):
    rows = fit._model.design.timeline.positions
    assert np.abs(fit.coefficients[:, 0, 0] - PERSISTENCE[rows]).mean() < 0.1
    assert np.abs(fit.residual_sd[:, 1] / SIZE[rows] - 1).mean() < 0.15
    assert np.abs(fit.shock_sd[:, 0] - 1).mean() < 0.15
    assert np.abs(fit.means[:, 1] - 2).max() < 0.4
    assert fit.drift_size[0] > 2 * fit.drift_size[1]
    assert fit.convergence.r_hat <= 1.1


def test_responses_follow_the_order_and_differ_between_dates(fit):
    unit = under(fit, shock_size="unit")
    early, change = unit.responses("1955Q1"), unit.difference("1955Q1", "2020Q1")
    np.testing.assert_allclose(early.irf[0], [[1, 0.5], [0, 1]], atol=0.15)
    assert (
        0
        < change.irf_lower[1, 0, 0]
        < PERSISTENCE[280] - PERSISTENCE[20]
        < change.irf_upper[1, 0, 0]
    )
    assert change.irf_lower[1, 1, 1] < 0 < change.irf_upper[1, 1, 1]
    assert fit.difference("1955Q1", "2020Q1").positive[0, 1, 1] == 0
    slopes, impacts = np.split(fit._draws[19].astype(float), [3], axis=2)
    by_hand = np.linalg.matrix_power(slopes[..., :2], 3) @ impacts
    np.testing.assert_allclose(
        fit.responses("1955Q1").irf_upper[3], np.quantile(by_hand, 0.95, axis=0)
    )


def test_signs_give_the_distribution_of_uniform_rotations(fit):
    signed = under(fit, scheme="sign", restrict="demand: y + at 0; demand: x + at 0")
    found, roots = signed.responses("1955Q1"), fit._draws[19, :, :, 3:].astype(float)
    angles = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    impacts = (roots @ [np.cos(angles), np.sin(angles)]).swapaxes(1, 2)
    kept = impacts[(impacts > 0).all(axis=2)]
    np.testing.assert_allclose(found.irf[0, :, 0], np.median(kept, axis=0), rtol=0.07)
    assert (found.draws, found.positive[0].min()) == (1000, 1)
    assert signed.difference("1955Q1", "2020Q1").irf[0, 1, 0] < 0
    impossible = under(fit, scheme="sign", restrict="a: y 0 at 0; a: x + at 0; a: x - at 1")
    with pytest.raises(InputError, match=r"no responses in 1955Q1\. Only .* Relax"):
        impossible.responses("1955Q1")


@pytest.mark.parametrize(
    "settings",
    [{"shock_order": [2, 1]}, {"scheme": "sign", "restrict": "a: y + at 0; a: x + at 0"}],
)
def test_the_overlay_has_each_dates_responses_to_a_shock_of_one_size(fit, settings, monkeypatch):
    monkeypatch.setattr(overlay, "MOST_DATES", 3)
    own = under(fit, **settings)
    packed = overlay.overlay_of(own, IN_PROCESS)
    curves = np.frombuffer(base64.b64decode(packed["curves"]), "<f4").reshape(3, 2, -1, 5)[:, :, 0]
    responses = np.array([own.responses(date).irf[..., 0].T for date in packed["dates"]])
    factors = curves / responses
    np.testing.assert_allclose(factors / factors[:, :1, :1], 1, rtol=1e-4)
    assert np.ptp(curves[:, 1, 0]) < 0.5 * np.ptp(responses[:, 1, 0])


def test_the_views_of_the_result(fit):
    found = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert found["residual_sd"][19][1] == fit.volatility_table().loc[("1955Q1", "x"), "median"]
    assert (
        fit.coefficients_table().loc[("1955Q1", "y", "x (lag 1)"), "upper"]
        == fit.coefficients_upper[19, 0, 1]
    )
    assert fit.responses("1955:1").to_dict()["irf"] == fit.responses("1955Q1").irf.tolist()
    assert "R-hat" in fit.summary()
    assert "in the order x, y" in fit.methods()
    assert [len(fit.plot(kind).axes) for kind in ("means", "responses")] == [2, 4]
    with pytest.raises(InputError, match="no estimate for 1991Q1"):
        fit.responses("1991Q1")


def test_primiceris_prior_agrees_with_bvarsv(reference, shared_data):
    """The tolerances are twice the largest deviation of one of its own chains."""
    theirs, settings = reference("bvarsv_usmacro"), {"horizon": 20, "shock_size": "unit"}
    fit = fit_drift(shared_data("usmacro"), prior="primiceri", band_level=0.68, **settings)
    assert list(fit.dates) == theirs["dates"]
    noise, ends = (
        theirs["largest_single_chain_deviation"],
        {"q16": "_lower", "median": "", "q84": "_upper"},
    )
    dated = {date: fit.responses(date) for date in theirs["responses"]["unit"]}
    for i, name in enumerate(fit.variables):
        for quantile, end in ends.items():
            ratios = getattr(fit, f"residual_sd{end}")[:, i] / theirs["residual_sd"][name][quantile]
            assert np.abs(ratios - 1).max() < 2 * noise["residual_sd"][name]["any_quantile"]
            for date, own in dated.items():
                gaps = (
                    getattr(own, f"irf{end}")[:, i, 2]
                    - theirs["responses"]["unit"][date][name][quantile]
                )
                assert np.abs(gaps).max() < 2 * noise["unit_response"][name]["any_quantile"]


def test_neither_units_nor_the_pieces_of_work_matter(short_chains, monkeypatch):
    path = ROOT / "sample_data" / "nile.csv"
    found = json.loads(run("drift", path, "--lags", 0, "--draws", 50, "--json").stdout)
    monkeypatch.setattr(chains, "_PIECE", 5e6)
    scaled = fit_drift(pd.read_csv(path, index_col=0) / 1024, lags=0, draws=50)
    np.testing.assert_allclose(1024 * scaled.means, found["means"], rtol=1e-5)
    assert scaled.draws == 50
    assert found["means"][10][0] > 1000 > 900 > found["means"][-30][0]


def test_an_outlier_moves_neither_the_mean_nor_its_neighbours_volatility(short_chains):
    values = np.random.default_rng(0).standard_normal(120)
    values[60] = 40
    fit = fit_drift(pd.DataFrame({"y": values}), lags=0, draws=400)
    assert np.abs(fit.means).max() < 0.6
    assert np.delete(fit.residual_sd, 60).max() < 1.5 < 10 < fit.residual_sd[60, 0]


class Stuck:
    """Each chain stays near its start, which may be no number."""

    operations = 1

    def __init__(self, spread):
        self.design, self.spread = build_model(drifting()[:6], Specification(lags=0)).design, spread

    def start(self, random):
        return [random.standard_normal() * self.spread, 0.0]

    def sweep(self, state, random):
        state[1] = random.standard_normal()

    def parameters(self, state):
        return np.full((6, 2, 3), sum(state))


@pytest.mark.parametrize(
    ("spread", "message"), [(9, "still disagree after 3,300"), (np.nan, "broke down")]
)
def test_chains_that_fail_give_no_result(short_chains, spread, message):
    with pytest.raises(InputError, match=message):
        chains.sample(Stuck(spread), 100, 0, IN_PROCESS)


@pytest.mark.parametrize(
    ("shape", "settings", "message"),
    [
        ((100, 7), {}, "at most 6 series"),
        ((100, 2), {"draws": 0}, "only through its draws"),
        ((100, 2), {"scheme": "pml"}, "takes the cholesky scheme"),
        ((100, 2), {"prior": "flat"}, "Use shrinkage or primiceri"),
        ((100, 2), {"training": 20}, "Only the primiceri prior"),
        ((100, 2), {"rank": 1}, "VECM"),
        ((60, 2), {"prior": "primiceri"}, "needs 30 periods"),
        ((300, 6), {"prior": "primiceri", "lags": 4}, "at most 120 coefficients"),
        ((900, 6), {"lags": 12}, f"limit is {setup.MOST_KEPT:,}. Use at most 400 draws"),
    ],
)
def test_what_it_cannot_take_is_named(shape, settings, message):
    with pytest.raises(InputError, match=message):
        fit_drift(np.random.default_rng(0).standard_normal(shape), **settings)
