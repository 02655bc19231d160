"""`svarbp explore`: the analysis of a file that the dashboard would start with."""

from svarbp_core.cli.flags import AsJson, FileArgument, WorkerCount, load, show, with_flags
from svarbp_core.cli.run import Scheduler, executor_for
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.svar.settings import CHOSEN_FROM_DATA, Specification


@with_flags(chosen=CHOSEN_FROM_DATA)
def explore(
    file: FileArgument,
    options: ReadOptions,
    specification: Specification,
    as_json: AsJson = False,
    workers: WorkerCount = 1,
    scheduler: Scheduler = None,
) -> None:
    """Start here: say what changed and when, with settings that are chosen from the data."""
    from svarbp_core.svar import api  # here, so that --help does not wait for numba

    given = {name: getattr(specification, name) for name in specification.model_fields_set}
    with executor_for(workers, scheduler) as executor:
        result = api.explore(load(file, options).frame, workers=executor, **given)
    show(result, as_json)
