"""Runs the main job on the lowest versions that pyproject.toml allows.

python -m tests.lowest_versions [FOLDER] [ARGUMENTS FOR PYTEST]

It makes an environment in FOLDER, which is kept for the next run, or else in a temporary one. Each
direct dependency gets exactly its lower bound, and all that these need in turn get their newest
release, as on a machine that was set up long ago and partly updated. Use Python 3.11, since the
old releases were not built for later ones. The tests need Chromium and the shared data.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
# From an upload in the browser to the responses; then files, commands, exports and a cluster.
MAIN_JOB = (
    "tests/browser/test_main_job.py::test_upload_run_move_the_date_and_read_a_changed_response",
    "tests/series",
    "tests/dashboard/test_uploads.py",
    "tests/export/test_files.py",
    "tests/jobs/test_cluster.py",
)


def lowest(requirements):
    """Each requirement with a lower bound is pinned to it. The others stay as they are."""
    for text in requirements:
        need = Requirement(text)
        bound = next((part.version for part in need.specifier if part.operator == ">="), None)
        marker = f"; {need.marker}" if need.marker else ""
        yield f"{need.name}=={bound}{marker}" if bound else text


def run(folder, tests):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = lowest([*project["dependencies"], *project["optional-dependencies"]["dev"]])
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    install = [python, "-m", "pip", "install", "--quiet", "--prefer-binary", "--no-compile"]
    if subprocess.call([*install, *wanted]):
        return "The lowest versions cannot be installed together. Raise the bounds named above."
    # Kernels of the old numba must not replace those of the usual one, and no test may skip.
    own = {"NUMBA_CACHE_DIR": str(folder / "kernels"), "PYTHONPATH": str(ROOT), "CI": "true"}
    return subprocess.call([python, "-m", "pytest", "-q", *tests], cwd=ROOT, env=os.environ | own)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as passing:
        folder, *tests = sys.argv[1:] or [passing]
        sys.exit(run(Path(folder).absolute(), tests or MAIN_JOB))
