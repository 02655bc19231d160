import shutil

import numpy as np
import pandas as pd
import pytest
import scipy.io
from playwright.sync_api import expect

from svarbp_core.series.write import to_csv
from tests.series.fred_server import imitation, publish


def walks(names, start="1990-01", periods=120, freq="M"):
    steps = np.random.default_rng(len(names)).laplace(size=(periods, len(names)))
    index = pd.period_range(start, periods=periods, freq=freq)
    return pd.DataFrame(100 + 0.3 * steps.cumsum(axis=0), index, names).round(3)


def press(tab, name):
    tab.page.get_by_role("button", name=name, exact=True).click()


def box(tab, label):
    return tab.page.locator("main, aside").get_by_role("textbox", name=label, exact=True)


def enter(tab, label, text):
    box(tab, label).fill(text)
    box(tab, label).press("Enter")


def paste(tab, text):
    tab.page.get_by_role("tab", name="Paste").click()
    tab.page.locator("#data-text").fill(text)
    press(tab, "Add the text")


def expect_verdict(tab, text):
    expect(tab.card("data-verdict").locator(".body:not(.stale)")).to_contain_text(text)


def add_step(tab, kind, series, listed, other=None, name=""):
    tab.choose("Step", kind).choose("Apply to", series).page.keyboard.press("Escape")
    if other:
        tab.choose("Second series", other)
    box(tab, "New name").fill(name)
    press(tab, "Add the step")
    expect(tab.card("data-steps").locator("code").last).to_have_text(listed)


def downloaded(tab):
    with tab.page.expect_download() as download:
        press(tab, "Download the model's data as CSV")
    return pd.read_csv(download.value.path(), index_col="date", dtype={"date": str})


def test_lius_series_are_built_from_the_raw_file(tab, shared):
    tab.open("data").upload(shared / "data" / "us_monthly_raw.csv", "#data-upload")
    expect(tab.card("data-files")).to_contain_text("5 series, 836 monthly periods")
    add_step(tab, "Annualised growth", "CPIAUCSL", "inflation = growth(CPIAUCSL)", name="inflation")
    gap = "unemployment_gap = subtract(UNRATE, NROU)"
    add_step(tab, "Subtract a series", "UNRATE", gap, "NROU", "unemployment_gap")
    tab.choose("Step", "Splice in a series")
    expect(tab.card("data-steps")).to_contain_text("where to replace it")
    box(tab, "Span").fill("2009-01..2022-02")
    rate = "policy_rate = splice(FEDFUNDS, shadow_rate, span=2009-01..2022-02)"
    add_step(tab, "Splice in a series", "FEDFUNDS", rate, "shadow_rate", "policy_rate")
    expected = pd.read_csv(shared / "data" / "us_monthly.csv", index_col="date")
    for name in expected:
        press(tab, f"Pick {name}")
    expect_verdict(tab, "3 series, 835 monthly periods, 1954-07 to 2024-01")
    pd.testing.assert_frame_equal(downloaded(tab), expected, rtol=0, atol=1e-9)


def test_an_ambiguous_file_asks_and_every_guess_can_be_overridden(tab, tmp_path):
    lines = [
        f"01/{month:02}/2020;{month},5;{-999 if month == 1 else month**2}" for month in range(1, 13)
    ]
    (tmp_path / "rates.csv").write_text("\n".join(["Our rates", "day;a;b", *lines]))
    tab.open("data").upload(tmp_path / "rates.csv", "#data-upload")
    expect(tab.card("data-questions")).to_contain_text("How should rates.csv be read?")
    expect(tab.card("data-reading").get_by_role("cell", name="01/02/2020")).to_be_visible()
    tab.card("data-questions").get_by_role("button", name="Day first:").click()
    expect(tab.card("data-files")).to_contain_text("2020-01 to 2020-12. Skipped: 1 line.")
    expect(tab.card("data-reading").get_by_role("row", name="line 1 above")).to_contain_text(
        "Our rates"
    )
    expect(box(tab, "Decimal mark")).to_have_attribute("placeholder", "comma")

    tab.settle()
    enter(tab, "More marks for missing", "-999")
    box(tab, "Last line of data").fill("12")
    press(tab, "Read again")
    expect(tab.card("data-files")).to_contain_text("2020-01 to 2020-10")
    options = {"date_format": "day-first", "missing": ["-999"], "last_line": 12}
    assert tab.state["analysis"]["sources"][0]["options"] == options
    assert downloaded(tab).iloc[0].tolist() == [2.5, 4]
    press(tab, "Undo my overrides")
    expect(tab.card("data-questions")).to_contain_text("How should rates.csv be read?")


def test_a_repeated_date_and_a_gap_are_named_and_mended(tab):
    data = walks(["output", "prices"])
    faulty = pd.concat([data, data.loc[["1992-03"]] + 2])
    faulty.loc["1995-06", "prices"] = np.nan
    paste(tab.open("data"), to_csv(faulty).replace(",", "\t"))
    expect_verdict(tab, "Dates occur more than once: output in 1992-03")
    press(tab, "Take their mean")
    expect_verdict(tab, "Values are missing inside the sample: prices in 1995-06")
    expect(tab.card("data-plot")).to_contain_text("Red marks gaps")
    expect(tab.card("data-plot").locator(".scatterlayer .trace")).to_have_count(2)
    press(tab, "Fill them by linear interpolation")
    enter(tab, "Leave out", "1998-03..1998-04")
    expect_verdict(tab, "2 periods left out: 1998-03..1998-04")

    data.loc["1992-03"] += 1
    data.loc["1995-06", "prices"] = data.loc[["1995-05", "1995-07"], "prices"].mean()
    data.loc["1998-03":"1998-04"] = np.nan
    np.testing.assert_allclose(downloaded(tab), data)


def test_undated_text_gets_dates_and_is_merged_with_a_file_of_another_frequency(tab, tmp_path):
    monthly, quarterly = walks(["rate"]), walks(["gdp", "debt"], "1990Q1", 40, "Q")
    paste(tab.open("data"), quarterly.to_csv(index=False, sep="\t"))
    expect_verdict(tab, "40 undated rows")
    enter(tab, "Date of the first row", "1990Q1")
    (tmp_path / "rate.csv").write_text(to_csv(monthly))
    expect_verdict(tab, "1990Q1 to 1999Q4")
    tab.upload(tmp_path / "rate.csv", "#data-upload")
    expect_verdict(tab, "The series differ in frequency")
    expect(tab.card("data-series").get_by_role("row", name="rate")).to_contain_text("1999-12")
    press(tab, "Convert all to quarterly")
    tab.settle().choose("From a higher frequency", "Last value")
    expect_verdict(tab, "from monthly to quarterly by the last value")
    np.testing.assert_allclose(downloaded(tab), np.c_[quarterly, monthly.to_numpy()[2::3]])

    for name in ("Pick rate", "Pick gdp", "Remove rate.csv", "Go on without rate"):
        press(tab, name)
    expect_verdict(tab, "1 series, 40 quarterly periods")


def test_markup_in_names_stays_text_and_steps_move_by_keyboard(tab, tmp_path):
    bold, odd = "<b>GDP</b> &amp; <i>co</i>", 'rate, "real" (%) = $x$'
    (tmp_path / "names.csv").write_text(to_csv(walks([bold, odd])))
    tab.open("data").upload(tmp_path / "names.csv", "#data-upload")
    titles = tab.card("data-plot").locator(".annotation-text")
    expect(titles).to_have_text([bold, odd])
    expect(tab.card("data-reading").locator("tr.header")).to_contain_text(bold)
    assert tab.page.locator("#cards b, #cards i").count() == 0

    quoted = '"rate, ""real"" (%) = $x$"'
    add_step(tab, "Demean", odd, f"demean({quoted})")
    add_step(tab, "Logarithm", odd, f"log({quoted})")
    expect(tab.card("data-steps")).to_contain_text(f"Not applied. {odd} must be positive")
    tab.page.get_by_role("button", name=f"Move log({quoted}) up").press("Enter")
    expect_verdict(tab, "The model gets 2 series")
    logs = np.log(walks([bold, odd])[odd])
    np.testing.assert_allclose(downloaded(tab)[odd], logs - logs.mean(), atol=1e-12)
    press(tab, f"Remove log({quoted})")
    expect(tab.card("data-steps").locator("code")).to_have_text([f"demean({quoted})"])


def test_fred_md_codes_apply_with_one_click_and_series_are_searched(tab):
    data = walks([f"X{n}" for n in range(13)] + ["RATE"])
    header, *lines = to_csv(data).splitlines()
    paste(tab.open("data"), "\n".join([header, "Transform:" + ",5" * 13 + ",2", *lines]))
    expect_verdict(tab, "Pick the model's series among these 14")
    press(tab, "Apply the file's FRED-MD codes (14 steps)")
    press(tab, "Pick X1")
    box(tab, "Find a series").fill("rat")
    expect(tab.card("data-series").locator(".pick")).to_have_count(1)
    press(tab, "Pick RATE")
    expect_verdict(tab, "2 series, 119 monthly periods")
    expected = np.diff(np.c_[np.log(data["X1"]), data["RATE"]], axis=0)
    np.testing.assert_allclose(downloaded(tab), expected, atol=1e-12)


def test_a_matlab_file_in_levels_is_read_and_its_trend_is_removed_with_one_click(tab, tmp_path):
    random = np.random.default_rng(0)
    gdp, rate = 100 * np.exp(random.normal(0.008, 0.01, 120).cumsum()), random.normal(5, 1, 120)
    rate[:2] = 123456789
    scipy.io.savemat(tmp_path / "us.mat", {"t": 1990 + np.arange(120) / 4, "gdp": gdp, "r": rate})
    tab.open("data").upload(tmp_path / "us.mat", "#data-upload")
    tab.card("data-files").get_by_role("button", name="Read 123456789 as missing").click()
    expect_verdict(tab, "118 quarterly periods, 1990Q3 to 2019Q4")
    expect(tab.card("data-advice")).to_contain_text("gdp follows a trend")
    press(tab, "Use growth rates of gdp")
    expect(tab.card("data-steps").locator("code")).to_have_text(["growth(gdp)"])
    expect(tab.card("data-advice")).to_be_hidden()
    np.testing.assert_allclose(downloaded(tab)["gdp"], 400 * np.diff(np.log(gdp))[1:])


@pytest.fixture
def online(server):
    """An imitation of FRED where the dashboard looks for it, and the folder of the downloads."""
    downloads = server.folder / "data" / "cache" / "fred"
    with imitation(server.fred_port) as fred:
        yield fred, downloads
    shutil.rmtree(downloads, ignore_errors=True)


def test_fred_series_and_a_recipe_are_kept_like_uploads(online, tab, tmp_path):
    fred, downloads = online
    monthly = walks(["CPIAUCSL", "UNRATE", "FEDFUNDS", "shadow"], "2000-01", 180)
    for name in ("CPIAUCSL", "UNRATE", "FEDFUNDS"):
        publish(fred, name, monthly[name])
    publish(fred, "NROU", walks(["NROU"], "2000Q1", 61, "Q")["NROU"])
    tab.open("data").page.get_by_role("tab", name="FRED").click()
    enter(tab, "FRED series ids", "unrate, NOSUCH")
    expect(tab.page.get_by_role("alert")).to_contain_text("FRED has no series NOSUCH")
    enter(tab, "FRED series ids", "unrate, fedfunds")
    expect_verdict(tab, "2 series, 180 monthly periods")
    assert list(downloads.glob("*/UNRATE.csv"))

    tab.page.get_by_role("tab", name="Recipes").click()
    (tmp_path / "wu_xia.csv").write_text(to_csv(monthly[["shadow"]]))
    tab.upload(tmp_path / "wu_xia.csv", "#data-shadow")
    expect(tab.card("data-files")).to_contain_text("wu_xia.csv")
    tab.page.get_by_role("button", name="Build US monthly").click()
    expect_verdict(tab, "3 series, 179 monthly periods, 2000-02 to 2014-12")
    expect(tab.card("data-files")).to_contain_text("The shadow rate replaces the federal funds")

    fred.answers.clear()
    asked = len(fred.requests)
    shutil.rmtree(downloads)
    rate = monthly["FEDFUNDS"].where(monthly.index < "2009-01", monthly["shadow"])
    np.testing.assert_allclose(downloaded(tab)["policy_rate"], rate.iloc[1:])
    assert len(fred.requests) == asked


def test_offline_fred_says_so_and_the_analysis_stays(tab):
    tab.open("data").page.get_by_role("tab", name="FRED").click()
    expect(tab.card("data-files")).to_contain_text("compiled by Skipper Seabold")
    before = tab.state["analysis"]
    enter(tab, "FRED series ids", "UNRATE")
    expect(tab.page.get_by_role("alert")).to_contain_text("Check the internet connection")
    assert tab.state["analysis"] == before
