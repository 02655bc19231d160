"""Shocks whose variances follow separate GARCH(1,1) processes (Normandin and Phaneuf 2004)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.export.table import Cell, Table
from svarbp_core.inference.literature import Work
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime, ReducedForm, Request
from svarbp_core.svar.identification.gmm_kernel import independent_rotation
from svarbp_core.svar.identification.moving_variances import VarianceModel
from svarbp_core.svar.identification.signs import LabelledBySigns
from svarbp_core.svar.identification.variance_kernel import GARCH
from svarbp_core.text import listed

NORMANDIN_PHANEUF = Work(
    "Normandin and Phaneuf (2004)",
    "Normandin, M. and Phaneuf, L. (2004). Monetary policy shocks: testing identification "
    "conditions under time-varying conditional volatility. Journal of Monetary Economics 51, "
    "1217–1243.",
)
# As in svars. Nearer to one, the data say little about a shock's unconditional variance.
MOST_PERSISTENT = 0.98
_CLEAR_GARCH = 9.21  # the 1% value of χ²(2); strict, as the shocks were chosen to show GARCH


class Garch(LabelledBySigns):
    name = "garch"
    title = "GARCH volatility"
    description = (
        "Each shock's variance follows its own GARCH process; at most one may be constant "
        "(Normandin and Phaneuf 2004)."
    )
    references = (NORMANDIN_PHANEUF,)
    statistical = True
    models_volatility = True
    resampling = "block"  # single residuals would lose the clustering that identifies the shocks

    def method(self) -> str:
        return (
            f"by separate GARCH(1,1) processes for their variances, as in {NORMANDIN_PHANEUF}, "
            "with all parameters of the errors estimated jointly by Gaussian quasi-ML"
        )

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        (length, n), model = reduced.residuals.shape, VarianceModel.of(GARCH, reduced.residuals)
        starts = [np.append(turn, [0.9] * n + [0.15] * n) for turn in _rotations(model.white)]
        fit = model.maximum(starts, [(0.01, MOST_PERSISTENT)] * n + [(0.001, 1.0)] * n)
        (total, share), squares = fit.own.reshape(2, n), fit.shocks**2
        gain = length * (np.log(squares.mean(axis=0)) + 1)
        gain -= (np.log(fit.variances) + squares / fit.variances).sum(axis=0)
        own = {"arch": total * share, "garch": total * (1 - share), "likelihood_ratio": gain}
        return Estimate.of(
            reduced.coefficients, fit.impact, log_likelihood=fit.log_likelihood, by_shock=own
        )

    def details(self, regime: FittedRegime, request: Request) -> Mapping[str, Any]:
        own = regime.estimate.by_shock
        return {"garch": {name: own[name][request.labels.order] for name in own}} if own else {}

    def strength(self, regime: FittedRegime) -> tuple[str, Floats, Booleans] | None:
        if not (own := regime.estimate.by_shock):
            return None
        unclear = own["likelihood_ratio"] < _CLEAR_GARCH
        return "likelihood ratio of GARCH", own["likelihood_ratio"], unclear & (unclear.sum() > 1)

    def cautions(self, regime: FittedRegime, names: Sequence[str]) -> Iterator[str]:
        if not (own := regime.estimate.by_shock):
            return
        weak = [names[j] for j in np.flatnonzero(own["likelihood_ratio"] < _CLEAR_GARCH).tolist()]
        if len(weak) > 1:
            yield (
                f"Weak identification from {regime.span}: {listed(weak)} show no clear GARCH "
                "effects, so the data can hardly tell them apart. Do not interpret them."
            )
        total = own["arch"] + own["garch"]
        if lasting := [names[j] for j in np.flatnonzero(total > MOST_PERSISTENT - 1e-6).tolist()]:
            yield (
                f"From {regime.span} the volatility of {listed(lasting)} is as persistent as the "
                "model allows, which often reflects a break in variance. The size of one standard "
                "deviation is then poorly determined, so prefer a unit impact."
            )

    @classmethod
    def tables(cls, fit: Mapping[str, Any]) -> Iterator[Table]:
        rows: list[list[Cell]] = [
            [f"Regime {number}", *line]
            for number, regime in enumerate(fit["regimes"], 1)
            if "garch" in regime
            for line in zip(fit["shocks"], *regime["garch"].values(), strict=True)
        ]
        columns = ["", "Shock", "ARCH", "GARCH", "Likelihood ratio against a constant variance"]
        yield Table("The shocks' variances", columns, rows)


def _rotations(white: Floats) -> list[Floats]:
    """Starts: independent components, the axes along which squares follow the recent size of the
    errors, and a few fixed rotations, since the likelihood often has several maxima."""
    (n, length), found = white.shape, [independent_rotation(white, 4)]
    for memory in (2, 12):
        recent = np.convolve((white**2).sum(axis=0), np.ones(memory))[: length - 1]
        found.append(np.linalg.eigh(white[:, 1:] * recent @ white[:, 1:].T)[1].T)
    return [*found, *np.linalg.qr(np.random.default_rng(0).standard_normal((3, n, n)))[0]]
