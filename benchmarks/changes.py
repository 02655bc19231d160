"""Do `find_changes` and the default search keep their promises?

python -m benchmarks.changes [TABLE ...] [--samples 200] [--workers 2] [--only TEXT] [--keep FOLDER]

Bootstraps stop once it is clear whether there is a change, which takes a fraction of the time.
"""

from functools import partial

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from benchmarks.designs import VARIANTS, variant
from benchmarks.fitted_designs import DATA, fitted, named
from benchmarks.runner import run_tables
from svarbp_core import Specification
from svarbp_core.execution import IN_PROCESS
from svarbp_core.inference.profile_distribution import ProfileDistribution
from svarbp_core.svar.breaks.search import calibrated_breaks, published_breaks
from svarbp_core.svar.changes.coefficient_search import coefficient_rounds
from svarbp_core.svar.changes.describe import Describer
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.result import changes_of
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.model import build_model

COEFFICIENTS = ("mean", "dynamics")
_ONE_PARAMETER = ProfileDistribution(1, 0.2).sup_critical_value(0.05)


def _model(data, lags, seed, **settings):
    return build_model(data, Specification(lags=lags, seed=seed, scheme="cholesky", **settings))


def _judged(changes, model, date, parts, series):
    """`found` is a change of these parts in this series; its set is that of the nearest one."""
    labels = model.design.timeline.labels
    right = [c for c in changes if c.part in parts and series in (None, *c.series)]
    row = {"coefficients": any(c.part in COEFFICIENTS for c in changes), "found": bool(right)}
    if right:
        nearest = min(right, key=lambda c: abs(labels.index(c.date) - labels.index(date)))
        row |= {"covered": date in nearest.date_set, "width": len(nearest.date_set)}
        row |= {"mean": nearest.part == "mean", "alone": len(nearest.series) == 1}
    return row


def separate(data, lags, seed, date=None, parts=(), series=None):
    model = _model(data, lags, seed)
    changes = changes_of(model, precise=False).changes
    survives = any(change.survives_clustering is not False for change in changes)
    return {"any": bool(changes), "survives": survives} | _judged(
        changes, model, date, parts, series
    )


def first_round(data, lags, seed, date=None, series=None):
    """The changes in coefficients that the first round of tests finds. Later rounds only add."""
    model = _model(data, lags, seed)
    rules = Rules.of(model, precise=False)
    equations = next(coefficient_rounds(Equations.of(model.design), rules)).equations
    changes = map(Describer(equations, None, rules).of_coefficients, equations.shifts)
    return _judged(list(changes), model, date, COEFFICIENTS if date else (), series)


def common(data, lags, seed, dates=()):
    """With one true break or none, the search stops at the first that it finds."""
    model = _model(data, lags, seed, max_breaks=5 if len(dates) > 1 else 1)
    search = calibrated_breaks(model, precise=False)
    row = {"break": bool(search.cuts), "number": len(search.cuts) == len(dates)}
    if dates and row["number"]:
        date_set = search.date_set(model.design.timeline, 0.95)
        tried = set(dates) <= set(date_set.candidates)
        row["joint covered"] = tried and date_set.test(dates).p_value > 0.05
        row["joint width"] = np.mean([len(inside) for inside in date_set.dates])
    return row


def no_break(name, errors, seed):
    design = fitted(name)
    data = design.sample(design.errors(np.random.default_rng(seed), errors))
    if errors != "resampled":
        return first_round(data, design.lags, seed)
    return separate(data, design.lags, seed) | common(data, design.lags, seed)


def too_short(name, lags, errors, seed):
    design = fitted(name)
    return first_round(
        design.sample(design.errors(np.random.default_rng(seed), errors)), lags, seed
    )


def persistent(name, errors, seed):
    design = fitted(name)
    data = design.sample(design.errors(np.random.default_rng(seed), errors))
    return separate(data, design.lags, seed)


def intercept_shift(name, size, seed):
    """In the middle of the sample, and in each equation in turn."""
    design = fitted(name)
    row, equation = len(design.data) // 2, seed % design.data.shape[1]
    errors = design.errors(np.random.default_rng(seed), "resampled")
    data = design.sample(errors, design.with_intercept(equation, size), row)
    found = first_round(data, design.lags, seed, str(data.index[row - 1]), data.columns[equation])
    return found | {"oracle": _oracle(data.to_numpy(), design.lags, equation, row)}


def _oracle(values, lags, equation, row):
    """Whether the plain Wald statistic, in the true equation and at the true date, exceeds the
    5% value for one parameter at an unknown date (Andrews 1993). It makes no allowance for other
    equations, other parts or persistent regressors."""
    lagged = [values[lags - lag : len(values) - lag] for lag in range(1, lags + 1)]
    rows = np.arange(lags, len(values))
    x = np.column_stack([rows >= row, np.ones(len(rows)), *lagged])
    wald = OLS(values[lags:, equation], x).fit().tvalues[0] ** 2
    return wald > _ONE_PARAMETER


def calming(name, seed):
    """Halfway, one series' errors become half as large; each series takes its turn."""
    design = fitted(name)
    row, series = len(design.data) // 2, seed % design.data.shape[1]
    errors = design.errors(np.random.default_rng(seed), "resampled")
    errors[row - design.lags :, series] *= 0.5
    data = design.sample(errors)
    date, name = str(data.index[row - 1]), data.columns[series]
    return separate(data, design.lags, seed, date, ("volatility",), name)


def one_equation_sample(seed):
    """The inflation equation's slopes are a tenth of what they were from 1984Q1."""
    design = fitted("us_macro")
    errors = design.errors(np.random.default_rng(seed), "resampled")
    return design.sample(errors, design.with_slopes(1, 0.1), design.data.index.get_loc("1984Q1"))


def one_equation(seed):
    data = one_equation_sample(seed)
    row = first_round(data, 4, seed, "1983Q4", "inflation")
    return row | common(data, 4, seed, ["1983Q4"])


def autoregressions(n, length, lags, shift, scale, seed):
    """AR(1) series with the root 0.5. Halfway, the first intercept or all errors' sizes change."""
    y = np.random.default_rng(seed).standard_normal((length + 50, n))
    y[50 + length // 2 :] *= scale
    y[50 + length // 2 :, 0] += shift
    for t in range(1, len(y)):
        y[t] += 0.5 * y[t - 1]
    data, date = (
        pd.DataFrame(y[50:], pd.RangeIndex(1, length + 1)).add_prefix("y"),
        str(length // 2),
    )
    if shift:
        return first_round(data, lags, seed, date, "y0") | common(data, lags, seed, [date])
    return separate(data, lags, seed, date, ("volatility",)) | common(data, lags, seed, [date])


def synthetic(name, kind, breaks, seed):
    data, dates, _ = variant(name, kind, breaks, seed)
    row = common(data, 2, seed, list(map(str, dates)))
    return row if dates else row | separate(data, 2, seed)


def published(seed):
    """Liu's procedure on the base design with no break."""
    model = build_model(variant("base", None, 0, seed)[0], Specification(max_breaks=1))
    return {"break": bool(published_breaks(model, IN_PROCESS).cuts)}


SEPARATE = {"found": "Found", "covered": "Covered", "width": "Width"}
COMMON = {"break": "Common search: found"}
COMMON |= {"joint covered": "covered", "joint width": "width"}
FALSE = {"any": "Any change", "survives": "Not put down to clustering"}
FALSE |= {"coefficients": "In coefficients", "break": "Common search"}


def tables():
    """For each table: its first columns, its measures, and a row's labels and simulation."""
    small = {
        **{
            f"intercept + {x} s.d., 3 series, T = 200, 2 lags": (3, 200, 2, x, 1)
            for x in (1, 5, 20)
        },
        "intercept + 1 s.d., 4 series, T = 400, 12 lags": (4, 400, 12, 1, 1),
        "s.d. × 1.5, 4 series, T = 400, 12 lags": (4, 400, 12, 0, 1.5),
        "s.d. × 5, 7 series, T = 203, 4 lags": (7, 203, 4, 0, 5),
    }
    one = [(kind, name) for kind in ("slopes", "impact") for name in VARIANTS]
    several = [(breaks, name) for name in ("base", "T = 800") for breaks in (2, 3)]
    errors = ("resampled", "own", "garch", "stochastic")
    return {
        "false": (
            ["Errors", "Fitted to"],
            FALSE,
            [([e, named(name)], partial(no_break, name, e)) for e in errors for name in DATA],
        ),
        "short": (
            ["Errors", "Fitted to", "Lags searched with"],
            {"coefficients": "False changes in coefficients"},
            [
                ([e, named(name), str(lags)], partial(too_short, name, lags, e))
                for e in errors[1:]
                for name, lags in ((name, 1 + (true >= 8)) for name, (_, true) in DATA.items())
            ],
        ),
        "persistent": (
            ["Errors", "Fitted to"],
            {name: FALSE[name] for name in ("any", "survives")},
            [
                ([e, named(name)], partial(persistent, name, e))
                for e in ("garch", "stochastic")
                for name in ("us_macro", "oil market", "Blanchard–Quah")
            ],
        ),
        "shifts": (
            ["Shift", "Fitted to"],
            SEPARATE | {"mean": "Called a change in mean", "oracle": "Oracle"},
            [
                ([f"{size} s.d.", named(name)], partial(intercept_shift, name, size))
                for size in (1, 5, 20)
                for name in DATA
            ],
        ),
        "volatility": (
            ["Fitted to"],
            SEPARATE | {"survives": "Not put down to clustering"},
            [([named(name)], partial(calming, name)) for name in DATA],
        ),
        "equation": (
            ["Design"],
            SEPARATE | {"alone": "That equation alone"} | COMMON,
            [(["One equation"], one_equation)],
        ),
        "lags": (
            ["Change"],
            SEPARATE | COMMON,
            [([name], partial(autoregressions, *sizes)) for name, sizes in small.items()],
        ),
        "synthetic-size": (
            ["Design"],
            FALSE,
            [([name], partial(synthetic, name, None, 0)) for name in VARIANTS],
        ),
        "synthetic-power": (
            ["Break in", "Design"],
            COMMON,
            [([kind, name], partial(synthetic, name, kind, 1)) for kind, name in one],
        ),
        "several": (
            ["Impact breaks", "Design"],
            COMMON | {"number": "right number"},
            [([str(m), name], partial(synthetic, name, "impact", m)) for m, name in several],
        ),
        "published": (["Design"], {"break": "False breaks"}, [(["base"], published)]),
    }


if __name__ == "__main__":
    run_tables(tables(), __doc__)
