import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from distributed import Client

from benchmarks.designs import design_d
from svarbp_core import InputError, Workers, wald_profile
from tests.servers import ROOT, free_port, wait_for


def dask(stack, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    process = subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def test_a_cluster_gives_the_local_numbers_though_a_worker_is_killed():
    port, data = free_port(), design_d(0, length=140, n=2)
    address, settings = f"tcp://127.0.0.1:{port}", {"lags": 1, "draws": 199, "seed": 5}
    expected = wald_profile(data, **settings).to_dict()
    with ExitStack() as stack:
        dask(stack, "scheduler", "--port", str(port), "--dashboard-address", "127.0.0.1:0")
        flags = ["--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
        processes = [dask(stack, "worker", address, "--name", name, *flags) for name in "ab"]
        watcher = stack.enter_context(Client(address, timeout=90, set_as_default=False))
        watcher.wait_for_workers(2, timeout=90)
        workers = stack.enter_context(Workers(scheduler=address))
        running = stack.enter_context(ThreadPoolExecutor()).submit(
            wald_profile, data, workers=workers, **settings
        )

        def drawing():
            def state(dask_worker):
                busy = dask_worker.state.executing_count and dask_worker.state.executed_count > 3
                return dask_worker.name, busy

            return dict(watcher.run(state).values())["a"]

        wait_for(drawing)
        processes[0].kill()
        assert not running.done()
        assert running.result(120).to_dict() == expected


def test_an_absent_scheduler_is_a_message():
    with pytest.raises(InputError, match="No Dask scheduler"):
        Workers(scheduler="nonsense://127.0.0.1:1")
