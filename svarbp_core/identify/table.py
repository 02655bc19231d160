"""The schemes on offer. One listed here appears in Python, the command line and the dashboard."""

from svarbp_core.identify.cholesky import Cholesky
from svarbp_core.identify.gmm import Kurtosis, Reflection, Skewness
from svarbp_core.identify.scheme import Scheme

_LISTED: tuple[type[Scheme], ...] = (
    Reflection,
    Kurtosis,
    Skewness,
    Cholesky,
)
SCHEMES = {scheme.name: scheme for scheme in _LISTED}
