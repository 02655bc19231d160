"""What differs between the regimes, in a few sentences, from the JSON of their fit."""

from collections.abc import Sequence

import numpy as np

from svarbp_core.jobs.task import Json
from svarbp_core.svar.regimes.charts import horizon_unit
from svarbp_core.text import counted, p_phrase, rounded, spoken


def clearest_pair(comparisons: Sequence[Json]) -> Json | None:
    """Of the comparisons with the latest regime in view, the one with the smallest p-value."""
    tested = [c for c in comparisons if c["tests"] and c["tests"][0]["p_value"] is not None]
    return min(tested, key=lambda c: (-c["later"], c["tests"][0]["p_value"]), default=None)


def clearest_response(pair: Json) -> tuple[int, int]:
    """Its variable and shock."""
    p_values = np.nan_to_num(np.array(pair["p_values"], dtype=float), nan=2)
    variable, shock = np.unravel_index(p_values.argmin(), p_values.shape)
    return int(variable), int(shock)


def finding(fit: Json, pair: Json | None, frequency: str | None, level: float) -> list[str]:
    """The test is that of all regimes at once where there is one, since the pair was chosen."""
    regimes = fit["regimes"]
    if len(regimes) == 1:
        return [f"One regime covers the sample, {_span(regimes[0])}, so there is none to compare."]
    count = counted(len(regimes), "regime")
    if pair is None:
        return [f"The responses of these {count} have no test of equality, so compare their bands."]
    joint = (fit["equal_responses"] or {}).get("p_value")
    p_value = pair["tests"][0]["p_value"] if joint is None else joint
    if p_value > level:
        return [
            f"The responses do not differ significantly between the {count} ({p_phrase(p_value)})."
        ]
    return [
        f"The responses differ between the {count} ({p_phrase(p_value)}).",
        *_size(fit, pair, frequency),
    ]


def _size(fit: Json, pair: Json, frequency: str | None) -> list[str]:
    """Of the clearest response, at the horizon where its difference is largest for its band."""
    i, j = clearest_response(pair)
    gap, lower, upper = (
        np.array(pair[name], dtype=float)[:, i, j] for name in ("difference", "lower", "upper")
    )
    ratios = np.nan_to_num(np.abs(gap) / (upper - lower).clip(1e-300))
    if not ratios.any():
        return []
    horizon, sides = (
        int(ratios.argmax()),
        [fit["regimes"][pair[r] - 1] for r in ("earlier", "later")],
    )
    before, after = (rounded(side["irf"][horizon][i][j], "z.2g") for side in sides)
    period = horizon_unit(frequency).split()[0].removesuffix("s")
    when = f"after {counted(horizon, period)}" if horizon else "on impact"
    unit = f" {fit['units'][i]}".rstrip()
    return [
        f"Most clearly, the {fit['shocks'][j].removesuffix(' shock')} shock moved "
        f"{fit['variables'][i]} by {before}{unit} {when} {_span(sides[0])}, and by {after} "
        f"{_span(sides[1])}."
    ]


def _span(regime: Json) -> str:
    return f"from {spoken(regime['first'])} to {spoken(regime['last'])}"
