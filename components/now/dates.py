"""Did anything change after this date? On the Now page, and for a date typed among the breaks."""

from collections.abc import Iterator

from dash import html

from svarbp_core.export.table import PValue, Table
from svarbp_core.jobs.task import Json
from svarbp_core.svar.tasks.present import TYPED_DATE

from ..page import Card, Context, Exhibit, FilesOnly
from ..widgets.exhibits import table
from ..widgets.messages import notes, remark

EXPLANATION = (
    "The forecast errors after the date are compared with those of earlier stretches of the same "
    "length (Andrews 2003). The p-values hold for a date that you knew of beforehand, and are too "
    "small for one that was picked from these data."
)


def tests_table(found: Json) -> Table:
    rows = [
        [
            test["name"],
            " to ".join(dict.fromkeys([test["first"], test["last"]])),
            PValue(test["p_value"], -1),
            PValue(test["p_adjusted"], found["level"]),
        ]
        for test in found["tests"]
    ]
    columns = ["Test", "Strongest in", "p, alone", "p, among all"]
    return Table(f"Tests of a change after {found['date']}", columns, rows)


def answer(found: Json, folded: bool = True) -> Iterator[Exhibit]:
    rest, tests = found["verdict"].removeprefix(found["headline"]), tests_table(found)
    yield html.P([html.Strong(found["headline"]), rest])
    yield notes(found, "breaks")
    if folded:
        yield html.Details([html.Summary("Each equation and part"), table(tests)], className="fold")
    yield FilesOnly(tests) if folded else tests


def _typed(context: Context) -> Iterator[Exhibit]:
    found = context.find(TYPED_DATE)
    if found and "refusal" not in found:
        yield from answer(found)
    elif found and found["refusal"]:
        yield remark(f"The date cannot be tested. {found['refusal']}")


TYPED = Card(
    "typed-date",
    _typed,
    "Did anything change after your date?",
    EXPLANATION,
    needs=(TYPED_DATE,),
    optional=True,
)
