"""Situations in which a result should not be taken at face value, and what to do about them."""

from collections.abc import Iterator, Sequence
from itertools import compress, pairwise

import numpy as np

from svarbp_core.inference.result import Note
from svarbp_core.svar.identification.joint import JointScheme
from svarbp_core.svar.identification.matching import crossing
from svarbp_core.svar.identification.naming import better_labels
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.sharing import stretches
from svarbp_core.svar.regimes.comparison import Comparison
from svarbp_core.svar.regimes.data_cautions import degenerate_series
from svarbp_core.svar.regimes.fitting import Fitted
from svarbp_core.svar.regimes.regime import Regime
from svarbp_core.svar.regimes.structure import JointStructure
from svarbp_core.text import listed

BETTER_ORDER = 'The ordering "own" would match more of them to a series.'


def fit_notes(fits: RegimeFits, shock_names: Sequence[str]) -> Iterator[Note]:
    """`shock_names` are in the order of the estimates' columns."""
    design, scheme = fits.design, fits.scheme
    (size, what), short, persistent = scheme.size(design.n, design.k), [], []
    told = list[slice]()
    for r, root in enumerate(fits.largest_roots):
        rows, length = _with_its_slopes(fits, r)
        span, causes = design.timeline.span(rows), degenerate_series(fits, r)
        yield from (Note("responses", text) for text in causes)
        if rows in told:
            pass
        elif root > 1 + 1e-6 or (root >= 1 and not fits.estimator.cointegrated):
            remedy = " Difference trending series, or lengthen the regime." * (not causes)
            text = (
                f"The regime from {span} is unstable (largest root {root:.3f}): its responses do "
                f"not die out and its bands are unreliable.{remedy}"
            )
            yield Note("responses", text)
        elif (1 - root) * length < 10 and not fits.estimator.cointegrated:
            persistent.append(f"{span} (largest root {root:.2f})")
        if rows not in told and length < 2 * size:
            short.append(f"{span} ({length} periods)")
        told.append(rows)
        cautions = scheme.cautions(fits.identified_on[r], shock_names)
        yield from (Note("identification", text) for text in cautions)
    if persistent:
        text = (
            f"The {'regimes' if len(persistent) > 1 else 'regime'} from {listed(persistent)} "
            f"{'are' if len(persistent) > 1 else 'is'} short for so persistent a VAR, so the "
            "responses tend to die out too fast. At long horizons, trust the bands more than the "
            "lines."
        )
        yield Note("responses", text)
    if short:
        text = (
            f"There are few observations from {listed(short)} for the {size} {what}, so the "
            "estimates there are noisy. Fewer lags or series would help."
        )
        yield Note("identification", text)


def _with_its_slopes(fits: RegimeFits, regime: int) -> tuple[slice, int]:
    """The rows with a regime's lag coefficients, and the fewest that an equation's rest on."""
    rows = fits.regimes[regime]
    if not fits.estimator.tied:
        return rows, rows.stop - rows.start
    values = fits.sharing.dynamics(fits.design.lags).T
    parts = [stretches(own, fits.regimes)[own[regime]] for own in values]
    rows = slice(max(part.start for part in parts), min(part.stop for part in parts))
    return rows, min(part.stop - part.start for part in parts)


def naming_notes(model: Model, fits: RegimeFits) -> Iterator[Note]:
    usual, settings = fits.scheme.shock_names(), model.specification
    numbered = [j for j, name in enumerate(model.found_names or usual) if name != usual[j]]
    if not numbered or settings.shock_names:
        return
    series = listed([fits.design.variables[j] for j in numbered], "or", limit=12)
    shocks = listed([f"shock {j + 1}" for j in numbered], limit=12)
    verb = "is numbered, not named" if len(numbered) == 1 else "are numbered, not named"
    text = (
        f"No shock belongs clearly to {series}{' in every regime' * bool(fits.cuts)}, so {shocks} "
        f"{verb}. Read the impact matrices, then label the shocks with shock_names or signs."
    )
    impacts = fits.parameters[..., fits.design.k :]
    if fits.scheme.statistical and fits.scheme.signs is None and better_labels(impacts):
        text += f" {BETTER_ORDER}"
    yield Note("identification", text)


def comparison_notes(fits: RegimeFits, comparisons: Sequence[Comparison]) -> Iterator[Note]:
    """Below ten periods a compared parameter, the test rejects far less often than its level."""
    if fits.estimator.tied:
        return
    n, lengths = fits.design.n, [rows.stop - rows.start for rows in fits.regimes]
    compared = n * (n + 1) // 2 + n * n * fits.design.lags * (not fits.estimator.common_slopes)
    pairs = [
        f"{pair.earlier} and {pair.later}"
        for pair in comparisons
        if pair.tests
        and pair.tests[0].p_value > 0.05
        and lengths[pair.earlier - 1] + lengths[pair.later - 1] < 10 * compared
    ]
    if pairs:
        text = (
            f"Regimes {'; '.join(pairs)} are short for comparing {compared} parameters, so the "
            "tests of equal responses and impacts are too cautious. Their failure to reject is "
            "weak evidence of equality."
        )
        yield Note("responses", text)


def assumption_notes(fitted: Fitted, comparisons: Sequence[Comparison]) -> Iterator[Note]:
    pairs = [pair for pair in comparisons if pair.assumed_equal.any()]
    if not pairs or not fitted.changes or fitted.fits.joint or fitted.source == "posterior":
        return
    text = (
        "The regimes share what did not change, so some of their responses are equal by "
        "assumption, but for the size of the shock. The p-values of those responses come from a "
        "model in which each regime has a VAR of its own"
    )
    if any(np.isnan(pair.p_values[pair.assumed_equal]).all() for pair in pairs):
        text += ", and there are none where a regime is too short for that"
    yield Note("responses", f"{text}.", "remark")


def slopes_test_notes(fits: RegimeFits, comparisons: Sequence[Comparison]) -> Iterator[Note]:
    """With under five periods a restriction, the LM test rejects about twice too often."""
    lengths = [rows.stop - rows.start for rows in fits.regimes]
    doubtful = [
        f"{pair.earlier} and {pair.later}"
        for pair in comparisons
        for test in pair.tests
        if test.name == "slopes"
        and 0.01 < test.p_value <= 0.05
        and lengths[pair.earlier - 1] + lengths[pair.later - 1] < 5 * (test.df or 0)
    ]
    if doubtful:
        text = (
            "With so many lag coefficients, the test that they are equal rejects too often. For "
            f"regimes {'; '.join(doubtful)} it only just rejects, so check it with bootstrap draws."
        )
        yield Note("responses", text)


def unbounded_notes(regimes: Sequence[Regime]) -> Iterator[Note]:
    if spans := [f"{r.first} to {r.last}" for r in regimes if np.isinf(r.irf_lower).any()]:
        text = (
            f"From {listed(spans)} the confidence sets are unbounded, because at this level the "
            "data cannot rule out that the shock leaves its own variable unmoved. Each is the "
            "whole line, or all of it but a gap. A lower coverage or a longer regime may bound "
            "them."
        )
        yield Note("responses", text)


def matching_notes(fits: RegimeFits, shock_names: Sequence[str]) -> Iterator[Note]:
    """The cursor marks the same dates, and the first analysis avoids a scheme that has them."""
    if not fits.scheme.statistical:
        return
    for cut, (before, after) in zip(fits.cuts, pairwise(fits.estimates), strict=True):
        if crossed := list(compress(shock_names, crossing(before.impact, after.impact))):
            text = (
                f"Across the break after {fits.design.timeline.date(cut)}, {listed(crossed)} are "
                "more like each other than like themselves, so their names may be swapped. Do not "
                "compare their responses across it."
            )
            yield Note("identification", text)


def sign_notes(fits: RegimeFits, shock_names: Sequence[str]) -> Iterator[Note]:
    for rows, labelling in zip(fits.regimes, fits.labellings, strict=False):
        span, variables = fits.design.timeline.span(rows), fits.design.variables
        if labelling.wrong:
            wrong = listed([f"{shock_names[j]} on {variables[i]}" for i, j in labelling.wrong])
            text = (
                f"From {span}, no order of the shocks gives the signs that you set. The closest "
                f"is shown, with the wrong sign for {wrong}; the shocks may not be the ones you "
                "have in mind."
            )
            yield Note("identification", text)
        elif not labelling.unique:
            text = (
                f"From {span}, several orders of the shocks give the signs that you set. Give "
                "more signs to choose one."
            )
            yield Note("identification", text)


def structure_notes(fits: RegimeFits, structure: JointStructure | None) -> Iterator[Note]:
    if structure and fits.joint and isinstance(fits.scheme, JointScheme):
        for text in fits.scheme.joint_cautions(fits.joint, structure.tests):
            yield Note("identification", text)
