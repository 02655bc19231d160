"""What a scheme estimates besides the impact matrices: C and Q, variance ratios, cointegration."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svarbp_core.arrays import Floats
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.result import Record, tests_frame
from svarbp_core.svar.identification.joint import JointScheme
from svarbp_core.svar.identification.regime_fits import RegimeFits
from svarbp_core.svar.reduced.sharing import stretches


@dataclass(frozen=True)
class Parameter:
    name: str
    estimate: float
    se_information: float
    se_sandwich: float


@dataclass(frozen=True)
class JointStructure(Record):
    """The estimate of a scheme that ties the regimes together, in the scheme's own shock order.

    `matrices` are C, Q1, ... or B and Λ. `other_optima` are impact matrices by regime that fit
    exactly as well as the ones shown, so the data cannot choose between them.
    """

    matrices: dict[str, Floats]
    parameters: tuple[Parameter, ...]
    tests: tuple[Outcome, ...]
    other_optima: tuple[Floats, ...]

    def table(self) -> pd.DataFrame:
        columns = ["name", "estimate", "se_information", "se_sandwich"]
        return tests_frame(self.parameters, columns).set_index("name")


def joint_structure(fits: RegimeFits, shocks: Sequence[str]) -> JointStructure | None:
    fit, scheme = fits.joint, fits.scheme
    if fit is None or not isinstance(scheme, JointScheme):
        return None
    residuals = [fits.residuals[rows] for rows in stretches(fits.impacts_of, fits.regimes)]
    own = [u @ np.linalg.inv(b).T for u, b in zip(residuals, fit.impacts, strict=True)]
    columns = (fit.point, *fit.likelihood.standard_errors(fit.point, own))
    rows = zip(fit.likelihood.structure.names, *(c.tolist() for c in columns), strict=True)
    return JointStructure(
        matrices=fit.matrices,
        parameters=tuple(Parameter(*row) for row in rows),
        tests=tuple(scheme.tests(fit, own, shocks)),
        other_optima=fit.other_optima,
    )
