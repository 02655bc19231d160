"""What users stored with a release still opens. Each release made every file in its folder.

A link's page is as it was stored, less the copy of plotly.js inside it.
"""

import ast
import base64
import gzip
import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

from svarbp_core.export.project import read_project
from tests.dashboard.conftest import start  # noqa: F401  (a fixture)
from tests.release.stored import PASSWORD, USER, downloaded, script_results

pytestmark = pytest.mark.xdist_group("release")
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/address.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def made(request):
    return request.param


@pytest.fixture
def client(made, tmp_path, request):
    shutil.copytree(made / "data", tmp_path, dirs_exist_ok=True)
    return request.getfixturevalue("start")(login=True)


def test_an_account_logs_in_and_the_routes_answer(client):
    assert client.get("healthz").status_code == 200
    assert client.get("login").status_code == 200
    assert client.log_in(USER, "not the password").status_code != 303
    assert client.log_in(USER, PASSWORD).status_code == 303
    for page in ("", "data", "breaks", "regimes", "equation", "theory", "diagnostics", "save"):
        assert client.get(page).status_code == 200, page
    assert client.post("logout").status_code == 303


def test_links_and_saved_analyses_open_and_are_listed_for_their_owner(made, client):
    (page,) = (made / "data" / "links").glob("*.html.gz")
    token = page.name.split(".")[0]
    assert client.get(f"shared/{token}").content == gzip.decompress(page.read_bytes())
    client.log_in(USER, PASSWORD)
    listed = json.dumps(client.act("unknown", analysis={"sources": []}))
    assert token in listed
    for saved in (made / "data").rglob("*.svarbp"):
        assert saved.stem in listed
        opened = client.act("open", saved.stem, {"sources": []})["patch"]["data"]["open"]
        stored = read_project(saved.read_bytes()).analysis
        assert opened["settings"].items() >= stored["settings"].items()
        assert opened["sources"] == stored["sources"]


def test_an_exported_script_gives_the_numbers_that_it_gave(made, tmp_path):
    then = json.loads((made / "script_results.json").read_text())
    now = script_results(made / "script.zip", tmp_path)
    assert now["breaks"] == then["breaks"]
    for old, new in zip(then["regimes"], now["regimes"], strict=True):
        for key in ("coefficients", "impact", "irf"):
            np.testing.assert_allclose(new[key], old[key], rtol=1e-5, atol=1e-7)
    assert now["equation"]["breaks"] == then["equation"]["breaks"]
    assert now["equation"]["rss"] == pytest.approx(then["equation"]["rss"])


def calls_in(archive):
    lines = ast.parse(zipfile.ZipFile(archive).read("analysis.py")).body
    assigned = [line for line in lines if isinstance(line, ast.Assign)]
    return [ast.literal_eval(a.value) for a in assigned if a.targets[0].id == "settings"]


# The script of 0.1.0 was not exported from its address.
@pytest.mark.parametrize("made", RELEASES[1:], ids=lambda folder: folder.name)
def test_an_address_stands_for_the_calls_that_it_stood_for(made, client):
    """An address leaves the dashboard's defaults out, so they must keep their meaning."""
    packed = (made / "address.txt").read_text().strip().split("#")[1]
    analysis = json.loads(base64.urlsafe_b64decode(packed + "=="))["analysis"]
    client.log_in(USER, PASSWORD)
    script = io.BytesIO(downloaded(client, "script", analysis))
    assert calls_in(script) == calls_in(made / "script.zip")
