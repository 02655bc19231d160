"""The bias of the minimised RSS against the formulas of Hall, Osborn and Sakkas (2017), and the
coverage of the date sets in the same samples.

    python -m benchmarks.equation_bias [replications]

The bias is the RSS less the true errors' own sum of squares, whose mean is exactly Tσ² (or Tρ²).
"""

import sys
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.common import print_table, share
from svarbp_core import date_breaks

# Each design returns the data, its settings, the true cuts, the true errors and the formula's bias.


def regimes(cuts, length):
    return np.searchsorted(cuts, np.arange(length), side="right")


def linear(random, cuts, fixed=False, spread=(1,)):
    """T = 480; a constant and a slope move by 0.3 at each break."""
    x, w, errors = random.normal([[1], [0], [0]], 1, (3, 480))
    regime = regimes(cuts, 480)
    errors *= np.resize(spread, len(cuts) + 1)[regime]
    y = (1 + 0.3 * (regime % 2)) * (1 + x) + fixed * w + errors
    formula = -(5 * len(cuts) + 2 + fixed) if len(spread) == 1 else np.nan
    settings = {"x": "x", "fixed": ["w"] * fixed}
    return {"y": y, "x": x, "w": w}, settings, cuts, errors, formula


def nonlinear(random):
    """T = 200; y = 1 + b x^c, with b from 2 to 2.5 and c from 1.5 to 1.4."""
    x, errors, late = random.uniform(0.2, 3, 200), random.normal(size=200), regimes([100], 200)
    y = 1 + (2 + 0.5 * late) * x ** (1.5 - 0.1 * late) + errors
    return {"y": y, "x": x}, {"function": "power", "transition": "x"}, [100], errors, -9


def two_stage(random, first_stage, overlap):
    """T = 480, p = 2, q = 5, σ² = 1 and corr(u, v) = 0.5; the slope moves from 0.35 to 0.65."""
    z, (v, e) = random.normal(size=(480, 4)), random.normal(size=(2, 480))
    x = z.sum(axis=1) + 0.5 * regimes(first_stage, 480) * (z[:, 0] - z[:, 1]) + v
    slope, u = 0.35 + 0.3 * regimes([240], 480), 0.5 * v + 0.75**0.5 * e
    composite = 1 + np.mean(slope + slope**2)
    formula = -7 * composite - (composite - 1) * (5 * (len(first_stage) + 1) - 2 * overlap)
    instruments = {f"z{i}": column for i, column in enumerate(z.T)}
    settings = {"endogenous": "x", "instruments": list(instruments)}
    settings["first_stage_breaks"] = len(first_stage)
    return {"y": slope * x + u, "x": x, **instruments}, settings, [240], u + slope * v, formula


DESIGNS = {
    "OLS, 1 break (Proposition 1)": partial(linear, cuts=[240]),
    "OLS, 2 breaks (Proposition 1)": partial(linear, cuts=[160, 320]),
    "OLS, 2 breaks, 1 fixed coefficient": partial(linear, cuts=[160, 320], fixed=True),
    "OLS, 1 break, error s.d. 1.4 then 0.6": partial(linear, cuts=[240], spread=(1.4, 0.6)),
    "NLS, 1 break (Theorem 1)": nonlinear,
    "2SLS, stable first stage (Corollary 1)": partial(two_stage, first_stage=[], overlap=1),
    "2SLS, first stage breaks at 0.25 (Theorem 2)": partial(
        two_stage, first_stage=[120], overlap=4 / 3
    ),
}


def replicate(design, random):
    data, settings, cuts, errors, formula = design(random)
    count = len(cuts)
    found = date_breaks(pd.DataFrame(data), "y", breaks=count, max_breaks=count, **settings)
    covered = found.test_dates(cuts).p_value > 0.05
    bai = [
        int(b.lower) <= cut <= int(b.upper) for b, cut in zip(found.intervals, cuts, strict=True)
    ]
    truth = errors @ errors
    return {
        "formula": formula,
        "bias": found.rss - truth,
        "estimated": found.bias.total,
        "plain": found.bias.variance * len(errors) / truth,
        "corrected": found.bias.corrected_variance * len(errors) / truth,
        "bai": all(bai),
        **covered,
    }


def main(replications=500):
    bias, coverage = [], []
    for number, (name, design) in enumerate(DESIGNS.items()):
        random = np.random.default_rng(number)
        runs = pd.DataFrame([replicate(design, random) for _ in range(replications)])
        coverage.append([name, *(share(runs[c]) for c in ("constant", "regime", "robust", "bai"))])
        mean, error = runs.mean(), runs.bias.sem()
        if np.isfinite(mean.formula):
            cells = f"{mean.formula:.1f}", f"{mean.bias:.1f} ± {error:.1f}", f"{mean.estimated:.1f}"
            bias.append([name, *cells, f"{mean.plain:.3f}", f"{mean.corrected:.3f}"])
    columns = ["formula", "simulated", "mean `bias.total`", "RSS / T", "corrected"]
    print_table(["design", *columns], bias)
    print_table(["design", "`constant`", "`regime`", "`robust`", "all of Bai's"], coverage)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
