"""The series that new data start with."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from svarbp_core.svar.reduced.rank import first_dependency
from svarbp_core.text import counted, listed

_MOST_SERIES, _OF_TOO_MANY = 12, 6
_MOST_LOST = 0.1  # of the periods, for the sake of one more series
_PERSISTENT = 0.5  # a series with a larger autocorrelation is no surprise
_INSTRUMENT = re.compile(r"instrument|surprise|shock|proxy", re.IGNORECASE)


@dataclass
class StartingSeries:
    kept: list[str]
    reasons: list[str] = field(default_factory=list)  # why any other is left out
    instruments: dict[str, dict[str, str]] = field(default_factory=dict)  # with their targets


def starting_series(table: pd.DataFrame, exogenous: Collection[str]) -> StartingSeries:
    """Those that the user made `exogenous` always stay."""
    most = max(1, min(_MOST_SERIES, len(table) // 10))
    most = min(most, _OF_TOO_MANY) if table.shape[1] > most else most
    counts, found = table.count(), StartingSeries([])
    usual = counts.quantile(0.5, "higher") if len(counts) else 0
    passed: dict[str, list[str]] = {}
    surprises, beyond = [], 0
    for name in table:
        lost = int(table[found.kept].dropna().shape[0] if found.kept else usual)
        lost -= len(table[[*found.kept, name]].dropna())
        short = lost > _MOST_LOST * usual and counts[name] < usual
        if name in exogenous:
            found.kept.append(name)
        elif len(counts) > 2 and (short or _INSTRUMENT.search(name)) and _is_noise(table[name]):
            surprises.append(name)
        elif short:
            found.reasons.append(
                f"{name} is left out, since it would drop {counted(lost, 'period')}."
            )
        elif len(found.kept) >= most:
            beyond += 1
        elif why := _unusable(table[[*found.kept, name]]):
            passed.setdefault(why, []).append(name)
        else:
            found.kept.append(name)
    variables = [name for name in found.kept if name not in exogenous]
    if not variables:
        return StartingSeries(list(table))
    for name in surprises:
        found.reasons.append(f"{name} looks like an instrument, so it is not in the VAR.")
        found.instruments[name] = {"target": _target(table[variables], table[name])}
    found.reasons += [f"Left out as {why}: {listed(names)}." for why, names in passed.items()]
    if beyond:
        found.reasons.append(
            f"These are the first {len(found.kept)} of {table.shape[1]} series; name yours in "
            "the setting for the series (columns)."
        )
    return found


def _unusable(table: pd.DataFrame) -> str | None:
    """Why the last series cannot join the others in a VAR."""
    if table.iloc[:, -1].nunique() == 2:
        return "an indicator with two values, which can be made exogenous"
    values = pd.concat([table, table.shift()], axis=1).dropna().to_numpy(float)
    if len(values) <= values.shape[1] + 2:
        return None
    dependent = first_dependency(np.column_stack([np.arange(len(values)), values])) is not None
    return "constant, a time trend, a lag or a sum of others" if dependent else None


def _is_noise(series: pd.Series) -> bool:
    """Whether it is hard to predict and has a mean near zero, as a measured surprise does."""
    known = series.dropna()
    if len(known) < 20 or known.nunique() < 3:
        return False
    return bool(abs(known.mean()) < known.std() / 2 and abs(known.autocorr()) < _PERSISTENT)


def _target(variables: pd.DataFrame, instrument: pd.Series) -> str:
    """The series whose errors in a VAR with one lag go most closely with the instrument."""
    rows = pd.concat([variables, variables.shift(), instrument], axis=1).dropna().to_numpy(float)
    n = variables.shape[1]
    z = np.column_stack([np.ones(len(rows)), rows[:, n:-1]])
    errors = rows[:, :n] - z @ np.linalg.lstsq(z, rows[:, :n])[0]
    closeness = np.abs(rows[:, -1] @ errors) / (np.linalg.norm(errors, axis=0) + 1e-300)
    return str(variables.columns[closeness.argmax()])
