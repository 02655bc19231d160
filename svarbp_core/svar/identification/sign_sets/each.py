"""One rotation for each of many reduced forms that another model has drawn."""

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.svar.identification.estimate import completed
from svarbp_core.svar.identification.sign_sets.conditions import Conditions
from svarbp_core.svar.identification.sign_sets.rules import Rules
from svarbp_core.svar.identification.sign_sets.sampler import accepted_rotations, hardest

_TRIES = (64, 512, 4096)  # for the reduced forms that still have none
_CANDIDATES_AT_ONCE = 100_000
_FEWEST = 19


def rotated(rules: Rules, lags: int, parameters: Floats, random: np.random.Generator) -> Floats:
    """These draws (draws, n, k + n), each with impacts drawn uniformly from those that meet the
    sign and zero restrictions. A draw for which none is found has impacts of NaN."""
    n, parameters = len(rules.variables), parameters.copy()
    conditions = Conditions.of(rules.restrictions, (), rules.variables, lags, None)
    roots, coefficients = parameters[..., -n:], parameters[..., :-n]
    covariances = roots @ roots.mT
    factors: Floats = np.linalg.cholesky(covariances).astype(float)
    table = conditions.table(coefficients, factors, np.empty((len(roots), 0, n)), None)
    open_, found = np.ones(len(roots), dtype=bool), np.zeros(len(roots), dtype=bool)
    if conditions.long_run:
        open_ = np.array([conditions.is_stable(each) for each in coefficients])
    for tries in _TRIES:
        wanting, size = np.flatnonzero(open_ & ~found), _CANDIDATES_AT_ONCE // tries
        for first in range(0, len(wanting), size):
            part = wanting[first : first + size]
            models, rotations = accepted_rotations(conditions, table[part], tries, random)
            models, places = np.unique(models, return_index=True)
            done = part[models]
            roots[done] = completed(factors[done] @ rotations[places], covariances[done])
            found[done] = True
    if found.sum() < min(_FEWEST, len(found)):
        advice = hardest(conditions, table, random)
        if open_.sum() < _FEWEST:
            advice = "Most draws are unstable, and have no long run to restrict"
        raise FitError(
            f"Only {found.sum()} of {len(found):,} draws have shocks that satisfy the "
            f"restrictions. {advice}."
        )
    roots[~found] = np.nan
    return parameters
