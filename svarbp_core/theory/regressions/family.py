"""Many stability tests at once, by the step-down method of Romano and Wolf (2005)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.resampling import NullScale, bootstrap_p_value, bootstrap_threshold
from svarbp_core.theory.regressions.stability import Stability


@dataclass(frozen=True)
class Family:
    """Entries follow the regressions. A last one in the p-values is the pooled test, if any."""

    p_values: Floats  # of each alone
    adjusted: Floats  # the chance of any false "unstable" in the family is at most these
    critical: Floats  # (regressions, 2): a regression is unstable if a part exceeds its value


def step_down(tests: Sequence[Stability], level: float, pooled: Sequence[int] = ()) -> Family:
    """`pooled` names regressions whose evidence is also added up, as one more member."""
    values = np.stack([np.vstack([test.statistics, test.draws.T]) for test in tests], axis=1)
    scale = NullScale.of(values[1:])
    standard = np.moveaxis(scale.strengths(values), 0, -1)
    members = standard.max(axis=1)  # [member, the sample and then each draw]
    if len(pooled):
        total = standard[list(pooled)].sum(axis=(0, 1))
        members = np.vstack([members, (total - total[1:].mean()) / total[1:].std()])
    order = np.argsort(-members[:, 0], kind="stable")
    remaining = np.maximum.accumulate(members[order[::-1], 1:], axis=0)[::-1]
    steps = np.maximum.accumulate(list(map(bootstrap_p_value, members[order, 0], remaining)))
    last = remaining[min(int(np.sum(steps <= level)), len(order) - 1)]
    return Family(
        p_values=np.array([bootstrap_p_value(member[0], member[1:]) for member in members]),
        adjusted=steps[np.argsort(order)],
        critical=scale.statistics(bootstrap_threshold(last, level)),
    )


def step_down_p_value(tests: Sequence[Stability], level: float) -> float:
    """Of the null that all these regressions are stable."""
    return float(step_down(tests, level).adjusted.min())
