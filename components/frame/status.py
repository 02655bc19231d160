"""The line that shows running work, and what went wrong."""

from collections.abc import Sequence
from typing import Any

from dash import html

from svarbp_core.jobs.queue import Status

from ..widgets.controls import action
from ..widgets.messages import problem


def status_line(statuses: Sequence[Status]) -> list[Any]:
    stopped = {s.message: s for s in statuses if s.state in ("failed", "cancelled")}
    items = [_stopped(status) for status in stopped.values()]
    running = {s.message: s for s in statuses if s.state == "running"}
    if running:
        steps = [_running(status) for status in running.values()]
        cancel = action("Cancel", "command", "cancel", "quiet")
        items.append(html.Div([*steps, cancel], className="working", role="status", key="working"))
    return items


def _stopped(status: Status) -> Any:
    again = action("Run again", "command", "retry") if status.retry else None
    if status.state == "cancelled":
        return html.Div([status.message, again], className="working", role="status")
    return problem(status.message, again)


def _running(status: Status) -> Any:
    value = {} if status.share is None else {"value": str(round(status.share, 3))}
    return html.Label([status.message, html.Progress(max="1", **value)])  # type: ignore[arg-type]
