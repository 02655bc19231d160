"""A chart, described apart from the library that draws it. All text in it is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Position = float | str  # a number, or an ISO date
Values = Sequence[float | None]  # None is a gap
Dash = Literal["solid", "dash", "dot", "dashdot", "longdash"]
Symbol = Literal["circle", "square", "diamond", "triangle-up", "triangle-down"]
# From zero to three times a heat map's threshold, with a step at the threshold.
HEAT_COLOURS = [(0, "#1e1b6b"), (1 / 3, "#6d8fd6"), (1 / 3 + 1e-6, "#cdd7e8"), (1, "#f6f7fa")]


@dataclass(frozen=True)
class Line:
    x: Sequence[Position]
    y: Values
    colour: str
    name: str | None = None  # in the legend, once for each name
    dash: Dash = "solid"
    width: float = 1.8
    points: bool = False  # markers in place of a line
    labels: Sequence[str] | None = None  # for hovering, in place of x
    symbol: Symbol = "circle"
    hollow: bool = False


@dataclass(frozen=True)
class Band:
    x: Sequence[Position]
    lower: Values
    upper: Values
    colour: str


@dataclass(frozen=True)
class Bars:
    """The bars of one panel are stacked."""

    x: Sequence[Position]
    y: Values
    colour: str
    name: str | None = None


@dataclass(frozen=True)
class Shade:
    """A stretch of the x axis, over the panel's whole height or between the two values of `y`."""

    first: Position
    last: Position
    colour: str
    opacity: float = 0.12
    y: tuple[float, float] | None = None


@dataclass(frozen=True)
class Rule:
    """A line across the panel: level at `y`, or upright at `x`."""

    colour: str
    y: float | None = None
    x: Position | None = None
    dash: Dash = "solid"
    label: str | None = None


@dataclass(frozen=True)
class Heat:
    """values[row][column], dark where low, with an outline around those up to `threshold`."""

    x: Sequence[Position]
    y: Sequence[Position]
    values: Sequence[Values]
    threshold: float
    name: str
    x_labels: Sequence[str]
    y_labels: Sequence[str]


Mark = Line | Band | Bars | Shade | Rule | Heat


@dataclass(frozen=True)
class Panel:
    title: str
    marks: Sequence[Mark]
    x_label: str = ""
    y_label: str = ""
    x_range: tuple[Position, Position] | None = None
    y_range: tuple[float, float] | None = None
    y_ticks: Sequence[float] | None = None
    y_names: Sequence[str] | None = None  # for those ticks, in place of their numbers
    weight: float = 1.0  # of the row's height, read from its first panel


@dataclass(frozen=True)
class Chart:
    """A grid of panels. With `shared_x`, only the bottom row has tick labels."""

    title: str
    rows: Sequence[Sequence[Panel]]
    height: int = 320  # pixels on a page
    shared_x: bool = False
    click: str | None = None  # the view setting that a click on a heat map fills


def plotted(chart: Chart) -> "Figure":
    """What `plot()` returns. Matplotlib is imported only now, since that takes half a second."""
    from svarbp_core.export.figure_files import figure_of

    return figure_of(chart)
