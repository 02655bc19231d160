"""Bad input, the command, and the page's state."""

import json

import numpy as np
import pytest

import svarbp_core as svarbp
from components.theory.statement import moved
from svarbp_core.execution import IN_PROCESS
from svarbp_core.theory.tasks import CHECK, Statement
from tests.command import run
from tests.servers import ROOT

PATH = ROOT / "sample_data" / "us_macro.csv"
US = svarbp.read_series(PATH)
Y, P, R = US.columns


@pytest.mark.parametrize(
    ("call", "arguments", "options", "message"),
    [
        ("check_exogeneity", (Y, [P, Y]), {}, "named in series and to"),
        ("check_exogeneity", ([], P), {}, "at least one series for series"),
        ("check_exogeneity", (Y, "inflaton"), {}, "Did you mean 'inflation'"),
        ("check_exogeneity", (Y, P), {"delay": -1}, "whole number of periods"),
        ("check_exogeneity", (Y, P), {"broke": R}, "Name gdp_growth or inflation"),
        ("check_exogeneity", (Y, P), {"exogenous": P}, "Take it out of one"),
        ("check_exogeneity", (Y, P), {"columns": [Y]}, "leave out columns"),
        ("check_exogeneity", (Y, P), {"scheme": "pml"}, "no setting 'scheme'"),
        ("check_hoover", ([Y, R], P), {}, "one cause and one effect"),
        ("check_hoover", (Y, P), {"breaks": "none"}, "give their dates"),
        ("check_hoover", (Y, P), {"breaks": "1960Q4"}, "1959Q4 to 1960Q4 has 5"),
        ("check_hoover", (Y, P), {"level": 0.001, "draws": 99}, "Raise the draws"),
        ("check_blocks", ([[Y, P], []], 1), {}, "two blocks or more"),
        ("check_blocks", ([Y, [P, Y]], 1), {}, "block 1 and block 2"),
        ("check_blocks", ([[], Y, P], 1), {}, r"number \(2 or 3\)"),
        ("check_blocks", ([Y, P], []), {}, "Say which block broke"),
        ("check_blocks", ([Y, P], [1, P]), {}, "every block broke"),
        ("check_blocks", ([Y, P, R], 2), {"lags": 24}, "too few for two regimes"),
        ("find_ordering", ([Y],), {}, "two series or more"),
        ("check_neutrality", (Y, P), {"lags": 0}, "one lag or more"),
        ("check_neutrality", (Y, P, P), {}, "nominal or real"),
    ],
)
def test_bad_input_names_its_cause(call, arguments, options, message):
    with pytest.raises(svarbp.InputError, match=message):
        getattr(svarbp, call)(US, *arguments, **options)


def test_a_collinear_series_is_named():
    with pytest.raises(svarbp.InputError, match="'real_rate' is collinear"):
        svarbp.find_ordering(US.assign(real_rate=US[R] - US[P]))


def test_dummies_and_a_floor_do_not_stop_the_tests():
    late = np.arange(len(US)) >= 150
    data = US.assign(late=late * 1.0, spike=(np.arange(len(US)) == 84) * 1.0)
    data.loc[late, R] = 0.125
    found = svarbp.find_ordering(data, exogenous=["late", "spike"], trend=True, seasonal=True)
    assert found.table()["p_adjusted"].between(0, 1).all()
    json.dumps(found.to_dict(), allow_nan=False)
    assert "D(tbill_rate)" in svarbp.check_exogeneity(data, Y, R, clustering=False).summary()


def test_a_criterion_chooses_the_lags_of_each_series_alone():
    alone = [svarbp.select_lags(US[[name]])["aic"].idxmin() for name in (Y, P)]
    assert svarbp.check_exogeneity(US, Y, P, lags="aic", draws=99).lags == max(alone)


@pytest.mark.parametrize(
    ("flags", "call", "arguments", "options"),
    [
        (f"--series {Y} --to {P},{R} --delay 2", "check_exogeneity", (Y, [P, R]), {"delay": 2}),
        (f"--cause {P} --effect {R} --broke {P}", "check_hoover", (P, R), {"broke": P}),
        (
            f"--block= --block {Y},{P} --block {R} --broke 3",
            "check_blocks",
            ([[], [Y, P], R], 3),
            {},
        ),
        (f"--columns {P},{R} --breaks 1979Q2", "find_ordering", ([P, R],), {"breaks": "1979Q2"}),
        (
            f"--real {Y} --nominal {R} --difference",
            "check_neutrality",
            (Y, R),
            {"difference": True},
        ),
    ],
)
def test_the_command_gives_what_python_gives(flags, call, arguments, options):
    expected = getattr(svarbp, call)(US, *arguments, draws=99, **options).to_dict()
    done = run("theory", PATH, "--json", "--draws", 99, *flags.split())
    assert json.loads(done.stdout) == expected


def test_the_command_refuses_half_a_hypothesis_without_a_traceback():
    flags = ["theory", str(PATH), "--series", Y, "--effect", P]
    done = run(*flags)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "--effect and --series: that is not one hypothesis" in done.stderr


def test_the_page_runs_what_python_runs_on_the_shared_sample():
    state = {
        "settings": {"start": "1965Q1", "columns": [R, P], "lags": 7},
        "theory": {"procedure": "hoover", "lags": "1", "draws": "499"},
    }
    found = CHECK.job(state, "us", [US]).run(IN_PROCESS)
    expected = svarbp.check_hoover(US, R, P, start="1965Q1", lags=1, draws=499).to_dict()
    assert found.pop("data")["labels"][0] == "1965Q1" and found == expected


def test_a_statement_is_completed_around_what_the_user_chose():
    part = {"to": ["a"], "effect": "a", "blocks": [["c", "gone"], ["a"]], "source": "gone"}
    stated = Statement.of(part).completed(None, ["a", "b", "c"])
    assert (stated.series, stated.cause, stated.source) == (("b",), "b", "(not known)")
    assert stated.blocks == (("c",), ("a",), ("b",)) and stated.broken == ("a",)
    with pytest.raises(svarbp.InputError, match="two series or more"):
        Statement().completed(None, ["flow"])


def test_moving_a_series_joins_or_splits_blocks_and_keeps_the_mark():
    joined = moved([["a"], ["b"], ["c"]], ["b"], "b", -1)
    assert joined == {"blocks": [["a", "b"], ["c"]], "broken": ["a", "b"]}
    split = moved(joined["blocks"], joined["broken"], "a", 1)
    assert split == {"blocks": [["b"], ["a"], ["c"]], "broken": ["b"]}
