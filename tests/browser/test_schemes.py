import re

from playwright.sync_api import expect

import svarbp_core as svarbp
from benchmarks.designs import design_d
from tests.servers import ROOT


def test_the_grid_is_checked_as_it_is_edited(tab):
    tab.open("regimes", settings={"scheme": "restrictions", "breaks": ["1982Q3"]}).settle()
    verdict = tab.card("scheme-editor").get_by_role("status")
    expect(verdict).to_contain_text("Locally identified, exactly")
    cell = tab.page.get_by_label("C, row 1, column 2")
    cell.fill("*")
    cell.press("Enter")
    expect(verdict).to_contain_text("Not identified")
    expect(tab.page.get_by_role("alert")).to_contain_text("nothing pins down")
    tab.page.get_by_role("button", name="Recursive; only the last").click()
    expect(verdict).to_contain_text("with 3 restrictions to test")
    expect(tab.card("structure")).to_contain_text("The restrictions hold")
    expect(cell).to_have_value("0")


def test_the_breaks_stay_while_schemes_are_switched_labelled_and_overlaid(tab):
    tab.open("regimes", settings={"breaks": ["1982Q3"], "horizon": 8}).settle()
    tab.choose("Identification", "Student ML")
    expect(tab.card("impact")).to_contain_text("Degrees of freedom")
    tab.choose("Overlay another scheme", "Overlay: Changing volatility")
    expect(tab.card("responses")).to_contain_text("volatility, regime 2")
    tab.page.get_by_text("Label the shocks by their signs").click()
    for _ in range(2):
        tab.settle().page.get_by_label("Shock 1 on gdp_growth").click()
    expect(tab.card("impact").locator("tbody td").nth(1)).to_contain_text("-")
    tab.page.get_by_role("button", name="Repeat at the two dates").click()
    expect(tab.card("constancy")).to_contain_text("1982Q1")
    expect(tab.card("history").locator(".barlayer .trace")).to_have_count(3)


def test_a_rotation_is_reported_beside_a_verdict_of_no_break(tab, tmp_path):
    design_d(0, "rotation", length=1500).to_csv(tmp_path / "turn.csv", index=False)
    tab.open(settings={"scheme": "cholesky", "lags": 2, "procedure": "calibrated"}).settle().upload(
        tmp_path / "turn.csv"
    )
    expect(tab.page.locator(".note.open")).to_contain_text("of the shocks changes after")
    expect(tab.page.locator("#verdict")).to_contain_text(re.compile("No (break|change)"))


def test_an_instrument_gives_one_shock_whose_response_moves_with_the_date(tab):
    settings = {"scheme": "cholesky", "breaks": ["1999-12"], "horizon": 6}
    settings["columns"] = ["sim_output", "sim_prices", "sim_rate"]
    tab.open("regimes", "simulated_instrument", settings=settings).settle()
    tab.choose("Identification", "External instrument")
    expect(tab.page.get_by_role("alert").first).to_contain_text("needs an external instrument")
    tab.choose("Instrument", "sim_surprise").choose("The shock raises", "sim_rate")
    expect(tab.card("responses")).to_contain_text("sim_rate shock → sim_output")
    expect(tab.card("impact")).to_contain_text("Strength of the instrument")
    expect(tab.card("constancy")).to_contain_text("relative impact of sim_rate shock")

    def impact_on_output(regime):
        cell = tab.settle().card("impact").locator("table").nth(regime).locator("tbody td").nth(1)
        return float(cell.inner_text().split()[0].replace("−", "-"))

    data = svarbp.read_series(ROOT / "sample_data" / "simulated_instrument.csv")
    fit = svarbp.fit_regimes(
        data, "1999-12", 1, "proxy", instrument="sim_surprise", target="sim_rate"
    )
    assert abs(impact_on_output(1) - fit.regimes[1].impact[0, 0]) < 1e-3
    late = impact_on_output(1)
    tab.page.evaluate("window.svarbp.patch({settings: {breaks: ['1978-12']}})")
    expect(tab.card("impact")).to_contain_text("sim_surprise has no values from 1970-02 to 1978-12")
    assert impact_on_output(1) < late - 0.1


def test_users_say_what_breaks_and_pick_among_many_regimes(tab):
    dates = ["1965Q4", "1973Q1", "1979Q3", "1982Q4", "1984Q1", "1991Q1"]
    changes = [{"date": date, "part": "volatility", "series": ["tbill_rate"]} for date in dates]
    tab.open("regimes", settings={"scheme": "cholesky", "changes": changes, "horizon": 6}).settle()
    box = tab.page.get_by_label("Add a date")
    box.fill("2001Q1")
    box.press("Enter")
    expect(tab.card("picker").get_by_role("button")).to_have_count(8)
    tab.settle().page.get_by_label("The mean of inflation after 1982Q4").click()
    expect(tab.card("impact").locator("table")).to_have_count(3)
    tab.settle().card("picker").get_by_role("button", name="4: 1979Q4 to 1982Q4").click()
    expect(tab.card("impact").locator("table")).to_have_count(4)
    expect(tab.card("responses")).to_contain_text("Regime 4: 1979Q4 to 1982Q4")
    typed = tab.state["analysis"]["settings"]["changes"]
    assert {"date": "1982Q4", "part": "mean", "series": ["inflation"]} in typed
