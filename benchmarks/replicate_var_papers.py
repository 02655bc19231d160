"""Our figures beside the published ones: `python -m benchmarks.replicate_var_papers [part]`.

Parts: liu, moment_sets, fanelli, oil, labellings, simulations and published_simulations; by
default all of them.
"""

import sys
from functools import partial
from itertools import permutations, product

import numpy as np
import pandas as pd
from scipy import stats

import svarbp_core as svarbp
from benchmarks.common import print_table, share, shared_file
from svarbp_core.svar.responses.transmission_tests import transmission_tests
from svarbp_core.text import p_text

OIL = {"lags": 24, "own_lags": True, "signs": "- + +; - + -; + + +"}


def read(name):
    return svarbp.read_series(shared_file("data", f"{name}.csv"))


def numbers(values, digits=3):
    return ", ".join(f"{value:.{digits}f}" for value in np.ravel(values))


def liu():
    data, dates = read("us_monthly"), ["1981-03", "2008-11"]
    published = ["2.470, 0.235, 0.988", "2.710, 0.153, 0.278", "2.695, 0.783, 0.186"]
    fit, lags = svarbp.fit_regimes(data, dates), svarbp.select_lags(data).idxmin()
    after = svarbp.wald_profile(data.loc["1981-02":]).criterion_date

    def found(**settings):
        return ", ".join(svarbp.find_breaks(data, **settings).breaks)

    rows = [
        ["Lags by AIC; by BIC", "5; 2", f"{lags['aic']}; {lags['bic']}"],
        *(
            [
                f"Diagonal of B, {regime.first} to {regime.last}",
                theirs,
                numbers(np.diag(regime.impact)),
            ]
            for regime, theirs in zip(fit.regimes, published, strict=True)
        ),
        ["Equal responses in all three regimes, p", "–", p_text(fit.equal_responses.p_value)],
        ["Moment set chosen", "reflection", svarbp.diagnose(data, dates).suggested],
        ["Minimum of the GMM criterion", "not stated", svarbp.wald_profile(data).criterion_date],
        ["The same after 1981-03", "2008-11", after],
        ["Breaks, as published", ", ".join(dates), found(procedure="published")],
        ["Breaks, calibrated", "–", found()],
        ["Breaks, calibrated, clustering off", "–", found(clustering=False)],
    ]
    print_table(["", "Liu (2024)", "SVAR-BP"], rows)


def moment_sets():
    """Section 5: each set at the dates of its own search, which stops at the paper's two breaks."""
    found = svarbp.diagnose(read("us_monthly"), "none", own_dates=True, max_breaks=2)
    rows = [
        [
            check.name,
            ", ".join(check.breaks),
            numbers(check.shape.skewness, 2),
            "yes" if check.generic else "no",
            f"{check.j_test.statistic:.1f} ({check.j_test.df}), p {p_text(check.j_test.p_value)}",
        ]
        for check in found.moment_sets
    ]
    print_table(["Set", "Breaks after", "Skewness", "Its condition holds", "J (df)"], rows)
    print(found.advice)


def fanelli():
    data = read("us_quarterly") / [1, 4, 4]  # the paper's inflation and rate are per quarter
    fit = partial(svarbp.fit_regimes, data, lags=6, horizon=0)

    regimes = [r for breaks in ([], ["1979Q2"]) for r in fit(breaks, scheme="cholesky").regimes]
    table_1 = {
        "whole": ("0.762, 0.273, 0.191", "-0.012, 0.037, 0.007", "719.98"),
        "before": ("0.989, 0.314, 0.152", "-0.021, 0.036, 0.007", "322.86"),
        "after": ("0.562, 0.204, 0.194", "0.010, 0.045, 0.007", "488.96"),
    }
    rows = []
    for (span, theirs), regime in zip(table_1.items(), regimes, strict=True):
        constants = 3 * regime.observations / 2 * (1 + np.log(2 * np.pi))  # the paper omits them
        ours = {
            "Error s.d.": numbers(np.sqrt(np.diag(regime.covariance))),
            "Error covariances": numbers(regime.covariance[np.triu_indices(3, 1)]),
            "Log-likelihood": f"{regime.log_likelihood + constants:.2f}",
        }
        rows += [[f"{n}, {span}", t, ours[n]] for n, t in zip(ours, theirs, strict=True)]
    annual = svarbp.fit_regimes(read("us_quarterly"), [], 6, "cholesky", horizon=0).regimes[0]
    rows.append(
        ["Error s.d., whole, at annual rates", "–", numbers(np.diag(annual.covariance) ** 0.5)]
    )
    chow = fit(["1979Q2"], scheme="cholesky").chow_tests[0]
    rows.append([f"Chow LR, {chow.df} df", "183.68", f"{chow.statistic:.2f}"])
    models = {
        "M1": ("0.883, 0.281, 0.130", "0.514, 0.187, 0.159", None),
        "M2": ("0.883, 0.281, 0.130", "0.514, 0.187, 0.160", "1.44"),
        "M3": ("0.703, 0.233, 0.130", "0.703, 0.233, 0.160", "48.66"),
        "M4": ("0.876, 0.255, 0.105", "0.502, 0.147, 0.155", None),
    }
    for name, (*diagonals, ratio) in models.items():
        found = fit(["1979Q2"], scheme="restrictions", pattern=name)
        for label, theirs, regime in zip(("C", "C + Q"), diagonals, found.regimes, strict=True):
            rows.append([f"{name}: diagonal of {label}", theirs, numbers(np.diag(regime.impact))])
        if ratio:
            test = found.structure.tests[0]
            rows.append([f"{name}: LR, {test.df} df", ratio, f"{test.statistic:.2f}"])
        for optimum in found.structure.other_optima:
            both = "; ".join(numbers(np.diag(matrix)) for matrix in optimum)
            rows.append([f"{name}: equally likely, both diagonals", "–", both])
    print_table(["", "Bacchiocchi and Fanelli (2012)", "SVAR-BP"], rows)


def _whole_sample(data):
    """Their two matrices for the whole sample, and the pseudo-likelihood (4) at theirs and ours."""
    published = {
        "cholesky": [[-18.74, 0, 0], [-0.07, 4.06, 0], [0.44, -0.47, 5.94]],
        "pml": [[-18.60, 2.24, -0.25], [0.41, 4.03, 0.31], [0.36, -0.03, 5.96]],
    }
    for scheme, theirs in published.items():
        fit = svarbp.fit_regimes(data, [], 24, scheme, horizon=0, flip=[1])
        both = np.array([theirs, fit.regimes[0].impact])
        yield [f"Whole sample, {scheme}", *("; ".join(numbers(r, 2) for r in m) for m in both)]
    shocks = np.linalg.solve(both, fit.residuals.T)
    values = (
        stats.t.logpdf(shocks, 4).sum(axis=(1, 2)) - len(fit.residuals) * np.linalg.slogdet(both)[1]
    )
    yield ["Pseudo-log-likelihood of that matrix", *(f"{value:.2f}" for value in values)]


def oil():
    data = read("oil_market")
    published = {
        "cholesky": ["23.90, 4.62, 4.75", "8.84, 3.34, 6.22"],
        "pml": ["-13.91, 2.98, 0.54", "-7.76, 2.64, 4.14"],
    }
    rows = [
        [f"Diagonal, {scheme}, to {regime.last}", theirs, numbers(np.diag(regime.impact), 2)]
        for scheme, both in published.items()
        for regime, theirs in zip(
            svarbp.fit_regimes(data, ["1990-09"], scheme=scheme, **OIL).regimes, both, strict=True
        )
    ]
    print_table(["", "Lütkepohl and Strohsal (2025)", "SVAR-BP"], [*rows, *_whole_sample(data)])
    theirs = [
        ["47.4", "2.27", "2562", "144"],
        ["16.4", "0.53", "1289", "20.8"],
        ["16.6", "0.51", "3334", "7.28"],
        ["17.5", "0.51", "718", "13.3"],
        ["20.2", "0.57", "3678", "12.7"],
    ]
    window = svarbp.compare_transmission(data, ["1990-09"], draws=2000, published=True, **OIL)
    rows = []
    for row, line in zip(window.rows, theirs, strict=True):
        rows.append([row.breaks[0], "the paper", *line])
        for name, tests in {"as published": row.published, "ours": row.tests}.items():
            rows.append(["", name, *(f"{t.statistic:.2f}, p {p_text(t.p_value)}" for t in tests)])
    print_table(["Break after", "", "Rotation", "Supply", "Aggregate demand", "Oil demand"], rows)


def _rotation(impacts):
    return np.linalg.solve(np.linalg.cholesky(impacts @ impacts.mT), impacts)


def _degrees(rotations):
    return np.degrees(np.arccos((np.trace(rotations, axis1=-2, axis2=-1) - 1) / 2))


def labellings():
    """How the test of a constant rotation at 1990-09 depends on the second regime's labels."""
    fit = svarbp.fit_regimes(read("oil_market"), ["1990-09"], scheme="pml", draws=2000, **OIL)
    impacts = fit._fitted.sampling_error.linear(lambda values: values[..., -3:])
    first, second = rotations = _rotation(impacts.estimate)
    errors = rotations.mT @ _rotation(impacts.estimate + impacts.errors)
    by_chance = _degrees(errors[:, 0].mT @ errors[:, 1])
    statistics, angles = [], []
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3)):
        turn = np.eye(3)[:, order] * signs
        if np.linalg.det(first.T @ second @ turn) > 0:
            relabelled = impacts.linear(partial(np.einsum, "rjk,...rij->...rik", [np.eye(3), turn]))
            statistics.append(transmission_tests(relabelled, "abc")[0].statistic)
            angles.append(_degrees(first.T @ second @ turn))
    rows = [
        ["Angle between the two regimes' rotations, at its smallest", f"{min(angles):.1f}°"],
        ["Draws as far apart under a common rotation, %", share(by_chance >= min(angles))],
        ["The statistic with matched shocks", f"{statistics[np.argmin(angles)]:.1f}"],
        [f"Its range over all {len(angles)} labellings", numbers(np.sort(statistics)[[0, -1]], 1)],
    ]
    print_table(["At 1990-09", ""], rows)


# Tables 7 and 8 of the paper: variables, the first regime's Gaussian s.d. and t degrees, and b12
# under the alternative; then the published size and power at 5% for T = 200, 400, 1000, 2000.
TABLES = {
    1: (2, 8, 4, -5.2, [13.1, 10.8, 6.2, 4.6], [64.6, 75.1, 93.9, 99.7]),
    2: (3, 8, 4, -5.2, [10.3, 7.6, 6.3, 6.3], [96.0, 99.5, 100, 100]),
    3: (2, 4, 3, -2.6, [8.8, 7.6, 6.9, 5.6], [83.8, 92.7, 99.2, 100]),
    4: (3, 4, 3, -2.6, [12.3, 10.1, 7.7, 7.1], [91.0, 97.0, 100, 100]),
}


def rejects(table, length, changed, published, seed):
    n, deviation, df, b12 = TABLES[table][:4]
    random, before = (
        np.random.default_rng(seed),
        np.array([[1, -1.7, -0.9], [2, 1, -3.5], [1.5, -1.3, 1]])[:n, :n],
    )
    after = before.copy()
    if changed:
        after[0, 1], after[1, 0] = b12, 3
    halves = [
        np.column_stack(
            [s * random.standard_normal(length // 2), random.standard_t(d, (length // 2, n - 1))]
        )
        @ b.T
        for s, d, b in ((deviation, df, before), (8, 4, after))
    ]
    data = pd.DataFrame(np.vstack(halves))
    found = svarbp.compare_transmission(
        data, [length // 2], lags=0, window=0, draws=100, seed=seed, published=published
    )
    tests = found.rows[0].published if published else found.rows[0].tests
    if table <= 2:
        return tests[0].p_value <= 0.05
    impact = (
        svarbp.fit_regimes(data, [length // 2], 0, "pml", horizon=0, variance="asymptotic")
        .regimes[0]
        .impact
    )
    gaussian = np.argmax(np.abs(np.linalg.solve(before, impact)[0]))
    return tests[1 + gaussian].p_value <= 0.05


def simulations(count=150):
    def rows(workers):
        for table, (*_, sizes, powers) in TABLES.items():
            for length, size, power in zip((200, 400, 1000, 2000), sizes, powers, strict=True):
                ours = [
                    workers.map(partial(rejects, table, length, changed, False), range(count), "")
                    for changed in (False, True)
                ]
                yield [table, length, size, share(ours[0]), power, share(ours[1])]

    with svarbp.Workers() as workers:
        print_table(["Table", "T", "Size, theirs", "ours", "Power, theirs", "ours"], rows(workers))


def published_simulations(count=100):
    """The tests as published, in the paper's shortest samples."""
    rows = []
    for table, (*_, sizes, powers) in TABLES.items():
        size, power = (
            share([rejects(table, 200, changed, True, seed) for seed in range(count)])
            for changed in (False, True)
        )
        rows.append([table, sizes[0], size, powers[0], power])
    print_table(["Table", "Size, theirs", "as published", "Power, theirs", "as published"], rows)


if __name__ == "__main__":
    every = liu, moment_sets, fanelli, oil, labellings, simulations, published_simulations
    parts = {part.__name__: part for part in every}
    for part in sys.argv[1:] or parts:
        parts[part]()
