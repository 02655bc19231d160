"""Has the installed version store what users store, through its own server and commands.

`python -m tests.release.stored tests/release/VERSION` records a release: a page address with the
script exported from it and that script's results, and an account with a link and a saved analysis.
A saved analysis is a project file, so a new format's test file in tests/export/ is a copy of it.
"""

import base64
import gzip
import io
import json
import runpy
import shutil
import sys
import tempfile
import zipfile
from contextlib import redirect_stdout
from pathlib import Path

from plotly.offline import get_plotlyjs

from tests.command import run
from tests.dashboard.client import Client
from tests.servers import Server, wait_for

USER, PASSWORD = "group", "a released password"
# The date is given, since a later release may correct a search.
ADDRESSED = {
    "sources": [{"sample": "simulated_instrument"}],
    "settings": {
        "lags": 1,
        "draws": 0,
        "breaks": ["1999-12"],
        "horizon": 4,
        "shock_size": 0.25,
        "scheme": "proxy",
        "instrument": "sim_surprise",
        "target": "sim_rate",
    },
    "equation": {"y": "sim_rate", "lags": 1, "breaks": 1, "draws": 0},
}
SAVED = {
    "sources": [{"sample": "nile"}],
    "settings": {"lags": 0, "draws": 0, "procedure": "separate", "horizon": 2},
    "equation": {"lags": 0},
}


def downloaded(client, action, analysis):
    answer = client.act(action, analysis=analysis)
    return base64.b64decode(answer["download"]["data"]["content"])


def script_results(archive, folder):
    """Run an exported script, and return the numbers that no later release may change."""
    zipfile.ZipFile(archive).extractall(folder)
    with redirect_stdout(io.StringIO()):
        runpy.run_path(str(folder / "analysis.py"), run_name="__main__")
    var, equation = (
        json.loads((folder / f"{name}.json").read_text()) for name in ("analyze", "date_breaks")
    )
    estimates = ("coefficients", "impact", "irf")
    return {
        "breaks": var["breaks"],
        "regimes": [{name: regime[name] for name in estimates} for regime in var["regimes"]],
        "equation": {name: equation[name] for name in ("breaks", "rss")},
    }


def record(made, scratch):
    state = {"format": 1, "analysis": ADDRESSED, "view": {"cursor": "1999-12"}}
    packed = base64.urlsafe_b64encode(json.dumps(state, separators=(",", ":")).encode())
    (made / "address.txt").write_text(f"regimes#{packed.decode().rstrip('=')}\n")
    data = scratch / "data"
    run("users", "add", USER, "--data-dir", data, "--password-stdin", text=PASSWORD)
    with Server(scratch, "--login", "--workers", "1") as server:
        client = Client(server.url)
        client.log_in(USER, PASSWORD)
        (made / "script.zip").write_bytes(downloaded(client, "script", ADDRESSED))
        wait_for(lambda: len(client.poll(SAVED, ["publish", "equation-verdict"])[0]) == 2, 900)
        client.act("save", analysis=SAVED)
        client.act("link", analysis=SAVED)
    for path in [data / "accounts.json", *data.glob("links/*"), *data.rglob("saved/*.svarbp")]:
        (copy := made / "data" / path.relative_to(data)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    for page in made.glob("data/links/*.html.gz"):
        text = gzip.decompress(page.read_bytes()).replace(get_plotlyjs().encode(), b"")
        page.write_bytes(gzip.compress(text))
    results = script_results(made / "script.zip", scratch / "script")
    (made / "script_results.json").write_text(json.dumps(results))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), Path(scratch))
