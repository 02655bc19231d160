"""The Regimes page."""

from ..page import Page
from . import (
    changes,
    estimates,
    identified_set,
    picking,
    projections,
    relations,
    restrictions,
    volatility,
    what_breaks,
)

REGIMES = Page(
    "Regimes",
    "regimes",
    [
        what_breaks.WHAT_BREAKS,
        picking.PICKER,
        estimates.LABELS,
        restrictions.EDITOR,
        estimates.RESPONSES,
        identified_set.IDENTIFIED_SET,
        estimates.IMPACT,
        restrictions.STRUCTURE,
        relations.CARD,
        estimates.DIFFERENCES,
        volatility.LUCK,
        volatility.PATHS,
        *changes.CARDS,
        projections.CARD,
        estimates.OTHER_RESPONSES,
        estimates.HYPOTHESES,
        estimates.SLOPES,
    ],
)
