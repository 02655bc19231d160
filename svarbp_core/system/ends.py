"""A warning if a system changes nearer to an end than the trimming lets a break lie."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.equation.estimation.fit import Layout
from svarbp_core.inference import beyond_range as beyond
from svarbp_core.inference.result import Note
from svarbp_core.system.likelihood import Fit, regime_of_row
from svarbp_core.system.search import Part, Search, rows_needed


def range_notes(search: Search, fit: Fit, parts: Sequence[Part]) -> Iterator[Note]:
    """Each equation is tested for what may break in it."""
    system, design, tested = search.system, search.system.design, list[beyond.Part]()
    regimes = regime_of_row(fit.cuts.covariance, design.length)
    scales = np.sqrt(np.diagonal(fit.covariances, axis1=1, axis2=2))[regimes]
    for i, name in enumerate(design.variables):
        own, breaking = system.present[i], system.breaking[i]
        if breaking.any() and set(parts) != {"covariance"}:
            # No trimmed-off end holds a break in the covariance, so the weights are constant there.
            weighted = design.y[:, i] / scales[:, i], design.z[:, own] / scales[:, [i]]
            refit = partial(_fit, *weighted, ~breaking[own])
            tested += beyond.coefficient_parts(
                name, refit, fit.cuts.coefficients, design.z[:, breaking]
            )
        if set(parts) != {"coefficients"}:
            sizes, ones = np.abs(fit.residuals[:, i]) / scales[:, i], np.ones((design.length, 1))
            steps = _fit(sizes, ones, np.zeros(1, dtype=bool), fit.cuts.covariance)
            tested.append(beyond.Part(f"the volatility of {name}", *steps, ones))
    if found := beyond.beyond_range(tested, search.shortest):
        needed = max(rows_needed(system, part) for part in parts)
        yield beyond.beyond_range_note(found, design.timeline, search.shortest, needed)


def _fit(y: Floats, x: Floats, fixed: Booleans, cuts: Sequence[int]) -> tuple[Floats, Floats]:
    layout = Layout.of(x, fixed, cuts)
    return layout.solve(y)[1], layout.basis
