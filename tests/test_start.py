"""start.py on a Python that is too old, and the script that tries the lowest versions."""

import ast
import sys

import pytest

from tests.lowest_versions import ROOT, lowest


def test_an_old_python_is_told_what_is_needed(monkeypatch):
    code = compile(ast.parse((ROOT / "start.py").read_text(), feature_version=(3, 6)), "", "exec")
    # Before 3.9, list[str] and the like fail where a function is defined.
    names = {"__file__": "start.py", "__name__": "start"} | dict.fromkeys(["list", "dict", "tuple"])
    exec(code, names)
    monkeypatch.setattr(sys, "version_info", (3, 8, 20))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or newer, and this is Python 3\.8\."):
        names["main"]([])


def test_lower_bounds_become_pins():
    given = ["dash>=4.5,<5", "numba<0.63; os_name == 'nt'", "a>=1; os_name == 'nt'", "pytest"]
    assert list(lowest(given)) == ["dash==4.5", given[1], 'a==1; os_name == "nt"', "pytest"]
