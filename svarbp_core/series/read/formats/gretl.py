"""gretl's .gdt files, which are XML."""

import re
from xml.parsers import expat

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.read.formats.stored import Columns, Stored, Workspace, period_texts
from svarbp_core.series.read.limits import MAX_COLUMNS, MAX_ROWS, check_size

SIGNATURE = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:[?!].{0,1000}?<)?gretldata\b", re.DOTALL)
_PERIODS = {"1": "Y", "4": "Q", "12": "M"}
_WEEKDAYS = {"5": "1111100", "6": "1111110", "7": "1111111"}
_MOST_ELEMENTS = MAX_ROWS + 10 * MAX_COLUMNS
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*+)("?)', re.DOTALL)


class _Document:
    """The few parts of the XML that hold data. No tree is built, so nothing else takes memory."""

    def __init__(self, content: bytes) -> None:
        self.root: dict[str, str] = {}
        self.names: list[str] = []
        self.labels: list[str] = []
        self.rows: list[list[str]] = []  # the text of each observation, in pieces
        self.words: dict[str, list[str]] = {}
        self._open: list[tuple[str, list[str] | None]] = []
        self._elements = 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._declared
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda _: self._open.pop()
        parser.CharacterDataHandler = self._text
        parser.Parse(content, True)

    def _declared(self, name: str, system: str | None, public: str | None, own: int) -> None:
        if own:  # gretl writes none, and they can swell without bound
            raise InputError(
                "The file declares XML entities or defaults of its own, which are not read. Save "
                "it from gretl."
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._elements += 1
        if self._elements > _MOST_ELEMENTS:
            check_size(len(self.rows), len(self.names), notes=0)
            raise InputError(
                f"The file has more than {_MOST_ELEMENTS:,} XML elements, and most are neither "
                "series nor observations. Open it in gretl and save it again."
            )
        place, text = (self._open[-1][0] if self._open else None, tag), None
        if not self._open:
            self.root = attributes
        elif place == ("variables", "variable"):
            self.names.append(attributes.get("name", ""))
        elif place == ("observations", "obs"):
            self.labels.append(attributes.get("label", ""))
            self.rows.append(text := [])
        elif tag == "valstrings":
            text = self.words[attributes.get("owner", "")] = []
        self._open.append((tag, text))

    def _text(self, piece: str) -> None:
        if (text := self._open[-1][1]) is not None:
            text.append(piece)


def load(content: bytes) -> Workspace:
    document, workspace = _Document(content), Workspace()
    root, names = document.root, document.names
    check_size(len(document.rows), len(names), notes=0)
    if root.get("type", "").startswith("stacked"):
        raise InputError(
            "This gretl file holds a panel, not time series. In gretl, restrict the sample to one "
            "unit, give it a time-series structure and save that."
        )
    workspace.count(len(document.rows) * len(names))
    rows = ["".join(pieces).split(maxsplit=len(names)) for pieces in document.rows]
    if odd := next((n for n, row in enumerate(rows, start=1) if len(row) != len(names)), None):
        raise InputError(
            f"Observation {odd} does not have a value for each of the {len(names)} series. Open "
            "the file in gretl and save it again."
        )
    columns: Columns = [
        (name, _values(name, [row[n] for row in rows], document.words.get(name)))
        for n, name in enumerate(names)
    ]
    table = Stored(columns)
    if dates := _dates(root, document.labels):
        columns.insert(0, ("date", dates))
    elif root.get("type") == "time-series" and root.get("startobs") != "1":
        table.warnings.append(
            f"gretl's frequency {root.get('frequency')} with the start {root.get('startobs')} "
            "gives no calendar dates, so the data were read as undated."
        )
    workspace.add("", table)
    return workspace


def _values(name: str, cells: list[str], words: list[str] | None) -> list[object]:
    """A series of texts holds their numbers, from 1."""
    if words is None:
        return [None if cell == "NA" else float(cell) for cell in cells]
    texts = {}
    for number, found in zip(
        range(1, MAX_ROWS + 1), _QUOTED.finditer("".join(words)), strict=False
    ):
        if not found[2]:
            raise InputError(
                f"A quotation mark in the texts of the series {name} is not closed. Open the file "
                "in gretl and save it again."
            )
        texts[number] = found[1]
    return [None if cell == "NA" else texts.get(int(float(cell))) for cell in cells]


def _dates(root: dict[str, str], labels: list[str]) -> list[str] | None:
    """Days may be labelled one by one, since trading days have holes. All else is a plain run."""
    frequency, count = root.get("frequency", ""), len(labels)
    if root.get("type") != "time-series":
        return None
    if all(re.fullmatch(r"\d{2,4}[-/]\d\d[-/]\d\d", label) for label in labels):
        return labels
    start = [int(part) for part in re.findall(r"\d+", root.get("startobs", ""))]
    if not start or start[0] < 1000:
        return None
    if len(start) == 3 and (frequency in _WEEKDAYS or frequency == "52"):
        step = "7D" if frequency == "52" else pd.offsets.CDay(weekmask=_WEEKDAYS[frequency])
        days = pd.date_range(pd.Timestamp(*start), periods=count, freq=step)
        return days.strftime("%Y-%m-%d").tolist()
    if frequency == "10":  # decennial
        return [str(start[0] + 10 * n) for n in range(count)]
    if frequency not in _PERIODS or len(start) != (1 if frequency == "1" else 2):
        return None
    first = pd.Period(f"{start[0]}-01-01", _PERIODS[frequency]) + (start[1] - 1 if start[1:] else 0)
    return period_texts(first, count)
