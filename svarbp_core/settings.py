"""The base of all settings, their help, and the questions that only the user can answer."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any, ClassVar, Literal, Self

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
