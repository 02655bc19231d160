"""The two sides of the cursor at rest: their bands, and whether they differ."""

import numpy as np

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.inference.result import plain
from svarbp_core.jobs.task import Json
from svarbp_core.svar.cursor.window import Window
from svarbp_core.svar.regimes.result import Regimes
from svarbp_core.text import p_phrase


def sides_at(window: Window, date: str, executor: Executor) -> Json | None:
    """`curves` are [side; estimate, lower, upper; horizon, variable, shock], and `shock` is the
    place of the one whose responses differ most clearly. None if the date has no fit."""
    try:
        fit = window.described(date, executor)
    except InputError:
        return None
    regimes = fit.regimes[window.place : window.place + 2]
    shock, sentence = _difference(fit, window)
    return plain(
        {
            "date": date,
            "curves": [[r.irf, r.irf_lower, r.irf_upper] for r in regimes],
            "impacts": [regime.impact for regime in regimes],
            "roots": [regime.largest_root for regime in regimes],
            "shock": shock,
            "difference": sentence,
        }
    )


def _difference(fit: Regimes, window: Window) -> tuple[int | None, str]:
    pair = next(c for c in fit.comparisons if (c.earlier - 1, c.later - 2) == (window.place,) * 2)
    if pair.assumed_equal.all():
        return None, "The two sides share their responses by assumption."
    if not pair.tests or np.isnan(pair.p_values).all():
        return None, "There is no test of the difference here; compare the bands."
    variable, shock = np.unravel_index(np.nanargmin(pair.p_values), pair.p_values.shape)
    p_value = pair.tests[0].p_value
    if not p_value <= window.model.specification.level:
        return int(shock), f"The responses do not differ significantly ({p_phrase(p_value)})."
    return int(shock), (
        f"If this date is taken as known, the responses differ ({p_phrase(p_value)}), most clearly "
        f"that of {fit.variables[variable]} to the {fit.shocks[shock].removesuffix(' shock')} "
        "shock."
    )
