"""The reader at its limits: `python -m benchmarks.reader_limits [server] [sizes]`.

`server` starts a dashboard on loopback. One user uploads small files that could cost gigabytes,
while a second keeps uploading an ordinary one. `sizes` gives the time and memory of large files,
read as a server reads them; it needs the `resource` module of Linux or macOS.
"""

import base64
import gzip
import io
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.common import print_table, shared_file
from svarbp_core.errors import InputError
from svarbp_core.series.read import apart
from svarbp_core.series.read.files import read_apart
from svarbp_core.series.read.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS

PASSWORD = "correct horse battery"


def daily_csv(rows: int, series: int, distinct: int = 500) -> bytes:
    values = np.random.default_rng(0).normal(100, 10, (distinct, series))
    lines = [",".join(f"{value:.4f}" for value in row) for row in values]
    days = pd.period_range("1500-01-01", periods=rows, freq="D").astype(str)
    header = ",".join(["date", *(f"s{n}" for n in range(series))])
    return "\n".join(
        [header, *(f"{day},{lines[n % distinct]}" for n, day in enumerate(days))]
    ).encode()


def binary(kind: str, rows: int, series: int) -> bytes:
    values, stream = np.random.default_rng(0).normal(100, 10, (rows, series)), io.BytesIO()
    if kind == "MATLAB":
        import scipy.io

        scipy.io.savemat(stream, {"data": values}, do_compression=True)
    else:
        from arro3.core import Array, Table
        from arro3.io import write_parquet

        columns = {f"s{n}": Array(column.copy()) for n, column in enumerate(values.T)}
        write_parquet(Table.from_pydict(columns), stream)
    return stream.getvalue()


FILES: dict[str, Callable[[], bytes]] = {
    "50,000 rows, 25 series": lambda: daily_csv(MAX_ROWS // 4, 25),
    "100,000 rows, 25 series": lambda: daily_csv(MAX_ROWS // 2, 25),
    "200,000 rows, 25 series": lambda: daily_csv(MAX_ROWS, 25),
    "2,500 rows, 500 series": lambda: daily_csv(2_500, 500),
    "2,500 rows, 1,999 series": lambda: daily_csv(2_500, MAX_COLUMNS - 1),
    "MATLAB, 50,000 rows, 25 series": lambda: binary("MATLAB", MAX_ROWS // 4, 25),
    "Parquet, 50,000 rows, 25 series": lambda: binary("Parquet", MAX_ROWS // 4, 25),
    "gzip, 100,000 rows that repeat, 25 series": lambda: gzip.compress(
        daily_csv(MAX_ROWS // 2, 25, distinct=20)
    ),
    "200,001 rows, 25 series": lambda: daily_csv(MAX_ROWS + 1, 25),
    "1,000,000 rows, 2 series": lambda: daily_csv(5 * MAX_ROWS, 2),
    "2,500 rows, 2,000 series": lambda: daily_csv(2_500, MAX_COLUMNS),
    "one line of 25 million cells": lambda: b"1," * 25_000_000,
    "100 MB of text": lambda: b"1.5\n" * (MAX_BYTES // 2),
    "200 MB once unpacked": lambda: gzip.compress(b"1.5\n" * MAX_BYTES, compresslevel=1),
}


def measure(path: str) -> None:
    import resource

    apart.get_ready()
    (reader,) = psutil.Process().children()
    before = sum(reader.cpu_times()[:2]) + time.process_time()
    try:
        read_apart(Path(path).read_bytes()[: MAX_BYTES + 1], "file")
        outcome = "read"
    except InputError as error:
        outcome = "stopped" if isinstance(error, apart.Stopped) else "refused"
    apart._pool.close()  # only a process that has ended is counted
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = used.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    print(json.dumps([outcome, sum(used[:2]) + time.process_time() - before, megabytes]))


def size_rows():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for name, make in FILES.items():
            path.write_bytes(make())
            command = [sys.executable, "-m", "benchmarks.reader_limits", "measure", str(path)]
            outcome, seconds, memory = json.loads(subprocess.check_output(command))
            size = path.stat().st_size / 1024**2
            yield name, f"{size:.{size < 1:d}f}", outcome, f"{seconds:.1f}", f"{memory:.0f}"


def upload(client, content: bytes) -> tuple[bool, float]:
    """Whether the file was read, and the seconds until the answer."""
    started = time.perf_counter()
    values = {
        "upload": f"data:;base64,{base64.b64encode(content).decode()}",
        "analysis": {"sources": [{"sample": "nile"}], "settings": {}},
    }
    return "patch" in client.call("upload.contents", values), time.perf_counter() - started


def reader_megabytes(server: psutil.Process) -> float:
    """Of the largest of the processes that read."""
    sizes = [0]
    for child in server.children(recursive=True):
        with suppress(psutil.Error):
            sizes += [child.memory_info().rss] * ("read.capped" in " ".join(child.cmdline()))
    return max(sizes) / 2**20


def server_rows():
    from svarbp.components.server.accounts import Accounts

    from tests.dashboard.client import Client
    from tests.series import costly_files
    from tests.servers import Server

    files = {p.name: p.read_bytes() for p in sorted(shared_file("inputs", "limits").iterdir())} | {
        "gretl, an unclosed quote": costly_files.unclosed_quote(),
        "gretl, a million attributes": costly_files.gretl(
            "<a " + " ".join(f'a{n}=""' for n in range(1_000_000)) + "/>"
        ),
        "xls, a cell in the last corner": costly_files.far_xls(),
        "ods, one cell repeated 20 million times": costly_files.repeated_ods(20_000, 1_000),
    }
    ordinary = (daily_csv(500, 5) + b"\n" * n for n in count())  # each is new to the server
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        server = Server(folder, "--login", "--workers", "1")
        clients = {name: Client(server.url) for name in ("ann", "bob")}
        for name in clients:
            Accounts(server.folder / "data").set_password(name, PASSWORD)
        with server:
            for name, client in clients.items():
                client.log_in(name, PASSWORD)
                upload(client, next(ordinary))
            ann, bob = clients.values()
            process = psutil.Process(server.process.pid)
            alone = np.median([upload(bob, next(ordinary))[1] for _ in range(11)])
            yield "the ordinary file alone", "", "read", f"{alone:.2f}", "", "", ""
            for name, content in files.items():
                costly, others, peaks = pool.submit(upload, ann, content), [], []
                while not (others and costly.done() and others[-1].done()):
                    if not others or others[-1].done():
                        others.append(pool.submit(upload, bob, next(ordinary)))
                    peaks.append((reader_megabytes(process), process.memory_info().rss / 2**20))
                    wait(others[-1:], 0.05)
                assert all(other.result()[0] for other in others), "the second user was refused"
                read, seconds = costly.result()
                yield (
                    name,
                    f"{len(content) / 1024:.0f}",
                    "read" if read else "refused",
                    f"{seconds:.1f}",
                    *(f"{peak:.0f}" for peak in np.max(peaks, axis=0)),
                    f"{max(other.result()[1] for other in others):.2f}",
                )


def main(parts: list[str]) -> None:
    if "server" in parts:
        memory = ["reading process, MB", "server, MB"]
        columns = ["file", "KB", "outcome", "seconds", *memory, "second user's slowest, seconds"]
        print_table(columns, server_rows())
    if "sizes" in parts:
        print_table(["file", "MB", "outcome", "CPU seconds", "peak memory, MB"], size_rows())


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["measure", path]:
            measure(path)
        case parts:
            main(parts or ["server", "sizes"])
