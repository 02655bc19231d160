"""The test that the responses are the same in all regimes at once (Liu 2024, 4.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.result import Record
from svarbp_core.svar.regimes.comparison import Comparison
from svarbp_core.svar.regimes.equality import Equality


@dataclass(frozen=True)
class EqualResponses(Record):
    """Tests that the responses are the same in all regimes, at all horizons.

    The level holds for all pairs of regimes together, so with two regimes these are the tests of
    their comparison. They take the break dates as known.

    Attributes
    ----------
    regimes : tuple of int
        The regimes that are compared, numbered from 1: all whose shocks are identified.
    statistic : float
        The largest t-ratio of any difference between two regimes.
    p_value : float
        That all responses are equal.
    shock_p_values : ndarray
        (shocks,): that all responses to one shock are equal.
    p_values : ndarray
        (variables, shocks): that one response is equal.

    References
    ----------
    Liu (2024), section 4.3.
    """

    regimes: tuple[int, ...]
    statistic: float
    p_value: float
    shock_p_values: Floats
    p_values: Floats


def equal_responses(comparisons: Sequence[Comparison]) -> EqualResponses | None:
    """None unless some pair of regimes has a test."""
    tested = [each for each in comparisons if each._equality is not None]
    if not tested:
        return None
    joint = Equality.together([each._equality for each in tested if each._equality])
    regimes = tuple(sorted({number for each in tested for number in (each.earlier, each.later)}))
    largest = float(np.max(joint.ratios))
    return EqualResponses(regimes, largest, joint.p_value, joint.shock_p_values, joint.p_values)
