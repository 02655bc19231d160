"""Which impact changed most, and how far, for a change in the relative impacts."""

from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.svar.changes.coefficient_sizes import Size
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.impact_scores import RecursiveScores, evened
from svarbp_core.svar.changes.impact_search import Impacts
from svarbp_core.svar.changes.questions import Shift
from svarbp_core.svar.changes.words import moved
from svarbp_core.svar.identification.estimate import Estimate, ReducedForm
from svarbp_core.svar.identification.matching import diagonal_order


def impact_size(impacts: Impacts, equations: Equations, shift: Shift, rows: slice) -> Size:
    """In the `rows` before and after the change.

    Of the series that the test concerned, it is the impact whose change moves its series most, for
    a shock of the usual size. If the scheme gives no shocks, forecast errors stand in for them.
    """
    variables = equations.design.variables
    sides = slice(rows.start, shift.cut), slice(shift.cut, rows.stop)
    errors = [evened(impacts.errors[side]) for side in sides]
    pivots, names = list(range(len(variables))), [f"surprise in {name}" for name in variables]
    found = _identified(impacts, equations, sides, errors)
    if impacts.scheme is not None and found is not None:
        pivots = list(impacts.scheme.pivots or pivots)
        names = [name.removesuffix(" shock") + " shock" for name in impacts.scheme.shock_names()]
    else:
        found = np.array([own.T @ own / len(own) / own.std(axis=0) for own in errors])
    sizes = found[:, pivots, range(len(pivots))]
    unit = found[..., : len(pivots)] / sizes[:, None]
    moves = np.abs(unit[1] - unit[0]) * np.sqrt(np.abs(sizes.prod(axis=0)))
    series = list(shift.question.series)
    moves = (moves / np.sqrt(errors[0].std(axis=0) * errors[1].std(axis=0))[:, None])[series]
    place, j = divmod(int(moves.argmax()), len(pivots))
    i = series[place]
    measure, (before, after) = f"impact of a unit {names[j]}", unit[:, i, j]
    words = f"the {measure} on {variables[i]} {moved(before, after)}"
    return Size((i,), measure, before, after, words)


def _identified(
    impacts: Impacts, equations: Equations, sides: tuple[slice, slice], errors: list[Floats]
) -> Floats | None:
    """[side, variable, shock], or None if the scheme gives no unit shocks on both sides."""
    if (scheme := impacts.scheme) is None:
        return None
    if impacts.order is not None:
        fits = [RecursiveScores(impacts.errors[s], impacts.z[:0, s], impacts.order) for s in sides]
        return np.array([np.linalg.inv(fit.unmixing) for fit in fits])
    slopes, found = equations.uncentred(equations.coefficients()), list[Estimate]()
    for side, own in zip(sides, errors, strict=True):
        regime = np.searchsorted(equations.cuts, (side.start + side.stop) // 2, side="right")
        reduced = ReducedForm.of(slopes[regime], own, len(own))
        if impacts.further is not None:
            reduced = replace(reduced, further=impacts.further[side])
        try:
            estimate = scheme.simplest().given_slopes(reduced)
        except (FitError, np.linalg.LinAlgError):
            return None
        if scheme.statistical and not found:
            estimate = estimate.relabelled(diagonal_order(estimate.impact))
        found.append(scheme.follow(estimate, found[0].impact if found else None))
    matrices = np.array([estimate.impact for estimate in found])
    pivots = list(scheme.pivots or range(matrices.shape[1]))
    return matrices if np.all(np.abs(matrices[:, pivots, range(len(pivots))]) > 0) else None
