"""Work that makes the workers compile their kernels, or load them from disk."""

import operator
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

import svarbp_core

_F1, _F2, _F3 = "f8[::1]", "f8[:, ::1]", "f8[:, :, ::1]"
_I1, _I2 = "i8[::1]", "i8[:, ::1]"
# The kernels of the first verdict, with the types of their arguments. The two slowest come first.
# The search, once it starts, compiles what it meets; so the rest go from last used to first.
VERDICTS_KERNELS = {
    "svar.identification.gmm_kernel.independent_rotation": (_F2, "i8"),
    "svar.changes.kernel.regression_gains": (_F3, "i8", _I2, _I1, _I2, "f8"),
    "svar.reduced.clustering._apply": (_F2, _F2),
    "inference.cost_kernel.relax_backward": (_F2, _I2, _F2, _I1, "i8"),
    "svar.reduced.clustering._scales": (_F1, _F2),
    "svar.changes.kernel.shift_dependence": (_F3, _I2, "i8"),
    "svar.changes.kernel.score_gains": (_F3, _I2, _I2, "b1", _I1),
    "inference.cost_kernel.residual_determinants": (_F2, _F1, "i8", _I1, "i8"),
    "svar.reduced.recursion.recurse": (_F2, "b1[::1]", "i8", _F3, _I1, _F2),
    "svar.reduced.volatility.neighbours_mean": (_F1, _F1),
}


def kernel_named(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"svarbp_core.{module}"), name)


def _compile(path: str) -> None:
    import_module("svarbp_core.svar.tasks.breaks")  # what the search will need
    if hasattr(kernel := kernel_named(path), "compile"):  # not if numba is switched off
        kernel.compile(f"({', '.join(VERDICTS_KERNELS[path])},)")


def _analyse(call: str, *arguments: Any, rows: int = 70, **settings: Any) -> None:
    import pandas as pd

    data = pd.DataFrame(np.random.default_rng(0).laplace(size=(rows, 2)), columns=["y", "x"])
    getattr(svarbp_core, call)(data, *arguments, **settings).to_dict()


_SMALL: dict[str, Any] = {"lags": 1, "horizon": 1}
FIRST = tuple(partial(_compile, path) for path in VERDICTS_KERNELS)
LATER = (
    partial(_analyse, "analyze", scheme="cholesky", trim=0.45, **_SMALL),
    partial(_analyse, "fit_regimes", [], **_SMALL),
    partial(_analyse, "date_breaks", "y", rows=40, fixed="x", breaks=2, trim=0.3),
    partial(_analyse, "find_ordering", lags=1, draws=99),
    partial(_analyse, "analyze", scheme="pml", trim=0.45, breaks=[22, 46], **_SMALL),
)


def warm_up() -> None:
    for piece in FIRST + LATER:
        piece()


if __name__ == "__main__":  # compiles each kernel once, on all cores
    with svarbp_core.Workers() as workers:
        workers.map(operator.call, FIRST + LATER, "Compiling")
