"""Moves one break through the dates between its neighbours, and fits the two regimes beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.svar.cursor.window import Window
from svarbp_core.svar.identification.estimate import Estimate, FittedRegime
from svarbp_core.svar.identification.matching import Relabelling, crossing, match_columns
from svarbp_core.svar.identification.naming import named_shocks, own_shocks
from svarbp_core.svar.model import Model
from svarbp_core.svar.reduced.ols import root_moduli

JUMP = 0.3  # of an error's s.d.: an impact that moves more from one date to the next has jumped
_CHUNK = 60


@dataclass(frozen=True)
class Sweep:
    """Arrays run over [date, before and after, ...], with NaN where `failures` gives a reason.

    The shocks are in the order of the estimates' columns. At `dates[start]` they are those of
    `fit_regimes`, and from there each follows the same shock at the neighbouring date.
    """

    dates: tuple[str, ...]
    start: int
    first: str  # period of the regime before
    last: str  # period of the regime after
    parameters: Floats  # [..., n, k + n]
    roots: Floats  # the largest modulus
    measure: str | None  # of the strengths
    strengths: Floats  # [..., shock]
    weak: Booleans  # [..., shock]
    crossed: Booleans  # [date, shock]: before the date it is more like another shock after it
    misnamed: Booleans  # [date, shock]: it is named after a series, but not its shock there
    unidentified: Booleans  # the scheme lacks what it needs there, such as its instrument
    shocks: tuple[str, ...]
    failures: dict[int, str]

    def doubtful(self) -> Booleans:
        """The dates at which the page marks some shock as weakly identified."""
        return np.asarray(self.weak.any(axis=(1, 2)) | self.crossed.any(axis=1))

    def jumps(self) -> Booleans:
        """Whether some impact jumps on the way from each date to the next."""
        impacts = self.parameters[..., -self.parameters.shape[2] :]
        sizes = np.linalg.norm(impacts, axis=-1, keepdims=True)
        moves = np.abs(np.diff(impacts, axis=0)) / np.maximum(sizes[1:], sizes[:-1])
        return np.asarray((moves[..., : self.weak.shape[-1]] > JUMP).any(axis=(1, 2, 3)))


@dataclass(frozen=True)
class _Side:
    estimate: Estimate
    root: float
    measure: str | None
    strengths: Floats
    weak: Booleans

    def relabelled(self, change: Relabelling) -> "_Side":
        moved = self.estimate.relabelled(change)
        order = change.order
        return replace(self, estimate=moved, strengths=self.strengths[order], weak=self.weak[order])


def sweep_of(window: Window, executor: Executor, every: int = 1, to_the_end: bool = False) -> Sweep:
    model, design, cuts = window.model, window.design, window.cuts(to_the_end)
    cuts = [cut for i, cut in enumerate(cuts) if (i - cuts.index(window.start)) % every == 0]
    size = _CHUNK if window.quick else 8
    chunks = [cuts[i : i + size] for i in range(0, len(cuts), size)]
    label = "Fitting the regimes at each date"
    found = [each for part in executor.map(partial(_fit, window), chunks, label) for each in part]
    failures = {i: each for i, each in enumerate(found) if isinstance(each, str)}
    pairs = {i: each for i, each in enumerate(found) if not isinstance(each, str)}
    start, shocks = cuts.index(window.start), len(model.scheme.shock_names())
    crossed, names = np.zeros((len(cuts), shocks), dtype=bool), model.scheme.shock_names()
    misnamed = crossed.copy()
    if model.scheme.statistical and pairs:
        anchors = call(executor, label, partial(_anchors, window))
        _keep_identities(pairs, start, list(anchors[window.place : window.place + 2]))
        names = named_shocks(model.scheme, anchors)
        for i, (before, after) in pairs.items():
            crossed[i] = crossing(before.estimate.impact, after.estimate.impact)
            if model.scheme.named_by_data:
                impacts = np.array([before.estimate.impact, after.estimate.impact])
                misnamed[i] = own_shocks(anchors) & ~own_shocks(impacts)
    parameters = np.full((len(cuts), 2, design.n, design.k + design.n), np.nan)
    roots, strengths = np.full((len(cuts), 2), np.nan), np.full((len(cuts), 2, shocks), np.nan)
    weak = np.zeros(strengths.shape, dtype=bool)
    for i, pair in pairs.items():
        for s, side in enumerate(pair):
            parameters[i, s], roots[i, s] = side.estimate.parameters, side.root
            strengths[i, s], weak[i, s] = side.strengths, side.weak
    return Sweep(
        dates=tuple(design.timeline.dates(cuts)),
        start=start,
        first=design.timeline.labels[0],
        last=design.timeline.labels[-1],
        parameters=parameters,
        roots=roots,
        measure=next(
            (side.measure for pair in pairs.values() for side in pair if side.measure), None
        ),
        strengths=strengths,
        weak=weak,
        crossed=crossed,
        misnamed=misnamed,
        unidentified=np.isnan(parameters[..., 0, -1]) & ~np.isnan(roots),
        shocks=names,
        failures=failures,
    )


def _fit(window: Window, cuts: Sequence[int]) -> list[list[_Side] | str]:
    found: list[list[_Side] | str] = []
    for cut in cuts:
        try:
            found.append([_side(window.model, regime) for regime in window.beside(cut)])
        except InputError as error:
            text = str(error)  # a scheme's own reason reads on from "because"
            found.append(text if text.endswith(".") else f"The fit failed, because {text}.")
    return found


def _side(model: Model, regime: FittedRegime) -> _Side:
    estimate, shocks = regime.estimate, len(model.scheme.shock_names())
    root = float(root_moduli(estimate.coefficients, model.design.lags).max(initial=0))
    bare = Estimate(estimate.parameters)  # all that has to travel back from a worker
    if estimate.identified and (strength := model.scheme.strength(regime)):
        return _Side(bare, root, *strength)
    return _Side(bare, root, None, np.full(shocks, np.nan), np.zeros(shocks, dtype=bool))


def _anchors(window: Window) -> Floats:
    """The impact matrices of all regimes at the start, whose order and signs the two sides take."""
    return np.array([each.impact for each in window.all_regimes(window.start).estimates])


def _keep_identities(pairs: dict[int, list[_Side]], start: int, anchors: list[Floats]) -> None:
    """Walk outwards from the start, and match each side's shocks to those one date nearer."""
    for walk in ([i for i in pairs if i >= start], [i for i in reversed(pairs) if i < start]):
        references = anchors
        for i in walk:
            pairs[i] = [
                side.relabelled(match_columns(side.estimate.impact, reference))
                for side, reference in zip(pairs[i], references, strict=True)
            ]
            references = [side.estimate.impact for side in pairs[i]]
