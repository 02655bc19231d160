"""Short-run restrictions A u = B e on the errors u and the shocks e (Amisano and Giannini 1997)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field, field_validator
from scipy.linalg import qr

from svarbp_core.arrays import Booleans
from svarbp_core.errors import FitError, InputError
from svarbp_core.export.table import Cell, Estimated, PValue, Table
from svarbp_core.inference.literature import Work
from svarbp_core.svar.identification.ab_structure import ABStructure, ab_grids, best_fit, maxima
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime, ReducedForm, Request
from svarbp_core.svar.identification.options import Control, SchemeOptions, restriction_cells
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.structure import Likelihood
from svarbp_core.text import listed, p_phrase

AMISANO_GIANNINI = Work(
    "Amisano and Giannini (1997)",
    "Amisano, G. and Giannini, C. (1997). Topics in Structural VAR Econometrics, 2nd edition. "
    "Springer.",
)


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
        return None if value is None else restriction_cells(value, diagonal="1")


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

    def free_sizes(self) -> Booleans:
        return self.structure.free_sizes

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        lengths = np.array([float(len(reduced.residuals))])
        likelihood = Likelihood(self.structure, reduced.covariance[None], lengths)
        point, height = best_fit(self.structure, likelihood)
        if loose := self.structure.loose(point, 1e-5):
            raise FitError(
                f"the rank condition fails at the estimate: these data do not pin down "
                f"{listed(loose)}"
            )
        point = self.structure.upright(point)
        extras = {"likelihood": likelihood, "point": point, "height": height}
        return Estimate.of(reduced.coefficients, self.structure.impacts(point)[0], extras=extras)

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
        others = () if self.structure.recursive else maxima(self.structure, likelihood)
        for other, height in filter(None, others):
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
