"""Do the bands cover, and do the tests across regimes keep their size?

python -m benchmarks.bands [TABLE ...] [--samples 200] [--workers 2] [--only TEXT] [--keep FOLDER]

The sample is split in the middle, and both regimes have the same parameters. Only the volatility
scheme, which needs it, has a change there.
"""

from functools import partial

import numpy as np

from benchmarks.designs import BURN_IN, draw_shocks, variant
from benchmarks.fitted_designs import fitted, named
from benchmarks.runner import run_tables
from svarbp_core import InputError, fit_regimes
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.identification.table import SCHEMES

HORIZON = 12
SLOW = ("kurtosis", "skewness", "student-t", "restrictions", "garch", "transition", "distance")
SCALES = np.array([0.5, 1, 2])  # of the shocks in the second state, where volatility identifies


def _responses(slopes, impact):
    n, found = len(impact), [impact]
    while len(found) <= HORIZON:
        lags = zip(np.hsplit(slopes, slopes.shape[1] // n), found[::-1], strict=False)
        found.append(sum(matrix @ earlier for matrix, earlier in lags))
    return np.array(found)


def judged(data, truths, scheme, **settings):
    """`truths` are each regime's true responses. A response that the scheme fixes is left out."""
    try:
        fit = fit_regimes(data, scheme=scheme, horizon=HORIZON, **settings)
    except InputError:
        return {"refused": True}
    covered = []
    for regime, truth in zip(fit.regimes, truths, strict=True):
        if SCHEMES[scheme].statistical:
            truth = match_columns(truth[0], regime.impact).apply(truth)
        inside = (regime.irf_lower <= truth) & (truth <= regime.irf_upper)
        if regime.irf_gap_lower is not None:
            inside &= ~((regime.irf_gap_lower < truth) & (truth < regime.irf_gap_upper))
        covered.append(np.where(regime.irf_upper - regime.irf_lower < 1e-9, np.nan, inside))
    covered, tests = np.array(covered), fit.comparisons[0].tests
    tested = [test for test in tests if not np.isnan(test.p_value) and scheme != "volatility"]
    return {
        "refused": False,
        "early": np.nanmean(covered[:, :3]),
        "late": np.nanmean(covered[:, 3:]),
        **{test.name: test.p_value <= 0.05 for test in tested},
        "weak": any(text.startswith(("Weak", "There are few")) for text in fit.warnings),
    }


def synthetic(name, scheme, settings, seed):
    data, _, regime = variant(name, None, 0, seed)
    truth = regime.responses(HORIZON)
    if scheme == "cholesky":
        factor = np.linalg.cholesky(regime.impact @ regime.impact.T)
        truth = truth @ np.linalg.solve(regime.impact, factor)
    return judged(data, [truth] * 2, scheme, breaks=[len(data) // 2], seed=seed, **settings)


def on_fitted(name, scheme, settings, seed):
    """The data's slopes and Cholesky factor, with independent shocks that suit the scheme."""
    design, random = fitted(name), np.random.default_rng(seed)
    (length, n), slopes = design.residuals.shape, design.coefficients[:, :-1]
    kind = {"skewness": "skewed", "garch": "garch"}.get(scheme, "t")
    shocks = draw_shocks(random, BURN_IN + length, n, kind)[BURN_IN:]
    impact, middle = np.linalg.cholesky(np.cov(design.residuals.T)), length // 2
    names, further, later = list(design.data), random.standard_normal(length), np.ones(n)
    if scheme == "long-run":
        gap = np.eye(n) - slopes.reshape(n, -1, n).sum(axis=1)
        summed = np.linalg.solve(gap, impact)
        impact = gap @ np.linalg.cholesky(summed @ summed.T)
    elif scheme == "ab":  # recursive, with one more zero
        impact[-1, 0], pattern = 0, np.where(np.tri(n), None, 0)
        pattern[-1, 0] = 0
        settings = settings | {"b": pattern.tolist()}
    elif scheme == "volatility":
        shocks[middle:] *= (later := SCALES)
    elif scheme == "transition":  # driven by the previous value of an outside series
        state = 1 / (1 + np.exp(-4 * np.roll(further, 1)))[:, None]
        shocks *= np.sqrt(1 - state + state * SCALES**2)
        settings = settings | {"transition_series": "z"}
    elif scheme == "proxy":
        further = 0.45 * shocks[:, 0] + np.sqrt(1 - 0.45**2) * further
        settings = settings | {"instrument": "z"}
    elif scheme == "sign":
        signs = zip(names, np.where(impact[:, 0] > 0, "+", "-"), strict=True)
        settings = settings | {"restrict": "; ".join(f"first: {x} {sign}" for x, sign in signs)}
    data = design.sample(shocks @ impact.T)
    data["z"] = np.append(random.standard_normal(design.lags), further)
    truths = [_responses(slopes, impact * scales) for scales in (1, later)]
    if scheme in ("proxy", "sign"):
        size = impact[0, 0] if settings.get("shock_size") == "unit" else 1
        truths = [truth[..., :1] / size for truth in truths]
    date = str(data.index[design.lags + middle - 1])
    if part := settings.get("changes"):
        settings = settings | {"changes": f"{date} {part}"}
    given = {"breaks": [date], "lags": design.lags, "columns": names, "seed": seed}
    return judged(data, truths, scheme, **given, **settings)


def halved(name, seed):
    """Halfway, the first Cholesky shock halves, while the last follows a GARCH(0.10, 0.88)."""
    design, random = fitted(name), np.random.default_rng(seed)
    (length, n), variance = design.residuals.shape, 1.0
    shocks, middle = draw_shocks(random, BURN_IN + length, n, "t"), length // 2
    for row in shocks:
        row[-1] *= np.sqrt(variance)
        variance = 0.02 + 0.10 * row[-1] ** 2 + 0.88 * variance
    shocks[BURN_IN + middle :, 0] /= 2
    data = design.sample(shocks[BURN_IN:] @ np.linalg.cholesky(np.cov(design.residuals.T)).T)
    date = str(data.index[design.lags + middle - 1])
    pair = fit_regimes(data, [date], design.lags, "cholesky", HORIZON, seed=seed).comparisons[0]
    p_values = pair.p_values[0, 0], pair.shock_p_values[0], pair.tests[0].p_value
    rejected = dict(zip(("own", "shock", "all"), np.less_equal(p_values, 0.05), strict=True))
    return {"band": pair.upper[0, 0, 0] < 0, **rejected}


HALVED = {"band": "Band of the difference", "own": "Its own response"}
HALVED |= {"shock": "All responses to it", "all": "All responses"}
MEASURES = {"early": "Covered, h ≤ 2", "late": "h 3–12", "responses": "Equal responses"}
MEASURES |= {"impact": "impact", "slopes": "slopes", "weak": "Warned", "refused": "Refused"}


def tables():
    def rows(simulate, label, cells):
        return [
            (
                [label(name), ", ".join([scheme, *(f"{k}={v}" for k, v in settings.items())])],
                partial(simulate, name, scheme, settings),
            )
            for name, scheme, settings in cells
        ]

    methods = [(scheme, {}) for scheme in SCHEMES]
    methods += [("proxy", {"shock_size": "unit"}), ("cholesky", {"draws": 199})]
    methods += [(scheme, {"changes": "volatility"}) for scheme in ("cholesky", "reflection")]
    real = [("us_macro", *method) for method in methods]
    real += [("oil market", *method) for method in methods if method[0] not in SLOW]
    names = ("base", "T = 150", "T = 800", "n = 4", "GARCH", "Gaussian")
    made = [(name, "reflection", {}) for name in names]
    made += [(name, "cholesky", {}) for name in ("base", "T = 150", "GARCH", "root 0.98")]
    made += [("base", "reflection", {"variance": "asymptotic"})]
    return {
        "fitted": (["Fitted to", "Scheme"], MEASURES, rows(on_fitted, named, real)),
        "synthetic": (["Design", "Scheme"], MEASURES, rows(synthetic, str, made)),
        "halved": (
            ["Fitted to"],
            HALVED,
            [([named(name)], partial(halved, name)) for name in ("us_macro", "us_monthly")],
        ),
    }


if __name__ == "__main__":
    run_tables(tables(), __doc__)
