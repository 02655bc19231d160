"""Each regime's estimates and responses, and the differences between regimes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS, Executor, call
from svarbp_core.export.chart import plotted
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.result import (
    Note,
    Record,
    Result,
    Sentences,
    SpanTest,
    unique,
)
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.svar.given_change import GivenChange
from svarbp_core.svar.identification.estimate import Request
from svarbp_core.svar.identification.naming import named_shocks
from svarbp_core.svar.model import Model
from svarbp_core.svar.present.forecast import Forecast
from svarbp_core.svar.reduced.chow import ChowTest, chow_tests
from svarbp_core.svar.reduced.ols import without_fixed
from svarbp_core.svar.regimes import tidy
from svarbp_core.svar.regimes.all_regimes import EqualResponses, equal_responses
from svarbp_core.svar.regimes.cautions import (
    assumption_notes,
    comparison_notes,
    fit_notes,
    matching_notes,
    naming_notes,
    sign_notes,
    slopes_test_notes,
    structure_notes,
    unbounded_notes,
)
from svarbp_core.svar.regimes.charts import (
    OTHER_SHOCKS,
)
from svarbp_core.svar.regimes.comparison import Comparison, compare, usual_pairs
from svarbp_core.svar.regimes.coverage import coverage_notes
from svarbp_core.svar.regimes.data_cautions import scale_notes
from svarbp_core.svar.regimes.description import described
from svarbp_core.svar.regimes.each_regime import each_regime, labelled
from svarbp_core.svar.regimes.finding import clearest_pair, finding
from svarbp_core.svar.regimes.fitting import Fitted, fit_at
from svarbp_core.svar.regimes.forecasts import forecast_at
from svarbp_core.svar.regimes.freed import Freed, freed
from svarbp_core.svar.regimes.influence import influence_notes
from svarbp_core.svar.regimes.plotting import chart_of
from svarbp_core.svar.regimes.projections import Projections, projections_of
from svarbp_core.svar.regimes.regime import Regime, Restriction, restriction_test
from svarbp_core.svar.regimes.residuals import point_fits
from svarbp_core.svar.regimes.scaling import require_scalable, scaled_by, scaling_notes
from svarbp_core.svar.regimes.structure import JointStructure, joint_structure
from svarbp_core.svar.regimes.summary import sections
from svarbp_core.svar.regimes.variance_change import variance_change
from svarbp_core.svar.regimes.volatility import relative_weights, volatility_of, weighting_notes
from svarbp_core.svar.responses.counterfactual import PARTS, swapped
from svarbp_core.svar.responses.decomposition import exogenous_history, history
from svarbp_core.svar.responses.restrictions import parse_restrictions
from svarbp_core.svar.responses.transmission_tests import transmission_tests

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class History(Record):
    """`baseline` (dates, variables) plus `parts` (dates, variables, shocks) sum to the data.

    If the scheme identifies only some shocks, a last part holds all the others. `exogenous`
    (dates, variables, exogenous series) is what those series have added to the baseline.
    """

    dates: tuple[str, ...]
    baseline: Floats
    parts: Floats
    exogenous: Floats | None = None


@dataclass(frozen=True, repr=False)
class Regimes(Result):
    """A structural VAR in each regime, and the differences between the regimes.

    Attributes
    ----------
    scheme : str
        How the shocks were identified.
    slopes : str
        Whether the regimes' slopes are "separate", "common", or "shared" except as `what_breaks`.
    weighting : str
        "volatility" if the periods are weighted by the errors' volatility paths, and else "none".
    variables, units, shocks, regressors, exogenous : tuple of str
        The names along the axes of every array. A shock that the data identify is named after a
        series only if it is that series' shock in every regime, and is otherwise numbered.
    scaled_by : tuple of str or None
        For each shock, the series whose impact `shock_size` sets; None for a standard deviation.
    breaks : tuple of str
        The last period of each regime but the last.
    what_breaks : tuple
        Where the regimes share what did not change, the `date`, `part` and `series` of each change.
    band_level : float
        The coverage of the bands.
    bands : str
        Where bands and standard errors come from: "jackknife", "asymptotic", "bootstrap" or
        "posterior".
    draws : int
        The draws behind them; 0 for the delta method.
    log_likelihood : float or None
        Where the scheme maximises one.
    regimes : tuple of Regime
        Each regime's estimates, responses and bands.
    comparisons : tuple of Comparison
        One for each pair of regimes. With more than ten regimes, only neighbours, the latest and
        the two longest others are paired, and `compare` gives any other pair.
    equal_responses : EqualResponses or None
        The tests that the responses are the same in all regimes at once, if any pair has a test.
    chow_tests : tuple of ChowTest
        That all parameters, and that the error covariance, are constant. They assume a constant
        volatility in each regime, so there are none with weighting.
    transmission_tests : tuple of Outcome
        That the shocks are transmitted alike in all regimes, where the scheme allows a test.
    structure : JointStructure or None
        The parameters of a scheme that ties the regimes together.
    residuals, volatility, weights : ndarray
        (periods, variables), for the periods of `history.dates`; see their tables. `weights` is
        None without weighting.
    history : History
        The historical decomposition.
    methods : tuple of str
        Sentences that say how the estimates and bands were made, with every correction.
        `methods()` joins them.
    notes : tuple of Note
        The warnings with their topics; `warnings` has their texts.

    Examples
    --------
    >>> fit = svarbp.fit_regimes(data, ["1984Q1"], scheme="cholesky")
    >>> fit.impact_table()
    >>> fit.irf_table().loc[2]  # the second regime

    References
    ----------
    Liu (2024), section 4; Bacchiocchi and Fanelli (2012) for the Chow tests; Lütkepohl and
    Strohsal (2025) for the tests of transmission.
    """

    scheme: str
    slopes: str
    weighting: str
    variables: tuple[str, ...]
    units: tuple[str, ...]
    shocks: tuple[str, ...]
    scaled_by: tuple[str, ...] | None
    regressors: tuple[str, ...]
    exogenous: tuple[str, ...]
    breaks: tuple[str, ...]
    what_breaks: tuple[GivenChange, ...]
    band_level: float
    bands: str
    draws: int
    log_likelihood: float | None
    regimes: tuple[Regime, ...]
    comparisons: tuple[Comparison, ...]
    equal_responses: EqualResponses | None
    chow_tests: tuple[ChowTest, ...]
    transmission_tests: tuple[Outcome, ...]
    structure: JointStructure | None
    residuals: Floats
    volatility: Floats
    weights: Floats | None
    history: History
    methods: Sentences
    notes: tuple[Note, ...]
    _model: Model
    _fitted: Fitted
    _free: Freed | None

    @property
    def verdict(self) -> str:
        """Whether the responses differ between the regimes, and which does most clearly."""
        fit, model = self.to_dict(), self._model
        facts = frequency_of(model.frame.index), model.specification.level
        return " ".join(finding(fit, clearest_pair(fit["comparisons"]), *facts))

    def estimates_table(self) -> pd.DataFrame:
        """A row for each regime, equation and regressor, with its standard error, its normal
        interval at the coverage of the bands, and the p-value of a zero."""
        return tidy.estimates(self)

    def covariance_table(self) -> pd.DataFrame:
        """Each regime's error covariance matrix."""
        return tidy.covariances(self)

    def tests_table(self) -> pd.DataFrame:
        """A row for each test across regimes and within one."""
        return tidy.tests(self)

    def impact_table(self) -> pd.DataFrame:
        """Each regime's impact matrix, with a row of standard errors under each variable's."""
        return self._by_regime("impact", pd.Index(self.shocks, name="shock"))

    def coefficients_table(self) -> pd.DataFrame:
        """Each regime's equations, with a row of standard errors under each."""
        return self._by_regime("coefficients", pd.Index(self.regressors, name="regressor"))

    def irf_table(self) -> pd.DataFrame:
        """One row for each regime, horizon, variable and shock."""
        names = {"response": "irf", "lower": "irf_lower", "upper": "irf_upper", "fevd": "fevd"}
        if self.regimes[0].fevd_lower is not None:
            names |= {name: name for name in ("fevd_median", "fevd_lower", "fevd_upper")}
        tables = {
            number: self._by_horizon({new: getattr(regime, old) for new, old in names.items()})
            for number, regime in enumerate(self.regimes, 1)
        }
        return pd.concat(tables, names=["regime"])

    def shocks_table(self, like_data: bool = False) -> pd.DataFrame:
        """The structural shocks by date, in standard deviations of their own regime.

        The dates are text. With `like_data` they are the data's own, so that the two can be joined.
        """
        shocks = self._model.shock_labels()[0].apply(np.concatenate(self._fitted.fits.shocks()))
        return pd.DataFrame(shocks, self._dates(like_data), list(self.shocks))

    def residuals_table(self) -> pd.DataFrame:
        """The residuals, indexed as the data are: `data.join(table.add_suffix(" u"))`."""
        return self._by_period(self.residuals)

    def fitted_table(self) -> pd.DataFrame:
        """The series less their residuals, indexed as the data are."""
        return self._by_period(self._fitted.fits.design.y - self.residuals)

    def volatility_table(self) -> pd.DataFrame:
        """Each error's standard deviation at each period, indexed as the data are.

        It is a path with weighting and under a scheme that models one, and otherwise constant
        within each regime.
        """
        return self._by_period(self.volatility)

    def weights_table(self) -> pd.DataFrame:
        """How much each period counts in each equation, where the average period counts 1."""
        if self.weights is None:
            raise InputError("The periods are not weighted. Fit with weighting='volatility'.")
        return self._by_period(self.weights)

    def variance_change(
        self, earlier: int = 1, later: int = 2, horizon: int | None = None
    ) -> pd.DataFrame:
        """Good luck or good policy: why each series' volatility differs between two regimes.

        `before` and `after` are the standard deviations that the two regimes imply. `shocks` is
        the part of their difference that comes from the errors' covariance, and `propagation` the
        part from the lag coefficients; each has an interval with the coverage of the bands. A
        change in policy can also show as smaller shocks (Benati and Surico 2009).

        Parameters
        ----------
        earlier, later : int
            The regimes, numbered from 1.
        horizon : int, optional
            The shocks of so many earlier periods count. By default it is ten years, or less if a
            regime is explosive; the table's `attrs["horizon"]` has it.
        """
        places = self._place(earlier), self._place(later)
        return variance_change(self._model, self._fitted, *places, horizon).table()

    def forecast(
        self,
        steps: int,
        *,
        volatility: str | None = None,
        exogenous: Mapping[str, Any] | pd.DataFrame | None = None,
    ) -> Forecast:
        """Forecast from the last regime. The scheme plays no part.

        Parameters
        ----------
        steps : int
            The number of periods ahead.
        volatility : {"today", "regime"}, optional
            "today" starts the bands from the recent size of the errors, and allows for their tails
            and for the coefficients' sampling error. "regime" gives the textbook's normal bands
            from the last regime's covariance. The default is "today" with weighting.
        exogenous : dict or DataFrame, optional
            For each exogenous series a number, or one for each step; by default its last value.
        """
        options = {"volatility": volatility, "exogenous": exogenous}
        return forecast_at(self._model, self.breaks, self.what_breaks, steps, **options)

    def exogenous_table(self) -> pd.DataFrame:
        """The responses to a rise of one unit, for one period, in each exogenous series."""
        if not self.exogenous:
            raise InputError("The model has no exogenous series. Name some with exogenous.")
        return self._other_table("exogenous", self.exogenous)

    def generalised_table(self) -> pd.DataFrame:
        """The generalised responses to an error in each variable."""
        if self.regimes[0].generalised_irf is None:
            raise InputError("Fit the regimes with generalised=True for these responses.")
        return self._other_table("generalised", self.variables)

    def _other_table(self, kind: str, impulses: Sequence[str]) -> pd.DataFrame:
        names = {"response": "irf", "lower": "irf_lower", "upper": "irf_upper"}
        tables = {
            number: self._by_horizon(
                {new: getattr(regime, f"{kind}_{old}") for new, old in names.items()}, impulses
            )
            for number, regime in enumerate(self.regimes, 1)
        }
        return pd.concat(tables, names=["regime"])

    def history_table(self, exogenous: bool = False, like_data: bool = False) -> pd.DataFrame:
        """For each variable, a column for the baseline and one for each shock.

        With `exogenous`, each exogenous series' part is taken out of the baseline into a column.
        `like_data` is as for `shocks_table`.
        """
        values = np.concatenate([self.history.baseline[..., None], self.history.parts], axis=-1)
        parts = ["baseline", *self.shocks, OTHER_SHOCKS][: values.shape[-1]]
        if exogenous and (driven := self.history.exogenous) is not None:
            values[..., 0] -= driven.sum(axis=-1)
            values, parts = np.concatenate([values, driven], axis=-1), [*parts, *self.exogenous]
        columns = pd.MultiIndex.from_product([self.variables, parts])
        return pd.DataFrame(values.reshape(len(values), -1), self._dates(like_data), columns)

    def compare(self, earlier: int, later: int) -> Comparison:
        """The responses of one regime less those of another; regimes are numbered from 1."""
        places, error = (self._place(earlier), self._place(later)), self._fitted.sampling_error
        responses = error.through(self._model.responses())
        return compare(self._model, self._fitted, self._free, responses, *places)

    def counterfactual(self, regime: int, donor: int, part: str) -> pd.DataFrame:
        """A regime's responses, with bands, had it the donor's slopes, impact or variances."""
        if part not in PARTS:
            raise InputError(f"There is no part {part!r}; use {', '.join(PARTS)}.")
        places, responses = (self._place(regime), self._place(donor)), self._model.responses()
        found = self._fitted.sampling_error.through(
            lambda parameters: responses(swapped(parameters, *places, part, responses.pivots))
        )
        lower, upper = self._model.band(found)
        return self._by_horizon({"response": found.estimate, "lower": lower, "upper": upper})

    def local_projections(
        self, impulse: str = "auto", *, across_breaks: bool = False, common_constant: bool = False
    ) -> Projections:
        """Check each regime's responses by a separate regression at each horizon (Jordà 2005).

        Parameters
        ----------
        impulse : str
            "shocks" are the scheme's own, "instrument" instruments the target of the proxy scheme,
            and "observed" takes the series named by `instrument` as it is. "auto" is the second
            under the proxy scheme and the first otherwise.
        across_breaks : bool
            Let a horizon reach past the end of the regime in which the shock falls.
        common_constant : bool
            Give all regimes one constant.
        """
        fits, choices = self._fitted.fits, (impulse, across_breaks, common_constant)
        return projections_of(self._model, fits, self.regimes, *choices)

    def test(self, restriction: Restriction, regime: int = 1) -> SpanTest:
        """A Wald test within one regime, numbered from 1 (Liu 2024, 4.1).

        `restriction` is text such as "B[1,2] = 0; A1[2,1] = 0", or a smooth function of
        (coefficients, impact) whose values are zero under the null.
        """
        place, sampling_error = (
            self._place(regime),
            labelled(self._model, self._fitted.sampling_error),
        )
        outcome = restriction_test(
            restriction, sampling_error, place, self._model.design, self._model.shock_aliases()
        )
        span = self.regimes[place]
        return SpanTest(**vars(outcome), first=span.first, last=span.last)

    def plot(
        self,
        kind: str = "responses",
        *,
        shock: str | None = None,
        variable: str | None = None,
        regimes: Sequence[int] = (),
        overlay: "str | Regimes | None" = None,
    ) -> "Figure":
        """Draw the regimes as the dashboard does.

        Parameters
        ----------
        kind : str
            "responses" overlays the regimes' impulse responses, "differences" shows the last
            regime less the first, "variance" the shares of forecast-error variance, and "history"
            the historical decomposition. "residuals" draws those over time, and "volatility" their
            standard deviations with any weights. "exogenous" and "generalised" overlay those
            responses. Under the sign scheme, "set" draws the bounds of the identified set.
        shock : str, optional
            One of `shocks`, to draw the responses or differences for it alone.
        variable : str, optional
            The variable whose history is decomposed, by default the first; or the only one whose
            residuals or volatility are drawn.
        regimes : sequence of int, optional
            The numbers of the regimes to draw; by default all of up to four, or the latest and
            the two longest others.
            "differences" takes the first and the last of them.
        overlay : str or Regimes, optional
            Another scheme, or another fit at the same breaks. Its responses are drawn dotted, each
            beside those of the shock that it is most like.
        """
        return plotted(chart_of(self, kind, shock, variable, regimes, overlay))

    def _under(self, scheme: "str | Regimes") -> "Regimes":
        if isinstance(scheme, Regimes):
            return scheme
        return regimes_of(self._model.under(scheme), self.breaks, IN_PROCESS, self.what_breaks)

    def _dates(self, like_data: bool) -> pd.Index:
        if like_data:
            return self._by_period(self.residuals).index
        return pd.Index(self.history.dates, name="date")

    def _by_period(self, values: Floats) -> pd.DataFrame:
        index = self._model.given_index[self._fitted.fits.design.timeline.positions]
        return pd.DataFrame(values, index, list(self.variables), copy=True)

    def _place(self, regime: int) -> int:
        if regime not in range(1, len(self.regimes) + 1):
            raise InputError(f"There is no regime {regime}; use 1 to {len(self.regimes)}.")
        return regime - 1

    def _by_horizon(self, columns: dict[str, Floats], impulses: Sequence[str] = ()) -> pd.DataFrame:
        levels = [range(len(self.regimes[0].irf)), self.variables, impulses or self.shocks]
        index = pd.MultiIndex.from_product(levels, names=["horizon", "variable", "shock"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    def _by_regime(self, name: str, columns: pd.Index) -> pd.DataFrame:
        levels = [range(1, len(self.regimes) + 1), self.variables, ["estimate", "s.e."]]
        index = pd.MultiIndex.from_product(levels, names=["regime", "variable", ""])
        values = [np.stack([getattr(r, name), getattr(r, f"{name}_se")], 1) for r in self.regimes]
        return pd.DataFrame(np.reshape(values, (len(index), -1)), index, columns)

    def _sections(self) -> list[str]:
        return sections(self)


def regimes_of(
    model: Model,
    dates: Sequence[str],
    executor: Executor,
    changes: Sequence[Any] = (),
    notes: Sequence[Note] = (),
    tested: bool = True,
) -> Regimes:
    """`changes` say what breaks at the dates, in place of the setting. `notes` are the warnings of
    a search that found them. Unless `tested`, what the model assumes to be equal gets no test."""
    settings = model.specification
    model.check_scheme()
    for text in settings.hypotheses:
        parse_restrictions(text, model.design, model.shock_aliases())
    fitted, reduced, chow = fit_at(model, dates, executor, changes), None, []
    fits = fitted.fits
    if settings.generalised:  # they must not depend on the scheme
        slopes = "common" if fits.estimator.common_slopes else "separate"
        reduced = fit_at(model.by_cholesky(slopes=slopes), dates, executor, changes)
    if fits.cuts and not fitted.changes and not model.weighted:
        design = replace(without_fixed(fits.design), further=None, paired=False)
        draws = replace(model.draws, count=0) if fitted.source == "posterior" else model.draws
        chow = chow_tests(design, fits.cuts, draws, executor)
    impacts = fits.parameters[..., fits.design.k :]
    model = replace(model, found_names=named_shocks(fits.scheme, impacts))
    require_scalable(model, fits)
    free = freed(model, fitted, executor) if tested else None
    describe = partial(_describe, model, fitted, free, reduced, tuple(chow), tuple(notes))
    return call(executor, "Computing responses", describe)


def _describe(
    model: Model,
    fitted: Fitted,
    free: Freed | None,
    reduced: Fitted | None,
    chow: tuple[ChowTest, ...],
    earlier_notes: tuple[Note, ...],
) -> Regimes:
    fits, raw, design = fitted.fits, fitted.sampling_error, fitted.fits.design
    (labels, shocks), unordered = model.shock_labels(), model.own_shock_names()
    responses = raw.through(model.responses())
    request = Request(
        model.responses(), model.responses().of, labels, unordered, model.specification
    )
    regimes = tuple(each_regime(model, fitted, responses, request, reduced))
    pairs = usual_pairs([regime.observations for regime in regimes])
    comparisons = tuple(compare(model, fitted, free, responses, *pair) for pair in pairs)
    baseline, parts = history(fits)
    shown = [*labels.order, *range(len(shocks), parts.shape[-1])]
    driven = exogenous_history(fits) if design.exogenous else None
    turning, structure = _transmission(fitted, request), joint_structure(fits, unordered)
    likelihood = np.nan if fitted.changes else sum(e.log_likelihood for e in fits.estimates)
    likelihood = fits.joint.log_likelihood if fits.joint else likelihood
    tests: list[Outcome | SpanTest] = [
        *turning,
        *(t for r in regimes for t in r.hypotheses),
        *(t for c in comparisons for t in c.tests),
    ]
    notes = [
        *model.notes,
        *earlier_notes,
        *influence_notes(model, fitted, regimes),
        *weighting_notes(model, fits),
        *fit_notes(fits, unordered),
        *coverage_notes(model, fits),
        *scaling_notes(model, fitted),
        *scale_notes(fits),
        *sign_notes(fits, unordered),
        *naming_notes(model, fits),
        *matching_notes(fits, unordered),
        *structure_notes(fits, structure),
        *comparison_notes(fits, comparisons),
        *assumption_notes(fitted, comparisons),
        *([] if raw.drawn else slopes_test_notes(fits, comparisons)),
        *fitted.notes,
        *unbounded_notes(regimes),
        *(Note("responses", f"There is no test of “{t.null}”. {t.note}") for t in tests if t.note),
    ]
    slopes = "common" if fits.estimator.common_slopes else "separate"
    return Regimes(
        scheme=model.scheme.name,
        slopes="shared" if fitted.changes else slopes,
        weighting="volatility" if model.weighted else "none",
        variables=design.variables,
        units=model.units,
        shocks=shocks,
        scaled_by=scaled_by(model),
        regressors=design.regressors,
        exogenous=tuple(design.regressors[column] for column in design.exogenous),
        breaks=tuple(design.timeline.dates(fits.cuts)),
        what_breaks=fitted.changes,
        band_level=model.specification.band_level,
        bands=fitted.source,
        draws=len(raw.errors) if raw.drawn else 0,
        log_likelihood=None if np.isnan(likelihood) else float(likelihood),
        regimes=regimes,
        comparisons=comparisons,
        equal_responses=equal_responses(comparisons),
        chow_tests=chow,
        transmission_tests=tuple(turning),
        structure=structure,
        residuals=point_fits(fits).residuals,
        volatility=volatility_of(fits, [regime.covariance for regime in regimes]),
        weights=relative_weights(fits),
        history=History(design.timeline.labels, baseline, parts[..., shown], driven),
        methods=Sentences(tuple(described(model, fitted))),
        notes=unique(notes),
        _model=model,
        _fitted=fitted,
        _free=free,
    )


def _transmission(fitted: Fitted, request: Request) -> list[Outcome]:
    """Among the regimes that were identified on their own."""
    fits = fitted.fits
    firsts = np.unique(fits.impacts_of, return_index=True)[1].tolist()
    own = [r for r in firsts if not fits.estimator.borrows(r)]
    if len(own) < 2:
        return []
    tests = fits.scheme.tests_across([fits.identified_on[r] for r in own], request)
    if not fits.scheme.statistical:
        return tests
    parameters = fitted.sampling_error.linear(lambda values: values[..., own, :, :])
    return [*transmission_tests(parameters, request.names), *tests]
