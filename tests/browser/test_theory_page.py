from playwright.sync_api import expect

import svarbp_core
from benchmarks import theory_designs as designs
from tests.servers import ROOT


def verdict(tab):
    return tab.page.locator("#theory-verdict")


def test_a_hypothesis_on_the_us_sample_gets_its_verdict_and_profiles(tab):
    data = svarbp_core.read_series(ROOT / "sample_data" / "us_macro.csv")
    opening = svarbp_core.check_exogeneity(data, "gdp_growth", ["inflation", "tbill_rate"])
    tab.open("theory")
    expect(verdict(tab)).to_have_text(opening.verdict.removesuffix(opening.searched))
    expect(tab.card("theory-grid")).to_contain_text("Granger causality")

    tab.page.get_by_role("button", name="Cause and effect").click()
    tab.choose("Cause", "inflation")
    expected = svarbp_core.check_hoover(data, "inflation", "tbill_rate")
    expect(verdict(tab)).to_have_text(expected.verdict.removesuffix(expected.searched))
    regression = expected.regressions[1]
    cell = tab.settle().page.get_by_title(regression.name, exact=True)
    expect(cell).to_contain_text(f"p {regression.p_adjusted:.3f}")
    cell.press("Enter")
    expect(tab.page.locator("#theory-regression")).to_contain_text(regression.name)
    tab.page.wait_for_function(
        """(first) => document.querySelector('#card-theory-profile .js-plotly-plot')
            ?.data?.[1].y[0] === first""",
        arg=regression.coefficients.profile[0],
    )


def test_an_ordering_is_found_rearranged_and_sent_to_the_cholesky_scheme(tab, tmp_path):
    path = tmp_path / "policy.csv"
    designs.simulate(0, *designs.policy_rule())[["money", "rate", "output"]].to_csv(
        path, index=False
    )
    tab.open("theory").settle().upload(path)
    expect(tab.card("theory-grid")).to_contain_text("money")
    tab.page.get_by_role("button", name="Recursive ordering").click()
    expect(verdict(tab)).to_contain_text("Rejected")
    tab.page.get_by_role("button", name="Move money later").click()
    expect(verdict(tab)).not_to_contain_text("of rate changed")
    assert tab.state["analysis"]["theory"]["blocks"] == [["rate", "money"], ["output"]]

    tab.page.get_by_role("button", name="Find an ordering").click()
    expect(verdict(tab)).to_contain_text("output → rate → money")
    tab.page.get_by_role("button", name="Use as the Cholesky order").click()
    tab.page.get_by_role("button", name="Impact matrices", exact=True).click()
    expect(tab.card("impact")).to_contain_text("Regime 1")
    settings = tab.state["analysis"]["settings"]
    assert (settings["scheme"], settings["order"]) == ("cholesky", ["output", "rate", "money"])

    tab.go("Theory").page.get_by_role("button", name="Use as restrictions on the change").click()
    expect(tab.card("impact")).to_be_visible()
    expect(tab.settle().card("impact")).to_contain_text("Regime 2")
    change = tab.state["analysis"]["settings"]["pattern"][1]
    assert change == [["0", "0", "0"], ["*", "*", "0"], ["*", "*", "0"]]
