from benchmarks.designs import design_d
from svarbp_core import diagnose, find_breaks


def test_each_moment_set_is_judged_at_the_dates_of_its_own_search():
    data = design_d(1, "impact", length=200, n=2, shocks="skewed")
    settings = {"lags": 1, "max_breaks": 1, "trim": 0.35}
    found = diagnose(data, "none", own_dates=True, **settings)
    for i, check in enumerate(found.moment_sets):
        search = find_breaks(data, scheme=check.name, procedure="published", **settings)
        assert check.breaks == search.breaks
        assert check.j_test == diagnose(data, search.breaks, lags=1).moment_sets[i].j_test
    assert len({check.breaks for check in found.moment_sets}) > 1
    assert found.moment_table()["breaks"].iloc[-1] == check.breaks[0]
    assert found.notes[0].weight == "warning"
