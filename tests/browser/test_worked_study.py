"""The steps of docs/study.md, whose Python half runs with the other examples."""

from playwright.sync_api import expect
from svarbp.components.samples import SAMPLES

import svarbp_core
from tests.browser.test_seminar_and_saving import downloaded
from tests.servers import ROOT

FILE = ROOT / "sample_data" / "us_monthly_2026.csv"


def test_from_a_raw_download_to_a_figure_and_a_methods_paragraph(tab, tmp_path):
    data, page = svarbp_core.read_series(FILE), tab.page
    result = svarbp_core.explore(data, steps=["growth(cpi)"], shock_size=0.25)
    tab.open(sample="nile", settings=SAMPLES["nile"].settings, view={"unfolded": None})
    expect(tab.settle().upload(FILE).card("opening")).to_contain_text("by linear interpolation")
    page.locator(".note.open").get_by_role("button", name="Use growth rates of cpi").click()
    tab.choose("Lags", "12").choose("Identification", "Cholesky")
    expect(page.locator("#verdict")).to_contain_text(result.what_changed.headline.split(". ")[0])
    page.get_by_text("Responses and bootstrap").click()
    tab.choose("Shock", "Impact of 0.25").go("Regimes").settle()
    tab.card("responses").get_by_role("button", name="fed_funds", exact=True).click()
    figure = downloaded(tab.settle(), "Download Responses by regime as PDF", tmp_path)
    assert figure.read_bytes().startswith(b"%PDF")
    expect(tab.go("Save").card("methods")).to_contain_text(result.methods().partition("\n")[0])
