"""What changed, in sentences."""

from collections.abc import Sequence

from svarbp_core.inference.date_set import describe_spans
from svarbp_core.svar.changes.records import Change, ChangeTest, Event
from svarbp_core.text import listed, p_phrase, rounded, spoken

PLURALS = {
    "mean": "means",
    "dynamics": "dynamics",
    "impact": "relative impacts",
    "correlation": "correlations",
}
_FRACTIONS = (
    "half",
    *(f"a {part}" for part in ("third", "quarter", "fifth", "sixth", "seventh")),
    "an eighth",
    "a ninth",
    "a tenth",
)
_CLUSTERING = "Volatility clustering (GARCH effects)"


def part_name(kind: str, series: Sequence[str]) -> str:
    subjects = {
        "mean": "the intercept of {}",
        "persistence": "the persistence of {}",
        "dynamics": "the dynamics of {}",
        "impact": "the relative impacts on {}",
        "volatility": "the volatility of {}",
        "correlation": "the correlations of the errors",
        "covariance": "the covariance matrix of the errors",
    }
    return subjects[kind].format(listed(series, limit=12))


def test_name(kind: str, shape: str, series: Sequence[str]) -> str:
    subject = part_name(kind, series if len(series) == 1 else ["all series"]).removeprefix("the ")
    how = {
        "break": "one break",
        "episode": "an episode",
        "recurrence": "a recurring regime",
        "end": "one break up to the ends",
    }
    return f"{subject[0].upper()}{subject[1:]}, {how[shape]}"


def what_happened(change: Change) -> str:
    """A clause that a date can follow. It may start with a series' name, so it has no capital."""
    if change.part == "dynamics" and len(change.effects) > 1:
        return f"the dynamics of {listed(change.series, limit=12)} changed"
    return listed([effect.description for effect in change.effects], limit=12)


def when(change: Change) -> str:
    if change.datable:
        return f"After {spoken(change.date)}"
    return f"At a time that cannot be dated ({spoken(change.date)} fits best)"


def evidence_for(change: Change) -> str:
    """The draws cannot tell smaller p-values apart."""
    return "p < 0.01" if change.p_value < 0.01 else p_phrase(change.p_value)


def finding(change: Change) -> str:
    return f"{when(change)}, {what_happened(change)} ({evidence_for(change)})."


def description(change: Change, coverage: float) -> str:
    dates = describe_spans([[*map(spoken, span)] for span in change.spans], len(change.date_set))
    sentences = [finding(change), f"The {100 * coverage:g}% date set is {dates}."]
    return " ".join(sentences + _against_clustering([change]))


def brief(change: Change) -> str:
    """One line of a list, which `key` explains."""
    dates = describe_spans(change.spans, len(change.date_set))
    doubt = " *" * (change.survives_clustering is False)
    return f"{when(change)} [{dates}], {what_happened(change)} ({evidence_for(change)}).{doubt}"


def key(changes: Sequence[Change]) -> list[str]:
    doubts = [c.p_clustering or 1 for c in changes if c.survives_clustering is False]
    bound = f"{p_phrase(min(doubts, default=1))}{' or more' * (len(doubts) > 1)}"
    return [f"* {_CLUSTERING} could also explain this ({bound})."] * bool(doubts)


def event(changes: Sequence[Change]) -> str:
    """The first change gives the event its date."""
    clauses = []
    for change in changes:
        own = f"; its own best date is {spoken(change.date)}" * (change.date != changes[0].date)
        clauses.append(f"{what_happened(change)} ({evidence_for(change)}{own})")
    return f"{when(changes[0])}, {'; and '.join(clauses)}."


def clearest(changes: Sequence[Change]) -> int | None:
    """The place of the change with the strongest evidence. Those that volatility clustering
    is unlikely to explain come first."""

    def rank(place: int) -> tuple[bool, float]:
        return changes[place].survives_clustering is not False, changes[place]._strength

    return max(range(len(changes)), key=rank, default=None)


def headline(changes: Sequence[Change], none: str) -> str:
    if (place := clearest(changes)) is None:
        return none
    first = changes[place]
    sentence = finding(first)
    if first.survives_clustering is False:
        doubt = f"though GARCH effects could also explain it ({p_phrase(first.p_clustering or 1)})"
        sentence = f"{sentence[:-1]}, {doubt}."
    if len(changes) == 1:
        return sentence
    return f"{sentence[:-1]}; it is the clearest of {len(changes)} changes."


def verdict(changes: Sequence[Change], events: Sequence[Event], none: str) -> str:
    if len(changes) < 2:
        return changes[0].description if changes else none
    return " ".join([*(each.description for each in events), *_against_clustering(changes)])


def no_change(level: float, p_value: float | None) -> str:
    if p_value is None:
        return "The sample is too short to test for any change."
    return (
        f"No change is found in the means, dynamics, volatility or correlations at the "
        f"{100 * level:g}% level ({p_phrase(p_value)}); that is no proof of stability."
    )


def _against_clustering(changes: Sequence[Change]) -> list[str]:
    judged = [change for change in changes if change.p_clustering is not None]
    sentences = []
    for survives in (True, False):
        if not (own := [change for change in judged if change.survives_clustering == survives]):
            continue
        p_values = [change.p_clustering or 1 for change in own]
        parts = " or ".join(dict.fromkeys(change.part for change in own))
        dates = listed(list(dict.fromkeys(spoken(change.date) for change in own)), limit=12)
        which = f"the change{'s' * (len(own) > 1)} in {parts}"
        which = "it" if len(changes) == 1 else which + f" after {dates}" * (len(own) < len(judged))
        bound = p_phrase(max(p_values) if survives else min(p_values))
        bound += "" if len(own) == 1 else " or less" if survives else " or more"
        verb = "is unlikely to" if survives else "could also"
        sentences.append(f"{_CLUSTERING} {verb} explain {which} ({bound}).")
    return sentences


def how_volatile(ratio: float) -> str:
    if ratio >= 1.95:
        return f"{ratio:,.{1 if ratio < 10 else 0}f} times as volatile"
    return f"{min(abs(ratio - 1), 0.99):.0%} {'more' if ratio > 1 else 'less'} volatile"


def strongly(before: float, after: float) -> str:
    """How a reaction of one sign compares with the earlier one."""
    ratio = abs(after) / max(abs(before), 1e-300)
    if not 0.095 < ratio < 10:
        return f"far {'more' if ratio > 1 else 'less'} strongly"
    if ratio >= 1.95:
        return f"{ratio:.1f} times as strongly"
    if ratio > 0.58:
        return f"{abs(ratio - 1):.0%} {'more' if ratio > 1 else 'less'} strongly"
    return f"about {_FRACTIONS[min(round(1 / ratio), 10) - 2]} as strongly"


def moved(before: float, after: float) -> str:
    style = "z.2f" if 0.1 <= max(abs(before), abs(after)) < 10 else ".3g"
    style = ".2g" if max(abs(before), abs(after)) < 0.1 else style
    verb = "rose" if after > before else "fell"
    return f"{verb} from {rounded(before, style)} to {rounded(after, style)}"


def searched(tests: Sequence[ChangeTest], wanted: Sequence[str]) -> str:
    """Where each of the `wanted` parts was tested for a first change, if at all."""
    ranges: dict[str, list[str]] = {}
    for part in wanted:
        own = [test.dates for test in tests if test.part == part]
        dates = max(own, key=len, default=())
        span = f"from {spoken(dates[0])} to {spoken(dates[-1])}" if dates else ""
        ranges.setdefault(span, []).append(PLURALS[part])
    untested = ranges.pop("", [])
    clauses = [f"{listed(parts)} {span}" for span, parts in ranges.items()]
    sentences = [f"The tests cover {', and '.join(clauses)}."] if clauses else []
    if untested:
        sentences.append(f"The {listed(untested)} could not be tested.")
    return " ".join(sentences)
