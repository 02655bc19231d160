"""The break dates of a bootstrap sample, by the rule that gave those of the data.

The number of breaks stays as it is, and so does what changes at each.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from svarbp_core.errors import FitError
from svarbp_core.inference.partition import Partitions
from svarbp_core.svar.breaks.common_dates import common_dates
from svarbp_core.svar.breaks.end_shifts import with_steps
from svarbp_core.svar.breaks.profile_statistics import compute_profile
from svarbp_core.svar.breaks.sequential import published_cut, published_shortest
from svarbp_core.svar.changes.coefficient_dates import dated
from svarbp_core.svar.changes.costs import Likelihood
from svarbp_core.svar.changes.covariance_search import CovarianceSearch
from svarbp_core.svar.changes.covariance_tests import CovarianceTests
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.impact_search import Impacts
from svarbp_core.svar.changes.questions import COEFFICIENTS, Kind, Question, Shift
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.given_change import GivenChange
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.schemes.proxy import Proxy
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.ols import without_fixed
from svarbp_core.svar.responses.sampling import Dating


def dating_rule(model: Model, fits: RegimeFits, changes: Sequence[GivenChange]) -> Dating:
    """`changes` are all of them, if the regimes share the rest. Dates that the user gave are
    estimated by the likelihood that tests them."""
    settings, design = model.specification, fits.design
    procedure = settings.procedure if settings.breaks == "auto" else None
    if procedure == "published":
        return _Published.of(model.profile_model(), design, fits.cuts)
    needed = fits.scheme.observations_needed(design.n, design.k)
    shifts = [shift for change in changes for shift in _shifts(change, model)]
    if not changes:
        return _Common(model, fits.cuts, needed)
    if procedure == "calibrated":
        inside = sorted({s.cut for s in shifts if s.question.kind != "mean"})
        return _Common(
            model, tuple(inside), needed, tuple(s for s in shifts if s.cut not in inside)
        )
    return _Separate(model, tuple(shifts))


def _shifts(change: GivenChange, model: Model) -> Iterator[Shift]:
    design = model.design
    (cut,), everyone = design.timeline.cuts([change.date]), tuple(range(design.n))
    series = tuple(map(design.variables.index, change.series)) or everyone
    if change.part == "volatility":
        yield from (Shift(Question("volatility", (i,)), cut) for i in series)
    elif change.part in ("mean", "dynamics"):
        yield Shift(Question(change.part, series), cut)
    elif design.n > 1:
        kind: Kind = "covariance" if change.part == "impact" else "correlation"
        yield Shift(Question("impact" if model.weighted else kind, everyone), cut)


@dataclass(frozen=True)
class _Common:
    """The calibrated procedure. `ends` are its shifts in a mean beyond the trimming."""

    model: Model
    cuts: tuple[int, ...]
    needed: int  # rows, for the scheme to be fitted
    ends: tuple[Shift, ...] = ()

    def __call__(self, sample: Design) -> Sequence[int]:
        model, ends = self.model, _Separate(self.model, self.ends)(sample) if self.ends else []
        if not self.cuts:
            return ends
        shortest = model.shortest_with(self.cuts, sample.length)
        shortest = max(shortest, min(self.needed, sample.length // (len(self.cuts) + 1)))
        sample = with_steps(sample, ends) if ends else sample
        used = replace(model, design=without_fixed(sample) if ends else sample).dated_rows(shortest)
        coverage = model.specification.set_level
        found = common_dates(sample, self.cuts, len(self.cuts), shortest, used, coverage)
        return _in_order([*ends, *found.joint.cuts])


@dataclass(frozen=True)
class _Published:
    """Liu's splits. `order` has the breaks' places in the order that they split the data."""

    model: Model
    order: tuple[int, ...]

    @classmethod
    def of(cls, model: Model, design: Design, cuts: Sequence[int]) -> "_Published":
        rule, order, waiting = cls(model, ()), list[int](), [(0, len(cuts))]
        edges, design = [0, *cuts, design.length], without_fixed(design)
        while waiting:
            first, stop = waiting.pop()
            place = first
            if stop - first > 1:
                best = rule._best(design, slice(edges[first], edges[stop + 1]), 1, 1)
                place += int(np.abs(np.array(cuts[first:stop]) - best).argmin())
            order.append(place)
            waiting += [(a, b) for a, b in ((first, place), (place + 1, stop)) if a < b]
        return cls(model, tuple(order))

    def __call__(self, sample: Design) -> Sequence[int]:
        sample, count = without_fixed(sample), len(self.order)
        cuts = {-1: 0, count: sample.length}
        for place in self.order:
            before, after = max(p for p in cuts if p < place), min(p for p in cuts if p > place)
            rows = slice(cuts[before], cuts[after])
            cuts[place] = self._best(sample, rows, place - before, after - place)
        return [cuts[place] for place in range(count)]

    def _best(self, design: Design, rows: slice, before: int, after: int) -> int:
        """Among the cuts that leave room for so many regimes on the two sides."""
        part, scheme = design.rows(rows), self.model.scheme
        shortest = published_shortest(part, scheme, self.model.specification.trim)
        needed = scheme.observations_to_search(part.n, part.k)
        first, last = before * needed, part.length - after * needed
        cut = published_cut(compute_profile(part, scheme, shortest), first, last)
        if cut is None:
            raise FitError("no date can be fitted")
        return rows.start + cut


@dataclass(frozen=True)
class _Separate:
    """Each change is dated by its own part, but never past another break, since the regimes must
    stay the same. Changes that share a date follow the first: coefficients, then the rest."""

    model: Model
    shifts: tuple[Shift, ...]

    def __call__(self, sample: Design) -> Sequence[int]:
        rules = Rules.of(self.model)
        own = [shift for shift in self.shifts if shift.question.kind in COEFFICIENTS]
        equations = dated(Equations.of(sample).with_shifts(own), rules)
        moved = {old.cut: new.cut for old, new in zip(own, equations.shifts, strict=True)}
        for old, (cost, rows, shortest) in self._costs(equations, rules):
            if old not in moved:
                shortest = min(shortest, old - rows.start, rows.stop - old)
                moved[old] = rows.start + Partitions(cost, shortest, 1).best(1)[0]
        cuts = sorted({shift.cut for shift in self.shifts})
        edges = [0, *cuts, sample.length]
        return _in_order(
            [min(max(moved.get(c, c), edges[i] + 1), edges[i + 2] - 1) for i, c in enumerate(cuts)]
        )

    def _costs(
        self, equations: Equations, rules: Rules
    ) -> Iterator[tuple[int, tuple[Likelihood, slice, int]]]:
        def of(*kinds: Kind) -> tuple[Shift, ...]:
            return tuple(shift for shift in self.shifts if shift.question.kind in kinds)

        design = equations.design
        if shifts := of("impact"):
            impacts = replace(Impacts.of(self.model, equations, rules), further=design.further)
            for shift in shifts:
                if local := impacts.local_cost(shift, [each.cut for each in shifts]):
                    bounded = isinstance(impacts.scheme, Proxy)
                    yield shift.cut, local if bounded else (*local[:2], rules.estimable_matrix)
        sizes = design.n, design.length, rules.shortest_volatility, rules.estimable_matrix
        errors, joint = equations.evenly_weighted().studentised, of("covariance", "correlation")
        search = CovarianceSearch(CovarianceTests(*sizes), errors, of("volatility"), joint)
        if search.volatility:
            search = replace(search, errors=equations.reweighted(search.scales).studentised)
        for shift in (*search.volatility, *joint):
            yield shift.cut, search.local_cost(shift)


def _in_order(cuts: Sequence[int]) -> list[int]:
    """Sorted, with a row between any two that met."""
    steps = np.arange(len(cuts))
    return (np.maximum.accumulate(np.sort(cuts) - steps) + steps).tolist()
