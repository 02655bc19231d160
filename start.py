"""Installs SVAR-BP into .venv, beside this file, and runs it. It needs nothing but Python.

python start.py             the dashboard; any arguments go to the `svarbp` command
python start.py test        all tests; further arguments go to pytest
"""

import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(for_tests: bool) -> None:
    """Does nothing if the same requirements were installed for the same folder before."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [ENVIRONMENT / "installed-dev", ENVIRONMENT / "installed"][: 1 if for_tests else 2]
    if PYTHON.exists() and any(s.exists() and s.read_text() == wanted for s in stamps):
        return
    print(f"Installing into {ENVIRONMENT}; the first time takes a few minutes.", file=sys.stderr)
    target = f"{ROOT}[dev]" if for_tests else str(ROOT)
    try:
        venv.create(ENVIRONMENT, with_pip=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(
            f"{ENVIRONMENT} could not be made: {error}\nIt needs a folder that you may write to, "
            "and Python's venv module (on Debian and Ubuntu, the package python3-venv)."
        )
    # An older release that comes compiled is better than a newer one that needs a compiler.
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--prefer-binary"]
    pip += ["--only-binary", "numba,llvmlite", "--editable", target]
    ran = subprocess.run(pip, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if ran.returncode:
        report = ran.stdout.decode(errors="replace")
        sys.exit(f"{report}\nThe installation failed. {cause_of_failure(report)}")
    stamps[-1].write_text(wanted)


def cause_of_failure(report: str) -> str:
    """From what pip printed. Without a network it also says that it found no version."""
    if "CERTIFICATE_VERIFY_FAILED" in report:
        return (
            "Python does not trust the package index. On macOS, run Install Certificates.command "
            "in Python's folder; if your network inspects encrypted traffic, set PIP_CERT."
        )
    if any(sign in report for sign in ("Retrying (", "ConnectionError", "ProxyError", "timed out")):
        return "The package index cannot be reached. Check the network connection and the proxy."
    if "No space left" in report:
        return "The disk is full. The installation takes about 1 GB."
    if any(sign in report for sign in ("No matching distribution", "ResolutionImpossible")):
        return (
            f"A package has no release for Python {platform.python_version()} on "
            f"{platform.system()} ({platform.machine()}). Python 3.11 to 3.13 in 64 bits is the "
            "safest choice, and the only one on a Mac with an Intel processor. Delete "
            f"{ENVIRONMENT}, and start again with such a Python."
        )
    return "The lines above give the reason."


def main(arguments: "list[str]") -> int:  # quoted, or Python 3.8 would stop before the message
    if sys.version_info < (3, 11):  # noqa: UP036  (this file runs before anything is installed)
        sys.exit(
            "SVAR-BP needs Python 3.11 or newer, and this is Python "
            f"{sys.version_info[0]}.{sys.version_info[1]}. Install a newer one from python.org, "
            "and start again with it, for example: python3.13 start.py"
        )
    testing = arguments[:1] == ["test"]
    install(testing)
    if testing:
        if all(word.startswith("-") for word in arguments[1:]):  # all tests, so all kernels
            subprocess.call([str(PYTHON), "-m", "svarbp_core.warm_up"], cwd=ROOT)
        options = ["-n", "2", "--dist", "loadgroup", *arguments[1:]]
        return subprocess.call([str(PYTHON), "-m", "pytest", *options], cwd=ROOT)
    command = [str(PYTHON), str(ROOT / "app.py"), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)  # so that signals reach the server itself
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
