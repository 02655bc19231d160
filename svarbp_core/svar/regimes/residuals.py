"""The regimes' residuals, with their covariance, likelihood and chart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.export.chart import Band, Chart, Mark, Panel, Rule
from svarbp_core.export.palette import FAINT, INK, regime_colour
from svarbp_core.inference.charts import TimeAxis
from svarbp_core.jobs.task import Json
from svarbp_core.svar.identification.estimate import Estimate
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.identification.sets import SetScheme


def point_fits(fits: RegimeFits) -> RegimeFits:
    """The fits as they are; or, for a single draw from a posterior, with that posterior's mean
    coefficients, which do not depend on the seed."""
    if not isinstance(fits.scheme, SetScheme):
        return fits
    pairs = zip(fits.estimator.posteriors(fits.design, fits.regimes), fits.estimates, strict=True)
    return replace(fits, estimates=tuple(Estimate.of(p.coefficients, e.impact) for p, e in pairs))


def covariances(fits: RegimeFits) -> Floats:
    """Of each regime's residuals, corrected for the degrees of freedom. Where the regimes share
    parameters or the periods are weighted, it is the model's estimate."""
    if fits.estimator.tied or fits.estimator.weighted:
        return fits.error_covariances
    moments = [own.residuals.T @ own.residuals / len(own.residuals) for own in fits.fitted]
    return np.array(moments) / fits.estimator.kept(fits)[:, None, None]


def log_likelihoods(fits: RegimeFits, corrected: Floats) -> list[float]:
    """Gaussian, of each regime's periods, at its covariance without that correction; or along
    the errors' volatility paths, if the periods are weighted."""
    if fits.estimator.weighted:
        return _along_paths(fits)
    uncorrected, found = corrected * fits.estimator.kept(fits)[:, None, None], []
    for own, covariance in zip(fits.fitted, uncorrected, strict=True):
        squares = np.trace(np.linalg.solve(covariance, own.residuals.T @ own.residuals))
        size = np.linalg.slogdet(2 * np.pi * covariance)[1]
        found.append(float(-(len(own.residuals) * size + squares) / 2))
    return found


def _along_paths(fits: RegimeFits) -> list[float]:
    paths, found = fits.design.weighted.paths, np.empty(fits.design.length)
    for rows in fits.estimator.strata(fits):
        scaled = fits.residuals[rows] / paths[rows]
        moments = scaled.T @ scaled / len(scaled)
        squares = (scaled * np.linalg.solve(moments, scaled.T).T).sum(axis=1)
        size = np.linalg.slogdet(2 * np.pi * moments)[1] + 2 * np.log(paths[rows]).sum(axis=1)
        found[rows] = -(size + squares) / 2
    return [float(found[rows].sum()) for rows in fits.regimes]


def residuals_chart(fit: Json, series: Json, variables: Sequence[int]) -> Chart:
    """As Figure 1 of Lütkepohl and Strohsal (2025), with the model's two standard deviations."""
    axis, labels, dates = TimeAxis(series), series["labels"], fit["history"]["dates"]
    by_date = dict(zip(dates, fit["residuals"], strict=True))

    def panel(i: int) -> Panel:
        marks: list[Mark] = [Rule(FAINT, y=0)]
        reach, stop = [2 * row[i] for row in fit["volatility"]], 0
        for r, regime in enumerate(fit["regimes"]):
            rows = slice(stop, stop := stop + regime["observations"])
            lower = [-value for value in reach[rows]]
            marks.append(Band(axis(dates[rows]), lower, reach[rows], regime_colour(r)))
        values = [by_date[label][i] if label in by_date else None for label in labels]
        marks.append(axis.line(labels, values, INK, width=1))
        return axis.panel(f"{fit['variables'][i]}: residuals, and ±2 standard deviations", marks)

    rows = [[panel(i)] for i in variables]
    return Chart("Residuals", rows, 70 + 150 * len(rows), shared_x=True)
