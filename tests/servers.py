"""A real dashboard on loopback, started as a user starts it."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, str(ROOT / "app.py")]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up after {seconds} s"
        time.sleep(0.05)
    return found


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Server:
    def __init__(self, folder, *flags, command=COMMAND, prefix="/", **environment):
        self.folder, self.port, self.process = Path(folder), free_port(), None
        self.url = f"http://127.0.0.1:{self.port}{prefix}"
        self.log = self.folder / "server.log"
        own = ["--port", str(self.port), "--no-browser", "--data-dir", str(self.folder / "data")]
        self._command = [*command, "serve", *own, *flags]
        self.fred_port = free_port()  # closed, unless a test puts its imitation of FRED there
        fred = {"SVARBP_FRED_URL": f"http://127.0.0.1:{self.fred_port}/", "no_proxy": "127.0.0.1"}
        self._environment = os.environ | fred | environment

    def start(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command, stdout=log, stderr=log, env=self._environment, cwd=self.folder
            )
        wait_for(self._healthy)
        return self

    def stop(self):
        self.process.terminate()
        self.process.wait(30)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def _healthy(self):
        assert self.process.poll() is None, self.log.read_text()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"{self.url}healthz", timeout=5) as answer:
                return answer.status == 200
        except OSError:
            return False
