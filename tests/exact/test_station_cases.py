"""One station against values from independent solvers, and values that other tools publish."""

import json
from pathlib import Path

import pytest

import qcore
from qcore import Deterministic, Erlang, Exponential, Queue, solve

REFERENCE = Path(__file__).parents[1] / "reference"
CASES = json.loads((REFERENCE / "course_cases.json").read_text("utf-8"))["station"]
PUBLISHED = json.loads((REFERENCE / "published_course_values.json").read_text("utf-8"))
QUEUES = {
    "Erlang-2, mean 1/3": Queue(Exponential(mean=0.5), Erlang(mean=1 / 3, stages=2), capacity=5),
    "constant 2.2": Queue(Exponential(mean=1 / 1.5), Deterministic(mean=2.2), population=3),
    "Erlang-3, mean 3/2.2": Queue(
        Exponential(mean=1 / 1.5), Erlang(mean=3 / 2.2, stages=3), population=3
    ),
}


def field(value):
    if not isinstance(value, dict):
        return value
    if "law" not in value:
        return {int(size): chance for size, chance in value.items()}
    return getattr(qcore, value["law"])(**{k: v for k, v in value.items() if k != "law"})


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["why"])
def test_independent_values(case):
    result = solve(Queue(**{name: field(value) for name, value in case["queue"].items()}))
    for measure, expected in case["expect"].items():
        name, _, argument = measure.rstrip(")").partition("(")
        found = getattr(result, name)(float(argument)) if argument else getattr(result, name)
        assert found == pytest.approx(expected, rel=case["rel"]), measure


@pytest.mark.parametrize("service", QUEUES)
def test_published_values_for_one_limited_server(service):
    (case,) = (case for case in PUBLISHED if case["inputs"].get("service") == service)
    result = solve(QUEUES[service])
    found = {
        "blocking": result.blocking_probability,
        "p0": result.state_probabilities()[0],
        "mean_in_system": result.mean_in_system,
        "time_in_system": result.mean_time_in_system,
    }
    expected = case["recomputed"]
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-9)


def test_published_batches():
    book, tool = (row for row in PUBLISHED if row["kind"] == "batch arrivals")
    given = book["inputs"]
    laws = Exponential(mean=1 / given["batch_rate"]), Exponential(mean=given["mean_service"])
    found = [solve(Queue(*laws, batch=field(sizes))) for sizes in given["batch_size_laws"]]
    assert [one.mean_in_system for one in found] == pytest.approx(
        book["recomputed"]["mean_in_system"]
    )
    sizes = {1: 2 / 3, 4: 1 / 3}  # the mean is 2 and the second moment 6
    one = solve(Queue.from_kendall("M^X/M/1", arrival_rate=0.3, service_rate=2, batch=sizes))
    assert one.mean_time_in_system == pytest.approx(tool["recomputed"]["time_in_system"])
    assert one.mean_in_system == pytest.approx(tool["recomputed"]["mean_in_system"])


@pytest.mark.parametrize("patience", [Deterministic(mean=0.5), Erlang(mean=1, stages=2)], ids=str)
def test_the_service_level_with_any_patience_is_exact(patience):
    queue = Queue(Exponential(mean=0.1), Exponential(mean=1), 9, patience=patience)
    rows = qcore.simulate(queue, customers=400_000, seed=1, record=True).customers
    for within in (0.2, 0.5):
        found = qcore.achieved(queue, within=within)
        seen = ((rows["wait"] <= within) & rows["service_start"].notna()).mean()
        assert found.basis == "exact" and found.service_level == pytest.approx(seen, abs=0.01)
