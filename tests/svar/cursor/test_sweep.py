import base64

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import svarbp_core as svarbp
from benchmarks.designs import design_d
from svarbp_core.execution import IN_PROCESS
from svarbp_core.svar.cursor.curves import at_start, bands_at, packed_sweep, side_responses
from svarbp_core.svar.cursor.sweep import sweep_of
from svarbp_core.svar.cursor.window import Window
from svarbp_core.svar.identification.directions import WIDEST, direction_errors
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.identification.schemes.pml import pml_rotation
from svarbp_core.svar.model import build_model
from svarbp_core.svar.reduced.ols import whiten
from svarbp_core.svar.regimes.plan import fit_points
from svarbp_core.text import p_phrase
from tests.servers import ROOT

US = svarbp.read_series(ROOT / "sample_data" / "us_macro.csv")


def model_of(data, **settings):
    return build_model(data, svarbp.Specification(**{"lags": 1, "horizon": 8} | settings))


def given(*breaks):
    return {"breaks": list(breaks), "shared": []}


def curves_of(sides):
    values = np.frombuffer(base64.b64decode(sides["curves"]), "<f4")
    return values.reshape(len(sides["dates"]), 2, -1, sides["horizon"] + 1)


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme": "cholesky", "own_lags": True, "cumulate": True},
        {"scheme": "cholesky", "slopes": "common"},
        {"scheme": "long-run", "shock_order": [2, 3, 1], "flip": [1]},
    ],
)
def test_one_of_several_breaks_moves_and_its_neighbours_are_those_of_fit_regimes(settings):
    model, search = model_of(US, **settings), given("1972Q4", "1984Q1", "1998Q4")
    sweep = packed_sweep(model, search, "1984Q1", IN_PROCESS)
    sides = side_responses(model, sweep, 2)
    assert "1973" < sides["dates"][0] < "1984Q1" < sides["dates"][-1] < "1998"
    assert sides["dates"][sides["start"]] == "1984Q1"
    for place in (3, sides["start"], -3):
        date = sides["dates"][place]
        regimes = svarbp.fit_regimes(
            US, ["1972Q4", date, "1998Q4"], 1, horizon=8, **settings
        ).regimes
        expected = [regime.irf[:, :, 2].T for regime in regimes[1:3]]
        assert_allclose(curves_of(sides)[place], expected, rtol=1e-5, atol=1e-6)
    bands = bands_at(model, search, sweep, date, IN_PROCESS)["bands"]
    assert_allclose(bands[1], [regimes[2].irf_lower, regimes[2].irf_upper])


def test_a_change_moves_while_the_regimes_go_on_sharing_the_rest():
    def changes(date):
        return [
            {"date": "1979Q2", "part": "dynamics", "series": ["tbill_rate"]},
            {"date": date, "part": "volatility", "series": ["gdp_growth"]},
        ]

    model, search = model_of(US, scheme="cholesky"), given("1979Q2", "1984Q1")
    sweep = packed_sweep(model, search | {"shared": changes("1984Q1")}, "1984Q1", IN_PROCESS)
    sides = side_responses(model, sweep, 0)
    fit = svarbp.fit_regimes(US, [], 1, "cholesky", 8, changes=changes("1990Q1"))
    expected = [regime.irf[:, :, 0].T for regime in fit.regimes[1:]]
    assert_allclose(
        curves_of(sides)[sides["dates"].index("1990Q1")], expected, rtol=1e-5, atol=1e-6
    )


def test_the_last_break_reaches_the_last_period():
    model, search = model_of(US, scheme="cholesky"), given("1972Q4", "1984Q1")
    sweep = packed_sweep(model, search, "1984Q1", IN_PROCESS)
    sides = side_responses(model, sweep, 0)
    assert sides["dates"][-1] == "2009Q2"
    assert "With 1 period after this date" in sides["flags"][-1][1]
    assert bands_at(model, search, sweep, "2009Q2", IN_PROCESS) == {"date": None}
    fit = svarbp.fit_regimes(US, ["1972Q4", "2005Q3"], 1, "cholesky", 8)  # beyond the trimming
    expected = [regime.irf[:, :, 0].T for regime in fit.regimes[1:]]
    assert_allclose(curves_of(sides)[sides["dates"].index("2005Q3")], expected, atol=1e-5)


def test_shocks_keep_their_identity_from_each_date_to_the_next():
    sweep = sweep_of(Window.of(model_of(US, scheme="pml"), given("1984Q1"), "1984Q1"), IN_PROCESS)
    impacts = sweep.parameters[..., -3:]
    for side in (0, 1):
        steps = zip(impacts[1:, side], impacts[:-1, side], strict=True)
        assert all(match_columns(*step).is_identity for step in steps)
    regimes = svarbp.fit_regimes(US, ["1984Q1"], 1, "pml", horizon=0).regimes
    assert_allclose(impacts[sweep.start], [regime.impact for regime in regimes])


def test_the_error_of_a_shocks_direction_is_that_of_repeated_samples():
    random, angles, widths = np.random.default_rng(0), [], []
    for _ in range(150):
        shocks = random.standard_t(4, (600, 2))
        values, vectors = np.linalg.eigh(np.cov(shocks.T))
        white = (shocks - shocks.mean(axis=0)) @ (vectors / np.sqrt(values) @ vectors.T)
        turn = pml_rotation(white.T.copy(), 4.0)
        angles.append((np.degrees(np.arctan2(turn[0, 1], turn[0, 0])) + 45) % 90 - 45)
        widths.append(direction_errors(white @ turn.T)[0])
    assert np.median(widths) == pytest.approx(2 * np.std(angles), rel=0.25)


def test_skewed_shocks_are_known_unless_they_are_turned_into_each_other():
    shocks = whiten(np.random.default_rng(1).exponential(size=(500, 2)) - 1)
    assert direction_errors(shocks, skewed=True).max() < WIDEST / 2
    turn = np.array([[np.cos(0.4), np.sin(0.4)], [-np.sin(0.4), np.cos(0.4)]])
    assert direction_errors(shocks @ turn, skewed=True).min() > WIDEST


def test_gaussian_shocks_are_marked_and_fat_tailed_ones_are_not():
    def marked(data):
        window = Window.of(model_of(data, scheme="pml"), given(), None)
        return sweep_of(window, IN_PROCESS, every=40).doubtful().mean()

    random = np.random.default_rng(2)
    assert marked(pd.DataFrame(random.normal(size=(800, 2)))) == 1
    assert marked(pd.DataFrame(random.standard_t(3, size=(800, 2)))) == 0


def test_an_explosive_side_is_named_and_not_drawn():
    data = design_d(0, length=120, n=2)
    for t in range(80, 120):
        data.iloc[t, 0] = 1.15 * data.iloc[t - 1, 0] + data.iloc[t, 0] + (t == 80) * 5
    model = model_of(data, scheme="cholesky")
    sides = side_responses(model, packed_sweep(model, given("80"), "80", IN_PROCESS), 0)
    kind, text = sides["flags"][sides["start"]]
    before, after = curves_of(sides)[sides["start"]]
    assert kind == "explosive" and "explosive after this date (largest root 1.1" in text
    assert np.isfinite(before).all() and np.isnan(after).all()


def test_python_warns_of_just_the_shocks_that_the_cursor_marks_as_weak():
    found = set()
    for seed in range(8):
        model = build_model(
            design_d(seed, length=60 + 40 * seed), svarbp.Specification(scheme="pml")
        )
        regime = fit_points(model, []).identified_on[0]
        names, weak = ["one", "two", "three"], model.scheme.strength(regime)[2]
        text = " ".join(model.scheme.cautions(regime, names))
        assert [name in text for name in names] == weak.tolist()
        found.add("look Gaussian" in text if text else None)
    assert found == {None, True, False}


def test_by_default_everything_may_differ_on_two_sides_that_are_long_enough():
    model, search = model_of(US, scheme="cholesky"), given("1984Q1", "2009Q1")
    search["shared"] = [
        {"date": d, "part": "mean", "series": ["inflation"]} for d in search["breaks"]
    ]
    start = at_start(model, search, "1984Q1", IN_PROCESS, apart=True)
    fit = svarbp.fit_regimes(US, ["1984Q1"], 1, "cholesky", 8)  # the late break leaves no room
    assert_allclose([side[0] for side in start["curves"]], [r.irf for r in fit.regimes])
    pair = fit.comparisons[0]
    assert pair.p_values[:, start["shock"]].min() == pair.p_values.min()
    assert p_phrase(pair.tests[0].p_value) in start["difference"]
    late = at_start(model, search, "2009Q1", IN_PROCESS, apart=True)
    assert late["difference"] == "The two sides share their responses by assumption."
