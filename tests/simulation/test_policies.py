"""Simulated policies, classes and batches against exact answers, and their refusals."""

import math
from dataclasses import replace

import numpy as np
import pytest

import qcore
from qcore import CustomerClass, Deterministic, Exponential, Gamma, MulticlassQueue, Queue
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError
from qcore.results.measures import MEASURES
from qcore.simulation import run

POLICIES = ("PS", "PLCFS", "SJF", "PSJF", "SRPT", "LAS")
LAW = Exponential(mean=1)
MM1 = Queue(Exponential(mean=2), LAW)
PS = replace(MM1, discipline="PS")
UNLIKE = (Deterministic(mean=0.5), Gamma(mean=1, scv=3), qcore.Uniform(low=0, high=3))


def near(estimate, exact):
    """Within twice the interval, which is about four standard errors."""
    low, high = 2 * estimate.low - estimate.value, 2 * estimate.high - estimate.value
    return np.all((low - 1e-9 <= exact) & (exact <= high + 1e-9))


def desk(order, rates, laws=(LAW,) * 3, servers=1):
    members = map(CustomerClass, rates, laws)
    return MulticlassQueue(dict(zip("abc", members, strict=False)), servers, order)


def assert_agree(result, exact):
    answered = 0
    for key in MEASURES:
        try:
            truth = getattr(exact, key)
        except (AttributeError, NotAvailableError):  # classes have fewer exact measures
            continue
        found = getattr(result, key)
        assert found.value == truth if truth == math.inf else near(found, truth), key
        answered += 1
    assert answered >= 7


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("law", "sizes"),
    [
        (Gamma(mean=1, scv=2), [0.1, 1, 4]),
        (Deterministic(mean=1), [1]),
        (qcore.Empirical(values=[0.5, 0.5, 0.5, 2.5]), [0.5, 2.5]),
    ],
    ids=["gamma", "constant", "two sizes"],
)
def test_policies_agree_with_the_exact_solver(policy, law, sizes):
    queue = Queue(Exponential(mean=1 / 0.7), law, discipline=policy)
    exact, result = qcore.solve(queue), run(queue, 150_000, seed=1)
    assert_agree(result, exact)
    assert near(result.mean_time_in_system_given(sizes), exact.mean_time_in_system_given(sizes))


@pytest.mark.parametrize("policy", ["PS", "PLCFS", "LAS"])
def test_exponential_jobs_are_as_many_under_any_policy_that_cannot_see_sizes(policy):
    queue = Queue.from_kendall("E2/M/3", arrival_rate=2.4, mean_service=1)
    result = run(replace(queue, discipline=policy), 150_000, seed=1)
    assert near(result.state_probability_intervals(5), qcore.solve(queue).state_probabilities(5))


@pytest.mark.parametrize("order", ["FIFO", "PRI", "PR"])
@pytest.mark.parametrize(
    "model",
    [([0.3, 0.3, 0.2], UNLIKE), ([1, 0.8, 0.6], (LAW,) * 3, 3)],
    ids=["one server", "three servers"],
)
def test_classes_agree_with_the_exact_solver(order, model):
    exact, result = qcore.solve(desk(order, *model)), run(desk(order, *model), 150_000, seed=1)
    assert_agree(result, exact)
    for name, part in result.classes.items():
        assert_agree(part, exact.classes[name])
    assert sum(part.served for part in result.classes.values()) == 150_000


@pytest.mark.parametrize("order", ["PRI", "PR"])
@pytest.mark.parametrize("model", [([0.6, 1, 0.2], UNLIKE), ([1, 2, 1], (LAW,) * 3, 2)], ids=str)
def test_an_overloaded_class_does_not_hide_those_above(order, model):
    exact, result = qcore.solve(desk(order, *model)), run(desk(order, *model), 150_000, seed=1)
    for name, part in result.classes.items():
        assert_agree(part, exact.classes[name])
        assert part.served + part.remaining == part.arrived
    assert result.mean_wait.value == result.classes["b"].mean_wait.value == math.inf
    with pytest.raises(OverloadedError, match="class above"):
        result.classes["b"].wait_quantile(0.5)


def test_priorities_may_be_rates():
    queue = Queue.from_kendall("M/M/25", arrival_rate=21, mean_service=1)
    rates = np.array([6, 4, 6, 5])
    by_rate, by_share = (run(queue, seed=1, priorities=given) for given in (rates, rates / 21))
    assert by_rate == by_share and len(by_rate.mean_wait_by_class) == 4


@pytest.mark.parametrize("customers", [15_000, 150_000], ids=["event loop", "fast loop"])
@pytest.mark.parametrize("order", ["FIFO", "SIRO", "PLCFS", "PS"])
def test_batches_wait_as_the_mean_value_formula_says(order, customers):
    """In M^X/M/1, L = ρ(1 + E[X²]/E[X])/(2(1 − ρ)), and a busy period lasts E[X]/(μ(1 − ρ))."""
    queue = Queue(Exponential(mean=3.5), LAW, batch={1: 0.5, 2: 0.3, 5: 0.2}, discipline=order)
    result, present = run(queue, customers, seed=1), 0.6 * (1 + 6.7 / 2.1) / 0.8
    assert near(result.mean_in_system, present) and near(result.mean_time_in_system, present / 0.6)
    assert near(result.mean_busy_period, 2.1 / 0.4) and near(result.throughput, 0.6)


@pytest.mark.parametrize("order", ["FIFO", "SJF", "PS"])
def test_part_of_a_batch_takes_the_room_that_is_left(order):
    queue = Queue(Deterministic(mean=10), Deterministic(mean=1), 1, 3, batch=5, discipline=order)
    result = run(queue, 1000, seed=1, warmup=0)
    assert (result.served, result.blocked) == (600, 400)
    assert result.mean_wait.value == pytest.approx(2 if order == "PS" else 1)


def test_intervals_of_the_time_in_system_and_busy_period_cover_about_95_in_100():
    """M/M/1 at ρ = 0.5: the time in system is exponential with mean 2."""
    truths, hits = [3, 2, 1 - math.exp(-1), 2 * math.log(10)], []
    for seed in range(150):
        r = run(MM1, 10_000, seed=seed)
        found = r.variance_wait, r.mean_busy_period, r.time_in_system_cdf(2)
        found += (r.time_in_system_quantile(0.9),)
        hits.append([e.low <= x <= e.high for e, x in zip(found, truths, strict=True)])
    assert np.mean(hits, axis=0).min() >= 0.9  # three standard errors below 0.95


def test_intervals_by_size_and_by_class_cover_about_95_in_100():
    queue, classes, hits = replace(MM1, discipline="SRPT"), desk("PR", [0.2, 0.3]), []
    exact = qcore.solve(queue)
    truths = [exact.mean_wait, exact.mean_time_in_system_given(2), 0.25, 1.5]
    for seed in range(150):
        r = run(queue, 8000, seed=seed)
        found = r.mean_wait, r.mean_time_in_system_given(2)
        found += run(classes, 8000, seed=seed).mean_wait_by_class
        hits.append([e.low <= x <= e.high for e, x in zip(found, truths, strict=True)])
    assert np.mean(hits, axis=0).min() >= 0.9


@pytest.mark.parametrize("policy", ["PS", "PLCFS"])
def test_waits_too_short_for_the_clock_still_count(policy):
    """A third of these jobs need under 10⁻⁹ of the mean. Any arrival delays those present."""
    queue = Queue(Exponential(mean=2), Gamma(mean=1, scv=20), discipline=policy)
    undisturbed = (1 + 0.5 * 20) ** (-1 / 20) * (0.5 if policy == "PS" else 1)
    assert near(run(queue, 300_000, seed=1).wait_probability, 1 - undisturbed)


def test_a_run_of_a_few_large_batches_warns():
    queue = Queue(Exponential(mean=100_000), LAW, batch=10_000)
    assert "too short" in run(queue, seed=1).warnings[0]


def test_a_size_that_no_job_had_gets_no_estimate():
    queue = Queue(Exponential(mean=10), qcore.Empirical(values=[1, 10]), discipline="SRPT")
    times = run(queue, 10_000, seed=1).mean_time_in_system_given([0.5, 1, 5, 10, 20]).value
    assert np.isnan(times).tolist() == [True, False, True, False, True]


TWO, SHIFTS = desk("PR", [0.2, 0.3]), qcore.Schedule(interval=1, servers=[1, 2])


@pytest.mark.parametrize(
    ("error", "words", "call"),
    [
        (OverloadedError, "horizon", lambda: run(desk("PR", [1, 0.1]))),
        (OverloadedError, "horizon", lambda: run(desk("FIFO", [0.5, 0.5]))),
        (OverloadedError, "horizon", lambda: run(replace(PS, batch=2))),
        (NotAvailableError, "patience", lambda: run(replace(PS, patience=LAW))),
        (NotAvailableError, "population", lambda: run(replace(PS, population=5))),
        (NotAvailableError, "changes the servers", lambda: run(PS, schedule=SHIFTS)),
        (NotAvailableError, "commoner", lambda: run(PS, 1000).mean_time_in_system_given(99)),
        (InvalidInputError, "size", lambda: run(PS, 1000).mean_time_in_system_given(-1)),
        (InvalidInputError, "priorities", lambda: run(TWO, priorities=[0.5, 0.5])),
        (InvalidInputError, "rates that sum", lambda: run(MM1, priorities=[6, 4])),
    ],
)
def test_refusals_name_their_cause(error, words, call):
    with pytest.raises(error, match=words):
        call()
