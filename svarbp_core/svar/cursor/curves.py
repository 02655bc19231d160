"""The responses on both sides of the cursor at every date, as JSON for the browser."""

import base64
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.inference.result import plain
from svarbp_core.jobs.task import Json
from svarbp_core.svar.cursor.sides import sides_at
from svarbp_core.svar.cursor.sweep import sweep_of
from svarbp_core.svar.cursor.window import Window
from svarbp_core.svar.identification.directions import ANGLE, UNKNOWN
from svarbp_core.svar.identification.matching import match_columns
from svarbp_core.svar.model import Model

MOST_AT_ONCE = 4  # variables for which the responses to all shocks fit beside the time axis
_SIDES = ("before", "after")


def all_fit(variables: int, shocks: int) -> bool:
    return shocks > 1 and variables <= MOST_AT_ONCE


def packed_sweep(
    model: Model, search: Json, stop: str | None, executor: Executor, apart: bool = False
) -> Json:
    """A scheme that cannot be fitted leaves the breaks standing, so its refusal is a result."""
    try:
        window = Window.of(model, search, stop, apart)
        sweep = sweep_of(window, executor, to_the_end=True)
    except InputError as error:
        return {"stop": stop, "refusal": str(error)}
    facts = plain({name: value for name, value in vars(sweep).items() if name != "parameters"})
    facts |= {"stop": stop, "apart": not window.shared}
    return facts | {"parameters": _packed(sweep.parameters, "<f8")}


def at_start(model: Model, search: Json, stop: str | None, executor: Executor, apart: bool) -> Json:
    """The two sides of the date that the cursor starts from, if they can be fitted."""
    try:
        window = Window.of(model, search, stop, apart)
    except InputError:
        return {}
    return sides_at(window, window.breaks[window.place], executor) or {}


def side_responses(model: Model, sweep: Json, shock: Any, clearest: int | None = None) -> Json:
    """`curves` are [date, before and after, variable, shown shock, horizon]. `flags` has for each
    date the kind of doubt about them, if any, and a sentence. Unless a `shock` is chosen, they are
    the responses to the `clearest` one, or else to the last."""
    if "refusal" in sweep:
        return sweep
    labels, names = replace(model, found_names=tuple(sweep["shocks"])).shock_labels()
    horizon = model.specification.horizon
    every = range(len(names))
    together = shock == "all" and all_fit(model.design.n, len(names))
    usual = every[-1] if clearest is None else clearest
    shown = list(every) if together else [shock if shock in every else usual]
    parameters = _parameters(model, sweep)
    parts = np.array_split(parameters, -(-len(parameters) // 200))
    with np.errstate(over="ignore", invalid="ignore"):
        responses = np.concatenate([model.responses()(part)[..., shown] for part in parts])
    responses[explodes(np.array(sweep["roots"], dtype=float), horizon)] = np.nan
    flags = [_flag(model, sweep, i, labels.order[shown]) for i in range(len(parameters))]
    return {name: sweep[name] for name in ("stop", "apart", "dates", "start", "first", "last")} | {
        "shocks": list(names),
        "own_names": [names[j] for j in np.argsort(labels.order)],
        "columns": labels.order[shown].tolist(),
        "shown": shown,
        "usual": usual,
        "horizon": horizon,
        "limits": plain(_limits(responses, sweep["start"])),
        "curves": _packed(np.moveaxis(responses, 2, -1).clip(-1e30, 1e30), "<f4"),
        "flags": flags,
    }


def bands_at(
    model: Model,
    search: Json,
    sweep: Json,
    cursor: Any,
    executor: Executor,
    known: Json | None = None,
) -> Json:
    """The two sides of one date with their bands, which may be `known` from `at_start`. A date
    without them is no fault of the model."""
    if "refusal" in sweep:
        return {"date": None}
    place = sweep["dates"].index(cursor) if cursor in sweep["dates"] else sweep["start"]
    if str(place) in sweep["failures"]:
        return {"date": None}
    date, own = sweep["dates"][place], known
    if not own or own["date"] != date:
        own = sides_at(Window.of(model, search, sweep["stop"], sweep["apart"]), date, executor)
    if own is None:
        return {"date": None}
    labels, n, sides = model.shock_labels()[0], model.design.n, []
    for side, curves in enumerate(np.array(own["curves"], dtype=float)):
        followed = _parameters(model, sweep)[place, side, :, -n:]
        if np.isnan(followed).any() or explodes(own["roots"][side], curves.shape[1] - 1):
            curves[:] = np.nan
        elif model.scheme.statistical:  # away from the start, `fit_regimes` may label otherwise
            change = match_columns(np.array(own["impacts"][side]), labels.apply(followed))
            if model.responses().unit_impact and not change.is_identity:
                return {"date": None}
            curves = change.apply(curves)
        sides.append(curves)
    found = {"irf": [each[0] for each in sides], "bands": [each[1:] for each in sides]}
    return plain(
        found
        | {
            "date": date,
            "stop": sweep["stop"],
            "apart": sweep["apart"],
            "difference": own["difference"],
        }
    )


def explodes(root: Any, horizon: int) -> Any:
    """A root barely above one, as in series in levels, does not show. One that doubles a response
    within the horizon is all that the reader would see."""
    return root > 2 ** (1 / max(horizon, 1))


def _limits(responses: Floats, start: int) -> Floats:
    """A few wild dates must not flatten the curves of all the others."""
    known = np.nan_to_num(responses, posinf=0, neginf=0)
    lowest, highest = known.min(axis=(1, 2)), known.max(axis=(1, 2))
    low = np.minimum(np.quantile(lowest, 0.03, axis=0), lowest[start]).clip(max=0)
    high = np.maximum(np.quantile(highest, 0.97, axis=0), highest[start]).clip(min=0)
    return np.stack([low, high], axis=-1)


def _flag(model: Model, sweep: Json, place: int, columns: Any) -> tuple[str, str]:
    if failure := sweep["failures"].get(str(place)):
        return "failed", failure
    doubts = list(_doubts(model, sweep, place, columns))
    if doubts:
        return doubts[0][0], " ".join(text for _, text in doubts)
    strengths = _strengths(sweep, place, columns)
    return "", f"Identification: {strengths}." if strengths else ""


def _doubts(model: Model, sweep: Json, place: int, columns: Any) -> Iterator[tuple[str, str]]:
    """The gravest comes first."""
    roots = np.array(sweep["roots"][place])
    root = f"largest root {roots.max():.3f}"
    if (exploding := explodes(roots, model.specification.horizon)).any():
        yield "explosive", f"The VAR is explosive {_where(exploding)} ({root}) and is not drawn."
    if (unknown := np.array(sweep["unidentified"][place])).any():
        yield "weak", f"The data {_where(unknown)} do not identify the shock."
    elif (weak := np.array(sweep["weak"][place])[:, columns].any(axis=1)).any():
        yield "weak", f"Weakly identified {_where(weak)} ({_strengths(sweep, place, columns)})."
    elif np.array(sweep["crossed"][place])[columns].any():
        yield "weak", "The shocks cannot be matched across this date, so this one may change name."
    elif np.array(sweep["misnamed"][place])[columns].any() and not model.specification.shock_names:
        yield "weak", "With this date, the shock does not belong mainly to the series in its name."
    if not exploding.any() and (unstable := roots > 1 + 1e-6).any():
        yield "unstable", f"The responses {_where(unstable)} do not die out ({root})."


def _where(sides: Any) -> str:
    return "on both sides" if sides.all() else f"{_SIDES[int(sides.argmax())]} this date"


def _strengths(sweep: Json, place: int, columns: Any) -> str:
    """Of the weakest shock in view."""
    values = np.array(sweep["strengths"][place], dtype=float)[:, columns]
    if not sweep["measure"] or np.isnan(values).any():
        return ""
    if sweep["measure"] != ANGLE:
        before, after = values.min(axis=1)
        return f"{sweep['measure']} {before:.1f} before, {after:.1f} after"
    angles = ("unknown" if v >= UNKNOWN else f"±{v:.0f}°" for v in values.max(axis=1))
    return "direction of the shock {} before, {} after".format(*angles)


def _parameters(model: Model, sweep: Json) -> Floats:
    values = np.frombuffer(base64.b64decode(sweep["parameters"]), "<f8")
    return values.reshape(len(sweep["dates"]), 2, model.design.n, -1)


def _packed(values: Floats, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()
