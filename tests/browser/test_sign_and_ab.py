import numpy as np
from playwright.sync_api import expect

from tests.browser.test_main_job import cursor, curves


def typed(tab, label, text):
    box = tab.settle().page.get_by_label(label)
    box.fill(text)
    box.press("Enter")


def test_signs_and_a_dated_shock_are_set_in_the_grid(tab):
    tab.open("regimes", settings={"scheme": "sign", "breaks": ["1983Q4"], "horizon": 8})
    page = tab.page
    expect(page.get_by_role("alert")).to_contain_text("needs restrictions")
    page.get_by_label("tbill_rate after shock 1: free").click()
    typed(tab, "Horizons of tbill_rate after shock 1", "0..3")
    typed(tab, "Rename shock 1", "policy")
    tab.settle().page.get_by_label("inflation after policy: free").click()
    tab.settle().page.get_by_label("inflation after policy: positive").click()
    expect(page.get_by_label("Horizons of inflation after policy")).to_have_value("0..3")
    impacts = tab.settle().card("impact")
    expect(impacts.locator("tbody tr").nth(1)).to_contain_text("inflation-")
    expect(impacts).to_contain_text("Acceptance rate")
    typed(tab, "Add a date on which you know the sign or the role of policy", "1980Q4")
    role = "and contributes more than any other shock to the surprise in"
    tab.settle().page.get_by_label("Role of policy in 1980Q4").select_option(label=role)
    tab.settle().page.get_by_label("Series of policy in 1980Q4").select_option(label="tbill_rate")
    assert tab.settle().state["analysis"]["settings"]["narrative"] == [
        {
            "shock": "policy",
            "date": "1980Q4",
            "sign": "+",
            "series": "tbill_rate",
            "contribution": "largest",
        }
    ]

    tab.go("Breaks").settle()
    before = curves(tab)
    cursor(tab).focus()
    for _ in range(12):
        page.keyboard.press("ArrowRight")
    after = curves(tab.settle())
    assert cursor(tab).get_attribute("aria-valuetext") > "1985" and not np.allclose(before, after)
    assert (after[1, :, :4] < 0).all() and (after[2, :, :4] > 0).all()


def test_the_long_run_an_instrument_and_the_scale_are_set_beside_the_grid(tab):
    rules = "policy: sim_rate +; other: sim_output +; other: sim_rate +"
    settings = {"scheme": "sign", "breaks": "none", "horizon": 2, "draws": 99, "shock_size": "unit"}
    settings |= {"restrict": rules, "instrument": "sim_surprise"}
    page = tab.open("regimes", "simulated_instrument", settings=settings).settle().page
    page.get_by_label("The shock that the instrument identifies").select_option(label="policy")
    expect(tab.card("impact")).to_contain_text("Strength of the instrument")
    scale = tab.settle().page.get_by_label("The series that scales other")
    scale.select_option(label="sim_rate for other")
    typed(tab, "Horizons of sim_output after other", "long run")
    typed(tab, "Rename other", "demand")
    expect(page.locator("#cards")).to_contain_text("demand shock is set so that it moves sim_rate")
    found = tab.settle().state["analysis"]["settings"]
    assert (found["instrumented"], found["restrict"][1]["horizons"]) == ("policy", "long-run")


def test_a_and_b_are_checked_as_they_are_edited(tab):
    tab.open("regimes", settings={"scheme": "ab", "breaks": "none", "horizon": 4})
    verdict = tab.card("scheme-editor").get_by_role("status")
    typed(tab, "A, row 1, column 2", "*")
    expect(verdict).to_contain_text("at least 1 more restriction")
    tab.page.get_by_role("button", name="B model", exact=True).click()
    typed(tab, "B, row 3, column 1", "0")
    expect(verdict).to_contain_text("with 1 restriction to test")
    expect(tab.card("impact")).to_contain_text("Likelihood-ratio test")
    tab.page.get_by_role("button", name="Lay local projections").click()
    expect(tab.card("projections")).to_contain_text("Projections, regime 1")
