"""The regimes in a summary: in brief for a whole analysis, and otherwise with their estimates."""

from collections.abc import Sequence
from math import isnan
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svarbp_core.export.table import cell_text
from svarbp_core.inference.hypotheses import Outcome
from svarbp_core.inference.result import SpanTest, tests_frame, titled, with_p_text
from svarbp_core.text import p_phrase, p_text, rounded

if TYPE_CHECKING:
    from svarbp_core.svar.regimes.result import Regimes

_MOST_IN_FULL = 3  # regimes whose impact matrices are printed


def overview(fit: "Regimes") -> str:
    """A row for each regime, with the test that its responses are those of the one before."""
    own = list(fit._model.scheme.pivots or range(len(fit.variables)))
    rows = [own[j] for j in fit._model.shock_labels()[0].order]
    lines = [
        [r.first, r.last, r.observations, *r.impact[rows, range(len(rows))]] for r in fit.regimes
    ]
    numbers = pd.RangeIndex(1, len(lines) + 1, name="regime")
    table = pd.DataFrame(lines, numbers, ["first", "last", "observations", *fit.shocks])
    tests = {c.later: c.tests[0] for c in fit.comparisons if c.tests and c.later == c.earlier + 1}
    below = []
    if tests:
        p_values = [p_text(tests[n].p_value if n in tests else None) for n in numbers]
        table.insert(table.shape[1], "p", p_values, allow_duplicates=True)
        below = [
            "p tests that the responses are the previous regime's. It takes the date as known."
        ]
    if (joint := fit.equal_responses) and len(joint.regimes) > 2 and not isnan(joint.p_value):
        below.append(
            f"Test that the responses are the same in {len(joint.regimes)} regimes at once: "
            f"{p_phrase(joint.p_value)}."
        )
    title = f"Each regime, with the impact of each shock on its own variable ({fit.scheme})"
    return titled(title, table, below=below)


def sections(fit: "Regimes") -> list[str]:
    parts, impacts, few = list[str](), fit.impact_table(), len(fit.regimes) <= _MOST_IN_FULL
    if fit.what_breaks:
        changes = "; ".join(change.in_words() for change in fit.what_breaks)
        parts.append(f"The regimes share everything but {changes}.")
    if len(fit.regimes) > 1:
        parts.append(overview(fit))
    for number, regime in enumerate(fit.regimes if few else (), 1):
        title = (
            f"Regime {number}: {regime.first} to {regime.last}, {regime.observations} "
            f"observations. Impact matrix ({fit.scheme}; {fit.bands} standard errors)"
        )
        parts.append(titled(title, impacts.loc[number], below=_lines([regime.j_test])))
    parts += [*_relations(fit), *asked_for(fit)]
    for own in fit._model.scheme.tables(fit.to_dict()):
        cells = pd.DataFrame([map(cell_text, row) for row in own.rows], columns=own.columns)
        parts.append(titled(own.title, cells, index=False))
    if fit.structure:
        title = f"Log-likelihood {fit.log_likelihood:.4f}"
        parts.append(titled(title, fit.structure.table(), below=_lines(fit.structure.tests)))
    if fit.transmission_tests:
        parts.append("\n".join(_lines(fit.transmission_tests)))
    if fit.chow_tests and fit.draws:  # with fat tails only their bootstrap p-values hold
        tests = tests_frame(fit.chow_tests, ["null", "statistic", "df", "p_bootstrap"])
        parts.append(titled("Chow tests", with_p_text(tests), index=False))
    return parts


def _relations(fit: "Regimes") -> list[str]:
    """The cointegrating vectors of a VECM, once if the regimes share them."""
    parts, common = list[str](), fit.slopes == "common"
    for number, regime in enumerate(fit.regimes[: 1 if common else None], 1):
        if (model := regime.error_correction) and model.vectors.size:
            columns = pd.MultiIndex.from_product(
                [[f"relation {i + 1}" for i in range(model.vectors.shape[1])], ["estimate", "s.e."]]
            )
            values = np.stack([model.vectors, np.asarray(model.vectors_se)], axis=-1)
            table = pd.DataFrame(values.reshape(len(values), -1), list(model.terms), columns)
            title = "Cointegrating vectors" + ("" if common else f" in regime {number}")
            parts.append(titled(title, table, below=_lines([model.test])))
    return parts


def asked_for(fit: "Regimes") -> list[str]:
    """The tests of the user's own hypotheses."""
    lines = [
        f"Regime {number}. {line}"
        for number, regime in enumerate(fit.regimes, 1)
        for line in _lines(regime.hypotheses)
    ]
    return ["\n".join(lines)] * bool(lines)


def _lines(tests: Sequence[Outcome | SpanTest | None]) -> list[str]:
    """Some tests are named by their equation in a paper, which means nothing to a reader."""
    return [
        f"{'Wald' if test.name.startswith('(') else test.name} test of “{test.null}”: "
        + (test.note or f"{p_phrase(test.p_value)} (statistic {rounded(test.statistic)})")
        for test in tests
        if test
    ]
