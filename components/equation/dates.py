"""The cards on when an equation broke: sets, intervals, tests of dates, and the heat map."""

from collections.abc import Iterator

from svarbp_core.equation.result import interval_text
from svarbp_core.equation.tasks import EQUATION_FIT, EQUATION_PAIR, PICKED
from svarbp_core.export.table import PValue, Table
from svarbp_core.inference.charts import heat_map
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.jobs.task import Json
from svarbp_core.text import percent

from ..page import Card, Context, Exhibit
from ..widgets.controls import button, row, tabs
from ..widgets.messages import notes, remark
from .panel import VARIANCES, equation_fields, equation_patch


def _test_table(title: str, tests: list[Json], coverage: float) -> Table:
    rows = [
        [
            VARIANCES[test["error_variance"]],
            test["n_statistic"],
            test["f_statistic"],
            test["critical_value"],
            PValue(test["p_value"], 1 - coverage),
        ]
        for test in tests
    ]
    critical = f"{percent(1 - coverage)} value of F_λ"
    return Table(title, ["Error variance", "N_λ", "F_λ", critical, "p"], rows)


def _dates(context: Context) -> Iterator[Exhibit]:
    """The box for dates stays even when they are refused, so that they can be mended."""
    fit, fields = context.find(EQUATION_FIT), equation_fields(context)
    if fit and (found := fit["date_set"]):
        rows = [
            [
                i + 1,
                each["date"],
                describe_spans(found["spans"][i], len(found["dates"][i])),
                interval_text(each),
            ]
            for i, each in enumerate(fit["intervals"])
        ]
        title = f"Last period of each old regime, at {100 * found['level']:g}%"
        yield Table(title, ["Break", "Best date", "Joint set", "Bai's interval"], rows)
        yield notes(fit, "dates")
    elif fit:
        yield remark("With no break there is no date set. Set a number of breaks, or type dates.")
    yield fields.tags("dates", "Impose and test your own dates", placeholder="type a date, Enter")
    if fit and fit["date_tests"]:
        title = f"Test that the breaks come after {', '.join(fit['breaks'])}"
        yield _test_table(title, fit["date_tests"], fit["date_set"]["level"])
    if fields.values["dates"]:
        yield row(button("Back to the best dates", equation_patch(dates=None), "quiet"))


def _joint_set(context: Context) -> Iterator[Exhibit]:
    fit, pair = context.result(EQUATION_FIT), context.result(EQUATION_PAIR)
    if not pair["pair"]:
        yield remark(
            "With two breaks or more, this shows which pairs of dates are plausible together."
        )
        yield row(button("Show it for two breaks", equation_patch(breaks=2, dates=None)))
        return
    options = [(both, f"{both[0]} and {both[1]}") for both in pair["pairs"]]
    yield tabs("equation_pair", options, pair["pair"], "Breaks")
    yield heat_map(fit["series"], pair, fit["date_set"], click="equation_picked")
    if not (tests := (context.find(PICKED) or {}).get("tests")):
        yield remark("Click a pair of dates to test it.")
        return
    picked, dates = tests[0]["dates"], list(fit["date_set"]["best"])
    title = f"Test of {' and '.join(picked)}"
    title += ", with the other breaks at the dates that fit best" if len(dates) > 2 else ""
    yield _test_table(title, tests, fit["date_set"]["level"])
    dates[pair["pair"][0] - 1], dates[pair["pair"][1] - 1] = picked
    yield row(button(f"Impose {', '.join(dates)}", equation_patch(dates=dates)))


DATES = Card(
    "equation-dates",
    _dates,
    "Break dates",
    "The joint set holds all dates that F_λ does not reject together (Hall, Osborn and Sakkas "
    "2017, section 4); Bai's (1997) interval takes one break at a time.",
    wants=(EQUATION_FIT,),
    width=6,
)
JOINT_SET = Card(
    "equation-joint-set",
    _joint_set,
    "Joint date set",
    "F_λ for each pair of dates: the rise in the residual sum of squares over the error variance "
    "(Hall, Osborn and Sakkas 2017, Figure 2).",
    needs=(EQUATION_FIT, EQUATION_PAIR),
    wants=(PICKED,),
    width=6,
)
