"""Samples from VARs fitted to real data, so that roots, lags and tails are those of users.

Written apart from the package's own simulation code, so that it can check it.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import shared_file
from svarbp_core import Preparation, prepare, read_series

SAMPLES = Path(__file__).parents[1] / "sample_data"


def _shared(name, without=()):
    return read_series(shared_file("data", f"{name}.csv")).drop(columns=list(without))


def _seven_series():
    """From the US quarterly data that statsmodels ships."""
    from statsmodels.datasets import macrodata

    raw = macrodata.load_pandas().data
    raw.index = pd.period_range("1959Q1", periods=len(raw), freq="Q")
    growth = 400 * np.log(raw[["realgdp", "realcons", "realinv", "m1"]]).diff()
    return growth.join(raw[["infl", "unemp", "tbilrate"]]).iloc[1:]


def _opening_sample():
    steps, columns = ["inflation = growth(cpi)"], ["inflation", "unemployment", "fed_funds"]
    raw = read_series(SAMPLES / "us_monthly_2026.csv")
    return prepare(
        raw, Preparation(steps=steps, columns=columns, start="1954-07", gaps="interpolate")
    ).frame


DATA = {
    "us_macro": (lambda: read_series(SAMPLES / "us_macro.csv"), 4),
    "oil market": (lambda: _shared("oil_market"), 12),
    "optimism, in levels": (lambda: _shared("optimism"), 4),
    "seven US series": (_seven_series, 4),
    "us_monthly": (lambda: _shared("us_monthly"), 12),
    "Gertler–Karadi, in levels": (lambda: _shared("gertler_karadi", ["ff4"]), 12),
    "Blanchard–Quah": (lambda: _shared("blanchard_quah"), 8),
}
FURTHER = {"US 1954–2026": (_opening_sample, 12)}  # for the tables that name it
# Fixed in advance: no method or constant may be chosen or changed in view of their results.
HELD_OUT = ("Gertler–Karadi, in levels", "Blanchard–Quah")


@dataclass(frozen=True)
class Fitted:
    data: pd.DataFrame
    lags: int
    coefficients: np.ndarray  # (n, n·lags + 1), the constant last
    residuals: np.ndarray

    def errors(self, random, kind):
        """`resampled` residuals; the data's `own` volatility; `garch`; or `stochastic` volatility.

        The last two scale each Cholesky shock, by a GARCH(0.10, 0.88) or by a log variance with
        the root 0.95 and the innovation s.d. 0.25.
        """
        length, n = self.residuals.shape
        if kind == "own":
            return self.residuals * random.choice([-1, 1], (length, 1))
        if kind == "resampled":
            return self.residuals[random.integers(length, size=length)]
        factor = np.linalg.cholesky(np.cov(self.residuals.T))
        drawn = self.residuals[random.integers(length, size=length + 200)]
        shocks, state = np.linalg.solve(factor, drawn.T).T, np.full(n, float(kind == "garch"))
        for shock in shocks:
            if kind == "garch":
                shock *= np.sqrt(state)
                state = 0.02 + 0.10 * shock**2 + 0.88 * state
            else:
                state = 0.95 * state + 0.25 * random.standard_normal(n)
                shock *= np.exp(state / 2)
        return shocks[200:] @ factor.T

    def sample(self, errors, later=None, row=None):
        """From the data's first periods. The coefficients are `later` from this row of the data."""
        y = self.data.to_numpy().copy()
        for t in range(self.lags, len(y)):
            now = self.coefficients if later is None or t < row else later
            y[t] = now[:, :-1] @ y[t - self.lags : t][::-1].ravel() + now[:, -1]
            y[t] += errors[t - self.lags]
        return pd.DataFrame(y, self.data.index, self.data.columns)

    def with_intercept(self, equation, size):
        """The coefficients with one intercept raised by so many error standard deviations."""
        later = self.coefficients.copy()
        later[equation, -1] += size * self.residuals[:, equation].std()
        return later

    def with_slopes(self, equation, factor):
        """The coefficients with one equation's slopes scaled, and the VAR's mean as it was."""
        later, n = self.coefficients.copy(), len(self.coefficients)
        total = later[:, :-1].reshape(n, self.lags, n).sum(axis=1)
        mean = np.linalg.solve(np.eye(n) - total, later[:, -1])
        later[equation, :-1] *= factor
        later[equation, -1] = mean[equation] - factor * total[equation] @ mean
        return later


@cache
def fitted(name):
    load, lags = (DATA | FURTHER)[name]
    data = load()
    values = data.to_numpy()
    lagged = [values[lags - lag : len(values) - lag] for lag in range(1, lags + 1)]
    z, y = np.column_stack([*lagged, np.ones(len(values) - lags)]), values[lags:]
    coefficients = np.linalg.lstsq(z, y)[0].T
    return Fitted(data, lags, coefficients, y - z @ coefficients.T)


def named(name):
    """With the design's size, and a dagger if it is held out."""
    design, mark = fitted(name), " †" * (name in HELD_OUT)
    return f"{name} ({design.data.shape[1]} series, {design.lags} lags){mark}"
