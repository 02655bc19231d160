"""A Chart as a Matplotlib figure, and as PDF, SVG or PNG."""

import io
import threading
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from svarbp_core.export.chart import HEAT_COLOURS, Band, Bars, Chart, Heat, Line, Panel, Rule, Shade

_WIDTH = 6.8  # inches: the text width of a journal page
_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-.", "longdash": (0, (7, 2))}
_SYMBOLS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v"}
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "date.converter": "concise",
    "legend.frameon": False,
    "pdf.fonttype": 42,  # real text, which journals ask for
    "svg.fonttype": "none",
    "text.parse_math": False,  # a user's $ is a dollar sign
}
_ONE_AT_A_TIME = threading.RLock()  # Matplotlib's settings are global


class StyledFigure(Figure):
    """A figure that pyplot does not keep, and that shows in a notebook without it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE):
            super().savefig(*arguments, **options)

    def show(self, warn: bool = True) -> None:
        """Open the figure in a window."""
        from matplotlib import pyplot

        pyplot.figure(FigureClass=lambda **_: self)  # type: ignore[arg-type]
        pyplot.show()

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=130)
        return file.getvalue()


def figure_file(chart: Chart, kind: str) -> bytes:
    file = io.BytesIO()
    figure_of(chart).savefig(file, format=kind, dpi=300)
    return file.getvalue()


def figure_of(chart: Chart) -> Figure:
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE):
        figure = StyledFigure((_WIDTH, max(chart.height / 110, 2.2)), layout="constrained")
        weights = [row[0].weight for row in chart.rows]
        cells = figure.add_gridspec(
            len(chart.rows), max(map(len, chart.rows)), height_ratios=weights
        )
        named: dict[str, Any] = {}
        for r, row in enumerate(chart.rows):
            for c, panel in enumerate(row):
                axes = figure.add_subplot(cells[r, c])
                named |= _draw(axes, panel)
                if chart.shared_x and r < len(chart.rows) - 1:
                    axes.set_xlabel("")
                    axes.tick_params(labelbottom=False)
        if named:
            figure.legend(named.values(), named, loc="outside upper left", ncols=min(len(named), 3))
        return figure


def _places(values: Sequence[Any]) -> Any:
    return np.array(values, dtype="datetime64[D]" if isinstance(values[0], str) else float)


def _draw(axes: Axes, panel: Panel) -> dict[str, Any]:
    """Returns what the legend should show, by name."""
    named, stacked = {}, None
    for mark in panel.marks:
        artist: Any = None
        if isinstance(mark, Line):
            points = mark.points or len(mark.x) == 1
            style: dict[str, Any] = {"ls": "none", "marker": _SYMBOLS[mark.symbol]}
            style |= {"ms": 1.4 * mark.width, "mfc": "white" if mark.hollow else mark.colour}
            if not points:
                style = {"ls": _DASHES[mark.dash], "lw": 0.65 * mark.width}
            artist = axes.plot(_places(mark.x), _places(mark.y), color=mark.colour, **style)[0]
        elif isinstance(mark, Band):
            edges = _places(mark.lower), _places(mark.upper)
            axes.fill_between(_places(mark.x), *edges, color=mark.colour, alpha=0.16, lw=0)
        elif isinstance(mark, Bars):
            x, y = _places(mark.x), np.nan_to_num(_places(mark.y))
            stacked = np.zeros((2, len(y))) if stacked is None else stacked
            side = (y < 0).astype(int), np.arange(len(y))  # upward and downward bars stack apart
            width = np.median(np.diff(x)) * 0.9 if len(x) > 1 else 0.8
            artist = axes.bar(x, y, width, bottom=stacked[side], color=mark.colour, lw=0)
            stacked[side] += y
        elif isinstance(mark, Shade):
            ends = _places([mark.first, mark.last])
            if mark.y:
                axes.fill_between(ends, *mark.y, color=mark.colour, alpha=mark.opacity, lw=0)
            else:
                axes.axvspan(*ends, color=mark.colour, alpha=mark.opacity, lw=0)
        elif isinstance(mark, Rule):
            _rule(axes, mark)
        else:
            _heat(axes, mark)
        if isinstance(mark, Line | Bars) and mark.name:
            named[mark.name] = artist
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    places = [x for mark in panel.marks if isinstance(mark, Line | Bars) for x in mark.x]
    if places and all(isinstance(x, int) for x in places):  # lags, ranks and horizons
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    if panel.y_ticks:
        axes.set_yticks(panel.y_ticks, panel.y_names)
    if panel.x_range:
        axes.set_xlim(*_places(panel.x_range))
    if panel.y_range:
        axes.set_ylim(*panel.y_range)
    return named


def _rule(axes: Axes, rule: Rule) -> None:
    style: dict[str, Any] = {"color": rule.colour, "ls": _DASHES[rule.dash], "lw": 0.6}
    words: dict[str, Any] = {"color": rule.colour, "size": 7}
    if rule.x is None:
        axes.axhline(rule.y or 0, **style)
        place = axes.get_yaxis_transform()
        axes.text(
            1, rule.y or 0, rule.label or "", ha="right", va="bottom", transform=place, **words
        )
    else:
        x = _places([rule.x])[0]
        axes.axvline(x, **style)
        axes.text(
            x,
            1,
            rule.label or "",
            ha="center",
            va="bottom",
            transform=axes.get_xaxis_transform(),
            **words,
        )


def _heat(axes: Axes, heat: Heat) -> None:
    x, y, values = _places(heat.x), _places(heat.y), np.array(heat.values, dtype=float)
    colours = LinearSegmentedColormap.from_list("set", HEAT_COLOURS)
    mesh = axes.pcolormesh(
        x, y, values, cmap=colours, vmin=0, vmax=3 * heat.threshold, rasterized=True
    )
    if min(values.shape) > 1 and np.nanmax(values) > heat.threshold:
        axes.contour(x, y, values, [heat.threshold], colors="#b42318", linewidths=0.8)
    axes.figure.colorbar(mesh, label=heat.name)
