"""The settings that all checks of a theory share."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

from pydantic import Field, field_validator

from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.settings import Criterion, Probability, as_tuple
from svarbp_core.svar.settings import Specification


class TheorySettings(Preparation):
    """Those that a VAR's specification has too are spelled as they are there."""

    lags: int | Criterion = Field(default=2, description="A number, or aic, hq or bic to choose it")
    max_lags: int | None = Field(default=None, ge=1, description="The most lags to choose from")
    trend: bool = Field(default=False, description="Add a linear trend to every regression")
    seasonal: bool = Field(default=False, description="Add seasonal dummies to every regression")
    exogenous: tuple[str, ...] = Field(
        default=(), description="Further series that enter every regression at lag 0"
    )
    breaks: Literal["auto"] | tuple[str, ...] = Field(
        default="auto", description="auto for unknown dates, or the last period of each old regime"
    )
    level: float = Field(
        default=0.05,
        ge=0.001,
        le=0.5,
        description="Chance of calling any stable regression unstable",
    )
    trim: float = Field(
        default=0.15, gt=0, lt=0.5, description="The share of the sample at each end without breaks"
    )
    max_breaks: int = Field(default=5, ge=1, le=50, description="The most breaks to date in each")
    clustering: bool = Field(
        default=True, description="Do not count volatility that comes and goes as a break"
    )
    set_level: Probability = Field(default=0.95, description="Coverage of the date sets")
    draws: int = Field(default=999, ge=99, le=20_000, description="Draws behind the p-values")
    seed: int = Field(default=0, ge=0, description="Seed of those draws")

    @field_validator("lags", mode="before")
    @classmethod
    def _lags(cls, value: Any) -> Any:
        return Specification._lags(value)

    @field_validator("breaks", mode="before")
    @classmethod
    def _dates(cls, value: Any) -> Any:
        if not (dates := Specification._dates(value)):
            raise ValueError("A theory is tested on breaks: give their dates, or auto")
        return dates

    @field_validator("exogenous", mode="before")
    @classmethod
    def _names(cls, value: Any) -> Any:
        return as_tuple(value)

    def idle(self) -> Iterator[tuple[Iterable[str], str]]:
        if isinstance(self.lags, int):
            yield ["max_lags"], "unless lags is aic, hq or bic"

    def specification(self, columns: tuple[str, ...] | None) -> Specification:
        """The reduced-form VAR in these series."""
        own = {"columns": columns, "scheme": "cholesky", "draws": 0}
        return Specification.checked(**dict(self) | own)
