from playwright.sync_api import expect

import svarbp_core as svarbp
from tests.servers import ROOT

US = svarbp.read_series(ROOT / "sample_data" / "us_macro.csv")
TWO = {"columns": ["inflation", "tbill_rate"], "horizon": 2}


def test_qu_and_perrons_dates_are_pythons_and_can_be_adopted(tab):
    tab.open(settings=TWO | {"scheme": "cholesky", "breaks": "none"}, view={"system_breaks": "1"})
    tab.settle().page.get_by_role("button", name="Run Qu and Perron's tests").click()
    tab.card("system").get_by_role("button", name="Use these dates").click()
    found = svarbp.date_system(US, 1, 1, columns=TWO["columns"], trim=0.2, draws=0)
    assert tab.settle().state["analysis"]["settings"]["breaks"] == list(found.breaks)
    expect(tab.card("system")).to_contain_text(found.verdict)


def test_restricted_relations_and_the_published_tests_are_shown(tab):
    settings = {"scheme": "pml", "rank": 1, "beta": "1 -1", "draws": 19} | TWO
    fit = svarbp.fit_regimes(US, ["1983Q4"], 1, **settings)
    tab.open("regimes", settings=settings | {"breaks": ["1983Q4"]}).settle()
    ratio = fit.regimes[1].error_correction.test.statistic
    expect(tab.card("relations")).to_contain_text(f"{ratio:.2f}")
    tab.page.get_by_role("button", name="Add the tests as published").click()
    expect(tab.card("constancy")).to_contain_text("The same tests as published, with 19 draws")
