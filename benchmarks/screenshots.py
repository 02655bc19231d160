"""Retakes the pictures in the manual: `python -m benchmarks.screenshots`."""

import tempfile

from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, launch
from tests.servers import ROOT, Server

SETTINGS = {"lags": "bic", "horizon": 16, "draws": 199}
SEMINAR = {
    "recessions": True,
    "events": [{"date": "1979Q3", "label": "Volcker"}],
    "bookmarks": [{"name": "Great Moderation", "view": {"cursor": "1984Q1"}}],
}


def main():
    folder = ROOT / "docs" / "images"
    with (
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as scratch,
        Server(scratch) as server,
    ):
        browser = launch(playwright)
        tab = Tab(browser, server.url)
        tab.context.set_default_timeout(300_000)
        for page in ("breaks", "data", "regimes", "equation", "theory"):
            tab.open(page, settings=SETTINGS, equation={"y": "inflation"}).settle().settle()
            tab.page.screenshot(path=folder / f"{page}.png")
        tab = Tab(browser, server.url, 1280, 720)
        tab.open(settings=SETTINGS, seminar=SEMINAR, view={"present": True, "dark": True})
        tab.settle().settle().page.screenshot(path=folder / "presenter.png")


if __name__ == "__main__":
    main()
