"""A Table as CSV, xlsx or LaTeX. Text stays text: never a formula, never a TeX command."""

import csv
import io
import re
import unicodedata

from svarbp_core.export.table import Cell, Estimated, PValue, Table, cell_text
from svarbp_core.series.write import as_text_cell

TABLE_FORMATS = ("csv", "xlsx", "tex")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"\\{name.capitalize() if letter.isupper() else name}"


_TEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",  # after a line's end it would open an optional argument
        "*": "{*}",
        "–": "--",
        "−": "$-$",
        "→": r"$\rightarrow$",
        "²": "$^2$",
        "ᵢ": "$_i$",
        "ⱼ": "$_j$",
    }
    | {letter: f"${_greek_command(letter)}$" for letter in "αβγδεθλμπρστφχΔΛΣ"}
)


def table_file(table: Table, kind: str) -> bytes:
    if kind == "tex":
        return _latex(table).encode()
    return _workbook(table) if kind == "xlsx" else _csv(table)


def _plain_rows(table: Table) -> list[list[str | float | None]]:
    """At full precision; a column of estimates is followed by one of their standard errors."""
    doubled = [
        any(isinstance(row[i], Estimated) for row in table.rows) for i in range(len(table.columns))
    ]

    def spread(cell: Cell, double: bool, error: str | None = None) -> list[str | float | None]:
        if isinstance(cell, Estimated):
            return [cell.value, cell.error]
        return [cell.value if isinstance(cell, PValue) else cell, error][: 1 + double]

    head = [
        v for c, d in zip(table.columns, doubled, strict=True) for v in spread(c, d, f"{c} (s.e.)")
    ]
    return [
        head,
        *(
            [v for c, d in zip(row, doubled, strict=True) for v in spread(c, d)]
            for row in table.rows
        ),
    ]


def _csv(table: Table) -> bytes:
    file = io.StringIO()
    rows = _plain_rows(table)
    csv.writer(file).writerows(
        [as_text_cell(c) if isinstance(c, str) else c for c in r] for r in rows
    )
    return file.getvalue().encode("utf-8-sig")  # the mark makes Excel read it as UTF-8


def _workbook(table: Table) -> bytes:
    from openpyxl import Workbook

    book, file = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    rows: list[list[str | float | None]] = [[table.title], *_plain_rows(table)]
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            if isinstance(value, str):
                sheet.cell(r, c, _CONTROL.sub(" ", value)).data_type = "s"
            else:
                sheet.cell(r, c, value)
    book.save(file)
    return file.getvalue()


def _latex(table: Table) -> str:
    def escaped(text: str) -> str:
        return _CONTROL.sub(" ", text).translate(_TEX)

    def shown(cell: Cell) -> str:
        text = escaped(cell_text(cell))
        return text if isinstance(cell, str) else re.sub(r"(?<![-e])-(?=\d)", "$-$", text)

    numeric = [
        any(not isinstance(row[i], str) for row in table.rows) for i in range(len(table.columns))
    ]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(table.title)}}}",
        rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in numeric)}}}",
        r"\toprule",
        " & ".join(map(escaped, table.columns)) + r" \\",
        r"\midrule",
        *(" & ".join(map(shown, row)) + r" \\" for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
