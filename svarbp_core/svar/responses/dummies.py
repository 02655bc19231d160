"""The sampling error of coefficients that rest on a few periods, as a dummy's does.

Such a coefficient absorbs the errors of its periods, so neither their residuals nor refits without
them show how uncertain it is. Those periods are taken to have the errors of their regime.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats, Integers
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.sharing import expanded

_FEWEST_GROUPS = 4  # of the jackknife, for it to measure a coefficient's variance


@dataclass(frozen=True)
class FewPeriods:
    """The periods that such coefficients rest on, and what their errors do to the parameters."""

    rows: Integers
    directions: Floats  # (rows × n, regimes, n, k + n): one for each shock of each period

    @classmethod
    def of(cls, fits: RegimeFits, groups: Sequence[Integers]) -> "FewPeriods":
        design, layout = fits.design, fits.sharing.coefficients
        terms = [*[design.n * design.lags] * design.constant, *design.exogenous]
        group_of = np.zeros(design.length, np.int64)
        for number, rows in enumerate(groups):
            group_of[rows] = number
        effects = np.zeros((design.length, len(layout), design.n, len(terms)))
        for i in range(design.n if terms else 0):
            places, columns = expanded(design.z[:, terms], fits.regimes, layout[:, i, terms])
            usual = _usual_values(fits, places, columns)
            unusual = columns - usual
            few = [len(set(group_of[own != 0])) < _FEWEST_GROUPS for own in unusual.T]
            if not any(few):
                continue
            weights = np.zeros_like(columns)
            weights[:, few] = np.linalg.pinv(unusual[:, few]).T
            weights[~unusual[:, few].any(axis=1)] = 0
            effects[:, :, i] = weights[:, places]
            if design.constant:  # it takes up what a dummy adds in its usual periods
                firsts = usual[[rows.start for rows in fits.regimes]]
                effects[:, :, i, 0] -= weights @ firsts.T
        rows = np.flatnonzero(effects.any(axis=(1, 2, 3)))
        directions = np.zeros((len(rows), design.n, *fits.parameters.shape))
        if len(rows):
            roots = np.linalg.cholesky(fits.error_covariances)
            own = roots[np.searchsorted(fits.cuts, rows, side="right")]
            directions[..., terms] = np.einsum("trik,tij->tjrik", effects[rows], own)
        return cls(rows, directions.reshape(-1, *directions.shape[2:]))


def _usual_values(fits: RegimeFits, places: Integers, columns: Floats) -> Floats:
    """Each exogenous column's median, in the periods to which its coefficient applies."""
    usual, lengths = np.zeros_like(columns), [rows.stop - rows.start for rows in fits.regimes]
    for own in places.T[1:] if fits.design.constant else ():
        for column in set(own.tolist()):
            applies = (own == column).repeat(lengths)
            usual[applies, column] = np.median(columns[applies, column])
    return usual
