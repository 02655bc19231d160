"""Chooses from new data the settings under which they get a first analysis, and says why."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from svarbp_core.errors import InputError
from svarbp_core.execution import IN_PROCESS
from svarbp_core.inference.result import Remedy
from svarbp_core.series.prepare.sample import Data, available_series, prepare
from svarbp_core.settings import ChoiceError
from svarbp_core.svar.cursor.sweep import sweep_of
from svarbp_core.svar.cursor.window import Window
from svarbp_core.svar.identification.options import series_settings
from svarbp_core.svar.identification.sets import SetScheme
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.model import Model, build_model
from svarbp_core.svar.settings import Specification
from svarbp_core.svar.start.lags import starting_lags
from svarbp_core.svar.start.series import starting_series
from svarbp_core.text import counted

SAFE = {
    "lags": "aic",
    "scheme": "cholesky",
    "weighting": "volatility",
    "procedure": "separate",
    "shock_size": "unit",
}
_STATISTICAL = ("reflection", "pml")  # tried in this order: they assume less than Cholesky
_TRIAL_DATES = (1, 3, 12)


@dataclass
class Start:
    settings: dict[str, Any] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)
    offers: list[Remedy] = field(default_factory=list)  # other settings that the data suggest


def starting_settings(
    data: Data, given: Mapping[str, Any], free: Collection[str], settle: bool, keep: bool = False
) -> Start:
    """Choose those of SAFE that are `free`. The others are changed only if they cannot work, and
    with `keep` not even then.

    With `settle`, also pass over series that cannot be used, and close gaps. If the data pose a
    question that only the user can answer, the settings are the safe ones.
    """
    start = Start({name: value for name, value in SAFE.items() if name in free})

    def current(**more: Any) -> Specification:
        return Specification.checked(**{**given, **start.settings, **more})

    try:
        if settle:
            _choose_series(data, current(), start)
            _close_gaps(data, current(), start)
        if "lags" in free or not keep:
            _choose_lags(data, current(scheme="cholesky"), start)
        if "scheme" in free or not (keep or _can_fit(data, current())):
            _choose_scheme(data, current(scheme="cholesky"), start)
        _suit_scheme(current(), start)
    except InputError:
        pass  # the search meets the same fault, and the status line names it
    return start


def _choose_series(data: Data, settings: Specification, start: Start) -> None:
    if settings.columns:
        return
    table = available_series(data, settings).frame.dropna(axis=1, how="all")
    outside = [getattr(settings, name) for name in series_settings(Specification, "outside")]
    chosen = starting_series(table.drop(columns=outside, errors="ignore"), settings.exogenous)
    if chosen.reasons:
        start.settings["columns"] = chosen.kept
        start.reasons += chosen.reasons
    if "scheme" in start.settings:
        start.offers += [
            Remedy(f"Use {name} as an instrument", {"scheme": "proxy", "instrument": name} | target)
            for name, target in chosen.instruments.items()
        ]


def _close_gaps(data: Data, settings: Specification, start: Start) -> None:
    try:
        prepare(data, settings)
    except ChoiceError as error:
        if not error.choices or "gaps" not in error.choices[0].settings:
            raise
        start.settings |= error.choices[0].settings
        notices = prepare(data, settings.changed(**error.choices[0].settings)).notices
        start.reasons += [text for text in notices if "missing" in text.lower()]


def _choose_lags(data: Data, settings: Specification, start: Start) -> None:
    """Those that suit the data, or the user's own. Fewer, if the sample could not otherwise be
    split in two."""
    reasons = []
    if "lags" in start.settings:
        with suppress(InputError):
            design = build_model(data, settings.changed(lags=1)).design
            start.settings["lags"], reason = starting_lags(design, settings.max_lags)
            settings, reasons = settings.changed(lags=start.settings["lags"]), [reason]
    for lags in _lags_to_try(data, settings):
        try:
            build_model(data, settings.changed(lags=lags)).search_range()
        except InputError:
            continue
        if isinstance(lags, int) and lags != settings.lags:
            start.settings["lags"] = lags
            reasons = [f"The sample is long enough for no more than {counted(lags, 'lag')}."]
        start.reasons += reasons
        return


def _lags_to_try(data: Data, settings: Specification) -> Iterator[int | str]:
    yield settings.lags
    rows, series = prepare(data, settings).frame.shape
    most = settings.lags - 1 if isinstance(settings.lags, int) else 12
    yield from range(min(most, rows // (4 * series)), -1, -1)


def _suit_scheme(settings: Specification, start: Start) -> None:
    """A scheme that identifies by volatility needs regimes in which it differs. Restrictions on
    signs may leave a shock's impact near zero, so that it cannot be scaled to one."""
    scheme = SCHEMES[settings.scheme]
    by_volatility = scheme.identifies_by_volatility or scheme.models_volatility
    if by_volatility or issubclass(scheme, SetScheme):
        start.settings.pop("shock_size", None)
    if by_volatility and start.settings.pop("weighting", None):
        start.reasons.append("The scheme has its own model of volatility, so nothing is weighted.")
    elif "weighting" in start.settings:
        start.reasons.append("Turbulent periods are weighted down.")
    if "procedure" in start.settings and (by_volatility or settings.weighting == "none"):
        start.settings["procedure"] = "calibrated"
        start.reasons.append(
            "Without weighting every step in volatility would start a regime, so the breaks have "
            "common dates."
        )


def _can_fit(data: Data, settings: Specification) -> bool:
    try:
        model = build_model(data, settings)
        model.check_scheme()
    except InputError:
        return False
    return 2 * model.needed <= model.design.length


def _choose_scheme(data: Data, settings: Specification, start: Start) -> None:
    start.settings["scheme"] = "cholesky"
    if (model := build_model(data, settings)).design.n == 1:
        return
    for name in _STATISTICAL:
        if 2 * model.needed <= model.design.length and _is_steady(model, name):
            start.settings |= {"scheme": name, "ordering": "own"}
            title = SCHEMES[name].title
            start.reasons.append(
                f"{title} identifies the shocks well wherever the sample is split."
            )
            return
    start.reasons.append(
        "Non-Gaussianity identifies the shocks weakly here, so the scheme is Cholesky; check the "
        "series' order."
    )


def _is_steady(model: Model, scheme: str) -> bool:
    """Whether every shock is well identified on both sides of dates spread over the sample. Most
    data already fail at the first few."""
    try:
        window = Window.of(model.under(scheme), {"breaks": [], "shared": []}, None)
        steps = (max(len(window.cuts()) // count, 1) for count in _TRIAL_DATES)
        sweeps = (sweep_of(window, IN_PROCESS, every) for every in steps)
        return not any(sweep.failures or sweep.doubtful().any() for sweep in sweeps)
    except InputError:
        return False
