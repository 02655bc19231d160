"""The limit on what users type, and the pieces that its parsers share.

Settings are parsed in a server's request threads, so every parser takes time in proportion to the
length of its text, and none recurses.
"""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from svarbp_core.errors import InputError

MOST_CHARACTERS = 50_000  # in one setting; a number or an empty entry counts as one
MOST_STATEMENTS = 1_000  # restrictions, changes, hypotheses or variants in one list
_DEEPEST = 8  # lists within lists; a pattern has three
_LARGEST_INTEGER = 10**300  # beyond it a number is no float, and soon cannot be printed
_UP_TO_A_BRACKET = re.compile(r"[^()]*+[()]?")


def require_typed_size(name: str, value: Any) -> None:
    """Refuse a setting that is too long or too deeply nested, without reading all of it."""
    room, waiting = MOST_CHARACTERS, [(value, 0)]
    while waiting:
        item, depth = waiting.pop()
        entries = _entries(item)
        room -= max(len(item) - 1, 0) if isinstance(item, str) else len(entries)
        if room < bool(depth == 0 and isinstance(item, str)):
            raise InputError(
                f"{name} is too long: a setting may hold {MOST_CHARACTERS:,} characters in all. "
                "Shorten it."
            )
        if depth > _DEEPEST:
            raise InputError(f"{name} has lists within lists too many times over. Flatten it.")
        if isinstance(item, int) and abs(item) > _LARGEST_INTEGER:
            raise InputError(f"{name} holds a number with too many digits. Give a smaller one.")
        waiting += [(entry, depth + 1) for entry in entries]


def _entries(item: Any) -> Collection[Any]:
    if isinstance(item, Mapping):
        if "p_value" in item:  # a finding that is passed back as a setting, with all its evidence
            return [item.get("date"), item.get("series")]
        return item.values()
    if isinstance(item, np.ndarray):
        return np.asarray(item) if item.ndim else ()
    if isinstance(item, range):  # the length of a huge one cannot be taken
        return item[: MOST_CHARACTERS + 1]
    return item if isinstance(item, Collection) and not isinstance(item, str) else ()


def require_few(count: int, what: str) -> None:
    if count > MOST_STATEMENTS:
        raise InputError(
            f"There are {count:,} {what}, and the limit is {MOST_STATEMENTS:,}. Give fewer."
        )


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """Like `str.split`, except where the next bracket is a closing one, as in `(1979, 10)`."""
    parts: list[list[str]] = [[]]
    for stretch in _UP_TO_A_BRACKET.findall(text):
        first, *others = [stretch] if stretch.endswith(")") else stretch.split(separator)
        parts[-1].append(first)
        parts += [[other] for other in others]
    return ["".join(part) for part in parts]


def quoted(value: Any, length: int = 120) -> str:
    """What was typed, for a message. Of a long text only the two ends are shown."""
    text = repr(value)
    return text if len(text) <= length else f"{text[: length - 21]}…{text[-20:]}"
