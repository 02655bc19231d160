"""The cards of the drifting and the switching VAR. Each is fitted when its button is pressed."""

from collections.abc import Iterator
from typing import Any

from dash import html
from dash.development.base_component import Component

from svarbp_core.export.table import Cell, Table
from svarbp_core.jobs.task import Json
from svarbp_core.svar.drift import charts as drift_charts
from svarbp_core.svar.switching import charts as switching_charts
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.svar.tasks.rivals import DRIFT, SWITCHING, WHAT_SWITCHES, switching_choices
from svarbp_core.text import percent

from ..page import Card, Context, Exhibit
from ..widgets.controls import action, button, row, tabs
from ..widgets.messages import notes, remark, warnings

_TOPICS = "breaks", "responses", "identification"


def methods_fold(result: Json) -> Component:
    texts = [
        *map(remark, result["methods"].split("\n\n")),
        action("Copy", "copy", result["methods"]),
    ]
    return html.Details([html.Summary("Methods paragraph"), *texts], className="fold")


def _shock(context: Context, fit: Json) -> tuple[list[int], Any]:
    options = [(j, name.removesuffix(" shock")) for j, name in enumerate(fit["shocks"])]
    chosen = context.choice("shock", range(len(options)), len(options) - 1)
    other = fit["scheme"] != context.settings["scheme"] and len(fit["variables"]) > 1
    why = remark("This model does not take your scheme, so its shocks are recursive.")
    return [chosen], row(tabs("shock", options, chosen, "Shock"), why if other else None)


def _drifting(context: Context) -> Iterator[Exhibit]:
    if not context.view.get("drift"):
        wait = "It takes seconds for a quarterly VAR, and a minute or more with 12 monthly lags."
        yield row(button("Fit the drifting VAR", {"view": {"drift": True}}), remark(wait))
        return
    fit, hide = context.find(DRIFT), button("Hide", {"view": {"drift": None}}, "quiet")
    if not fit or "refusal" in fit:
        yield row(warnings([fit["refusal"]]) if fit else remark("The chains are running."), hide)
        return
    series, facts = context.result(SERIES), fit["convergence"]
    text = (
        f"Medians and {percent(fit['band_level'])} bands of {fit['draws']:,} draws. The "
        f"{facts['chains']} chains agree (R-hat is at most {facts['r_hat']:.2f}), with at least "
        f"{facts['effective_draws']:.0f} effective draws."
    )
    yield row(remark(text), hide)
    kinds = [kind for kind in drift_charts.PATHS if fit["lags"] or kind != "persistence"]
    yield drift_charts.paths_chart(series, fit, kinds)
    shocks, chooser = _shock(context, fit)
    yield chooser
    yield drift_charts.responses_chart(
        "Responses by date", fit["dated"], shocks, series["frequency"]
    )
    yield row(button("Move through the dates on the Breaks page", {"page": "breaks"}))
    every = [note for result in (fit, *fit["dated"]) for note in result["notes"]]
    yield notes({"notes": every}, *_TOPICS, folded=True)
    yield methods_fold(fit)


def _switching(context: Context) -> Iterator[Exhibit]:
    if not context.view.get("switching"):
        yield row(button("Fit the switching VAR", {"view": {"switching": True}}))
        return
    fit, chosen = context.find(SWITCHING), switching_choices(context.view)
    yield row(
        tabs("states", [(2, "2"), (3, "3")], chosen["states"], "States"),
        tabs("switches", [*WHAT_SWITCHES.items()], ",".join(chosen["switching"]), "What switches"),
        button("Hide", {"view": {"switching": None}}, "quiet"),
    )
    if not fit or "refusal" in fit:
        yield warnings([fit["refusal"]]) if fit else remark("The model is being fitted.")
        return
    series = context.result(SERIES)
    yield remark(fit["finding"])
    yield notes(fit, *_TOPICS)
    yield switching_charts.states_chart(series, fit)
    rows: list[list[Cell]] = [
        [
            f"State {number}",
            f"{state['share']:.0%}",
            state["duration"] or "is never left",
            len(state["spells"]),
            *(own[i] ** 0.5 for i, own in enumerate(state["covariance"])),
        ]
        for number, state in enumerate(fit["regimes"], 1)
    ]
    sizes = [f"Error s.d. of {name}" for name in fit["variables"]]
    yield Table("The states", ["", "Share", "Expected duration", "Spells", *sizes], rows)
    shocks, chooser = _shock(context, fit)
    yield chooser
    yield switching_charts.responses_chart(fit, shocks, series["frequency"])
    yield methods_fold(fit)


DRIFTING = Card(
    "drifting",
    _drifting,
    "If it was gradual: the drifting VAR",
    "The coefficients and volatilities follow random walks (Primiceri 2005), and the data choose "
    "how far. A true break shows in it as a slope of some years.",
    needs=(SERIES,),
    wants=(DRIFT,),
    views=("drift", "shock"),
)
SWITCHING_VAR = Card(
    "switching",
    _switching,
    "If regimes recur: the switching VAR",
    "The VAR moves between two or three states as a Markov chain (Hamilton 1989). If the "
    "covariance may switch, the states are usually spells of high and low volatility.",
    needs=(SERIES,),
    wants=(SWITCHING,),
    views=("switching", "states", "switches", "shock"),
)
