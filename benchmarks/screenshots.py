"""Retakes the pictures in the manual: `python -m benchmarks.screenshots`."""

import tempfile

from playwright.sync_api import sync_playwright
from svarbp.components.samples import SAMPLES

from tests.browser.driver import Tab, launch
from tests.servers import ROOT, Server

SAMPLE = "us_monthly_2026"
SETTINGS = SAMPLES[SAMPLE].settings | {"draws": 0}
SEMINAR = {
    "recessions": True,
    "events": [{"date": "1979-08", "label": "Volcker"}],
    "bookmarks": [{"name": "Great Moderation", "view": {"cursor": "1984-01"}}],
}


def main():
    folder, study = ROOT / "docs" / "images", {}
    exec(
        (folder.parent / "study.md").read_text("utf-8").split("```")[1].removeprefix("python"),
        study,
    )
    study["figure"].savefig(folder / "study.png", dpi=130)
    with (
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as scratch,
        Server(scratch) as server,
    ):
        browser = launch(playwright)
        tab = Tab(browser, server.url)
        tab.context.set_default_timeout(300_000)
        shown = {"sample": SAMPLE, "settings": SETTINGS, "equation": {"y": "inflation"}}
        quarterly = {"settings": SAMPLES["us_macro"].settings, "equation": {"y": "inflation"}}
        for page in ("breaks", "data", "regimes", "now", "equation", "theory"):
            state = quarterly if page in ("equation", "theory") else shown
            tab.open(page, view={"unfolded": None}, **state).settle()
            tab.page.screenshot(path=folder / f"{page}.png")
        tab.open(view={"survival": True}, **quarterly).settle()
        tab.card("survival").screenshot(path=folder / "survival.png")
        tab = Tab(browser, server.url, 1280, 720)
        tab.open(seminar=SEMINAR, view={"present": True, "dark": True}, **shown)
        tab.settle().page.screenshot(path=folder / "presenter.png")


if __name__ == "__main__":
    main()
