"""The series themselves: plots, a summary, and a list to search and pick from."""

from collections.abc import Iterator
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.export.chart import Chart, Line, Mark, Panel, Shade
from svarbp_core.export.palette import CRITICAL, INK, MUTED
from svarbp_core.export.table import Table, number_text
from svarbp_core.jobs.reads import noting
from svarbp_core.jobs.task import Json
from svarbp_core.series.write import to_csv
from svarbp_core.svar.further import model_series
from svarbp_core.svar.tasks.data import MOST_PLOTTED, OVERVIEW, PLOTS
from svarbp_core.svar.tasks.inputs import WatchedSpecification
from svarbp_core.text import listed

from ..page import Card, Context, Exhibit
from ..widgets.controls import Fields, action, button, row
from ..widgets.messages import problem, remark
from . import state
from .words import page_words

_PAGE = 12
_MOST_SUMMARISED = 12
_SUMMARY = {"count": "Values", "mean": "Mean", "sd": "SD", "lowest": "Lowest", "highest": "Highest"}


def _plots(context: Context) -> Iterator[Exhibit]:
    found = context.result(PLOTS)
    plots = found["plots"]
    words = [
        "The plot covers the model's sample." if found["of"] == "sample" else "All dates are shown."
    ]
    if found["count"] > MOST_PLOTTED:
        words.append(f"These are the first {MOST_PLOTTED} of {found['count']:,} series.")
    if any(plot["unused"] for plot in plots):
        words.append("Grey periods are not used.")
    if any(plot["gaps"] for plot in plots):
        words.append("Red marks gaps in a series.")
    back = button("Back to the model's series", {"view": {"plotted": None}}, "quiet")
    yield row(remark(" ".join(words)), back if found["of"] == "one" else None)
    if plots:
        one_axis = len({(plot["axis"][0], plot["axis"][-1]) for plot in plots}) == 1
        height = max(260, 60 + (85 if one_axis else 105) * len(plots))
        yield Chart("Series", [[_panel(plot)] for plot in plots], height, shared_x=one_axis)


def _panel(plot: Json) -> Panel:
    axis, values, labels = plot["axis"], plot["values"], plot["labels"]
    marks: list[Mark] = [Shade(first, last, MUTED, 0.18) for first, last in plot["unused"]]
    marks += [Shade(first, last, CRITICAL, 0.3) for first, last in plot["gaps"]]
    marks.append(Line(axis, values, INK, width=1, labels=labels))
    padded = [None, *values, None]  # a line cannot show a value between two gaps
    alone = [n for n, y in enumerate(values) if y is not None and padded[n : n + 3].count(None) > 1]
    if alone:
        x, y, text = ([items[n] for n in alone] for items in (axis, values, labels))
        marks.append(Line(x, y, INK, width=1.4, points=True, labels=text))
    return Panel(plot["name"], marks, x_range=(axis[0], axis[-1]))


def _download(_: Context) -> Component:
    save = html.Button("Download the model's data as CSV", id="data-save", className="button")
    parts = [save, dcc.Download(id="data-download"), state.feedback("data-saved")]
    return html.Div(parts, className="data-download")


def _list_and_summary(context: Context) -> Iterator[Exhibit]:
    yield from _list(context)
    sample = context.result(OVERVIEW)["sample"]
    if sample and len(sample["series"]) <= _MOST_SUMMARISED:
        rows = [[one["name"], *(one[key] for key in _SUMMARY)] for one in sample["series"]]
        yield Table("In the model's sample", ["Series", *_SUMMARY.values()], rows)


def _list(context: Context) -> Iterator[Exhibit]:
    every, picked = context.result(OVERVIEW)["series"], list(context.settings["columns"] or ())
    wanted = str(context.view.get("find") or "").strip().casefold()
    found = [one for one in every if wanted in one["name"].casefold()]
    if picked:
        clear = button("Use all", {"settings": {"columns": None}}, "quiet")
        yield row(remark(f"The model uses, in this order: {listed(picked, limit=8)}."), clear)
    else:
        yield remark("The model uses every series until you pick some.")
    if not found:
        yield remark("No series has that in its name.")
        return
    # The page is remembered with the search that it belongs to.
    starts = [[wanted, start] for start in range(0, len(found), _PAGE)]
    start = context.choice("series_page", starts)[1]
    head = [html.Th(title) for title in ("Model", "Series", "From", "To")]
    head += [html.Th(title, className="number") for title in ("Gaps", "Mean", "SD")]
    body = [_row(context, one, picked) for one in found[start : start + _PAGE]]
    yield html.Div(
        html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]), className="data-series"
    )
    if len(found) > _PAGE:
        turns = [
            button(words, {"view": {"series_page": to}}, disabled=to not in starts)
            for words, to in (
                ("Previous", [wanted, start - _PAGE]),
                ("Next", [wanted, start + _PAGE]),
            )
        ]
        last = min(start + _PAGE, len(found))
        yield row(*turns, remark(f"{start + 1:,} to {last:,} of {len(found):,}"))


def _row(context: Context, one: Json, picked: list[str]) -> Component:
    name = one["name"]
    pressed = {"aria-pressed": str(name in picked).lower(), "aria-label": f"Pick {name}"}
    words = f"✓ {picked.index(name) + 1}" if name in picked else "Pick"
    plotted = context.view.get("plotted") == name
    plot = button(name, {"view": {"plotted": None if plotted else name}}, "quiet", f"Plot {name}")
    numbers = [f"{one['gaps']:,}", number_text(one["mean"]), number_text(one["sd"])]
    return html.Tr(
        [
            html.Td(action(words, "pickSeries", name, "pick", **pressed)),
            html.Td(plot, className="name"),
            html.Td(one["first"] or "no values"),
            html.Td(one["last"]),
            *(html.Td(number, className="number") for number in numbers),
        ],
        className="plotted" if plotted else None,
    )


def _search_box(context: Context) -> Component:
    label: dict[str, Any] = {"aria-label": "Find a series", "placeholder": "Find a series"}
    box = Fields(context, "view", {"find": None}).text("find", "", **label)
    box.debounce = 200  # type: ignore[attr-defined]  # the list follows the typing
    return html.Div(box, className="data-find")


def register(app: Dash) -> None:
    @app.callback(
        Output("data-download", "data"),
        Output("data-saved", "children"),
        Input("data-save", "n_clicks"),
        State("analysis", "data"),
        prevent_initial_call=True,
    )
    def download(clicks: int | None, analysis: Json) -> Any:
        if not clicks:
            return no_update
        context = Context(analysis, None)
        try:
            with noting(set()):  # a faulty setting that the series do not need stops nothing
                settings = WatchedSpecification.of(context.settings)
                frame = model_series(context.frames, settings).frame
        except InputError as error:
            return no_update, problem(page_words(str(error)))
        return {"content": to_csv(frame), "filename": "series.csv", "type": "text/csv"}, None


PLOT = Card(
    "data-plot",
    _plots,
    "Plot",
    "The series after conversion and the steps. A click on a name in the list plots that series.",
    needs=(PLOTS,),
    views=("plotted",),
    fixed=_download,
    width=6,
)
LIST = Card(
    "data-series",
    _list_and_summary,
    "Series",
    "Every series after conversion and the steps, over all its dates. Gaps are missing values "
    "between its first and last one.",
    needs=(OVERVIEW,),
    views=("find", "series_page", "plotted"),
    fixed=_search_box,
    width=6,
)
