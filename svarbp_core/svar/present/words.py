"""The words and the works that the results about the present share."""

import pandas as pd

from svarbp_core import __version__
from svarbp_core.inference.literature import Work, cited
from svarbp_core.inference.result import Note
from svarbp_core.series.calendar.frequencies import frequency_of
from svarbp_core.svar.model import Model
from svarbp_core.svar.present.one_step import BEND, Shift
from svarbp_core.svar.reduced.design import Design
from svarbp_core.text import counted, listed, rounded, spoken

ANDREWS_END = Work(
    "Andrews (2003)",
    "Andrews, D. W. K. (2003). End-of-sample instability tests. Econometrica 71, 1661–1694.",
)
BROWN_DURBIN_EVANS = Work(
    "Brown, Durbin and Evans (1975)",
    "Brown, R. L., Durbin, J. and Evans, J. M. (1975). Techniques for testing the constancy of "
    "regression relationships over time. Journal of the Royal Statistical Society B 37, 149–192.",
)
CHU_STINCHCOMBE_WHITE = Work(
    "Chu, Stinchcombe and White (1996)",
    "Chu, C.-S. J., Stinchcombe, M. and White, H. (1996). Monitoring structural change. "
    "Econometrica 64, 1045–1065.",
)
DIEBOLD_MARIANO = Work(
    "Diebold and Mariano (1995)",
    "Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. Journal of Business "
    "and Economic Statistics 13, 253–263.",
)
OTTO_BREITUNG = Work(
    "Otto and Breitung (2023)",
    "Otto, S. and Breitung, J. (2023). Backward CUSUM for testing and monitoring structural change "
    "with an application to COVID-19 pandemic data. Econometric Theory.",
)
PESARAN_TIMMERMANN = Work(
    "Pesaran and Timmermann (2007)",
    "Pesaran, M. H. and Timmermann, A. (2007). Selection of estimation window in the presence of "
    "breaks. Journal of Econometrics 137, 134–161.",
)
ZEILEIS = Work(
    "Zeileis, Leisch, Kleiber and Hornik (2005)",
    "Zeileis, A., Leisch, F., Kleiber, C. and Hornik, K. (2005). Monitoring structural change in "
    "dynamic econometric models. Journal of Applied Econometrics 20, 99–121.",
)
_WORKS = (
    *(ANDREWS_END, BROWN_DURBIN_EVANS, CHU_STINCHCOMBE_WHITE, DIEBOLD_MARIANO),
    *(OTTO_BREITUNG, PESARAN_TIMMERMANN, ZEILEIS),
)
_UNITS = {"annual": "year", "quarterly": "quarter", "monthly": "month", "weekly": "week"}

ONE_STEP = (
    f"The errors are recursive residuals, as in {BROWN_DURBIN_EVANS}, from least squares weighted "
    "by a moving average of the earlier errors' sizes. Each is divided by its standard deviation "
    f"as known at the time, and bounded smoothly at {BEND:g}. A mean is tested by their sum, and "
    "the dynamics by the largest sum of their products with a series' first lag, with the mean of "
    "its other lags, or with an exogenous series."
)
AGAINST_GARCH = (
    "Volatility is tested against paths that are simulated from a GARCH(1, 1) in the earlier "
    "absolute errors."
)


def with_references(sentences: list[str], seed: int) -> str:
    paragraph = " ".join([*sentences, f"Computations use SVAR-BP {__version__}, seed {seed}."])
    return "\n\n".join([paragraph, *cited(paragraph, _WORKS)])


def model_sentence(design: Design, stop: int, shifts: list[Shift]) -> str:
    dates = design.timeline.dates(sorted({shift.cut for shift in shifts if shift.cut < stop}))
    breaks = f", with changes in its coefficients after {listed(dates, limit=99)}" if dates else ""
    return (
        f"We fit a VAR in {listed(design.variables, limit=99)} with {counted(design.lags, 'lag')} "
        f"to {design.timeline.span(slice(0, stop))}{breaks}."
    )


def data_notes(model: Model) -> list[Note]:
    """No shocks are identified here, so the model's other notes do not apply."""
    return [note for note in model.notes if note.topic == "data"]


def unit(index: pd.Index) -> str:
    frequency = frequency_of(index)
    return "day" if frequency == "daily" else _UNITS.get(frequency or "", "period")


def stretch(first: str, last: str) -> str:
    return f"in {spoken(first)}" if first == last else f"from {spoken(first)} to {spoken(last)}"


def off_forecast(name: str, size: float, first: str, last: str) -> str:
    side, about = "above" if size > 0 else "below", "" if first == last else "about "
    return (
        f"{name} came in {about}{rounded(abs(size), '.2g')} {side} the model's one-step "
        f"forecast{'' if first == last else 's'} {stretch(first, last)}"
    )


def reaction(name: str, regressor: str, sign: float) -> str:
    return f"the coefficient of {name} on {regressor} {'rose' if sign > 0 else 'fell'}"


def times_as_large(ratio: float) -> str:
    return f"{rounded(ratio, '.2g')} times as large" if ratio >= 1 else f"{ratio:.0%} as large"
