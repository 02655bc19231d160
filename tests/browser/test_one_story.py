"""Real data sets, uploaded as they are, tell one story that fits the window."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from svarbp.components.samples import SAMPLES

from tests.browser.test_breaks_page import WINDOWS, fits_the_window
from tests.browser.test_main_job import cursor, curves

LAYOUT_FAULTS = Path(__file__).with_name("layout.js").read_text("utf-8")
DATE = re.compile(r"[A-Z][a-z]+ \d{4}|\d{4}Q\d|(?<=fter )\d{4}\b")
SERIES = {
    "nile": 1,
    "blanchard_quah": 2,
    "usmacro": 3,
    "gertler_karadi": 4,
    "uhlig": 6,
    "taylor_rule": 7,
}


def dates_in(text):
    found = DATE.findall(re.sub(r"\bAfter", "after", text))
    return {str(pd.Period(date, "M")) if " " in date else date for date in found}


def is_tidy(tab, name):
    """SVARBP_SCREENS may name a folder for the screenshots."""
    for window in WINDOWS:
        tab.page.set_viewport_size(window)
        tab.settle()
        if folder := os.environ.get("SVARBP_SCREENS"):
            tab.page.screenshot(path=Path(folder) / f"{name} {window['width']}.png")
        assert tab.page.evaluate(LAYOUT_FAULTS) == [], (name, window)


def uploaded(tab, shared, name):
    tab.open(sample="nile", settings=SAMPLES["nile"].settings, view={"unfolded": None}).settle()
    tab.upload(shared / "data" / f"{name}.csv")
    expect(tab.card("opening")).to_contain_text("Why these settings?")
    return tab.settle()


@pytest.mark.parametrize("name", SERIES)
def test_the_verdict_the_marks_and_the_evidence_agree_and_fit(tab, shared, name):
    page = uploaded(tab, shared, name).page
    is_tidy(tab, f"{name} breaks")
    fits_the_window(tab)
    scene = page.evaluate("svarbp.explorer.scene")
    assert len(scene["strip"]["layout"]["yaxis"]["tickvals"]) == SERIES[name]
    marked = page.locator("#explorer .mark").evaluate_all("all => all.map((m) => m.dataset.date)")
    named = page.locator("#explorer .spell").evaluate_all(
        "all => all.flatMap((spell) => [spell.dataset.first, spell.dataset.last])"
    )
    assert dates_in(page.locator("#verdict").inner_text()) <= set(marked)
    assert dates_in(scene["summary"]) <= set(named)
    assert sorted(set(marked)) == scene["breaks"]
    assert page.locator(".note.open").count() <= 1

    for place, date in enumerate(marked):
        page.locator("#explorer .mark").nth(place).click()
        expect(cursor(tab.settle())).to_have_attribute("aria-valuetext", date)
        profile = page.evaluate("svarbp.explorer.evidence.data.at(-1)")
        assert profile["text"][np.nanargmin(np.array(profile["y"], dtype=float))] == date
    before, after = np.moveaxis(curves(tab), 1, 0)
    assert not np.allclose(before, after, equal_nan=True)
    expect(page.locator("#explorer .difference")).to_contain_text("responses")


def test_an_instrument_is_offered_and_labels_and_units_reach_the_sentences(tab, shared):
    page = uploaded(tab, shared, "nile").go("Data").settle().page
    page.get_by_role("button", name="Labels and units").press("Enter")
    for box, text in (("Label of flow", "<b>Nile</b> flow"), ("Unit of <b>Nile", "units")):
        page.get_by_label(box).fill(text)
        page.keyboard.press("Enter")
        tab.settle()
    expect(tab.go("Breaks").page.locator("#verdict")).to_contain_text(
        re.compile(r"the mean of <b>Nile</b> flow fell from [\d,]+ to \d+ units")
    )
    uploaded(tab, shared, "gertler_karadi").page.get_by_text("Use ff4 as an instrument").click()
    expect(tab.settle().page.locator("#explorer .flag")).to_contain_text("first-stage")
    assert tab.state["analysis"]["settings"]["target"] == "gs1"


def test_every_page_leads_with_its_finding_and_is_accessible(tab):
    settings = {"scheme": "cholesky", "breaks": ["1983Q4"], "weighting": "volatility"}
    tab.open(settings=settings, view={"unfolded": None}, equation={"y": "inflation"}).settle()
    for title in tab.page.locator("nav a").all_inner_texts():
        tab.go(title).settle()
        is_tidy(tab, f"us_macro {title.strip('?')}")
        found = Axe().run(tab.page).response["violations"]
        grave = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(v["id"], v["nodes"][0]["html"][:200]) for v in grave] == [], title
        if title in ("Breaks", "Regimes", "Diagnostics"):
            expect(tab.page.locator("#cards > section").first.locator("h1")).to_contain_text(".")
