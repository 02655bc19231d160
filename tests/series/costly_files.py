"""Small files that would cost a careless reader gigabytes, or never end."""

import gzip
import io
import zipfile

from tests.series.helpers import workbook


def with_part(content, name, change):
    """A workbook in which one part is changed."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return stream.getvalue()


def far_xlsx(column, row, table=(("year", "x"), (2000, 1.5), (2001, 2.5))):
    far = f"<row r='{row}'><c r='{column}{row}'><v>1</v></c></row></sheetData>".encode()
    book = workbook("xlsx", Data=table)
    return with_part(book, "xl/worksheets/sheet1.xml", lambda x: x.replace(b"</sheetData>", far))


def far_xls():
    return workbook("xls", Data=[[1.5], *[[]] * 65_534, [*[None] * 255, 1]])


def repeated_ods(rows, columns):
    def repeat(xml):
        row = b"<table:table-row table:number-rows-repeated='%d'>" % rows
        cell = b"<table:table-cell table:number-columns-repeated='%d' " % columns
        return xml.replace(b"<table:table-row>", row).replace(b"<table:table-cell ", cell)

    return with_part(workbook("ods", Data=[[1.5]]), "content.xml", repeat)


def gretl(inside, doctype=""):
    variables = '<variables><variable name="v"/></variables>'
    values = "<observations><obs>1</obs><obs>2</obs></observations>"
    return gzip.compress(f"{doctype}<gretldata>{variables}{values}{inside}</gretldata>".encode(), 1)


def unclosed_quote():
    return gretl('<valstrings owner="v">' + '"\\' * 500_000 + "</valstrings>")
