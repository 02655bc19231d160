"""The public call for one equation."""

from collections.abc import Sequence
from typing import Unpack

from svarbp_core.equation import cautions, keywords
from svarbp_core.equation.dates import DateEvidence
from svarbp_core.equation.estimation.bias import bias_of
from svarbp_core.equation.estimation.count import CRITERIA, RULES
from svarbp_core.equation.estimation.curves import CURVES
from svarbp_core.equation.estimation.user_function import Function, StartValues, UserFunction
from svarbp_core.equation.evidence import best_partitions
from svarbp_core.equation.model import EquationModel, build_model
from svarbp_core.equation.regimes import first_stages_of, long_run_series, regimes_of
from svarbp_core.equation.result import EquationBreaks
from svarbp_core.equation.settings import EquationSpecification
from svarbp_core.errors import InputError
from svarbp_core.execution import one_blas_thread
from svarbp_core.inference.result import unique
from svarbp_core.inference.unread import idle_notes
from svarbp_core.public_calls import takes
from svarbp_core.series.prepare.sample import Data
from svarbp_core.text import counted, listed


@takes(EquationSpecification)
def date_breaks(
    data: Data,
    y: str,
    x: str | Sequence[str] = (),
    breaks: int | str = "auto",
    trim: float = 0.15,
    max_breaks: int = 5,
    *,
    function: str | Function = "linear",
    start_values: StartValues | None = None,
    **settings: Unpack["keywords.DateBreaks"],
) -> EquationBreaks:
    """When did one equation break? It is fitted by OLS, 2SLS or nonlinear least squares.

    Regressors are series, lags such as "gap(-1)" and leads such as "gap(+1)".

    Parameters
    ----------
    function : str or callable, default "linear"
        "linear", "lstar", "estar", "exponential" or "power", or your function of (x, parameters).
    start_values : sequence or mapping, optional
        Where the search for the parameters of your function starts.

    Returns
    -------
    EquationBreaks
        The dates with their joint confidence set, each regime's coefficients, and the tests.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> result = svarbp.date_breaks(data, y="discharge")
    >>> result.breaks
    ('1898',)
    >>> coefficients, figure = result.coefficient_table(), result.plot()

    References
    ----------
    Bai and Perron (1998, 2003).
    Hall, Osborn and Sakkas (2017), "The asymptotic behaviour of the residual sum of squares in
    models with multiple break points".
    """
    own = None
    if callable(function):
        own, function = UserFunction.of(function, start_values), "linear"
    elif start_values is not None:
        raise InputError("Only a Python function takes start_values. Leave them out.")
    named = {"y": y, "x": x, "breaks": breaks, "trim": trim, "max_breaks": max_breaks}
    specification = EquationSpecification.checked(function=function, **named, **settings)
    with one_blas_thread():
        return _result(build_model(data, specification, own))


def _result(model: EquationModel) -> EquationBreaks:
    settings, design, count = model.settings, model.design, model.count
    chosen, select = {rule: count.choose(rule) for rule in CRITERIA}, None
    if model.given or settings.breaks != "auto":
        number = len(model.given) or int(settings.breaks)
    else:
        select = settings.select
        number = chosen[select] = model.choose(count)
    best = count.partitions.best(number)
    fit = model.estimator.fit(best)
    dates = DateEvidence(model, best, fit) if best else None
    cuts = model.given or best
    fit = fit if cuts == best else model.estimator.fit(cuts)
    breaks, regimes = tuple(design.timeline.dates(cuts)), regimes_of(model, fit)
    stages, fixed = first_stages_of(model), model.estimator.fixed
    return EquationBreaks(
        verdict=_verdict(model, breaks, select),
        equation=_equation(model),
        estimator=model.kind,
        y=design.dependent.name,
        regressors=model.names,
        fixed=tuple(name for name, held in zip(model.names, fixed, strict=True) if held),
        instruments=design.instrument_names if stages else (),
        observations=model.length,
        shortest=count.partitions.shortest,
        level=settings.level,
        error_variance=settings.error_variance,
        select=select,
        draws=model.draws,
        breaks=breaks,
        new_regimes=tuple(regime.first for regime in regimes[1:]),
        rss=float(fit.residuals @ fit.residuals)
        if model.given
        else count.partitions.best_cost(number),
        partitions=best_partitions(model),
        chosen=chosen,
        date_set=dates.date_set if dates else None,
        intervals=dates.intervals() if dates else (),
        date_tests=dates.test(breaks) if dates and model.given else (),
        regimes=regimes,
        long_run_of=long_run_series(model),
        first_stages=stages,
        bias=bias_of(model.estimator, fit, cuts, estimated=not model.given),
        periods=design.timeline.labels,
        fitted=design.y - fit.errors,
        residuals=fit.errors,
        notes=unique(
            [
                *idle_notes(settings),
                *design.notes,
                *cautions.range_notes(model, fit, cuts),
                *cautions.search_notes(model, best, chosen=select is not None),
                *cautions.error_notes(model, fit),
                *cautions.size_notes(model, select),
                *cautions.regime_notes(model, fit, regimes),
                *cautions.dummy_notes(model, fit),
                *cautions.instrument_notes(stages),
            ]
        ),
        _model=model,
        _dates=dates,
    )


def _verdict(model: EquationModel, breaks: tuple[str, ...], select: str | None) -> str:
    found = f"{counted(len(breaks), 'break')}, after {listed(breaks)}" if breaks else "no break"
    subject = f"The equation for {model.design.dependent.name}"
    if select:
        drawn = (
            ", with bootstrap p-values" if model.settings.draws and select not in CRITERIA else ""
        )
        return f"{subject} has {found} (by {RULES[select]}{drawn})."
    how = "the dates you gave" if model.given else "the number you asked for"
    return f"{subject} is fitted with {found} ({how})."


def _equation(model: EquationModel) -> str:
    design, method = model.design, model.kind.upper()
    marks = zip(design.names, design.fixed, design.endogenous, strict=True)
    terms = ", ".join(
        name + " [fixed]" * int(fixed) + " [instrumented]" * int(endogenous)
        for name, fixed, endogenous in marks
    )
    if design.transition:
        terms += f"; {CURVES[model.settings.function].title.lower()} in {design.transition[0]}"
    elif model.kind == "nls":
        terms = f"your function of {terms}"
    return f"{method} of {design.dependent.name} on {terms}."
