"""`svarbp trust`: how the procedure behaves in samples from the fitted model."""

from typing import Annotated

import typer

from svarbp_core.cli.flags import AsJson, FileArgument, WorkerCount, load, show, with_flags
from svarbp_core.cli.run import Scheduler, executor_for
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.unread import DRAWS, EXTRAS


@with_flags(hidden=EXTRAS | DRAWS | {"own_lags", "date_uncertainty"})
def trust(
    file: FileArgument,
    options: ReadOptions,
    specification: Specification,
    replications: Annotated[int, typer.Option(help="Samples to simulate.")] = 100,
    as_json: AsJson = False,
    workers: WorkerCount = 1,
    scheduler: Scheduler = None,
) -> None:
    """Simulate from the fitted model, and report the size, power and coverage there."""
    from svarbp_core.svar.api import check_reliability

    data, settings = load(file, options).frame, dict(specification)
    with executor_for(workers, scheduler) as executor:
        result = check_reliability(data, replications=replications, workers=executor, **settings)
    show(result, as_json)
