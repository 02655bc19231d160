"""The parts of a result about what changed: tests, changes and events."""

from dataclasses import dataclass, field
from typing import Literal

from svarbp_core.arrays import Floats
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.result import Record
from svarbp_core.jobs.task import Json

Part = Literal["mean", "dynamics", "impact", "volatility", "correlation"]


@dataclass(frozen=True)
class ChangeTest(Record):
    """One test for a change at an unknown date, in the periods from `first` to `last`.

    Attributes
    ----------
    name : str
        What is tested, in words.
    part : str
        mean, dynamics, impact, volatility or correlation; covariance for the last two together.
    series : tuple of str
        The series, or the equations, that are tested.
    shape : str
        break; episode, after which the old regime returns; or recurrence, in which the new one
        then comes back. end is one break that may also lie beyond the trimming.
    statistic : float
        The largest value of `profile`.
    p_value, critical_value : float
        From the bootstrap. Both allow for the number of tests.
    dates, profile
        The dates that were tried, and the largest statistic with a regime ending at each.
    """

    name: str
    part: str
    series: tuple[str, ...]
    shape: str
    first: str
    last: str
    statistic: float
    p_value: float
    critical_value: float
    dates: tuple[str, ...] = field(repr=False)
    profile: Floats = field(repr=False)


@dataclass(frozen=True)
class Effect(Record):
    """How far one series changed, or one pair for a correlation.

    Attributes
    ----------
    measure : str
        What `before` and `after` are, in the regimes beside the change: the intercept, the mean
        absolute error, the correlation of the errors, the impact of a unit shock on the series, or
        for the dynamics the part of the equation that changed most clearly: the sum of one
        series' lag coefficients, or the coefficients on an exogenous series, the trend or the
        seasons.
    description : str
        The same in a clause.
    date, date_set, spans
        Those of this series alone.
    p_value, p_clustering, test
        As for a change, but of this series alone.
    """

    series: tuple[str, ...]
    measure: str
    before: float
    after: float
    date: str
    date_set: tuple[str, ...] = field(repr=False)
    p_value: float
    p_clustering: float | None
    test: int
    spans: tuple[tuple[str, str], ...] = field(repr=False)
    description: str = field(repr=False)


@dataclass(frozen=True)
class DateProfile(Record):
    """The F_λ statistic of each date. Those at or below `critical_value` are in the date set."""

    dates: tuple[str, ...]
    values: Floats
    critical_value: float


@dataclass(frozen=True)
class Change(Record):
    """One part of the VAR changed after `date`.

    Series whose volatility changed at dates that cannot be told apart make one change, with the
    date of the series that is dated most sharply.

    Attributes
    ----------
    part : str
        mean (an intercept), dynamics (an equation's coefficients), volatility or correlation.
        With weighting, impact (the shocks' relative impacts) takes the place of correlation.
    series : tuple of str
        The series concerned.
    date, new_regime : str
        The last period of the old regime, and the first of the new one.
    date_set, spans
        The dates that are not rejected, given the neighbouring changes; and the same as runs.
    datable : bool
        False if the date set covers most of the dates that were tried.
    p_value : float
        Allows for the number of tests. For volatility and correlation it is against constant
        volatility. With several series it is the smallest of theirs.
    p_clustering : float or None
        For volatility and correlation, against volatility that comes and goes (GARCH effects).
    survives_clustering : bool or None
        Whether that p-value is at or below the level too.
    description : str
        The change in a sentence or two.
    effects : tuple of Effect
        Which way and how far each series changed.
    test : int
        The place in `tests` of the test that decided it.
    date_profile : DateProfile
        The F_λ profile behind `date_set`.
    """

    part: Part
    series: tuple[str, ...]
    date: str
    new_regime: str
    date_set: tuple[str, ...] = field(repr=False)
    spans: tuple[tuple[str, str], ...]
    p_value: float
    p_clustering: float | None
    survives_clustering: bool | None
    description: str
    effects: tuple[Effect, ...] = field(repr=False)
    test: int
    date_profile: DateProfile = field(repr=False)
    datable: bool = field(repr=False)
    _set: DateSet = field(repr=False)
    _cut: int = field(repr=False)
    _strength: float = field(repr=False)


@dataclass(frozen=True)
class Event(Record):
    """Changes, by their places in `changes`, whose date sets all hold `date`."""

    date: str
    changes: tuple[int, ...]
    description: str


def is_step(found: Json, change: Json) -> bool:
    """Whether a change or test, in a result's JSON, is of a step that starts no regime."""
    return bool(found["weighted"] and change["part"] == "volatility")
