"""Models at the edge of what the solvers take: each is answered rightly, or refused."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import qcore
from qcore import Network, Queue, Station, two_moment


def exponential(mean):
    return qcore.Exponential(mean=mean)


def test_a_flooded_room_with_patient_customers_is_always_full():
    laws = exponential(6e-11), exponential(180)
    found = qcore.solve(Queue(*laws, 4, capacity=100_000, patience=two_moment(1e12, 1000)))
    assert found.mean_wait == approx(99_996 * 180 / 4, rel=2e-5)


@pytest.mark.parametrize(
    ("rate", "servers", "patience"), [(0.5, 1, 2), (9, 10, 0.3), (300, 100, 50), (2e4, 100, 200)]
)
def test_the_variance_of_the_wait_in_erlang_a_agrees_with_its_distribution(rate, servers, patience):
    queue = Queue(exponential(1 / rate), exponential(1), servers, patience=exponential(patience))
    found = qcore.solve(queue)
    assert found.variance_wait == approx(found._derived.variance_wait(), rel=1e-7)


def test_when_nearly_all_give_up_the_wait_is_the_patience():
    found = qcore.solve(Queue(exponential(1e-9), exponential(1), 100_000, patience=exponential(1)))
    cut = math.log(1e9 / 1e5)  # the offered wait, at which the few who are left are served
    assert found.variance_wait == approx(1 - 2 * cut * math.exp(-cut) - math.exp(-2 * cut), 1e-6)


def test_no_solution_holds_a_nan():
    with pytest.raises(qcore.TooLargeError, match="rounding"):
        qcore.solve(Queue(two_moment(1, 2), two_moment(1e20, 2), 1, capacity=13))
    with pytest.raises(qcore.TooLargeError, match="rounding"):
        replace(qcore.solve(Queue(exponential(2), exponential(1))), mean_wait=math.nan)


@pytest.mark.parametrize("seed", range(40))
def test_times_of_very_different_scales(seed):
    rng = np.random.default_rng(seed)
    gap, service, patience = (
        two_moment(10 ** rng.uniform(-12, 20), rng.choice([0.5, 1, 1, 2, 50])) for _ in range(3)
    )
    limits = [{}, {"capacity": 13}, {"patience": patience}, {"patience": patience, "capacity": 900}]
    for limit in limits:
        try:
            found = qcore.solve(Queue(gap, service, int(rng.choice([1, 3])), **limit))
        except qcore.QueueError:
            continue
        assert found.mean_wait >= 0 and 0 <= found.utilization <= 1 + 1e-9


def line(rate, *capacities):
    stations = {str(i): Station(exponential(1), capacity=k) for i, k in enumerate(capacities)}
    routing = {str(i): {str(i + 1): 1} for i in range(len(capacities) - 1)}
    return Network(stations, routing, {"0": exponential(1 / rate)})


@pytest.mark.slow
def test_a_line_with_two_unlimited_stations():
    assert qcore.solve(line(0.9, 5, None, None)).mean_time_in_system == approx(11.214, abs=5e-4)


def test_a_busy_period_goes_on_when_a_blocked_customer_takes_the_place():
    network = line(1, 1, 1)
    exact, run = qcore.solve(network), qcore.simulate(network, 400_000, seed=1)
    for name, station in exact.stations.items():
        assert run.stations[name].mean_busy_period.value == approx(station.mean_busy_period, 0.02)
