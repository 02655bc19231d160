"""Time `date_breaks` against the exact searches of strucchange and ruptures, and on long samples.

    python -m benchmarks.equation_speed [rivals] [sizes]

All times are CPU seconds on one thread. `sizes` needs the `resource` module of Linux or macOS.
"""

import importlib.util
import multiprocessing
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import print_table
from svarbp_core import date_breaks
from svarbp_core.execution import one_blas_thread

X = [f"x{i}" for i in range(1, 7)]
R_SCRIPT = """
suppressMessages(library(strucchange)); data <- read.csv(commandArgs(TRUE)[1])
used <- system.time(found <- breakpoints(y ~ ., data = data, h = 0.15, breaks = 5))
cat(used[1] + used[2], "\\n")
for (m in 1:5) cat(breakpoints(found, breaks = m)$breakpoints, "\\n")
"""


def regression(length):
    """A constant and six regressors, whose coefficients move after 35% and 70% of the rows."""
    random = np.random.default_rng(length)
    x, regime = (
        random.normal(size=(length, 6)),
        np.digitize(np.arange(length) / length, [0.35, 0.7]),
    )
    slopes = 1 + 0.3 * random.normal(size=(3, 7))[regime]
    y = slopes[:, 0] + (slopes[:, 1:] * x).sum(axis=1) + random.normal(size=length)
    return pd.DataFrame(x, columns=X).assign(y=y)


def timed(work):
    start = time.process_time()
    found = work()
    return time.process_time() - start, found


def strucchange(data):
    with tempfile.TemporaryDirectory() as folder:
        data.to_csv(table := Path(folder, "data.csv"), index=False)
        (script := Path(folder, "time.R")).write_text(R_SCRIPT)
        done = subprocess.run(
            ["Rscript", script, table], capture_output=True, text=True, check=True
        )
    seconds, *lines = done.stdout.splitlines()
    return float(seconds), [list(map(int, line.split())) for line in lines]


def ruptures(data):
    from ruptures import Dynp

    def search():
        signal = np.column_stack([data.y, np.ones(len(data)), data[X]])
        model = Dynp(model="linear", min_size=int(0.15 * len(data)), jump=1).fit(signal)
        return [model.predict(m)[:-1] for m in range(1, 6)]

    with one_blas_thread():
        return timed(search)


def installed_rivals():
    probe = ["Rscript", "-e", "library(strucchange)"]
    if shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode:
        yield strucchange
    else:
        print('Skipping strucchange: install R and run install.packages("strucchange") in it, or')
        print("on Debian and Ubuntu: apt install r-cran-strucchange\n")
    if importlib.util.find_spec("ruptures"):
        yield ruptures
    else:
        print("Skipping ruptures: pip install ruptures\n")


def against(rival, length):
    data = regression(length)
    runs = [timed(lambda: date_breaks(data, "y", X)) for _ in range(6)][1:]
    theirs, dates = rival(data)
    runs += [timed(lambda: date_breaks(data, "y", X)) for _ in range(6)]
    ours = np.median([seconds for seconds, _ in runs])
    same = dates == [list(map(int, each.breaks)) for each in runs[0][1].partitions[1:]]
    cells = f"{theirs:.1f} s", f"{1000 * ours:.0f} ms", f"{theirs / ours:.0f}"
    return length, rival.__name__, *cells, "yes" if same else "NO"


def rivals():
    rows = [against(rival, length) for rival in installed_rivals() for length in (835, 2000)]
    print_table(["T", "rival", "its time", "`date_breaks`", "ratio", "same dates"], rows)


def power_curve(x, b):
    return b[0] + b[1] * np.abs(x[:, 0]) ** b[2]


CASES = [
    *(("OLS, 7 regressors", length, {"x": X}) for length in (835, 8350, 20_000)),
    ("OLS, 41 regressors", 835, {"x": [*X, "x1(-1..-34)"]}),
    *(("OLS, 3 of 7 fixed", length, {"x": X, "fixed": X[:3]}) for length in (200, 835, 8350)),
    ("2SLS, 1 endogenous", 835, {"x": X[:4], "endogenous": "x1", "instruments": X[4:]}),
    *(("logistic STAR(1)", length, {"lags": 1, "function": "lstar"}) for length in (200, 835)),
    ("Python function", 200, {"x": "x1", "function": power_curve, "start_values": [0, 1, 1]}),
]


def measure(case):
    import resource

    name, length, settings = case
    date_breaks(regression(60), "y", fixed="x1", breaks=2, trim=0.3).to_dict()  # loads the kernels
    data = regression(length)
    seconds, found = timed(lambda: date_breaks(data, "y", **settings))
    tests, rest = timed(lambda: found.tests)[0], timed(found.to_dict)[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak /= 2**20 if sys.platform == "darwin" else 2**10
    return name, f"{length:,}", *(f"{s:.2f} s" for s in (seconds, tests, rest)), f"{peak:.0f} MB"


def sizes():
    columns = ["equation", "T", "`date_breaks`", "`tests`", "rest of `to_dict()`", "peak memory"]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        print_table(columns, fresh.imap(measure, CASES))


if __name__ == "__main__":
    for part in (sizes, rivals):  # a child process inherits its parent's peak memory
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
