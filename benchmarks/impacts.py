"""The test of constant relative impacts, within the whole search under weighting:
`python -m benchmarks.impacts [size] [power]`."""

from functools import partial

import numpy as np

from benchmarks.fitted_designs import fitted, named
from benchmarks.runner import run_tables
from svarbp_core.svar.changes.result import changes_of
from svarbp_core.svar.model import build_model
from svarbp_core.svar.settings import Specification

DESIGNS = ("us_macro", "oil market", "us_monthly")
SCHEMES = {"cholesky": {}, "reflection": {}, "proxy": {"instrument": "instrument"}}
NULLS = {"own": "own sizes", "stochastic": "stochastic", "fivefold": "first shock grows fivefold"}


def sample(name, kind, seed):
    """The data, with an instrument for the first shock, and the last period before the change.

    Under "impact", a first shock of the usual size moves the last series by one more of that
    series' own shocks' standard deviations.
    """
    design, random = fitted(name), np.random.default_rng(seed)
    factor = np.linalg.cholesky(np.cov(design.residuals.T))
    shocks = np.linalg.solve(factor, design.residuals.T).T
    cut = int(0.4 * len(shocks))
    if kind == "own":
        shocks *= random.choice([-1, 1], shocks.shape)
    elif kind == "stochastic":
        shocks = np.linalg.solve(factor, design.errors(random, kind).T).T
    else:
        shocks = random.standard_t(5, shocks.shape) * np.sqrt(3 / 5)
    shocks[cut:, 0] *= 5 if kind == "fivefold" else 1
    shocks[cut:, -1] += shocks[cut:, 0] * (kind == "impact")
    data = design.sample(shocks @ factor.T)
    noisy = shocks[:, 0] + random.standard_normal(len(shocks))
    return data, np.append(np.full(design.lags, np.nan), noisy), design.lags + cut


def replicate(name, kind, scheme, seed):
    data, instrument, row = sample(name, kind, seed)
    if scheme == "proxy":
        data["instrument"] = instrument
    settings = {"lags": fitted(name).lags, "seed": seed, "scheme": scheme, **SCHEMES[scheme]}
    model = build_model(data, Specification.checked(weighting="volatility", **settings))
    changes = [c for c in changes_of(model, precise=False).changes if c.part != "volatility"]
    impacts = [change for change in changes if change.part == "impact"]
    found = {"impact": bool(impacts), "any": bool(changes)}
    if len(impacts) == 1:
        date, dates = model.design.timeline.date(row - fitted(name).lags), impacts[0].date_set
        found |= {"covered": date in dates, "width": len(dates)}
    return found


def rows(kinds):
    return [
        ([named(name), words, scheme], partial(replicate, name, kind, scheme))
        for name in DESIGNS
        for kind, words in kinds.items()
        for scheme in SCHEMES
    ]


FIRST = ["Design", "Shocks", "Scheme"]
TABLES = {
    "size": (FIRST, {"impact": "False impact, %", "any": "False regime, %"}, rows(NULLS)),
    "power": (
        FIRST,
        {"impact": "Found, %", "covered": "Covered, %", "width": "Median width"},
        rows({"impact": "an impact changes"}),
    ),
}

if __name__ == "__main__":
    run_tables(TABLES, __doc__)
