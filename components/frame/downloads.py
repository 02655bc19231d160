"""Files of the figures and tables on a card."""

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, State, dcc, no_update

from svarbp_core.errors import InputError
from svarbp_core.export.chart import Chart
from svarbp_core.export.script import safe_name
from svarbp_core.export.table_files import TABLE_FORMATS, table_file
from svarbp_core.jobs.task import Json

from ..page import Card, Context, Evicted
from ..widgets.exhibits import FIGURE_FORMATS, exportable
from ..widgets.messages import problem
from .source import dismiss

NOT_READY = "The results for these settings are not ready. Wait until the page is no longer dimmed."


def register(app: Dash, cards: Mapping[str, Card]) -> None:
    @app.callback(
        Output("download", "data", allow_duplicate=True),
        Output("message", "children", allow_duplicate=True),
        Input("download-request", "data"),
        State("analysis", "data"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def download(request: Json, analysis: Json, view: Json) -> Any:
        try:
            exhibits = exportable(cards[request["card"]].build(Context(analysis, view)))
            exhibit, kind = exhibits[request["number"]], request["format"]
        except InputError as error:
            return no_update, problem(str(error), dismiss())
        except (Evicted, IndexError):
            return no_update, problem(NOT_READY, dismiss())
        if isinstance(exhibit, Chart):
            from svarbp_core.export.figure_files import figure_file  # Matplotlib is slow to import

            content = figure_file(exhibit, kind := kind if kind in FIGURE_FORMATS else "pdf")
        else:
            content = table_file(exhibit, kind := kind if kind in TABLE_FORMATS else "csv")
        return dcc.send_bytes(content, f"{safe_name(exhibit.title).lower()}.{kind}"), no_update
