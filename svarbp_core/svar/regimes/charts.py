"""Charts of the regimes: impulse responses, and what each shock accounts for."""

from collections.abc import Callable, Sequence
from typing import Any

from svarbp_core.export.chart import Band, Bars, Chart, Dash, Line, Mark, Panel, Rule
from svarbp_core.export.palette import FAINT, INK, MUTED, other_colour, regime_colour
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.jobs.task import Json
from svarbp_core.text import p_text

OTHER_SHOCKS = "other shocks"  # those that a scheme does not identify
_LETTERS_ACROSS = 130  # of titles, in a figure of the usual width
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot", "longdash")  # from the latest regime back
_UNITS = {"annual": "years", "quarterly": "quarters", "monthly": "months", "weekly": "weeks"}


def horizon_unit(frequency: str | None) -> str:
    return (_UNITS | {"daily": "days"}).get(frequency or "", "periods") + " after the shock"


def regime_name(number: int, regime: Json) -> str:
    return f"Regime {number + 1}: {regime['first']} to {regime['last']}"


def path(values: Sequence[Any], variable: int, shock: int) -> list[Any]:
    return [matrix[variable][shock] for matrix in values]


def grid(
    title: str,
    fit: Json,
    shocks: Sequence[int],
    frequency: str | None,
    marks: Callable[[int, int], Sequence[Mark]],
    remark: Callable[[int, int], str] = lambda variable, shock: "",
    limits: Callable[[int, int], tuple[float, float] | None] = lambda variable, shock: None,
) -> Chart:
    """With one shock, the variables stand side by side instead. If the titles would run into each
    other, the shocks are named above the columns and the variables beside the rows."""
    variables, names = fit["variables"], fit["shocks"]
    units = fit.get("units") or [""] * len(variables)
    longest = max(len(names[j]) for j in shocks) + max(map(len, variables)) + 3
    crowded = len(shocks) > 1 and len(shocks) * longest > _LETTERS_ACROSS

    def panel(i: int, j: int) -> Panel:
        heading = names[j] * (i == 0) if crowded else f"{names[j]} → {variables[i]}"
        return Panel(
            f"{heading}{remark(i, j)}".strip(),
            [Rule(FAINT, y=0), *marks(i, j)],
            horizon_unit(frequency),
            (variables[i] if crowded else units[i]) * (j == shocks[0] or len(shocks) == 1),
            y_range=limits(i, j),
        )

    panels = [[panel(i, j) for j in shocks] for i in range(len(variables))]
    if len(shocks) == 1:
        flat = [row[0] for row in panels]
        width = len(flat) if len(flat) <= 3 else 2 if len(flat) == 4 else 3
        panels = [flat[i : i + width] for i in range(0, len(flat), width)]
    height = 80 + len(panels) * (220 if len(shocks) == 1 else 160)
    return Chart(title, panels, height, shared_x=True)


def banded(
    values: Sequence[Any], bounds: Sequence[Any] | None, i: int, j: int, colour: str, **style: Any
) -> list[Mark]:
    horizons = list(range(len(values)))
    line = Line(horizons, path(values, i, j), colour, **style)
    if bounds is None:
        return [line]
    return [Band(horizons, path(bounds[0], i, j), path(bounds[1], i, j), colour), line]


def regime_responses(
    fit: Json,
    shocks: Sequence[int],
    frequency: str | None,
    bands: Any,
    overlay: Json | None,
    regimes: Sequence[int] | None = None,
    kind: str = "irf",
) -> Chart:
    """`bands` is "all", "none", or the number of the one regime that gets them. `regimes` are the
    places of those to draw. With the `kind` "exogenous_irf" or "generalised_irf", `shocks` count
    the exogenous series or the variables."""
    shown = range(len(fit["regimes"])) if regimes is None else regimes
    banded_ones = [r for r in shown if bands in ("all", r + 1)]

    def edges(i: int, j: int) -> tuple[float, float] | None:
        """The panel's range, if a set in it has no ends."""
        own = [fit["regimes"][r] for r in banded_ones]
        if kind != "irf" or not any(regime["irf_gap_lower"] for regime in own):
            return None
        curves = [fit["regimes"][r]["irf"] for r in shown]
        curves += [regime[end] for regime in own for end in ("irf_lower", "irf_upper")]
        values = [0, *(v for curve in curves for v in path(curve, i, j) if v is not None)]
        margin = 0.5 * (max(values) - min(values)) or 1
        return min(values) - margin, max(values) + margin

    def marks(i: int, j: int) -> list[Mark]:
        found, limits = list[Mark](), edges(i, j)
        for r in shown:
            regime, colour = fit["regimes"][r], regime_colour(r)
            bounds = (
                (regime[f"{kind}_lower"], regime[f"{kind}_upper"]) if r in banded_ones else None
            )
            if bounds and limits and regime["irf_gap_lower"]:
                found, bounds = [*found, *_unbounded(regime, i, j, limits, colour)], None
            name = regime_name(r, regime)
            if regime[kind][0][0][0] is None:
                name += " (not identified)"
            dash = _DASHES[(len(shown) - 1 - list(shown).index(r)) % len(_DASHES)]
            found += banded(regime[kind], bounds, i, j, colour, name=name, dash=dash)
            if overlay:
                name = f"{overlay['scheme']}, regime {r + 1}"
                found += banded(overlay["irf"][r], None, i, j, colour, name=name, dash="dot")
        return found

    def remark(i: int, j: int) -> str:
        return "  (unbounded set)" if edges(i, j) else ""

    title, names = {
        "irf": ("Responses", fit["shocks"]),
        "exogenous_irf": ("Responses to exogenous series", fit["exogenous"]),
        "generalised_irf": ("Generalised responses", [f"{v} error" for v in fit["variables"]]),
    }[kind]
    named = fit | {"shocks": names}
    return grid(f"{title} by regime", named, shocks, frequency, marks, remark, edges)


def _unbounded(
    regime: Json, i: int, j: int, limits: tuple[float, float], colour: str
) -> list[Mark]:
    """A set that runs off both edges of the panel, less any gap in it."""
    keys = "irf", "irf_lower", "irf_gap_lower", "irf_gap_upper"
    (low, high), rows = limits, []
    for value, fixed, *gap in zip(*(path(regime[key], i, j) for key in keys), strict=True):
        inner = [value, value] if gap[0] is None else [min(max(end, low), high) for end in gap]
        rows.append([low, *inner, high] if fixed is None else [value] * 4)
    horizons, ends = list(range(len(rows))), list(zip(*rows, strict=True))
    return [Band(horizons, ends[0], ends[1], colour), Band(horizons, ends[2], ends[3], colour)]


def response_differences(
    fit: Json, comparison: Json, shocks: Sequence[int], frequency: str | None
) -> Chart:
    def marks(i: int, j: int) -> list[Mark]:
        bounds = comparison["lower"], comparison["upper"]
        return banded(comparison["difference"], bounds, i, j, INK)

    def remark(i: int, j: int) -> str:
        p_value = comparison["p_values"][i][j]
        facts = ["assumed equal"] * comparison["assumed_equal"][i][j]
        facts += [f"p {p_text(p_value)}"] * (p_value is not None)
        return f"  ({'; '.join(facts)})" * bool(facts)

    title = f"Regime {comparison['later']} less regime {comparison['earlier']}"
    return grid(title, fit, shocks, frequency, marks, remark)


def variance_decomposition(
    fit: Json, frequency: str | None, regimes: Sequence[int] | None = None
) -> Chart:
    """A row for each variable and a column for each regime. One shock of a set has its band."""

    def panel(i: int, r: int) -> Panel:
        shares = (own := fit["regimes"][r])["fevd"]
        bars: list[Mark] = [
            Bars(list(range(len(shares))), path(shares, i, j), other_colour(j), name)
            for j, name in enumerate(fit["shocks"])
        ]
        if len(bars) == 1 and (ends := [own.get(f"fevd_{end}") for end in ("lower", "upper")])[0]:
            bars = banded(shares, ends, i, 0, other_colour(0), name=fit["shocks"][0])
        title = f"{fit['variables'][i]}, regime {r + 1}"
        return Panel(title, bars, horizon_unit(frequency), y_range=(0, 1))

    shown = range(len(fit["regimes"])) if regimes is None else regimes
    rows = [[panel(i, r) for r in shown] for i in range(len(fit["variables"]))]
    return Chart("Shares of forecast-error variance", rows, 100 + 130 * len(rows), shared_x=True)


def historical_decomposition(fit: Json, series: Json, i: int) -> Chart:
    axis, history = TimeAxis(series), fit["history"]
    places, name = axis(history["dates"]), fit["variables"][i]
    names = [*fit["shocks"], OTHER_SHOCKS][: len(history["parts"][0][0])]
    bars = [
        Bars(places, path(history["parts"], i, j), other_colour(j), shock)
        for j, shock in enumerate(names)
    ]
    total, whole = [sum(parts[i]) for parts in history["parts"]], "all shocks"
    for e, series_name in enumerate(fit["exogenous"]):
        added = path(history["exogenous"], i, e)
        bars.append(Bars(places, added, other_colour(len(names) + e), series_name))
        total, whole = [a + b for a, b in zip(total, added, strict=True)], "all together"
    line = Line(places, total, INK, whole, width=1, labels=history["dates"])
    breaks = [Rule(MUTED, x=place, dash="dot") for place in axis(fit["breaks"])]
    without = "shocks or exogenous series" if fit["exogenous"] else "shocks"
    panel = axis.panel(f"{name}, less its path without {without}", [*breaks, *bars, line])
    return Chart(f"Historical decomposition of {name}", [[panel]], 340)
