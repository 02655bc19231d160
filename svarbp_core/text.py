"""Wording that every message and summary shares."""

import math
import re
from collections.abc import Sequence

# Not the calendar module's, which follow the locale.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


def option_name(option: str) -> str:
    """An option as messages name it, for Python and the command line alike."""
    return f"{option} (--{option.replace('_', '-')})"


def listed(items: Sequence[object], last: str = "and", limit: int = 6) -> str:
    """Items joined as in a sentence, with a count in place of those beyond `limit`."""
    words = [str(item) for item in items[:limit]]
    if len(items) > limit:
        words.append(f"{len(items) - limit} more")
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def rounded(value: float, style: str = ".4g") -> str:
    """In that format, except that a large number keeps its digits: 1,098 and not 1.1e+03."""
    text = format(value, style)
    return f"{value:,.0f}" if "e+" in text and abs(value) < 1e12 else text


def percent(share: float) -> str:
    """A level, a coverage or a trimming with every digit that it was given: 97.5%, never 98%."""
    return f"{100 * share:.10g}%"


def p_phrase(p_value: float) -> str:
    text = p_text(p_value)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def p_text(p_value: float | None) -> str:
    if p_value is None or math.isnan(p_value):
        return "–"
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"


def spoken(label: str) -> str:
    """A period's label as a sentence has it: 1980-11 is November 1980. Other labels stay."""
    if found := re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])(?:-(\d\d))?", label):
        day = f"{int(found[3])} " if found[3] else ""
        return f"{day}{_MONTHS[int(found[2]) - 1]} {found[1]}"
    return label


def shortened(name: str, length: int) -> str:
    return name if len(name) <= length else f"{name[: length - 1]}…"
