import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, find_chromium, launch
from tests.servers import Server


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """All browser tests run in one process, and so share one server and one browser."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "no Chromium on PATH; install it, or set SVARBP_CHROMIUM to a Chrome or Edge"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def new_tab(browser):
    """Opens tabs on any server. A console error or a request to another host fails the test."""
    tabs = []

    def opened(server, **size):
        tabs.append(Tab(browser, server.url, **size))
        return tabs[-1]

    yield opened
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        tab.context.close()
    assert faults == []


@pytest.fixture(scope="session")
def shared_tab(browser, server):
    return Tab(browser, server.url)


@pytest.fixture
def tab(shared_tab):
    """One tab serves most tests, so that the browser compiles Plotly and Dash only once."""
    yield shared_tab
    faults = list(shared_tab.faults)
    shared_tab.clear()
    assert faults == []
