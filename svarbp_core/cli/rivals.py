"""`svarbp drift` and `svarbp switching`: the models that are rivals to dated breaks."""

from typing import Annotated, Any

import typer

from svarbp_core.cli.flags import AsJson, FileArgument, WorkerCount, load, show, with_flags
from svarbp_core.cli.run import Scheduler, executor_for
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.svar.settings import Specification

_READ = {
    *Preparation.model_fields,
    *("lags", "max_lags", "constant", "trend", "seasonal", "exogenous", "fixed", "seed"),
    *("order", "restrict", "scale_by", "shock_order", "flip", "shock_names"),
    *("horizon", "cumulate", "shock_size", "band_level"),
}


def _given(specification: Specification) -> dict[str, Any]:
    return {name: getattr(specification, name) for name in specification.model_fields_set}


@with_flags(without=set(Specification.model_fields) - _READ)
def drift(
    file: FileArgument,
    options: ReadOptions,
    specification: Specification,
    prior: Annotated[str, typer.Option(help="shrinkage or primiceri.")] = "shrinkage",
    draws: Annotated[int, typer.Option(help="Posterior draws to keep.")] = 1000,
    scheme: Annotated[str, typer.Option(help="cholesky or sign.")] = "cholesky",
    training: Annotated[int | None, typer.Option(help="Periods for Primiceri's prior.")] = None,
    at: Annotated[str | None, typer.Option(help="Show the responses at this date.")] = None,
    less: Annotated[str | None, typer.Option(help="Less the responses at this date.")] = None,
    as_json: AsJson = False,
    workers: WorkerCount = 1,
    scheduler: Scheduler = None,
) -> None:
    """Fit a VAR with drifting coefficients and stochastic volatility."""
    from svarbp_core.svar.api import fit_drift  # here, so that --help does not wait for numba

    if less and not at:
        raise typer.BadParameter("--less needs the later date in --at.")
    own: dict[str, Any] = {"prior": prior, "draws": draws, "scheme": scheme, "training": training}
    with executor_for(workers, scheduler) as executor:
        fit = fit_drift(load(file, options).frame, workers=executor, **own, **_given(specification))
    show(fit.difference(less, at) if less else fit.responses(at) if at else fit, as_json)


@with_flags(without=set(Specification.model_fields) - _READ - {"a", "b", "pattern", "signs"})
def switching(
    file: FileArgument,
    options: ReadOptions,
    specification: Specification,
    states: Annotated[int, typer.Option(help="2 or 3.")] = 2,
    switching: Annotated[
        str, typer.Option(help="What switches: some of mean, dynamics and covariance.")
    ] = "mean,covariance",
    scheme: Annotated[
        str, typer.Option(help="cholesky, long-run, ab, sign, volatility or restrictions.")
    ] = "cholesky",
    draws: Annotated[int, typer.Option(help="Bootstrap samples; 0 for no bands.")] = 199,
    starts: Annotated[int, typer.Option(help="Starting values to climb from.")] = 50,
    initial: Annotated[
        str, typer.Option(help="The first period's probabilities: estimated or ergodic.")
    ] = "estimated",
    as_json: AsJson = False,
    workers: WorkerCount = 1,
    scheduler: Scheduler = None,
) -> None:
    """Fit a VAR that switches between the states of a Markov chain."""
    from svarbp_core.svar.api import fit_switching

    parts, data = [part.strip() for part in switching.split(",")], load(file, options).frame
    own: dict[str, Any] = {"states": states, "switching": parts, "scheme": scheme, "draws": draws}
    own |= {"starts": starts, "initial": initial}
    with executor_for(workers, scheduler) as executor:
        show(fit_switching(data, workers=executor, **own, **_given(specification)), as_json)
