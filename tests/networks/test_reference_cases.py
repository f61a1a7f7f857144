"""Networks against values from independent solvers, and from textbooks."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import qcore
from qcore import Exponential, Network, Station

REFERENCE = Path(__file__).parents[1] / "reference"
CASES = json.loads((REFERENCE / "course_cases.json").read_text("utf-8"))["network"]
PUBLISHED = json.loads((REFERENCE / "published_course_values.json").read_text("utf-8"))
TEXTBOOK = [case for case in PUBLISHED if case["kind"].startswith(("open ", "closed "))]
MEASURES = {"response_per_visit": "mean_time_in_system", "mean_number": "mean_in_system"}


def law(fields):
    return getattr(qcore, fields["law"])(mean=fields["mean"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["why"])
def test_independent_values(case):
    stations = {
        name: Station(law(each["service"]), float(each["servers"]), each.get("capacity"))
        for name, each in case["stations"].items()
    }
    arrivals = {name: law(each) for name, each in case.get("arrivals", {}).items()}
    result = qcore.solve(Network(stations, case["routing"], arrivals, case.get("population")))
    for name, expected in case["expect"].items():
        found = {measure: getattr(result.stations[name], measure) for measure in expected}
        assert found == approx(expected, rel=case["rel"], abs=0)


def textbook_network(inputs):
    """Where a book gives visits alone, every station sends customers on in proportion to them."""
    means, visits = list(inputs["mean_service"]), list(inputs.get("visits", []))
    servers = [float(each) for each in inputs.get("servers", [1] * len(means))]
    if "think_time" in inputs:
        means, visits, servers = [*means, inputs["think_time"]], [*visits, 1], [*servers, math.inf]
    names = [str(place) for place in range(len(means))]
    if visits:
        shares = np.divide(visits, sum(visits))
        outside = inputs.get("arrival_rate", 0) * shares
        matrix = [shares * (1 - ("arrival_rate" in inputs) / sum(visits))] * len(names)
    else:
        outside, matrix = inputs["external_rates"], inputs["routing"]
    return Network(
        {n: Station(Exponential(mean=m), s) for n, m, s in zip(names, means, servers, strict=True)},
        {n: dict(zip(names, row, strict=True)) for n, row in zip(names, matrix, strict=True)},
        {n: Exponential(mean=1 / rate) for n, rate in zip(names, outside, strict=True) if rate},
        inputs.get("population"),
    )


@pytest.mark.parametrize("case", TEXTBOOK, ids=lambda case: case["source"].split(" (")[0][-24:])
def test_textbook_values(case):
    table = qcore.solve(textbook_network(case["inputs"])).to_frame()
    for key, expected in case["recomputed"].items():
        if key != "class_throughput":  # it is a station's throughput over its visits
            values, measure = np.atleast_1d(expected), key.removesuffix("_1")
            found = table[MEASURES.get(measure, measure)].to_numpy()[: values.size]
            assert found == approx(values, rel=1e-7)


def test_the_decomposition_forgets_bursts_as_published():
    (case,) = [each for each in PUBLISHED if each["kind"] == "non-exponential network"]
    means = case["inputs"]["tandem_exponential_means"]
    network = Network(
        {str(i): Station(Exponential(mean=mean)) for i, mean in enumerate(means)},
        {str(i): {str(i + 1): 1} for i in range(len(means) - 1)},
        {"0": qcore.two_moment(1, 8)},
    )
    waits = qcore.approximate(network, "qna").to_frame()["mean_wait"].to_numpy()
    assert waits == approx(case["recomputed"]["qna_mean_wait"], rel=1e-8)
