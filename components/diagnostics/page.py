"""The Diagnostics page: the choice of a moment set, of the lags, and the residuals."""

from collections.abc import Iterator
from typing import Any

from svarbp_core.export.palette import regime_colour
from svarbp_core.export.table import Cell, PValue, Table, number_text
from svarbp_core.jobs.task import Json
from svarbp_core.svar.diagnostics.charts import lag_criteria_chart, quantile_plots
from svarbp_core.svar.regimes.charts import regime_name
from svarbp_core.svar.regimes.residuals import residuals_chart
from svarbp_core.svar.tasks.comparisons import COINTEGRATION, REPLICATIONS, TRUST, trust_request
from svarbp_core.svar.tasks.main import DIAGNOSTICS, FIT, OWN_DATES, SERIES

from ..frame.panel import var_panel
from ..page import Card, Context, Exhibit, Page, folded
from ..widgets.controls import button, menu, row, tabs
from ..widgets.messages import notes, remark, warnings
from .checklist import CHECKS

_MOST_PANELS = 6
_NEEDS = {
    "skewness": "all shocks but one skewed",
    "kurtosis": "all but one with excess kurtosis",
    "reflection": "all but one with excess kurtosis",
}


def _fitted(diagnostics: Json) -> list[Json]:
    return [check for check in diagnostics["moment_sets"] if check["shape"]]


def _moment_sets(context: Context) -> Iterator[Exhibit]:
    diagnostics, asked = context.result(OWN_DATES, DIAGNOSTICS), bool(context.view.get("own_dates"))
    own = diagnostics["own_dates"]
    if diagnostics["moment_sets"]:
        options = [(False, "Your dates"), (True, "Each set's own dates")]
        waiting = remark("Searching with each set…") if asked and not own else None
        yield row(tabs("own_dates", options, asked, "Compare at"), waiting)
    suggested, checks = diagnostics["suggested"], _fitted(diagnostics)
    switch = None
    if suggested and suggested != context.settings["scheme"]:
        switch = button(f"Use {suggested}", {"settings": {"scheme": suggested}})
    yield row(diagnostics["advice"], switch)
    rows = [
        [
            check["name"].capitalize(),
            _NEEDS[check["name"]],
            "yes" if check["generic"] else "no",
            check["j_test"]["statistic"],
            check["j_test"]["df"],
            PValue(check["j_test"]["p_value"]),
            *([", ".join(check["breaks"]) or "none"] if own else []),
            *(PValue(test["p_value"]) for test in ([] if own else check["j_tests"])),
        ]
        for check in checks
    ]
    if rows:
        regimes = [f"p, regime {r + 1}" for r in range(len(checks[0]["j_tests"]))]
        columns = ["Set", "Needs", "Met", "J", "df", "p", *(["Breaks after"] if own else regimes)]
        yield Table("The three moment sets side by side", columns, rows)
    yield notes(diagnostics, "identification")


def _shapes(context: Context) -> Iterator[Exhibit]:
    diagnostics = context.result(OWN_DATES, DIAGNOSTICS)
    checks, shocks = {c["name"]: c for c in _fitted(diagnostics)}, diagnostics["shocks"]
    if not checks:
        yield remark("No moment set could be fitted to these data.")
        return
    name = context.choice("moment_set", list(checks), context.settings["scheme"])
    count = len(checks[name]["shapes"])
    spans = [(0, "Pooled"), *((r, f"Regime {r}") for r in range(1, count + 1) if count > 1)]
    span = context.choice("shape_of", [value for value, _ in spans])
    yield row(
        tabs("moment_set", [(n, n.capitalize()) for n in checks], name, "Shocks of"),
        tabs("shape_of", spans, span),
    )
    shape = checks[name]["shapes"][span - 1] if span else checks[name]["shape"]
    rows: list[list[Cell]] = [
        [
            shock,
            shape["skewness"][j],
            PValue(shape["skewness_p"][j], 0.01),
            shape["excess_kurtosis"][j],
            PValue(shape["kurtosis_p"][j], 0.01),
        ]
        for j, shock in enumerate(shocks)
    ]
    yield Table("Shape", ["", "Skewness", "p", "Excess kurtosis", "p"], rows)
    matrix = shape["co_kurtosis"]
    yield Table(
        "Co-kurtosis E[eᵢ² eⱼ²]",
        ["", *(shock.removesuffix(" shock") for shock in shocks), "Sum"],
        [[shock, *line, sum(line)] for shock, line in zip(shocks, matrix, strict=True)],
    )
    yield remark(
        "Values above 1 off the diagonal mean shared volatility, which the kurtosis set rules "
        "out. The reflection moments have a single solution only if the columns' sums differ (p = "
        f"{number_text(shape['closest_sums_p'])} for the closest two); otherwise the most nearly "
        "independent shocks are chosen."
    )
    yield quantile_plots(diagnostics)


def _lags(context: Context) -> Iterator[Exhibit]:
    diagnostics = context.result(DIAGNOSTICS)
    yield lag_criteria_chart(diagnostics)
    moduli = [max(roots, default=0) for roots in diagnostics["roots"]]
    rows: list[list[Any]] = [[f"Regime {r + 1}", value] for r, value in enumerate(moduli)]
    yield Table("Stability, by least squares", ["", "Largest root"], rows)
    unstable = [str(r + 1) for r, value in enumerate(moduli) if value >= 1]
    yield warnings(f"Regime {r} is unstable. Difference trending series." for r in unstable)


def _residuals(context: Context) -> Iterator[Exhibit]:
    rows = [
        [
            f"{test['first']} to {test['last']}",
            test["name"],
            test["statistic"],
            test["df"],
            test["note"] or PValue(test["p_value"]),
        ]
        for test in context.result(DIAGNOSTICS)["residual_tests"]
    ]
    yield Table("In each regime", ["Periods", "Test", "Statistic", "df", "p"], rows)
    yield remark(
        "If the errors are autocorrelated, add lags. ARCH effects can make the bands too narrow. "
        "A rejection of Gaussian errors is good news for the non-Gaussian schemes, which rely on "
        "it."
    )


def _residuals_over_time(context: Context) -> Iterator[Exhibit]:
    fit = context.result(FIT)
    names, places = fit["variables"], list(range(len(fit["variables"])))
    if len(names) > _MOST_PANELS:
        places = [context.choice("residuals_of", places)]
        yield menu("residuals_of", list(enumerate(names)), places[0], "Residuals of")
    yield residuals_chart(fit, context.result(SERIES), places)


def _cointegration(context: Context) -> Iterator[Exhibit]:
    found = context.result(COINTEGRATION)
    if "refusal" in found:
        yield remark(found["refusal"])
        return
    for r, regime in enumerate(found["regimes"]):
        rows = [
            [
                t["rank"],
                t["trace"],
                PValue(t["trace_p_value"]),
                t["largest"],
                PValue(t["largest_p_value"]),
            ]
            for t in regime["tests"]
        ]
        title = f"{regime_name(r, regime)}; rank {regime['rank']}"
        yield Table(
            title, ["Rank at most", "Trace", "p", "Eigenvalue", "p"], rows, regime_colour(r)
        )
    yield remark(
        "A full rank means that all the series are stationary. To fit a VECM, set the rank in the "
        "side panel."
    )
    yield notes(found, "identification")


def _trust(context: Context) -> Iterator[Exhibit]:
    request = trust_request({"sources": context.sources, "settings": context.settings})
    if not (found := context.find(TRUST)):
        asked = context.view.get("trust") == request
        start = button(
            "Run the simulation", {"view": {"trust": request}}, "primary", disabled=asked
        )
        yield row(
            start, remark(f"{REPLICATIONS} samples with no break and {REPLICATIONS} with yours.")
        )
        return
    yield found["verdict"]
    rows: list[list[Cell]] = [
        [
            r["name"],
            100 * r["share"],
            100 * r["error"],
            r["nominal"] and 100 * r["nominal"],
            r["samples"],
        ]
        for r in found["rates"]
    ]
    yield Table(
        "In samples from the fitted model", ["", "%", "± s.e.", "Nominal, %", "Samples"], rows
    )
    yield notes(found, "responses")


DIAGNOSTICS_PAGE = Page(
    "Diagnostics",
    "diagnostics",
    [
        CHECKS,
        *folded(
            Card(
                "trust",
                _trust,
                "Can I trust this?",
                "This draws samples from your fitted model, where the truth is known, and counts "
                "how often the break search, the date sets and the bands are right. It uses "
                "separate dates if your analysis does, and common dates otherwise.",
                wants=(TRUST,),
                views=("trust",),
            ),
            Card(
                "moment-sets",
                _moment_sets,
                "Which moments identify the shocks?",
                "A set of moments identifies the shocks only if they are skewed or fat-tailed "
                "enough for it. Among the sets that pass, compare the J tests (Liu 2024, section "
                "5). With fat tails, J rejects somewhat too often.",
                needs=(DIAGNOSTICS,),
                wants=(OWN_DATES,),
                views=("own_dates",),
            ),
            Card(
                "shapes",
                _shapes,
                "Shape of the shocks",
                "Points off the grey line show a shock that is not Gaussian, which identifies it.",
                needs=(DIAGNOSTICS,),
                wants=(OWN_DATES,),
                views=("moment_set", "shape_of"),
            ),
            Card(
                "lags",
                _lags,
                "Lags",
                "Information criteria of the VAR without breaks; lower is better (Lütkepohl 2005).",
                needs=(DIAGNOSTICS,),
                width=6,
            ),
            Card(
                "residuals",
                _residuals,
                "Residuals",
                "Multivariate tests on the least-squares residuals (Lütkepohl 2005).",
                needs=(DIAGNOSTICS,),
                width=6,
            ),
            Card(
                "residuals-over-time",
                _residuals_over_time,
                "Residuals over time",
                "About one residual in twenty should lie outside its band. Runs of large or "
                "small ones show a change in volatility that the regimes miss (Lütkepohl and "
                "Strohsal 2025).",
                needs=(SERIES, FIT),
                views=("residuals_of",),
            ),
            Card(
                "cointegration",
                _cointegration,
                "Cointegration",
                "Johansen's tests in each regime; the rank is the first that the trace test does "
                "not reject (Bacchiocchi and Fanelli 2012, appendix A).",
                needs=(COINTEGRATION,),
            ),
        ),
    ],
    panel=var_panel("diagnostics-panel", search=False, responses=False),
)
