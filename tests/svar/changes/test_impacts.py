"""The search under weighting: relative impacts are tested, and volatility is a path."""

import json

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp
from benchmarks.designs import Regime, base_regime, design_d, simulate
from svarbp_core.svar.changes.impact_scores import FreeScores, RecursiveScores, bounded
from svarbp_core.svar.changes.impact_tests import ProductTests
from svarbp_core.svar.changes.questions import Question

WEIGHTED = {"weighting": "volatility", "scheme": "cholesky"}
LOWER = np.array([[1, 0, 0], [0.5, 1, 0], [0.2, -0.4, 1.0]])


def regime(impact):
    return Regime(base_regime().lag_1, base_regime().lag_2, np.array(impact))


def with_cell(row, column, value):
    impact = LOWER.copy()
    impact[row, column] = value
    return regime(impact)


def of_part(found, part):
    return [change for change in found.changes if change.part == part]


@pytest.fixture(scope="module")
def louder():
    """The first shock grows fivefold, which moves every correlation."""
    return simulate(0, [regime(LOWER), regime(LOWER * [5, 1, 1])], [200], 400)


@pytest.fixture(scope="module")
def both():
    """The first shock grows after row 120, and its impact on y3 changes after row 250."""
    later = with_cell(2, 0, 1.0).impact * [3, 1, 1]
    return simulate(1, [regime(LOWER), regime(LOWER * [3, 1, 1]), regime(later)], [120, 250], 400)


def test_the_statistic_is_the_robust_score_test_of_a_step_in_the_coefficient():
    random, cut = np.random.default_rng(0), 120
    shocks = random.standard_normal((300, 2)) * np.linspace([1, 2], [3, 1], 300)
    scores = RecursiveScores(shocks @ LOWER[:2, :2].T, np.ones((1, 300)), [0, 1])
    spans, values = ProductTests(scores, 60, True).observed()[Question("impact", (0, 1)), "break"]
    ratio, later = scores.scales[0] / scores.scales[1], np.arange(300) >= cut

    def products(error):
        return (
            bounded(scores.own[1] - error * ratio * scores.own[0]) * bounded(scores.own[0]) * ratio
        )

    slopes = products(1e-6) - products(-1e-6)
    net = products(0) * (later - slopes[later].sum() / slopes.sum())
    assert values[spans[:, 0] == cut] == pytest.approx(net.sum() ** 2 / (net @ net), rel=1e-6)


def test_the_fits_recover_a_constant_impact_matrix_under_moving_volatility():
    random, none = np.random.default_rng(1), np.empty((0, 3000))
    sizes = np.exp(np.sin(np.arange(3000)[:, None] / [100, 170, 290]))
    shocks, order = random.standard_t(6, (3000, 3)) * sizes, [2, 0, 1]
    lower = LOWER[np.ix_(np.argsort(order), np.argsort(order))]
    for impact, fit in [
        (lower, RecursiveScores(shocks @ lower.T, none, order)),
        (base_regime().impact, FreeScores(shocks @ base_regime().impact.T, none, False)),
    ]:
        found = np.linalg.inv(fit.unmixing)
        assert found / np.diag(found) == pytest.approx(impact, abs=0.04)


def test_a_larger_shock_changes_the_correlations_but_starts_no_regime(louder):
    search = svarbp.find_breaks(louder, procedure="separate", **WEIGHTED)
    assert search.breaks == ()
    assert search.date_set is None
    assert {change.part for change in search.changes} == {"volatility"}
    assert search.verdict.startswith("Only volatility changed")
    assert search.what_changed.clearest is None
    spell = next(each for each in search.what_changed.volatility.spells if each.series == "y1")
    assert spell.lasting
    assert abs(int(spell.first) - 201) <= 3
    assert spell.ratio == pytest.approx(5, rel=0.2)
    path = search.what_changed.volatility_table()["y1"]
    assert path.iloc[250:].mean() / path.iloc[:150].mean() == pytest.approx(5, rel=0.2)
    assert of_part(svarbp.find_changes(louder), "correlation")


def test_a_change_of_impact_is_dated_and_sized_beside_a_change_in_volatility(both):
    search = svarbp.find_breaks(both, procedure="separate", **WEIGHTED)
    (change,) = search._shared
    (effect,) = change.effects
    assert (change.part, change.series, search.breaks) == ("impact", ("y3",), (change.date,))
    assert "250" in change.date_set
    assert len(change.date_set) < 20
    assert (effect.before, effect.after) == pytest.approx((0.2, 1.0), abs=0.1)
    found = search.what_changed
    assert found.changes[found.clearest] is change
    assert "the impact of a unit y1 shock on y3 rose from" in found.headline
    assert found.volatility.summary and found.volatility.summary in found.verdict
    assert "volatility" in set(found.table()["part"])
    assert [found.changes[i] for event in found.events for i in event.changes] == [change]
    json.dumps(search.to_dict(), allow_nan=False)


def test_the_test_follows_the_order_and_not_the_columns_or_their_units(both):
    (first,) = of_part(svarbp.find_changes(both, **WEIGHTED), "impact")
    mixed = (both * [1, 1, 100])[["y3", "y1", "y2"]]
    (second,) = of_part(svarbp.find_changes(mixed, order=list(both), **WEIGHTED), "impact")
    assert (second.date, second.series) == (first.date, first.series)
    assert second.effects[0].after == pytest.approx(100 * first.effects[0].after, rel=1e-4)


def test_an_impact_that_changes_and_returns_gets_two_dates():
    data = simulate(2, [regime(LOWER), with_cell(1, 0, -0.6), regime(LOWER)], [150, 280], 450)
    changes = of_part(svarbp.find_changes(data, **WEIGHTED), "impact")
    assert [int(change.date) for change in changes] == pytest.approx([150, 280], abs=8)


@pytest.mark.parametrize("scheme", ["reflection", "sign", "proxy"])
def test_without_an_order_some_constant_matrix_may_fit_even_if_the_scheme_is_not_set_up(scheme):
    first = base_regime()
    data = simulate(3, [first, regime(first.impact * [5, 1, 1])], [200], 400)
    found = svarbp.find_changes(data, weighting="volatility", scheme=scheme)
    assert {change.part for change in found.changes} == {"volatility"}
    assert {test.part for test in found.tests} == {"mean", "dynamics", "impact", "volatility"}


def test_a_change_of_impact_among_shocks_that_the_data_identify_is_found():
    random, impact = np.random.default_rng(4), np.array([[1, 0.3], [0.4, 1]])
    shocks = random.laplace(size=(1200, 2)) * np.exp(np.sin(np.arange(1200)[:, None] / [30, 47]))
    errors = np.vstack([shocks[:600] @ impact.T, shocks[600:] @ (impact - [[0, 0], [0.6, 0]]).T])
    data = pd.DataFrame(errors, pd.RangeIndex(1, 1201), ["a", "b"])
    found = svarbp.find_changes(data, 1, weighting="volatility", scheme="pml")
    ((effect,),) = [change.effects for change in of_part(found, "impact")]
    assert "600" in effect.date_set
    assert (effect.series, effect.measure) == (("b",), "impact of a unit a shock")
    assert (effect.before, effect.after) == pytest.approx((0.4, -0.2), abs=0.15)


def test_a_change_in_correlation_that_some_constant_matrix_explains_is_not_passed_over():
    shocks = np.random.default_rng(4).standard_normal((400, 2))
    shocks[:, 1] += shocks[:, 0] * np.repeat([0.7, -0.7], 200)
    found = svarbp.find_changes(pd.DataFrame(shocks, columns=["a", "b"]), weighting="volatility")
    assert not found.changes
    (note,) = found.notes
    assert (note.weight, note.remedy.settings) == ("warning", {"weighting": "none"})


def test_an_instrument_that_covers_part_of_the_sample_dates_a_change_in_its_shocks_impact():
    random = np.random.default_rng(5)
    shocks, rows = random.standard_normal((600, 3)), np.arange(600)
    errors = shocks @ base_regime().impact.T + np.outer(shocks[:, 0] * (rows >= 400), [0, 1.2, 0])
    data = pd.DataFrame(errors, pd.RangeIndex(1, 601), ["a", "b", "c"])
    data["z"] = np.where(rows >= 150, shocks[:, 0] + 0.5 * random.standard_normal(600), np.nan)
    found = svarbp.find_changes(data, 1, weighting="volatility", scheme="proxy", instrument="z")
    (change,) = of_part(found, "impact")
    assert "400" in change.date_set
    assert change.series == ("b",)
    assert (change.effects[0].before, change.effects[0].after) == pytest.approx((0.4, 1.6), abs=0.2)


def test_a_scheme_that_identifies_by_volatility_keeps_the_search_without_weighting(louder):
    found = svarbp.find_changes(louder, weighting="volatility", scheme="volatility")
    assert found.to_dict() == svarbp.find_changes(louder).to_dict()


def test_an_episode_is_not_taken_for_a_lasting_shift():
    data = simulate(6, [regime(LOWER), regime(LOWER * [1, 1, 6]), regime(LOWER)], [200, 250], 400)
    spells = svarbp.find_changes(data, **WEIGHTED).volatility.spells
    (spell,) = [each for each in spells if each.series == "y3"]
    assert not spell.lasting
    assert (int(spell.first), int(spell.last)) == pytest.approx((201, 250), abs=4)


@pytest.mark.parametrize("weighting", ["none", "volatility"])
def test_a_pegged_stretch_is_named(weighting):
    data = design_d(0, length=300)
    data.loc[141:166, "y2"] = data.loc[141, "y2"]
    warnings = svarbp.find_changes(data, weighting=weighting).warnings
    assert [
        text for text in warnings if "pegged" in text and "y2 hardly moves from 141 to 166" in text
    ]
