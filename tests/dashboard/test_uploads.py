"""No upload is parsed in the server's process, and none keeps another user waiting."""

import base64
import io
import json
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from svarbp.components.server import sources
from svarbp.components.server.accounts import Accounts
from svarbp.components.server.readings import MOST_WAITING

from svarbp_core.series.read import files
from svarbp_core.series.read.capped import Caps
from tests.dashboard.client import Client
from tests.series.costly_files import far_xlsx, repeated_ods

PASSWORD = "correct horse battery"
SAMPLE = {"sources": [{"sample": "nile"}], "settings": {}}
TABLE = b"year,x\n2000,1.5\n2001,2.5\n"


@pytest.fixture
def users(start, tmp_path):
    for name in ("ann", "bob"):
        Accounts(tmp_path).set_password(name, PASSWORD)
    ann = start(login=True)
    bob = Client(ann.url)
    ann.log_in("ann", PASSWORD)
    bob.log_in("bob", PASSWORD)
    return ann, bob


def upload(client, content, box="upload"):
    contents = f"data:;base64,{base64.b64encode(content).decode()}"
    return client.call(f"{box}.contents", {box: contents, "analysis": SAMPLE})


def test_costly_files_are_refused_and_the_server_goes_on(users, monkeypatch):
    ann, bob = users
    monkeypatch.setattr(Caps, "for_size", lambda _: Caps(megabytes=40, seconds=10))
    monkeypatch.setattr(files, "open_container", None)  # any reading in this process would fail
    project = io.BytesIO()
    with zipfile.ZipFile(project, "w", zipfile.ZIP_LZMA) as archive:  # unpacked all at once
        archive.writestr("project.json", bytes(30 * 2**20))
    assert "column XFD" in json.dumps(upload(ann, far_xlsx("XFD", 1_000_000)))
    assert "40 MB of memory" in json.dumps(upload(ann, repeated_ods(10_000, 1_000)))
    assert "40 MB of memory" in json.dumps(upload(ann, project.getvalue(), "project-upload"))
    assert upload(bob, TABLE)["patch"]["data"]["sources"]


def test_a_user_whose_files_are_slow_holds_up_nobody_else(users, monkeypatch):
    ann, bob = users
    release, read_apart = threading.Event(), sources.read_apart

    def held(content, *rest):
        assert content == TABLE or release.wait(60)
        return read_apart(content, *rest)

    monkeypatch.setattr(sources, "read_apart", held)
    with ThreadPoolExecutor(MOST_WAITING + 1) as pool:
        sent = [pool.submit(upload, ann, TABLE + b"2002,%d" % n) for n in range(MOST_WAITING + 1)]
        try:
            assert "still being read" in json.dumps(next(as_completed(sent)).result())
            assert upload(bob, TABLE)["patch"]["data"]["sources"]
        finally:
            release.set()
    assert sum("patch" in answer.result() for answer in sent) == MOST_WAITING
