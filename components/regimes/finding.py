"""What the Regimes page leads with: which responses differ, by how much, and why."""

from collections.abc import Iterator

from dash import html

from svarbp_core.jobs.task import Json
from svarbp_core.svar.regimes.finding import clearest_pair, clearest_response, finding
from svarbp_core.svar.tasks.comparisons import PICKED
from svarbp_core.svar.tasks.main import DRAWN_FIT, FIT, SERIES
from svarbp_core.svar.tasks.variances import VARIANCES

from ..page import Card, Context, Exhibit
from ..widgets.messages import lead
from .estimates import comparisons_of, fit_of


def _why(context: Context, fit: Json, pair: Json | None) -> str:
    """Whether shocks or their propagation changed the volatility of that response's series."""
    if len(fit["regimes"]) == 1:
        return "To compare two periods all the same, add a date on the Breaks page."
    for change in (context.find(VARIANCES) or {}).get("pairs", ()) if pair else ():
        if pair and (change["earlier"], change["later"]) == (pair["earlier"], pair["later"]):
            return change["sentences"][clearest_response(pair)[0]]
    return ""


def regimes_finding(context: Context) -> list[str]:
    fit, level = fit_of(context), float(context.settings["level"])
    pair = clearest_pair(comparisons_of(context, fit))
    return finding(fit, pair, context.result(SERIES)["frequency"], level)


def _build(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    yield lead(*regimes_finding(context))
    if why := _why(context, fit, clearest_pair(comparisons_of(context, fit))):
        yield html.P(why, className="aside")


FINDING = Card(
    "regimes-finding",
    _build,
    needs=(SERIES, FIT),
    wants=(VARIANCES, PICKED, DRAWN_FIT),
    views=("picked",),
    plain=True,
)
