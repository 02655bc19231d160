"""Shares the workers fairly: between users first, then in favour of jobs that have had least."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from svarbp_core.jobs.process import Slot

_QUICK = 3.0  # seconds of work after which a job makes way for newer ones


@dataclass(eq=False)
class Turns:
    """One job's account with the workers."""

    owner: str = ""
    check: Callable[[], None] = lambda: None  # raises when the job should stop
    seconds: float = 0.0
    label: str = ""
    done: int = 0
    total: int = 0
    held: list[float] = field(default_factory=list)  # when each slot in use was taken

    def used(self) -> float:
        """Seconds of the workers' time, those in progress included."""
        return self.seconds + sum(time.monotonic() - taken for taken in tuple(self.held))


class Sharing:
    def __init__(self, slots: Sequence[Slot]) -> None:
        self._free = list(slots)
        self._changed = threading.Condition()
        self._waiting: list[Turns] = []
        self._active: list[Turns] = []
        self._last_served: dict[str, float] = {}

    @contextmanager
    def job(self, turns: Turns) -> Iterator[None]:
        """While a quick job is between its steps, long jobs leave one worker free for it."""
        with self._changed:
            self._active.append(turns)
        try:
            yield
        finally:
            with self._changed:
                self._active.remove(turns)
                self._changed.notify_all()

    @contextmanager
    def slot(self, turns: Turns) -> Iterator[Slot]:
        with self._changed:
            self._waiting.append(turns)
            try:
                while self._next() is not turns:
                    turns.check()
                    self._changed.wait(0.2)
            finally:
                self._waiting.remove(turns)
                self._changed.notify_all()
            slot, taken = self._free.pop(), time.monotonic()
            self._last_served[turns.owner] = taken
            turns.held.append(taken)
        try:
            yield slot
        finally:
            with self._changed:
                turns.held.remove(taken)
                turns.seconds += time.monotonic() - taken
                self._free.append(slot)
                self._changed.notify_all()

    def _next(self) -> Turns | None:
        between_steps = any(
            job.seconds < _QUICK and not job.held and job not in self._waiting
            for job in self._active
        )
        spare = len(self._free) > between_steps
        ready = [job for job in self._waiting if spare or (self._free and job.seconds < _QUICK)]
        return min(
            ready, key=lambda job: (self._last_served.get(job.owner, 0), job.seconds), default=None
        )
