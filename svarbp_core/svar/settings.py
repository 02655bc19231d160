"""Every setting of an analysis, with its default. Python, the commands and pages share it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from svarbp_core.series.calendar.typed import typed_dates
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.settings import Criterion, Probability, as_pairs, as_tuple
from svarbp_core.svar.given_change import GivenChange, given_changes
from svarbp_core.svar.identification.options import series_settings, settings_read
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.identification.table import SCHEMES, SchemeSettings
from svarbp_core.typed_text import require_few

FEWEST_DRAWS = 19
# The settings whose defaults `explore` and a new analysis in the dashboard do not use.
CHOSEN_FROM_DATA = ("lags", "scheme", "weighting", "procedure", "shock_size")


class _Var(Preparation):
    """These come before the schemes' own settings in every list."""

    lags: int | Criterion = Field(default=2, description="A number, or aic, hq or bic to choose it")
    max_lags: int | None = Field(
        default=None, ge=1, description="The most lags that a criterion may choose"
    )
    constant: bool = Field(default=True, description="Give each equation a constant")
    trend: bool = Field(default=False, description="Add a linear trend to the constant")
    seasonal: bool = Field(default=False, description="Add seasonal dummies")
    exogenous: tuple[str, ...] = Field(
        default=(), description="Series that enter each equation at lag 0"
    )
    fixed: tuple[str, ...] = Field(
        default=(), description="Exogenous series whose coefficients never break"
    )
    units: tuple[tuple[str, str], ...] = Field(
        default=(), description="The unit of a change in a series, such as 'rate=percentage points'"
    )
    scheme: str = Field(default="reflection", description="How the shocks are identified")


class Specification(SchemeSettings, _Var):
    """The settings of an analysis, on top of those that prepare its series."""

    slopes: Literal["separate", "common"] | None = Field(
        default=None,
        description="Whether regimes share their slopes; by default only under volatility",
    )
    weighting: Literal["none", "volatility"] = Field(
        default="none",
        description="Weight the estimates by each error's volatility path; with separate dates, a "
        "change in volatility then starts no regime",
    )
    own_lags: bool = Field(
        default=False, description="Take a regime's lags from its own first periods"
    )
    rank: int | None = Field(
        default=None, ge=0, description="The cointegration rank, to fit the regimes as VECMs"
    )
    beta: str | None = Field(
        default=None,
        description="Restrictions that identify the cointegrating vectors: a row for each, as "
        "'1 -1 0; 0 * 1', or equations, as 'beta[x, 1] = 1; beta[y, 1] + beta[z, 1] = -1'",
    )
    restricted_constant: bool = Field(
        default=False, description="Keep a VECM's constant inside the cointegrating relations"
    )

    breaks: Literal["auto"] | tuple[str, ...] = Field(
        default="auto", description="auto, none, or the last period of each old regime"
    )
    changes: tuple[GivenChange, ...] = Field(
        default=(),
        description="Dates and what breaks at each, as '1979Q3 volatility of rate; 1984Q1 mean'. "
        "The parts are mean, dynamics, impact, volatility and correlation, and the regimes share "
        "the rest",
    )
    procedure: Literal["calibrated", "separate", "published"] = Field(
        default="calibrated", description="How the number and dates of breaks are found"
    )
    level: float = Field(default=0.05, ge=0.001, le=0.5, description="Level of the break tests")
    trim: float = Field(
        default=0.2, gt=0, lt=0.5, description="The shortest regime, as a share of the sample"
    )
    max_breaks: int = Field(default=5, ge=1, le=50, description="The most breaks to look for")
    clustering: bool = Field(
        default=True, description="Do not count volatility that comes and goes as a break"
    )
    skip_outliers: bool = Field(
        default=True, description="Date the breaks without outliers that dominate the errors"
    )
    set_level: Probability = Field(default=0.95, description="Coverage of the date sets")
    error_variance: Literal["robust", "regime", "constant"] = Field(
        default="robust", description="What an equation's date set assumes of its error variance"
    )

    horizon: int = Field(default=24, ge=0, le=400, description="The last horizon of the responses")
    cumulate: bool | tuple[str, ...] = Field(
        default=False, description="Cumulate the responses of all variables, or of those named"
    )
    shock_size: Literal["sd", "unit"] | float = Field(
        default="sd",
        description="A number, such as 0.25, for the impact on the shock's own variable; or one "
        "standard deviation, or a unit impact",
    )
    generalised: bool = Field(
        default=False, description="Add generalised responses, which need no identification"
    )
    band_level: Probability = Field(default=0.9, description="Coverage of the bands")
    simultaneous: bool = Field(default=False, description="Bands that hold at all horizons at once")
    variance: Literal["jackknife", "asymptotic"] = Field(
        default="jackknife", description="The variance behind delta-method bands and Wald tests"
    )
    ordering: Literal["diagonal", "published", "own"] = Field(
        default="diagonal", description="The rule that orders statistically identified shocks"
    )
    shock_order: tuple[int, ...] | None = Field(
        default=None, description="The shocks in the order to show them, by their numbers from 1"
    )
    flip: tuple[int, ...] = Field(default=(), description="The numbers of shocks to reverse")
    shock_names: tuple[str, ...] | None = Field(
        default=None, description="Names for the shocks, in the order of their numbers"
    )
    hypotheses: tuple[str, ...] = Field(
        default=(), description="Restrictions to test in each regime, such as B[1,2] = 0"
    )

    draws: int = Field(default=0, ge=0, le=100_000, description="Bootstrap draws; 0 for none")
    bootstrap: Literal["residual", "block", "wild"] = Field(
        default="residual", description="How the errors are resampled for bands and tests"
    )
    date_uncertainty: bool = Field(
        default=False, description="Date the breaks afresh in each bootstrap draw of the bands"
    )
    seed: int = Field(default=0, ge=0, description="Seed of all random draws")

    def idle(self) -> Iterator[tuple[Iterable[str], str]]:
        scheme = SCHEMES[self.scheme]
        under, own = f"under the {self.scheme} scheme", scheme.Options.model_fields
        outside = series_settings(SchemeSettings, "outside")
        unread = set(SchemeSettings.model_fields) - set(settings_read(scheme.Options, self))
        yield unread - {*outside, *own}, under
        for name in sorted(unread & {*outside, *own}):
            unless = f" without {scheme.Options._ONLY_WITH[name]}" if name in own else ""
            but = f", except that {getattr(self, name)} stays out of the VAR"
            yield [name], under + unless + (but if name in outside else "")
        if not scheme.statistical:
            yield ["ordering"], under
        if issubclass(scheme, SetScheme) and not self.generalised:
            yield ["variance", "date_uncertainty"], f"{under}, whose bands are a posterior's"
        if not self.draws:
            yield ["bootstrap"], "without draws"
        if isinstance(self.lags, int):
            yield ["max_lags"], "unless lags is aic, hq or bic"
        if self.rank is None:
            yield ["restricted_constant"], "without a cointegration rank"

    @field_validator("lags", mode="before")
    @classmethod
    def _lags(cls, value: Any) -> Any:
        text = str(value).strip().lower().removesuffix(".0")
        if text in ("aic", "hq", "bic"):
            return text
        if not text.isdecimal() or int(text) > 400:
            raise ValueError("Give a whole number from 0 to 400, or aic, hq or bic")
        return int(text)

    @field_validator("units", mode="before")
    @classmethod
    def _unit_pairs(cls, value: Any) -> Any:
        return as_pairs([value] if isinstance(value, str) else value)

    @field_validator("scheme")
    @classmethod
    def _known_scheme(cls, name: str) -> str:
        if name not in SCHEMES:
            raise ValueError(f"Choose one of {', '.join(SCHEMES)}")
        return name

    @field_validator("breaks", mode="before")
    @classmethod
    def _dates(cls, value: Any) -> Any:
        word = value.strip().lower() if isinstance(value, str) else None
        return word if word == "auto" else () if word == "none" else typed_dates(value)

    @field_validator(
        "exogenous", "fixed", "shock_order", "flip", "shock_names", "hypotheses", mode="before"
    )
    @classmethod
    def _lists(cls, value: Any) -> Any:
        return as_tuple(value)

    @field_validator("hypotheses")
    @classmethod
    def _few_hypotheses(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        require_few(sum(max(text.count("="), 1) for text in texts), "restrictions to test")
        return texts

    @field_validator("beta", mode="before")
    @classmethod
    def _relations(cls, value: Any) -> Any:
        """Lists become text: of equations, of rows, or of the cells of one row."""
        if value is None or isinstance(value, str):
            return (value or "").strip() or None
        items = as_tuple(getattr(value, "values", value))
        if all(isinstance(item, str) and ("=" in item or " " in item.strip()) for item in items):
            return "; ".join(items) or None
        rows = items if all(len(as_tuple(item) or ()) > 1 for item in items) else [items]
        return "; ".join(" ".join(map(str, row)) for row in rows)

    @field_validator("changes", mode="before")
    @classmethod
    def _change_list(cls, value: Any) -> Any:
        return given_changes(value)

    @model_validator(mode="after")
    def _dates_of_changes(self) -> "Specification":
        """The dates of typed changes are given breaks."""
        if self.changes:
            dates = [
                *(() if self.breaks == "auto" else self.breaks),
                *(c.date for c in self.changes),
            ]
            vars(self)["breaks"] = tuple(dict.fromkeys(dates))
        return self

    @field_validator("shock_size", mode="before")
    @classmethod
    def _size(cls, value: Any) -> Any:
        if value in ("sd", "unit"):
            return value
        with suppress(TypeError, ValueError):
            if not isinstance(value, bool) and 0 < abs(float(value)) < float("inf"):
                return float(value)
        raise ValueError("Give sd, unit, or a number other than zero")

    @field_validator("cumulate", mode="before")
    @classmethod
    def _all_or_some(cls, value: Any) -> Any:
        if isinstance(value, str) and value in ("all", "none"):
            return value == "all"
        return value if isinstance(value, bool) else as_tuple(value)

    @field_validator("draws")
    @classmethod
    def _enough_draws(cls, draws: int) -> int:
        if 0 < draws < FEWEST_DRAWS:
            raise ValueError(f"Use 0 for no bootstrap, or at least {FEWEST_DRAWS}; 199 is usual")
        return draws
