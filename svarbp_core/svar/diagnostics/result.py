"""Can the lags and the identification be trusted? (Liu 2024, section 5.)"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.execution import Executor, call
from svarbp_core.export.chart import plotted
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.result import (
    Note,
    Record,
    Result,
    SpanTest,
    chosen,
    tests_frame,
    titled,
    with_p_text,
)
from svarbp_core.inference.timeline import segments
from svarbp_core.svar.breaks.search import published_breaks
from svarbp_core.svar.diagnostics.charts import lag_criteria_chart, quantile_plots
from svarbp_core.svar.estimators.separate import Separate
from svarbp_core.svar.identification.regime_fits import fit_each_regime
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.schemes.gmm import Kurtosis, MomentScheme, Reflection, Skewness
from svarbp_core.svar.identification.shape import Shape
from svarbp_core.svar.model import Model, lag_criteria
from svarbp_core.svar.reduced.ols import least_squares, root_moduli
from svarbp_core.svar.reduced.residual_tests import residual_tests
from svarbp_core.svar.regimes.regime import j_test
from svarbp_core.text import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OWN_DATES = (
    "Each set's dates come from Liu's search as published, which finds breaks in almost any "
    "sample. Those dates are chosen to lower the set's own J statistic, and shorter regimes weaken "
    "the J test, so the sets are compared more fairly at common dates."
)


@dataclass(frozen=True)
class MomentSetCheck(Record):
    """One moment set, fitted in every regime. If it could not be, `note` says why.

    `shape` and `shocks` pool the regimes' standardised shocks, and `j_test` sums their J tests.
    `generic` says whether all shocks but one clearly have the skewness or kurtosis that the set
    needs. `breaks` are the dates between those regimes.
    """

    name: str
    note: str | None = None
    breaks: tuple[str, ...] = ()
    generic: bool = False
    j_test: Outcome | None = None
    j_tests: tuple[SpanTest, ...] = ()
    shape: Shape | None = None
    shapes: tuple[Shape, ...] = ()
    shocks: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True, repr=False)
class Diagnostics(Result):
    """The result of `diagnose`.

    Attributes
    ----------
    lags : int
        The lag order in use.
    criteria, chosen_lags : dict
        For "aic", "hq" and "bic": the values from one lag upwards in the VAR without breaks, and
        the order that each chooses.
    roots : tuple of ndarray
        The moduli of each regime's roots. The VAR is stable if all are below one.
    residual_tests : tuple
        Tests on the residuals of each regime.
    shocks : tuple of str
        The names of the shocks.
    moment_sets : tuple
        The J tests and the shape of the shocks under each of the three GMM schemes.
    own_dates : bool
        Whether each of those has the `breaks` that its own search found.
    suggested, advice : str
        The GMM scheme that suits the data, or None, and the reason in words.
    """

    lags: int
    criteria: dict[str, Floats]
    chosen_lags: dict[str, int]
    roots: tuple[Floats, ...]
    residual_tests: tuple[SpanTest, ...]
    shocks: tuple[str, ...]
    moment_sets: tuple[MomentSetCheck, ...]
    own_dates: bool
    suggested: str | None
    advice: str
    notes: tuple[Note, ...]

    def criteria_table(self) -> pd.DataFrame:
        """The criteria, with a row for each lag order."""
        table = pd.DataFrame(self.criteria)
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="lags"))

    def residual_table(self) -> pd.DataFrame:
        """A row for each residual test in each regime."""
        columns = ["first", "last", "name", "statistic", "df", "p_value"]
        return tests_frame(self.residual_tests, columns)

    def moment_table(self) -> pd.DataFrame:
        """A row for each GMM scheme that could be fitted."""
        rows = {
            check.name: {
                **({"breaks": ", ".join(check.breaks) or "none"} if self.own_dates else {}),
                "generic": check.generic,
                "J": check.j_test.statistic,
                "df": check.j_test.df,
                "p_value": check.j_test.p_value,
                "skewness": np.round(check.shape.skewness, 2).tolist(),
                "excess kurtosis": np.round(check.shape.excess_kurtosis, 2).tolist(),
            }
            for check in self.moment_sets
            if check.j_test and check.shape
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    def plot(self, kind: str = "lags") -> "Figure":
        """The criteria by lag order ("lags"), or normal quantile plots of the shocks ("shocks")."""
        draw = (lag_criteria_chart, quantile_plots)[chosen("kind", kind, ["lags", "shocks"])]
        chart = draw(self.to_dict())
        if not chart.rows:
            raise InputError(f"There are no shocks to plot. {self.advice}")
        return plotted(chart)

    @property
    def verdict(self) -> str:
        """The finding in words."""
        return " ".join(self._sections()[:2])

    def tests_table(self) -> pd.DataFrame:
        """The same as `residual_table()`."""
        return self.residual_table()

    def _sections(self) -> list[str]:
        chosen = ", ".join(f"{name.upper()} {lags}" for name, lags in self.chosen_lags.items())
        parts = [
            f"The VAR has {counted(self.lags, 'lag')}. The criteria choose: {chosen}.",
            self.advice,
        ]
        if len(table := self.moment_table()):
            parts.append(titled("Moment sets", with_p_text(table)))
        return [*parts, titled("Residual tests", with_p_text(self.residual_table()), index=False)]


def diagnostics_of(
    model: Model, dates: Sequence[str], executor: Executor, own_dates: bool = False
) -> Diagnostics:
    if type(model.scheme).pivots is not Scheme.pivots:  # its labels are for other shocks than these
        model = model.by_cholesky()
    model, dates = model.with_own_regimes(dates)
    cuts = model.given_cuts(dates)
    sets = [Skewness(), Kurtosis(), Reflection()] if 2 <= model.design.n <= 8 else []
    if own_dates:
        checks = [_at_own_dates(model, scheme, executor) for scheme in sets]
    else:
        checks = executor.map(partial(_check, model, cuts), sets, "Comparing the moment sets")
    describe = partial(_describe, model, cuts, checks, own_dates)
    return call(executor, "Testing the residuals", describe)


def _at_own_dates(model: Model, scheme: MomentScheme, executor: Executor) -> MomentSetCheck:
    try:
        cuts = published_breaks(model.under(scheme.name), executor).cuts
    except InputError as error:
        return MomentSetCheck(scheme.name, str(error))
    return call(executor, "Comparing the moment sets", partial(_check, model, cuts, scheme))


def _check(model: Model, cuts: tuple[int, ...], scheme: MomentScheme) -> MomentSetCheck:
    design = model.design
    breaks = tuple(design.timeline.dates(cuts))
    needed = scheme.observations_needed(design.n, design.k)
    if min(rows.stop - rows.start for rows in segments(cuts, design.length)) < needed:
        return MomentSetCheck(
            scheme.name, f"It needs {needed} observations in every regime.", breaks
        )
    try:
        fits = fit_each_regime(design, Separate(scheme), cuts, model.specification.ordering)
    except FitError as error:
        return MomentSetCheck(scheme.name, str(error), breaks)
    labels = model.shock_labels()[0]
    shocks = [labels.apply((e - e.mean(axis=0)) / e.std(axis=0)) for e in fits.shocks()]
    shape = Shape.of(np.concatenate(shocks))
    tests = [test for i in range(len(shocks)) if (test := j_test(fits, i))]
    statistic, df = sum(t.statistic for t in tests), sum(t.df or 0 for t in tests)
    return MomentSetCheck(
        name=scheme.name,
        breaks=breaks,
        generic=len(shape.gaussian_looking(scheme.name)) <= 1,
        j_test=Outcome.chi_squared("J", tests[0].null, statistic, df),
        j_tests=tuple(tests),
        shape=shape,
        shapes=tuple(map(Shape.of, shocks)),
        shocks=np.concatenate(shocks),
    )


def _describe(
    model: Model, cuts: tuple[int, ...], checks: list[MomentSetCheck], own_dates: bool
) -> Diagnostics:
    design = model.design
    criteria = lag_criteria(model.frame, model.specification)
    roots, tests = [], []
    for rows in segments(cuts, design.length):
        part = design.rows(rows)
        roots.append(root_moduli(least_squares(part.y, part.z).coefficients, design.lags))
        tests += [SpanTest.of(o, design.timeline.labels, rows) for o in residual_tests(part)]
    usable = {c.name: c.j_test.p_value for c in checks if c.generic and c.j_test}
    suggested = max(usable, key=usable.__getitem__, default=None)
    notes = [Note("identification", f"The {c.name} set: {c.note}") for c in checks if c.note]
    if own_dates and checks:
        notes.insert(0, Note("identification", _OWN_DATES, "warning"))
    return Diagnostics(
        lags=design.lags,
        criteria={name: criteria[name].to_numpy() for name in criteria},
        chosen_lags={name: int(criteria[name].idxmin()) for name in criteria},
        roots=tuple(roots),
        residual_tests=tuple(tests),
        shocks=model.shock_labels()[1],
        moment_sets=tuple(checks),
        own_dates=own_dates,
        suggested=suggested,
        advice=_advice(checks, suggested, usable.get(suggested or "", np.nan)),
        notes=(*model.notes, *notes),
    )


def _advice(checks: list[MomentSetCheck], suggested: str | None, p_value: float) -> str:
    if not any(check.shape for check in checks):
        return (
            "The moment sets cannot be compared here: their J tests need 2 to 8 series, and longer "
            "regimes than a recursive scheme."
        )
    if suggested is None:
        return (
            "The shocks look too Gaussian for any moment set to identify them. Use a scheme with "
            "restrictions, such as Cholesky."
        )
    doubt = " Even that J test rejects at the 1% level." if p_value < 0.01 else ""
    return (
        f"Among the moment sets for which the shocks are skewed or fat-tailed enough, {suggested} "
        "has the best J test." + doubt
    )
