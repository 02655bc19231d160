"""What someone in a notebook or an editor sees: help, keywords, plots and tables."""

import doctest
import inspect
import io
import re
from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp
from tests import keywords
from tests.servers import ROOT

PUBLIC = {name: getattr(svarbp, name) for name in svarbp.__all__}
CALLS = [name for name, each in PUBLIC.items() if inspect.isfunction(each)]
RESULTS = [name for name, each in PUBLIC.items() if is_dataclass(each) and hasattr(each, "to_dict")]
NASTY = "<b>$x$ & y</b>"


@pytest.fixture(scope="module")
def data():
    frame = svarbp.read_series(ROOT / "sample_data" / "us_macro.csv")
    return frame.rename(columns={"inflation": NASTY})


@pytest.fixture(scope="module")
def fit(data):
    return svarbp.fit_regimes(data, ["1983Q4"], lags=1, scheme="cholesky", horizon=6)


def test_the_types_of_the_keywords_are_current():
    for path, text in keywords.generated().items():
        assert path.read_text("utf-8") == text, "Run python -m tests.keywords"


@pytest.mark.parametrize("name", CALLS)
def test_help_describes_every_argument_and_its_example_runs(name, monkeypatch):
    call = PUBLIC[name]
    text = inspect.getdoc(call)
    described = {n for names in re.findall(r"^(.+?) : ", text, re.M) for n in names.split(", ")}
    settings, unread = set(), getattr(call, "unread_settings", set())
    if hasattr(call, "settings_model"):
        settings = call.settings_model.model_fields.keys() - unread
        assert "?" in text.splitlines()[0]
    assert not described & (unread - inspect.signature(call).parameters.keys())
    assert {*inspect.signature(call).parameters, *settings} - described <= {"settings", "options"}
    assert "Returns" in text and "\n    None.\n" not in text
    monkeypatch.chdir(ROOT)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("name", RESULTS)
def test_help_names_every_attribute_of_a_result(name):
    text = " ".join(kind.__doc__ or "" for kind in PUBLIC[name].__mro__)
    public = [field.name for field in fields(PUBLIC[name]) if not field.name.startswith("_")]

    assert [word for word in public if word not in text] == []


def test_a_plot_draws_the_numbers_of_its_result(fit):
    figure = fit.plot(shock=fit.shocks[2])
    assert figure.axes[1].get_title("left") == f"{fit.shocks[2]} → {NASTY}"
    for regime, line in zip(fit.regimes, figure.axes[1].lines[1:], strict=True):
        np.testing.assert_array_equal(line.get_ydata(), regime.irf[:, 1, 2])
    assert figure._repr_png_().startswith(b"\x89PNG")
    file = io.StringIO()
    figure.savefig(file, format="svg")
    assert "&lt;b&gt;$x$ &amp; y&lt;/b&gt;" in file.getvalue()


def test_every_kind_of_plot_has_something_in_each_panel(data, fit):
    pair, dates = data[[NASTY, "tbill_rate"]], ["1983Q4"]
    search = svarbp.find_breaks(pair, 1, breaks=dates)
    checks = svarbp.diagnose(pair, "none", 1)
    equation = svarbp.date_breaks(data, "tbill_rate", breaks=1)
    figures = [
        *(fit.plot(kind) for kind in ("differences", "variance", "history")),
        *(each.plot() for each in (search, search.date_set, checks, equation)),
        checks.plot("shocks"),
        equation.plot("tests"),
        svarbp.wald_profile(pair, 1, "cholesky").plot("slopes"),
        svarbp.check_cointegration(pair, dates).plot(),
        svarbp.compare_transmission(pair, dates, 1, window=1).plot(),
        svarbp.find_transmission_break(pair, dates, 1).plot(),
        svarbp.check_reliability(pair[:80], "none", 1, 20, scheme="cholesky", horizon=1).plot(),
    ]
    assert all(axes.has_data() for figure in figures for axes in figure.axes)


def test_a_plot_that_does_not_exist_is_refused_with_the_choices(fit):
    with pytest.raises(svarbp.InputError, match="responses, differences, variance, history"):
        fit.plot("irf")
    with pytest.raises(svarbp.InputError, match="tbill_rate shock"):
        fit.plot(shock="oil")


def test_jupyter_shows_tables_in_which_users_text_stays_text(data, fit):
    for result in (fit, svarbp.date_breaks(data, NASTY, ["tbill_rate"], breaks=1)):
        page = result._repr_html_()
        assert "<table" in page and "&lt;b&gt;$x$ &amp; y" in page and "<b>" not in page
    assert f"{fit.regimes[0].impact[0, 0]:.4g}</td>" in fit._repr_html_()


def test_long_names_move_from_the_titles_to_the_margins():
    names = [f"a_rather_long_name_of_series_{i}" for i in "abc"]
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 3)), columns=names)
    axes = svarbp.fit_regimes(data, [], lags=1, scheme="cholesky", horizon=2).plot().axes
    assert [each.get_title("left") for each in axes] == [f"{n} shock" for n in names] + [""] * 6
    assert [each.get_ylabel() for each in axes[::3]] == names
