"""MATLAB, R, gretl and Parquet files, and the formats that are only named."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import struct
import subprocess
import sys
import zipfile

import arro3.io
import h5py
import numpy as np
import pytest
import scipy.io
from arro3.core import Array, DataType, Field, Schema, Table

from svarbp_core.errors import InputError
from svarbp_core.series.read.files import read_file
from svarbp_core.series.read.limits import MAX_BYTES, MAX_ROWS
from tests.series.helpers import answers, assert_table, read

NAN = np.nan
MATRIX = np.array([[1.5, 10.0], [NAN, 20.0], [3.5, 40.0]])
SERIES = {"y": MATRIX[:, 0], "r": MATRIX[:, 1]}


def mat(version="5", **variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, format=version[0], do_compression=version == "5z")
    return stream.getvalue()


def mat_73(fill):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + stream.getvalue()[128:]


def stored_as(node, kind):
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def whole(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def r_object(value, **attributes):
    """R's XDR serialization (R Internals, section 1.8). An underscore in a name is a dot."""

    def text(word):
        return whole(0x8009, len(word.encode())) + word.encode()

    def pairs(items):
        cells = (whole(0x402, 1) + text(name) + item for name, item in items)
        return b"".join(cells) + whole(254)

    if isinstance(value, dict):
        return pairs(value.items())
    if isinstance(value[0], bytes):
        kind, body = 19, b"".join(value)
    elif isinstance(value[0], str):
        kind, body = 16, b"".join(map(text, value))
    elif isinstance(value[0], int):
        kind, body = 13, whole(*value)
    else:
        kind, body = 14, struct.pack(f">{len(value)}d", *value)
    named = [(k.strip("_").replace("_", "."), v) for k, v in attributes.items()]
    tail = pairs((k, v if isinstance(v, bytes) else r_object(v)) for k, v in named)
    return whole(kind | 0x200 * bool(named), len(value)) + body + tail * bool(named)


def rds(item):
    return b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300) + item


def rdata(**items):
    return b"RDX2\n" + rds(r_object(items))


def r_matrix(**attributes):
    names = r_object([struct.pack(">i", 254), r_object(["y", "r"])])
    return r_object(MATRIX.T.ravel(), dim=[3, 2], dimnames=names, **attributes)


def r_frame(row_names=(-(2**31), -3), **columns):
    columns |= {name: r_object(values) for name, values in SERIES.items()}
    parts = {"names": list(columns), "class_": ["data.frame"], "row_names": row_names}
    return r_object(list(columns.values()), **parts)


def gdt(frequency, start, labels=("", "", ""), kind="time-series"):
    rows = zip(labels, ("1.5 10", "NA 20", "3.5 40"), strict=True)
    return (
        '<?xml version="1.0"?>\n<!DOCTYPE gretldata SYSTEM "gretldata.dtd">\n'
        f'<gretldata frequency="{frequency}" startobs="{start}" type="{kind}">'
        '<variables><variable name="y"/><variable name="r"/></variables><observations>'
        + "".join(f'<obs label="{label}">{row} </obs>' for label, row in rows)
        + "</observations></gretldata>"
    ).encode()


def parquet(columns, metadata=None, periods=None):
    fields = [
        Field(name, array.type, metadata=periods if name == "__index_level_0__" else None)
        for name, array in columns.items()
    ]
    schema, stream = Schema(fields, metadata=metadata), io.BytesIO()
    table = Table.from_arrays(list(columns.values()), schema=schema)
    arro3.io.write_parquet(table, stream, compression="zstd(1)")
    return stream.getvalue()


ARROWS = {"y": Array([1.5, None, 3.5], DataType.float64()), "r": Array(np.array([10, 20, 40]))}


@pytest.mark.parametrize("version", ["4", "5", "5z"])
def test_matlab_vectors_share_a_table_and_day_numbers_are_dates(version):
    first_days = np.array([730486.0, 730577.0, 730668.0])  # datenum(2000, [1 4 7], 1)
    frame = read(mat(version, t=first_days, lags=4, **SERIES)).frame
    assert_table(frame, "2000Q1 2000Q2 2000Q3", **SERIES)


def test_a_matlab_matrix_takes_names_and_dates_from_its_struct():
    dates = np.array(["1999m12", "2000m1", "2000m2"], dtype=object)
    names = np.array(["y", "r"], dtype=object)
    reading = read(mat(DATASET={"TSERIES": MATRIX, "LABEL": names, "dates": dates}))
    assert_table(reading.frame, "1999-12 2000-01 2000-02", **SERIES)
    assert "DATASET.LABEL" in reading.warnings[0]


def test_matlab_matrices_of_other_lengths_are_a_question():
    long, wide = np.arange(60.0).reshape(30, 2) / 7, np.arange(50.0).reshape(2, 25) / 7
    first, second = answers(mat(long=long, wide=wide), "Several tables")
    np.testing.assert_array_equal(first, long)
    np.testing.assert_array_equal(second, wide.T)


def test_an_empty_first_row_of_an_undated_matrix_keeps_its_place():
    matrix = np.vstack([[NAN, NAN], MATRIX])
    np.testing.assert_array_equal(read(mat(x=matrix)).frame, matrix)


def test_matlab_73_and_what_it_does_not_read(tmp_path):
    (tmp_path / "other").write_bytes(np.ones(3).tobytes())

    def fill(file):
        stored_as(file.create_dataset("data", data=MATRIX.T, compression="gzip"), "double")
        letters = [
            stored_as(file.create_dataset(f"#refs#/{n}", data=np.uint16([[ord(n)]])), "char").ref
            for n in "yr"
        ]
        stored_as(file.create_dataset("names", data=[letters], dtype=h5py.ref_dtype), "cell")
        table = stored_as(file.create_dataset("T", data=np.uint32([[1, 2, 3]])), "table")
        table.attrs["MATLAB_object_decode"] = 3
        file.create_dataset("outside", (1, 3), float, external=[(str(tmp_path / "other"), 0, 24)])
        file["link"] = h5py.ExternalLink(str(tmp_path / "other"), "/data")

    reading = read(mat_73(fill))
    assert_table(reading.frame, "1 2 3", **SERIES)
    assert reading.warnings[0].startswith("T is a MATLAB table")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_r_time_series(pack):
    quarterly = r_matrix(tsp=[1999.75, 2000.25, 4.0], class_=["mts", "ts"])
    assert_table(read(pack(rds(quarterly))).frame, "1999Q4 2000Q1 2000Q2", **SERIES)
    monthly = {"tsp": [1999 + 11 / 12, 2000 + 1 / 12, 12.0], "class_": ["ts"]}
    workspace = rdata(**{name: r_object(v, **monthly) for name, v in SERIES.items()})
    assert_table(read(pack(workspace)).frame, "1999-12 2000-01 2000-02", **SERIES)


DAYS = [10957.0, 10988.0, 11017.0]  # the first days of January to March 2000
BERLIN = [day * 86400 - 3600 for day in DAYS]


@pytest.mark.parametrize(
    "item",
    [
        r_frame(when=r_object(DAYS, class_=["Date"])),
        r_frame(when=r_object(BERLIN, class_=["POSIXct"], tzone=["Europe/Berlin"])),
        r_frame(when=r_object(BERLIN, class_=["POSIXct"], tzone=[""])),
        r_frame(when=r_object([3, 1, 2], levels=["2000m2", "2000m3", "2000m1"], class_=["factor"])),
        r_frame(row_names=["Jan 2000", "Feb 2000", "Mar 2000"]),
        r_matrix(index=r_object(2000 + np.arange(3) / 12, class_=["yearmon"]), class_=["zoo"]),
        r_matrix(index=r_object(BERLIN, tzone=["Europe/Berlin"]), class_=["xts", "zoo"]),
    ],
    ids=["Date", "zone", "no zone", "factor", "row names", "zoo", "xts"],
)
def test_the_ways_in_which_r_keeps_dates(item):
    assert_table(read(rds(item)).frame, "2000-01 2000-02 2000-03", **SERIES)


def test_r_series_without_a_calendar_are_undated():
    assert_table(read(rdata(data=r_frame())).frame, "1 2 3", **SERIES)
    reading = read(rds(r_matrix(tsp=[1980.0, 1980 + 2 / 260, 260.0])))
    assert_table(reading.frame, "1 2 3", **SERIES)
    assert "frequency 260" in reading.warnings[0]


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (gdt(1, "1999"), "1999 2000 2001"),
        (gzip.compress(gdt(4, "1999:4")), "1999Q4 2000Q1 2000Q2"),
        (gdt(12, "1999.10"), "1999-10 1999-11 1999-12"),
        (gdt(52, "2000/01/05"), "2000-01-05 2000-01-12 2000-01-19"),
        (gdt(5, "2000-01-06"), "2000-01-06 2000-01-07 2000-01-10"),
        (
            gdt(5, "2000-01-06", ["2000-01-06", "2000-01-10", "2000-01-11"]),
            "2000-01-06 2000-01-10 2000-01-11",
        ),
        (gdt(1, "1", kind="cross-section"), "1 2 3"),
    ],
    ids=range(7),
)
def test_gretl(content, labels):
    assert_table(read(content).frame, labels, **SERIES)


def test_parquet_and_the_indexes_that_pandas_writes():
    days = Array(np.array(DAYS, dtype="int32")).cast(DataType.date32())
    assert_table(read(parquet({"day": days, **ARROWS})).frame, "2000-01 2000-02 2000-03", **SERIES)
    years = {"kind": "range", "name": "year", "start": 1999, "stop": 2002, "step": 1}
    content = parquet(ARROWS, {"pandas": json.dumps({"index_columns": [years]})})
    assert_table(read(content).frame, "1999 2000 2001", **SERIES)
    kind = {"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": '{"freq": "Q"}'}
    content = parquet(ARROWS | {"__index_level_0__": Array(np.arange(120, 123))}, periods=kind)
    assert_table(read(content).frame, "2000Q1 2000Q2 2000Q3", **SERIES)
    single = parquet({"x": Array(np.float32([5.1, 0.3]))})
    assert read(single).frame["x"].tolist() == [5.1, 0.3]


NIL, SYMBOL = whole(254), whole(1, 0x8009, 1) + b"f"
CALL = whole(6) + SYMBOL + NIL
NO_SERIES = {
    "raw": whole(24, 3) + b"abc",
    "complex": whole(15, 2) + bytes(32),
    "environment": whole(4, 0, 253, 0x402) + SYMBOL + whole(252) + NIL * 3,
    "function": whole(0x403, 250, 0x402) + SYMBOL + whole(251) + NIL + CALL,
    "byte code": whole(21, 1, 13, 1, 12, 2, 244, 0, 6, 254, 0) + SYMBOL + whole(0, 254, 243, 0),
    "package": whole(248, 0, 1, 0x8009, 1) + b"p",
    "weak reference": whole(23),
    "long formula": (whole(6) + SYMBOL + whole(2)) * 2000 + SYMBOL + NIL * 2000,
    "too wide": r_object(np.zeros(4002), dim=[2, 2001]),
}


@pytest.mark.parametrize("kind", NO_SERIES)
def test_the_rest_of_an_r_workspace_does_not_matter(kind):
    reading = read(rdata(other=NO_SERIES[kind], data=r_frame()))
    assert_table(reading.frame, "1 2 3", **SERIES)
    assert len(reading.warnings) == (kind == "too wide")


def test_a_fitted_model_among_many_objects_is_read_only_on_request():
    residuals = np.arange(20) / 7
    fit = r_object([r_object(residuals), CALL], names=["resid", "call"], class_=["lm"])
    content = rdata(fit=fit, data=r_frame(), **{f"k{n}": r_object([1]) for n in range(1200)})
    assert_table(read(content).frame, "1 2 3", **SERIES)
    for reading in (read(content, sheet="resid"), read(rdata(fit=fit))):
        np.testing.assert_array_equal(reading.frame["resid"], residuals)


def test_r_as_text_and_its_short_forms():
    def short(form, state):
        return whole(238, 2, 1, 0x8009, len(form)) + form + NIL + state + NIL

    years = short(b"compact_intseq", r_object([3.0, 1999.0, 1.0]))
    texts = short(b"deferred_string", whole(2) + years + r_object([0]))
    wrapped = short(b"wrap_real", whole(2) + r_object(SERIES["r"]) + r_object([0, 0]))
    assert_table(read(rdata(when=texts, r=wrapped)).frame, "1999 2000 2001", r=SERIES["r"])
    words = r"RDA2 A 2 263168 131840 1026 1 32777 4 \303\251\040x 14 3 1.5 NA 0x1.cp+1 254 "
    assert_table(read(words.replace(" ", "\n")).frame, "1 2 3", **{"é x": SERIES["y"]})


def test_a_matlab_matrix_beside_its_own_columns():
    other = np.array([7.5, 8.5, 6.5])
    reading = read(mat(data=np.column_stack([MATRIX, other]), **SERIES))
    assert_table(reading.frame, "1 2 3", data_3=other, **SERIES)
    assert [part.reason for part in reading.skipped] == ["repeats y", "repeats r"]


@pytest.mark.parametrize(
    "script",
    [
        "% data\ny =[\n1.5\nNaN\n3.5\n\n];\n\nr =[\n10\n20\n40\n];",
        "clear;\r\np = 4;\r\ny = [1.5, NaN, ... more\r\n 3.5]'; r = [1e1; 2d1; 40] % rate\r\n",
        "%{\nnotes\n%}\ndata = [1.5 10\nNaN 20 % gap\n3.5 40];\nnames = {'y', 'r'};",
    ],
    ids=range(3),
)
def test_a_matlab_script(script):
    reading = read(script)
    assert_table(reading.frame, "1 2 3", **SERIES)
    assert not any("not run" in warning for warning in reading.warnings)


def test_what_a_matlab_script_computes_or_lacks_is_named():
    reading = read("y = [1.5 NaN 3.5];\nr = [10 20 40];\nr = log(r);\nboth = [y r];")
    assert_table(reading.frame, "1 2 3", **SERIES)
    assert "Line 3 and 4 had no effect, such as 'r = log(r)'" in reading.warnings[0]
    with pytest.raises(InputError, match="bracket in line 2 is never closed"):
        read("y = [1 2 3];\nr = [10; 20\n")
    with pytest.raises(InputError, match="Row 2 of x, which starts in line 1, has 1 value "):
        read("x = [1 2; 3];")


def test_a_table_without_rows():
    for content in (
        parquet({"y": Array([], DataType.float64())}),
        rds(r_object([whole(14, 0)], names=["y"], class_=["data.frame"])),
        b'<gretldata><variables><variable name="y"/></variables></gretldata>',
    ):
        with pytest.raises(InputError, match="empty: it has the column y and no rows"):
            read(content)


def test_the_limits_hold_once_unpacked():
    sequence = (  # R's 1:2e9, which is stored as its length, start and step
        struct.pack(">5i", 238, 2, 1, 0x8009, 14)
        + b"compact_intseq"
        + struct.pack(">i", 254)
        + r_object([2e9, 1.0, 1.0])
        + struct.pack(">i", 254)
    )
    for content in (
        mat("5z", x=np.zeros((MAX_BYTES // 8000 + 1, 1000), dtype=np.uint8)),
        mat_73(lambda file: file.create_dataset("x", (10**5, 10**5), float, chunks=(10, 10))),
        rds(sequence),
        lzma.compress(rdata(x=r_frame()) + bytes(MAX_BYTES), preset=0),
    ):
        with pytest.raises(InputError, match="50 MB once unpacked"):
            read(content)
    zeros = np.zeros(MAX_ROWS + 1)
    for content in (mat("5z", x=zeros), rds(r_object(zeros)), parquet({"x": Array(zeros)})):
        with pytest.raises(InputError, match="200,000 rows"):
            read(content)


@pytest.mark.parametrize(
    "content",
    [mat(**SERIES), mat("5z", **SERIES), rds(r_frame()), gdt(4, "2000:1"), parquet(ARROWS)],
    ids=["mat", "packed mat", "rds", "gdt", "parquet"],
)
def test_a_download_that_broke_off(content):
    with pytest.raises(InputError, match="may be damaged"):
        read(content[:-30])


def test_damage_that_crashes_a_library_is_only_a_refusal():
    content = mat(x=MATRIX)
    numbers = struct.pack("<2I", 9, MATRIX.nbytes)
    with pytest.raises(InputError, match="file cannot be opened"):
        read(content.replace(numbers, struct.pack("<2I", 14, MATRIX.nbytes)))


def zipped(name):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, b"\0")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"New MicroTSP Workfile\0\0\0", "a", "EViews workfile"),
        (gzip.compress(b'{"_pages": []}'), "a.wf2", "EViews workfile"),
        (bytes(12) + b"\xc2\xea\x81\x60", "a", "SAS data set"),
        (b"$FL2@(#) SPSS DATA FILE", "a", "SPSS data file"),
        (pickle.dumps([1.5, 2.5]), "a.csv", "pickle.*can run code"),
        (zipped("arr_0.npy"), "a", "NumPy array"),
        (zipped("xl/workbook.bin"), "a", "xlsb"),
        (b"\1\2\3\4" * 9, "a.RAT", "RATS data file"),
        (b"\1\2\3\4" * 9, "a.bin", "not a table of a known kind.*MATLAB"),
        (gdt(3, "1:1", kind="stacked-time-series"), "a", "holds a panel"),
        (gdt(4, "2000:1").replace(b'.dtd">', b'.dtd" [<!ENTITY a "b">]>'), "a", "entities"),
        (mat(note="no numbers"), "a", "MATLAB file holds no table"),
    ],
    ids=range(12),
)
def test_what_is_not_read_is_named(content, name, message):
    with pytest.raises(InputError, match=message):
        read_file(content, name)


def test_text_is_read_whatever_its_name_or_first_letters():
    assert read_file("A\n2\n123456\n7\n", "a.rat").frame["A"].tolist() == [2, 123456, 7]
    assert read("PAR1,PAR2\n1.5,2\n2.5,4\n").frame.shape == (2, 2)


def test_the_libraries_are_not_loaded_with_the_reader():
    code = (
        "import sys, svarbp_core.series.read; "
        "print({'h5py', 'openpyxl', 'arro3', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
