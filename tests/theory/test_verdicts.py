"""Each procedure on structures whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp
from benchmarks import theory_designs as designs
from benchmarks.theory import CASES
from svarbp_core.theory.blocks import impact_patterns
from tests.servers import ROOT

QUICK = {"lags": 1, "draws": 199}


def sample(system, seed=0, **options):
    return designs.simulate(seed, *system, **options)


def unstable(result):
    return [each.name for each in result.regressions if not each.stable]


@pytest.mark.parametrize(
    "case",
    [case for case in CASES if case.truth != "mildly false"],
    ids=lambda case: f"{case.procedure}, {case.description}, {case.truth}",
)
def test_true_hypotheses_are_seldom_rejected_and_false_ones_mostly(case):
    results = [case.run(seed, draws=199) for seed in range(1000, 1005)]
    rejected = sum(result.outcome == "rejected" for result in results)
    assert rejected >= 4 if case.truth == "false" else rejected <= 1
    for result in results:
        json.dumps(result.to_dict(), allow_nan=False)
        assert result.verdict in result.summary()
        assert ("no proof" in result.verdict) or result.outcome != "consistent"


def test_without_a_break_every_procedure_is_uninformative():
    names, regimes = designs.policy_rule()
    data = sample((names, regimes[:1]), 1)
    results = [
        svarbp.check_exogeneity(data, "output", ["rate", "money"], **QUICK),
        svarbp.check_hoover(data, "output", "rate", **QUICK),
        svarbp.check_blocks(data, names, 2, **QUICK),
        svarbp.find_ordering(data, **QUICK),
        svarbp.check_neutrality(data, "output", "money", **QUICK),
        svarbp.check_neutrality(data, "output", "money", "real", **QUICK),
    ]
    assert {result.outcome for result in results} == {"uninformative"}
    assert all("says nothing" in result.verdict for result in results)
    assert results[3].order is None


def test_the_cells_of_the_exogeneity_table():
    data = sample(designs.money_and_output(0))
    found = svarbp.check_exogeneity(data, ["output", "technology"], "money", draws=199)
    assert (found.pattern, found.outcome, found.timing) == ("exogenous", "consistent", None)
    assert "240" in found.regressions[-1].date_set.dates[0]
    found = svarbp.check_exogeneity(data, "money", "output", draws=199)
    assert (found.pattern, found.outcome) == ("reverse", "inconclusive")
    assert "output is exogenous to money" in found.verdict


def test_coinciding_breaks_reject_only_with_outside_knowledge():
    data = sample(designs.money_and_output(0.7))
    for broke, outcome in (
        (None, "inconclusive"),
        ("output", "inconclusive"),
        ("money", "rejected"),
    ):
        found = svarbp.check_exogeneity(data, "output", "money", broke=broke, **QUICK)
        assert (found.pattern, found.timing, found.outcome) == (
            "inconclusive",
            "coincident",
            outcome,
        )


def test_the_delay_decides_whether_a_later_break_coincides():
    noise = np.random.default_rng(2).normal(size=(400, 2))
    data = pd.DataFrame(noise + 8 * (np.arange(400)[:, None] >= [170, 160]), columns=["y", "m"])
    for delay, timing in ((4, "distinct"), (10, "coincident")):
        found = svarbp.check_exogeneity(data, "y", "m", delay=delay, lags=0, draws=199)
        assert (found.timing, found.pairs[0].gap) == (timing, 10)
    data.loc[300:, "m"] += 8
    assert svarbp.check_exogeneity(data, "y", "m", delay=10, lags=0, draws=199).timing == "mixed"


def test_granger_misses_an_effect_within_the_period_that_breaks_reveal():
    before = designs.structure([[1, -1], [0, 1]], [[0.3, 0], [0, 0]])
    data = sample((["y", "m"], [before, before.with_equation(1, scale=3)]), 3)
    found = svarbp.check_exogeneity(data, "y", "m", broke="m", **QUICK)
    assert found.outcome == "rejected"
    assert found.granger[0].null.startswith("Lags of m") and found.granger[0].p_value > 0.05


@pytest.mark.parametrize(
    ("row", "source", "invariant"),
    [(0, "spending", "D(taxes | lags, spending)"), (1, "taxes", "D(spending | lags)")],
)
def test_hoover_finds_one_stable_distribution_among_four(row, source, invariant):
    data = sample(designs.spending_and_taxes(row), length=1200)
    found = svarbp.check_hoover(data, "spending", "taxes", **QUICK)
    assert (found.outcome, found.direction, found.broke) == ("consistent", "forward", source)
    assert list(found.table().query("found == 'stable'").index) == [invariant]
    assert (found.table()["found"] == found.table()["predicted"]).all()


def test_hoover_does_not_choose_between_unlinked_or_doubly_broken_series():
    noise = np.random.default_rng(4).normal(size=(400, 2))
    late = np.arange(400)[:, None] >= 160
    unlinked = pd.DataFrame(noise * (1 + late * [2, 0]), columns=["a", "b"])
    assert svarbp.check_hoover(unlinked, "a", "b", **QUICK).direction == "either"
    assert "elsewhere" in svarbp.check_hoover(unlinked, "a", "b", broke="b", **QUICK).verdict
    both = pd.DataFrame(noise * (1 + 2 * late), columns=["a", "b"])
    found = svarbp.check_hoover(both, "a", "b", **QUICK)
    assert (found.direction, found.outcome) == ("neither", "inconclusive")
    assert svarbp.check_hoover(both, "a", "b", broke="a", **QUICK).outcome == "rejected"


def test_the_seven_variable_ordering_needs_the_papers_six_regressions_stable():
    found = svarbp.check_blocks(sample(designs.seven_variables()), designs.CEE, "funds", **QUICK)
    ahead, (funds,), after = designs.CEE
    required = [(e.dependent, e.given) for e in found.regressions if e.predicted == "stable"]
    assert required == [(n, ()) for n in ahead] + [(n, (*ahead, funds)) for n in after]
    assert found.outcome == "consistent" and len(found.joint.regressions) == 6
    assert found.order == (*ahead, funds, *after)
    assert any("not identified by the theory" in text for text in found.warnings)


def test_empty_and_further_blocks():
    data = sample(designs.seven_variables())
    ahead, funds, after = designs.CEE
    for blocks, broke in (([[], ahead + funds, after], 2), ([ahead, funds + after, []], "money")):
        assert svarbp.check_blocks(data, blocks, broke, **QUICK).outcome == "consistent"
    four = svarbp.check_blocks(data, [ahead[:1], ahead[1:], funds, after], 3, **QUICK)
    assert four.outcome == "consistent"
    assert any("is your assumption" in text for text in four.warnings)


def test_naming_the_wrong_block_is_not_a_rejection():
    data = sample(designs.policy_rule())
    found = svarbp.check_blocks(data, ["output", "rate", "money"], 1, **QUICK)
    assert found.outcome == "inconclusive" and "elsewhere" in found.verdict
    assert found.order is None


def test_the_search_finds_the_ordering_from_shuffled_columns():
    data = sample(designs.policy_rule())[["money", "output", "rate"]]
    found = svarbp.find_ordering(data, **QUICK)
    assert found.blocks == (("output",), ("rate",), ("money",))
    assert found.order == ("output", "rate", "money")


@pytest.mark.parametrize("broke", [(1,), (2,), (3,), (4,), (1, 3)])
def test_the_restrictions_are_the_cells_that_a_change_in_those_equations_moves(broke):
    blocks, homes = (("a", "b"), ("c",), ("d", "e"), ("f",)), np.array([1, 1, 2, 3, 3, 4])
    random = np.random.default_rng(5)
    before, other = np.tril(random.uniform(1, 2, (2, 6, 6)))
    after = np.where(np.isin(homes, broke)[:, None], other, before)
    moved = np.abs(np.linalg.inv(after) - np.linalg.inv(before)) > 1e-12
    impact, change = np.array(impact_patterns(blocks, broke)) == "*"
    assert (impact == np.tri(6, dtype=bool)).all() and (change == moved).all()


def test_given_dates_are_the_only_ones_tested():
    data = sample(designs.policy_rule())
    found = svarbp.check_blocks(data, list(data), 2, breaks=[60, 240], **QUICK)
    assert found.outcome == "consistent" and found.tested_dates == ("60", "240")
    for each in found.regressions:
        largest = each.profile_table().loc[["60", "240"]].max().tolist()
        assert [each.coefficients.statistic, each.variance.statistic] == largest


def test_the_splice_is_made_at_the_real_blocks_break():
    data = sample(designs.growth_and_inflation(0))
    found = svarbp.check_neutrality(data, "growth", "inflation", "real", **QUICK)
    assert found.outcome == "consistent" and abs(int(found.breaks[0]) - 240) <= 10
    assert found.regressions[1].tested_dates == found.breaks
    assert not any(step.weak for step in found.instruments) and found.warnings == []


def test_levels_are_differenced_on_request_and_flagged_as_weak_otherwise():
    growth = sample(designs.growth_and_inflation(1))
    levels, holes = growth.cumsum(), {"leave_out": "300..309"}
    expected = svarbp.check_neutrality(growth[1:], "growth", "inflation", leave_out="300..310")
    found = svarbp.check_neutrality(levels, "growth", "inflation", difference=True, **holes)
    assert found.regressions[0].dates == expected.regressions[0].dates
    assert found.regressions[0].variance.profile == pytest.approx(
        expected.regressions[0].variance.profile, rel=1e-5
    )
    mistaken = svarbp.check_neutrality(levels, "growth", "inflation", **QUICK)
    assert any(text.startswith("Weak instruments") for text in mistaken.warnings)


def test_a_short_regime_is_flagged():
    data = sample(designs.growth_and_inflation(0), length=140)
    options = {"breaks": 56, "clustering": False, **QUICK}
    found = svarbp.check_neutrality(data, "growth", "inflation", "real", **options)
    assert any(text.startswith("Short regimes: 2 to 56 (55)") for text in found.warnings)


def test_us_output_calms_in_the_great_moderation_and_inflation_breaks_where_its_profile_peaks():
    data = svarbp.read_series(ROOT / "sample_data" / "us_macro.csv")
    found = svarbp.check_exogeneity(data, "gdp_growth", ["inflation", "tbill_rate"], level=0.1)
    output, inflation, rate = found.regressions
    assert not output.stable
    assert output.variance.p_value < 0.01 < output.coefficients.p_value
    assert "1984Q1" in output.date_set.dates[0]
    peak = inflation.dates[inflation.coefficients.profile.argmax()]
    assert any(peak in inside for inside in inflation.date_set.dates)
    assert rate.stable
    assert rate.p_constant_volatility < 0.01
    assert any(
        "D(tbill_rate) changed" in text and "clustering off" in text for text in found.warnings
    )


def test_a_found_ordering_identifies_the_policy_shock_under_both_schemes():
    names, regimes = designs.policy_rule()
    data = sample((names, regimes), length=3000)[names[::-1]]
    found = svarbp.find_ordering(data, max_breaks=1, **QUICK)
    schemes = {"cholesky": {"order": found.order}, "restrictions": {"pattern": found.restrictions}}
    for scheme, settings in schemes.items():
        fit = svarbp.fit_regimes(data, [1200], 1, scheme, 0, columns=found.order, **settings)
        for regime, truth in zip(fit.regimes, regimes, strict=True):
            expected = np.linalg.inv(truth.current) * truth.scale
            assert regime.impact == pytest.approx(expected, rel=0.1, abs=0.15)


@pytest.mark.parametrize("shocks", ["garch", "t"])
def test_a_break_in_variance_alone_is_doubted_only_where_volatility_clusters(shocks):
    names, regimes = designs.policy_rule()
    regimes[1] = regimes[1].with_equation(0, scale=4)
    data = sample((names, regimes), length=1200, shocks=shocks)
    check = svarbp.check_blocks(data, ["output", "rate", "money"], broke=2, max_breaks=1, **QUICK)
    assert check.outcome == "rejected"
    assert any("with caution" in text for text in check.warnings) == (shocks == "garch")
