"""The cards on what changed: counterfactuals, decompositions and tests across regimes."""

from collections.abc import Iterator

from svarbp_core.export.chart import Mark
from svarbp_core.export.palette import INK, regime_colour
from svarbp_core.export.table import Cell, PValue, Table
from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.regimes.charts import (
    banded,
    grid,
    historical_decomposition,
    regime_name,
    variance_decomposition,
)
from svarbp_core.svar.tasks.comparisons import PICKED, WINDOW
from svarbp_core.svar.tasks.main import DRAWN_FIT, FIT, SERIES
from svarbp_core.text import p_phrase

from ..page import Card, Context, Exhibit
from ..widgets.controls import button, row, tabs
from ..widgets.messages import notes, remark, warnings
from .estimates import comparisons_of, fit_card, fit_of, shock_choice
from .picking import picked

_PARTS = {"slopes": "slopes", "impact": "relative impacts", "variances": "shock sizes"}


def _counterfactual(context: Context) -> Iterator[Exhibit]:
    fit, swaps = fit_of(context), {}
    for c in comparisons_of(context, fit):
        swaps[f"{c['earlier']} {c['later']}"] = c["counterfactuals"]
        swaps[f"{c['later']} {c['earlier']}"] = c["reverse_counterfactuals"]
    if not swaps:
        return
    pair, part = context.choice("swap", list(swaps)), context.choice("swapped", list(_PARTS))
    regime, donor = map(int, pair.split())
    yield row(
        tabs(
            "swap",
            [(key, key.replace(" ", " ← ")) for key in swaps],
            pair,
            "Regime ← borrowing from",
        ),
        tabs("swapped", list(_PARTS.items()), part, "Swap the"),
    )
    name = f"Regime {regime} with the {_PARTS[part]} of regime {donor}"

    def marks(i: int, j: int) -> list[Mark]:
        actual = [
            banded(
                fit["regimes"][r - 1]["irf"], None, i, j, regime_colour(r - 1), name=f"Regime {r}"
            )
            for r in (regime, donor)
        ]
        return [
            *actual[0],
            *actual[1],
            *banded(swaps[pair][part], None, i, j, INK, name=name, dash="dash"),
        ]

    yield grid(name, fit, shock_choice(context, fit)[0], context.result(SERIES)["frequency"], marks)


def _variances(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    if len(fit["variables"]) > 1:
        yield variance_decomposition(fit, context.result(SERIES)["frequency"], picked(context, fit))
        if fit["regimes"][0].get("fevd_lower"):
            band = ", with their posterior band" if len(fit["shocks"]) == 1 else ""
            yield remark(f"These are the mean shares over all accepted draws{band}.")


def _history(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    name = context.choice("history_of", fit["variables"])
    yield tabs("history_of", [(variable, variable) for variable in fit["variables"]], name)
    yield historical_decomposition(fit, context.result(SERIES), fit["variables"].index(name))


def _equal_responses(fit: Json) -> Iterator[Exhibit]:
    """With two regimes, the card of their differences has these tests."""
    joint = fit["equal_responses"]
    if not joint or len(joint["regimes"]) < 3:
        return
    count, every = len(joint["regimes"]), len(joint["regimes"]) == len(fit["regimes"])
    which = f"all {count} regimes" if every else f"the {count} regimes with identified shocks"
    if joint["p_value"] is not None:
        yield f"Test that all responses are the same in {which}: {p_phrase(joint['p_value'])}."
    lines = [
        *zip(fit["variables"], joint["p_values"], strict=True),
        ("All series", joint["shock_p_values"]),
    ]
    rows = [[name, *map(PValue, p_values)] for name, p_values in lines]
    yield Table(f"p-values of equal responses in {which}", ["", *fit["shocks"]], rows)


def _covariances(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    for r in picked(context, fit):
        regime = fit["regimes"][r]
        rows: list[list[Cell]] = [
            [name, *line, line[i] ** 0.5]
            for i, (name, line) in enumerate(
                zip(fit["variables"], regime["covariance"], strict=True)
            )
        ]
        title = f"{regime_name(r, regime)}; log-likelihood {regime['log_likelihood']:,.2f}"
        yield Table(title, ["", *fit["variables"], "s.d."], rows, regime_colour(r))


def _constancy(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    if not fit["breaks"]:
        return
    yield from _equal_responses(fit)
    chow = [
        [
            t["null"],
            t["statistic"],
            t["df"],
            PValue(t["p_bootstrap"]),
            PValue(t["p_asymptotic"], -1),
        ]
        for t in fit["chow_tests"]
    ]
    if chow:
        yield Table("Chow LR tests", ["Null", "LR", "df", "p, bootstrap", "p, asymptotic"], chow)
    if not fit["transmission_tests"]:
        return
    rows = [
        [t["null"], t["statistic"], t["df"], PValue(t["p_value"])]
        for t in fit["transmission_tests"]
    ]
    yield Table("Constant transmission", ["Null", "Statistic", "df", "p"], rows)
    if SCHEMES[fit["scheme"]].statistical:
        yield from _window(context)


def _window(context: Context) -> Iterator[Exhibit]:
    asks = {
        "window": ("Repeat at the two dates on either side", {"window": True}),
        "published": ("Add the tests as published", {"window": True, "published": True}),
    }
    window = context.find(WINDOW) or {"rows": []}
    if window["rows"]:
        titles = {"tests": f"At neighbouring dates, with {window['variance']} variances"}
        if draws := window["published_draws"]:
            titles["published"] = f"The same tests as published, with {draws:,} draws"
        names = ["Rotation", *(f"Relative impact of {name}" for name in window["shocks"])]
        columns = ["Breaks after", *(title for name in names for title in (f"{name}: Wald", "p"))]
        for kind, title in titles.items():
            lines = [[", ".join(line["breaks"]), *_cells(line[kind])] for line in window["rows"]]
            yield Table(title, columns, lines)
        yield notes(window, "transmission")
    yield warnings([window["refusal"]] if "refusal" in window else [])
    unasked = [pair for name, pair in asks.items() if not context.view.get(name)]
    buttons = [button(label, {"view": patch}) for label, patch in unasked]
    if context.view.get("window"):
        buttons.append(button("Hide", {"view": dict.fromkeys(asks)}, "quiet"))
    yield row(*buttons)


def _cells(tests: list[Json]) -> list[Cell]:
    return [cell for test in tests for cell in (test["statistic"], PValue(test["p_value"]))]


CARDS = (
    Card(
        "constancy",
        _constancy,
        "Tests across all regimes",
        "Tests of equal responses as in Liu (2024), Chow tests as in Bacchiocchi and Fanelli "
        "(2012), and tests of constant shock transmission as in Lütkepohl and Strohsal (2025). "
        "They take the dates as known, so they reject too often if the dates were estimated from "
        "the same data.",
        needs=(FIT,),
        wants=(DRAWN_FIT, WINDOW),
        views=("window", "published"),
        optional=True,
    ),
    fit_card(
        "covariances",
        _covariances,
        "Error covariances",
        "The covariance of each regime's residuals, corrected for the degrees of freedom, and "
        "their Gaussian log-likelihood (Bacchiocchi and Fanelli 2012).",
    ),
    fit_card(
        "counterfactual",
        _counterfactual,
        "Which part changed the responses",
        "The dashed line is one regime's response with one part taken from another regime. If it "
        "lies on that other regime's line, this part explains the change.",
        views=("shocks", "swap", "swapped"),
        wants=(PICKED,),
        optional=True,
    ),
    fit_card(
        "variances",
        _variances,
        "Variance decomposition",
        "Each shock's share of the forecast-error variance up to each horizon (Lütkepohl 2005).",
        optional=True,
    ),
    fit_card(
        "history",
        _history,
        "Historical decomposition",
        "What each shock has added to the series; its effect runs on through a break under the new "
        "slopes.",
        views=("history_of",),
    ),
)
