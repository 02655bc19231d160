"""Every setting of the tests for a system, with its default. Python and the command share it."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

from pydantic import Field, field_validator

from svarbp_core.errors import InputError
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.settings import Probability, as_tuple

MOST_BREAKS = 10


class SystemSpecification(Preparation):
    """The settings of a system of equations, on top of those that prepare its series."""

    lags: int | None = Field(
        default=None,
        ge=0,
        le=60,
        description="Lags of all the series in every equation; 2 for a VAR and 0 with equations",
    )
    exogenous: tuple[str, ...] = Field(
        default=(), description="Further regressors of every equation, such as oil or oil(-1..-4)"
    )
    equations: tuple[str, ...] = Field(
        default=(),
        description="Equations with their own regressors, in place of a VAR: y ~ x + y(-1..-2)",
    )
    constant: bool = Field(default=True, description="Include a constant")
    trend: bool = Field(default=False, description="Add a linear trend")
    seasonal: bool = Field(default=False, description="Add seasonal dummies")

    breaking: tuple[str, ...] = Field(
        default=("all",),
        description="The coefficients that break: all, none, constant, trend, seasonal, lags, a "
        "series or one of its lags; write 'inflation: lags' for one equation alone",
    )
    covariance: bool = Field(default=True, description="The covariance of the errors breaks too")
    breaks: int | Literal["auto"] = Field(
        default="auto", description="auto, or the number of breaks"
    )
    covariance_breaks: int | None = Field(
        default=None,
        ge=0,
        le=MOST_BREAKS,
        description="A number of covariance breaks with dates of their own; breaks then counts "
        "those of the coefficients",
    )
    trim: float = Field(
        default=0.15, ge=0.02, lt=0.5, description="The shortest regime, as a share of the sample"
    )
    max_breaks: int = Field(
        default=3, ge=1, le=MOST_BREAKS, description="The most breaks to look for"
    )
    level: float = Field(default=0.05, ge=0.005, le=0.5, description="Level of the tests")
    set_level: Probability = Field(default=0.95, description="Coverage of each break's date set")
    draws: int = Field(
        default=199, ge=0, le=100_000, description="Bootstrap draws; 0 for asymptotic tests alone"
    )
    bootstrap: Literal["residual", "block", "wild"] = Field(
        default="residual",
        description="How errors are drawn; wild keeps changes in volatility, and so serves only "
        "the tests of the coefficients alone",
    )
    seed: int = Field(default=0, ge=0, description="Seed of the bootstrap")

    @field_validator("exogenous", "equations", "breaking", mode="before")
    @classmethod
    def _texts(cls, value: Any) -> Any:
        return tuple(map(str, as_tuple(value) or ()))

    @field_validator("breaks", mode="before")
    @classmethod
    def _count(cls, value: Any) -> Any:
        text = str(value).strip().lower()
        if text == "auto":
            return text
        if text not in ("none", *map(str, range(MOST_BREAKS + 1))):
            raise ValueError(f"Give auto, or a whole number up to {MOST_BREAKS}")
        return 0 if text == "none" else int(text)

    def idle(self) -> Iterator[tuple[Iterable[str], str]]:
        if not self.draws:
            yield ["bootstrap"], "without draws"

    def check(self) -> None:
        """Refuse settings that contradict each other."""
        if self.covariance_breaks is not None and self.breaks == "auto":
            raise InputError(
                "With covariance_breaks, give breaks as a number too: it counts the breaks in the "
                "coefficients, and may be 0."
            )
        if self.covariance_breaks and not self.covariance:
            raise InputError("covariance is off, yet covariance_breaks is set. Drop one of them.")
        if self.covariance_breaks == 0 and self.breaks == 0:
            raise InputError("There is no break to test. Raise breaks or covariance_breaks.")
        if self.equations and self.columns:
            raise InputError("The equations name their own series. Leave out columns.")
        if self.bootstrap == "wild" and self.covariance and self.covariance_breaks is None:
            raise InputError(
                "The wild bootstrap keeps any break in the covariance, so it cannot test for one. "
                "Turn covariance off (--no-covariance), or use the residual or block bootstrap."
            )
        if 0 < self.draws < 1 / self.level - 1:
            raise InputError(
                f"With {self.draws} draws no test can reject at the level {self.level:g}. Use at "
                f"least {round(1 / self.level)} draws, or 0 for the asymptotic tests alone."
            )
