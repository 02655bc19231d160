"""Gaussian quasi-ML of impact matrices that are tied across regimes, and their identification."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.svar.identification.newton import MOST_STEPS, maximise
from svarbp_core.svar.identification.pattern import Pattern
from svarbp_core.text import listed

_RANK_TRIALS = 3


class Structure:
    """Impact matrices (regimes, n, n) as a function of named parameters."""

    names: tuple[str, ...]

    def impacts(self, point: Floats) -> Floats:
        raise NotImplementedError

    def slopes(self, point: Floats) -> Floats:
        """Their derivatives: (parameters, regimes, n, n)."""
        raise NotImplementedError

    def relative_slopes(self, point: Floats) -> Floats:
        """B⁻¹ dB, which is free of the variables' units."""
        return np.linalg.inv(self.impacts(point)) @ self.slopes(point)

    def loose(self, point: Floats, tolerance: float) -> tuple[str, ...]:
        """The parameters that can move without changing any covariance; none if the matrix (41)
        of Bacchiocchi and Fanelli (2012) has full column rank here."""
        moves = self.relative_slopes(point)
        rows, others = np.triu_indices(moves.shape[-1])  # the lower half would only repeat them
        weights = np.where(rows == others, 1, np.sqrt(2))
        columns = ((moves + moves.mT)[..., rows, others] * weights).reshape(len(point), -1)
        sizes = np.linalg.norm(moves.reshape(len(point), -1), axis=1, keepdims=True)
        columns = columns / np.maximum(sizes, 1e-300)
        directions, values, _ = np.linalg.svd(columns, len(point) > columns.shape[1])
        weight = (directions[:, int((values > tolerance).sum()) :] ** 2).sum(axis=1)
        return tuple(name for name, w in zip(self.names, weight, strict=True) if w > 1e-8)

    def loose_in_general(self, points: Sequence[Floats]) -> tuple[str, ...]:
        """The rank is the same almost everywhere, so the best of a few random points decides: one
        can fall short of it through rounding, but cannot exceed it."""
        loose = self.names
        for point in points[:_RANK_TRIALS]:
            if not (loose := min(loose, self.loose(point, 1e-9), key=len)):
                break
        return loose


def regular_points(matrices: Callable[[Floats], Floats], count: int) -> list[Floats]:
    """Parameters drawn uniformly from −1.5 to 1.5 at which the matrices are regular, the best
    conditioned first."""
    points = np.random.default_rng(0).uniform(-1.5, 1.5, (100, count))
    conditions = np.array([np.linalg.cond(matrices(point)).max() for point in points])
    return [points[i] for i in np.argsort(conditions) if conditions[i] < 1e8]


class LinearStructure(Structure):
    """C in the first regime, C + Q_i in the others."""

    def __init__(self, pattern: Pattern) -> None:
        self.names, self.pattern = pattern.names, pattern
        self._slopes, self._fixed = pattern.basis.copy(), pattern.fixed.copy()
        self._slopes[:, 1:] += pattern.basis[:, :1]
        self._fixed[1:] += pattern.fixed[:1]

    def impacts(self, point: Floats) -> Floats:
        return self._fixed + np.tensordot(point, self._slopes, 1)

    def slopes(self, point: Floats) -> Floats:
        return self._slopes

    def nearest(self, impacts: Floats) -> Floats:
        """The parameters whose matrices are closest to these, each row in its own units."""
        scale = np.linalg.norm(impacts, axis=-1, keepdims=True)
        columns = (self._slopes / scale).reshape(len(self.names), -1).T
        sizes = np.linalg.norm(columns, axis=0)
        return (
            np.linalg.lstsq(columns / sizes, ((impacts - self._fixed) / scale).ravel())[0] / sizes
        )


@dataclass(frozen=True)
class Likelihood:
    """Of regimes with these residual second moments and numbers of observations."""

    structure: Structure
    moments: Floats
    lengths: Floats

    def maximum(
        self, start: Floats, reach: Floats | None = None, steps: int = MOST_STEPS
    ) -> tuple[Floats, float]:
        """The parameters and the log-likelihood. An ascent that takes a parameter beyond its
        `reach` is on its way to infinity, and fails."""

        def derivatives(point: Floats) -> tuple[Floats, Floats]:
            if reach is not None and (np.abs(point) > reach).any():
                raise FitError("the likelihood has no maximum in this direction")
            return self._derivatives(point)

        point, height = maximise(self._value, derivatives, start, steps=steps)
        constant = self.moments.shape[-1] * np.log(2 * np.pi) / 2
        return point, float(self.lengths.sum() * (height - constant))

    def best_of(self, starts: Sequence[Floats]) -> list[tuple[Floats, float]]:
        """Every maximum found from the starts that is as high as the highest."""
        found = []
        for start in starts:
            try:
                found.append(self.maximum(start))
            except (FitError, np.linalg.LinAlgError):
                continue
        if not found:
            raise FitError("the search for the likelihood's maximum failed from every start")
        highest = max(height for _, height in found)
        return [(point, height) for point, height in found if height > highest - 1e-6]

    def overidentification(self, point: Floats) -> Outcome | None:
        regimes, n = self.moments.shape[:2]
        df = regimes * n * (n + 1) // 2 - len(point)
        free = -(self._shares @ np.linalg.slogdet(self.moments)[1] + n) / 2
        statistic = max(2 * self.lengths.sum() * (free - self._value(point)), 0)
        return Outcome.chi_squared("LR", "The restrictions hold", statistic, df) if df else None

    def standard_errors(self, point: Floats, shocks: Sequence[Floats]) -> tuple[Floats, Floats]:
        """From the information matrix, and from the sandwich that allows fat tails."""
        moves = self.structure.relative_slopes(point)
        both = moves + moves.mT
        inverse = np.linalg.inv(np.einsum("s,psij,qsij->pq", self.lengths / 2, both, both))
        scores = [np.einsum("ti,pij,tj->tp", e, moves[:, s], e) for s, e in enumerate(shocks)]
        errors = np.concatenate([part - part.mean(axis=0) for part in scores]) @ inverse
        return np.sqrt(np.diag(inverse)), np.linalg.norm(errors, axis=0)

    @property
    def _shares(self) -> Floats:
        return self.lengths / self.lengths.sum()

    def _value(self, point: Floats) -> float:
        impacts = self.structure.impacts(point)
        size = np.linalg.slogdet(impacts)[1]
        if not np.isfinite(size).all():
            return -np.inf
        unmix = np.linalg.inv(impacts)
        return float(-self._shares @ (size + (unmix @ self.moments * unmix).sum(axis=(1, 2)) / 2))

    def _derivatives(self, point: Floats) -> tuple[Floats, Floats]:
        unmix = np.linalg.inv(self.structure.impacts(point))
        moves, white = unmix @ self.structure.slopes(point), unmix @ self.moments @ unmix.mT
        weighted = (moves * self._shares[:, None, None]).reshape(len(point), -1)
        gradient = weighted @ (white - np.eye(white.shape[-1])).ravel()
        paired = white @ moves.mT + moves.mT @ white + moves @ white - moves.mT
        return gradient, weighted @ paired.reshape(len(point), -1).T


@dataclass(frozen=True)
class RankCheck:
    """The order and rank conditions of Bacchiocchi and Fanelli (2012, Propositions 1 and 2)."""

    identified: bool
    parameters: int
    overidentifying: int
    loose: tuple[str, ...]
    verdict: str


def check_pattern(pattern: Pattern) -> RankCheck:
    """The paper's algorithm: the rank at random parameters."""
    structure, (count, regimes, n, _) = LinearStructure(pattern), pattern.basis.shape
    spare = regimes * n * (n + 1) // 2 - count
    if not (regular := regular_points(structure.impacts, count)):
        verdict = (
            "The pattern makes an impact matrix singular. Free more cells, on the diagonal first."
        )
        return RankCheck(False, count, spare, pattern.names, verdict)
    if loose := structure.loose_in_general(regular):
        cause = (
            f"{-spare} more parameters than covariances"
            if spare < 0
            else "the rank condition fails"
        )
        named = listed(loose, limit=40) if len(loose) > 40 else ", ".join(loose)
        verdict = f"Not identified ({cause}): nothing pins down {named}. Restrict some of these."
    else:
        tested = f"with {spare} restrictions to test" if spare else "exactly"
        verdict = f"Locally identified, {tested}: {count} parameters, {count + spare} covariances."
    return RankCheck(not loose, count, spare, loose, verdict)
