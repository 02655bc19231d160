"""The keywords of the calls in api.py, for editors and type checkers.

`python -m tests.keywords` writes this file from the fields of `Specification`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict


class _Common(TypedDict, total=False):
    columns: Sequence[str] | None
    """The series to use, in order; by default all."""
    start: Any
    """First period of the sample."""
    end: Any
    """Last period of the sample."""
    leave_out: Sequence[Any]
    """Periods to leave out, such as 2020-03..2020-09."""
    steps: Sequence[Any]
    """Transformations in order, such as 'inflation = growth(CPI)'."""
    convert_to: Literal["annual", "quarterly", "monthly", "weekly", "daily"] | None
    """Convert every series to this frequency."""
    aggregate: Literal["mean", "last", "sum"]
    """How to convert to a lower frequency."""
    aggregate_by_series: Mapping[str, str] | Sequence[Any]
    """Another way to aggregate for single series, such as GDP=sum."""
    interpolate_at: Literal["first", "middle", "last"]
    """Where a value stands in converting to a higher frequency."""
    undated_start: Any
    """The date of the first row of undated data."""
    undated_frequency: Literal["annual", "quarterly", "monthly", "weekly", "daily"] | None
    """The frequency of undated data, if the start does not show it."""
    gaps: Literal["refuse", "interpolate", "previous", "leave-out", "longest"]
    """What to do about missing values inside the sample."""
    duplicates: Literal["refuse", "first", "last", "mean"]
    """What to do about a date that occurs twice."""
    constant: bool
    """Give each equation a constant."""
    trend: bool
    """Add a linear trend to the constant."""
    seasonal: bool
    """Add seasonal dummies."""
    exogenous: Sequence[str]
    """Series that enter each equation at lag 0."""
    fixed: Sequence[str]
    """Exogenous series whose coefficients never break."""
    units: Mapping[str, str] | Sequence[Any]
    """The unit of a change in a series, such as 'rate=percentage points'."""
    signs: Any | None
    """Label the shocks by their signs on impact, as '+ -; + *'."""
    density_df: float
    """Degrees of freedom of the t density in pml."""
    order: Sequence[str] | None
    """The recursive order of the variables; by default as they come."""
    pattern: str | Any
    """Restrictions: M1 to M4, or C | Q1 | ... with ; between rows, as '* 0; * * | * 0; 0 *'."""
    a: Any | None
    """A in A u = B e, with * or None for a free cell, as '1 0; * 1'."""
    b: Any | None
    """B in A u = B e, written like A; diagonal if left out."""
    instrument: str | None
    """The external instrument of the proxy or sign scheme; it stays out of the VAR and may have
    gaps."""
    target: str | None
    """The variable that the instrument's shock raises; by default the first."""
    restrict: Any
    """Signs and zeros of responses, as 'policy: rate + at 0..5; policy: output 0 in the long
    run'."""
    narrative: Any
    """Restrictions on dated shocks, as 'policy: + in 1979-10; policy: overwhelming for rate in
    1979-10'."""
    instrumented: str | None
    """The name of the shock that the instrument identifies under the sign scheme; the other shocks
    are uncorrelated with the instrument."""
    scale_by: Any
    """The series whose impact shock_size sets under the sign scheme: one for all shocks, or
    'policy: rate; demand: output'."""
    transition_series: str | None
    """The series whose last value drives the transition of the variances; by default time."""
    transition_centre: str | None
    """The date, or the value of that series, at which the transition is half done; by default
    estimated."""
    transition_speed: float | None
    """The slope of the logistic transition for a period or a unit of that series; by default
    estimated."""
    slopes: Literal["separate", "common"] | None
    """Whether regimes share their slopes; by default only under volatility."""
    weighting: Literal["none", "volatility"]
    """Weight the estimates by each error's volatility path; with separate dates, a change in
    volatility then starts no regime."""
    own_lags: bool
    """Take a regime's lags from its own first periods."""
    rank: int | None
    """The cointegration rank, to fit the regimes as VECMs."""
    beta: Any
    """Restrictions that identify the cointegrating vectors: a row for each, as '1 -1 0; 0 * 1', or
    equations, as 'beta[x, 1] = 1; beta[y, 1] + beta[z, 1] = -1'."""
    restricted_constant: bool
    """Keep a VECM's constant inside the cointegrating relations."""
    changes: Any
    """Dates and what breaks at each, as '1979Q3 volatility of rate; 1984Q1 mean'. The parts are
    mean, dynamics, impact, volatility and correlation, and the regimes share the rest."""
    procedure: Literal["calibrated", "separate", "published"]
    """How the number and dates of breaks are found."""
    max_breaks: int
    """The most breaks to look for."""
    clustering: bool
    """Do not count volatility that comes and goes as a break."""
    skip_outliers: bool
    """Date the breaks without outliers that dominate the errors."""
    set_level: float
    """Coverage of the date sets."""
    error_variance: Literal["robust", "regime", "constant"]
    """What an equation's date set assumes of its error variance."""
    cumulate: bool | Sequence[str]
    """Cumulate the responses of all variables, or of those named."""
    shock_size: Literal["sd", "unit"] | float
    """A number, such as 0.25, for the impact on the shock's own variable; or one standard
    deviation, or a unit impact."""
    generalised: bool
    """Add generalised responses, which need no identification."""
    simultaneous: bool
    """Bands that hold at all horizons at once."""
    variance: Literal["jackknife", "asymptotic"]
    """The variance behind delta-method bands and Wald tests."""
    ordering: Literal["diagonal", "published", "own"]
    """The rule that orders statistically identified shocks."""
    shock_order: Sequence[int] | int | None
    """The shocks in the order to show them, by their numbers from 1."""
    flip: Sequence[int] | int
    """The numbers of shocks to reverse."""
    shock_names: Sequence[str] | None
    """Names for the shocks, in the order of their numbers."""
    hypotheses: Sequence[str]
    """Restrictions to test in each regime, such as B[1,2] = 0."""
    bootstrap: Literal["residual", "block", "wild"]
    """How the errors are resampled for bands and tests."""
    date_uncertainty: bool
    """Date the breaks afresh in each bootstrap draw of the bands."""


class _Lags(TypedDict, total=False):
    lags: int | Literal["aic", "hq", "bic"]
    """A number, or aic, hq or bic to choose it."""


class _MaxLags(TypedDict, total=False):
    max_lags: int | None
    """The most lags that a criterion may choose."""


class _Scheme(TypedDict, total=False):
    scheme: str
    """How the shocks are identified."""


class _Breaks(TypedDict, total=False):
    breaks: str | Sequence[Any]
    """auto, none, or the last period of each old regime."""


class _Level(TypedDict, total=False):
    level: float
    """Level of the break tests."""


class _Trim(TypedDict, total=False):
    trim: float
    """The shortest regime, as a share of the sample."""


class _Horizon(TypedDict, total=False):
    horizon: int
    """The last horizon of the responses."""


class _BandLevel(TypedDict, total=False):
    band_level: float
    """Coverage of the bands."""


class _Draws(TypedDict, total=False):
    draws: int
    """Bootstrap draws; 0 for none."""


class _Seed(TypedDict, total=False):
    seed: int
    """Seed of all random draws."""


class Analyze(_Common, _MaxLags, _Level, _Trim, _Horizon, _BandLevel): ...


class CheckCointegration(
    _Common, _MaxLags, _Scheme, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class CheckDate(
    _Common, _MaxLags, _Scheme, _Breaks, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class CheckReliability(
    _Common, _MaxLags, _Scheme, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class CheckRobustness(
    _Common, _MaxLags, _Scheme, _Breaks, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class CompareSamples(
    _Common, _MaxLags, _Scheme, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class CompareTransmission(
    _Common, _MaxLags, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class Diagnose(_Common, _MaxLags, _Scheme, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed): ...


class ExplainChanges(
    _Common, _MaxLags, _Scheme, _Breaks, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class Explore(
    _Common, _Lags, _MaxLags, _Scheme, _Breaks, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class FindBreaks(_Common, _MaxLags, _Breaks, _Trim, _Horizon, _BandLevel, _Draws): ...


class FindChanges(_Common, _MaxLags, _Scheme, _Breaks, _Trim, _Horizon, _BandLevel, _Draws): ...


class FindTransmissionBreak(
    _Common, _MaxLags, _Scheme, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class FitDrift(_Common, _MaxLags, _Breaks, _Level, _Trim, _Horizon, _BandLevel, _Seed): ...


class FitRegimes(_Common, _MaxLags, _Level, _Trim): ...


class FitSwitching(_Common, _MaxLags, _Breaks, _Level, _Trim, _Horizon, _BandLevel, _Seed): ...


class Monitor(_Common, _MaxLags, _Scheme, _Breaks, _Trim, _Horizon, _BandLevel, _Draws, _Seed): ...


class SelectLags(
    _Common, _Lags, _Scheme, _Breaks, _Level, _Trim, _Horizon, _BandLevel, _Draws, _Seed
): ...


class WaldProfile(_Common, _MaxLags, _Breaks, _Level, _Horizon, _BandLevel): ...
