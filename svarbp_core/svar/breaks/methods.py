"""The sentences of a methods paragraph that say how the break dates were found."""

from collections.abc import Mapping
from typing import Any

from svarbp_core.inference.literature import ANDREWS, BAI_PERRON, HALL_OSBORN_SAKKAS, LIU, Work
from svarbp_core.svar.settings import Specification
from svarbp_core.text import counted, listed

BATAA = Work(
    "Bataa, Osborn, Sensier and van Dijk (2013)",
    "Bataa, E., Osborn, D. R., Sensier, M. and van Dijk, D. (2013). Structural breaks in the "
    "international dynamics of inflation. Review of Economics and Statistics 95, 646–659.",
)
EO_MORLEY = Work(
    "Eo and Morley (2015)",
    "Eo, Y. and Morley, J. (2015). Likelihood-ratio-based confidence sets for the timing of "
    "structural breaks. Quantitative Economics 6, 463–497.",
)
SIEGMUND = Work(
    "Siegmund (1988)",
    "Siegmund, D. (1988). Confidence sets in change-point problems. International Statistical "
    "Review 56, 31–48.",
)
WORKS = (ANDREWS, BAI_PERRON, BATAA, EO_MORLEY, HALL_OSBORN_SAKKAS, LIU, SIEGMUND)

_OF_COEFFICIENTS = (
    f"sup-Wald tests of each equation's intercept and slopes after {ANDREWS}, weighted for "
    "heteroskedasticity and with p-values from a recursive wild bootstrap"
)
TESTS = (
    f"{_OF_COEFFICIENTS}, and sup-LR and sup-LM tests of the errors' volatility and correlations"
)
_LASTING = (
    "likelihood-ratio tests for a step in the errors' covariance within a GARCH model, with "
    "p-values from a bootstrap of a GARCH model whose persistence is 0.99"
)


def search_sentences(settings: Specification, search: Mapping[str, Any]) -> list[str]:
    """From the JSON of a break search."""
    level, breaks, procedure = _percent(settings.level), search["breaks"], search["procedure"]
    found = "no break"
    if breaks:
        found = f"{counted(len(breaks), 'break')}, after {listed(breaks, limit=99)}"
    if procedure == "given":
        return [f"We impose {found}.", *_date_sentences(settings, search)]
    regimes = f"regimes of at least {search['shortest']} observations"
    if procedure == "published":
        sentences = [
            f"The sequential procedure of {LIU}, with the asymptotic {level} sup-Wald values of "
            f"{ANDREWS}, gives {found}. Its first step has {regimes}, and later steps trim "
            f"{_percent(settings.trim)} of a subsample, or as much as the estimator needs."
        ]
    elif procedure == "separate" and search["what_changed"]["weighted"]:
        shortest = search["what_changed"]["shortest"]
        sentences = [
            f"Means, dynamics, relative impacts and volatility are tested and dated separately, "
            f"following {BATAA}, at a joint level of {level}. Intercepts and slopes have sup-Wald "
            f"tests after {ANDREWS}, weighted for heteroskedasticity and with p-values from a "
            "recursive wild bootstrap. The relative impacts have sup-LM tests with p-values from "
            "a wild bootstrap, which let each shock's volatility follow any path.",
            f"Changes in volatility start no regime. The tests leave {shortest['mean']} "
            f"observations at each end for a mean, {shortest['impact']} for an impact and "
            f"{shortest['dynamics']} for the dynamics. "
            f"This gives {found}.",
        ]
    elif procedure == "separate":
        shortest = search["what_changed"]["shortest"]
        sentences = [
            f"As in {BATAA}, means, dynamics, volatility and correlations are tested and dated "
            f"separately, at a joint level of {level}, by {TESTS} against constant volatility.",
            f"The tests leave {shortest['mean']} observations at each end for a mean, "
            f"{shortest['correlation']} for a correlation, "
            f"{shortest['dynamics']} for the dynamics and {shortest['volatility']} for a "
            f"volatility. This gives {found}.",
        ]
    else:
        tests = f"{_OF_COEFFICIENTS}, and {_LASTING}" if settings.clustering else TESTS
        tests += "" if settings.clustering else " against constant volatility"
        sentences = [
            f"The number of breaks is chosen sequentially at the {level} level, with {regimes}, "
            f"by {tests}. This gives {found}."
        ]
        if shifts := search["mean_shifts"]:
            sentences.append(
                f"After {listed(shifts, limit=99)}, beyond that trimming, only intercepts shift. "
                "Each such date has a set of its own, and is held in the search for the others."
            )
    return sentences + _date_sentences(settings, search)


def _date_sentences(settings: Specification, search: Mapping[str, Any]) -> list[str]:
    if not search["date_set"]:
        return []
    sentences, kind = [], "The separate"
    if parts := ", and ".join(search["dated_by"]):
        kind = "Joint"
        sentences.append(
            f"The dates maximise the quasi-likelihood of {parts}, by the algorithm of {BAI_PERRON}."
            if search["procedure"] == "calibrated"
            else f"The dates are tested by the quasi-likelihood of {parts}."
        )
    sentences.append(
        f"{kind} {_percent(settings.set_level)} date sets invert the likelihood-ratio test of "
        f"{HALL_OSBORN_SAKKAS} and {EO_MORLEY}, with the correction of {SIEGMUND} for estimated "
        "changes and a long-run variance for changes in volatility."
    )
    if search["skipped"]:
        sentences.append(
            f"That likelihood omits {listed(search['skipped'], limit=99)}: dominant outliers, and "
            "the periods that have them as lags."
        )
    return sentences


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
