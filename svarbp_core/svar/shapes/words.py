"""The evidence on the shape of a change, in sentences."""

from collections.abc import Mapping, Sequence

from svarbp_core.inference.literature import Work
from svarbp_core.jobs.task import Json
from svarbp_core.svar.shapes.records import NAMED_FROM, EquationShape, Shape
from svarbp_core.text import listed, spoken

NAMES: dict[Shape, str] = {
    "stable": "no change",
    "sudden": "a break",
    "gradual": "a gradual change",
    "recurring": "a recurring regime",
}
ELLIOTT_MUELLER = Work(
    "Elliott and Müller (2006)",
    "Elliott, G. and Müller, U. K. (2006). Efficient tests for general persistent time variation "
    "in regression coefficients. Review of Economic Studies 73, 907–940.",
)
METHODS = (
    "For each equation, weighted by its error's volatility path, we compare constant coefficients "
    "with steps at unknown dates, a gradual change (a ramp or a random walk), and two regimes that "
    "recur as a Markov chain. Bayes factors average over the dates, over changes in the mean, the "
    "persistence or all dynamics, and over normal priors for the size of the change with scales of "
    "1, 2 and 4 error standard deviations. Stability has the prior probability 1/2 and each shape "
    "1/6, and we name the one whose posterior probability is at least 80%. We also report the qLL "
    f"test of {ELLIOTT_MUELLER}."
)
ASSUMED = "A date and its date set assume that the change was sudden."
_RIVALS = "gradual", "recurring"
_WORTH_NAMING = 0.05
_TOO_SHORT = "but the sample is too short to rule one out"


def chance(probability: float) -> str:
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "over 99%" if probability > 0.5 else "under 1%"


def description(
    series: str,
    shape: Shape,
    probabilities: Mapping[Shape, float],
    breaks: Sequence[str],
    found: bool,
) -> str:
    """A rival to a break always has the break's probability beside it."""
    ranked = sorted(probabilities, key=lambda each: -probabilities[each])
    subject, top = f"the equation of {series}", chance(probabilities[ranked[0]])
    if shape == "stable":
        return f"The equation of {series} is stable (probability {top})."
    if _quiet(probabilities, found):
        return f"The equation of {series} shows no change (probability {top}), {_TOO_SHORT}."
    others = [s for s in ranked[1:] if s == "sudden" or probabilities[s] >= _WORTH_NAMING]
    rest = listed([f"{chance(probabilities[s])} for {NAMES[s]}" for s in others or ranked[1:2]])
    if shape == "unclear":
        opening = f"The data cannot tell whether {subject} changed"
        if probabilities["stable"] <= 1 - NAMED_FROM:
            opening = f"The equation of {series} changed, but the data cannot tell how"
        return f"{opening}: the probability is {top} for {NAMES[ranked[0]]}, {rest}."
    how = {
        "sudden": f"broke after {listed([*map(spoken, breaks)])}",
        "gradual": "changed gradually",
        "recurring": "moves between two regimes that come and go",
    }
    return f"The equation of {series} {how[shape]} (probability {top}, against {rest})."


def sentences_of(equations: Sequence[EquationShape]) -> list[str]:
    """The surest change comes first. Equations of which the same is said share a sentence."""
    ranked = sorted(equations, key=lambda each: (not each.found, each.probabilities["stable"]))
    quiet = [each for each in ranked if _quiet(each.probabilities, bool(each.found))]
    open_ = [
        each
        for each in ranked
        if not each.found and 1 - NAMED_FROM < each.probabilities["stable"] < NAMED_FROM
    ]
    shared = {each.series for each in (*open_, *quiet)}
    alone = [each for each in ranked if each.series not in shared]
    alone.sort(key=lambda each: -max(each.probabilities.values()))
    sentences = [each.description for each in alone]
    for group in (open_, quiet):
        if len(group) < 2:
            sentences += [each.description for each in group]
            continue
        subject = f"equations of {listed([each.series for each in group], limit=12)}"
        ends = dict.fromkeys(chance(each.probabilities["stable"]) for each in (group[0], group[-1]))
        span = " to ".join(ends)
        if group is open_:
            sentences.append(
                f"The data cannot tell whether the {subject} changed (the probability of no "
                f"change is {span})."
            )
        elif group[0].shape == "stable":
            sentences.append(f"The {subject} are stable (probability {span}).")
        else:
            sentences.append(f"The {subject} show no change (probability {span}), {_TOO_SHORT}.")
    return sentences


def beside_breaks(explained: Json, dated: bool) -> str:
    """What a verdict on breaks goes on to say, from the JSON of an explanation: of the equations
    that changed by either account, and of its date sets if anything is `dated`."""
    descriptions = [each["description"] for each in _changed(explained)]
    return " ".join([*descriptions, *([ASSUMED] if dated else [])])


def in_a_line(explained: Json, dated: bool) -> str:
    """The same, as short as a screen needs it, and with no date that the search did not find."""
    if not (changed := _changed(explained)):
        return ASSUMED if dated else ""
    if not dated:
        shapes = [(e, max(NAMES, key=e["probabilities"].get)) for e in changed]
        parts = [
            f"{NAMES[s]} for {e['series']} ({chance(e['probabilities'][s])})" for e, s in shapes
        ]
        return f"Among all explanations, the likeliest is {listed(parts)}."
    parts = []
    for each in changed:
        chances, shape = each["probabilities"], each["shape"]
        rival = f" ({NAMES[shape]}: {chance(chances[shape])})" if shape in _RIVALS else ""
        parts.append(f"{chance(chances['sudden'])} for {each['series']}{rival}")
    return f"Date sets assume a break, whose probability is {listed(parts)}."


def _changed(explained: Json) -> list[Json]:
    changed = [
        e for e in explained["equations"] if e["found"] or e["shape"] in ("sudden", *_RIVALS)
    ]
    return sorted(changed, key=lambda each: -max(each["probabilities"].values()))


def _quiet(probabilities: Mapping[Shape, float], found: bool) -> bool:
    return not found and probabilities["stable"] >= NAMED_FROM
