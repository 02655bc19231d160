"""The caps on reading one file, and the loop of the process that `apart.py` starts."""

import faulthandler
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

from svarbp_core.errors import InputError

LONGEST_WAIT = 900  # seconds on the clock, however little of the processor the work gets
_FULL_SIZE = 2**20  # a packed file of this size can hold as much as the limits allow


@dataclass(frozen=True)
class Caps:
    """Memory beyond what the process holds already, and processor time."""

    megabytes: int
    seconds: float

    @classmethod
    def for_size(cls, size: int) -> "Caps":
        """A small file has no use for gigabytes or minutes."""
        share = min(1, size / _FULL_SIZE)
        return cls(400 + 10 * round(260 * share), round(10 + 290 * share))


def serve() -> None:
    """Do one piece of work after another, until the caller goes away."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answers
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the caller
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    answer = pickle.dumps(os.getpid())
    while True:
        answers.write(answer)
        answers.flush()
        del answer
        _limit_memory(None)
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        answer = _outcome(*request)
        del request


def _outcome(work: Callable[[], Any], caps: Caps) -> bytes:
    # Ends the process even inside a library, should the caller be killed while it watches.
    faulthandler.dump_traceback_later(min(LONGEST_WAIT, 30 * caps.seconds), exit=True)
    _limit_memory(caps.megabytes)
    try:
        return pickle.dumps((False, work()), pickle.HIGHEST_PROTOCOL)
    except InputError as error:
        return pickle.dumps((True, error))
    except MemoryError:
        _limit_memory(None)
        return pickle.dumps((True, MemoryError()))
    except Exception:
        return pickle.dumps((True, RuntimeError(f"The reader failed.\n{traceback.format_exc()}")))
    finally:
        faulthandler.cancel_dump_traceback_later()


def _limit_memory(megabytes: int | None) -> None:
    """Linux refuses the memory itself. macOS takes the limit and ignores it; Windows has none."""
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        soft = psutil.Process().memory_info().data + megabytes * 2**20 if megabytes else hard
        with suppress(ValueError):  # a lower limit is in force already
            resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
