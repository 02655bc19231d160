"""Adds changes in the relative impacts for as long as the tests find more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import InputError
from svarbp_core.inference.partition import Partitions
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Note, Remedy
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.changes.covariance_search import CovarianceSearch
from svarbp_core.svar.changes.date_sets import Likelihood
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.family import BATCH, simulate
from svarbp_core.svar.changes.impact_scores import FreeScores, RecursiveScores, evened
from svarbp_core.svar.changes.impact_tests import ImpactTests, InstrumentTests, ProductTests, Test
from svarbp_core.svar.changes.questions import Evidence, Scan, Shift, between_neighbours
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.identification.instrument import require_news
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.schemes.cholesky import Cholesky
from svarbp_core.svar.identification.schemes.proxy import Proxy
from svarbp_core.svar.identification.weak_instruments import direction_cuts
from svarbp_core.svar.model import Model
from svarbp_core.text import counted, p_phrase

_DRAWS = 416


@dataclass(frozen=True)
class Impacts:
    """The errors, and what the scheme says of their relative impacts.

    Without an `order` or an instrument, the null is that some constant impact matrix fits. So
    it is for a `scheme` that is not yet set up, which is None here.
    """

    errors: Floats
    z: Floats  # (k, T): the regressors
    rules: Rules
    trim: float
    scheme: Scheme | None = None
    order: tuple[int, ...] | None = None
    further: Floats | None = None  # the scheme's further series, with NaN where missing
    _tests: dict[tuple[int, int], ImpactTests | None] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, model: Model, equations: Equations, rules: Rules) -> "Impacts":
        found = cls(equations.residuals, equations.z, rules, model.specification.trim)
        scheme = model.scheme
        try:
            further = (design := model.scheme_design()).further
            if scheme.instrument:
                require_news(scheme.instrument, design)
        except InputError:
            return found
        if isinstance(scheme, Cholesky) and not scheme.uses_slopes:
            return replace(found, scheme=scheme, order=tuple(scheme.order or range(model.design.n)))
        return replace(found, scheme=scheme, further=further)

    def tests(self, rows: slice) -> ImpactTests | None:
        """None if these rows are too few to be split."""
        if (key := (rows.start, rows.stop)) not in self._tests:
            self._tests[key] = self._new_tests(rows)
        return self._tests[key]

    def products(self, rows: slice) -> Floats:
        """Of the instrument and the errors over their common scale."""
        values = np.asarray(self.further)[rows, 0]
        known = ~np.isnan(values)
        centred = np.where(known, values - values[known].sum() / max(known.sum(), 1), 0)
        return evened(self.errors[rows]) * centred[:, None]

    def _new_tests(self, rows: slice) -> ImpactTests | None:
        shortest, errors, z = self.rules.shortest, self.errors[rows], self.z[:, rows]
        if len(errors) < max(2 * shortest, self.rules.shortest_slopes):
            return None
        if isinstance(self.scheme, Proxy):
            products = self.products(rows)
            known = np.count_nonzero(~np.isnan(np.asarray(self.further)))
            cuts = direction_cuts(products, int(self.trim * known))
            return InstrumentTests(products, cuts) if cuts else None
        if self.order is None:
            turns = self.scheme is not None and self.scheme.statistical
            return ProductTests(FreeScores(errors, z, turns), shortest, by_series=False)
        return ProductTests(RecursiveScores(errors, z, self.order), shortest, by_series=True)

    def local_cost(self, shift: Shift, cuts: Sequence[int]) -> tuple[Likelihood, slice, int] | None:
        """For the date of one change between its neighbours: cost, rows and shortest regime."""
        rows = between_neighbours(shift.cut, cuts, len(self.errors))
        if (tests := self.tests(rows)) is None:
            return None
        cost, own, shortest = tests.cost(shift.question)
        return cost, slice(rows.start + own.start, rows.start + own.stop), shortest


@dataclass(frozen=True)
class ImpactSearch:
    impacts: Impacts
    shifts: tuple[Shift, ...]
    costs: tuple[tuple[Likelihood, slice, int], ...]  # that dated them
    first: tuple[Evidence, ...]  # the tests for any change at all
    capped: bool  # whether there are more changes than were allowed

    def notes(self, covariance: CovarianceSearch) -> Iterator[Note]:
        impacts = self.impacts
        free = impacts.order is None and not isinstance(impacts.scheme, Proxy)
        p_values = [e.p_value for e in covariance.first if e.scan.question.kind == "correlation"]
        if free and not self.shifts and min(p_values, default=1) <= impacts.rules.level.level:
            text = (
                f"The errors' correlations change ({p_phrase(min(p_values))}). Shocks that change "
                "in size can explain that, but so can a change in their impacts, and without a "
                "recursive order or an instrument the test can seldom tell the two apart. To start "
                "a regime where the correlations change, turn the weighting off."
            )
            remedy = Remedy("Turn the weighting off", {"weighting": "none"})
            yield Note("breaks", text, "caution" if covariance.volatility else "warning", remedy)
        if not self.first:
            reason = "The sample is too short"
            if isinstance(impacts.scheme, Proxy):
                reason = "The instrument covers too few periods"
            yield Note("breaks", f"{reason} to test the relative impacts for a change.")
        if self.capped:
            text = (
                "The relative impacts change more often than the "
                f"{counted(impacts.rules.most, 'time')} that max_breaks allows. Raise it to "
                "see the rest."
            )
            yield Note("breaks", text)


def search_impacts(impacts: Impacts, rules: Rules) -> ImpactSearch:
    """Each round tests all regimes so far, each with an impact matrix of its own."""
    shifts: list[Shift] = []
    first = evidence = _round(impacts, [], rules)
    while best := max(evidence, key=lambda each: each.strength, default=None):
        if best.p_value > rules.level.level or len(shifts) + len(best.scan.cuts) > rules.most:
            break
        shifts += [Shift(best.scan.question, cut, best) for cut in best.scan.cuts]
        shifts, costs = _redated(impacts, shifts)
        evidence = _round(impacts, [shift.cut for shift in shifts], rules)
    capped = best is not None and best.p_value <= rules.level.level
    if shifts and not isinstance(impacts.scheme, Proxy):  # whose coverage bounds its dates
        shifts, costs = _untrimmed(impacts, shifts, costs)
    return ImpactSearch(
        impacts, tuple(shifts), tuple(costs) if shifts else (), tuple(first), capped
    )


def _untrimmed(
    impacts: Impacts, shifts: list[Shift], costs: list[tuple[Likelihood, slice, int]]
) -> tuple[list[Shift], list[tuple[Likelihood, slice, int]]]:
    """Each date once more, wherever the impacts can be estimated on both of its sides."""
    shifts, costs, shortest = list(shifts), list(costs), impacts.rules.estimable_matrix
    for place, shift in enumerate(shifts):
        if local := impacts.local_cost(shift, [each.cut for each in shifts]):
            cost, rows, _ = local
            cut = rows.start + Partitions(cost, shortest, 1).best(1)[0]
            shifts[place], costs[place] = replace(shift, cut=cut), (cost, rows, shortest)
    return shifts, costs


def _round(impacts: Impacts, cuts: Sequence[int], rules: Rules) -> list[Evidence]:
    length = len(impacts.errors)
    regimes = [(rows, own) for rows in segments(cuts, length) if (own := impacts.tests(rows))]
    parts: dict[Test, list[tuple[Integers, Floats]]] = {}
    for rows, own in regimes:
        for test, (spans, values) in own.observed().items():
            parts.setdefault(test, []).append((spans + rows.start, values))
    scans = [
        Scan(*test, slice(0, length), *map(np.concatenate, zip(*each, strict=True)))
        for test, each in parts.items()
    ]
    if not scans:
        return []

    def batch(number: int) -> Floats:
        random = generator(rules.seed, Stream.BREAK_TEST, 3, len(cuts), number)
        drawn = [own.drawn(random, BATCH) for _, own in regimes]
        return np.column_stack([np.max([d[t] for d in drawn if t in d], axis=0) for t in parts])

    observed = np.array([scan.statistic for scan in scans])
    family = simulate(list(parts), batch, rules.level.draws(_DRAWS), rules.level, observed)
    return [family.judge(scan) for scan in scans]


def _redated(
    impacts: Impacts, shifts: Sequence[Shift]
) -> tuple[list[Shift], list[tuple[Likelihood, slice, int]]]:
    """Each date in turn, between its neighbours; and the cost that gave it."""
    shifts, costs = sorted(shifts, key=lambda shift: shift.cut), []
    for place, shift in enumerate(shifts):
        local = impacts.local_cost(shift, [each.cut for each in shifts])
        assert local is not None  # the regimes on both sides are long enough
        cost, rows, shortest = local
        shifts[place] = replace(shift, cut=rows.start + Partitions(cost, shortest, 1).best(1)[0])
        costs.append(local)
    return shifts, costs
