"""The public calls for a VAR."""

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Unpack

import pandas as pd

from svarbp_core.execution import IN_PROCESS, Executor, call
from svarbp_core.inference.size_limit import MOST_REPLICATIONS, whole_number
from svarbp_core.public_calls import takes
from svarbp_core.series.prepare.sample import Data
from svarbp_core.svar import keywords, unread
from svarbp_core.svar.analysis import Analysis, analysis_of
from svarbp_core.svar.breaks.profile import WaldProfile, profile_of
from svarbp_core.svar.breaks.search import BreakSearch, search_breaks
from svarbp_core.svar.changes.result import Changes, changes_of
from svarbp_core.svar.diagnostics.checks import (
    Cointegration,
    Identification,
    cointegration_of,
    identification_of,
)
from svarbp_core.svar.diagnostics.reliability import Reliability, reliability_of
from svarbp_core.svar.diagnostics.result import Diagnostics, diagnostics_of
from svarbp_core.svar.drift.result import Drift, drift_of
from svarbp_core.svar.drift.setup import Prior
from svarbp_core.svar.exploration import Exploration, exploration_of
from svarbp_core.svar.identification.pattern import MOST_CELLS
from svarbp_core.svar.methods import changes_methods, search_methods
from svarbp_core.svar.model import Model, build_model, lag_criteria
from svarbp_core.svar.present.date_check import DateCheck, date_check_of
from svarbp_core.svar.present.monitoring import Monitoring, fitted_up_to, monitoring_of, usual_since
from svarbp_core.svar.present.one_step import given_shifts, shifts_of
from svarbp_core.svar.present.samples import SampleComparison, comparison_of
from svarbp_core.svar.regimes.result import Regimes, regimes_of
from svarbp_core.svar.robustness.result import Robustness, robustness_of
from svarbp_core.svar.settings import CHOSEN_FROM_DATA, Specification
from svarbp_core.svar.shapes.result import Explanation, explanation_of, require_explainable
from svarbp_core.svar.switching.fitting import switching_of
from svarbp_core.svar.switching.result import Switching
from svarbp_core.svar.transmission.result import (
    TransmissionBreak,
    TransmissionWindow,
    transmission_break,
    transmission_window,
)

Dates = str | Sequence[Any]


@takes(Specification, chosen=CHOSEN_FROM_DATA)
def explore(
    data: Data, *, workers: Executor = IN_PROCESS, **settings: Unpack["keywords.Explore"]
) -> Exploration:
    """What changed in these series, when, and how did their responses change? Start here.

    This is the analysis that the dashboard starts with. It takes a year of lags, weights the
    estimates by each error's volatility path, and gives each change a date of its own. Settings
    that you give stay as they are, and the result says what was chosen and why.

    Returns
    -------
    Exploration
        The verdict, the changes with their date sets, and each regime's responses.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> result = svarbp.explore(svarbp.read_series("sample_data/us_macro.csv"))
    >>> result.lags, result.chosen["weighting"]
    (4, 'volatility')
    >>> responses, figure = result.irf_table(), result.plot()

    References
    ----------
    Xu and Phillips (2008); Bataa, Osborn, Sensier and van Dijk (2013).
    """
    found = exploration_of(data, settings, workers)
    return unread.noted(found, found._model, "explore", unread.EVERYTHING)


@takes(Specification, **unread.never_read(unread.CHANGES, unread.SCHEME))
def find_changes(
    data: Data,
    lags: int | str = 2,
    level: float = 0.05,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.FindChanges"],
) -> Changes:
    """What changed in a VAR, and when: which means, dynamics, volatilities or correlations?

    Each part has its own tests, dates and date sets, and `level` is the chance of any false
    finding. A change in volatility gets two p-values: against constant volatility, and against
    volatility that comes and goes. No shocks are identified, so the scheme plays no part.

    With `weighting="volatility"`, volatility is summed up as a path, and the scheme's relative
    impacts are tested in place of the correlations.

    Returns
    -------
    Changes
        The verdict, each change with its size, date set and p-values, and the tests.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> [(change.part, change.date) for change in svarbp.find_changes(data, lags=0).changes]
    [('mean', '1898')]

    References
    ----------
    Qu and Perron (2007); Bataa, Osborn, Sensier and van Dijk (2013); Perron, Yamamoto and Zhou
    (2020); Eo and Morley (2015).
    """
    model = _model(data, lags=lags, level=level, seed=seed, **settings)
    found = call(workers, "Finding what changed", partial(changes_of, model))
    found = found._with_methods(changes_methods(model, found.to_dict()))
    return unread.noted(found, model, "find_changes", unread.by_changes(model))


@takes(Specification, **unread.never_read(unread.CHANGES, unread.SCHEME))
def explain_changes(
    data: Data,
    lags: int | str = 2,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.ExplainChanges"],
) -> Explanation:
    """Was it a break at all? Weigh it against stability, a gradual change and recurring regimes.

    Each equation is weighted by its error's volatility path, so only its mean and dynamics are
    judged. A shape is named if its posterior probability is at least 80%. With fifty years of
    quarters the answer is often that the data cannot tell. It takes up to 12 series and 10,000
    periods.

    Returns
    -------
    Explanation
        The verdict, and for each equation the evidence, the qLL test and each explanation's path.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> flow = svarbp.explain_changes(data, lags=0).equations[0]
    >>> flow.shape, flow.breaks
    ('sudden', ('1898',))

    References
    ----------
    Elliott and Müller (2006), "Efficient tests for general persistent time variation in regression
    coefficients".
    """
    model = _model(data, lags=lags, **settings)
    require_explainable(model.design)
    found = call(workers, "Finding what changed", partial(changes_of, model)).changes
    work = partial(explanation_of, model, [vars(change) for change in found])
    weighed = call(workers, "Weighing a break against a drift", work)
    return unread.noted(weighed, model, "explain_changes", unread.by_changes(model))


@takes(Specification, **unread.never_read(unread.ANY_SEARCH))
def find_breaks(
    data: Data,
    lags: int | str = 2,
    scheme: str = "reflection",
    level: float = 0.05,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.FindBreaks"],
) -> BreakSearch:
    """Where should the sample be split, if all parameters are to break at the same dates?

    With `breaks=[...]` it tests those dates instead.

    Returns
    -------
    BreakSearch
        The verdict, the dates with their confidence set, and the tests that led to them.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> svarbp.find_breaks(data, lags=0).breaks
    ('1898',)

    References
    ----------
    Liu (2024), "Non-Gaussian Structural Vector Autoregression with Unknown Break Points".
    Hall, Osborn and Sakkas (2017), "The asymptotic behaviour of the residual sum of squares in
    models with multiple break points".
    """
    model = _model(data, lags=lags, scheme=scheme, level=level, seed=seed, **settings)
    found = search_breaks(model, workers)
    found = found._with_methods(search_methods(model, found.to_dict()))
    return unread.noted(found, model, "find_breaks", unread.by_search(model))


@takes(Specification, **unread.never_read(unread.SCHEME, unread.DRAWS, {"level", "ordering"}))
def wald_profile(
    data: Data,
    lags: int | str = 2,
    scheme: str = "reflection",
    trim: float = 0.2,
    draws: int = 0,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.WaldProfile"],
) -> WaldProfile:
    """How strong is Liu's evidence for one break in all parameters, at each candidate date?

    The structural VAR is fitted on both sides of each date. The asymptotic p-values reject far too
    often in samples of usual size, so ask for `draws` before you rely on a test.

    Returns
    -------
    WaldProfile
        The statistic at each date, with the sup, ave and exp tests.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> profile = svarbp.wald_profile(data, lags=0, draws=99)
    >>> profile.date, profile.p_bootstrap
    ('1898', 0.01)

    References
    ----------
    Liu (2024), "Non-Gaussian Structural Vector Autoregression with Unknown Break Points".
    Andrews (1993) and Andrews and Ploberger (1994) for the tests.
    """
    model = _model(data, lags=lags, scheme=scheme, trim=trim, draws=draws, seed=seed, **settings)
    read = unread.SCHEME | unread.DRAWS | {"level", "ordering"}
    return unread.noted(profile_of(model, workers), model, "wald_profile", read)


@takes(Specification)
def fit_regimes(
    data: Data,
    breaks: Dates,
    lags: int | str = 2,
    scheme: str = "reflection",
    horizon: int = 24,
    band_level: float = 0.9,
    draws: int = 0,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.FitRegimes"],
) -> Regimes:
    """How do the responses to shocks differ between the regimes that end at `breaks`?

    Returns
    -------
    Regimes
        Each regime's estimates, impulse responses and bands, and the tests across regimes.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> fit = svarbp.fit_regimes(data, ["1983Q4"], scheme="cholesky", horizon=12)
    >>> fit.regimes[1].first, fit.regimes[1].irf.shape
    ('1984Q1', (13, 3, 3))
    >>> figure = fit.plot(shock="tbill_rate shock")

    References
    ----------
    Liu (2024), "Non-Gaussian Structural Vector Autoregression with Unknown Break Points".
    Bacchiocchi and Fanelli (2012), "Identification in Structural Vector Autoregressive Models with
    Structural Changes".
    Lütkepohl and Strohsal (2025), "Time-varying shock transmission in non-Gaussian structural
    vector autoregressions".
    """
    named = {"horizon": horizon, "band_level": band_level, "draws": draws, "seed": seed}
    model = _model(data, breaks=breaks, lags=lags, scheme=scheme, **named, **settings)
    if model.specification.breaks != "auto":
        fit = regimes_of(model, model.specification.breaks, workers)
    else:
        model.check_scheme()
        search = search_breaks(model, workers)
        fit = regimes_of(model, search.breaks, workers, search._shared, search.notes)
    read = unread.for_dates(model) | unread.FIT | unread.RESPONSES | unread.EXTRAS
    return unread.noted(fit, model, "fit_regimes", read)


@takes(Specification, **unread.never_read(unread.ONE_STEP_ERRORS))
def check_date(
    data: Data,
    date: Any,
    lags: int | str = 2,
    *,
    periods: int | None = None,
    method: str = "robust",
    **settings: Unpack["keywords.CheckDate"],
) -> DateCheck:
    """Did anything change after this date? It may lie as near the end as one period.

    The date must be chosen without a look at these data; `find_changes` allows for a search. Any
    given `breaks` or `changes` before it are part of the model, and the next one ends the test.

    Parameters
    ----------
    date : str
        The last period before those that are tested.
    periods : int, optional
        How many periods after it to test; by default all.
    method : {"robust", "andrews"}, default "robust"
        "robust" allows for changing volatility, and tests each part. "andrews" is the published S
        test of each equation, for which large shocks count as a change.

    Returns
    -------
    DateCheck
        The verdict, the p-value for all means and dynamics, and a test for each equation and part.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> print(svarbp.check_date(data, "1898", lags=0).headline)
    After 1898, the mean of ... changed (p ...).

    References
    ----------
    Andrews (2003), "End-of-sample instability tests".
    """
    model = _model(data, lags=lags, **{"scheme": "cholesky", **settings})
    work = partial(date_check_of, model, date, given_shifts(model), periods, method)
    found = call(IN_PROCESS, "Checking the date", work)
    return unread.noted(found, model, "check_date", unread.ONE_STEP_ERRORS)


@takes(Specification, **unread.never_read(unread.ONE_STEP_ERRORS))
def monitor(
    data: Data,
    since: Any = None,
    lags: int | str = 2,
    level: float = 0.05,
    *,
    method: str = "robust",
    window: float = 0.5,
    **settings: Unpack["keywords.Monitor"],
) -> Monitoring:
    """Does the model that is fitted up to a date still hold in the later data?

    `level` is the chance of any false alarm, however often you look and however long you go on.
    Any given `breaks` or `changes` before the date are part of the model.

    Parameters
    ----------
    since : str, optional
        The last period that the model is fitted to; by default five years before the end. Keep it
        the same as the data grow.
    method : {"robust", "OLS-CUSUM", "OLS-MOSUM", "ME"}, default "robust"
        "robust" tells a change in the coefficients from a run of large shocks. The others are the
        published monitors, which take volatility to be constant.
    window : float, default 0.5
        The share of the fitted periods that OLS-MOSUM and ME move over.

    Returns
    -------
    Monitoring
        The verdict, the alarms, and the evidence at each period.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> [alarm.part for alarm in svarbp.monitor(data, "1896", lags=0).alarms]
    ['mean']

    References
    ----------
    Chu, Stinchcombe and White (1996); Zeileis, Leisch, Kleiber and Hornik (2005); Otto and Breitung
    (2023).
    """
    model = _model(data, lags=lags, level=level, **{"scheme": "cholesky", **settings})
    since = usual_since(model.design) if since is None else since
    model = fitted_up_to(data, model, since)
    work = partial(monitoring_of, model, since, given_shifts(model), method, window)
    found = call(IN_PROCESS, "Monitoring", work)
    # `model` may hold the lags that a criterion chose, so max_lags counts as read.
    return unread.noted(found, model, "monitor", unread.ONE_STEP_ERRORS, "max_lags")


@takes(Specification, **unread.never_read(unread.ANY_SEARCH, unread.ONE_STEP_ERRORS, {"rank"}))
def compare_samples(
    data: Data,
    breaks: Dates = "auto",
    lags: int | str = 2,
    *,
    steps_ahead: int | None = None,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CompareSamples"],
) -> SampleComparison:
    """Which sample should I use? Compare forecasts out of sample, with and without the breaks.

    The rivals are the whole sample, the sample since the last break, and an average over that
    break's date set.

    Parameters
    ----------
    steps_ahead : int, optional
        Forecasts run from 1 to so many periods ahead; by default a year.

    Returns
    -------
    SampleComparison
        The advice in a sentence, each sample's relative errors, and whether they differ by chance.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> svarbp.compare_samples(data, lags=0).last_break
    '1898'

    References
    ----------
    Pesaran and Timmermann (2007); Diebold and Mariano (1995).
    """
    model = _model(data, breaks=breaks, lags=lags, **settings)
    search = search_breaks(model, workers)
    shifts = shifts_of(model, search.breaks, search._shared or model.specification.changes)
    sets = dict(zip(search.breaks, search.date_set.dates, strict=True)) if search.date_set else {}
    work = partial(comparison_of, model, shifts, sets, steps_ahead)
    read = unread.by_search(model) | unread.ONE_STEP_ERRORS | {"weighting", "rank"}
    return unread.noted(call(workers, "Comparing samples", work), model, "compare_samples", read)


@takes(Specification, **unread.never_read(unread.WITHOUT_DATES))
def fit_drift(
    data: Data,
    lags: int | str = 2,
    prior: Prior = "shrinkage",
    draws: int = 1000,
    scheme: str = "cholesky",
    *,
    training: int | None = None,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.FitDrift"],
) -> Drift:
    """How do the responses move over time, if coefficients and volatilities drift?

    Four chains run until they agree, and if they do not there is no result. It takes up to six
    series and 80 regressors in an equation.

    Parameters
    ----------
    prior : {'shrinkage', 'primiceri'}, default 'shrinkage'
        The first lets the data choose how much each coefficient drifts. The second replicates
        Primiceri (2005), allows almost no drift, and sets a training sample aside.
    draws : int, default 1000
        The posterior draws to keep.
    scheme : {'cholesky', 'sign'}, default 'cholesky'
        How the shocks are identified at each date.
    training : int, optional
        The periods that train Primiceri's prior: by default 40, or 120 months.

    Returns
    -------
    Drift
        The paths of volatility, coefficients and implied means, and the responses at any date.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> fit = svarbp.fit_drift(svarbp.read_series("sample_data/nile.csv"), lags=0)
    >>> bool(fit.means[0, 0] > fit.means[-1, 0] + 100), fit.responses("1950").irf.shape
    (True, (25, 1, 1))

    References
    ----------
    Primiceri (2005); Del Negro and Primiceri (2015); Bitto and Frühwirth-Schnatter (2019); Chan
    (2023).
    """
    model = _model(data, lags=lags, draws=draws, scheme=scheme, **settings)
    fit = drift_of(model, prior, training, workers)
    return unread.noted(fit, model, "fit_drift", unread.WITHOUT_DATES)


@takes(Specification, **unread.never_read(unread.WITHOUT_DATES))
def fit_switching(
    data: Data,
    lags: int | str = 2,
    states: int = 2,
    switching: Sequence[str] = ("mean", "covariance"),
    scheme: str = "cholesky",
    draws: int = 199,
    *,
    starts: int = 50,
    initial: str = "estimated",
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.FitSwitching"],
) -> Switching:
    """How do the responses differ between regimes that recur, as in a Markov chain?

    It takes up to 500 coefficients in a state, and 20,000 periods.

    Parameters
    ----------
    states : int, default 2
        Two or three.
    switching : list of str, default ['mean', 'covariance']
        What differs between the states: the `mean`, which is the intercept; the `dynamics`, which
        are the lags and the exogenous series that are not fixed; the errors' `covariance`.
    scheme : str, default 'cholesky'
        How the shocks are identified: cholesky, long-run, ab, sign, volatility or restrictions.
    draws : int, default 199
        Bootstrap samples for the bands; 0 for no bands.
    starts : int, default 50
        The likelihood has several peaks, and is climbed from so many starting values.
    initial : {'estimated', 'ergodic'}, default 'estimated'
        Whether the first period's state probabilities are parameters, or the long-run shares.

    Returns
    -------
    Switching
        The states' probabilities and durations, and each state's VAR with its responses.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> fit = svarbp.fit_switching(data, draws=0)
    >>> fit.probabilities_table().loc[["1981Q1", "1996Q1"], 2].round().tolist()
    [1.0, 0.0]

    References
    ----------
    Hamilton (1989, 1990); Lanne, Lütkepohl and Maciejowska (2010) for identification by variances.
    """
    model = _model(data, lags=lags, scheme=scheme, draws=draws, **settings)
    fit = switching_of(model, states, switching, starts, initial, workers)
    return unread.noted(fit, model, "fit_switching", unread.WITHOUT_DATES)


@takes(Specification, **unread.never_read(unread.ANY_SEARCH, unread.LABELS))
def diagnose(
    data: Data,
    breaks: Dates = "auto",
    lags: int | str = 2,
    *,
    own_dates: bool = False,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.Diagnose"],
) -> Diagnostics:
    """Do the lags suit the data, and does non-Gaussianity identify the shocks?

    Parameters
    ----------
    own_dates : bool, default False
        Judge each GMM scheme at the dates that Liu's sequential search finds with that scheme, as
        the paper does. The residual tests stay at `breaks`.

    Returns
    -------
    Diagnostics
        Lag criteria, residual tests, and the three GMM schemes side by side.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> svarbp.diagnose(data, breaks="none", lags=1).chosen_lags["bic"]
    1

    References
    ----------
    Liu (2024), "Non-Gaussian Structural Vector Autoregression with Unknown Break Points".
    """
    model = _model(data, breaks=breaks, lags=lags, **settings)
    found = diagnostics_of(model, _dates(model, workers), workers, own_dates)
    read = unread.for_dates(model) | unread.LABELS | {"procedure", "scheme", "order"}
    read |= {"level", "max_breaks"} if own_dates else set()
    return unread.noted(found, model, "diagnose", read, "max_lags", "ordering")


@takes(Specification, **unread.never_read(unread.ANY_SEARCH))
def find_transmission_break(
    data: Data,
    breaks: Dates = "auto",
    lags: int | str = 2,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.FindTransmissionBreak"],
) -> TransmissionBreak:
    """Did the shocks' effects change within a regime, while the error covariance did not?

    Shocks can change their effects and leave the error covariance as it was. Tests on variances
    cannot see that, and this one can if the shocks are not Gaussian.

    Returns
    -------
    TransmissionBreak
        The verdict and its p-value, and the date with its confidence set if there is one.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> print(svarbp.find_transmission_break(data, ["1983Q4"], lags=1).verdict)
    No change in the shocks' transmission ... is found within the regimes (p = ...).

    References
    ----------
    The test extends this paper to an unknown date:
    Lütkepohl and Strohsal (2025), "Time-varying shock transmission in non-Gaussian structural
    vector autoregressions".
    """
    model = _model(data, breaks=breaks, lags=lags, **settings)
    found = transmission_break(model, _dates(model, workers), workers)
    read = unread.for_dates(model) | {"level", "set_level", "clustering"}
    return unread.noted(found, model, "find_transmission_break", read)


@takes(Specification, **unread.never_read(unread.ANY_SEARCH, unread.FIT))
def compare_transmission(
    data: Data,
    breaks: Dates,
    lags: int | str = 2,
    scheme: str = "pml",
    window: int = 2,
    *,
    published: bool = False,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CompareTransmission"],
) -> TransmissionWindow:
    """Are the shocks transmitted alike in all regimes, at and around given dates?

    Parameters
    ----------
    window : int, default 2
        Each date is also moved by up to so many periods either way.
    published : bool, default False
        Also compute the tests exactly as the paper does, from `draws` bootstrap draws, or 499 if
        there are none. They can mislead, and a warning says how.

    Returns
    -------
    TransmissionWindow
        The Wald tests of all shocks together and of each shock, at each set of dates.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> tests = svarbp.compare_transmission(data, ["1983Q4"], lags=1, window=1)
    >>> list(tests.table().index)
    ['1983Q3', '1983Q4', '1984Q1']

    References
    ----------
    Lütkepohl and Strohsal (2025), "Time-varying shock transmission in non-Gaussian structural
    vector autoregressions".
    """
    model = _model(data, breaks=breaks, lags=lags, scheme=scheme, **settings)
    window = whole_number("window", window, 0, model.design.length)
    found = transmission_window(model, _dates(model, workers), window, workers, published)
    read = unread.for_dates(model) | unread.FIT | {"level"}
    return unread.noted(found, model, "compare_transmission", read)


@takes(Specification, **unread.never_read(unread.EVERYTHING - unread.EXTRAS - unread.DRAWS))
def check_reliability(
    data: Data,
    breaks: Dates = "auto",
    lags: int | str = 2,
    replications: int = 100,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CheckReliability"],
) -> Reliability:
    """How well do the break search, its date sets and the bands work in samples like mine?

    Samples are drawn from the fitted model, with its breaks and without any. The search is the
    separate one under `procedure="separate"` or typed `changes`, and otherwise the calibrated one.

    Parameters
    ----------
    replications : int, default 100
        The number of samples of each kind, from 20 to 100,000.

    Returns
    -------
    Reliability
        The shares of false breaks and of breaks found, and the coverage of date sets and bands.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> rates = svarbp.check_reliability(data, ["1898"], lags=0, replications=20).table()
    >>> bool(rates.loc["Power", "share"] > 0.5)
    True
    """
    replications = whole_number("replications", replications, 20, MOST_REPLICATIONS)
    model = _model(data, breaks=breaks, lags=lags, **settings)
    search = search_breaks(model, workers)
    found = reliability_of(model, search.breaks, replications, workers, search._shared)
    read = unread.EVERYTHING - unread.EXTRAS - unread.DRAWS - {"own_lags", "date_uncertainty"}
    return unread.noted(found, model, "check_reliability", read)


@takes(Specification, **unread.never_read(unread.CHANGES, unread.SCHEME))
def check_robustness(
    data: Data,
    lags: int | str = 2,
    *,
    variants: Sequence[Mapping[str, Any]] | None = None,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.CheckRobustness"],
) -> Robustness:
    """Does the date survive? Run `find_changes` again under other specifications.

    Parameters
    ----------
    variants : list of dict, optional
        The settings to change in each, such as [{"lags": 4}, {"end": "2007Q4"}]. By default
        they are other lags, other trimmings, a shorter sample at each end, and each series left
        out.

    Returns
    -------
    Robustness
        The changes under each specification, and how often each of yours recurs.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> svarbp.check_robustness(data, lags=0, variants=[{"lags": 1}, {"end": "1950"}]).verdict
    'The change after 1898 recurs in 2 of the 2 other specifications that could show it.'
    """
    model = _model(data, lags=lags, **settings)
    found = robustness_of(data, model, variants, workers)
    return unread.noted(found, model, "check_robustness", unread.by_changes(model), "max_lags")


@takes(Specification, **unread.never_read(unread.ANY_SEARCH, {"own_lags", "restricted_constant"}))
def check_cointegration(
    data: Data,
    breaks: Dates = "none",
    lags: int | str = 2,
    **settings: Unpack["keywords.CheckCointegration"],
) -> Cointegration:
    """What is the cointegration rank in each regime? `lags` are those of the VAR in levels.

    Returns
    -------
    Cointegration
        The trace and largest-eigenvalue tests, and the rank that the trace test chooses.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> svarbp.check_cointegration(data[["inflation", "tbill_rate"]]).regimes[0].rank
    2

    References
    ----------
    Johansen (1991).
    """
    model = _model(data, breaks=breaks, lags=lags, **{"scheme": "cholesky", **settings})
    found = cointegration_of(model, _dates(model, IN_PROCESS))
    read = unread.for_dates(model) | {"procedure", "scheme", "level", "own_lags"}
    return unread.noted(found, model, "check_cointegration", read, "restricted_constant")


def check_identification(pattern: Any, variables: int = 3, breaks: int = 1) -> Identification:
    """Does this pattern of restrictions identify the shocks? It needs no data.

    Parameters
    ----------
    pattern : str or nested lists
        The restrictions, as for the setting `pattern` of `fit_regimes`.
    variables : int, default 3
        The number of variables in the VAR.
    breaks : int, default 1
        The number of breaks.

    Returns
    -------
    Identification
        Whether the pattern identifies the shocks, and which parameters it leaves loose.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> svarbp.check_identification("* 0; * * | * 0; 0 *", variables=2).identified
    True

    References
    ----------
    Bacchiocchi and Fanelli (2012), "Identification in Structural Vector Autoregressive Models with
    Structural Changes".
    """
    variables = whole_number("variables", variables, 1, MOST_CELLS)
    breaks = whole_number("breaks", breaks, 0, MOST_CELLS)
    return identification_of(Specification.checked(pattern=pattern).pattern, variables, breaks)


@takes(Specification, **unread.never_read())
def select_lags(
    data: Data, max_lags: int | None = None, **settings: Unpack["keywords.SelectLags"]
) -> pd.DataFrame:
    """How many lags do AIC, HQ and BIC choose for the VAR without breaks?

    Returns
    -------
    DataFrame
        A row for each lag order. `.idxmin()` gives the order that each criterion chooses.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/us_macro.csv")
    >>> int(svarbp.select_lags(data, max_lags=8)["bic"].idxmin())
    1
    """
    model = _model(data, max_lags=max_lags, **{"lags": 1, "scheme": "cholesky", **settings})
    for note in unread.unread_notes(model, "select_lags", {"scheme"}, "max_lags"):
        warnings.warn(note.text, stacklevel=2)  # a DataFrame has no notes
    return lag_criteria(model.frame, model.specification)


@takes(Specification)
def analyze(
    data: Data,
    lags: int | str = 2,
    scheme: str = "reflection",
    breaks: Dates = "auto",
    draws: int = 0,
    seed: int = 0,
    *,
    workers: Executor = IN_PROCESS,
    **settings: Unpack["keywords.Analyze"],
) -> Analysis:
    """What does the whole analysis give with exactly these settings? `explore` chooses them.

    This is `find_changes`, `find_breaks`, `fit_regimes`, `wald_profile` and
    `find_transmission_break` in one call.

    Returns
    -------
    Analysis
        The breaks with their date sets, the Wald profile, and each regime's responses.

    Examples
    --------
    >>> import svarbp_core as svarbp
    >>> data = svarbp.read_series("sample_data/nile.csv")
    >>> result = svarbp.analyze(data, lags=0)
    >>> result.breaks
    ('1898',)
    >>> responses, figure = result.irf_table(), result.plot()

    References
    ----------
    Liu (2024), "Non-Gaussian Structural Vector Autoregression with Unknown Break Points".
    Hall, Osborn and Sakkas (2017), "The asymptotic behaviour of the residual sum of squares in
    models with multiple break points".
    """
    model = _model(
        data, lags=lags, scheme=scheme, breaks=breaks, draws=draws, seed=seed, **settings
    )
    return unread.noted(analysis_of(model, workers), model, "analyze", unread.EVERYTHING)


def _model(data: Data, **settings: Any) -> Model:
    return build_model(data, Specification.checked(**settings))


def _dates(model: Model, workers: Executor) -> Sequence[str]:
    breaks = model.specification.breaks
    return search_breaks(model, workers).breaks if breaks == "auto" else breaks
