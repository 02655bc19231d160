"""A paragraph that says how an equation was analysed, with the works that it cites."""

from collections.abc import Iterator, Sequence

from svarbp_core import __version__
from svarbp_core.equation.estimation.count import CRITERIA
from svarbp_core.equation.estimation.curves import CURVES
from svarbp_core.equation.estimation.dummies import rare_dummies
from svarbp_core.equation.estimation.instruments import TwoStage
from svarbp_core.equation.estimation.partial import PartialPartitions
from svarbp_core.equation.model import EquationModel
from svarbp_core.inference.literature import BAI_PERRON, HALL_OSBORN_SAKKAS, Work, cited
from svarbp_core.text import counted, listed, percent

_TESTS = Work(
    "Bai and Perron (1998)",
    "Bai, J. and Perron, P. (1998). Estimating and testing linear models with multiple structural "
    "changes. Econometrica 66, 47–78.",
)
_BANDWIDTH = Work(
    "Andrews (1991)",
    "Andrews, D. W. K. (1991). Heteroskedasticity and autocorrelation consistent covariance matrix "
    "estimation. Econometrica 59, 817–858.",
)
_WILD = Work(
    "Boldea, Cornea-Madeira and Hall (2019)",
    "Boldea, O., Cornea-Madeira, A. and Hall, A. R. (2019). Bootstrapping structural change tests. "
    "Journal of Econometrics 213, 359–397.",
)
_SIEVE = Work(
    "Bühlmann (1997)",
    "Bühlmann, P. (1997). Sieve bootstrap for time series. Bernoulli 3, 123–148.",
)
_LWZ = Work(
    "Liu, Wu and Zidek (1997)",
    "Liu, J., Wu, S. and Zidek, J. V. (1997). On segmented multivariate regression. Statistica "
    "Sinica 7, 497–525.",
)
_KT = Work(
    "Kurozumi and Tuvaandorj (2011)",
    "Kurozumi, E. and Tuvaandorj, P. (2011). Model selection criteria in multivariate models with "
    "multiple structural changes. Journal of Econometrics 164, 218–238.",
)
_WORKS = (BAI_PERRON, HALL_OSBORN_SAKKAS, _TESTS, _BANDWIDTH, _WILD, _SIEVE, _LWZ, _KT)
_THREE = f"with each date counted as three parameters after {HALL_OSBORN_SAKKAS}"
_RULES = {
    "bic": f"the BIC, {_THREE}",
    "hq": f"the Hannan–Quinn criterion, {_THREE}",
    "plain-bic": "the BIC, with each date counted as one parameter",
    "lwz": f"the criterion of {_LWZ}",
    "kt": f"the BIC of {_KT}",
    "sequential": f"the sequential supF tests of {_TESTS}",
    "udmax": f"the UDmax test and then the sequential supF tests of {_TESTS}",
    "wdmax": f"the WDmax test and then the sequential supF tests of {_TESTS}",
}
_METHODS = {
    "ols": "least squares",
    "2sls": "two-stage least squares",
    "nls": "nonlinear least squares",
}


def methods_text(
    model: EquationModel, select: str | None, breaks: Sequence[str]
) -> tuple[str, list[str]]:
    """`select` is the rule that chose the number of breaks, if one did."""
    seed = f", seed {model.settings.seed}" if model.draws else ""
    sentences = [
        *_equation(model),
        *_first_stages(model),
        *_search(model, select, breaks),
        *_errors(model, breaks),
        *_bootstrap(model),
        f"Computations use SVAR-BP {__version__}{seed}.",
    ]
    paragraph = " ".join(sentences)
    return paragraph, cited(paragraph, _WORKS)


def _all(items: Sequence[str]) -> str:
    return listed(items, limit=len(items))


def _equation(model: EquationModel) -> Iterator[str]:
    design, labels = model.design, model.design.timeline.labels
    words = {"constant": "a constant", "trend": "a linear trend"}
    every = [
        name if term else words.get(name, "seasonal dummies")
        for name, term in zip(design.names, design.terms, strict=True)
    ]
    terms = _all(list(dict.fromkeys(every)))
    if design.transition:
        form = CURVES[model.settings.function].title.lower()
        terms += f", in the form '{form}' in {design.transition[0]},"
    elif model.kind == "nls":
        terms = f"a nonlinear function of {terms}"
    positions = design.timeline.positions
    lost = int(positions[-1] - positions[0]) + 1 - model.length
    gaps = f"; {counted(lost, 'period')} in between cannot be used or are left out" if lost else ""
    yield (
        f"We regress {design.dependent.name} on {terms} by {_METHODS[model.kind]}, from "
        f"{labels[0]} to {labels[-1]} ({counted(model.length, 'observation')}{gaps})."
    )
    if held := [name for name, fixed in zip(every, design.fixed, strict=True) if fixed]:
        yield f"The effect of {_all(list(dict.fromkeys(held)))} is the same in all regimes."


def _first_stages(model: EquationModel) -> Iterator[str]:
    if not isinstance(model.estimator, TwoStage):
        return
    design, settings, stages = model.design, model.settings, model.estimator.stages
    outside = [name for name in design.instrument_names if name not in design.names]
    names = [design.names[stage.column] for stage in stages]
    yield f"The instruments for {_all(names)} are {_all(outside)}, and the exogenous regressors."
    if settings.first_stage_breaks == 0:
        yield "The first stages have no breaks."
        return
    how = "a given number of them"
    if settings.first_stage_breaks == "auto":
        rule = settings.first_stage_select or settings.select
        how = f"their number chosen by {_RULES[rule]}" + " (asymptotic)" * (rule not in CRITERIA)
    found = [
        f"{_found(design.timeline.dates(stage.cuts))} for {name}"
        for name, stage in zip(names, stages, strict=True)
    ]
    yield (
        f"Each first stage may have breaks of its own, with {percent(settings.first_stage_trim)} "
        f"trimming and {how}; we find {'; '.join(found)}."
    )


def _found(breaks: Sequence[str]) -> str:
    return f"{counted(len(breaks), 'break')} (after {_all(breaks)})" if breaks else "no break"


def _search(model: EquationModel, select: str | None, breaks: Sequence[str]) -> Iterator[str]:
    partitions, settings = model.count.partitions, model.settings
    if model.given:
        yield f"We impose {_found(breaks)}, and test these dates against the best ones."
    by = "branch and bound"
    if not isinstance(partitions, PartialPartitions):
        by = f"the algorithm of {BAI_PERRON}"
    share = f"{100 * partitions.shortest / model.length:.3g}%"
    yield (
        f"For up to {counted(partitions.breaks, 'break')}, we find the dates that minimise the "
        f"{'second-stage ' * (model.kind == '2sls')}residual sum of squares by {by}, with at least "
        f"{partitions.shortest} observations ({share} of the sample) in each regime."
    )
    if unproven := [str(m) for m in range(partitions.breaks + 1) if not partitions.proven(m)]:
        yield f"With {_all(unproven)} breaks, the dates are the best found, not a proven optimum."
    if select:
        source = "bootstrap" if settings.draws else "asymptotic"
        level = f", with {source} p-values at the {percent(settings.level)} level"
        yield (
            f"The number of breaks is chosen by {_RULES[select]}{level * (select not in CRITERIA)}"
            f". This gives {_found(breaks)}."
        )
    elif not model.given:
        yield f"We set the number of breaks in advance, and find {_found(breaks)}."
    if breaks:
        extended = model.design.fixed.any() or settings.error_variance == "hac"
        yield (
            f"The joint {percent(settings.set_level)} set of dates inverts "
            f"{'an extension of ' * bool(extended)}the test of {HALL_OSBORN_SAKKAS}, with the "
            "error variance corrected for the estimated dates."
        )


def _errors(model: EquationModel, breaks: Sequence[str]) -> Iterator[str]:
    errors, design = model.count.errors, model.design
    kernel = "Bartlett" if errors.kernel == "bartlett" else "quadratic spectral"
    width = f"a bandwidth of {errors.bandwidth:g}" if errors.bandwidth else ""
    assumption = {
        "robust": "are robust to heteroskedasticity (HC3)",
        "regime": "assume one error variance in each regime",
        "constant": "assume one error variance",
        "hac": f"are robust to heteroskedasticity and autocorrelation, with the {kernel} kernel"
        f"{', VAR(1) prewhitening' * errors.prewhiten} and "
        f"{width or f'the bandwidth of {_BANDWIDTH}'}",
    }[errors.variance]
    yield f"Standard errors {'take the dates as known and ' * bool(breaks)}{assumption}."
    if model.kind == "nls":
        yield f"The tests of {_TESTS} compare sums of squares, and assume one error variance."
        return
    fit = model.estimator.fit(design.timeline.cuts(breaks))
    if rare_dummies(design.x, design.fixed, fit, errors).any():
        yield "A dummy for a few periods gets at least the variance that usual errors imply."
    basis = "the same assumption"
    if errors.variance == "robust":
        basis = "HC2 covariances with Hotelling's correction for short regimes"
    yield f"The break tests of {_TESTS} use {basis}."


def _bootstrap(model: EquationModel) -> Iterator[str]:
    if not model.bootstrap:
        yield "Their p-values are asymptotic."
        return
    null = model.bootstrap.drawing.nulls[0]
    kind = "recursive" if null.own_lags else "fixed-regressor"
    stage = ", applied to the second stage with the first stages held" * (model.kind == "2sls")
    yield (
        f"Their bootstrap p-values come from a {kind} wild bootstrap after {_WILD}{stage}, with "
        f"{model.draws} draws under each null hypothesis. Each draw repeats the search for dates."
    )
    if model.count.errors.variance == "hac":
        yield (
            f"To keep serial correlation, the random signs go on the innovations of a sieve "
            f"autoregression of the residuals after {_SIEVE}, whose order by AIC is "
            f"{len(null.polynomial) - 1} under no break."
        )
