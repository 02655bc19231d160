"""Second columns of dates, tables below each other, and columns that are no series."""

import itertools

import numpy as np
import pandas as pd
import pytest

from svarbp_core.errors import InputError
from tests.series.helpers import answers, assert_table, read

EARLY = ["2001Q3", "2001Q4", "2002Q1", "2002Q2", "2002Q3"]
LATE = ["2002Q3", "2002Q4", "2003Q1", "2003Q2", "2003Q3"]
GDP, SHOCK = [100.5, 101.25, 99.5, 98.0, 103.5], [0.5, -1.5, 0.25, 2.5, -0.75]


def csv(columns):
    pairs = list(columns.items()) if isinstance(columns, dict) else columns
    rows = itertools.zip_longest(*([name, *cells] for name, cells in pairs), fillvalue="")
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("names", [("gdp_date", "shock_date"), ("datesGdp", "shockDates")])
def test_no_order_of_the_columns_gives_a_series_the_dates_of_another(names):
    columns = [("gdp", GDP), ("shock", SHOCK), (names[0], EARLY), (names[1], LATE)]
    for order in itertools.permutations(columns):
        tables = {frame.columns[0]: frame for frame in answers(csv(order), "one .*at a time")}
        assert_table(tables["gdp"], EARLY, gdp=GDP)
        assert_table(tables["shock"], LATE, shock=SHOCK)


def test_tables_of_different_lengths_that_end_in_their_dates():
    columns = [("a", GDP), ("b", SHOCK), ("date", EARLY), ("c", SHOCK[:3]), ("date", LATE[:3])]
    first, second = answers(csv(columns), "side by side")
    assert_table(first, EARLY, a=GDP, b=SHOCK)
    assert_table(second, LATE[:3], c=SHOCK[:3])


def test_a_second_calendar_without_a_telling_name_is_a_warning():
    reading = read(csv({"date": EARLY, "gdp": GDP, "shock": SHOCK, "when": LATE}))
    assert_table(reading.frame, EARLY, gdp=GDP, shock=SHOCK)
    assert "date and when hold different dates" in reading.warnings[0]
    assert reading.choices[0].settings["date_columns"] == ("when",)


def test_days_of_release_are_no_calendar():
    released = ["2001-11-14", "2002-02-12", "2002-05-15", "2002-08-14", "2002-11-13"]
    reading = read(csv({"id": range(1, 6), "date": EARLY, "gdp": GDP, "release_date": released}))
    assert_table(reading.frame, EARLY, gdp=GDP)
    assert reading.warnings == ()


QUARTERS = pd.PeriodIndex(EARLY, freq="Q")
SPELLINGS = {
    "tnum": QUARTERS.year + (QUARTERS.quarter - 1) / 4,
    "yq": QUARTERS.year + QUARTERS.quarter / 10,
    "code": QUARTERS.year * 10 + QUARTERS.quarter,
    "ym": QUARTERS.year * 100 + QUARTERS.month,
    "ymd": QUARTERS.strftime("%Y%m%d"),
    "xl": (QUARTERS.start_time - pd.Timestamp("1899-12-30")).days,
    "stata_time": (QUARTERS.year - 1960) * 4 + QUARTERS.quarter - 1,
    "y": QUARTERS.year,
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_second_spelling_of_the_dates_is_no_series(name):
    columns = [(name, SPELLINGS[name]), ("date", EARLY), ("gdp", GDP)]
    for order in itertools.permutations(columns):
        reading = read(csv(order))
        assert_table(reading.frame, EARLY, gdp=GDP)
        assert reading.warnings == ()
    assert list(read(csv(columns), value_columns=(name, "gdp")).frame) == [name, "gdp"]


def test_series_that_only_resemble_dates_or_codes_stay():
    series = {
        "index": [2001, 2003, 2002, 1999, 2002],
        "trend": range(166, 171),  # which is also Stata's count of these quarters
        "jobs": [20013, 20011, 20500, 20412, 20023],
        "crisis": [0] * 5,
        "peg": [7] * 5,
    }
    assert_table(read(csv({"country": ["AT"] * 5, "date": EARLY, **series})).frame, EARLY, **series)


@pytest.mark.parametrize(
    "columns",
    [
        {"AGE": [15] * 5, "date": EARLY, "gdp": GDP},
        {"date": EARLY, "gdp": GDP, "ADJ": [1] * 5, "Adjustment": ["Seasonal"] * 5},
        {"date": EARLY, "gdp": GDP, "UNIT_MULT": [6] * 5},
    ],
    ids=["before the dates", "beside its label", "by its name"],
)
def test_a_constant_code_is_no_series(columns):
    reading = read(csv(columns))
    assert_table(reading.frame, EARLY, gdp=GDP)
    assert "a code that does not change" in [part.reason for part in reading.skipped]


def test_the_code_of_each_series_in_a_long_table():
    sexes = {"SEX": [1] * 5 + [2] * 5, "Sesso": ["Maschi"] * 5 + ["Femmine"] * 5}
    frame = read(csv({**sexes, "TIME_PERIOD": EARLY * 2, "Osservazione": GDP + SHOCK})).frame
    assert_table(frame, EARLY, Femmine=SHOCK, Maschi=GDP)


def rows(dates, values):
    return "".join(f"{date},{value}\n" for date, value in zip(dates, values, strict=True))


@pytest.mark.parametrize("between", ["\nSpain\n\ndate,x\n", "date,x\n", "Spain\n", "\n"])
def test_stacked_tables(between):
    text = "Italy\ndate,x\n" + between.join(rows(EARLY, v) for v in (GDP, SHOCK, GDP[::-1]))
    *tables, whole = answers(text, "dates start again")
    for table, values in zip(tables, (GDP, SHOCK, GDP[::-1]), strict=True):
        assert_table(table, EARLY, x=values)
    assert len(whole) == 15


def test_a_header_on_each_page_or_for_each_series_starts_no_table():
    paged = f"date,x\n{rows(EARLY[:3], GDP[:3])}\ndate,x\n{rows(EARLY[3:], GDP[3:])}"
    assert_table(read(paged).frame, EARLY, x=GDP)
    parts = [
        "country,date,x\n" + rows([f"{country},{date}" for date in EARLY], values)
        for country, values in (("AT", GDP), ("BE", SHOCK))
    ]
    assert_table(read("\n".join(parts)).frame, EARLY, AT=GDP, BE=SHOCK)


def test_undated_rows_below_a_repeated_header_get_a_warning():
    reading = read(f"a,b\n{rows(GDP, SHOCK)}a,b\n{rows(SHOCK, GDP)}")
    assert "header is repeated above line 8" in reading.warnings[0]


def test_fiscal_years_that_look_like_months():
    years = [f"{year}-{(year + 1) % 100:02}" for year in range(1998, 2015)]
    months, values = ["2011-11", "2011-12", "2012-01"], np.arange(20) / 4
    text = "period,x\n" + rows([*years[:-1], years[-1] + " (P)", *months], values)
    assert_table(read(text).frame, [year[:4] for year in years], x=values[:17])
    assert_table(read(text, frequency="monthly").frame, months, x=values[17:])


@pytest.mark.parametrize(
    "mark", [" /p1", "/p", " p/", " 1/", " a)", "¹", " ²⁾", "†", " (prelim.)", "* (r)", " /r /a"]
)
@pytest.mark.parametrize("dates", [EARLY, ["2000-10", "2000-11", "2000-12", "2001-1", "2001-2"]])
def test_a_footnote_mark_on_a_date(dates, mark):
    marked = [*dates[:3], dates[3] + mark, dates[4]]
    assert read(rows(marked, GDP)).frame.equals(read(rows(dates, GDP)).frame)


def test_quarters_of_four():
    for gap in (".", " ", ". "):
        dates = [f"{date[:4]}{gap}{date[-1]}/4" for date in EARLY]
        assert_table(read("period,x\n" + rows(dates, GDP)).frame, EARLY, x=GDP)
    days = ["2001/3/1", "2001/3/2", "2001/3/3", "2001/3/4", "2001/3/5"]
    assert str(read(rows(days, GDP)).frame.index[3]) == "2001-03-04"
    with pytest.raises(InputError, match="Half-yearly"):
        read(rows(["2001.1/2", "2001.2/2", "2002.1/2"], GDP[:3]))


def test_tickers_far_above_the_fields():
    header = ",AA Index,,BB Index,\n,Last,Open,Last,Open\nDates,PX_LAST,PX_OPEN,PX_LAST,PX_OPEN\n"
    frame = read(header + rows(EARLY, [f"{x},1.5,{-x},2.5" for x in GDP])).frame
    assert list(frame) == [f"{t} Index PX_{f}" for t in ("AA", "BB") for f in ("LAST", "OPEN")]


@pytest.mark.parametrize("apostrophe", ["\"'", "''", "\\'", "'"])
@pytest.mark.parametrize("sign", [",", ";"])
def test_labels_in_single_quotes(sign, apostrophe):
    labels = ["Mills"] * 5 + [f"'Fairs{sign} d{apostrophe}arte'"] * 5
    table = [("sector", "date", "value"), *zip(labels, EARLY * 2, GDP + SHOCK, strict=True)]
    frame = read("\n".join(sign.join(map(str, row)) for row in table)).frame
    assert_table(frame, EARLY, **{f"Fairs{sign} d'arte": SHOCK, "Mills": GDP})


def test_dates_in_single_quotes_and_apostrophes_that_quote_nothing():
    assert_table(read("'date','x'\n" + rows(map(repr, EARLY), GDP)).frame, EARLY, x=GDP)
    frame = read("date,'90s,banks'\n" + rows(EARLY, [f"{x},1.5" for x in GDP])).frame
    assert list(frame) == ["'90s", "banks'"]
