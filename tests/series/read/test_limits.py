"""Files beyond the limits are refused, and those at the limits are read."""

import datetime
import gzip

import pytest

from svarbp_core.errors import InputError
from svarbp_core.series.read.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS
from tests.series.costly_files import far_xlsx, gretl, repeated_ods, unclosed_quote, with_part
from tests.series.helpers import assert_table, read, workbook


def test_bytes():
    with pytest.raises(InputError, match="limit of 50 MB"):
        read(b"1" * (MAX_BYTES + 1))
    with pytest.raises(InputError, match="50 MB once unpacked"):
        read(gzip.compress(b"1" * (MAX_BYTES + 1), compresslevel=1))
    book = workbook("xlsx", Data=[[1.5]])
    with pytest.raises(InputError, match="50 MB once unpacked"):
        read(with_part(book, "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * MAX_BYTES))


def test_rows():
    assert len(read("x\n" + "1.5\n" * MAX_ROWS).frame) == MAX_ROWS
    for count in (MAX_ROWS + 1, 10 * MAX_ROWS):
        with pytest.raises(InputError, match="200,000 rows"):
            read("x\n" + "1.5\n" * count)


@pytest.mark.parametrize("separator", [",", " "])
def test_columns(separator):
    def text(count):
        return (separator.join(["1.5"] * count) + "\n") * 3

    assert read(text(MAX_COLUMNS)).frame.shape == (3, MAX_COLUMNS)
    with pytest.raises(InputError, match="2,000 columns"):
        read(text(MAX_COLUMNS + 1))


@pytest.mark.parametrize(
    ("cell", "message"),
    [(b"A900000", "200,000 rows"), (b"XFD2", "2,000 columns"), (b"BAA150000", "cells")],
)
def test_a_far_cell_in_a_small_workbook(cell, message):
    book = workbook("xlsx", Data=[[1.5], [2.5]])
    far = with_part(
        book, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'r="A2"', b'r="%b"' % cell)
    )
    with pytest.raises(InputError, match=message):
        read(far)


def test_a_refusal_says_where_the_far_cell_is():
    with pytest.raises(InputError, match="row 1,000,000 and column XFD"):
        read(far_xlsx("XFD", 1_000_000))


def test_a_far_cell_within_the_limits_leaves_the_table_as_it_is():
    days = [datetime.date(2000, month, 1) for month in (1, 2, 3)]
    table = [
        ["Title"],
        [],
        ["date", "x", "y"],
        *zip(days, [1.5, None, 3], [4, 5, None], strict=True),
    ]
    reading = read(far_xlsx("BXW", 12_000, table))
    nan = float("nan")
    assert_table(reading.frame, "2000-01 2000-02 2000-03", x=[1.5, nan, 3], y=[4, 5, nan])
    assert "line 12000" in [part.place for part in reading.skipped]


def test_repeated_rows_in_a_small_ods_file():
    with pytest.raises(InputError, match="200,000 rows"):
        read(repeated_ods(900_000, 1))


def test_small_gretl_files_that_would_swell_or_never_end():
    defaults = '<!DOCTYPE gretldata [<!ATTLIST obs note CDATA "long">]>'
    for content, message in (
        (gretl("", defaults), "defaults of its own"),
        (gretl("<a/>" * 300_000), "220,000 XML elements"),
        (unclosed_quote(), "series v is not closed"),
    ):
        with pytest.raises(InputError, match=message):
            read(content)


def test_a_long_table_that_would_swell():
    rows = (f"s{n},{1500 + n % 700}-{n // 700 % 12 + 1:02},1.5" for n in range(8000))
    with pytest.raises(InputError, match="25,000,000 cells"):
        read("\n".join(["series,date,value", *rows]), id_columns="series")
