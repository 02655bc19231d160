"""The direction of causation in a pair, from its four distributions (Hoover 2001)."""

from dataclasses import dataclass, replace
from typing import Literal

from svarbp_core.svar.model import Model
from svarbp_core.theory.result import Evidence, Finding, TheoryCheck
from svarbp_core.theory.settings import TheorySettings
from svarbp_core.theory.study import NO_PROOF, Study, no_break, p_of, unstable

Direction = Literal["forward", "reverse", "either", "neither"]


@dataclass(frozen=True, repr=False)
class HooverCheck(TheoryCheck):
    """The result of `check_hoover`: a `TheoryCheck` with these attributes.

    Attributes
    ----------
    direction : str or None
        The one-way causal orders that the pattern of breaks fits. It is None without a break.
    broke : str or None
        The series whose process changed. The predictions are those for a break in it.
    """

    direction: Direction | None
    broke: str | None


def hoover_of(
    model: Model, settings: TheorySettings, cause: str, effect: str, broke: str | None
) -> HooverCheck:
    study = Study(model, settings, model.design.k + 1)
    cells = [
        study.projection(cause, (), "lags"),
        study.projection(effect, (cause,), "lags, the other series"),
        study.projection(effect, (), "lags"),
        study.projection(cause, (effect,), "lags, the other series"),
    ]
    evidence, _ = study.examine(cells)
    direction: Direction | None = None
    if not unstable(evidence):
        source, (outcome, verdict) = broke, no_break(evidence)
    else:
        source = broke or (effect if evidence[0].stable else cause)
        forward, reverse = (len(unstable(pair)) < 2 for pair in (evidence[:2], evidence[2:]))
        ways: list[list[Direction]] = [["neither", "reverse"], ["forward", "either"]]
        direction = ways[forward][reverse]
        outcome, verdict = _judge(evidence, direction, source, known=broke is not None)
    if source:
        invariant = evidence[source == cause]
        evidence = [
            replace(each, predicted="stable" if each is invariant else "unstable")
            for each in evidence
        ]
    return HooverCheck(
        procedure="hoover",
        hypothesis=f"Within the period {cause} causes {effect}, and not the reverse.",
        outcome=outcome,
        verdict=study.told(verdict),
        direction=direction,
        broke=source,
        **study.fields(evidence),
    )


def _judge(
    evidence: list[Evidence], direction: Direction, source: str, known: bool
) -> tuple[Finding, str]:
    """The first two regressions are the equations of the cause and of the effect."""
    cause, effect = evidence[0].dependent, evidence[1].dependent
    own, invariant = evidence[source != cause], evidence[source == cause]
    if known and own.stable:
        return "inconclusive", (
            f"Inconclusive: no break is found in {own.name} ({p_of([own])}), so the break seems to "
            f"lie elsewhere than in the process of {source}."
        )
    if direction == "forward":
        return "consistent", (
            f"Consistent with {cause} causing {effect}: no break is found in {invariant.name} "
            f"({p_of([invariant])}), while both distributions of the reverse order break; "
            f"{NO_PROOF}."
        )
    if direction == "either":
        return "inconclusive", (
            "Inconclusive: each order keeps a distribution in which no break is found, as when "
            f"{cause} and {effect} are hardly linked within the period."
        )
    if direction == "reverse":
        return "rejected", (
            f"Rejected: {own.name} and {invariant.name} both break ({p_of([invariant])}), while "
            f"the pattern is consistent with {effect} causing {cause}."
        )
    if known:
        return "rejected", (
            f"Rejected: {invariant.name} breaks ({p_of([invariant])}), which one-way causation "
            f"rules out if only the process of {source} changed."
        )
    return "inconclusive", (
        "Inconclusive: all four distributions break, so either causation runs both ways or both "
        "processes changed; only knowing which of them changed can decide."
    )
