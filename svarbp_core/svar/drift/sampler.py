"""What the chains need of a sampler, and the mixtures that make volatilities normal."""

from typing import Any, Protocol

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.reduced.design import Design

# Weights, means and variances of normals whose mixture is close to the log of a χ²(1). The widest
# comes first, since it gets any value that is too far out to have a density.
SEVEN_NORMALS = np.array(  # Kim, Shephard and Chib (1998)
    [
        [0.00730, 0.10556, 0.00002, 0.04395, 0.34001, 0.24566, 0.25750],
        np.array([-10.12999, -3.97281, -8.56686, 2.77786, 0.61942, 1.79518, -1.08819]) - 1.2704,
        [5.79596, 2.61369, 5.17950, 0.16735, 0.64009, 0.34023, 1.26261],
    ]
)
TEN_NORMALS = np.array(  # Omori, Chib, Shephard and Nakajima (2007)
    [
        [0.00115, 0.01575, 0.05591, 0.12047, 0.18842, 0.22715, 0.20674, 0.13057, 0.04775, 0.00609],
        [-14.65, -8.68384, -5.55246, -3.46788, -1.97278,
         -0.85173, 0.02266, 0.73504, 1.34744, 1.92677],
        [7.33342, 4.16591, 2.54498, 1.57469, 0.98583, 0.62699, 0.40611, 0.26768, 0.17788, 0.11265],
    ]
)  # fmt: skip


class Sampler(Protocol):
    """A Gibbs sampler for a VAR whose variables are in their recursive order."""

    @property
    def design(self) -> Design:
        """The rows that are estimated."""

    @property
    def operations(self) -> float:
        """Roughly what one sweep costs."""

    def start(self, random: np.random.Generator) -> Any:
        """A state, which differs from chain to chain so that a chain that is stuck shows."""

    def sweep(self, state: Any, random: np.random.Generator) -> None:
        """One iteration, in place."""

    def parameters(self, state: Any) -> Floats:
        """[period, n, k + n]: the coefficients, then the lower triangular impact matrix."""


def steps_of(design: Design) -> Floats:
    """The random walks go on through periods that are left out."""
    positions = design.timeline.positions
    return np.diff(positions, prepend=positions[0]).astype(float)


def substituted(weights: Floats, own: Floats) -> Floats:
    """(I − weights)⁻¹ own in each period, in place, for strictly lower triangular weights."""
    for i in range(1, own.shape[1]):
        for j in range(i):
            own[:, i] += weights[:, i, j, None] * own[:, j]
    return own
