"""One simulated run, written as real systems write it, gives its own measures or a refusal."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import example, given, settings, strategies as st

from qcore.cli import main
from qcore.logs.errors import AmbiguousLogError
from tests.logs.forms import FORMS, measures, written

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    "case", json.loads((CASES / "cases.json").read_text("utf-8")), ids=lambda case: case["file"]
)
def test_logs_that_were_once_misread(case, capsys):
    status = main(["describe", str(CASES / case["file"]), "--json", *case["args"]])
    out, error = capsys.readouterr()
    if "expect" in case:
        assert status == 0, error
        report = json.loads(out)
        assert {key: report[key] for key in case["expect"]} == pytest.approx(case["expect"], 1e-5)
    else:
        assert status == 2 and re.search(case["or_message"], error)


@pytest.mark.parametrize("name", FORMS)
def test_each_form_is_read(name):
    data, truth, options = written(name)
    assert measures(data, options) == pytest.approx(truth)


@pytest.mark.slow
@example(
    name="placeholders_late_at_night", mark=",", order=None, seed=431, size=70
)  # a real 0:00:00
@settings(max_examples=max(60, settings().max_examples))
@given(
    name=st.sampled_from(list(FORMS)),
    mark=st.sampled_from(",;\t|"),
    order=st.none() | st.integers(0, 99),
    seed=st.integers(0, 10_000),
    size=st.integers(30, 90),
)
def test_any_run_in_any_form_gives_its_measures_or_a_refusal(name, **how):
    data, truth, options = written(name, **how)
    try:
        found = measures(data, options)
    except AmbiguousLogError as refusal:
        assert f"{refusal.option}=" in str(refusal)
    else:
        assert found == pytest.approx(truth)
