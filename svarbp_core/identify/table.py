"""The schemes on offer. One listed here appears in Python, the command line and the dashboard."""

from svarbp_core.identify.cholesky import Cholesky
from svarbp_core.identify.gmm import Kurtosis, Reflection, Skewness
from svarbp_core.identify.long_run import LongRun
from svarbp_core.identify.pml import PseudoLikelihood
from svarbp_core.identify.restrictions import Restrictions
from svarbp_core.identify.scheme import Scheme
from svarbp_core.identify.student_t import StudentLikelihood
from svarbp_core.identify.volatility import Volatility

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
)
SCHEMES = {scheme.name: scheme for scheme in _LISTED}
