"""Text as a grid of cells: finding the separator and splitting the lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.spellings import spell
from svarbp_core.series.read.account import Account, excerpt
from svarbp_core.series.read.date_columns import is_calendar
from svarbp_core.series.read.grid import Grid, spread
from svarbp_core.series.read.limits import MAX_COLUMNS, MAX_ROWS, NOTE_LINES, check_size
from svarbp_core.series.read.numbers import is_missing, is_number
from svarbp_core.series.read.options import SEPARATORS, Separator
from svarbp_core.settings import ask

_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_PHRASE = re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)')
_START = re.compile(r"<\s*(\d{4}(?: ?[QM] ?\d\d?)?)\s*>")  # JMulTi's first date
_QUOTED_LINE = re.compile(r'"(?:[^"]|"")*+"')
_RULE = re.compile(r"[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*")
_SAMPLED_WIDTH = 2_000
# The first separator to reach its share of the best score wins. Blanks and commas also occur
# inside cells, so they need a clear lead.
_SHARE_OF_BEST: dict[Separator, float] = {
    "tab": 0.5,
    "semicolon": 0.5,
    "pipe": 0.5,
    "comma": 0.7,
    "space": 1.0,
}


def split_text(text: str, account: Account) -> Grid:
    """Split text into cells, setting aside comment blocks and declarations."""
    end = len(text.rstrip())  # tabs after it are the last line's empty cells
    text = text[:end] + "\t" * text[end:].partition("\n")[0].count("\t")
    check_size(text.count("\n") // 2, 1)  # every other line may be blank
    lines = text.split("\n")
    check_size(sum(map(bool, lines)), 1)
    declared, start = _take_declarations(lines, account)
    if all(_QUOTED_LINE.fullmatch(line) for line in lines if line) and re.search("[,;]", lines[0]):
        lines = [line[1:-1].replace('""', '"') for line in lines]  # saved from a single column
    separator = account.options.separator or declared or _guess_separator(lines)
    account.settled["separator"] = separator
    _check_size_early(lines, SEPARATORS.get(separator))
    if separator in SEPARATORS and "'" in text:
        lines = _with_double_quotes(lines, SEPARATORS[separator])
    rows, phrases = {}, {}
    for line, cells in _records(lines, separator):
        if len(cells) > MAX_COLUMNS:
            check_size(0, max((n + 1 for n, cell in enumerate(cells) if cell), default=0))
            cells = cells[:MAX_COLUMNS]
        rows[line] = cells
    if separator == "space":
        phrases = {n: _words(lines[n - 1], _PHRASE) for n in rows if n <= NOTE_LINES}
        rows.update(_split_by_position(lines, rows))
    return Grid(rows, separator, start, phrases)


def _check_size_early(lines: list[str], sign: str | None) -> None:
    """Refuse what is plainly too large without splitting it; the exact check comes later."""
    longest = max(lines, key=len).strip(f"{sign or ''} ")
    pieces = len(longest.split(sign, maxsplit=100 * MAX_COLUMNS + 100))
    check_size(0, pieces // 100 if '"' in longest or not sign else pieces)  # names hold signs too
    if len(lines) > MAX_ROWS:
        data = [line.count(sign or "\n") for line in lines if line.lstrip('"- ')[:1].isdigit()]
        check_size(max(Counter(data).values(), default=0), 1, notes=0)


def _take_declarations(lines: list[str], account: Account) -> tuple[Separator | None, str | None]:
    """Blank out /* comments */, ruled lines, Excel's `sep=;` and JMulTi's `<1960 Q1>`."""
    separator, start, in_comment = None, None, False
    for position, line in enumerate(lines[:NOTE_LINES]):
        bare = line.strip()
        if in_comment or bare.startswith("/*"):
            in_comment, reason = "*/" not in bare, "comment"
        elif match := _START.fullmatch(bare):
            start, reason = match[1], "gives the first date"
        elif match := re.match(r'"?sep=([\t;|,])', line):
            separator = next(name for name, sign in SEPARATORS.items() if sign == match[1])
            reason = "gives the separator"
        elif 5 < len(bare) < _SAMPLED_WIDTH and not bare.strip("-=_+|: ") and _RULE.fullmatch(bare):
            reason = "ruled line"
        else:
            continue
        account.skip_line(position + 1, [bare], reason)
        lines[position] = line.partition("*/")[2]
    return separator, start


def _with_double_quotes(lines: list[str], sign: str) -> list[str]:
    """Cells in single quotes as CSV has them, if that evens the lines out or frees dates.

    Within such a cell an apostrophe is doubled, stands within a word, or follows a backslash or,
    at ISTAT, a double quote.
    """
    sign_, inner = re.escape(sign), r"""["\\']'"""
    cell = re.compile(
        rf"""(?<![^{sign_}]) ?(?:"(?:[^"]|"")*+"|'((?:{inner}(?!{sign_}|$)|[^']|\b'\b)*+)')"""
        rf"(?![^{sign_}])"
    )

    def requoted(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        return '"{}"'.format(re.sub(inner, "'", found[1]).replace('"', '""'))

    def merit(candidate: list[str]) -> tuple[int, int]:
        rows = [
            next(csv.reader([candidate[n][:100_000]], delimiter=sign, skipinitialspace=True), [])
            for n in sample
        ]
        even = max(Counter(map(len, rows)).values())
        return even, sum(_is_datum(text) for row in rows for text in row[:40])

    changed = [cell.sub(requoted, line) if "'" in line else line for line in lines]
    if not (differ := [n for n, line in enumerate(lines) if line != changed[n]]):
        return lines
    filled = [n for n, line in enumerate(lines) if line]
    sample = {*filled[:20], *spread(filled, 60), *spread(differ, 30)}
    return changed if merit(changed) > merit(lines) else lines


def _words(line: str, pattern: re.Pattern[str] = _WORD) -> list[str]:
    return [quoted or word for quoted, word in pattern.findall(line)]


def _records(lines: list[str], separator: Separator) -> Iterator[tuple[int, list[str]]]:
    if separator not in SEPARATORS:
        for number, line in enumerate(lines, start=1):
            if line.strip():
                yield number, _words(line) if separator == "space" else [line.strip().strip('"')]
        return
    sign, done = SEPARATORS[separator], 0
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=sign, skipinitialspace=True)
    try:
        for cells in reader:
            first, done = done + 1, reader.line_num
            swallowed = (line.split(sign) for line in lines[first:done])
            if any(len(parts) > 1 and all(map(_is_datum, parts[:2])) for parts in swallowed):
                done = first - 1
                raise csv.Error
            if '="' in lines[first - 1]:  # a spreadsheet's way to keep a cell as text
                cells = [re.sub(r'^="(.*)"$', r"\1", cell) for cell in cells]
            if lines[first - 1].strip(" "):
                yield first, list(map(str.strip, cells))
    except csv.Error:
        raise InputError(
            f"Line {done + 1} has a quotation mark that is not closed, or a cell that is far too "
            f"long: {excerpt(lines[done])!r}. Correct the line."
        ) from None


def _is_datum(cell: str) -> bool:
    return is_number(cell) or spell(cell) is not None


def _guess_separator(lines: list[str]) -> Separator:
    """The separator that turns most of the text into numbers and dates."""
    numbered = [(n, line) for n, line in enumerate(lines, start=1) if line.strip()]
    sample = [line[:_SAMPLED_WIDTH] for _, line in spread(numbered, 60) if re.search(r"\d", line)]
    scores = {name: _score(sample, name) for name in _SHARE_OF_BEST}
    whole = sum(_is_datum(line.strip().strip('"')) for line in sample)
    best = max(scores.values())
    if whole > 0.8 * best and whole > 0.5 * (len(sample) - 1):
        return _one_column_or_two(numbered) if scores["comma"] > 0.3 * whole else "none"
    if best == 0:
        return "none"
    return next(name for name, share in _SHARE_OF_BEST.items() if scores[name] >= share * best)


def _score(sample: list[str], separator: Separator) -> float:
    """The sum over the lines of the share of their characters that end up in data cells."""
    total = 0.0
    for line in sample:
        if separator == "space":
            cells = _words(line)
        else:
            sign = SEPARATORS[separator]
            cells = next(csv.reader([line], delimiter=sign, skipinitialspace=True))
        cells = [cell.strip() for cell in cells[:40]]
        if len(cells) > 1:
            good = sum(len(cell) for cell in cells if _is_datum(cell) or is_missing(cell))
            total += good / max(1, sum(map(len, cells)))
    return total


def _one_column_or_two(numbered: list[tuple[int, str]]) -> Separator:
    """Lines like 12,5 are one number with a decimal comma, or two whole numbers."""
    first = next(n for n, (_, line) in enumerate(numbered) if _is_datum(line.strip().strip('"')))
    if first:
        return "comma" if "," in numbered[first - 1][1] else "none"
    if is_calendar([line.partition(",")[0] for _, line in numbered]):
        return "comma"
    number, line = next((n, line) for n, line in numbered if "," in line)
    raise ask(
        f"{line.strip()!r} in line {number} can be one number or two.",
        "separator",
        {"none": "one column", "comma": "two columns"},
    )


def _split_by_position(lines: list[str], rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """Rows of aligned text in which some cells are blank, split by where their cells stand."""
    data = [n for n, cells in rows.items() if _is_datum(cells[0]) and _is_datum(cells[-1])]
    width = max((len(rows[n]) for n in data), default=0)
    short = [n for n in data if len(rows[n]) < width]
    if not short:
        return {}
    texts = {n: lines[n - 1].expandtabs() for n in data}
    inked = np.zeros(max(map(len, texts.values())), dtype=bool)
    for text in texts.values():
        inked[: len(text)] |= np.frombuffer(text.encode("ascii", "replace"), np.uint8) != ord(" ")
    spans = np.flatnonzero(np.diff(inked, prepend=False, append=False)).reshape(-1, 2).tolist()
    aligned = all("  " in texts[n] or "\t" in lines[n - 1] or n == data[-1] for n in short)
    if len(spans) != width or not aligned:
        return {}
    return {n: [texts[n][left:right].strip() for left, right in spans] for n in short}
