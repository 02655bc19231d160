"""Changes in how shocks are transmitted: at an unknown date, and around given ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.execution import Executor, call
from svarbp_core.export.chart import plotted
from svarbp_core.inference.date_set import DateSet
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.result import Note, Record, Result, titled, unique
from svarbp_core.inference.task_results import series_result
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.breaks.cautions import edge_notes
from svarbp_core.svar.identification.naming import named_shocks
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.ols import without_fixed
from svarbp_core.svar.regimes.cautions import fit_notes, sign_notes
from svarbp_core.svar.regimes.fitting import fit_at
from svarbp_core.svar.regimes.plan import fit_points
from svarbp_core.svar.responses.transmission_tests import transmission_tests
from svarbp_core.svar.transmission.charts import rotation_profiles, window_chart
from svarbp_core.svar.transmission.published import (
    CAUTION,
    USUAL_DRAWS,
    published_tests,
    require_few_series,
)
from svarbp_core.svar.transmission.rotation import RotationTest
from svarbp_core.text import p_phrase, p_text, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class RotationProfile(Record):
    """The LR statistic at each of `dates` within one regime; `statistic` is its maximum."""

    first: str
    last: str
    dates: tuple[str, ...]
    profile: Floats
    statistic: float
    p_value: float
    date: str
    date_set: DateSet


@dataclass(frozen=True, repr=False)
class TransmissionBreak(Result):
    """A search for a change in how shocks are transmitted that leaves the covariance as it was.

    Attributes
    ----------
    verdict : str
        The finding in one sentence.
    p_value : float or None
        Allows for searching each regime on its own; None if none could be searched.
    date : str or None
        The last period before the change, in the regime with the strongest evidence. None unless
        the test rejects.
    date_set : DateSet or None
        The confidence set for that date.
    profiles : tuple of RotationProfile
        The likelihood-ratio statistic at every candidate date of each regime searched.
    notes : tuple of Note
        The warnings with their topics; `warnings` has their texts.

    Examples
    --------
    >>> found = svarbp.find_transmission_break(data, breaks="none")
    >>> found.verdict

    References
    ----------
    The pseudo-likelihood is that of Lütkepohl and Strohsal (2025), who take the date as known.
    """

    verdict: str
    p_value: float | None
    date: str | None
    date_set: DateSet | None
    profiles: tuple[RotationProfile, ...]
    notes: tuple[Note, ...]
    _frame: pd.DataFrame = field(compare=False)

    def table(self) -> pd.DataFrame:
        """The likelihood-ratio statistic by candidate date."""
        values = {d: v for p in self.profiles for d, v in zip(p.dates, p.profile, strict=True)}
        return pd.Series(values, name="lr", dtype=float).rename_axis("date").to_frame()

    def plot(self) -> "Figure":
        """The likelihood-ratio statistic at each date, with the date set if the test rejects."""
        if not self.profiles:
            raise InputError(f"There is nothing to plot. {self.verdict}")
        return plotted(rotation_profiles(series_result(self._frame), self.to_dict()))

    def _sections(self) -> list[str]:
        return [self.verdict]


def transmission_break(model: Model, dates: Sequence[str], executor: Executor) -> TransmissionBreak:
    model = replace(model, design=without_fixed(model.design))
    design, settings = model.design, model.specification
    regimes = segments(sorted({design.timeline.cuts([date])[0] for date in dates}), design.length)
    fewest = max(20 * design.n, 2 * design.k + design.n)
    searched = [rows for rows in regimes if rows.stop - rows.start >= fewest and design.n > 1]
    label = "Looking for a change in transmission alone"
    found = executor.map(partial(_search, model), searched, label)
    profiles = tuple(profile for profile, _ in found if profile)
    notes = [note for _, notes in found for note in notes]
    if not profiles:
        need = f"two series or more and a regime of {fewest} observations that can be fitted"
        verdict = f"A change in transmission alone cannot be tested: that needs {need}."
        notes.append(Note("transmission", verdict))
        return TransmissionBreak(verdict, None, None, None, (), tuple(notes), model.frame)
    best = min(profiles, key=lambda profile: (profile.p_value, -profile.statistic))
    p_value = 1 - (1 - best.p_value) ** len(profiles)
    where = " within the regimes" if dates else ""
    if len(profiles) < len(regimes):
        where = f" in the {len(profiles)} of {len(regimes)} regimes that could be searched"
    if p_value > settings.level:
        verdict = (
            "No change in the shocks' transmission that leaves the covariance unchanged is "
            f"found{where} ({p_phrase(p_value)})."
        )
        return TransmissionBreak(verdict, p_value, None, None, profiles, unique(notes), model.frame)
    verdict = (
        f"The transmission of the shocks changes after {best.date} ({p_phrase(p_value)}), in a "
        f"way that the covariance does not show. The {percent(settings.set_level)} date set is "
        f"{best.date_set.describe(0)}."
    )
    return TransmissionBreak(
        verdict, p_value, best.date, best.date_set, profiles, unique(notes), model.frame
    )


def _search(model: Model, rows: slice) -> tuple[RotationProfile | None, list[Note]]:
    settings, part = model.specification, model.design.rows(rows)
    span, draws = model.design.timeline.span(rows), max(399, round(20 / settings.level) - 1)
    test = RotationTest(model.design, settings.trim, settings.clustering, draws, settings.seed)
    try:
        cost, p_value, gaussian = test(rows)
    except FitError as error:
        return None, [
            Note("transmission", f"From {span} the transmission cannot be tested, because {error}.")
        ]
    joint, profile, notes = cost.date_set(settings.set_level), cost.profile(), []
    date_set = DateSet.of(joint, part.timeline, settings.set_level)
    if p_value <= settings.level:
        edges = edge_notes(part.timeline, joint.cuts, joint.partitions.shortest)
        notes = [Note("transmission", note.text) for note in edges]
    elif gaussian:
        text = f"From {span} the shocks look Gaussian, so a change in transmission would not show."
        notes = [Note("transmission", text)]
    labels, largest = part.timeline.labels, float(profile.max())
    dates, date = date_set.candidates, date_set.best[0]
    return RotationProfile(
        labels[0], labels[-1], dates, profile, largest, p_value, date, date_set
    ), notes


@dataclass(frozen=True)
class WindowRow:
    """Tests (8) and (10) with the breaks at these dates, one of them moved by `shift` periods."""

    breaks: tuple[str, ...]
    shift: int
    tests: tuple[Outcome, ...]
    published: tuple[Outcome, ...] = ()  # the same as published, if they were asked for


@dataclass(frozen=True, repr=False)
class TransmissionWindow(Result):
    """Tests of constant shock transmission at the given dates and at those beside them.

    Attributes
    ----------
    shocks : tuple of str
        The shocks' names.
    variance : str
        The source of the variances: "jackknife", "asymptotic" or "bootstrap".
    rows : tuple of WindowRow
        One for each set of dates. Its first test is that the rotation of the shocks is constant,
        and the others that each shock's relative impacts are. `published` has the same tests
        as the paper computes them, if they were asked for.
    published_draws : int
        The bootstrap draws behind those, or 0.
    notes : tuple of Note
        The warnings with their topics; `warnings` has their texts.

    Examples
    --------
    >>> svarbp.compare_transmission(data, ["1984Q1"], window=1).table()

    References
    ----------
    Lütkepohl and Strohsal (2025), tests (8) and (10), and Tables 5 and 6.
    """

    shocks: tuple[str, ...]
    variance: str
    rows: tuple[WindowRow, ...]
    published_draws: int
    notes: tuple[Note, ...]
    _level: float

    def table(self, published: bool = False) -> pd.DataFrame:
        """Each test's statistic and p-value, with a row for each set of dates; with `published`,
        those of the tests as published."""
        if published and not self.published_draws:
            raise InputError("Call compare_transmission with published=True for these tests.")
        lines = [row.published if published else row.tests for row in self.rows]
        columns = pd.MultiIndex.from_product([["rotation", *self.shocks], ["Wald", "p"]])
        values = [[x for t in tests for x in (t.statistic, t.p_value)] for tests in lines]
        return pd.DataFrame(values, [", ".join(row.breaks) for row in self.rows], columns)

    def plot(self) -> "Figure":
        """The p-value of each test as the break dates move."""
        return plotted(window_chart(self.to_dict(), self._level))

    def tests_table(self) -> pd.DataFrame:
        """The same as `table()`."""
        return self.table()

    @property
    def verdict(self) -> str:
        """How many of the tests reject."""
        p_values = self.table().iloc[:, 1::2].to_numpy(float)
        return (
            f"Constant transmission is rejected at the {100 * self._level:g}% level in "
            f"{(p_values <= self._level).sum()} of {np.isfinite(p_values).sum()} tests."
        )

    def _sections(self) -> list[str]:
        titles = {False: f"Tests of constant transmission, with {self.variance} variances"}
        if self.published_draws:
            titles[True] = f"The same tests as published, with {self.published_draws:,} draws"
        sections: list[str] = []
        for published, title in titles.items():
            table = self.table(published)
            for column in table.columns[1::2]:
                table[column] = table[column].map(p_text)
            sections.append(titled(title, table))
        return sections


def transmission_window(
    model: Model, dates: Sequence[str], window: int, executor: Executor, published: bool = False
) -> TransmissionWindow:
    if not model.scheme.statistical or not dates:
        raise InputError(
            "These tests need a break, and a scheme that identifies the shocks of each regime by "
            "their non-Gaussianity, such as pml."
        )
    if published:
        require_few_series(model.design.n)
    model, dates = model.with_own_regimes(dates)
    if not dates:
        raise InputError(
            f"These tests fit a whole VAR to each regime, and no change leaves {model.shortest} "
            "observations on both sides. Give the dates as breaks, or lower the trimming."
        )
    cuts, timeline = model.given_cuts(dates), model.design.timeline
    centre = fit_at(model, dates, executor)
    impacts = centre.fits.parameters[..., model.design.k :]
    names = replace(model, found_names=named_shocks(model.scheme, impacts)).own_shock_names()
    moves = [(i, s) for i in range(len(cuts)) for s in range(-window, window + 1) if s or not i]
    rows, notes, source = [], list(model.notes), ""
    draws = (model.specification.draws or USUAL_DRAWS) if published else 0
    for number, shift in moves:
        moved = [cut + shift * (i == number) for i, cut in enumerate(cuts)]
        try:
            if not 0 < moved[number] < len(timeline.labels):
                raise InputError("It is then outside the sample.")
            breaks = timeline.dates(moved)
            fitted = fit_at(model, breaks, executor) if shift else centre
            theirs = _as_published(model, breaks, names, draws, executor) if draws else ()
        except InputError as error:
            notes.append(
                Note("transmission", f"There is no test with the date moved by {shift}. {error}")
            )
            continue
        ours = tuple(transmission_tests(fitted.sampling_error, names))
        rows.append(WindowRow(tuple(breaks), shift, ours, theirs))
        missing = [test for test in (*ours, *theirs) if test.note]
        notes += [
            Note("transmission", f"There is no test of “{t.null}”. {t.note}") for t in missing
        ]
        if not shift:
            source, fits = fitted.source, fitted.fits
            notes += [*fitted.notes, *fit_notes(fits, names), *sign_notes(fits, names)]
    if published:
        notes.insert(0, Note("transmission", CAUTION, "warning"))
    level = model.specification.level
    return TransmissionWindow(names, source, tuple(rows), draws, unique(notes), level)


def _as_published(
    model: Model, breaks: Sequence[str], shocks: Sequence[str], draws: int, executor: Executor
) -> tuple[Outcome, ...]:
    unweighted = replace(model, specification=model.specification.changed(weighting="none"))
    fits = call(executor, "Fitting the regimes", partial(fit_points, unweighted, breaks))
    return tuple(published_tests(fits, shocks, draws, model.specification.seed, executor))
