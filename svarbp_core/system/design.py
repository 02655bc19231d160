"""From data and settings to a system: which regressors each equation has, and which break."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from svarbp_core.arrays import Booleans
from svarbp_core.equation.estimation.fit import independent
from svarbp_core.equation.estimation.terms import Term, parse_terms, require_few_terms
from svarbp_core.errors import InputError
from svarbp_core.inference.size_limit import MOST_CELLS, require_size
from svarbp_core.series.prepare.sample import Data, prepare
from svarbp_core.svar.reduced.design import Design, build_design
from svarbp_core.system.settings import SystemSpecification
from svarbp_core.text import listed
from svarbp_core.typed_text import quoted, split_outside_brackets


@dataclass(frozen=True)
class System:
    """`design.z` holds the regressors of all equations, laid out as a VAR's."""

    design: Design
    present: Booleans  # [equation, regressor]
    breaking: Booleans  # the same; a subset of `present`

    def rows(self, rows: slice) -> "System":
        return replace(self, design=self.design.rows(rows))


def build_system(
    data: Data, settings: SystemSpecification
) -> tuple[System, pd.DataFrame, Sequence[str]]:
    """The system, its dependent series, and the notices from preparing them."""
    known = _known_series(data, settings)
    own = _parse_equations(settings.equations, known)
    shared = parse_terms(settings.exogenous, known)
    outside = [term.series for terms in (shared, *own.values()) for term in terms]
    named = list(own or settings.columns or ())
    columns = tuple(dict.fromkeys([*named, *outside])) if named else settings.columns
    prepared = prepare(data, settings.model_copy(update={"columns": columns}))
    frame = prepared.frame
    if missing := [name for name in outside if name not in frame]:
        raise InputError(f"There is no series {missing[0]!r}. Use {listed(list(frame), 'or')}.")
    variables = list(own) or [name for name in frame if name not in outside]
    if not variables:
        raise InputError("Every series is exogenous. Leave at least one to be explained.")

    lags = settings.lags if settings.lags is not None else 0 if own else 2
    lagged = [Term(name, -lag) for lag in range(1, lags + 1) for name in variables]
    regressors = [{*lagged, *shared, *own.get(name, ())} for name in variables]
    every = list(dict.fromkeys([*lagged, *shared, *(t for terms in own.values() for t in terms)]))
    if early := [t.name for t in every if t.series in variables and t.shift >= 0]:
        raise InputError(
            f"{early[0]} is explained by the system, so only its lags can be regressors. For one "
            "equation with endogenous regressors, use date_breaks (svarbp date) with instruments."
        )
    depth = max((-term.shift for term in every if term.series in variables), default=0)
    others = [term for term in every if term.series not in variables]
    require_size(len(frame), len(variables) * (depth + 1) + len(others))
    table = frame[variables].assign(**{t.name: frame[t.series].shift(-t.shift) for t in others})
    design = build_design(
        table,
        depth,
        exogenous=[term.name for term in others],
        constant=settings.constant or not settings.seasonal,  # `present` takes it out
        trend=settings.trend,
        seasonal=settings.seasonal,
    )
    terms: list[Term | str] = [Term(v, -lag) for lag in range(1, depth + 1) for v in variables]
    terms += design.regressors[len(terms) : design.k - len(others)]
    terms += others
    present = np.array(
        [
            [
                t in mine if isinstance(t, Term) else settings.constant or t != "constant"
                for t in terms
            ]
            for mine in regressors
        ]
    )
    design = replace(design, regressors=tuple(t if isinstance(t, str) else t.name for t in terms))
    if design.length * (design.k + design.n) ** 2 > MOST_CELLS:  # the running cross-products
        raise InputError(
            f"The system is too large for these tests: {design.length:,} periods of "
            f"{design.k + design.n} series and regressors. Use fewer lags or series."
        )
    _check_rank(design, present)
    breaking = _breaking(settings.breaking, variables, terms, present)
    return System(design, present, breaking), frame[variables], prepared.notices


def _known_series(data: Data, settings: SystemSpecification) -> set[str]:
    tables = data if isinstance(data, list | tuple) else [data]
    names = {str(name) for table in tables for name in getattr(table, "columns", ())}
    return names | {step.output for step in settings.steps}


def _parse_equations(texts: Sequence[str], known: Collection[str]) -> dict[str, list[Term]]:
    equations: dict[str, list[Term]] = {}
    count = 0
    for text in texts:
        left, tilde, right = (part.strip() for part in text.partition("~"))
        if not (left and tilde):
            raise InputError(f"Cannot read the equation {quoted(text)}. Write it as y ~ x + y(-1).")
        if left in equations:
            raise InputError(f"{left!r} has two equations. Join them into one.")
        parts = [right] if right in known else map(str.strip, split_outside_brackets(right, "+"))
        equations[left] = parse_terms([part for part in parts if part not in ("", "1")], known)
        require_few_terms(count := count + len(equations[left]))
    return equations


def _breaking(
    choices: Sequence[str], variables: list[str], terms: list[Term | str], present: Booleans
) -> Booleans:
    series = {term.series for term in terms if isinstance(term, Term)}

    @cache
    def named(word: str) -> set[Term]:
        return set(parse_terms([word], series))

    def means(word: str, term: Term | str) -> bool:
        if isinstance(term, str):
            return word in ("all", term) or (word == "seasonal" and term.startswith("season "))
        if word in series:
            return term.series == word
        own_lag = word == "lags" and term.series in variables
        return word == "all" or own_lag or term in named(word)

    breaking = np.zeros_like(present)
    for choice in dict.fromkeys(choices):
        if choice == "none":
            continue
        equation = next((name for name in variables if choice.startswith(f"{name}:")), None)
        word = choice.removeprefix(f"{equation}:" if equation else "").strip()
        rows = [equation in (None, name) for name in variables]
        chosen = present & np.outer(rows, [means(word, term) for term in terms])
        if not chosen.any() and choice != "all":
            raise InputError(
                f"No coefficient matches {choice!r} in breaking. Use all, none, constant, lags, a "
                f"regressor, or '{variables[0]}: all' for the whole of one equation."
            )
        breaking |= chosen
    return breaking


def _check_rank(design: Design, present: Booleans) -> None:
    used = present.any(axis=0)
    columns = np.column_stack([design.z[:, used], design.y])
    names = [*np.array(design.regressors)[used].tolist(), *design.variables]
    if lost := set(range(len(names))) - set(independent(columns).tolist()):
        raise InputError(
            f"{names[min(lost)]!r} is constant, or an exact linear function of other series and "
            "regressors. Take it out of the system."
        )
