"""The dates that an analysis found when it was saved, and a notice if it now finds others.

On opening, the record goes into the part `saved` of the state, with a hash of the data and with
the settings that it holds for. Once the user changes one that counts, other dates are no news.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial

from dash import html

from svarbp_core.equation.tasks import EQUATION_FIT
from svarbp_core.errors import InputError
from svarbp_core.export.project import Project
from svarbp_core.jobs.results import Job
from svarbp_core.jobs.task import Json
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.text import listed

from ..page import Card, Context, Exhibit
from ..server.services import services
from ..widgets.controls import button

_TASKS = {"var": SEARCH, "equation": EQUATION_FIT}
_CORNER = {"position": "fixed", "right": 24, "bottom": 12, "maxWidth": 560, "zIndex": 6}


def dates_found(context: Context) -> dict[str, Json]:
    """Those of the analyses that have finished."""
    results = {name: context.find(task) for name, task in _TASKS.items()}
    return {name: dates_of(result) for name, result in results.items() if result}


def dates_of(result: Json) -> Json:
    changes = result.get("changes") or []
    changes = changes["changes"] if isinstance(changes, Mapping) else changes
    named = [f"{c['part']} of {listed(c['series'], limit=99)} after {c['date']}" for c in changes]
    return {"breaks": list(result["breaks"]), "changes": named}


def saved_part(project: Project) -> Json:
    """What the state needs for the comparison, once the project's files are among the user's."""
    context, part = Context(project.analysis, project.view), {}
    for name in _TASKS.keys() & project.found.keys():
        with suppress(InputError):  # the page itself shows the refusal
            about = {"on": project.saved[:10], "program": project.program}
            if job := context.job(_TASKS[name]):
                part[name] = project.found[name] | about | {"key": job.key, "under": job.values()}
    return part


def _holds(then: Json, job: Job | None) -> bool:
    """Whether the record is of these data, and of the settings that this job has read."""
    if not job or then.get("key") != job.key:
        return False
    read, under = services().queue.settings_read(job), then.get("under") or {}
    return job.values(read) == {name: under[name] for name in read if name in under}


def _difference(then: Json, now: Json) -> str | None:
    def breaks(dates: list[str]) -> str:
        return (
            f"break{'s' * (len(dates) > 1)} after {listed(dates, limit=99)}"
            if dates
            else "no break"
        )

    if then["breaks"] != now["breaks"]:
        return f"Then: {breaks(then['breaks'])}. Now: {breaks(now['breaks'])}."
    gone = [change for change in then["changes"] if change not in now["changes"]]
    new = [change for change in now["changes"] if change not in then["changes"]]
    sides = {"No longer found": gone, "Newly found": new}
    return " ".join(f"{k}: {'; '.join(v)}." for k, v in sides.items() if v) or None


def _notice(name: str, context: Context) -> Iterator[Exhibit]:
    then = (context.analysis.get("saved") or {}).get(name) or {}
    result = then and context.find(_TASKS[name])
    if not result or not _holds(then, context.job(_TASKS[name])):
        return
    if difference := _difference(then, dates_of(result)):
        text = (
            f"The dates have changed since this analysis was saved on {then['on']} with "
            f"{then['program']}. {difference} The data and the settings are the same, so the cause "
            "lies in the program, as when a new version corrects a method. "
        )
        dismiss = button("Dismiss", {"saved": {name: None}}, "quiet")
        yield html.Div([text, dismiss], className="note", role="status", style=_CORNER)


SAVED_DATES, SAVED_EQUATION_DATES = (
    Card(f"saved-{name}-dates", partial(_notice, name), wants=(task,), plain=True, optional=True)
    for name, task in _TASKS.items()
)
