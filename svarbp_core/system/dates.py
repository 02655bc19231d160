"""The likelihood-ratio set for the date of each break (Eo and Morley 2015)."""

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.partition import Partitions
from svarbp_core.svar.changes.date_sets import (
    PIVOTAL,
    DateProfile,
    set_with_rates,
    small_break_rate,
)
from svarbp_core.system.likelihood import Fit
from svarbp_core.system.search import Part, Search, cuts_of


def date_set(search: Search, fit: Fit, part: Part, number: int, level: float) -> DateSet:
    """For one break, with the others held at their estimates."""
    cut, design = cuts_of(fit.cuts, part)[number], search.system.design
    partitions = Partitions(DateProfile(search.profile(fit.cuts, part, number)), search.shortest, 1)
    joint = set_with_rates(partitions, [cut], [_rates(design.z, fit, part, number)])
    return DateSet.of(joint, design.timeline, level)


def _rates(z: Floats, fit: Fit, part: Part, number: int) -> Floats:
    """Before and after a break, from the paper's formulas for the moments of d: twice what an
    observation loses in log-likelihood by being put in the other regime."""
    edges = (0, *cuts_of(fit.cuts, part), len(z))
    cut = edges[number + 1]
    if part == "coefficients":
        return np.full(2, PIVOTAL)
    shift = np.zeros_like(fit.coefficients[0])
    if part == "both":
        shift = fit.coefficients[number + 1] - fit.coefficients[number]
    found = []
    sides = (slice(edges[number], cut), 0, 1), (slice(cut, edges[number + 2]), 1, 0)
    for rows, own, other in sides:
        root = np.linalg.cholesky(fit.covariances[number + own])
        weights = np.linalg.inv(fit.covariances[number + other])
        change = np.eye(len(root)) - root.T @ weights @ root
        errors, means = fit.standardised[rows], z[rows] @ shift.T
        squares = ((errors @ change) * errors).sum(axis=1) - np.trace(change)
        drift = (change**2).sum() / 2 + ((means @ weights) * means).sum(axis=1).mean()
        variance = (squares**2).mean() / 4 + ((means @ weights @ root) ** 2).sum(axis=1).mean()
        drift = max(drift, 1e-290)
        found.append(small_break_rate(drift, 4 * max(variance, 1e-6 * drift)))
    return np.array(found)
