"""A setting without an effect is named, and a setting that is named has no effect."""

import re
from dataclasses import replace

import pytest

import svarbp_core as svarbp
from benchmarks.designs import design_d
from svarbp_core.inference.unread import idle_notes
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.svar.identification.table import SCHEMES, SchemeSettings
from svarbp_core.svar.unread import EVERYTHING, unread_notes

DATA = design_d(0, "impact", length=160, n=2)
OTHER_VALUES = {
    "scheme": "long-run",
    "order": ["y2", "y1"],
    "signs": "+ *; - +",
    "density_df": 6,
    "pattern": "M3",
    "a": "1 *; 0 1",
    "b": "* 0; 0 *",
    "target": "y2",
    "restrict": "s: y1 +",
    "narrative": "s: + in 50",
    "instrumented": "s",
    "scale_by": "y1",
    "transition_series": "y1",
    "transition_centre": "80",
    "transition_speed": 2,
    "slopes": "common",
    "weighting": "volatility",
    "own_lags": True,
    "rank": 1,
    "beta": "1 -1",
    "restricted_constant": True,
    "breaks": ["70"],
    "changes": "70 mean",
    "procedure": "published",
    "level": 0.2,
    "max_breaks": 1,
    "clustering": False,
    "skip_outliers": False,
    "set_level": 0.5,
    "error_variance": "constant",
    "horizon": 3,
    "cumulate": True,
    "shock_size": 0.5,
    "generalised": True,
    "band_level": 0.5,
    "simultaneous": True,
    "variance": "asymptotic",
    "ordering": "published",
    "shock_order": [2, 1],
    "flip": [1],
    "shock_names": ["one", "two"],
    "hypotheses": "A1[1, 2] = 0",
    "draws": 19,
    "bootstrap": "wild",
    "date_uncertainty": True,
    "max_lags": 3,
}
GIVEN = {"breaks": ["80"]}


def named(notes):
    subjects = [re.match(r"The settings? (.*) ha(s|ve) no effect", n.text) for n in notes]
    return {name for found in subjects if found for name in re.split(", | and ", found[1])}


def test_every_setting_belongs_to_some_work():
    model = {"lags", "max_lags", "constant", "trend", "seasonal", "exogenous", "fixed", "trim"}
    rest = set(svarbp.Specification.model_fields) - set(Preparation.model_fields) - EVERYTHING
    assert rest == model | {"seed", "units"}
    assert set(OTHER_VALUES) == EVERYTHING - {"instrument"} | {"max_lags"}


@pytest.mark.parametrize(
    ("call", "settings", "some"),
    [
        ("find_changes", {}, {"rank", "breaks", "scheme", "horizon"}),
        ("find_changes", {"weighting": "volatility", "scheme": "cholesky"}, {"restrict"}),
        ("find_breaks", {}, {"slopes", "draws", "max_lags"}),
        ("find_breaks", GIVEN, {"procedure", "max_breaks"}),
        ("wald_profile", {"scheme": "cholesky"}, {"breaks", "weighting", "bootstrap"}),
        ("fit_regimes", GIVEN | {"scheme": "long-run"}, {"restrict", "level", "ordering"}),
        ("fit_regimes", GIVEN | {"scheme": "sign", "restrict": "s: y1 +"}, {"variance", "a"}),
        ("diagnose", GIVEN, {"rank", "draws"}),
        ("find_transmission_break", GIVEN, {"scheme", "weighting"}),
        ("compare_transmission", GIVEN | {"window": 0}, {"hypotheses", "order"}),
        ("check_robustness", {"variants": [{"lags": 0}]}, {"changes"}),
        ("check_cointegration", GIVEN, {"rank", "beta"}),
        ("explain_changes", {}, {"breaks", "draws"}),
        ("check_date", {"date": "140"}, {"rank", "weighting"}),
        ("monitor", {"since": "140"}, {"rank", "procedure"}),
        ("compare_samples", GIVEN, {"draws", "max_breaks"}),
    ],
)
def test_the_settings_that_a_call_names_do_not_change_its_result(call, settings, some, monkeypatch):
    declared, noted = [], svarbp.svar.unread.noted
    monkeypatch.setattr(svarbp.svar.unread, "noted", lambda *a: declared.append(a) or noted(*a))
    usual = getattr(svarbp, call)(DATA, lags=1, **settings)
    assert not named(usual.notes)

    (_, model, *declaration), unread = declared[0], {}
    for name, value in OTHER_VALUES.items():
        one = replace(model, specification=model.specification.changed(**{name: value}))
        if name not in settings and name in named(unread_notes(one, *declaration)):
            unread[name] = value
    assert some <= set(unread)
    found = getattr(svarbp, call)(DATA, lags=1, **settings, **unread)
    assert named(found.notes) == set(unread)
    assert [note for note in found.notes if note.topic != "settings"] == list(usual.notes)
    blank = {"notes": None, "warnings": None}
    assert found.to_dict() | blank == usual.to_dict() | blank


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_scheme_names_the_settings_of_all_other_schemes(scheme):
    every = {name: OTHER_VALUES.get(name, "z") for name in SchemeSettings.model_fields}
    notes = idle_notes(svarbp.Specification(scheme=scheme, **every))
    assert named(notes) == set(every) - set(SCHEMES[scheme].Options.model_fields)


def test_an_instrument_under_signs_needs_its_shock():
    data, settings = DATA.assign(z=DATA.y1.diff()), {"restrict": "s: y1 +", "draws": 19}
    fit = svarbp.fit_regimes(data, [], 1, "sign", instrument="z", **settings)
    assert "without instrumented, except that z stays out of the VAR" in fit.warnings[0]
    assert not named(svarbp.find_changes(data, 1, instrument="z").notes)


def test_the_other_calls_name_theirs():
    equation = svarbp.date_breaks(
        DATA, "y1", kernel="bartlett", first_stage_breaks=1, transition="y2"
    )
    assert named(equation.notes) == {"kernel", "first_stage_breaks", "transition"}
    assert named(svarbp.date_system(DATA, 1, draws=0, bootstrap="block").notes) == {"bootstrap"}
    assert named(svarbp.check_hoover(DATA, "y1", "y2", max_lags=3, draws=99).notes) == {"max_lags"}
    with pytest.warns(UserWarning, match="rank has no effect"):
        svarbp.select_lags(DATA, 2, rank=1)
