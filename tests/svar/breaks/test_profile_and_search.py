import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.designs import design_d
from svarbp_core import analyze, find_breaks, wald_profile
from svarbp_core.errors import FitError
from svarbp_core.svar.identification.schemes.gmm import Reflection
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.reduced.design import build_design


@pytest.mark.parametrize("scheme", ["reflection", "cholesky"])
def test_the_profile_is_equations_21_and_22(scheme):
    data = design_d(0, "impact", length=300)
    profile, design, fit = (
        wald_profile(data, scheme=scheme),
        build_design(data, 2),
        SCHEMES[scheme](),
    )
    before = fit.estimate(design.y[:118], design.z[:118])
    after = fit.follow(fit.estimate(design.y[118:], design.z[118:]), before.impact)
    change, covariance = (
        (before.parameters - after.parameters).ravel(),
        before.covariance + after.covariance,
    )
    slopes, place = np.tile(np.arange(10) < 7, 3), profile.dates.index("120")
    for values, mask in (
        (profile.wald, slopes | True),
        (profile.wald_slopes, slopes),
        (profile.wald_impact, ~slopes),
    ):
        expected = change[mask] @ np.linalg.pinv(covariance[mask][:, mask]) @ change[mask]
        assert values[place] == pytest.approx(expected, rel=1e-6)
    statistics = [
        profile.wald.max(),
        profile.wald.mean(),
        np.log(np.mean(np.exp(profile.wald / 2))),
    ]
    assert_allclose([test.statistic for test in profile.tests[:3]], statistics)
    if scheme == "reflection":
        assert profile.criterion[place] == pytest.approx(before.criterion + after.criterion)
    else:
        assert (profile.criterion, profile.tests[0].parameters) == (None, 27)


def numbers(result):
    dates = (
        result.breaks,
        result.date_set.dates,
        result.profile.date,
        result.profile.criterion_date,
    )
    tests = [*result.tests, *result.comparisons[0].tests, *(r.j_test for r in result.regimes)]
    values = [[t.statistic, t.p_value] for t in tests]
    return dates, np.concatenate([np.ravel(values), *result.profile.table().to_numpy().T])


@pytest.mark.parametrize("scheme", ["skewness", "kurtosis", "reflection"])
@pytest.mark.parametrize("seed", range(2))
def test_units_and_column_order_change_no_statistic_and_no_date(scheme, seed):
    random = np.random.default_rng(seed)
    data = design_d(2 * seed, "impact", length=280, shocks="skewed")
    scale = random.choice([-1, 1], 3) * 10.0 ** random.integers(-6, 7, 3)
    other = ((data + random.normal(size=3) * 100) * scale).iloc[:, [[2, 0, 1], [1, 0, 2]][seed]]
    (dates, values), (other_dates, other_values) = (
        numbers(analyze(table, scheme=scheme, horizon=4)) for table in (data, other)
    )
    assert dates == other_dates
    assert_allclose(other_values, values, rtol=1e-4)


def test_a_failed_date_is_a_gap_with_a_reason(monkeypatch):
    estimate = Reflection.estimate

    def failing(self, y, z, **options):
        if len(y) == 60:
            raise FitError("the search did not converge")
        return estimate(self, y, z, **options)

    monkeypatch.setattr(Reflection, "estimate", failing)
    found = wald_profile(design_d(0, length=200)).to_dict()
    gaps = [
        date for date, value in zip(found["dates"], found["wald"], strict=True) if value is None
    ]
    assert gaps == ["62", "140"]
    assert found["statistic"] == max(filter(None, found["wald"]))
    assert any("gaps at 2 of" in text and "did not converge" in text for text in found["warnings"])


def test_the_bootstrap_corrects_the_oversized_asymptotic_test():
    profiles = [wald_profile(design_d(s, length=130, n=2), lags=1, draws=19) for s in range(10)]
    assert sum(p.p_asymptotic <= 0.05 for p in profiles) >= 6
    assert sum(p.p_bootstrap <= 0.05 for p in profiles) <= 2
    strong = wald_profile(design_d(0, "impact", length=300), scheme="cholesky", draws=19)
    assert strong.p_bootstrap == 0.05


def test_the_published_procedure_splits_at_the_minimum_of_22_and_says_not_to_trust_it():
    data = design_d(0, "impact", length=300)
    found, profile = find_breaks(data, procedure="published", max_breaks=1), wald_profile(data)
    assert found.breaks == (profile.criterion_date,)
    assert (found.tests[0].statistic, found.tests[0].p_value) == pytest.approx(
        (
            profile.statistic,
            profile.p_asymptotic,
        ),
        rel=1e-9,
        abs=0,
    )
    assert "nearly always finds breaks" in found.warnings[0]
    more = find_breaks(data, procedure="published", max_breaks=2)
    assert more.tests[1].last == profile.criterion_date
