"""Errors whose volatility comes and goes, but never changes for good."""

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.costs import QuasiLikelihood
from svarbp_core.inference.partition import Partitions
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.identification.components import independent_components
from svarbp_core.svar.reduced.clustering import PERSISTENT, TRANSIENT, Clustering

_MOST_BREAKS = 4


def within_regimes(shocks: Floats, shortest: int, persistent: bool = False) -> Clustering:
    """Clustering on top of as many changes of covariance as a criterion wants, if any.

    Fitted across a true break, clustering would be so strong that the draws imitate the break. A
    date counts as three parameters (Hall, Osborn and Sakkas 2017). The criterion is Akaike's; for
    `persistent` clustering, whose swings that would take for breaks, it is Schwarz's.
    """
    length, n = shocks.shape
    most, penalty = (PERSISTENT, np.log(length)) if persistent else (TRANSIENT, 2)
    partitions = Partitions(QuasiLikelihood(shocks, np.ones((length, 1))), shortest, _MOST_BREAKS)
    best = Clustering.fit(shocks, most)
    lowest = best.deviance
    for breaks in range(1, partitions.breaks + 1):
        if not np.isfinite(partitions.best_cost(breaks)):
            break
        level, criterion = shocks.copy(), breaks * penalty * (n * (n + 1) / 2 + 3)
        for rows in segments(partitions.best(breaks), length):
            part = shocks[rows]
            values, vectors = np.linalg.eigh(part.T @ part / len(part))
            level[rows] = part @ (vectors / np.sqrt(values)) @ vectors.T
            criterion += len(part) * np.log(values).sum()
        fit = Clustering.fit(independent_components(level), most)
        if criterion + fit.deviance < lowest:
            best, lowest = fit, criterion + fit.deviance
    return best
