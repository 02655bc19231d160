import json
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize
from statsmodels.tsa.vector_ar.vecm import VECM

from svarbp_core import InputError, fit_regimes
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.reduced.vecm import Johansen
from svarbp_core.svar.responses.relation_text import parse_relations
from tests.svar.reduced.test_cointegration import cointegrated

QUICK = {"scheme": "cholesky", "horizon": 0}


def vecm(data, rank, **settings):
    return fit_regimes(data, [], **QUICK, rank=rank, **settings).regimes[0]


def blocks(data):
    """The changes and the lagged levels of a VAR(2), less what the other terms explain."""
    y = data.to_numpy()
    changes = np.diff(y, axis=0)
    others = np.column_stack([changes[:-1], np.ones(len(y) - 2)])
    return [x - others @ np.linalg.lstsq(others, x)[0] for x in (changes[1:], y[1:-1])]


def cost(changes, levels, vectors):
    errors = changes - levels @ vectors @ np.linalg.lstsq(levels @ vectors, changes)[0]
    return len(errors) * np.linalg.slogdet(errors.T @ errors)[1]


def test_standard_errors_equal_statsmodels(shared_data):
    data = shared_data("canada")
    for rank in (1, 2):
        theirs = VECM(data.to_numpy(), k_ar_diff=1, coint_rank=rank, deterministic="co").fit()
        errors = vecm(data, rank).error_correction.vectors_se
        assert_allclose(errors[rank:].ravel(), theirs.stderr_beta[rank:].ravel("F"), rtol=1e-6)
    # statsmodels lays them out in the wrong order. A series' units must scale its own row.
    rescaled = vecm(data * [1, 1, 1, 10], 2).error_correction.vectors_se
    assert_allclose(rescaled, errors / [[1], [1], [1], [10]], rtol=1e-6)


def test_one_relation_has_johansens_closed_form():
    data = cointegrated(0, [1], 150)
    (changes, levels), free = blocks(data), np.array([[1, 0], [-1, 0], [0, 1.0]])
    own = levels @ free
    explained = own.T @ changes @ np.linalg.lstsq(changes, own)[0]
    vector = free @ linalg.eigh(explained, own.T @ own)[1][:, -1]
    forms = "1 -1 *", [1, -1, None], [[1, -1, np.nan]], "beta[1,1] = 1; β[y1,1] + beta[y2,1] = 0"
    for beta in forms:
        regime = vecm(data, 1, beta=beta)
        assert_allclose(regime.error_correction.vectors[:, 0], vector / vector[0], atol=1e-10)
    test, unrestricted = regime.error_correction.test, vecm(data, 1)
    assert test.df == 1
    assert_allclose(test.statistic, 2 * (unrestricted.log_likelihood - regime.log_likelihood))
    assert (regime.error_correction.vectors_se[:, 0] > 0).tolist() == [False, False, True]


def test_just_identifying_restrictions_only_turn_the_vectors(shared_data):
    data = shared_data("canada")
    free, turned = vecm(data, 2, trend=True), vecm(data, 2, trend=True, beta="* 0 1 *; 0 * * 2")
    assert_allclose(turned.coefficients, free.coefficients, rtol=1e-5, atol=1e-7)
    model = turned.error_correction
    assert (model.test, model.terms[-1]) == (None, "trend")
    assert_allclose(model.vectors[[1, 2, 0, 3], [0, 0, 1, 1]], [0, 1, 0, 2], atol=1e-10)


@pytest.mark.parametrize("beta", ["1 * 0 0; 0 * 1 *", "1 -1 * 0; 0 0 1 *", "1 0 0 *; 0 1 -1 *"])
def test_several_relations_reach_the_maximum_of_a_general_optimiser(shared_data, beta):
    data = shared_data("canada")
    changes, levels = blocks(data)
    pattern = np.array([row.split() for row in beta.replace("*", "nan").split(";")], float).T

    def total(values):
        """The normalisation is free too, or the search could not pass through its zero."""
        vectors = pattern * values[:2]
        vectors[np.isnan(pattern)] = values[2:]
        return cost(changes, levels, vectors)

    starts = np.random.default_rng(0).normal(0, 2, (3, 2 + np.isnan(pattern).sum()))
    best = min(optimize.minimize(total, start).fun for start in starts)
    design, johansen = build_design(data, 2), Johansen(2, "none", parse_relations(beta, [*data], 2))
    model = johansen.with_inference(design, johansen.fit(design.y, design.z, 2))
    assert_allclose(cost(changes, levels, model.vectors), best, atol=1e-4)
    assert_allclose(model.vectors[~np.isnan(pattern)], pattern[~np.isnan(pattern)], atol=0)
    assert model.test.df == 4 - np.isnan(pattern).sum()


def test_weighting_keeps_a_burst_of_volatility_from_rejecting_true_restrictions():
    random, y = np.random.default_rng(3), [np.zeros(2)]
    for size in np.repeat([1, 8, 1], [140, 20, 140]):
        y.append(
            y[-1] + np.array([-0.4, 0.1]) * (y[-1][0] - y[-1][1]) + size * random.normal(size=2)
        )
    true, false = (
        vecm(np.array(y), 1, lags=1, beta=beta, weighting="volatility").error_correction.test
        for beta in ("1 -1", "1 -0.8")
    )
    assert (0.05 < true.p_value < 1, false.p_value < 0.001) == (True, True)


def test_each_regime_is_restricted_and_tested_on_its_own():
    settings = QUICK | {"lags": 1, "rank": 1, "beta": "1 -1 0", "horizon": 200, "draws": 19}
    fit = fit_regimes(cointegrated(1, [1, 0.5], 200), ["200"], **settings)
    first, second = (regime.error_correction.test.p_value for regime in fit.regimes)
    assert (first > 0.05, second < 0.001) == (True, True)
    assert_allclose([1, -1, 0] @ fit.regimes[0].irf[-1], 0, atol=1e-8)
    assert "Cointegrating vectors in regime 2" in fit.summary()
    json.dumps(fit.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("rank", "beta", "message"),
    [
        (None, "1 -1 0", "Set the rank"),
        (1, "1 -1 0; 0 1 *", "has 2 rows"),
        (1, "1 -1", "an entry for y1, y2 and y3"),
        (1, "1 x 0", "Cannot read 'x'"),
        (1, "* * 0", "no normalisation"),
        (1, "beta[y1,1] = 1; beta[1,1] = 2", "contradict"),
        (1, "beta[y4,1] = 1", "none of y1"),
        (1, "beta[1,y1] = 1", "no relation 'y1'"),
        (2, "1 -1 0; * * 1", "do not identify relation 2"),
        (2, "1 * 0; * 1 0", "do not identify relation 1"),
        (2, "beta[1,1] = 1; beta[2,1] = beta[2,2]", "ties two relations"),
    ],
)
def test_bad_restrictions_are_explained(rank, beta, message):
    with pytest.raises(InputError, match=message):
        vecm(cointegrated(0, [1], 60), rank, beta=beta)


def test_any_text_is_read_or_refused():
    pieces = ["beta[", "]", "1", ",", ";", "=", " " * 500, "*", "-", "y1", "0", "e400", "[", "A1["]
    random = np.random.default_rng(0)
    for _ in range(400):
        text = "".join(random.choice(pieces, random.integers(1, 14)))
        with suppress(InputError):
            assert np.isfinite(parse_relations(text, ["y1", "y2"], 1).fixed).all()
