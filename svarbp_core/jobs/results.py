"""Jobs, and their results in the cache, each under the settings that its job read."""

import threading
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from svarbp_core.jobs.store import Store, content_key

_MOST_WAYS = 32  # in which one job has read its settings; an older one costs a recomputation


@dataclass(frozen=True)
class Job:
    """`run` gets an executor and the results of `needs`, and returns JSON that is not null.

    It runs on a thread of the caller's process, so it must hand all real work to the executor.
    `key` stands for all that the result depends on, apart from the needs and the `settings`. Of
    these only the ones count whose names `run` has put in `read`.
    """

    key: str
    run: Callable[..., Any]
    needs: tuple["Job", ...] = ()
    kind: Hashable = None  # its task, by which the queue ranks it
    settings: Mapping[str, Any] | None = None  # as JSON, without the defaults
    family: str = ""  # shared by the jobs that run the same code
    read: set[str] = field(default_factory=set, compare=False)

    def values(self, names: Collection[str] | None = None) -> dict[str, Any]:
        """Of these settings, or of all."""
        return {k: v for k, v in (self.settings or {}).items() if names is None or k in names}


class Found(NamedTuple):
    value: Any
    key: str
    read: Collection[str]


class Results:
    """Which settings a job reads may depend on their values, as a scheme's own settings do. So
    the cache lists the sets of names that were read, and a lookup tries each of them."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()

    def base(self, job: Job) -> str | None:
        """The key with those of the needs' results; None while one of these is missing."""
        keys = []
        for need in job.needs:
            if (found := self.find(need)) is None:
                return None
            keys.append(found.key)
        return content_key(job.key, keys) if keys else job.key

    def find(self, job: Job) -> Found | None:
        if (base := self.base(job)) is None:
            return None
        for read in [()] if job.settings is None else self._store.get(f"{base} reads") or ():
            key = _key(job, base, read)
            if (value := self._store.get(key)) is not None:
                return Found(value, key, read)
        return None

    def keep(self, job: Job, base: str, value: Any) -> None:
        self._store.set(_key(job, base, read := sorted(job.read)), value)
        if job.settings is None:
            return
        with self._lock:
            others = [each for each in self._store.get(f"{base} reads") or () if each != read]
            self._store.set(f"{base} reads", [read, *others][:_MOST_WAYS])
            self._store.set(f"{job.family} reads", sorted({*read, *(self.expected(job) or ())}))

    def expected(self, job: Job) -> Collection[str] | None:
        """All settings that jobs of its family have read; None before the first has finished."""
        names: list[str] | None = self._store.get(f"{job.family} reads") if job.family else None
        return names


def _key(job: Job, base: str, read: Collection[str]) -> str:
    return base if job.settings is None else content_key(base, read, job.values(read))
