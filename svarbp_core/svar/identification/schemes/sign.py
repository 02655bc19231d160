"""Sign, zero and narrative restrictions, which identify a set of models."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans, Floats
from svarbp_core.errors import FitError, InputError
from svarbp_core.export.table import Cell, Table
from svarbp_core.inference.literature import Work
from svarbp_core.series.calendar.periods import find_period
from svarbp_core.svar.identification.estimate import (
    Estimate,
    FittedRegime,
    ReducedForm,
    Request,
    completed,
)
from svarbp_core.svar.identification.instrument import (
    column_of,
    covariances,
    doubt,
    first_stage,
    identifies,
    is_weak,
    strength_table,
)
from svarbp_core.svar.identification.options import Control
from svarbp_core.svar.identification.sets import DrawnSet, SetScheme
from svarbp_core.svar.identification.sign_sets.bounds import extreme_values
from svarbp_core.svar.identification.sign_sets.conditions import Conditions
from svarbp_core.svar.identification.sign_sets.rules import Rules
from svarbp_core.svar.identification.sign_sets.sampler import (
    NO_LONG_RUN,
    hardest,
    members,
    sample_posterior,
)
from svarbp_core.svar.identification.sign_sets.statements import (
    LONG_RUN,
    RestrictOptions,
    shock_phrase,
)
from svarbp_core.svar.reduced.posterior import OwnPosterior, Posterior
from svarbp_core.text import counted, listed

UHLIG = Work(
    "Uhlig (2005)",
    "Uhlig, H. (2005). What are the effects of monetary policy on output? Results from an agnostic "
    "identification procedure. Journal of Monetary Economics 52, 381–419.",
)
ARIAS = Work(
    "Arias, Rubio-Ramírez and Waggoner (2018)",
    "Arias, J. E., Rubio-Ramírez, J. F. and Waggoner, D. F. (2018). Inference based on structural "
    "vector autoregressions identified with sign and zero restrictions. Econometrica 86, 685–720.",
)
ANTOLIN_DIAZ = Work(
    "Antolín-Díaz and Rubio-Ramírez (2018)",
    "Antolín-Díaz, J. and Rubio-Ramírez, J. F. (2018). Narrative sign restrictions for SVARs. "
    "American Economic Review 108, 2802–2829.",
)
_FEW_EFFECTIVE = 100
_MANY_UNSTABLE = 0.1


class Sign(SetScheme):
    name = "sign"
    title = "Sign restrictions"
    description = (
        "All shocks whose responses have the signs and zeros that you set on the Regimes page "
        "(Uhlig 2005)."
    )
    Options = RestrictOptions
    controls = (
        Control("restrict", "Signs, zeros and dated shocks", "restrict"),
        Control("instrument", "Instrument for one of the shocks", "series", "none"),
    )
    references = (UHLIG, ARIAS, ANTOLIN_DIAZ)
    uses_slopes = True
    fewest_variables = 2

    options: RestrictOptions

    @cached_property
    def rules(self) -> Rules:
        return Rules(self.options, self.variables)

    def method(self) -> str:
        rules, told = self.rules.restrictions, self.options.narrative
        text = (
            f"by the restrictions that {listed([*rules, *told], limit=99)}, with a flat prior on "
            f"the reduced form and a uniform one on rotations, as in {UHLIG}"
        )
        if any(rule.sign == "0" for rule in rules):
            text += f"; zeros are imposed as in {ARIAS}, without their importance weights"
        if any(rule.horizons == LONG_RUN for rule in rules):
            text += "; the prior is confined to stable VARs"
        if shock := self.options.instrumented:
            text += (
                f"; {shock_phrase(shock)} is the only one that is correlated with the external "
                f"instrument {self.options.instrument}, whose covariances with the errors are "
                "drawn from their large-sample distribution"
            )
        return text + (f"; the narrative restrictions follow {ANTOLIN_DIAZ}" if told else "")

    def shock_names(self) -> tuple[str, ...]:
        return self.rules.shocks

    @cached_property
    def pivots(self) -> tuple[int, ...]:
        return tuple(self.variables.index(self.rules.own_series(a)) for a in self.rules.shocks)

    def check(self) -> None:
        self.rules.check()

    @property
    def instrument(self) -> str | None:
        return self.options.instrument if self.options.instrumented else None

    def further(self, series: pd.DataFrame) -> pd.DataFrame | None:
        """Any instrument, and then a column for each narrative restriction, which marks its periods
        by their number."""
        known = series[list(self.variables)].notna().all(axis=1)
        usable = (known.rolling(self.lags + 1).sum() > self.lags).to_numpy()
        marks = np.zeros((len(series), len(self.options.narrative)))
        for column, told in enumerate(self.options.narrative):
            ends = [find_period(series.index, end.strip()) for end in told.date.split("..", 1)]
            rows = slice(ends[0], ends[-1] + 1)
            if ends[0] > ends[-1]:
                raise InputError(f"The episode {told.date} ends before it starts. Swap the dates.")
            if not usable[rows].all():
                raise InputError(
                    f"There is no shock in {told.date}: that period is left out, or lacks its "
                    f"{counted(self.lags, 'lag')}. Choose another date, or use fewer lags."
                )
            marks[rows, column] = rows.stop - rows.start
        if self.instrument:
            marks = np.hstack([column_of(series, self.instrument, len(self.variables)), marks])
        return pd.DataFrame(marks, series.index) if marks.size else None

    def draw(self, posterior: Posterior, count: int, random: np.random.Generator) -> DrawnSet:
        design = posterior.design
        errors = design.y - design.z @ posterior.coefficients.T
        reduced = ReducedForm(posterior.coefficients, errors, posterior.covariance, design.further)
        blank, moments, stage = Estimate.unidentified(reduced), None, None
        if shock := self.options.instrumented:
            if not identifies(np.asarray(design.further)[:, 0], errors):
                return DrawnSet(np.tile(blank.parameters, (count, 1, 1)))
            point = FittedRegime(design, blank, errors, isinstance(posterior, OwnPosterior))
            moments = covariances(point)
            stage = first_stage(point, self.pivots[self.rules.shocks.index(shock)])
        conditions = self._at(reduced)[0]
        sample = sample_posterior(conditions, posterior, moments, count, random)
        extras = {
            "estimate": reduced,
            "first_stage": stage,
            "unstable_share": sample.unstable_share,
            "asked": count,
            "sampling": {
                "candidates": sample.candidates,
                "acceptance_rate": sample.acceptance_rate,
                "accepted": len(sample.parameters),
                "effective_draws": sample.effective_draws,
                "reduced_forms": sample.reduced_forms,
            },
        }
        return DrawnSet(sample.parameters, extras)

    def given_slopes(self, reduced: ReducedForm) -> Estimate:
        """The centre of the set at these estimates, or its member nearest to that."""
        if self.instrument and not identifies(np.asarray(reduced.further)[:, 0], reduced.residuals):
            return Estimate.unidentified(reduced)
        conditions, factor, table = self._at(reduced)
        rotations = members(conditions, table, 2_000, 30)
        if not len(rotations):
            raise FitError("no rotation was found that satisfies the restrictions")
        chosen = rotations.mean(axis=0)
        if len(conditions.shocks) == 1 and not conditions.episodes:  # the set is convex
            chosen /= np.linalg.norm(chosen)
        else:
            chosen = rotations[np.argmax((rotations * chosen).sum(axis=(1, 2)))]
        return Estimate.partial(reduced, factor @ chosen)

    def details(self, regime: FittedRegime, request: Request) -> Mapping[str, Any]:
        nearest, extras = request.responses(regime.estimate.parameters), regime.estimate.extras
        if not extras and regime.estimate.identified:
            return {}
        blank = nearest, nearest, True
        lower, upper, exact = (
            self._bounds(extras["estimate"], request, nearest) if extras else blank
        )
        return {
            "sampling": extras.get("sampling"),
            "irf_nearest": nearest,
            "set_lower": lower,
            "set_upper": upper,
            "set_exact": exact,
            **({"first_stage": extras.get("first_stage")} if self.instrument else {}),
        }

    def strength(self, regime: FittedRegime) -> tuple[str, Floats, Booleans] | None:
        """Every shock rests on the instrument, since the others are orthogonal to its own."""
        if not (shock := self.options.instrumented):
            return None
        stage = first_stage(regime, self.pivots[self.rules.shocks.index(shock)])
        values = np.full(len(self.pivots), stage["wald"])
        return "first-stage Wald statistic", values, np.full(len(values), is_weak(regime, stage))

    def cautions(self, regime: FittedRegime, names: Sequence[str]) -> Iterator[str]:
        name = str(self.instrument)
        if not (extras := regime.estimate.extras):
            return
        facts, (conditions, _, table) = extras["sampling"], self._at(extras["estimate"])
        if (stage := extras["first_stage"]) and (text := doubt(name, regime, stage)):
            yield (
                f"{text} The bands of all shocks then owe much to the prior; the proxy scheme has "
                "sets that hold under a weak instrument."
            )
        if extras["unstable_share"] > _MANY_UNSTABLE:
            yield (
                f"From {regime.span}, {extras['unstable_share']:.0%} of the VARs that satisfied "
                "the restrictions were unstable and had no long run, so they were left out. Near a "
                "unit root a long-run restriction says little; enter trending series as growth "
                "rates."
            )
        if facts["accepted"] < extras["asked"]:
            yield (
                f"From {regime.span} only {facts['accepted']:,} of {facts['candidates']:,} "
                f"candidates satisfied the restrictions, so the bands rest on fewer draws than the "
                f"{extras['asked']:,} asked for. "
                f"{hardest(conditions, table, np.random.default_rng(0))}."
            )
        if facts["effective_draws"] < min(_FEW_EFFECTIVE, facts["accepted"] / 2):
            yield (
                f"From {regime.span} the narrative restrictions put most weight on a few draws: "
                f"{facts['accepted']:,} draws carry the information of only "
                f"{facts['effective_draws']:.0f}. Use more draws."
            )
        if facts["reduced_forms"] < min(_FEW_EFFECTIVE, facts["accepted"] / 4):
            yield (
                f"From {regime.span} the accepted rotations belong to only "
                f"{facts['reduced_forms']} draws of the reduced form, so the bands are "
                "noisy. Use more draws."
            )
        if not len(members(conditions, table, 2_000, 1)):
            yield (
                f"From {regime.span} hardly any shock satisfies the restrictions at the VAR's "
                "point estimate. The bands come from less likely VARs, so the data speak against "
                "the restrictions, or these leave very little room."
            )
        for pair in self.rules.lookalikes():
            yield (
                f"No restriction tells {pair} apart, so either could stand for the other. Give "
                "them the same sign for one series and opposite signs for another."
            )

    @classmethod
    def tables(cls, fit: Mapping[str, Any]) -> Iterator[Table]:
        rows: list[list[Cell]] = [
            [
                f"Regime {number}",
                f"{facts['candidates']:,}",
                f"{100 * facts['acceptance_rate']:.3g}%",
                f"{facts['accepted']:,}",
                f"{facts['effective_draws']:,.0f}",
                f"{facts['reduced_forms']:,}",
            ]
            for number, regime in enumerate(fit["regimes"], 1)
            if (facts := regime.get("sampling"))
        ]
        columns = ["", "Candidates", "Acceptance rate", "Draws kept", "Effective sample size"]
        columns.append("Reduced forms behind them")
        yield Table("Draws that satisfy the restrictions", columns, rows)
        if any(regime.get("first_stage") for regime in fit["regimes"]):
            yield strength_table(fit)

    def _at(self, reduced: ReducedForm) -> tuple[Conditions, Floats, Floats]:
        """The conditions, the Cholesky factor and the table of one reduced form."""
        marks, moments, options = reduced.further, None, self.options
        if self.instrument and marks is not None:
            values, marks = marks[:, 0], marks[:, 1:]
            moments = np.nan_to_num(values - np.nanmean(values))[None] @ reduced.residuals
        conditions = Conditions.of(
            self.rules.restrictions,
            options.narrative,
            self.variables,
            self.lags,
            marks,
            options.instrumented,
        )
        if conditions.long_run and not conditions.is_stable(reduced.coefficients):
            raise FitError(NO_LONG_RUN)
        factors: Floats = np.linalg.cholesky(reduced.covariance[None]).astype(float)
        errors = reduced.residuals[None, conditions.dated]
        table = conditions.table(reduced.coefficients[None], factors, errors, moments)
        return conditions, factors[0], table

    def _bounds(
        self, reduced: ReducedForm, request: Request, like: Floats
    ) -> tuple[Floats, Floats, bool]:
        """Of the responses over the set at the point estimate, and whether they are exact."""
        conditions, factor, table = self._at(reduced)
        n, pinned = conditions.n, conditions.instrumented
        free = [shock for shock in range(len(conditions.shocks)) if shock != pinned]

        def responses(rotations: Floats) -> Floats:
            impacts = completed(factor @ rotations, reduced.covariance)
            slopes = np.broadcast_to(
                reduced.coefficients, (len(impacts), *reduced.coefficients.shape)
            )
            return request.responses(np.concatenate([slopes, impacts], axis=-1))

        if request.settings.shock_size == "sd" and len(free) == 1 and not conditions.episodes:
            own, basis = conditions.shocks[free[0]], np.zeros((n + 1, n, len(conditions.shocks)))
            zeros, basis[1:, :, free[0]] = table[0, own.zeros], np.eye(n)
            if pinned is not None:
                if not len(some := members(conditions, table, 2_000, 1)):
                    return like * np.nan, like * np.nan, False
                basis[..., pinned] = some[0, :, pinned]
                zeros = np.vstack([zeros, some[0, :, pinned]])
            paths = responses(basis)
            functions = (paths[1:] - paths[0]).reshape(n, -1).T
            ends = extreme_values(functions, own.inequalities(table)[0], zeros)
            if ends is not None:
                lower, upper = paths[0] + ends.reshape(2, *like.shape)
                return lower, upper, True
        if not len(found := members(conditions, table, 20_000, 2_000)[:2_000]):
            return like * np.nan, like * np.nan, False
        values = responses(found)
        return values.min(axis=0), values.max(axis=0), not free
