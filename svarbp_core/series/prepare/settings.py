"""The settings that turn the tables that were read into the series of a model."""

from typing import Any, Literal

from pydantic import Field, field_validator

from svarbp_core.series.calendar.frequencies import Frequency
from svarbp_core.series.calendar.typed import typed_date, typed_dates
from svarbp_core.series.prepare.step_text import parse_step
from svarbp_core.series.steps import Step
from svarbp_core.settings import Settings, as_pairs

Aggregation = Literal["mean", "last", "sum"]


class Preparation(Settings):
    """How to turn tables into the series of a model: which, how transformed, over which sample.

    Every call that takes data takes these settings as keywords too. Build a `Preparation` to pass
    it to `prepare`, and see the series before any model is fitted.

    Parameters
    ----------
    columns : sequence of str, optional
        The series to use, in order. By default, all.
    start, end : date, optional
        The first and last period of the sample, such as "1979Q3", "1979-10" or (1979, 10), a
        year and a period in the data's frequency. For undated data, row numbers from 1.
    leave_out : sequence of dates or spans
        Periods to leave out, such as "2020-03..2020-09". No lag is taken across them.
    steps : sequence of str
        Transformations, applied in order, such as "log(GDP)" or "inflation = growth(CPI)".
    convert_to : {"annual", "quarterly", "monthly", "weekly", "daily"}, optional
        The frequency to convert every series to. Needed if their frequencies differ.
    aggregate : {"mean", "last", "sum"}
        How to convert to a lower frequency.
    aggregate_by_series : mapping
        Another way to aggregate for single series, such as {"GDP": "sum"}.
    interpolate_at : {"first", "middle", "last"}
        Where in its period a value stands when it is converted to a higher frequency.
    undated_start : date, optional
        The date of the first row of undated data, such as a NumPy array.
    undated_frequency : {"annual", "quarterly", "monthly", "weekly", "daily"}, optional
        The frequency of undated data, if `undated_start` does not show it.
    gaps : {"refuse", "interpolate", "previous", "leave-out", "longest"}
        What to do about missing values inside the sample: refuse them, fill them linearly or
        with the previous value, leave those periods out, or keep the longest unbroken stretch.
    duplicates : {"refuse", "first", "last", "mean"}
        What to do about a date that occurs twice.

    Examples
    --------
    >>> from svarbp_core import Preparation
    >>> settings = Preparation(steps=["inflation = growth(CPI)"], start=(1979, 10))
    >>> settings.changed(end="2007-12").end
    '2007-12'

    References
    ----------
    docs/preparing-series.md lists every step with its formula.
    """

    columns: tuple[str, ...] | None = Field(
        default=None, min_length=1, description="The series to use, in order; by default all"
    )
    start: str | None = Field(default=None, description="First period of the sample")
    end: str | None = Field(default=None, description="Last period of the sample")
    leave_out: tuple[str, ...] = Field(
        default=(), description="Periods to leave out, such as 2020-03..2020-09"
    )
    steps: tuple[Step, ...] = Field(
        default=(), description="Transformations in order, such as 'inflation = growth(CPI)'"
    )
    convert_to: Frequency | None = Field(
        default=None, description="Convert every series to this frequency"
    )
    aggregate: Aggregation = Field(
        default="mean", description="How to convert to a lower frequency"
    )
    aggregate_by_series: tuple[tuple[str, Aggregation], ...] = Field(
        default=(), description="Another way to aggregate for single series, such as GDP=sum"
    )
    interpolate_at: Literal["first", "middle", "last"] = Field(
        default="first", description="Where a value stands in converting to a higher frequency"
    )
    undated_start: str | None = Field(
        default=None, description="The date of the first row of undated data"
    )
    undated_frequency: Frequency | None = Field(
        default=None, description="The frequency of undated data, if the start does not show it"
    )
    gaps: Literal["refuse", "interpolate", "previous", "leave-out", "longest"] = Field(
        default="refuse", description="What to do about missing values inside the sample"
    )
    duplicates: Literal["refuse", "first", "last", "mean"] = Field(
        default="refuse", description="What to do about a date that occurs twice"
    )

    @field_validator("leave_out", mode="before")
    @classmethod
    def _as_spans(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else typed_dates(value)

    @field_validator("columns", mode="before")
    @classmethod
    def _as_texts(cls, value: Any) -> Any:
        if isinstance(value, str):
            return (value,)
        return tuple(map(str, value)) if hasattr(value, "__iter__") else value

    @field_validator("columns")
    @classmethod
    def _each_once(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names and len(set(names)) < len(names):
            raise ValueError("Name each series once")
        return names

    @field_validator("start", "end", "undated_start", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return None if value is None else typed_date(value) or None

    @field_validator("steps", mode="before")
    @classmethod
    def _parse_steps(cls, value: Any) -> Any:
        steps = [value] if isinstance(value, str) else value
        if not isinstance(steps, list | tuple):
            return value
        return [parse_step(step) if isinstance(step, str) else step for step in steps]

    @field_validator("aggregate_by_series", mode="before")
    @classmethod
    def _as_pairs(cls, value: Any) -> Any:
        return as_pairs(value)
