"""The series of a model, and the further ones that a scheme reads beside them."""

from contextlib import suppress

import pandas as pd

from svarbp_core.errors import InputError
from svarbp_core.series.calendar.frequencies import fineness, frequency_of
from svarbp_core.series.prepare.merge import gather
from svarbp_core.series.prepare.sample import Data, Prepared, prepare
from svarbp_core.svar.identification.options import series_settings, settings_read
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.settings import Specification


def outside_series(settings: Specification) -> list[str]:
    """Those that stay out of the VAR. They do so under every scheme, so the breaks stay too."""
    names = [getattr(settings, field) for field in series_settings(type(settings), "outside")]
    return [name for name in names if name is not None]


def model_series(data: Data, settings: Specification) -> Prepared:
    """The variables and the exogenous series over the sample."""
    wanted, outside = settings.columns, outside_series(settings)
    if outside:
        wanted = tuple(n for n in wanted or _every_name(data, settings) if n not in outside)
        if not wanted:
            raise InputError(f"{outside[0]} stays out of the VAR, so choose other series for it.")
    columns = wanted and tuple(dict.fromkeys(wanted + settings.exogenous))
    return prepare(data, settings.changed(columns=columns))


def _every_name(data: Data, settings: Specification) -> list[str]:
    sources = list(data) if isinstance(data, list | tuple) else [data]
    frames = gather(sources, settings, None, [], strict=False)[0]
    read = [name for frame in frames for name in frame if frame[name].notna().any()]
    made = [step.output for step in settings.steps]
    return list(dict.fromkeys(read + made))


def further_series(
    data: Data, settings: Specification, frame: pd.DataFrame, notices: list[str]
) -> pd.DataFrame:
    """On the index of `frame`, with NaN where they are missing; their gaps are never filled."""
    options = SCHEMES[settings.scheme].Options
    read = settings_read(options, settings)
    fields = [field for field in series_settings(options, "outside", "any") if field in read]
    needed = [name for field in fields if (name := getattr(settings, field)) is not None]
    found = {n: _aligned(data, settings, n, frame.index, notices) for n in needed if n not in frame}
    for name in outside_series(settings):
        if name not in needed:
            with suppress(InputError):  # left over from another scheme, so it must not refuse
                found[name] = _aligned(data, settings, name, frame.index, [])
    return pd.DataFrame(found, frame.index)


def _aligned(
    data: Data, settings: Specification, name: str, index: pd.Index, notices: list[str]
) -> pd.Series:
    whole = {"start": None, "end": None, "leave_out": (), "convert_to": None}
    values = prepare(data, settings.changed(columns=[name], gaps="leave-out", **whole)).frame[name]
    own, wanted = frequency_of(values.index), frequency_of(index)
    if own == wanted:
        return values.reindex(index)
    if own is None or wanted is None or fineness(own) < fineness(wanted):
        raise InputError(
            f"{name} is {own or 'undated'} and the model's series are {wanted or 'undated'}. Give "
            f"{name} at their frequency, or by the dates of its events."
        )
    values = values.dropna()
    sums = values.groupby(values.index.asfreq(index.freq)).sum()
    covered = pd.period_range(sums.index[0], sums.index[-1])
    period = "year" if wanted == "annual" else wanted.removesuffix("ly")
    notices.append(
        f"{name} is summed within each {period}. From {covered[0]} to {covered[-1]}, a {period} in "
        "which it has no value counts as zero."
    )
    return sums.reindex(covered, fill_value=0.0).reindex(index)
