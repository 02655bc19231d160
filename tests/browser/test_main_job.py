import re

import numpy as np
import pytest
from playwright.sync_api import expect
from svarbp.components.samples import SAMPLES

import svarbp_core
from benchmarks.designs import design_d
from svarbp_core.text import spoken
from tests.servers import ROOT, wait_for


def curves(tab):
    """The lines on screen: [panel, before and after, horizon]."""
    traces = tab.page.evaluate("svarbp.explorer.responses.data.map((trace) => trace.y)")
    return np.array(traces, dtype=float).reshape(-1, 6, len(traces[0]))[:, 4:]


def cursor(tab):
    return tab.page.get_by_role("slider", name="Candidate break date")


def test_upload_run_move_the_date_and_read_a_changed_response(tab, shared):
    path = shared / "data" / "us_monthly.csv"
    data = svarbp_core.read_series(path)
    settings = {"lags": 2, "scheme": "cholesky", "procedure": "calibrated", "max_breaks": 1}
    settings |= {"weighting": "none", "shock_size": "unit"}  # the cursor would hold weights fixed
    tab.open(settings=settings).settle().upload(path)
    found = svarbp_core.find_breaks(data, **settings)
    own = found.verdict.replace(f" {found.what_changed.headline}", "")
    expect(tab.page.locator("#verdict")).to_have_text(own)
    profile = tab.settle().page.evaluate("svarbp.explorer.evidence.data[0].y")
    np.testing.assert_allclose(profile, found.evidence[0].profile)
    tab.settle()
    before = curves(tab)

    box = cursor(tab).locator(".layer").bounding_box()
    tab.page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.7 * box["height"])
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.37 * box["width"], box["y"] + 0.7 * box["height"], steps=5)
    tab.page.mouse.up()
    dragged = cursor(tab).get_attribute("aria-valuetext")
    assert "1977" < dragged < "1983"
    tab.page.keyboard.press("ArrowRight")
    tab.settle()
    date = cursor(tab).get_attribute("aria-valuetext")
    labels = [str(period) for period in data.index]
    assert labels.index(date) == labels.index(dragged) + 1

    regimes = svarbp_core.fit_regimes(data, [date], **settings).regimes
    expected = np.array([regime.irf[:, :, -1].T for regime in regimes])
    assert not np.allclose(before, curves(tab), atol=0.01)
    np.testing.assert_allclose(curves(tab), expected.swapaxes(0, 1), atol=1e-5)
    for typed, words in ("1995-03", "March 1995"), ("2008-11", "November 2008"):
        tab.page.get_by_label("Add a break date").fill(typed)
        tab.page.keyboard.press("Enter")
        expect(tab.page.locator("#verdict")).to_contain_text(words)
    tab.page.evaluate("svarbp.patch({view: {unfolded: ['joint-set']}})")  # an upload folds it
    expect(tab.card("joint-set").locator(".heatmaplayer image")).to_have_count(1)


@pytest.mark.parametrize("name", ["Flow of the Nile", "Simulated: one", "Simulated: two"])
def test_each_sample_gives_what_python_gives(tab, name):
    tab.open().settle()
    tab.page.get_by_role("button", name="Samples").click()
    tab.page.get_by_role("menuitem", name=name).click()
    tab.page.evaluate("svarbp.patch({settings: {draws: 0}})")
    path = ROOT / "sample_data" / f"{tab.state['analysis']['sources'][0]['sample']}.csv"
    settings = SAMPLES[path.stem].settings
    expected = svarbp_core.find_breaks(svarbp_core.read_series(path), **settings)
    assert expected.breaks
    expect(tab.page.locator("#verdict")).to_contain_text(expected.verdict.partition(". ")[0])
    tab.settle()
    expect(tab.card("explorer")).to_contain_text("in the 95% set")
    assert np.abs(curves(tab)).max() > 0


def test_a_move_under_way_does_not_reach_a_figure_with_fewer_panels(tab):
    page = tab.open(view={"shock": 0}).settle().page
    page.evaluate("void (window.three = svarbp.explorer.scene)")
    page.evaluate("svarbp.patch({view: {shock: 'all'}})")
    page.wait_for_function("svarbp.explorer.responses.data.length === 54")
    tab.settle().page.evaluate(
        """() => {
            const explorer = svarbp.explorer;
            explorer.moveTo(explorer.place + 1);
            explorer.moveTo(explorer.place + 1);
            return explorer.show(window.three, explorer.date);
        }"""
    )
    assert len(tab.settle().page.evaluate("svarbp.explorer.responses.data")) == 18
    assert tab.faults == []


def test_typing_in_the_side_panel_outlasts_a_change_elsewhere(tab):
    page = tab.open("data").settle().page
    box = page.get_by_role("textbox", name="Leave out")
    box.fill("1998Q1")
    page.evaluate("svarbp.patch({settings: {gaps: 'interpolate'}})")
    tab.settle().page.keyboard.press("Enter")
    expect(tab.card("data-verdict")).to_contain_text("left out: 1998Q1")


def test_a_setting_that_is_changed_and_changed_back_at_once_stays_so(tab):
    page = tab.open("diagnostics", "nile").settle().page
    before = tab.state["analysis"]
    page.evaluate(
        """async () => {
            svarbp.patch({settings: {draws: 199, lags: "bic", horizon: 8}});
            await new Promise((resolve) => setTimeout(resolve));
            svarbp.patch({settings: {draws: 0, lags: 1, horizon: null}});
            await new Promise((resolve) => setTimeout(resolve, 1200)); // a number box reports late
        }"""
    )
    assert tab.settle().state["analysis"] == before
    expect(page.get_by_role("textbox", name="Lags", exact=True)).to_have_value("1")


def test_dates_are_added_typed_and_removed_and_a_bad_one_harms_nothing(tab):
    tab.open(settings={"scheme": "cholesky", "breaks": ["1982Q3"]}).settle()
    typed, verdict = tab.page.get_by_label("Add a break date"), tab.page.locator("#verdict")
    typed.fill("1995:2")
    typed.press("Enter")
    expect(verdict).to_contain_text("You set 2 breaks, after 1982Q3 and 1995Q2")

    typed.fill("2031Q1")
    typed.press("Enter")
    expect(tab.page.get_by_role("alert")).to_contain_text("2031Q1 is outside the sample")
    expect(tab.card("verdict").locator(".stale")).to_have_count(1)
    assert tab.state["analysis"]["settings"]["lags"] == 1
    for date in ("2031Q1", "1982Q3"):
        tab.page.get_by_label(f"Remove the break after {date}").click()
        tab.settle()
    expect(verdict).to_contain_text("You set 1 break, after 1995Q2")
    expect(verdict).to_have_text(re.compile(r"^(After 1995Q2|No.* after 1995Q2).*You set"))

    tab.page.evaluate("svarbp.explorer.moveToDate('1975Q1')")
    tab.page.get_by_role("button", name="Move the break here").click()
    expect(verdict).to_contain_text("1 break, after 1975Q1")
    tab.settle()
    typed.fill("1984Q1 volatility of gdp_growth")
    typed.press("Enter")
    expect(verdict).to_contain_text("after 1975Q1 and 1984Q1")
    expect(tab.card("dates").locator(".chip").last).to_contain_text("volatility")
    tab.page.get_by_role("button", name="Find automatically").click()
    expect(verdict).not_to_contain_text("You set")


def test_a_click_on_the_heat_map_tests_that_pair(tab):
    tab.open(sample="simulated_two_breaks").settle()
    plot = tab.card("joint-set").locator(".nsewdrag")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    tab.page.mouse.click(box["x"] + 0.8 * box["width"], box["y"] + 0.6 * box["height"], delay=50)
    tab.page.get_by_role("button", name="Use and test").click()
    second, first = tab.state["view"]["picked"]
    expect(tab.page.locator("#verdict")).to_contain_text(
        f"after {spoken(first)} and {spoken(second)}"
    )


def test_shocks_are_renamed_reordered_and_flipped(tab):
    tab.open("regimes", settings={"scheme": "cholesky", "breaks": ["1982Q3"]}).settle()
    first_row = tab.card("impact").locator("tbody tr").first.locator("td")
    own = first_row.nth(1).inner_text()
    name = "<b>demand</b> $x$"
    tab.page.get_by_label("Name of shock 1").fill(name)
    tab.page.keyboard.press("Enter")
    tab.page.get_by_label(f"Reverse the sign of {name}").click()
    tab.settle().page.get_by_label("Move inflation shock earlier").click()
    expect(tab.card("impact").locator("th").nth(2)).to_have_text(name)
    expect(first_row.nth(2)).to_have_text(f"-{own}", use_inner_text=True)
    expect(tab.card("responses")).to_contain_text(f"{name} → inflation")


def test_a_bootstrap_follows_the_first_results_survives_a_reload_and_can_be_cancelled(tab):
    tab.open(settings={"draws": 9999, "seed": 7}, view={"evidence": "system"})
    status = tab.page.locator("#status")
    expect(status).to_contain_text("Bootstrapping the Wald profile")
    expect(tab.card("explorer")).to_contain_text("asymptotic 5%")

    def progress():  # label and bar are read at once, since the list of jobs keeps changing
        return status.evaluate(
            """status => [...status.querySelectorAll("label")]
                .find((label) => label.textContent.includes("Bootstrapping the Wald"))
                ?.querySelector("progress").value ?? 0"""
        )

    reached = wait_for(lambda: (share := progress()) > 0.001 and share)
    tab.page.reload()
    expect(status).to_contain_text("Bootstrapping the Wald profile")
    assert progress() >= reached
    tab.page.get_by_role("button", name="Cancel").click()
    expect(status).to_contain_text("Cancelled")

    tab.page.evaluate("svarbp.patch({settings: {scheme: 'cholesky', draws: 0}})")  # quick draws
    tab.settle().page.get_by_text("Responses and bootstrap").click()
    tab.choose("Draws", "99")
    expect(tab.card("explorer")).to_contain_text("bootstrap 5%")


def test_bad_files_get_a_message_and_the_settings_stay(tab, tmp_path):
    tab.open(settings={"scheme": "cholesky"}).settle()
    (tmp_path / "notes.csv").write_text("nothing but words\nand more words\n")
    before = tab.state["analysis"]
    tab.upload(tmp_path / "notes.csv")
    expect(tab.page.get_by_role("alert")).to_contain_text("notes.csv")
    assert tab.state["analysis"] == before

    design_d(0, length=200).assign(flat=1.0).to_excel(tmp_path / "flat.xlsx", index=False)
    tab.upload(tmp_path / "flat.xlsx")
    expect(tab.card("opening")).to_contain_text(
        "constant, a time trend, a lag or a sum of others: flat"
    )
    expect(tab.settle().card("explorer")).to_contain_text("shock → y1")
    assert tab.state["analysis"]["settings"]["scheme"] == "cholesky"


def test_a_file_above_the_limit_is_refused_in_words(tab, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(60 * 2**20)
    tab.open().settle().upload(tmp_path / "huge.csv")
    expect(tab.page.get_by_role("alert")).to_contain_text("the limit is 50 MB")


def test_diagnostics_and_restrictions(tab):
    tab.open("diagnostics").settle()
    expect(tab.card("moment-sets").locator("tbody tr")).to_have_count(3)
    expect(tab.card("lags")).to_contain_text("BIC: 1")
    tab.page.evaluate("svarbp.patch({settings: {breaks: ['1982Q3']}})")
    tab.go("Regimes").settle()
    box = tab.page.get_by_role("textbox", name="Restrictions to test")
    box.fill("B[1,2] = 0; B[1,3] = 0")
    box.press("Enter")
    expect(tab.card("restrictions").get_by_role("cell", name="Wald")).to_have_count(2)
