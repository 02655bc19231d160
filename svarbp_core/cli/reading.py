"""The flags for reading and preparing series, for every command that takes a file.

@with_flags()
def run(file: FileArgument, options: ReadOptions, preparation: Preparation, lags: int = 2):
    data = load(file, options).frame
"""

import csv
import functools
import inspect
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any

import typer

from svarbp_core.series.choices import Settings
from svarbp_core.series.limits import MAX_BYTES
from svarbp_core.series.options import ReadOptions
from svarbp_core.series.preparation import Preparation
from svarbp_core.series.read import read_file, read_path
from svarbp_core.series.reading import Reading

FileArgument = Annotated[
    Path,
    typer.Argument(
        help="A CSV, text, xlsx, xls, ods or Stata file, or - for standard input",
        metavar="FILE",
        show_default=False,
    ),
]

_PANELS: dict[type[Settings], str] = {
    ReadOptions: "Reading the file",
    Preparation: "Preparing the series",
}
_REPEATED = {"missing", "steps", "leave_out", "aggregate_by_series"}
_COMMA_SEPARATED = {
    "columns",
    "date_columns",
    "header_lines",
    "id_columns",
    "names",
    "value_columns",
}


def load(file: Path, options: ReadOptions, warn: bool = True) -> Reading:
    """Read a command's file, and print the reader's warnings on standard error."""
    if str(file) == "-":
        reading = read_file(sys.stdin.buffer.read(MAX_BYTES + 1), "standard input", options)
    else:
        reading = read_path(file, options)
    for warning in reading.warnings if warn else ():
        typer.echo(f"Warning: {warning}", err=True)
    return reading


def flag_of(field: str) -> str:
    return "--step" if field == "steps" else f"--{field.replace('_', '-')}"


def with_flags(
    without: Collection[str] = (),
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Replace a command's parameters of type ReadOptions or Preparation by a flag for each field.

    The fields named in `without` get no flag.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own, groups = [], {}
        for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
            if any(parameter.annotation is model for model in _PANELS):
                groups[name] = parameter.annotation
            else:
                own.append(parameter)
        fields = {
            model: [field for field in model.model_fields if field not in without]
            for model in groups.values()
        }

        @functools.wraps(command)
        def with_settings(**values: Any) -> None:
            for name, model in groups.items():
                given = {field: _value(field, values.pop(field)) for field in fields[model]}
                values[name] = model.checked(**{k: v for k, v in given.items() if v is not None})
            command(**values)

        parameters = own + [_flag(model, field) for model in fields for field in fields[model]]
        with_settings.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_settings.__annotations__ = {p.name: p.annotation for p in parameters}
        return with_settings

    return decorate


def _flag(model: type[Settings], field: str) -> inspect.Parameter:
    schema = _schema(model)[field]
    choices = {**schema, **schema.get("anyOf", [{}])[0]}.get("enum")
    text = schema["description"]
    if choices:
        text += f": {', '.join(choices)}"
    if field in _REPEATED:
        text += "; may be repeated"
    option = typer.Option(
        flag_of(field),
        help=f"{text}.",
        metavar="A,B" if field in _COMMA_SEPARATED else "VALUE",
        show_default=False,
        rich_help_panel=_PANELS[model],
    )
    kind = list[str] | None if field in _REPEATED else str | None
    return inspect.Parameter(
        field, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


@functools.cache
def _schema(model: type[Settings]) -> dict[str, Any]:
    return model.model_json_schema()["properties"]


def _value(field: str, given: Any) -> Any:
    if given is None or field not in _COMMA_SEPARATED or given == "none":
        return given
    return [item.strip() for row in csv.reader([given], skipinitialspace=True) for item in row]
