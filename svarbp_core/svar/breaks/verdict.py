"""What a search for common break dates found, in words."""

from collections.abc import Sequence
from math import isnan

from svarbp_core.inference.result import SpanTest
from svarbp_core.inference.timeline import Timeline
from svarbp_core.svar.changes.result import Changes
from svarbp_core.text import counted, listed, p_phrase, spoken


def verdict(
    level: float,
    breaks: Sequence[str],
    steps: Sequence[SpanTest],
    date_test: SpanTest | None,
    tested: Sequence[str],
    changes: Changes | None,
) -> str:
    at_level = f"at the {100 * level:g}% level"
    found = f"{counted(len(breaks), 'break')}, after {listed([*map(spoken, breaks)], limit=12)}"
    if not steps and not breaks:
        return "No break, as you chose: one regime covers the whole sample."
    if not steps and date_test is None:
        return f"You set {found}."
    if not steps and date_test:
        word = "rejects" if date_test.p_value <= level else "does not reject"
        which = "this date" if len(breaks) == 1 else "these dates"
        return (
            f"You set {found}; the F_λ test {word} {which} {at_level} "
            f"({p_phrase(date_test.p_value)})."
        )
    evidence = f"test of no break: {p_phrase(steps[0].p_value)}"
    if breaks:
        what = f" Its tests found a change in {', and in '.join(tested)}." if tested else ""
        return f"The VAR has {found} ({evidence}).{what}"
    none = f"No break found {at_level} ({evidence})"
    if isnan(steps[0].p_value):
        none = f"The test for a common break could not be made, because {steps[0].note}"
    elif changes and changes.changes:
        none = f"No break common to all parameters is found {at_level} ({evidence})"
    else:
        return f"{none}; that is no proof of stability."
    if changes and changes.changes:
        return f"{none}, but separate tests do find a change. {changes.headline}"
    return f"{none}."


def only_means(dates: Sequence[str]) -> str:
    return (
        f"After {listed([*map(spoken, dates)])} only a mean shifts: so near an end, a regime is "
        "too short for a VAR of its own, and shares the rest."
    )


def sought(subject: str, timeline: Timeline, shortest: int, nearest: int) -> str:
    """The range of a search, whose tests of the means leave `nearest` rows at each end."""

    def between(rows: int) -> str:
        first, last = map(spoken, timeline.dates([rows, len(timeline.labels) - rows]))
        return f"from {first} to {last}"

    means = f", and shifts in a mean {between(nearest)}" if nearest < shortest else ""
    return f"{subject} were sought {between(shortest)}{means}."
