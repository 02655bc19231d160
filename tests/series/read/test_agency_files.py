"""Files as statistical agencies publish them, against their known readings."""

import json

import numpy as np
import pytest

from svarbp_core.series.calendar.periods import find_period, frequency_of, period_labels
from svarbp_core.series.read.files import read_path
from svarbp_core.series.read.options import ReadOptions
from svarbp_core.settings import ChoiceError

FILES = [
    "bls_year_by_month.xlsx",
    "bundesbank_de_daily.csv",
    "colon_dates_monthly.txt",
    "decimal_year.csv",
    "ecb_sdw_newest_first.csv",
    "eurostat_wide.tsv",
    "fred_md.csv",
    "fred_new_header.csv",
    "fred_notes_above_header.xls",
    "fred_old_header_dots.csv",
    "jmulti.dat",
    "matlab_headerless.dat",
    "oecd_long.csv",
    "ons_mixed_frequency.csv",
    "stata_tq.dta",
    "worldbank_wide.csv",
    "year_quarter_columns.csv",
]


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "inputs" / "expected.json").read_text())


def assert_extent(frame, extent):
    assert len(frame) == extent["n_rows"]
    if extent["first_period"]:
        labels = period_labels(frame.index)
        assert (labels[0], labels[-1]) == (extent["first_period"], extent["last_period"])


def test_every_known_reading_is_tested(expected):
    assert sorted(expected) == FILES


@pytest.mark.parametrize("name", FILES)
def test_reading(shared, expected, name):
    known, path = expected[name], shared / "inputs" / name
    reading = read_path(path)
    frame = reading.frame
    assert frequency_of(frame.index) == known["frequency"]
    assert_extent(frame, known)
    assert frame.shape[1] == known["n_series"]
    if known["columns"]:
        assert list(frame.columns[:4]) == known["columns"]
    for check in filter(None, [known["check"], known.get("flagged_check")]):
        column = check["column"]
        series = frame.iloc[:, column] if isinstance(column, int) else frame[column]
        row = find_period(frame.index, check["period"]) if check["period"] else check["row"]
        assert series.iloc[row] == pytest.approx(check["value"], rel=1e-14)
        if check is known["check"]:
            assert series.isna().sum() == known.get("n_missing_in_check_column", 0)
    if "with_data" in known:
        assert_extent(frame.dropna(how="all"), known["with_data"])
    for frequency, extent in known.get("other_blocks", {}).items():
        assert_extent(read_path(path, ReadOptions(frequency=frequency)).frame, extent)

    again = read_path(path, ReadOptions.model_validate_json(reading.options.model_dump_json()))
    assert again.frame.equals(frame)
    assert again.guessed == ()


SMALL = [
    "across_years_with_gaps.csv",
    "backslash_dates.csv",
    "dash_means_zero.csv",
    "event_dates.csv",
    "five_dots_missing.xlsx",
    "large_missing_code.xlsx",
    "matlab_matrix.mat",
    "ordinal_quarter.csv",
    "r_ts.RData",
    "same_dates_two_spellings.xlsx",
    "side_by_side_offset.xlsx",
]


MORE = [
    "bloomberg_three_header_lines.xlsx",
    "date_with_footnote.csv",
    "dynare_vectors.m",
    "haver_period_code.xlsx",
    "matrix_and_its_columns.mat",
    "quarter_of_four.csv",
    "sdmx_numeric_codes.csv",
    "second_date_vector.mat",
    "single_quoted_labels.csv",
    "stacked_fiscal_2011_12.xlsx",
    "stacked_tables_same_header.xlsx",
    "two_calendars.mat",
    "two_calendars_dates_right.csv",
    "workspace_with_a_model.RData",
]


def test_every_further_file_is_tested(shared):
    assert sorted(json.loads((shared / "inputs" / "more" / "expected.json").read_text())) == MORE


@pytest.mark.parametrize("name", SMALL + MORE)
def test_small_file(shared, name):
    folder = shared / "inputs" / ("small" if name in SMALL else "more")
    known = json.loads((folder / "expected.json").read_text())[name]
    options, check = ReadOptions(**known["options"]), known["check"]
    if "choice" in known:
        with pytest.raises(ChoiceError) as question:
            read_path(folder / name, options)
        options = options.changed(**question.value.choices[known["choice"]].settings)
    reading = read_path(folder / name, options)
    if check["value"] is None:
        assert "If it marks a missing value" in reading.warnings[0]
        reading = read_path(folder / name, options.changed(**reading.choices[0].settings))
    assert name in SMALL or reading.warnings == ()
    frame = reading.frame
    assert (frequency_of(frame.index), list(frame)) == (known["frequency"], known["columns"])
    assert_extent(frame, known)
    value = frame[check["column"]].iloc[find_period(frame.index, check["period"])]
    assert value == pytest.approx(np.nan if check["value"] is None else check["value"], nan_ok=True)
    assert read_path(folder / name, reading.options).frame.equals(frame)


def test_fred_md_codes_come_with_the_file(shared):
    reading = read_path(shared / "inputs" / "fred_md.csv")
    assert list(reading.fred_md_codes) == list(reading.frame)
    assert [reading.fred_md_codes[name] for name in ("RPI", "UNRATE", "CPIAUCSL")] == [5, 2, 6]
