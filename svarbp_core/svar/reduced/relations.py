"""Linear restrictions on each cointegrating vector, and their maximum likelihood (Johansen 1995).

Vector i is `fixed[:, i]` plus any combination of the columns of `free[i]`. Its length does not
matter to the likelihood, so the search is over the space that they span together, and the
normalisation comes last.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, null_space
from scipy.optimize import minimize

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import FitError, InputError

_ROUNDS = 5  # of switching, which gains much at first and can then creep


@dataclass(frozen=True)
class Relations:
    fixed: Floats  # (terms, rank)
    free: tuple[Floats, ...]  # for each vector, orthonormal columns at right angles to `fixed`

    @classmethod
    def on_top(cls, terms: int, rank: int) -> "Relations":
        """The usual normalisation, with the identity in the first rows."""
        return cls(np.eye(terms, rank), (np.eye(terms)[:, rank:],) * rank)

    @classmethod
    def of(cls, equations: Sequence[tuple[Floats, Floats]]) -> "Relations":
        """From R and r of R β = r for each vector. Refused unless they identify all vectors."""
        fixed, free = [], []
        for number, (weights, values) in enumerate(equations, 1):
            if not values.any():
                raise InputError(
                    f"Relation {number} has no normalisation. Set one of its coefficients, as in "
                    f"beta[1, {number}] = 1."
                )
            sizes = np.abs(weights).max(axis=1)
            weights, values = weights / sizes[:, None], values / sizes
            fixed.append(np.linalg.lstsq(weights, values)[0])
            if np.abs(weights @ fixed[-1] - values).max() > 1e-9 * np.abs(values).max():
                raise InputError(
                    f"The restrictions on relation {number} contradict each other. Remove one."
                )
            fixed[-1][np.abs(fixed[-1]) < 1e-14 * np.abs(fixed[-1]).max()] = 0
            free.append(null_space(weights))
        relations = cls(np.transpose(fixed), tuple(free))
        relations._require_identification()
        return relations

    @property
    def overidentifying(self) -> int:
        terms, rank = self.fixed.shape
        return sum(terms - rank - own.shape[1] for own in self.free)

    @property
    def _spaces(self) -> list[Floats]:
        units = self.fixed / np.linalg.norm(self.fixed, axis=0)
        return [np.column_stack(pair) for pair in zip(units.T, self.free, strict=True)]

    @property
    def _varies(self) -> Booleans:
        moves = [np.abs(own).max(axis=1, initial=0) > 1e-12 for own in self.free]
        return np.array(moves, bool).reshape(self.fixed.shape[::-1]).T

    def _require_identification(self) -> None:
        """The rank condition at a random point: no mixture of the other vectors may satisfy one
        vector's restrictions."""
        random, spaces = np.random.default_rng(0), self._spaces
        point = np.column_stack([own @ random.standard_normal(own.shape[1]) for own in spaces])
        for i, own in enumerate(spaces if len(spaces) > 1 else ()):
            others = np.delete(point, i, axis=1)
            if np.linalg.matrix_rank(others - own @ own.T @ others, 1e-9) < len(spaces) - 1:
                raise InputError(
                    f"The restrictions do not identify relation {i + 1}: adding other relations to "
                    f"it would satisfy them too. Beside its normalisation it needs at least "
                    f"{len(spaces) - 1} that the others do not share, such as a zero on a series "
                    "that is in another relation."
                )

    def best(self, eigenvalues: Floats, directions: Floats) -> Floats:
        """The most likely vectors, of any length, from all of Johansen's eigenvalues and vectors.

        In the coordinates of those vectors they minimise det b'(I − Λ)b / det b'b.
        """
        spaces = [np.linalg.qr(np.linalg.solve(directions, own))[0] for own in self._spaces]
        left, rank = 1 - eigenvalues, len(spaces)
        nearest = np.column_stack([own @ np.linalg.svd(own[:rank])[2][0] for own in spaces])
        found = [_descend(nearest, spaces, left)] if _is_regular(nearest) else []
        # Over-identified vectors can have several optima, so other starts try too.
        if not found or (rank > 1 and self.overidentifying) or found[0] is None:
            random = np.random.default_rng(0)
            for _ in range(2 * rank):
                start = [own @ random.standard_normal(own.shape[1]) for own in spaces]
                found.append(_descend(np.column_stack(start), spaces, left))
        usable = [each for each in found if each is not None]
        if not usable:
            raise FitError("the data do not tell the restricted cointegrating vectors apart")
        return directions @ min(usable, key=lambda vectors: _loss(vectors, left)[0])

    def scales(self, vectors: Floats) -> Floats:
        """The diagonal matrix by which these vectors exceed their normalisation."""
        return np.diag((self.fixed * vectors).sum(axis=0) / (self.fixed**2).sum(axis=0))

    def exact(self, vectors: Floats) -> Floats:
        """Normalised vectors, without rounding error in the entries that are fixed."""
        return np.where(self._varies, vectors, self.fixed)

    def standard_errors(self, pull: Floats, levels: Floats) -> Floats:
        """From α'Σ⁻¹α, and the levels less what the short-run terms explain."""
        free = block_diag(*self.free) if self.free else np.empty((0, 0))
        if not free.size:
            return np.zeros_like(self.fixed)
        root = np.kron(np.linalg.cholesky(pull).T, np.linalg.qr(levels, mode="r")) @ free
        errors = np.linalg.norm(free @ np.linalg.inv(np.linalg.qr(root, mode="r")), axis=1)
        return errors.reshape(self.fixed.shape[::-1]).T * self._varies


def _is_regular(vectors: Floats) -> bool:
    return bool(np.linalg.cond(vectors / np.linalg.norm(vectors, axis=0)) < 1e5)


def _loss(vectors: Floats, left: Floats) -> tuple[float, Floats]:
    """Minus twice the log-likelihood of a period, but for a constant; and its gradient."""
    weighted = left[:, None] * vectors
    upper, lower = vectors.T @ weighted, vectors.T @ vectors
    slope = weighted @ np.linalg.inv(upper) - vectors @ np.linalg.inv(lower)
    return float(np.linalg.slogdet(upper)[1] - np.linalg.slogdet(lower)[1]), 2 * slope


def _descend(vectors: Floats, spaces: list[Floats], left: Floats) -> Floats | None:
    """Each vector in turn becomes the best given the others, and BFGS finishes. None if the
    vectors run into each other."""

    def joined(values: Floats) -> Floats:
        return (basis @ values).reshape(len(spaces), -1).T

    def loss(values: Floats) -> tuple[float, Floats]:
        value, slope = _loss(joined(values), left)
        return value, slope.T.ravel() @ basis

    basis, vectors = block_diag(*spaces), vectors.copy()
    try:
        for _ in range(_ROUNDS):
            for i, own in enumerate(spaces):
                vectors[:, i] = _given(np.delete(vectors, i, axis=1), own, left)
            if np.abs(loss(start := vectors.T.ravel() @ basis)[1]).max() < 1e-9:
                return vectors if _is_regular(vectors) else None
        found = minimize(loss, start, jac=True, method="BFGS", options={"gtol": 1e-9})
    except np.linalg.LinAlgError:
        return None
    settled = np.abs(found.jac).max() < 1e-6 and _is_regular(joined(found.x))
    return joined(found.x) if settled else None


def _given(others: Floats, space: Floats, left: Floats) -> Floats:
    """The vector of unit length in `space` that adds most to the others."""

    def net(weights: Floats) -> Floats:
        own, rest = weights[:, None] * space, np.linalg.qr(weights[:, None] * others)[0]
        return own - rest @ (rest.T @ own)

    _, sizes, turn = np.linalg.svd(net(np.ones_like(left)), full_matrices=False)
    white = (turn.T / sizes.clip(1e-9))[:, sizes > 1e-9]
    if not white.size:
        raise np.linalg.LinAlgError
    vector = space @ white @ np.linalg.svd(net(np.sqrt(left)) @ white)[2][-1]
    return vector / np.linalg.norm(vector)
