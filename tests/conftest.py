import gc
import json
import os
from pathlib import Path

import pytest

from svarbp_core import read_series
from svarbp_core.execution import one_blas_thread

ROOT = Path(__file__).parents[1]
gc.set_threshold(10_000)  # as in the workers


def pytest_collection_finish():
    """The imported modules stay to the end, so no collection of garbage needs to visit them."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """As the public calls do. The tests that go around them would fight for the cores."""
    with one_blas_thread():
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data and reference numbers, which is not part of the project."""
    folder = Path(os.environ.get("SVARBP_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference").is_dir():
        reason = f"no reference data at {folder}; set SVARBP_SHARED to its folder"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def reference(shared):
    return lambda name: json.loads((shared / "reference" / f"{name}.json").read_text())


@pytest.fixture(scope="session")
def shared_data(shared):
    return lambda name: read_series(shared / "data" / f"{name}.csv")
