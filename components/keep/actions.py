"""What the buttons of the Save page do. Each action returns what should happen in the browser."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any

from svarbp_core.equation.tasks import EQUATION_FIT, equation_call
from svarbp_core.errors import InputError
from svarbp_core.export.project import Project
from svarbp_core.export.script import DataFile, safe_name, script_archive
from svarbp_core.jobs.task import Json
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.svar.methods import methods_text
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.tasks.breaks import SEARCH
from svarbp_core.svar.tasks.main import DRAWN_FIT, FIT, SERIES
from svarbp_core.svar.tasks.present import MONITOR
from svarbp_core.svar.tasks.rivals import drift_settings, switching_choices, switching_settings
from svarbp_core.svar.unread import EVERYTHING, WITHOUT_DATES
from svarbp_core.system.tasks import SYSTEM, system_keywords
from svarbp_core.theory.tasks import CHECK, theory_call

from ..page import Context
from ..server.services import services
from ..server.sources import source_name
from .dates import dates_found, saved_part
from .offline import offline_page

_PASSING = ("saved", "update")  # parts of the state that speak of an earlier version
# Pages whose analysis joins the script once the user has set it up or looked at it.
_FURTHER_CALLS = (("equation", EQUATION_FIT, equation_call), ("theory", CHECK, theory_call))


@dataclass(frozen=True)
class Done:
    message: str = ""
    file: tuple[str, bytes] | None = None
    patch: Json | None = None


def analysis_name(context: Context) -> str:
    named = (context.analysis.get("about") or {}).get("name")
    return str(named or ", ".join(map(source_name, context.sources)))


def methods_of(context: Context) -> tuple[str, list[str]]:
    settings, lags = Specification.checked(**context.settings), context.result(SERIES)["lags"]
    return methods_text(settings, lags, context.result(SEARCH), context.result(DRAWN_FIT, FIT))


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _file_name(source: Any) -> str:
    return f"{source['sample']}.csv" if "sample" in source else source_name(source)


def _project(context: Context) -> Project:
    """Samples and defaults are written out, so that a later release opens the same analysis."""
    files, sources = {}, []
    for source in context.sources:
        content = services().sources.content(source)
        files[digest := sha256(content).hexdigest()] = content
        kept = {key: value for key, value in source.items() if key != "sample"}
        sources.append(kept | {"file": digest, "name": _file_name(source)})
    name = analysis_name(context)
    analysis = {
        **{part: entries for part, entries in context.analysis.items() if part not in _PASSING},
        "sources": sources,
        "settings": context.settings,
        "about": {"name": name},
    }
    return Project(name, _now(), "breaks", context.view, analysis, files, dates_found(context))


def unpacked(content: bytes) -> Project:
    """A project, with its files among the user's."""
    project = services().sources.unpack_project(content)
    for source in project.analysis["sources"]:
        content = project.files[source["file"]]
        services().sources.add(content, source["name"], source.get("options"))
    return project


def open_project(content: bytes) -> Done:
    project = unpacked(content)
    analysis = {**project.analysis, **({"saved": saved_part(project)} if project.found else {})}
    return Done(patch={"open": analysis, "view": project.view, "page": project.page})


def _save(context: Context, _: str) -> Done:
    project = _project(context)
    replaced = services().library.save(project)
    said = f"Saved {project.name}" + ", in place of the earlier version" * replaced + "."
    if "var" not in project.found:
        said += " The search for breaks has no result yet, so its dates are not recorded."
    return Done(said)


def _delete(_: Context, key: str) -> Done:
    services().library.delete(key)
    return Done("Deleted. The file is kept in the folder saved/old on the server.")


def _download_project(context: Context, _: str) -> Done:
    return Done(file=(f"{safe_name(analysis_name(context))}.svarbp", _project(context).to_bytes()))


def _page(context: Context) -> str:
    methods = methods_of(context)[0] if context.find(FIT) else ""
    return offline_page(context, analysis_name(context), methods)


def _download_page(context: Context, _: str) -> Done:
    return Done(file=(f"{safe_name(analysis_name(context))}.html", _page(context).encode()))


def _download_script(context: Context, _: str) -> Done:
    def options(source: Any) -> Json:
        given = ReadOptions.checked(**source.get("options") or {})
        return given.model_dump(mode="json", exclude_defaults=True)

    files = [
        DataFile(_file_name(s), services().sources.content(s), options(s)) for s in context.sources
    ]
    settings = Specification.checked(**context.settings)
    given = settings.model_dump(mode="json", exclude_defaults=True) | {"seed": settings.seed}
    calls = {"analyze": given}
    for part, task, call_of in _FURTHER_CALLS:
        inputs = task.inputs(context.state)
        if inputs and (context.analysis.get(part) or context.find(task)):
            call = call_of(context.frames, inputs)
            calls[call.func.__name__] = call.keywords
    if (watched := context.find(MONITOR)) and "refusal" not in watched:
        unread = EVERYTHING - {"level", "slopes"}
        own = {name: value for name, value in given.items() if name not in unread}
        calls["monitor"] = own | watched["known"] | {"since": watched["since"]}
    undated = {k: value for k, value in given.items() if k not in EVERYTHING - WITHOUT_DATES}
    if context.view.get("drift"):
        calls["fit_drift"] = undated | drift_settings(context.settings)
    if context.view.get("switching"):
        choices = switching_settings(context.settings) | switching_choices(context.view)
        calls["fit_switching"] = undated | choices
    if context.find(SYSTEM):
        calls["date_system"] = system_keywords(settings, context.view, context.result(SERIES))
    return Done(file=(f"{safe_name(analysis_name(context))}.zip", script_archive(files, calls)))


def _link(context: Context, _: str) -> Done:
    name, write = analysis_name(context), services().quota.write
    services().links.make(services().user, name, _now(), _page(context), write)
    return Done("Anyone who has the link can now see this analysis, with its series, as it is now.")


def _revoke(_: Context, token: str) -> Done:
    services().links.revoke(services().user, token)
    return Done("The link no longer works.")


def _free_space(context: Context, _: str) -> Done:
    before = services().quota.used()
    services().sources.keep_only(context.sources)
    services().library.empty_old()
    return Done(f"{(before - services().quota.used()) / 2**20:,.1f} MB were freed.")


_ACTIONS: dict[str, Callable[[Context, str], Done]] = {
    "save": _save,
    "open": lambda _, key: open_project(services().library.content(key)),
    "delete": _delete,
    "project": _download_project,
    "page": _download_page,
    "script": _download_script,
    "link": _link,
    "revoke": _revoke,
    "free": _free_space,
}


def run_action(context: Context, name: str, argument: str) -> Done:
    if name not in _ACTIONS:
        raise InputError("This page is out of date. Reload it.")
    return _ACTIONS[name](context, argument)
