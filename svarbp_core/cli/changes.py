"""`svarbp changes` and `svarbp explain`: what changed in a VAR, when, and in what shape."""

from svarbp_core.cli.flags import AsJson, FileArgument, load, show, with_flags
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.svar.settings import Specification

_MODEL = {"lags", "max_lags", "constant", "trend", "seasonal", "exogenous", "fixed"}
_READ = {*Preparation.model_fields, *_MODEL, "level", "trim", "max_breaks", "set_level", "seed"}
_READ |= {"units", "weighting", "scheme", "order", "instrument", "target"}


@with_flags(without=set(Specification.model_fields) - _READ)
def changes(
    file: FileArgument, options: ReadOptions, specification: Specification, as_json: AsJson = False
) -> None:
    """Say what changed in a VAR, and when: means, dynamics, volatility or correlations."""
    from svarbp_core.svar.api import find_changes  # here, so that --help does not wait for numba

    show(find_changes(load(file, options).frame, **dict(specification)), as_json)


@with_flags(without=set(Specification.model_fields) - _READ | {"set_level"})
def explain(
    file: FileArgument, options: ReadOptions, specification: Specification, as_json: AsJson = False
) -> None:
    """Was it a break at all? Weigh it against a gradual change and regimes that recur."""
    from svarbp_core.svar.api import explain_changes

    show(explain_changes(load(file, options).frame, **dict(specification)), as_json)
