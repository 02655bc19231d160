import csv
import io
import json
import subprocess
import sys
import zipfile
from hashlib import sha256
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import plotly.graph_objects as go
import pytest
from matplotlib.image import imread
from svarbp.components.figures.plotly_figure import plotly_figure
from svarbp.components.figures.recessions import RECESSIONS

import svarbp_core
from svarbp_core import InputError
from svarbp_core.export.chart import Band, Bars, Chart, Heat, Line, Panel, Rule, Shade
from svarbp_core.export.figure_files import figure_file
from svarbp_core.export.project import Project, read_project
from svarbp_core.export.script import DataFile, script_archive
from svarbp_core.export.table import Estimated, PValue, Table
from svarbp_core.export.table_files import table_file
from svarbp_core.series.read.files import read_file
from svarbp_core.svar.methods import methods_text
from svarbp_core.svar.settings import Specification
from tests.servers import ROOT

MARKUP = r"<b>$\frac{1}{$ & 5%</b> _x"
DAYS = ["2001-01-01", "2001-02-01", "2001-03-01"]
MARKS = [
    Shade(DAYS[0], DAYS[1], "#0072B2"),
    Band(DAYS, [0, None, 1], [2, None, 3], "#0072B2"),
    Line(DAYS, [1, None, 2], "#D55E00", MARKUP),
    Bars(DAYS, [1, -1, 2], "#009E73", "bars"),
    Rule("#000000", y=1, label=MARKUP),
    Rule("#000000", x=DAYS[1], label="event"),
]
HEAT = Heat(DAYS, DAYS[:2], [[0, 5, None], [9, 1, 30]], 6, "F_λ", DAYS, DAYS[:2])
CHART = Chart("All marks", [[Panel(MARKUP, MARKS, MARKUP), Panel("heat", [HEAT])]])
TABLE = Table(
    MARKUP,
    ["=A1", "b", "p"],
    [["+cmd|' /C'!A0", Estimated(-1 / 3, 0.25), PValue(1e-7)], ["[x]\n\\input{a}", 2, None]],
)


def test_a_chart_is_valid_plotly_with_its_text_escaped():
    figure = go.Figure(plotly_figure(CHART))
    assert figure.layout.annotations[0].text == r"&lt;b&gt;$\frac{1}{$ &amp; 5%&lt;/b&gt; _x"
    assert "<b>" not in json.dumps(plotly_figure(CHART))


def test_figure_files():
    words = [node.text for node in ElementTree.fromstring(figure_file(CHART, "svg")).iter()]
    assert words.count(MARKUP) == 4
    assert figure_file(CHART, "pdf").startswith(b"%PDF")
    pixels = imread(io.BytesIO(figure_file(CHART, "png")))
    assert pixels.shape[1] == 2040
    assert (np.abs(pixels[..., :3] * 255 - [0, 158, 115]).max(axis=-1) < 1).mean() > 0.02


def test_csv_and_xlsx_keep_full_numbers_and_run_no_formula():
    rows = list(csv.reader(io.StringIO(table_file(TABLE, "csv").decode("utf-8-sig"))))
    assert rows[:2] == [
        ["'=A1", "b", "b (s.e.)", "p"],
        ["'+cmd|' /C'!A0", repr(-1 / 3), "0.25", "1e-07"],
    ]
    sheet = openpyxl.load_workbook(io.BytesIO(table_file(TABLE, "xlsx"))).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=A1", "s")
    assert [cell.value for cell in sheet[3][1:]] == pytest.approx([-1 / 3, 0.25, 1e-7])


def test_latex_holds_no_command_of_the_users():
    text = table_file(TABLE, "tex").decode()
    assert r"\textless{}b\textgreater{}\$\textbackslash{}frac\{1\}\{\$ \& 5\%" in text
    assert r"{[}x] \textbackslash{}input\{a\} & 2 & -- \\" in text
    assert r"$-$0.333 (0.250) & \textless{}0.001" in text


def test_recessions_are_the_nbers(shared):
    with (shared / "data" / "nber_recessions.csv").open() as file:
        assert [(row["peak"], row["trough"]) for row in csv.DictReader(file)] == list(RECESSIONS)


def test_the_script_gives_the_same_numbers(tmp_path):
    path = ROOT / "sample_data" / "us_macro.csv"
    name = 'x\'"""\nimport os'
    settings = Specification.checked(
        steps=["real = subtract(tbill_rate, inflation)"],
        columns=["gdp_growth", "real"],
        shock_names=[name, "b"],
        scheme="cholesky",
        draws=19,
    )
    given = settings.model_dump(mode="json", exclude_defaults=True)
    archive = script_archive(
        [DataFile("../us macro.csv", path.read_bytes(), {})], {"analyze": given}
    )
    zipfile.ZipFile(io.BytesIO(archive)).extractall(tmp_path)
    subprocess.run([sys.executable, tmp_path / "analysis.py"], check=True, capture_output=True)
    expected = svarbp_core.analyze(svarbp_core.read_series(path), **dict(settings))
    assert json.loads((tmp_path / "analyze.json").read_text()) == expected.to_dict()
    paragraph, references = methods_text(settings, 2, expected.to_dict(), expected.to_dict())
    assert "recursively, in the order gdp_growth, real" in paragraph
    assert "19 draws of a recursive bootstrap that resamples GARCH-filtered" in paragraph
    assert references[0].startswith("Andrews")
    assert not any("Liu" in entry for entry in references)


def test_a_project_file_of_format_1_opens_whole():
    project = read_project((Path(__file__).parent / "format_1.svarbp").read_bytes())
    (source,) = project.analysis["sources"]
    data = read_file(project.files[source["file"]], source["name"]).frame
    found = svarbp_core.fit_regimes(data, **project.analysis["settings"] | {"draws": 0})
    assert (project.name, found.breaks, found.shocks[1]) == ("Volcker", ("1979Q2",), "policy")
    assert (project.view["cursor"], found.variables) == ("1984Q1", ("gdp_growth", "real"))
    assert project.analysis["seminar"]["events"] == [{"date": "1979Q3", "label": "Volcker"}]


def test_a_project_file_of_format_2_opens_whole_with_what_it_found():
    project = read_project((Path(__file__).parent / "format_2.svarbp").read_bytes())
    (source,) = project.analysis["sources"]
    data = read_file(project.files[source["file"]], source["name"]).frame
    search = svarbp_core.find_breaks(data, **project.analysis["settings"])
    assert (project.program, search.procedure) == ("svarbp 0.2.0", "separate")
    assert list(search.breaks) == project.found["var"]["breaks"] == ["1898"]
    assert project.found["var"]["changes"] == ["mean of discharge after 1898"]
    assert project.found["equation"]["breaks"] == ["1898"]


def project_bytes(**changes):
    content = b"a\n1\n"
    digest = sha256(content).hexdigest()
    analysis = {"sources": [{"file": digest, "name": "a.csv"}], "settings": {}}
    whole = Project("a", "", "breaks", {}, analysis, {digest: content}).to_bytes()
    source, file = zipfile.ZipFile(io.BytesIO(whole)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        described = json.loads(source.read("project.json"))
        archive.writestr(f"files/{digest}", changes.pop("content", content))
        archive.writestr("project.json", json.dumps(described | changes))
    return file.getvalue()


def test_newer_and_damaged_project_files_are_told_apart():
    whole = project_bytes()
    assert read_project(whole).name == "a"
    with pytest.raises(InputError, match="format 3, from a newer"):
        read_project(project_bytes(format=3))
    damaged = [
        b"",
        whole[:-30],
        project_bytes(content=b"b"),
        project_bytes(view=3),
        project_bytes(format="1"),
    ]
    damaged.append(
        project_bytes(analysis={"sources": [{"file": "../x", "name": ""}], "settings": {}})
    )
    for content in damaged:
        with pytest.raises(InputError, match="damaged"):
            read_project(content)


def test_no_flipped_byte_gives_a_crash_or_another_project():
    whole = (Path(__file__).parent / "format_1.svarbp").read_bytes()
    original, refused = read_project(whole), 0
    for place in np.random.default_rng(0).integers(len(whole), size=400):
        try:
            assert (
                read_project(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
                == original
            )
        except InputError:
            refused += 1
    assert refused > 300
