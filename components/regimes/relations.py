"""The card of a VECM's cointegrating relations."""

from collections.abc import Iterator
from itertools import zip_longest

from svarbp_core.export.palette import regime_colour
from svarbp_core.export.table import Cell, Estimated, PValue, Table
from svarbp_core.svar.regimes.charts import regime_name

from ..page import Context, Exhibit
from ..widgets.messages import remark
from .estimates import fit_card, fit_of
from .picking import picked


def _relations(context: Context) -> Iterator[Exhibit]:
    fit, tests = fit_of(context), list[list[Cell]]()
    if not (first := fit["regimes"][0]["error_correction"]) or not first["vectors"][0]:
        return
    common, rank = fit["slopes"] == "common", len(first["vectors"][0])
    heads = [f"{letter}{i + 1}" for letter in "βα" for i in range(rank)]
    for r in [0] if common else picked(context, fit):
        model = fit["regimes"][r]["error_correction"]
        parts = (model[name] for name in ("terms", "vectors", "vectors_se", "loadings"))
        rows: list[list[Cell]] = [
            [term, *map(Estimated, values, errors), *loadings]
            for term, values, errors, loadings in zip_longest(*parts, fillvalue=[None] * rank)
        ]
        name = "All regimes" if common else regime_name(r, fit["regimes"][r])
        yield Table(name, ["", *heads], rows, None if common else regime_colour(r))
        if test := model["test"]:
            tests.append([name, test["statistic"], test["df"], PValue(test["p_value"])])
    if tests:
        yield Table("Tests of the restrictions on β", ["", "LR", "df", "p"], tests)
    yield remark(
        "Standard errors are in parentheses. They and the tests are asymptotic, and so too "
        "confident in short regimes. Restrict β under “Slopes and cointegration” in the side panel."
    )


CARD = fit_card(
    "relations",
    _relations,
    "Cointegrating relations",
    "Each β is a combination of the series that is stationary, and its α says how fast each series "
    "corrects a deviation from it (Johansen 1995; Bacchiocchi and Fanelli 2012).",
    optional=True,
)
