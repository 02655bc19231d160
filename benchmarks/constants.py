"""How far do the results move with the constants that were chosen by simulation?

python -m benchmarks.constants [--samples 100] [--workers 2] [--only TEXT] [--keep FOLDER]

Each constant is set to its value and to others, on the designs that it matters for.
"""

from functools import partial
from math import nan
from unittest.mock import patch

from benchmarks import bands, changes, rotation
from benchmarks.runner import run_tables
from svarbp_core import fit_regimes


def size_and_power(seed):
    """False changes in the design fitted to us_macro, and the power for its one equation."""
    size = changes.no_break("us_macro", "resampled", seed)["any"]
    found = changes.first_round(changes.one_equation_sample(seed), 4, seed, "1983Q4", "inflation")
    return size, found["found"]


def date_sets(seed):
    """Coverage of a common date's set: for a break in the slopes under GARCH errors, and for one
    in the impact matrix."""
    found = [
        changes.synthetic(*cell, 1, seed) for cell in (("GARCH", "slopes"), ("base", "impact"))
    ]
    return tuple(row.get("joint covered", nan) for row in found)


def garch_bands(seed):
    """Coverage at the first horizons, with and without GARCH errors."""
    return tuple(bands.synthetic(name, "cholesky", {}, seed)["early"] for name in ("GARCH", "base"))


def outliers(seed):
    """False changes with an outlier of 20 s.d., and the power when a series of us_macro calms."""
    size = changes.synthetic("outlier of 20 s.d.", None, 0, seed)["any"]
    return size, changes.calming("us_macro", seed)["found"]


def equal_responses(seed):
    """The size of that test, and its power for a break in the slopes with T = 150."""
    data, dates, _ = changes.variant("T = 150", "slopes", 1, seed)
    test = fit_regimes(data, dates, scheme="cholesky", horizon=12).comparisons[0].tests[0]
    return bands.synthetic("base", "cholesky", {}, seed)["responses"], test.p_value <= 0.05


def estimated_weights(seed):
    """Coverage at the first and the later horizons, with too many lags for the joint GMM."""
    found = bands.synthetic("base", "reflection", {"lags": 16}, seed)
    return found.get("early", nan), found.get("late", nan)


def rotation_sets(seed):
    """Coverage of the date set of a rotation, with and without GARCH errors."""
    found = [rotation.replicate("rotation", shocks, seed) for shocks in ("garch", "t")]
    return tuple(row.get("covered", nan) for row in found)


CONSTANTS = {
    "handicap": ("changes.family._HANDICAP", (0, 0.5, 1), size_and_power),
    "degrees of freedom": ("changes.coefficient_tests.TAILS", (3.0, 5.0, 30.0), size_and_power),
    "clear part": ("breaks.common_dates._CLEAR", (2.33, 3.09, 3.72), date_sets),
    "squares over sizes": ("responses.corrections._SQUARES_OVER_SIZES", (1, 3, 5), garch_bands),
    "cap on sizes": ("changes.scores.OUTLIER", (3, 5, 10), outliers),
    "shares": ("regimes.equality._REDUCED_FORM_SHARES", (1, 2, 4), equal_responses),
    "observations a moment": (
        "identification.schemes.gmm._OBSERVATIONS_A_MOMENT",
        (5, 10),
        estimated_weights,
    ),
    "steps over sizes": ("transmission.date_distribution._STEPS_OVER_SIZES", (0, 2), rotation_sets),
}


def moved(target, value, measure, seed):
    with patch(f"svarbp_core.svar.{target}", value):
        return dict(zip(("first", "second"), measure(seed), strict=True))


if __name__ == "__main__":
    rows = [
        ([name, str(value)], partial(moved, target, value, measure))
        for name, (target, values, measure) in CONSTANTS.items()
        for value in values
    ]
    measures = {"first": "First measure", "second": "Second measure"}
    run_tables({"constants": (["Constant", "Value"], measures, rows)}, __doc__, samples=100)
