"""A note's remedy removes what it complains of, and its weight decides where it is shown."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp
from svarbp_core.inference.remedies import fewer_lags, lower_trim, more_breaks
from svarbp_core.inference.result import Note, Remedy, unique


def series(shift_at=None, outlier_at=None, length=120):
    values = np.random.default_rng(0).standard_normal(length)
    values[shift_at or length :] += 3
    values[outlier_at or length :][:1] += 40
    return pd.DataFrame({"y": values}, pd.period_range("1980Q1", periods=length, freq="Q"))


@pytest.mark.parametrize(
    ("call", "data", "settings", "mended"),
    [
        (svarbp.find_breaks, series(shift_at=24), {"lags": 0}, {"trim": 0.15}),
        (
            svarbp.find_breaks,
            series(outlier_at=60),
            {"lags": 0, "leave_out": ["1985Q1"]},
            {"leave_out": ["1985Q1", "1995Q1"]},
        ),
        (svarbp.date_breaks, series(shift_at=15), {"y": "y", "breaks": 1}, {"trim": 0.1}),
    ],
)
def test_a_remedy_is_a_call_without_the_note(call, data, settings, mended):
    (note, *_) = [n for n in call(data, **settings).notes if n.topic == "dates" and n.remedy]
    assert note.remedy.settings == mended
    assert not [n for n in call(data, **settings | mended).notes if n.topic == "dates"]


def test_a_summary_has_the_heaviest_note_first_and_remarks_apart():
    found = svarbp.find_breaks(series(60), 1, "cholesky", procedure="published")
    found = replace(found, notes=(Note("data", "Done.", "remark"), *found.notes))
    heavy = next(note for note in found.notes if note.weight == "warning")
    assert heavy.remedy.settings == {"procedure": "calibrated"}
    warnings, remarks = found.summary().split("\n\nWarnings\n")[1].split("\n\nRemarks\n")
    assert warnings.startswith(f"- {heavy.text}")
    assert remarks == "- Done."
    stored = found.to_dict()["notes"][found.notes.index(heavy)]
    assert stored["remedy"] == {"label": heavy.remedy.label, "settings": heavy.remedy.settings}


def test_no_remedy_is_offered_at_a_settings_limit():
    assert (fewer_lags(1), lower_trim(0.05), more_breaks(50)) == (None, None, None)
    assert (fewer_lags(3).label, more_breaks(6, 10).settings) == ("Use 1 lag", {"max_breaks": 10})


def test_notes_need_only_a_topic_and_a_text_and_repeats_are_dropped():
    def noted():
        return Note("dates", "Outliers.", remedy=Remedy("Leave out", {"leave_out": ["2020"]}))

    assert unique([noted(), Note("data", "Plain."), noted()]) == (noted(), Note("data", "Plain."))
