"""What a change in an equation's coefficients amounts to, in the series' own units."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from svarbp_core.arrays import Floats
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.questions import Shift, between_neighbours, cuts_of
from svarbp_core.svar.changes.words import moved, strongly
from svarbp_core.text import rounded

_YEAR = {"annual": 1, "quarterly": 4, "monthly": 12, "weekly": 52}
_SETTLED = 0.25  # of a shift's effect may still be to come after five years, for it to be a level


class Size(NamedTuple):
    """A measure before and after a change, and a clause that says the same."""

    series: tuple[int, ...]
    measure: str
    before: float
    after: float
    words: str


def coefficient_sizes(equations: Equations, shift: Shift, units: Sequence[str]) -> list[Size]:
    """One for each equation that changed."""
    place = equations.cuts.index(shift.cut)
    sides = equations.uncentred(equations.coefficients())[place : place + 2]
    series, units = shift.question.series, units or [""] * equations.design.n
    if shift.question.kind == "mean":
        return [_of_mean(equations, shift, i, sides[:, i], units[i]) for i in series]
    return [_of_dynamics(equations, shift, i, sides[:, i]) for i in series]


def _of_mean(equations: Equations, shift: Shift, i: int, sides: Floats, unit: str) -> Size:
    """The intercept moves the series through its own lags: to a new level, or near a unit root at
    a new rate. The other series are held still, so its own average may move the other way."""
    design, cut = equations.design, shift.cut
    name, lagged = design.variables[i], design.n * design.lags
    (before, after), own = sides[:, lagged], np.append(1, -sides[1, i : lagged : design.n])
    rows = between_neighbours(cut, cuts_of(equations.shifts, [i]), design.length)
    year = _YEAR.get(frequency_of(design.timeline.index) or "")
    root, series = np.abs(np.roots(own)).max(initial=0), design.y[:, i]
    given = design.k > design.lags + 1
    if min(root, 1) ** (5 * (year or 4)) < _SETTLED:
        effect, how = (after - before) / own.sum(), "average"
        words = f"the mean of {name} {'rose' if effect > 0 else 'fell'} by {_figure(effect, unit)}"
        if not given:
            words = (
                f"the mean of {name} {moved(before / own.sum(), after / own.sum())} {unit}".rstrip()
            )
    else:
        path = np.zeros(design.lags)  # of the effect, the latest period first
        for _ in range(year or 1):
            path = np.append(after - before - own[1:] @ path, path[:-1])
        effect, how = path[0], "average growth"
        series, pace = np.diff(series, prepend=series[0]), "more" if effect > 0 else "less"
        words = f"{name} grew by {_figure(effect, unit)} {pace} a {'year' if year else 'period'}"
    if given:
        words += f", given the other {'series' if design.n > 1 else 'regressors'}"
        if (series[cut : rows.stop].mean() - series[rows.start : cut].mean()) * effect < 0:
            words += f", although its own {how} {'fell' if effect > 0 else 'rose'}"
    return Size((i,), "intercept", before, after, words)


def _of_dynamics(equations: Equations, shift: Shift, i: int, sides: Floats) -> Size:
    """Of the part of the equation whose change is most significant."""
    change, covariance = equations.change(shift, i), equations.change_covariance(shift, i)

    def p_value(part: tuple[Floats, Size]) -> tuple[float, float]:
        """And minus the statistic, for p-values that round to zero."""
        gap, variance = part[0] @ change, part[0] @ covariance @ part[0].T
        statistic = float(gap @ np.linalg.pinv(variance, hermitian=True) @ gap)
        return float(chdtrc(len(gap), statistic)), -statistic

    parts = list(_parts(equations, i, sides))
    if shift.question.kind == "persistence":
        return parts[i][1]
    best, design = min(parts, key=p_value), equations.design
    if p_value(best)[0] > 0.05 and design.lags > 1:
        words = f"the timing of the reactions of {design.variables[i]} changed"
        return parts[i][1]._replace(words=words)
    return best[1]


def _parts(equations: Equations, i: int, sides: Floats) -> Iterator[tuple[Floats, Size]]:
    """Each series' summed lags and each other term, as rows that pick them from the equation."""
    design = equations.design
    name, lagged, unit = design.variables[i], design.n * design.lags, np.eye(design.k)
    for j, other in enumerate(design.variables if lagged else ()):
        row = unit[j : lagged : design.n].sum(axis=0)
        before, after = sides @ row
        if j == i:
            measure, words = "sum of own lags", f"the persistence of {name} {moved(before, after)}"
        elif before * after < 0:
            turn = "negative" if after < 0 else "positive"
            measure, words = (
                f"sum of lags of {other}",
                f"{name}'s reaction to {other} turned {turn}",
            )
        else:
            measure = f"sum of lags of {other}"
            words = f"{name} reacted to {other} {strongly(before, after)}"
        yield row[None], Size((i,), measure, before, after, words)
    seasons = []
    for column in range(lagged + design.constant, design.k):
        term, (before, after) = design.regressors[column], sides[:, column]
        if column in design.exogenous:
            words = f"the effect of {term} on {name} {moved(before, after)}"
            yield unit[[column]], Size((i,), f"coefficient on {term}", before, after, words)
        elif term == "trend":
            words = f"the trend coefficient of {name} {moved(before, after)}"
            yield unit[[column]], Size((i,), "trend coefficient", before, after, words)
        else:
            seasons.append(column)
    if seasons:
        ranges = np.ptp(np.pad(sides[:, seasons], ((0, 0), (int(design.constant), 0))), axis=1)
        words = f"the seasonal pattern of {name} changed"
        yield unit[seasons], Size((i,), "range of seasonal intercepts", ranges[0], ranges[1], words)


def _figure(value: float, unit: str) -> str:
    return f"{rounded(abs(value), '.2g' if abs(value) < 10 else '.3g')} {unit}".rstrip()
