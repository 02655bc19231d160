"""Qu and Perron's likelihood-ratio tests on the same VAR, for chosen parameters."""

from collections.abc import Iterator

from dash import html
from dash.development.base_component import Component

from svarbp_core.export.table import Cell, PValue, Table
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.jobs.task import Json
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.system.charts import PARTS, system_chart
from svarbp_core.system.tasks import DEFAULTS, SYSTEM, VIEWS
from svarbp_core.text import counted, percent

from ..page import Card, Context, Exhibit
from ..widgets.controls import Fields, button, row
from ..widgets.exhibits import table
from ..widgets.messages import notes, problem, remark
from .dates import set_breaks


def _choices(context: Context, variables: list[str]) -> Component:
    fields = Fields(context, "view", DEFAULTS | {"system_breaking": []})
    parts = {"none": "None", "constant": "The constants", "lags": "The lags"}
    parts |= {f"{name}: all": f"The equation of {name}" for name in variables}
    counts = {"auto": "By the tests"} | {str(n): str(n) for n in range(6)}
    own_dates = {"placeholder": "None", "clearable": True}
    return row(
        fields.several(
            "system_breaking", "Coefficients that break", parts, placeholder="All", w=280
        ),
        fields.select("system_breaks", "Number of breaks", counts, w=125),
        fields.select("system_max_breaks", "At most", range(1, 6), w=70),
        fields.select(
            "system_covariance_breaks", "Covariance breaks at other dates", range(1, 4), **own_dates
        ),
        fields.switch("system_covariance", "The covariance breaks too"),
        button("Hide", {"view": {"system": None}}, "quiet"),
        className="fields",
    )


def _dates(found: Json) -> Table:
    kinds = [test["name"] for test in found["dates"][0]["what_changed"]]
    rows: list[list[Cell]] = [
        [
            each["date"],
            PARTS[each["part"]],
            describe_spans(each["date_set"]["spans"][0], len(each["date_set"]["dates"][0])),
            *(PValue(test["p_value"]) for test in each["what_changed"]),
        ]
        for each in found["dates"]
    ]
    level = percent(found["dates"][0]["date_set"]["level"])
    columns = ["After", "In the", f"{level} date set", *(f"p, same {kind}" for kind in kinds)]
    return Table("Dates", columns, rows)


def _tests(found: Json) -> Table:
    drawn = any(test["p_bootstrap"] is not None for test in found["tests"])
    rows: list[list[Cell]] = [
        [
            test["name"],
            test["null"],
            test["statistic"],
            *([PValue(test["p_bootstrap"], found["level"])] if drawn else []),
            PValue(test["p_asymptotic"], -1 if drawn else found["level"]),
        ]
        for test in found["tests"]
    ]
    p_values = [*(["p, bootstrap"] if drawn else []), "p, asymptotic"]
    return Table("Tests", ["Test", "Null", "Statistic", *p_values], rows)


def _partitions(found: Json) -> Table:
    rows: list[list[Cell]] = [
        [
            ", ".join(each["coefficient_breaks"]) or "none",
            ", ".join(each["covariance_breaks"]) or "none",
            f"{each['log_likelihood']:,.2f}",
        ]
        for each in found["partitions"]
    ]
    return Table("", ["Coefficients", "Covariance", "Log-likelihood"], rows)


def _build(context: Context) -> Iterator[Exhibit]:
    if not context.view.get("system"):
        ask = button("Run Qu and Perron's tests", {"view": {"system": True}})
        yield row(ask, remark("A second opinion, on the parameters that you choose."))
        return
    series = context.result(SERIES)
    yield _choices(context, series["variables"])
    if context.view.get("system_covariance_breaks") and not context.view.get("system_breaks"):
        text = "Give the number of breaks too. It then counts those in the coefficients."
        ways = [button(counted(n, "break"), {"view": {"system_breaks": str(n)}}) for n in (0, 1)]
        yield row(remark(text), *ways)
        return
    if not (found := context.find(SYSTEM)):
        yield remark("The tests are running. Each bootstrap draw repeats the whole search.")
        return
    if "refusal" in found:
        yield problem(found["refusal"])
        return
    use = button("Use these dates", set_breaks(found["breaks"])) if found["breaks"] else None
    yield row(found["verdict"], use)
    if found["dates"]:
        yield system_chart(series, found, with_series=False)
        yield _dates(found)
    yield _tests(found)
    best = [html.Summary("Best dates for each number of breaks"), table(_partitions(found))]
    yield html.Details(best, className="fold")
    yield notes(found, "breaks", "dates")


SYSTEM_TESTS = Card(
    "system",
    _build,
    "Likelihood-ratio tests for the system",
    "These tests date breaks in chosen coefficients or in the errors' covariance by Gaussian "
    "likelihood (Qu and Perron 2007; Eo and Morley 2015). They take the lags, trimming, level and "
    "bootstrap from the side panel, and do not weight by volatility.",
    needs=(SERIES,),
    wants=(SYSTEM,),
    views=("system", *VIEWS),
)
