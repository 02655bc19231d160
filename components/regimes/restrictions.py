"""The cards of schemes that the user steers with a grid: restrictions, and signs for labels."""

from collections.abc import Iterator, Sequence
from typing import Any

from dash import html

from svarbp_core.errors import InputError
from svarbp_core.export.table import Cell, PValue, Table
from svarbp_core.svar.diagnostics.checks import identification_of
from svarbp_core.svar.identification.ab_structure import ABStructure, ab_grids
from svarbp_core.svar.identification.pattern import PRESETS, Grid, grids_for
from svarbp_core.svar.identification.schemes.ab import ABOptions
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.main import SERIES

from ..page import Card, Context, Exhibit
from ..widgets.controls import button, entry, row
from ..widgets.messages import problem, remark
from .estimates import fit_card, fit_of
from .sign_editor import sign_editor

_NEXT_SIGN = {"*": "+", "+": "-", "-": "*"}
_SIGN_WORDS = {"*": "either", "+": "positive", "-": "negative"}


def _grid(
    title: str, variables: Sequence[str], cells: Sequence[Sequence[Any]], heads: Sequence[str] = ()
) -> Any:
    heads = heads or [f"shock {j + 1}" for j in range(len(variables))]
    head = html.Tr([html.Th(), *map(html.Th, heads)])
    body = [
        html.Tr([html.Th(name), *map(html.Td, line)])
        for name, line in zip(variables, cells, strict=True)
    ]
    return html.Table([html.Caption(title), html.Thead(head), html.Tbody(body)], className="grid")


def _entries(name: str, grid: Grid, model: str | None = None) -> list[list[Any]]:
    return [
        [
            entry(f"{name}, row {i + 1}, column {j + 1}", "setCell", model, cell, w=66)
            for j, cell in enumerate(line)
        ]
        for i, line in enumerate(grid)
    ]


def _pattern_card(context: Context, variables: list[str]) -> Iterator[Exhibit]:
    breaks = len(context.result(SEARCH)["breaks"])
    yield html.Div(list(_pattern(context, variables, breaks)), className="card stack")  # type: ignore[arg-type]


def _pattern(context: Context, variables: list[str], breaks: int) -> Iterator[Exhibit]:
    n, given = len(variables), context.settings["pattern"]
    presets = [
        button(name, {"settings": {"pattern": name}}, "primary" if name == given else "", hint)
        for name, hint in PRESETS.items()
        if n == 3 or name != "M2"
    ]
    yield row(html.Strong("Restrictions"), *presets, remark(PRESETS.get(str(given), "")))
    pattern = Specification.checked(pattern=given).pattern
    try:
        grids = grids_for(pattern, n, breaks + 1)
    except InputError as error:
        yield problem(str(error))
        return
    tables = []
    for m, grid in enumerate(grids):
        title, name = (
            (f"Q{m}: regime {m + 1} less regime 1", f"Q{m}") if m else ("C: regime 1", "C")
        )
        tables.append(_grid(title, variables, _entries(name, grid)))
    yield html.Div(tables, className="tables", id="pattern")
    yield remark(
        "Type * for a free cell and a number for a fixed one. To tie cells together, type another "
        "cell's name, such as -c12, or give them one name, such as a."
    )
    try:
        check = identification_of(pattern, n, breaks)
        yield html.P(check.verdict, className="good" if check.identified else "note", role="status")
    except InputError as error:
        yield html.P(str(error), className="note", role="status")


def _ab_card(context: Context, variables: list[str]) -> Iterator[Exhibit]:
    yield html.Div(list(_ab(context, variables)), className="card stack")  # type: ignore[arg-type]


def _ab(context: Context, variables: list[str]) -> Iterator[Exhibit]:
    n, given = len(variables), ABOptions.checked(a=context.settings["a"], b=context.settings["b"])
    lower = [["*" if j <= i else "0" for j in range(n)] for i in range(n)]
    starts = {"AB model": (None, None), "A model": (lower, None), "B model": (None, lower)}
    presets = [button(name, {"settings": {"a": a, "b": b}}) for name, (a, b) in starts.items()]
    yield row(html.Strong("A u = B e"), remark("Start again from a recursive"), *presets)
    try:
        a, b = ab_grids(given.a, given.b, n)
    except InputError as error:
        yield problem(str(error))
        return
    tables = [
        _grid("A: relations among the errors u", variables, _entries("A", a, "ab"), variables),
        _grid("B: direct effects of the shocks e", variables, _entries("B", b, "ab")),
    ]
    yield html.Div(tables, className="tables", id="pattern")
    yield remark(
        "Each row is an equation. Type * for a free cell, a number for a fixed one, or another "
        "cell's name, such as -a12, to tie the two."
    )
    try:
        identified, verdict = ABStructure(a, b).verdict()
    except InputError as error:
        identified, verdict = False, str(error)
    yield html.P(verdict, className="good" if identified else "note", role="status")


def _signs(context: Context, variables: list[str]) -> Iterator[Exhibit]:
    n, given = len(variables), context.settings["signs"]
    if n < 2:
        return
    signs = given if isinstance(given, list) and len(given) == n else [["*"] * n] * n

    def cell(i: int, j: int) -> Any:
        now = signs[i][j] if signs[i][j] in _NEXT_SIGN else "*"
        changed = [[*line] for line in signs]
        changed[i][j] = _NEXT_SIGN[now]
        hint = f"Shock {j + 1} on {variables[i]}: {_SIGN_WORDS[now]}"
        return button(
            {"*": "·", "-": "−"}.get(now, now), {"settings": {"signs": changed}}, "", hint
        )

    cells = [[cell(i, j) for j in range(n)] for i in range(n)]
    grid = _grid("Click to set the sign of an impact", variables, cells)
    clear = button("Clear", {"settings": {"signs": None}}, "quiet") if given else None
    summary = html.Summary("Label the shocks by their signs" + " (in use)" * bool(given))
    yield html.Details([summary, row(grid, clear)], className="fold")


# By the kind of a scheme's control.
_EDITORS = {"pattern": _pattern_card, "signs": _signs, "ab": _ab_card, "restrict": sign_editor}


def _editor(context: Context) -> Iterator[Exhibit]:
    variables, scheme = context.result(SERIES)["variables"], SCHEMES[context.settings["scheme"]]
    for control in scheme.controls:
        if control.kind in _EDITORS:
            yield from _EDITORS[control.kind](context, variables)


def _structure(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    if not (structure := fit["structure"]):
        return
    rows: list[list[Cell]] = [list(parameter.values()) for parameter in structure["parameters"]]
    title = f"Quasi-ML estimates; log-likelihood {fit['log_likelihood']:.2f}"
    yield Table(title, ["", "Estimate", "s.e., information", "s.e., sandwich"], rows)
    tests = [[t["null"], t["statistic"], t["df"], PValue(t["p_value"])] for t in structure["tests"]]
    if tests:
        yield Table("Tests", ["Null", "Statistic", "df", "p"], tests)
    for number, optimum in enumerate(structure["other_optima"], 1):
        lines = [
            [name if r == 0 else f"{name}, regime {r + 1}", *matrix[i]]
            for r, matrix in enumerate(optimum)
            for i, name in enumerate(fit["variables"])
        ]
        columns = ["", *(f"shock {j + 1}" for j in range(len(fit["variables"])))]
        yield Table(f"Equally likely impact matrices, {number}", columns, lines)


EDITOR = Card("scheme-editor", _editor, needs=(SERIES, SEARCH), plain=True)
STRUCTURE = fit_card(
    "structure",
    _structure,
    "Parameters across regimes",
    "c and q are entries of C and Q, b of the constant impact, and λ a shock's variance relative "
    "to regime 1 (Bacchiocchi and Fanelli 2012). The sandwich standard errors allow for fat tails.",
    optional=True,
)
