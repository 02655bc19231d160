import base64
import errno
import json
import os
import re
import shutil
import subprocess
import sys

import psutil
import pytest
from flask import Flask, g
from svarbp.components.server.access import Access
from svarbp.components.server.accounts import Accounts, Throttle
from svarbp.components.server.files import write_whole
from svarbp.components.server.library import Library
from svarbp.components.server.settings import ServerSettings

from benchmarks.designs import design_d
from svarbp_core import InputError
from svarbp_core.export.project import read_project
from tests.command import run
from tests.dashboard.client import Client
from tests.servers import ROOT, Server, is_alive, wait_for

pytestmark = pytest.mark.xdist_group("hosting")
PASSWORD = "correct horse battery"
SAMPLE = {"sources": [{"sample": "nile"}], "settings": {"lags": 1, "draws": 0}}


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("hosted"), "--login", "--workers", "1")
    for name in ("ann", "bob", "eve"):
        Accounts(server.folder / "data").set_password(name, PASSWORD)
    with server:
        yield server


def logged_in(server, name):
    client = Client(server.url)
    assert client.log_in(name, PASSWORD).status_code == 303
    return client


def uploaded(client):
    content = base64.b64encode(design_d(0, "impact", length=150, n=2).to_csv(index=False).encode())
    values = {"upload": f"data:text/csv;base64,{content.decode()}", "analysis": SAMPLE}
    (source,) = client.call("upload.contents", values)["patch"]["data"]["sources"]
    return {
        "sources": [source | {"name": "private.csv"}],
        "settings": {"scheme": "cholesky", "draws": 0},
    }


def test_a_server_that_others_could_reach_does_not_start_without_access_control(tmp_path):
    for flags in (["--host", "0.0.0.0"], ["--login"], ["--user-header", "X-User"]):
        refused = run("serve", *flags, "--data-dir", tmp_path, "--no-browser")
        assert refused.returncode == 2
        assert "--trusted-proxy" in refused.stderr


def test_accounts_are_managed_from_the_command_line_and_hold_no_password(tmp_path):
    def users(*arguments, text=""):
        return run("users", *arguments, "--data-dir", tmp_path, text=text)

    assert users("add", "ann", "--password-stdin", text=PASSWORD).returncode == 0
    assert "already an account" in users("add", "ann", "--password-stdin", text=PASSWORD).stderr
    assert "too short" in users("password", "ann", "--password-stdin", text="short").stderr
    assert PASSWORD not in (tmp_path / "accounts.json").read_text()
    assert Accounts(tmp_path).check("ann", PASSWORD)
    assert not Accounts(tmp_path).check("nobody", "")
    assert users("list").stdout == "ann\n"
    users("remove", "ann")
    assert Accounts(tmp_path).names() == []


def test_nothing_but_health_and_login_is_served_without_a_login(hosted):
    stranger = Client(hosted.url)
    assert [stranger.get(path).status_code for path in ("healthz", "login")] == [200, 200]
    for path in ("", "breaks", "_dash-layout", "_dash-dependencies", "assets/state.js"):
        assert stranger.get(path).status_code == 401
    assert stranger.post("_dash-update-component", json={}).status_code == 401


def test_guessing_is_throttled_and_a_new_password_ends_old_logins(hosted):
    eve, guesser = logged_in(hosted, "eve"), Client(hosted.url)
    assert [guesser.log_in("eve", f"guess {i}").status_code for i in range(6)] == [401] * 5 + [429]
    assert guesser.log_in("eve", PASSWORD).status_code == 429
    assert eve.get("_dash-layout").status_code == 200
    Accounts(hosted.folder / "data").set_password("eve", "another long password")
    assert eve.get("_dash-layout").status_code == 401


def test_the_throttle_lets_go_and_spares_other_addresses(monkeypatch):
    throttle = Throttle()
    assert [throttle.admit("a", "ann") for _ in range(6)] == [True] * 5 + [False]
    assert throttle.admit("b", "ann")
    monkeypatch.setattr(Throttle, "WINDOW", 0)
    assert throttle.admit("a", "ann")


def test_one_users_work_reaches_another_only_through_a_link_until_it_is_revoked(hosted):
    ann, bob = logged_in(hosted, "ann"), logged_in(hosted, "bob")
    analysis = uploaded(ann)
    wait_for(lambda: ann.poll(analysis, ["publish"])[0])
    assert "break" in ann.draw(analysis, "verdict")
    key = re.search(r'open\\", \\"(\w+)', json.dumps(ann.act("save", analysis=analysis)))[1]
    token = re.search(r"shared/(\w+)", json.dumps(ann.act("link", analysis=analysis)))[1]

    refusal = "not among your files"
    assert refusal in bob.poll(analysis, ["verdict"])[1]
    assert refusal in bob.draw(analysis, "verdict")
    request = {
        "download-request": {"card": "steps", "number": 0, "format": "csv"},
        "analysis": analysis,
    }
    assert "download" in ann.call("download-request.data", request)
    answers = [bob.call("download-request.data", request)]
    answers += [bob.act(name, analysis=analysis) for name in ("project", "page", "script", "link")]
    answers += [
        bob.act(name, what, SAMPLE)
        for name, what in (("open", key), ("delete", key), ("revoke", token))
    ]
    for answer in answers:
        assert not {"download", "patch"} & set(answer)
        assert "problem" in json.dumps(answer["message"])
        assert token not in json.dumps(answer)

    visitor = Client(hosted.url)
    assert "private.csv" in visitor.get(f"shared/{token}").text
    ann.act("revoke", token, analysis)
    assert visitor.get(f"shared/{token}").status_code == 404


def test_killed_workers_and_an_emptied_cache_cost_only_time(hosted):
    ann = logged_in(hosted, "ann")
    analysis = SAMPLE | {"settings": {"lags": 1, "draws": 124}, "about": {"name": "kept"}}
    view = {"evidence": "system"}
    ann.act("save", analysis=analysis)
    wait_for(lambda: "Bootstrapping" in ann.poll(analysis, ["profile-tests"], view)[1])
    workers = [
        p
        for p in psutil.Process(hosted.process.pid).children()
        if "LokyProcess" in str(p.cmdline())
    ]
    assert workers
    for worker in workers:
        worker.kill()
    shutil.rmtree(hosted.folder / "data" / "cache")
    wait_for(
        lambda: (
            "Bootstrapping" not in (status := ann.poll(analysis, ["profile-tests"], view)[1])
            and status
        )
    )
    assert "0.008" in ann.draw(analysis, "profile-tests", view)
    assert "problem" not in ann.poll(analysis, ["profile-tests"], view)[1]
    assert "kept" in json.dumps(ann.act("unknown", analysis=analysis)["saved-list"])


def test_other_sites_cannot_drive_a_personal_server_and_its_workers_die_with_it(tmp_path):
    with Server(tmp_path, "--workers", "1") as server:
        assert Client(server.url).poll(SAMPLE, ["dates"])[0] == ["dates"]
        for headers in ({"Host": "rebound.example"}, {"X-Forwarded-For": "127.0.0.2"}):
            assert Client(server.url, **headers).get("").status_code == 403
        for headers in (
            {"Origin": "http://other.example"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "cross-site"},
        ):
            assert (
                Client(server.url, **headers).post("_dash-update-component", json={}).status_code
                == 403
            )
        children = wait_for(psutil.Process(server.process.pid).children)
        server.process.kill()
        server.process.wait()
        wait_for(lambda: not any(map(is_alive, children)))


@pytest.mark.parametrize(("proxy", "status"), [("127.0.0.1", 200), ("127.0.0.9", 403)])
def test_a_user_header_counts_only_from_the_trusted_proxy(tmp_path, proxy, status):
    app = Flask(__name__)
    Access(app, ServerSettings(tmp_path, "0.0.0.0", user_header="X-User", trusted_proxy=proxy))
    app.add_url_rule("/", "who", lambda: g.user)
    answer = app.test_client().get("/", headers={"X-User": "ann"})
    assert (answer.status_code, answer.text == "ann") == (status, status == 200)
    assert app.test_client().get("/").status_code == 403


def test_a_full_disk_or_a_kill_during_a_write_loses_no_saved_work(tmp_path, monkeypatch):
    content = (ROOT / "tests" / "export" / "format_1.svarbp").read_bytes()
    library = Library(tmp_path)
    library.save(read_project(content))
    (entry,) = library.entries()
    saved, path = library.content(entry.key), tmp_path / f"{entry.key}.svarbp"

    dying = (
        "import os, pathlib, sys; from svarbp.components.server.files import write_whole;"
        "os.fsync = lambda _: os._exit(9); write_whole(pathlib.Path(sys.argv[1]), b'half')"
    )
    assert subprocess.run([sys.executable, "-c", dying, path], cwd=ROOT).returncode == 9

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"No space left.*Nothing was changed"):
        write_whole(path, b"new")
    assert (library.entries(), library.content(entry.key)) == ([entry], saved)
    (tmp_path / "broken.svarbp").write_bytes(b"PK")
    assert [bool(found.problem) for found in library.entries()] == [False, True]
