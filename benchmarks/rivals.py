"""The rivals to a break: their speed, their verdicts on real data, and their accuracy.

Parts: speed, growth, opening, verdicts, bvarsv, bands; by default all. Speed needs
`pip install puremacro`.
"""

import json
import resource
import sys
import time
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.common import print_table, share, shared_file, side_by_side
from benchmarks.fitted_designs import FURTHER
from svarbp_core import (
    Specification,
    explain_changes,
    explore,
    fit_drift,
    fit_switching,
    read_series,
)
from svarbp_core.svar.drift.chains import CHAINS, Chain, advanced
from svarbp_core.svar.drift.setup import sampler_for
from svarbp_core.svar.model import build_model
from svarbp_core.text import p_text

SLOPES = np.array([[0.5, 0.1], [0.2, 0.6]])
IMPACTS = np.array([[[1.0, 0], [0.5, 1]], [[3.0, 0], [-0.5, 2]]])


def switching_sample(seed, length=400):
    """A calm state that lasts 20 periods on average, and a wild one with a lower mean for 10."""
    random = np.random.default_rng(seed)
    y, states = random.standard_normal((length, 2)), np.zeros(length, dtype=int)
    for t in range(1, length):
        states[t] = states[t - 1] ^ (random.random() < (0.05, 0.1)[states[t - 1]])
        y[t] = SLOPES @ y[t - 1] + IMPACTS[states[t]] @ y[t] - states[t]
    return pd.DataFrame(y, columns=["y", "x"]), states


def drifting_sample(seed, length=300):
    """The first series' persistence rises from 0.2 to 0.8 while its shocks halve."""
    shocks = np.random.default_rng(seed).standard_normal((length, 2))
    slopes, impacts = np.tile(SLOPES, (length, 1, 1)), np.tile(IMPACTS[0], (length, 1, 1))
    slopes[:, 0, 0] = np.linspace(0.2, 0.8, length)
    impacts[:, :, 0] *= np.geomspace(1, 0.5, length)[:, None]
    y = np.zeros((length, 2))
    for t in range(1, length):
        y[t] = slopes[t] @ y[t - 1] + impacts[t] @ shocks[t]
    return pd.DataFrame(y, columns=["y", "x"]), slopes, impacts


def _usmacro():
    return read_series(shared_file("data", "usmacro.csv"))


def _reference():
    return json.loads(shared_file("reference", "bvarsv_usmacro.json").read_text())


def _sweeps(data, prior, count):
    """So many iterations, of which every second is stored, as bvarsv's figure has it."""
    model = build_model(data, Specification(scheme="cholesky", draws=100))
    sampler = sampler_for(model, prior, None)
    return lambda seed: advanced(sampler, count, 2, Chain(np.random.default_rng(seed)))


def _timed(call):
    start = time.process_time()
    return call(), time.process_time() - start


def speed():
    from puremacro.var.regime.ms_var import ms_var_fit
    from puremacro.var.tvp import tvp_var_sv_fit

    data, priors = _usmacro(), ("primiceri", "shrinkage")
    values, bvarsv = (
        data.to_numpy(),
        1000 / np.median(_reference()["cpu_seconds_per_1000_iterations"]),
    )
    *ours, theirs = side_by_side(
        *(_sweeps(data, prior, 1000) for prior in priors),
        lambda seed: tvp_var_sv_fit(
            values, 2, n_draws=15, burn=15, rng=np.random.default_rng(seed)
        ),
        runs=5,
    )
    rows = [
        ["puremacro", f"{30 / theirs:.0f}", "", "", ""],
        ["bvarsv, stored", f"{bvarsv:.0f}", "", "", ""],
    ]
    for prior, seconds in zip(priors, ours, strict=True):
        fit, whole = _timed(partial(fit_drift, data, prior=prior))
        rate, facts = 1000 / seconds, fit.convergence
        effective = (
            f"{facts.effective_draws / whole:.0f}; {facts.median_effective_draws / whole:.0f}"
        )
        rows.append(
            [prior, f"{rate:,.0f}", f"{rate * theirs / 30:.0f}", f"{rate / bvarsv:.0f}", effective]
        )
    ratios = ["times puremacro", "times bvarsv", "effective draws a second: fewest; median"]
    print_table(["sampler", "iterations a second", *ratios], rows)
    times = side_by_side(
        lambda seed: ms_var_fit(values, 2, 2, seed=seed),
        lambda seed: fit_switching(data, starts=1, draws=0, seed=seed),
        lambda seed: fit_switching(data, seed=seed),
        runs=3,
    )
    names = "puremacro's `ms_var_fit`", "`fit_switching`, one start", "with 50 starts and bands"
    print_table(["call", "seconds"], [[n, f"{t:.3f}"] for n, t in zip(names, times, strict=True)])


def growth():
    rows = []
    for length in (250, 500, 1000, 2000):
        data = drifting_sample(0, length)[0]
        work = [_sweeps(data, prior, 250) for prior in ("primiceri", "shrinkage")]
        times = 4 * side_by_side(*work, runs=3)
        tracemalloc.start()
        work[1](0)
        rows.append(
            [
                length,
                *(f"{t:.2f}" for t in times),
                f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f}",
            ]
        )
        tracemalloc.stop()
    print_table(["periods", "ms an iteration: primiceri", "shrinkage", "MB for 125 draws"], rows)


def opening():
    load, lags = FURTHER["US 1954–2026"]
    data = load()
    explain_changes(data[:150], lags=1)
    found = explore(data, lags=lags)
    rows = [["the evidence on drift in `explore`", f"{_timed(lambda: found.explanation)[1]:.2f}"]]
    fit_switching(data[:150], starts=1, draws=19)
    rows.append(["`fit_switching`", f"{_timed(partial(fit_switching, data, lags))[1]:.1f}"])
    fit, seconds = _timed(partial(fit_drift, data, lags))
    peak, facts = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, fit.convergence
    words = (
        f"{CHAINS} chains of {facts.iterations:,} iterations; the process peaks at {peak:.0f} MB"
    )
    print_table(["call", "seconds"], [*rows, [f"`fit_drift`: {words}", f"{seconds:.0f}"]])
    print(found.explanation.verdict, fit.summary(), sep="\n\n")


def verdicts():
    def rows(name, data, lags):
        for each in explain_changes(data, lags).equations:
            chances = (f"{100 * chance:.0f}" for chance in each.probabilities.values())
            yield [f"{name}, {lags}", each.series, each.shape, *chances, p_text(each.p_value)]

    files = {"nile": 0, "usmacro": 2, "us_monthly": 12}
    samples = [
        (name, read_series(shared_file("data", f"{name}.csv")), files[name]) for name in files
    ]
    samples += [(name, load(), lags) for name, (load, lags) in FURTHER.items()]
    columns = [
        "data, lags",
        "equation",
        "shape",
        "stable",
        "sudden",
        "gradual",
        "recurring",
        "qLL p",
    ]
    print_table(columns, (row for sample in samples for row in rows(*sample)))


def bvarsv():
    theirs, rows = _reference(), []
    fit = fit_drift(_usmacro(), prior="primiceri", draws=4000, horizon=20, shock_size="unit")
    noise, unit = theirs["largest_single_chain_deviation"], theirs["responses"]["unit"]
    for i, name in enumerate(fit.variables):
        sd = np.abs(fit.residual_sd[:, i] / theirs["residual_sd"][name]["median"] - 1).max()
        irf = max(
            np.abs(fit.responses(d).irf[:, i, 2] - unit[d][name]["median"]).max() for d in unit
        )
        own = noise["residual_sd"][name]["median"], noise["unit_response"][name]["median"]
        rows.append([name, f"{sd:.0%}", f"{own[0]:.0%}", f"{irf:.3f}", f"{own[1]:.3f}"])
    print_table(
        ["series", "volatility", "one chain of bvarsv", "response", "one chain of bvarsv"], rows
    )


def bands():
    def covered(found, slopes, impact):
        truth = np.array([np.linalg.matrix_power(slopes, h) @ impact for h in range(5)])
        inside = (found.irf_lower <= truth) & (truth <= found.irf_upper)
        return inside[truth != 0].mean()

    switching, drifting = [], []
    for seed in range(100):
        fit = fit_switching(switching_sample(seed)[0], 1, starts=5, draws=99, horizon=4, seed=seed)
        switching.append([covered(s, SLOPES, b) for s, b in zip(fit.regimes, IMPACTS, strict=True)])
    for seed in range(20):
        data, slopes, impacts = drifting_sample(seed)
        fit = fit_drift(data, 1, horizon=4, seed=seed)
        drifting.append(
            [covered(fit.responses(t + 1), slopes[t], impacts[t]) for t in (30, 150, 270)]
        )
    names = "calm state", "wild state", "drift, early", "drift, middle", "drift, late"
    shares = [*np.transpose(switching), *np.transpose(drifting)]
    print_table(["90% bands of", "cover"], zip(names, map(share, shares), strict=True))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, growth, opening, verdicts, bvarsv, bands)}
    for name in sys.argv[1:] or parts:
        parts[name]()
