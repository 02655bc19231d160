"""The cards on volatility: its path, and whether shocks or their propagation changed it."""

from collections.abc import Iterator

from svarbp_core.export.table import Cell, Table, number_text
from svarbp_core.svar.regimes.volatility import volatility_chart
from svarbp_core.svar.tasks.main import FIT, SERIES
from svarbp_core.svar.tasks.variances import VARIANCES
from svarbp_core.text import counted, percent

from ..page import Card, Context, Exhibit
from ..widgets.controls import tabs
from ..widgets.messages import remark, warnings


def _paths(context: Context) -> Iterator[Exhibit]:
    fit = context.result(FIT)
    if fit["weights"]:
        yield volatility_chart(fit, context.result(SERIES), range(len(fit["variables"])))


def _luck(context: Context) -> Iterator[Exhibit]:
    fit, found = context.result(FIT), context.result(VARIANCES)
    if "refusal" in found:
        yield warnings([found["refusal"]])
    if not found["pairs"]:
        return
    pairs = [[each["earlier"], each["later"]] for each in found["pairs"]]
    pair = context.choice("luck", pairs)
    change = found["pairs"][pairs.index(pair)]
    yield tabs("luck", [(both, f"{both[0]} to {both[1]}") for both in pairs], pair, "Regimes")
    yield " ".join(change["sentences"])

    def part(place: int, i: int) -> list[Cell]:
        ends = (number_text(change[end][place][i]) for end in ("lower", "upper"))
        return [change["values"][place][i], " to ".join(ends)]

    rows = [
        [name, change["values"][0][i], change["values"][1][i], *part(2, i), *part(3, i)]
        for i, name in enumerate(change["variables"])
    ]
    interval = f"{percent(fit['band_level'])} interval"
    columns = ["", *(f"Regime {r}" for r in pair), "Shocks", interval, "Propagation", interval]
    yield Table("Standard deviations, and the two parts of their change", columns, rows)
    yield remark(
        f"They count the shocks of the last {counted(change['horizon'], 'period')}. A change in "
        "policy can also show as smaller shocks (Benati and Surico 2009)."
    )


PATHS = Card(
    "volatility",
    _paths,
    "Volatility and weights",
    "Each equation is weighted by the volatility of its error, so turbulent periods count less. "
    "Periods with extreme lags and pegged periods are held back too.",
    needs=(SERIES, FIT),
    optional=True,
)
LUCK = Card(
    "luck",
    _luck,
    "Good luck or good policy",
    "A series can calm down because the shocks get smaller, or because the economy passes less of "
    "them on. Each part comes from giving one regime the other's shocks (Stock and Watson 2002).",
    needs=(FIT, VARIANCES),
    views=("picked", "luck"),
    optional=True,
)
