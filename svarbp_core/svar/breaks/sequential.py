"""The steps of a sequential search for breaks, and that search as Liu (2024) published it."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from svarbp_core.execution import Executor
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.svar.breaks.profile_statistics import (
    Profile,
    compute_profile,
    profile_distributions,
)
from svarbp_core.svar.changes.records import ChangeTest
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.reduced.design import Design


@dataclass(frozen=True)
class Step:
    breaks_before: int  # how many had been found when these rows were tested
    rows: slice
    outcome: Outcome
    threshold: float  # the p-value at or below which the step rejects
    part: str = ""  # of the VAR that is tested, if not all of it
    test: ChangeTest | None = None  # with its profile

    @property
    def rejects(self) -> bool:
        return self.outcome.p_value <= self.threshold


@dataclass(frozen=True)
class Search:
    cuts: tuple[int, ...]
    steps: tuple[Step, ...]
    capped: bool  # stopped by the limit on breaks or on regime length, not by the tests


def published_search(
    design: Design, scheme: Scheme, trim: float, level: float, most: int, executor: Executor
) -> Search:
    """Liu (2024, 3.1): split a subsample at the minimum of (22) while its sup-Wald test rejects."""
    name, null = "sup-Wald", "All parameters are constant"
    cuts: list[int] = []
    steps, waiting, capped = [], deque([slice(0, design.length)]), False
    while waiting:
        rows = waiting.popleft()
        part = design.rows(rows)
        shortest = published_shortest(part, scheme, trim)
        if len(cuts) == most or part.length < 2 * shortest:
            capped = True
            continue
        profile = compute_profile(part, scheme, shortest, executor=executor)
        statistic = float(profile.statistics()[0, 0])
        if np.isnan(statistic):
            outcome = Outcome.invalid(name, null, next(iter(profile.failures.values())))
        else:
            distribution = profile_distributions(part, scheme, shortest)[0]
            outcome = Outcome(
                name, null, statistic, distribution.sup_p_value(statistic), distribution.parameters
            )
        steps.append(Step(len(cuts), rows, outcome, level))
        if steps[-1].rejects and (best := published_cut(profile, 0, part.length)):
            cuts.append(rows.start + best)
            waiting += [slice(rows.start, cuts[-1]), slice(cuts[-1], rows.stop)]
    return Search(tuple(sorted(cuts)), tuple(steps), capped)


def published_shortest(subsample: Design, scheme: Scheme, trim: float) -> int:
    return max(
        int(trim * subsample.length), scheme.observations_to_search(subsample.n, subsample.k)
    )


def published_cut(profile: Profile, first: int, last: int) -> int | None:
    """The minimum of (22) among these cuts, if any could be fitted. An exactly identified scheme
    makes (22) zero everywhere; the largest Wald statistic then dates the break."""
    costs = -profile.wald[:, 0] if np.isnan(profile.criterion).all() else profile.criterion
    costs = np.where((first <= profile.cuts) & (profile.cuts <= last), costs, np.nan)
    return None if np.isnan(costs).all() else int(profile.cuts[np.nanargmin(costs)])
