"""The Data page: what was read, and what goes into the model."""

from dash import Dash

from ..page import Page
from . import adding, overrides, series, steps
from .files import FILES
from .labels import LABELS
from .panel import PANEL
from .reading import READING
from .verdict import ADVISED, QUESTIONS, VERDICT


def _register(app: Dash) -> None:
    for part in (adding, overrides, series, steps):
        part.register(app)


DATA = Page(
    "Data",
    "data",
    [QUESTIONS, VERDICT, ADVISED, FILES, steps.STEPS, series.LIST, series.PLOT, LABELS, READING],
    panel=PANEL,
    register=_register,
)
