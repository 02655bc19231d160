"""Who gets a worker first. Threads stand in for the processes, so that no test depends on speed."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from numba.core.sigutils import normalize_signature
from svarbp.components.dashboard import PAGES
from svarbp.components.samples import FOLDER, SAMPLES
from svarbp.components.server.ranks import ranks_of

from svarbp_core import Workers, find_changes, read_series
from svarbp_core.equation.tasks import DRAWN_TESTS, EQUATION_FIT
from svarbp_core.execution import call
from svarbp_core.jobs import sharing, workers
from svarbp_core.jobs.queue import Queue
from svarbp_core.jobs.results import Job
from svarbp_core.jobs.sharing import Rank
from svarbp_core.jobs.store import Store
from svarbp_core.svar.tasks.breaks import SEARCH, SHOWN_DRAWN_PROFILE
from svarbp_core.warm_up import VERDICTS_KERNELS, kernel_named
from tests.servers import wait_for


class Thread:
    def __init__(self, _):
        self.pool = ThreadPoolExecutor()

    def run(self, work, check):
        future = self.pool.submit(work)
        while not wait([future], timeout=0.01).done:
            check()
        return future.result()

    def close(self):
        pass


class Bench:
    def __init__(self, folder, width):
        self.queue = Queue(Store(folder), Workers(width))
        self.queue.ranks = {rank: rank for rank in Rank}
        self.started, self.gate = [], threading.Event()

    def piece(self, name, held=False):
        return lambda: self.started.append(name) or not held or self.gate.wait(60)

    def ask(self, name, rank, held=False):
        job = Job(name, lambda executor: call(executor, "", self.piece(name, held)), kind=rank)
        self.queue.request(job, "tab", "ann")
        return job

    def await_queue_of(self, count):
        wait_for(lambda: len(self.queue._workers._sharing._waiting) == count)


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "WorkerProcess", Thread)
    monkeypatch.setattr(sharing, "_CALM", 0)
    made = []
    yield lambda width: made.append(Bench(tmp_path, width)) or made[0]
    made[0].gate.set()
    made[0].queue.close()


def test_the_verdict_and_its_kernels_come_first_and_other_kernels_last(bench):
    one = bench(1)
    one.queue.warm_up([one.piece("running", held=True), one.piece("kernel")], [one.piece("idle")])
    wait_for(lambda: one.started)
    for name, rank in (("later", Rank.LATER), ("in view", Rank.IN_VIEW), ("verdict", Rank.VERDICT)):
        one.ask(name, rank)
    one.await_queue_of(3)
    one.gate.set()
    wait_for(lambda: len(one.started) == 6)
    jobs = [name for name in one.started if name != "kernel"]
    assert jobs == ["running", "verdict", "in view", "later", "idle"]
    assert one.started[1] == "verdict"


def test_a_job_stops_the_compiling_of_other_kernels_which_resumes_afterwards(bench):
    one = bench(1)
    one.queue.warm_up([], [one.piece("idle", held=True)])
    wait_for(lambda: one.started)
    one.ask("click", Rank.LATER)
    wait_for(lambda: one.started == ["idle", "click", "idle"])


def test_on_a_cold_start_work_further_down_leaves_a_worker_for_what_is_in_view(bench):
    two = bench(2)
    two.ask("first", Rank.LATER, held=True)
    two.queue.warm_up([], [two.piece("idle")])
    wait_for(lambda: two.started)
    two.ask("second", Rank.LATER, held=True)
    wait_for(lambda: any(t.rank == Rank.LATER for t in two.queue._workers._sharing._waiting))
    job = two.ask("in view", Rank.IN_VIEW)
    wait_for(lambda: two.queue.result(job))
    assert two.started == ["first", "in view"]


def test_verdicts_rank_first_and_bootstraps_last():
    ranks = ranks_of(PAGES)
    assert ranks[SEARCH] == ranks[EQUATION_FIT] == Rank.VERDICT
    assert ranks[SHOWN_DRAWN_PROFILE] == ranks[DRAWN_TESTS] == Rank.LATER


def test_the_kernels_compiled_at_the_start_are_those_that_the_first_verdict_calls():
    settings = SAMPLES["us_monthly_2026"].settings
    data = {name: settings[name] for name in ("steps", "columns", "start", "gaps", "lags")}
    find_changes(read_series(FOLDER / "us_monthly_2026.csv"), **data)
    for path, types in VERDICTS_KERNELS.items():
        declared, _ = normalize_signature(f"({', '.join(types)},)")
        assert declared in kernel_named(path).signatures, path
