"""The rows between the breaks that are held, in which one more break moves."""

from dataclasses import dataclass, replace

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.jobs.task import Json
from svarbp_core.svar.cursor.stops import changes_in, stops_of
from svarbp_core.svar.identification.estimate import FittedRegime
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.regimes.plan import Plan, plan_regimes
from svarbp_core.svar.regimes.result import Regimes, regimes_of
from svarbp_core.text import counted

_MOST_DATES, _MOST_SLOW_DATES = 1200, 80


@dataclass(frozen=True)
class Window:
    """The moving break is number `place` of `breaks`, and starts at the cut `start` of `design`.

    `plan` says how the regimes are fitted there. It serves every date, so that the estimator does
    not change along the way.
    """

    model: Model
    breaks: tuple[str, ...]
    shared: tuple[Json, ...]  # what changes at each date, if the regimes share the rest
    place: int
    design: Design
    start: int
    plan: Plan

    @classmethod
    def of(cls, model: Model, search: Json, date: str | None, apart: bool = False) -> "Window":
        """`date` is one of the search's breaks, or None for the sample's middle. With `apart`, each
        side has a VAR of its own if it is long enough, whatever the regimes share."""
        design, shared = model.scheme_design(), tuple(search["shared"])
        labels = design.timeline.labels
        date = date or labels[len(labels) // 2]
        breaks = sorted({*search["breaks"], date}, key=labels.index)
        if apart and shared and (own := _with_room(model, search, date)):
            settings = model.specification.changed(changes=(), breaks=own)
            model, breaks, shared = replace(model, specification=settings), own, ()
        place, edges = breaks.index(date), [0, *(labels.index(d) + 1 for d in breaks), len(labels)]
        first, cut, stop = edges[place : place + 3]
        rows, plan = design.rows(slice(first, stop)), plan_regimes(model, breaks, shared)
        return cls(model, tuple(breaks), shared, place, rows, cut - first, plan.prepared())

    @property
    def quick(self) -> bool:
        """Whether a fit takes about a millisecond, so that every date can have one."""
        estimator = self.plan.estimator
        if estimator.scheme.statistical:
            return estimator.separable and self.model.scheme.has_formula
        return estimator.scheme.has_formula or estimator.scheme.needs_stability

    @property
    def needed(self) -> int:
        """Rows on either side of the moving break."""
        design, date = self.design, self.breaks[self.place]
        parts = {change["part"] for change in self.shared if change["date"] == date}
        if parts and "dynamics" not in parts:
            return 2 * (design.n + 1)
        return self.plan.estimator.scheme.observations_to_search(design.n, design.k)

    def cuts(self, to_the_end: bool = False) -> list[int]:
        """Those that the trimming allows within the window, and out to its break. With
        `to_the_end`, the last break goes on to the last period."""
        design, needed = self.design, self.needed
        shortest = max(int(self.model.specification.trim * design.length + 1e-9), needed)
        wanted = [self.start]
        if to_the_end and self.place == len(self.breaks) - 1:
            wanted.append(design.length - 1)
        first, last = min(shortest, *wanted), max(design.length - shortest, *wanted)
        step = -(-(last - first + 1) // (_MOST_DATES if self.quick else _MOST_SLOW_DATES))
        return sorted({*range(first + (self.start - first) % step, last + 1, step), *wanted})

    def all_regimes(self, cut: int) -> RegimeFits:
        settings, cuts = self.model.specification, list(self.plan.cuts)
        cuts[self.place] += cut - self.start
        plan = replace(self.plan, cuts=tuple(cuts))
        if settings.own_lags:  # then the rows in use depend on the dates
            plan = plan_regimes(self.model, *self._moved(self.design.timeline.date(cut)))
        return plan.fit(settings.ordering)

    def beside(self, cut: int) -> list[FittedRegime]:
        """The two regimes that meet at this cut."""
        estimator, left = self.plan.estimator, self.design.length - cut
        if left < self.needed and cut > self.start:
            raise InputError(
                f"With {counted(left, 'period')} after this date, there are too few for responses. "
                "Set the break here to test whether anything changed."
            )
        if not estimator.separable:
            return self.all_regimes(cut).identified_on[self.place : self.place + 2]
        lags = self.design.lags * self.model.specification.own_lags
        sides = slice(lags * (self.place > 0), cut), slice(cut + lags, None)
        parts = [self.design.rows(rows) for rows in sides]
        fits = [estimator.one(part, covariance=False) for part in parts]
        return [
            FittedRegime(part, fit, part.y - part.z @ fit.coefficients.T)
            for part, fit in zip(parts, fits, strict=True)
        ]

    def described(self, date: str, executor: Executor) -> Regimes:
        """All regimes with the break at this date, as `fit_regimes` gives them."""
        breaks, changes = self._moved(date)
        return regimes_of(self.model, breaks, executor, changes, tested=False)

    def _moved(self, date: str) -> tuple[list[str], list[Json]]:
        old = self.breaks[self.place]
        breaks = [date if each == old else each for each in self.breaks]
        return breaks, [c | {"date": date} if c["date"] == old else c for c in self.shared]


def _with_room(model: Model, search: Json, date: str) -> list[str]:
    """This break and as many others as leave room for a VAR in every regime, the clearest first.
    There are none if it leaves no room itself. A change that cannot be dated bounds no side."""
    design = model.design
    needed = max(model.needed_to_search, model.scheme.observations_to_search(design.n, design.k))
    vague = {change["date"] for change in changes_in(search) if not change["datable"]}
    vague -= {change["date"] for change in changes_in(search) if change["datable"]}
    cuts = [0, design.length]
    for each in (date, *(stop for stop in stops_of(search) if stop and stop not in vague)):
        cut = design.timeline.labels.index(each) + 1
        if all(abs(cut - other) >= needed for other in cuts):
            cuts.append(cut)
        elif len(cuts) == 2:
            break
    return design.timeline.dates(sorted(cuts[2:]))
