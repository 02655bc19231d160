"""What every public call shares: help that is built from its settings, and its warnings."""

import functools
import inspect
import re
import textwrap
import warnings
from collections.abc import Callable, Collection, Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, cast, get_args, get_origin

from svarbp_core.errors import ConclusionWarning
from svarbp_core.settings import Settings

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
# Settings that most users leave alone are only named, by the class that declares them.
_NAMED_ONLY = {
    "Preparation": "How the series are merged, converted and transformed; see `Preparation`.",
}
_ALWAYS_DESCRIBED = ("columns", "start", "end", "leave_out", "steps")
Call = TypeVar("Call", bound=Callable[..., Any])


def takes(
    model: type[Settings],
    chosen: Collection[str] = (),
    unread: Collection[str] = (),
    named_only: Collection[str] = (),
) -> Callable[[Call], Call]:
    """Mark a public call that takes the fields of `model` as keywords, and complete its help.

    Its docstring describes only the arguments that are not settings. The types of the keywords
    are in the `keywords.py` beside it, which `python -m tests.keywords` writes. The help leaves
    out the settings that the call never reads, gives no default for those that are `chosen` from
    the data, and only names the settings of schemes that are `named_only`.
    """

    def complete(call: Call) -> Call:
        @functools.wraps(call)
        def warning(*arguments: Any, **keywords: Any) -> Any:
            result = call(*arguments, **keywords)
            grave = (n.text for n in getattr(result, "notes", ()) if n.weight == "warning")
            for text in dict.fromkeys(grave):
                warnings.warn(text, ConclusionWarning, stacklevel=2)
            return result

        vars(warning).update(settings_model=model, unread_settings=frozenset(unread))
        if call.__doc__:  # python -OO strips docstrings
            read = [name for name in model.model_fields if name not in unread]
            warning.__doc__ = _with_settings(call, model, read, chosen, named_only)
        return cast(Call, warning)

    return complete


def _with_settings(
    call: Callable[..., Any],
    model: type[Settings],
    read: list[str],
    chosen: Collection[str],
    named_only: Collection[str],
) -> str:
    head, returns, tail = inspect.cleandoc(call.__doc__ or "").partition("Returns\n-------\n")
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
    groups = dict.fromkeys(named_only, "The settings of single schemes; see `fit_regimes`.")
    for base in model.__mro__:
        if words := _NAMED_ONLY.get(base.__name__):
            own_fields = cast(type[Settings], base).model_fields.keys() - {*_ALWAYS_DESCRIBED}
            groups |= dict.fromkeys(own_fields, words)
    rest = [name for name in read if name not in parameters]
    empty, fields = inspect.Parameter.empty, model.model_fields
    further = [
        _entry(model, name, empty if name in chosen else fields[name].default)
        for name in rest
        if name not in groups
    ]
    for words in dict.fromkeys(groups.values()):
        further += _names([name for name in rest if groups.get(name) == words], words)
    lines = ["Parameters", "-" * 10, *named, "", "Other Parameters", "-" * 16, *further]
    return summary + "\n".join(lines) + "\n\n" + returns + tail


def _names(names: list[str], words: str) -> Iterator[str]:
    for line in textwrap.wrap(", ".join(names), 84):
        yield f"{line.rstrip(',')} : optional\n    {words}"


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
