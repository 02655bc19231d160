"""A date, and what the user says breaks there."""

import re
from collections.abc import Mapping
from string import whitespace
from typing import Any, get_args

from pydantic import field_validator, model_validator

from svarbp_core.series.calendar.typed import typed_dates
from svarbp_core.settings import Settings, as_tuple
from svarbp_core.svar.reduced.sharing import Part
from svarbp_core.text import listed
from svarbp_core.typed_text import require_few

PARTS: tuple[Part, ...] = get_args(Part)
_PART = re.compile(  # the first of these words that stands alone, and what leads on to the series
    rf"(?<=[\s:])(?P<part>{'|'.join(PARTS)})s?(?:\s*+:|\s++of\s|\s|\Z)", re.IGNORECASE
)
_HOW = (
    "Write a date, then mean, dynamics, impact, volatility or correlation, then any series, as "
    "in '1979Q3 volatility of rate, inflation'; put semicolons between changes"
)


class GivenChange(Settings):
    date: str  # the last period before it
    part: Part
    series: tuple[str, ...] = ()  # none stands for all

    @model_validator(mode="before")
    @classmethod
    def _any_form(cls, value: Any) -> Any:
        """Text, a mapping, or a change that a search has found."""
        if isinstance(value, str):
            found = _PART.search(value)
            if not found or not (date := value[: found.start()].rstrip(f":{whitespace}")):
                raise ValueError(_HOW)
            names = [name.strip() for name in value[found.end() :].split(",") if name.strip()]
            return {"date": date, "part": found["part"].lower(), "series": names}
        if isinstance(value, Mapping) and "p_value" in value:
            return {name: value[name] for name in cls.model_fields if name in value}
        if hasattr(value, "part"):
            return {name: getattr(value, name) for name in cls.model_fields}
        return value

    @field_validator("date", mode="before")
    @classmethod
    def _one_date(cls, value: Any) -> str:
        if len(dates := typed_dates(value)) != 1:
            raise ValueError("Give each change one date")
        return dates[0]

    @field_validator("series", mode="before")
    @classmethod
    def _names(cls, value: Any) -> Any:
        return as_tuple(value) or ()

    def in_words(self) -> str:
        if self.part == "correlation":
            return f"the correlations after {self.date}"
        if self.part == "impact":
            return f"the relative impacts after {self.date}"
        return (
            f"the {self.part} of {listed(self.series, limit=12) or 'all series'} after {self.date}"
        )


def given_changes(value: Any) -> list[Any]:
    """The items of a list of changes, of one change, or of their text."""
    if isinstance(value, str):
        value = [text for text in value.split(";") if text.strip() not in ("", "none")]
    lone = isinstance(value, Mapping) or hasattr(value, "part")
    items = [value] if lone else list(as_tuple(value) or ())
    require_few(len(items), "changes")
    return items
