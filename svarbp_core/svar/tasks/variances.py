"""Why the series' volatility differs between the regimes in view, as a task."""

from functools import partial
from itertools import combinations

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor, call
from svarbp_core.jobs.task import Frames, Json, Task
from svarbp_core.svar.model import Model
from svarbp_core.svar.regimes.comparison import regimes_in_view
from svarbp_core.svar.regimes.fitting import Fitted, fit_at
from svarbp_core.svar.regimes.variance_change import variance_change, with_covariances
from svarbp_core.svar.tasks.inputs import RESPONSES_ONLY, model_of, settings_inputs
from svarbp_core.svar.tasks.main import FIT


def _variances(frames: Frames, inputs: Json, executor: Executor, fit: Json) -> Json:
    if not (pairs := list(combinations(regimes_in_view(inputs["picked"], fit), 2))):
        return {"pairs": []}
    model = model_of(frames, inputs)
    try:
        fitted = fit_at(model, fit["breaks"], executor, fit["what_breaks"])
        work = partial(_each_pair, model, fitted, pairs)
        return {"pairs": call(executor, "Splitting the change in volatility", work)}
    except InputError as error:
        return {"pairs": [], "refusal": str(error)}


def _each_pair(model: Model, fitted: Fitted, pairs: list[tuple[int, int]]) -> list[Json]:
    fitted = with_covariances(model, fitted)
    return [variance_change(model, fitted, *pair).to_dict() for pair in pairs]


VARIANCES = Task("variances", settings_inputs("picked", **RESPONSES_ONLY), _variances, (FIT,))
