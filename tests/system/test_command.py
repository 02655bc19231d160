import json

from svarbp_core import date_system, read_series
from tests.command import run
from tests.servers import ROOT


def test_the_command_gives_the_numbers_of_the_call():
    file, equations = ROOT / "sample_data" / "us_macro.csv", "inflation ~ inflation(-1..-2)"
    flags = ["--equations", equations, "--no-covariance", "--max-breaks", "1", "--draws", "19"]
    done = run("system", file, *flags, "--json")
    settings = {"equations": equations, "covariance": False, "max_breaks": 1, "draws": 19}
    assert json.loads(done.stdout) == date_system(read_series(file), **settings).to_dict()
