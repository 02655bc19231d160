import calendar
import json
import re
import shlex

import pytest

import svarbp_core
from svarbp_core.svar.settings import Specification
from tests.command import run
from tests.servers import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
NOTEBOOKS = sorted((ROOT / "docs" / "notebooks").glob("*.ipynb"))
QUOTED = re.compile(r"\d+\.\d+|\d+%|\d{4}Q\d|\d{4}-\d\d|[A-Z][a-z]+ \d{4}")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("svarbp ")]


def unsupported(text, printed):
    """The dates and figures that paragraphs starting with "In these data" quote, and that no
    example printed. A figure may be rounded, and its sign may be in the words."""
    missing, numbers = [], [abs(float(each)) for each in re.findall(r"\d+\.\d+", printed)]
    for paragraph in re.findall(r"^In these data.*?(?=\n\n|\Z)", text, re.M | re.S):
        for quoted in QUOTED.findall(" ".join(paragraph.split())):
            decimals = len(quoted.partition(".")[2])
            rounded = decimals and any(f"{number:.{decimals}f}" == quoted for number in numbers)
            missing += [] if rounded or (not decimals and quoted in printed) else [quoted]
    return missing


def test_a_figure_that_no_example_printed_is_noticed():
    text = "In these data it fell by 0.46 after May 1980, to 3.1 or 5%.\n\nElsewhere 9.9."
    assert unsupported(text, "-0.4612 after May 1980; 3.17 and 6%") == ["3.1", "5%"]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_python_examples_run_and_print_the_figures_that_the_text_quotes(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    printed = capsys.readouterr().out
    assert printed or len(names) > 2
    assert unsupported(page.read_text("utf-8"), printed) == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_run_and_print_the_figures_that_they_quote(path, monkeypatch, capsys):
    monkeypatch.chdir(path.parent)
    names, texts = {}, []
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec(compile("".join(cell["source"]), str(path), "exec"), names)
        else:
            texts.append("".join(cell["source"]))
    assert any(text.startswith("In these data") for text in texts)
    assert unsupported("\n\n".join(texts), capsys.readouterr().out) == []


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda p: p.stem)
def test_command_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    for arguments in commands(page):
        done = run(*arguments)
        assert (done.returncode, bool(done.stdout)) == (0, True), done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")
        ):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"


def test_every_public_name_and_setting_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    names = [*svarbp_core.__all__, *Specification.model_fields]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


def test_every_work_that_the_manual_cites_is_in_the_bibliography():
    entries = (ROOT / "docs" / "bibliography.md").read_text("utf-8").splitlines()
    prose = " ".join(" ".join(page.read_text("utf-8").split()) for page in PAGES)
    cited = set(re.findall(r"([A-Z][^\W\d]+)(?:'s)? \(?((?:19|20)\d\d)[);]", prose))
    cited = {(name, year) for name, year in cited if name not in calendar.month_name}
    missing = [(n, y) for n, y in cited if not any(n in e and f"({y})" in e for e in entries)]
    assert len(cited) > 30 and missing == []


def test_the_guide_is_short():
    guide = (
        (ROOT / "mkdocs.yml").read_text("utf-8").partition("Guide:")[2].partition("Notebooks:")[0]
    )
    pages = [ROOT / "docs" / name for name in re.findall(r"\S+\.md", guide) if name != "index.md"]
    words = [word for page in (PAGES[0], *pages) for word in page.read_text("utf-8").split()]
    assert 3000 < sum(any(map(str.isalnum, word)) for word in words) <= 8000
