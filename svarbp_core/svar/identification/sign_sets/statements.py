"""Sign, zero and narrative restrictions as users state them: as records, or as text."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, ClassVar, Final, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from svarbp_core.series.calendar.typed import typed_date
from svarbp_core.settings import Settings, as_tuple
from svarbp_core.svar.identification.instrument import ProxyOptions
from svarbp_core.typed_text import quoted, require_few, require_typed_size

Contribution = Literal["largest", "overwhelming", "smallest", "negligible"]
CONTRIBUTIONS = {
    "largest": "contributes more than any other shock to",
    "overwhelming": "contributes more than all other shocks together to",
    "smallest": "contributes less than any other shock to",
    "negligible": "contributes less than all other shocks together to",
}
_FURTHEST = 400
LONG_RUN: Final = "long-run"
_LONG_RUN_WORDS = r"(?i:long[-_ ]?run|inf(?:inity)?|∞)"
_CUMULATED = re.compile(r"cumulated\s++")
_SIGN_AND_HORIZONS = re.compile(  # what follows the name of a series
    r"(?<=\s)(?P<sign>[-+−0])"
    r"(?:\s++at\s++(?P<first>\d{1,9})(?:\s*+\.\.\s*+(?P<last>\d{1,9}))?"
    rf"|\s++(?:at\s++|in\s++the\s++)?(?P<long_run>{_LONG_RUN_WORDS}))?\Z"
)
_IN = re.compile(r"(?<=\s)in(?=\s)")


class _Statement(Settings):
    shock: str = Field(min_length=1)

    @field_validator("sign", mode="before", check_fields=False)
    @classmethod
    def _sign(cls, value: Any) -> Any:
        return {"−": "-", "1": "+", "-1": "-", "0": "0"}.get(str(value), value)


class Response(NamedTuple):
    """One number that a restriction bears on. `step` is None in the long run."""

    series: str
    step: int | None
    cumulative: bool


class Restriction(_Statement):
    """On the response of a series from the first to the last of `horizons`; 0 is the impact.

    The "long-run" response is the sum over all horizons, as in Blanchard and Quah (1989).
    """

    series: str
    sign: Literal["+", "-", "0"]
    horizons: tuple[int, int] | Literal["long-run"] = (0, 0)
    cumulative: bool = False

    @field_validator("horizons", mode="before")
    @classmethod
    def _pair(cls, value: Any) -> Any:
        ends = list(as_tuple(value) or ())
        if len(ends) not in (1, 2):
            raise ValueError(f"Give the first and the last horizon, as [0, 5], or {LONG_RUN!r}")
        if all(re.fullmatch(_LONG_RUN_WORDS, str(end)) for end in ends):
            return LONG_RUN
        with suppress(TypeError, ValueError):
            first, last = float(ends[0]), float(ends[-1])
            if 0 <= first <= last <= _FURTHEST and first % 1 == last % 1 == 0:
                return int(first), int(last)
        raise ValueError(f"Give the first and then the last horizon, from 0 to {_FURTHEST}")

    @property
    def responses(self) -> list[Response]:
        if self.horizons == LONG_RUN:
            return [Response(self.series, None, True)]
        steps = range(self.horizons[0], self.horizons[1] + 1)
        return [Response(self.series, step, self.cumulative and step > 0) for step in steps]

    def __str__(self) -> str:
        verb = {"+": "raises", "-": "lowers", "0": "does not move"}[self.sign]
        if self.horizons == LONG_RUN:
            return f"{shock_phrase(self.shock)} {verb} cumulated {self.series} in the long run"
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


class RestrictOptions(ProxyOptions):
    restrict: tuple[Restriction, ...] = Field(
        default=(),
        description="Signs and zeros of responses, as 'policy: rate + at 0..5; policy: output 0 in "
        "the long run'",
    )
    narrative: tuple[Narrative, ...] = Field(
        default=(),
        description="Restrictions on dated shocks, as 'policy: + in 1979-10; policy: overwhelming "
        "for rate in 1979-10'",
    )
    instrumented: str | None = Field(
        default=None,
        min_length=1,
        description="The name of the shock that the instrument identifies under the sign scheme; "
        "the other shocks are uncorrelated with the instrument",
    )
    scale_by: tuple[tuple[str, str], ...] = Field(
        default=(),
        description="The series whose impact shock_size sets under the sign scheme: one for all "
        "shocks, or 'policy: rate; demand: output'",
    )

    _ONLY_WITH: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ("instrument", "target"), "instrumented"
    )

    @field_validator("scale_by", mode="before")
    @classmethod
    def _scaled_series(cls, value: Any) -> Any:
        """Pairs of a shock and a series. An empty name stands for every shock."""
        if isinstance(value, Mapping):
            return tuple(value.items())
        if not isinstance(value, str):
            return as_tuple(value) or ()
        items = [[part.strip() for part in item.split(":", 1)] for item in value.split(";")]
        return [["", *item][-2:] for item in items if item != [""]]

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
        "horizons": LONG_RUN if found["long_run"] else (first, int(found["last"] or first)),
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
