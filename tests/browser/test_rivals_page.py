"""Break or drift? The line in the verdict, the page, and the drifting VAR under the cursor."""

import numpy as np
from playwright.sync_api import expect

from svarbp_core import explain_changes, fit_drift, read_series
from tests.browser.test_seminar_and_saving import downloaded
from tests.servers import ROOT

SETTINGS = {
    "columns": ["inflation", "tbill_rate"],
    "lags": 1,
    "scheme": "cholesky",
    "horizon": 4,
    "end": "1999Q4",
}
DRIFTING = "(root) => document.querySelector(`${root} .responses .plot`).data.at(-1).y"


def moves_with_the_cursor(page, root, fit):
    """The rate's response to the inflation shock, in 1975Q1 and twelve quarters on."""
    name, curves = page.locator(f"{root} .drift"), []
    for date in ("1975Q1", "1978Q1"):
        expect(name).to_have_text(f"Drifting VAR in {date}, for a shock of its usual size")
        irf = fit.responses(date).irf[:, :, 0]
        curves.append(irf[:, 1] / irf[0, 0] * np.median(fit.shock_sd[:, 0]))
        near = f"([root, y]) => ({DRIFTING})(root).every((v, h) => Math.abs(v - y[h]) < 1e-4)"
        page.wait_for_function(near, arg=[root, curves[-1].tolist()])
        page.keyboard.press("Shift+ArrowRight" if date == "1975Q1" else "Shift+ArrowLeft")
    assert np.abs(curves[0] - curves[1]).max() > 0.01


def test_the_drifting_var_follows_the_cursor_on_the_page_in_a_seminar_and_offline(tab, tmp_path):
    data, page = read_series(ROOT / "sample_data" / "us_macro.csv"), tab.page
    tab.open(settings=SETTINGS, view={"cursor": "1975Q1", "shock": 0}).settle()
    page.get_by_role("button", name="Drifting VAR").click()
    fit = fit_drift(data, **SETTINGS)
    moves_with_the_cursor(page, "#explorer", fit)
    page.get_by_role("button", name="Present").click()
    moves_with_the_cursor(page, "#presenter", fit)
    page.keyboard.press("Escape")

    tab.settle().go("Break or drift?")
    expect(page.locator("#shapes-verdict")).to_have_text(explain_changes(data, **SETTINGS).verdict)
    expect(tab.card("drifting")).to_contain_text(f"R-hat is at most {fit.convergence.r_hat:.2f}")
    page.get_by_role("button", name="Fit the switching VAR").click()
    expect(tab.card("switching")).to_contain_text("Expected duration")

    path = downloaded(tab.go("Save").settle(), "One HTML file", tmp_path)
    page.goto("about:blank")
    tab.context.set_offline(True)
    page.goto(path.as_uri())
    moves_with_the_cursor(page, "#presenter", fit)
    expect(page.locator("article")).to_contain_text("The probability of each explanation")
    page.get_by_role("button", name="Drifting VAR").click()
    page.wait_for_function("document.querySelector('.responses .plot').data.length === 12")


def test_the_verdict_on_breaks_says_how_likely_a_sudden_change_is(tab):
    line = tab.open(sample="nile", settings={"lags": 0}).page.locator("#drift-summary")
    flow = explain_changes(read_series(ROOT / "sample_data" / "nile.csv"), 0).equations[0]
    expect(line).to_contain_text(f"whose probability is {flow.probabilities['sudden']:.0%} for")
    line.get_by_role("button").click()
    expect(tab.page.locator("#shapes-verdict")).to_contain_text("broke after 1898")
