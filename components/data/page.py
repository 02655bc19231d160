"""The Data page."""

from collections.abc import Iterator

from svarbp_core.export.chart import Chart
from svarbp_core.jobs.var_tasks import SERIES

from ..figures.timeline import series_panels
from ..page import Card, Context, Exhibit, Page
from ..widgets.messages import notes


def _model_series(context: Context) -> Iterator[Exhibit]:
    series = context.result(SERIES)
    panels = series_panels(series, list(series["values"]), [])
    yield notes(series, "data")
    yield Chart("Series in the model", [[p] for p in panels], 70 + 130 * len(panels), shared_x=True)


DATA = Page(
    "Data", "data", [Card("model-series", _model_series, "Series in the model", needs=(SERIES,))]
)
