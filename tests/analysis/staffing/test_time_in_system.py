"""Targets on the time in system, and staffing with batches and other orders of service."""

import math
from dataclasses import replace

import pytest

import qcore
from qcore import Deterministic, Exponential, Lognormal, Queue, achieved, max_load, staff
from qcore.analysis.staffing import measures, square_root
from qcore.analysis.staffing.performance import Model

M, D = Exponential(mean=1), Deterministic(mean=1)
CALLS = Queue(M.with_mean(0.1), M, 11)
GROUPS = Queue(M.with_mean(0.3), M, 9, batch={1: 0.5, 2: 0.3, 5: 0.2})


@pytest.mark.parametrize("queue", [CALLS, GROUPS, replace(CALLS, service=D)], ids=str)
def test_the_fewest_servers_for_a_time_in_system(queue):
    solved = {s: qcore.solve(replace(queue, servers=s)) for s in range(int(queue.servers), 19)}
    plan = staff(queue, mean_time_in_system=1.03)
    assert plan.servers == min(s for s in solved if solved[s].mean_time_in_system <= 1.03)
    assert (plan.binding, plan.basis) == (("mean_time_in_system",), "exact")
    plan = staff(queue, service_level=0.71, finish_within=1.3)
    assert plan.servers == min(s for s in solved if solved[s].time_in_system_cdf(1.3) >= 0.71)


def test_the_most_load_for_a_time_in_system():
    assert max_load(Queue(M, M), mean_time_in_system=5).arrival_rate == pytest.approx(0.8)
    most = max_load(Queue(M, M), service_level=0.9, finish_within=10)
    assert most.arrival_rate == pytest.approx(1 - math.log(10) / 10)
    pairs = max_load(Queue(M, M, batch=2), mean_time_in_system=5)  # W = 1.5/(1 − ρ)
    assert (pairs.arrival_rate, pairs.queue.load) == pytest.approx((0.7, 0.7))


@pytest.mark.parametrize("to_finish", [False, True])
@pytest.mark.parametrize(
    "queue",
    [
        replace(CALLS, capacity=14),
        replace(CALLS, servers=9, patience=M.with_mean(0.5)),
        replace(GROUPS, servers=10),
        Queue(M.with_mean(2), Lognormal(mean=1, scv=0.6)),
    ],
    ids=str,
)
def test_exact_and_simulated_service_levels_agree(queue, to_finish):
    within = 1.5 if to_finish else 0.3
    found = Model(queue, within, to_finish=to_finish).at(queue.servers)
    run = measures.simulated(queue, {}, within, 200_000, 1, to_finish)
    assert found.basis == "exact"
    for name in ("service_level", "mean_time_in_system"):
        seen = run.intervals[name]
        assert getattr(found, name) == pytest.approx(seen.value, abs=seen.high - seen.low)
        assert seen.high - seen.low < 0.05 * seen.value


def test_the_approximate_share_who_finish_in_time_is_near_exact():
    queue = Queue(qcore.two_moment(0.1, 1.5), qcore.two_moment(1, 0.5))
    exact, rough = (Model(queue, 1.5, budget=b, to_finish=True).at(13) for b in (1, 0))
    assert (exact.basis, rough.basis) == ("exact", "approximate")
    assert rough.service_level == pytest.approx(exact.service_level, abs=0.015)
    assert rough.mean_time_in_system == pytest.approx(rough.mean_wait + 1)


def test_the_square_root_rule_nears_the_time_in_system():
    model = Model(Queue(M.with_mean(1e-4), M, patience=M.with_mean(3)), None)
    limit = square_root.measures(model, 10_000)["mean_time_in_system"][0]
    assert limit - 1 == pytest.approx(model.at(10_000).mean_time_in_system - 1, rel=0.01)


def test_batches_without_a_formula_are_simulated_and_never_approximated():
    queue = replace(GROUPS, service=Lognormal(mean=1, scv=0.5))
    plan = staff(queue, mean_wait=0.1)
    assert (plan.bases["mean_wait"], plan.bases["utilization"]) == ("simulated", "exact")
    assert (
        plan.servers
        > staff(replace(queue, batch=None, interarrival=M.with_mean(1 / 7)), mean_wait=0.1).servers
    )
    assert achieved(plan.queue).basis == "simulated"


@pytest.mark.parametrize(
    ("changes", "goals", "words"),
    [
        ({}, {"mean_time_in_system": 1}, "no longer than the mean service"),
        ({}, {"mean_time_in_system": -1}, "mean_time_in_system is -1"),
        ({}, {"service_level": 0.8, "finish_within": 1}, "only 0.6321"),
        ({}, {"service_level": 0.8, "within": 1, "finish_within": 3}, "both given"),
        ({"patience": D}, {"mean_time_in_system": 2}, "no guide with this patience"),
        ({"capacity": 11}, {"mean_time_in_system": 2}, "nobody waits"),
        ({"discipline": "SRPT"}, {"mean_wait": 2}, "discipline is SRPT"),
    ],
)
def test_refusals(changes, goals, words):
    for ask in (staff, max_load):
        with pytest.raises(qcore.QueueError, match=words):
            ask(replace(CALLS, **changes), **goals)
