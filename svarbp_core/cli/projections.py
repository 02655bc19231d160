"""`svarbp projections`: local projections in each regime."""

from typing import Annotated

import typer

from svarbp_core.cli.flags import AsJson, FileArgument, load, show, with_flags
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.svar.settings import Specification


@with_flags(hidden={"generalised", "hypotheses"})
def projections(
    file: FileArgument,
    options: ReadOptions,
    specification: Specification,
    impulse: Annotated[
        str, typer.Option(help="What to project on: auto, shocks, instrument or observed.")
    ] = "auto",
    across_breaks: Annotated[bool, typer.Option(help="Let horizons reach past a break.")] = False,
    common_constant: Annotated[bool, typer.Option(help="One constant for all regimes.")] = False,
    as_json: AsJson = False,
) -> None:
    """Check each regime's responses against local projections."""
    from svarbp_core.svar.api import fit_regimes  # here, so that --help is quick

    fit = fit_regimes(load(file, options).frame, **dict(specification))
    choices = {"across_breaks": across_breaks, "common_constant": common_constant}
    show(fit.local_projections(impulse, **choices), as_json)
