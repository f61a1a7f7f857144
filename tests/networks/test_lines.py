"""Lines with blocking, against a chain built one state at a time and solved densely."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

import qcore
from qcore import Exponential, Network, Queue, Station, solve
from qcore.exact.chains.balance import by_flows
from qcore.networks import lines
from qcore.networks.line_chain import Stage, count_states, line_chain


def line(rate, capacities, means=None, servers=None):
    names = "abcdefghijklmnopqrstuvwxyz"[: len(capacities)]
    rows = zip(
        names, means or [1] * len(names), servers or [1] * len(names), capacities, strict=True
    )
    return Network(
        {name: Station(Exponential(mean=mean), s, room) for name, mean, s, room in rows},
        {a: {b: 1} for a, b in pairwise(names)},
        {"a": Exponential(mean=1 / rate)},
    )


def brute_force(rate, capacities, means, servers):
    """A state lists each station's (not yet served, blocked). Returns the states and shares."""

    def settled(state):
        for i in reversed(range(len(state))):
            if state[i][1] and (i + 1 == len(state) or sum(state[i + 1]) < capacities[i + 1]):
                state[i][1] -= 1
                if i + 1 < len(state):
                    state[i + 1][0] += 1
        return tuple(map(tuple, state))

    def moves(state):
        if sum(state[0]) < capacities[0]:
            yield ((state[0][0] + 1, state[0][1]), *state[1:]), rate
        for i, (unserved, blocked) in enumerate(state):
            if working := min(unserved, servers[i] - blocked):
                after = [list(each) for each in state]
                after[i] = [unserved - 1, blocked + 1]
                yield settled(after), working / means[i]

    states = [((0, 0),) * len(means)]
    places, entries = {states[0]: 0}, []
    for state in states:
        for target, speed in moves(state):
            if places.setdefault(target, len(states)) == len(states):
                states.append(target)
            entries.append((places[state], places[target], speed))
    balance = np.zeros((len(states), len(states)))
    for origin, target, speed in entries:
        balance[target, origin] += speed
        balance[origin, origin] -= speed
    balance[0] = 1
    return np.array(states), np.linalg.solve(balance, np.eye(len(states))[0])


STATIONS = st.tuples(st.floats(0.2, 3), st.integers(1, 3), st.integers(0, 2))


@given(st.floats(0.2, 4), st.lists(STATIONS, min_size=2, max_size=3))
def test_against_brute_force(rate, stations):
    means, servers, extra = zip(*stations, strict=True)
    capacities = np.add(servers, extra).tolist()
    states, shares = brute_force(rate, capacities, means, servers)
    network = line(rate, capacities, means, servers)
    result = solve(network)
    assert lines.line_states(network) == len(states)
    for i, station in enumerate(result.stations.values()):
        present = states[:, i].sum(axis=1)
        assert station.state_probabilities() == approx(np.bincount(present, shares), abs=1e-11)
        assert station.mean_in_system == approx(present @ shares, rel=1e-9)
        assert station.mean_blocked == approx(states[:, i, 1] @ shares, abs=1e-11)
        assert station.variance_in_system == approx(np.cov(present, aweights=abs(shares), ddof=0))
    first = result.stations["a"]
    chances = first.state_probabilities()
    assert result.throughput == approx(rate * (1 - result.blocking_probability), rel=1e-10)
    assert first.wait_probability == approx(chances[servers[0] : -1].sum() / chances[:-1].sum())
    assert first.mean_busy_period == approx((1 - chances[0]) / (rate * chances[0]))


@pytest.mark.parametrize("rate", [1e-3, 1, 1e4, math.inf])
def test_iteration_agrees_with_elimination(rate):
    stages = [Stage(1, 2, 3), Stage(2.2, 1, 2), Stage(0.7, 3, 4), Stage(1.9, 1, 1), Stage(3, 1, 2)]
    chain = line_chain(stages, rate)
    assert chain.rates.shape[0] == count_states(stages, saturated=rate == math.inf)
    iterated, eliminated = (by_flows(chain.rates, way) for way in (False, True))
    assert iterated == approx(eliminated, abs=1e-12)
    assert chain.blocked @ iterated == approx(chain.blocked @ eliminated, rel=1e-7, abs=0)


def test_six_short_buffers_pass_on_all_that_they_admit():
    result = solve(line(1, [3] * 6))
    for station in result.stations.values():
        working = 1 - station.state_probabilities()[0] - station.mean_blocked
        assert working == approx(1 - result.blocking_probability, rel=1e-10)


def test_rare_states_keep_their_digits():
    """So far from full that the stations are two M/M/1 queues."""
    chances = solve(line(0.01, [60, 60])).stations["b"].state_probabilities()
    assert chances[:50] == approx(0.99 * 0.01 ** np.arange(50), rel=1e-9, abs=0)
    assert solve(line(100, [60, 60], [1, 100])).throughput == approx(0.01, rel=1e-12)


@pytest.mark.parametrize(
    ("capacities", "most"),
    [([None, 1], 2 / 3), ([1, 1, 1], 22 / 39), ([5, 7], 8 / 9), ([1, 1, None, 7], 2 / 3)],
)
def test_equal_stations_that_are_never_starved(capacities, most):
    """The first two are Hunt's (1956)."""
    assert lines.saturated_throughput(line(0.1, capacities)) == approx(most, rel=1e-12)


def test_a_line_passes_as_much_backwards():
    forwards = line(1, [1, 3, 2, 5], [1, 0.7, 1.3, 0.9])
    backwards = line(1, [1, 5, 2, 3], [0.9, 1.3, 0.7, 1])
    assert lines.saturated_throughput(forwards) == approx(lines.saturated_throughput(backwards))


@pytest.mark.parametrize(
    ("rate", "capacities", "servers"),
    [
        (0.55, [None, 1], [1, 1]),
        (1.2, [None, 3, 2], [2, 3, 2]),
        (0.7, [2, None, 2], [1, 1, 1]),
        (2, [2, 1, None], [1, 1, 1]),
        (0.3, [None, None, 1], [1, 1, 1]),
        (0.3, [None, 1, None], [1, 1, 1]),
        (0.4, [None, 2], [math.inf, 1]),
    ],
)
def test_unlimited_room_is_the_limit_of_much_room(rate, capacities, servers):
    found = solve(line(rate, capacities, servers=servers))
    much = 35 if capacities.count(None) > 1 or math.inf in servers else 200
    large = line(rate, [c or much for c in capacities], servers=[min(s, much) for s in servers])
    expected = solve(large)
    tables = [each.to_frame().drop(columns="utilization").to_numpy() for each in (found, expected)]
    assert tables[0] == approx(tables[1], abs=1e-8)
    for ours, theirs in zip(found.stations.values(), expected.stations.values(), strict=True):
        assert ours.state_probabilities(30) == approx(theirs.state_probabilities(30), abs=1e-9)
        assert ours.state_probabilities().sum() == approx(1, abs=1e-11)
        for measure in ("variance_in_system", "wait_probability", "mean_busy_period"):
            assert getattr(ours, measure) == approx(getattr(theirs, measure), rel=1e-7)


def test_an_unlimited_line_near_full_load():
    """A second station that takes no time leaves M/M/1."""
    result = solve(line(0.99999, [None, 2], [1, 1e-9]))
    assert result.stations["a"].mean_in_system == approx(99_999, rel=1e-8)


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_the_unit_of_time_does_not_matter(unit):
    scaled = solve(line(0.5 / unit, [None, 2, 1], [unit] * 3))
    assert scaled.mean_in_system == approx(solve(line(0.5, [None, 2, 1])).mean_in_system, rel=1e-11)


def test_a_station_that_is_never_blocked_is_a_queue_of_its_own():
    first = solve(line(3, [4, None], [1, 0.1], [2, 1])).stations["a"]
    alone = solve(Queue(Exponential(mean=1 / 3), Exponential(mean=1), 2, capacity=4))
    assert (first.mean_wait, first.throughput) == approx((alone.mean_wait, alone.throughput))


def test_the_order_of_the_line_is_that_of_the_routing():
    plain = line(1, [2, 3], [1, 2])
    stations = {
        "spare": Station(qcore.Deterministic(mean=1)),
        **dict(reversed([*plain.stations.items()])),
    }
    shuffled = Network(stations, plain.routing, plain.arrivals)
    assert lines.line_order(shuffled) == ["a", "b"]
    assert solve(shuffled).mean_time_in_system == approx(solve(plain).mean_time_in_system)


def test_time_blocked_is_not_mistaken_for_service():
    station = solve(line(1, [1, 1])).stations["a"]
    assert station.mean_wait == 0 and station.wait_cdf(0) == 1 and station.mean_time_in_system > 1
    for ask in ("time_in_system_cdf", "time_in_system_quantile", "mean_time_in_system_given"):
        with pytest.raises(qcore.NotAvailableError):
            getattr(station, ask)(0.5)


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (line(0.7, [None, 1]), "“a” is overloaded.* less than 0.6667.*“b” is full"),
        (line(2 / 3, [None, 1]), "“a” is overloaded"),
        (line(5, [None, 1]), "less than 0.6667"),
        (line(1, [None, 2], servers=[math.inf, 1]), "“a” is overloaded.* less than 1,"),
        (line(1, [1, None], [1, 4]), "“b” is overloaded: it gets 0.5 .* less than 0.25"),
    ],
)
def test_overload_counts_blocking_and_losses(network, words):
    for attempt in (solve, lines.require_stable_line):
        with pytest.raises(qcore.OverloadedError, match=words):
            attempt(network)


@pytest.mark.parametrize("capacities", [[400, 400], [10**15] * 20, [None, 10**9], [1] * 26])
def test_the_size_is_refused_before_anything_is_built(capacities):
    network = line(0.1, capacities)
    lines.require_stable_line(network)
    with pytest.raises(qcore.TooLargeError, match=r"limit is 100,000.*simulate"):
        solve(network)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"routing": {"a": {"b": 0.5}}}, "different ways after “a”"),
        ({"routing": {"a": {"b": 1}, "b": {"a": 0.1}}}, "different ways after “b”"),
        ({"arrivals": dict.fromkeys("ab", Exponential(mean=9))}, "both “a” and “b”"),
        ({"arrivals": {"a": qcore.Deterministic(mean=9)}}, "between arrivals at “a”"),
        ({"arrivals": None, "population": 3, "routing": {"a": {"b": 1}, "b": {"a": 1}}}, "closed"),
    ],
)
def test_what_is_not_an_exponential_line_is_sent_to_simulation(change, words):
    plain = line(0.5, [2, 2])
    parts = {"stations": plain.stations, "routing": plain.routing, "arrivals": plain.arrivals}
    with pytest.raises(qcore.NotAvailableError, match=f"“a” has a capacity.*{words}.*simulate"):
        solve(Network(**parts | change))
