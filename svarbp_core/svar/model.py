"""From data and a specification to a checked model, which every analysis starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import InputError
from svarbp_core.inference.result import Note
from svarbp_core.inference.sampling_error import SamplingError
from svarbp_core.inference.size_limit import require_lag_search
from svarbp_core.inference.timeline import segments
from svarbp_core.series.calendar.periods import frequency_of
from svarbp_core.series.prepare.given_index import given_index
from svarbp_core.series.prepare.sample import Data
from svarbp_core.svar.estimators.cointegrated import CommonVecm, SeparateVecm
from svarbp_core.svar.estimators.common import CommonSlopes
from svarbp_core.svar.estimators.separate import Separate
from svarbp_core.svar.further import further_series, model_series
from svarbp_core.svar.identification.estimator import Estimator
from svarbp_core.svar.identification.joint import JointScheme
from svarbp_core.svar.identification.matching import Relabelling
from svarbp_core.svar.identification.options import positions, series_settings
from svarbp_core.svar.identification.scheme import Scheme, with_a_group_to_spare
from svarbp_core.svar.identification.schemes.cholesky import Cholesky
from svarbp_core.svar.identification.table import SCHEMES
from svarbp_core.svar.reduced.bootstrap import Draws
from svarbp_core.svar.reduced.design import Design, build_design
from svarbp_core.svar.reduced.ols import information_criteria, without_fixed
from svarbp_core.svar.reduced.outliers import rows_for_dating
from svarbp_core.svar.reduced.rank import require_full_rank
from svarbp_core.svar.reduced.vecm import Johansen
from svarbp_core.svar.responses.irf import Responses
from svarbp_core.svar.responses.relation_text import parse_relations
from svarbp_core.svar.settings import Specification
from svarbp_core.text import counted, listed, percent

_USUAL_MOST_LAGS = {"annual": 4, "quarterly": 8, "monthly": 12}


@dataclass(frozen=True)
class Model:
    specification: Specification
    frame: pd.DataFrame  # the prepared series, exogenous ones included
    design: Design
    scheme: Scheme
    notes: tuple[Note, ...]
    further: pd.DataFrame  # on the same index: series outside the VAR, such as an instrument
    given_index: pd.Index  # the same periods, as the user's own table calls them
    fewest_a_side: int = 0  # observations, where a scheme is fitted on both sides of each date
    found_names: tuple[str, ...] | None = None  # of the shocks, once the regimes are fitted

    @property
    def draws(self) -> Draws:
        settings = self.specification
        return Draws(settings.draws, settings.seed, self.scheme.resampling or settings.bootstrap)

    @property
    def units(self) -> tuple[str, ...]:
        """Of each variable; empty where the user has given none."""
        given = dict(self.specification.units)
        return tuple(given.get(name, "") for name in self.design.variables)

    @property
    def weighted(self) -> bool:
        """Whether the estimates are weighted by the errors' volatility paths."""
        by_volatility = self.scheme.identifies_by_volatility or self.scheme.models_volatility
        return self.specification.weighting == "volatility" and not by_volatility

    @property
    def needed(self) -> int:
        """Observations in a regime whose parameters are all its own, under any scheme."""
        return with_a_group_to_spare(self.design.k - len(self.design.fixed) + self.design.n)

    @property
    def needed_to_search(self) -> int:
        """A barely estimable regime fits so well by chance that it would attract every date."""
        return max(self.needed, 3 * self.design.k // 2 + self.design.n, self.fewest_a_side)

    @property
    def shortest(self) -> int:
        """Observations in a regime under the trimming, or as many as the model needs."""
        return max(self._trimmed, self.needed_to_search)

    @property
    def _trimmed(self) -> int:
        return int(self.specification.trim * self.design.length + 1e-9)

    def shortest_with(self, cuts: Sequence[int], length: int | None = None) -> int:
        """The trimming's shortest regime, or less if these cuts of so many rows leave less."""
        return min(self.shortest, *np.diff([0, *cuts, length or self.design.length]).tolist())

    def dated_rows(self, shortest: int) -> Booleans:
        """The rows that the dates of the whole VAR rest on, if regimes may be this short."""
        if not self.specification.skip_outliers:
            return np.ones(self.design.length, dtype=bool)
        return rows_for_dating(self.design, shortest)

    def search_range(self) -> tuple[int, tuple[Note, ...]]:
        """The shortest regime that a search may try, with notes on what had to give way."""
        design, trim = self.design, self.specification.trim
        asked, shortest = self._trimmed, self.shortest
        if 2 * self.needed_to_search > design.length:
            raise self.too_short(
                f"A search needs {2 * self.needed_to_search}, and the sample has {design.length}"
            )
        # A longer regime can make a series vary, and the trimming lengthens it once it binds.
        remedy = f"change the sample, or raise the trimming above {shortest / design.length:.0%}"
        for rows in self._ends:
            require_full_rank(design, rows, remedy=remedy)
        notes = self.fixed_notes(design, "at one end of the sample")
        if shortest == asked:
            return shortest, notes
        subject = "Wald profile" if self.fewest_a_side else "search"
        text = (
            f"A trimming of {percent(trim)} would leave {asked} observations in a regime, too few "
            f"for this model. The {subject} keeps {shortest} ({shortest / design.length:.0%}) at "
            f"each end. To look nearer the ends, {self._ways_out()}."
        )
        return shortest, (*notes, Note("breaks", text))

    @property
    def _ends(self) -> list[slice]:
        length = self.design.length
        return [slice(0, self.shortest), slice(max(length - self.shortest, 0), length)]

    def with_fixed(self, design: Design, parts: Sequence[slice]) -> Design:
        """Fix the exogenous series that the user named, and any that is constant in a part."""
        fixed = [
            column
            for column in design.exogenous
            if design.regressors[column] in self.specification.fixed
            or any(np.ptp(design.z[rows, column]) == 0 for rows in parts if len(design.z[rows]))
        ]
        return replace(design, fixed=tuple(fixed))

    def fixed_notes(self, design: Design, where: str) -> tuple[Note, ...]:
        """For the fixed series that the user did not name."""
        names = [design.regressors[column] for column in design.fixed]
        text = "{} is constant {}, so its coefficients are held fixed over the whole sample."
        unasked = [name for name in names if name not in self.specification.fixed]
        return tuple(Note("data", text.format(name, where)) for name in unasked)

    def given_cuts(self, dates: Sequence[str]) -> tuple[int, ...]:
        """The cuts of the user's dates, once every regime is known to be long enough.

        Regimes that share what did not change may have any length.
        """
        timeline = self.design.timeline
        if self.specification.changes:
            return tuple(sorted({timeline.cuts([date])[0] for date in dates}))
        return self._checked(self.design, timeline.cuts(dates))[1]

    def with_own_regimes(self, dates: Sequence[str]) -> tuple["Model", list[str]]:
        """For tests that fit a VAR of its own to each regime: the model without its fixed
        regressors, and as many of the dates of partial changes as leave regimes long enough."""
        settings, design, notes = self.specification, self.design, list(self.notes)
        searched = settings.procedure == "calibrated" and settings.breaks == "auto"
        if settings.changes or ((searched or settings.procedure == "separate") and dates):
            every, kept = sorted({design.timeline.cuts([date])[0] for date in dates}), [0]
            for cut in every:
                kept += [cut] * (min(cut - kept[-1], design.length - cut) >= self.shortest)
            dates = design.timeline.dates(kept[1:])
            left = f"keep only the breaks after {listed(dates)}" if dates else "use no break"
            text = (
                f"These tests fit a whole VAR to each regime, which needs {self.shortest} "
                f"observations, so they {left}. Changes within a regime stay in its residuals."
            )
            notes += [Note("data", text)] * (len(dates) < len(every))
        design = self.with_fixed(design, segments(design.timeline.cuts(dates), design.length))
        settings = settings.changed(changes=(), breaks=dates)
        own = replace(
            self, specification=settings, design=without_fixed(design), notes=tuple(notes)
        )
        return own, list(dates)

    def by_cholesky(self, **settings: object) -> "Model":
        """For what must not depend on the scheme, or on the labels of its shocks."""
        unlabelled = self.specification.changed(
            shock_order=None, flip=(), shock_names=None, **settings
        )
        scheme = Cholesky(None, self.design.variables, self.design.lags)
        return replace(self, specification=unlabelled, scheme=scheme, found_names=None)

    def under(self, scheme: str) -> "Model":
        """For another scheme's point responses. The user's labels are not for its shocks."""
        plain = self.by_cholesky(scheme=scheme, draws=0, hypotheses=(), generalised=False)
        settings, known = plain.specification, [None, *self.frame, *self.further]
        for field in series_settings(SCHEMES[scheme].Options, "outside", "any"):
            if getattr(settings, field) not in known:
                raise InputError(
                    f"The {scheme} scheme reads {getattr(settings, field)}, which this model does "
                    "not hold. Fit it with fit_regimes, and pass that fit."
                )
        variables, lags = list(self.design.variables), self.design.lags
        return replace(plain, scheme=_scheme(settings, variables, lags, []))

    def regime_design(self, dates: Sequence[str]) -> tuple[Design, tuple[int, ...]]:
        """The rows that regimes with their own parameters are fitted on, and the cuts between."""
        design, cuts = self._checked(self.scheme_design(), self.design.timeline.cuts(dates))
        if not self.specification.own_lags:
            return design, cuts
        places, kept = design.timeline.positions, np.ones(design.length, dtype=bool)
        for cut in cuts:
            kept[cut:] &= places[cut:] > places[cut - 1] + design.lags
        for rows in segments(cuts, design.length):
            if kept[rows].sum() < self.needed:
                span = design.timeline.span(rows)
                raise self.too_short(
                    f"Less its own lags, the regime from {span} has {kept[rows].sum()}",
                    "turn own_lags off, move or remove a break, ",
                )
        return self._checked(design.rows(kept), tuple(int(kept[:cut].sum()) for cut in cuts))

    def _checked(self, design: Design, cuts: tuple[int, ...]) -> tuple[Design, tuple[int, ...]]:
        regimes = segments(cuts, design.length)
        design = self.with_fixed(design, regimes)
        replace(self, design=design).require_rows(design, cuts)
        for rows in regimes:
            require_full_rank(design, rows)
        return design, cuts

    def require_rows(
        self, design: Design, cuts: Sequence[int], scheme: Scheme | None = None
    ) -> None:
        """Refuse a regime that is too short for this scheme, or for any."""
        needed = scheme.observations_needed(design.n, design.k) if scheme else self.needed
        for rows in segments(cuts, design.length):
            if (length := rows.stop - rows.start) < needed:
                fact = f"The regime from {design.timeline.span(rows)} has {length}"
                ways = "say what changes at its dates (changes), move or remove a break, "
                raise self.too_short(fact, ways * bool(cuts), scheme)

    def scheme_design(self) -> Design:
        """With the further series that the scheme reads."""
        self.scheme.check()
        table = self.scheme.further(self.frame.join(self.further))
        if table is None:
            return self.design
        values = table.to_numpy(float)[self.design.timeline.positions]
        return replace(self.design, further=values, paired=self.scheme.resamples_further)

    def check_scheme(self) -> None:
        """Refuse settings of the scheme and of its shocks that do not suit these series."""
        self.scheme.check()
        self.responses()

    def estimator(self, slopes: str | None = None) -> Estimator:
        """For regimes between common dates, with these `slopes` or those of the settings."""
        self.scheme.check()
        settings, rank = self.specification, self.specification.rank
        common = (slopes or settings.slopes or self.scheme.usual_slopes) == "common"
        if settings.beta and not 0 < (rank or 0) < self.design.n:
            raise InputError(
                "beta restricts the cointegrating vectors of a VECM. Set the rank to their number, "
                f"which must be below {self.design.n}, or clear beta."
            )
        if rank is None or rank == self.design.n:
            return (CommonSlopes if common else Separate)(self.scheme)
        if rank > self.design.n:
            raise InputError(f"With {self.design.n} series the rank is at most {self.design.n}.")
        if self.scheme.needs_stability:
            raise InputError(
                f"The {self.scheme.name} scheme needs a stable VAR, and a VECM has unit roots. "
                "Enter growth rates and cointegrating relations as series, or choose another "
                "scheme."
            )
        vecm = CommonVecm if common else SeparateVecm
        johansen = self.johansen()
        if settings.beta:
            terms = johansen.terms(self.design.variables)
            johansen = replace(johansen, relations=parse_relations(settings.beta, terms, rank))
        return vecm(self.scheme, johansen=johansen, rank=rank)

    def profile_model(self) -> "Model":
        """For the Wald profile, which fits each side of a date on its own, with its variance."""
        self.scheme.check()
        design, scheme, texts = without_fixed(self.design), self.scheme, []
        if isinstance(scheme, JointScheme):
            texts.append(
                "The Wald profile fits each side of a date on its own. This scheme needs both "
                "sides together, so the profile tests the Cholesky factor in its place."
            )
        elif not scheme.has_formula:
            texts.append(
                f"The {scheme.name} scheme has no Wald statistic, so the profile tests the slopes "
                "and the Cholesky factor of the errors' covariance."
            )
        if texts:
            scheme = Cholesky(None, design.variables, design.lags)
        n, k = design.n, design.k
        # Where the usual estimator does not fit, a simpler one must not narrow the range either.
        if (suited := scheme.suited(n, k, design.length // 2)) is not scheme:
            scheme = suited.suited(n, k, max(self._trimmed, 2 * (k + n)))
        texts += filter(None, [scheme.concession()])
        if self.design.fixed:
            names = listed([self.design.regressors[column] for column in self.design.fixed])
            texts.append(
                f"The profile holds the effects of {names} at their whole-sample estimates."
            )
        notes = (*self.notes, *(Note("profile", text) for text in texts))
        fewest = scheme.observations_to_search(n, k)
        return replace(self, design=design, scheme=scheme, notes=notes, fewest_a_side=fewest)

    def johansen(self) -> Johansen:
        settings = self.specification
        if not self.design.lags:
            raise InputError("Cointegration needs at least one lag. Raise the lags.")
        if not settings.constant:
            raise InputError("A VECM needs its constant. Keep it, and restrict it if you wish.")
        if settings.trend and settings.restricted_constant:
            raise InputError(
                "In a VECM with a trend, the trend is restricted and the constant cannot be. Turn "
                "off either trend or restricted_constant."
            )
        if settings.trend:
            return Johansen(self.design.lags, "trend")
        return Johansen(self.design.lags, "constant" if settings.restricted_constant else "none")

    def band(self, responses: SamplingError) -> tuple[Floats, Floats]:
        """The lower and upper ends of the bands around responses."""
        settings = self.specification
        if not settings.simultaneous:
            return responses.band(settings.band_level)
        width = responses.joint_half_width(settings.band_level, -3, settings.seed)
        return responses.estimate - width, responses.estimate + width

    def too_short(self, fact: str, first_way: str = "", scheme: Scheme | None = None) -> InputError:
        design, needed = self.design, self.needed
        need = f"an equation has {design.k} coefficients"
        if scheme := scheme or (self.scheme if self.fewest_a_side else None):
            count, what = scheme.size(design.n, design.k)
            need = f"the {scheme.name} scheme has {count} {what}"
            needed = scheme.observations_needed(design.n, design.k)
        return InputError(
            f"Too few observations: with {design.n} series and {counted(design.lags, 'lag')} "
            f"{need}, so a regime needs at least {needed} observations. {fact}. To go on, "
            f"{first_way}{self._ways_out()}, or take a longer sample."
        )

    def _ways_out(self) -> str:
        """Only what would lower the number of observations needed."""
        design, settings = self.design, self.specification
        fewer = ["lags"] * (design.lags > 1) + ["series"] * (design.n > 1 or bool(design.exogenous))
        ways = [f"fewer {listed(fewer, 'or')}"] * bool(fewer)
        ways += ["no seasonal dummies"] * settings.seasonal
        ways += ["the cholesky scheme"] * (self.fewest_a_side > 2 * (design.k + design.n))
        return f"use {', or '.join(ways or ['fewer regressors'])}"

    def shock_labels(self) -> tuple[Relabelling, tuple[str, ...]]:
        """The user's order and signs of the shocks, and their names in that order."""
        settings, usual = self.specification, self.found_names or self.scheme.shock_names()
        numbers = list(range(1, len(usual) + 1))
        order = settings.shock_order or numbers
        if sorted(order) != numbers or not set(settings.flip) <= set(numbers):
            raise InputError(
                f"The shocks are numbered {listed(numbers, limit=9)}: shock_order must hold each "
                "number once, and flip may hold only these."
            )
        names = settings.shock_names or usual
        if len(names) != len(numbers) or len(set(names)) != len(names):
            raise InputError(f"Give {len(numbers)} different shock names, one for each shock.")
        signs = np.array([-1.0 if number in settings.flip else 1.0 for number in order])
        return Relabelling(np.array(order) - 1, signs), tuple(names[i - 1] for i in order)

    def shock_aliases(self) -> dict[str, int]:
        """The place of each shock under every name that a typed restriction may give it."""
        (labels, names), usual = self.shock_labels(), self.scheme.shock_names()
        aliases = {usual[own]: place for place, own in enumerate(labels.order)}
        aliases |= {f"shock {own + 1}": place for place, own in enumerate(labels.order)}
        return aliases | {name: place for place, name in enumerate(names)}

    def own_shock_names(self) -> tuple[str, ...]:
        """In the order of the estimates' columns, before the user's order."""
        labels, names = self.shock_labels()
        return tuple(names[i] for i in np.argsort(labels.order))

    def responses(self) -> Responses:
        settings, variables = self.specification, self.design.variables
        summed = variables if settings.cumulate is True else settings.cumulate or ()
        return Responses(
            lags=self.design.lags,
            horizon=settings.horizon,
            cumulate=tuple(sorted(set(positions(summed, variables, "cumulate")))),
            unit_impact=settings.shock_size != "sd",
            size=1.0 if isinstance(settings.shock_size, str) else settings.shock_size,
            labels=self.shock_labels()[0],
            pivots=self.scheme.pivots,
        )


def build_model(data: Data, specification: Specification) -> Model:
    settings = specification
    prepared = model_series(data, settings)
    frame, notes = prepared.frame, [Note("data", text) for text in prepared.notices]
    positions(settings.exogenous, list(frame.columns), "exogenous")
    if loose := [name for name in settings.fixed if name not in settings.exogenous]:
        raise InputError(
            f"Only an exogenous series can be fixed, and {loose[0]!r} is not one. Name it in "
            "exogenous (--exogenous) too, or take it out of fixed."
        )
    variables = [name for name in frame.columns if name not in settings.exogenous]
    if not variables:
        raise InputError("Every series is exogenous. Keep at least one as a variable of the VAR.")
    lags = settings.lags
    if isinstance(lags, str):
        criteria = lag_criteria(frame, settings)[lags]
        notes.append(Note("data", f"{lags.upper()} chose {counted(criteria.idxmin(), 'lag')}."))
        lags = int(criteria.idxmin())
    design = _design(frame, settings, lags)
    if lost := int(frame.notna().all(axis=1).iloc[lags:].sum()) - design.length:
        text = f"The model also loses {counted(lost, 'period')} whose lags are left out."
        notes.append(Note("data", text))
    scheme = _scheme(settings, variables, lags, notes)
    notices: list[str] = []
    further = further_series(data, settings, frame, notices)
    notes += [Note("identification", text) for text in notices]
    own_index = given_index(data, settings, frame.index)
    model = Model(settings, frame, design, scheme, tuple(notes), further, own_index)
    return replace(model, design=model.with_fixed(design, model._ends))


def lag_criteria(frame: pd.DataFrame, settings: Specification) -> pd.DataFrame:
    """AIC, HQ and BIC by lag order, on the rows that the longest order leaves."""
    most = settings.max_lags
    if most is None:
        n = frame.shape[1] - len(settings.exogenous)
        usual = _USUAL_MOST_LAGS.get(frequency_of(frame.index) or "", 8)
        if isinstance(settings.lags, int):
            usual = max(usual, settings.lags)
        most = max(1, min(usual, len(frame.dropna()) // (2 * n + 1) - 1))
    require_lag_search(len(frame), frame.shape[1] - len(settings.exogenous), most)
    criteria = information_criteria(_design(frame, settings, most))
    return pd.DataFrame(criteria, index=pd.RangeIndex(1, most + 1, name="lags"))


def _design(frame: pd.DataFrame, settings: Specification, lags: int) -> Design:
    design = build_design(
        frame,
        lags,
        exogenous=settings.exogenous,
        constant=settings.constant,
        trend=settings.trend,
        seasonal=settings.seasonal,
    )
    require_full_rank(design)
    return design


def _scheme(settings: Specification, variables: list[str], lags: int, notes: list[Note]) -> Scheme:
    kind = SCHEMES[settings.scheme]
    if len(variables) < kind.fewest_variables:
        text = "With one series there is nothing to identify: its shock is the forecast error."
        notes.append(Note("identification", text))
        return Cholesky(None, variables, lags)
    return kind.of(settings, variables, lags)
