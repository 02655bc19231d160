"""Schemes that identify a set of models, and so give draws in place of one estimate."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.identification.estimate import Estimate
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.reduced.moving_average import impulse_responses
from svarbp_core.svar.reduced.posterior import Posterior

_JUDGED_HORIZON = 12


@dataclass(frozen=True)
class DrawnSet:
    """Equally weighted models of one regime, each laid out like `Estimate.parameters`."""

    parameters: Floats  # (draws, n, k + n)
    extras: Mapping[str, Any] = field(default_factory=dict)  # become those of the estimate


class SetScheme(Scheme):
    """`draw` gives the regimes' responses and bands. `given_slopes` stands in where there is no
    time for that, as under the cursor, and should give one typical model of the set."""

    usual_draws: ClassVar[int] = 1000  # when the specification asks for none

    @abstractmethod
    def draw(self, posterior: Posterior, count: int, random: np.random.Generator) -> DrawnSet:
        """`count` models, or FitError with a reason that reads on from "because".

        In a regime that lacks what the scheme needs, their impact matrices are NaN.
        """

    def residuals_needed(self, n: int) -> int:
        return 0

    def nearest_median(self, drawn: DrawnSet) -> Estimate:
        """The draw whose responses are closest to the pointwise median (Fry and Pagan 2011).

        The median is no model, so the historical decomposition uses this draw, and adds up.
        """
        n = drawn.parameters.shape[1]
        if not (first := Estimate(drawn.parameters[0], extras=drawn.extras)).identified:
            return first
        impact = drawn.parameters[..., -n:][..., : len(self.pivots or range(n))]
        paths = impulse_responses(drawn.parameters, impact, self.lags, _JUDGED_HORIZON)
        flat = paths.reshape(len(paths), -1)
        gaps, scale = flat - np.median(flat, axis=0), flat.std(axis=0)
        varying = scale > 1e-10 * scale.max()
        best = np.argmin(((gaps[:, varying] / scale[varying]) ** 2).sum(axis=1))
        return Estimate(drawn.parameters[best], extras=drawn.extras)
