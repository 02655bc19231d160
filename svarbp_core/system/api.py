"""The public call for breaks in a system of equations."""

from collections.abc import Iterator
from typing import Unpack

import numpy as np

from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS, Executor, one_blas_thread
from svarbp_core.inference.partition import most_breaks
from svarbp_core.inference.remedies import BOOTSTRAP, lower_trim, more_breaks
from svarbp_core.inference.result import Note, unique
from svarbp_core.inference.timeline import segments
from svarbp_core.inference.unread import idle_notes
from svarbp_core.public_calls import takes
from svarbp_core.series.prepare.sample import Data
from svarbp_core.system import keywords
from svarbp_core.system.dates import date_set
from svarbp_core.system.design import System, build_system
from svarbp_core.system.ends import range_notes
from svarbp_core.system.estimates import standard_errors, what_changed
from svarbp_core.system.evidence import Evidence, SystemTest, changing, kurtosis_factor
from svarbp_core.system.likelihood import Fit, regime_of_row
from svarbp_core.system.result import (
    PARTS,
    SystemBreak,
    SystemBreaks,
    SystemPartition,
    SystemRegime,
)
from svarbp_core.system.search import Part, Search, cuts_of, rows_needed
from svarbp_core.system.settings import MOST_BREAKS, SystemSpecification
from svarbp_core.text import counted, listed, p_phrase

_MOST_GLS_COEFFICIENTS = 400


@takes(SystemSpecification)
def date_system(
    data: Data,
    lags: int | None = None,
    breaks: int | str = "auto",
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.DateSystem"],
) -> SystemBreaks:
    """Did the coefficients that I name break in a VAR or another system, and when?

    You choose which coefficients break, and whether the covariance of the errors does. To have
    the data say what changed, use `find_changes`.

    Returns
    -------
    SystemBreaks
        The sup-LR, WDmax and sequential tests, the dates with a confidence set for each, and the
        estimates by regime.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> result = svarbp.date_system(data, lags=1, breaks=1, breaking="none", draws=0)
    >>> result.dates[0].part
    'covariance'
    >>> tests, figure = result.test_table(), result.plot()

    References
    ----------
    Qu and Perron (2007), "Estimating and testing structural changes in multivariate regressions".
    Eo and Morley (2015), "Likelihood-ratio-based confidence sets for the timing of structural
    breaks".
    Perron, Yamamoto and Zhou (2020), "Testing jointly for structural changes in the error variance
    and coefficients of a linear regression model".
    """
    chosen = SystemSpecification.checked(lags=lags, breaks=breaks, **settings)
    chosen.check()
    system, series, notices = build_system(data, chosen)
    design, timeline = system.design, system.design.timeline
    with one_blas_thread():
        search = Search(system, round(chosen.trim * design.length))
        evidence = Evidence(search, chosen, workers)
        route = _common_dates if chosen.covariance_breaks is None else _separate_dates
        fit, parts, tests, fits = route(evidence)
        dates = [
            SystemBreak(
                timeline.date(cut),
                timeline.labels[cut],
                part,
                date_set(search, fit, part, number, chosen.set_level),
                tuple(what_changed(search.likelihood, fit, number)) if part == "both" else (),
            )
            for part in parts
            for number, cut in enumerate(cuts_of(fit.cuts, part))
        ]
        regimes = _regimes(system, fit)
    partitions = tuple(
        SystemPartition(
            tuple(timeline.dates(each.cuts.coefficients)),
            tuple(timeline.dates(each.cuts.covariance)),
            each.log_likelihood,
            exact,
        )
        for each, exact in fits
    )
    names = np.array(design.regressors)
    cautions = [*idle_notes(chosen), *_cautions(evidence, fit, parts, dates, partitions)]
    return SystemBreaks(
        verdict=_verdict(chosen, parts, dates, tests),
        variables=design.variables,
        regressors=design.regressors,
        breaking={
            name: tuple(names[row].tolist())
            for name, row in zip(design.variables, system.breaking, strict=True)
        },
        observations=design.length,
        shortest=search.shortest,
        level=chosen.level,
        breaks=tuple(regime.last for regime in regimes[:-1]),
        dates=tuple(sorted(dates, key=lambda each: timeline.labels.index(each.date))),
        tests=tuple(tests),
        partitions=partitions,
        regimes=regimes,
        log_likelihood=fit.log_likelihood,
        notes=unique([*(Note("data", text, "remark") for text in notices), *cautions]),
        _series=series,
    )


# The chosen fit, the parts that break, the tests, and all fits with whether they are exact.
_Found = tuple[Fit, tuple[Part, ...], list[SystemTest], list[tuple[Fit, bool]]]


def _common_dates(evidence: Evidence) -> _Found:
    search, settings = evidence.search, evidence.settings
    slopes = search.system.breaking.any()
    if not (slopes or settings.covariance):
        raise InputError(
            "Nothing may break. Name some coefficients in breaking, or the covariance."
        )
    part: Part = "covariance" if not slopes else "both" if settings.covariance else "coefficients"
    asked = 0 if settings.breaks == "auto" else settings.breaks
    room = _room(search, part, asked)
    most = max(min(settings.max_breaks, room), asked)
    tests, chosen = evidence.common_dates(part, most)
    fits = [(search.best(part, m), search.exact(part, m)) for m in range(most + 1)]
    return fits[chosen if settings.breaks == "auto" else asked][0], (part,), tests, fits


def _separate_dates(evidence: Evidence) -> _Found:
    search, settings = evidence.search, evidence.settings
    slopes, noise = int(settings.breaks), settings.covariance_breaks or 0
    if slopes and not search.system.breaking.any():
        raise InputError("No coefficient may break. Name some in breaking, or set breaks to 0.")
    _room(search, "coefficients", slopes)
    if noise:
        _room(search, "covariance", noise)
    counts = dict.fromkeys([(0, 0), (slopes, 0), (0, noise), (slopes, noise)])
    fits = [(search.separate(*pair), sum(pair) <= 1) for pair in counts]
    tests = evidence.separate_dates(slopes, noise)
    return fits[-1][0], ("coefficients", "covariance"), tests, fits


def _room(search: Search, part: Part, asked: int) -> int:
    """The most breaks that the trimming allows, if this model can be fitted with it at all."""
    system, likelihood = search.system, search.likelihood
    if search.shortest < (needed := rows_needed(system, part)):
        trim = np.ceil(100 * needed / search.length) / 100
        way = f"Raise trim to {trim:g}, or use" if trim < 0.5 else "Use"
        raise InputError(
            f"A regime needs at least {needed} observations for a break in the {PARTS[part]}, and "
            f"the trimming allows {search.shortest}. {way} fewer lags or series."
        )
    direct = likelihood.alike if part == "coefficients" else likelihood.all_break
    if not direct and system.present.sum() > _MOST_GLS_COEFFICIENTS:
        raise InputError(
            f"This model needs GLS on {system.present.sum()} coefficients at every date, and at "
            f"most {_MOST_GLS_COEFFICIENTS} are feasible. Use fewer lags or series, or let all "
            "coefficients break."
        )
    if (room := most_breaks(search.length, search.shortest)) < max(asked, 1):
        raise InputError(
            f"With at least {search.shortest} observations in a regime there is room for "
            f"{counted(room, 'break')}. Lower trim, or ask for fewer breaks."
        )
    return room


def _regimes(system: System, fit: Fit) -> tuple[SystemRegime, ...]:
    design, labels = system.design, system.design.timeline.labels
    slopes, noise = (regime_of_row(cuts, design.length) for cuts in fit.cuts)
    errors = standard_errors(system, fit)
    return tuple(
        SystemRegime(
            labels[rows.start],
            labels[rows.stop - 1],
            np.where(np.isfinite(errors), fit.coefficients, np.nan)[slopes[rows.start]],
            errors[slopes[rows.start]],
            fit.covariances[noise[rows.start]],
        )
        for rows in segments(sorted({*fit.cuts.coefficients, *fit.cuts.covariance}), design.length)
    )


def _verdict(
    settings: SystemSpecification,
    parts: tuple[Part, ...],
    dates: list[SystemBreak],
    tests: list[SystemTest],
) -> str:
    test = next((test for test in tests if test.name == "WDmax"), tests[-1])
    kind = "bootstrap" if settings.draws else "asymptotic"
    evidence = f"{kind} test of no break: {p_phrase(test.p_value)}"
    if not dates:
        start = "No break was found" if settings.breaks == "auto" else "No break was fitted"
        return f"{start} in the {PARTS[parts[0]]} ({evidence})."
    after = {part: [each.date for each in dates if each.part == part] for part in parts}
    found = [
        f"the {PARTS[part]} after {listed(own, limit=10)}" for part, own in after.items() if own
    ]
    if settings.breaks == "auto":
        return f"There is a change in {found[0]} ({evidence})."
    return (
        f"For the number of breaks that you gave, the best fit changes {', and '.join(found)} "
        f"({evidence})."
    )


def _cautions(
    evidence: Evidence,
    fit: Fit,
    parts: tuple[Part, ...],
    dates: list[SystemBreak],
    partitions: tuple[SystemPartition, ...],
) -> Iterator[Note]:
    search, settings = evidence.search, evidence.settings
    yield from range_notes(search, fit, parts)
    if not settings.draws:
        size = counted(
            changing(search.system, parts[0] if len(parts) == 1 else "both"), "parameter"
        )
        yield Note(
            "breaks",
            "The p-values are asymptotic, and find too many breaks when a regime has few "
            f"observations for each parameter. Here {size} may change, and a regime may have "
            f"{search.shortest} observations. Set draws to 199 or more for bootstrap p-values.",
            remedy=BOOTSTRAP,
        )
    tests_covariance = parts != ("coefficients",) and settings.covariance_breaks != 0
    if tests_covariance and not settings.draws and len(parts) == 1 and kurtosis_factor(fit) < 0.8:
        yield Note(
            "breaks",
            "The errors have fatter tails than the normal distribution, which the asymptotic tests "
            "of the covariance take for breaks. The bootstrap allows for that.",
            "warning",
            BOOTSTRAP,
        )
    if tests_covariance and fit.cuts.covariance:
        yield Note(
            "breaks",
            "The covariance is tested against a constant one, so volatility that comes and goes "
            "(GARCH) also shows as breaks. find_changes (svarbp changes) tests for that.",
        )
    if not tests_covariance and not (settings.bootstrap == "wild" and settings.draws):
        yield Note(
            "breaks",
            "These tests take the covariance of the errors as constant. If volatility changed, use "
            "the wild bootstrap, or give the covariance breaks of its own (covariance_breaks).",
        )
    if settings.breaks == "auto" and max(map(len, fit.cuts)) == settings.max_breaks > 1:
        yield Note(
            "breaks",
            "The search stopped at max_breaks. Raise it to look for more breaks.",
            remedy=more_breaks(settings.max_breaks, MOST_BREAKS),
        )
    if not all(partition.exact for partition in partitions):
        yield Note(
            "dates",
            "The regimes share parameters, so dates for several breaks come from a search with "
            "several starts. They are very likely the best, but that is not proven.",
            "remark",
        )
    for each in dates:
        possible = np.array(each.date_set.candidates)[np.isfinite(each.date_set.profiles[0])]
        if {possible[0], possible[-1]} & set(each.date_set.dates[0]):
            yield Note(
                "dates",
                f"The set for the break after {each.date} reaches a date at which a regime is as "
                "short as the trimming allows. Lower trim to see whether it goes further.",
                remedy=lower_trim(settings.trim),
            )
