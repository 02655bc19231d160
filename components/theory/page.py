"""The Theory page: a hypothesis, its verdict, and the regressions behind it."""

from collections.abc import Iterator
from typing import Any

from dash import html
from dash.development.base_component import Component

from svarbp_core.export.table import Cell, PValue, Table
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.text import counted, p_text
from svarbp_core.theory.charts import stability_chart
from svarbp_core.theory.tasks import CHECK

from ..page import Card, Context, Exhibit, Page
from ..widgets.controls import button, row
from ..widgets.messages import notes, remark
from .statement import HYPOTHESIS, THEORY_PANEL


def _verdict(context: Context) -> Iterator[Exhibit]:
    check = context.result(CHECK)
    finding = check["verdict"].removesuffix(check["searched"]).strip()
    yield html.H1(finding, id="theory-verdict", className=check["outcome"])
    if check["searched"]:
        yield remark(check["searched"])
    if check.get("order"):
        yield row(*scheme_buttons(check))
    yield notes(check, "identification")


def scheme_buttons(check: Json) -> Iterator[Component]:
    order = check["order"]
    schemes = {
        "cholesky": ("Use as the Cholesky order", {"order": order}),
        "restrictions": (
            "Use as restrictions on the change",
            {"pattern": check["restrictions"], "procedure": None},  # it is about common dates
        ),
    }
    for scheme, (label, settings) in schemes.items():
        if scheme in SCHEMES:
            patch = {
                "settings": {"scheme": scheme, "columns": order, **settings},
                "page": "regimes",
            }
            yield button(label, patch, "primary" if scheme == "cholesky" else "")


def _chosen(context: Context, check: Json) -> Json:
    """The regression that was clicked, or the deciding one with the strongest sign of a break."""
    by_name = {each["name"]: each for each in check["regressions"]}
    telling = min(
        (each for each in by_name.values() if each["decisive"]),
        key=lambda each: (each["stable"] or each["predicted"] != "stable", each["p_adjusted"]),
    )
    return by_name[context.choice("regression", list(by_name), telling["name"])]


def _found(test: Json) -> str:
    return "stable" if test["stable"] else "unstable"


def _cell_text(test: Json, predicted: str | None) -> list[Component]:
    finding: list[Any] = [html.Strong(_found(test)), f" p {p_text(test['p_adjusted'])}"]
    sign = "✓" if predicted == _found(test) else "✗" if predicted == "stable" else "?"
    prediction = [html.Small(f"{sign} predicted {predicted}")] if predicted else []
    return [html.Span(finding), *prediction]


def _cell_kind(test: Json, predicted: str | None) -> str:
    against = predicted == "stable" and not test["stable"]
    return (
        f"cell {_found(test)}"
        + " against" * against
        + " contrast" * (not test.get("decisive", True))
    )


def _grid(context: Context) -> Iterator[Exhibit]:
    check = context.result(CHECK)
    regressions, chosen = check["regressions"], _chosen(context, check)
    cells = {
        (each["dependent"], each["conditioning"]): button(
            _cell_text(each, each["predicted"]),
            {"view": {"regression": each["name"]}},
            _cell_kind(each, each["predicted"]),
            title=each["name"],
            **{"aria-pressed": str(each is chosen).lower()},
        )
        for each in regressions
    }
    columns = sorted(dict.fromkeys(kind for _, kind in cells), key=lambda kind: "all other" in kind)
    body = [
        html.Tr([html.Th(name, scope="row"), *(html.Td(cells.get((name, c))) for c in columns)])
        for name in dict.fromkeys(name for name, _ in cells)
    ]
    if joint := check["joint"]:
        together = html.Div(_cell_text(joint, "stable"), className=_cell_kind(joint, "stable"))
        label = html.Th(f"{len(joint['regressions'])} jointly", scope="row")
        body.append(html.Tr([label, html.Td(together, colSpan=len(columns))]))
    head = html.Tr([html.Th("Regression of"), *(html.Th(f"on {c}", scope="col") for c in columns)])
    yield html.Table([html.Thead(head), html.Tbody(body)], className="evidence")
    dates = check["tested_dates"]
    yield remark(
        f"{check['first']} to {check['last']}, {counted(check['lags'], 'lag')}, breaks "
        + (f"after {', '.join(dates)}" if dates else "at unknown dates")
        + ". “Stable” means that no break was found. Click a cell for its profile."
        + " Dashed cells are shown for comparison and play no part in the verdict."
        * any(not each["decisive"] for each in regressions)
    )
    yield notes(check, "breaks", "data")
    yield from _beside(check)


def _profile(context: Context) -> Iterator[Exhibit]:
    check = context.result(CHECK)
    chosen, settings = _chosen(context, check), check["settings"]
    yield html.Strong(f"{chosen['name']}: {_found(chosen)}", id="theory-regression")
    yield stability_chart(check["data"], chosen, settings["level"])
    where = "at the dots" if chosen["tested_dates"] else "anywhere"
    coverage = f"{100 * settings['set_level']:g}%"
    shading = f" Break dates maximise the likelihood; shading marks their {coverage} sets."
    yield remark(
        f"The regression is unstable if a profile is above its line {where}."
        + shading * bool(chosen["breaks"])
    )
    yield notes(check, "dates", folded=True)


def _breaks(regression: Json) -> str:
    found = regression["date_set"] or {"spans": (), "dates": ()}
    sets = zip(regression["breaks"], found["spans"], found["dates"], strict=True)
    return "; ".join(f"{date} ({describe_spans(spans, len(every))})" for date, spans, every in sets)


def _details(context: Context) -> Iterator[Exhibit]:
    check = context.result(CHECK)
    level = check["settings"]["level"]
    rows: list[list[Cell]] = [
        [
            each["name"],
            each["predicted"] or "",
            _found(each),
            PValue(each["p_adjusted"], level),
            *(
                PValue(test["p_value"], -1)
                for test in (each, each["coefficients"], each["variance"])
            ),
            _breaks(each),
        ]
        for each in check["regressions"]
    ]
    columns = ["Regression", "Predicted", "Found", "p, corrected", "p, alone", "p, coefficients"]
    yield Table(check["hypothesis"], [*columns, "p, variance", "Breaks (date set)"], rows)
    if pairs := check.get("pairs"):
        rows = [
            [
                f"{pair['series']}, {pair['date']}",
                f"{pair['other']}, {pair['other_date']}",
                pair["gap"],
                "yes" if pair["coincide"] else "no",
            ]
            for pair in pairs
        ]
        title = f"Do the breaks coincide, within {counted(check['delay'], 'period')}?"
        yield Table(
            title, ["One side", "The other", "Periods between the date sets", "Coincide"], rows
        )


def _beside(check: Json) -> Iterator[Exhibit]:
    level = check["settings"]["level"]
    if granger := check.get("granger"):
        rows = [[t["null"], t["statistic"], t["df"], PValue(t["p_value"], level)] for t in granger]
        yield Table("Granger causality, for comparison", ["Null", "Wald", "df", "p"], rows)
        yield remark(
            "Granger's test is about prediction, and assumes no break. A series can fail to "
            "predict one that it moves within the period, or predict one through a third."
        )
    if instruments := check.get("instruments"):
        rows = [
            [
                each["step"],
                f"{each['first']} to {each['last']}",
                each["statistic"],
                "weak" if each["weak"] else "not weak",
            ]
            for each in instruments
        ]
        columns = ["Step", "Periods", "Cragg–Donald", "Against 10"]
        yield Table("Strength of the instruments", columns, rows)


THEORY = Page(
    "Theory",
    "theory",
    [
        HYPOTHESIS,
        Card("theory-verdict", _verdict, needs=(CHECK,), plain=True),
        Card(
            "theory-grid",
            _grid,
            "Which regressions break?",
            "Each p-value tests constant coefficients and error variance, and is corrected for "
            "the number of regressions (Romano and Wolf 2005).",
            needs=(CHECK,),
            views=("regression",),
            width=6,
        ),
        Card(
            "theory-profile",
            _profile,
            "Profile",
            "The statistic for a break after each date (Andrews 1993), against bootstrap critical "
            "values.",
            needs=(CHECK,),
            views=("regression",),
            width=6,
        ),
        Card(
            "theory-details",
            _details,
            "The evidence in full",
            "Only the corrected p-value decides; the others show where it comes from. Date sets "
            "extend those of Hall, Osborn and Sakkas (2017) to a changing variance.",
            needs=(CHECK,),
        ),
    ],
    panel=THEORY_PANEL,
)
