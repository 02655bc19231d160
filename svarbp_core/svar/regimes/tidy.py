"""The regimes' estimates and tests as long tables."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

if TYPE_CHECKING:
    from svarbp_core.svar.regimes.result import Regimes


def estimates(fit: "Regimes") -> pd.DataFrame:
    values = np.ravel([regime.coefficients for regime in fit.regimes])
    errors = np.ravel([regime.coefficients_se for regime in fit.regimes])
    reach, known = ndtri((1 + fit.band_level) / 2) * errors, np.where(errors > 0, errors, np.nan)
    columns = {
        "estimate": values,
        "std_error": errors,
        "lower": values - reach,
        "upper": values + reach,
        "p_value": 2 * ndtr(-np.abs(values / known)),
    }
    levels = [range(1, len(fit.regimes) + 1), fit.variables, fit.regressors]
    names = ["regime", "equation", "regressor"]
    return pd.DataFrame(columns, pd.MultiIndex.from_product(levels, names=names))


def covariances(fit: "Regimes") -> pd.DataFrame:
    names = pd.Index(fit.variables, name="variable")
    tables = {n: pd.DataFrame(r.covariance, names, names) for n, r in enumerate(fit.regimes, 1)}
    return pd.concat(tables, names=["regime"])


def tests(fit: "Regimes") -> pd.DataFrame:
    found = [
        *((f"{c.earlier} and {c.later}", test) for c in fit.comparisons for test in c.tests),
        *(("all", test) for test in fit.transmission_tests),
        *(
            (str(n), t)
            for n, r in enumerate(fit.regimes, 1)
            for t in (r.j_test, *r.hypotheses)
            if t
        ),
    ]
    columns = ["name", "null", "statistic", "df", "p_value"]
    rows = [[regimes, *(getattr(test, name) for name in columns)] for regimes, test in found]
    return pd.DataFrame(rows, columns=["regimes", *columns])
