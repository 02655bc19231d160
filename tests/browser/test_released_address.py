import base64
import json

import pytest
from playwright.sync_api import expect

from tests.servers import ROOT


@pytest.mark.parametrize(("release", "new_regime"), [("0.1.0", "1984Q2"), ("0.2.0", "2000")])
def test_an_address_of_a_release_opens_with_its_settings(tab, release, new_regime):
    address = (ROOT / "tests" / "release" / release / "address.txt").read_text().strip()
    stored = json.loads(base64.urlsafe_b64decode(address.split("#")[1] + "=="))
    tab.page.goto(tab.url + address)
    expect(tab.page.locator("#cards")).to_contain_text(new_regime)
    tab.settle()
    assert tab.state["page"] == "regimes"
    assert tab.state["analysis"] == stored["analysis"]
    assert tab.state["view"].items() >= stored["view"].items()
