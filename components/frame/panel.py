"""The side panel: the specification of the VAR, with the advanced options folded away."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from dash import html
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.series.prepare import overview
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.svar.identification.options import Control, series_settings
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.identification.table import SCHEMES, SchemeSettings

from ..page import DEFAULTS, Card, Context, Exhibit
from ..widgets.controls import Fields, button, entry, row
from ..widgets.messages import remark

_LAGS = {n: str(n) for n in (*range(13), 18, 24)} | {
    c: f"by {c.upper()}" for c in ("bic", "hq", "aic")
}
_SIZES = {"sd": "One standard deviation", "unit": "Unit impact", "0.25": "Impact of 0.25"}


def percentages(*shares: float) -> dict[float, str]:
    return {share: f"{100 * share:g}%" for share in shares}


def fold(title: str, *controls: Any) -> Component:
    return html.Details([html.Summary(title), html.Div(list(controls), className="stack")])


def series_names(context: Context) -> list[str]:
    """Every series on offer, the prepared ones included; none if the files cannot be read."""
    try:
        steps = Preparation.checked(steps=context.settings["steps"]).steps
        return overview.series_names(context.frames, steps)
    except InputError:
        return []


def _build(search: bool, responses: bool, context: Context) -> Iterator[Exhibit]:
    fields, names = Fields(context, "settings", DEFAULTS), series_names(context)
    settings = fields.values
    outside = [settings[field] for field in series_settings(SchemeSettings, "outside")]
    others = [*settings["exogenous"], *outside]
    variables = [name for name in settings["columns"] or names if name not in others]
    scheme = SCHEMES.get(settings["scheme"], SCHEMES["reflection"])
    used = [name for name in names if name not in outside]
    every = "" if settings["columns"] else f"all {len(used)}" if len(used) > 3 else ", ".join(used)
    yield fields.several("columns", "Series", names, placeholder=every)
    yield row(
        lags_field(fields),
        fields.number("horizon", "Horizon", max=400) if responses else None,
        className="even",
    )
    yield fields.select("scheme", "Identification", {n: s.title for n, s in SCHEMES.items()})
    yield remark(scheme.description)
    yield from (_scheme_field(fields, control, names, variables) for control in scheme.controls)
    if issubclass(scheme, SetScheme) and 0 < _count(settings["draws"]) < scheme.usual_draws:
        more = {"settings": {"draws": scheme.usual_draws}}
        yield button(f"Use {scheme.usual_draws:,} draws for smoother bands", more, "quiet")
    procedures = {
        "separate": "A date for each change",
        "calibrated": "Common dates",
        "published": "As published (over-rejects)",
    }
    yield fields.select("procedure", "Break search", procedures)
    weightings = {"volatility": "Count less", "none": "Count in full"}
    yield fields.select("weighting", "Turbulent periods", weightings)
    if settings["changes"]:
        yield remark("The dates and what breaks at each are set on the Regimes page.")
        yield button(
            "Let the search decide", {"settings": {"changes": None, "breaks": None}}, "quiet"
        )
    yield from search_fields(fields) if search else ()
    yield fold(
        "Sample and regressors",
        *sample_fields(fields),
        fields.switch("constant", "Constant"),
        fields.switch("trend", "Linear trend"),
        fields.switch("seasonal", "Seasonal dummies"),
        fields.several("exogenous", "Exogenous series", names),
        fields.several("fixed", "Exogenous series that never break", settings["exogenous"]),
    )
    yield fold(
        "Slopes and cointegration", *_slope_fields(fields, scheme.usual_slopes, len(variables))
    )
    if search:
        yield fold("Dates and date sets", *_date_fields(fields))
    if responses:
        yield fold("Responses and bootstrap", *_response_fields(fields, variables))


def _count(value: Any) -> int:
    return int(value) if str(value).isdecimal() else 0


def _scheme_field(
    fields: Fields, control: Control, names: list[str], variables: list[str]
) -> Component | None:
    """Nothing for a control that is an editor on the Regimes page."""
    setting, label, hint = control.setting, control.label, control.placeholder
    match control.kind:
        case "series" | "variable" | "choice":
            options = control.choices or (names if control.kind == "series" else variables)
            optional = DEFAULTS[setting] is None
            return fields.select(setting, label, options, placeholder=hint, clearable=optional)
        case "variables":
            return fields.several(setting, label, variables, placeholder=hint)
        case "number":
            limits = dict(zip(("min", "max"), control.limits or (), strict=False))
            return fields.number(setting, label, placeholder=hint, allowDecimal=True, **limits)
        case "text":
            return fields.text(setting, label, placeholder=hint)
        case "switch":
            return fields.switch(setting, label)
    return None


def lags_field(fields: Fields) -> Component:
    return fields.select("lags", "Lags", _LAGS)


def coverage_field(fields: Fields) -> Component:
    return fields.select("set_level", "Coverage", percentages(0.68, 0.9, 0.95, 0.99))


def search_fields(fields: Fields) -> list[Component]:
    return [
        row(
            fields.select("trim", "Trimming", percentages(0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35)),
            fields.select("level", "Test level", percentages(0.01, 0.05, 0.1)),
            className="even",
        ),
        fields.switch("clustering", "Allow volatility clustering"),
    ]


def sample_fields(fields: Fields) -> list[Component]:
    return [
        row(
            fields.text("start", "From", placeholder="start"),
            fields.text("end", "To", placeholder="end"),
            className="even",
        ),
        fields.tags("leave_out", "Leave out", placeholder="2020-03..2020-09"),
    ]


def _slope_fields(fields: Fields, usual: str, n: int) -> list[Component]:
    slopes = {"separate": "Separate in each regime", "common": "Common to all regimes"}
    return [
        fields.select("slopes", "Slopes", slopes, placeholder=slopes[usual], clearable=True),
        fields.switch("own_lags", "Lags from the regime's own periods"),
        fields.select(
            "rank", "Cointegration rank", range(n), placeholder="VAR in levels", clearable=True
        ),
        fields.text(
            "beta",
            "Restrictions on the relations",
            placeholder="1 -1 0; 0 * 1",
            description="A row for each relation, with * where it is free; or equations such as "
            "beta[x, 1] = 1.",
        ),
        fields.switch("restricted_constant", "Constant inside the relations"),
    ]


def _date_fields(fields: Fields) -> list[Component]:
    variances = {"robust": "Any form", "regime": "One a regime", "constant": "Constant"}
    return [
        coverage_field(fields),
        fields.select("max_breaks", "Most breaks", range(1, 10)),
        fields.switch("skip_outliers", "Ignore dominant outliers in dating"),
        fields.select("error_variance", "Error variance of an equation", variances),
    ]


def _response_fields(fields: Fields, variables: list[str]) -> list[Component]:
    variances = {"jackknife": "Jackknife", "asymptotic": "Asymptotic (too narrow)"}
    orderings = {"diagonal": "Largest diagonal", "published": "Liu's rule (depends on units)"}
    orderings["own"] = "Match shocks to series"
    return [
        fields.select("shock_size", "Shock", _SIZES),
        entry(
            "Another size of shock",
            "shockSize",
            None,
            placeholder="or type an impact, such as -0.1",
        ),
        fields.switch("generalised", "Add generalised responses"),
        fields.several("cumulate", "Cumulate the responses of", variables),
        fields.select("band_level", "Band coverage", percentages(0.68, 0.9, 0.95)),
        fields.switch("simultaneous", "Simultaneous bands"),
        fields.select(
            "bootstrap",
            "Bootstrap",
            {"residual": "Residual", "block": "Moving block", "wild": "Wild"},
        ),
        fields.switch("date_uncertainty", "Bands allow for uncertain dates"),
        fields.select("variance", "Delta-method variance", variances),
        fields.select("ordering", "Order of the shocks", orderings),
        row(
            fields.select("draws", "Draws", {0: "none"} | {n: str(n) for n in (99, 199, 499, 999)}),
            fields.number("seed", "Seed"),
            className="even",
        ),
    ]


def var_panel(name: str, search: bool = True, responses: bool = True) -> Card:
    """With the details of the `search` and of the `responses` only where they bear on the page."""
    return Card(name, partial(_build, search, responses), plain=True)


VAR_PANEL = var_panel("var-panel")
