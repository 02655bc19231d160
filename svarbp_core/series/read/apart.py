"""Reading a file in another process, under caps on memory and time.

Libraries trust the sizes that a file declares. On a damaged one they can crash, ask for all the
memory or never return, which must not end a notebook or a server. The caller watches the process
and stops it at a cap, which works on every system; `capped.py` is the other side. Starting a
process takes most of a second, so one that has done its work waits for the next file.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil

from svarbp_core.errors import InputError
from svarbp_core.series.read import capped
from svarbp_core.series.read.capped import Caps

Result = TypeVar("Result")

_MOST_AT_ONCE, _MOST_IDLE = 4, 2
_LOOK_EVERY = 0.02  # seconds
_SWOLLEN = 200 * 2**20  # a process that has grown by so much is not kept
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
_WAY_OUT = "Copy the table alone into a new file, or save it as CSV."


class Stopped(InputError):
    """The reading passed a cap or crashed, and other options would fare no better."""


class NoProcess(InputError):
    """The process could not be started, which is no fault of the file."""


def run_apart(work: Callable[[], Result], caps: Caps) -> Result:
    """`work()` in another process. What it raises is raised here. It must be fit for pickling."""
    pool = _pool
    with pool.places:
        process = pool.take()
        try:
            failed, outcome = process.run(work, caps)
        except BaseException:
            process.close()
            raise
        pool.give_back(process)
    if failed:
        raise outcome
    return outcome


def get_ready() -> None:
    """Start a process, unless one is waiting, so that the next file need not wait for it."""
    with suppress(NoProcess):
        _pool.give_back(_pool.take())


class _Process:
    def __init__(self) -> None:
        paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {capped.__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=sys.prefix,  # Windows cannot delete a folder in which a process waits
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": paths},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, TypeError) as error:  # an embedded Python may have no executable
            raise _no_process(str(error)) from None
        self._watched: psutil.Process | None = None
        try:
            # On Windows the child is only a launcher, so the process tells its own number.
            self._watched = psutil.Process(self._ask(None).result(capped.LONGEST_WAIT))
            self._fresh = self._memory()
        except BaseException as error:
            self.close()
            if isinstance(error, Exception):
                raise _no_process(f"{sys.executable} did not answer") from error
            raise

    def run(self, work: Callable[[], Any], caps: Caps) -> tuple[bool, Any]:
        """Whether the work failed, and its error or result."""
        request = pickle.dumps((work, caps), pickle.HIGHEST_PROTOCOL)
        try:
            memory, seconds, started = self._memory(), self._seconds(), time.monotonic()
            answer = self._ask(request)
            while not wait([answer], _LOOK_EVERY).done:
                if self._memory() - memory > caps.megabytes * 2**20:
                    raise _too_large(caps)
                # Processor time, so that a busy machine does not refuse a good file.
                slow = self._seconds() - seconds > caps.seconds
                if slow or time.monotonic() - started > capped.LONGEST_WAIT:
                    raise Stopped(
                        f"Reading the file took more than the {caps.seconds:g} seconds that a "
                        f"file of its size is given, so it was stopped. {_WAY_OUT}"
                    )
            failed, outcome = answer.result()
        except (psutil.Error, OSError, EOFError, pickle.UnpicklingError):
            raise Stopped(
                "The file cannot be opened, because the library that reads it stopped. It is "
                f"damaged, or it needs more than the {caps.megabytes:,} MB of memory that a file "
                "of its size is given, as a workbook can with a cell far from its table. "
                + _WAY_OUT
            ) from None
        if isinstance(outcome, MemoryError):
            raise _too_large(caps)
        return failed, outcome

    @property
    def usable(self) -> bool:
        with suppress(psutil.Error):
            return self._child.poll() is None and self._memory() - self._fresh < _SWOLLEN
        return False

    def close(self) -> None:
        with suppress(psutil.Error):
            if self._watched:
                self._watched.kill()
        self._child.kill()
        self._child.wait()
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                pipe.close()

    def _ask(self, request: bytes | None) -> Future[Any]:
        """On a thread, since Windows cannot wait for a pipe with a time limit."""
        answer: Future[Any] = Future()

        def exchange() -> None:
            assert self._child.stdin and self._child.stdout
            try:
                if request:
                    self._child.stdin.write(request)
                    self._child.stdin.flush()
                # `capped.serve` wrote this; nothing of the file itself is unpickled.
                answer.set_result(pickle.load(self._child.stdout))
            except Exception as error:
                answer.set_exception(error)

        threading.Thread(target=exchange, daemon=True).start()
        return answer

    def _memory(self) -> int:
        assert self._watched
        used = self._watched.memory_info()
        return getattr(used, "private", used.rss)  # Windows also counts what is paged out

    def _seconds(self) -> float:
        assert self._watched
        return sum(self._watched.cpu_times()[:2])


def _too_large(caps: Caps) -> Stopped:
    return Stopped(
        f"Reading the file needed more than the {caps.megabytes:,} MB of memory that a file of its "
        "size is given, so it was stopped. In a workbook, the usual cause is a cell far from the "
        f"table. {_WAY_OUT}"
    )


def _no_process(reason: str) -> NoProcess:
    return NoProcess(
        f"The process that reads files could not be started ({reason}). Try again, and if this "
        "goes on, install SVAR-BP again."
    )


class _Pool:
    def __init__(self) -> None:
        self.places = threading.Semaphore(_MOST_AT_ONCE)
        self._idle: list[_Process] = []

    def take(self) -> _Process:
        with suppress(IndexError):
            while not (process := self._idle.pop()).usable:
                process.close()
            return process
        return _Process()

    def give_back(self, process: _Process) -> None:
        if process.usable and len(self._idle) < _MOST_IDLE:
            self._idle.append(process)
        else:
            process.close()

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()


def _start_afresh() -> None:
    """A fork must not talk to its parent's processes, or stop them when it ends."""
    global _pool
    _pool = _Pool()


_pool = _Pool()
atexit.register(lambda: _pool.close())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
