"""The cards with each regime's estimates: responses, impact matrices, slopes, and their tests."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from dash import html

from svarbp_core.export.palette import regime_colour
from svarbp_core.export.table import Cell, Estimated, PValue, Table
from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.regimes.cautions import BETTER_ORDER
from svarbp_core.svar.regimes.charts import regime_name, regime_responses, response_differences
from svarbp_core.svar.regimes.finding import clearest_pair, clearest_response
from svarbp_core.svar.regimes.overlay import doubts
from svarbp_core.svar.tasks.comparisons import OVERLAY, PICKED
from svarbp_core.svar.tasks.main import DRAWN_FIT, FIT, SERIES

from ..page import DEFAULTS, Card, Context, Exhibit
from ..widgets.controls import Fields, button, entry, row, tabs
from ..widgets.messages import notes, remark, warnings
from .picking import picked

_OVERLAY_LABEL: dict[str, Any] = {"aria-label": "Overlay another scheme"}


def fit_of(context: Context) -> Json:
    return context.result(DRAWN_FIT, FIT)


def shock_choice(context: Context, fit: Json) -> tuple[list[int], Any]:
    """The shocks in view, and the tabs that choose them. At first it is the one whose responses
    differ most clearly."""
    n = len(fit["shocks"])
    options: list[tuple[Any, str]] = [("all", "All")] if 1 < n <= 5 else []
    options += [(j, name.removesuffix(" shock")) for j, name in enumerate(fit["shocks"])]
    pair = clearest_pair(comparisons_of(context, fit)) if "comparisons" in fit else None
    usual = clearest_response(pair)[1] if pair else None
    chosen = context.choice("shocks", [value for value, _ in options], usual)
    return list(range(n)) if chosen == "all" else [chosen], tabs("shocks", options, chosen, "Shock")


def _source(fit: Json) -> str:
    if fit["bands"] == "posterior":
        return f"{fit['draws']} draws from the posterior"
    if fit["bands"] == "bootstrap":
        return f"{fit['draws']} bootstrap draws"
    return f"the delta method with the {fit['bands']} variance"


def comparisons_of(context: Context, fit: Json) -> list[Json]:
    """Those among the regimes in view whose shocks are identified."""
    shown = [r for r in picked(context, fit) if fit["regimes"][r]["impact"][0][0] is not None]
    further = (context.find(PICKED) or {}).get("comparisons", [])
    every = {(c["earlier"], c["later"]): c for c in [*further, *fit["comparisons"]]}
    return [c for pair, c in sorted(every.items()) if all(r - 1 in shown for r in pair)]


def _matrices(fit: Json, name: str, columns: list[str], shown: list[int]) -> Iterator[Table]:
    for r in shown:
        regime = fit["regimes"][r]
        lines = zip(fit["variables"], regime[name], regime[f"{name}_se"], strict=True)
        rows: list[list[Cell]] = [
            [variable, *map(Estimated, values, errors)] for variable, values, errors in lines
        ]
        yield Table(regime_name(r, regime), ["", *columns], rows, regime_colour(r))


def _impact(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    shown, names = picked(context, fit), [name.removesuffix(" shock") for name in fit["shocks"]]
    yield from _matrices(fit, "impact", names, shown)
    if fit["regimes"][0]["degrees_of_freedom"]:
        tails = [[f"Regime {r + 1}", *fit["regimes"][r]["degrees_of_freedom"]] for r in shown]
        yield Table("Degrees of freedom", ["", *fit["shocks"]], tails)
    yield from SCHEMES[fit["scheme"]].tables(fit)
    yield remark(f"Columns are shocks. Standard errors, from {_source(fit)}, in parentheses.")
    yield notes(fit, "identification")


def _labels(context: Context) -> Iterator[Exhibit]:
    settings, usual = context.settings, context.result(SERIES)["shocks"]
    order, flipped = settings["shock_order"] or list(range(1, len(usual) + 1)), settings["flip"]
    fit, names = context.find(FIT), settings["shock_names"] or usual
    if fit and len(fit["shocks"]) == len(order):
        names = [name for _, name in sorted(zip(order, fit["shocks"], strict=True))]
    numbered = not settings["shock_names"] and names != usual
    reset = {"settings": dict.fromkeys(("shock_names", "shock_order", "flip"))}
    items = []
    for place, number in enumerate(order if len(order) == len(names) else ()):
        name, earlier = names[number - 1], [*order]
        earlier.insert(max(place - 1, 0), earlier.pop(place))
        flip = {"settings": {"flip": sorted(set(flipped) ^ {number})}}
        pressed = {"aria-pressed": str(number in flipped).lower()}
        controls = [
            button(
                "←",
                {"settings": {"shock_order": earlier}},
                "icon",
                f"Move {name} earlier",
                disabled=place == 0,
            ),
            entry(f"Name of shock {number}", "rename", [names, number - 1], name, w=170),
            button("±", flip, "icon", f"Reverse the sign of {name}", **pressed),
        ]
        items.append(html.Span(controls, className="chip", key=f"{number} {name}"))
    changed = any(settings[name] for name in reset["settings"])
    caption = html.Span("Rename, reorder or flip the shocks", className="caption")
    if items or changed:
        yield row(caption, *items, button("Reset", reset, "quiet") if changed else None)
    if fit and numbered:
        text = (
            "A shock with a number does not belong to one series in every regime. Read its "
            "impacts below, and give it a name."
        )
        better = any(BETTER_ORDER in warning for warning in fit["warnings"]) and not changed
        reorder = button("Match the shocks to their series", {"settings": {"ordering": "own"}})
        yield row(html.Span(text, className="note"), reorder if better else None)


def _responses(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    shocks, shock_tabs = shock_choice(context, fit)
    shown = picked(context, fit)
    numbers = [r + 1 for r in shown] if len(shown) > 1 else ()
    options = [("all", "All"), *((r, f"Regime {r}") for r in numbers), ("none", "None")]
    bands = context.choice("bands", [value for value, _ in options])
    others = {name: f"Overlay: {s.title}" for name, s in SCHEMES.items() if name != fit["scheme"]}
    picker = Fields(context, "view", {"overlay": "none"}).select(
        "overlay", "", {"none": "Overlay another scheme"} | others, w=250, **_OVERLAY_LABEL
    )
    yield row(shock_tabs, tabs("bands", options, bands, "Bands"), picker)
    overlay = context.find(OVERLAY) or {}
    frequency, other = context.result(SERIES)["frequency"], overlay if "irf" in overlay else None
    yield regime_responses(fit, shocks, frequency, bands, other, shown)
    yield warnings([f"Overlay: {overlay['refusal']}"] if "refusal" in overlay else doubts(overlay))
    told = ("Responses are to", "Those of")
    units = "They are in the units of each series."
    yield remark(" ".join([*(text for text in fit["methods"] if text.startswith(told)), units]))
    yield notes(fit, "responses", folded=True)


def _other_responses(context: Context) -> Iterator[Exhibit]:
    fit, frequency = fit_of(context), context.result(SERIES)["frequency"]
    kinds = {"exogenous_irf": fit["exogenous"], "generalised_irf": fit["variables"]}
    for kind, names in kinds.items():
        if fit["regimes"][0][kind]:
            places = list(range(len(names)))
            if len(names) > 4:
                places = [context.choice(kind, places)]
                yield tabs(kind, list(enumerate(names)), places[0], "Impulse")
            yield regime_responses(fit, places, frequency, "all", None, picked(context, fit), kind)


def _differences(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    if not fit["comparisons"]:
        yield remark("There is one regime, so nothing to compare. Add a break on the Breaks page.")
        return
    if not (comparisons := comparisons_of(context, fit)):
        yield remark("A comparison needs two regimes in view whose shocks are identified.")
        return
    pairs = [[c["earlier"], c["later"]] for c in comparisons]
    pair = context.choice("regimes", pairs)
    options = [(both, f"{both[1]} less {both[0]}") for both in pairs]
    yield tabs("regimes", options, pair, "Regimes") or remark(
        f"Regime {pair[1]} less regime {pair[0]}."
    )
    comparison, frequency = (
        comparisons[pairs.index(pair)],
        context.result(SERIES)["frequency"],
    )
    yield response_differences(fit, comparison, shock_choice(context, fit)[0], frequency)
    if comparison.get("bands", fit["bands"]) != fit["bands"]:
        yield remark(f"For this pair the bands use the {comparison['bands']} variance.")
    tested = [c for c in comparisons if c["tests"]]
    if not tested:
        return
    kinds = list(dict.fromkeys(test["name"] for c in tested for test in c["tests"]))
    rows: list[list[Cell]] = []
    for c in tested:
        found = {test["name"]: test["p_value"] for test in c["tests"]}
        p_values = [*map(found.get, kinds), *c["shock_p_values"]]
        rows.append([f"{c['earlier']} and {c['later']}", *map(PValue, p_values)])
    tests = map(str.capitalize, kinds)
    columns = ["Regimes", *tests, *(f"Responses to {name}" for name in fit["shocks"])]
    yield Table("p-values of equality", columns, rows)


def _restrictions(context: Context) -> Iterator[Exhibit]:
    fit = context.find(DRAWN_FIT, FIT)
    yield Fields(context, "settings", DEFAULTS).tags(
        "hypotheses",
        "Restrictions to test in each regime",
        placeholder="B[1,2] = 0; B[1,3] = 0",
        description="B[variable, shock] is an impact, A1[equation, variable] a first lag, "
        "c[equation] a constant; by name or number. Join restrictions with semicolons.",
        splitChars=[],
    )
    rows = [
        [
            f"Regime {r + 1}",
            test["null"],
            test["name"],
            test["statistic"],
            test["df"],
            PValue(test["p_value"]),
        ]
        for r, regime in enumerate(fit["regimes"] if fit else ())
        for test in (regime["j_test"], *regime["hypotheses"])
        if test and fit and r in picked(context, fit)
    ]
    if rows:
        yield Table("Tests within regimes", ["", "Null", "Test", "Statistic", "df", "p"], rows)


def _slopes(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    for table in _matrices(fit, "coefficients", fit["regressors"], picked(context, fit)):
        columns = list(zip(table.columns, *table.rows, strict=True))
        yield Table(table.title, [str(name) for name in columns[0]], columns[1:], table.colour)


def fit_card(
    name: str,
    build: Callable[[Context], Iterable[Exhibit]],
    title: str,
    explanation: str,
    **more: Any,
) -> Card:
    views, wants = ("picked", *more.pop("views", ())), (DRAWN_FIT, *more.pop("wants", ()))
    return Card(name, build, title, explanation, (SERIES, FIT), wants, views, **more)


LABELS = Card("labels", _labels, needs=(SERIES,), wants=(FIT,), plain=True)
RESPONSES = Card(
    "responses",
    _responses,
    "Responses by regime",
    "This is how each variable would move after each shock if the regime lasted (Liu 2024).",
    needs=(SERIES, FIT),
    wants=(DRAWN_FIT, OVERLAY, PICKED),
    views=("shocks", "bands", "overlay", "picked"),
)
OTHER_RESPONSES = fit_card(
    "other-responses",
    _other_responses,
    "Responses that need no identification",
    "An exogenous series rises by one unit for one period. A generalised response is to an error "
    "in one series and to the other errors that it predicts (Pesaran and Shin 1998).",
    views=("exogenous_irf", "generalised_irf"),
    optional=True,
)
IMPACT = fit_card(
    "impact",
    _impact,
    "Impact matrices",
    "The immediate effect of a shock of one standard deviation on each variable.",
)
DIFFERENCES = fit_card(
    "differences",
    _differences,
    "Differences between regimes",
    "Each p-value tests equal responses at all horizons together, by the largest t-ratio "
    "(Liu 2024); the break dates are taken as known.",
    views=("shocks", "regimes"),
    wants=(PICKED,),
)
HYPOTHESES = Card(
    "restrictions",
    _restrictions,
    "Tests within a regime",
    "Wald tests of your restrictions (Liu 2024), and Hansen's J test of the moments.",
    wants=(FIT, DRAWN_FIT),
    views=("picked",),
)
SLOPES = fit_card("slopes", _slopes, "Slopes", "Each column is one equation of the VAR.")
