import pytest
from playwright.sync_api import expect

from svarbp_core import date_breaks, read_series
from svarbp_core.export.table import number_text
from tests.servers import ROOT

MACRO = ROOT / "sample_data" / "us_macro.csv"


def verdict(tab):
    return tab.page.locator("#equation-verdict")


def type_into(tab, label, text):
    box = tab.page.get_by_role("textbox", name=label, exact=True)
    box.fill(text)
    box.press("Enter")


def test_the_page_opens_with_an_analysis_and_a_refusal_can_be_undone(tab):
    tab.open("equation", "nile")
    expect(verdict(tab)).to_have_text(
        "The equation for discharge has 1 break, after 1898 (by BIC)."
    )
    expect(tab.card("equation-tests")).to_contain_text("WDmax")
    expect(tab.card("equation-stability")).to_contain_text("Recursive CUSUM")

    type_into(tab, "Impose and test your own dates", "1875")
    expect(tab.page.get_by_role("alert")).to_contain_text("1871 to 1875 has 5 observations")
    tab.page.get_by_role("button", name="Back to the best dates").click()
    expect(tab.page.get_by_role("alert")).to_have_count(0)
    tab.choose("Form", "Logistic smooth transition")
    expect(tab.card("equation-coefficients")).to_contain_text("speed")


def test_build_an_instrumented_equation_and_test_a_pair_by_a_click(tab):
    tab.open("equation", equation={"breaks": 2})
    expect(verdict(tab)).to_contain_text("tbill_rate")
    tab.page.get_by_text("Instruments (2SLS)").click()
    type_into(tab, "Endogenous regressors", "inflation(+1)")
    expect(tab.page.get_by_role("alert")).to_contain_text("Too few instruments")
    type_into(tab, "Instruments", "inflation(-1..-2)")
    settings = {"endogenous": "inflation(+1)", "instruments": "inflation(-1..-2)", "lags": 1}
    expected = date_breaks(read_series(MACRO), "tbill_rate", breaks=2, **settings)
    expect(verdict(tab)).to_have_text(expected.verdict)
    strength = expected.first_stages[0].regimes[0].f_statistic
    expect(tab.card("equation-first-stages")).to_contain_text(number_text(strength))

    card = tab.settle().card("equation-joint-set")
    card.scroll_into_view_if_needed()
    box = card.locator(".nsewdrag").bounding_box()
    place = box["x"] + 0.8 * box["width"], box["y"] + 0.7 * box["height"]
    tab.page.mouse.move(*place)
    expect(card.locator(".hovertext")).to_be_visible()
    tab.page.mouse.click(*place)
    expect(card).to_contain_text("Test of ")
    dates = tab.state["view"]["equation_picked"][::-1]
    shown = float(card.locator("tbody td").nth(2).inner_text())
    assert shown == pytest.approx(expected.test_dates(dates).f_statistic.iloc[0], abs=0.01)
    card.get_by_role("button", name="Impose").click()
    expect(tab.card("equation-dates")).to_contain_text(f"breaks come after {', '.join(dates)}")
