"""Sign, zero and narrative restrictions as users state them: as records, or as text."""

import json
import re
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from svarbp_core.series.calendar.typed import typed_date
from svarbp_core.settings import Settings, as_tuple
from svarbp_core.svar.identification.options import SchemeOptions
from svarbp_core.typed_text import quoted, require_few, require_typed_size

Contribution = Literal["largest", "overwhelming", "smallest", "negligible"]
CONTRIBUTIONS = {
    "largest": "contributes more than any other shock to",
    "overwhelming": "contributes more than all other shocks together to",
    "smallest": "contributes less than any other shock to",
    "negligible": "contributes less than all other shocks together to",
}
_FURTHEST = 400
_CUMULATED = re.compile(r"cumulated\s++")
_SIGN_AND_HORIZONS = re.compile(  # what follows the name of a series
    r"(?<=\s)(?P<sign>[-+−0])(?:\s++at\s++(?P<first>\d{1,9})(?:\s*+\.\.\s*+(?P<last>\d{1,9}))?)?\Z"
)
_IN = re.compile(r"(?<=\s)in(?=\s)")


class _Statement(Settings):
    shock: str = Field(min_length=1)

    @field_validator("sign", mode="before", check_fields=False)
    @classmethod
    def _sign(cls, value: Any) -> Any:
        return {"−": "-", "1": "+", "-1": "-", "0": "0"}.get(str(value), value)


class Restriction(_Statement):
    """On the response of a series from the first to the last of `horizons`; 0 is the impact."""

    series: str
    sign: Literal["+", "-", "0"]
    horizons: tuple[int, int] = (0, 0)
    cumulative: bool = False

    @field_validator("horizons", mode="before")
    @classmethod
    def _pair(cls, value: Any) -> Any:
        ends = list(as_tuple(value) or ())
        if len(ends) not in (1, 2):
            raise ValueError("Give the first and the last horizon, as [0, 5]")
        return ends[0], ends[-1]

    @field_validator("horizons")
    @classmethod
    def _rising(cls, ends: tuple[int, int]) -> tuple[int, int]:
        if not 0 <= ends[0] <= ends[1] <= _FURTHEST:
            raise ValueError(f"Give the first and then the last horizon, from 0 to {_FURTHEST}")
        return ends

    @property
    def steps(self) -> range:
        return range(self.horizons[0], self.horizons[1] + 1)

    def __str__(self) -> str:
        verb = {"+": "raises", "-": "lowers", "0": "does not move"}[self.sign]
        first, last = self.horizons
        when = f"at horizon {first}" if first == last else f"at horizons {first} to {last}"
        series = f"cumulated {self.series}" if self.cumulative else self.series
        return f"{shock_phrase(self.shock)} {verb} {series} {when if last else 'on impact'}"


class Narrative(_Statement):
    """On a shock in one period or a span `first..last`: its sign, or its contribution to the
    unexpected change in a series."""

    date: str
    sign: Literal["+", "-"] | None = None
    series: str | None = None
    contribution: Contribution | None = None

    @field_validator("date", mode="before")
    @classmethod
    def _date(cls, value: Any) -> str:
        return typed_date(value)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.series is None) != (self.contribution is None) or not (self.sign or self.series):
            raise ValueError("Give a sign, or a series with a contribution, or both")
        return self

    def __str__(self) -> str:
        claims = [f"is {'positive' if self.sign == '+' else 'negative'}"] if self.sign else []
        if self.contribution:
            claims.append(f"{CONTRIBUTIONS[self.contribution]} the surprise in {self.series}")
        when = self.date.replace("..", " to ")
        return f"{shock_phrase(self.shock)} {' and '.join(claims)} in {when}"


def shock_phrase(name: str) -> str:
    return name if name.startswith("shock ") else f"the {name.removesuffix(' shock')} shock"


class RestrictOptions(SchemeOptions):
    restrict: tuple[Restriction, ...] = Field(
        default=(),
        description="Signs and zeros of responses, as 'policy: rate + at 0..5; policy: output 0'",
    )
    narrative: tuple[Narrative, ...] = Field(
        default=(),
        description="Restrictions on dated shocks, as 'policy: + in 1979-10; policy: overwhelming "
        "for rate in 1979-10'",
    )

    @field_validator("restrict", mode="before")
    @classmethod
    def _restrictions(cls, value: Any) -> Any:
        items = _items("restrict", value)
        return [_restriction(item) if isinstance(item, str) else item for item in items]

    @field_validator("narrative", mode="before")
    @classmethod
    def _narratives(cls, value: Any) -> Any:
        items = _items("narrative", value)
        return [_narrative(item) if isinstance(item, str) else item for item in items]


def _items(name: str, value: Any) -> list[Any]:
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        try:
            value = json.loads(value)
        except (RecursionError, ValueError):
            raise ValueError("It starts like JSON, but is no JSON list of records") from None
        require_typed_size(name, value)
    if isinstance(value, str):
        value = [item.strip() for item in value.split(";") if item.strip()]
    items = [value] if isinstance(value, Mapping | _Statement) else list(as_tuple(value) or ())
    require_few(len(items), "restrictions")
    return items


def _restriction(text: str) -> dict[str, Any]:
    shock, _, rest = (part.strip() for part in text.partition(":"))
    if not shock or not (found := _SIGN_AND_HORIZONS.search(rest)):
        raise ValueError(f"Write {quoted(text)} like 'policy: rate + at 0..5', with +, - or 0")
    series, first = rest[: found.start()].strip(), int(found["first"] or 0)
    cumulated = _CUMULATED.match(series)
    return {
        "shock": shock,
        "series": series[cumulated.end() :] if cumulated else series,
        "sign": found["sign"],
        "horizons": (first, int(found["last"] or first)),
        "cumulative": bool(cumulated),
    }


def _narrative(text: str) -> dict[str, Any]:
    shock, _, rest = (part.strip() for part in text.partition(":"))
    if shock and (found := list(_IN.finditer(rest))):  # the last, since a name may hold one too
        told = {"shock": shock, "date": rest[found[-1].end() :].strip()}
        match rest[: found[-1].start()].strip().split(maxsplit=2):
            case ["+" | "-" | "−" as sign]:
                return told | {"sign": sign}
            case [contribution, "for", series]:
                return told | {"contribution": contribution, "series": series}
    raise ValueError(
        f"Write {quoted(text)} like 'policy: + in 1979-10' or 'policy: largest for rate in 1979-10'"
    )
