"""The matrices of A u = B e as a function of their free cells, and the search for their values."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.svar.identification.newton import MOST_STEPS
from svarbp_core.svar.identification.pattern import Grid, parse_pattern, require_few_cells
from svarbp_core.svar.identification.structure import Likelihood, Structure, regular_points
from svarbp_core.text import counted, listed

_STARTS = 60
_FEWEST_STARTS, _AGREEING = 6, 3
_STEPS_FROM_AFAR = 60  # another start is cheaper than a slow ascent
_FURTHEST = 1e4  # times the natural size of a parameter
_POOR_FIT = 0.01  # a maximum that the over-identification test rejects at this level may be local


def ab_grids(a: Grid | None, b: Grid | None, n: int) -> tuple[Grid, Grid]:
    """With what is left out filled in. With neither, the model is recursive."""
    require_few_cells(n, 2)
    for name, grid in (("a", a), ("b", b)):
        if grid is not None and {len(grid), *map(len, grid)} != {n}:
            raise InputError(f"With {n} series, {name} (--{name}) needs {n} rows of {n} cells.")
    if a is None:
        below = "*" if b is None else "0"
        a = [[below if j < i else str(int(i == j)) for j in range(n)] for i in range(n)]
    if b is None:  # an equation is scaled either by a number in A or by its shock's coefficient
        scaled = [any(_is_nonzero_number(cell) for cell in row) for row in a]
        b = [["0" if i != j else "*" if scaled[i] else "1" for j in range(n)] for i in range(n)]
    return a, b


def _is_nonzero_number(cell: str) -> bool:
    try:
        return float(cell.replace("−", "-")) != 0
    except ValueError:
        return False


class ABStructure(Structure):
    """The impact matrix A⁻¹B. Free cells are named a12, b33 and so on, and others may use them."""

    def __init__(self, a: Grid, b: Grid) -> None:
        n = self.n = len(a)
        named = [
            [
                [
                    f"{letter}{i + 1}{'_' * (n > 9)}{j + 1}" if c == "*" else c
                    for j, c in enumerate(row)
                ]
                for i, row in enumerate(grid)
            ]
            for letter, grid in (("a", a), ("b", b))
        ]
        try:
            self.pattern = parse_pattern(named, n, 2)
        except InputError as error:  # which speaks of the matrices C and Q
            text = str(error).replace("ell c", "ell a").replace("ell q1_", "ell b")
            raise InputError(text.replace("-c12", "-a12")) from None
        self.names = self.pattern.names

    def matrices(self, point: Floats) -> Floats:
        return self.pattern.fixed + np.tensordot(point, self.pattern.basis, 1)

    def impacts(self, point: Floats) -> Floats:
        a, b = self.matrices(point)
        return (np.linalg.solve(a, b) if np.linalg.det(a) else 0 * b)[None]

    def slopes(self, point: Floats) -> Floats:
        (a, b), basis = self.matrices(point), self.pattern.basis
        inverse = np.linalg.inv(a)
        return inverse @ (basis[:, 1:] - basis[:, :1] @ inverse @ b)

    def nearest(self, impact: Floats) -> Floats:
        """The parameters that bring A times this impact matrix closest to B."""
        columns, wanted = self._linear(impact)
        units = self.units(impact)
        return np.linalg.lstsq(columns * units, wanted)[0] * units

    def units(self, impact: Floats) -> Floats:
        """A change in each parameter that matters as much as the rest of its equation."""
        return 1 / np.linalg.norm(self._linear(impact)[0], axis=0).clip(1e-150)

    def _linear(self, impact: Floats) -> tuple[Floats, Floats]:
        basis, (a, b) = self.pattern.basis, self.pattern.fixed
        scale = np.linalg.norm(a @ impact, axis=1) + np.linalg.norm(b, axis=1)
        scale = np.where(scale > 0, scale, 1)[:, None]
        columns = ((basis[:, 0] @ impact - basis[:, 1]) / scale).reshape(len(basis), -1).T
        return columns, ((b - a @ impact) / scale).ravel()

    def upright(self, point: Floats) -> Floats:
        """As far as the restrictions allow, each shock raises the series of its own equation."""
        a, b = self.matrices(point)
        for j in np.flatnonzero(np.diag(a) * np.diag(b) < 0):
            wanted = self.impacts(point)[0] * np.where(np.arange(self.n) == j, -1, 1)
            other = self.nearest(wanted)
            gap = np.abs(self.impacts(other)[0] - wanted).max(axis=1)
            if (gap <= 1e-7 * np.abs(wanted).max(axis=1)).all():
                point = other
        return point

    @cached_property
    def generic(self) -> list[Floats]:
        """Random parameters at which the matrices are regular."""
        return regular_points(self.matrices, len(self.names))

    @cached_property
    def recursive(self) -> bool:
        """Whether each equation is a regression of its own, so that there is only one maximum."""
        a, b = np.abs(self.pattern.fixed) + np.abs(self.pattern.basis).sum(axis=0)
        own = np.eye(self.n, dtype=bool)
        chains = np.linalg.matrix_power((a > 0) & ~own, self.n) & self.pattern.basis[:, 0].any()
        untied = (np.count_nonzero(self.pattern.basis, axis=(1, 2, 3)) == 1).all()
        scaled = not self.pattern.basis[:, 0, own].any() or not self.pattern.fixed[0, ~own].any()
        return bool(untied and scaled and not chains.any() and not b[~own].any())

    @cached_property
    def free_sizes(self) -> Booleans:
        """The shocks whose impacts can all grow in proportion, with nothing else changed."""
        moves = self.relative_slopes(self.generic[0]).reshape(len(self.names), -1).T
        growths = np.eye(self.n**2)[:, :: self.n + 1]
        return np.abs(moves @ np.linalg.lstsq(moves, growths)[0] - growths).max(axis=0) < 1e-6

    def verdict(self) -> tuple[bool, str]:
        """Whether the order and rank conditions hold, and that in a sentence."""
        if not self.generic:
            return False, "A or B is singular whatever its free cells are. Free the diagonal."
        spare = self.n * (self.n + 1) // 2 - len(self.names)
        if loose := self.loose_in_general(self.generic):
            cause = "the rank condition fails"
            if spare < 0:
                cause = f"at least {counted(-spare, 'more restriction')} needed"
            return False, f"Not identified ({cause}): nothing pins down {listed(loose, limit=12)}."
        tested = f"with {counted(spare, 'restriction')} to test" if spare else "exactly"
        return True, f"Locally identified, {tested}: {counted(len(self.names), 'free parameter')}."


def best_fit(structure: ABStructure, likelihood: Likelihood) -> tuple[Floats, float]:
    """The highest maximum. The search ends early if one fits exactly, if several starts agree on
    one that fits well, or if all starts so far have led to the same."""
    found: list[tuple[Floats, float]] = []
    for tried, maximum in enumerate(maxima(structure, likelihood), 1):
        if maximum is None:
            continue
        point, height = maximum
        if structure.recursive or _fits_exactly(likelihood, point):
            return point, height
        found.append((point, height))
        highest = max(height for _, height in found)
        best = [point for point, height in found if height > highest - 1e-6]
        test = likelihood.overidentification(best[0])
        if tried >= _FEWEST_STARTS and len(best) >= _AGREEING and test and test.p_value > _POOR_FIT:
            break
        if len(best) == tried >= 2 * _FEWEST_STARTS:
            break
    if not found:
        raise FitError(
            "the likelihood has no maximum at finite values of A and B: these data do not pin them "
            "down, or a cell that is fixed at 1 is zero in truth"
        )
    return best[0], highest


def maxima(structure: ABStructure, likelihood: Likelihood) -> Iterator[tuple[Floats, float] | None]:
    """The likelihood falls without bound where A or B is singular, so no ascent changes the sign
    of a determinant. After the Cholesky factor, the starts are therefore spread widely: in turn a
    random rotation or reflection of it, and random values of the free cells. One that fails
    gives None."""
    random, factor = np.random.default_rng(0), np.linalg.cholesky(likelihood.moments[0])
    first, units = structure.nearest(factor), structure.units(factor)
    for number in range(_STARTS):
        left, _, right = np.linalg.svd(random.standard_normal(factor.shape))
        if number % 2:
            start = structure.nearest(factor @ left @ right)
        else:
            start = first + (4 * random.standard_normal(len(first)) * units if number else 0)
        try:
            steps = _STEPS_FROM_AFAR if number else MOST_STEPS
            yield likelihood.maximum(start, _FURTHEST * (units + np.abs(first)), steps)
        except (FitError, np.linalg.LinAlgError):
            yield None


def _fits_exactly(likelihood: Likelihood, point: Floats) -> bool:
    unmix = np.linalg.inv(likelihood.structure.impacts(point)[0])
    return bool(np.abs(unmix @ likelihood.moments[0] @ unmix.T - np.eye(len(unmix))).max() < 1e-7)
