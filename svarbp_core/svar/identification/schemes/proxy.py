"""One shock from an external instrument (Stock and Watson 2012; Mertens and Ravn 2013)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.export.table import Cell, PValue, Table
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.literature import Work
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.svar.identification.estimate import (
    Estimate,
    FittedRegime,
    ReducedForm,
    Request,
    completed_from,
)
from svarbp_core.svar.identification.instrument import (
    ProxyOptions,
    column_of,
    covariances,
    covered,
    doubt,
    first_stage,
    identifies,
    is_weak,
    products,
    strength_table,
    values_needed,
)
from svarbp_core.svar.identification.options import Control, positions
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.weak_instruments import (
    direction_break,
    equal_directions,
    ratio_sets,
)

_MERTENS_RAVN = Work(
    "Mertens and Ravn (2013)",
    "Mertens, K. and Ravn, M. O. (2013). The dynamic effects of personal and corporate income tax "
    "changes in the United States. American Economic Review 103, 1212–1247.",
)
_OLEA = Work(
    "Montiel Olea, Stock and Watson (2021)",
    "Montiel Olea, J. L., Stock, J. H. and Watson, M. W. (2021). Inference in structural vector "
    "autoregressions identified with an external instrument. Journal of Econometrics 225, 74–87.",
)


class Proxy(Scheme):
    name = "proxy"
    title = "External instrument"
    description = (
        "One shock, from a series that moves with it and with no other shock (Mertens and Ravn "
        "2013). The instrument may cover only part of the sample."
    )
    Options = ProxyOptions
    controls = (
        Control("instrument", "Instrument", "series", "choose a series"),
        Control("target", "The shock raises", "variable", "the first series"),
    )
    references = (_MERTENS_RAVN, _OLEA)
    # Random signs would leave the products of errors and instrument as they are.
    resampling = "block"
    resamples_further = True

    def check(self) -> None:
        if self.options.instrument is None:
            raise InputError(
                "The proxy scheme needs an external instrument. Name its series with instrument "
                "(--instrument), or choose another scheme."
            )
        positions([self.options.target or self.variables[0]], self.variables, "target")

    @property
    def pivots(self) -> tuple[int]:
        return (self.variables.index(self.options.target or self.variables[0]),)

    def further(self, series: pd.DataFrame) -> pd.DataFrame:
        return column_of(series, self.options.instrument, len(self.variables))

    @property
    def instrument(self) -> str | None:
        return self.options.instrument

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        """The impact is the errors' covariance with the instrument, scaled to one standard
        deviation over the periods that the instrument covers."""
        instrument, errors = np.asarray(reduced.further)[:, 0], reduced.residuals
        if not identifies(instrument, errors):
            return Estimate.unidentified(reduced)
        known, covariance = ~np.isnan(instrument), reduced.covariance
        if (count := np.count_nonzero(known)) < len(known):
            # The usual divisor takes all the regressors from these periods alone, as Gertler and
            # Karadi's does. That is harmless unless they are few, so it may cost a tenth at most.
            whole = (errors.T @ errors).diagonal() @ (1 / covariance.diagonal()) / errors.shape[1]
            divisor = max(count - max(len(known) - whole, 0), 0.9 * whole * count / len(known))
            errors, instrument = errors.compress(known, axis=0), instrument[known]
            errors = errors - np.ones(count) @ errors / count
            covariance = errors.T @ errors / divisor
        column = (instrument - instrument.sum() / count) @ errors
        column *= np.copysign(1, column[self.pivots[0]])
        return Estimate.of(reduced.coefficients, completed_from(column, covariance))

    def residuals_needed(self, n: int) -> int:
        return values_needed(n)

    def method(self) -> str:
        return (
            f"in part: one shock, which raises {self.variables[self.pivots[0]]}, by the external "
            f"instrument {self.options.instrument}, as in {_MERTENS_RAVN}, and scaled over the "
            "periods that the instrument covers"
        )

    def first_stage(self, regime: FittedRegime) -> dict[str, float] | None:
        return first_stage(regime, self.pivots[0]) if regime.estimate.identified else None

    def strength(self, regime: FittedRegime) -> tuple[str, Floats, Booleans]:
        stage = self.first_stage(regime)
        value = np.array([stage["wald"] if stage else np.nan])
        return "first-stage Wald statistic", value, np.array([not stage or is_weak(regime, stage)])

    def cautions(self, regime: FittedRegime, names: Sequence[str]) -> Iterator[str]:
        name, stage = self.options.instrument, self.first_stage(regime)
        if stage and (text := doubt(name, regime, stage)):
            enough = stage["observations"] >= values_needed(regime.design.n)
            yield text + (
                " Rely on the Anderson–Rubin sets, which come with a shock of a unit impact, and "
                "on the test of equal relative impacts. Other bands and tests assume a strong "
                "instrument."
                if enough
                else ""
            )

    def band_method(self, settings: Any) -> str | None:
        """The block bootstrap replaces these sets only where it is asked for by name."""
        if settings.shock_size == "sd" or (settings.draws and settings.bootstrap == "block"):
            return None
        return f"Anderson–Rubin sets, following {_OLEA}"

    def bands(self, regime: FittedRegime, request: Request) -> tuple[Floats, ...] | None:
        if not regime.estimate.identified or not self.band_method(request.settings):
            return None
        target, both = self.pivots[0], _slopes_and_covariances(regime)
        numerators = both.through(lambda values: request.paths(values, values[..., -1:]))
        denominator = both.linear(lambda values: values[..., target, -1])
        ends = np.array(ratio_sets(numerators, denominator, request.settings.band_level))
        ends[:, 0, target, 0] = 1, 1, np.nan, np.nan
        size = request.responses(regime.estimate.parameters)[0, target, 0]
        return tuple(size * ends[[0, 1, 2, 3] if size > 0 else [1, 0, 3, 2]])

    def details(self, regime: FittedRegime, request: Request) -> Mapping[str, Any]:
        found, settings = None, request.settings
        if regime.estimate.identified and regime.design.n > 1:
            random = generator(settings.seed, Stream.ROTATION, 1)
            found = direction_break(products(regime), settings.trim, random)
        change = found and {
            "date": regime.design.timeline.labels[np.flatnonzero(covered(regime))[found[0] - 1]],
            "statistic": found[1],
            "p_value": found[2],
        }
        return {"first_stage": self.first_stage(regime), "impact_break": change}

    def tests_across(self, regimes: Sequence[FittedRegime], request: Request) -> list[Outcome]:
        parts = [products(regime) for regime in regimes if regime.estimate.identified]
        if len(parts) < 2 or len(self.variables) < 2:
            return []
        found = equal_directions(parts, generator(request.settings.seed, Stream.ROTATION, 0))
        null = f"The relative impact of {request.names[0]} is constant"
        return [
            Outcome("Anderson–Rubin", null, *found, (len(parts) - 1) * (len(self.variables) - 1))
        ]

    @classmethod
    def tables(cls, fit: Mapping[str, Any]) -> Iterator[Table]:
        changes: list[list[Cell]] = []
        for number, regime in enumerate(fit["regimes"], 1):
            if change := regime["impact_break"]:
                cells = change["date"], change["statistic"], PValue(change["p_value"])
                changes.append([f"Regime {number}", *cells])
        yield strength_table(fit)
        if changes:
            title = "Test of constant relative impacts within a regime, at an unknown date"
            yield Table(title, ["", "Likeliest date", "Statistic", "p"], changes)


def _slopes_and_covariances(regime: FittedRegime) -> SamplingError:
    """[coefficients | those sums]. Slopes that rest on other regimes too count as independent."""
    sums, (n, k) = covariances(regime), regime.estimate.coefficients.shape
    if regime.coefficient_errors is None:
        basis, root = np.linalg.qr(regime.design.z)
        slopes = regime.residuals[:, :, None] * np.linalg.solve(root, basis.T).T[:, None]
        errors = np.concatenate([slopes, sums.errors[..., None]], axis=-1)
    else:
        count = len(regime.coefficient_errors)
        errors = np.zeros((count + len(sums.errors), n, k + 1))
        errors[:count, :, :k], errors[count:, :, k] = regime.coefficient_errors, sums.errors
    return SamplingError(
        np.column_stack([regime.estimate.coefficients, sums.estimate]), errors, False
    )
