"""The dashboard's tasks depend on the settings that bear on them, and on no others."""

from functools import cache

import pytest

import svarbp_core as svarbp
from svarbp_core.execution import IN_PROCESS
from svarbp_core.svar.tasks.advice import ADVICE
from svarbp_core.svar.tasks.breaks import DRAWN_PROFILE, SEARCH, SIDES, SPLIT, SWEEP
from svarbp_core.svar.tasks.data import OVERVIEW
from svarbp_core.svar.tasks.main import DIAGNOSTICS, FIT, SERIES
from tests.servers import ROOT

DATA = svarbp.read_series(ROOT / "sample_data" / "us_macro.csv").iloc[:110, :2]
USUAL = svarbp.Specification(lags=1, scheme="cholesky", horizon=2, trim=0.45, draws=19).model_dump()
USUAL["breaks"] = ["1972Q4"]
LOOKS = {"horizon": 3, "cumulate": True, "shock_size": "unit", "flip": [1], "band_level": 0.68}
OTHERS = LOOKS | {
    "weighting": "volatility",
    "level": 0.1,
    "set_level": 0.9,
    "seed": 1,
    "draws": 39,
    "bootstrap": "wild",
    "variance": "asymptotic",
    "generalised": True,
    "own_lags": True,
    "max_breaks": 1,
    "clustering": False,
    "pattern": "M2",
}


def outcome(task, settings):
    def run(job):
        result = job.run(IN_PROCESS, *[run(need) for need in job.needs])
        read.update(job.read)
        return result

    read = set()
    return run(task.job({"settings": settings, "view": {}}, "data", [DATA])), read


@cache
def usual(task):
    return outcome(task, USUAL)


@pytest.mark.parametrize(
    "task",
    [SERIES, OVERVIEW, ADVICE, SEARCH, FIT, DIAGNOSTICS, SWEEP, SIDES, SPLIT],
    ids=lambda task: task.name,
)
def test_settings_that_a_task_did_not_read_do_not_change_its_result(task):
    result, read = usual(task)
    unread = {name: value for name, value in OTHERS.items() if name not in read}
    assert unread
    assert outcome(task, USUAL | unread) == (result, read)


@pytest.mark.parametrize("task", [SERIES, SEARCH, DRAWN_PROFILE, SWEEP], ids=lambda t: t.name)
def test_the_look_of_the_responses_repeats_no_search_and_no_bootstrap_of_the_profile(task):
    assert usual(task)[1].isdisjoint(LOOKS)


def test_the_estimates_follow_their_settings_and_the_data_page_does_not():
    assert usual(FIT)[1] >= {*LOOKS, "lags", "order", "variance"}
    assert usual(OVERVIEW)[1].isdisjoint({*LOOKS, "level", "seed"})
