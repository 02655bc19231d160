"""Charts of the lag criteria and of the shape of the shocks."""

import numpy as np
from scipy.special import ndtri

from svarbp_core.export.chart import Chart, Line, Panel, Rule
from svarbp_core.jobs.task import Json

from .palette import FAINT, INK, MUTED, other_colour

_MOST_POINTS = 400


def lag_criteria(diagnostics: Json) -> Chart:
    lines = []
    for i, (name, values) in enumerate(diagnostics["criteria"].items()):
        best, colour = diagnostics["chosen_lags"][name], other_colour(i)
        lines += [
            Line(list(range(1, len(values) + 1)), values, colour, f"{name.upper()}: {best}"),
            Line([best], [values[best - 1]], colour, points=True, width=3.5),
        ]
    in_use = Rule(MUTED, x=diagnostics["lags"], dash="dot", label="in use")
    return Chart("Lag criteria", [[Panel("", [in_use, *lines], "lags")]], height=290)


def quantile_plots(diagnostics: Json) -> Chart:
    """A row for each moment set that could be fitted, as in Figure 1 of Liu (2024)."""
    rows = []
    for check in diagnostics["moment_sets"]:
        if check["shocks"] is None:
            continue
        ordered = np.sort(check["shocks"], axis=0)
        normal = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
        # Evenly spaced on the axis, which keeps every point of the tails.
        shown = np.unique(np.searchsorted(normal, np.linspace(normal[0], normal[-1], _MOST_POINTS)))
        x, ends = normal[shown].round(3).tolist(), [normal[0], normal[-1]]
        rows.append(
            [
                Panel(
                    f"{check['name']}: {name}",
                    [
                        Line(ends, ends, FAINT),
                        Line(x, ordered[shown, j].round(3).tolist(), INK, points=True, width=1.3),
                    ],
                    "Gaussian quantile",
                )
                for j, name in enumerate(diagnostics["shocks"])
            ]
        )
    return Chart("Quantile plots of the shocks", rows, 70 + 170 * len(rows), shared_x=True)
