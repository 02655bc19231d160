"""Situations in which a result should not be taken at face value, and what to do about them."""

from collections.abc import Iterator, Sequence

import numpy as np

from svarbp_core.analysis.result import Note
from svarbp_core.identify.regimes import RegimeFits
from svarbp_core.identify.shape import Shape
from svarbp_core.series.choices import listed
from svarbp_core.var.design import Design, Timeline, segments
from svarbp_core.var.ols import least_squares, root_moduli, whiten


def edge_notes(timeline: Timeline, cuts: Sequence[int], shortest: int) -> Iterator[Note]:
    regimes = segments(cuts, len(timeline.labels))
    tight = [rows.stop - rows.start <= shortest for rows in regimes]
    dates = [timeline.date(cut) for i, cut in enumerate(cuts) if tight[i] or tight[i + 1]]
    if dates:
        verb = "lies" if len(dates) == 1 else "lie"
        text = (
            f"{listed(dates)} {verb} on the edge of the search range, so the best date may be "
            "beyond it, or an outlier may be pulling it. Lower the trimming, or leave unusual "
            "periods out."
        )
        yield Note("dates", text)


def outlier_notes(design: Design) -> Iterator[Note]:
    """Periods whose error is over 6 s.d. and over a fifth of the variance in its direction."""
    sizes = (whiten(least_squares(design.y, design.z).residuals) ** 2).sum(axis=1)
    dates = design.timeline.dates(np.flatnonzero(sizes > max(36, design.length / 5)) + 1)
    if dates:
        text = (
            f"Outliers dominate the errors in {listed(dates)} (up to "
            f"{sizes.max() / design.length:.0%} of the variance in their direction). They pull "
            "dates towards them and widen sets and bands; try leaving those periods out."
        )
        yield Note("dates", text)


def fit_notes(fits: RegimeFits, shock_names: Sequence[str]) -> Iterator[Note]:
    """`shock_names` are in the order of the estimates' columns."""
    design, scheme = fits.design, fits.scheme
    moments, short = scheme.moments(design.n, design.k), []
    for rows, estimate, shocks in zip(fits.regimes, fits.estimates, fits.shocks(), strict=True):
        span = design.timeline.span(rows)
        root = root_moduli(estimate.coefficients, design.lags).max(initial=0)
        if root >= 1:
            text = (
                f"The regime from {span} is unstable (largest root {root:.3f}): its responses do "
                "not die out and its bands are unreliable. Difference trending series, or lengthen "
                "the regime."
            )
            yield Note("responses", text)
        if not scheme.statistical:
            continue
        if len(shocks) < 2 * moments:
            short.append(f"{span} ({len(shocks)})")
        weak = Shape.of(shocks).gaussian_looking(scheme.name)
        if len(weak) > 1:
            feature = "skewness" if scheme.name == "skewness" else "excess kurtosis"
            text = (
                f"Weak identification from {span}: {listed([shock_names[i] for i in weak])} look "
                f"Gaussian (no clear {feature}), so the data can hardly tell them apart. Do not "
                "interpret them; try another moment set, or a scheme with restrictions."
            )
            yield Note("identification", text)
    if short:
        text = (
            f"Few observations for {moments} moment conditions from {listed(short)}: estimates "
            "there are noisy. Fewer lags or series would help."
        )
        yield Note("identification", text)
