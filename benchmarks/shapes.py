"""How often `explain_changes` names the true shape of a change, a wrong one, or none.

The first equation changes; the last is stable, and its column shows what the change does to it.
"""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.fitted_designs import fitted, named
from benchmarks.runner import run_tables
from svarbp_core import Specification
from svarbp_core.svar.changes.result import changes_of
from svarbp_core.svar.model import build_model
from svarbp_core.svar.shapes.result import explanation_of

SHAPES = ("stable", "sudden", "gradual", "recurring", "unclear")
TRUTH = {
    "stable": "stable",
    "step": "sudden",
    "two steps": "sudden",
    "ramp": "gradual",
    "random walk": "gradual",
    "recurring": "recurring",
}


def timing(kind, length, random):
    """From about zero to about one. A recurring regime lasts a tenth of the sample on average."""
    clock = np.arange(length) / length
    if kind == "step":
        return 1.0 * (clock > random.uniform(0.3, 0.7))
    if kind == "two steps":
        return 1.0 * (clock > 0.3) + 1.0 * (clock > 0.7)
    if kind == "ramp":
        span = random.uniform(0.4, 1)
        return ((clock - random.uniform(0, 1 - span)) / span).clip(0, 1)
    if kind == "random walk":
        return random.standard_normal(length).cumsum() / np.sqrt(length)
    if kind == "recurring":
        return (random.random(length) < 10 / length).cumsum() % 2.0
    return np.zeros(length)


def simple(seed, kind, length, size=1.0, part="intercept"):
    """Two series. The intercept moves by `size` error standard deviations, or the own lag's
    coefficient by `size`."""
    random = np.random.default_rng(seed)
    path, y = size * timing(kind, length, random), random.standard_normal((length, 2))
    for t in range(1, length):
        y[t] += np.array([[0.3, 0.1], [0.2, 0.5]]) @ y[t - 1]
        y[t, 0] += path[t] * (1 if part == "intercept" else y[t - 1, 0])
    return pd.DataFrame(y, columns=["y", "x"])


def like_the_data(seed, name, kind, errors):
    """The first intercept moves by one error standard deviation."""
    design, random = fitted(name), np.random.default_rng(seed)
    drawn = design.errors(random, errors).copy()
    drawn[:, 0] += design.residuals[:, 0].std() * timing(kind, len(drawn), random)
    return design.sample(drawn)


def judged(sample, kind, lags, seed):
    """As `explain_changes`, except that the search stops drawing once its decision is clear."""
    model = build_model(sample(seed), Specification(lags=lags))
    found = [vars(change) for change in changes_of(model, precise=False).changes]
    first, *others = explanation_of(model, found).equations
    return {shape: first.shape == shape for shape in SHAPES} | {
        "wrong": first.shape not in (TRUTH[kind], "unclear"),
        "qll": first.p_value <= 0.05,
        "others": np.mean([each.shape not in ("stable", "unclear") for each in others]),
    }


def _simple(labels, kind, length, *more):
    sample = partial(simple, kind=kind, length=length, **dict(more))
    return [*labels, str(length)], partial(judged, sample, kind, 2)


def _fitted(name, kind, errors):
    sample = partial(like_the_data, name=name, kind=kind, errors=errors)
    return [named(name), errors, kind], partial(judged, sample, kind, fitted(name).lags)


def tables():
    measures = {shape: shape for shape in SHAPES}
    measures |= {"wrong": "wrong", "qll": "qLL rejects", "others": "a change in another equation"}
    moving = ("step", "ramp", "recurring")
    lengths = [_simple([kind], kind, length) for length in (750, 400, 200) for kind in TRUTH]
    further = [
        _simple([f"{kind}, {words}"], kind, 750, *more)
        for words, more in {
            "0.5 s.d.": [("size", 0.5)],
            "10 s.d.": [("size", 10.0)],
            "own lag from 0.3 to 0.85": [("size", 0.55), ("part", "slope")],
        }.items()
        for kind in moving
    ]
    real = [
        *(_fitted("us_macro", "stable", errors) for errors in ("own", "garch", "stochastic")),
        _fitted("optimism, in levels", "stable", "resampled"),
        _fitted("Gertler–Karadi, in levels", "stable", "own"),
        _fitted("US 1954–2026", "stable", "own"),
        *(_fitted("US 1954–2026", kind, "own") for kind in moving),
    ]
    return {
        "lengths": (["truth", "periods"], measures, lengths),
        "further": (["truth", "periods"], measures, further),
        "fitted": (["design", "errors", "truth"], measures, real),
    }


if __name__ == "__main__":
    run_tables(tables(), __doc__, samples=100)
