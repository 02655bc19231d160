"""Sets the explanations of each equation against each other."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.resampling import Stream, generator
from svarbp_core.svar.changes.equations import Equations
from svarbp_core.svar.changes.questions import Question, Shift, cuts_of
from svarbp_core.svar.reduced.design import Design
from svarbp_core.svar.shapes import words
from svarbp_core.svar.shapes.gradual import gradual
from svarbp_core.svar.shapes.qll import qll_test
from svarbp_core.svar.shapes.records import (
    FEWEST_FOR_STABLE,
    NAMED_FROM,
    PRIOR,
    EquationShape,
    Shape,
)
from svarbp_core.svar.shapes.recurring import recurring
from svarbp_core.svar.shapes.regression import Regression, shares
from svarbp_core.svar.shapes.sudden import sudden

_INTERCEPT = "shift of the intercept"  # with the other regressors at their means


def equations_with(design: Design, changes: Sequence[Mapping[str, Any]]) -> Equations:
    """With the weights and the further lags that the errors need once these changes are allowed
    for. Omitted lags would pass for a regime that comes and goes."""
    shifts = [
        Shift(
            Question(change["part"], tuple(map(design.variables.index, change["series"]))),
            design.timeline.cuts([change["date"]])[0],
        )
        for change in changes
        if change["part"] in ("mean", "dynamics")
    ]
    return Equations.of(design).with_shifts(shifts).reweighted().reweighted().longer


def weighed(equations: Equations, i: int, seed: int) -> tuple[EquationShape, Outcome]:
    design, regression = equations.design, Regression.of(equations, i)
    name, found, time = design.variables[i], cuts_of(equations.shifts, [i]), design.timeline
    clock = (time.positions - time.positions[0] + 0.5) / (np.ptp(time.positions) + 1)
    *by_steps, cuts = sudden(regression, found)
    rivals: dict[Shape, Any] = {
        "stable": (0.0, np.zeros(regression.x.shape)),
        "sudden": by_steps,
        "gradual": gradual(regression, clock),
        "recurring": recurring(regression, found, generator(seed, Stream.SHAPES, i)),
    }
    evidence = {shape: factor for shape, (factor, _) in rivals.items()}
    chances = shares(np.array([evidence[shape] + np.log(PRIOR[shape]) for shape in PRIOR]))
    probabilities = dict(zip(PRIOR, chances.tolist(), strict=True))
    shape = max(PRIOR, key=probabilities.__getitem__)
    doubtful = shape == "stable" and (found or design.length < FEWEST_FOR_STABLE)
    if probabilities[shape] < NAMED_FROM or doubtful:
        shape = "unclear"
    paths = np.array([regression.coefficients(change) for _, change in rivals.values()])
    quantity, row = _most_changed(equations, i, np.tensordot(_if_changed(evidence), paths, 1))
    values = paths @ row
    if quantity == _INTERCEPT:
        values -= values[0]
    null = f"The mean and dynamics of {name} are constant"
    test = qll_test(f"qLL, {name}: mean and dynamics, weighted", null, regression.scores)
    record = EquationShape(
        series=name,
        shape=shape,
        evidence=evidence,
        probabilities=probabilities,
        description=words.description(name, shape, probabilities, time.dates(cuts), bool(found)),
        found=tuple(time.dates(found)),
        breaks=tuple(time.dates(cuts)),
        qll=test.statistic,
        p_value=test.p_value,
        quantity=quantity,
        paths=dict(zip(rivals, values, strict=True)),
    )
    return record, test


def _if_changed(evidence: Mapping[Shape, float]) -> Floats:
    """The probabilities given that something changed."""
    return shares(np.array([-np.inf if s == "stable" else v for s, v in evidence.items()]))


def unweighted_tests(design: Design) -> Iterator[Outcome]:
    """The test as published, in the user's own VAR by least squares."""
    equations = Equations.of(design)
    free = np.delete(equations.z, design.fixed, axis=0).T
    for name, errors in zip(design.variables, equations.errors.T[..., None], strict=True):
        null = f"All coefficients of {name} are constant"
        yield qll_test(f"qLL, {name}: all coefficients", null, free * errors)
        if design.constant and design.k > 1:
            null = f"The intercept of {name} is constant"
            yield qll_test(f"qLL, {name}: intercept", null, errors)


def _most_changed(equations: Equations, i: int, path: Floats) -> tuple[str, Floats]:
    """The words for the sum of coefficients whose path (T, k) moves the fit most, and the row that
    picks it. A regressor counts by what the others do not explain of it."""
    design = equations.design
    lagged, unit, rows = design.n * design.lags, np.eye(design.k), {}
    for j, other in enumerate(design.variables if lagged else ()):
        lags = "its own lags" if j == i else f"the lags of {other}"
        rows[f"sum of the coefficients on {lags}"] = unit[j : lagged : design.n].sum(axis=0)
    for column in sorted(set(range(lagged, design.k)) - set(design.fixed)):
        words = f"coefficient on {design.regressors[column]}"
        if design.constant and column == lagged:
            words = _INTERCEPT if design.k > 1 else "mean"
        rows[words] = unit[column]
    z = equations.z * equations.weights[:, i]
    picks = np.array(list(rows.values()))
    errors = np.linalg.norm(np.linalg.solve(np.linalg.qr(z.T).R.T, picks.T), axis=0)
    best = int(np.argmax((path @ picks.T).std(axis=0) / errors))
    return list(rows)[best], picks[best]
