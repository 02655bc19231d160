"""The restrictions of one regime, as conditions on the columns of a rotation.

With L the Cholesky factor of the errors' covariance, a shock's impact is L q for a unit vector q.
Each of its responses, and its value at each date, is then linear in q.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Booleans, Floats, Integers
from svarbp_core.errors import FitError
from svarbp_core.svar.identification.sign_sets.statements import Narrative, Restriction
from svarbp_core.svar.reduced.moving_average import impulse_responses
from svarbp_core.svar.reduced.ols import lag_sum, root_moduli

_SIGNS = {"+": 1, "-": -1, "0": 0}


@dataclass(frozen=True)
class Linear:
    """One shock's conditions: `rows` of the table that `Conditions.table` makes."""

    rows: Integers
    signs: Floats
    statements: Integers  # the one that each row comes from
    zeros: Integers

    def inequalities(self, table: Floats) -> Floats:
        return table[:, self.rows] * self.signs[:, None]


@dataclass(frozen=True)
class Episode:
    """A claim about a shock's contribution to the surprise in a variable."""

    statement: int
    shock: int
    variable: int
    periods: Integers  # among `Conditions.dated`
    claim: str

    def holds(self, responses: Floats, shocks: Floats) -> Booleans:
        """From responses [..., horizon, variable, shock] and shocks [..., dated period, shock]."""
        weights = responses[..., len(self.periods) - 1 :: -1, self.variable, :]
        sizes = np.abs(np.einsum("...hj,...hj->...j", weights, shocks[..., self.periods, :]))
        own, others = sizes[..., self.shock], np.delete(sizes, self.shock, axis=-1)
        if self.claim in ("largest", "smallest"):
            return own >= others.max(-1) if self.claim == "largest" else own <= others.min(-1)
        return own >= others.sum(-1) if self.claim == "overwhelming" else own <= others.sum(-1)


@dataclass(frozen=True)
class Conditions:
    statements: tuple[Restriction | Narrative, ...]
    n: int
    lags: int
    horizon: int
    long_run: bool  # whether any restriction is on the long run, which only a stable VAR has
    instrumented: int | None  # the shock whose impact is the errors' covariance with an instrument
    dated: Integers  # the regime's rows that narrative restrictions concern
    dated_signs: Floats  # [dated period, shock]; 0 where free
    shocks: tuple[Linear, ...]
    episodes: tuple[Episode, ...]

    @classmethod
    def of(
        cls,
        restrictions: Sequence[Restriction],
        narratives: Sequence[Narrative],
        variables: Sequence[str],
        lags: int,
        marks: Floats | None,
        instrumented: str | None = None,
    ) -> "Conditions":
        """`marks` has a column for each narrative: its number of periods on its rows, else 0."""
        names, n = shock_names(restrictions), len(variables)
        marks = np.zeros((0, len(narratives))) if marks is None else marks
        dated = np.flatnonzero(marks.any(axis=1))
        own = [
            (told, np.flatnonzero(column), column.max())
            for told, column in zip(narratives, marks[dated].T, strict=True)
            if column.any()
        ]
        steps = [response.step for rule in restrictions for response in rule.responses[-1:]]
        horizon = max([*(step or 0 for step in steps), *(len(p) - 1 for _, p, _ in own)])
        block = (horizon + 1) * n
        cells: list[dict[tuple[int, int], int]] = [{} for _ in names]  # row and sign: statement
        for number, rule in enumerate(restrictions):
            for series, step, cumulative in rule.responses:
                row = 2 * block if step is None else cumulative * block + step * n
                cell = row + variables.index(series), _SIGNS[rule.sign]
                cells[names.index(rule.shock)].setdefault(cell, number)
        episodes, dated_signs = [], np.zeros((len(dated), n))
        for number, (told, periods, length) in enumerate(own, len(restrictions)):
            if len(periods) < length:
                raise FitError(f"a break cuts through the episode {told.date}")
            shock = names.index(told.shock)
            if told.sign:
                dated_signs[periods, shock] = sign = _SIGNS[told.sign]
                for row in (periods - len(dated)).tolist():  # they are the last of the table
                    cells[shock].setdefault((row, sign), number)
            if told.series and told.contribution:
                variable = variables.index(told.series)
                episodes.append(Episode(number, shock, variable, periods, told.contribution))
        shocks = []
        for each in cells:
            (rows, signs), numbers = np.array(list(each)).T, np.array(list(each.values()))
            signed = signs != 0
            zeros = np.sort(rows[~signed])
            shocks.append(Linear(rows[signed], 1.0 * signs[signed], numbers[signed], zeros))
        return cls(
            statements=(*restrictions, *(told for told, _, _ in own)),
            n=n,
            lags=lags,
            horizon=horizon,
            long_run=None in steps,
            instrumented=names.index(instrumented) if instrumented else None,
            dated=dated,
            dated_signs=dated_signs,
            shocks=tuple(shocks),
            episodes=tuple(episodes),
        )

    def table(
        self, coefficients: Floats, factors: Floats, errors: Floats, covariances: Floats | None
    ) -> Floats:
        """[model, row, :] times q is a response, then a cumulated one, a long-run one, the shock's
        covariance with the instrument, and last a dated shock.

        `errors` are those of the dated periods, [model, period, variable], and `covariances` those
        of the errors with the instrument, [model, variable].
        """
        paths = impulse_responses(coefficients, factors, self.lags, self.horizon)
        parts = [part.reshape(len(paths), -1, self.n) for part in (paths, paths.cumsum(axis=1))]
        if self.long_run:
            gaps = np.eye(self.n) - lag_sum(coefficients, self.lags)
            parts.append(np.linalg.solve(gaps, factors))
        if covariances is not None:
            parts.append(np.linalg.solve(factors, covariances[..., None]).mT)
        if len(self.dated):
            parts.append(np.linalg.solve(factors, errors.mT).mT)
        return np.concatenate(parts, axis=1)

    def instrument(self, table: Floats) -> Floats:
        """[model, :]: the q of the instrumented shock, since no other is correlated with it."""
        row = table[:, -1 - len(self.dated)]
        return row / np.linalg.norm(row, axis=-1, keepdims=True)

    @property
    def widest(self) -> int:
        """The most rows of the table that one candidate needs."""
        whole = 2 * (self.horizon + 1) * self.n + len(self.dated) if self.episodes else 0
        return max(self.n, whole, *(len(own.rows) for own in self.shocks))

    def is_stable(self, coefficients: Floats) -> bool:
        return bool(root_moduli(coefficients, self.lags).max(initial=0) < 1)

    def responses_and_shocks(self, table: Floats, rotations: Floats) -> tuple[Floats, Floats]:
        turned, size = table @ rotations, (self.horizon + 1) * self.n
        shape = len(table), self.horizon + 1, self.n, self.n
        return turned[:, :size].reshape(shape), turned[:, table.shape[1] - len(self.dated) :]


def shock_names(restrictions: Sequence[Restriction]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(rule.shock for rule in restrictions))
