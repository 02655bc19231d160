"""The data sets that come with the dashboard."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parents[1] / "sample_data"


@dataclass(frozen=True)
class Sample:
    title: str
    credit: str
    settings: dict[str, Any] = field(default_factory=dict)
    equation: dict[str, Any] = field(default_factory=dict)


_START = {
    "scheme": "cholesky",
    "weighting": "volatility",
    "procedure": "separate",
    "shock_size": "unit",
}
# The dashboard opens on the first. The US samples use Cholesky, since non-Gaussianity identifies
# their shocks only weakly at most dates.
SAMPLES = {
    "us_monthly_2026": Sample(
        "US economy, monthly, 1954–2026",
        "CPI inflation at an annual rate and the unemployment rate (Bureau of Labor Statistics), "
        "and the federal funds rate (Federal Reserve Board), in percent. From FRED; public domain. "
        "The CPI and unemployment were not published for October 2025, and are interpolated there.",
        {
            "steps": ["inflation = growth(cpi)"],
            "columns": ["inflation", "unemployment", "fed_funds"],
            "start": "1954-07",
            "gaps": "interpolate",
            **_START,
            "lags": 12,
            "horizon": 36,
            "units": [[name, "points"] for name in ("inflation", "unemployment", "fed_funds")],
        },
        {"y": "inflation"},
    ),
    "us_macro": Sample(
        "US economy, 1959–2009",
        "Real GDP growth, CPI inflation and the three-month Treasury bill rate, in percent a year. "
        "From FRED, compiled by Skipper Seabold for statsmodels; public domain.",
        {**_START, "lags": 4, "horizon": 16},
        {"y": "inflation"},
    ),
    "nile": Sample(
        "Flow of the Nile, 1871–1970",
        "Yearly discharge at Aswan in 10⁸ m³ (Cobb 1978), from statsmodels; public domain.",
        {**_START, "lags": 1, "horizon": 8},
    ),
    "simulated_one_break": Sample(
        "Simulated: one break",
        "Simulated, not real data. The impact matrix changes after 1989-12. Its volatility is "
        "known not to cluster, so the search does not allow for that.",
        {"lags": "bic", "clustering": False},
    ),
    "simulated_two_breaks": Sample(
        "Simulated: two breaks",
        "Simulated, not real data. The impact matrix changes after 1984-12, the slopes after "
        "2004-12.",
        {"lags": "bic"},
    ),
    "simulated_instrument": Sample(
        "Simulated: an external instrument",
        "Simulated, not real data. From 1980, sim_surprise measures the rate shock with noise. "
        "That shock's impact on output falls to a third after 1999-12.",
        {"lags": "bic", "scheme": "proxy", "instrument": "sim_surprise", "target": "sim_rate"},
    ),
}


def sample_analysis(name: str) -> dict[str, Any]:
    sample = SAMPLES[name]
    equation = {"equation": dict(sample.equation)} if sample.equation else {}
    return {"sources": [{"sample": name}], "settings": dict(sample.settings), **equation}
