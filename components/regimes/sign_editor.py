"""The editor of the sign scheme: a grid of signs and zeros, and a list of dated shocks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.sign_sets.rules import Rules
from svarbp_core.svar.identification.sign_sets.statements import (
    CONTRIBUTIONS,
    LONG_RUN,
    RestrictOptions,
)
from svarbp_core.svar.tasks.inputs import LABELS

from ..page import Context, Exhibit
from ..widgets.controls import button, encoded, entry, row
from ..widgets.messages import remark

_NEXT = {"+": "-", "-": "0", "0": None}
_WORDS = {"+": "positive", "-": "negative", "0": "zero"}


def sign_editor(context: Context, variables: list[str]) -> Iterator[Exhibit]:
    given = {name: context.settings[name] for name in RestrictOptions.model_fields}
    in_force = Rules(options := RestrictOptions.checked(**given), variables)
    state = options.model_dump(mode="json")
    if options.instrumented:  # the sign of its target is shown, and edited, like any other
        state["restrict"] = [rule.model_dump(mode="json") for rule in in_force.restrictions]
        state["target"] = None
    rules, told = state["restrict"], state["narrative"]
    named = list(dict.fromkeys(rule["shock"] for rule in rules))
    # A shock exists through its restrictions, so there is always an empty column for the next.
    unused = (f"shock {j}" for j in range(len(named) + 1, 99) if f"shock {j}" not in named)
    shocks = [*named, next(unused)] if len(named) < len(variables) else named
    heads = [
        html.Th(
            entry(f"Rename {name}", "renameSigned", [state, name], name, w=130)
            if name in named
            else "another shock"
            if named
            else "first shock",
            key=name,
        )
        for name in shocks
    ]
    # Series that have left the VAR stay in view, so that their restrictions can be removed.
    rows = dict.fromkeys([*variables, *(rule["series"] for rule in rules)])
    body = [
        html.Tr([html.Th(name), *(html.Td(_cell(state, shock, name)) for shock in shocks)])
        for name in rows
    ]
    grid = html.Table(
        [html.Thead(html.Tr([html.Th(), *heads])), html.Tbody(body)], className="grid"
    )
    clear = button("Clear", _patch(state, state | {"restrict": []}), "quiet")
    parts = [
        row(html.Strong("Signs and zeros of the responses"), clear if rules or told else None),
        html.Div(html.Div(grid), className="tables", id="signs"),
        remark(
            "Click a cell to make the response positive, negative, zero or free. Beside it, type "
            "the horizons, such as 0 for the impact, 0..5 or long run. Σ restricts the cumulated "
            "response."
        ),
        _instrumented(state, named)
        if named and (options.instrument or options.instrumented)
        else None,
        _scales(state, in_force) if named and context.settings["shock_size"] != "sd" else None,
        *(_episode(state, number, variables) for number in range(len(told))),
        row(*(_new_episode(state, name) for name in named)) if named else None,
    ]
    yield html.Div(parts, className="card stack")


def _menu(
    state: Json, label: str, chosen: Any, options: Mapping[Any, tuple[str, Json]]
) -> Component:
    """`options` have the words and the patch of each value."""
    choices = [
        html.Option(words, value=encoded(patch), selected=value == chosen)
        for value, (words, patch) in options.items()
    ]
    attributes: dict[str, Any] = {"aria-label": label, "data-patches": ""}
    return html.Select(choices, key=str(state), **attributes)


def _instrumented(state: Json, shocks: list[str]) -> Component:
    options = {
        name: (name or "none of the shocks", _patch(state, state | {"instrumented": name}))
        for name in (None, *shocks)
    }
    return row(
        html.Span(f"The instrument {state['instrument'] or ''} identifies"),
        _menu(state, "The shock that the instrument identifies", state["instrumented"], options),
        className="episode",
    )


def _scales(state: Json, rules: Rules) -> Component:
    def menu(shock: str) -> Component:
        options = {}
        for name in rules.variables:
            pairs = [*(dict(state["scale_by"]) | {shock: name}).items()]
            options[name] = f"{name} for {shock}", _patch(state, state | {"scale_by": pairs})
        return _menu(state, f"The series that scales {shock}", rules.own_series(shock), options)

    label = html.Span("The size of a shock is its impact on")
    return row(label, *map(menu, rules.shocks), className="episode")


def _replaced(state: Json, field: str, number: int, **changes: Any) -> Json:
    """The patch that changes one record, or removes it if there are no changes."""
    items = [*state[field]]
    items[number : number + 1] = [items[number] | changes] if changes else []
    return _patch(state, state | {field: items})


def _patch(state: Json, new: Json) -> Json:
    """Labels that were given to the shocks by their numbers go when the shocks change."""
    before, shocks = ([*dict.fromkeys(r["shock"] for r in s["restrict"])] for s in (state, new))
    labels = dict.fromkeys(sorted(LABELS) if shocks != before else ())
    new["narrative"] = [told for told in new["narrative"] if told["shock"] in shocks]
    new["scale_by"] = [pair for pair in new["scale_by"] if pair[0] in ("", *shocks)]
    new["instrumented"] = new["instrumented"] if new["instrumented"] in shocks else None
    return {"settings": {name: values or None for name, values in new.items()} | labels}


def _cell(state: Json, shock: str, series: str) -> Any:
    rules, where = state["restrict"], f"{series} after {shock}"
    own = [i for i, rule in enumerate(rules) if (rule["shock"], rule["series"]) == (shock, series)]

    def added(horizons: Sequence[int] | str) -> Json:
        rule = {"shock": shock, "series": series, "sign": "+", "horizons": horizons}
        return _patch(state, state | {"restrict": [*rules, rule]})

    if not own:  # a new restriction takes the horizons of this shock's last sign
        signed = [r["horizons"] for r in rules if r["shock"] == shock and r["sign"] != "0"]
        return button("·", added(signed[-1] if signed else [0, 0]), "", f"{where}: free")
    lines = []
    for number in own:
        rule = rules[number]
        lasting, following = rule["horizons"] == LONG_RUN, _NEXT[rule["sign"]]
        first, last = ("long run",) * 2 if lasting else rule["horizons"]
        turned = _replaced(state, "restrict", number, **({"sign": following} if following else {}))
        summed = _replaced(state, "restrict", number, cumulative=not rule["cumulative"])
        text = str(first) if first == last else f"{first}..{last}"
        pressed: dict[str, Any] = {"aria-pressed": str(rule["cumulative"]).lower()}
        further = added([0 if lasting else int(last) + 1] * 2)
        another = button("…", further, "icon", f"Add another restriction on {where}")
        controls = [
            button(
                rule["sign"].replace("-", "−"),
                turned,
                "primary",
                f"{where}: {_WORDS[rule['sign']]}",
            ),
            entry(f"Horizons of {where}", "setHorizons", [rules, number], text, w=72),
            None if lasting else button("Σ", summed, "icon", f"Cumulate {where}", **pressed),
            another if number == own[-1] else None,
        ]
        lines.append(html.Div(controls, className="rule", key=f"{number} {text}"))
    return lines


def _new_episode(state: Json, shock: str) -> Component:
    label = f"Add a date on which you know the sign or the role of {shock}"
    box = entry(label, "addEpisode", [state["narrative"], shock], placeholder="date, or from..to")
    return html.Span([html.Span(label, className="caption"), box], className="rule", key=str(state))


def _episode(state: Json, number: int, variables: list[str]) -> Component:
    told = state["narrative"][number]
    what = f"{told['shock']} in {told['date']}"

    def choose(label: str, chosen: Any, options: Mapping[Any, tuple[str, Json]]) -> Component:
        patches = {
            value: (words, _replaced(state, "narrative", number, **changes))
            for value, (words, changes) in options.items()
        }
        return _menu(state, f"{label} of {what}", chosen, patches)

    series = told["series"] or variables[0]
    signs: dict[Any, tuple[str, Json]] = {s: (f"is {_WORDS[s]}", {"sign": s}) for s in "+-"}
    roles: dict[Any, tuple[str, Json]] = {
        role: (f"and {words} the surprise in", {"contribution": role, "series": series})
        for role, words in CONTRIBUTIONS.items()
    }
    if told["contribution"]:  # one of the two claims must stay
        signs[None] = "has either sign", {"sign": None}
    if told["sign"]:
        roles[None] = "with no claim about its role", {"contribution": None, "series": None}
    names = {name: (name, {"series": name}) for name in (*variables, series)}
    return row(
        html.Span(f"In {told['date'].replace('..', ' to ')}, {told['shock']}"),
        choose("Sign", told["sign"], signs),
        choose("Role", told["contribution"], roles),
        choose("Series", series, names) if told["series"] else None,
        button("×", _replaced(state, "narrative", number), "icon", f"Remove {what}"),
        className="episode",
    )
