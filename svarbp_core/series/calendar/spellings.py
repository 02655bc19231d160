"""The spellings of a single date. What a whole column of them means is decided in `parsing`."""

import re
import unicodedata
from typing import Literal, NamedTuple

Kind = Literal[
    "year",  # 1959
    "half",  # 1959H1
    "quarter",  # 1959Q1
    "month",  # 1959M01, Jan 1959
    "iso-month",  # 1959-01
    "part",  # 1959:1, a quarter or a month
    "decimal",  # 1959.25, or 1959.1 for a quarter or a month
    "week",  # 2020-W05
    "day",  # 1959-01-31, 31 Jan 1959
    "triple",  # 01/02/1959, in an order that is still open
]


class Spelled(NamedTuple):
    """A date taken apart. A year below 100 was written with two digits.

    `part` is the half, quarter, month or week. A triple keeps its numbers as written, the last
    in `year`, the first in `part` and the second in `day`. A decimal keeps its `digits`.
    """

    kind: Kind
    year: int
    part: int = 1
    day: int = 1
    digits: str = ""


# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"  # juin or juillet
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_LAST_PART = {"half": 2, "quarter": 4, "week": 53}

_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"'?(?P<year>[12]\d{3}|\d\d)"
_GAP = r"[-/.:_, ]{0,3}"
_NAME = r"(?P<name>[a-z]{3,10})\.?"
_PART = r"(?P<part>\d\d?)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_QUARTER = (
    r"(?:q|qtr|quarter|quartal|vierteljahr|vj|t|tr|tri|trim|trimestre|k|kw|kwartaal|kwartal|kv"
    r"|kvartal|кв|квартал)\.?"
)
# The number of a quarter in words, in the languages of the months.
_ORDINALS = {
    word: number
    for number, words in enumerate(
        (
            "i first erstes premier primer primero primo primeiro eerste",
            "ii second zweites deuxieme segundo secondo tweede",
            "iii third drittes troisieme tercer tercero terzo terceiro derde",
            "iv fourth viertes quatrieme cuarto quarto vierde",
        ),
        start=1,
    )
    for word in words.split()
}
_ENDING = r"(?:st|nd|rd|th|e|er|re|eme|ieme|o|a|°|ro|do|to|ste|de|te|tes|-?и)"
_ORDINAL_QUARTER = re.compile(
    rf"(?<![a-z\d])(?:0?(?P<digit>[1-4])\.?{_ENDING}?\.? ?|(?P<word>{'|'.join(_ORDINALS)})\.?°? )"
    rf"{_QUARTER}(?: (?:of|de|del|do|di|van)(?= ))?(?![a-zа-я])"
)
_TIME = r"(?:[t ,]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?\d*)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FORMS: list[tuple[Kind, str]] = [
    ("quarter", rf"{_YEAR}(?:\. ?| )(?P<part>[1-4])/4"),  # the third of four, as Korea writes it
    ("half", rf"{_YEAR}(?:\. ?| )(?P<part>[12])/2"),
    ("day", rf"{_YEAR}[-/.] ?{_PART}[-/.] ?{_DAY}\.?{_TIME}"),
    ("iso-month", rf"{_YEAR}-(?P<part>\d\d)"),
    ("year", rf"(?:yr|fy ?)?{_YEAR}(?:-?a0?1?| ?\[yr\d{{4}}\])?"),
    ("year", r"(?:yr|fy ?)(?P<year>\d\d)"),
    ("decimal", rf"{_YEAR}[.,](?P<digits>\d+)"),
    ("part", rf"{_YEAR} ?[-/:_ ] ?{_PART}"),
    ("part", rf"{_PART}[-/.]{_YEAR}"),
    ("part", rf"{_YEAR}(?P<part>\d\d)"),
    ("part", rf"(?P<year>\d\d):{_PART}"),
    ("day", rf"{_YEAR}(?P<part>\d\d)(?P<day>\d\d)"),
    ("triple", rf"{_PART}(?P<digits>[-/.]) ?(?P<day>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}"),
    ("quarter", rf"{_ANY_YEAR}{_GAP}{_QUARTER} ?{_PART}"),
    ("quarter", rf"{_QUARTER} ?0?(?P<part>\d){_GAP}{_ANY_YEAR}"),
    ("quarter", rf"(?P<part>\d){_QUARTER}{_GAP}{_ANY_YEAR}"),
    ("quarter", rf"{_YEAR}{_GAP}(?P<part>\d)(?:st|nd|rd|th|\.)? ?{_QUARTER}"),
    ("quarter", rf"{_YEAR}{_GAP}q?(?P<roman>iv|i{{1,3}})"),
    ("quarter", rf"(?P<roman>iv|i{{1,3}}){_GAP}{_YEAR}"),
    ("month", rf"{_ANY_YEAR}{_GAP}m{_PART}"),
    ("month", rf"m{_PART}[-/. ]{_YEAR}"),
    ("half", rf"{_YEAR}{_GAP}[hs]0?(?P<part>\d)"),
    ("week", rf"{_YEAR}{_GAP}w{_PART}"),
    ("day", rf"{_YEAR}m{_PART}d{_DAY}"),
    ("month", rf"{_ANY_YEAR}{_GAP}{_NAME}"),
    ("month", rf"{_NAME}(?: de)?{_GAP}{_ANY_YEAR}"),
    ("day", rf"{_WEEKDAY}{_DAY}(?: de)?{_GAP}{_NAME}(?: de)?{_GAP}{_ANY_YEAR}{_TIME}"),
    ("day", rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY}[-/., ]+{_ANY_YEAR}{_TIME}"),
    ("day", rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}"),
    ("year", rf"{_YEAR}年"),
    ("quarter", rf"{_YEAR}年 ?第?{_PART}(?:季度?|四半期)"),
    ("month", rf"{_YEAR}年 ?{_PART}月份?"),
    ("day", rf"{_YEAR}年 ?{_PART}月 ?{_DAY}日"),
]
_PATTERNS = [(kind, re.compile(form)) for kind, form in _FORMS]
_MARK = r"(?:[a-z]{1,2}\d?|\d\d?)"
_FOOTNOTE = re.compile(
    r"(?: ?[*†‡]++| ?[(\[](?:[a-z\d]{1,4}|(?:pr[eo]|rev|est|vorl)[a-z.]+)[)\]]"
    rf"| /{_MARK}| {_MARK}[/)]|(?<=\d)/[pre]\d?|(?<=\d) ?[pre]/?){{1,2}}$"
)
# Taken off before all else, since 2001-1¹ would become November.
_RAISED = re.compile(r"[¹²³⁰⁴-⁹⁽⁾ᵃᵇᶜᵈᵉᵖʳ][¹²³⁰⁴-⁹⁽⁾ᵃᵇᶜᵈᵉᵖʳ)/, ]*$")
_FISCAL_YEAR = re.compile(rf"(?:fy ?)?{_YEAR}[-/–](\d\d|\d{{4}})", re.IGNORECASE)
_PERIOD_NAME = re.compile(rf"(?P<quarter>{_QUARTER} ?0?[1-4])|m(?P<month>\d\d?)")
_CHINESE_DIGITS = str.maketrans("一二三四", "1234")


def plain(text: str) -> str:
    """Lower case, without accents, typographic dashes or repeated blanks."""
    if not text.isascii():
        text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKD", text)).replace("’", "'")
        text = "".join(sign for sign in text if not unicodedata.combining(sign))
    return " ".join(text.lower().split())


def spell(text: str) -> Spelled | None:
    """Take one date apart, or give None if the text is not a date."""
    if not 4 <= len(text) <= 48:
        return None
    text = plain(text if text.isascii() else _RAISED.sub("", text))
    if date := _match(text):
        return date
    bare = _FOOTNOTE.sub("", text)
    usual = _with_usual_quarter(re.sub(r"\\+", "/", bare))
    return (_match(usual) if usual != text else None) or _span_of(bare) or fiscal_year(text)


def _with_usual_quarter(text: str) -> str:
    """`1º trimestre de 2001` or `first quarter 2001` as `q1 2001`."""
    if "季" in text:
        return text.translate(_CHINESE_DIGITS)
    return _ORDINAL_QUARTER.sub(
        lambda found: f"q{found['digit'] or _ORDINALS[found['word']]}", text
    )


def _span_of(text: str) -> Spelled | None:
    """A calendar quarter by its first and last month, as in Jan-Mar 2020."""
    match = re.fullmatch(rf"([a-z]{{3,10}})(?: ?- ?| to )([a-z]{{3,10}}){_GAP}{_YEAR}", text)
    if match and (last := MONTHS.get(match[2], 1)) % 3 == 0 and MONTHS.get(match[1]) == last - 2:
        return Spelled("quarter", int(match["year"]), last // 3)
    return None


def fiscal_year(text: str) -> Spelled | None:
    """1999/00 or 1999-2000 as the year in which it starts."""
    match = _FISCAL_YEAR.match(text)
    if match and match.end() < len(text):
        match = _FISCAL_YEAR.fullmatch(_FOOTNOTE.sub("", _RAISED.sub("", text[:48]).lower()))
    if match and str(int(match["year"]) + 1).endswith(match[2]):
        return Spelled("year", int(match["year"]))
    return None


def _match(text: str) -> Spelled | None:
    for kind, pattern in _PATTERNS:
        if not (match := pattern.fullmatch(text)):
            continue
        found = match.groupdict()
        if "name" in found:
            part = MONTHS.get(found["name"], 0)
        else:
            part = _ROMAN[found["roman"]] if "roman" in found else int(found.get("part", 1))
        day = int(found.get("day", 1))
        if kind == "triple" or (1 <= part <= _LAST_PART.get(kind, 12) and 1 <= day <= 31):
            return Spelled(kind, int(found["year"]), part, day, found.get("digits", ""))
    return None


def period_name(text: str) -> str | None:
    """A month or quarter without its year (Jan, M01, Q1, IV) as `M1` or `Q1`; otherwise None."""
    text = _with_usual_quarter(plain(text)).rstrip(".")
    if text in MONTHS:
        return f"M{MONTHS[text]}"
    if text in _ROMAN:
        return f"Q{_ROMAN[text]}"
    if not (match := _PERIOD_NAME.fullmatch(text)):
        return None
    number = int(re.sub(r"\D", "", text))
    if match["quarter"]:
        return f"Q{number}"
    return f"M{number}" if 1 <= number <= 12 else None
