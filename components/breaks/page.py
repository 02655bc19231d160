"""The Breaks page: the verdict, the explorer, and the evidence under them."""

from collections.abc import Iterator

from svarbp_core.export.table import PValue, Table
from svarbp_core.inference.charts import heat_map
from svarbp_core.inference.date_set import describe_spans
from svarbp_core.svar.tasks.advice import ADVICE
from svarbp_core.svar.tasks.breaks import PAIR, SEARCH, SHOWN_DRAWN_PROFILE, SHOWN_PROFILE
from svarbp_core.svar.tasks.comparisons import TRANSMISSION, TRANSMISSION_OF_VERDICT
from svarbp_core.svar.tasks.main import SERIES
from svarbp_core.svar.tasks.present import TYPED_DATE
from svarbp_core.svar.tasks.rivals import SHAPES_OF_VERDICT
from svarbp_core.svar.transmission.charts import rotation_profiles

from ..now.dates import TYPED
from ..page import Card, Context, Exhibit, Page, folded
from ..widgets.controls import button, row, tabs
from ..widgets.messages import notes, remark
from .charts import chosen_set
from .dates import DATES, set_breaks
from .explorer import CURSOR_BANDS, EXPLORER
from .findings import changes_table, verdict
from .seminar import SEMINAR
from .survival import SURVIVAL
from .system import SYSTEM_TESTS


def _transmission(context: Context) -> Iterator[Exhibit]:
    found = context.result(TRANSMISSION)
    add = None
    if found["date"]:
        search = context.result(SEARCH)
        patch = set_breaks([*search["breaks"], found["date"]], search["shared"])
        add = button(f"Add {found['date']}", patch)
    yield row(found["verdict"], add)
    if found["profiles"]:
        yield rotation_profiles(context.result(SERIES), found)
    yield notes(found, "transmission")


def _steps(context: Context) -> Iterator[Exhibit]:
    search = context.result(SEARCH)
    if not search["tests"]:
        yield remark("You chose the dates yourself, so no search was made.")
        return
    if search["procedure"] == "separate":
        tests = search["what_changed"]["tests"]
        level = search["what_changed"]["level"]
        table = [
            [t["name"], f"{t['first']} to {t['last']}", t["statistic"], PValue(t["p_value"], level)]
            for t in tests
        ]
        shown = Table(
            "All tests, with p-values that allow for their number",
            ["Test", "Periods", "Statistic", "p"],
            table,
        )
        yield shown
        return
    rows = [
        [
            step["breaks_before"],
            f"{step['first']} to {step['last']}",
            step["name"],
            step["statistic"],
            PValue(step["p_value"], step["threshold"]),
            "not testable" if step["note"] else "break" if step["rejected"] else "none",
        ]
        for step in search["tests"]
    ]
    columns = ["Found", "Periods", "Test", "Statistic", "p", "Result"]
    yield Table(f"Steps of the {search['procedure']} procedure", columns, rows)
    yield notes(search, "breaks")


def _profile_tests(context: Context) -> Iterator[Exhibit]:
    profile = context.find(SHOWN_DRAWN_PROFILE, SHOWN_PROFILE)
    if profile is None:
        show = button("Compute it", {"view": {"evidence": "system"}})
        yield row(remark("Liu's profile fits the whole model on both sides of every date."), show)
        return
    if "refusal" in profile:
        yield remark(profile["refusal"])
        return
    rows = [
        [
            f"{test['functional']}-Wald",
            f"{test['block']} ({test['parameters']})",
            test["statistic"],
            PValue(test["p_bootstrap"], profile["level"]),
            PValue(test["p_asymptotic"], -1),
        ]
        for test in profile["tests"]
    ]
    title = f"The profile is largest after {profile['date']}"
    if profile["criterion_date"]:
        title += f"; the GMM criterion is smallest after {profile['criterion_date']}"
    yield Table(title, ["Test", "Parameters", "Statistic", "p, bootstrap", "p, asymptotic"], rows)
    yield notes(profile, "profile")


def _date_sets(context: Context) -> Iterator[Exhibit]:
    search = context.result(SEARCH)
    if not search["date_set"]:
        yield remark("With no break there is no date set. Add a date to see the set for one.")
        return
    if search["procedure"] == "separate":
        yield remark("Each change has a date set of its own: see the table of what changed.")
        return
    subjects = [("Whole VAR", search["date_set"], search["date_test"])] + [
        (name, found, search["equation_tests"][name])
        for name, found in search["equation_sets"].items()
    ]
    rows = [
        [
            "" if i else subject,
            best,
            describe_spans(found["spans"][i], len(found["dates"][i])),
            "" if i or not test else test["statistic"],
            "" if i or not test else PValue(test["p_value"]),
        ]
        for subject, found, test in subjects
        for i, best in enumerate(found["best"])
    ]
    level = f"{100 * search['date_set']['level']:g}%"
    title = f"Joint {level} sets, and the test that the dates are {', '.join(search['breaks'])}"
    yield Table(title, ["Equation", "Best date", f"{level} set", "Statistic", "p"], rows)
    yield notes(search, "dates")


def _joint_set(context: Context) -> Iterator[Exhibit]:
    search, pair = context.result(SEARCH), context.result(PAIR)
    date_set, subject = chosen_set(context, search)
    if not pair["pair"] or not date_set:
        yield remark(
            "With two common dates or more, this shows which pairs of dates are plausible together."
        )
        return
    options = [(both, f"{both[0]} and {both[1]}") for both in pair["pairs"]]
    second, first = context.view.get("picked") or (None, None)
    use = None
    if first in pair["first"] and second in pair["second"]:
        dates = list(date_set["best"])
        dates[pair["pair"][0] - 1], dates[pair["pair"][1] - 1] = first, second
        use = button(f"Use and test {first} and {second}", set_breaks(dates))
    yield row(tabs("pair", options, pair["pair"], "Breaks"), remark(f"For the {subject}."), use)
    yield heat_map(context.result(SERIES), pair, date_set, click="picked")


BREAKS = Page(
    "Breaks",
    "breaks",
    [
        Card(
            "verdict",
            verdict,
            needs=(SERIES, SEARCH, TYPED_DATE),
            wants=(ADVICE, SHAPES_OF_VERDICT, TRANSMISSION_OF_VERDICT),
            plain=True,
        ),
        EXPLORER,
        CURSOR_BANDS,
        DATES,
        TYPED,
        Card(
            "changes",
            changes_table,
            "What changed",
            "Each equation's mean and dynamics, each series' volatility, and the correlations are "
            "tested and dated separately, and the significance level holds for all these tests "
            "together (Qu and Perron 2007; Bataa, Osborn, Sensier and van Dijk 2013).",
            needs=(SEARCH,),
            optional=True,
        ),
        *folded(
            SURVIVAL,
            SEMINAR,
            Card(
                "steps",
                _steps,
                "How many breaks",
                "A break is added while some regime fails a stability test (Liu 2024, section "
                "3.1). If each change has its own date, these are the tests behind the marks in "
                "the figure above.",
                needs=(SEARCH,),
                width=6,
            ),
            Card(
                "profile-tests",
                _profile_tests,
                "Tests on the Wald profile",
                "The largest, mean and exponential mean of the profile (Andrews 1993; Andrews and "
                "Ploberger 1994), against samples drawn from the VAR without a break.",
                needs=(SEARCH,),
                wants=(SHOWN_PROFILE, SHOWN_DRAWN_PROFILE),
                width=6,
            ),
            Card(
                "date-sets",
                _date_sets,
                "Date sets",
                "A date set is a confidence set for a break date. It holds every date that the F_λ "
                "test does not reject, for some choice of the other breaks (Hall, Osborn and "
                "Sakkas 2017; Eo and Morley 2015).",
                needs=(SEARCH,),
                width=6,
            ),
            Card(
                "joint-set",
                _joint_set,
                "Joint date set",
                "The test statistic for each pair of dates, with any other breaks at the dates "
                "that fit best (Hall, Osborn and Sakkas 2017, Figure 2). Click a pair to use it.",
                needs=(SERIES, SEARCH, PAIR),
                views=("picked",),
                width=6,
            ),
            Card(
                "transmission",
                _transmission,
                "A change in the shocks' transmission alone",
                "The shocks' effects can change while the errors' covariance stays as it was, "
                "which the tests above cannot see. This sup-LR test extends Lütkepohl and "
                "Strohsal (2025).",
                needs=(SERIES, SEARCH, TRANSMISSION),
            ),
            SYSTEM_TESTS,
        ),
    ],
)
