"""Do 90% intervals for the impact matrix cover with many lags? `python -m benchmarks.variances 100`

Design D, with 12 lags fitted to 400 observations.
"""

import sys

import numpy as np

from benchmarks.common import print_table, share
from benchmarks.designs import base_regime, design_d
from svarbp_core.execution import IN_PROCESS
from svarbp_core.svar.estimators.separate import Separate
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.responses.sampling import asymptotic_error, jackknife_error

LAGS, LENGTH = 12, 400


def true_impact(name):
    truth = base_regime()
    if name not in ("cholesky", "long-run"):
        return truth.impact
    gap = np.eye(3) - (truth.lag_1 + truth.lag_2) * (name == "long-run")
    summed = np.linalg.solve(gap, truth.impact)
    return gap @ np.linalg.cholesky(summed @ summed.T)


def covered(seed, scheme, jackknife=False):
    shocks = "skewed" if scheme.name == "skewness" else "t"
    design = build_design(design_d(seed, length=LENGTH + LAGS, shocks=shocks), LAGS)
    estimate, truth = scheme.estimate(design.y, design.z), true_impact(scheme.name)
    if scheme.statistical:
        estimate = estimate.relabelled(match_columns(estimate.impact, truth))
    fits = RegimeFits(design, Separate(scheme), (), (estimate,))
    error = jackknife_error(fits, IN_PROCESS) if jackknife else asymptotic_error(fits)
    width = error.half_width(0.9)[0, :, design.k :]
    return (np.abs(estimate.impact - truth) <= width)[width > 1e-9].mean()


def main(samples):
    schemes = {n: SCHEMES[n](lags=LAGS) for n in ("cholesky", "long-run", "pml", "student-t")}
    for name in ("reflection", "kurtosis", "skewness"):
        schemes[f"{name}, fixed weights"] = SCHEMES[name]().simplest()
    schemes["reflection, after least squares"] = SCHEMES["reflection"]().simpler()
    schemes["reflection, joint"] = SCHEMES["reflection"]()
    kinds = (False, True) if "jackknife" in sys.argv else (False,)
    rows = (
        [name, *(share([covered(seed, scheme, kind) for seed in range(samples)]) for kind in kinds)]
        for name, scheme in schemes.items()
    )
    print_table(["Scheme", "Asymptotic", "Jackknife"][: 1 + len(kinds)], rows)


if __name__ == "__main__":
    main(int(sys.argv[1]))
