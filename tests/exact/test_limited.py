"""The solvers for limited queues with general laws."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import qcore
from qcore import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Lognormal,
    Queue,
    Uniform,
    Weibull,
    solve,
    two_moment,
)
from qcore.analysis.evaluate import evaluate, evaluate_if_possible
from qcore.errors import NotAvailableError, TooLargeError
from qcore.exact.limited import phph
from qcore.exact.limited.mg1 import solve_single_server
from qcore.exact.limited.patience import solve_patience
from qcore.exact.limited.phph import solve_finite

M, D = Exponential(mean=1), Deterministic(mean=1)
SAMPLE = Empirical(values=[0, 0.2, 0.2, 1.1, 3.5])
MEANS = (
    "mean_wait",
    "mean_time_in_system",
    "mean_in_system",
    "utilization",
    "blocking_probability",
    "abandon_probability",
    "wait_probability",
)


def poisson(rate):
    return Exponential(mean=1 / rate)


def assert_same(found, known, rel=1e-8, distributions=True):
    for name in (*MEANS, "throughput", "idle_servers", "variance_in_system", "mean_busy_period"):
        assert getattr(found, name) == pytest.approx(getattr(known, name), rel, 1e-200), name
    states = known.state_probabilities()
    assert found.state_probabilities(states.size - 1) == pytest.approx(states, rel, 1e-13)
    if distributions:
        t = known.mean_time_in_system * np.array([0, 0.1, 0.9, 1.02, 3])
        assert found.wait_cdf(t) == pytest.approx(known.wait_cdf(t), abs=rel)
        assert found.time_in_system_cdf(t) == pytest.approx(known.time_in_system_cdf(t), abs=rel)


@pytest.mark.parametrize(
    ("rate", "servers", "limits"),
    [
        (1e-6, 2, {}),
        (0.7, 1, {}),
        (1000, 1000, {}),
        (1300, 1000, {}),
        (50, 1, {"capacity": 2}),
        (2, 3, {"capacity": 40}),
        (9000, 1000, {"capacity": 3000}),
        (0.3, 2, {"population": 3}),
        (0.05, 20, {"population": 1000}),
        (4, 2, {"population": 30, "capacity": 12}),
    ],
)
@pytest.mark.parametrize("patience", [0.01, 3])
def test_exponential_patience_gives_erlang_a(rate, servers, limits, patience):
    queue = Queue(poisson(rate), M, servers, patience=M.with_mean(patience), **limits)
    found, known = solve_patience(queue), solve(queue)
    assert_same(found, known)
    assert found.variance_wait == pytest.approx(known.variance_wait, 1e-7)


@pytest.mark.parametrize(("rate", "servers"), [(0.5, 1), (5, 2), (900, 1000), (1100, 1000)])
def test_constant_patience_gives_barrers_formula(rate, servers):
    found = solve(Queue(poisson(rate), M, servers, patience=D.with_mean(2)))
    growth = math.exp((rate - servers) * 2)
    delayed = rate * ((growth - 1) / (rate - servers) + growth / servers)
    prompt = 1 / qcore.erlang_b(servers - 1, rate) if servers > 1 else 1
    share = rate * growth / servers / (prompt + delayed)
    assert found.abandon_probability == pytest.approx(share, rel=1e-9, abs=0)
    assert found.wait_cdf(2) == 1 and 1 - found.wait_cdf(2 - 1e-12) == pytest.approx(share)


def test_endless_patience_gives_erlang_c():
    plain = Queue(poisson(95), M, 100)
    found = solve(replace(plain, patience=Lognormal(mean=1e12, scv=1)))
    assert found.mean_wait == pytest.approx(solve(plain).mean_wait, 1e-10)


@pytest.mark.parametrize("law", [D, Lognormal(mean=2, scv=9), Weibull(mean=1, scv=20), SAMPLE])
@pytest.mark.parametrize(("rate", "servers"), [(1, 1), (1000, 1000), (2500, 1000)])
def test_patience_conserves_customers(law, rate, servers):
    found = solve(Queue(poisson(rate), M, servers, patience=law))
    assert found.throughput == pytest.approx(rate * (1 - found.abandon_probability), 1e-9)
    states = found.state_probabilities()
    assert states @ np.arange(states.size) == pytest.approx(found.mean_in_system, 1e-9)


@pytest.mark.parametrize(
    ("rate", "limits"),
    [
        (1e-5, {"capacity": 6}),
        (0.5, {"capacity": 100}),
        (1, {"capacity": 10_000}),
        (1.5, {"capacity": 3000}),
        (1e4, {"capacity": 2}),
        (1e-5, {"population": 5}),
        (0.001, {"population": 1000}),
        (3, {"population": 200}),
        (0.1, {"population": 30, "capacity": 7}),
    ],
)
def test_one_exponential_server_gives_the_markov_queue(rate, limits):
    queue = Queue(poisson(rate), M, **limits)
    found, known = solve_single_server(queue), solve(queue)
    assert_same(found, known, distributions=False)
    assert found.variance_wait == pytest.approx(known.variance_wait, 1e-8)


def test_a_swamped_constant_server_leaves_only_the_arrivals_to_vary():
    found = solve(Queue(poisson(1e4), D, capacity=10_000))
    assert (found.mean_wait, found.blocking_probability) == pytest.approx((9999 - 1e-4, 1 - 1e-4))
    assert found.variance_wait == pytest.approx(1e-8, rel=1e-3)


@pytest.mark.parametrize("law", [D, two_moment(1, 0.4)])
@pytest.mark.parametrize("limits", [{"population": 9}, {"population": 9, "capacity": 4}])
def test_the_wait_distribution_has_the_variance_from_the_moments(law, limits):
    found = solve(Queue(poisson(0.15), law, **limits))
    assert found._derived.variance_wait() == pytest.approx(found.variance_wait, 1e-8)


@pytest.mark.parametrize("scv", [0.1, 0.7, 25])
@pytest.mark.parametrize(("rate", "capacity"), [(0.01, 12), (1, 60), (40, 30)])
def test_the_two_solvers_for_one_phase_type_server_agree(scv, rate, capacity):
    queue = Queue(poisson(rate), two_moment(1, scv), capacity=capacity)
    assert_same(solve(queue), solve_finite(queue), distributions=scv < 1)


@pytest.mark.parametrize("law", [D, Uniform(low=0.5, high=1.5), Gamma(mean=1, scv=3), SAMPLE])
def test_ample_room_gives_pollaczek_and_khinchine(law):
    plain = Queue(poisson(0.8), law)
    found = solve(replace(plain, capacity=10_000))
    assert found.mean_wait == pytest.approx(solve(plain).mean_wait, 1e-10)
    assert found.variance_wait == pytest.approx(solve(plain).variance_wait, 1e-9)
    if law is D:
        t = [0.3, 1, 2.5, 9]
        assert found.wait_cdf(t) == pytest.approx(solve(plain).wait_cdf(t), 1e-8)


@pytest.mark.parametrize(("rate", "members"), [(0.0009, 1000), (0.0012, 1000), (2, 4), (5, 1000)])
@pytest.mark.parametrize("shape", [math.inf, 0.4])
def test_machine_repair_gives_takacs_formula(rate, members, shape):
    k = np.arange(1, members)
    exponents = rate * k if shape == math.inf else shape * np.log1p(rate * k / shape)
    logs = np.cumsum(np.log((members - k) / k * -np.expm1(-exponents)) + exponents)
    log_busy = math.log(members * rate) + special.logsumexp(np.append(0, logs))
    law = D if shape == math.inf else Gamma(mean=1, scv=1 / shape)
    found = solve(Queue(poisson(rate), law, population=members))
    assert found.mean_in_system == pytest.approx(members - special.expit(log_busy) / rate, 1e-9)
    assert found.idle_servers == pytest.approx(special.expit(-log_busy), rel=1e-8, abs=1e-300)


@pytest.mark.parametrize(
    ("rate", "servers", "capacity"), [(2, 3, 3), (0.01, 5, 30), (3, 3, 10_000), (1500, 1000, 1400)]
)
def test_one_phase_gives_the_markov_queue(rate, servers, capacity):
    queue = Queue(poisson(rate), M, servers, capacity)
    assert_same(solve_finite(queue), solve(queue), distributions=capacity < 100)


@pytest.mark.parametrize(("arrival", "service"), [(3, 0.4), (0.3, 2)])
def test_ample_room_gives_the_unlimited_phase_type_queue(arrival, service):
    plain = Queue(two_moment(0.4, arrival), two_moment(1, service), 4)
    found, known = solve(replace(plain, capacity=2000)), solve(plain)
    assert found.mean_wait == pytest.approx(known.mean_wait, 1e-10)
    assert found.state_probabilities(30) == pytest.approx(known.state_probabilities(30), 1e-9)
    assert found.wait_cdf([0, 0.5, 4]) == pytest.approx(known.wait_cdf([0, 0.5, 4]), 1e-10)


def test_levels_that_are_redone_to_save_memory_are_the_same(monkeypatch):
    queue = Queue(two_moment(0.2, 3), two_moment(1, 0.4), 4, 150)
    kept = solve_finite(queue)
    monkeypatch.setattr(phph, "_KEPT_NUMBERS", 1)
    assert_same(solve_finite(queue), kept, rel=1e-12, distributions=False)


SIMULATED = [
    Queue(poisson(1.3), D, capacity=4),
    Queue(poisson(0.3), D, population=6, capacity=4),
    Queue(poisson(0.2), two_moment(1, 3), population=6),
    Queue(two_moment(0.3, 2), Erlang(mean=1, stages=3), 3, 7),
    Queue(poisson(4), M, 3, patience=Uniform(low=0.2, high=2)),
    Queue(poisson(4), M, 2, 5, patience=D),
    Queue(poisson(0.6), M, 2, 6, 9, patience=Lognormal(mean=1, scv=2)),
]


@pytest.mark.parametrize("queue", SIMULATED, ids=str)
def test_simulation_agrees(queue):
    found, run = solve(queue), qcore.simulate(queue, 300_000, seed=1)
    pairs = [(getattr(found, name), getattr(run, name)) for name in MEANS]
    pairs += [(found.wait_cdf(t), run.wait_cdf(t)) for t in (0.4, 1.7)]
    for exact, estimate in pairs:
        assert abs(exact - estimate.value) <= estimate.high - estimate.low + 1e-12


@pytest.mark.parametrize(
    ("queue", "error", "words"),
    [
        (Queue(M, M, patience=D, discipline="LIFO"), NotAvailableError, "who abandons"),
        (Queue(M, D, patience=D), NotAvailableError, "service times must be exponential"),
        (Queue(M, D, 2, population=5), NotAvailableError, "unless there is one server"),
        (Queue(M, D, capacity=10**6), TooLargeError, "stops at 100,000"),
        (Queue(M, two_moment(1, 0.1), 30, 40), TooLargeError, "fewer phases"),
        (Queue(poisson(2), M, patience=D.with_mean(1e12)), TooLargeError, "so patient"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_queue_to_simulation(queue, error, words):
    with pytest.raises(error, match=words):
        solve(queue)
    assert evaluate_if_possible(queue) is None


def test_the_best_answer_keeps_to_its_budget():
    assert evaluate(Queue(poisson(1), D, capacity=10_000)).basis == "exact"
    assert evaluate_if_possible(Queue(two_moment(0.01, 2), two_moment(1, 2), 200, 2000)) is None
    long_line = evaluate(Queue(poisson(1), two_moment(1, 0.05), capacity=5000))
    assert long_line.basis == "exact" and long_line.with_distributions() is None


def test_staffing_with_any_patience_is_exact():
    queue = SIMULATED[4]
    found = qcore.achieved(queue, within=0.5)
    rows = qcore.simulate(queue, 100_000, seed=1, record=True).customers
    in_time = (rows["service_start"].notna() & (rows["wait"] <= 0.5)).mean()
    assert found.basis == "exact" and found.service_level == pytest.approx(in_time, abs=0.01)
