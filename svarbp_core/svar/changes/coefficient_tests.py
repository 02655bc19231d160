"""Sup-Wald tests of each equation's mean and dynamics, by a recursive wild bootstrap.

Each period's errors keep their size in the draws and get a random sign, so the tests hold under
any heteroskedasticity. The lags are drawn too, so they hold for series in levels. Omitted
lags would pass for a change, so the tests add as many as the errors need.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.changes.date_sets import DATE_PARAMETERS
from svarbp_core.svar.changes.equations import TAILS, Equations, residuals_on, whitening
from svarbp_core.svar.changes.family import BATCH, Family, Level, simulate
from svarbp_core.svar.changes.kernel import regression_gains
from svarbp_core.svar.changes.questions import (
    SHAPES,
    Kind,
    Question,
    Scan,
    Shape,
    Shift,
    candidates,
    cuts_of,
)
from svarbp_core.svar.reduced.bootstrap import Bootstrap
from svarbp_core.svar.reduced.ols import root_moduli
from svarbp_core.svar.reduced.volatility import path_loss

_DRAWS = 416
_CACHED = 250_000  # numbers in the samples that are tested together, to stay in the cache
_GRID = 40  # dates over the sample at which the slopes are tested
_FEWEST_DF = 6  # of the residuals in a regime that is tested
_GROWTH = 100.0  # the most by which the VAR of the draws may explode over a regime

Statistics = dict[tuple[Question, Shape], tuple[Integers, Floats]]  # spans; [sample, span]


@dataclass(frozen=True)
class CoefficientTests:
    """For one more change, in the regimes that each equation has so far."""

    equations: Equations
    shortest_mean: int
    shortest_slopes: int
    given: tuple[int, ...] = ()  # the only cuts to test, if any
    nearest: int | None = None  # rows from an end of the sample, up to which the means are tested

    def scans(self) -> list[Scan]:
        data = self.equations
        found = self._statistics(data.z[None], data.errors.T[None])
        whole = slice(0, data.design.length)
        return [Scan(*test, whole, spans, values[0]) for test, (spans, values) in found.items()]

    def prepared(self, longer: bool = True) -> tuple["CoefficientTests", Floats]:
        """The tests with the weights to use, and the errors to draw from.

        Both come from a fit with each equation's most likely shift in mean. Without it a large
        shift leaves huge residuals, which the weights would discount and the draws would repeat.
        The lags of a `longer` VAR are counted in that fit too, or they would absorb the shift.
        """
        known = self.equations.shifts
        shifted = self._shifted(self.equations)
        if longer and shifted.longer.added:
            shifted = self._shifted_twice(shifted)
        if longer and shifted.longer.added:
            # The most likely shifts of a short VAR may be poor ones, so they are sought again.
            shifted = self._shifted(shifted.longer.with_shifts(known))
        return replace(self, equations=shifted.with_shifts(known)), shifted.studentised

    def _shifted(self, equations: Equations) -> Equations:
        first = replace(self, equations=equations.reweighted(outliers=False))
        means = [s for s in first.scans() if s.question.kind == "mean" and len(s.cuts) == 1]
        best = {s.question: s.cuts[0] for s in sorted(means, key=lambda s: s.statistic)}
        shifts = [*equations.shifts, *(Shift(question, cut) for question, cut in best.items())]
        return first.equations.with_shifts(shifts).reweighted()

    def _shifted_twice(self, once: Equations) -> Equations:
        """With a second shift in one mean, if AIC prefers that to some of the further lags."""
        scans = replace(self, equations=once).scans()
        means = [s for s in scans if (s.question.kind, s.shape) == ("mean", "break")]
        if not (own := [scan for scan in means if len(scan.question.series) == 1]):
            return once
        best = max(own, key=lambda scan: scan.statistic)
        twice = once.with_shifts([*once.shifts, Shift(best.question, best.cuts[0])]).reweighted()
        if not (saved := once.design.n**2 * (once.longer.added - twice.longer.added)) > 0:
            return once
        gain = path_loss(once.longer.residuals) - path_loss(twice.longer.residuals)
        return twice if gain + saved > 1 + DATE_PARAMETERS else once

    def family(
        self, scans: Sequence[Scan], errors: Floats, level: Level, key: tuple[int, ...]
    ) -> Family:
        """The null distribution of these scans. `key` starts with the seed."""
        data = self.equations
        world = Bootstrap.of(data.design, data.cuts, data.uncentred(self._null_coefficients()))
        at_once = max(_CACHED // data.z.size, 1)

        def batch(number: int) -> Floats:
            random = generator(key[0], Stream.BREAK_TEST, 0, *key[1:], number)
            drawn = errors * (2.0 * random.integers(2, size=(BATCH, len(errors), 1)) - 1)
            parts = [drawn[first : first + at_once] for first in range(0, BATCH, at_once)]
            try:
                return np.vstack([self._largest(world, part) for part in parts])
            except np.linalg.LinAlgError:
                return np.full((BATCH, len(scans)), np.nan)

        tests, observed = [(s.question, s.shape) for s in scans], [s.statistic for s in scans]
        return simulate(tests, batch, level.draws(_DRAWS), level, np.array(observed))

    def slope_scans(self, equation: int, rows: slice) -> list[Scan]:
        """Of one equation's slopes in these rows, whatever changes it has in them."""
        data, weights = self.equations, self.equations.weights[:, equation]
        x = data.directions("dynamics", equation).T @ data.z * weights
        errors = data.residuals[:, equation] * weights
        found = self._in_regime(x[None], errors[None, None], rows, (equation,))
        scans = [Scan(*test, rows, spans, values[0]) for test, spans, values in found]
        return [scan for scan in scans if scan.question.kind != "mean"]

    def _null_coefficients(self) -> Floats:
        """An unmodelled change can make the fit explosive; its roots are then pulled in."""
        design, coefficients = self.equations.design, self.equations.coefficients()
        powers = np.repeat(np.arange(1, design.lags + 1), design.n)
        regimes = segments(self.equations.cuts, design.length)
        for own, rows in zip(coefficients, regimes, strict=True):
            root = root_moduli(own, design.lags).max(initial=0)
            if root > (limit := _GROWTH ** (1 / (rows.stop - rows.start))):
                own[:, : len(powers)] *= (limit / root) ** powers
        return coefficients

    def _largest(self, world: Bootstrap, errors: Floats) -> Floats:
        """[sample, test], in the samples that these errors [sample, row, series] produce."""
        data = self.equations
        z = np.empty((len(errors), *data.z.shape))
        for sample, each in zip(z, errors, strict=True):
            sample[:] = world.path(each).z.T
        z -= z.mean(axis=2, keepdims=True) * (data.centres[:, None] != 0)
        found = self._statistics(z, errors.mT)
        return np.column_stack([values.max(axis=1) for _, values in found.values()])

    def _statistics(self, z: Floats, errors: Floats) -> Statistics:
        """For centred regressors and for errors that the fit may still explain, both as
        [sample, column, row]."""
        data, design = self.equations, self.equations.design
        parts: dict[tuple[Question, Shape], list[tuple[Integers, Floats]]] = {}
        residuals, everyone = np.ascontiguousarray(errors) * data.weights.T, tuple(range(design.n))

        def scan(x: Floats, errors: Floats, series: tuple[int, ...]) -> None:
            for rows in segments(cuts_of(data.shifts, series), design.length):
                for test, spans, values in self._in_regime(x, errors, rows, series):
                    parts.setdefault(test, []).append((spans, values))

        for i in everyone:
            x = data.regressors(z, i)
            residuals[:, [i]] = own = residuals_on(x, residuals[:, [i]])
            scan(self._directions[i] @ x[:, : design.k], own, (i,))
        if design.n > 1:
            x = self._directions[-1] @ z * np.exp(np.log(data.weights).mean(axis=1))
            scan(x, np.sqrt(design.length) * whitening(residuals) @ residuals, everyone)
        found = {
            test: (np.vstack([s for s, _ in each]), np.hstack([v for _, v in each]))
            for test, each in parts.items()
        }
        for shape in SHAPES if design.n > 1 else ():
            each = [found.get((Question("persistence", (i,)), shape)) for i in everyone]
            alike = [own for own in each if own and each[0] and np.array_equal(own[0], each[0][0])]
            if len(alike) == design.n:
                total = np.sum([values for _, values in alike], axis=0)
                found[Question("persistence", everyone), shape] = alike[0][0], total
        return found

    @cached_property
    def _directions(self) -> list[Floats]:
        """Of each equation, and then of the system."""
        data = self.equations
        return [data.directions("dynamics", i).T.copy() for i in (*range(data.design.n), None)]

    def _in_regime(
        self, x: Floats, errors: Floats, rows: slice, series: tuple[int, ...]
    ) -> Iterator[tuple[tuple[Question, Shape], Integers, Floats]]:
        """Wald statistics of the intercept, with the slopes estimated again, and of the slopes,
        with the intercept free to change as well."""
        design, length = self.equations.design, rows.stop - rows.start
        q, count, constant = x.shape[1], errors.shape[1], int(design.constant)
        none, step = _spans(length, length, 1, ()), max(design.length // _GRID, 1)
        means = (_spans(length, self.shortest_mean, 1, self.given) if constant else none)[0]
        trimmed, means = len(means), np.vstack([means, self._near_ends(rows)])
        sloped = design.k - design.n * self.equations.added - len(design.fixed) > constant
        slopes, edges, places = (
            _spans(length, self.shortest_slopes, step, self.given) if sloped else none
        )
        if not len(means) + len(slopes) or length < q + _FEWEST_DF:
            return
        columns = np.concatenate([x[..., rows], errors[..., rows]], axis=1)
        of_mean, of_slopes = regression_gains(columns, q, means, edges, places, TAILS)
        given = of_slopes[:, 0] * constant
        gains: list[tuple[Kind, Integers, Floats, Floats, int]] = [
            ("mean", means, of_mean, of_mean, 1),
            ("dynamics", slopes, of_slopes[:, 2] - given, of_slopes[:, 2], q),
        ]
        if count == 1 and design.lags > self.equations.added and q > 1 + constant:
            own = of_slopes[:, constant]
            gains.append(("persistence", slopes, own - given, own, 1 + constant))
        for kind, spans, tested, explained, freed in gains:
            wald = tested.clip(0) / (1 - explained).clip(1e-12) * (count * (length - q - freed))
            one = spans[:, 1] == length
            inside = np.arange(len(spans)) < (trimmed if kind == "mean" else len(spans))
            parts: dict[Shape, Booleans] = {"break": one & inside, "episode": ~one}
            if not inside.all():
                parts["end"] = one
            for shape, part in parts.items():
                if part.any():
                    yield (Question(kind, series), shape), spans[part] + rows.start, wald[:, part]

    def _near_ends(self, rows: slice) -> Integers:
        """The breaks in these rows that the trimming of the sample's two ends leaves out.

        They get a test of their own. Added to the usual one, they would cost it much of its power.
        """
        if self.nearest is None or self.given or not self.equations.design.constant:
            return np.empty((0, 3), dtype=np.int64)
        spans = candidates(rows.stop - rows.start, self.nearest, "break")
        cuts, length = spans[:, 0] + rows.start, self.equations.design.length
        return spans[np.minimum(cuts, length - cuts) < self.shortest_mean]


@lru_cache(maxsize=256)
def _spans(
    length: int, shortest: int, step: int, given: tuple[int, ...]
) -> tuple[Integers, Integers, Integers]:
    """Breaks and then episodes; the distinct cuts among them; and their places among those."""
    episodes = candidates(length, shortest, "episode", 3 * step, given)
    spans = np.vstack([candidates(length, shortest, "break", step, given), episodes])
    edges = np.unique(np.append(spans, 0))
    return spans, edges, np.searchsorted(edges, spans)
