"""The evidence that each period gives of a change in each equation, and its null distribution.

A shift in a mean leaves errors of one sign. A change in the dynamics leaves errors that move with
some regressor. Either makes the sum of a score drift away from zero; large shocks alone do not.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats, Integers
from svarbp_core.svar.present.kernel import largest_ratios
from svarbp_core.svar.present.one_step import BEND, OneStep, bounded
from svarbp_core.svar.reduced.design import Design

DRAWS = 1999
SHORTEST_RUN = 4  # periods; fewer errors of one sign cannot be told from large shocks
MEMORY = 8  # periods: the half-life of the average that a regressor is measured from
_LARGE = 10.0  # times its usual size: the most that one error counts as a sign of large shocks
_DYNAMICS_SHARE = 1 / 3  # of the false findings that the means are allowed


@dataclass(frozen=True)
class Scores:
    """For each equation a column for its mean, and then one for each of `regressors`."""

    values: Floats  # (T, n, 1 + regressors)
    variances: Floats  # the same: what each value's square is expected to be
    errors: Floats  # (T, n): standardised, and bounded more loosely, to tell large shocks by
    regressors: tuple[str, ...]
    earlier: Integers

    @classmethod
    def of(cls, steps: OneStep, memory: float = MEMORY) -> "Scores":
        names, movements = _movements(steps.design, memory)
        tight, loose = (bounded(steps.standardised, bend) for bend in (BEND, _LARGE))
        tight, loose = (each / each[steps.earlier].std(axis=0) for each in (tight, loose))
        factors = np.column_stack([np.ones(len(tight)), movements])[:, None, :]
        values, variances = (
            tight[..., None] * factors,
            np.isfinite(steps.sds)[..., None] * factors**2,
        )
        ordered = np.ascontiguousarray
        return cls(ordered(values), ordered(variances), ordered(loose), names, steps.earlier)

    def ratios(self, first: int, windows: Integers) -> Floats:
        """(n, 1 + regressors): the largest squared t-ratio over windows, counted from a row."""
        start = windows.min()
        rows = first + np.arange(start, windows.max())[None]
        return largest_ratios(self.values, self.variances, self.errors, rows, windows - start)[0]

    def in_every_window(self, length: int, windows: Integers) -> Floats:
        """The same for each earlier stretch of this length, as in Andrews (2003)."""
        rows = np.arange(len(self.earlier) - length + 1)[:, None] + np.arange(length)
        return self._earlier(rows, windows)

    def in_draws(
        self, length: int, windows: Integers, block: int, random: np.random.Generator
    ) -> Floats:
        """The same for stretches that are put together from blocks of earlier periods.

        The blocks give the scores' long-run variance with an error of its own, which each draw
        repeats: with few blocks the ratios are like Student's t.
        """
        count = len(self.earlier)
        starts = random.integers(count, size=(DRAWS, -(-length // block), 1))
        rows = (starts + np.arange(block)).reshape(DRAWS, -1)[:, :length] % count
        df = 1.5 * count / block
        return self._earlier(rows, windows) * (df / random.chisquare(df, DRAWS))[:, None, None]

    def _earlier(self, rows: Integers, windows: Integers) -> Floats:
        """The scores are centred, as they are if nothing changes."""
        drift = self.values[self.earlier].sum(axis=0) / (
            self.variances[self.earlier].sum(axis=0) + 1e-300
        )
        centred = self.values - drift * self.variances
        return largest_ratios(centred, self.variances, self.errors, self.earlier[rows], windows)

    @property
    def handicap(self) -> float:
        """What the dynamics' squared ratio must have over a mean's to be as rare by chance."""
        return float(2 * np.log(max(len(self.regressors), 1) / _DYNAMICS_SHARE))

    def strengths(self, ratios: Floats) -> Floats:
        """[..., equation, part]: the evidence on the mean and the dynamics, on one scale."""
        if not self.regressors:
            return ratios[..., :1]
        return np.stack([ratios[..., 0], ratios[..., 1:].max(axis=-1) - self.handicap], axis=-1)


def _movements(design: Design, memory: float) -> tuple[tuple[str, ...], Floats]:
    """Each series' first lag, the mean of its other lags, and the exogenous series that may break,
    each as a distance from its own recent past. A few periods cannot test more directions."""
    n, lags = design.n, design.lags
    lagged = design.z[:, : n * lags].reshape(design.length, lags, n)
    free = [column for column in design.exogenous if column not in design.fixed]
    names, columns = [design.regressors[column] for column in free], [design.z[:, free]]
    if lags:
        names += [f"the last value of {name}" for name in design.variables]
        columns.append(lagged[:, 0])
    if lags > 1:
        names += [f"earlier values of {name}" for name in design.variables]
        columns.append(lagged[:, 1:].mean(axis=1))
    table = pd.DataFrame(np.hstack(columns))
    if not names:
        return (), table.to_numpy()
    distances = table - table.ewm(halflife=memory).mean().shift()
    sizes = distances.abs().ewm(halflife=2 * memory).mean()
    return tuple(names), bounded((distances / sizes).fillna(0).to_numpy())


def block_length(count: int) -> int:
    """Long enough to keep the autocorrelation that too few lags leave in the errors."""
    return round(count**0.25)


def run_lengths(most: int) -> Integers:
    """From SHORTEST_RUN up, each about a quarter longer than the last."""
    lengths = np.unique((SHORTEST_RUN * 1.25 ** np.arange(60)).round().astype(np.int64))
    return lengths[lengths <= most]


def backward_windows(stop: int) -> Integers:
    """The windows that end at a row, as in Otto and Breitung's stacked backward CUSUM."""
    lengths = run_lengths(stop)
    return np.column_stack([stop - lengths, np.full(len(lengths), stop)])


def log_sizes(errors: Floats, usual: Floats) -> Floats:
    """[period, ..., series], less one period: how far each error lies from the one before it.

    A shift in the mean hardly changes that, and the logarithm and its bound keep one period from
    deciding.
    """
    return np.log1p((np.abs(np.diff(errors, axis=0)) / (np.sqrt(2) * usual)).clip(max=_LARGE))
