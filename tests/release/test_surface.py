"""Whatever a release offered to programs is still there. Each folder here holds one release."""

import json
from pathlib import Path

import pytest

import svarbp_core
from tests.command import run
from tests.release import surface

pytestmark = pytest.mark.xdist_group("release")
RECORDS = sorted(Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(scope="module", params=RECORDS, ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


@pytest.fixture(scope="module")
def results():
    return surface.results()


def test_public_names_and_schemes_stay(released):
    now = {"svarbp_core": svarbp_core.__all__, "schemes": surface.schemes()}
    for kind, names in released.get("names", {}).items():
        assert set(names) - set(now[kind]) == set(), kind
    assert all(hasattr(svarbp_core, name) for name in svarbp_core.__all__)


def test_calls_keep_their_arguments_places_and_defaults(released):
    calls = surface.calls()
    assert issubclass(svarbp_core.InputError, ValueError)
    for name, arguments in released["calls"].items():
        now = calls[name]
        positional = [each for each in arguments if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, name
        assert [each for each in arguments if each not in now] == [], name
        assert [each for each in now if each[2] == "required" and each not in arguments] == [], name


def test_settings_keep_their_defaults(released, results):
    now = surface.defaults(results)
    for call, defaults in released["defaults"].items():
        assert {name: now[call].get(name) for name in defaults} == defaults


def test_results_keep_their_attributes(released, results):
    for call, paths in released["attributes"].items():
        assert set(paths) - set(surface.attributes(results[call])) == set(), call


def test_results_keep_their_json_keys(released, results):
    for call, paths in released["keys"].items():
        assert set(paths) - set(surface.keys(results[call].to_dict())) == set(), call


def test_commands_keep_their_flags(released):
    for command, flags in released["flags"].items():
        # A flag without an effect is left out of the help. An unknown one fails before the help.
        if unlisted := sorted(set(flags) - set(surface.flags(command))):
            done = run(*command.split(), *(word for f in unlisted for word in (f, "1")), "--help")
            assert done.returncode == 0, (command, done.stderr)
    assert run("trust", "--no-such-flag", "1", "--help").returncode == 2
