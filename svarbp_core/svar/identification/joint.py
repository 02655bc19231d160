"""Schemes that identify the shocks through the breaks, and so fit all regimes at once."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.svar.identification.structure import Likelihood
from svarbp_core.svar.identification.two_step import Triangular
from svarbp_core.svar.reduced.common_slopes import second_moments
from svarbp_core.svar.reduced.design import Design
from svarbp_core.text import p_phrase


@dataclass(frozen=True)
class JointFit:
    likelihood: Likelihood
    point: Floats
    log_likelihood: float
    other_optima: tuple[Floats, ...] = ()  # impact matrices of the same likelihood
    matrices: dict[str, Floats] = field(default_factory=dict)  # as the scheme writes them

    @property
    def impacts(self) -> Floats:
        return self.likelihood.structure.impacts(self.point)


class JointScheme(Triangular):
    """On one regime alone, as along the Wald profile, it can only stand for the reduced form,
    which it does through the Cholesky factor."""

    identifies_by_volatility = True

    @abstractmethod
    def search(self, moments: Floats, lengths: Floats) -> JointFit:
        """The best fit to the regimes' residual second moments, looked for from many starts."""

    def near(self, fit: JointFit, moments: Floats, lengths: Floats) -> JointFit:
        """The fit to other data that continues this one."""
        likelihood = Likelihood(fit.likelihood.structure, moments, lengths)
        return JointFit(likelihood, *likelihood.maximum(fit.point))

    def on_slopes(
        self,
        design: Design,
        regimes: Sequence[slice],
        slopes: Sequence[Floats],
        near: JointFit | None,
    ) -> JointFit:
        """The fit to the errors that each regime's slopes leave."""
        errors = [design.y[r] - design.z[r] @ a.T for r, a in zip(regimes, slopes, strict=True)]
        lengths = np.array([float(len(own)) for own in errors])
        moments = second_moments(np.concatenate(errors), regimes)
        return self.near(near, moments, lengths) if near else self.search(moments, lengths)

    def tests(self, fit: JointFit, shocks: Sequence[Floats], names: Sequence[str]) -> list[Outcome]:
        outcome = fit.likelihood.overidentification(fit.point)
        return [outcome] if outcome else []

    def joint_cautions(self, fit: JointFit, tests: Sequence[Outcome]) -> Iterator[str]:
        """Of the fit as a whole, given what `tests` returned."""
        if fit.other_optima:
            yield (
                f"The shocks are identified only locally: {len(fit.other_optima)} more "
                "solutions fit exactly as well. Choose between them on economic grounds."
            )
        for test in tests:
            if test.name == "LR" and test.p_value <= 0.05:
                yield (
                    f"The over-identifying restrictions are rejected ({p_phrase(test.p_value)}). "
                    "Relax some, or let the impact change."
                )
