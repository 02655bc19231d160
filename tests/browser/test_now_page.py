from playwright.sync_api import expect

from svarbp_core import monitor
from tests.svar.present.helpers import simulated


def test_a_saved_analysis_takes_a_longer_file_and_says_what_is_new(tab, tmp_path):
    data, page = simulated(0, shift=4).round(3), tab.page
    old, new, other = (tmp_path / f"{name}.csv" for name in ("december", "two years on", "other"))
    data.loc[:"2017-12"].to_csv(old, index_label="date")
    data.loc["2017-12", "b"] = 0.125
    data.to_csv(new, index_label="date")
    data.add_prefix("other ").to_csv(other, index_label="date")

    tab.open("now", "nile", settings={"scheme": "cholesky"}).settle().upload(old)
    expect(page.locator("#now-verdict")).to_contain_text(
        "no alarm in the 60 months to December 2017"
    )
    tab.settle().go("Save").card("save").get_by_role("button", name="Save", exact=True).click()
    box = "#saved-list tr:has-text('december.csv')"
    expect(page.locator(box)).to_be_visible()
    tab.open("save", "nile").upload(other, box)
    expect(page.get_by_role("alert")).to_contain_text("has none of this analysis's series")

    tab.upload(new, box)
    expected = monitor(data, "2012-12", 1)
    (alarm,) = expected.alarms
    assert (alarm.part, alarm.date[:4]) == ("mean", "2018")
    expect(page.locator("#now-verdict")).to_have_text(expected.headline)
    news = tab.settle().card("news").inner_text()
    for text in (
        "It adds 24 periods (January 2018 to December 2019).",
        "b was revised in December 2017",
        "The search now finds a change in the mean of a after",
        "The new periods raise an alarm about the mean of a in",
    ):
        assert text in news
    expect(tab.card("forecast")).to_contain_text("For December 2020 the model expects a at")


def test_a_date_too_late_for_a_regime_still_gets_its_answer(tab):
    tab.open(settings={"scheme": "cholesky", "breaks": ["2008Q3"]})
    expect(tab.page.get_by_role("alert")).to_contain_text("Too few observations")
    answer = tab.card("typed-date").locator("strong")
    expect(answer).to_contain_text("2008Q3")
    expect(answer).to_be_in_viewport()
