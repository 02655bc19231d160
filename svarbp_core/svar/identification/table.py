"""The schemes on offer. One listed here appears in Python, the command line and the dashboard."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from pydantic import create_model

from svarbp_core.svar.identification.options import SchemeOptions
from svarbp_core.svar.identification.scheme import Scheme
from svarbp_core.svar.identification.schemes.ab import AB
from svarbp_core.svar.identification.schemes.cholesky import Cholesky
from svarbp_core.svar.identification.schemes.distance import Distance
from svarbp_core.svar.identification.schemes.garch import Garch
from svarbp_core.svar.identification.schemes.gmm import Kurtosis, Reflection, Skewness
from svarbp_core.svar.identification.schemes.long_run import LongRun
from svarbp_core.svar.identification.schemes.pml import PseudoLikelihood
from svarbp_core.svar.identification.schemes.proxy import Proxy
from svarbp_core.svar.identification.schemes.restrictions import PatternOptions, Restrictions
from svarbp_core.svar.identification.schemes.sign import Sign
from svarbp_core.svar.identification.schemes.student_t import StudentLikelihood
from svarbp_core.svar.identification.schemes.transition import Transition
from svarbp_core.svar.identification.schemes.volatility import Volatility
from svarbp_core.svar.identification.sign_sets.statements import RestrictOptions

_LISTED: tuple[type[Scheme], ...] = (
    Reflection,
    Kurtosis,
    Skewness,
    PseudoLikelihood,
    StudentLikelihood,
    Cholesky,
    LongRun,
    Volatility,
    Restrictions,
    AB,
    Proxy,
    Sign,
    Garch,
    Transition,
    Distance,
)
SCHEMES = {scheme.name: scheme for scheme in _LISTED}


def combined_options(schemes: Iterable[type[Scheme]]) -> type[SchemeOptions]:
    """One model with the settings of all these schemes."""
    kinds = list(dict.fromkeys(scheme.Options for scheme in schemes))
    leaves = [a for a in kinds if not any(b is not a and issubclass(b, a) for b in kinds)]
    return create_model("SchemeSettings", __base__=tuple(reversed(leaves)), __module__=__name__)


if TYPE_CHECKING:  # type checkers need a fixed class, with the settings that other code reads

    class SchemeSettings(PatternOptions, RestrictOptions): ...

else:
    SchemeSettings = combined_options(_LISTED)
