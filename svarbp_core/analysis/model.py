"""From data and a specification to a checked model, which every analysis starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svarbp_core.analysis.result import Note
from svarbp_core.analysis.specification import Specification
from svarbp_core.errors import InputError
from svarbp_core.identify.matching import Relabelling
from svarbp_core.identify.scheme import Scheme, SchemeOptions
from svarbp_core.identify.table import SCHEMES
from svarbp_core.responses.irf import Responses
from svarbp_core.series.choices import counted, listed
from svarbp_core.series.periods import frequency_of
from svarbp_core.series.prepare import Data, prepare
from svarbp_core.var.design import Design, build_design, segments
from svarbp_core.var.ols import information_criteria
from svarbp_core.var.rank import require_full_rank

_USUAL_MOST_LAGS = {"annual": 4, "quarterly": 8, "monthly": 12}


@dataclass(frozen=True)
class Model:
    specification: Specification
    frame: pd.DataFrame  # the prepared series, exogenous ones included
    design: Design
    scheme: Scheme
    notes: tuple[Note, ...]

    @property
    def needed(self) -> int:
        """Observations in a regime."""
        return self.scheme.observations_needed(self.design.n, self.design.k)

    @property
    def shortest(self) -> int:
        """Observations in a regime under the trimming, or as many as the scheme needs."""
        return max(self._trimmed, self.needed)

    @property
    def _trimmed(self) -> int:
        return int(self.specification.trim * self.design.length + 1e-9)

    def search_range(self) -> tuple[int, tuple[Note, ...]]:
        """The shortest regime that a search may try, with a note if the trimming had to grow."""
        design, trim = self.design, self.specification.trim
        asked, shortest = self._trimmed, self.shortest
        if 2 * self.needed > design.length:
            raise self.too_short(f"The sample has {design.length}, too few for two regimes")
        for rows in (slice(0, shortest), slice(design.length - shortest, design.length)):
            require_full_rank(design, rows)
        if shortest == asked:
            return shortest, ()
        text = (
            f"A trimming of {trim:.0%} would leave {asked} observations in a regime, too few: "
            f"{self._need()}. The search keeps {shortest} ({shortest / design.length:.0%}) at each "
            f"end. To look nearer the ends, {self._ways_out()}."
        )
        return shortest, (Note("breaks", text),)

    def given_cuts(self, dates: Sequence[str]) -> tuple[int, ...]:
        """The cuts of the user's dates, once every regime is known to be long enough."""
        cuts = self.design.timeline.cuts(dates)
        for rows in segments(cuts, self.design.length):
            if rows.stop - rows.start < self.needed:
                raise self.too_short(
                    f"The regime from {self.design.timeline.span(rows)} has "
                    f"{rows.stop - rows.start}",
                    "move or remove a break, " if cuts else "",
                )
            require_full_rank(self.design, rows)
        return cuts

    def too_short(self, fact: str, first_way: str = "") -> InputError:
        return InputError(
            f"Too few observations: {self._need()}. {fact}. To go on, {first_way}"
            f"{self._ways_out()}, or take a longer sample."
        )

    def _need(self) -> str:
        n, k = self.design.n, self.design.k
        return (
            f"with {n} series and {counted(self.design.lags, 'lag')} the {self.scheme.name} scheme "
            f"has {self.scheme.moments(n, k)} moment conditions, so a regime needs at least "
            f"{self.needed} observations"
        )

    def _ways_out(self) -> str:
        other = " or the cholesky scheme" if self.scheme.statistical else ""
        return f"use fewer lags, fewer series{other}" if other else "use fewer lags or series"

    def shock_labels(self) -> tuple[Relabelling, tuple[str, ...]]:
        """The user's order and signs of the shocks, and their names in that order."""
        settings, variables = self.specification, self.design.variables
        numbers = list(range(1, len(variables) + 1))
        order = settings.shock_order or numbers
        if sorted(order) != numbers or not set(settings.flip) <= set(numbers):
            raise InputError(
                f"The shocks are numbered {listed(numbers, limit=9)}: shock_order must hold each "
                "number once, and flip may hold only these."
            )
        names = settings.shock_names or tuple(f"{name} shock" for name in variables)
        if len(names) != len(numbers) or len(set(names)) != len(names):
            raise InputError(f"Give {len(numbers)} different shock names, one for each shock.")
        signs = np.array([-1.0 if number in settings.flip else 1.0 for number in order])
        return Relabelling(np.array(order) - 1, signs), tuple(names[i - 1] for i in order)

    def responses(self) -> Responses:
        settings, variables = self.specification, self.design.variables
        summed = variables if settings.cumulate is True else settings.cumulate or ()
        return Responses(
            lags=self.design.lags,
            horizon=settings.horizon,
            cumulate=tuple(sorted(set(_positions(summed, variables, "cumulate")))),
            unit_impact=settings.shock_size == "unit",
            labels=self.shock_labels()[0],
        )


def build_model(data: Data, specification: Specification) -> Model:
    settings = specification
    wanted = settings.columns and tuple(dict.fromkeys(settings.columns + settings.exogenous))
    prepared = prepare(data, settings.changed(columns=wanted))
    frame, notes = prepared.frame, [Note("data", text) for text in prepared.notices]
    _positions(settings.exogenous, list(frame.columns), "exogenous")
    variables = [name for name in frame.columns if name not in settings.exogenous]
    if not variables:
        raise InputError("Every series is exogenous. Keep at least one as a variable of the VAR.")
    scheme = _scheme(settings, variables, notes)
    lags = settings.lags
    if isinstance(lags, str):
        criteria = lag_criteria(frame, settings)[lags]
        notes.append(Note("data", f"{lags.upper()} chose {counted(criteria.idxmin(), 'lag')}."))
        lags = int(criteria.idxmin())
    design = _design(frame, settings, lags)
    if lost := int(frame.notna().all(axis=1).iloc[lags:].sum()) - design.length:
        text = f"Also not used, because their lags are left out: {counted(lost, 'period')}."
        notes.append(Note("data", text))
    model = Model(settings, frame, design, scheme, tuple(notes))
    model.responses()  # refuses bad shock labels before any long work
    return model


def lag_criteria(frame: pd.DataFrame, settings: Specification) -> pd.DataFrame:
    """AIC, HQ and BIC by lag order, on the rows that the longest order leaves."""
    most = settings.max_lags
    if most is None:
        n = frame.shape[1] - len(settings.exogenous)
        usual = _USUAL_MOST_LAGS.get(frequency_of(frame.index) or "", 8)
        if isinstance(settings.lags, int):
            usual = max(usual, settings.lags)
        most = max(1, min(usual, len(frame.dropna()) // (2 * n + 1) - 1))
    criteria = information_criteria(_design(frame, settings, most))
    return pd.DataFrame(criteria, index=pd.RangeIndex(1, most + 1, name="lags"))


def _design(frame: pd.DataFrame, settings: Specification, lags: int) -> Design:
    design = build_design(
        frame, lags, exogenous=settings.exogenous, trend=settings.trend, seasonal=settings.seasonal
    )
    require_full_rank(design)
    return design


def _scheme(settings: Specification, variables: list[str], notes: list[Note]) -> Scheme:
    kind = SCHEMES[settings.scheme]
    if len(variables) == 1 and kind.statistical:
        text = "With one series there is nothing to identify: its shock is the forecast error."
        notes.append(Note("identification", text))
        kind = SCHEMES["cholesky"]
    if kind.most_variables and len(variables) > kind.most_variables:
        raise InputError(
            f"The {kind.name} scheme takes at most {kind.most_variables} series, and there are "
            f"{len(variables)}. Choose some with columns (--columns), or use the cholesky scheme."
        )
    order = None
    if settings.order is not None:
        order = tuple(_positions(settings.order, variables, "order"))
        if sorted(order) != list(range(len(variables))):
            raise InputError(f"The order must name each variable once: {listed(variables)}.")
    return kind(SchemeOptions(order=order))


def _positions(names: Sequence[str], known: Sequence[str], setting: str) -> list[int]:
    for name in names:
        if name not in known:
            raise InputError(f"{setting} names {name!r}; use {listed(known, 'or', limit=12)}.")
    return [known.index(name) for name in names]
