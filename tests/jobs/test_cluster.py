import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial

import psutil
import pytest
from distributed import Client

from benchmarks.designs import design_d
from svarbp_core import InputError, Workers, wald_profile
from svarbp_core.execution import call
from svarbp_core.jobs.queue import Limits, Queue
from svarbp_core.jobs.results import Job
from svarbp_core.jobs.store import Store
from tests.servers import ROOT, free_port, is_alive, wait_for

pytestmark = pytest.mark.xdist_group("cluster")


def dask(stack, *arguments):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-m", "dask", *arguments, *local]
    process = psutil.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL)
    stack.callback(stop, process)
    return process


def stop(process):
    with suppress(psutil.NoSuchProcess):
        for each in [process, *process.children(recursive=True)]:
            each.kill()
    process.wait()


@pytest.fixture(scope="module")
def cluster():
    """Its address, a client, and a worker to kill. The other runs under a nanny, as is usual."""
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    with ExitStack() as stack:
        dask(stack, "scheduler", "--port", str(port))
        doomed = dask(stack, "worker", address, "--name", "a", "--nthreads", "1", "--no-nanny")
        dask(stack, "worker", address, "--name", "b", "--nthreads", "1")
        watcher = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        watcher.wait_for_workers(2, timeout=120)
        yield address, watcher, doomed


def test_a_cluster_gives_the_local_numbers_though_a_worker_is_killed(cluster):
    address, watcher, doomed = cluster
    data, settings = design_d(0, length=140, n=2), {"lags": 1, "draws": 79, "seed": 5}
    expected = wald_profile(data, **settings).to_dict()
    with Workers(scheduler=address) as workers, ThreadPoolExecutor() as threads:
        running = threads.submit(wald_profile, data, workers=workers, **settings)

        def busy(dask_worker):
            return dask_worker.name, dask_worker.state.executing_count

        wait_for(lambda: dict(watcher.run(busy).values())["a"])
        doomed.kill()
        assert running.result(240).to_dict() == expected


@pytest.mark.parametrize("reason", ["cancel", "time"])
def test_a_running_piece_stops_with_its_job(cluster, tmp_path, reason):
    def endless(path):
        path.write_text(str(os.getpid()))
        time.sleep(600)

    mark, limits = tmp_path / "pid", Limits()
    job = Job("a", lambda executor: call(executor, "Working", partial(endless, mark)))
    with Workers(scheduler=cluster[0]) as workers:
        queue = Queue(Store(tmp_path / "cache"), workers, limits)
        queue.request(job, "tab", "ann")
        process = psutil.Process(int(wait_for(lambda: mark.exists() and mark.read_text())))
        if reason == "cancel":
            queue.cancel("tab")
        else:
            object.__setattr__(limits, "seconds", 0)  # time is up, however long the start took
            wait_for(lambda: "longer than" in queue.request(job, "tab", "ann").message)
        wait_for(lambda: not is_alive(process))
        assert call(workers, "", partial(abs, -1)) == 1


def test_an_absent_scheduler_is_a_message():
    with pytest.raises(InputError, match="No Dask scheduler"):
        Workers(scheduler="nonsense://127.0.0.1:1")
