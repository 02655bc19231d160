"""From dates and what changes at each to the estimator that suits the regimes between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from svarbp_core.errors import FitError, InputError
from svarbp_core.inference.result import Note
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.estimators.cointegrated import Cointegrated
from svarbp_core.svar.estimators.shared import Shared
from svarbp_core.svar.estimators.weighted import Weighted, WeightedVecm
from svarbp_core.svar.given_change import GivenChange, given_changes
from svarbp_core.svar.identification.estimator import Estimator
from svarbp_core.svar.identification.instrument import require_news
from svarbp_core.svar.identification.options import positions
from svarbp_core.svar.identification.regime_fits import RegimeFits, cannot_fit, fit_each_regime
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.identification.shared_impacts import too_short
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.rank import require_full_rank
from svarbp_core.svar.reduced.sharing import Part, Sharing, periods_for_correlations, stretches
from svarbp_core.svar.regimes.coverage import without_scraps
from svarbp_core.text import counted, listed

_FEWEST_FOR_A_VARIANCE = 4
_EVERYTHING: tuple[Part, ...] = ("dynamics", "volatility", "correlation")


@dataclass(frozen=True)
class Plan:
    design: Design
    estimator: Estimator
    cuts: tuple[int, ...]
    changes: tuple[GivenChange, ...] = ()  # all of them, if the regimes share the rest
    notes: tuple[Note, ...] = ()

    def prepared(self) -> "Plan":
        """With the weights, if it has any. They then stay as they are when a cut moves."""
        if self.design.weights is not None:
            return self
        try:
            design = self.estimator.prepared(self.design, segments(self.cuts, self.design.length))
        except FitError as error:
            raise cannot_fit("The regimes", error) from None
        return replace(self, design=design)

    def fit(self, ordering: Any) -> RegimeFits:
        """By the scheme's simpler estimator, if it has one and the usual one fails."""
        design = self.prepared().design
        try:
            return fit_each_regime(design, self.estimator, self.cuts, ordering)
        except FitError:
            if (simpler := self.estimator.scheme.simpler()) is None:
                raise
        shortest = min(np.diff([0, *self.cuts, self.design.length]))
        scheme = simpler.suited(self.design.n, self.design.k, shortest)
        return replace(self, estimator=replace(self.estimator, scheme=scheme)).fit(ordering)


def fit_points(model: Model, dates: Sequence[str], changes: Sequence[Any] = ()) -> RegimeFits:
    """The regimes' estimates alone, without their sampling error."""
    return plan_regimes(model, dates, changes).fit(model.specification.ordering)


def plan_regimes(model: Model, dates: Sequence[str], changes: Sequence[Any] = ()) -> Plan:
    """`changes` have a date, a part and series. Everything changes at a date without one."""
    estimator, timeline = model.estimator(), model.design.timeline
    if name := model.scheme.instrument:
        require_news(name, model.scheme_design())
    given = [GivenChange.model_validate(change) for change in given_changes(changes)]
    dated = [(timeline.cuts([change.date])[0], change) for change in given]
    cuts = sorted({cut for cut, _ in dated} | {timeline.cuts([date])[0] for date in dates})
    if given:
        dated += _unsaid(model.design, set(cuts) - {cut for cut, _ in dated}, estimator)
        if plan := _shared(model, estimator, cuts, dated):
            return plan
        estimator, dates = model.estimator("separate"), timeline.dates(cuts)
    design, own_cuts = model.regime_design(dates)
    design = without_scraps(design, own_cuts) if model.scheme.instrument else design
    notes = () if estimator.common_slopes else model.fixed_notes(design, "within a regime")
    tied = isinstance(estimator.scheme, SetScheme) if estimator.common_slopes else design.fixed
    if model.weighted or (own_cuts and tied):
        layout = _sharing(design, own_cuts, _unsaid(design, set(own_cuts), estimator))
        kind = "common" if estimator.common_slopes else "separate"
        shared = (Weighted if model.weighted else Shared)(
            estimator.scheme.simplest(), layout, (), kind
        )
        if isinstance(estimator, Cointegrated) and not (own_cuts and tied):
            shared = WeightedVecm(**vars(shared), johansen=estimator.johansen, rank=estimator.rank)
        else:
            _refuse_a_vecm(estimator)
        return Plan(design, shared, own_cuts, notes=notes)
    shortest = min(np.diff([0, *own_cuts, design.length]))
    scheme = estimator.scheme.suited(design.n, design.k, shortest)
    model.require_rows(design, own_cuts, scheme)
    return Plan(design, replace(estimator, scheme=scheme), own_cuts, notes=notes)


def _unsaid(design: Design, cuts: set[int], estimator: Estimator) -> list[tuple[int, GivenChange]]:
    parts = _EVERYTHING[estimator.common_slopes :]
    return [(c, GivenChange(date=design.timeline.date(c), part=p)) for c in cuts for p in parts]


def _sharing(
    design: Design, cuts: Sequence[int], dated: Sequence[tuple[int, GivenChange]]
) -> Sharing:
    changes = []
    for cut, change in dated:
        if change.part == "mean" and not design.constant:
            raise InputError(
                f"The mean cannot change after {change.date}, because the VAR has no constant. "
                "Add the constant, or let the dynamics change."
            )
        series = positions(change.series or design.variables, design.variables, "A change")
        changes.append((cuts.index(cut) + 1, change.part, series))
    return Sharing.of(design, len(cuts) + 1, changes)


def _nothing_shared(sharing: Sharing, design: Design) -> bool:
    """But for fixed regressors."""
    last, free = len(sharing.scales) - 1, np.delete(sharing.coefficients[-1], design.fixed, axis=1)
    correlated = design.n == 1 or sharing.correlations[-1] == last
    return bool((free == last).all() and (sharing.scales[-1] == last).all() and correlated)


def _shared(
    model: Model, estimator: Estimator, cuts: list[int], dated: list[tuple[int, GivenChange]]
) -> Plan | None:
    """None if everything changes at every date."""
    design, regimes = model.scheme_design(), segments(cuts, model.design.length)
    slopes = sorted({cut for cut, change in dated if change.part == "dynamics"})
    design = model.with_fixed(design, segments(slopes, design.length) if slopes else ())
    sharing = _sharing(design, cuts, dated)
    if _nothing_shared(sharing, design):
        return None
    _refuse_a_vecm(estimator)
    if model.specification.own_lags:
        raise InputError(
            "Regimes that share their coefficients take their lags from the periods before them. "
            "Turn own_lags (--own-lags) off, or let everything change at each date."
        )
    _require_rows(design, regimes, sharing)
    scheme = estimator.scheme.simplest()
    estimator = (Weighted if model.weighted else Shared)(scheme, sharing)
    impacts_of = estimator.impacts_of(len(regimes))
    if scheme.instrument and isinstance(scheme, SetScheme):  # which cannot borrow
        design = without_scraps(design, cuts)
    estimator = replace(estimator, borrowing=too_short(scheme, design, regimes, impacts_of))
    ordered = sorted(dated, key=lambda pair: pair[0])
    changes = tuple(change.changed(date=design.timeline.date(cut)) for cut, change in ordered)
    notes = model.fixed_notes(design, "between two changes"), _notes(design, regimes, estimator)
    return Plan(design, estimator, tuple(cuts), changes, (*notes[0], *notes[1]))


def _refuse_a_vecm(estimator: Estimator) -> None:
    if estimator.cointegrated:
        raise InputError(
            "A VECM's regimes cannot share only some of their parameters. Leave the rank unset to "
            "fit the VAR in levels, or use common dates with no fixed series."
        )


def _require_rows(design: Design, regimes: Sequence[slice], sharing: Sharing) -> None:
    """Each parameter needs enough periods between its own changes, however short a regime is."""
    own, checked = design.k - len(design.fixed), list[slice]()
    for i, name in enumerate(design.variables):
        parts = stretches(sharing.dynamics(design.lags)[:, i], regimes)
        for rows in parts if len(parts) > 1 else ():
            if (length := rows.stop - rows.start) < (needed := own + 2 + own // 20):
                raise InputError(
                    f"The equation of {name} has {own} coefficients of its own from "
                    f"{design.timeline.span(rows)}, and {counted(length, 'observation')} where it "
                    f"needs {needed}. Move or remove a change in its dynamics, let only its mean "
                    "change there, or use fewer lags."
                )
            if rows not in checked:
                require_full_rank(design, rows, with_variables=False)
                checked.append(rows)
        for rows in stretches(sharing.scales[:, i], regimes):
            if (length := rows.stop - rows.start) < _FEWEST_FOR_A_VARIANCE:
                raise InputError(
                    f"The volatility of {name} from {design.timeline.span(rows)} would rest on "
                    f"{counted(length, 'observation')}, and needs {_FEWEST_FOR_A_VARIANCE}. Move "
                    "or remove one of its changes, or leave those periods out."
                )


def _notes(design: Design, regimes: Sequence[slice], estimator: Shared) -> Iterator[Note]:
    scheme, sharing, span = estimator.scheme, estimator.layout, design.timeline.span
    impacts_of = estimator.impacts_of(len(regimes))
    parts = stretches(impacts_of, regimes)
    if short := sorted(set(impacts_of[list(estimator.borrowing)])):
        spans = listed([span(parts[i]) for i in short], limit=9)
        text = (
            f"The {scheme.name} scheme needs {scheme.residuals_needed(design.n)} observations to "
            f"identify a regime on its own. From {spans} "
            "there are fewer, so the shocks there share the relative impacts of the whole sample, "
            "and only their sizes are the regime's own."
        )
        yield Note("identification", text)
    for rows in stretches(sharing.correlations, regimes):
        if rows.stop - rows.start < periods_for_correlations(design.n):
            text = (
                f"From {span(rows)} there are too few periods for the correlations of {design.n} "
                "series, so they are drawn towards those of the whole sample."
            )
            yield Note("identification", text)
