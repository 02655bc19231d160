"""Structural systems in which one of Keating's hypotheses is true or false, by construction.

Written apart from the package, so that it can check it. Each breaks after 40% of the sample.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from benchmarks.designs import BURN_IN, draw_shocks

CEE = [["output", "prices", "commodities"], ["funds"], ["reserves", "nonborrowed", "money"]]


@dataclass(frozen=True)
class Structure:
    """current · w_t = lagged · w_{t−1} + scale · shock_t."""

    current: np.ndarray
    lagged: np.ndarray
    scale: np.ndarray

    def with_equation(self, row, current=None, lagged=None, scale=None):
        """The same system with parts of one equation replaced."""
        changes = {}
        for name, value in {"current": current, "lagged": lagged, "scale": scale}.items():
            if value is not None:
                changes[name] = getattr(self, name).copy()
                changes[name][row] = value
        return replace(self, **changes)


def structure(current, lagged):
    return Structure(np.array(current, float), np.array(lagged, float), np.ones(len(current)))


def simulate(seed, names, regimes, length=600, shocks="t", shares=(0.4,)):
    errors = draw_shocks(np.random.default_rng(seed), BURN_IN + length, len(names), shocks)
    cuts = [BURN_IN + int(share * length) for share in shares[: len(regimes) - 1]]
    w = np.zeros_like(errors)
    for regime, first, stop in zip(regimes, [1, *cuts], [*cuts, len(w)], strict=True):
        inverse = np.linalg.inv(regime.current)
        slopes, impact = inverse @ regime.lagged, inverse * regime.scale
        assert np.abs(np.linalg.eigvals(slopes)).max() < 1
        w[first:stop] = errors[first:stop] @ impact.T
        for t in range(first, stop):
            w[t] += slopes @ w[t - 1]
    return pd.DataFrame(w[BURN_IN:], index=pd.RangeIndex(1, length + 1), columns=names)


def money_and_output(feedback):
    """Money's rule changes. Output also depends on technology, which the test does not see."""
    before = structure(
        [[1, -feedback, -0.5], [-0.2, 1, 0], [0, 0, 1]],
        [[0.3, 0, 0.2], [0.1, 0.1, 0], [0, 0, 0.6]],
    )
    after = before.with_equation(1, lagged=[0, 0.7, 0], scale=3)
    return ["output", "money", "technology"], [before, after]


def separate_breaks():
    """Output is exogenous, but has a break of its own, later than money's."""
    names, regimes = money_and_output(0)
    return names, [*regimes, regimes[1].with_equation(0, scale=2.5)]


def spending_and_taxes(broken):
    """Spending causes taxes, and the equation in row `broken` changes."""
    before = structure([[1, 0], [-0.8, 1]], [[0.5, 0.1], [0.1, 0.4]])
    if broken == 0:
        after = before.with_equation(0, lagged=[0.1, 0.1], scale=2.5)
    else:
        after = before.with_equation(1, current=[0.2, 1], scale=2)
    return ["spending", "taxes"], [before, after]


def faint_real_break():
    """Neutrality holds, and the real shock grows by half: a break that is hard to date."""
    names, (before, _) = growth_and_inflation(0)
    return names, [before, before.with_equation(0, scale=1.5)]


def policy_rule(ahead=0.0, behind=0.0):
    """Output, then the rate, whose rule changes, then money.

    With `ahead`, output reacts to the rate at once; with `behind`, the rate reacts to money.
    """
    before = structure(
        [[1, ahead, 0], [-0.5, 1, -behind], [-0.3, 0.8, 1]],
        [[0.5, -0.1, 0], [0.1, 0.6, 0], [0, 0.1, 0.5]],
    )
    after = before.with_equation(1, current=[-0.2, 1, 0], lagged=[0.1, 0.1, 0], scale=3)
    return ["output", "rate", "money"], [before, after]


def seven_variables(ahead=0.0):
    """The ordering of Christiano, Eichenbaum and Evans, simultaneous within its outer blocks."""
    current = np.eye(7)
    current[:3, :3] -= [[0, 0.2, 0.1], [0.2, 0, 0.2], [0.3, 0.1, 0]]
    current[3, :3] = [-0.4, -0.3, -0.1]
    current[4:, :4] = [[-0.2, 0, 0.1, 0.5], [0, -0.2, 0, 0.7], [-0.3, -0.3, 0, 0.4]]
    current[4:, 4:] -= [[0, 0.3, 0.1], [0.2, 0, 0.1], [0.2, 0.1, 0]]
    current[0, 3] = ahead
    before = structure(current, 0.4 * np.eye(7) + 0.03 * (np.eye(7, k=1) - np.eye(7, k=-1)))
    rule = [-0.1, -0.6, -0.1, 1, 0, 0, 0]
    after = before.with_equation(3, current=rule, lagged=0.1 * np.eye(7)[3], scale=3)
    return [name for block in CEE for name in block], [before, after]


def growth_and_inflation(broken, long_run=0.0, persistence=0.4):
    """A(1) = current − lagged, and its upper right cell is −`long_run`: zero under neutrality."""
    before = structure([[1, -0.3], [0.5, 1]], [[0.2, long_run - 0.3], [0.1, persistence]])
    if broken == 1:
        after = before.with_equation(1, current=[-0.2, 1], lagged=[0.1, persistence - 0.5], scale=2)
        if persistence > 0.9:  # inflation stays near a unit root, and the instruments weak
            after = before.with_equation(1, scale=2)
    else:
        after = before.with_equation(0, scale=3)
    return ["growth", "inflation"], [before, after]
