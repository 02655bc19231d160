"""What a search is asked to do."""

from dataclasses import dataclass

from svarbp_core.series.calendar.periods import frequency_of
from svarbp_core.svar.changes.family import Level
from svarbp_core.svar.changes.questions import Question
from svarbp_core.svar.model import Model

_TWO_YEARS = {"annual": 2, "quarterly": 8, "monthly": 24, "weekly": 104, "daily": 500}
_ROWS_PER_SERIES = 10  # from which correlations or impacts can be told
_FEWEST = 8  # rows from which a volatility can be told


@dataclass(frozen=True)
class Rules:
    """The shortest regimes are numbers of rows. `shortest` is the trimming, which bounds the tests
    but not the dates: a change that is found is dated wherever its regimes can be estimated."""

    level: Level
    coverage: float  # of the date sets
    seed: int
    shortest: int
    shortest_slopes: int
    shortest_volatility: int
    most: int  # changes in the coefficients of one equation
    nearest: int  # to an end of the sample that a mean is tested
    estimable_slopes: int
    estimable_matrix: int  # for correlations and relative impacts

    @classmethod
    def of(cls, model: Model, precise: bool = True) -> "Rules":
        design, settings = model.design, model.specification
        shortest = max(int(settings.trim * design.length + 1e-9), 2 * design.n + 2)
        undated = min(design.length // 25, _TWO_YEARS["monthly"])
        two_years = _TWO_YEARS.get(frequency_of(design.timeline.index) or "", undated)
        nearest, slopes = min(max(two_years, 2), shortest), 3 * design.k // 2 + design.n
        matrix = max(_ROWS_PER_SERIES * design.n, nearest)
        if model.weighted:
            matrix = max(matrix, model.scheme.residuals_needed(design.n))
        return cls(
            level=Level(settings.level, 1 + bool(design.k), precise),
            coverage=settings.set_level,
            seed=settings.seed,
            shortest=shortest,
            shortest_slopes=max(shortest, slopes),
            shortest_volatility=max(min(two_years, shortest), _FEWEST),
            most=settings.max_breaks,
            nearest=nearest,
            estimable_slopes=max(slopes, nearest),
            estimable_matrix=min(matrix, shortest),
        )

    def shortest_dated(self, question: Question) -> int:
        """The shortest regime that the date of such a change may leave."""
        if question.kind in ("persistence", "dynamics"):
            return self.estimable_slopes
        if question.kind == "mean":
            return max(self.nearest // 4, 2)
        return self.shortest_volatility if question.kind == "volatility" else self.estimable_matrix
