"""Every setting of an equation, with its default. Python, the command and the page share it."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

from pydantic import Field, field_validator

from svarbp_core.series.calendar.typed import typed_dates
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.settings import Probability, as_tuple

Rule = Literal["bic", "hq", "plain-bic", "lwz", "kt", "sequential", "udmax", "wdmax"]
MOST_BREAKS = 50


class EquationSpecification(Preparation):
    """The settings of an equation, on top of those that prepare its series."""

    y: str = Field(description="The series to explain")
    x: tuple[str, ...] = Field(
        default=(), description="Regressors: gap, a lag gap(-1), a lead gap(+1), or gap(-1..-4)"
    )
    lags: int = Field(default=0, ge=0, le=400, description="Lags of y to add to the regressors")
    constant: bool = Field(default=True, description="Include a constant")
    trend: bool = Field(default=False, description="Add a linear trend")
    seasonal: bool = Field(default=False, description="Add seasonal dummies")
    fixed: tuple[str, ...] = Field(
        default=(),
        description="Regressors whose coefficients do not break; also constant, trend or seasonal",
    )

    endogenous: tuple[str, ...] = Field(default=(), description="Regressors to instrument (2SLS)")
    instruments: tuple[str, ...] = Field(
        default=(), description="Instruments, beside the exogenous regressors"
    )
    first_stage_breaks: int | Literal["auto"] = Field(
        default="auto", description="auto, or the number of breaks in each first stage"
    )
    first_stage_select: Rule | None = Field(
        default=None, description="What chooses that number, if not the equation's own rule"
    )
    first_stage_trim: float = Field(
        default=0.15, gt=0, lt=0.5, description="The trimming of the first stages"
    )

    function: Literal["linear", "lstar", "estar", "exponential", "power"] = Field(
        default="linear", description="The form of the equation"
    )
    transition: str | None = Field(
        default=None, description="What a nonlinear form depends on; by default y's first lag"
    )

    breaks: int | Literal["auto"] = Field(
        default="auto", description="auto, or the number of breaks"
    )
    dates: tuple[str, ...] = Field(
        default=(), description="Break dates to impose and test: the last period of each old regime"
    )
    select: Rule = Field(default="bic", description="What chooses the number of breaks")
    trim: float = Field(
        default=0.15, gt=0, lt=0.5, description="The shortest regime, as a share of the sample"
    )
    min_length: int | None = Field(
        default=None, ge=1, description="The shortest regime in observations, in place of trim"
    )
    max_breaks: int = Field(
        default=5, ge=1, le=MOST_BREAKS, description="The most breaks to look for"
    )
    level: float = Field(default=0.05, ge=0.005, le=0.5, description="Level of the break tests")
    set_level: Probability = Field(default=0.95, description="Coverage of date sets and intervals")
    error_variance: Literal["robust", "regime", "constant", "hac"] = Field(
        default="robust",
        description="What tests, date sets and standard errors assume of the error variance",
    )
    kernel: Literal["quadratic-spectral", "bartlett"] = Field(
        default="quadratic-spectral", description="The kernel of HAC estimates"
    )
    bandwidth: float | None = Field(
        default=None, gt=0, description="The bandwidth of HAC estimates; by default automatic"
    )
    prewhiten: bool = Field(default=True, description="Prewhiten HAC estimates with a VAR(1)")
    draws: int | None = Field(
        default=None,
        ge=0,
        le=100_000,
        description="Bootstrap draws for the break tests, whose p-values then also choose the "
        "number of breaks if a test does. By default HAC tests get 199, for comparison only",
    )
    seed: int = Field(default=0, ge=0, description="Seed of those draws")

    def idle(self) -> Iterator[tuple[Iterable[str], str]]:
        if self.error_variance != "hac":
            yield ["kernel", "bandwidth", "prewhiten"], "unless error_variance is hac"
        if not self.endogenous:
            stages = ["first_stage_breaks", "first_stage_select", "first_stage_trim"]
            yield stages, "without endogenous regressors"
        if self.function == "linear":
            yield ["transition"], "unless function names a nonlinear form"

    @field_validator("draws")
    @classmethod
    def _enough_draws(cls, draws: int | None) -> int | None:
        if draws and draws < 19:
            raise ValueError("Use 0 for no bootstrap, or at least 19; 199 is usual")
        return draws

    @field_validator("x", "fixed", "endogenous", "instruments", mode="before")
    @classmethod
    def _terms(cls, value: Any) -> Any:
        return tuple(map(str, as_tuple(value) or ()))

    @field_validator("dates", mode="before")
    @classmethod
    def _dates(cls, value: Any) -> Any:
        return typed_dates(value)

    @field_validator("breaks", "first_stage_breaks", mode="before")
    @classmethod
    def _count(cls, value: Any) -> Any:
        text = str(value).strip().lower().removesuffix(".0")
        if text in ("auto", "none"):
            return text if text == "auto" else 0
        if not text.isdecimal() or len(text) > 9:
            raise ValueError("Give auto or a whole number; break dates go in dates (--dates)")
        return int(text)
