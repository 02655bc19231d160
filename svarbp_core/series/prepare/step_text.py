"""Steps as short text and as form fields. The text is parsed, never evaluated."""

import re
from dataclasses import dataclass
from typing import Any, get_args

from svarbp_core.errors import InputError
from svarbp_core.series.steps import BaseStep, Step
from svarbp_core.text import listed
from svarbp_core.typed_text import quoted, require_typed_size

_MODELS: dict[str, type[BaseStep]] = {
    model.model_fields["kind"].default: model for model in get_args(get_args(Step)[0])
}
_WORD = r"""(?:"(?:[^"]|"")*+"|'[^']*+'|[^"'(),=][^"(),=]*+)"""
_CALL = re.compile(rf"(?:(?P<name>{_WORD})\s*+=)?\s*+(?P<kind>[\w-]++)\s*+\((?P<rest>.*)\)", re.S)
_ARGUMENT = re.compile(rf"\s*+(?:(?P<key>\w++)\s*+=)?\s*+(?P<value>{_WORD})\s*+(?:,|\Z)")
_EXAMPLE = (
    "Write it like log(GDP) or inflation = growth(CPI, method=percent), one step at a time, "
    "with double quotes around a name that holds a comma, a bracket or an equals sign."
)


@dataclass(frozen=True)
class StepField:
    """One input of a form. `type` is series, text, integer, number or choice."""

    name: str
    type: str
    required: bool
    default: Any
    description: str
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class StepKind:
    """One kind of step. `model.checked(**values)` builds it from a form's values."""

    kind: str
    description: str
    fields: tuple[StepField, ...]
    model: type[BaseStep]


def step_kinds() -> dict[str, StepKind]:
    """Every kind of step, with its fields in the order of the text form."""
    kinds = {}
    for kind, model in _MODELS.items():
        schema = model.model_json_schema()
        fields = tuple(
            _field(name, schema["properties"][name], name in schema["required"])
            for name in [*_arguments(model), "name"]
        )
        kinds[kind] = StepKind(kind, schema["description"], fields, model)
    return kinds


def _field(name: str, schema: dict[str, Any], required: bool) -> StepField:
    schema = {**schema, **schema.get("anyOf", [{}])[0]}
    kind = "choice" if "enum" in schema else schema.get("format", schema["type"])
    return StepField(
        name=name,
        type="text" if kind == "string" else kind,
        required=required,
        default=schema.get("default"),
        description=schema["description"],
        choices=tuple(schema.get("enum", ())),
        minimum=schema.get("minimum", schema.get("exclusiveMinimum")),
        maximum=schema.get("maximum"),
    )


def _arguments(model: type[BaseStep]) -> list[str]:
    return [name for name in model.model_fields if name not in ("kind", "name", "span")] + ["span"]


def parse_step(text: str) -> BaseStep:
    """Read `[name =] kind(series, value, ..., key=value, ...)`."""
    require_typed_size("The step", text)
    unreadable = InputError(f"The step {quoted(text)} cannot be read. {_EXAMPLE}")
    if not (call := _CALL.fullmatch(text.strip())):
        raise unreadable
    if (model := _MODELS.get(call["kind"].lower())) is None:
        known = listed(list(_MODELS), "or", limit=len(_MODELS))
        raise InputError(f"There is no step {quoted(call['kind'])}. Use {known}.")
    values = {"name": _unquote(call["name"])} if call["name"] else {}
    open_keys, rest, position = _arguments(model), call["rest"].strip(), 0
    while position < len(rest):
        argument = _ARGUMENT.match(rest, position)
        open_keys = [key for key in open_keys if key not in values]
        if not argument or argument["key"] in values or not (argument["key"] or open_keys):
            raise unreadable
        values[argument["key"] or open_keys[0]] = _unquote(argument["value"])
        position = argument.end()
    try:
        return model.checked(**values)
    except InputError as error:
        raise InputError(f"In the step {quoted(text)}: {error}") from None


def format_step(step: BaseStep) -> str:
    """The text that `parse_step` reads back as this step."""
    words = []
    for key in _arguments(type(step)):
        value, field = getattr(step, key), type(step).model_fields[key]
        if key in ("series", "other"):
            words.append(_quote(value))
        elif value != field.default:
            words.append(f"{key}={_quote(str(value))}")
    call = f"{step.kind}({', '.join(words)})"
    return f"{_quote(step.name)} = {call}" if step.name else call


def _unquote(word: str) -> str:
    word = word.strip()
    if word.startswith('"'):
        return word[1:-1].replace('""', '"')
    return word[1:-1] if word.startswith("'") else word


def _quote(word: str) -> str:
    if word and word == word.strip() and not re.search("[\"'(),=]", word):
        return word
    return '"' + word.replace('"', '""') + '"'
