"""The loop that keeps a page's cards in step with the state.

`poll` starts the jobs that the cards on screen need and gives each card a *ticket*: a hash of all
that it shows. `draw` runs when a ticket changes. Until then the old content stays, dimmed.

Each callback and each output costs the browser a pass over all components. So one call draws all
the cards that are due, and neither callback sends what the browser already shows.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

from svarbp_core.errors import InputError
from svarbp_core.jobs.queue import Status
from svarbp_core.jobs.results import Job
from svarbp_core.jobs.store import code_version, content_key
from svarbp_core.jobs.task import Json, Task
from svarbp_core.svar.tasks.advice import START

from ..page import Card, Context
from ..server.services import services
from ..widgets.controls import action
from ..widgets.messages import explained
from .drawing import drawing
from .status import status_line

_EMPTY = "empty"  # the ticket of a card that has nothing to show for these data yet


def _part(role: str, card: Any) -> Json:
    return {"role": role, "card": card}


def card_frame(card: Card, context: Context) -> Component:
    help_mark = explained(card.explanation) if card.explanation else None
    title: Any = card.title
    if card.folded:
        state = {"aria-expanded": str(not card.is_closed(context.view)).lower()}
        title = action(card.title, "fold", card.name, "folder", **state)
    heading = html.Header([html.H2(title), help_mark]) if card.title else None
    content = [
        html.Div(id=_part("content", card.name), className="content"),
        card.fixed(context) if card.fixed else None,
    ]
    return html.Section(
        [
            heading,
            html.Div(content, id=_part("body", card.name), className="body stale"),
            dcc.Store(id=_part("ticket", card.name)),
            html.Div(id=_part("delivery", card.name), hidden=True),
        ],
        id=f"card-{card.name}",
        className=("plain" if card.plain else "card") + " optional" * card.optional,
        style={"--span": card.width},
    )


class Progress:
    """How the tasks of one poll stand. Asking about a task starts it."""

    def __init__(self, context: Context, client: str) -> None:
        self._context, self._client = context, client
        self.statuses: dict[Task, Status] = {}

    def of(self, task: Task) -> Status | None:
        """None for a task that has nothing to do."""
        if task not in self.statuses:
            try:
                job = self._context.job(task)
            except InputError as error:
                self.statuses[task] = Status("failed", str(error))
            else:
                if job is None:
                    return None
                self.statuses[task] = services().queue.request(job, self._client, services().user)
        return self.statuses[task]

    def state(self, task: Task) -> str:
        status = self.of(task)
        return status.state if status else "done"

    def ticket(self, card: Card) -> str | None:
        """None while the card cannot be drawn. A closed card starts no work, unless that is
        needed to tell whether it has anything to show."""
        if card.is_closed(self._context.view) and not card.optional:
            return None
        start = self.of(START) if {*card.needs, *card.wants} - {START} else None
        if start and start.state in ("running", "done"):
            return None  # the settings for new data are about to be written
        states = [self.state(task) for task in card.needs]
        if card.eager and states[0] == "done":
            ready = "running" not in states or services().queue.warming
        else:
            ready = all(state == "done" for state in states)
        if not ready:
            return None
        if all(state == "done" for state in states):
            for task in card.wants:
                if self.state(task) == "running" and card.in_turn:
                    break
        return ticket_of(card, self._context)


def ticket_of(card: Card, context: Context) -> str:
    finished = []
    for task in card.needs + card.wants:
        try:
            job = context.job(task)
        except InputError:
            job = None
        finished.append(job and services().queue.result(job) is not None and job.key)
    views = [context.view.get(name) for name in card.views]
    version = [code_version(Path(__file__).parents[1]), code_version()]
    return content_key(card.name, version, services().user, context.analysis, views, finished)


def _next_ticket(context: Context, new: str | None, old: str | None) -> Any:
    """Results of other settings stay, dimmed, until the new ones come. Those of other data go."""
    data = content_key(context.sources)[:12]
    if new is None:
        return no_update if old in (None, _EMPTY) or str(old).startswith(data) else _EMPTY
    return no_update if old == data + new else data + new


def _if_new(value: Any, shown: Any) -> Any:
    return no_update if value == shown else value


def _current_jobs(context: Context, cards: Mapping[str, Card]) -> Iterator[Job]:
    """Every job that some page would want in this state."""

    def with_needs(job: Job | None) -> Iterator[Job]:
        if job:
            yield job
            for need in job.needs:
                yield from with_needs(need)

    for task in {task for card in cards.values() for task in card.needs + card.wants}:
        try:
            yield from with_needs(context.job(task))
        except InputError:
            continue


def register(app: Dash, cards: Mapping[str, Card]) -> None:
    @app.callback(
        Output(_part("ticket", ALL), "data"),
        Output(_part("body", ALL), "className"),
        Output("status", "children"),
        Output("poll", "max_intervals"),
        Input("analysis", "data"),
        Input("view", "data"),
        Input("poll", "n_intervals"),
        Input("heartbeat", "n_intervals"),
        Input("command", "data"),
        State(_part("ticket", ALL), "data"),
        State(_part("body", ALL), "className"),
        State("status", "children"),
        State("client", "data"),
    )
    def poll(
        analysis: Json | None,
        view: Json,
        polls: int,
        _: int,
        command: Json | None,
        held: Sequence[str | None],
        classes: Sequence[str | None],
        status_shown: Any,
        tab: str,
    ) -> Any:
        if not analysis:
            return no_update
        context, queue, client = (
            Context(analysis, view),
            services().queue,
            f"{services().user} {tab}",
        )
        if command and "command.data" in ctx.triggered_prop_ids:
            (queue.cancel if command["name"] == "cancel" else queue.forgive)(client)
        progress = Progress(context, client)
        tickets = [progress.ticket(cards[out["id"]["card"]]) for out in ctx.outputs_list[0]]
        if "analysis.data" in ctx.triggered_prop_ids or "view.data" in ctx.triggered_prop_ids:
            queue.keep_only(client, list(_current_jobs(context, cards)))
        statuses = list(progress.statuses.values())
        busy = any(status.state == "running" for status in statuses)
        wanted = ["body" if ticket else "body stale" for ticket in tickets]
        return (
            [_next_ticket(context, new, old) for new, old in zip(tickets, held, strict=True)],
            [_if_new(new, old) for new, old in zip(wanted, classes, strict=True)],
            _if_new(json.loads(to_json_plotly(status_line(statuses))), status_shown),
            polls + busy,  # one more tick, so that polls never overlap
        )

    @app.callback(
        Output(_part("content", ALL), "children"),
        Output(_part("delivery", ALL), "children"),
        Output(_part("delivery", ALL), "data-ticket"),
        Input(_part("ticket", ALL), "data"),
        State(_part("delivery", ALL), "data-ticket"),
        State({"stamp": ALL}, "data"),
        State("analysis", "data"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def draw(
        tickets: Sequence[str | None],
        drawn: Sequence[str | None],
        stamps: Sequence[str],
        analysis: Json,
        view: Json,
    ) -> Any:
        def update(name: str, ticket: str | None, shown: str | None) -> tuple[Any, Any, Any]:
            if ticket in (None, shown):
                return no_update, no_update, no_update
            if ticket == _EMPTY:
                return [], [], ticket
            card, context = cards[name], Context(analysis, view)
            # The key is not the browser's ticket, which is not trusted with the cache.
            if not (new := drawing(card, context, partial(ticket_of, card, context))):
                return no_update, no_update, no_update
            return no_update if new["stamp"] in stamps else new["content"], new["delivery"], ticket

        names = [out["id"]["card"] for out in ctx.outputs_list[0]]
        updates = [update(*each) for each in zip(names, tickets, drawn, strict=True)]
        return [[each[place] for each in updates] for place in range(3)]
