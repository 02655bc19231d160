"""Which series sets the size of each shock, where that is not one standard deviation."""

from collections.abc import Iterator

import numpy as np

from svarbp_core.errors import InputError
from svarbp_core.inference.result import Note, Remedy
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.schemes.sign import Sign
from svarbp_core.svar.identification.sign_sets.statements import shock_phrase
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.fitting import Fitted
from svarbp_core.text import rounded

_IMPLAUSIBLE = 10  # standard deviations


def scaled_by(model: Model) -> tuple[str, ...] | None:
    """For each shock in the user's order, the series whose impact is `shock_size`."""
    if model.specification.shock_size == "sd":
        return None
    own = model.scheme.pivots or range(model.design.n)
    return tuple(model.design.variables[own[j]] for j in model.shock_labels()[0].order)


def require_scalable(model: Model, fits: RegimeFits) -> None:
    """Refuse to scale a shock by a series that it does not move on impact."""
    if (series := scaled_by(model)) is None:
        return
    identified = [own.parameters for own in fits.estimates if own.identified]
    for parameters in identified:
        for j in np.flatnonzero(np.isnan(model.responses()(parameters)[0]).any(axis=0)):
            way = "Reorder the series or the shocks, so that each shock moves its own series"
            if isinstance(model.scheme, Sign):
                way = "Name another series with scale_by (--scale-by)"
            raise InputError(
                f"The size of {shock_phrase(model.shock_labels()[1][j])} is set by its impact on "
                f"{series[j]}, which is zero. {way}, or use shocks of one standard deviation."
            )


def scaling_notes(model: Model, fitted: Fitted) -> Iterator[Note]:
    """Under signs a shock has no series of its own, so the one that was taken is always named."""
    scheme, size = model.scheme, model.responses().size
    if not isinstance(scheme, Sign) or scaled_by(model) is None:
        return
    rules, named, k = scheme.rules, dict(scheme.options.scale_by), model.design.k
    for j, (shock, shown) in enumerate(zip(rules.shocks, model.own_shock_names(), strict=True)):
        series, error = rules.own_series(shock), fitted.sampling_error
        impacts = np.abs((error.estimate + error.errors)[..., scheme.pivots[j], k + j])
        if np.isnan(impacts).all():
            continue
        deviations, sign = abs(size) / np.nanmedian(impacts), rules.impact_sign(shock, series)
        text = (
            f"The size of {shock_phrase(shown)} is set so that it moves {series} by {abs(size):g} "
            f"on impact, which takes about {rounded(deviations, '.2g')} standard deviations."
        )
        others = [
            name
            for name in scheme.variables
            if name != series and rules.impact_sign(shock, name) in ("+", "-")
        ]
        if sign is None:
            text += (
                f" No restriction signs that impact, so it may be near zero, and the scaled "
                f"responses are erratic. Restrict {series} on impact, or name another series with "
                "scale_by (--scale-by)."
            )
            yield Note("responses", text, "warning")
        elif others and not named.keys() & {"", shock}:
            remedy = Remedy(f"Scale it by {others[0]}", {"scale_by": named | {shock: others[0]}})
            text += " To scale it by another series, name that with scale_by (--scale-by)."
            yield Note(
                "responses", text, "warning" if deviations > _IMPLAUSIBLE else "remark", remedy
            )
        else:
            yield Note("responses", text, "remark")
