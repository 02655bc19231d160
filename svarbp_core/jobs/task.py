"""A kind of background work, and the job that it is for one analysis."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from svarbp_core.execution import Executor
from svarbp_core.jobs.reads import Noting, Watched, noting
from svarbp_core.jobs.results import Job
from svarbp_core.jobs.store import code_version, content_key
from svarbp_core.settings import Settings

Json = dict[str, Any]
Frames = Sequence[pd.DataFrame]


@dataclass(frozen=True)
class Task:
    """`inputs` picks what the result depends on from a state, or None if there is nothing to do.

    A state has the user's `settings`, the `view`, and whatever other parts pages keep. `run` gets
    the tables, those inputs and nothing else of the state, an executor, and the results of `needs`.
    If the input `settings` is `Watched`, the result depends only on those that `run` reads.
    """

    name: str
    inputs: Callable[[Mapping[str, Any]], Json | None]
    run: Callable[..., Json]
    needs: tuple["Task", ...] = ()

    def job(self, state: Mapping[str, Any], data_key: str, frames: Frames) -> Job | None:
        inputs = self.inputs(state)
        needs = tuple(job for task in self.needs if (job := task.job(state, data_key, frames)))
        if inputs is None or len(needs) < len(self.needs):
            return None

        read: set[str] = set()

        def run(executor: Executor, *results: Json) -> Json:
            with noting(read):
                return self.run(frames, inputs, Noting(executor), *results)

        family, others, values = content_key(self.name, code_version()), dict(inputs), None
        if isinstance(inputs.get("settings"), Watched):
            values = others.pop("settings").canonical()
        return Job(content_key(family, data_key, others), run, needs, self, values, family, read)


def checked_fields(
    model: type[Settings], values: Mapping[str, Any], names: Collection[str]
) -> Json:
    """These fields in their canonical form, so that equal settings give equal keys."""
    given = {name: value for name, value in values.items() if name in names}
    return model.checked(**given).model_dump(mode="json", exclude_defaults=True)
