"""A paragraph that says how an analysis was made, with the works that it cites."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from svarbp_core import __version__
from svarbp_core.inference.literature import Work, cited
from svarbp_core.series.prepare.step_text import format_step
from svarbp_core.series.steps import BaseStep
from svarbp_core.svar.breaks.methods import WORKS as SEARCH_WORKS
from svarbp_core.svar.breaks.methods import search_sentences
from svarbp_core.svar.changes.records import is_step
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.description import WORKS as FIT_WORKS
from svarbp_core.svar.settings import Specification
from svarbp_core.text import counted, listed


def methods_text(
    settings: Specification, lags: int, search: Mapping[str, Any], fit: Mapping[str, Any]
) -> tuple[str, list[str]]:
    """From the JSON of a break search and of the regimes fitted at its dates."""
    sentences = [
        _model(
            settings, lags, fit["variables"], fit["regimes"][0]["first"], fit["regimes"][-1]["last"]
        ),
        *_preparation(settings),
        *search_sentences(settings, search),
        *fit["methods"],
    ]
    paragraph = " ".join(
        [*sentences, f"Computations use SVAR-BP {__version__}, seed {settings.seed}."]
    )
    return paragraph, cited(
        paragraph, [*SEARCH_WORKS, *FIT_WORKS, *SCHEMES[fit["scheme"]].references]
    )


def search_methods(model: Model, search: Mapping[str, Any]) -> str:
    """From the JSON of a break search; with the references below."""
    settings, design, dates = model.specification, model.design, model.design.timeline.labels
    sentences = [
        _model(settings, design.lags, design.variables, dates[0], dates[-1]),
        *_preparation(settings),
        *search_sentences(settings, search),
        f"Computations use SVAR-BP {__version__}, seed {settings.seed}.",
    ]
    paragraph = " ".join(sentences)
    return "\n\n".join([paragraph, *cited(paragraph, SEARCH_WORKS)])


def changes_methods(model: Model, found: dict[str, Any]) -> str:
    """From the JSON of `find_changes`."""
    dates = list(dict.fromkeys(c["date"] for c in found["changes"] if not is_step(found, c)))
    search = {"procedure": "separate", "what_changed": found, "breaks": dates, "date_set": dates}
    return search_methods(model, search | {"shortest": None, "dated_by": (), "skipped": ()})


def rival_methods(
    model: Model, dates: Sequence[str], own: Sequence[str], works: Sequence[Work]
) -> str:
    """For a model without dated breaks, from its `own` sentences; with the references below."""
    settings, design = model.specification, model.design
    sentences = [
        _model(settings, design.lags, design.variables, dates[0], dates[-1]),
        *own,
        *_preparation(settings),
        f"The shocks are identified {model.scheme.method()}.",
        f"Computations use SVAR-BP {__version__}, seed {settings.seed}.",
    ]
    paragraph = " ".join(sentences)
    return "\n\n".join([paragraph, *cited(paragraph, [*works, *model.scheme.references])])


def _model(
    settings: Specification, lags: int, variables: Sequence[str], first: str, last: str
) -> str:
    chosen = f" (chosen by {settings.lags.upper()})" if isinstance(settings.lags, str) else ""
    terms = [counted(lags, "lag") + chosen, "a constant" if settings.constant else "no constant"]
    terms += ["a linear trend"] * settings.trend + ["seasonal dummies"] * settings.seasonal
    terms += [f"the exogenous series {name}" for name in settings.exogenous]
    left_out = f", leaving out {listed(settings.leave_out, limit=99)}" if settings.leave_out else ""
    return (
        f"We estimate a VAR in {listed(variables, limit=99)} with {listed(terms, limit=99)} "
        f"on {first} to {last}{left_out}."
    )


def _preparation(settings: Specification) -> Iterator[str]:
    fills = {"interpolate": "by linear interpolation", "previous": "with the previous value"}
    if how := fills.get(settings.gaps):
        yield f"Any missing values inside the sample are filled {how}."
    if steps := "; ".join(map(_meaning, settings.steps)):
        yield f"The series are transformed as follows: {steps}."


def _meaning(step: BaseStep) -> str:
    words = (type(step).__doc__ or "").splitlines()[0].rstrip(".")
    return f"{format_step(step)} [{words}]"
