"""Bootstrap p-values under no break, for the test of a rotation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.inference.resampling import Stream, draw_until, generator
from svarbp_core.svar.identification.clustered_errors import ClusteredDraws
from svarbp_core.svar.identification.components import components_and_loadings
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.clustering import Clustering
from svarbp_core.svar.reduced.design import Design

NullModel = Callable[[np.random.Generator], Design]
_ENOUGH = 30  # draws beyond the statistic, after which the p-value is known well enough


def null_model(design: Design, clustering: bool, shocks: Floats | None = None) -> NullModel:
    """Draws from the VAR without a break; with `clustering`, volatility comes and goes in them.

    `shocks`, of unit variance, replace the residuals' own independent components.
    """
    bootstrap = Bootstrap.of(design)
    if clustering:
        return ClusteredDraws.of(
            bootstrap, lambda own: Clustering.fit(own if shocks is None else shocks)
        )
    components, loadings = components_and_loadings(bootstrap.residuals)
    return replace(bootstrap, residuals=(components if shocks is None else shocks) @ loadings).draw


def sequential_p_values(
    observed: Floats,
    simulate: Callable[[np.random.Generator], Floats],
    draws: int,
    key: tuple[int, Stream, *tuple[int, ...]],
) -> Floats:
    """Exact p-values that stop drawing once they are clearly large.

    `simulate` gives NaN for a draw that cannot be fitted; `key` starts with the seed.
    """

    def settled(found: Floats) -> bool:
        return bool((found >= observed).sum(axis=0).min() >= _ENOUGH)

    found = draw_until(lambda number: simulate(generator(*key, number))[None], draws, settled)
    beyond = (found >= observed).sum(axis=0)
    if settled(found):
        return beyond / len(found)
    if len(found) < 0.9 * draws:
        raise FitError("the VAR fitted there is explosive, so it cannot be simulated")
    return (beyond + 1) / (len(found) + 1)
