"""Typed settings that could stall a server: `python -m benchmarks.small_inputs`.

It starts a dashboard on loopback. One user sends each setting until it is refused, while a second
keeps asking for a result that is ready.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from svarbp.components.server.accounts import Accounts

from benchmarks.common import print_table
from tests.dashboard.client import Client
from tests.servers import Server, wait_for

PASSWORD = "correct horse battery"
USUAL = {"lags": 1, "draws": 0, "scheme": "cholesky", "breaks": ["1983Q4"]}
SPACES, BRACKETS = " " * 40_000, "[" * 2_000
INPUTS = {
    "restrict, 40,000 spaces": {"scheme": "sign", "restrict": f"a:{SPACES}x"},
    "restrict, 2,000 brackets": {"scheme": "sign", "restrict": BRACKETS},
    "narrative, 40,000 spaces": {"scheme": "sign", "narrative": f"a:{SPACES}x"},
    "breaks, 40,000 spaces": {"breaks": f"1979{SPACES}x"},
    "changes, 40,000 spaces": {"changes": f"1979Q3{SPACES}x"},
    "beta, 2,000 brackets": {"rank": 1, "beta": BRACKETS},
    "20,000 hypotheses": {"hypotheses": ["B[1, 2] = 0"] * 20_000},
}


def polled(client, settings):
    """The cards that are ready, and the status line."""
    analysis = {"sources": [{"sample": "us_macro"}], "settings": USUAL | settings}
    return client.poll(analysis, ["impact"])


def seconds_until(condition):
    started = time.perf_counter()
    wait_for(condition)
    return time.perf_counter() - started


def rows():
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as pool:
        server = Server(folder, "--login", "--workers", "1")
        clients = {name: Client(server.url) for name in ("ann", "bob")}
        for name in clients:
            Accounts(server.folder / "data").set_password(name, PASSWORD)
        with server:
            for name, client in clients.items():
                client.log_in(name, PASSWORD)
            ann, bob = clients.values()
            wait_for(lambda: polled(bob, {})[0])
            for name, settings in INPUTS.items():
                refusal = pool.submit(
                    seconds_until, lambda given=settings: "problem" in polled(ann, given)[1]
                )
                others = []
                while not (others and refusal.done()):
                    others.append(seconds_until(lambda: polled(bob, {})[0]))
                yield name, f"{refusal.result():.2f}", f"{max(others):.2f}"


if __name__ == "__main__":
    print_table(["setting", "seconds to the refusal", "second user's slowest, seconds"], rows())
