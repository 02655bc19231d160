"""The Wald profile over candidate dates, with its tests."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError
from svarbp_core.execution import Executor, call
from svarbp_core.export.chart import plotted
from svarbp_core.inference.remedies import BOOTSTRAP
from svarbp_core.inference.resampling import bootstrap_p_value, bootstrap_quantile
from svarbp_core.inference.result import (
    Note,
    Result,
    chosen,
    tests_frame,
    titled,
    unique,
    with_p_text,
)
from svarbp_core.inference.task_results import series_result
from svarbp_core.svar.breaks.charts import profile_chart
from svarbp_core.svar.breaks.profile_statistics import (
    BLOCKS,
    FUNCTIONALS,
    Profile,
    bootstrap_statistics,
    compute_profile,
    profile_distributions,
)
from svarbp_core.svar.identification.regime_fits import reference_impact
from svarbp_core.svar.model import Model
from svarbp_core.text import p_phrase

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OVERSIZED = Note(
    "profile",
    "The asymptotic p-values and critical value of the Wald profile reject far too often in "
    "samples of usual size. Judge the profile by its bootstrap values (draws).",
    remedy=BOOTSTRAP,
)


@dataclass(frozen=True)
class ProfileTest:
    """The sup, ave or exp statistic of all parameters, the slopes alone or the impact alone."""

    block: str
    functional: str
    parameters: int
    statistic: float
    p_asymptotic: float
    critical_asymptotic: float | None  # given for sup
    p_bootstrap: float | None = None
    critical_bootstrap: float | None = None


@dataclass(frozen=True, repr=False)
class WaldProfile(Result):
    """The result of `wald_profile`.

    Attributes
    ----------
    dates : tuple of str
        The candidate dates, each the last period of the old regime.
    wald, wald_slopes, wald_impact : ndarray
        The Wald statistic at each date for all parameters, the slopes alone and the impact matrix
        alone. It is NaN where a fit failed.
    criterion : ndarray or None
        The two sides' GMM criterion at each date. An exactly identified scheme has none.
    statistic, date : float, str
        The sup-Wald statistic of all parameters, and where it is reached.
    criterion_date : str or None
        The date that minimises `criterion`.
    level : float
        The level of the critical values.
    p_asymptotic, p_bootstrap : float
        The p-values of `statistic`. The second is None without draws.
    draws : int
        The bootstrap samples that could be fitted.
    tests : tuple
        The sup, ave and exp tests of each block of parameters.
    """

    dates: tuple[str, ...]
    wald: Floats
    wald_slopes: Floats
    wald_impact: Floats
    criterion: Floats | None
    statistic: float
    date: str
    criterion_date: str | None
    level: float
    p_asymptotic: float
    p_bootstrap: float | None
    draws: int
    tests: tuple[ProfileTest, ...]
    notes: tuple[Note, ...]
    _frame: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """The profiles, with a row for each date."""
        names = ["wald", "wald_slopes", "wald_impact", "criterion"]
        columns = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return pd.DataFrame(columns, pd.Index(self.dates, name="date"))

    def tests_table(self) -> pd.DataFrame:
        """A row for each test on each block of parameters."""
        columns = ["block", "functional", "parameters", "statistic", "p_asymptotic"]
        return tests_frame(self.tests, columns + ["p_bootstrap"] * bool(self.draws))

    def plot(self, block: str = "all") -> "Figure":
        """The profile with its critical values.

        `block` is "all", "slopes" or "impact", or "criterion" for the GMM criterion.
        """
        chosen("block", block, [*BLOCKS, *["criterion"] * (self.criterion is not None)])
        return plotted(profile_chart(series_result(self._frame), self.to_dict(), block))

    @property
    def verdict(self) -> str:
        sentence = f"Liu's Wald profile of all parameters peaks after {self.date}"
        if self.p_bootstrap is None:
            return f"{sentence}, at {self.statistic:.1f}. Set draws to get its p-value."
        return f"{sentence}, at {self.statistic:.1f} (bootstrap {p_phrase(self.p_bootstrap)})."

    def _sections(self) -> list[str]:
        """Without the asymptotic p-values, which cannot be trusted."""
        tests = with_p_text(self.tests_table().drop(columns="p_asymptotic"))
        title = f"Tests on the profile from {self.dates[0]} to {self.dates[-1]}"
        return [self.verdict, titled(title, tests, index=False)]


def profile_of(model: Model, executor: Executor) -> WaldProfile:
    """The profile with asymptotic p-values, and bootstrap ones if the specification has draws."""
    model = model.profile_model()
    design, settings = model.design, model.specification
    shortest, range_notes = model.search_range()
    if (compared := int(model.scheme.free(design.n, design.k).sum())) >= design.length - 1:
        raise FitError(
            f"The Wald statistic would compare {compared} parameters, and {design.length} "
            "observations cannot estimate their covariance. Use fewer lags or series."
        )
    find_reference = partial(reference_impact, design, model.scheme, settings.ordering)
    reference = call(executor, "Fitting the whole sample", find_reference)
    profile = compute_profile(design, model.scheme, shortest, reference, executor)
    if len(profile.failures) == len(profile.cuts):
        raise FitError(
            f"No candidate date could be fitted, because {next(iter(profile.failures.values()))}. "
            f"Raise the trimming above {shortest / design.length:.0%}, use fewer lags or terms, or "
            "choose another scheme."
        )
    statistics = profile.statistics()
    tests = call(executor, "Computing p-values", partial(_asymptotic_tests, model, statistics))
    dates = tuple(design.timeline.dates(profile.cuts))
    overidentified = not np.isnan(profile.criterion).all()
    notes = [*model.notes, *range_notes, *_failure_notes(model, profile)]
    result = WaldProfile(
        dates=dates,
        wald=profile.wald[:, 0],
        wald_slopes=profile.wald[:, 1],
        wald_impact=profile.wald[:, 2],
        criterion=profile.criterion if overidentified else None,
        statistic=tests[0].statistic,
        date=dates[np.nanargmax(profile.wald[:, 0])],
        criterion_date=dates[np.nanargmin(profile.criterion)] if overidentified else None,
        level=settings.level,
        p_asymptotic=tests[0].p_asymptotic,
        p_bootstrap=None,
        draws=0,
        tests=tests,
        notes=unique([*notes, _OVERSIZED]),
        _frame=model.frame,
    )
    return _with_bootstrap(result, model, executor) if settings.draws else result


def _asymptotic_tests(model: Model, statistics: Floats) -> tuple[ProfileTest, ...]:
    tests = []
    distributions = profile_distributions(model.design, model.scheme, model.shortest)
    for block, distribution, (sup, ave, exp) in zip(
        BLOCKS, distributions, statistics.tolist(), strict=True
    ):
        critical = distribution.sup_critical_value(model.specification.level)
        tests += [
            ProfileTest(
                block, "sup", distribution.parameters, sup, distribution.sup_p_value(sup), critical
            ),
            ProfileTest(
                block, "ave", distribution.parameters, ave, distribution.ave_p_value(ave), None
            ),
            ProfileTest(
                block, "exp", distribution.parameters, exp, distribution.exp_p_value(exp), None
            ),
        ]
    return tuple(tests)


def _with_bootstrap(result: WaldProfile, model: Model, executor: Executor) -> WaldProfile:
    settings = model.specification
    drawn = bootstrap_statistics(model.design, model.scheme, model.shortest, model.draws, executor)
    drawn = drawn[~np.isnan(drawn[:, 0, 0])].reshape(-1, len(BLOCKS) * len(FUNCTIONALS))
    notes = list(result.notes)
    if failed := settings.draws - len(drawn):
        text = f"{failed} of {settings.draws} bootstrap profiles could not be fitted"
        if failed > settings.draws / 4:
            notes.append(Note("profile", f"{text}, so there are no bootstrap p-values.", "warning"))
            return replace(result, notes=tuple(notes))
        notes.append(Note("profile", f"{text} and were set aside.", "remark"))
    enough = (len(drawn) + 1) * settings.level >= 1 - 1e-9
    if not enough:
        text = f"{len(drawn)} draws are too few for a critical value at this level. Use more."
        notes.append(Note("profile", text))
    tests = tuple(
        replace(
            test,
            p_bootstrap=bootstrap_p_value(test.statistic, draws),
            critical_bootstrap=(
                float(bootstrap_quantile(draws, 1 - settings.level)) if enough else None
            ),
        )
        for test, draws in zip(result.tests, drawn.T, strict=True)
    )
    return replace(
        result, tests=tests, p_bootstrap=tests[0].p_bootstrap, draws=len(drawn), notes=tuple(notes)
    )


def _failure_notes(model: Model, profile: Profile) -> Iterator[Note]:
    for reason, count in Counter(profile.failures.values()).items():
        first = next(cut for cut, why in profile.failures.items() if why == reason)
        text = (
            f"The profile has gaps at {count} of {len(profile.cuts)} dates, the first "
            f"{model.design.timeline.date(first)}, because {reason}. The statistics use the rest."
        )
        yield Note("profile", text)
