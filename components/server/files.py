"""Writes that either happen whole or not at all."""

import os
import tempfile
from pathlib import Path

from svarbp_core.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """A crash or a full disk leaves the old file, or none, never a part of the new one."""
    draft = None
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as file:
            draft = Path(file.name)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if draft:
            draft.unlink(missing_ok=True)
        raise InputError(
            f"The server could not store this: {error.strerror}. Nothing was changed. Free some "
            "space in its data folder and try again."
        ) from None
