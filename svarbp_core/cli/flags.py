"""Turns settings models into flags, so that commands and Python share names and defaults.

@with_flags()
def run(file: FileArgument, options: ReadOptions, preparation: Preparation, lags: int = 2):
    data = load(file, options).frame
"""

import csv
import functools
import inspect
import json
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.read.account import Reading
from svarbp_core.series.read.files import read_file, read_path
from svarbp_core.series.read.limits import MAX_BYTES
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.settings import Settings

FileArgument = Annotated[
    Path,
    typer.Argument(
        help="A CSV, text, Excel, ods, Stata, MATLAB, R, gretl or Parquet file, or - for standard "
        "input",
        metavar="FILE",
        show_default=False,
    ),
]

AsJson = Annotated[bool, typer.Option("--json", help="Print strict JSON in place of a summary.")]
WorkerCount = Annotated[int, typer.Option("--workers", min=1, help="Processes to work with.")]

_PANELS: dict[type[Settings], str] = {
    ReadOptions: "Reading the file",
    Preparation: "Preparing the series",
}
# Items that may hold commas themselves get a flag each, under a name in the singular.
_REPEATED = {"missing", "steps", "leave_out", "aggregate_by_series", "hypotheses", "units"}
_SINGULAR = {"units": "unit", "steps": "step", "hypotheses": "hypothesis"}


def load(file: Path, options: ReadOptions, warn: bool = True) -> Reading:
    """Read a command's file, and print the reader's warnings on standard error."""
    if str(file) == "-":
        reading = read_file(sys.stdin.buffer.read(MAX_BYTES + 1), "standard input", options)
    else:
        reading = read_path(file, options)
    for warning in reading.warnings if warn else ():
        typer.echo(f"Warning: {warning}", err=True)
    return reading


def show(result: Any, as_json: bool) -> None:
    typer.echo(json.dumps(result.to_dict(), allow_nan=False) if as_json else result.summary())


def flag_of(field: str) -> str:
    return f"--{_SINGULAR.get(field, field).replace('_', '-')}"


def with_flags(
    without: Collection[str] = (), chosen: Collection[str] = (), hidden: Collection[str] = ()
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Replace each of a command's parameters whose type is a Settings model by a flag a field.

    The fields named in `without` get no flag. Those in `chosen` have no fixed default.
    The `hidden` ones have no effect on the command: they are accepted, but not in its help.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own, groups = [], {}
        for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
            kind = parameter.annotation
            if inspect.isclass(kind) and issubclass(kind, Settings):
                groups[name] = kind
            else:
                own.append(parameter)
        fields = {
            model: [field for field in model.model_fields if field not in without]
            for model in groups.values()
        }

        @functools.wraps(command)
        def with_settings(**values: Any) -> None:
            for name, model in groups.items():
                given = {field: _value(model, field, values.pop(field)) for field in fields[model]}
                values[name] = model.checked(**{k: v for k, v in given.items() if v is not None})
            command(**values)

        flags = [
            _flag(model, field, field in chosen, field in hidden)
            for model in fields
            for field in fields[model]
        ]
        flags.sort(key=lambda flag: flag.annotation.__metadata__[0].rich_help_panel != "The model")
        with_settings.__signature__ = inspect.Signature(own + flags)  # type: ignore[attr-defined]
        with_settings.__annotations__ = {p.name: p.annotation for p in own + flags}
        return with_settings

    return decorate


def _flag(model: type[Settings], field: str, chosen: bool, hidden: bool) -> inspect.Parameter:
    schema, name = _schema(model)[field], flag_of(field)
    text, kind = schema["description"], cast(Any, str | None)
    if choices := {**schema, **schema.get("anyOf", [{}])[0]}.get("enum"):
        text += f": {', '.join(choices)}"
    if field in _REPEATED:
        text, kind = f"{text}; may be repeated", list[str] | None
    elif schema.get("type") == "boolean":
        name, kind = f"{name}/--no-{name[2:]}", bool | None
    default = "chosen from the data" if chosen else schema.get("default")
    panel = next((title for base, title in _PANELS.items() if field in base.model_fields), None)
    option = typer.Option(
        name,
        help=f"{text}.",
        metavar=" " if "/" in name else "A,B" if _is_list(model, field) else "VALUE",
        show_default=str(default).lower() if default not in (None, [], False) else False,
        hidden=hidden,
        rich_help_panel=panel or "The model",
    )
    return inspect.Parameter(
        field, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


@functools.cache
def _schema(model: type[Settings]) -> dict[str, Any]:
    return model.model_json_schema()["properties"]


def _is_list(model: type[Settings], field: str) -> bool:
    """Of plain items. The models read the text of matrices and of lists of records themselves."""
    schema = _schema(model)[field]
    items = [o.get("items", {}) for o in schema.get("anyOf", [schema]) if o.get("type") == "array"]
    nested = any("$ref" in item or item.get("type") in ("array", "object") for item in items)
    return bool(items) and not nested and field not in _REPEATED


def _value(model: type[Settings], field: str, given: Any) -> Any:
    if given is None or not _is_list(model, field) or given in ("none", "auto", "all"):
        return given
    return [item.strip() for row in csv.reader([given], skipinitialspace=True) for item in row]
