"""Warnings about an equation's results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.equation.estimation.count import CRITERIA, rounding_floor
from svarbp_core.equation.estimation.curves import CurveFit
from svarbp_core.equation.estimation.dummies import rare_dummies
from svarbp_core.equation.estimation.fit import Fit
from svarbp_core.equation.estimation.partial import PartialPartitions
from svarbp_core.equation.model import USUAL_DRAWS, EquationModel
from svarbp_core.equation.regimes import EquationRegime, FirstStage, long_run_series
from svarbp_core.equation.settings import MOST_BREAKS, EquationSpecification
from svarbp_core.inference.beyond_range import beyond_range, beyond_range_note, coefficient_parts
from svarbp_core.inference.partition import most_breaks
from svarbp_core.inference.remedies import BOOTSTRAP, lower_trim, more_breaks
from svarbp_core.inference.result import Note, Remedy
from svarbp_core.text import counted, listed, option_name

WEAK = 10  # the first-stage F of Staiger and Stock's (1997) rule of thumb
_ENOUGH = {"regime": 10, "hac": 50}  # observations for each coefficient in the shortest regime
_DEFAULT_MOST = EquationSpecification.model_fields["max_breaks"].default


def search_notes(model: EquationModel, best: Sequence[int], chosen: bool) -> Iterator[Note]:
    """About the best partition with the number of breaks in use, which a rule may have chosen."""
    partitions, asked = model.count.partitions, model.settings.max_breaks
    shortest, fit = partitions.shortest, most_breaks(model.length, partitions.shortest)
    if asked > fit and asked != _DEFAULT_MOST:
        text = (
            f"{asked} breaks do not fit into regimes of at least {shortest} observations, so the "
            f"search stops at {fit}. Lower the trimming to look for more."
        )
        yield Note("breaks", text, remedy=_lower_trim(model))
    if chosen and len(best) == partitions.breaks:
        limit = "fit. Lower the trimming" if len(best) == fit else "were tried. Raise max_breaks"
        text = f"The number chosen, {len(best)}, is the most breaks that {limit} to look for more."
        yield Note(
            "breaks",
            text,
            remedy=_lower_trim(model) if len(best) == fit else more_breaks(asked, MOST_BREAKS),
        )
    tight = np.diff([0, *best, model.length]) == shortest
    if edge := [cut for i, cut in enumerate(best) if tight[i] or tight[i + 1]]:
        text = (
            "These dates lie on the edge of the search range: "
            f"{listed(model.design.timeline.dates(edge))}. The best date may lie beyond the edge, "
            "or an outlier may be pulling it. Try a lower trimming."
        )
        yield Note("dates", text, remedy=_lower_trim(model))
    if unproven := [m for m in range(partitions.breaks + 1) if not partitions.proven(m)]:
        text = (
            f"With {listed(unproven)} breaks the search was too large to finish: those dates are "
            "the best found, not a proven optimum. Raise the trimming, or fix fewer coefficients."
        )
        yield Note("breaks", text)
    if isinstance(partitions, PartialPartitions) and partitions.bounded:
        text = (
            "Too many partitions lie near the optimum to visit them all, so the date set rests on "
            "a lower bound and may be wider than the exact one. Try fewer breaks."
        )
        yield Note("dates", text)


def range_notes(model: EquationModel, fit: Fit, cuts: Sequence[int]) -> Iterator[Note]:
    """For a change that lies nearer to an end than the trimming lets a break lie."""
    design, shortest, estimator = model.design, model.count.partitions.shortest, model.estimator
    if fit.residuals @ fit.residuals <= rounding_floor(design.y):
        return
    breaking = estimator.regressors()[:, ~estimator.fixed]
    breaking = breaking[:, np.isfinite(breaking).all(axis=0)]  # a derivative may overflow

    def refit(at: Sequence[int]) -> tuple[Floats, Floats]:
        own = fit if len(at) == len(cuts) else estimator.fit(at)
        return own.residuals, own.layout.basis

    parts = coefficient_parts(design.dependent.name, refit, cuts, breaking)
    if found := beyond_range(list(parts), shortest):
        note = beyond_range_note(found, design.timeline, shortest, model.needed)
        yield replace(note, remedy=None) if model.settings.min_length else note


def error_notes(model: EquationModel, fit: Fit) -> Iterator[Note]:
    residuals, variance = fit.residuals, model.settings.error_variance
    if (rss := residuals @ residuals) <= rounding_floor(model.design.y):
        text = "The equation fits exactly, so tests and standard errors only measure rounding."
        yield Note("breaks", text, "warning")
        return
    correlation = residuals[1:] @ residuals[:-1] / rss
    if variance != "hac" and abs(correlation) * np.sqrt(model.length) > 2.58:
        text = (
            f"The residuals are serially correlated ({correlation:.2f} at lag 1), which misleads "
            "the criteria, the tests and the date sets. Add lags of y, or choose the number by "
            "tests with the HAC error variance."
        )
        yield Note("breaks", text, "warning")


def size_notes(model: EquationModel, select: str | None) -> Iterator[Note]:
    """Where the asymptotic tests reject a true null hypothesis too often."""
    variance = model.settings.error_variance
    each = model.count.partitions.shortest / model.count.breaking
    if model.kind == "nls":
        text = (
            "For a nonlinear equation these tests compare sums of squares: they assume one error "
            "variance, and parameters that are identified in every regime."
        )
        yield Note("profile", text, "remark")
    elif each < _ENOUGH.get(variance, 0):
        ask = f"Set {option_name('draws')} to {USUAL_DRAWS}"
        way = "Rely on the bootstrap p-values." if model.draws else f"{ask} for bootstrap p-values."
        text = (
            f"The shortest regime has {each:.0f} observations for each coefficient. With so few, "
            f"the asymptotic tests with the {variance} error variance reject too often, above all "
            f"against many breaks. {way}"
        )
        yield Note("profile", text, remedy=None if model.draws else BOOTSTRAP)
        if select and select not in CRITERIA and not model.settings.draws:
            text = (
                "The number of breaks was chosen by asymptotic p-values, which find too many in "
                f"regimes this short. {ask} to choose it by bootstrap p-values."
            )
            yield Note("breaks", text, "warning", BOOTSTRAP)


def regime_notes(
    model: EquationModel, fit: Fit, regimes: Sequence[EquationRegime]
) -> Iterator[Note]:
    names, estimator = np.array(model.names), model.estimator
    for regime, rows in zip(regimes, fit.layout.regimes, strict=True):
        span, unknown = f"From {regime.first} to {regime.last}", np.isnan(regime.standard_errors)
        if isinstance(estimator, CurveFit):
            if estimator.one_sided(regime.coefficients, rows):
                text = (
                    f"{span} one side of the transition has hardly any data, so the coefficients "
                    "and Bai's intervals are unreliable. Try fewer breaks or a linear form."
                )
                yield Note("responses", text)
            if (bound := estimator.at_bound(regime.coefficients)).any():
                text = (
                    f"{span} the estimate of {listed(list(names[bound]))} is on the edge of its "
                    "range and has no standard error. The data say little about the curve there."
                )
                yield Note("responses", text)
            unknown &= ~bound
        if unknown.any():
            text = (
                f"{span} the effect of {listed(list(names[unknown]))} cannot be told apart: it is "
                "zero, constant or collinear there. The dates and the RSS are not affected."
            )
            yield Note("responses", text)
        elif long_run_series(model) and np.isnan(regime.long_run).all():
            text = (
                f"{span} the coefficients of y sum to 1 or more, so there is no long-run response."
            )
            yield Note("responses", text)


def dummy_notes(model: EquationModel, fit: Fit) -> Iterator[Note]:
    if model.kind == "nls":
        return
    rare = rare_dummies(model.design.x, model.design.fixed, fit, model.count.errors).any(axis=0)
    if rare.any():
        text = (
            f"The effect of {listed(list(np.array(model.names)[rare]))} rests on a few periods in "
            "a regime. Those periods cannot show how large their own errors are, so the standard "
            "error assumes errors of at least the usual size, and the p-value assumes that they "
            "are normal."
        )
        yield Note("responses", text, "remark")


def instrument_notes(stages: Sequence[FirstStage]) -> Iterator[Note]:
    for stage in stages:
        if weak := [regime for regime in stage.regimes if regime.conditional_f < WEAK]:
            spans = [f"{r.first} to {r.last} (F = {r.conditional_f:.1f})" for r in weak]
            text = (
                f"The instruments are weak for {stage.regressor} from {listed(spans)}. Dates, "
                "tests and standard errors assume strong ones: use fewer and stronger instruments."
            )
            yield Note("identification", text, "warning")
    if breaks := sum(len(stage.breaks) for stage in stages):
        text = (
            f"The first stages have {counted(breaks, 'break')}, and the p-values of these tests "
            "assume none. Choose the number of breaks by BIC or HQ."
        )
        yield Note("profile", text)


def _lower_trim(model: EquationModel) -> Remedy | None:
    return None if model.settings.min_length else lower_trim(model.settings.trim)
