"""The verdict under weighting, where volatility is a path and its steps start no regime."""

from collections.abc import Sequence

from svarbp_core.svar.changes import words
from svarbp_core.svar.changes.records import ChangeTest
from svarbp_core.text import counted, listed, p_phrase, percent


def no_regime(tests: Sequence[ChangeTest], level: float, steps: bool) -> str:
    """For a search that finds no change but, if there are `steps`, in volatility."""
    own = [test for test in tests if test.part in words.PLURALS]
    parts = [name for part, name in words.PLURALS.items() if any(test.part == part for test in own)]
    if not steps:
        if not tests:
            return words.no_change(level, None)
        return (
            f"No change is found in the {listed([*parts, 'volatility'], 'or')} at the "
            f"{percent(level)} level ({p_phrase(min(test.p_value for test in tests))}); that is no "
            "proof of stability."
        )
    if not own:
        return "Volatility changed, and nothing else could be tested."
    return (
        f"Only volatility changed: no change is found in the {listed(parts, 'or')} at the "
        f"{percent(level)} level ({p_phrase(min(test.p_value for test in own))})."
    )


def volatility(summary: str, others: bool) -> str:
    """To follow what is said of the `others`, or that there are none."""
    return summary or ("Volatility changed too." if others else "")


def where_steps_are(count: int) -> str:
    starts = "starts" if count == 1 else "start"
    return f"Volatility has {counted(count, 'dated step')}, which {starts} no regime; see table()."
