"""The steps against dense algebra, and both samplers against their joint distribution."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import invwishart, multivariate_normal

from svarbp_core.svar.drift import kernel, primiceri, shrinkage
from svarbp_core.svar.drift.convergence import diagnose
from svarbp_core.svar.reduced.design import build_design

pytestmark = pytest.mark.xdist_group("drift")  # so that one process compiles the kernels
STEPS = np.array([0.0, 1, 1, 3, 1, 1])  # with a hole


def test_a_path_has_the_mean_covariance_and_likelihood_of_the_dense_model():
    random = np.random.default_rng(0)
    rows, values = random.standard_normal((6, 2, 3)), random.standard_normal((6, 2))
    variances, centre = random.uniform(0.5, 2, (6, 2)), random.standard_normal(3)
    start, step = np.tril(random.standard_normal((2, 3, 3)))
    times = np.minimum.outer(STEPS.cumsum(), STEPS.cumsum())
    prior = np.kron(np.ones((6, 6)), start @ start.T) + np.kron(times, step @ step.T)
    design = np.einsum("ts,tjc->tjsc", np.eye(6), rows).reshape(12, 18)
    spread = design @ prior @ design.T + np.diag(variances.ravel())
    gain, gap = prior @ design.T @ np.linalg.inv(spread), (values - rows @ centre).ravel()

    def drawn(normals):
        return kernel.draw_path(rows, values, variances, STEPS, centre, start, step, normals)

    mean, _, likelihood = drawn(np.zeros((6, 5)))
    root = np.array([(drawn(unit.reshape(6, 5))[0] - mean).ravel() for unit in np.eye(30)])
    np.testing.assert_allclose(mean.ravel(), np.tile(centre, 6) + gain @ gap)
    np.testing.assert_allclose(root.T @ root, prior - gain @ design @ prior, atol=1e-10)
    exact = multivariate_normal.logpdf(gap, cov=spread) + 6 * np.log(2 * np.pi)
    assert likelihood == pytest.approx(exact)


def test_the_steps_covariance_has_the_mean_of_its_inverse_wishart():
    random, walk = np.random.default_rng(0), primiceri.Walk(np.zeros(2), np.eye(2), np.eye(2), 5)
    path = random.standard_normal((6, 2))
    observed = np.tile(np.eye(2), (6, 1, 1)), path, np.full((6, 2), 1e-12)
    roots = np.array([walk.draw(observed, STEPS, np.eye(2), random)[1] for _ in range(4000)])
    moves = np.diff(path, axis=0) / np.sqrt(STEPS[1:, None])
    exact = invwishart(5 + 5, np.eye(2) + moves.T @ moves).mean()
    np.testing.assert_allclose((roots @ roots.mT).mean(axis=0), exact, rtol=0.04, atol=0.01)


def geweke_scores(from_prior, new_data, sweep, summary, chains, length=25):
    """Drawing data and sweeping in turn must leave the prior as it is (Geweke 2004). Returns the
    z-scores of the chances that each summary is below the prior's quartiles. Many chains that
    start from the prior reach its heavy tails as often as they should; one long chain would not."""
    direct, chained = np.array([summary(from_prior()) for _ in range(2000)]), []
    for state in [from_prior() for _ in range(chains)]:
        for _ in range(length):
            new_data(state)
            sweep(state)
            chained.append(summary(state))
    below = np.hstack([chained < np.quantile(direct, p, axis=0) for p in (0.25, 0.5, 0.75)])
    chances = np.repeat([0.25, 0.5, 0.75], direct.shape[1])
    variances = below.reshape(chains, length, -1).mean(axis=1).var(axis=0, ddof=1) / chains
    return (below.mean(axis=0) - chances) / np.sqrt(
        variances + chances * (1 - chances) / len(direct)
    )


def walked(start, root, random):
    moves = random.standard_normal((6, len(start))) @ root.T * np.sqrt(STEPS)[:, None]
    return start + moves.cumsum(axis=0)


def test_the_shrinkage_sampler_keeps_the_joint_distribution(monkeypatch):
    monkeypatch.setattr(shrinkage, "_VOLATILITY_START", np.full((1, 1), 0.7))
    monkeypatch.setattr(shrinkage, "_VOLATILITY_SPREAD", np.full(1, 0.1))
    monkeypatch.setattr(shrinkage, "OUTLIER_CHANCES", np.array([0.7, 0.1, 0.1, 0.1]))
    random = np.random.default_rng(0)
    rows, slopes = random.standard_normal((6, 1, 4)), np.array([True, True, False])
    model = shrinkage.Equation(rows, np.zeros((6, 1)), STEPS, np.full((4, 1), 0.5), slopes)

    def from_prior():
        common = random.standard_cauchy() ** 2 / 14
        rates = np.abs(random.normal(0, np.sqrt([common, common, 1 / 7, 0])))
        rate = np.abs(random.normal(0, np.sqrt(0.1), (1, 1)))
        path, logs = (
            walked(random.normal(0, 0.5, 4), np.diag(rates), random),
            walked(random.normal(0, 0.7, 1), rate, random),
        )
        outliers = random.choice(shrinkage.OUTLIER_FACTORS, (6, 1), p=shrinkage.OUTLIER_CHANCES)
        return shrinkage.State(path, rates[:, None].copy(), common, logs, rate, outliers)

    def new_data(state):
        errors = random.normal(0, np.sqrt(np.exp(state.log_variances) * state.outliers))
        model.values[:] = np.einsum("tjk,tk->tj", rows, state.path) + errors

    def summary(s):
        jittered = np.log(s.outliers).sum() + random.random()  # so that it has quartiles
        paths = s.path[0], s.path[-1] ** 2, s.log_variances[[0, -1], 0], s.log_variances[-1] ** 2
        return np.concatenate([*paths, s.rates[:3, 0], s.volatility_rate[0], [s.common, jittered]])

    scores = geweke_scores(from_prior, new_data, lambda s: model.sweep(s, random), summary, 300)
    assert np.abs(scores).max() < 4


def test_primiceris_sampler_keeps_the_joint_distribution():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.standard_normal((8, 3)), columns=["a", "b", "x"])
    frame.iloc[3:5] = np.nan
    walks = (
        primiceri.Walk(np.full(4, 0.3), 0.5 * np.eye(4), 0.3 * np.eye(4), 8),
        primiceri.Walk(np.full(1, 0.5), 0.5 * np.eye(1), 0.2 * np.eye(1), 4),
        primiceri.Walk(np.zeros(2), np.eye(2), 0.4 * np.eye(2), 6),
    )
    design = build_design(frame, 0, exogenous=["x"])
    model = primiceri.Primiceri(design, walks, offset=1e-10)
    laws = [invwishart(walk.freedom, walk.scale, seed=i).rvs(2200) for i, walk in enumerate(walks)]
    covariances = zip(*laws, strict=True)

    def from_prior():
        roots = [np.linalg.cholesky(np.atleast_2d(each)) for each in next(covariances)]
        starts = [random.normal(walk.centre, walk.start_root.diagonal()) for walk in walks]
        slopes, weight, logs = (walked(*own, random) for own in zip(starts, roots, strict=True))
        weights = weight[..., None] * [[0, 0], [1, 0]]
        return primiceri.State(slopes.reshape(6, 2, 2), weights, logs, roots)

    def new_data(state):
        causes = np.hstack([design.z, random.standard_normal((6, 2))])
        design.y[:] = np.einsum("tik,tk->ti", model.parameters(state), causes)

    def summary(s):
        paths = (
            s.coefficients[-1].ravel(),
            s.weights[[0, -1], 1, 0],
            s.log_variances[[0, -1]].ravel(),
        )
        return np.concatenate([*paths, *(root[-1] for root in s.roots), s.log_variances[-1] ** 2])

    scores = geweke_scores(from_prior, new_data, lambda s: model.sweep(s, random), summary, 200)
    assert np.abs(scores).max() < 4


def test_the_diagnostics_know_an_autoregression_and_a_stray_chain():
    draws = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((4000, 4, 3)), axis=0)
    draws[:, 0, 1] += 2
    draws[:, 0, 2] *= 4
    r_hats, effective = diagnose(draws)
    assert r_hats[0] < 1.01 < 1.08 < r_hats[1:].min()
    assert effective[0] == pytest.approx(16_000 * 0.2 / 1.8, rel=0.15)
