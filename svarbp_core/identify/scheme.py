"""What every identification scheme offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.identify.matching import Relabelling, match_columns

JACKKNIFE_GROUPS = 40


@dataclass(frozen=True)
class Estimate:
    """One regime's y_t = coefficients · z_t + impact · e_t."""

    parameters: Floats  # (n, k + n): the coefficients, then the impact matrix
    covariance: Floats | None = None  # asymptotic, of `parameters.ravel()`
    criterion: float = np.nan  # g'W⁻¹g, where there are more moments than parameters

    @property
    def impact(self) -> Floats:
        return self.parameters[:, -len(self.parameters) :]

    @property
    def coefficients(self) -> Floats:
        return self.parameters[:, : -len(self.parameters)]

    def shocks(self, y: Floats, z: Floats) -> Floats:
        return (y - z @ self.coefficients.T) @ np.linalg.inv(self.impact).T

    def relabelled(self, change: Relabelling) -> "Estimate":
        if change.is_identity:
            return self
        n, width = self.parameters.shape
        columns = np.concatenate([np.arange(width - n), width - n + change.order])
        signs = np.concatenate([np.ones(width - n), change.signs])
        moved = replace(self, parameters=self.parameters[:, columns] * signs)
        if self.covariance is None:
            return moved
        flat, flat_signs = (width * np.arange(n)[:, None] + columns).ravel(), np.tile(signs, n)
        covariance = self.covariance[flat][:, flat] * flat_signs * flat_signs[:, None]
        return replace(moved, covariance=covariance)


@dataclass(frozen=True)
class SchemeOptions:
    """Settings that only some schemes read."""

    order: tuple[int, ...] | None = None  # variables in their recursive order


@dataclass(frozen=True)
class Scheme(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    description: ClassVar[str]
    # Statistical schemes find the shocks only up to order and sign, and need them non-Gaussian.
    statistical: ClassVar[bool] = False
    most_variables: ClassVar[int | None] = None
    reads: ClassVar[tuple[str, ...]] = ()  # its fields of SchemeOptions

    options: SchemeOptions = SchemeOptions()

    @abstractmethod
    def estimate(self, y: Floats, z: Floats, *, covariance: bool = True) -> Estimate:
        """Fit one regime, or raise FitError with a reason that reads on from "because"."""

    def follow(self, estimate: Estimate, reference: Floats | None) -> Estimate:
        """The estimate with its shocks matched to a reference, if the scheme leaves that open."""
        if reference is None or not self.statistical:
            return estimate
        return estimate.relabelled(match_columns(estimate.impact, reference))

    def free(self, n: int, k: int) -> Booleans:
        """Which entries of `Estimate.parameters` are estimated rather than fixed."""
        return np.ones((n, k + n), dtype=bool)

    def moments(self, n: int, k: int) -> int:
        return int(self.free(n, k).sum())

    def observations_needed(self, n: int, k: int) -> int:
        """In a regime: more than moment conditions, even with a jackknife group taken out."""
        return -(-(self.moments(n, k) + 1) * JACKKNIFE_GROUPS // (JACKKNIFE_GROUPS - 1))
