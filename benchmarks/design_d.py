"""The default break search on design D: `python -m benchmarks.design_d [replications]`."""

import sys
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.common import print_table, share
from benchmarks.designs import design_d
from svarbp_core import Workers, find_breaks
from svarbp_core.execution import IN_PROCESS

TRUE_DATE = 240


def replicate(kind, seed):
    """Dating and coverage count every sample in which a break is found, however many."""
    found = find_breaks(design_d(seed, kind), seed=seed)
    if kind is None or not found.breaks:
        return {"found": bool(found.breaks)}
    errors = [abs(int(date) - TRUE_DATE) for date in found.breaks]
    nearest = found.date_set.dates[np.argmin(errors)]
    return {
        "found": True,
        "exactly one": len(errors) == 1,
        "within 12": min(errors) <= 12,
        "covered": str(TRUE_DATE) in nearest,
        "width": len(nearest),
    }


def replications(kind, count, executor=IN_PROCESS):
    return pd.DataFrame(executor.map(partial(replicate, kind), range(count), "")).astype(float)


def measure(kind, count):
    return replications(kind, count).mean()


def main(count=400):
    shares = ["found", "exactly one", "within 12", "covered"]

    def rows(workers):
        for kind in (None, "slopes", "impact", "scale", "rotation"):
            table = replications(kind, count, workers).reindex(columns=[*shares, "width"])
            width = f"{table['width'].median():.0f}" if kind else "–"
            yield [kind or "none", *(share(table[name]) for name in shares), width]

    with Workers() as workers:
        print_table(["Break", *(f"{name}, %" for name in shares), "median width"], rows(workers))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
