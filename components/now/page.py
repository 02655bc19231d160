"""The Now page: the monitor's answer, the forecasts, and what changed after a date."""

from collections.abc import Iterator
from typing import Any

from dash import html

from svarbp_core.export.table import PValue, Table
from svarbp_core.jobs.task import Json
from svarbp_core.svar.present.charts import fan_chart, monitor_chart, samples_chart
from svarbp_core.svar.present.forecast import MOST_STEPS
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.svar.tasks.present import DATE_CHECK, FORECAST, MONITOR, SAMPLE_COMPARISON
from svarbp_core.text import listed, percent, spoken

from ..frame.panel import var_panel
from ..keep import newer
from ..page import Card, Context, Exhibit, FilesOnly, Page
from ..widgets.controls import Fields, row
from ..widgets.exhibits import table
from ..widgets.messages import lead, notes, open_note, problem, ranked, remark, remedy_button
from .dates import EXPLANATION, answer
from .news import NEWS


def _fields(context: Context) -> Fields:
    return Fields(context, "now", {})


def _folded(summary: str, *content: Any) -> Exhibit:
    return html.Details([html.Summary(summary), *content], className="fold")


def _methods(found: Json) -> Exhibit:
    return _folded(
        "Methods paragraph", html.P(found["methods"][0]), *map(remark, found["methods"][1:])
    )


def _breaks(search: Json | None, found: Json) -> Iterator[str]:
    """Those in the monitor's model, and any later one that the search of all the data finds."""
    if found["breaks"]:
        dates = listed([*map(spoken, found["breaks"])])
        yield f"The model lets coefficients change after {dates}."
    if not search or search["procedure"] == "given":
        return
    later = {found["since"], *found["dates"]}
    named = [f"a break after {spoken(date)}" for date in search["breaks"] if date in later]
    if search["procedure"] == "separate":
        named = [
            f"a change in the {c['part']} of {listed(c['series'])} after {spoken(c['date'])}"
            for c in search["shared"]
            if c["date"] in later
        ]
    yield f"Looking back over these periods, the search finds {listed(named) or 'no change'}."


def _verdict(context: Context) -> Iterator[Exhibit]:
    found = context.result(MONITOR)
    if "refusal" in found:
        yield lead("The model cannot be monitored from this date.", id="now-verdict")
        return
    state = "changed" if found["standing"] else "shaken" if found["alarms"] else ""
    yield html.Div(lead(found["headline"], id="now-verdict"), className=f"signal {state}")
    rest = found["verdict"].removeprefix(found["headline"]).strip()
    yield html.P(" ".join([rest, *_breaks(context.find(SEARCH), found)]))


def _monitor(context: Context) -> Iterator[Exhibit]:
    found = context.result(MONITOR)
    since = _fields(context).text(
        "since", "Fit the model up to", placeholder=found.get("since"), w=150
    )
    yield row(since, newer.newer_box("Take a newer download of the file"), className="fields")
    if "refusal" in found:
        yield problem(found["refusal"])
        return
    yield monitor_chart(context.result(SERIES), found)
    yield notes(found, "breaks")
    yield _methods(found)


def _forecast(context: Context) -> Iterator[Exhibit]:
    found = context.result(FORECAST)
    shown = {"placeholder": str(len(found.get("dates", ())) or ""), "min": 1, "max": MOST_STEPS}
    steps = _fields(context).number("steps", "Periods ahead", w=110, **shown)
    if "refusal" in found:
        yield from (row(steps), problem(found["refusal"]))
        return
    yield html.Div([html.P(html.Strong(found["verdict"])), steps], className="beside")
    yield fan_chart(found["series"], found)
    for note in ranked(note for note in found["notes"] if note["topic"] == "responses"):
        yield open_note(note["text"], remedy_button(note["remedy"]))
    columns = [f"{name}{end}" for name in found["variables"] for end in ("", ", lower", ", upper")]
    paths = zip(found["dates"], found["mean"], found["lower"], found["upper"], strict=True)
    rows = [[date, *(v for three in zip(*own, strict=True) for v in three)] for date, *own in paths]
    numbers = Table(
        f"Forecasts with {percent(found['band_level'])} bands", ["Period", *columns], rows
    )
    yield _folded("The numbers", table(numbers))
    yield FilesOnly(numbers)
    yield _methods(found)


def _samples(context: Context) -> Iterator[Exhibit]:
    found = context.result(SAMPLE_COMPARISON)
    if "refusal" in found:
        yield problem(found["refusal"])
        return
    advice, colon, rest = found["verdict"].partition(":")
    yield html.P([html.Strong(advice + colon), rest])
    if not found["samples"]:
        return
    rivals = found["samples"][1:]
    rows: list[list[Any]] = [
        *(
            [name, *(r["by_series"][i] for r in rivals)]
            for i, name in enumerate(found["variables"])
        ),
        ["All series", *(rival["relative_error"] for rival in rivals)],
        ["p of the difference", *(PValue(r["p_value"], context.settings["level"]) for r in rivals)],
    ]
    title = "Forecast errors, where the whole sample's are 1"
    yield Table(title, ["", *(rival["name"].capitalize() for rival in rivals)], rows)
    yield samples_chart(context.result(SERIES), found)
    yield from (remark(note["text"]) for note in found["notes"] if note["topic"] == "breaks")
    yield _methods(found)


def _date(context: Context) -> Iterator[Exhibit]:
    found = context.result(DATE_CHECK)
    yield row(_fields(context).text("date", "After", placeholder=found.get("date"), w=150))
    if "refusal" in found:
        yield problem(found["refusal"])
        return
    yield from answer(found, folded=False)
    yield _methods(found)


NOW = Page(
    "Now",
    "now",
    [
        Card("now-verdict", _verdict, needs=(MONITOR,), wants=(SEARCH,), plain=True),
        NEWS,
        Card(
            "monitor",
            _monitor,
            "Does the model still hold?",
            "Each period is forecast from the periods before it. Errors that keep one sign, or "
            "that move with a regressor, raise an alarm about the coefficients; errors that are "
            "merely large raise one about volatility (Chu, Stinchcombe and White 1996; Otto and "
            "Breitung 2023).",
            needs=(SERIES, MONITOR),
        ),
        Card(
            "forecast",
            _forecast,
            "Forecasts",
            "They come from the last regime, and allow for no further break. With weighting, the "
            "bands start from today's volatility.",
            needs=(FORECAST,),
        ),
        Card(
            "date-check",
            _date,
            "Did anything change after a date?",
            EXPLANATION,
            needs=(DATE_CHECK,),
            width=6,
        ),
        Card(
            "samples",
            _samples,
            "Which sample should I use?",
            "Data from before a break bias a forecast but make it less noisy (Pesaran and "
            "Timmermann 2007). So the later half of the last regime is forecast again, up to a "
            "year ahead, with and without them.",
            needs=(SERIES, SAMPLE_COMPARISON),
            width=6,
        ),
    ],
    register=newer.register,
    panel=var_panel("now-panel", search=False),
)
