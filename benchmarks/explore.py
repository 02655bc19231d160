"""How far the starting analysis can be trusted: `explore` with nothing but the data.

The samples come from VARs fitted to real data. Each Cholesky shock gets random signs of its own,
so that the true impact matrix is constant and known whatever the volatility does.
"""

import argparse
import re
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import print_table, share
from benchmarks.fitted_designs import fitted, named
from benchmarks.runner import rows_of
from svarbp_core import Specification, Workers, explore, fit_regimes
from svarbp_core.execution import IN_PROCESS
from svarbp_core.svar.changes.coefficient_search import search_coefficients
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.model import build_model

DESIGNS = ("us_monthly", "us_macro", "oil market", "Gertler–Karadi, in levels", "Blanchard–Quah")
VOLATILITIES = ("own", "garch", "stochastic")
HORIZON = 24


def shocks_of(design, random, volatility):
    """The shocks, and the impact matrix that turns them into errors."""
    impact = np.linalg.cholesky(np.cov(design.residuals.T))
    shocks = np.linalg.solve(impact, design.errors(random, volatility).T).T
    return shocks * random.choice([-1, 1], shocks.shape), impact


def unit_responses(coefficients, impact, lags):
    n, found = len(impact), [impact / np.diag(impact)]
    for _ in range(HORIZON):
        past = found[::-1][:lags]
        found.append(sum(coefficients[:, n * i : n * i + n] @ each for i, each in enumerate(past)))
    return np.array(found)


def least_squares(data, lags):
    """With the true lags and order, and told that nothing breaks."""
    values = data.to_numpy()
    lagged = [values[lags - lag : len(values) - lag] for lag in range(1, lags + 1)]
    z, y = np.column_stack([*lagged, np.ones(len(values) - lags)]), values[lags:]
    coefficients = np.linalg.lstsq(z, y)[0].T
    impact = np.linalg.cholesky(np.cov((y - z @ coefficients.T).T))
    return unit_responses(coefficients, impact, lags)


def stable(name, volatility, seed):
    """Errors are in standard deviations of the series' error, for one of the shock. If a false
    change splits the sample, each regime counts by its length."""
    design = fitted(name)
    shocks, impact = shocks_of(design, np.random.default_rng(seed), volatility)
    data = design.sample(shocks @ impact.T)
    found, truth = explore(data), unit_responses(design.coefficients, impact, design.lags)
    units = np.diag(impact) / design.residuals.std(axis=0)[:, None]
    free = np.ones(truth.shape, dtype=bool)
    free[0] = np.tri(len(impact), k=-1)
    mean = partial(np.average, weights=[regime.observations for regime in found.regimes])
    return {
        "false": bool(found.breaks),
        "squares": mean([(((r.irf - truth) * units)[free] ** 2).mean() for r in found.regimes]),
        "plain": (((least_squares(data, design.lags) - truth) * units)[free] ** 2).mean(),
        "covered": mean(
            [((r.irf_lower <= truth) & (truth <= r.irf_upper))[free].mean() for r in found.regimes]
        ),
        "lags": found.lags,
        "recursive": found.specification.scheme == "cholesky",
    }


def too_short(name, volatility, seed):
    """The part of `find_changes` that tests the coefficients, with 2 lags where 12 are true."""
    design = fitted(name)
    shocks, impact = shocks_of(design, np.random.default_rng(seed), volatility)
    model = build_model(design.sample(shocks @ impact.T), Specification(lags=2))
    found = search_coefficients(Equations.of(model.design), Rules.of(model, precise=False))
    return {"false": bool(found.equations.shifts)}


def halved(name, other, seed):
    """The first shock halves in the middle, and the last may be a GARCH(0.10, 0.88) throughout."""
    design, random = fitted(name), np.random.default_rng(seed)
    shocks, impact = shocks_of(design, random, "resampled")
    if other == "garch":
        shocks[:, -1] = shocks_of(design, random, "garch")[0][:, -1]
    shocks[len(shocks) // 2 :, 0] /= 2
    data = design.sample(shocks @ impact.T)
    found, date = explore(data), [data.index[design.lags + len(shocks) // 2 - 1]]
    settings = found.chosen | {"scheme": "cholesky"}
    unit = fit_regimes(data, date, **settings).comparisons[0]
    sizes = fit_regimes(data, date, **settings | {"shock_size": "sd"}).comparisons[0]
    plain = fit_regimes(data, date, lags=design.lags, scheme="cholesky").comparisons[0]
    return {
        "false": bool(found.breaks),
        "unit": unit.tests[0].p_value <= 0.05,
        "dated": any(c.part == "volatility" and data.columns[0] in c.series for c in found.changes),
        "seen": sizes.p_values[0, 0] <= 0.05,
        "plain": plain.p_values[0, 0] <= 0.05,
    }


def percent(name):
    return lambda rows: share(rows[name], error=False)


TABLES = {
    "stable": (
        stable,
        [(name, volatility) for name in DESIGNS for volatility in VOLATILITIES]
        + [("US 1954–2026", "own")],
        {
            "False change": percent("false"),
            "Error, over least squares'": lambda r: (
                f"{np.sqrt(r.squares.sum() / r.plain.sum()):.2f}"
            ),
            "Bands cover": percent("covered"),
            "Usual lags": lambda rows: f"{rows.lags.median():.0f}",
            "Cholesky chosen": percent("recursive"),
        },
    ),
    "short": (
        too_short,
        [(name, kind) for name in DESIGNS[:1] + DESIGNS[2:4] for kind in VOLATILITIES],
        {"False change in coefficients": percent("false")},
    ),
    "halved": (
        halved,
        [(name, "garch") for name in DESIGNS[1:3]],
        {
            "False change": percent("false"),
            "Equal unit responses rejected": percent("unit"),
            "Found by the search": percent("dated"),
            "Seen at the date": percent("seen"),
            "The same, unweighted": percent("plain"),
        },
    ),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", default="", help="a pattern that the rows' labels must hold")
    parser.add_argument("--keep", type=Path, help="a folder for the results, to resume from")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(exist_ok=True)

    def line(executor, table, cell):
        simulate, _, columns = TABLES[table]
        file = options.keep and options.keep / re.sub(r"\W+", "-", " ".join([table, *cell]))
        rows = rows_of(executor, partial(simulate, *cell), range(options.samples), file)
        return [named(cell[0]), cell[1], *(each(pd.DataFrame(rows)) for each in columns.values())]

    with Workers(options.workers) if options.workers > 1 else nullcontext(IN_PROCESS) as executor:
        for table in options.tables or TABLES:
            _, cells, columns = TABLES[table]
            wanted = [cell for cell in cells if re.search(options.only, " ".join(cell))]
            print_table(
                ["Fitted to", "Errors", *columns], (line(executor, table, c) for c in wanted)
            )


if __name__ == "__main__":
    main()
