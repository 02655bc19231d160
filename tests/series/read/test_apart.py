"""Work in another process: its caps, its failures, and its reuse."""

import os
import re
import subprocess
import sys
from functools import partial

import psutil
import pytest

from svarbp_core.series.read import apart
from svarbp_core.series.read.apart import Stopped, run_apart
from svarbp_core.series.read.capped import Caps
from tests.series.helpers import assert_table, read, workbook
from tests.servers import is_alive, wait_for

CAPS = Caps(megabytes=50, seconds=10)


def test_a_process_is_kept_through_errors_and_replaced_when_it_dies():
    first = run_apart(os.getpid, CAPS)
    assert run_apart(partial(os.write, 1, b"a library prints"), CAPS) == 16
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        run_apart(partial(divmod, 1, 0), CAPS)
    assert run_apart(os.getpid, CAPS) == first != os.getpid()
    with pytest.raises(Stopped, match="library that reads it stopped"):
        run_apart(os.abort, CAPS)
    idle = psutil.Process(run_apart(os.getpid, CAPS))
    idle.kill()
    wait_for(lambda: not is_alive(idle))
    assert run_apart(os.getpid, CAPS) not in (first, idle.pid)


def test_a_loop_inside_a_library_is_stopped():
    process = psutil.Process(run_apart(os.getpid, CAPS))
    with pytest.raises(Stopped, match=r"more than the 0\.1 seconds"):
        run_apart(partial(re.match, "(a+)+$", "a" * 60 + "b"), Caps(50, 0.1))
    assert not is_alive(process)


# On Windows and macOS nothing refuses the memory, and only the caller's watch is left.
WITHOUT_A_LIMIT = """
import time
from svarbp_core.series.read import capped
capped._limit_memory(None)
held = [(b"x" * 2**22, time.sleep(0.005)) for _ in range(100)]
"""


@pytest.mark.parametrize(
    "code",
    ["held = b'x' * 2**29, __import__('time').sleep(1)", WITHOUT_A_LIMIT],
    ids=["limit", "watch"],
)
def test_the_cap_on_memory(code):
    with pytest.raises(Stopped, match="needed more than the 50 MB"):
        run_apart(partial(exec, code, {}), CAPS)


def test_only_plain_text_is_read_in_the_callers_process(monkeypatch):
    monkeypatch.setattr(apart, "_pool", apart._Pool())
    monkeypatch.setattr(sys, "executable", "")  # as in a Python that is built into another program
    assert read("x\n1.5\n2.5").warnings == ()
    reading = read(workbook("xlsx", Data=[["x"], [1.5], [2.5]]))
    assert_table(reading.frame, "1 2", x=[1.5, 2.5])
    assert "without a cap on memory" in reading.warnings[0]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
def test_a_fork_has_its_own_process_and_none_outlives_a_killed_caller():
    code = """
import os
from svarbp_core.series.read.apart import Caps, run_apart
ask = lambda: print(run_apart(os.getpid, Caps(50, 10)), flush=True)
ask()
if os.fork() == 0:
    ask()
    raise SystemExit
os.wait()
ask()
os._exit(0)
"""
    first, forked, again = map(int, subprocess.check_output([sys.executable, "-c", code]).split())
    assert first == again != forked
    wait_for(
        lambda: not any(p.pid in (first, forked) and is_alive(p) for p in psutil.process_iter())
    )
