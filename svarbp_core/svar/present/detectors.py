"""What a monitor follows: for each part, the evidence at each period over its threshold."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.inference.resampling import bootstrap_threshold
from svarbp_core.series.calendar.frequencies import periods_per_year
from svarbp_core.svar.present import published, words
from svarbp_core.svar.present.clustering import Clustering
from svarbp_core.svar.present.one_step import OneStep
from svarbp_core.svar.present.scores import (
    SHORTEST_RUN,
    Scores,
    backward_windows,
    block_length,
    log_sizes,
)
from svarbp_core.text import spoken

OF_COEFFICIENTS = 0.8  # the share of the level; the rest is for volatility
# After the first span, the chance of a false alarm in a period falls as time to the power −_DECAY.
# All later spans together then add 1 / (_DECAY − 1) of the first one's chance.
_DECAY = 5
_IN_FIRST_SPAN = 1 - 1 / _DECAY
_VOLATILITY_WINDOWS = (3, 6, 12)
_PATHS = 1999


def first_span(index: pd.Index) -> int:
    """Five years, but from 20 to 260 periods."""
    return int(np.clip(5 * (periods_per_year(index) or 12), 20, 260))


def _rise(steps: OneStep) -> Floats:
    """(periods, 1): what the threshold of a squared t-ratio has risen by."""
    periods = np.arange(1, steps.design.length - steps.cut + 1)[:, None]
    return 2 * _DECAY * np.log(periods / first_span(steps.design.timeline.index)).clip(0)


@dataclass(frozen=True)
class Coefficients:
    """The stacked backward CUSUM of each equation's scores."""

    steps: OneStep
    scores: Scores
    threshold: float

    @classmethod
    def of(cls, steps: OneStep, level: float, random: np.random.Generator) -> "Coefficients":
        scores, span = Scores.of(steps), first_span(steps.design.timeline.index)
        windows = np.vstack([backward_windows(stop) for stop in range(1, span + 1)])
        null = scores.in_draws(span, windows, block_length(len(steps.earlier)), random)
        share = level * OF_COEFFICIENTS * _IN_FIRST_SPAN
        return cls(
            steps, scores, bootstrap_threshold(scores.strengths(null).max(axis=(1, 2)), share)
        )

    def evidence(self) -> dict[str, Floats]:
        steps, scores, rise = self.steps, self.scores, _rise(self.steps)
        ratios = np.zeros((len(rise), *scores.values.shape[1:]))
        for stop in range(SHORTEST_RUN, len(rise) + 1):
            ratios[stop - 1] = scores.ratios(steps.cut, backward_windows(stop))
        found = {"mean": ratios[..., 0] / (self.threshold + rise)}
        if scores.regressors:
            found["dynamics"] = ratios[..., 1:].max(axis=-1) / (
                self.threshold + scores.handicap + rise
            )
        return {part: np.sqrt(values) for part, values in found.items()}

    def explained(self, part: str, series: int, stop: int) -> tuple[str, str]:
        """Where the strongest run up to so many monitored periods began, and what it shows."""
        steps, scores, name = self.steps, self.scores, self.steps.design.variables[series]
        windows = [np.array([[start, stop]]) for start in range(stop - SHORTEST_RUN + 1)]
        ratios = np.array([scores.ratios(steps.cut, window)[series] for window in windows])
        ratios = ratios[:, :1] if part == "mean" else ratios[:, 1:]
        start, column = np.unravel_index(ratios.argmax(), ratios.shape)
        rows, timeline = slice(steps.cut + int(start), steps.cut + stop), steps.design.timeline
        span = timeline.labels[rows.start], timeline.date(rows.stop)
        if part == "mean":
            return span[0], words.off_forecast(name, steps.typical_error(series, rows), *span)
        sign = scores.values[rows, series, 1 + column].sum()
        return span[
            0
        ], f"{words.reaction(name, scores.regressors[column], sign)} from {spoken(span[0])}"


@dataclass(frozen=True)
class Volatility:
    """The errors' size over the last few periods, against what clustering would explain."""

    steps: OneStep
    usual: Floats
    ratios: Floats  # (windows, periods, n)
    threshold: float

    @classmethod
    def of(cls, steps: OneStep, level: float, random: np.random.Generator) -> "Volatility":
        clustering = Clustering.of(steps.shocks[steps.earlier])
        paths = np.array(
            list(clustering.futures(first_span(steps.design.timeline.index), _PATHS, random))
        )
        ratios, largest = [], np.zeros(_PATHS)
        own, drawn = (
            log_sizes(each, clustering.usual) for each in (steps.shocks[steps.cut :], paths)
        )
        for means, null in zip(_moving_means(own), _moving_means(drawn), strict=True):
            centre, spread = null.mean(axis=(0, 1)), null.std(axis=(0, 1))
            largest = np.maximum(largest, ((null.max(axis=0) - centre) / spread).max(axis=1))
            early = np.zeros((len(own) + 1 - len(means), own.shape[1]))
            ratios.append(np.vstack([early, (means - centre) / spread]).clip(0))
        share = level * (1 - OF_COEFFICIENTS) * _IN_FIRST_SPAN
        return cls(steps, clustering.usual, np.array(ratios), bootstrap_threshold(largest, share))

    def evidence(self) -> dict[str, Floats]:
        return {
            "volatility": self.ratios.max(axis=0) / np.sqrt(self.threshold**2 + _rise(self.steps))
        }

    def explained(self, part: str, series: int, stop: int) -> tuple[str, str]:
        steps, window = self.steps, _VOLATILITY_WINDOWS[self.ratios[:, stop - 1, series].argmax()]
        rows, timeline = slice(steps.cut + stop - window, steps.cut + stop), steps.design.timeline
        factor = np.abs(steps.shocks[rows, series]).mean() / self.usual[series]
        span = timeline.labels[rows.start], timeline.date(rows.stop)
        return span[0], (
            f"the errors of {steps.design.variables[series]} were {words.times_as_large(factor)} "
            f"as usual {words.stretch(*span)}"
        )


def _moving_means(values: Floats) -> Iterator[Floats]:
    sums = np.concatenate([np.zeros((1, *values.shape[1:])), values.cumsum(axis=0)])
    return ((sums[window:] - sums[:-window]) / window for window in _VOLATILITY_WINDOWS)


@dataclass(frozen=True)
class Published:
    """OLS-CUSUM, OLS-MOSUM or ME in each equation. The equations share the level."""

    steps: OneStep
    kind: str
    level: float
    share: float  # of the history, in a moving window

    def evidence(self) -> dict[str, Floats]:
        design, cut = self.steps.design, self.steps.cut
        paths = [
            published.process(self.kind, y, design.z, cut, int(self.share * cut))
            for y in design.y.T
        ]
        level = self.level / (design.n * paths[0].shape[1])
        critical = published.critical_value(self.kind, level, self.share)
        boundary = published.boundary(self.kind, critical, cut, design.length)
        part = "coefficients" if self.kind == "ME" else "mean"
        return {part: (np.abs(paths).max(axis=-1) / boundary).T}

    def explained(self, part: str, series: int, stop: int) -> tuple[None, str]:
        name = self.steps.design.variables[series]
        return None, f"the {self.kind} process of {name} crossed its boundary"
