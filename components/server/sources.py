"""The files behind an analysis.

A *source* is JSON: `{"sample": name}` or `{"file": hash, "name": file name}`, with the reader's
`options` if the user has set any. Uploads are kept as they came, under the hash of their content.
One that cannot be read stays in memory only, so that its owner can look at it and set options.
No upload is parsed in the server's own process.
"""

import hashlib
import json
import re
import threading
from collections import OrderedDict
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

from svarbp_core.errors import InputError
from svarbp_core.export.project import Project, read_project
from svarbp_core.series.read.account import Preview, Reading
from svarbp_core.series.read.apart import Stopped, run_apart
from svarbp_core.series.read.capped import Caps
from svarbp_core.series.read.files import preview_file, read_apart, read_file
from svarbp_core.series.read.limits import MAX_BYTES
from svarbp_core.series.read.options import ReadOptions

from ..samples import FOLDER, SAMPLES
from .files import Writer, write_whole
from .readings import Readings

Source = Mapping[str, Any]
Result = TypeVar("Result")


def source_name(source: Source) -> str:
    sample = SAMPLES.get(source.get("sample", ""))
    return sample.title if sample else str(source.get("name", "file"))


class _Unread:
    """The latest uploads that have not been read yet, by the path that they would be kept at."""

    def __init__(self, room: int) -> None:
        self._room, self._lock = room, threading.Lock()
        self.files: OrderedDict[Path, bytes] = OrderedDict()

    def hold(self, path: Path, content: bytes) -> None:
        with self._lock:
            self.files[path] = content
            self.files.move_to_end(path)
            while sum(map(len, self.files.values())) > self._room:
                self.files.popitem(last=False)

    def drop(self, path: Path) -> None:
        with self._lock:
            self.files.pop(path, None)


_UNREAD = _Unread(4 * MAX_BYTES)
_READINGS = Readings()


class Sources:
    """One user's uploads, and the samples."""

    def __init__(self, folder: Path, write: Writer = write_whole) -> None:
        self._folder, self._write = folder, write

    def add(
        self, content: bytes, name: str, options: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        source = {"file": hashlib.sha256(content).hexdigest(), "name": name}
        _READINGS.allow_retry(path := self._folder / source["file"])
        if not path.is_file():
            _UNREAD.hold(path, content)
            self._outcome({**source, "options": options})
        return source

    def content(self, source: Source) -> bytes:
        held = _UNREAD.files.get(path := self._path(source))
        return path.read_bytes() if held is None else held

    def reading(self, source: Source) -> Reading:
        outcome = self._outcome(source)
        if isinstance(outcome, InputError):
            raise outcome.with_traceback(None)
        return outcome

    def preview(self, source: Source) -> Preview | None:
        """The raw cells, also of a file that cannot be read as series."""
        outcome = self._outcome(source)
        if isinstance(outcome, Reading):
            return outcome.preview
        for options in (source.get("options"), None):
            if isinstance(outcome, Stopped):
                break
            found = self._cached("preview", preview_file, {**source, "options": options})
            if isinstance(found, Preview):
                return found
            outcome = found
        return None

    def look_at(self, content: bytes, name: str) -> Reading:
        """The reading of an upload that is not to be kept."""
        with _READINGS.turn(self._folder):
            return read_apart(content, name)

    def unpack_project(self, content: bytes) -> Project:
        with _READINGS.turn(self._folder):
            return run_apart(partial(read_project, content), Caps.for_size(len(content)))

    def identity(self, source: Source) -> list[Any]:
        """What the table read from a source depends on."""
        path = self._path(source)
        content = _digest(path) if "sample" in source else path.name
        return [content, source.get("options") or {}]

    def keep_only(self, sources: Collection[Source]) -> None:
        """Delete all other uploads."""
        kept = {source.get("file") for source in sources}
        for path in self._folder.glob("?" * 64):
            if path.name not in kept:
                path.unlink(missing_ok=True)

    def _outcome(self, source: Source) -> Reading | InputError:
        """The first reading that succeeds stores the file."""
        path, name = self._path(source), source_name(source)
        read = read_file if path.parent == FOLDER else read_apart
        outcome = self._cached(f"read {name}", lambda data, given: read(data, name, given), source)
        if isinstance(outcome, Reading) and (held := _UNREAD.files.get(path)) is not None:
            try:
                self._write(path, held)
            finally:
                _UNREAD.drop(path)
        return outcome

    def _cached(
        self, purpose: str, read: Callable[[bytes, ReadOptions], Result], source: Source
    ) -> Result | InputError:
        options = source.get("options") or {}
        key = self._path(source), purpose, json.dumps(options, sort_keys=True)
        return _READINGS.outcome(
            self._folder, key, lambda: read(self.content(source), ReadOptions.checked(**options))
        )

    def _path(self, source: Source) -> Path:
        if source.get("sample") in SAMPLES:
            return FOLDER / f"{source['sample']}.csv"
        path = self._folder / (digest := str(source.get("file")))
        if not re.fullmatch(r"[0-9a-f]{64}", digest) or not (
            path in _UNREAD.files or path.is_file()
        ):
            raise InputError(
                f"{source_name(source)} is not among your files on this server. Upload it again, "
                "or pick a sample."
            )
        return path


@lru_cache
def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
