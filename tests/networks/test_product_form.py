"""Open and closed networks with unlimited room: exact methods, approximations and bounds."""

import copy
import itertools
import math
import pickle
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

import qcore
from qcore import Deterministic, Exponential, Network, Queue, Station, approximate, solve
from qcore.model.network import demands, routing_matrix, servers
from qcore.networks.mean_values import mean_value_steps
from qcore.results.bounds import knee

MEASURES = ("mean_wait", "mean_in_system", "utilization", "throughput", "blocking_probability")
MEASURES += ("wait_probability", "variance_wait", "variance_in_system", "mean_busy_period")


def ring(population, means, counts):
    names = [str(place) for place in range(len(means))]
    rows = zip(names, means, counts, strict=True)
    return Network(
        {name: Station(Exponential(mean=mean), count) for name, mean, count in rows},
        {a: {b: 1} for a, b in itertools.pairwise([*names, "0"])},
        population=population,
    )


@st.composite
def networks(draw, closed, most=30, counts=(1, 1, 2, 3, 40, math.inf)):
    """With self-loops, and stations that nobody reaches."""
    names = "abcd"[: draw(st.integers(1, 4))]
    stations, routing = {}, {}
    for name in names:
        service = Exponential(mean=draw(st.floats(0.1, 5)))
        stations[name] = Station(service, draw(st.sampled_from(counts)))
        weights = [draw(st.integers(closed and target == "a", 4)) for target in names]
        total = sum(weights) + (not closed)
        routing[name] = {target: w / total for target, w in zip(names, weights, strict=True)}
    if closed:
        return Network(stations, routing, population=draw(st.integers(1, most)))
    entries = draw(st.lists(st.sampled_from(names), min_size=1, unique=True))
    network = Network(stations, routing, dict.fromkeys(entries, Exponential(mean=1)))
    gap = max((demands(network) / servers(network)).max(), 0.1) / draw(st.floats(0.05, 0.98))
    return replace(network, arrivals=dict.fromkeys(entries, Exponential(mean=gap)))


@given(networks(closed=False))
def test_open_flows_balance_and_the_decomposition_is_exact_for_jackson(network):
    result = solve(network)
    table, matrix = result.to_frame(), routing_matrix(network)
    rates = table["throughput"].to_numpy()
    outside = [1 / network.arrivals[n].mean if n in network.arrivals else 0 for n in table.index]
    assert rates == approx(outside + rates @ matrix)
    assert result.throughput == approx(rates @ (1 - matrix.sum(axis=1)))
    assert result.mean_time_in_system == approx(table["visits"] @ table["mean_time_in_system"])
    assert approximate(network, "qna").to_frame().to_numpy() == approx(table.to_numpy())


@given(networks(closed=True))
def test_closed_counts_add_up_and_the_bounds_hold(network):
    for result in (solve(network), approximate(network, "schweitzer")):
        table, curve = result.to_frame(), result.by_population()
        rates = table["throughput"].to_numpy()
        assert rates == approx(rates @ routing_matrix(network))
        assert table["mean_in_system"].sum() == approx(network.population, rel=1e-11)
        assert curve["throughput"].iloc[-1] == approx(result.throughput, rel=1e-11)
        assert (curve["throughput"] <= curve["upper_bound"] * (1 + 1e-11)).all()
        if "approximate" not in result.method or set(servers(network)) <= {1, math.inf}:
            assert (curve["throughput"] >= curve["lower_bound"] * (1 - 1e-11)).all()


@given(networks(closed=True, most=4))
def test_closed_against_the_whole_markov_chain(network):
    size, population, matrix = len(network.stations), network.population, routing_matrix(network)
    every = itertools.product(range(population + 1), repeat=size)
    states = [state for state in every if sum(state) == population]
    speeds = np.minimum(states, servers(network)) / [
        s.service.mean for s in network.stations.values()
    ]
    balance, joining = np.zeros((len(states),) * 2), np.zeros((size, population, len(states)))
    for (k, state), i, j in itertools.product(enumerate(states), range(size), range(size)):
        if rate := speeds[k, i] * matrix[i, j]:
            after = tuple(n - (m == i) + (m == j) for m, n in enumerate(state))
            balance[states.index(after), k] += rate
            balance[k, k] -= rate
            joining[j, after[j] - 1, k] += rate
    balance[0] = 1
    shares = np.linalg.solve(balance, np.eye(len(states))[0])
    for i, station in enumerate(solve(network).stations.values()):
        chances = np.bincount(np.array(states)[:, i], shares, population + 1)
        assert station.state_probabilities(population) == approx(chances, abs=1e-10)
        assert station.throughput == approx(shares @ speeds[:, i], abs=1e-10)
        if station.visits:
            found, count = joining[i] @ shares / station.throughput, station.queue.servers
            assert station.wait_probability == approx(found[np.arange(population) >= count].sum())
            t = np.linspace(0, 40 * station.queue.service.mean, 401)
            assert np.trapezoid(1 - station.wait_cdf(t), t) == approx(station.mean_wait, rel=0.01)


@pytest.mark.parametrize(
    ("population", "means", "counts"),
    [
        (150, [100, 1e-3, 55, 1], [math.inf, 1, 60, 200]),
        (200, [1e-4, 1e4, 1e4], [3, 2, 2]),
        (200, [90, 100], [90, 101]),
        (120, [1e25, 3e25], [1, 7]),
    ],
)
def test_closed_against_forty_digits(population, means, counts):
    def constants(stations):
        totals = [mpmath.mpf(1)] + [0] * population
        for mean, count in stations:
            terms = [mpmath.mpf(1)]
            for n in range(1, population + 1):
                terms.append(terms[-1] * mean / min(n, count))
            totals = [mpmath.fdot(terms[: n + 1], totals[n::-1]) for n in range(population + 1)]
        return totals

    with mpmath.workdps(40):
        totals = constants(zip(means, counts, strict=True))
        rates = [float(a / b) for a, b in itertools.pairwise(totals)]
    result = solve(ring(population, means, counts))
    assert result.throughput == approx(rates[-1], rel=1e-12, abs=0)
    assert result.by_population()["throughput"].to_numpy() == approx(rates, rel=1e-11, abs=0)


def test_the_largest_closed_network():
    """With equal single servers, every way to place the customers is equally likely."""
    result, n = solve(ring(10_000, [1] * 100, [1] * 100)), np.arange(1, 10_001)
    assert result.by_population()["throughput"].to_numpy() == approx(n / (n + 99), rel=1e-11)
    assert result.to_frame()["mean_in_system"].to_numpy() == approx(100, rel=1e-11)


@pytest.mark.parametrize("network", [ring(10_001, [1], [1]), ring(1, [1] * 101, [1] * 101)])
def test_past_the_limits(network):
    with pytest.raises(qcore.TooLargeError, match="simulate"):
        solve(network)


@given(networks(closed=True, counts=(1, math.inf)))
def test_the_table_of_mean_value_analysis_agrees_with_convolution(network):
    steps, result = list(mean_value_steps(network, network.population)), solve(network)
    assert [step.throughput for step in steps] == approx(list(result.by_population()["throughput"]))
    assert steps[-1].counts == approx(result.to_frame()["mean_in_system"].to_numpy())


def test_schweitzer_is_the_fixed_point_of_the_plain_iteration():
    means, counts, single = np.array([5, 0.3, 0.5]), np.full(3, 4.0), np.array([0, 1, 1])
    for _ in range(500):
        times = means * (1 + single * counts * 11 / 12)
        counts = 12 * times / times.sum()
    network = ring(12, means, [math.inf, 1, 1])
    assert approximate(network).to_frame()["mean_in_system"].to_numpy() == approx(counts)
    assert knee(network) == approx(5.8 / 0.5)


@pytest.mark.parametrize(
    "queue",
    [
        Queue(Exponential(mean=1), Exponential(mean=2.5), 3),
        Queue(Exponential(mean=1), Deterministic(mean=0.8)),
        Queue(Exponential(mean=1), Exponential(mean=5), 2, capacity=4),
        Queue(qcore.two_moment(1, 3), Exponential(mean=0.7)),
    ],
)
@pytest.mark.parametrize("others", [{}, {"unreached": Station(Deterministic(mean=1))}])
def test_one_station_is_a_queue(queue, others):
    stations = others | {"desk": Station(queue.service, queue.servers, queue.capacity)}
    result, alone = solve(Network(stations, arrivals={"desk": queue.interarrival})), solve(queue)
    for measure in MEASURES:
        assert getattr(result.stations["desk"], measure) == approx(getattr(alone, measure))
    assert result.mean_time_in_system == approx(alone.mean_time_in_system)


def test_terminals_and_one_station_are_a_queue_with_a_population():
    network = ring(9, [6, 2], [math.inf, 2])
    thinking = {"0": Station(Deterministic(mean=6), math.inf)}  # only its mean counts
    station = solve(replace(network, stations={**network.stations, **thinking})).stations["1"]
    alone = solve(Queue(Exponential(mean=6), Exponential(mean=2), 2, population=9))
    for measure in MEASURES:
        assert getattr(station, measure) == approx(getattr(alone, measure))
    assert station.time_in_system_cdf([1, 5]) == approx(alone.time_in_system_cdf([1, 5]))


def test_coming_straight_back_is_one_long_service():
    def desk(service):
        return Network({"a": Station(service)}, {"a": {"a": 0.75}}, {"a": Exponential(mean=5)})

    station = solve(desk(Exponential(mean=1))).stations["a"]
    assert (station.mean_in_system, station.mean_busy_period) == approx((4, 20))
    pollaczek_khinchine = 0.8 + 0.8**2 * (1 + 0.75) / (2 * 0.2)
    assert approximate(desk(Deterministic(mean=1))).mean_in_system == approx(pollaczek_khinchine)


def test_one_station_that_keeps_everybody():
    result = solve(ring(5, [2], [3]))
    assert (result.throughput, result.mean_queue_length) == approx((1.5, 2))
    assert result.stations["0"].mean_busy_period == math.inf


def test_any_service_law_will_do_where_nobody_waits():
    network = ring(1, [1, 3], [1, 1])
    stations = {
        name: Station(Deterministic(mean=s.service.mean)) for name, s in network.stations.items()
    }
    assert solve(replace(network, stations=stations)).mean_time_in_system == approx(4)
    with pytest.raises(qcore.NotAvailableError, match=r"“0” is Deterministic.*schweitzer"):
        solve(replace(network, stations=stations, population=2))


@pytest.mark.parametrize("method", [solve, approximate])
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_the_unit_of_time_does_not_matter(method, closed, unit):
    def counts(unit):
        stations = {name: Station(Exponential(mean=unit), i + 1) for i, name in enumerate("abc")}
        routing = {"a": {"b": 1}, "b": {"a": 1 if closed else 0.5}, "c": {"a": 1}}
        customers = {"population": 7} if closed else {"arrivals": {"a": Exponential(mean=3 * unit)}}
        return method(Network(stations, routing, **customers)).to_frame()["mean_in_system"].tolist()

    assert counts(unit) == approx(counts(1), rel=1e-11)


@pytest.mark.parametrize("method", [solve, approximate])
def test_results_survive_pickling(method):
    result = method(ring(4, [1, 2], [1, 2]))
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert twin == result and twin.by_population().equals(result.by_population())
    assert "throughput=" in repr(result) and " at 0x" not in repr(result) + repr(result.stations)


def test_an_approximation_says_so_and_gives_only_means():
    network = ring(4, [1, 2], [1, 1])
    result = approximate(network)
    assert result.method.endswith("(approximate)")
    with pytest.raises(qcore.NotAvailableError, match="Schweitzer"):
        result.stations["0"].wait_cdf(1)
    with pytest.raises(qcore.NotAvailableError, match="Use 'schweitzer'"):
        approximate(network, "qna")
