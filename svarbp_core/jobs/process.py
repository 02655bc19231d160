"""One persistent worker process, which is replaced when it dies or has to be stopped."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from typing import Any, Protocol

import psutil
from loky import ProcessPoolExecutor
from loky.process_executor import BrokenProcessPool

from svarbp_core.errors import WorkError

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
# loky would take loaded kernels for a leak and replace the process behind our back.
_ENVIRONMENT = _ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}
_FULL = 0.9  # of the limit on memory; an idle worker that holds more is replaced
_GRACE = 2.0  # seconds for which an unwanted piece of work may finish, to spare a restart


class WorkerLost(WorkError):
    def __init__(self) -> None:
        super().__init__("A worker process stopped unexpectedly, and again on a retry. Try again.")


class Slot(Protocol):
    """A place where one piece of work runs at a time."""

    def run(self, work: Callable[[], Any], check: Callable[[], None]) -> Any:
        """`check` is called now and then, and raises if the work is no longer wanted."""

    def close(self) -> None: ...


class WorkerProcess:
    def __init__(self, megabytes: int | None = None) -> None:
        self._megabytes = megabytes
        self._pool: ProcessPoolExecutor | None = None
        self._process: psutil.Process | None = None

    def run(self, work: Callable[[], Any], check: Callable[[], None]) -> Any:
        try:
            future = self._started().submit(work)
            while not wait([future], timeout=0.05).done:
                try:
                    check()
                except BaseException:
                    if not wait([future], timeout=_GRACE).done:
                        self.close()
                    raise
                self._check_memory()
            if self._share_of_memory() > _FULL:  # the next job must not pay for this one's
                self.close()
            return future.result()
        except (BrokenProcessPool, psutil.NoSuchProcess):
            self.close()
            raise WorkerLost from None

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(wait=False, kill_workers=True)

    def _started(self) -> ProcessPoolExecutor:
        if self._pool is None:
            self._pool = ProcessPoolExecutor(
                max_workers=1, initializer=_set_up, initargs=(os.getpid(),), env=_ENVIRONMENT
            )
            self._process = psutil.Process(self._pool.submit(os.getpid).result())
        return self._pool

    def _check_memory(self) -> None:
        if self._share_of_memory() > 1:
            self.close()
            raise WorkError(
                f"The work needed more than the {self._megabytes} MB that a job may use. Use "
                "fewer series, lags or draws, or raise the server's limit."
            )

    def _share_of_memory(self) -> float:
        if not (self._megabytes and self._process):
            return 0
        return self._process.memory_info().rss / (self._megabytes * 2**20)


def _set_up(parent: int) -> None:
    """A worker must not outlive a parent that was killed, and leaves Ctrl-C to the parent."""
    gc.set_threshold(10_000)  # imports and numba's compiler make many objects and little garbage
    if hasattr(os, "nice"):
        os.nice(2)  # answering a click comes first; with more, any other program starves the jobs
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    process = psutil.Process(parent)

    def watch() -> None:
        try:
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        finally:
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
