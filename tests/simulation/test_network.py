"""Simulated networks against the solvers, and what ``simulate`` refuses or doubts."""

import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import qcore
from qcore import Deterministic, Exponential, Network, Station
from qcore.model.network import demands, servers
from qcore.results.network import COLUMNS
from qcore.simulation import run

WHOLE = ("throughput", "mean_time_in_system", "mean_wait", "mean_in_system", "mean_queue_length")
DESK = Station(Exponential(mean=1))
PAIR = Network({"a": DESK, "b": DESK}, {"a": {"b": 1}}, {"a": Exponential(mean=2)})
LOOP = Network({"a": DESK, "b": DESK}, {"a": {"b": 1}, "b": {"a": 1}}, population=4)


def near(estimate, exact):
    """Within two and a half times the interval, which chance misses about once in 10,000."""
    reach = 2.5 * max(estimate.high - estimate.value, estimate.value - estimate.low)
    return abs(estimate.value - exact) <= reach + 1e-9 * abs(exact)


def misses(result, exact):
    pairs = [("whole", result, exact, (*WHOLE, "blocking_probability"))]
    pairs += [(name, each, exact.stations[name], COLUMNS) for name, each in result.stations.items()]
    return [
        (name, key)
        for name, ours, theirs, keys in pairs
        for key in keys
        if not near(getattr(ours, key), getattr(theirs, key))
    ]


def random_network(seed, closed):
    rng = np.random.default_rng(seed)
    names = list("abcde"[: rng.integers(2, 6)])
    stations, routing = {}, {}
    for name in names:
        count = [1, 2, 3, math.inf][rng.integers(3 if name == "a" else 4)]
        mean = rng.uniform(0.7, 1.3) * min(count, 3)
        stations[name] = Station(qcore.two_moment(mean, 3 if count == math.inf else 1), count)
        chances = rng.dirichlet(np.full(len(names), 3)) * (1 if closed else 0.6)
        routing[name] = dict(zip(names, chances, strict=True))
    if closed:
        return Network(stations, routing, population=int(rng.integers(8, 20)))
    network = Network(stations, routing, {"a": Exponential(mean=1), "b": Exponential(mean=2)})
    slower = (demands(network) / servers(network)).max() / 0.75
    return replace(
        network, arrivals={"a": Exponential(mean=slower), "b": Exponential(mean=2 * slower)}
    )


def random_line(seed):
    rng = np.random.default_rng(seed)
    stations = {}
    for name in "abc":
        count = int(rng.integers(1, 3))
        law = Exponential(mean=rng.uniform(0.7, 1.3) * count)
        stations[name] = Station(law, count, count + int(rng.integers(3)))
    return Network(stations, {"a": {"b": 1}, "b": {"c": 1}}, {"a": Exponential(mean=1)})


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ["open", "closed", "line"])
def test_the_exact_solvers_agree_with_simulation(kind, seed):
    network = random_line(seed) if kind == "line" else random_network(seed, kind == "closed")
    result, exact = run(network, 50_000, seed=seed), qcore.solve(network)
    assert misses(result, exact) == [] and result.bottleneck == exact.bottleneck
    assert result.warnings == ()


def test_the_approximations_are_close_to_simulation():
    stations = {
        "a": Station(qcore.Erlang(mean=0.8, stages=2)),
        "b": Station(qcore.Erlang(mean=1.5, stages=3), 2),
    }
    line, loop = replace(PAIR, stations=stations, arrivals={"a": Exponential(mean=1)}), LOOP
    for network, method in ((line, "qna"), (loop, "schweitzer")):
        simulated = run(network, seed=1).mean_time_in_system.value
        guess = qcore.approximate(network, method).mean_time_in_system
        assert guess == pytest.approx(simulated, rel=0.05)


def test_the_reference_lines_with_blocking(reference):
    def law(given):
        return getattr(qcore, given["law"])(mean=given["mean"])

    cases = json.loads((reference / "course_cases.json").read_text("utf-8"))["network"]
    lines = [case for case in cases if "blocking" in case["why"]]
    assert lines
    for case in lines:
        stations = {
            name: Station(law(each["service"]), each["servers"], each["capacity"])
            for name, each in case["stations"].items()
        }
        arrivals = {name: law(each) for name, each in case["arrivals"].items()}
        result = run(Network(stations, case["routing"], arrivals), seed=1)
        for name in stations:
            for key, value in case["expect"][name].items():
                assert near(getattr(result.stations[name], key), value), (name, key)


def test_one_station_is_a_queue():
    queue = qcore.Queue(Exponential(mean=1), qcore.Lognormal(mean=0.7, scv=2))
    network = Network({"a": Station(queue.service)}, arrivals={"a": queue.interarrival})
    station, exact = run(network, 200_000, seed=1).stations["a"], qcore.solve(queue)
    for key in ("wait_probability", "variance_wait", "variance_in_system", "mean_busy_period"):
        assert near(getattr(station, key), getattr(exact, key)), key
    assert near(station.idle_servers, 0.3)
    assert near(station.wait_cdf(2), exact.wait_cdf(2))
    assert near(station.time_in_system_quantile(0.9), exact.time_in_system_quantile(0.9))
    assert near(station.mean_time_in_system_given(3), 3 + exact.mean_wait)
    assert station.state_probabilities(3) == pytest.approx(exact.state_probabilities(3), abs=0.01)
    assert near(station.arrival_scv, 1) and near(station.departure_scv, 1 + 0.7**2 * (2 - 1))


def test_the_time_through_a_line_and_round_a_loop_are_erlang():
    """Reich (1957) for the line, and Chow (1980) for two equal stations in a loop."""
    for network, law in (
        (PAIR, qcore.Erlang(mean=4, stages=2)),
        (LOOP, qcore.Erlang(mean=5, stages=5)),
    ):
        result = run(network, 150_000, seed=1)
        assert near(result.time_in_system_cdf(3), law.cdf(3))
        assert near(result.time_in_system_quantile(0.95), law.quantile(0.95))


def test_intervals_cover_about_95_in_100():
    exact = {"mean_time_in_system": 4, "throughput": 0.5, "mean_wait": 1, "departure_scv": 1}
    hits = []
    for seed in range(80):
        result = run(PAIR, 4000, seed=seed)
        parts = [result, result, result.stations["b"], result.stations["a"]]
        found = [getattr(part, key) for part, key in zip(parts, exact, strict=True)]
        hits += [e.low <= value <= e.high for e, value in zip(found, exact.values(), strict=True)]
    assert 0.91 < np.mean(hits) < 0.99


def test_a_large_population_starts_where_it_will_gather():
    stations = {"a": Station(Exponential(mean=0.97)), "b": DESK}
    network = replace(LOOP, stations=stations, population=10_000)
    result = run(network, 250_000, seed=1)
    assert misses(result, qcore.solve(network)) == [] and result.served == 250_000


def test_a_seed_repeats_a_run_and_a_change_downstream_leaves_the_draws_upstream():
    result = run(PAIR, 5000, seed=3)
    assert result == run(PAIR, 5000, seed=3) == pickle.loads(pickle.dumps(result))
    assert result != run(PAIR, 5000, seed=4)
    other = run(
        replace(PAIR, stations={"a": DESK, "b": Station(Deterministic(mean=1))}), 5000, seed=3
    )
    assert other.stations["a"].mean_wait.value == pytest.approx(
        result.stations["a"].mean_wait.value
    )


def test_without_a_warmup_everybody_counts_and_littles_law_is_exact():
    shares = []
    result = run(random_line(1), 3000, seed=1, warmup=0, progress=shares.append)
    assert (result.arrived, result.served + result.blocked, result.remaining) == (3000, 3000, 0)
    little = result.throughput.value * result.mean_time_in_system.value
    assert result.mean_in_system.value == pytest.approx(little)
    assert shares == sorted(shares) and shares[0] < 0.1 and shares[-1] == 1
    assert run(PAIR, 3000, seed=1, warmup=700).warmup == 700


def test_the_table_has_the_exact_columns_and_the_intervals():
    result = run(replace(PAIR, stations={"a": DESK, "b": DESK, "unused": DESK}), 5000, seed=1)
    frame = result.to_frame()
    assert list(frame.index) == ["a", "b", "unused"] and tuple(frame)[: len(COLUMNS)] == COLUMNS
    assert frame.loc["b", "mean_wait_high"] == result.stations["b"].mean_wait.high
    assert frame.loc["unused", "visits"] == 0 and math.isnan(frame.loc["unused", "arrival_scv"])
    assert result.warnings == ()


@pytest.mark.parametrize("network", [PAIR, LOOP], ids=["open", "closed"])
@pytest.mark.parametrize("length", [{"customers": 1}, {"customers": 70}, {"horizon": 1e-9}])
def test_a_tiny_run_gives_numbers_and_a_warning(network, length):
    with pytest.warns(qcore.SimulationWarning, match="too short|Nobody finished"):
        result = qcore.simulate(network, seed=1, **length)
    assert np.isfinite(result.to_frame()[list(COLUMNS)]).all(axis=None)
    for part in (result, *result.stations.values()):
        assert 0 <= part.time_in_system_cdf(1).value <= 1
        assert part.time_in_system_quantile(0.5).value >= 0


def test_past_100_stations_only_the_whole_keeps_its_times():
    stations = {str(k): Station(Deterministic(mean=1)) for k in range(101)}
    routing = {str(k): {str(k + 1): 1} for k in range(100)}
    result = run(Network(stations, routing, {"0": Deterministic(mean=2)}), horizon=300)
    assert result.time_in_system_quantile(0.5).value == 101
    with pytest.raises(qcore.NotAvailableError, match="too many stations"):
        result.stations["7"].wait_cdf(1)


def test_overload_is_refused_but_can_be_watched():
    network = replace(PAIR, arrivals={"a": Exponential(mean=0.5)})
    with pytest.raises(qcore.OverloadedError, match=r"“a” is overloaded.*give a horizon"):
        run(network)
    assert run(network, horizon=5000, seed=1).remaining == pytest.approx(5000, rel=0.1)


def test_overload_by_blocking_is_refused_where_known_and_otherwise_warned_of():
    def line(law):
        stations = {"a": Station(law), "b": Station(law, capacity=1)}
        return replace(PAIR, stations=stations, arrivals={"a": Exponential(mean=1.1)})

    with pytest.raises(qcore.OverloadedError, match="“a”"):
        run(line(Exponential(mean=1)))
    assert (
        "“a” seems to be overloaded"
        in run(line(qcore.Erlang(mean=1, stages=2)), 20_000, seed=1).warnings[0]
    )
    with pytest.raises(qcore.TooLargeError, match="Most are at “a”, which may be overloaded"):
        run(line(qcore.Lognormal(mean=1, scv=9)), 10**8, seed=1)


def test_constant_times_at_full_load_run_as_they_are_solved():
    network = Network(
        {"a": Station(Deterministic(mean=0.1))}, arrivals={"a": Deterministic(mean=0.1)}
    )
    assert misses(run(network, 20_000), qcore.solve(network)) == []


def test_rare_events_are_warned_of():
    network = replace(PAIR, routing={"a": {"b": 1e-3}})
    assert run(network, 5000, seed=1).warnings[0].startswith("Too few customers were served at “b”")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"priorities": [0.5, 0.5]}, "priorities is given"),
        ({"schedule": qcore.Schedule(interval=1, servers=[1])}, "schedule is given"),
        ({"trace": qcore.Trace(arrivals=[0], services=[1])}, "trace is given"),
        ({"record": True}, "record is given"),
        ({"customers": 0}, "customers is 0"),
        ({"customers": 10**10}, "the limit is"),
        ({"customers": 10, "horizon": 10}, "Leave customers out"),
        ({"horizon": -1}, "horizon is -1"),
        ({"horizon": 1e30}, "the limit is"),
        ({"customers": 10, "warmup": 10}, "warmup is 10"),
        ({"seed": -1}, "seed is -1"),
        ({"progress": 3}, "progress is 3"),
    ],
)
def test_bad_options_are_refused(options, words):
    for network in (PAIR, LOOP):
        with pytest.raises(qcore.QueueError, match=words):
            run(network, **options)


def test_a_run_of_too_many_services_is_refused():
    network = Network({"a": Station(Exponential(mean=1e-9))}, {"a": {"a": 1 - 1e-8}}, PAIR.arrivals)
    with pytest.raises(qcore.TooLargeError, match="services, and the limit"):
        run(network)
