"""How often do `date_breaks` and `date_system` warn of a change beyond their range?

python -m benchmarks.beyond_range [--samples 200] [--workers 2]

The samples are from the VAR fitted to us_macro. `date_breaks` gets its first equation.
"""

from functools import partial

import numpy as np

from benchmarks.fitted_designs import fitted
from benchmarks.runner import run_tables
from svarbp_core import date_breaks, date_system


def warned(result):
    return any(note.topic == "dates" and note.weight == "warning" for note in result.notes)


def replicate(errors, size, seed):
    """The first intercept rises by `size` error s.d., three to five years from either end."""
    design, random = fitted("us_macro"), np.random.default_rng(seed)
    near, lags = int(random.integers(12, 21)), design.lags
    row = len(design.data) - near if seed % 2 else lags + near
    data = design.sample(design.errors(random, errors), design.with_intercept(0, size), row)
    x = [f"{name}(-{lag})" for name in data for lag in range(1, lags + 1)]
    system = date_system(data, lags, max_breaks=1, covariance=False, draws=0)
    return {"equation": warned(date_breaks(data, data.columns[0], x)), "system": warned(system)}


CELLS = [("resampled", 0), ("stochastic", 0), ("resampled", 2.2), ("resampled", 5)]
ROWS = [([errors, f"{size} s.d."], partial(replicate, errors, size)) for errors, size in CELLS]

if __name__ == "__main__":
    measures = {"equation": "`date_breaks`", "system": "`date_system`"}
    run_tables({"warnings": (["Errors", "Shift"], measures, ROWS)}, __doc__)
