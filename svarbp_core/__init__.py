"""Find and explore breaks in structural VARs.

Start with `read_series` and `explore`, or with `date_breaks` for one equation. The names in
`__all__` are the public interface. The sub-packages are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from svarbp_core.errors import ConclusionWarning, InputError
from svarbp_core.execution.kernel_cache import provide_kernel_cache as _provide_kernel_cache

if TYPE_CHECKING:
    from svarbp_core.equation.api import date_breaks
    from svarbp_core.equation.result import EquationBreaks
    from svarbp_core.equation.settings import EquationSpecification
    from svarbp_core.inference.date_set import DateSet
    from svarbp_core.inference.result import Result
    from svarbp_core.jobs.workers import Workers
    from svarbp_core.series.prepare import Preparation, prepare
    from svarbp_core.series.prepare.sample import Prepared
    from svarbp_core.series.read.files import read_series
    from svarbp_core.series.read.options import ReadOptions
    from svarbp_core.svar.analysis import Analysis
    from svarbp_core.svar.api import (
        analyze,
        check_cointegration,
        check_date,
        check_identification,
        check_reliability,
        check_robustness,
        compare_samples,
        compare_transmission,
        diagnose,
        explain_changes,
        explore,
        find_breaks,
        find_changes,
        find_transmission_break,
        fit_drift,
        fit_regimes,
        fit_switching,
        monitor,
        select_lags,
        wald_profile,
    )
    from svarbp_core.svar.breaks.profile import WaldProfile
    from svarbp_core.svar.breaks.search import BreakSearch
    from svarbp_core.svar.changes.records import Change
    from svarbp_core.svar.changes.result import Changes
    from svarbp_core.svar.diagnostics.checks import Cointegration, Identification
    from svarbp_core.svar.diagnostics.reliability import Reliability
    from svarbp_core.svar.diagnostics.result import Diagnostics
    from svarbp_core.svar.drift.result import Drift
    from svarbp_core.svar.exploration import Exploration
    from svarbp_core.svar.present.date_check import DateCheck
    from svarbp_core.svar.present.forecast import Forecast
    from svarbp_core.svar.present.monitoring import Monitoring
    from svarbp_core.svar.present.samples import SampleComparison
    from svarbp_core.svar.regimes.regime import Regime
    from svarbp_core.svar.regimes.result import Regimes
    from svarbp_core.svar.robustness.result import Robustness
    from svarbp_core.svar.settings import Specification
    from svarbp_core.svar.shapes.result import Explanation
    from svarbp_core.svar.switching.result import Switching
    from svarbp_core.svar.transmission.result import TransmissionBreak, TransmissionWindow
    from svarbp_core.system.api import date_system
    from svarbp_core.system.result import SystemBreaks
    from svarbp_core.system.settings import SystemSpecification
    from svarbp_core.theory.api import (
        check_blocks,
        check_exogeneity,
        check_hoover,
        check_neutrality,
        find_ordering,
    )
    from svarbp_core.theory.blocks import OrderingCheck
    from svarbp_core.theory.exogeneity import ExogeneityCheck
    from svarbp_core.theory.hoover import HooverCheck
    from svarbp_core.theory.neutrality import NeutralityCheck
    from svarbp_core.theory.result import TheoryCheck
    from svarbp_core.theory.settings import TheorySettings

_provide_kernel_cache()

__version__ = "0.3.0"
__all__ = [
    "Analysis",
    "BreakSearch",
    "Change",
    "Changes",
    "Cointegration",
    "ConclusionWarning",
    "DateCheck",
    "DateSet",
    "Diagnostics",
    "Drift",
    "EquationBreaks",
    "EquationSpecification",
    "ExogeneityCheck",
    "Explanation",
    "Exploration",
    "Forecast",
    "HooverCheck",
    "Identification",
    "InputError",
    "Monitoring",
    "NeutralityCheck",
    "OrderingCheck",
    "Preparation",
    "Prepared",
    "ReadOptions",
    "Regime",
    "Regimes",
    "Reliability",
    "Result",
    "Robustness",
    "SampleComparison",
    "Specification",
    "Switching",
    "SystemBreaks",
    "SystemSpecification",
    "TheoryCheck",
    "TheorySettings",
    "TransmissionBreak",
    "TransmissionWindow",
    "WaldProfile",
    "Workers",
    "analyze",
    "check_blocks",
    "check_cointegration",
    "check_date",
    "check_exogeneity",
    "check_hoover",
    "check_identification",
    "check_neutrality",
    "check_reliability",
    "check_robustness",
    "compare_samples",
    "compare_transmission",
    "date_breaks",
    "date_system",
    "diagnose",
    "explain_changes",
    "explore",
    "find_breaks",
    "find_changes",
    "find_ordering",
    "find_transmission_break",
    "fit_drift",
    "fit_regimes",
    "fit_switching",
    "monitor",
    "prepare",
    "read_series",
    "select_lags",
    "wald_profile",
]

# Imported on first use, so that `svarbp --help` and the workers do not wait for numba and scipy.
# The calls that are not listed are in svar.api.
_HOMES = {
    "date_breaks": "equation.api",
    "EquationBreaks": "equation.result",
    "EquationSpecification": "equation.settings",
    "DateSet": "inference.date_set",
    "Result": "inference.result",
    "Workers": "jobs.workers",
    "Preparation": "series.prepare",
    "prepare": "series.prepare",
    "Prepared": "series.prepare.sample",
    "read_series": "series.read.files",
    "ReadOptions": "series.read.options",
    "Analysis": "svar.analysis",
    "Exploration": "svar.exploration",
    "WaldProfile": "svar.breaks.profile",
    "BreakSearch": "svar.breaks.search",
    "Change": "svar.changes.records",
    "Changes": "svar.changes.result",
    "Cointegration": "svar.diagnostics.checks",
    "Identification": "svar.diagnostics.checks",
    "Reliability": "svar.diagnostics.reliability",
    "Diagnostics": "svar.diagnostics.result",
    "DateCheck": "svar.present.date_check",
    "Forecast": "svar.present.forecast",
    "Monitoring": "svar.present.monitoring",
    "SampleComparison": "svar.present.samples",
    "Regime": "svar.regimes.regime",
    "Regimes": "svar.regimes.result",
    "Robustness": "svar.robustness.result",
    "Explanation": "svar.shapes.result",
    "Drift": "svar.drift.result",
    "Switching": "svar.switching.result",
    "Specification": "svar.settings",
    "TransmissionBreak": "svar.transmission.result",
    "TransmissionWindow": "svar.transmission.result",
    "date_system": "system.api",
    "SystemBreaks": "system.result",
    "SystemSpecification": "system.settings",
    "check_blocks": "theory.api",
    "check_exogeneity": "theory.api",
    "check_hoover": "theory.api",
    "check_neutrality": "theory.api",
    "find_ordering": "theory.api",
    "OrderingCheck": "theory.blocks",
    "ExogeneityCheck": "theory.exogeneity",
    "HooverCheck": "theory.hoover",
    "NeutralityCheck": "theory.neutrality",
    "TheoryCheck": "theory.result",
    "TheorySettings": "theory.settings",
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'svar.api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
