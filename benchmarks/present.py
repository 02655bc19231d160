"""Check dates, monitors and forecast bands on designs fitted to data, under stochastic volatility.

`python -m benchmarks.present [dates] [middle] [monitor] [shocks] [forecasts]`. Samples are analysed
with a year of lags, as the dashboard starts, and one design also with Python's default of two.
"""

from functools import partial

import numpy as np

from benchmarks.fitted_designs import fitted, named
from benchmarks.runner import run_tables
from svarbp_core import Specification, check_date, monitor
from svarbp_core.series.calendar.frequencies import periods_per_year
from svarbp_core.svar.model import build_model
from svarbp_core.svar.regimes.forecasts import forecast_at

DESIGNS = [
    ("us_macro", 4),
    ("seven US series", 4),
    ("Blanchard–Quah", 4),
    ("us_monthly", 12),
    ("us_monthly", 2),
    ("oil market", 12),
    ("Gertler–Karadi, in levels", 12),
]
WINDOWS = (1, 4, 12, 24)


def _start(name, seed):
    design, random = fitted(name), np.random.default_rng([23, seed])
    return design, random, design.errors(random, "stochastic")


def dates(name, lags, seed):
    design, _, errors = _start(name, seed)
    data = design.sample(errors)
    windows = {f"m{m}": m for m in WINDOWS}
    shifted = design.sample(errors, design.with_intercept(seed % data.shape[1], 2), len(data) - 12)
    cases = {key: (data, m) for key, m in windows.items()} | {"power": (shifted, 12)}
    return {
        key: check_date(own, own.index[-m - 1], lags, seed=seed).p_value <= 0.05
        for key, (own, m) in cases.items()
    }


def middle(name, lags, seed):
    design, _, errors = _start(name, seed)
    data = design.sample(errors)
    return {"half": check_date(data, data.index[len(data) // 2], lags, seed=seed).p_value <= 0.05}


def _monitored(name, seed):
    """Five years, in the first four of which a change may begin at any row."""
    design, random, errors = _start(name, seed)
    index = design.data.index
    year = periods_per_year(index)
    row = len(index) - year - random.integers(4 * year + 1)
    return design, random, errors, index[-5 * year - 1], row


def monitors(name, lags, seed):
    design, _, errors, since, row = _monitored(name, seed)
    equation, year = seed % errors.shape[1], periods_per_year(design.data.index)
    stable = monitor(design.sample(errors), since, lags, seed=seed)
    shifted = design.sample(errors, design.with_intercept(equation, 3), row)
    found = monitor(shifted.iloc[: row + 2 * year], since, lags, seed=seed)
    delays = [
        shifted.index.get_loc(alarm.date) - row
        for alarm in found.alarms
        if alarm.part != "volatility" and alarm.series == (shifted.columns[equation],)
    ]
    return {
        "false": stable.coefficients_changed,
        "any": any(alarm.part == "volatility" for alarm in stable.alarms),
        "year": any(0 <= delay < year for delay in delays),
        "two": any(delay >= 0 for delay in delays) if row + 2 * year <= len(shifted) else np.nan,
    }


def shocks(name, lags, seed):
    design, random, errors, since, row = _monitored(name, seed)
    errors[row - design.lags :] *= 3
    wild = monitor(design.sample(errors), since, lags, seed=seed)
    calm = monitor(design.sample(design.errors(random, "resampled")), since, lags, seed=seed)
    return {
        "constant": bool(calm.alarms),
        "large": any(alarm.part == "volatility" for alarm in wild.alarms),
        "mistaken": wild.coefficients_changed,
    }


def forecasts(name, lags, seed):
    design, _, errors = _start(name, seed)
    data, year, found = design.sample(errors), periods_per_year(design.data.index), {}
    outcomes = data.to_numpy()[-2 * year :]
    for weighting in ("volatility", "none"):
        settings = Specification(lags=lags, scheme="cholesky", weighting=weighting, seed=seed)
        # What `Regimes.forecast` calls, without the responses.
        own = forecast_at(build_model(data.iloc[: -2 * year], settings), (), (), 2 * year)
        inside = ((own.lower <= outcomes) & (outcomes <= own.upper)).mean(axis=1)
        found |= {f"{weighting} {key}": inside[h] for key, h in enumerate([0, year - 1, -1])}
        before = np.abs(errors[: -2 * year][-12:]).mean(axis=0) / np.abs(errors).mean(axis=0)
        first = (own.lower[0] <= outcomes[0]) & (outcomes[0] <= own.upper[0])
        found[f"{weighting} wild"] = first[before.argmax()] if before.max() > 1.2 else np.nan
    return found


def _rows(simulate):
    return [([named(name), str(lags)], partial(simulate, name, lags)) for name, lags in DESIGNS]


FIRST = ["Design", "Lags used"]
AHEAD = {"0": "1 period", "1": "1 year", "2": "2 years", "wild": "1 period, volatile times"}
TABLES = {
    "dates": (
        FIRST,
        {f"m{m}": f"Rejects, last {m}" for m in WINDOWS} | {"power": "Finds 2 s.d. in the last 12"},
        _rows(dates),
    ),
    "middle": (FIRST, {"half": "Rejects, last half"}, _rows(middle)),
    "monitor": (
        FIRST,
        {
            "false": "False alarm about coefficients",
            "any": "Alarm about volatility",
            "year": "Finds 3 s.d. in a year",
            "two": "In two years",
        },
        _rows(monitors),
    ),
    "shocks": (
        FIRST,
        {
            "constant": "Constant volatility: any alarm",
            "large": "Shocks tripled: alarm about volatility",
            "mistaken": "About coefficients",
        },
        _rows(shocks),
    ),
    "forecasts": (
        FIRST,
        {
            f"{weighting} {key}": f"{title}: {words}"
            for weighting, title in [("volatility", "Weighted"), ("none", "Unweighted")]
            for key, words in AHEAD.items()
        },
        _rows(forecasts),
    ),
}

if __name__ == "__main__":
    run_tables(TABLES, __doc__)
