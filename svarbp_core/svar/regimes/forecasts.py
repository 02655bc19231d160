"""From dates and what changes at each to forecasts, which are the same under every scheme."""

from collections.abc import Sequence
from typing import Any

from svarbp_core.svar.model import Model
from svarbp_core.svar.present.forecast import Forecast, forecast_of
from svarbp_core.svar.regimes.plan import fit_points
from svarbp_core.svar.regimes.residuals import covariances


def forecast_at(
    model: Model, dates: Sequence[str], changes: Sequence[Any], steps: Any, **options: Any
) -> Forecast:
    settings = model.specification
    reduced = model.by_cholesky(slopes=settings.slopes or model.scheme.usual_slopes)
    fits = fit_points(reduced, dates, changes or settings.changes)
    return forecast_of(reduced, fits, covariances(fits)[-1], steps, **options)
