"""Regressors as users write them: `gap`, a lag `gap(-1)`, a lead `gap(+1)`, or `gap(-1..-4)`."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from svarbp_core.errors import InputError
from svarbp_core.typed_text import quoted

_SHIFTED = re.compile(r"(.*\S)\s*\(\s*([-+]?\d{1,9})\s*(?:(?:\.\.|to)\s*([-+]?\d{1,9})\s*)?\)")
FURTHEST = 400
_MOST_TERMS = 10_000  # more than the largest model that can be fitted has


@dataclass(frozen=True)
class Term:
    series: str
    shift: int = 0  # negative for a lag

    @property
    def name(self) -> str:
        return f"{self.series}({self.shift:+d})" if self.shift else self.series


def parse_terms(texts: Iterable[str], series: Collection[str]) -> list[Term]:
    """Each term once, in order. A text that is the name of a series is never read as a lag."""
    terms = []
    for text in texts:
        shifted = None if text in series else _SHIFTED.fullmatch(text.strip().replace("−", "-"))
        if shifted is None:
            terms.append(Term(text if text in series else text.strip()))
            continue
        first, last = int(shifted[2]), int(shifted[3] or shifted[2])
        if max(abs(first), abs(last)) > FURTHEST:
            raise InputError(
                f"{quoted(text)} reaches too far. Use lags and leads of at most {FURTHEST}."
            )
        step = 1 if last >= first else -1
        terms += [Term(shifted[1], shift) for shift in range(first, last + step, step)]
        require_few_terms(len(terms))
    return list(dict.fromkeys(terms))


def require_few_terms(count: int) -> None:
    if count > _MOST_TERMS:
        raise InputError(
            f"The model is too large: it names more than {_MOST_TERMS:,} regressors. Use fewer "
            "series, lags or leads."
        )
