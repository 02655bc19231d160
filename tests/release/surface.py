"""Describes what the installed version offers, through its public names alone.

`python -m tests.release.surface > tests/release/VERSION/surface.json` records a release.
"""

import inspect
import json
import os
import re
from dataclasses import is_dataclass
from functools import cache
from importlib import import_module
from unittest.mock import patch

import svarbp_core as svarbp
from tests.command import run
from tests.servers import ROOT

# Import paths that a released manual shows.
PATHS = [
    "series.preparation:Preparation",
    "series.prepare:prepare",
    "series.read:read_path",
    "series.read:read_file",
    "series.fred:Fred",
    "series.recipes:fetch_recipe",
]


def documented(path):
    module, name = path.split(":")
    return getattr(import_module(f"svarbp_core.{module}"), name)


def arguments(function):
    """[name, kind, default] of each; the default is `required`, a literal, or its type's name."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        literal = value is None or isinstance(value, str | int | float | tuple)
        return repr(value) if literal else type(value).__name__

    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, default(p.default)] for p in parameters]


_EXCEPTIONS = ("InputError", "ConclusionWarning")


def built_by_the_calls(public):
    """Results are public, but their constructors are not."""
    return public is svarbp.Result or is_dataclass(public)


def calls():
    named = {name: getattr(svarbp, name) for name in svarbp.__all__ if name not in _EXCEPTIONS}
    named = {name: each for name, each in named.items() if not built_by_the_calls(each)}
    named |= {path: documented(path) for path in PATHS}
    return {name: arguments(function) for name, function in named.items()}


def results():
    """One result of each call, on data with a clear break so that no part is empty."""
    path = ROOT / "sample_data" / "simulated_one_break.csv"
    data = svarbp.read_series(path)
    a, b, c = data.columns
    date = [str(data.index[239])]
    quick = {"lags": 1, "scheme": "cholesky", "horizon": 2}
    pair, theory = data[[a, b]], {"lags": 1, "draws": 99}
    nile = svarbp.read_series(ROOT / "sample_data" / "nile.csv")
    surprises = svarbp.read_series(ROOT / "sample_data" / "simulated_instrument.csv")
    proxy = {"scheme": "proxy", "instrument": "sim_surprise", "target": "sim_rate"}
    signs = {"scheme": "sign", "restrict": f"first: {a} +; first: {b} +"}
    return {
        "analyze": svarbp.analyze(data, clustering=False, **quick),
        "find_changes": svarbp.find_changes(nile, 0),
        "find_breaks separate": svarbp.find_breaks(nile, 0, procedure="separate"),
        "check_robustness": svarbp.check_robustness(nile, 0, variants=[{"end": "1950"}]),
        "fit_regimes changes": svarbp.fit_regimes(pair, (), changes=f"{date[0]} mean", **quick),
        "fit_regimes proxy": svarbp.fit_regimes(surprises, "1999-12", 1, horizon=2, **proxy),
        "fit_regimes signs": svarbp.fit_regimes(pair, date, 1, horizon=2, **signs),
        "local_projections": svarbp.fit_regimes(pair, date, **quick).local_projections(),
        "date_system": svarbp.date_system(pair, 1, 1, draws=0),
        "find_breaks": svarbp.find_breaks(data, breaks=date, **quick),
        "wald_profile": svarbp.wald_profile(pair, lags=1, trim=0.48, draws=19),
        "fit_regimes": svarbp.fit_regimes(pair, date, lags=1, horizon=2, hypotheses="B[1,2] = 0"),
        "fit_regimes volatility": svarbp.fit_regimes(pair, date, 1, "volatility", 2),
        "fit_regimes rank": svarbp.fit_regimes(pair, date, rank=1, **quick),
        "diagnose": svarbp.diagnose(pair, date, 1),
        "find_transmission_break": svarbp.find_transmission_break(pair, date, 1),
        "compare_transmission": svarbp.compare_transmission(pair, date, 1, window=0),
        "check_reliability": svarbp.check_reliability(pair[:150], "none", replications=20, **quick),
        "check_cointegration": svarbp.check_cointegration(pair),
        "check_identification": svarbp.check_identification("M1"),
        "date_breaks": svarbp.date_breaks(data, a, [f"{a}(-1)", b], breaks=1),
        "check_exogeneity": svarbp.check_exogeneity(data, a, b, **theory),
        "check_hoover": svarbp.check_hoover(data, a, b, **theory),
        "check_blocks": svarbp.check_blocks(data, [a, [b, c]], 1, **theory),
        "find_ordering": svarbp.find_ordering(data, **theory),
        "check_neutrality": svarbp.check_neutrality(data, a, b, **theory),
        "prepare": documented("series.prepare:prepare")(data),
        "read_path": documented("series.read:read_path")(path),
    }


def attributes(value, path=""):
    """The paths of all public attributes, with a method's arguments."""
    if isinstance(value, dict | tuple | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from attributes(item, f"{path}[]")
    elif is_dataclass(value):
        for name in dir(value):
            if not name.startswith("_"):
                member = getattr(value, name)
                yield f"{path}.{name}"
                if inspect.ismethod(member) and member.__self__ is value:
                    for place, argument in enumerate(arguments(member)):
                        yield f"{path}.{name}({place}: {argument[0]}={argument[2]})"
                else:
                    yield from attributes(member, f"{path}.{name}")


def keys(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")


def defaults(found):
    """Every setting's default, by the call whose result carries the settings."""
    models = {
        "analyze": found["analyze"].specification,
        "find_ordering": found["find_ordering"].settings,
        "read_path": found["read_path"].options,
    }
    models = {name: type(model) for name, model in models.items()}
    models["date_breaks"] = svarbp.EquationSpecification
    models["date_system"] = svarbp.SystemSpecification
    return {
        name: {field: repr(about.default) for field, about in model.model_fields.items()}
        for name, model in models.items()
    }


def schemes():
    return list(import_module("svarbp_core.svar.identification.table").SCHEMES)


@cache
def _help(command):
    with patch.dict(os.environ, COLUMNS="400", NO_COLOR="1", TERM="dumb"):
        return run(*command.split(), "--help").stdout


def commands(group=""):
    """Every command that the help lists, with those of its groups."""
    listed = _help(group).partition("─ Commands ─")[2]
    for name in re.findall(r"^│ ([a-z-]+) ", listed, re.M):
        command = f"{group} {name}".strip()
        yield from list(commands(command)) or [command]


def flags(command):
    rows = re.findall(r"^\W+?(--[a-z-]+)(?: +(--[a-z-]+))?", _help(command), re.M)
    return sorted({flag for row in rows for flag in row if flag})


if __name__ == "__main__":
    found = results()
    surface = {
        "names": {"svarbp_core": svarbp.__all__, "schemes": schemes()},
        "calls": calls(),
        "defaults": defaults(found),
        "attributes": {name: sorted(set(attributes(result))) for name, result in found.items()},
        "keys": {
            name: sorted(set(keys(result.to_dict())))
            for name, result in found.items()
            if hasattr(result, "to_dict")
        },
        "flags": {command: flags(command) for command in commands()},
    }
    parts = [
        f'"{part}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in rows.items()) + "\n}"
        for part, rows in surface.items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
