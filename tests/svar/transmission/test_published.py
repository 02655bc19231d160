import json
from functools import reduce
from itertools import combinations, permutations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.designs import design_d
from svarbp_core import InputError, compare_transmission
from svarbp_core.svar.transmission.published import most_correlated, published_angles, statistics


def rotation(angles, n=3):
    """The paper's (5)."""

    def givens(pair, angle):
        matrix = np.eye(n)
        matrix[np.ix_(pair, pair)] = [
            [np.cos(angle), np.sin(angle)],
            [-np.sin(angle), np.cos(angle)],
        ]
        return matrix

    return reduce(np.matmul, map(givens, combinations(range(n), 2), angles)).T


def test_the_angles_are_those_of_the_papers_product():
    for n in (2, 3, 4):
        own = stats.special_ortho_group.rvs(n, 5, random_state=n)
        assert_allclose([rotation(angles, n) for angles in published_angles(own)], own, atol=1e-12)


def test_draws_are_matched_as_by_trying_every_order_and_sign():
    for matrix, reference in np.random.default_rng(0).normal(0.5, 1, (15, 2, 3, 3)):
        every = [
            matrix[:, order] * signs
            for order, signs in product(permutations(range(3)), product((1, -1), repeat=3))
        ]
        best = max(every, key=lambda each: np.corrcoef(each.ravel(), reference.ravel())[0, 1])
        assert_allclose(most_correlated(matrix, reference), best)


@pytest.mark.parametrize("start", [0.4, np.pi - 0.1])
def test_the_statistics_follow_the_papers_formulas_wherever_the_angles_wrap(start):
    random, root = np.random.default_rng(0), np.array([[2, 0, 0], [1, 1, 0], [-1, 0.5, 3]])
    angles = np.array([[start, 0.2, -0.3], [start + 0.2, 0.1, -0.2]])
    drawn = angles + random.normal(0, 0.08, (60, 2, 3))
    rotations = np.array([[rotation(own) for own in draw] for draw in drawn])
    estimates, impacts = root @ [rotation(own) for own in angles], root @ rotations

    def wald(values, draws):
        gap = values[0] - values[1]
        return gap @ np.linalg.inv(np.cov(draws[:, 0].T) + np.cov(draws[:, 1].T)) @ gap

    def first(matrices):
        return matrices[..., 1:, 0] / matrices[..., :1, 0]

    tests = statistics(estimates, rotations, impacts, "abc")
    expected = [wald(angles, drawn), wald(first(estimates), first(impacts))]
    assert_allclose([test.statistic for test in tests[:2]], expected)
    assert_allclose([test.p_value for test in tests[:2]], stats.chi2.sf(expected, [3, 2]))
    estimates[1, :, 0] *= -1
    assert "mirror image" in statistics(estimates, rotations, impacts, "abc")[0].note


def test_they_stand_beside_ours_and_agree_where_the_shocks_are_well_identified():
    data = design_d(0, "rotation", length=3000)
    found = compare_transmission(data, [1200], window=0, draws=99, published=True)
    ours, theirs = found.table(), found.table(published=True)
    assert_allclose(theirs.iloc[0, ::2], ours.iloc[0, ::2], rtol=0.35, atol=1)
    assert (theirs.iloc[0, 1::2] < 0.01).tolist() == [True, True, True, False]
    assert found.notes[0].weight == "warning"
    assert "as published, with 99 draws" in found.summary()
    assert len(found.plot().legends[0].texts) == 2
    json.dumps(found.to_dict(), allow_nan=False)
    with pytest.raises(InputError, match="published=True"):
        compare_transmission(data[:300], [150], window=0).table(published=True)
