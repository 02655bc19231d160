"""What the Diagnostics page leads with: a conclusion, and a line for each check."""

from collections.abc import Iterator

from dash import html

from svarbp_core.export.table import Table
from svarbp_core.svar.tasks.advice import CHECKLIST

from ..page import Card, Context, Exhibit, FilesOnly
from ..widgets.messages import lead, remedy_button

_STATUS = {"passed": "✓ Passed", "doubtful": "! Doubtful", "assumed": "○ Assumed"}


def _build(context: Context) -> Iterator[Exhibit]:
    found = context.result(CHECKLIST)
    yield lead(found["verdict"])
    lines = [
        html.Tr(
            [
                html.Th(check["subject"], scope="row"),
                html.Td(_STATUS[check["status"]], className=check["status"]),
                html.Td([check["text"], " ", remedy_button(check["remedy"])], className="long"),
            ]
        )
        for check in found["checks"]
    ]
    yield html.Div(html.Table(html.Tbody(lines), className="checklist"), className="card")
    rows = [[check[name] for name in ("subject", "status", "text")] for check in found["checks"]]
    yield FilesOnly(Table("Checklist", ["Check", "Verdict", "Reason"], rows))


CHECKS = Card("checklist", _build, needs=(CHECKLIST,), plain=True)
