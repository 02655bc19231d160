"""A user's saved analyses: one project file each, apart from the cache."""

import hashlib
import time
from dataclasses import dataclass
from pathlib import Path

from svarbp_core.errors import InputError
from svarbp_core.export.project import Project, read_project

from .files import write_whole


@dataclass(frozen=True)
class Entry:
    key: str
    name: str
    saved: str
    problem: str | None = None


class Library:
    """What is replaced or deleted moves to the folder `old`, from which it can be taken back."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def entries(self) -> list[Entry]:
        """Newest first."""
        found = []
        for path in self._folder.glob("*.svarbp"):
            try:
                project = read_project(path.read_bytes(), with_files=False)
                found.append(Entry(path.stem, project.name, project.saved))
            except InputError as error:
                found.append(Entry(path.stem, path.name, "", str(error)))
        return sorted(found, key=lambda entry: entry.saved, reverse=True)

    def save(self, project: Project) -> bool:
        """Whether it took the place of one with the same name."""
        path = self._folder / f"{hashlib.sha256(project.name.encode()).hexdigest()[:24]}.svarbp"
        if replaces := path.exists():
            write_whole(self._old(path), path.read_bytes())
        write_whole(path, project.to_bytes())
        return replaces

    def content(self, key: str) -> bytes:
        return self._path(key).read_bytes()

    def delete(self, key: str) -> None:
        path = self._path(key)
        self._old(path).parent.mkdir(mode=0o700, exist_ok=True)
        path.replace(self._old(path))

    def _old(self, path: Path) -> Path:
        return self._folder / "old" / f"{path.stem}-{time.time_ns()}.svarbp"

    def _path(self, key: str) -> Path:
        for path in self._folder.glob("*.svarbp"):
            if path.stem == key:
                return path
        raise InputError("You have no such saved analysis. Choose one from the list.")
