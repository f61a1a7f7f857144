import json
import math

import pytest
from hypothesis import given, strategies as st

from qcore import InvalidInputError
from qcore._util import typed
from qcore._util.units import Quantity
from qcore.cli import main
from qcore.lessons.controls import Number
from qcore.model.batches import read_batch
from qcore.pages.calculator.lesson import LESSON
from qcore.pages.exercises.marking import mark
from qcore.pages.exercises.topics.registry import KINDS


@pytest.mark.parametrize(
    ("texts", "unit", "value"),
    [
        ("2.5|2,5|5/2|2 1/2|2½|250%|25e-1|2,5E0|0.25×10¹| +2.50 |2.500", "", 2.5),
        ("1500|1 500|1\N{NO-BREAK SPACE}500|1'500|1,500.0|1.500,0|1_500|1.5 x 10^3", "", 1500),
        ("1,500,000|1.500.000", "", 1.5e6),
        ("−1/4|-0,250|-25 %", "", -0.25),
        ("inf|∞|Infinite|infinity", "", math.inf),
        ("2:30|2:30 min|0:02:30|2 min 30|2m30s|2 minutes and 30 seconds|150 s|2,5", "min", 2.5),
        ("2:30|2h30|150min|2 h 29 min 60 s", "h", 2.5),
        ("2:30|150000ms|1.5e8 µs", "s", 150),
        ("30|30%|30 per cent", "%", 30),
        ("20/h|20 an hour|10/30min|10 per 30 min|1/3/min|1 every 3 minutes", "per_h", 20),
    ],
)
def test_a_number_is_taken_as_meant(texts, unit, value):
    for text in texts.split("|"):
        assert typed.number(text, unit) == pytest.approx(value, rel=1e-15), text


@pytest.mark.parametrize(
    ("texts", "unit", "words"),
    [
        ("1,500|1,500 min", "min", "could be 1500.* or 1.5"),
        ("2:30", "", "could be 2.5 min or 2.5 h"),
        ("3 min|3/h", "", "Give a number alone"),
        ("3/h|30%", "min", "Give a number of minutes"),
        ("3 min", "per_h", "Give a number per hour"),
        ("3 moons|3/moon|3k|2:30 pm", "", "unknown unit|not a number"),
        (
            "|1/0|1/2/3|1 2|1,2,3|1.5.2|2:75|1+1|2**3|$5|5 s 3 min|1 min 300|-1 min 30",
            "min",
            "not a",
        ),
    ],
)
def test_anything_else_is_refused_with_its_reason(texts, unit, words):
    for text in texts.split("|"):
        with pytest.raises(InvalidInputError, match=words):
            typed.number(text, unit)


@given(st.text("0123456789.,:;/ %-e^x²½'hminsper", max_size=14))
def test_any_text_is_read_or_refused(text):
    for read in (typed.number, lambda x: typed.numbers("List", x, "min"), read_batch):
        try:
            assert read(text) is not None
        except InvalidInputError as refusal:
            assert str(refusal).endswith(".")


@given(st.floats(allow_nan=False))
def test_what_python_writes_is_read_back(value):
    assert typed.number(repr(value)) == value


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("3, 3 2;1,", [3, 3, 2, 1]),
        ("1,5", [1, 5]),
        ("1,2,3; 0.5,4", [1, 2, 3, 0.5, 4]),
        ("100 200, 300", [100, 200, 300]),
        ("0,6; 1,2", [0.6, 1.2]),
        ("0,6 1,2", [0.6, 1.2]),
        ("1,5;", [1.5]),
        ("1/2 1/4, 1 1/2, 1 min 30, 2:30", [0.5, 0.25, 1.5, 1.5, 2.5]),
        (" ", []),
    ],
)
def test_lists(text, values):
    assert typed.numbers("List", text, "min") == values


def test_units_convert_exactly():
    assert Quantity(5000, "per_s").in_unit("ms") * 10 == 50
    assert Quantity(100, "per_30min").mean_time("s") == 18


def test_a_control_reads_in_its_own_unit():
    assert Number("a", "Load", 0.5, 0, 50).parse("30%") == 0.3
    assert Number("a", "Shrinkage (%)", 5.0, 0, 50, unit="%").parse("30%") == 30
    assert Number("a", "Servers", 1, 1, 5000).parse("1,500") == 1500
    with pytest.raises(InvalidInputError, match=r"“Service”, '1,500' could be 1500 or 1\.5"):
        Number("a", "Service", 1.0, 0, 5000).parse("1,500")


@pytest.mark.parametrize("batch", ["1:50%,2:50%", "1:0,5;2:0,5", "{1: 1/2, 2.0: 5e-1}"])
def test_the_form_and_the_command_read_the_same_queue(batch, capsys):
    flags = ["--arrival-rate=1/3/min", "--mean-service=1,5min", f"--batch={batch}", "--json"]
    assert main(["solve", "M^X/M/1", *flags]) == 0
    # E[X] = 1.5 and E[X²] = 2.5, so W = (E[X²] / E[X] + 1) / 2 × 1.5 / (1 − 0.75).
    assert json.loads(capsys.readouterr().out)["mean_time_in_system"] == pytest.approx(8)
    form = {"arrival": "1/3", "arrival_unit": "per_min", "service": "1,5", "batch": batch}
    assert "8 min" in str(LESSON.run(model="M^X/M/1", **form)[0])


def test_a_rate_may_be_given_where_the_question_asks_for_one():
    problems = [kind.problem(1) for kind in KINDS.values()]
    cost = next(each for each in problems if "cost of all waiting per minute" in each.question)
    assert mark(cost, f"{cost.answer:.4g} per minute").outcome == "right"
    assert mark(cost, f"{60 * cost.answer:.4g} an hour").outcome == "right"
