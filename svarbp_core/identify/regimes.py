"""A scheme fitted to every regime of a sample, with the shocks matched across regimes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.identify.matching import diagonal_order, published_order
from svarbp_core.identify.scheme import Estimate, Scheme
from svarbp_core.var.design import Design, segments

Ordering = Literal["diagonal", "published"]


@dataclass(frozen=True)
class RegimeFits:
    design: Design
    scheme: Scheme
    cuts: tuple[int, ...]
    estimates: tuple[Estimate, ...]

    @property
    def regimes(self) -> list[slice]:
        return segments(self.cuts, self.design.length)

    @property
    def parameters(self) -> Floats:
        """(regimes, n, k + n)"""
        return np.array([estimate.parameters for estimate in self.estimates])

    def shocks(self) -> list[Floats]:
        pairs = zip(self.estimates, self.regimes, strict=True)
        return [fit.shocks(self.design.y[rows], self.design.z[rows]) for fit, rows in pairs]

    def refit(self, regime: int, y: Floats, z: Floats) -> Floats:
        """A regime's parameters on other data, with the shocks matched to the estimate's."""
        estimate = self.scheme.estimate(y, z, covariance=False)
        return self.scheme.follow(estimate, self.estimates[regime].impact).parameters


def reference_impact(design: Design, scheme: Scheme, ordering: Ordering) -> Floats | None:
    """The whole-sample impact matrix, whose order and signs all other estimates follow."""
    if not scheme.statistical:
        return None
    try:
        impact = scheme.estimate(design.y, design.z, covariance=False).impact
    except FitError:  # the regimes may still fit: then let shock j follow variable j
        return np.diag(design.y.std(axis=0))
    return (published_order if ordering == "published" else diagonal_order)(impact).apply(impact)


def fit_each_regime(
    design: Design, scheme: Scheme, cuts: Sequence[int], ordering: Ordering = "diagonal"
) -> RegimeFits:
    """The first regime follows the whole-sample estimate, and each other the one before it."""
    estimates, reference = [], reference_impact(design, scheme, ordering)
    for rows in segments(cuts, design.length):
        try:
            estimates.append(
                scheme.follow(scheme.estimate(design.y[rows], design.z[rows]), reference)
            )
        except FitError as error:
            raise FitError(
                f"The regime from {design.timeline.span(rows)} cannot be fitted, because {error}. "
                "Move or remove a break, use fewer lags, or choose another scheme."
            ) from None
        reference = estimates[-1].impact
    return RegimeFits(design, scheme, tuple(cuts), tuple(estimates))
