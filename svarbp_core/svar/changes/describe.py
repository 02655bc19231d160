"""From the shifts that the searches found to changes with date sets, sizes and p-values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.timeline import Timeline
from svarbp_core.svar.changes import words
from svarbp_core.svar.changes.coefficient_dates import local_cost
from svarbp_core.svar.changes.coefficient_sizes import Size, coefficient_sizes
from svarbp_core.svar.changes.costs import Likelihood, covariance_cost
from svarbp_core.svar.changes.covariance_search import CovarianceSearch
from svarbp_core.svar.changes.date_sets import likelihood_set
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.family import Family
from svarbp_core.svar.changes.impact_search import ImpactSearch
from svarbp_core.svar.changes.impact_sizes import impact_size
from svarbp_core.svar.changes.questions import (
    Evidence,
    Question,
    Shift,
    between_neighbours,
    cuts_of,
)
from svarbp_core.svar.changes.records import Change, ChangeTest, DateProfile, Effect, Event, Part
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.reduced.design import Design


@dataclass
class Describer:
    """`shown` gathers the tests that the result lists: those that decided a change join it."""

    equations: Equations
    covariance: CovarianceSearch
    rules: Rules
    shown: list[Evidence] = field(default_factory=list)
    impacts: ImpactSearch | None = None
    units: Sequence[str] = ()

    @property
    def _timeline(self) -> Timeline:
        return self.equations.design.timeline

    def changes(self) -> list[Change]:
        """In the order of their dates."""
        found = [self.of_coefficients(shift) for shift in self.equations.shifts]
        found += [self._of_volatility(shift) for shift in self.covariance.volatility]
        found += [change for shift in self.covariance.joint for change in self._of_joint(shift)]
        found += self._of_impacts(self.impacts) if self.impacts else []
        volatility = [change for change in found if change.part == "volatility"]
        year = self.rules.shortest_volatility // 2
        merged = [self._merged(group) for group in coinciding(volatility, year)]
        others = [change for change in found if change.part != "volatility"]
        return sorted(others + merged, key=lambda change: change._cut)

    def tests(self) -> tuple[ChangeTest, ...]:
        return tuple(recorded(evidence, self.equations.design) for evidence in self.shown)

    def _names(self, series: Sequence[int]) -> tuple[str, ...]:
        return tuple(self.equations.design.variables[i] for i in series)

    def of_coefficients(self, shift: Shift) -> Change:
        part: Part = "mean" if shift.question.kind == "mean" else "dynamics"
        local = local_cost(self.equations, shift, self.rules)
        return self._change(
            part, shift, local, coefficient_sizes(self.equations, shift, self.units)
        )

    def _of_impacts(self, search: ImpactSearch) -> Iterator[Change]:
        cuts, length = [shift.cut for shift in search.shifts], self.equations.design.length
        for shift, local in zip(search.shifts, search.costs, strict=True):
            rows = between_neighbours(shift.cut, cuts, length)
            size = impact_size(search.impacts, self.equations, shift, rows)
            yield self._change("impact", shift, local, [size])

    def _of_volatility(self, shift: Shift) -> Change:
        local = self.covariance.local_cost(shift)
        sizes = [self._error_size(shift.question.series[0], local[1], shift.cut)]
        return self._change("volatility", shift, local, sizes)

    def _of_joint(self, shift: Shift) -> Iterator[Change]:
        """A change in the covariance matrix is put down to the parts that differ at its date."""
        local, errors = (
            self.covariance.local_cost(shift),
            self.covariance.errors_for(shift.question),
        )
        rows, used, n = local[1], np.ones(len(errors), dtype=bool), errors.shape[1]

        def p_value(question: Question) -> float:
            cost = covariance_cost(question, errors, [shift.cut], rows, used)
            return float(chdtrc(cost.parameters, cost.gain([shift.cut - rows.start])))

        def has_room(i: int) -> bool:
            own = cuts_of(self.covariance.volatility, [i])
            return all(abs(cut - shift.cut) >= self.rules.shortest_volatility for cut in own)

        series = range(n) if shift.question.kind == "covariance" else ()
        p_values = {i: p_value(Question("volatility", (i,))) for i in series if has_room(i)}
        of_correlation = p_value(Question("correlation", shift.question.series))
        bar = max(self.rules.level.each / n, min([of_correlation, *p_values.values()]))
        if louder := [i for i, value in p_values.items() if value <= bar]:
            sizes = [self._error_size(i, rows, shift.cut, beside=True) for i in louder]
            yield self._change("volatility", shift, local, sizes)
        if of_correlation <= bar:
            parts = np.split(errors[rows], [shift.cut - rows.start])
            sides = np.array([np.corrcoef(part.T) for part in parts])
            pairs = np.triu(np.abs(np.arctanh(sides[1] * 0.999) - np.arctanh(sides[0] * 0.999)), 1)
            i, j = divmod(int(pairs.argmax()), n)
            before, after = sides[:, i, j]
            pair = " and ".join(self._names((i, j)))
            text = f"the correlation between the errors of {pair} {words.moved(before, after)}"
            size = Size((i, j), "correlation of the errors", before, after, text)
            change = self._change("correlation", shift, local, [size])
            yield replace(change, series=self._names(range(n)))

    def _error_size(self, series: int, rows: slice, cut: int, beside: bool = False) -> Size:
        """`beside` narrows the rows to the series' own regime of volatility."""
        own = cuts_of(self.covariance.volatility, [series]) if beside else []
        first = max([rows.start, *(each for each in own if each < cut)])
        stop = min([rows.stop, *(each for each in own if each > cut)])
        sizes = np.abs(self.covariance.errors[:, series])
        before, after = sizes[first:cut].mean(), sizes[cut:stop].mean()
        text = (
            f"{self._names([series])[0]} became {words.how_volatile(after / max(before, 1e-300))}"
        )
        return Size((series,), "mean absolute error", before, after, text)

    def _change(
        self, part: Part, shift: Shift, local: tuple[Likelihood, slice, int], sizes: list[Size]
    ) -> Change:
        (cost, rows, shortest), evidence = local, shift.evidence
        assert evidence is not None
        joint = likelihood_set(cost, shortest, 1, self.rules.coverage, evidence.margin)
        found = DateSet.of(joint, self.equations.design.rows(rows).timeline, self.rules.coverage)
        date, length = self._timeline.date(shift.cut), self.equations.design.length
        if evidence not in self.shown:
            self.shown.append(evidence)
        test, p_clustering = self.shown.index(evidence), None
        if part in ("volatility", "correlation"):
            p_clustering = self._p_clustering(evidence, found)
        common = date, found.dates[0], evidence.p_value, p_clustering, test, found.spans[0]
        effects = tuple(
            Effect(self._names(series), measure, float(before), float(after), *common, text)
            for series, measure, before, after, text in sizes
        )
        return self._worded(
            Change(
                part=part,
                series=tuple(name for effect in effects for name in effect.series),
                date=date,
                new_regime=self._timeline.labels[shift.cut],
                date_set=found.dates[0],
                spans=found.spans[0],
                p_value=evidence.p_value,
                p_clustering=p_clustering,
                survives_clustering=None,
                description="",
                effects=effects,
                test=test,
                date_profile=DateProfile(found.candidates, found.profiles[0], found.critical_value),
                datable=len(found.dates[0]) <= max(len(found.candidates) / 2, length / 3),
                _set=found,
                _cut=shift.cut,
                _strength=evidence.strength,
            )
        )

    def _worded(self, change: Change) -> Change:
        if change.p_clustering is not None:
            change = replace(
                change, survives_clustering=change.p_clustering <= self.rules.level.level
            )
        return replace(change, description=words.description(change, self.rules.coverage))

    def _merged(self, group: list[Change]) -> Change:
        order = self.equations.design.variables.index
        effects = sorted((e for c in group for e in c.effects), key=lambda e: order(e.series[0]))
        merged = replace(
            group[0],
            series=tuple(effect.series[0] for effect in effects),
            effects=tuple(effects),
            p_value=min(change.p_value for change in group),
            p_clustering=min(change.p_clustering or 1.0 for change in group),
            _strength=max(change._strength for change in group),
        )
        return self._worded(merged)

    @cached_property
    def _clustered(self) -> tuple[Family, list[Evidence]]:
        """The null of clustering, and the tests of the whole sample judged by it."""
        tests, errors = self.covariance.tests, self.covariance.errors
        scans, level = tests.whole_sample(errors), self.rules.level
        values = np.array([tests.studentised(scan, errors) for scan in scans])
        observed = None if level.precise else values
        family = tests.clustered(errors, level, (self.rules.seed,), observed, persistent=True)
        return family, list(map(family.judge, scans, values))

    def _p_clustering(self, evidence: Evidence, found: DateSet) -> float:
        """From the change's own test, or from a joint test that points to the same date.

        Between neighbours that were fitted to the data, a bout of volatility looks like a clean
        step, which the draws do not imitate. So the whole sample must reject as well.
        """
        (family, whole), scan = self._clustered, evidence.scan
        errors = self.covariance.errors_for(scan.question)
        own = family.judge(scan, self.covariance.tests.studentised(scan, errors))
        joint = [each for each in whole if each.scan.question.kind == "covariance"]
        same = [e for e in joint if set(self._timeline.dates(e.scan.cuts)) & set(found.dates[0])]
        anywhere = joint + [each for each in whole if each.scan.question == scan.question]
        steps = [own, *same], anywhere or [own], [evidence]
        return max(min(each.p_value for each in step) for step in steps)


def recorded(evidence: Evidence, design: Design) -> ChangeTest:
    scan, timeline = evidence.scan, design.timeline
    (cuts, profile), names = (
        scan.profile(),
        tuple(design.variables[i] for i in scan.question.series),
    )
    return ChangeTest(
        name=words.test_name(scan.question.kind, scan.shape, names),
        part=scan.question.kind.replace("persistence", "dynamics"),
        series=names,
        shape=scan.shape,
        first=timeline.labels[scan.rows.start],
        last=timeline.labels[scan.rows.stop - 1],
        statistic=scan.statistic,
        p_value=evidence.p_value,
        critical_value=evidence.critical_value,
        dates=tuple(timeline.dates(cuts)),
        profile=profile,
    )


def coinciding(changes: Sequence[Change], within: int | None = None) -> list[list[Change]]:
    """Groups of changes that cannot be told apart from the first, which is dated most sharply:
    its date lies in the stretch of their date sets around their own dates.

    Given `within`, the dates are at most so many rows apart, and no series comes twice.
    """

    def joins(change: Change, group: list[Change]) -> bool:
        dates, values = change.date_profile.dates, change.date_profile.values
        if group[0].date not in dates or change.date not in dates:
            return False
        first, last = sorted((dates.index(change.date), dates.index(group[0].date)))
        if within is not None:
            twice = any(set(each.series) & set(change.series) for each in group)
            return not twice and last - first <= within and group[0].date in change.date_set
        return bool(np.all(values[first : last + 1] <= change.date_profile.critical_value))

    groups: list[list[Change]] = []
    for change in sorted(changes, key=lambda each: (len(each.date_set), -each._strength)):
        if near := [group for group in groups if joins(change, group)]:
            min(near, key=lambda group: abs(group[0]._cut - change._cut)).append(change)
        else:
            groups.append([change])
    return sorted(groups, key=lambda group: group[0]._cut)


def events_of(changes: Sequence[Change], among: Sequence[Change]) -> tuple[Event, ...]:
    """Of those `among` the changes that start regimes."""
    places = {id(change): place for place, change in enumerate(changes)}
    return tuple(
        Event(group[0].date, tuple(sorted(places[id(c)] for c in group)), words.event(group))
        for group in coinciding(among)
    )
