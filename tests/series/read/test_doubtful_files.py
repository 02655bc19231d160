"""Forms that are easily misread in silence: codes, gaps in years, adjoining tables and events."""

import numpy as np
import pandas as pd
import pytest

from svarbp_core import InputError, Preparation, prepare
from svarbp_core.series.calendar.periods import frequency_of, period_labels
from svarbp_core.settings import ChoiceError
from tests.series.helpers import answers, assert_table, read

NAN = np.nan
USUAL = [1.5, 2.25, 0.5, 3.0, 2.5, 1.75]


def annual(values):
    return "year,x\n" + "".join(f"{1990 + n},{value}\n" for n, value in enumerate(values))


@pytest.mark.parametrize(
    "codes", [[123456789] * 9, [-777, -777], [9999], ["1e+37"], [-888, -888, -999, 999]]
)
def test_a_value_far_outside_the_range_is_offered_as_missing(codes):
    text, options = annual([*USUAL, *codes]), {}
    for _ in set(codes):
        reading = read(text, **options)
        assert "If it marks a missing value" in reading.warnings[0]
        options = reading.choices[0].settings
    reading = read(text, **options)
    np.testing.assert_array_equal(reading.frame["x"], USUAL + [NAN] * len(codes))
    assert not reading.warnings


@pytest.mark.parametrize(
    "values",
    [
        [0, 0, 1, 1, 0, 0],
        [0.125] * 20 + USUAL,
        [*USUAL, 250.0],
        [0] * 9 + USUAL,
        [990, 999, 1004, 999, 970],
    ],
)
def test_dummies_floors_and_lone_outliers_are_no_codes(values):
    assert not read(annual(values)).warnings


@pytest.mark.parametrize("mark", [".....", "……", ". . .", "N/E", "n.e.", "s/d", "#WERT!"])
def test_more_marks_for_missing(mark):
    assert_table(read(annual([1.5, mark, 2.5])).frame, "1990 1991 1992", x=[1.5, NAN, 2.5])


def test_a_dash_is_missing_unless_the_file_or_the_user_says_zero():
    plain = annual([1.5, "-", 2.5])
    reading = read(plain)
    assert np.isnan(reading.frame["x"].iloc[1])
    assert read(plain, **reading.choices[0].settings).frame["x"].tolist() == [1.5, 0, 2.5]
    assert "If a dash means zero" in read(annual([".", 1.5, "-", 2.5])).warnings[0]

    changes = annual([".", "+1.5", "-", -2.5])
    reading = read(changes)
    np.testing.assert_array_equal(reading.frame["x"], [NAN, 1.5, 0, -2.5])
    assert "read as zero" in reading.warnings[0]
    for options in (reading.choices[0].settings, {"missing": "-"}):
        assert read(changes, **options).frame["x"].isna().sum() == 2


@pytest.mark.parametrize("years", ["1995 2000 2012", "2019 2010 1980", "2010 2020"])
def test_years_across_with_gaps(years):
    years = years.split()
    row = ",".join(str(int(year) - 100) for year in years)
    frame = read(f"Group,{','.join(years)}\nA,{row}\nB,{row}\n").frame
    values = [int(year) - 100 for year in sorted(years)]
    assert_table(frame, sorted(years), A=values, B=values)


def test_a_first_row_of_values_near_2000_is_no_header():
    assert read("1600,1800,2100\n1610,1790,2090\n1620,1795,2080\n").frame.shape == (3, 3)


def test_years_down_with_gaps_and_no_name_are_offered_as_dates():
    text = "wave,x\n1980,1.5\n1995,2.5\n2012,3.5\n"
    frame = read(text, **read(text).choices[0].settings).frame
    assert_table(frame, "1980 1995 2012", x=[1.5, 2.5, 3.5])


@pytest.mark.parametrize("spelling", ["{}Q1", "{}"])
@pytest.mark.parametrize(("left_down", "right_down"), [(0, 0), (0, 3), (3, 0), (0, 9), (1, 2)])
@pytest.mark.parametrize("lengths", [(4, 7), (7, 4)])
def test_each_of_two_adjoining_tables_is_read_whole(spelling, left_down, right_down, lengths):
    blocks, tables = [], []
    for name, down, count, start in zip(
        "ab", (left_down, right_down), lengths, (1950, 1980), strict=True
    ):
        years, values = range(start, start + count), np.arange(count) / 4 + start / 100
        rows = [f"{spelling.format(y)},{v}" for y, v in zip(years, values, strict=True)]
        blocks.append((["Source:,Nobody"] * down + [f"Date,{name}", *rows] + [","] * 20)[:18])
        tables.append((list(map(str, years)), {name: values}))
    text = "".join(f"{left},,{right}\n" for left, right in zip(*blocks, strict=True))
    for frame, (labels, series) in zip(answers(text, "side by side"), tables, strict=True):
        assert_table(frame, labels, **series)


def test_the_options_that_chose_a_table_in_0_1_0_still_do():
    text = "date,a,date,b\n2000-01,1,2000-02,4\n2000-02,2,2000-03,5\n2000-03,3,,\n"
    reading = read(text, date_columns="date (2)", value_columns="b")
    assert_table(reading.frame, "2000-02 2000-03", b=[4, 5])
    other = read(text, last_column=2).choices[0].settings
    assert read(text, **other).frame.equals(reading.frame)


@pytest.mark.parametrize("second", ["2000m{}", "Q1 2000", "15.0{}.2000"])
def test_two_columns_that_name_the_same_periods_are_one_table(second):
    rows = (f"2000-0{n}-01,{n}.5,{second.format(n)},{n}.25\n" for n in (1, 2, 3))
    frame = read("date,a,again,b\n" + "".join(rows)).frame
    assert_table(frame, "2000-01 2000-02 2000-03", a=[1.5, 2.5, 3.5], b=[1.25, 2.25, 3.25])


@pytest.mark.parametrize(
    "quarters",
    [
        "1º trimestre 2001|2.º trimestre de 2001|3° trimestre 2001",
        "1er trimestre 2001|2ème trimestre 2001|3e trim. 2001",
        "primer trimestre de 2001|2do trimestre 2001|III trimestre 2001",
        "First quarter of 2001|2nd Quarter 2001|2001 3rd qtr",
        "2001 1e kwartaal|2. kvartal 2001|drittes Quartal 2001",
        "2001年第一季度|2001年2季度|3 квартал 2001",
    ],
)
def test_ordinal_quarters(quarters):
    text = "date;x\n" + "".join(f"{quarter};1,5\n" for quarter in quarters.split("|"))
    assert period_labels(read(text).frame.index) == ["2001Q1", "2001Q2", "2001Q3"]


def test_backslashes_in_dates():
    text = "when,x\n2011\\01\\31,1.5\n2011\\02\\28,2.5\n"
    assert_table(read(text).frame, "2011-01 2011-02", x=[1.5, 2.5])


def days_apart(seed, low, high):
    steps = np.random.default_rng(seed).integers(low, high, 40)
    return pd.Timestamp("2001-01-10") + pd.to_timedelta(steps.cumsum(), unit="D")


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y%m%d", "%m/%d/%Y"])
@pytest.mark.parametrize("steps", [(35, 57), (20, 45), (3, 25), (60, 200)])
def test_irregular_dates_stay_days(form, steps):
    days = days_apart(1, *steps)
    reading = read("when,x\n" + "".join(f"{day},0.5\n" for day in days.strftime(form)))
    assert period_labels(reading.frame.index) == days.strftime("%Y-%m-%d").tolist()
    assert not reading.warnings


@pytest.mark.parametrize(
    ("days", "frequency"),
    [
        (pd.date_range("2001-01", periods=30, freq="BME").delete(range(5, 15)), "monthly"),
        (pd.date_range("2001-01", periods=30, freq="WOM-3FRI").delete(range(5, 15)), "monthly"),
        (pd.to_datetime([f"2001-{n:02}-{n * 11 % 27 + 1}" for n in range(1, 13)]), "monthly"),
        (pd.date_range("2001-01", periods=30, freq="2W-WED"), "weekly"),
    ],
)
def test_days_that_stand_for_periods_still_do(days, frequency):
    frame = read("date,x\n" + "".join(f"{day:%Y-%m-%d},0.5\n" for day in days)).frame
    assert frequency_of(frame.index) == frequency


def test_surprises_are_summed_by_month_with_zero_between_meetings():
    surprises = pd.Series(np.random.default_rng(0).normal(size=40), days_apart(2, 15, 70), name="s")
    with pytest.raises(ChoiceError, match="irregular days") as question:
        prepare(surprises)
    settings = Preparation(**question.value.choices[0].settings)
    monthly = surprises.resample("MS").sum()
    assert (monthly == 0).any()
    assert_table(
        prepare(surprises, settings).frame, list(monthly.index.strftime("%Y-%m")), s=monthly
    )
    surprises.iloc[20] = NAN
    with pytest.raises(ChoiceError, match=f"s in {surprises.index[20]:%Y-%m}"):
        prepare(surprises, settings)


@pytest.mark.parametrize(
    "text",
    [
        "date,m1,m2\n",
        "date;gdp\n;\n",
        "Table 1\nSource: nobody\ndate,gdp\n",
        "date,gdp\n2000Q1,\n2000Q2,\n",
        "Group,1995,2000,2005\n",
        "date,1,5,10\n",
    ],
)
def test_a_file_without_data_is_not_blamed_on_the_separator(text):
    with pytest.raises(InputError, match=r"no (rows of data|values)") as refusal:
        read(text)
    assert "separator" not in str(refusal.value)


@pytest.mark.parametrize(
    ("label", "warned"), [("", True), ("inf", True), ("Transform:", False), ("Stellen", False)]
)
def test_a_first_observation_without_a_date_is_not_skipped_in_silence(label, warned):
    reading = read(annual(USUAL).replace("x\n", f"x\n{label},5\n"))
    assert reading.frame["x"].tolist() == USUAL
    assert any("Line 2 has a number for each series" in w for w in reading.warnings) == warned
