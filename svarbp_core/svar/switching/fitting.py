"""From a model to the result of `fit_switching`."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.execution import Executor, one_blas_thread
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.inference.result import Note, Remedy, chosen, unique
from svarbp_core.inference.size_limit import require_draws, whole_number
from svarbp_core.settings import as_tuple
from svarbp_core.svar.changes.volatility_path import peg_notes
from svarbp_core.svar.identification.estimate import FittedRegime
from svarbp_core.svar.identification.joint import JointFit, JointScheme
from svarbp_core.svar.identification.schemes.sign import Sign
from svarbp_core.svar.identification.sign_sets.each import rotated
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.ols import lag_sum, root_moduli
from svarbp_core.svar.switching.likelihood import Likelihood, Parameters
from svarbp_core.svar.switching.result import State, Switching
from svarbp_core.svar.switching.search import Starts, highest_peak
from svarbp_core.svar.switching.shocks import Fit, bootstrap
from svarbp_core.text import listed

SCHEMES = ("cholesky", "long-run", "ab", "volatility", "restrictions", "sign")
PARTS = ("mean", "dynamics", "covariance")
MOST_COEFFICIENTS, MOST_PERIODS, MOST_STARTS = 500, 20_000, 1000


def switching_of(
    model: Model, states: Any, switching: Any, starts: Any, initial: str, executor: Executor
) -> Switching:
    design, settings = model.design, model.specification
    count, starts = (
        whole_number("states", states, 2, 3),
        whole_number("starts", starts, 1, MOST_STARTS),
    )
    parts = tuple(
        PARTS[i] for i in sorted({chosen("switching", p, PARTS) for p in as_tuple(switching) or ()})
    )
    ergodic = bool(chosen("initial", initial, ("estimated", "ergodic")))
    _require_suited(model, parts, count)
    with one_blas_thread():
        likelihood = Likelihood.of(design, _columns(model, parts), "covariance" in parts, ergodic)
        if design.length < (needed := 2 * count * likelihood.fewest + design.k - likelihood.own):
            raise InputError(
                f"These {count} states need at least {needed} observations, and the sample has "
                f"{design.length}. Use fewer states or lags, or let less switch."
            )
        point, _, facts = highest_peak(likelihood, count, starts, settings.seed, executor)
        point = point.reordered(np.argsort(_ranks(model, likelihood.in_units(point), parts)))
        fit = Fit(design, likelihood, point, likelihood.states(point))
        try:
            parameters, joint = fit.identified(model.scheme)
        except FitError as error:
            raise FitError(f"The shocks of a state are not identified, because {error}.") from None
        drawn = np.empty((0, *parameters.shape))
        if settings.draws:
            drawn = bootstrap(fit, model.scheme, joint, settings.draws, settings.seed, executor)
        regimes = tuple(_state(model, fit, s, parameters[s], drawn[:, s]) for s in range(count))
        notes = [*_fit_notes(model, fit, regimes, facts), *_shock_notes(model, fit, joint)]
    if lost := settings.draws - len(drawn):
        text = f"The bands leave out {lost} of {settings.draws} samples that could not be fitted."
        notes.append(Note("responses", text))
    for number, state in enumerate(regimes, 1):
        if lost := len(drawn) - state.draws:
            text = f"In state {number}, {lost} draws have no shock that satisfies the restrictions."
            notes.append(Note("identification", text))
    n, height, free = design.n, fit.states.log_likelihood, likelihood.count(count)
    linear, charge = n * design.k + n * (n + 1) // 2, np.log(design.length)
    return Switching(
        variables=design.variables,
        regressors=design.regressors,
        shocks=model.shock_labels()[1],
        scheme=model.scheme.name,
        lags=design.lags,
        switching=parts,
        draws=len(drawn),
        dates=design.timeline.labels,
        log_likelihood=height,
        parameters=free,
        aic=2 * (free - height),
        bic=charge * free - 2 * height,
        linear_log_likelihood=likelihood.linear,
        linear_bic=charge * linear - 2 * likelihood.linear,
        transition=point.transition,
        initial=point.initial,
        probabilities=fit.probabilities,
        filtered=fit.states.filtered[likelihood.places],
        regimes=regimes,
        starts=facts,
        notes=unique([*model.notes, *notes, *peg_notes(design)]),
        _model=model,
        _ergodic=ergodic,
    )


def _require_suited(model: Model, parts: Sequence[str], count: int) -> None:
    design, scheme, settings = model.design, model.scheme, model.specification
    if not parts:
        raise InputError(f"Nothing switches. Name some of {listed(PARTS)} in switching.")
    if scheme.name not in SCHEMES or model.scheme_design().further is not None:
        raise InputError(
            "The switching VAR takes the schemes that read only the errors' covariance: cholesky, "
            "long-run, ab, volatility, restrictions, and sign without dated shocks or an "
            "instrument. Choose one of these."
        )
    model.check_scheme()
    if isinstance(scheme, JointScheme) and "covariance" not in parts:
        raise InputError(
            f"The {scheme.name} scheme needs a covariance that switches. Add it to switching."
        )
    if isinstance(scheme, Sign) and not settings.draws:
        raise InputError("The sign scheme is known only through its draws. Ask for 199, say.")
    if settings.rank is not None:
        raise InputError("The switching VAR is not fitted as a VECM. Leave rank out.")
    if design.n * design.k > MOST_COEFFICIENTS or design.length > MOST_PERIODS:
        raise InputError(
            f"The switching VAR takes at most {MOST_COEFFICIENTS} coefficients in a state and "
            f"{MOST_PERIODS:,} periods, and the model has {design.n * design.k:,} and "
            f"{design.length:,}. Use fewer lags or series, or a shorter sample."
        )
    sizes = design.n * (design.k + design.n), (settings.horizon + 1) * design.n**2
    require_draws(settings.draws, count, *sizes)


def _columns(model: Model, parts: Sequence[str]) -> list[int]:
    """The dynamics are the lags and the exogenous series that are not fixed."""
    design, lagged = model.design, model.design.n * model.design.lags
    dynamics = [*range(lagged), *(c for c in design.exogenous if c not in design.fixed)]
    if "mean" in parts and not design.constant:
        raise InputError("Without a constant the mean cannot switch. Take mean out of switching.")
    if "dynamics" in parts and not dynamics:
        raise InputError("Without lags the dynamics cannot switch. Take dynamics out of switching.")
    return [*(dynamics if "dynamics" in parts else ()), *([lagged] if "mean" in parts else ())]


def _ranks(model: Model, own: Parameters, parts: Sequence[str]) -> Floats:
    """The calmest state comes first; or else that with the highest forecast of the first series,
    or with its least persistence."""
    if "covariance" in parts:
        return np.linalg.slogdet(own.covariances)[1]
    if "mean" in parts:
        return -own.coefficients[:, 0] @ model.design.z.mean(axis=0)
    return lag_sum(own.coefficients, model.design.lags)[:, 0, 0]


def _state(model: Model, fit: Fit, state: int, parameters: Floats, drawn: Floats) -> State:
    design, responses, settings = model.design, model.responses(), model.specification
    ends = [0.5, (1 - settings.band_level) / 2, (1 + settings.band_level) / 2]
    n, irf, sets = design.n, responses(parameters), isinstance(model.scheme, Sign)
    if isinstance(model.scheme, Sign):
        random = generator(settings.seed, Stream.SWITCHING, 2)
        drawn = rotated(model.scheme.rules, design.lags, drawn, random)
        drawn = drawn[~np.isnan(drawn[:, 0, -1])]
        parameters = np.hstack([parameters[:, :-n], np.median(drawn[..., -n:], axis=0)])
    bands = np.quantile(responses(drawn), ends, axis=0) if len(drawn) else [irf * np.nan] * 3
    irf = bands[0] if sets else irf
    likeliest, spells, first = fit.probabilities.argmax(axis=1), [], 0
    for own, rows in groupby(likeliest):
        stop = first + len(list(rows))
        if own == state:
            spells.append((design.timeline.labels[first], design.timeline.labels[stop - 1]))
        first = stop
    stay, labels = fit.point.transition[state, state], model.shock_labels()[0]
    return State(
        share=float(fit.probabilities[:, state].mean()),
        duration=float(1 / (1 - stay)) if stay < 1 - 1e-6 else np.inf,
        spells=tuple(spells),
        coefficients=parameters[:, :-n],
        covariance=fit.likelihood.in_units(fit.point).covariances[state],
        impact=labels.apply(parameters[:, -n:][:, : len(labels.order)]),
        irf=irf,
        irf_lower=bands[1] + irf - bands[0],
        irf_upper=bands[2] + irf - bands[0],
        draws=len(drawn),
        largest_root=float(root_moduli(parameters, design.lags).max(initial=0)),
    )


def _fit_notes(model: Model, fit: Fit, regimes: Sequence[State], starts: Starts) -> Iterator[Note]:
    if starts.reached == 1 and starts.tried > 1:
        text = (
            f"Only one of {starts.tried} starts reached this peak of the likelihood, so a higher "
            "one may have been missed. Use more starts."
        )
        more = min(5 * starts.tried, MOST_STARTS)
        yield Note("breaks", text, "caution", Remedy(f"Use {more} starts", {"starts": more}))
    if starts.degenerate > starts.tried / 2:
        text = (
            f"In {starts.degenerate} of {starts.tried} starts a state collapsed onto a few "
            "periods, and these were discarded. Look for outliers, or use fewer states."
        )
        yield Note("breaks", text)
    for number, state in enumerate(regimes, 1):
        if len(state.spells) < 2:
            seen = (
                "holds only from {} to {}".format(*state.spells[0])
                if state.spells
                else "is never the likeliest"
            )
            text = f"State {number} {seen}, so its duration is hardly known, and it may not recur."
            yield Note("breaks", text)
        if state.largest_root >= 1:
            text = (
                f"The VAR of state {number} is not stable (its largest root is "
                f"{state.largest_root:.3f}). Its responses assume that the state lasts, so read "
                "only the nearer horizons."
            )
            if model.scheme.needs_stability:
                raise FitError(
                    f"The VAR of state {number} is not stable, so it has no long-run effects. Use "
                    "growth rates, or another scheme."
                )
            yield Note("responses", text)


def _shock_notes(model: Model, fit: Fit, joint: JointFit | None) -> Iterator[Note]:
    scheme, names, forms = model.scheme, model.own_shock_names(), fit.reduced_forms()
    likeliest = fit.probabilities.argmax(axis=1)
    if isinstance(scheme, Sign) or min(len(form.residuals) for form in forms) <= model.design.n:
        return
    if isinstance(scheme, JointScheme) and joint:
        shocks = [
            f.residuals @ np.linalg.inv(b).T for f, b in zip(forms, joint.impacts, strict=True)
        ]
        for text in scheme.joint_cautions(joint, scheme.tests(joint, shocks, names)):
            yield Note("identification", text)
        return
    for state, form in enumerate(forms):
        rows = fit.design.rows(likeliest == state)
        for text in scheme.cautions(
            FittedRegime(rows, scheme.given_slopes(form), form.residuals), names
        ):
            yield Note("identification", f"State {state + 1}: {text}")
