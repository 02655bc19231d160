"""Each regime's estimates and responses, and the differences between regimes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from svarbp_core.analysis.cautions import fit_notes
from svarbp_core.analysis.comparison import Comparison, compare
from svarbp_core.analysis.model import Model
from svarbp_core.analysis.result import Note, Record, Result, SpanTest, p_text, titled, unique
from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.execution import Executor, call
from svarbp_core.identify.regimes import RegimeFits, fit_each_regime
from svarbp_core.responses.restrictions import parse_restrictions
from svarbp_core.responses.sampling import asymptotic_spread, bootstrap_spread, jackknife_spread
from svarbp_core.responses.spread import Spread
from svarbp_core.var.design import Design
from svarbp_core.var.hypotheses import Outcome, wald_test
from svarbp_core.var.ols import root_moduli

Restriction = str | Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Regime(Record):
    """`coefficients` is (variables, regressors), `impact` (variables, shocks) for shocks of one
    standard deviation, and `irf` (horizons, variables, shocks)."""

    first: str
    last: str
    observations: int
    coefficients: Floats
    coefficients_se: Floats
    impact: Floats
    impact_se: Floats
    irf: Floats = field(repr=False)
    irf_lower: Floats = field(repr=False)
    irf_upper: Floats = field(repr=False)
    largest_root: float
    j_test: SpanTest | None
    hypotheses: tuple[SpanTest, ...]


@dataclass(frozen=True, repr=False)
class Regimes(Result):
    """`bands` says where bands and standard errors come from: jackknife, asymptotic, bootstrap."""

    scheme: str
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    regressors: tuple[str, ...]
    breaks: tuple[str, ...]
    band_level: float
    bands: str
    draws: int
    regimes: tuple[Regime, ...]
    comparisons: tuple[Comparison, ...]
    notes: tuple[Note, ...]
    _design: Design
    _spread: Spread
    _shocks: Floats

    def impact_table(self) -> pd.DataFrame:
        return self._by_regime("impact", pd.Index(self.shocks, name="shock"))

    def coefficients_table(self) -> pd.DataFrame:
        return self._by_regime("coefficients", pd.Index(self.regressors, name="regressor"))

    def irf_table(self) -> pd.DataFrame:
        """One row for each regime, horizon, variable and shock."""
        levels = [self._numbers, range(len(self.regimes[0].irf)), self.variables, self.shocks]
        index = pd.MultiIndex.from_product(levels, names=["regime", "horizon", "variable", "shock"])
        names = {"response": "irf", "lower": "irf_lower", "upper": "irf_upper"}
        columns = {
            new: np.ravel([getattr(r, old) for r in self.regimes]) for new, old in names.items()
        }
        return pd.DataFrame(columns, index)

    def shocks_table(self) -> pd.DataFrame:
        dates = pd.Index(self._design.timeline.labels, name="date")
        return pd.DataFrame(self._shocks, dates, list(self.shocks))

    def test(self, restriction: Restriction, regime: int = 1) -> SpanTest:
        """A Wald test within one regime, numbered from 1 (Liu 2024, 4.1).

        `restriction` is text such as "B[1,2] = 0; A1[2,1] = 0", or a smooth function of
        (coefficients, impact) whose values are zero under the null.
        """
        if regime not in self._numbers:
            raise InputError(f"There is no regime {regime}; use 1 to {len(self.regimes)}.")
        outcome = _test(restriction, self._spread, regime - 1, self._design, self.shocks)
        span = self.regimes[regime - 1]
        return SpanTest(**vars(outcome), first=span.first, last=span.last)

    @property
    def _numbers(self) -> range:
        return range(1, len(self.regimes) + 1)

    def _by_regime(self, name: str, columns: pd.Index) -> pd.DataFrame:
        levels = [self._numbers, self.variables, ["estimate", "s.e."]]
        index = pd.MultiIndex.from_product(levels, names=["regime", "variable", ""])
        values = [np.stack([getattr(r, name), getattr(r, f"{name}_se")], 1) for r in self.regimes]
        return pd.DataFrame(np.reshape(values, (len(index), -1)), index, columns)

    def _sections(self) -> list[str]:
        parts, impacts = [], self.impact_table()
        for number, regime in enumerate(self.regimes, 1):
            title = (
                f"Regime {number}: {regime.first} to {regime.last}, {regime.observations} "
                f"observations. Impact matrix ({self.scheme}; {self.bands} standard errors)"
            )
            tests = [test for test in (regime.j_test, *regime.hypotheses) if test]
            lines = [
                f"{t.name} test, {t.null}: {t.note or 'p ' + p_text(t.p_value)}" for t in tests
            ]
            parts.append("\n".join([titled(title, impacts.loc[number]), *lines]))
        if self.comparisons:
            rows = [
                {"regimes": f"{c.earlier} and {c.later}", **{t.name: t.p_value for t in c.tests}}
                for c in self.comparisons
            ]
            parts.append(titled("p-values of equality", pd.DataFrame(rows), index=False))
        return parts


def regimes_of(model: Model, dates: Sequence[str], executor: Executor) -> Regimes:
    settings = model.specification
    for text in settings.hypotheses:
        parse_restrictions(text, model.design, model.shock_labels()[1])
    cuts = model.given_cuts(dates)
    fit = partial(fit_each_regime, model.design, model.scheme, cuts, settings.ordering)
    fits = call(executor, "Fitting the regimes", fit)
    spread, bands, notes = _spread(model, fits, executor)
    return call(
        executor, "Computing responses", partial(_describe, model, fits, spread, bands, notes)
    )


def _spread(model: Model, fits: RegimeFits, executor: Executor) -> tuple[Spread, str, list[Note]]:
    """The best spread that can be had, its name, and what went wrong with the better ones."""
    settings, notes = model.specification, []
    if settings.draws:
        try:
            spread = bootstrap_spread(fits, settings.draws, settings.seed, executor)
            if failed := settings.draws - len(spread.errors):
                text = f"{failed} of {settings.draws} draws could not be fitted and were set aside."
                notes.append(Note("responses", text))
            if (len(spread.errors) + 1) * (1 - settings.band_level) < 1 - 1e-9:
                notes.append(Note("responses", "Too few draws for bands of this level. Use more."))
            return spread, "bootstrap", notes
        except FitError as error:
            notes.append(Note("responses", f"{error}, so the bands use the delta method."))
    if settings.variance == "jackknife":
        try:
            return jackknife_spread(fits, executor), "jackknife", notes
        except FitError as error:
            notes.append(Note("responses", f"{error}, so the variance is the asymptotic one."))
    if model.scheme.statistical:
        text = (
            "Asymptotic standard errors of higher-moment estimates are much too small in samples "
            "of usual size. Prefer the jackknife variance or the bootstrap."
        )
        notes.append(Note("responses", text))
    return asymptotic_spread(fits), "asymptotic", notes


def j_test(fits: RegimeFits, regime: int) -> SpanTest | None:
    design, rows = fits.design, fits.regimes[regime]
    df = fits.scheme.moments(design.n, design.k) - int(fits.scheme.free(design.n, design.k).sum())
    if df == 0:
        return None
    statistic = (rows.stop - rows.start) * fits.estimates[regime].criterion
    outcome = Outcome.chi_squared("J", "The moment conditions hold", statistic, df)
    return SpanTest.of(outcome, design.timeline.labels, rows)


def _describe(
    model: Model, fits: RegimeFits, raw: Spread, bands: str, notes: list[Note]
) -> Regimes:
    design, settings, k = model.design, model.specification, model.design.k
    labels, shocks = model.shock_labels()
    spread = raw.linear(lambda p: np.concatenate([p[..., :k], labels.apply(p[..., k:])], axis=-1))
    responses = raw.through(model.responses())
    errors, widths = spread.standard_error, responses.half_width(settings.band_level)
    regimes = []
    for i, rows in enumerate(fits.regimes):
        outcomes = [_test(text, spread, i, design, shocks) for text in settings.hypotheses]
        notes += [Note("responses", f"{o.null}: {o.note}") for o in outcomes if o.note]
        regimes.append(
            Regime(
                first=design.timeline.labels[rows.start],
                last=design.timeline.labels[rows.stop - 1],
                observations=rows.stop - rows.start,
                coefficients=spread.estimate[i, :, :k],
                coefficients_se=errors[i, :, :k],
                impact=spread.estimate[i, :, k:],
                impact_se=errors[i, :, k:],
                irf=responses.estimate[i],
                irf_lower=responses.estimate[i] - widths[i],
                irf_upper=responses.estimate[i] + widths[i],
                largest_root=float(root_moduli(spread.estimate[i], design.lags).max(initial=0)),
                j_test=j_test(fits, i),
                hypotheses=tuple(SpanTest.of(o, design.timeline.labels, rows) for o in outcomes),
            )
        )
    pairs = combinations(range(len(regimes)), 2)
    comparisons = tuple(compare(model, raw, responses, *pair) for pair in pairs)
    unordered = [shocks[i] for i in np.argsort(labels.order)]
    return Regimes(
        scheme=model.scheme.name,
        variables=design.variables,
        shocks=shocks,
        regressors=design.regressors,
        breaks=tuple(design.timeline.dates(fits.cuts)),
        band_level=settings.band_level,
        bands=bands,
        draws=len(raw.errors) if raw.drawn else 0,
        regimes=tuple(regimes),
        comparisons=comparisons,
        notes=unique([*model.notes, *fit_notes(fits, unordered), *notes]),
        _design=design,
        _spread=spread,
        _shocks=labels.apply(np.concatenate(fits.shocks())),
    )


def _test(
    restriction: Restriction, spread: Spread, regime: int, design: Design, shocks: Sequence[str]
) -> Outcome:
    own = spread.linear(lambda parameters: parameters[..., regime, :, :])
    if isinstance(restriction, str):
        weights, values = parse_restrictions(restriction, design, shocks)
        tested = own.linear(lambda p: p.reshape(*p.shape[:-2], -1) @ weights.T)
        null, distance = restriction, tested.estimate - values
    else:

        def one(parameters: Floats) -> Floats:
            return np.ravel(restriction(parameters[:, : design.k], parameters[:, design.k :]))

        tested = own.through(np.vectorize(one, signature="(n,d)->(r)"))
        null, distance = "The function is zero", tested.estimate
    return wald_test("Wald", null, distance, tested.covariance, tested.replicates)
