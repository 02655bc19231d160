"""The Regimes page."""

from ..page import Page
from . import changes, estimates, restrictions

REGIMES = Page(
    "Regimes",
    "regimes",
    [
        estimates.LABELS,
        restrictions.EDITOR,
        estimates.RESPONSES,
        estimates.IMPACT,
        restrictions.STRUCTURE,
        estimates.DIFFERENCES,
        *changes.CARDS,
        estimates.HYPOTHESES,
        estimates.SLOPES,
    ],
)
