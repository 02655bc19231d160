"""The check of a theory as a task, from the `theory` part of a state."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal

from pydantic import field_validator

from svarbp_core.errors import InputError
from svarbp_core.execution import Executor
from svarbp_core.inference.task_results import series_result
from svarbp_core.jobs.task import Frames, Json, Task, checked_fields
from svarbp_core.series.prepare.sample import available_series
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.settings import Settings
from svarbp_core.theory import api
from svarbp_core.theory.result import TheoryCheck
from svarbp_core.theory.settings import TheorySettings

UNKNOWN = "(not known)"

_PREPARATION = set(Preparation.model_fields) - {"columns"}
_OWN = set(TheorySettings.model_fields) - set(Preparation.model_fields)
_MOST_BY_DEFAULT = 7  # series
_MOST_NAMED = 100


class Statement(Settings):
    """A hypothesis of each kind, as far as the user has stated it. `procedure` picks one."""

    procedure: Literal["exogeneity", "hoover", "blocks", "ordering", "neutrality"] = "exogeneity"
    series: tuple[str, ...] = ()
    to: tuple[str, ...] = ()
    delay: int = api.DELAY
    cause: str = ""
    effect: str = ""
    source: str = UNKNOWN  # the series whose own equation changed
    columns: tuple[str, ...] = ()
    blocks: tuple[tuple[str, ...], ...] = ()
    broken: tuple[str, ...] | None = None  # members of the blocks that broke
    real: tuple[str, ...] = ()
    nominal: tuple[str, ...] = ()
    side: Literal["nominal", "real"] = "nominal"
    difference: bool = False
    exogenous: tuple[str, ...] = ()  # further regressors, which are no part of a hypothesis

    @field_validator("series", "to", "columns", "blocks", "broken", "real", "nominal")
    @classmethod
    def _few(cls, items: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
        if sum(max(len(i), 1) if isinstance(i, tuple) else 1 for i in items or ()) > _MOST_NAMED:
            raise ValueError(f"Name at most {_MOST_NAMED} series")
        return items

    @classmethod
    def of(cls, part: Mapping[str, Any]) -> "Statement":
        return cls.checked(**{name: part[name] for name in cls.model_fields if name in part})

    def completed(self, chosen: Sequence[str] | None, available: Sequence[str]) -> "Statement":
        """With series wherever none is named yet: those `chosen` for the VAR, or the first ones."""
        offers = [
            [n for n in offer if n not in self.exogenous] for offer in (chosen or (), available)
        ]
        names = next((offer[:_MOST_BY_DEFAULT] for offer in offers if len(offer) > 1), None)
        if names is None:
            raise InputError(
                "A theory links two series or more, and these data have fewer. Load other data."
            )

        def sides(left: Sequence[str], right: Sequence[str]) -> tuple[list[str], list[str]]:
            first = list(left) or [name for name in names if name not in right][:1]
            return first, list(right) or [name for name in names if name not in first]

        series, to = sides(self.series, self.to)
        real, nominal = sides(self.real, self.nominal)
        cause, effect = sides(*([name] if name else [] for name in (self.cause, self.effect)))
        columns = self.columns or names
        blocks = [kept for block in self.blocks if (kept := [n for n in block if n in columns])]
        blocks += [[name] for name in columns if not any(name in block for block in blocks)]
        broken = None if self.broken is None else [n for n in self.broken if n in columns]
        sources = [*series, *to] if self.procedure == "exogeneity" else [cause[0], effect[-1]]
        return self.changed(
            series=series,
            to=to,
            cause=cause[0],
            effect=effect[-1],
            source=self.source if self.source in sources else UNKNOWN,
            columns=columns,
            blocks=blocks,
            broken=blocks[len(blocks) // 2] if broken is None else broken,
            real=real,
            nominal=self.nominal or nominal[:1],
        )

    def call(self) -> partial[TheoryCheck]:
        source = None if self.source == UNKNOWN else self.source
        checks: dict[str, partial[Any]] = {
            "exogeneity": partial(
                api.check_exogeneity, series=self.series, to=self.to, broke=source, delay=self.delay
            ),
            "hoover": partial(api.check_hoover, cause=self.cause, effect=self.effect, broke=source),
            "blocks": partial(api.check_blocks, blocks=self.blocks, broke=self.broken or ()),
            "ordering": partial(api.find_ordering, columns=self.columns),
            "neutrality": partial(
                api.check_neutrality,
                real=self.real,
                nominal=self.nominal,
                broke=self.side,
                difference=self.difference,
            ),
        }
        return checks[self.procedure]


def _inputs(state: Mapping[str, Any]) -> Json:
    part, shared = state.get("theory") or {}, state["settings"]
    return {
        "preparation": checked_fields(Preparation, shared, _PREPARATION),
        "chosen": checked_fields(Preparation, shared, {"columns"}).get("columns"),
        "settings": checked_fields(TheorySettings, part, _OWN),
        "statement": Statement.of(part).model_dump(mode="json"),
    }


def theory_call(frames: Frames, inputs: Json) -> partial[TheoryCheck]:
    """The public function and arguments that the inputs of `CHECK` stand for."""
    preparation = Preparation.checked(**inputs["preparation"])
    available = list(available_series(frames, preparation).frame.columns)
    statement = Statement.of(inputs["statement"]).completed(inputs["chosen"], available)
    return partial(statement.call(), **inputs["preparation"], **inputs["settings"])


def _check(frames: Frames, inputs: Json, executor: Executor) -> Json:
    result = theory_call(frames, inputs)(frames, workers=executor)
    return result.to_dict() | {"data": series_result(result._frame)}


CHECK = Task("theory", _inputs, _check)
