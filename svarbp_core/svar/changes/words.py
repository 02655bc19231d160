"""What changed, in sentences."""

from collections.abc import Sequence

from svarbp_core.inference.date_set import describe_spans
from svarbp_core.svar.changes.records import Change, Effect, Event
from svarbp_core.text import listed, p_phrase, rounded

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
    how = {"break": "one break", "episode": "an episode", "recurrence": "a recurring regime"}
    return f"{subject[0].upper()}{subject[1:]}, {how[shape]}"


def what_happened(change: Change) -> str:
    """A clause that a date can follow. It may start with a series' name, so it has no capital."""
    effects = change.effects
    if change.part == "volatility":
        return listed([f"{e.series[0]} became {_how_volatile(e)}" for e in effects], limit=12)
    if change.part == "correlation":
        pair = listed(effects[0].series)
        return f"the correlation between the errors of {pair} {_moved(effects[0], '.2f')}"
    if change.part == "impact":
        style = ".2f" if max(abs(effects[0].before), abs(effects[0].after)) >= 0.1 else ".2g"
        return f"the {effects[0].measure} on {effects[0].series[0]} {_moved(effects[0], style)}"
    if change.part == "mean":
        shifts = [
            f"the mean of {e.series[0]} shifted {'up' if e.after > e.before else 'down'}, as "
            f"its intercept {_moved(e)}"
            for e in effects
        ]
        return listed(shifts, limit=12)
    subject = f"the dynamics of {listed(change.series, limit=12)} changed"
    if len(effects) > 1 or not (effects[0].before or effects[0].after):
        return subject
    other = effects[0].measure.removeprefix("sum of lags of ")
    lags = "its own lags" if other == effects[0].measure else f"the lags of {other}"
    style = ".2f" if max(abs(effects[0].before), abs(effects[0].after)) >= 0.1 else ".2g"
    return f"{subject}, and the summed coefficient on {lags} {_moved(effects[0], style)}"


def finding(change: Change) -> str:
    return f"After {change.date}, {what_happened(change)} ({p_phrase(change.p_value)})."


def description(change: Change, coverage: float) -> str:
    dates = describe_spans(change.spans, len(change.date_set))
    sentences = [finding(change), f"The {100 * coverage:g}% date set is {dates}."]
    return " ".join(sentences + _against_clustering([change]))


def brief(change: Change) -> str:
    """One line of a list, which `key` explains."""
    dates = describe_spans(change.spans, len(change.date_set))
    doubt = " *" * (change.survives_clustering is False)
    evidence = p_phrase(change.p_value)
    return f"After {change.date} [{dates}], {what_happened(change)} ({evidence}).{doubt}"


def key(changes: Sequence[Change]) -> list[str]:
    doubts = [c.p_clustering or 1 for c in changes if c.survives_clustering is False]
    bound = f"{p_phrase(min(doubts, default=1))}{' or more' * (len(doubts) > 1)}"
    return [f"* {_CLUSTERING} could also explain this ({bound})."] * bool(doubts)


def event(changes: Sequence[Change]) -> str:
    """The first change gives the event its date."""
    clauses = []
    for change in changes:
        own = f"; its own best date is {change.date}" * (change.date != changes[0].date)
        clauses.append(f"{what_happened(change)} ({p_phrase(change.p_value)}{own})")
    return f"After {changes[0].date}, {'; and '.join(clauses)}."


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
    return f"{sentence} That is the clearest of {len(changes)} changes."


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
        dates = listed(list(dict.fromkeys(change.date for change in own)), limit=12)
        which = f"the change{'s' * (len(own) > 1)} in {parts}"
        which = "it" if len(changes) == 1 else which + f" after {dates}" * (len(own) < len(judged))
        bound = p_phrase(max(p_values) if survives else min(p_values))
        bound += "" if len(own) == 1 else " or less" if survives else " or more"
        verb = "is unlikely to" if survives else "could also"
        sentences.append(f"{_CLUSTERING} {verb} explain {which} ({bound}).")
    return sentences


def _how_volatile(effect: Effect) -> str:
    ratio = effect.after / max(effect.before, 1e-300)
    if ratio >= 1.95:
        return f"{ratio:,.{1 if ratio < 10 else 0}f} times as volatile"
    return f"{min(abs(ratio - 1), 0.99):.0%} {'more' if ratio > 1 else 'less'} volatile"


def _moved(effect: Effect, style: str = ".3g") -> str:
    verb = "rose" if effect.after > effect.before else "fell"
    return f"{verb} from {rounded(effect.before, style)} to {rounded(effect.after, style)}"
