"""A result is reused exactly when the settings that its job read are the same."""

import threading
from functools import partial
from itertools import product

import pytest
from pydantic import Field

from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS, call
from svarbp_core.jobs.process import WorkerProcess
from svarbp_core.jobs.queue import Queue
from svarbp_core.jobs.reads import Watched, noting
from svarbp_core.jobs.store import Store
from svarbp_core.jobs.task import Task
from svarbp_core.jobs.workers import Workers
from tests.servers import wait_for

pytestmark = pytest.mark.xdist_group("queue")


class Toy(Watched):
    side: str = "left"
    left: int = Field(default=0, ge=0)
    right: int = Field(default=0, ge=0)
    colour: str = "red"


def chosen(settings):
    return getattr(settings.changed(colour="blue"), settings.side)


def task(name, work, needs=()):
    def run(_, inputs, executor, *results):
        return {"value": call(executor, "Working", partial(work, inputs["settings"], *results))}

    return Task(name, lambda state: {"settings": Toy.of(state)}, run, needs)


def finished(queue, task, **settings):
    job = task.job(settings, "data", [])
    status = wait_for(lambda: (s := queue.request(job, "tab", "ann")).state != "running" and s)
    return queue.result(job)["value"] if status.state == "done" else status.message


@pytest.fixture
def queue(tmp_path, monkeypatch):
    monkeypatch.setattr(WorkerProcess, "run", lambda _, work, check: work())
    return Queue(Store(tmp_path), Workers(2))


def test_work_is_repeated_only_for_settings_that_it_or_its_need_read(queue):
    runs = []
    first = task("first", lambda s: runs.append("first") or chosen(s))
    second = task("second", lambda s, a: runs.append("second") or s.colour * a["value"], (first,))
    for side, left, right, colour in product(["left", "right"], [0, 1], [0, 2], ["red", "tan"]):
        found = finished(queue, second, side=side, left=left, right=right, colour=colour)
        assert found == colour * (left if side == "left" else right)
    assert (runs.count("first"), runs.count("second")) == (4, 8)


def test_reads_on_a_worker_process_count_and_outlive_the_server(tmp_path):
    reading = task("reading", chosen)
    with Workers(1) as workers:
        assert finished(Queue(Store(tmp_path), workers), reading, left=3) == 3
        later = Queue(Store(tmp_path), workers)
    assert later.result(reading.job({"left": 3, "right": 5}, "data", [])) == {"value": 3}
    assert later.result(reading.job({"left": 4}, "data", [])) is None
    assert later.result(reading.job({"left": 3}, "other data", [])) is None


def test_a_running_job_goes_on_when_a_setting_changes_that_it_does_not_read(queue):
    gate, runs = threading.Event(), []
    slow = task("slow", lambda s: runs.append(s.left) or ((not s.left or gate.wait(60)) and s.left))
    finished(queue, slow)
    queue.request(slow.job({"left": 1}, "data", []), "tab", "ann")
    queue.keep_only("tab", [recoloured := slow.job({"left": 1, "colour": "tan"}, "data", [])])
    assert queue.request(recoloured, "tab", "ann").state == "running"
    gate.set()
    assert (finished(queue, slow, left=1, colour="tan"), runs) == (1, [0, 1])


def test_a_job_that_joined_a_run_gets_its_own_if_that_reads_more_than_expected(queue):
    gate = threading.Event()
    slow = task("slow", lambda s: (s.side == "left" or gate.wait(60)) and chosen(s))
    finished(queue, slow)
    for right in (1, 2):
        queue.request(slow.job({"side": "right", "right": right}, "data", []), "tab", "ann")
    assert len(queue._running) == 1
    gate.set()
    assert [finished(queue, slow, side="right", right=right) for right in (2, 1)] == [2, 1]


def test_a_faulty_setting_stops_only_the_work_that_reads_it(queue):
    reading = task("reading", chosen)
    assert finished(queue, reading, left=2, right=-1, unknown=1) == 2
    assert finished(queue, reading, side="right", right=-1).startswith("right cannot be -1.")


def test_a_refusal_that_is_kept_as_a_result_depends_on_what_led_to_it():
    def refuse(settings):
        raise InputError(f"Not {settings.colour}.")

    def run(_, inputs, executor):
        with pytest.raises(InputError):
            call(executor, "Working", partial(refuse, inputs["settings"]))

    job = Task("refusing", lambda _: {"settings": Toy.of({})}, run).job({}, "data", [])
    job.run(IN_PROCESS)
    assert job.read == {"colour"}


@pytest.mark.parametrize("use", [dict, hash, Toy.model_dump, lambda s: s == s])
def test_using_the_settings_as_a_whole_reads_them_all(use):
    settings = Toy.of({})
    with noting(read := set()):
        use(settings)
    assert read == set(Toy.model_fields)


def test_a_read_that_nobody_notes_is_a_fault():
    with pytest.raises(RuntimeError, match="keeps no note"):
        chosen(Toy.of({}))
