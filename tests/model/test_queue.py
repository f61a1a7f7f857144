"""Stability at the edge, and what an overloaded queue is told."""

import math
from dataclasses import replace

import pytest
from hypothesis import example, given, strategies as st

import qcore
from qcore import Deterministic, Empirical, Exponential, Queue
from qcore.approx.registry import applicable
from qcore.errors import OverloadedError
from qcore.model.queue import fewest_stable_servers
from qcore.results.measures import QUICK_MEASURES


def model(notation, rate, service=1):
    return Queue.from_kendall(notation, arrival_rate=rate, mean_service=service)


@given(servers=st.integers(1, 200), service=st.floats(1e-6, 1e6))
@example(servers=50, service=0.01)
@example(servers=3, service=0.3)
@example(servers=49, service=1)
def test_nobody_waits_at_full_load_with_constant_times(servers, service):
    queue = model(f"D/D/{servers}", servers / service, service)
    exact, simulated = qcore.solve(queue), qcore.simulate(queue, 25_000, seed=1)
    assert (queue.load, exact.utilization, exact.idle_servers) == (1, 1, 0)
    assert (exact.mean_wait, exact.wait_probability, exact.wait_quantile(1)) == (0, 0, 0)
    assert exact.state_probabilities().tolist() == [0] * servers + [1]
    assert simulated.wait_probability.high == simulated.wait_quantile(0.99).high == 0
    assert simulated.utilization.value == pytest.approx(1)
    for method in applicable(queue.interarrival, queue.service):
        for near in (queue, model(f"D/D/{servers}", 0.999 * servers)):
            estimate = qcore.approximate(near, method.key)
            assert estimate.valid and estimate.mean_wait == estimate.mean_queue_length == 0


@pytest.mark.parametrize(
    "queue",
    [
        model("D/D/4", 2.7),
        model("D/D/4", 30, 0.1),
        model("D/D/1", 0.2),
        model("D/D/3/3", 10, 0.3),
        replace(model("D/D/7", 70, 0.1), patience=Exponential(mean=1), discipline="LIFO"),
        Queue(Empirical(values=[0.1] * 3), Empirical(values=[0.7] * 3), 7),
    ],
    ids=str,
)
def test_constant_times_agree_with_simulation(queue):
    exact, simulated = qcore.solve(queue), qcore.simulate(queue, 50_000, seed=1)
    for key in QUICK_MEASURES:
        assert getattr(exact, key) == pytest.approx(getattr(simulated, key).value, abs=1e-6), key
    for up_to in (1, 9):
        states = simulated.state_probabilities(up_to)
        assert exact.state_probabilities(up_to) == pytest.approx(states, abs=1e-6)


@pytest.mark.parametrize("method", [qcore.solve, qcore.approximate, qcore.simulate])
@pytest.mark.parametrize(
    ("queue", "words"),
    [
        (model("D/D/50", 5000.001, 0.01), "50.00001 erlangs need at least 51 servers"),
        (model("D/D/49", 5000, 0.01), "50 erlangs need at least 50 servers"),
        (model("M/D/50", 5000, 0.01), "50 erlangs need at least 51 servers"),
        (Queue(Deterministic(mean=0.1), Exponential(mean=0.3), 3), "3 erlangs need at least 4"),
        (model("M/M/2", 2.9996), "2.9996 erlangs need at least 3 servers"),
        (model("M/M/1", 1), "1 erlang needs at least 2 servers"),
    ],
)
def test_an_overload_names_the_servers_needed(method, queue, words):
    with pytest.raises(OverloadedError, match=words) as refusal:
        method(queue)
    assert "unit" not in str(refusal.value)


def test_a_wild_overload_hints_at_mixed_units():
    with pytest.raises(OverloadedError, match=r"2,340 erlangs.*mixed units"):
        qcore.solve(model("M/M/1", 26, 90))
    with pytest.raises(OverloadedError, match="mixed units"):
        qcore.erlang_c(12, 600)
    with pytest.raises(OverloadedError, match=r"1e\+180 erlangs"):
        qcore.solve(model("M/M/1", 1e90, 1e90))


@given(st.sampled_from(["M/M/1", "D/D/1", "D/M/1"]), st.integers(1, 5000), st.integers(1, 30))
def test_the_fewest_stable_servers(notation, rate, tenths):
    queue = model(notation, rate, tenths / 10)
    load = rate * tenths / 10
    fewest = math.ceil(load) if notation == "D/D/1" else math.floor(load) + 1
    assert fewest_stable_servers(queue) == fewest
    assert fewest_stable_servers(replace(queue, capacity=10**6)) == 1
