"""Background jobs: identical ones run once, and one that nobody waits for any more stops."""

import logging
import threading
from collections import OrderedDict
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from svarbp_core.errors import InputError, WorkError
from svarbp_core.jobs.memory import ModelMemory
from svarbp_core.jobs.results import Job, Results
from svarbp_core.jobs.sharing import Rank, Turns
from svarbp_core.jobs.store import Store, content_key
from svarbp_core.jobs.warming import Pieces, Warming
from svarbp_core.jobs.workers import Workers
from svarbp_core.settings import Choice

_LOG = logging.getLogger(__name__)
_REMEMBERED = 2000  # failures and cancellations


@dataclass(frozen=True)
class Status:
    state: Literal["done", "running", "failed", "cancelled"]
    message: str = ""
    share: float | None = None  # of the current step
    retry: bool = False  # whether trying again could help
    choices: tuple[Choice, ...] = ()  # settings that would lift a refusal


@dataclass(frozen=True)
class Limits:
    jobs: int = 200
    jobs_each: int = 20
    seconds: float = 3600  # of the workers' time
    megabytes: int = 4096  # for the models that jobs hold in this process


@dataclass
class _Run:
    """It also serves jobs that differ in settings which it is not `expected` to read. Should it
    read one after all, they do not find its result, and get a run of their own."""

    job: Job
    base: str
    expected: Collection[str] | None
    turns: Turns
    clients: dict[str, str] = field(default_factory=dict)  # with the name of each one's own job

    def serves(self, job: Job, base: str | None) -> bool:
        return base == self.base and job.values(self.expected) == self.job.values(self.expected)


def _name(job: Job, base: str) -> str:
    return content_key(base, job.settings)


class _Unwanted(Exception):
    pass


class Queue:
    """A *client* is one browser tab; an *owner* is the user whose turn a job takes."""

    def __init__(self, store: Store, workers: Workers, limits: Limits | None = None) -> None:
        self._results, self._workers, self._limits = Results(store), workers, limits or Limits()
        self._memory = ModelMemory(self._limits.megabytes)
        self._lock = threading.RLock()
        self._running: dict[str, _Run] = {}
        self._ended: OrderedDict[tuple[str, str], Status] = OrderedDict()
        self._closed = False
        self._warming = Warming(workers)
        self.ranks: Mapping[Hashable, Rank] = {}  # by kind of job

    @property
    def warming(self) -> bool:
        return self._warming.starting

    def warm_up(self, first: Pieces, later: Pieces = ()) -> None:
        self._warming.start(first, later)

    def result(self, job: Job) -> Any:
        return found.value if (found := self._results.find(job)) else None

    def settings_read(self, job: Job) -> Collection[str]:
        """Those that its result rests on, if it has one."""
        return found.read if (found := self._results.find(job)) else ()

    def request(self, job: Job, client: str, owner: str) -> Status:
        """Say how a job stands, and start it or what it needs if that has not happened."""
        with self._lock:
            if self._results.find(job):
                return Status("done")
            for need in job.needs:
                if (status := self.request(need, client, owner)).state != "done":
                    return status
            if (base := self._results.base(job)) is None:  # a need has just left the cache
                return Status("running", "Waiting for a worker")
            name = _name(job, base)
            if ended := self._ended.get((name, client)) or self._ended.get((name, "")):
                return ended
            run = next((run for run in self._running.values() if run.serves(job, base)), None)
            if run is None:
                if refusal := self._refusal(owner):
                    return refusal
                run = self._start(job, base, owner)
            run.clients[client] = name
            turns = run.turns
        if self.warming:
            return Status("running", "Starting the workers; the first start compiles for a while")
        share = turns.done / turns.total if turns.total > 1 else None
        return Status("running", turns.label or "Waiting for a worker", share)

    def keep_only(self, client: str, jobs: Collection[Job]) -> None:
        """The client has moved on from all its other jobs."""
        with self._lock:
            for run in [run for run in self._running.values() if client in run.clients]:
                alike = [job for job in jobs if job.key == run.job.key]
                if not any(run.serves(job, self._results.base(job)) for job in alike):
                    del run.clients[client]

    def cancel(self, client: str) -> None:
        """Stop this client's jobs, unless someone else is waiting for them too."""
        with self._lock:
            for run in self._running.values():
                if name := run.clients.pop(client, None):
                    self._end(name, client, Status("cancelled", "Cancelled.", retry=True))

    def forgive(self, client: str) -> None:
        """Let cancelled and failed jobs start again."""
        with self._lock:
            for key, who in list(self._ended):
                if who in (client, "") and self._ended[key, who].retry:
                    del self._ended[key, who]

    def close(self) -> None:
        self._closed = self._warming.closed = True
        self._workers.close()

    def _refusal(self, owner: str) -> Status | None:
        wanted = [run for run in self._running.values() if run.clients]
        own = sum(run.turns.owner == owner for run in wanted)
        if own >= self._limits.jobs_each or len(wanted) >= self._limits.jobs:
            return Status("failed", "Too many jobs are waiting. Try again soon.", retry=True)
        return None

    def _start(self, job: Job, base: str, owner: str) -> _Run:
        turns = Turns(owner, rank=self.ranks.get(job.kind, Rank.IN_VIEW))
        run = self._running[_name(job, base)] = _Run(job, base, self._results.expected(job), turns)
        turns.check = partial(self._check, run)
        inputs = [self.result(need) for need in job.needs]
        threading.Thread(target=self._work, args=(run, inputs), daemon=True).start()
        return run

    def _check(self, run: _Run) -> None:
        if self._closed or not run.clients:
            raise _Unwanted
        if run.turns.used() > self._limits.seconds:
            raise WorkError(
                f"The work took longer than the {self._limits.seconds:g} seconds that a job may "
                "use. Use fewer draws, series or lags, or raise the server's limit."
            )

    def _work(self, run: _Run, inputs: list[Any]) -> None:
        with self._lock:  # held by `request` until the first client is recorded
            executor = self._workers._for_job(run.turns)
        job, name, failure = run.job, _name(run.job, run.base), None
        try:
            with self._memory.job(run.turns), executor.sharing.job(run.turns):
                self._results.keep(job, run.base, job.run(executor, *inputs))
        except _Unwanted:
            pass
        except (InputError, WorkError) as error:
            choices = tuple(getattr(error, "choices", ()))
            failure = Status("failed", str(error), None, isinstance(error, WorkError), choices)
        except Exception as error:
            if not self._closed:
                _LOG.exception("A job failed.")
            message = f"An unexpected fault stopped the work ({type(error).__name__}: {error})."
            failure = Status("failed", f"{message} The server's log has the details.", retry=True)
        with self._lock:
            if failure:
                self._end(name, "", failure)
            del self._running[name]

    def _end(self, key: str, client: str, status: Status) -> None:
        self._ended[key, client] = status
        while len(self._ended) > _REMEMBERED:
            self._ended.popitem(last=False)
