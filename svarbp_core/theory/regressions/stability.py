"""Whether one regression's coefficients and error variance are stable, by the tests of
`find_changes`. The bootstrap draws the dependent series' own lags, and holds the other regressors
fixed, since their process may break while the regression does not (Hansen 2000)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from svarbp_core.arrays import Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.inference.resampling import bootstrap_p_value
from svarbp_core.svar.changes.coefficient_tests import CoefficientTests
from svarbp_core.svar.changes.covariance_tests import CovarianceTests
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.family import Family
from svarbp_core.svar.changes.questions import Scan
from svarbp_core.svar.changes.rules import Rules
from svarbp_core.svar.reduced.design import Design


@dataclass(frozen=True)
class Stability:
    """The first axis of each array is the part: coefficients, then error variance."""

    profiles: Floats  # (2, cuts)
    statistics: Floats  # (2,): the largest at the tested cuts
    draws: Floats  # (2, draws) of those under no break
    p_steady: float  # of the variance, if volatility is not allowed to come and go
    p_autocorrelation: float
    cuts: Integers | None = None  # of the profiles, if not those that were asked for


def stability(
    design: Design, cuts: Integers, given: Sequence[int], rules: Rules, clustering: bool
) -> Stability:
    """Profiles at `cuts`. The tests are at the `given` ones, or at any if there are none. The
    mean is then also tested up to `rules.nearest` rows from the ends. If that finds the most, the
    profiles reach there, and that of the variance is NaN beyond `cuts`.

    All regressions of one length get the same random numbers, so their draws depend on each other
    as their data do.
    """
    equations, key, shortest = Equations.of(design), (rules.seed,), rules.shortest
    if np.abs(equations.errors).mean() <= 1e-11 * np.abs(design.y).mean():
        raise FitError("it fits exactly")
    anywhere = CoefficientTests(equations, shortest, shortest, (), None if given else rules.nearest)
    anywhere, errors = anywhere.prepared(longer=False)
    tests = replace(anywhere, given=tuple(given))
    scans = tests.scans()
    family = tests.family(scans, errors, rules.level, key)
    values, shown = [s.statistic for s in scans], cuts
    if not cuts[0] <= scans[family.strengths(np.array(values)).argmax()].cuts[0] <= cuts[-1]:
        shown = np.arange(rules.nearest, design.length - rules.nearest + 1)
    parts = [_strongest(family, scans, values, anywhere.scans(), shown)]

    errors = equations.evenly_weighted().studentised
    sizes = CovarianceTests(1, design.length, shortest, shortest, tuple(given))
    scans, others = sizes.whole_sample(errors), replace(sizes, given=()).whole_sample(errors)
    family, values = sizes.constant(errors, rules.level, key), [s.statistic for s in scans]
    steady = _strongest(family, scans, values, others, cuts)
    if clustering:
        family = sizes.clustered(errors, rules.level, key)
        values = [sizes.studentised(scan, errors) for scan in scans]
    parts.append(_strongest(family, scans, values, others, cuts))
    count = min(len(draws) for _, _, draws in parts)
    of_variance = np.interp(shown, cuts, parts[1][0], left=np.nan, right=np.nan)
    return Stability(
        profiles=np.array([parts[0][0], of_variance]),
        statistics=np.array([statistic for _, statistic, _ in parts]),
        draws=np.array([draws[:count] for _, _, draws in parts]),
        p_steady=bootstrap_p_value(*steady[1:]),
        p_autocorrelation=autocorrelation(errors[:, 0]),
        cuts=shown,
    )


def _strongest(
    family: Family, scans: list[Scan], values: list[float], anywhere: list[Scan], cuts: Integers
) -> tuple[Floats, float, Floats]:
    """The strongest test's profile and statistic, and the draws on its scale."""
    place = int(family.strengths(np.array(values)).argmax())
    scan = scans[place]
    alike = [
        each for each in anywhere if (each.question, each.shape) == (scan.question, scan.shape)
    ]
    points = {c: v for each in (*alike, scan) for c, v in zip(*each.profile(), strict=True)}
    profile = np.interp(cuts, *np.array(sorted(points.items())).T)
    return profile * values[place] / scan.statistic, values[place], family.largest_as(place)


def autocorrelation(errors: Floats, lags: int = 8) -> float:
    """The portmanteau test of Lobato, Nankervis and Savin (2001), robust to heteroskedasticity."""
    products = [errors[lag:] * errors[:-lag] for lag in range(1, lags + 1)]
    return float(chdtrc(lags, sum(each.sum() ** 2 / (each @ each) for each in products)))
