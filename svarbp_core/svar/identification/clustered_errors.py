"""Bootstrap errors whose volatility comes and goes: a GARCH for each independent component."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.identification.components import components_and_loadings
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.clustering import Clustering
from svarbp_core.svar.reduced.design import Design

ClusteringFit = Callable[[Floats], Clustering]


@dataclass(frozen=True)
class ClusteredErrors:
    volatility: Clustering  # of the components
    loadings: Floats  # which give the errors back

    @classmethod
    def of(cls, errors: Floats, fit: ClusteringFit = Clustering.fit) -> "ClusteredErrors":
        """`fit` gives the components of these errors (T, n) their GARCH."""
        components, loadings = components_and_loadings(errors - errors.mean(axis=0))
        return cls(fit(components), loadings)

    def draws(self, random: np.random.Generator, count: int, burn_in: int = 0) -> Floats:
        """[sample, series, row]"""
        return self.loadings.T @ self.volatility.draws(random, count, burn_in)


@dataclass(frozen=True)
class ClusteredDraws:
    """The residual bootstrap of a VAR, with each regime's own clustering put back."""

    bootstrap: Bootstrap
    regimes: tuple[ClusteredErrors, ...]

    @classmethod
    def of(cls, bootstrap: Bootstrap, fit: ClusteringFit = Clustering.fit) -> "ClusteredDraws":
        parts = (bootstrap.residuals[rows] for rows in bootstrap.regimes)
        return cls(bootstrap, tuple(ClusteredErrors.of(errors, fit) for errors in parts))

    def __call__(self, random: np.random.Generator) -> Design:
        errors = np.hstack([regime.draws(random, 1)[0] for regime in self.regimes])
        return self.bootstrap.path(np.ascontiguousarray(errors.T))
