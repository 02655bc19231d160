import json
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm

from benchmarks.rivals import IMPACTS, SLOPES, switching_sample
from svarbp_core import InputError, fit_switching
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.switching.kernel import smoothed
from svarbp_core.svar.switching.likelihood import Likelihood, Parameters, ergodic_shares
from svarbp_core.svar.switching.shocks import drawn_path
from tests.command import run
from tests.servers import ROOT

pytestmark = pytest.mark.xdist_group("switching")
DATA, STATES = switching_sample(0)
QUICK = {"lags": 1, "starts": 4, "draws": 0, "horizon": 4}


def likelihood_at(design, own):
    """Of parameters in the user's units, from scipy's densities."""
    logs = np.zeros((np.ptp(design.timeline.positions) + 1, len(own.initial)))
    for s, (slopes, covariance) in enumerate(zip(own.coefficients, own.covariances, strict=True)):
        densities = multivariate_normal.logpdf(design.y - design.z @ slopes.T, cov=covariance)
        logs[design.timeline.positions - design.timeline.positions[0], s] = densities
    return smoothed(logs, own.transition, own.initial)


def test_the_filter_the_smoother_and_drawn_paths_match_a_sum_over_all_paths():
    random = np.random.default_rng(0)
    logs, (initial, *rows) = random.normal(-800, 1, (5, 3)), random.dirichlet([2, 2, 2], 4)
    transition, paths = np.array(rows), np.array(list(product(range(3), repeat=5)))
    moves = np.log(transition[paths[:, :-1], paths[:, 1:]]).sum(axis=1)
    each = np.log(initial[paths[:, 0]]) + moves + logs[range(5), paths].sum(axis=1)
    weights, visits = np.exp(each - logsumexp(each)), np.eye(3)[paths]
    likelihood, filtered, smooth, counts = smoothed(logs, transition, initial)
    assert likelihood == pytest.approx(logsumexp(each), abs=1e-9)
    np.testing.assert_allclose(smooth, np.tensordot(weights, visits, 1))
    np.testing.assert_allclose(counts, np.tensordot(weights, visits[:, :-1].mT @ visits[:, 1:], 1))
    drawn = np.eye(3)[[drawn_path(filtered, transition, random) for _ in range(3000)]]
    np.testing.assert_allclose((drawn[:, :-1].mT @ drawn[:, 1:]).mean(axis=0), counts, atol=0.05)


def test_the_likelihood_and_the_maximum_against_puremacro(reference, shared_data):
    theirs, data = reference("msvar_usmacro"), shared_data("usmacro")
    coefficients = np.array([np.column_stack([theirs["A"], own]) for own in theirs["intercepts"]])
    point = Parameters(
        coefficients, *(np.array(theirs[k]) for k in ("covariances", "P", "initial"))
    )
    own = Likelihood.of(build_design(data, 2), [6], by_state=True, ergodic=False)
    white = np.linalg.inv(own.colour)
    point = replace(
        point,
        coefficients=white @ (coefficients - own.centre) @ np.linalg.inv(own.turn).T,
        covariances=white @ point.covariances @ white.T,
    )
    for initial, key in [("estimated", ""), ("ergodic", "_ergodic_start")]:
        height, fit = (
            theirs[f"log_likelihood{key}"],
            fit_switching(data, starts=5, draws=0, initial=initial),
        )
        at = replace(point, initial=ergodic_shares(point.transition)) if key else point
        assert own.states(at).log_likelihood == pytest.approx(height, abs=1e-3)
        assert fit.log_likelihood >= height - 1e-4
        if initial == "estimated":
            volatile = theirs["smoothed_probability_volatile"]
            assert fit.probabilities[:, 1] == pytest.approx(volatile, abs=0.005)


def test_one_equation_with_exogenous_series_equals_statsmodels(reference, shared_data):
    theirs, data = reference("statsmodels_markov")["rate_equation"], shared_data("usmacro")
    lagged = {f"{name}{lag}": data[name].shift(lag) for lag in (1, 2) for name in data}
    frame = data[["tbi"]].assign(**lagged).iloc[2:]
    fit = fit_switching(frame, 0, exogenous=list(lagged), initial="ergodic", starts=5, draws=0)
    assert fit.log_likelihood >= theirs["log_likelihood"] - 1e-4
    assert fit.transition[:, 0] == pytest.approx(
        [theirs["parameters"][f"p[{s}->0]"] for s in (0, 1)], abs=1e-3
    )
    assert fit.probabilities[:, 0] == pytest.approx(
        theirs["smoothed_probability_regime_0"], abs=2e-3
    )


def test_the_filter_gives_hamiltons_likelihood_on_his_32_histories(reference, shared_data):
    theirs, y = reference("statsmodels_markov")["hamilton"], shared_data("hamilton_gnp").iloc[:, 0]
    p, histories = theirs["parameters"], np.array(list(product([0, 1], repeat=5)))
    chain = np.array([[p[f"p[{s}->0]"], 1 - p[f"p[{s}->0]"]] for s in (0, 1)])
    follows = (histories[:, None, :4] == histories[None, :, 1:]).all(axis=2)
    transition = follows * chain[histories[:, :1], histories[:, 0]]
    weights = np.array([1, *(-p[f"ar.L{lag}"] for lag in range(1, 5))])
    means = np.array([p["const[0]"], p["const[1]"]])[histories] @ weights
    logs = norm.logpdf(np.convolve(y, weights, "valid")[:, None], means, p["sigma2"] ** 0.5)
    found = smoothed(logs, transition, ergodic_shares(transition))[0]
    assert found == pytest.approx(theirs["log_likelihood"], abs=1e-3)


@pytest.mark.parametrize(
    ("switching", "states", "initial"),
    [
        (["mean"], 2, "estimated"),
        (["covariance"], 2, "ergodic"),
        (["dynamics", "covariance"], 2, "estimated"),
        (["mean", "dynamics", "covariance"], 3, "ergodic"),
    ],
)
def test_no_nearby_parameters_have_a_higher_likelihood(switching, states, initial):
    settings = {"switching": switching, "states": states, "initial": initial, "leave_out": "50..59"}
    fit, random = fit_switching(DATA, **QUICK, **settings), np.random.default_rng(0)
    slopes, covariances = (
        np.array([getattr(s, k) for s in fit.regimes]) for k in ("coefficients", "covariance")
    )
    design, own = fit._model.design, np.array(["dynamics" in switching] * 2 + ["mean" in switching])
    assert ((np.ptp(slopes, axis=0) > 1e-9) == own).all()
    assert np.ptp(covariances, axis=0).any() == ("covariance" in switching)

    def moved(step):
        shifts, scales = np.where(own, step[0], step[0][0]), 1 + step[1][..., :2]
        scales = scales if "covariance" in switching else scales[0]
        chain = fit.transition * (1 + step[2][:, 0, :states])
        chain /= chain.sum(axis=1, keepdims=True)
        first = ergodic_shares(chain) if initial == "ergodic" else fit.initial
        point = Parameters(slopes + shifts, covariances * scales * scales.mT, chain, first)
        return likelihood_at(design, point)[0]

    assert moved(np.zeros((3, states, 2, 3))) == pytest.approx(fit.log_likelihood, abs=1e-7)
    for step in random.normal(0, 1e-4, (5, 3, states, 2, 3)):
        assert abs(moved(step) - moved(-step)) < 1e-5  # a slope of 0.05 would show
        assert moved(step) < fit.log_likelihood


@pytest.fixture(scope="module")
def fit():
    return fit_switching(DATA, **QUICK | {"draws": 99})


def test_states_and_responses_are_those_that_made_the_data(fit):
    assert np.mean(fit.probabilities.argmax(axis=1) == STATES[1:]) > 0.93
    for state, impact, duration in zip(fit.regimes, IMPACTS, (20, 10), strict=True):
        truth = np.array([np.linalg.matrix_power(SLOPES, h) @ impact for h in range(5)])
        errors = (state.irf_upper - state.irf_lower) / (2 * 1.645)
        assert (np.abs(state.irf - truth) <= 3.5 * errors).all()
        assert state.duration == pytest.approx(duration, rel=0.5)
        # That of a standard deviation from so many normal errors, which unknown states widen.
        width = 2 * 1.645 * impact[0, 0] / np.sqrt(2 * state.share * len(DATA))
        assert 0.8 < (state.irf_upper - state.irf_lower)[0, 0, 0] / width < 1.6


def test_each_kind_of_scheme_meets_its_restrictions(fit):
    def under(scheme, **more):
        return fit_switching(DATA, scheme=scheme, **QUICK | more).regimes

    for state in under("long-run"):
        total = np.linalg.solve(np.eye(2) - state.coefficients[:, :2], state.impact)
        assert total[0, 1] == pytest.approx(0, abs=1e-9)
        assert np.isnan(state.irf_lower).all()
    calm, wild = under("volatility", draws=19)
    np.testing.assert_allclose(*(s.impact / s.impact[0] for s in (calm, wild)))
    np.testing.assert_allclose(wild.impact @ wild.impact.T, wild.covariance, rtol=1e-6)
    np.testing.assert_allclose(
        under("ab", a="1 0; * 1", b="* 0; 0 *")[1].irf, fit.regimes[1].irf, atol=1e-5
    )
    signed = under("sign", restrict="supply: y + at 0..1; supply: x - at 0", draws=39)[0]
    assert signed.irf_upper[0, 1, 0] < 0 < signed.irf_lower[:2, 0, 0].min()


def test_the_views_the_command_and_a_break(fit):
    assert fit.irf_table().loc[(2, 1, "x", "y shock"), "upper"] == fit.regimes[1].irf_upper[1, 1, 0]
    assert fit.probabilities_table()[2].tolist() == fit.probabilities[:, 1].tolist()
    assert [len(fit.plot(kind).axes) for kind in ("states", "responses")] == [3, 4]
    assert "99 bootstrap samples" in fit.methods()
    path = ROOT / "sample_data" / "nile.csv"
    nile = fit_switching(pd.read_csv(path, index_col=0), 0, switching="mean", starts=3, draws=19)
    flags = "--lags", 0, "--switching", "mean", "--starts", 3, "--draws", 19, "--json"
    assert json.loads(run("switching", path, *flags).stdout) == nile.to_dict()
    assert "State 2 holds only from 1899 to 1970" in nile.summary()


def test_a_state_that_collapses_gives_no_result():
    values = np.random.default_rng(0).standard_normal(60) * (np.arange(60) % 20 < 10)
    with pytest.raises(InputError, match=r"None of the 4 starts .* fitted exactly"):
        fit_switching(pd.DataFrame({"y": values}), **QUICK | {"lags": 0})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"states": 4}, "from 2 to 3"),
        ({"switching": ["slopes"]}, "Use mean, dynamics or covariance"),
        ({"switching": []}, "Nothing switches"),
        ({"constant": False}, "mean cannot switch"),
        ({"switching": "dynamics", "lags": 0}, "dynamics cannot switch"),
        ({"scheme": "pml"}, "only the errors' covariance"),
        ({"scheme": "garch"}, "only the errors' covariance"),
        ({"scheme": "volatility", "switching": "mean"}, "covariance that switches"),
        ({"end": "30"}, "need at least 42 observations"),
        ({"lags": 125}, "at most 500 coefficients"),
    ],
)
def test_what_it_cannot_take_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        fit_switching(DATA, **QUICK | settings)
