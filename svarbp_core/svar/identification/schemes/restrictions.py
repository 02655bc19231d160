"""Restrictions within and across regimes (Bacchiocchi and Fanelli 2012)."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.inference.literature import BACCHIOCCHI_FANELLI
from svarbp_core.settings import as_tuple
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.options import Control, SchemeOptions, restriction_cells
from svarbp_core.svar.identification.pattern import parse_pattern
from svarbp_core.svar.identification.structure import Likelihood, LinearStructure, check_pattern

_STARTS = 160


class PatternOptions(SchemeOptions):
    pattern: str | tuple[tuple[tuple[str, ...], ...], ...] = Field(
        default="M1",
        description="Restrictions: M1 to M4, or C | Q1 | ... with ; between rows, as "
        "'* 0; * * | * 0; 0 *'",
    )

    @field_validator("pattern", mode="before")
    @classmethod
    def _grids(cls, value: Any) -> Any:
        if isinstance(value, str) and re.fullmatch(r"\s*[Mm]\d\s*", value):
            return value.strip().upper()
        value = [value] if isinstance(value, pd.DataFrame) else value
        grids = value.split("|") if isinstance(value, str) else as_tuple(value) or ()
        return [restriction_cells(grid) for grid in grids]


class Restrictions(JointScheme):
    name = "restrictions"
    title = "Restrictions across regimes"
    description = (
        "Zeros and ties in the impact matrix and in its changes, set on the Regimes page "
        "(Bacchiocchi and Fanelli 2012)."
    )
    Options = PatternOptions
    controls = (Control("pattern", "Restrictions", "pattern"),)
    references = (BACCHIOCCHI_FANELLI,)

    def method(self) -> str:
        return f"by restrictions within and across regimes, following {BACCHIOCCHI_FANELLI}"

    def search(self, moments: Floats, lengths: Floats) -> JointFit:
        regimes, n = moments.shape[:2]
        pattern = parse_pattern(self.options.pattern, n, regimes)
        if not (check := check_pattern(pattern)).identified:
            raise InputError(check.verdict)
        structure = LinearStructure(pattern)
        likelihood = Likelihood(structure, moments, lengths)
        found = likelihood.best_of([structure.nearest(b) for b in _factors(moments)])
        found = [(_signed(structure, point), height) for point, height in found]
        found.sort(key=lambda optimum: _preference(structure.impacts(optimum[0])), reverse=True)
        point, height = found[0]
        if loose := structure.loose(point, 1e-5):
            raise FitError(
                f"the rank condition fails at the estimate: these data do not pin down "
                f"{', '.join(loose)}"
            )
        distinct = [_upright(structure.impacts(point))]
        scale = np.sqrt(np.diagonal(moments, axis1=1, axis2=2))[..., None]
        for other, _ in found[1:]:
            impacts = _upright(structure.impacts(other))
            if all(np.abs((impacts - known) / scale).max() > 1e-3 for known in distinct):
                distinct.append(impacts)
        matrices = pattern.fixed + np.tensordot(point, pattern.basis, 1)
        named = {f"Q{i}" if i else "C": matrix for i, matrix in enumerate(matrices)}
        return JointFit(likelihood, point, height, tuple(distinct[1:]), named)


def _factors(moments: Floats) -> list[Floats]:
    """Square roots of the covariances: the Cholesky factors, and random turns of them."""
    random, factors = np.random.default_rng(0), np.linalg.cholesky(moments)
    starts = [factors]
    for number in range(1, _STARTS):
        size = moments.shape[1:] if number % 2 else moments.shape
        near_identity = np.eye(size[-1]) * (number % 4 < 2) * 2
        left, _, right = np.linalg.svd(random.standard_normal(size) + near_identity)
        starts.append(factors @ left @ right)
    return starts  # type: ignore[return-value]


def _signed(structure: LinearStructure, point: Floats) -> Floats:
    """Reverse the shocks with a negative diagonal in C, as far as the restrictions allow."""
    for j in np.flatnonzero(np.diag(structure.impacts(point)[0]) < 0):
        wanted = structure.impacts(point)
        wanted[:, :, j] *= -1
        if np.allclose(structure.impacts(other := structure.nearest(wanted)), wanted, atol=0):
            point = other
    return point


def _preference(impacts: Floats) -> tuple[int, float]:
    """Among equal optima: positive diagonals first, then the shocks nearest their own variables."""
    own = np.diagonal(impacts / np.linalg.norm(impacts, axis=-1, keepdims=True), axis1=1, axis2=2)
    return int((own > 0).sum()), float(np.abs(own).sum())


def _upright(impacts: Floats) -> Floats:
    """Columns signed by their diagonal, or by their largest entry where that is zero."""
    own = np.diagonal(impacts, axis1=1, axis2=2)
    largest = np.take_along_axis(impacts, np.abs(impacts).argmax(axis=1)[:, None], 1)[:, 0]
    return impacts * np.sign(np.where(own == 0, largest, own))[:, None, :]
