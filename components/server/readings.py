"""Reading uploads outside the server's process, and remembering what came of it.

A user's files are read one at a time, and only so many of that user's requests may wait for
them. So nobody can hold all the processes that read, or all the server's threads.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from svarbp_core.errors import InputError
from svarbp_core.series.read.account import Reading
from svarbp_core.series.read.apart import NoProcess, Stopped

Result = TypeVar("Result")

MOST_WAITING = 8  # a browser sends up to six requests at once
_MOST_KEPT, _ROOM = 64, 500 * 2**20


@dataclass
class _Line:
    lock: threading.Lock = field(default_factory=threading.Lock)
    length: int = 0


class Readings:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._lines: dict[Hashable, _Line] = {}
        self._kept: OrderedDict[tuple[Hashable, ...], tuple[Any, int]] = OrderedDict()

    @contextmanager
    def turn(self, user: Hashable) -> Iterator[None]:
        with self._lock:
            line = self._lines.setdefault(user, _Line())
            if line.length >= MOST_WAITING:
                raise InputError("Your other files are still being read. Try again in a moment.")
            line.length += 1
        try:
            with line.lock:
                yield
        finally:
            with self._lock:
                line.length -= 1
                if not line.length:
                    del self._lines[user]

    def outcome(
        self, user: Hashable, key: tuple[Hashable, ...], read: Callable[[], Result]
    ) -> Result | InputError:
        """The result of `read`, or its refusal. The key starts with the file's path."""
        if (found := self._find(key)) is not None:
            return found
        with self.turn(user):
            if (found := self._find(key)) is None:  # the request before may have read the same
                try:
                    found = read()
                except NoProcess:
                    raise
                except InputError as error:
                    found = error.with_traceback(None)
                    found.__context__ = None  # whose frames hold the file
                self._keep(key, found)
            return found

    def allow_retry(self, path: Hashable) -> None:
        """A reading may have been stopped by chance, such as by a machine short of memory."""
        with self._lock:
            for key, (found, _) in list(self._kept.items()):
                if key[0] == path and isinstance(found, Stopped):
                    del self._kept[key]

    def _find(self, key: tuple[Hashable, ...]) -> Any:
        with self._lock:
            if key not in self._kept:
                return None
            self._kept.move_to_end(key)
            return self._kept[key][0]

    def _keep(self, key: tuple[Hashable, ...], found: object) -> None:
        kept = self._kept
        with self._lock:
            kept[key] = found, 8 * found.frame.size if isinstance(found, Reading) else 0
            while len(kept) > _MOST_KEPT or sum(size for _, size in kept.values()) > _ROOM:
                kept.popitem(last=False)
