"""The results for one regime."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome, wald_test
from svarbp_core.inference.result import Record, SpanTest, plain
from svarbp_core.inference.sampling_error import PosteriorDraws, SamplingError
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.reduced.vecm import ErrorCorrection
from svarbp_core.svar.responses.restrictions import parse_restrictions

Restriction = str | Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Regime(Record):
    """The estimates and responses of one regime.

    Attributes
    ----------
    first, last : str
        Its first and last period.
    observations : int
        The periods in use.
    coefficients, coefficients_se : ndarray
        (variables, regressors), in the order of `Regimes.regressors`.
    impact, impact_se : ndarray
        (variables, shocks): the immediate effects of shocks of one standard deviation.
    covariance : ndarray
        (variables, variables): of the residuals, with the divisor T − k for k regressors. Where
        the regimes share parameters or the periods are weighted, it is the model's estimate.
    log_likelihood : float
        The Gaussian log-likelihood of the regime's residuals, with all its constants.
    irf, irf_lower, irf_upper : ndarray
        (horizons, variables, shocks): the responses to shocks of the chosen size, and their band.
        A band is infinite where a weak instrument leaves it unbounded.
    irf_gap_lower, irf_gap_upper : ndarray or None
        Where such a set is two rays, the ends of the gap between them, and otherwise NaN.
    fevd : ndarray
        (horizons, variables, shocks): each shock's share of the forecast-error variance. Under
        the sign scheme it is the posterior mean, which adds up over the shocks.
    fevd_median, fevd_lower, fevd_upper : ndarray or None
        Under the sign scheme, the posterior median of those shares and their pointwise band.
    exogenous_irf, exogenous_irf_lower, exogenous_irf_upper : ndarray or None
        (horizons, variables, exogenous series): the responses to a rise of one unit for one period.
    generalised_irf, generalised_irf_lower, generalised_irf_upper : ndarray or None
        (horizons, variables, variables): with the setting `generalised`, the responses to an error
        in each variable and to the other errors that it predicts (Pesaran and Shin 1998).
    long_run : ndarray or None
        (variables, shocks): the sum of the responses to one standard deviation, if it is stable.
    largest_root : float
        The largest modulus of the companion matrix's roots; below 1 if the regime is stable.
    degrees_of_freedom : ndarray or None
        Of each shock, where the scheme estimates them.
    error_correction : ErrorCorrection or None
        The loadings and cointegrating vectors of a VECM.
    j_test : SpanTest or None
        Hansen's test, where there are more moment conditions than parameters.
    hypotheses : tuple of SpanTest
        The Wald tests of the setting `hypotheses`.

    A scheme may add attributes of its own, which its page in the manual describes.

    Examples
    --------
    >>> regime = svarbp.fit_regimes(data, ["1984Q1"], scheme="cholesky").regimes[0]
    >>> regime.irf[4, 0, 2]  # the first variable, four periods after the third shock

    References
    ----------
    Liu (2024), sections 4.1 and 4.2; Lütkepohl (2005), chapter 2.
    """

    first: str
    last: str
    observations: int
    coefficients: Floats
    coefficients_se: Floats
    impact: Floats
    impact_se: Floats
    covariance: Floats
    log_likelihood: float
    irf: Floats = field(repr=False)
    irf_lower: Floats = field(repr=False)
    irf_upper: Floats = field(repr=False)
    fevd: Floats = field(repr=False)
    long_run: Floats | None
    largest_root: float
    degrees_of_freedom: Floats | None  # of each shock, under student-t
    error_correction: ErrorCorrection | None
    j_test: SpanTest | None
    hypotheses: tuple[SpanTest, ...]
    fevd_median: Floats | None = field(default=None, repr=False)
    fevd_lower: Floats | None = field(default=None, repr=False)
    fevd_upper: Floats | None = field(default=None, repr=False)
    irf_gap_lower: Floats | None = field(default=None, repr=False)
    irf_gap_upper: Floats | None = field(default=None, repr=False)
    exogenous_irf: Floats | None = field(default=None, repr=False)
    exogenous_irf_lower: Floats | None = field(default=None, repr=False)
    exogenous_irf_upper: Floats | None = field(default=None, repr=False)
    generalised_irf: Floats | None = field(default=None, repr=False)
    generalised_irf_lower: Floats | None = field(default=None, repr=False)
    generalised_irf_upper: Floats | None = field(default=None, repr=False)
    _details: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __getattr__(self, name: str) -> Any:
        details = vars(self).get("_details", {})
        if name not in details:
            raise AttributeError(f"A regime of this model has no attribute {name!r}")
        return details[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._details]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | plain(self._details)


def j_test(fits: RegimeFits, regime: int) -> SpanTest | None:
    design, rows = fits.design, fits.regimes[regime]
    df = fits.scheme.moments(design.n, design.k) - int(fits.scheme.free(design.n, design.k).sum())
    if df == 0:
        return None
    statistic = (rows.stop - rows.start) * fits.estimates[regime].criterion
    outcome = Outcome.chi_squared("J", "The moment conditions hold", statistic, df)
    return SpanTest.of(outcome, design.timeline.labels, rows)


def restriction_test(
    restriction: Restriction,
    sampling_error: SamplingError,
    regime: int,
    design: Design,
    shocks: Mapping[str, int],
) -> Outcome:
    own = replace(sampling_error, centre=None).linear(
        lambda parameters: parameters[..., regime, :, :]
    )
    if isinstance(restriction, str):
        weights, values = parse_restrictions(restriction, design, shocks)
        tested = own.linear(lambda p: p.reshape(*p.shape[:-2], -1) @ weights.T)
        null, distance = restriction, tested.estimate - values
    else:

        def one(parameters: Floats) -> Floats:
            return np.ravel(restriction(parameters[:, : design.k], parameters[:, design.k :]))

        tested = own.through(np.vectorize(one, signature="(n,d)->(r)"))
        null, distance = "The function is zero", tested.estimate
    if isinstance(tested, PosteriorDraws):
        return Outcome.invalid("Wald", null, "This scheme gives a set of models, not an estimate.")
    if np.isnan(distance).any():
        return Outcome.invalid("Wald", null, "The shock is not identified in this regime.")
    return wald_test("Wald", null, distance, tested.covariance, tested.replicates)
