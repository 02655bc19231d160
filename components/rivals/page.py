"""Break or drift? The verdict on each equation, each explanation's path, and the rival models."""

from collections.abc import Iterator

from svarbp_core.export.table import PValue, Table
from svarbp_core.svar.shapes.charts import shapes_chart
from svarbp_core.svar.shapes.words import NAMES, chance
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.svar.tasks.rivals import SHAPES

from ..frame.panel import var_panel
from ..page import Card, Context, Exhibit, Page, folded
from ..widgets.messages import lead, notes, remark
from .models import DRIFTING, SWITCHING_VAR, methods_fold

_FINDINGS = {"unclear": "cannot tell", "stable": "stable"}


def _verdict(context: Context) -> Iterator[Exhibit]:
    explained = context.result(SHAPES)
    if "refusal" in explained:
        yield lead(explained["refusal"])
        return
    yield lead(*explained["sentences"], id="shapes-verdict")
    yield notes(explained, "data", "breaks", folded=True)


def _paths(context: Context) -> Iterator[Exhibit]:
    if "refusal" not in (explained := context.result(SHAPES)):
        yield shapes_chart(context.result(SERIES), explained)


def _evidence(context: Context) -> Iterator[Exhibit]:
    if "refusal" in (explained := context.result(SHAPES)):
        yield remark(explained["refusal"])
        return
    rows = [
        [
            each["series"],
            _FINDINGS.get(each["shape"]) or NAMES[each["shape"]],
            *(chance(each["probabilities"][shape]) for shape in NAMES),
            ", ".join(each["breaks"]),
            each["qll"],
            PValue(each["p_value"]),
        ]
        for each in explained["equations"]
    ]
    chances = [name.capitalize() for name in NAMES.values()]
    columns = ["Equation", "Finding", *chances, "If a break, after", "qLL", "p"]
    yield Table("The probability of each explanation", columns, rows)
    yield methods_fold(explained)


RIVALS = Page(
    "Break or drift?",
    "drift",
    [
        Card("shapes-verdict", _verdict, needs=(SERIES, SHAPES), plain=True),
        Card(
            "shapes-paths",
            _paths,
            "What each explanation makes of the change",
            "For each equation, the coefficient that changed most. An explanation with a "
            "probability under 5% is drawn thin. Volatility is allowed for, and is not judged.",
            needs=(SERIES, SHAPES),
            optional=True,
        ),
        *folded(
            Card(
                "shapes-evidence",
                _evidence,
                "The evidence",
                "Beforehand, no change has the probability 1/2 and each other explanation 1/6. The "
                "qLL test (Elliott and Müller 2006) rejects under any change that persists.",
                needs=(SHAPES,),
            )
        ),
        DRIFTING,
        SWITCHING_VAR,
    ],
    panel=var_panel("rivals-panel", search=False),
)
