"""The card with the bounds of the identified set, for a scheme that has them."""

from collections.abc import Iterator

from svarbp_core.svar.regimes.check_charts import identified_set_chart
from svarbp_core.svar.tasks.main import SERIES

from ..page import Context, Exhibit
from ..widgets.messages import remark, warnings
from .estimates import fit_card, fit_of, shock_choice
from .picking import picked


def _bounds(context: Context) -> Iterator[Exhibit]:
    fit = fit_of(context)
    if "set_lower" not in fit["regimes"][0]:
        return
    frequency = context.result(SERIES)["frequency"]
    yield identified_set_chart(fit, shock_choice(context, fit)[0], frequency, picked(context, fit))
    exact = all(regime["set_exact"] for regime in fit["regimes"])
    yield remark(
        "The shaded range holds every response that the restrictions allow at the VAR's point "
        "estimate, without sampling error. "
        + (
            "The bounds are exact. "
            if exact
            else "The bounds come from simulation, so the range is a little too narrow. "
        )
        + "The line is the draw nearest the median, on which the historical decomposition rests."
    )
    yield warnings(
        f"Regime {number} has no bounds: no shock was found that satisfies the restrictions at its "
        "point estimate."
        for number, regime in enumerate(fit["regimes"], 1)
        if regime["set_lower"][0][0][0] is None
    )


IDENTIFIED_SET = fit_card(
    "identified-set",
    _bounds,
    "What the restrictions alone imply",
    "Unlike the posterior bands, these bounds owe nothing to the prior over rotations (Gafarov, "
    "Meier and Montiel Olea 2018).",
    views=("shocks", "picked"),
    optional=True,
)
