"""The evidence for two regimes that come and go as a Markov chain.

Given the states, the Bayes factor has a closed form. Importance sampling sums it over the states,
with a mixture of the conditional distributions that a short Gibbs run visits (Frühwirth-Schnatter
2004). The states are coded as ±½.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.special import betaln

from svarbp_core.arrays import Floats
from svarbp_core.svar.shapes.regression import Regression, log_mean, shares

# The chance of leaving a state is Beta(2, T/6), so it typically lasts a twelfth of the sample.
_EXITS, _STAYS = 2.0, 1 / 6
_CHAINS, _ROUNDS, _KEPT_ROUNDS, _DRAWS_EACH = 32, 14, 6, 2


@dataclass(frozen=True)
class Proposals:
    """Markov chains whose paths s are reweighted by exp(tilts · s)."""

    tilts: Floats  # [proposal, row]
    exits: Floats  # [proposal, state]: the chance of leaving it

    def draw(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        return draw_states(self.tilts, self.exits, random.random(self.tilts.shape))

    def log_density(self, states: Floats, log_totals: Floats) -> Floats:
        """Of the mixture of them all, with each also mirrored, since the labels are arbitrary."""
        stays, exits = _counts(states)
        fit, both = states @ self.tilts.T, []
        for sign in (1, -1):
            chances = self.exits[:, ::sign].T
            chain = stays @ np.log1p(-chances) + exits @ np.log(chances) + np.log(0.5)
            both.append(chain + sign * fit - log_totals)
        return log_mean(np.hstack(both), axis=1)


def recurring(
    regression: Regression, found: Sequence[int], random: np.random.Generator
) -> tuple[float, Floats]:
    """The log Bayes factor and the change (T, q). A quarter of the chains start from regimes that
    alternate at the cuts that were `found`, and the rest from the prior."""
    length = len(regression.x)
    exits = random.beta(_EXITS, _STAYS * length, (_CHAINS, 2))
    states, visited = Proposals(np.zeros((_CHAINS, length)), exits).draw(random)[0], []
    if found:
        states[: _CHAINS // 4] = np.searchsorted(sorted(found), range(length), "right") % 2 - 0.5
    for _ in range(_ROUNDS):
        visited.append(_given(regression, states, random))
        states = visited[-1].draw(random)[0]
    kept = visited[-_KEPT_ROUNDS:]
    mixture = Proposals(np.vstack([p.tilts for p in kept]), np.vstack([p.exits for p in kept]))
    drawn = [mixture.draw(random) for _ in range(_DRAWS_EACH)]
    states = np.vstack([paths for paths, _ in drawn])
    moments = _moments(regression, states, regression.overlaps(states))
    logs = regression.log_factors(*moments)
    logs += log_prior(states) - mixture.log_density(states, drawn[0][1])
    if not np.isfinite(logs).any():
        return -np.inf, np.zeros(regression.x.shape)
    return float(log_mean(logs)), states.T @ regression.means(*moments, shares(logs))


def log_prior(states: Floats) -> Floats:
    """A path with one switch is a break, and one with none is stability. Both are left out."""
    (stays, exits), usual = _counts(states), _STAYS * states.shape[1]
    logs = (betaln(_EXITS + exits, usual + stays) - betaln(_EXITS, usual)).sum(axis=1)
    return np.where(exits.sum(axis=1) > 1, logs + np.log(0.5), -np.inf)


def _counts(states: Floats) -> tuple[Floats, Floats]:
    """[path, state]: how often it is kept, and how often left."""
    moves, high = np.diff(states, axis=1), (states[:, :-1] > 0).sum(axis=1)
    exits = np.column_stack([(moves > 0).sum(axis=1), (moves < 0).sum(axis=1)])
    return np.column_stack([moves.shape[1] - high, high]) - 1.0 * exits, 1.0 * exits


def _moments(regression: Regression, states: Floats, overlaps: Floats) -> tuple[Floats, Floats]:
    length, width = regression.x.shape
    return length / 4 * np.eye(width) - overlaps @ overlaps.mT, states @ regression.scores


def _given(regression: Regression, states: Floats, random: np.random.Generator) -> Proposals:
    """Draw a cell, δ and the chances of leaving for each path, and return what they imply."""
    overlaps = regression.overlaps(states)
    information, scores = _moments(regression, states, overlaps)
    logs = regression.log_factors(information, scores)
    cells = [regression.cells[c] for c in (logs + random.gumbel(size=logs.shape)).argmax(axis=0)]
    places = np.arange(scores.shape[1])
    spread = np.array([np.sqrt(cell.variance) * (places < cell.width) for cell in cells])
    precision = np.eye(len(places)) + spread[:, :, None] * information * spread[:, None, :]
    noise = np.linalg.cholesky(precision) @ random.standard_normal((*scores.shape, 1))
    change = spread * np.linalg.solve(precision, (spread * scores)[..., None] + noise)[..., 0]
    errors = regression.errors + np.einsum("pq,pqk->pk", change, overlaps) @ regression.basis.T
    stays, exits = _counts(states)
    chances = random.beta(_EXITS + exits, _STAYS * states.shape[1] + stays)
    return Proposals(change @ regression.x.T * errors, chances)


@njit(cache=True, nogil=True, error_model="numpy")
def draw_states(tilts: Floats, exits: Floats, uniforms: Floats) -> tuple[Floats, Floats]:
    """A path from each proposal, and the log of the sum of its weights over all paths."""
    count, length = tilts.shape
    states, totals, high = np.empty((count, length)), np.empty(count), np.empty(length)
    for p in range(count):
        up, down, expected, total = exits[p, 0], exits[p, 1], 0.5, 0.0
        for t in range(length):
            size = abs(tilts[p, t])
            lesser = np.exp(-size)
            upper = expected * (1.0 if tilts[p, t] > 0 else lesser)
            both = upper + (1 - expected) * (lesser if tilts[p, t] > 0 else 1.0)
            high[t], total = upper / both, total + np.log(both) + size / 2
            expected = high[t] * (1 - down) + (1 - high[t]) * up
        totals[p], from_high, from_low = total, 1.0, 1.0
        for t in range(length - 1, -1, -1):
            upper = high[t] * from_high
            if uniforms[p, t] * (upper + (1 - high[t]) * from_low) < upper:
                states[p, t], from_high, from_low = 0.5, 1 - down, up
            else:
                states[p, t], from_high, from_low = -0.5, down, 1 - up
    return states, totals
