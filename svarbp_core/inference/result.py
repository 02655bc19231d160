"""What all results share: notes, strict JSON, and a readable summary."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from html import escape
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel

from svarbp_core.errors import InputError
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.text import listed, p_text, rounded

Topic = Literal[
    "data", "breaks", "dates", "profile", "identification", "responses", "transmission", "settings"
]
Weight = Literal["warning", "caution", "remark"]
WEIGHTS: tuple[Weight, ...] = ("warning", "caution", "remark")  # the heaviest first
_NUMBERS: dict[str, Any] = {"float_format": rounded, "na_rep": "–"}


@dataclass(frozen=True)
class Remedy:
    """A change of settings that answers a note: `Remedy("Use 6 lags", {"lags": 6})`.

    `label` is short enough for a button. `settings` are keywords of the call that gave the note.
    """

    label: str
    settings: Mapping[str, Any] = field(hash=False)


@dataclass(frozen=True)
class Note:
    """Something to know about a result, and the part of the result that it concerns.

    Its `weight` is "warning" if the conclusion may be wrong because of it, "caution" if a number
    is less reliable than it looks, and "remark" if it only says what was done. Code reads these
    fields, and never the `text`.
    """

    topic: Topic
    text: str
    weight: Weight = "caution"
    remedy: Remedy | None = None


@dataclass(frozen=True)
class SpanTest:
    """A test on the periods from `first` to `last`. If it is not defined, `note` says why."""

    name: str
    null: str
    first: str
    last: str
    statistic: float
    p_value: float
    df: int | None
    note: str | None

    @staticmethod
    def fields_of(outcome: Outcome, labels: tuple[str, ...], rows: slice) -> dict[str, Any]:
        return {**vars(outcome), "first": labels[rows.start], "last": labels[rows.stop - 1]}

    @classmethod
    def of(cls, outcome: Outcome, labels: tuple[str, ...], rows: slice) -> "SpanTest":
        return cls(**cls.fields_of(outcome, labels, rows))


def _same_content(self: Any, other: Any) -> bool:
    return self is other or (type(self) is type(other) and self.to_dict() == plain(other))


class Record:
    """Base of frozen dataclasses whose public fields make up their JSON form."""

    def __init_subclass__(cls) -> None:
        cls.__eq__ = _same_content  # type: ignore[method-assign]  # a dataclass would compare arrays

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, numbers and text; None stands for a value that is not defined."""
        return _public_fields(self)


class Result(Record):
    """What every result offers. Results are frozen, and only the calls build them.

    A result prints as its `summary()`, and shows as tables in Jupyter. `to_dict()` is strict JSON,
    and two results are equal if theirs are. Every result has a `verdict`. Where they apply, it has
    `methods()`, `tests_table()` and `coefficients_table()`.

    Attributes
    ----------
    warnings : list of str
        What to know before relying on the result, and what to do about it.
    notes : tuple
        The same warnings, each with its `topic`, its `text`, its `weight` ("warning" if the
        conclusion may be wrong, else "caution" or "remark") and its `remedy`, which is None or
        has a `label` and the `settings` to call with.
    """

    notes: tuple[Note, ...]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(note.text for note in self.notes))

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "warnings": self.warnings}

    def summary(self) -> str:
        """The findings as plain text."""
        parts = self._sections()
        for heading, texts in self._noted().items():
            parts.append("\n".join([heading, *(f"- {text}" for text in texts)]))
        return "\n\n".join(parts)

    def _noted(self) -> dict[str, list[str]]:
        """The notes' texts under their headings, the heaviest first."""
        headings: dict[str, str] = {}
        for note in sorted(self.notes, key=lambda note: WEIGHTS.index(note.weight)):
            headings.setdefault(note.text, "Remarks" if note.weight == "remark" else "Warnings")
        return {own: [t for t in headings if headings[t] == own] for own in headings.values()}

    def _sections(self) -> list[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        parts = [s.html() if isinstance(s, Titled) else _paragraph(s) for s in self._sections()]
        for heading, texts in self._noted().items():
            items = "".join(f"<li>{escape(text)}</li>" for text in texts)
            parts.append(f"<p><strong>{heading}</strong></p><ul>{items}</ul>")
        # These classes stop MathJax from reading the dollar signs in users' names as formulas.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class Described(Result):
    """A result whose public call has written the paragraph on its method."""

    def methods(self) -> str:
        """A paragraph for a paper that says what was done, followed by its references."""
        if "_methods" not in vars(self):
            raise InputError("This is part of an analysis. Call methods() on the whole result.")
        return str(vars(self)["_methods"])

    def _with_methods(self, text: str) -> Self:
        vars(self)["_methods"] = text
        return self


class Sentences(tuple[str, ...]):
    """Calling it joins them, so that `methods()` works where `methods` is a tuple."""

    def __call__(self) -> str:
        return " ".join(self)


def plain(value: Any) -> Any:
    """The strict-JSON form of results, arrays and numbers."""
    if isinstance(value, Record):
        return value.to_dict()
    if is_dataclass(value):
        return _public_fields(value)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "f" and not (finite := np.isfinite(value)).all():
            value = np.where(finite, value.astype(object), None)  # type: ignore[call-overload]
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _public_fields(record: Any) -> dict[str, Any]:
    names = [each.name for each in fields(record) if not each.name.startswith("_")]
    return {name: plain(getattr(record, name)) for name in names}


def unique(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(dict.fromkeys(notes))


def tests_frame(tests: Iterable[Any], columns: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame([vars(test) for test in tests], columns=list(columns))


class Titled(str):
    """A table of a summary as text. It keeps its parts, so that a notebook can show a table."""

    heading: str
    frame: pd.DataFrame
    labelled: bool
    below: Sequence[str]

    def html(self) -> str:
        table = self.frame.to_html(index=self.labelled, border=0, **_NUMBERS)
        heading = f"<p><strong>{escape(self.heading)}</strong></p>"
        return heading + table + "".join(map(_paragraph, self.below))


def titled(
    title: str, table: pd.DataFrame, *, index: bool = True, below: Sequence[str] = ()
) -> Titled:
    """A section of a summary: a title, a table, and lines `below` it."""
    section = Titled("\n".join([title, table.to_string(index=index, **_NUMBERS), *below]))
    section.heading, section.frame, section.labelled, section.below = title, table, index, below
    return section


def with_p_text(table: pd.DataFrame) -> pd.DataFrame:
    """A table of tests with its p-values as text, since the smallest are not worth their digits."""
    names = table.filter(regex="^p_|_p_value$")
    return table.assign(**{name: table[name].map(p_text) for name in names})


def _paragraph(text: str) -> str:
    return "<p>" + escape(text).replace("\n", "<br>") + "</p>"


def chosen(name: str, value: object, options: Sequence[str]) -> int:
    """The place of an argument of `plot()` among those that it can be."""
    if value not in options:
        raise InputError(f"{name} cannot be {value!r}. Use {listed(options, 'or', limit=12)}.")
    return options.index(value)
