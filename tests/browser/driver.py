"""Works the dashboard in Chromium as a user would."""

import base64
import json
import os
import shutil
from urllib.parse import urlsplit

from playwright.sync_api import expect

PATIENCE = 150_000  # milliseconds; only a failing test waits so long
expect.set_options(timeout=PATIENCE)
# A card is empty or dimmed, a job or callback is under way, or the state lacks the cursor.
_BUSY = """() => {
    return !document.querySelector('#cards .content > *')
        || [...document.querySelectorAll('.stale')].some((body) => body.checkVisibility())
        || document.querySelector('.working progress, ._dash-loading-callback')
        || window.svarbp.cursorIsStored?.() === false;
}"""
# A bar without a value is otherwise painted 60 times a second for as long as a job runs.
_STILL_BARS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("progress:indeterminate { appearance: none }");
    document.adoptedStyleSheets.push(sheet);
}"""


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    return os.environ.get("SVARBP_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    # No page lives long enough to repay the optimising compilers, or an emulated graphics card.
    frugal = ["--disable-gpu", "--js-flags=--max-opt=1 --min-semi-space-size=32"]
    return playwright.chromium.launch(executable_path=find_chromium(), args=quiet + frugal)


class Tab:
    """One tab with its own cookies. It records console errors and requests to other hosts."""

    def __init__(self, browser, url, width=1440, height=900):
        self.url, self.faults = url, []
        self._size = {"width": width, "height": height}
        self.context = browser.new_context(viewport=self._size)
        self.context.set_default_timeout(PATIENCE)
        self.context.add_init_script(_STILL_BARS)
        self.page = page = self.context.new_page()
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", self._note_stranger)

    def _note_stranger(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.netloc != urlsplit(self.url).netloc:
            self.faults.append(f"request to {request.url}")

    def clear(self):
        """Leave the page and undo what a test did to the tab. The browser's cache stays."""
        self.page.goto("about:blank")
        self.page.set_viewport_size(self._size)
        self.context.set_offline(False)
        self.context.clear_cookies()
        self.faults.clear()

    def open(self, page="breaks", sample="us_macro", view=None, **parts):
        """Open a sample with these parts of the state. Unless they say otherwise, there is no
        bootstrap and no card is folded."""
        settings = {"lags": 1, "draws": 0} | parts.pop("settings", {})
        view = {"unfolded": "all"} | (view or {})
        analysis = {"sources": [{"sample": sample}], "settings": settings, **parts}
        state = json.dumps({"analysis": analysis, "view": view}).encode()
        if self.page.url != "about:blank":  # a new fragment alone would not load the page
            self.page.goto("about:blank")
        self.page.goto(f"{self.url}{page}#{base64.urlsafe_b64encode(state).decode()}")
        return self

    def settle(self):
        """Wait until the screen is finished.

        It must look so several times in a row. Looks are counted, not seconds, since a busy
        browser may pass a long time between two steps of one update.
        """
        self.page.evaluate("window.quietLooks = 0")
        quiet = f"() => (window.quietLooks = ({_BUSY})() ? 0 : window.quietLooks + 1) >= 5"
        self.page.wait_for_function(quiet, polling=40)
        return self

    def go(self, title):
        self.page.locator("nav").get_by_text(title, exact=True).click()
        return self

    def upload(self, path, box="#upload"):
        self.page.set_input_files(f"{box} input", str(path))
        return self

    def choose(self, label, option):
        self.page.get_by_role("textbox", name=label, exact=True).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        return self

    def card(self, name):
        return self.page.locator(f"#card-{name}")

    @property
    def state(self):
        return self.page.evaluate("window.svarbp.state")
