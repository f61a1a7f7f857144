"""``solve``: reference values, the choice of method, and refusals."""

import csv
import dataclasses
import json
import math

import numpy as np
import pytest

from qcore import (
    Deterministic,
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    PhaseType,
    Queue,
    Weibull,
    two_moment,
)
from qcore.analysis.solve import solve
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError, TooLargeError


def by_moments(ca2, cs2, servers, rho):
    return Queue(two_moment(1 / (servers * rho), ca2), two_moment(1, cs2), servers)


def test_hard_cases(reference):
    checked = 0
    for case in json.loads((reference / "hard_cases.json").read_text()):
        given = case["queue"]
        if "overshoot_threshold" in case or {"capacity", "population", "patience"} & set(given):
            continue
        laws = two_moment(**given["interarrival"]), two_moment(**given["service"])
        result = solve(Queue(*laws, given["servers"]))
        for name, expected in case["expect"].items():
            assert getattr(result, name) == pytest.approx(expected, case["rel"], 0), case["why"]
        checked += 1
    assert checked == 13


def test_the_exact_cells_of_kimura_1992(reference):
    with (reference / "kimura1992_mean_queue_length.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["method"] == "Exact"]
    assert len(rows) == 132
    for row in rows:
        queue = by_moments(*(float(row[name]) for name in ("ca2", "cs2", "servers", "rho")))
        expected = pytest.approx(float(row["recomputed"]), rel=1e-5, abs=1e-9)
        assert solve(queue).mean_queue_length == expected, row


def test_mm1_in_closed_form():
    result = solve(Queue(Exponential(mean=4), Exponential(mean=3)))
    assert result.mean_wait == pytest.approx(9)
    assert result.variance_in_system == pytest.approx(12)
    assert result.idle_servers == pytest.approx(0.25)
    assert result.wait_cdf(12) == pytest.approx(1 - 0.75 / math.e)
    assert result.wait_quantile(0.9) == pytest.approx(12 * math.log(7.5))
    assert result.state_probabilities(up_to=2) == pytest.approx([1 / 4, 3 / 16, 9 / 64])


@pytest.mark.parametrize(("servers", "rho"), [(100_000, 0.999), (100_000, 0.3), (10**6, 0.9995)])
def test_mms_with_very_many_servers(servers, rho):
    result = solve(by_moments(1, 1, servers, rho))
    states = result.state_probabilities()
    n = np.arange(states.size)
    assert states.sum() == pytest.approx(1, abs=1e-10)
    assert states @ n == pytest.approx(result.mean_in_system, rel=1e-10)
    assert states @ (n - result.mean_in_system) ** 2 == pytest.approx(result.variance_in_system)


@pytest.mark.parametrize(("ca2", "cs2", "servers"), [(1, 1, 5000), (0, 1, 500), (0.5, 2, 60)])
def test_the_logarithm_outlives_the_wait(ca2, cs2, servers):
    result = solve(by_moments(ca2, cs2, servers, 1e-6))
    assert result.mean_wait == 0
    assert -math.inf < result.log_mean_wait < -745
    assert result.wait_quantile(0.999) == 0
    assert result.state_probabilities().sum() == pytest.approx(1, abs=1e-11)


@pytest.mark.parametrize(
    "law",
    [
        Gamma(mean=1, scv=1),
        Weibull(mean=1, scv=1),
        Erlang(mean=1, stages=1),
        Hyperexponential(probabilities=[0.3, 0.7], means=[1, 1]),
        PhaseType(initial=[0.5, 0.5], generator=[[-3, 2], [1, -2]]),
    ],
)
def test_exponential_laws_are_recognised(law):
    result = solve(Queue(law.with_mean(0.4), law, 3))
    assert result.method.startswith("M/M/s")
    assert result.mean_wait == pytest.approx(solve(by_moments(1, 1, 3, 2.5 / 3)).mean_wait)
    for cs2 in (0, 4):
        states = solve(Queue(law.with_mean(0.4), two_moment(1, cs2), 3)).state_probabilities(5)
        assert states == pytest.approx(solve(by_moments(1, cs2, 3, 2.5 / 3)).state_probabilities(5))


def test_a_gamma_law_of_whole_shape_is_erlang():
    gamma = solve(Queue(Gamma(mean=0.5, scv=0.5), Gamma(mean=1, scv=1 / 3), 4))
    assert gamma.mean_wait == pytest.approx(solve(by_moments(0.5, 1 / 3, 4, 0.5)).mean_wait)


def test_md1_has_erlangs_waiting_law():
    result = solve(Queue(Exponential(mean=2), Deterministic(mean=1)))
    assert result.wait_cdf(0.6) == pytest.approx(0.5 * math.exp(0.3))


def test_the_edges_of_the_waiting_law():
    result = solve(by_moments(2, 4, 3, 0.6))
    prompt = 1 - result.wait_probability
    assert result.wait_cdf([-1, 0, 1e308, math.inf]) == pytest.approx([0, prompt, 1, 1])
    assert result.wait_quantile([0, prompt / 2, 1]).tolist() == [0, 0, math.inf]
    assert isinstance(result.wait_cdf(1), float)
    assert isinstance(result.wait_quantile(0.99), float)


def test_a_result_is_frozen_readable_and_safe_to_share():
    queue = by_moments(0, 1, 30, 0.1)
    result = solve(queue)
    assert "mean_wait=" in repr(result)
    assert "Details" not in repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.mean_wait = 0
    result.state_probabilities()[:] = 0
    assert solve(queue).state_probabilities().sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("queue", "refusal", "words"),
    [
        ("M/M/1", InvalidInputError, "queue is 'M/M/1'"),
        (by_moments(2, 2, 3, 1), OverloadedError, "at least 4 servers"),
        (by_moments(0, 1, 10**6, 0.9), TooLargeError, "stops at 100,000"),
        (by_moments(0.1, 0.1, 50, 0.9), TooLargeError, "at most 2 servers"),
        (
            Queue(Lognormal(mean=1, scv=2), Lognormal(mean=1, scv=2), 3),
            NotAvailableError,
            r'LN/LN/3.*approximate\(queue, "recommended"\).*two_moment',
        ),
    ],
)
def test_refusals(queue, refusal, words):
    with pytest.raises(refusal, match=words):
        solve(queue)


@pytest.mark.parametrize(
    "limit",
    [{"capacity": 9}, {"population": 9}, {"patience": Exponential(mean=1)}],
)
def test_limited_queues_are_not_passed_off_as_plain(limit):
    with pytest.raises(NotAvailableError, match=next(iter(limit))):
        solve(dataclasses.replace(by_moments(2, 0, 3, 0.5), **limit))


def test_bad_questions_to_a_result():
    result = solve(by_moments(1, 1, 2, 0.5))
    with pytest.raises(InvalidInputError, match="NaN"):
        result.wait_cdf(math.nan)
    with pytest.raises(InvalidInputError, match="not a probability"):
        result.wait_quantile(95)
    with pytest.raises(InvalidInputError, match="up_to"):
        result.state_probabilities(up_to=-1)
    with pytest.raises(TooLargeError, match="up_to"):
        result.state_probabilities(up_to=10**12)


@pytest.mark.parametrize(("ca2", "cs2"), [(1, 1), (0, 1), (2, 2)])
def test_an_endless_list_of_states_is_refused_but_its_start_is_given(ca2, cs2):
    result = solve(by_moments(ca2, cs2, 1, 1 - 1e-7))
    with pytest.raises(TooLargeError, match="up_to"):
        result.state_probabilities()
    assert result.state_probabilities(up_to=0) == pytest.approx([1e-7], rel=1e-5)
