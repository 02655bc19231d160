import os
import pickle
import shutil
import signal
import sqlite3
import threading
import time
from functools import partial
from pathlib import Path

import diskcache
import numpy as np
import pytest

from svarbp_core import InputError, Workers
from svarbp_core.execution import call, reserve_memory
from svarbp_core.jobs.queue import Limits, Queue
from svarbp_core.jobs.results import Job
from svarbp_core.jobs.store import Store
from tests.servers import wait_for

pytestmark = pytest.mark.xdist_group("queue")


@pytest.fixture(scope="module")
def workers():
    with Workers(2, megabytes=600) as running:
        yield running


@pytest.fixture
def queue(workers, tmp_path):
    return Queue(Store(tmp_path / "cache"), workers)


def ended(queue, job, client="tab", owner="ann"):
    return wait_for(lambda: (s := queue.request(job, client, owner)).state != "running" and s)


def mark(folder, item):
    (Path(folder) / f"{item}-{time.monotonic_ns()}").touch()
    time.sleep(0.05)
    return item


def marking(key, folder, count):
    folder.mkdir()
    return Job(key, lambda executor: executor.map(partial(mark, folder), range(count), "Marking"))


def marks(folder):
    return len(list(folder.iterdir()))


def once(key, work):
    return Job(key, lambda executor: call(executor, "Working", work))


def test_identical_jobs_run_once_and_their_result_outlives_the_server(queue, tmp_path):
    job = marking("a", tmp_path / "marks", 20)
    queue.request(job, "other tab", "bob")
    assert ended(queue, job).state == "done"
    assert (marks(tmp_path / "marks"), Store(tmp_path / "cache").get("a")) == (20, list(range(20)))


def test_a_job_gets_the_results_that_it_needs(queue):
    job = Job("b", lambda _, value: value + 1, needs=(once("a", partial(abs, -4)),))
    ended(queue, job)
    assert queue.result(job) == 5


def test_cancelling_stops_the_work_unless_another_tab_wants_it(queue, tmp_path):
    job = marking("a", tmp_path / "marks", 100_000)
    queue.request(job, "first", "ann")
    wait_for(lambda: queue.request(job, "second", "bob").share)
    queue.cancel("first")
    assert queue.request(job, "first", "ann").state == "cancelled"
    so_far = marks(tmp_path / "marks")
    wait_for(lambda: marks(tmp_path / "marks") > so_far + 20)
    queue.keep_only("second", [])
    wait_for(lambda: not queue._running)
    queue.forgive("first")
    assert queue.request(job, "first", "ann").state == "running"
    queue.cancel("first")


def test_a_long_job_does_not_hold_up_another_users_click(queue, tmp_path):
    long = marking("long", tmp_path / "marks", 100_000)
    wait_for(lambda: queue.request(long, "tab", "ann").share)
    assert ended(queue, once("click", partial(abs, -1)), "other", "bob").state == "done"
    assert queue.request(long, "tab", "ann").state == "running"
    queue.cancel("tab")


def refuse():
    raise InputError("Use fewer lags.")


def die(flag=None):
    if flag is None or not flag.exists():
        if flag:
            flag.touch()
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return "alive"


def swell():
    held = np.ones(100_000_000)
    time.sleep(30)
    return held[0]


@pytest.mark.parametrize(
    ("work", "message", "retry"),
    [
        (refuse, "Use fewer lags.", False),
        (partial(int, "x"), "An unexpected fault", True),
        (die, "stopped unexpectedly", True),
        (swell, "more than the 600 MB", True),
    ],
)
def test_a_failure_is_a_message_and_the_workers_go_on(queue, work, message, retry):
    job = once("a", work)
    status = ended(queue, job)
    assert (status.state, message in status.message, status.retry) == ("failed", True, retry)
    assert queue.result(job) is None
    assert ended(queue, once("b", partial(abs, -1))).state == "done"


def test_work_on_a_killed_worker_is_done_again(queue, tmp_path):
    job = once("a", partial(die, tmp_path / "died"))
    ended(queue, job)
    assert queue.result(job) == "alive"


def test_limits_on_time_and_on_the_number_of_jobs(workers, tmp_path):
    queue = Queue(Store(tmp_path), workers, Limits(jobs_each=1, seconds=1))
    endless = once("a", partial(time.sleep, 600))
    queue.request(endless, "tab", "ann")
    assert "Too many jobs" in queue.request(once("b", int), "tab", "ann").message
    assert "longer than the 1 seconds" in ended(queue, endless).message


def hold(megabytes):
    """Keeps memory for good, as loaded kernels do, and lasts past loky's next look at it."""
    np.held = np.ones(megabytes * 2**17)
    time.sleep(1.1)
    return os.getpid()


@pytest.mark.filterwarnings("error")
def test_a_worker_that_holds_memory_within_its_limit_is_kept():
    with Workers(1, megabytes=600) as single:
        first = call(single, "", partial(hold, 320))
        assert call(single, "", os.getpid) == first


def test_large_models_take_turns_and_one_above_the_limit_is_refused(workers, tmp_path):
    queue, finish = Queue(Store(tmp_path), workers, Limits(megabytes=500)), threading.Event()

    def model(key, megabytes, then=lambda: True):
        return Job(key, lambda _: reserve_memory(megabytes * 2**20) or then())

    assert "too large for this server" in ended(queue, model("huge", 501)).message
    built = threading.Event()
    queue.request(model("first", 300, lambda: built.set() or finish.wait()), "tab", "ann")
    assert built.wait(60)
    second = model("second", 300)
    wait_for(lambda: "Waiting for memory" in queue.request(second, "tab", "ann").message)
    assert ended(queue, model("small", 100)).state == "done"
    finish.set()
    assert ended(queue, second).state == "done"


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_damaged_or_pickled_entries_are_misses(tmp_path):
    Store(tmp_path / "cache").set("cut", list(range(1000)))
    with diskcache.Cache(tmp_path / "cache") as raw:
        raw["cut"] = raw["cut"][:-9]
        raw["pickled"] = Trap(tmp_path / "ran")
        raw["bytes"] = pickle.dumps(Trap(tmp_path / "ran"))
    store = Store(tmp_path / "cache")
    assert [store.get(key) for key in ("cut", "pickled", "bytes")] == [None] * 3
    assert not (tmp_path / "ran").exists()


def test_a_damaged_database_starts_afresh(tmp_path):
    (tmp_path / "cache.db").write_bytes(b"not a database" * 100)
    Store(tmp_path).set("a", 1)
    assert Store(tmp_path).get("a") == 1


def scramble_all_but_the_first_pages(folder):
    content = (folder / "cache.db").read_bytes()
    (folder / "cache.db").write_bytes(content[:16384] + b"\xff" * (len(content) - 16384))


def drop_the_table(folder):
    with sqlite3.connect(folder / "cache.db") as database:
        database.execute("DROP TABLE Cache")
    database.close()


@pytest.mark.parametrize("harm", [scramble_all_but_the_first_pages, drop_the_table, shutil.rmtree])
def test_a_database_damaged_while_in_use_caches_again(tmp_path, harm):
    store = Store(tmp_path / "cache", in_memory=0)
    for key in range(50):
        store.set(str(key), os.urandom(500).hex())
    store.close()
    harm(tmp_path / "cache")
    assert store.get("7") is None
    store.set("new", [1])
    assert Store(tmp_path / "cache").get("new") == [1]


def test_without_a_usable_folder_results_stay_in_memory(tmp_path):
    (tmp_path / "file").touch()
    store = Store(tmp_path / "file" / "cache")
    store.set("a", [1])
    assert (store.get("a"), store.get("b")) == ([1], None)


def test_a_full_disk_keeps_results_in_memory(tmp_path, monkeypatch):
    def full(*_):
        raise sqlite3.OperationalError("database or disk is full")

    store = Store(tmp_path)
    monkeypatch.setattr(diskcache.Cache, "set", full)
    store.set("a", [1])
    assert store.get("a") == [1]


def test_the_cache_keeps_to_its_size(tmp_path):
    store = Store(tmp_path, megabytes=1)
    for key in range(40):
        store.set(str(key), os.urandom(100_000).hex())
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.val")) < 1.2 * 2**20
