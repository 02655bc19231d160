"""Finding the names of the columns among the lines above the data."""

import re
from collections import Counter
from collections.abc import Sequence

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.spellings import spell
from svarbp_core.series.read.account import Account
from svarbp_core.series.read.body import Profile
from svarbp_core.series.read.date_columns import is_date_name
from svarbp_core.series.read.grid import Grid, cell_at, spread
from svarbp_core.series.read.labels import is_label
from svarbp_core.series.read.numbers import is_number
from svarbp_core.text import option_name

# Terminal colour codes, control characters, and marks that reverse the direction of text.
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def clean_name(text: str) -> str:
    """A name on one line, without control characters or the guard of an exported formula."""
    text = _CONTROLS.sub(" ", text)
    return re.sub(r"^'(?=[-=+@])", "", " ".join(text.split()))


def find_header(
    grid: Grid, body: Sequence[int], profile: Profile, account: Account
) -> tuple[tuple[int, ...], list[str]]:
    """The header's lines and the name of each column that it covers."""
    sample = [grid.rows[line] for line in spread(body, 200)]
    above = {
        line: _aligned(grid, line, sample)
        for line, row in grid.rows.items()
        if line < body[0] and any(row)
    }
    lines = account.options.header_lines
    if lines is None:
        lines = _choose(above, profile, grid.separator == "space", len(sample[0]))
        if not lines and any(sum(map(bool, row)) > 1 for row in above.values()):
            account.warnings.append(
                "No line above the data names each column, so the series are numbered. "
                f"Set {option_name('header_lines')} or {option_name('names')} to name them."
            )
    for line in lines:
        if line not in above:
            raise InputError(
                f"Line {line} cannot be the header: it is empty or not above the data, which "
                f"start in line {body[0]}. Set {option_name('header_lines')} to another line."
            )
    for line in above:
        if line not in lines:
            below = bool(lines) and line > lines[0]
            side = "below the header" if below else "above the table"
            account.skip_line(line, grid.rows[line], side)
            if below and _lacks_only_a_date(above[line], profile):
                account.warnings.append(
                    f"Line {line} has a number for each series but no date, so it was skipped. "
                    "If it is an observation, give it its date."
                )
    if not lines:
        return (), []
    width = max(len(row) for line, row in above.items() if line >= lines[0])
    return lines, join_header([above[line] for line in lines], width, profile.date)


def join_header(rows: Sequence[list[str]], width: int, date: int | None = None) -> list[str]:
    """One name a column. A name in an upper row also covers the empty cells to its right."""
    names, carried = [], [""] * len(rows)
    for position in range(width):
        cells = [clean_name(cell_at(row, position)) for row in rows]
        if cells[-1]:
            cells = [cell or before for cell, before in zip(cells, carried, strict=True)]
        carried = [""] * len(rows) if position == date or is_date_name(cells[0]) else cells
        names.append(" ".join(dict.fromkeys(filter(None, cells))))
    return names


def _label(row: list[str], profile: Profile) -> str:
    """The cell that stands where the data have their dates."""
    return cell_at(row, profile.left if profile.date is None else profile.date)


def _lacks_only_a_date(row: list[str], profile: Profile) -> bool:
    """Unlike a line of codes, such as FRED-MD's, which has a word to say what it is."""
    labels = [_label(row, profile), cell_at(row, profile.left)]
    if any(re.search(r"[^\W\d_]{4}", text) or is_label(text, "metadata") for text in labels):
        return False
    numbering = [cell.strip("()") for cell in row if cell]
    if spell(labels[0]) or numbering == [str(n + 1) for n in range(max(3, len(numbering)))]:
        return False
    return all(is_number(cell_at(row, position)) for position in profile.series)


def _aligned(grid: Grid, line: int, sample: list[list[str]]) -> list[str]:
    """A line's cells in the columns of the data, where it can be a header with a cell less."""
    row = list(grid.rows[line])
    if grid.separator is None:
        return row
    width = Counter(map(len, sample)).most_common(1)[0][0]
    if len(row) > 1 or row[0] != "#":
        row[0] = re.sub(r"^(?:#+|//|%)\s*(?=[A-Za-z])", "", row[0])
    if grid.separator == "space":
        if row[0] in ("#", "%", "//") and len(row) > width:
            del row[0]
        if len(row) > width and len(grid.phrases.get(line, ())) in (width, width - 1):
            row = grid.phrases[line]
    first = sample[0]
    if len(row) != width - 1 or not row[-1] or not any(cells[-1] for cells in sample):
        return row
    if grid.separator == "space" and is_date_name(row[0]) and spell(" ".join(first[:2])):
        return ["", *row]  # a date in two words, such as 1959 Q1
    # R writes no name above its row names; but 1,5 may also be a number split at its comma.
    split_number = grid.separator == "comma" and all(cells[-1].isdecimal() for cells in sample)
    counts = all(cells[0].isdecimal() for cells in sample)
    dated = spell(first[0]) and not is_date_name(row[0])
    return ["", *row] if (dated or (counts and not spell(first[0]))) and not split_number else row


def _choose(
    above: dict[int, list[str]], profile: Profile, by_blanks: bool, width: int
) -> tuple[int, ...]:
    """The line that names the series, and another line if it does not name them all apart."""

    def cells(line: int) -> list[str]:
        return [cell_at(above[line], position) for position in profile.series]

    def label(line: int) -> str:
        return _label(above[line], profile)

    def describes(line: int) -> bool:
        filled = [cell for cell in cells(line) if cell]
        if is_date_name(label(line)) and not is_label(label(line), "metadata"):
            return False
        return (
            (profile.left not in profile.series and is_label(label(line), "metadata"))
            or cell_at(above[line], profile.left).endswith(":")
            or all(is_label(cell, "unit") for cell in filled)
            or (bool(label(line)) and all(is_number(cell) or spell(cell) for cell in filled))
        )

    def names_apart(lines: Sequence[int]) -> int:
        names = join_header([above[line] for line in lines], max(profile.series) + 1, profile.date)
        return len({names[position] for position in profile.series} - {""})

    wide_enough = [
        line
        for line, row in above.items()
        if any(cells(line))
        and (sum(map(bool, row)) > 1 or len(profile.series) == 1 or not row[profile.left])
        and (not by_blanks or len(row) == width)
    ]
    covering = [line for line in wide_enough if 2 * sum(map(bool, cells(line))) >= len(cells(line))]
    naming = [line for line in wide_enough if not describes(line)]
    dated = [line for line in naming if is_date_name(label(line))]
    keyed = [line for line in covering if is_label(label(line), "series id")]
    block = _last_block([line for line in naming if line in covering], above)
    if dated or keyed:
        best = (dated or keyed)[-1]
    elif block and (profile.date is not None or not label(block[0])):
        best = [line for line in block if label(line)][-1] if label(block[0]) else block[0]
    elif block or covering:
        best = block[-1] if block else covering[0]
    else:
        return ()
    pairs = [(best - 1, best), (best, best + 1)]
    top = min(_last_block([line for line in above if line <= best], above))
    pairs += [(line, best) for line in reversed(naming) if max(top, best - 5) <= line < best - 1]
    options = [(best,), *(pair for pair in pairs if all(line in wide_enough for line in pair))]
    return max(options, key=names_apart)


def _last_block(lines: list[int], above: dict[int, list[str]]) -> list[int]:
    """Those of the lines that no blank line separates from the last of them."""
    first = lines[-1] if lines else 0
    while first - 1 in above:
        first -= 1
    return [line for line in lines if line >= first]
