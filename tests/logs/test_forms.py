"""One simulated run, written as real systems write it, gives its own measures or a refusal."""

import json
import re
import shlex
from pathlib import Path

import pytest
from hypothesis import example, given, settings, strategies as st

from qcore.cli import main
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.volumes.read import read_volumes, volume_table
from tests.logs.forms import FORMS, measures, written

CASES = Path(__file__).parent / "cases"


MISREAD = json.loads((CASES / "cases.json").read_text("utf-8"))
# The files that are asked about, and the answer that gives their right values.
ANSWERS = {
    "runs_pooled_a.csv": ["--run", "run"],
    "left_unseen_a.csv": ["--labels", "DID NOT WAIT=gave_up"],
    "zero_service_a.csv": ["--service", "Execution_Time (ms)"],
    "service_ignored_a.csv": ["--service", "Latency", "--unit", "ms"],
    "seconds_as_dates_a.csv": ["--unit", "s"],
}


@pytest.mark.parametrize(
    "case", [case for case in MISREAD if "day_plan" not in case], ids=lambda case: case["file"]
)
def test_logs_that_were_once_misread(case, capsys):
    command = ["describe", str(CASES / case["file"]), "--json", *case["args"]]
    answer, refused = (
        ANSWERS.get(case["file"], []),
        "expect" not in case or "sentences" in case["file"],
    )
    if answer or refused:
        assert main(command) == 2
        error = capsys.readouterr().err
        assert re.search(case["or_message"], error) and shlex.join(answer[:2]) in error
    if not refused:
        assert main([*command, *answer]) == 0
        report = json.loads(capsys.readouterr().out)
        assert {key: report[key] for key in case["expect"]} == pytest.approx(case["expect"], 1e-5)
        assert main([*command[:3], *report["options"]]) == 0
        again = json.loads(capsys.readouterr().out)
        assert again["state_probabilities"] == report["state_probabilities"]
        assert [again[key] for key in case["expect"]] == [report[key] for key in case["expect"]]


def test_slots_with_dots_give_the_day_plan_its_interval():
    [case] = (case for case in MISREAD if "day_plan" in case)
    plan = read_volumes(volume_table(CASES / case["file"]), 1800)
    found = {"intervals": plan.counts.size, "total": plan.counts.sum(), "interval": plan.interval}
    assert found == case["expect"]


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
