"""`svarbp monitor`: follow the data after a date, with an exit code for an alarm."""

from typing import Annotated

import typer

from svarbp_core.cli.flags import AsJson, FileArgument, load, show, with_flags
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.svar.settings import Specification

CHANGED, LARGE_SHOCKS = 3, 4  # 1 and 2 are errors
_MODEL = {"lags", "max_lags", "constant", "trend", "seasonal", "exogenous", "fixed"}
_READ = {*Preparation.model_fields, *_MODEL, "breaks", "changes", "level", "seed"}
_SINCE = (
    "The last period that the model is fitted to; by default five years before the end. Give it "
    "when you run on a schedule, so that it stays as the file grows."
)


@with_flags(without=set(Specification.model_fields) - _READ)
def monitor(
    file: FileArgument,
    options: ReadOptions,
    specification: Specification,
    since: Annotated[str | None, typer.Option(help=_SINCE, metavar="DATE")] = None,
    method: Annotated[str, typer.Option(help="robust, OLS-CUSUM, OLS-MOSUM or ME.")] = "robust",
    window: Annotated[
        float, typer.Option(help="The share of the fitted periods that OLS-MOSUM and ME move over.")
    ] = 0.5,
    as_json: AsJson = False,
) -> None:
    """Follow the data after a date. Exit with 3 if coefficients changed, or 4 for large shocks."""
    from svarbp_core.svar import api  # here, so that --help does not wait for numba

    data = load(file, options).frame
    found = api.monitor(data, since, method=method, window=window, **dict(specification))
    show(found, as_json)
    if found.alarms:
        raise typer.Exit(CHANGED if found.coefficients_changed else LARGE_SHOCKS)
