from playwright.sync_api import expect

from benchmarks.designs import design_d


def test_the_grid_is_checked_as_it_is_edited(tab):
    tab.open("regimes", settings={"scheme": "restrictions", "breaks": ["1982Q3"]}).settle()
    verdict = tab.card("scheme-editor").get_by_role("status")
    expect(verdict).to_contain_text("Locally identified, exactly")
    cell = tab.page.get_by_label("C, row 1, column 2")
    cell.fill("*")
    cell.press("Enter")
    expect(verdict).to_contain_text("Not identified")
    expect(tab.page.get_by_role("alert")).to_contain_text("nothing pins down")
    tab.page.get_by_role("button", name="Recursive; only the last").click()
    expect(verdict).to_contain_text("with 3 restrictions to test")
    expect(tab.card("structure")).to_contain_text("The restrictions hold")
    expect(cell).to_have_value("0")


def test_the_breaks_stay_while_schemes_are_switched_labelled_and_overlaid(tab):
    tab.open("regimes", settings={"breaks": ["1982Q3"], "horizon": 8}).settle()
    tab.choose("Identification", "Student ML")
    expect(tab.card("impact")).to_contain_text("Degrees of freedom")
    tab.choose("Overlay another scheme", "Overlay: Changing volatility")
    expect(tab.card("responses")).to_contain_text("volatility, regime 2")
    tab.page.get_by_text("Label the shocks by their signs").click()
    for _ in range(2):
        tab.settle().page.get_by_label("Shock 1 on gdp_growth").click()
    expect(tab.card("impact").locator("tbody td").nth(1)).to_contain_text("-")
    tab.page.get_by_role("button", name="Repeat at the two dates").click()
    expect(tab.card("constancy")).to_contain_text("1982Q1")
    expect(tab.card("history").locator(".barlayer .trace")).to_have_count(3)


def test_a_rotation_is_reported_beside_a_verdict_of_no_break(tab, tmp_path):
    design_d(0, "rotation", length=1500).to_csv(tmp_path / "turn.csv", index=False)
    tab.open(settings={"scheme": "cholesky", "lags": 2}).settle().upload(tmp_path / "turn.csv")
    expect(tab.page.locator("#transmission")).to_contain_text("Transmission alone changes after")
    expect(tab.page.locator("#verdict")).to_contain_text("No break found")
