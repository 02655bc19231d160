"""Good luck or good policy: a change in volatility, split into shocks and their propagation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS
from svarbp_core.inference.result import Record
from svarbp_core.series.calendar.periods import frequency_of
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.moving_average import impulse_responses
from svarbp_core.svar.regimes.fitting import Fitted, fit_at
from svarbp_core.text import counted, rounded

_TEN_YEARS = {"annual": 10, "quarterly": 40, "monthly": 120}
_PARTS = ("shocks", "propagation")


@dataclass(frozen=True)
class VarianceChange(Record):
    """`values`, `lower` and `upper` are (4, variables): before, after, and the two parts."""

    earlier: int
    later: int
    horizon: int
    variables: tuple[str, ...]
    values: Floats
    lower: Floats
    upper: Floats

    def table(self) -> pd.DataFrame:
        columns = {"before": self.values[0], "after": self.values[1]}
        for place, part in enumerate(_PARTS, 2):
            ends = {f"{part}_lower": self.lower[place], f"{part}_upper": self.upper[place]}
            columns |= {part: self.values[place]} | ends
        table = pd.DataFrame(columns, pd.Index(self.variables, name="series"))
        table.attrs["horizon"] = self.horizon
        return table

    def sentence(self, i: int) -> str:
        before, after, *_ = self.values[:, i]
        clear = [
            p
            for p, a, b in zip(_PARTS, self.lower[2:, i], self.upper[2:, i], strict=True)
            if a * b > 0
        ]
        moved = (
            f"The standard deviation of {self.variables[i]} {'fell' if after < before else 'rose'} "
            f"from {rounded(before, '.3g')} to {rounded(after, '.3g')}"
        )
        if not clear:
            return f"{moved}, but neither part of that change is clearly different from zero."
        words = {
            "shocks": ("smaller shocks", "larger shocks"),
            "propagation": ("weaker propagation", "stronger propagation"),
        }
        sizes = dict(zip(_PARTS, self.values[2:, i], strict=True))
        causes = [
            f"{words[p][int(sizes[p] > 0)]} {'added' if sizes[p] > 0 else 'took off'} "
            f"{rounded(abs(sizes[p]), '.3g')}"
            for p in clear
        ]
        rest = [
            f"; the part of the {p} is within its margin of error" for p in _PARTS if p not in clear
        ]
        return f"{moved}: {' and '.join(causes)}{''.join(rest)}."

    def to_dict(self) -> dict[str, object]:
        return super().to_dict() | {
            "sentences": list(map(self.sentence, range(len(self.variables))))
        }


def variance_change(
    model: Model, fitted: Fitted, earlier: int, later: int, horizon: int | None = None
) -> VarianceChange:
    """Each part is the average over the two orders of swapping (Stock and Watson 2002). The regimes
    are counted from 0."""
    if earlier == later:
        raise InputError("Give two different regimes to compare.")
    if horizon is not None and horizon not in range(1001):
        raise InputError("The horizon must be a whole number from 0 to 1000.")
    fitted = with_covariances(model, fitted)
    fits, design = fitted.fits, fitted.fits.design
    if horizon is None:
        horizon = _horizon(model, max(fits.largest_roots[r] for r in (earlier, later)))

    def parts(parameters: Floats) -> Floats:
        def size(slopes: int, shocks: int) -> Floats:
            impact = parameters[..., shocks, :, design.k :]
            paths = impulse_responses(parameters[..., slopes, :, :], impact, design.lags, horizon)
            return np.sqrt((paths**2).sum(axis=(-3, -1)))

        before, after = size(earlier, earlier), size(later, later)
        shocks = (size(earlier, later) - before + after - size(later, earlier)) / 2
        return np.stack([before, after, shocks, after - before - shocks], axis=-2)

    with np.errstate(over="ignore", invalid="ignore"):
        found = fitted.sampling_error.through(parts)
    if not np.isfinite(found.errors).all():
        raise InputError(
            f"Over {counted(horizon, 'period')} the variances of these regimes explode. Give a "
            "shorter horizon."
        )
    values, band = found.estimate, found.band(model.specification.band_level)
    values, lower, upper = (np.where(abs(x) > 1e-12 * values[0], x, 0) for x in (values, *band))
    return VarianceChange(earlier + 1, later + 1, horizon, design.variables, values, lower, upper)


def with_covariances(model: Model, fitted: Fitted) -> Fitted:
    """A fit whose B B' estimates the errors' covariance, as that of some shocks or of a set does
    not."""
    fits = fitted.fits
    if fits.scheme.pivots is None and fitted.source != "posterior":
        return fitted
    plain = model.by_cholesky(slopes="common" if fits.estimator.common_slopes else "separate")
    return fit_at(plain, fits.design.timeline.dates(fits.cuts), IN_PROCESS, fitted.changes)


def _horizon(model: Model, root: float) -> int:
    """Ten years, since near a unit root the unconditional variance is all but unknown; less if an
    explosive root would double a shock before then."""
    usual = _TEN_YEARS.get(frequency_of(model.frame.index) or "", 40)
    return usual if root**usual <= 2 else max(int(np.log(2) / np.log(root)), 1)
