"""The words by which agencies label rows and columns that are not series."""

import re

from svarbp_core.series.calendar.spellings import plain

_VOCABULARY = {
    # The first cell of a row that describes the series.
    "metadata": r".*:|(?:pre)?units?\b.*|einheit|unite|sources?\b.*|quelle|freq\w*|notes?|title"
    r"|description|.*\b(?:release|updated?|publication|created|retrieved|downloaded|exported)\b.*"
    r"|(?:start|end) date|transform\w*|tcodes?|factors|scale|decimals|multiplier|currency|type"
    r"|seasonal.*|\.(?!excel)[a-z]\w+",  # the last are Haver's, such as .DESC
    "series id": r"(?:cdid|series ?(?:id|key|code)|mnemonic|code|ticker|unique identifier):?",
    "code": r"(?:.*[ _.])?(?:code|id|decimals|multiplier|mult|scale|base[ _]?(?:per|period|year))",
    "transform": r"(?:transform\w*|tcodes?):?",
    "total": r"(?:grand )?(?:totals?|sum|summe|gesamt|insgesamt|average|avg|mean|mittelwert|median"
    r"|moyenne|min(?:imum)?|max(?:imum)?|std\.? ?(?:dev\.?)?|count)\b.{0,20}",
    "unit": r"[-–—]+|[(\[].*[)\]]|(?:in )?\(?%.*|[$€£¥].*|.*= ?100|(?:in )?(?:percent|per cent|pct"
    r"|prozent|index|units?|(?:[bm]illion|thousand)s?|bn|bil|mil|mn|mio|mrd|usd|eur|gbp|n?sa"
    r"|saar)\b.*",
    "flag": r".*(?<![a-z])(?:flags?|status|comments?|footnotes?|remarks?|kommentar)(?![a-z]).*"
    r"|notes?",
    "counter": r"|#|t|n|i|x|nr?o?\.?|id|obs\.?|observation|index|line|row ?(?:names?|number|id)?"
    r"|unnamed: ?0|_n",
    "value": r"(?:obs[_ ]?|observation )?value|wert|valeur|valor",
    "identifier": r".*(?<![a-z])(?:series|variable|country|location|indicator|id|key|name|code|geo"
    r"|area|region|state|ticker|symbol|subject|measure|item)(?![a-z]).*",
}
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _VOCABULARY.items()}


def is_label(text: str, kind: str) -> bool:
    """Whether a cell is one of the usual labels of this kind."""
    return _PATTERNS[kind].fullmatch(plain(text[:200])) is not None


def is_comment(first_cell: str) -> bool:
    return bool(re.match(r"#(?![A-Z/]+[!?]?$|DIV)|//|%[ %A-Za-z]", first_cell))
