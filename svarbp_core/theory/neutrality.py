"""Long-run neutrality (Theorem 3), by instrumental variables."""

from collections.abc import Sequence
from dataclasses import dataclass

from svarbp_core.errors import FitError, InputError
from svarbp_core.inference.result import Record, tests_frame, titled
from svarbp_core.inference.timeline import segments
from svarbp_core.series.calendar.periods import frequency_of
from svarbp_core.svar.model import Model
from svarbp_core.text import listed
from svarbp_core.theory.regressions.regression import (
    Regression,
    long_run_projection,
    spliced_projection,
)
from svarbp_core.theory.result import Evidence, Joint, Prediction, TheoryCheck
from svarbp_core.theory.settings import TheorySettings
from svarbp_core.theory.study import Cell, Study, judge, peak_of, unstable, with_dates

_WEAK = 10  # the rule of thumb of Staiger and Stock (1997)
_FIFTEEN_YEARS = {"monthly": 180, "weekly": 780, "daily": 3750}
_FEWEST = 60  # observations, at any frequency


@dataclass(frozen=True)
class Strength(Record):
    """The Cragg–Donald statistic of the instruments in one step, from `first` to `last`."""

    step: str
    first: str
    last: str
    observations: int
    statistic: float
    weak: bool


@dataclass(frozen=True, repr=False)
class NeutralityCheck(TheoryCheck):
    """The result of `check_neutrality`: a `TheoryCheck` with these attributes.

    Attributes
    ----------
    broke, breaks
        The block whose equations changed, and its dates: given, or estimated if it is unstable.
    difference : bool
        Whether the series were differenced first.
    instruments : tuple
        The strength of the instruments.
    """

    broke: str
    difference: bool
    breaks: tuple[str, ...]
    instruments: tuple[Strength, ...]

    def _sections(self) -> list[str]:
        table = tests_frame(self.instruments, vars(self.instruments[0]))
        return [*super()._sections(), titled("Strength of the instruments", table, index=False)]


def neutrality_of(
    model: Model,
    settings: TheorySettings,
    real: Sequence[str],
    nominal: Sequence[str],
    broke: str,
    difference: bool,
) -> NeutralityCheck:
    design = model.design
    if not design.lags:
        raise InputError("The test of neutrality takes lags as instruments. Use one lag or more.")
    study = Study(model, settings, design.k + len(real) * (broke == "real"))
    source = real if broke == "real" else nominal
    cells = _cells(study, real, "stable") if broke == "nominal" else []
    own = _cells(study, source, "unstable")
    evidence, joint = study.examine(cells + own, jointly=True)
    strengths = [_strength(study, "whole sample", own[0].regression, slice(0, design.length))]
    cuts = study.given
    study.note_end_shifts()
    if unstable(evidence[len(cells) :]):
        if not cuts:  # the projections are the VAR in another form, so its likelihood dates them
            regressions = [cell.regression for cell in own]
            parts = [p for e in evidence[len(cells) :] for p in (e.coefficients, e.variance)]
            date_set = study.date(
                design, peak_of(parts, study.cuts), f"the {broke} block", regressions
            )
            evidence = with_dates(evidence, date_set)
            cuts = design.timeline.cuts(date_set.best) if date_set else ()
        regimes = segments(cuts, design.length)
        _note_short(study, regimes)
        if broke == "real":
            study.tested = cuts  # a break at another date would be the nominal block's own
            spliced, joint = _splice(study, real, nominal, regimes, strengths)
            evidence += spliced
    if weak := [each for each in strengths if each.weak]:
        spans = dict.fromkeys(f"{each.first} to {each.last}" for each in weak)
        study.note(
            "identification",
            f"Weak instruments from {listed(list(spans))} (Cragg–Donald statistic down to "
            f"{min(each.statistic for each in weak):.1f}; {_WEAK} is the usual minimum), so the "
            "p-values are unreliable. A growth rate is close to a unit root: difference it again, "
            "or, if the series are levels, say so (difference, --difference).",
            "warning",
        )
    outcome, verdict = judge(evidence, joint, listed(source, limit=4), "long-run neutrality")
    return NeutralityCheck(
        procedure="neutrality",
        hypothesis=f"Shocks to {listed(nominal, limit=4)} have no long-run effect on "
        f"{'' if difference else 'cumulated '}{listed(real, limit=4)}.",
        outcome=outcome,
        verdict=study.told(verdict),
        broke=broke,
        difference=difference,
        breaks=tuple(design.timeline.dates(cuts)),
        instruments=tuple(strengths),
        **study.fields(evidence, joint),
    )


def _cells(study: Study, names: Sequence[str], predicted: Prediction) -> list[Cell]:
    return [
        Cell(
            long_run_projection(study.design, name),
            f"P({name} | Δ²w)",
            name,
            "changes in growth",
            predicted=predicted,
        )
        for name in names
    ]


def _splice(
    study: Study,
    real: Sequence[str],
    nominal: Sequence[str],
    regimes: Sequence[slice],
    strengths: list[Strength],
) -> tuple[list[Evidence], Joint | None]:
    """Test the nominal block given the real one, and add each step's strength to the list."""
    if len(regimes) < 2:
        raise InputError(
            "The real block is unstable, but its breaks could not be dated, because a series or a "
            "dummy is constant through a regime. Drop it, or give the break dates."
        )
    study.require_length(regimes)
    first_step = long_run_projection(study.design, real[0])
    for number, rows in enumerate(regimes, 1):
        strengths.append(_strength(study, f"real block, regime {number}", first_step, rows))
    cells = [
        Cell(
            spliced_projection(study.design, name, real, regimes),
            f"P({name} | {', '.join(real)}, Δ²w)",
            name,
            "changes in growth, real growth",
            tuple(real),
            "stable",
        )
        for name in nominal
    ]
    whole = slice(0, study.design.length)
    strengths.append(_strength(study, "nominal block, spliced", cells[0].regression, whole))
    return study.examine(cells, jointly=True)


def _strength(study: Study, step: str, regression: Regression, rows: slice) -> Strength:
    timeline = study.design.timeline
    try:
        statistic = regression.rows(rows).strength(study.design.n)
    except FitError as error:
        raise FitError(
            f"The long-run projection from {timeline.span(rows)} cannot be estimated, because "
            f"{error}. Change the series, the lags or the break dates."
        ) from None
    first, last = timeline.labels[rows.start], timeline.labels[rows.stop - 1]
    return Strength(step, first, last, rows.stop - rows.start, statistic, statistic < _WEAK)


def _note_short(study: Study, regimes: Sequence[slice]) -> None:
    timeline = study.design.timeline
    years = _FIFTEEN_YEARS.get(frequency_of(timeline.index) or "", 0)
    enough = max(_FEWEST, years, 5 * study.design.k)
    if short := [rows for rows in regimes if rows.stop - rows.start < enough]:
        spans = [f"{timeline.span(rows)} ({rows.stop - rows.start})" for rows in short]
        study.note(
            "identification",
            f"Short regimes: {listed(spans)}. Fewer than {enough} observations say little about "
            "the long run; take a longer sample, or fewer breaks or lags.",
        )
