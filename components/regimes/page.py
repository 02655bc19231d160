"""The Regimes page."""

from ..frame.panel import var_panel
from ..page import Page, folded
from . import (
    changes,
    estimates,
    finding,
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
        finding.FINDING,
        picking.PICKER,
        restrictions.EDITOR,
        estimates.RESPONSES,
        what_breaks.WHAT_BREAKS,
        estimates.LABELS,
        *folded(
            identified_set.IDENTIFIED_SET,
            estimates.DIFFERENCES,
            volatility.LUCK,
            volatility.PATHS,
            estimates.IMPACT,
            restrictions.STRUCTURE,
            relations.CARD,
            *changes.CARDS,
            projections.CARD,
            estimates.OTHER_RESPONSES,
            estimates.HYPOTHESES,
            estimates.SLOPES,
        ),
    ],
    panel=var_panel("regimes-panel", search=False),
)
