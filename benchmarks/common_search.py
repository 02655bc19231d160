"""Does the common search tell lasting changes from persistent volatility, and reach the ends?

python -m benchmarks.common_search [TABLE ...] [--samples 200] [--workers 2] [--keep FOLDER]
"""

from functools import partial

import numpy as np

from benchmarks.changes import common
from benchmarks.fitted_designs import fitted, named
from benchmarks.runner import run_tables

DESIGNS = ("us_macro", "oil market", "optimism, in levels", "seven US series", "Blanchard–Quah")


def volatility(name, kind, seed):
    """With `all halve` or `one halves`, resampled errors do so halfway; each series in turn."""
    design = fitted(name)
    halving = {"all halve": slice(None), "one halves": seed % design.data.shape[1]}
    errors = design.errors(np.random.default_rng(seed), "resampled" if kind in halving else kind)
    if kind in halving:
        errors[len(errors) // 2 :, halving[kind]] *= 0.5
    return common(design.sample(errors), design.lags, seed)


def near_an_end(name, seed):
    """The first intercept rises by 2 s.d. of its error, two to five years from either end."""
    design, random = fitted(name), np.random.default_rng(seed)
    year = 12 if design.data.index.freqstr == "M" else 4
    near = int(random.integers(2 * year, 5 * year + 1))
    row = len(design.data) - near if seed % 2 else design.lags + near
    data = design.sample(design.errors(random, "resampled"), design.with_intercept(0, 2), row)
    return common(data, design.lags, seed, [str(data.index[row - 1])])


def _rows(kinds, names):
    return [([k, named(name)], partial(volatility, name, k)) for k in kinds for name in names]


COLUMNS, FOUND = ["Errors", "Fitted to"], {"break": "Found"}
TABLES = {
    "false": (COLUMNS, FOUND, _rows(("garch", "stochastic", "resampled"), DESIGNS)),
    "power": (COLUMNS, FOUND, _rows(("all halve", "one halves"), DESIGNS)),
    "ends": (
        ["Fitted to"],
        FOUND | {"joint covered": "Covered", "joint width": "Width"},
        [([named(name)], partial(near_an_end, name)) for name in DESIGNS[:2]],
    ),
}

if __name__ == "__main__":
    run_tables(TABLES, __doc__)
