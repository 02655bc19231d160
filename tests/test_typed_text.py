"""Every parser of typed text reads back what was written, and refuses the rest in words.

`benchmarks/small_inputs.py` times the parsers on the same texts, at the limit of their length.
"""

import itertools
import json
import random

import numpy as np
import pandas as pd
import pytest

import svarbp_core as svarbp
from svarbp_core import InputError, Preparation, Specification
from svarbp_core.equation.estimation.terms import Term, parse_terms
from svarbp_core.series.calendar.periods import find_period, span_mask
from svarbp_core.series.calendar.typed import typed_dates
from svarbp_core.series.prepare.step_text import format_step, parse_step
from svarbp_core.series.steps import Ratio
from svarbp_core.svar.identification.pattern import parse_pattern
from svarbp_core.svar.reduced.design import build_design
from svarbp_core.svar.responses.restrictions import parse_restrictions
from svarbp_core.system.design import _parse_equations
from svarbp_core.theory.tasks import Statement
from svarbp_core.typed_text import MOST_CHARACTERS, split_outside_brackets

DATA = pd.DataFrame(
    np.random.default_rng(0).standard_normal((120, 2)),
    pd.period_range("1970Q1", periods=120, freq="Q"),
    ["x", "y"],
)
DESIGN = build_design(DATA, 2)
NAMES = ["x", "real gdp", "rate (%)", "a + b", "at 0", "prices in euros", "mean wage", "Δy", "0"]


def setting(name):
    return lambda text: Specification.checked(**{name: text})


def dates(text):
    for index in DATA.index, pd.RangeIndex(1, 121):
        for date in typed_dates(text, index)[:3]:
            find_period(index, date)


PARSERS = {
    "restrict": (setting("restrict"), "a: cumulated x + at 0..2; b: y 0"),
    "json": (setting("restrict"), '[{"shock": "a", "series": "x", "sign": "+", "horizons": [0]}]'),
    "narrative": (setting("narrative"), "a: + in 1979Q1; a: largest for x in 1979Q1..1980Q1"),
    "signs": (setting("signs"), "+ -; * +"),
    "ab": (lambda text: parse_pattern([setting("a")(text).a], 2, 1), "1 0; 2*k-1 *"),
    "pattern": (lambda text: parse_pattern(setting("pattern")(text).pattern, 1, 2), "* | -c11"),
    "dates": (dates, "1979Q3, (1984, 1), 31 Jan 1990, 17"),
    "span": (lambda text: span_mask(DATA.index, text), "1979..1980Q2"),
    "changes": (setting("changes"), "1979Q3 volatility of x, y; (1984, 1): means"),
    "steps": (setting("steps"), 'g = growth("x, y", method=percent)'),
    "terms": (lambda text: parse_terms([text], ["x"]), "x(-1 .. -4)"),
    "equations": (lambda text: _parse_equations([text], ["x"]), "y ~ x + x(+1) + y(-1..-2)"),
    "hypotheses": (
        lambda text: parse_restrictions(text, DESIGN, {"s": 0, "t": 1}),
        "B[1, s] = 0; A1[x, y] - 2.5e1 * A2[x, y] = c[y]",
    ),
    "theory": (
        lambda text: Statement.of({"columns": text.split()}).completed(None, ["x", "y"]),
        "x y z",
    ),
}


def outcome(parse, text):
    """None if the text is read. Any error but InputError fails the test."""
    try:
        parse(text)
    except InputError as error:
        return str(error)
    return None


@pytest.mark.parametrize("name", PARSERS)
def test_damaged_text_is_read_or_refused_in_words(name):
    (parse, example), chance = PARSERS[name], random.Random(name)
    assert name == "dates" or outcome(parse, example) is None
    pieces = [*" \n\t:;,|.=+-−*()[]{}\"'²٣\0", "..", "9" * 30, "1e999", "nan", " in ", " at "]
    refused = 0
    for _ in range(150):
        text = example
        for _ in range(chance.randint(1, 3)):
            cut = chance.randrange(len(text) + 1)
            text = text[:cut] + chance.choice(pieces) + text[cut + chance.randint(0, 3) :]
        refused += outcome(parse, text) is not None
    assert refused or name in ("terms", "theory")  # there any text may be the name of a series


def long_texts(example, chance, length):
    for run in " ", "(", "[", "{", ",", "+", "9", ":", ";", " in", " at 0", " mean", "x ", '"':
        cut = chance.randrange(len(example) + 1)
        yield example[:cut] + run * (length // len(run)) + example[cut:]
        yield example[:2] + run * (length // len(run)) + "x"
    yield "[" * length


@pytest.mark.parametrize("name", PARSERS)
def test_long_runs_of_one_piece_end_without_recursion(name):
    parse, example = PARSERS[name]
    messages = [outcome(parse, text) for text in long_texts(example, random.Random(name), 6_000)]
    assert all(len(message or "") < 2_500 for message in messages)


def spaced(chance, *words):
    return "".join(f"{word}{' ' * chance.randint(1, 3)}" for word in words)


@pytest.mark.parametrize("seed", range(3))
def test_statements_are_read_as_they_were_written(seed):
    chance = random.Random(seed)
    for shock, series in itertools.product(NAMES, NAMES):
        sign, first, summed = chance.choice("+-0"), chance.randrange(9), chance.random() < 0.5
        words = shock, ":", *["cumulated"] * summed, series, sign, "at", first, "..", first + 2
        (rule,) = Specification.checked(restrict=spaced(chance, *words)).restrict
        assert (rule.shock, rule.series, rule.sign) == (shock, series, sign)
        assert (rule.horizons, rule.cumulative) == ((first, first + 2), summed)

        date = chance.choice(["1979Q3", "(1979, 10)", "31 Jan 1990"])
        words = shock, ":", "largest", "for", series, "in", date
        (told,) = Specification.checked(narrative=spaced(chance, *words)).narrative
        assert (told.shock, told.series, told.date) == (shock, series, date)

        words = date, "Volatility", chance.choice(["of", ":", ""]), shock, ",", series
        (change,) = Specification.checked(changes=spaced(chance, *words)).changes
        assert (change.date, change.part, change.series) == (date, "volatility", (shock, series))

        step = Ratio(series=series, other=shock, name=chance.choice(NAMES))
        assert parse_step(format_step(step)) == step
        text = spaced(chance, "z", "~", "x(+1)", "+", "y", "(", -1, "..", -first - 1, ")")
        lags = [Term("y", -lag) for lag in range(1, first + 2)]
        assert _parse_equations([text], []) == {"z": [Term("x", 1), *lags]}


def test_a_separator_inside_brackets_does_not_split():
    chance = random.Random(0)
    for _ in range(300):
        parts = chance.choices(["", "a", "(1, 2)", "b(,)c", " "], k=chance.randint(1, 5))
        assert split_outside_brackets(",".join(parts), ",") == parts


def nested(depth):
    value = ["x"]
    for _ in range(depth):
        value = [value]
    return value


@pytest.mark.parametrize("model", [Specification, svarbp.SystemSpecification, svarbp.ReadOptions])
def test_every_setting_has_the_limit(model):
    for name in model.model_fields:
        for value in "x" * (MOST_CHARACTERS + 1), range(10**30), nested(2_000), 10**5_000:
            with pytest.raises(InputError, match=f"^{name} (is too long|has lists|holds a number)"):
                model.checked(**{name: value})


def test_the_limit_leaves_room_for_real_settings():
    assert Specification.checked(start="1" * MOST_CHARACTERS).start
    names = [f"{'a long name ' * 9}{i}" for i in range(2_000)]
    assert len(Specification.checked(columns=names).columns) == 2_000
    found = {"date": "9", "part": "mean", "series": [], "p_value": 0, "date_set": ["1"] * 10**5}
    assert Specification.checked(changes=[found]).breaks == ("9",)


def fit(**settings):
    return svarbp.fit_regimes(DATA, "none", **{"scheme": "cholesky"} | settings)


ANNUAL = pd.DataFrame(np.ones((900, 200)), pd.period_range("1100", periods=900, freq="Y"))
TOO_LARGE = [
    (lambda: svarbp.check_identification("M1", variables=100), "20,000 cells"),
    (lambda: svarbp.check_identification("M1", breaks=10**12), "whole number"),
    (lambda: svarbp.check_identification("M1", variables=2.5), "whole number"),
    (lambda: parse_pattern([[["+".join(f"k{i}" for i in range(999))]]], 1, 1), "more parameters"),
    (lambda: svarbp.compare_transmission(DATA, "1984Q1", window=10**9), "from 0 to 118"),
    (lambda: svarbp.check_reliability(DATA, replications=10**9), "from 20 to 100,000"),
    (lambda: svarbp.check_robustness(DATA, variants=[{}] * 20_000), "20,000 variants"),
    (lambda: fit(hypotheses=["B[1,2] = 0"] * 20_000), "too long"),
    (lambda: fit(hypotheses=["B[1,2]=0;" * 3_000]), "3,000 restrictions"),
    (lambda: fit(hypotheses=itertools.repeat("B[1,2]=0")), "too long"),
    (lambda: fit(restrict="a: x +;" * 2_000), "2,000 restrictions"),
    (lambda: fit(restrict=json.dumps(nested(20))), "lists within lists"),
    (lambda: fit(changes="1984Q1 mean;" * 2_000), "2,000 changes"),
    (lambda: fit(draws=100_000, horizon=400), "bands are too large"),
    (lambda: svarbp.date_breaks(DATA, "y", [f"x{i}(-400..400)" for i in range(99)]), "regressors"),
    (lambda: svarbp.prepare(ANNUAL, Preparation(convert_to="daily")), "lower frequency"),
    (
        lambda: svarbp.prepare(
            pd.DataFrame({"x": np.arange(1e5)}),
            Preparation(steps=["hamilton(x, horizon=1, lags=40000)"]),
        ),
        "fewer lags",
    ),
]


@pytest.mark.parametrize(("call", "words"), TOO_LARGE, ids=[words for _, words in TOO_LARGE])
def test_sizes_that_would_take_gigabytes_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
