"""One HTML file with the analysis in it, whose date can be moved with no server and no network."""

import json
from pathlib import Path
from typing import Any

from flask import render_template_string
from plotly.offline import get_plotlyjs

from svarbp_core.export.chart import Chart
from svarbp_core.export.table import Table, cell_text
from svarbp_core.jobs.task import Json
from svarbp_core.svar.cursor.stops import changes_in, steps_in
from svarbp_core.svar.tasks.breaks import DRAWN_PROFILE, EVERY_SIDE, PROFILE, SEARCH
from svarbp_core.svar.tasks.main import DRAWN_FIT, FIT

from ..breaks import scene
from ..breaks.explorer import in_system_view
from ..breaks.page import BREAKS
from ..breaks.rivals import drift_part
from ..breaks.seminar import listed_in
from ..figures.plotly_figure import CONFIG, plotly_figure
from ..page import Context, Evicted
from ..regimes.finding import regimes_finding
from ..regimes.page import REGIMES
from ..rivals.page import RIVALS
from ..widgets.exhibits import exportable

_ASSETS = Path(__file__).parents[2] / "assets"
_TEMPLATE = Path(__file__).with_name("offline.html")
_CARDS = (
    "changes",
    "shapes-paths",
    "shapes-evidence",
    "survival",
    "steps",
    "profile-tests",
    "date-sets",
    "responses",
    "impact",
    "structure",
    "differences",
)


def _sections(context: Context) -> list[Json]:
    sections = []
    for card in (
        card for card in (*BREAKS.cards, *RIVALS.cards, *REGIMES.cards) if card.name in _CARDS
    ):
        try:
            exhibits = exportable(card.build(context))
        except Evicted:  # a scheme that the data refuse still leaves the breaks worth showing
            continue
        charts = [(c.height, plotly_figure(c)) for c in exhibits if isinstance(c, Chart)]
        tables = [
            (t.title, t.columns, [[cell_text(cell) for cell in row] for row in t.rows])
            for t in exhibits
            if isinstance(t, Table)
        ]
        if exhibits:
            sections.append({"card": card, "charts": charts, "tables": tables})
    return sections


def offline_page(context: Context, name: str, methods: str) -> str:
    search, stops = context.result(SEARCH), context.result(EVERY_SIDE)["stops"]
    sections, fit = _sections(context), context.find(DRAWN_FIT, FIT) or {"warnings": []}
    numbers = [None, *range(len(changes_in(search)))] if search["what_changed"] else []
    data: dict[str, Any] = {
        "strip": scene.strip_part(context, steps_in(search)),
        "stepped": scene.strip_part(context, ()) if steps_in(search) else None,
        "changes": {json.dumps(i): scene.change_part(context, search, i) for i in numbers},
        "system": scene.system_part(context, search, context.find(DRAWN_PROFILE, PROFILE)),
        "responses": [[scene.response_part(context, one) for one in stop] for stop in stops],
        "bands": context.result(EVERY_SIDE)["bands"],
        "drift": drift if "curves" in (drift := drift_part(context) or {}) else None,
        "view": {**context.view, "evidence": "system" if in_system_view(context, search) else None},
        "bookmarks": listed_in(context, "bookmarks"),
        "figures": [figure for section in sections for _, figure in section["charts"]],
        "config": CONFIG,
    }

    def joined(*names: str) -> str:
        return "\n".join((_ASSETS / name).read_text("utf-8") for name in names)

    return render_template_string(
        _TEMPLATE.read_text("utf-8"),
        name=name,
        sections=sections,
        finding=" ".join(regimes_finding(context)) if "regimes" in fit else "",
        warnings=dict.fromkeys([*search["warnings"], *fit["warnings"]]),
        methods=methods,
        data=json.dumps(data).replace("<", "\\u003c"),
        styles=joined("base.css", "explorer.css", "presenter.css"),
        scripts=get_plotlyjs() + "\n" + joined("explorer.js", "presenter.js", "offline.js"),
    )
