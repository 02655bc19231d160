"""The `svarbp` command, run in this process, which spares the seconds that its imports take."""

import io
import sys
from subprocess import CompletedProcess
from unittest.mock import patch

import app


def run(*arguments, text=""):
    """The exit code and the two outputs, with `text` as the input."""
    words, code = ["svarbp", *map(str, arguments)], 0
    out, errors = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with patch.multiple(sys, argv=words, stdin=io.StringIO(text), stdout=out, stderr=errors):
        try:
            app.main()
        except SystemExit as stop:
            code = stop.code
    return CompletedProcess(words, code, *(s.buffer.getvalue().decode() for s in (out, errors)))
