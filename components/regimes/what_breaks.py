"""The grid in which users type a date and say what breaks there."""

from collections.abc import Iterator, Sequence
from typing import Any

from dash import html

from svarbp_core.errors import InputError
from svarbp_core.svar.given_change import PARTS
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.inputs import found_changes
from svarbp_core.svar.tasks.main import SERIES

from ..page import Card, Context, Exhibit
from ..widgets.controls import button, entry, row
from ..widgets.messages import problem, remark

Cell = tuple[str, str, str]  # date, part, series
_JOINT = ("impact", "correlation")  # these have no series
_ALL = ("dynamics", "volatility", "correlation")
_RESET = {"settings": {"changes": None, "breaks": None}}


def _in_force(context: Context, variables: Sequence[str]) -> list[Cell]:
    """The typed changes, or else those of the search. At any other date everything breaks."""
    given = {name: context.settings[name] for name in ("changes", "breaks")}
    typed, search = Specification.checked(**given), context.find(SEARCH)
    changes, dates = [change.model_dump() for change in typed.changes], list(typed.breaks)
    if not changes:
        changes, dates = (found_changes(search), search["breaks"]) if search else ([], [])
    unsaid = [date for date in dates if all(change["date"] != date for change in changes)]
    changes = changes + [{"date": d, "part": p, "series": ()} for d in unsaid for p in _ALL]
    cells = [
        (change["date"], change["part"], name)
        for change in changes
        for name in ([""] if change["part"] in _JOINT else change["series"] or variables)
    ]
    return list(dict.fromkeys(cells))


def _records(cells: Sequence[Cell]) -> list[dict[str, Any]]:
    groups: dict[tuple[str, str], list[str]] = {}
    for date, part, name in cells:
        groups.setdefault((date, part), []).extend(filter(None, [name]))
    return [{"date": date, "part": part, "series": own} for (date, part), own in groups.items()]


def _patch(cells: Sequence[Cell]) -> dict[str, Any]:
    """Without a last change there is no break, until the user asks for a search again."""
    return {"settings": {"changes": _records(cells) or None, "breaks": None if cells else []}}


def _line(date: str, cells: list[Cell], variables: Sequence[str]) -> Any:
    def toggle(cell: Cell) -> Any:
        after = [other for other in cells if other != cell] if cell in cells else [*cells, cell]
        hint = f"The {cell[1]}{f' of {cell[2]}' * bool(cell[2])} after {date}"
        pressed = {"aria-pressed": str(cell in cells).lower()}
        return button(cell[2] or "all", _patch(after), "segment", hint, **pressed)

    groups = [[(date, p, v) for v in ([""] if p in _JOINT else variables)] for p in PARTS]
    remove = button("×", _patch([c for c in cells if c[0] != date]), "icon", f"Remove {date}")
    toggles = [html.Td(html.Span(list(map(toggle, own)), className="segments")) for own in groups]
    return html.Tr([html.Th(date), *toggles, html.Td(remove)])


def _editor(context: Context) -> Iterator[Exhibit]:
    series, typed = context.result(SERIES), bool(context.settings["changes"])
    try:
        cells = _in_force(context, series["variables"])
    except InputError as error:
        yield problem(str(error), button("Clear the typed changes", _RESET))
        return
    order = {label: place for place, label in enumerate(series["labels"])}
    dates = sorted(
        {cell[0] for cell in cells}, key=lambda date: (order.get(date, len(order)), date)
    )
    head = html.Tr([html.Th(title) for title in ("After", *map(str.capitalize, PARTS), "")])
    lines = [_line(date, cells, series["variables"]) for date in dates]
    example = f"such as {series['labels'][len(order) // 2]}"
    box = entry(
        "Add a date", "addChange", _records(cells), placeholder=f"Add a date, {example}", w=230
    )
    parts = [
        html.Summary("Say what breaks at each date" + " (in use)" * typed),
        html.Table([html.Thead(head), html.Tbody(lines)], className="what-breaks")
        if lines
        else None,
        row(box, button("Let the search decide", _RESET, "quiet") if typed else None),
        remark(
            "Dark cells break, and the regimes share the rest. The mean is an equation's "
            "intercept, its dynamics are all its coefficients, and volatility is the size of its "
            "shock. A change of impact frees how all shocks move the series within the period."
        ),
    ]
    yield html.Details(parts, className="fold", open=typed, key=str(_records(cells)))


WHAT_BREAKS = Card("what-breaks", _editor, needs=(SERIES,), wants=(SEARCH,), plain=True)
