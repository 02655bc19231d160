"""A second scheme's responses, to draw over the first's (Lütkepohl and Strohsal 2025, Figure 2)."""

from typing import TYPE_CHECKING

import numpy as np

from svarbp_core.errors import InputError
from svarbp_core.inference.result import plain
from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.matching import pair_shocks

if TYPE_CHECKING:
    from svarbp_core.svar.regimes.result import Regimes


def overlay_on(fit: Json, other: "Regimes") -> Json:
    """The responses of `other`, with each shock in the place of the one that it is most like."""
    theirs = {"variables": other.variables, "breaks": other.breaks}
    differing = [name for name, values in theirs.items() if list(values) != fit[name]]
    if differing or len(other.regimes[0].irf) != len(fit["regimes"][0]["irf"]):
        raise InputError(
            "An overlay needs the same variables, breaks and horizon, and this one differs in its "
            f"{[*differing, 'horizon'][0]}. Fit it again, or give only the name of its scheme."
        )
    paths = []
    for r, (own, shown) in enumerate(zip(other.regimes, fit["regimes"], strict=True)):
        rest = other._fitted.fits.estimates[r].impact[:, len(other.shocks) :]
        square, reference = np.hstack([own.impact, rest]), np.array(shown["impact"], float)
        paths.append(own.irf @ pair_shocks(square, len(other.shocks), reference))
    return {"scheme": other.scheme, "irf": plain(paths), "notes": plain(other.notes)}


def doubts(overlay: Json) -> list[str]:
    """What to know about the identification of the overlaid shocks."""
    notes = overlay.get("notes", ())
    return [f"Overlay: {note['text']}" for note in notes if note["topic"] == "identification"]
