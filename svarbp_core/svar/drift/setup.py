"""Which models the drifting VAR takes, and the sampler for one."""

from dataclasses import replace
from typing import Literal

import numpy as np

from svarbp_core.arrays import Integers
from svarbp_core.errors import InputError
from svarbp_core.inference.result import chosen
from svarbp_core.inference.size_limit import whole_number
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.svar.drift.chains import CHAINS, kept_of
from svarbp_core.svar.drift.primiceri import Primiceri
from svarbp_core.svar.drift.sampler import Sampler
from svarbp_core.svar.drift.shrinkage import Shrinkage
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.rank import require_full_rank
from svarbp_core.text import counted

Prior = Literal["shrinkage", "primiceri"]
SCHEMES = ("cholesky", "sign")
MOST_SERIES, MOST_REGRESSORS, MOST_KEPT = 6, 80, 200_000_000
MOST_JOINT = 120  # coefficients under Primiceri's prior, whose steps have a full covariance
_TEN_YEARS = {"monthly": 120, "weekly": 520}
_FEWEST_PERIODS = 30


def sampler_for(model: Model, prior: str, training: int | None) -> Sampler:
    """For the variables in their recursive order."""
    _require_suited(model)
    design, settings = _ordered(model.design, order_of(model)), model.specification
    if not chosen("prior", prior, ("shrinkage", "primiceri")):
        if training is not None:
            raise InputError("Only the primiceri prior has a training sample. Leave training out.")
        _require_room(design, design.length, settings.draws)
        return Shrinkage.of(design)
    if design.n * design.k > MOST_JOINT or settings.fixed:
        raise InputError(
            f"Primiceri's prior takes at most {MOST_JOINT} coefficients, none of them fixed, and "
            f"the model has {design.n * design.k}. Use fewer lags or series, or the default prior."
        )
    least = design.k + design.n + 2
    if training is None:
        training = max(_TEN_YEARS.get(frequency_of(design.timeline.index) or "", 40), least)
    rows = whole_number("training", training, least, max(design.length, least, training))
    _require_room(design, design.length - rows, settings.draws)
    require_full_rank(design, slice(0, rows), remedy="use the default prior")
    return Primiceri.trained(design, rows)


def order_of(model: Model) -> Integers:
    return np.array(getattr(model.scheme, "order", None) or range(model.design.n))


def in_own_order(draws: np.ndarray, order: Integers, lags: int) -> None:
    """Put the sampler's [period, draw, n, k + n] back into the user's order, in place."""
    n, back = len(order), np.argsort(order)
    k = draws.shape[-1] - n
    columns = np.append(_columns(back, lags, k), k + back)
    for own in draws if (np.diff(order) != 1).any() else ():
        own[:] = own[:, back][..., columns]


def _columns(order: Integers, lags: int, k: int) -> Integers:
    lagged = (len(order) * np.arange(lags)[:, None] + order).ravel()
    return np.append(lagged, np.arange(len(lagged), k))


def _ordered(design: Design, order: Integers) -> Design:
    columns = _columns(order, design.lags, design.k)
    return replace(
        design,
        y=np.ascontiguousarray(design.y[:, order]),
        z=np.ascontiguousarray(design.z[:, columns]),
        variables=tuple(design.variables[i] for i in order),
        regressors=tuple(design.regressors[c] for c in columns),
    )


def _require_suited(model: Model) -> None:
    design, settings = model.design, model.specification
    if model.scheme.name not in SCHEMES or model.scheme_design().further is not None:
        raise InputError(
            "The drifting VAR takes the cholesky scheme, or the sign scheme without dated shocks "
            "or an instrument. Choose one of these."
        )
    model.check_scheme()
    if settings.rank is not None:
        raise InputError("The drifting VAR is not fitted as a VECM. Leave rank out.")
    if not settings.draws:
        raise InputError("The drifting VAR is known only through its draws. Ask for 1,000, say.")
    if design.n > MOST_SERIES or design.k > MOST_REGRESSORS:
        raise InputError(
            f"The drifting VAR takes at most {MOST_SERIES} series and {MOST_REGRESSORS} regressors "
            f"in an equation, and the model has {design.n} and {design.k}. Use fewer of them."
        )


def _require_room(design: Design, length: int, draws: int) -> None:
    if length < _FEWEST_PERIODS:
        raise InputError(
            f"The drifting VAR needs {_FEWEST_PERIODS} periods beyond the lags and any training "
            f"sample, and has {max(length, 0)}. Use a longer sample."
        )
    each = length * design.n * (design.k + design.n)
    if (numbers := each * CHAINS * kept_of(draws)) > MOST_KEPT:
        most = MOST_KEPT // each // 100 * 100
        fewer = f"at most {most:,} draws, " if most >= CHAINS * kept_of(0) else ""
        raise InputError(
            f"The drifting VAR is too large: its draws at {counted(length, 'date')} hold "
            f"{numbers:,} numbers, and the limit is {MOST_KEPT:,}. Use {fewer}fewer lags or "
            "series, or a shorter sample."
        )
