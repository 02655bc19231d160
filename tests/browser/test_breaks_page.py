"""The Breaks page as a presenter uses it."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from svarbp.components.samples import SAMPLES

import svarbp_core
from tests.browser.test_main_job import cursor, curves
from tests.servers import ROOT

WINDOWS = [{"width": 1280, "height": 650}, {"width": 1440, "height": 900}]
SEPARATE = {"procedure": "separate", "scheme": "cholesky"}


def fits_the_window(tab):
    """The verdict, the strip, the profiles and every response are in view, and large enough."""
    for window in WINDOWS:
        tab.page.set_viewport_size(window)
        assert tab.page.locator("#verdict").bounding_box()["y"] > 0
        for part, least in ((".strip", 100), (".evidence", 130), (".responses", 270)):
            box = tab.page.locator(f"#explorer {part}").bounding_box()
            assert box["height"] > least and box["y"] + box["height"] <= window["height"], part
            assert box["x"] + box["width"] <= window["width"]


def test_the_opening_sample_leads_with_what_changed_and_each_mark_shows_its_evidence(tab):
    name, sample = next(iter(SAMPLES.items()))
    data = svarbp_core.read_series(ROOT / "sample_data" / f"{name}.csv")
    search = svarbp_core.find_breaks(data, **sample.settings)
    found = search.what_changed
    tab.page.goto(tab.url)
    expect(tab.page.locator("#verdict")).to_contain_text(found.headline.partition(". ")[0])
    expect(tab.settle().card("explorer")).to_contain_text("shock → inflation")
    expect(cursor(tab)).to_have_attribute("aria-valuetext", found.changes[found.clearest].date)
    expect(tab.page.locator(".note.open")).to_have_count(0)
    fits_the_window(tab)

    change = next(each for each in found.changes if each.date == search.breaks[-1])
    tab.page.get_by_role("button", name=change.description).first.click()
    expect(cursor(tab)).to_have_attribute("aria-valuetext", change.date)
    test, evidence = found.tests[change.test], "svarbp.explorer.evidence"
    profile, dates = tab.settle().page.evaluate(f"{evidence}.data.map((trace) => trace.y)")
    np.testing.assert_allclose(profile, test.profile)
    np.testing.assert_allclose(np.array(dates, dtype=float), change.date_profile.values)
    assert max(profile) > test.critical_value  # the picture agrees with the verdict
    assert test.critical_value in tab.page.evaluate(f"{evidence}.layout.shapes.map((s) => s.y0)")

    tab.page.evaluate("svarbp.patch({settings: {draws: 0}})")
    tab.settle().page.get_by_role("button", name="Whole VAR (Liu)").click()
    expect(tab.card("explorer")).to_contain_text("Wald profile, all parameters")
    for font in ("font-family: serif", "font-family: monospace; letter-spacing: 0.1em"):
        tab.page.add_style_tag(content=f"body, body * {{ {font} }}")
        fits_the_window(tab)


def test_six_series_in_levels_get_an_analysis_and_growth_rates_are_one_click(tab, tmp_path):
    growth = np.random.default_rng(1).normal(0.008, 0.006, (140, 6))
    growth[70:, 0] *= 0.3
    names = ["gdp", "consumption", "investment", "prices", "wages", "money"]
    dates = pd.period_range("1980Q1", periods=140, freq="Q", name="date")
    pd.DataFrame(100 * np.exp(growth.cumsum(axis=0)), dates, names).to_csv(tmp_path / "six.csv")
    tab.open(sample="nile", settings=SAMPLES["nile"].settings).settle()
    tab.page.evaluate(
        """() => new MutationObserver(() => {
            const verdict = document.querySelector("#card-verdict .content");
            window.cleared ||= !verdict.children.length;
            window.refused ||= Boolean(document.querySelector(".problem"));
        }).observe(document.body, { childList: true, subtree: true })"""
    )
    tab.upload(tmp_path / "six.csv")
    expect(tab.card("opening")).to_contain_text("The VAR has 4 lags")
    expect(tab.settle().card("explorer")).to_contain_text("→ investment")
    assert tab.page.evaluate("[window.cleared, window.refused]") == [True, False]
    assert tab.state["analysis"]["settings"].items() >= ({"lags": 4} | SEPARATE).items()
    fits_the_window(tab)

    tab.page.locator(".note.open").get_by_role("button", name="Use growth rates").click()
    expect(tab.page.locator("#verdict")).to_contain_text("gdp")
    expect(tab.settle().page.locator(".note.open")).to_have_count(0)
    assert len(tab.state["analysis"]["settings"]["steps"]) == 6


def test_one_of_several_breaks_moves_while_the_others_are_held(tab):
    data = svarbp_core.read_series(ROOT / "sample_data" / "us_macro.csv")
    settings = {"scheme": "cholesky", "breaks": ["1972Q4", "1984Q1", "1998Q4"]}
    tab.open(settings=settings, view={"shock": 2}).settle()
    expect(cursor(tab)).to_have_attribute("aria-valuetext", "1972Q4")
    strip = tab.page.locator("#explorer .strip .layer").bounding_box()
    tab.page.mouse.click(strip["x"] + 0.6 * strip["width"], strip["y"] + 20)  # in 1989
    expect(tab.page.locator(".legend .before")).to_contain_text("1973Q1 to 1989")
    tab.settle().page.keyboard.press("ArrowLeft")
    date = cursor(tab.settle()).get_attribute("aria-valuetext")
    regimes = svarbp_core.fit_regimes(data, ["1972Q4", date, "1998Q4"], 1, "cholesky").regimes
    expected = np.array([regime.irf[:, :, -1].T for regime in regimes[1:3]]).swapaxes(0, 1)
    np.testing.assert_allclose(curves(tab), expected, atol=1e-5)
    tab.page.get_by_role("button", name="Move the break here").click()
    expect(tab.page.locator("#verdict")).to_contain_text(f"1972Q4, {date} and 1998Q4")


def test_weak_identification_is_named_beside_the_responses_with_its_remedy(tab):
    tab.open(view={"shock": 0}, settings={"breaks": ["1982Q3"]}).settle()
    flag = tab.page.locator("#explorer .flag")
    expect(flag).to_contain_text("Weakly identified")
    expect(tab.page.locator("#explorer .doubts .weak").first).to_be_visible()
    flag.get_by_role("button", name="Use Cholesky").click()
    expect(tab.settle().page.locator("#explorer .doubts .weak")).to_have_count(0)
    assert tab.state["analysis"]["settings"]["scheme"] == "cholesky"


def test_other_specifications_fill_in_and_a_click_adopts_one(tab):
    data = svarbp_core.read_series(ROOT / "sample_data" / "nile.csv")
    tab.open(sample="nile", settings={"lags": 0, **SEPARATE}).settle()
    tab.page.get_by_role("button", name="Try other specifications").click()
    expect(tab.page.locator("#survival")).to_have_text(
        svarbp_core.check_robustness(data, 0).verdict
    )
    tab.page.get_by_role("button", name="Adopt: 1 lag").click()
    expect(tab.page.locator("#verdict")).to_have_text(svarbp_core.find_changes(data, 1).headline)


def test_a_read_only_link_shows_every_change_on_a_phone(tab, new_tab, server):
    data = svarbp_core.read_series(ROOT / "sample_data" / "us_macro.csv")
    change = svarbp_core.find_changes(data, 1).changes[-1]
    tab.open("save", settings=SEPARATE).settle()
    tab.page.get_by_role("button", name="Make a read-only link").click()
    link = tab.page.locator("#link-list a").last.evaluate("link => link.href")
    phone = new_tab(server, width=390, height=800)
    phone.page.goto(link)
    phone.page.get_by_role("button", name=change.description).first.click()
    expect(cursor(phone)).to_have_attribute("aria-valuetext", change.date)
    expect(phone.page.locator(".finding")).to_have_text(change.description)
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= 390
    assert phone.page.locator(".responses").bounding_box()["width"] > 340
