"""The analysis that new data start with, in Python as in the dashboard."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from svarbp_core.execution import IN_PROCESS, Executor, call, one_blas_thread
from svarbp_core.inference.result import Note, plain, unique
from svarbp_core.series.prepare.sample import Data
from svarbp_core.svar.analysis import Analysis, findings_of, profile_if_any
from svarbp_core.svar.breaks.profile import WaldProfile
from svarbp_core.svar.model import Model, build_model
from svarbp_core.svar.regimes.summary import asked_for, overview
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.shapes.result import Explanation, explanation_of, refusal
from svarbp_core.svar.shapes.words import ASSUMED, beside_breaks
from svarbp_core.svar.start.settings import SAFE, Start, starting_settings
from svarbp_core.svar.transmission.result import TransmissionBreak, transmission_break
from svarbp_core.text import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_WARNINGS = 3


class Exploration(Analysis):
    """The result of `explore`: an `Analysis` that also says how its settings were chosen.

    Its verdict, regimes and warnings come from one search. `profile` and `transmission` belong to
    other procedures, so they are computed when they are first read, and keep their own warnings.

    Attributes
    ----------
    explanation : Explanation or None
        The result of `explain_changes`, or None if the model is beyond its limits. It is computed
        when it or the `verdict`, which ends with its finding, is first read.
    chosen : dict
        The settings that were chosen from the data. Pass them to any other call for the same model.
    reasons : tuple of str
        Why they were chosen.
    """

    chosen: dict[str, Any]
    reasons: tuple[str, ...]
    _model: Model

    def __init__(self, model: Model, start: Start, workers: Executor) -> None:
        changes, search, fit = findings_of(model, workers)
        offers = [
            Note(
                "identification",
                f"{offer.label}: pass {_as_keywords(offer.settings)}.",
                remedy=offer,
            )
            for offer in start.offers
        ]
        vars(self).update(
            specification=model.specification,
            lags=model.design.lags,
            what_changed=changes,
            search=search,
            fit=fit,
            notes=unique([*offers, *search.notes, *changes.notes, *fit.notes]),
            chosen=start.settings,
            reasons=tuple(start.reasons),
            _model=model,
        )

    @property
    def verdict(self) -> str:
        return " ".join([self.search.verdict, *self._on_drift()])

    @cached_property
    def explanation(self) -> Explanation | None:
        if refusal(self._model.design):
            return None
        with one_blas_thread():
            return explanation_of(self._model, [vars(change) for change in self.changes])

    @cached_property
    def profile(self) -> WaldProfile | None:
        return profile_if_any(self._model, IN_PROCESS)[0]

    @cached_property
    def transmission(self) -> TransmissionBreak:
        return transmission_break(self._model, self.breaks, IN_PROCESS)

    def plot(self) -> "Figure":
        """Each change with its date set, and the evidence for the clearest one."""
        separate = self.search.procedure == "separate"
        return self.what_changed.plot() if separate else self.search.plot()

    def to_dict(self) -> dict[str, Any]:
        own = {
            name: getattr(self, name) for name in ("verdict", "explanation", "chosen", "reasons")
        }
        return super().to_dict() | plain(own)

    def _on_drift(self) -> list[str]:
        if self.explanation:
            text = beside_breaks(self.explanation.to_dict(), bool(self.breaks))
        else:
            text = f"{ASSUMED} {refusal(self._model.design)}" if self.breaks else ""
        return [text] if text else []

    def _sections(self) -> list[str]:
        heading = " ".join([f"{self._heading()}.", *self.reasons])
        regimes = [overview(self.fit)] if self.breaks else []
        return [
            heading,
            *self.search._findings(),
            *self._on_drift(),
            *regimes,
            *asked_for(self.fit),
        ]

    def _noted(self) -> dict[str, list[str]]:
        """Only the weightiest, so that the summary fits on a screen."""
        shown = super()._noted().get("Warnings", [])[:_MOST_WARNINGS]
        if rest := len(self.warnings) - len(shown):
            shown.append(f"The attribute warnings holds {counted(rest, 'lesser note')}.")
        return {"Warnings, the weightiest first": shown} if shown else {}


def _as_keywords(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in settings.items())


def exploration_of(data: Data, given: Mapping[str, Any], workers: Executor) -> Exploration:
    Specification.checked(**given)
    choose = partial(starting_settings, data, given, SAFE.keys() - given, settle=True, keep=True)
    start = call(workers, "Choosing where to start", choose)
    model = build_model(data, Specification.checked(**{**given, **start.settings}))
    return Exploration(model, start, workers)
