"""Short-run restrictions A u = B e on the errors u and the shocks e (Amisano and Giannini 1997)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field, field_validator
from scipy.linalg import qr

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.export.table import Cell, Estimated, PValue, Table
from svarbp_core.inference.literature import Work
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime, ReducedForm, Request
from svarbp_core.svar.identification.options import Control, SchemeOptions, grid_cells
from svarbp_core.svar.identification.pattern import Grid, parse_pattern, require_few_cells
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.structure import Likelihood, Structure, regular_points
from svarbp_core.text import counted, listed, p_phrase

AMISANO_GIANNINI = Work(
    "Amisano and Giannini (1997)",
    "Amisano, G. and Giannini, C. (1997). Topics in Structural VAR Econometrics, 2nd edition. "
    "Springer.",
)
_STARTS, _AGREEING = 30, 3


class ABOptions(SchemeOptions):
    a: tuple[tuple[str, ...], ...] | None = Field(
        default=None, description="A in A u = B e, with * or None for a free cell, as '1 0; * 1'"
    )
    b: tuple[tuple[str, ...], ...] | None = Field(
        default=None, description="B in A u = B e, written like A; diagonal if left out"
    )

    @field_validator("a", "b", mode="before")
    @classmethod
    def _ab_grid(cls, value: Any) -> Any:
        return None if value is None else grid_cells(value)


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
        basis, (a, b) = self.pattern.basis, self.pattern.fixed
        scale = np.linalg.norm(a @ impact, axis=1) + np.linalg.norm(b, axis=1)
        scale = np.where(scale > 0, scale, 1)[:, None]
        columns = ((basis[:, 0] @ impact - basis[:, 1]) / scale).reshape(len(basis), -1).T
        sizes = np.linalg.norm(columns, axis=0).clip(1e-300)
        return np.linalg.lstsq(columns / sizes, ((b - a @ impact) / scale).ravel())[0] / sizes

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


class AB(Scheme):
    name = "ab"
    title = "Short-run restrictions (A and B)"
    description = (
        "Zeros and fixed values in the relations among the errors and in the shocks' direct "
        "effects, set on the Regimes page (Amisano and Giannini 1997)."
    )
    Options = ABOptions
    controls = (Control("a", "A and B", "ab"),)
    references = (AMISANO_GIANNINI,)

    @cached_property
    def structure(self) -> ABStructure:
        return ABStructure(*ab_grids(self.options.a, self.options.b, len(self.variables)))

    def method(self) -> str:
        return (
            "by short-run restrictions in an AB model, estimated by Gaussian maximum likelihood as "
            f"in {AMISANO_GIANNINI}"
        )

    def check(self) -> None:
        identified, verdict = self.structure.verdict()
        if not identified:
            raise InputError(f"{verdict} Change the restrictions in A and B.")

    def residuals_needed(self, n: int) -> int:
        return 0

    def free(self, n: int, k: int) -> Booleans:
        """As many entries of the impact matrix as there are parameters, which fix all others."""
        slopes = self.structure.slopes(self.structure.generic[0]).reshape(-1, n * n)
        chosen = np.isin(np.arange(n * n), qr(slopes, pivoting=True)[2][: len(slopes)])
        return np.hstack([np.ones((n, k), dtype=bool), chosen.reshape(n, n)])

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        lengths = np.array([float(len(reduced.residuals))])
        likelihood = Likelihood(self.structure, reduced.covariance[None], lengths)
        found: list[tuple[Floats, float]] = []
        for point, height in self._maxima(likelihood):
            found.append((point, height))
            highest = max(height for _, height in found)
            best = [point for point, height in found if height > highest - 1e-6]
            if len(best) >= _AGREEING or _fits_exactly(likelihood, point):
                break
        if not found:
            raise FitError("the search for the likelihood's maximum failed from every start")
        if loose := self.structure.loose(best[0], 1e-5):
            raise FitError(
                f"the rank condition fails at the estimate: these data do not pin down "
                f"{listed(loose)}"
            )
        point = self.structure.upright(best[0])
        extras = {"likelihood": likelihood, "point": point, "height": highest}
        return Estimate.of(reduced.coefficients, self.structure.impacts(point)[0], extras=extras)

    def _maxima(self, likelihood: Likelihood) -> Iterator[tuple[Floats, float]]:
        """From the Cholesky factor, and then from ever larger random turns of it."""
        random, factor = np.random.default_rng(0), np.linalg.cholesky(likelihood.moments[0])
        for number in range(_STARTS):
            noise = random.standard_normal(factor.shape) * number / 5
            left, _, right = np.linalg.svd(np.eye(len(factor)) + noise)
            try:
                yield likelihood.maximum(self.structure.nearest(factor @ left @ right))
            except (FitError, np.linalg.LinAlgError):
                continue

    def details(self, regime: FittedRegime, request: Request) -> Mapping[str, Any]:
        if not (extras := regime.estimate.extras):
            return {}
        likelihood, point, basis = (
            extras["likelihood"],
            extras["point"],
            self.structure.pattern.basis,
        )
        moves = self.structure.relative_slopes(point)[:, 0]
        both = (moves + moves.mT).reshape(len(point), -1)
        covariance = np.linalg.inv(both @ both.T * likelihood.lengths[0] / 2)
        errors = np.sqrt(np.einsum("pmij,pq,qmij->mij", basis, covariance, basis))
        a, b = self.structure.matrices(point)
        test = likelihood.overidentification(point)
        return {"a": a, "b": b, "a_se": errors[0], "b_se": errors[1], "lr_test": test}

    def cautions(self, regime: FittedRegime, names: Sequence[str]) -> Iterator[str]:
        if not (extras := regime.estimate.extras):
            return
        likelihood, point = extras["likelihood"], extras["point"]
        if (test := likelihood.overidentification(point)) and test.p_value <= 0.05:
            yield (
                f"From {regime.span} the over-identifying restrictions are rejected "
                f"({p_phrase(test.p_value)}). Free some cells of A or B."
            )
        inverse = np.linalg.inv(self.structure.impacts(point)[0])
        for other, height in self._maxima(likelihood):
            mixing = np.abs(inverse @ self.structure.impacts(other)[0])
            if (
                height > extras["height"] - 1e-6
                and np.abs(mixing - np.eye(len(mixing))).max() > 1e-3
            ):
                yield (
                    f"From {regime.span} the shocks are identified only locally: other values of A "
                    "and B fit at least as well. Add a restriction that rules them out."
                )
                return

    @classmethod
    def tables(cls, fit: Mapping[str, Any]) -> Iterator[Table]:
        variables, tests = fit["variables"], list[list[Cell]]()
        heads = {"a": variables, "b": [f"shock {j + 1}" for j in range(len(variables))]}
        for number, regime in enumerate(fit["regimes"], 1):
            for letter, columns in heads.items() if "a" in regime else ():
                lines = zip(variables, regime[letter], regime[f"{letter}_se"], strict=True)
                rows: list[list[Cell]] = [[name, *map(Estimated, *both)] for name, *both in lines]
                title = f"{letter.upper()} in regime {number}, with Gaussian standard errors"
                yield Table(title, ["Equation", *columns], rows)
            if test := regime.get("lr_test"):
                tests.append(
                    [f"Regime {number}", test["statistic"], test["df"], PValue(test["p_value"])]
                )
        if tests:
            title = "Likelihood-ratio test of the over-identifying restrictions"
            yield Table(title, ["", "Statistic", "df", "p"], tests)


def _fits_exactly(likelihood: Likelihood, point: Floats) -> bool:
    unmix = np.linalg.inv(likelihood.structure.impacts(point)[0])
    return bool(np.abs(unmix @ likelihood.moments[0] @ unmix.T - np.eye(len(unmix))).max() < 1e-7)
