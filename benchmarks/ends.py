"""Shifts in a mean near the ends of the sample and in its middle: `python -m benchmarks.ends`.

It also runs on release 0.2.0, whose package must then come first on the path. The table
`trimmed` is for that comparison.
"""

from functools import partial

import numpy as np

from benchmarks.fitted_designs import fitted, named
from benchmarks.runner import run_tables
from svarbp_core.svar.changes.result import changes_of
from svarbp_core.svar.model import build_model
from svarbp_core.svar.settings import Specification

DESIGNS = ("us_macro", "Blanchard–Quah", "oil market")


def replicate(name, where, size, trim, seed):
    """The first equation's intercept rises by `size` standard deviations of its error."""
    design, random = fitted(name), np.random.default_rng(seed)
    length, year = len(design.residuals), 12 if design.data.index.freqstr == "M" else 4
    near = int(random.integers(2 * year, 5 * year + 1))
    cut = {"start": near, "end": length - near, "middle": length // 2}[
        ("start", "end")[seed % 2] if where == "ends" else where
    ]
    errors = design.errors(random, "resampled")
    data = design.sample(errors, design.with_intercept(0, size), design.lags + cut)
    model = build_model(data, Specification(lags=design.lags, trim=trim, seed=seed))
    changes = changes_of(model, precise=False).changes
    own = [c for c in changes if c.part in ("mean", "dynamics") and data.columns[0] in c.series]
    if not own:
        return {"found": False}
    date = model.design.timeline.date(cut)
    return {"found": True, "covered": any(date in change.date_set for change in own)}


def rows(where, size, trim):
    return [([named(name)], partial(replicate, name, where, size, trim)) for name in DESIGNS]


COLUMNS = {"found": "Found, %", "covered": "Covered, %"}
TABLES = {
    "ends": (["Design"], COLUMNS, rows("ends", 2, 0.2)),
    "trimmed": (["Design"], COLUMNS, rows("ends", 2, 0.05)),
    "middle": (["Design"], COLUMNS, rows("middle", 1, 0.2)),
}

if __name__ == "__main__":
    run_tables(TABLES, __doc__)
