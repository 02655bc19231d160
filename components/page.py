"""What a page is made of: cards, each a pure function of the state and of finished results.

The browser holds the state in two stores. `analysis` has the `sources`, the `settings` of the
specification, and a part of its own for any page that needs one; `view` has what is merely looked
at, such as the cursor. Both are kept in the page's address.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd
from dash import Dash
from dash.development.base_component import Component

from svarbp_core.errors import InputError
from svarbp_core.export.chart import Chart
from svarbp_core.export.table import Table
from svarbp_core.jobs.results import Job
from svarbp_core.jobs.store import content_key
from svarbp_core.jobs.task import Json, Task
from svarbp_core.series.read.account import Reading
from svarbp_core.svar.settings import Specification

from .server.services import services

DASHBOARD_DRAWS = 199  # the bootstrap that follows the first results, unless the user sets another
DEFAULTS: Json = Specification().model_dump(mode="json") | {"draws": DASHBOARD_DRAWS}


@dataclass(frozen=True)
class FilesOnly:
    """A chart or table that is on screen in another form, and is here to be downloaded."""

    chart: Chart | Table


Exhibit = Chart | Table | FilesOnly | Component | str | None


class Context:
    """The state of one browser tab, with the way to its data and results."""

    def __init__(self, analysis: Mapping[str, Any], view: Mapping[str, Any] | None) -> None:
        self.analysis, self.view = analysis, view or {}
        self.sources: Sequence[Mapping[str, Any]] = analysis.get("sources") or ()
        self.settings: Json = DEFAULTS | (analysis.get("settings") or {})
        self._jobs: dict[Task, Job | None] = {}

    @cached_property
    def readings(self) -> list[Reading]:
        return [services().sources.reading(source) for source in self.sources]

    @property
    def frames(self) -> list[pd.DataFrame]:
        return [reading.frame for reading in self.readings]

    @cached_property
    def data_key(self) -> str:
        return content_key([services().sources.identity(source) for source in self.sources])

    @property
    def state(self) -> Json:
        return {**self.analysis, "settings": self.settings, "view": self.view}

    def job(self, task: Task) -> Job | None:
        if task not in self._jobs:
            self._jobs[task] = task.job(self.state, self.data_key, self.frames)
        return self._jobs[task]

    def find(self, *tasks: Task) -> Json | None:
        """A result that a card can do without. If the task is refused, the status line says why."""
        try:
            return self.result(*tasks)
        except (Evicted, InputError):
            return None

    def result(self, *tasks: Task) -> Json:
        """That of the first of these tasks that has finished."""
        jobs = filter(None, map(self.job, tasks))
        found: Json | None = next(filter(None, map(services().queue.result, jobs)), None)
        if found is None:
            raise Evicted
        return found

    def choice(self, name: str, options: Sequence[Any], default: Any = None) -> Any:
        """A view entry, or the default or first option if it does not fit these data."""
        chosen = self.view.get(name)
        return chosen if chosen in options else default if default in options else options[0]


class Evicted(Exception):
    """A result left the cache between being reported done and being drawn."""


@dataclass(frozen=True)
class Card:
    """`build` runs when all of `needs` are done, and again when one of `wants` follows.

    It may read the view entries in `views`, and is cached on those, the analysis and the results.
    With `eager`, only the first need must succeed, and the rest are not awaited while the workers
    start. `fixed` makes components that stay in place when the card is drawn again.
    """

    name: str
    build: Callable[[Context], Iterable[Exhibit]]
    title: str = ""
    explanation: str = ""  # one sentence, with its source
    needs: tuple[Task, ...] = ()
    wants: tuple[Task, ...] = ()
    views: tuple[str, ...] = ()
    eager: bool = False
    in_turn: bool = False  # each of `wants` starts only when the one before it has ended
    fixed: Callable[[Context], Any] | None = None
    width: int = 12  # twelfths of the page
    plain: bool = False  # without a frame
    optional: bool = False  # hidden while it has nothing to show
    folded: bool = False  # only its title shows until it is opened

    def is_closed(self, view: Mapping[str, Any]) -> bool:
        """The view entry `unfolded` is "all", or the names of the cards that the user has
        opened."""
        opened = view.get("unfolded") or ()
        return self.folded and opened != "all" and self.name not in opened


def folded(*cards: Card) -> list[Card]:
    return [replace(card, folded=True) for card in cards]


@dataclass(frozen=True)
class Page:
    """`panel` replaces the VAR's settings in the side panel; `register` adds own callbacks."""

    title: str
    path: str
    cards: Sequence[Card]
    panel: Card | None = None
    register: Callable[[Dash], None] | None = None
