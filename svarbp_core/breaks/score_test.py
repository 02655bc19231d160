"""The calibrated test of no break: sup-LM statistics with a bootstrap p-value."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.breaks.score_kernel import sup_lm
from svarbp_core.errors import FitError
from svarbp_core.identify.gmm import independent_components
from svarbp_core.var.bootstrap import Bootstrap, Stream, generator
from svarbp_core.var.clustering import Clustering
from svarbp_core.var.design import Design
from svarbp_core.var.hypotheses import Outcome
from svarbp_core.var.ols import whiten

NullModel = Callable[[np.random.Generator], Design]

# The statistics of `sup_lm`, and the share of the level that each gets.
_PARTS = {"slopes": 0.4, "slopes, episode": 0.1, "covariance": 0.4, "covariance, episode": 0.1}
_NULL = "Slopes and error covariance are constant"
_ENOUGH = 30  # draws beyond the statistic, after which the p-value is known well enough


@dataclass(frozen=True)
class ScoreTest:
    design: Design
    shortest: int
    clustering: bool  # whether the null allows volatility to come and go
    draws: int  # at most
    seed: int

    def __call__(self, rows: slice) -> Outcome:
        """Test these rows, and name the part of the test with the strongest evidence.

        Slopes and covariance are tested apart, because clustering widens the null law of the
        second alone. Each part gets the sequential p-value of Besag and Clifford (1991), and
        they share the level by a weighted Šidák correction.
        """
        part = self.design.rows(rows)
        statistics = self._statistics(part)
        try:
            if np.isnan(statistics).any():
                raise FitError("the series or their scores are collinear there")
            p_values = self._p_values(statistics, self._null_model(part), rows)
        except FitError as error:
            return Outcome.invalid("sup-LM", _NULL, str(error))
        shares = np.array(list(_PARTS.values()))
        corrected = 1 - (1 - p_values) ** (1 / shares)
        best = int(np.argmin(corrected))
        name = f"sup-LM ({list(_PARTS)[best]})"
        return Outcome(name, _NULL, float(statistics[best]), float(corrected[best]))

    def _p_values(self, statistics: Floats, draw: NullModel, rows: slice) -> Floats:
        used, beyond = np.zeros(len(_PARTS)), np.zeros(len(_PARTS))
        for number in range(self.draws):
            random = generator(self.seed, Stream.BREAK_TEST, rows.start, rows.stop, number)
            values = self._statistics(draw(random))
            counting = (beyond < _ENOUGH) & ~np.isnan(values)
            used += counting
            beyond += counting & (values >= statistics)
            if beyond.min() == _ENOUGH:
                return beyond / used
        if used.max() < 0.9 * self.draws:
            raise FitError("the VAR fitted there is explosive, so it cannot be simulated")
        return np.where(beyond == _ENOUGH, beyond / used, (beyond + 1) / (used + 1))

    def _statistics(self, part: Design) -> Floats:
        try:
            return sup_lm(part.y, part.z, part.n * part.lags, self.shortest)
        except np.linalg.LinAlgError:
            return np.full(len(_PARTS), np.nan)

    def _null_model(self, part: Design) -> NullModel:
        bootstrap = Bootstrap.of(part)
        if not self.clustering:
            return bootstrap.draw
        components = independent_components(whiten(bootstrap.residuals))
        loadings: Floats = components.T @ bootstrap.residuals / part.length
        volatility = Clustering.fit(components)
        return lambda random: bootstrap.path(volatility.draw(random) @ loadings)
