"""The base of all settings, their help, and the questions that only the user can answer."""

import inspect
import re
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, Union, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from svarbp_core.errors import InputError
from svarbp_core.text import listed, option_name, shortened
from svarbp_core.typed_text import MOST_CHARACTERS, quoted, require_typed_size


@dataclass(frozen=True)
class Choice:
    """One way on: `label` for the user, `settings` for `Settings.changed`."""

    label: str
    settings: Mapping[str, Any]


class ChoiceError(InputError):
    """Work cannot go on until the user takes one of `choices`."""

    def __init__(self, message: str, choices: Iterable[Choice] = ()) -> None:
        super().__init__(message)
        self.choices = tuple(choices)


def ask(cause: str, option: str, answers: Mapping[Any, str]) -> ChoiceError:
    """The error for a question that one option settles. `answers` maps values to meanings."""
    ways = listed([f"{value} ({meaning})" for value, meaning in answers.items()], "or", limit=8)
    return ChoiceError(
        f"{cause} Set {option_name(option)} to {ways}.",
        [Choice(text[:1].upper() + text[1:], {option: value}) for value, text in answers.items()],
    )


class Settings(BaseModel):
    """Frozen settings that survive a round trip through JSON."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False
    )

    # These list series, of which a file may have thousands. Each name has the limit to itself.
    _NAMES: ClassVar[frozenset[str]] = frozenset({"columns", "names", "value_columns"})

    @model_validator(mode="before")
    @classmethod
    def _within_the_limit(cls, values: Any) -> Any:
        for name, value in values.items() if isinstance(values, dict) else ():
            if name in cls._NAMES and isinstance(value, list | tuple):
                require_typed_size(name, range(len(value)))
                for each in value:
                    require_typed_size(name, each)
            elif value is not None and not isinstance(value, bool | float):
                require_typed_size(name, value)
        return values

    @classmethod
    def checked(cls, **values: Any) -> Self:
        """Build the settings, raising InputError in place of pydantic's own error."""
        try:
            return cls(**values)
        except ValidationError as error:
            faults = [cls._explain(problem) for problem in error.errors()]
            more = [f"And {len(faults) - 5} more."] if len(faults) > 5 else []
            raise InputError(" ".join(faults[:5] + more)) from None

    def changed(self, **values: Any) -> Self:
        """A validated copy with some values replaced."""
        return self.checked(**{**dict(self), **values})

    def idle(self) -> Iterator[tuple[Iterable[str], str]]:
        """Settings that the others leave without an effect, with words that say when."""
        yield from ()

    @classmethod
    def _explain(cls, problem: Mapping[str, Any]) -> str:
        field = shortened(".".join(map(str, problem["loc"])), 80)
        if problem["type"] == "extra_forbidden" and len(problem["loc"]) == 1:
            known = [name for name in cls.model_fields if name != "kind"]
            return f"There is no setting {field!r}; use {listed(known, 'or', limit=30)}."
        if problem["type"] == "missing":
            return f"{field} must be given."
        reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
        if not field:
            return f"{reason}."
        return f"{field} cannot be {quoted(problem['input'])}. {reason}."


Criterion = Literal["aic", "hq", "bic"]


Probability = Annotated[float, Field(gt=0, lt=1)]


def as_pairs(value: Any) -> Any:
    """From a mapping, or from texts such as GDP=sum."""
    if isinstance(value, Mapping):
        return tuple(value.items())
    if not isinstance(value, list | tuple):
        return value
    return [pair.rsplit("=", 1) if isinstance(pair, str) else pair for pair in value]


def as_tuple(value: Any) -> Any:
    """A lone name or date stands for a list of one."""
    if value is None or isinstance(value, tuple):
        return value
    if isinstance(value, str) or not np.iterable(value):
        return (value,)
    items = tuple(islice(value, MOST_CHARACTERS + 1))  # a generator has not been measured yet
    require_typed_size("The list", range(len(items)))
    return items


# Settings whose validators take more forms than the one that they store.
_ACCEPTED = {
    "aggregate_by_series": "Mapping[str, str] | Sequence[Any]",
    "units": "Mapping[str, str] | Sequence[Any]",
    "steps": "Sequence[Any]",
    "beta": "Any",
    "sheet": "str | int | None",
    "start": "Any",
    "end": "Any",
    "undated_start": "Any",
    "leave_out": "Sequence[Any]",
    "dates": "Sequence[Any]",
}
_SHARED_ARGUMENTS = {
    "data": "data : DataFrame, array, or a list of DataFrames\n"
    "    The series, a column each, oldest first. Several tables are merged on their dates.",
    "workers": "workers : Workers, optional\n"
    "    Processes that share the work. The numbers are the same with and without them.",
}
Call = TypeVar("Call", bound=Callable[..., Any])


def takes(model: type[Settings], chosen: Collection[str] = ()) -> Callable[[Call], Call]:
    """Mark a public call that takes the fields of `model` as keywords, and complete its help.

    Its docstring describes only the arguments that are not settings. The types of the keywords
    are in the `keywords.py` beside it, which `python -m tests.keywords` writes. The call
    chooses the settings named in `chosen` from the data, so their defaults are not shown.
    """

    def complete(call: Call) -> Call:
        call.settings_model = model  # type: ignore[attr-defined]
        if call.__doc__:  # python -OO strips docstrings
            call.__doc__ = _with_settings(inspect.cleandoc(call.__doc__), call, model, chosen)
        return call

    return complete


def _with_settings(
    text: str, call: Callable[..., Any], model: type[Settings], chosen: Collection[str]
) -> str:
    head, returns, tail = text.partition("Returns\n-------\n")
    summary, _, own = head.partition("Parameters\n----------\n")
    entries = dict(_SHARED_ARGUMENTS)
    for entry in filter(None, re.split(r"\n(?=\S)", own.strip())):
        entries |= dict.fromkeys(entry.partition(" : ")[0].split(", "), entry)
    parameters = inspect.signature(call).parameters
    named = dict.fromkeys(
        entries.get(name) or _entry(model, name, parameter.default)
        for name, parameter in parameters.items()
        if parameter.kind is not parameter.VAR_KEYWORD
    )
    further = [
        _entry(model, name, inspect.Parameter.empty if name in chosen else field.default)
        for name, field in model.model_fields.items()
        if name not in parameters
    ]
    lines = ["Parameters", "-" * 10, *named, "", "Other Parameters", "-" * 16, *further]
    return summary + "\n".join(lines) + "\n\n" + returns + tail


def _entry(model: type[Settings], name: str, default: Any) -> str:
    kind = re.sub(r"Literal\[(.*?)\]", r"{\1}", accepted_type(model, name))
    usual = "" if default is inspect.Parameter.empty else f", default {default!r}"
    words = textwrap.fill(f"{model.model_fields[name].description}.", 92)
    return f"{name} : {kind}{usual}\n{textwrap.indent(words, '    ')}"


def accepted_type(model: type[Settings], name: str) -> str:
    """The type of what a user may pass for a setting, as source code."""
    stored = _type_text(model.model_fields[name].annotation)
    if name == "breaks":  # also "none", and dates that are not text
        return "int | str" if stored.startswith("int") else "str | Sequence[Any]"
    return _ACCEPTED.get(name, stored)


def _type_text(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type_text(parts[0])
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, parts))}]"
    if origin in (Union, UnionType):
        return " | ".join(dict.fromkeys(map(_type_text, parts)))
    if origin is tuple and parts[1:] == (...,):
        item = _type_text(parts[0])  # a str is a Sequence[str] already; matrices come as arrays too
        return {"str": "Sequence[str]", "int": "Sequence[int] | int"}.get(item, "Any")
    if annotation is NoneType:
        return "None"
    return annotation.__name__ if annotation in (bool, int, float, str) else "Any"
