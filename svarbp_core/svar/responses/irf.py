"""Impulse responses (Liu 2024, 4.2)."""

from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.identification.matching import Relabelling
from svarbp_core.svar.reduced.moving_average import impulse_responses


@dataclass(frozen=True)
class Responses:
    """Maps parameters [..., n, k + n] to responses [..., horizon, variable, shock]."""

    lags: int
    horizon: int
    cumulate: tuple[int, ...] = ()  # the variables whose responses are summed over horizons
    unit_impact: bool = False  # a shock moves its own variable by one, rather than being one s.d.
    size: float = 1.0  # times that unit
    labels: Relabelling | None = None  # the user's order and signs, applied last
    pivots: tuple[int, ...] | None = None  # each identified shock's own variable, if not all are

    def __call__(self, parameters: Floats) -> Floats:
        n = parameters.shape[-2]
        own = range(n) if self.pivots is None else self.pivots
        impact = parameters[..., -n:][..., : len(own)]
        if self.unit_impact:
            sizes = np.abs(impact[..., own, range(len(own))])
            rounding = 1e-12 * np.abs(parameters[..., own, -n:]).max(axis=-1)
            impact = self.size * impact / np.where(sizes > rounding, sizes, np.nan)[..., None, :]
        if self.labels is not None:
            impact = self.labels.apply(impact)
        return self.of(parameters, impact)

    def generalised(self, parameters: Floats) -> Floats:
        """To an error in each variable, with the other errors that it predicts (Pesaran and Shin
        1998). The impact matrix serves only as a root of the errors' covariance."""
        root = parameters[..., -parameters.shape[-2] :]
        covariance = root @ root.mT
        own = np.diagonal(covariance, axis1=-2, axis2=-1)[..., None, :]
        return self.of(parameters, covariance / (own / self.size if self.unit_impact else own**0.5))

    def of(self, parameters: Floats, impulses: Floats) -> Floats:
        """To any impulses [..., n, m], as they are."""
        responses = impulse_responses(parameters, impulses, self.lags, self.horizon)
        summed = list(self.cumulate)
        responses[..., summed, :] = responses[..., summed, :].cumsum(axis=-3)
        return responses
